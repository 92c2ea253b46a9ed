//! Lets in only the page that this run opened: not another user of the computer, nor a web site in the same browser.

use std::sync::Arc;

use axum::Router;
use axum::extract::{Request, State};
use axum::http::header::{self, HOST, ORIGIN};
use axum::http::{HeaderMap, HeaderValue, StatusCode, Uri};
use axum::middleware::{self, Next};
use axum::response::{IntoResponse, Response};

use crate::{Error, Result};

const REFUSAL: &str = "This address is incomplete, or belongs to an earlier start of neorhythm. Use the whole address \
                       that neorhythm printed when it was started.";

const RESULTS: &str = "results";

/// Marks a page's own script and style. Every request that is let in carries it as an extension.
#[derive(Clone)]
pub(super) struct Nonce(pub String);

pub(super) struct Guard {
    port: u16,
    token: String,
    nonce: String,
    /// Stands for the token in the addresses of results, since a report must not learn the token.
    results_pass: String,
}

impl Guard {
    pub fn new(port: u16) -> Result<Self> {
        Ok(Self { port, token: secret()?, nonce: secret()?, results_pass: secret()? })
    }

    pub fn url(&self) -> String {
        format!("http://127.0.0.1:{}/?token={}", self.port, self.token)
    }

    pub fn results_prefix(&self) -> String {
        format!("/{RESULTS}/{}/", self.results_pass)
    }

    /// Stands before every route of `router`, and before its fallback.
    pub fn protect(self, router: Router) -> Router {
        router.layer(middleware::from_fn_with_state(Arc::new(self), admit))
    }

    fn admits(&self, uri: &Uri, headers: &HeaderMap) -> bool {
        // A site whose name was pointed at this computer still sends its own name as the host.
        let Some(host) = headers.get(HOST).and_then(|host| host.to_str().ok()) else { return false };
        let (name, port) = host.rsplit_once(':').unwrap_or((host, "80"));
        let is_here = ["127.0.0.1", "localhost"].contains(&name) && port == self.port.to_string();
        let comes_from = |own: &str| headers.get_all(ORIGIN).iter().all(|origin| origin == own);
        let is_own_page = comes_from(&format!("http://{host}"));
        let token = uri.query().unwrap_or_default().split('&').find_map(|pair| pair.strip_prefix("token="));
        let mut parts = uri.path().split('/').skip(1);
        let pass = parts.next().filter(|first| *first == RESULTS).and(parts.next());
        // Hashes compare in constant time.
        let is = |given: Option<&str>, own: &str| {
            given.is_some_and(|given| blake3::hash(given.as_bytes()) == blake3::hash(own.as_bytes()))
        };
        // A report runs in a sandbox, whose origin is "null".
        let is_for_results = is(pass, &self.results_pass) && (is_own_page || comes_from("null"));
        is_here && (is_own_page && is(token, &self.token) || is_for_results)
    }
}

async fn admit(State(guard): State<Arc<Guard>>, mut request: Request, next: Next) -> Response {
    request.extensions_mut().insert(Nonce(guard.nonce.clone()));
    let mut response = match guard.admits(request.uri(), request.headers()) {
        true => next.run(request).await,
        false => (StatusCode::FORBIDDEN, REFUSAL).into_response(),
    };
    for (name, value) in [
        (header::CACHE_CONTROL, "no-store"),
        (header::REFERRER_POLICY, "same-origin"),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
    ] {
        response.headers_mut().insert(name, HeaderValue::from_static(value));
    }
    response
}

pub(super) fn secret() -> Result<String> {
    let mut bytes = [0; 16];
    getrandom::fill(&mut bytes).map_err(|error| Error::Data(format!("the system gave no random numbers: {error}")))?;
    Ok(format!("{:032x}", u128::from_le_bytes(bytes)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_request_needs_the_token_the_host_and_no_foreign_origin() {
        let guard = Guard::new(8123).unwrap();
        let admits = |query: &str, host: &str, origin: Option<&str>| {
            let mut headers = HeaderMap::new();
            headers.insert(HOST, host.parse().unwrap());
            headers.extend(origin.map(|origin| (ORIGIN, origin.parse().unwrap())));
            guard.admits(&format!("/api/view?{query}").parse().unwrap(), &headers)
        };
        let token = format!("start_s=1&token={}", guard.token);
        assert!(admits(&token, "127.0.0.1:8123", None));
        assert!(admits(&token, "localhost:8123", Some("http://localhost:8123")));
        for query in ["", "token=", &token[..token.len() - 1], &format!("token={}", Guard::new(8123).unwrap().token)] {
            assert!(!admits(query, "127.0.0.1:8123", None), "{query}");
        }
        for host in ["example.invalid:8123", "localhost.example.invalid:8123", "127.0.0.1:8124", "127.0.0.1"] {
            assert!(!admits(&token, host, None), "{host}");
        }
        for origin in ["null", "http://example.invalid", "http://127.0.0.1:8124"] {
            assert!(!admits(&token, "127.0.0.1:8123", Some(origin)), "{origin}");
        }
    }
}
