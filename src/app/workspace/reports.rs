//! Serves reports and tables, apart from the app's own page.
//!
//! Anyone who can write to the folder can put a page there. So each runs in a sandbox, without an origin and without the
//! token, under an address that opens only its own folder of results.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use axum::http::header::{CONTENT_DISPOSITION, CONTENT_SECURITY_POLICY, CONTENT_TYPE};
use axum::response::{IntoResponse, Response};
use serde_json::{Value, json};

use super::places::{inside, relative};
use super::{Workspace, locked};
use crate::app::guard::secret;
use crate::input::results_in;
use crate::readers::files::{extension, file_name, folder_of, read_start};
use crate::{Error, Result};

const POLICY: &str = "sandbox allow-scripts allow-downloads allow-modals; default-src 'none'; style-src 'unsafe-inline'; \
                      img-src data: blob:; base-uri 'none'; form-action 'none'; frame-ancestors 'self'; \
                      script-src 'unsafe-inline'";

pub(super) struct Served {
    folder: PathBuf,
    /// The app cannot look into the sandbox to see where a link has led.
    last_page: String,
}

/// The address under which the files of `folder` are served.
pub(super) fn address(site: &Workspace, folder: &Path) -> Result<String> {
    let mut served = locked(&site.served);
    let known = served.iter().find(|(_, served)| served.folder == folder).map(|(key, _)| key.clone());
    let key = known.map_or_else(secret, Ok)?;
    served.entry(key.clone()).or_insert_with(|| Served { folder: folder.to_owned(), last_page: String::new() });
    Ok(format!("{}{key}/", site.results_prefix))
}

/// The page that was last fetched from an address.
pub(super) fn last_page(site: &Arc<Workspace>, address: String) -> Result<Value> {
    let key = address.trim_end_matches('/').rsplit('/').next().unwrap_or_default();
    Ok(json!(locked(&site.served).get(key).map(|served| &served.last_page)))
}

/// Only a file that its folder's ledger lists. `host` has passed the guard.
pub(super) fn serve(site: &Workspace, host: &str, key: &str, name: &str) -> Result<Response> {
    let unknown = || Error::Usage(format!("{name} is not among these results"));
    let folder = locked(&site.served).get(key).map(|served| served.folder.clone()).ok_or_else(unknown)?;
    let path = inside(&relative(&folder, Path::new("")), name)?;
    if !results_in(folder_of(&path)).contains(&file_name(&path)) {
        return Err(unknown());
    }
    let (kind, disposition) = match extension(&path).as_str() {
        "html" => ("text/html; charset=utf-8", "inline"),
        "js" => ("text/javascript; charset=utf-8", "inline"),
        "csv" => ("text/csv; charset=utf-8", "attachment"),
        "json" => ("application/json", "attachment"),
        "xlsx" => ("application/vnd.openxmlformats-officedocument.spreadsheetml.sheet", "attachment"),
        _ => return Err(unknown()),
    };
    let content = read_start(&path, u64::MAX)?;
    if let Some(served) = locked(&site.served).get_mut(key).filter(|_| extension(&path) == "html") {
        served.last_page = name.to_owned();
    }
    let policy = format!("{POLICY} http://{host}{}{key}/", site.results_prefix);
    let headers = [(CONTENT_TYPE, kind), (CONTENT_DISPOSITION, disposition), (CONTENT_SECURITY_POLICY, &policy)];
    Ok((headers, content).into_response())
}
