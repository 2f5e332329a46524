//! Responses, each with the headers that keep the page to itself.

use bytes::Bytes;
use http_body_util::Full;
use hyper::header::{self, HeaderName, HeaderValue};
use hyper::{Response, StatusCode};
use serde::Serialize;

use crate::error::Error;

pub(super) type Reply = Response<Full<Bytes>>;

/// The reports' charts place their labels with `style` attributes, so those are allowed. No inline script is.
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; style-src-attr 'unsafe-inline'; \
    connect-src 'self'; img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

const HEADERS: [(HeaderName, &str); 5] = [
    (header::CONTENT_SECURITY_POLICY, POLICY),
    (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
    (header::REFERRER_POLICY, "same-origin"),
    (header::CACHE_CONTROL, "no-store"),
    (HeaderName::from_static("cross-origin-resource-policy"), "same-origin"),
];

const MOST_ERRORS: usize = 100;

pub(super) fn content(media_type: &'static str, body: impl Into<Bytes>) -> Reply {
    let mut reply = Response::new(Full::new(body.into()));
    for (name, value) in HEADERS {
        reply.headers_mut().insert(name, HeaderValue::from_static(value));
    }
    reply.headers_mut().insert(header::CONTENT_TYPE, HeaderValue::from_static(media_type));
    reply
}

pub(super) fn json(value: &impl Serialize) -> Result<Reply, Refusal> {
    let body = serde_json::to_vec(value).map_err(|error| Error::Internal(error.to_string()))?;
    Ok(content("application/json", body))
}

/// An error as the terminal would show it.
pub(super) fn error_text(error: &Error) -> String {
    match error {
        Error::Input(faults) if faults.len() > MOST_ERRORS => {
            let first = Error::Input(faults[..MOST_ERRORS].to_vec());
            format!("{first}\n{} errors, of which these are the first {MOST_ERRORS}", faults.len())
        }
        _ => error.to_string(),
    }
}

/// Why a request is not served, in words that the page shows as they are.
#[derive(Debug)]
pub(super) struct Refusal {
    pub status: StatusCode,
    pub message: String,
}

impl Refusal {
    pub fn new(status: StatusCode, message: impl Into<String>) -> Self {
        Self { status, message: message.into() }
    }

    pub fn into_reply(self) -> Reply {
        let mut reply = content("text/plain; charset=utf-8", self.message);
        *reply.status_mut() = self.status;
        reply
    }
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        let status = match error {
            Error::Input(_) | Error::Write { .. } => StatusCode::UNPROCESSABLE_ENTITY,
            Error::Internal(_) => StatusCode::INTERNAL_SERVER_ERROR,
        };
        Self::new(status, error_text(&error))
    }
}
