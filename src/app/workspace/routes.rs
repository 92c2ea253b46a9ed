//! The calls that the page makes. Each takes and gives JSON, and an error is the text that the page shows.

use std::io::ErrorKind;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use axum::extract::{DefaultBodyLimit, Path, State};
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::{IntoResponse, Response};
use axum::routing::{MethodRouter, any, get, post};
use axum::{Json, Router};
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::command::Program;
use super::jobs::Slot;
use super::{Workspace, folders, page, reports, results, reviews, runs, sheets};
use crate::readers::limits::MAX_HEADER_BYTES;
use crate::{Error, Result};

/// It must stand behind the guard, which lets in the addresses under `results_prefix` without the token.
pub(crate) fn router(program: Program, root: PathBuf, results_prefix: String) -> Router {
    let threads = rayon::current_num_threads();
    let files = format!("{results_prefix}{{key}}/{{*name}}");
    let site = Workspace {
        program,
        root,
        results_prefix,
        run: Slot::new(threads),
        opening_review: Slot::new(threads),
        served: Mutex::default(),
        reviews: Mutex::default(),
        saving: Mutex::default(),
    };
    Router::new()
        .route("/", get(page::page))
        .route("/api/start", call(folders::start))
        .route("/api/browse", call(folders::browse))
        .route("/api/open", call(folders::open))
        .route("/api/glimpse", call(folders::glimpse))
        .route("/api/sheet/save", call(sheets::save))
        .route("/api/sheet/is-current", call(sheets::is_current))
        .route("/api/command", call(runs::command))
        .route("/api/demonstrate", call(runs::demonstrate))
        .route("/api/run", call(runs::start))
        .route("/api/run/status", call(|site, _: Value| Ok(site.run.status())))
        .route("/api/run/cancel", call(|site, _: Value| Ok(site.run.cancel())))
        .route("/api/review", call(reviews::open))
        .route("/api/review/status", call(|site, _: Value| Ok(site.opening_review.status())))
        .route("/api/review/cancel", call(|site, _: Value| Ok(site.opening_review.cancel())))
        .route("/api/results", call(results::list))
        .route("/api/results/recordings", call(results::recordings))
        .route("/api/results/last-page", call(reports::last_page))
        .route(&files, get(file))
        .route(&format!("{}{{*rest}}", reviews::PREFIX), any(reviews::pass_on))
        .layer(DefaultBodyLimit::max(MAX_HEADER_BYTES as usize))
        .with_state(Arc::new(site))
}

fn call<Q: DeserializeOwned + Send + 'static>(
    work: fn(&Arc<Workspace>, Q) -> Result<Value>,
) -> MethodRouter<Arc<Workspace>> {
    post(move |State(site): State<Arc<Workspace>>, Json(request): Json<Q>| {
        answer(move || Ok(Json(work(&site, request)?).into_response()))
    })
}

async fn file(
    State(site): State<Arc<Workspace>>,
    Path((key, name)): Path<(String, String)>,
    headers: HeaderMap,
) -> Response {
    let host = headers.get(header::HOST).and_then(|host| host.to_str().ok()).unwrap_or_default().to_owned();
    answer(move || reports::serve(&site, &host, &key, &name)).await
}

/// Works on another thread, so that a slow disk holds up no other request.
async fn answer(work: impl FnOnce() -> Result<Response> + Send + 'static) -> Response {
    let fault = |_| Err(Error::Data("neorhythm itself failed; please report this as a bug".into()));
    tokio::task::spawn_blocking(work).await.unwrap_or_else(fault).unwrap_or_else(|error| {
        let is_forbidden = matches!(&error, Error::Io { source, .. } if source.kind() == ErrorKind::PermissionDenied);
        let status = if is_forbidden { StatusCode::FORBIDDEN } else { StatusCode::UNPROCESSABLE_ENTITY };
        (status, error.to_string()).into_response()
    })
}
