//! Who may use the server: a request needs the token, and must come from the page itself.

use hyper::header::{self, HeaderValue};
use hyper::http::request::Parts;
use hyper::{Method, StatusCode};

use super::reply::Refusal;
use crate::error::{Error, Result};

const TOKEN_BYTES: usize = 24;

pub(super) struct Guard {
    port: u16,
    token: String,
}

impl Guard {
    pub fn new(port: u16) -> Result<Self> {
        let mut bytes = [0; TOKEN_BYTES];
        getrandom::fill(&mut bytes).map_err(|error| Error::Internal(format!("no random token: {error}")))?;
        let token = bytes.iter().map(|byte| format!("{byte:02x}")).collect();
        Ok(Self { port, token })
    }

    pub fn address(&self) -> String {
        format!("http://127.0.0.1:{}/?token={}", self.port, self.token)
    }

    /// Lets a request in, or says why not. A request with the token in its address gets the cookie to set.
    pub fn admit(&self, request: &Parts) -> std::result::Result<Option<HeaderValue>, Refusal> {
        let forbidden = |message: &str| Err(Refusal::new(StatusCode::FORBIDDEN, message));
        // Another site can point its own name at 127.0.0.1, but the browser then sends that name.
        let Some(host) = self.own_host(request) else {
            return forbidden("This server answers only at the address that `harvestflow serve` printed.");
        };
        let origin = request.headers.get(header::ORIGIN);
        if origin.is_some_and(|origin| *origin != format!("http://{host}")) {
            return forbidden("This server takes requests only from its own page.");
        }
        if self.has_token_in_address(request) {
            let cookie = format!("{}={}; Path=/; HttpOnly; SameSite=Strict", self.cookie_name(), self.token);
            return Ok(HeaderValue::from_str(&cookie).ok());
        }
        if !self.has_token_in_cookie(request) {
            return forbidden("Open the whole address that `harvestflow serve` printed, with its token.");
        }
        // A browser sends the cookie from a page on any port, so a request that does something must say where it is from.
        if request.method != Method::GET && origin.is_none() {
            return forbidden("This server takes requests only from its own page.");
        }
        Ok(None)
    }

    fn own_host<'a>(&self, request: &'a Parts) -> Option<&'a str> {
        let mut hosts = request.headers.get_all(header::HOST).iter();
        let host = hosts.next()?.to_str().ok()?;
        let (name, port) = host.split_once(':').unwrap_or((host, "80"));
        let is_own = matches!(name, "127.0.0.1" | "localhost") && port == self.port.to_string();
        (is_own && hosts.next().is_none()).then_some(host)
    }

    /// Cookies are not kept apart by port, so two servers need two names.
    fn cookie_name(&self) -> String {
        format!("harvestflow-{}", self.port)
    }

    fn has_token_in_address(&self, request: &Parts) -> bool {
        let pairs = request.uri.query().unwrap_or_default().split('&');
        pairs.filter_map(|pair| pair.strip_prefix("token=")).any(|given| self.is_token(given.as_bytes()))
    }

    fn has_token_in_cookie(&self, request: &Parts) -> bool {
        let prefix = format!("{}=", self.cookie_name());
        // As bytes, since another program on this computer may have set a cookie that is not ASCII.
        let lines = request.headers.get_all(header::COOKIE).iter();
        let cookies = lines.flat_map(|line| line.as_bytes().split(|&byte| byte == b';'));
        let mut values = cookies.filter_map(|cookie| cookie.trim_ascii().strip_prefix(prefix.as_bytes()));
        values.any(|given| self.is_token(given))
    }

    /// Looks at every byte, so that the time taken does not show how much of a guess is right.
    fn is_token(&self, given: &[u8]) -> bool {
        let difference = given.iter().zip(self.token.bytes()).fold(0, |found, (a, b)| found | (a ^ b));
        given.len() == self.token.len() && difference == 0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const HOST: (&str, &str) = ("host", "127.0.0.1:4000");
    const COOKIE: (&str, &str) = ("cookie", "other=1; harvestflow-4000=secret");

    fn admits(method: &str, address: &str, headers: &[(&str, &str)]) -> bool {
        let mut request = hyper::Request::builder().method(method).uri(address);
        for &(name, value) in headers {
            request = request.header(name, value);
        }
        let guard = Guard { port: 4000, token: "secret".into() };
        guard.admit(&request.body(()).unwrap().into_parts().0).is_ok()
    }

    #[test]
    fn only_the_whole_token_lets_a_request_in() {
        assert!(admits("GET", "/?token=secret", &[HOST]));
        assert!(admits("GET", "/", &[HOST, COOKIE]));
        for address in ["/", "/?token=", "/?token=secre", "/?token=secrets", "/?token=Secret", "/?xtoken=secret"] {
            assert!(!admits("GET", address, &[HOST]), "{address}");
        }
        assert!(!admits("GET", "/", &[HOST, ("cookie", "harvestflow-4001=secret")]));
    }

    #[test]
    fn the_host_must_be_this_computer_and_this_port() {
        assert!(admits("GET", "/", &[("host", "localhost:4000"), COOKIE]));
        for host in ["127.0.0.1", "127.0.0.1:4001", "localhost.invalid:4000", ""] {
            assert!(!admits("GET", "/", &[("host", host), COOKIE]), "{host}");
        }
        assert!(!admits("GET", "/", &[COOKIE]));
        assert!(!admits("GET", "/", &[HOST, ("host", "other.invalid"), COOKIE]));
    }

    #[test]
    fn a_cookie_acts_only_from_the_pages_own_origin() {
        assert!(admits("POST", "/save", &[HOST, COOKIE, ("origin", "http://127.0.0.1:4000")]));
        assert!(!admits("POST", "/save", &[HOST, COOKIE]));
        for origin in ["null", "http://127.0.0.1:4001", "https://127.0.0.1:4000"] {
            assert!(!admits("POST", "/save", &[HOST, COOKIE, ("origin", origin)]), "{origin}");
        }
    }

    #[test]
    fn each_server_has_a_token_of_its_own() {
        assert_ne!(Guard::new(1).unwrap().token, Guard::new(1).unwrap().token);
    }
}
