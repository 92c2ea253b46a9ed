//! Opens the review of a recording, and passes its requests on to it.

use std::sync::Arc;

use axum::extract::{Request, State};
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use serde::Deserialize;
use serde_json::{Value, json};

use super::folders::Row;
use super::results::Named;
use super::{Workspace, locked};
use crate::app::guard::Nonce;
use crate::app::review::{self, Session};
use crate::input::main_file;
use crate::readers::files::real_path;
use crate::{Error, Result, Settings};

pub(super) const PREFIX: &str = "/review/";
/// Each holds the beats of a whole recording in memory.
const MOST_OPEN: usize = 6;
const CLOSED: &str = "This review has been closed, and its edits are saved. Open it again from the app.";

#[derive(Deserialize)]
#[serde(untagged)]
pub(super) enum Wish {
    OfRow(Row),
    OfResult {
        #[serde(flatten)]
        result: Named,
        recording: String,
    },
}

/// Starts to find the beats. The job ends with the review's address.
pub(super) fn open(site: &Arc<Workspace>, wish: Wish) -> Result<Value> {
    let input = match wish {
        Wish::OfRow(row) => row.input()?,
        Wish::OfResult { result, recording } => {
            let member = result.members()?.into_iter().find(|member| member.name == recording);
            member.ok_or_else(|| Error::Usage(format!("the sheet no longer lists {recording}")))?.input
        }
    };
    let own = Arc::clone(site);
    site.opening_review.start(Value::Null, move |watcher| {
        let (session, _) = Session::open(&input, &Settings::default().analysis, &watcher.progress)?;
        // A page that is still open on this recording goes on with the new session, and so sees the same edits.
        let reading = json!(input.with_path(real_path(&main_file(&input.path)).to_string_lossy().as_ref()));
        let name = blake3::hash(reading.to_string().as_bytes()).to_hex()[..16].to_owned();
        let mut reviews = locked(&own.reviews);
        reviews.retain(|(other, _)| *other != name);
        if reviews.len() == MOST_OPEN {
            drop(reviews.remove(0));
        }
        reviews.push((name.clone(), review::router(session)));
        Ok(json!(format!("{PREFIX}{name}/")))
    })
}

pub(super) async fn pass_on(State(site): State<Arc<Workspace>>, mut request: Request) -> Response {
    let address = request.uri().path_and_query().and_then(|address| address.as_str().strip_prefix(PREFIX));
    let found = address.and_then(|address| address.split_once('/')).and_then(|(name, rest)| {
        let router = locked(&site.reviews).iter().find(|(open, _)| open == name)?.1.clone();
        Some((router, format!("/{rest}").parse().ok()?, request.extensions().get::<Nonce>()?.clone()))
    });
    let Some((router, uri, nonce)) = found else { return (StatusCode::NOT_FOUND, CLOSED).into_response() };
    // The review must not see what this router matched.
    request.extensions_mut().clear();
    request.extensions_mut().insert(nonce);
    *request.uri_mut() = uri;
    call(router, request).await.into_response()
}

/// A router is always ready for a request.
fn call<S: axum::ServiceExt<Request>>(mut service: S, request: Request) -> S::Future {
    service.call(request)
}
