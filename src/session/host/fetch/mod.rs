//! Fetches a page over HTTP or HTTPS, within limits of time and size.
//!
//! Redirects are followed here and not by the HTTP library, because each URL on the way may need another proxy.

mod charset;
mod proxy;
mod redirect;
#[cfg(test)]
mod tests;

use std::fs::File;
use std::sync::Arc;
use std::time::{Duration, Instant};

use rustls::crypto::CryptoProvider;
use ureq::http::header::{CONTENT_TYPE, LOCATION};
use ureq::http::{Response, Uri};
use ureq::tls::{PemItem, RootCerts, TlsConfig, parse_pem};
use ureq::{Agent, Body, Error, ProxyProtocol};

use crate::source::{ReadError, read_bytes};

const TIME_LIMIT: Duration = Duration::from_secs(30);
const MAX_REDIRECTS: u32 = 10;

/// Gives the value of an environment variable.
type Environment<'e> = &'e dyn Fn(&str) -> Option<String>;

/// The text of a page, or the reason that there is none.
pub fn fetch(url: &str) -> Result<String, String> {
    let environment = |name: &str| Some(std::env::var_os(name)?.to_string_lossy().into_owned());
    fetch_within(url, TIME_LIMIT, &environment)
}

fn fetch_within(url: &str, limit: Duration, environment: Environment) -> Result<String, String> {
    let client = Client { start: Instant::now(), limit, environment };
    let mut url = parse_url(url)?;
    for _ in 0..=MAX_REDIRECTS {
        let response = client.get(&url)?;
        if response.status().is_success() {
            return read_page(response);
        }
        let location = response.headers().get(LOCATION).filter(|_| response.status().is_redirection());
        let Some(location) = location else {
            return Err(format!("the server answered with status {}", response.status().as_u16()));
        };
        let target = redirect::resolve(&url, location.as_bytes());
        url = parse_url(&target).map_err(|reason| format!("it redirects to {target}, but {reason}"))?;
    }
    Err(format!("more than {MAX_REDIRECTS} redirects"))
}

fn parse_url(url: &str) -> Result<Uri, String> {
    let url: Uri = url.parse().map_err(|error| format!("that is not a valid URL: {error}"))?;
    match url.scheme_str() {
        Some("http" | "https") => Ok(url),
        _ => Err("a URL must start with http:// or https://".to_owned()),
    }
}

fn read_page(response: Response<Body>) -> Result<String, String> {
    let (head, body) = response.into_parts();
    let content_type = head.headers.get(CONTENT_TYPE).map_or(&[][..], |value| value.as_bytes());
    // The limit applies after decompression, so a small answer cannot unfold without bound.
    let bytes = read_bytes(body.into_reader()).map_err(|error| error.to_string())?;
    charset::decode_page(content_type, &bytes).map_err(|error| error.to_string())
}

/// rustls would rather have AWS-LC, for its post-quantum key exchange, but that is far more C to compile.
#[expect(deprecated)]
fn cryptography() -> Arc<CryptoProvider> {
    Arc::new(rustls::crypto::ring::default_provider())
}

/// The first of these variables that is set and not empty, with its value.
fn first_set(environment: Environment, names: &[&'static str]) -> Option<(&'static str, String)> {
    names.iter().find_map(|&name| Some((name, environment(name).filter(|value| !value.is_empty())?)))
}

/// Makes the requests for one page, which share a time limit.
struct Client<'e> {
    start: Instant,
    limit: Duration,
    environment: Environment<'e>,
}

impl Client<'_> {
    fn get(&self, url: &Uri) -> Result<Response<Body>, String> {
        let (variable, proxy) = proxy::for_url(url, self.environment)?.unzip();
        let uses_tls = url.scheme_str() == Some("https")
            || proxy.as_ref().is_some_and(|proxy| proxy.protocol() == ProxyProtocol::Https);
        let roots = if uses_tls { self.trusted_roots()? } else { RootCerts::WebPki };
        let tls =
            TlsConfig::builder().unversioned_rustls_crypto_provider(cryptography()).root_certs(roots).build();
        let config = Agent::config_builder()
            .tls_config(tls)
            .proxy(proxy)
            .timeout_global(Some(self.limit.saturating_sub(self.start.elapsed())))
            .max_redirects(0)
            .http_status_as_error(false)
            .user_agent(concat!("stepl/", env!("CARGO_PKG_VERSION")))
            .build();
        config.new_agent().get(url).call().map_err(|error| match (error, variable) {
            (Error::Timeout(_), _) => format!("no whole answer within {} s", self.limit.as_secs()),
            (other, Some(variable)) => format!("through the proxy in {variable}: {other}"),
            (other, None) => other.to_string(),
        })
    }

    /// The built-in certificate authorities, unless the environment names a file of others.
    fn trusted_roots(&self) -> Result<RootCerts, String> {
        let Some((variable, path)) = first_set(self.environment, &["CURL_CA_BUNDLE", "SSL_CERT_FILE"]) else {
            return Ok(RootCerts::WebPki);
        };
        let pem = File::open(&path).map_err(ReadError::from).and_then(read_bytes);
        let pem = pem.map_err(|error| format!("cannot read {path}, which {variable} names: {error}"))?;
        let certificates: Vec<_> = parse_pem(&pem)
            .map_while(Result::ok)
            .filter_map(|item| match item {
                PemItem::Certificate(certificate) => Some(certificate),
                _ => None,
            })
            .collect();
        if certificates.is_empty() {
            return Err(format!("there is no certificate in {path}, which {variable} names"));
        }
        Ok(RootCerts::new_with_certs(&certificates))
    }
}
