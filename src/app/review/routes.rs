//! The page and the few calls that it makes. No request names a file.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use axum::extract::{Query, State};
use axum::http::{StatusCode, header};
use axum::response::{Html, IntoResponse, Response};
use axum::routing::{get, post};
use axum::{Extension, Json, Router};
use serde::Deserialize;
use serde_json::{Value, json};

use super::session::{Answer, Session};
use super::{events, measures, overview, view};
use crate::Error;
use crate::app::guard::Nonce;
use crate::input::edits::{Channel, Edit};
use crate::recording::Span;
use crate::report::{BASE_STYLE, TIME_SCRIPT};

struct Site {
    session: Mutex<Session>,
}

impl Site {
    fn session(&self) -> MutexGuard<'_, Session> {
        self.session.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

type Shared = State<Arc<Site>>;

/// An error, as the words that the page shows.
struct Refusal(Error);

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        Self(error)
    }
}

impl IntoResponse for Refusal {
    fn into_response(self) -> Response {
        let is_wrong_call = matches!(self.0, Error::Usage(_));
        let status = if is_wrong_call { StatusCode::UNPROCESSABLE_ENTITY } else { StatusCode::INTERNAL_SERVER_ERROR };
        (status, self.0.to_string()).into_response()
    }
}

/// It can be served under any prefix, and must stand behind the guard.
pub(crate) fn router(session: Session) -> Router {
    let site = Arc::new(Site { session: Mutex::new(session) });
    Router::new()
        .route("/", get(page))
        .route("/api/overview", get(outline))
        .route("/api/view", get(stretch))
        .route("/api/doubt", get(doubt))
        .route("/api/event", get(event))
        .route("/api/measures", get(window))
        .route("/api/edit", post(edit))
        .route("/api/undo", post(undo))
        .route("/api/sensitivity", post(sensitivity))
        .with_state(site)
}

/// The page holds nothing of the recording: its script fetches that, and sets it as text.
async fn page(Extension(Nonce(nonce)): Extension<Nonce>) -> impl IntoResponse {
    let policy = format!(
        "default-src 'none'; script-src 'nonce-{nonce}'; style-src 'nonce-{nonce}'; connect-src 'self'; \
         img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    );
    let scripts = [
        TIME_SCRIPT,
        include_str!("page/state.js"),
        include_str!("page/strip.js"),
        include_str!("page/draw.js"),
        include_str!("page/words.js"),
        include_str!("page/moving.js"),
        include_str!("page/actions.js"),
        include_str!("page/input.js"),
    ];
    let html = include_str!("page/review.html")
        .replace("{{ nonce }}", &nonce)
        .replace("{{ style }}", &[BASE_STYLE, include_str!("page/review.css")].concat())
        .replace("{{ script }}", &scripts.concat());
    ([(header::CONTENT_SECURITY_POLICY, policy)], Html(html))
}

async fn outline(State(site): Shared) -> Json<Value> {
    Json(overview::of(&site.session()))
}

async fn stretch(State(site): Shared, Query(span): Query<Span>) -> Result<Json<Value>, Refusal> {
    Ok(Json(view::stretch(&site.session(), span)?))
}

#[derive(Deserialize)]
struct Search {
    from_s: f64,
    forward: bool,
}

/// The next or the previous doubt, with its place among them all; null if there is none.
async fn doubt(State(site): Shared, Query(Search { from_s, forward }): Query<Search>) -> Json<Value> {
    let doubts = &site.session().doubts;
    let place = match forward {
        true => Some(doubts.partition_point(|doubt| doubt.time_s <= from_s)),
        false => doubts.partition_point(|doubt| doubt.time_s < from_s).checked_sub(1),
    };
    Json(json!(place.and_then(|place| Some(json!({ "doubt": doubts.get(place)?, "number": place + 1 })))))
}

/// The next or the previous event of a list, with its place there; null if there is none.
async fn event(State(site): Shared, Query(search): Query<events::Search>) -> Json<Value> {
    let session = site.session();
    let events = events::list(&session.edited, session.has(Channel::Ecg));
    Json(json!(events::step(&events, &search).map(|(number, event)| json!({ "event": event, "number": number }))))
}

#[derive(Deserialize)]
struct Moment {
    time_s: f64,
}

async fn window(State(site): Shared, Query(Moment { time_s }): Query<Moment>) -> Result<Json<Value>, Refusal> {
    Ok(Json(measures::at(&site.session(), time_s)?))
}

#[derive(Deserialize)]
struct Wish {
    edit: Edit,
    snap: bool,
    /// Whether the caller can put a question to the user.
    #[serde(default)]
    ask: bool,
}

/// Answers, once it is on disk, with the edit as it was stored; or else with a question about it.
async fn edit(State(site): Shared, Json(wish): Json<Wish>) -> Result<Json<Value>, Refusal> {
    Ok(Json(match site.session().edit(wish.edit, wish.snap, wish.ask)? {
        Answer::Saved(edit) => json!(edit),
        Answer::Question(edit, question) => json!({ "question": question, "edit": edit }),
    }))
}

async fn undo(State(site): Shared) -> Result<Json<Edit>, Refusal> {
    Ok(Json(site.session().undo()?))
}

async fn sensitivity(State(site): Shared, Json(jump_share): Json<f64>) -> Json<()> {
    site.session().doubt_jumps_from(jump_share);
    Json(())
}
