//! The app's one page. It holds nothing of the user's: its scripts fetch that, and set it as text.

use axum::Extension;
use axum::http::header::CONTENT_SECURITY_POLICY;
use axum::response::{Html, IntoResponse};

use crate::app::guard::Nonce;
use crate::report::BASE_STYLE;

const SCRIPTS: [&str; 12] = [
    include_str!("page/common.js"),
    include_str!("page/sheet.js"),
    include_str!("page/jobs.js"),
    include_str!("page/folders.js"),
    include_str!("page/glimpses.js"),
    include_str!("page/signals.js"),
    include_str!("page/recordings.js"),
    include_str!("page/paste.js"),
    include_str!("page/grid.js"),
    include_str!("page/options.js"),
    include_str!("page/analysis.js"),
    include_str!("page/results.js"),
];

pub(super) async fn page(Extension(Nonce(nonce)): Extension<Nonce>) -> impl IntoResponse {
    let policy = format!(
        "default-src 'none'; script-src 'nonce-{nonce}'; style-src 'nonce-{nonce}'; connect-src 'self'; \
         frame-src 'self'; img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    );
    let html = include_str!("page/app.html")
        .replace("{{ nonce }}", &nonce)
        .replace("{{ style }}", &[BASE_STYLE, include_str!("page/app.css")].concat())
        .replace("{{ script }}", &(SCRIPTS.concat() + include_str!("page/main.js")));
    ([(CONTENT_SECURITY_POLICY, policy)], Html(html))
}
