//! Fetches from servers and proxies that the tests start on the loopback address.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::mpsc::{self, Receiver};
use std::thread;

use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use rustls::{ServerConfig, ServerConnection, StreamOwned};

use super::*;

const CERTIFICATE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/certificates/loopback.pem");
const KEY: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/certificates/loopback.key");
const PAGE: &str = "größe\r\n";

/// An environment with only these variables, given as `a=1 b=2`.
pub fn environment(variables: &str) -> impl Fn(&str) -> Option<String> {
    move |name| {
        variables.split(' ').find_map(|it| it.strip_prefix(name)?.strip_prefix('=')).map(str::to_owned)
    }
}

/// Fetches with these variables, and trusts the tests' certificate.
fn fetch_with(url: &str, variables: &str) -> Result<String, String> {
    let trusting = |name: &str| match name {
        "SSL_CERT_FILE" => Some(CERTIFICATE.to_owned()),
        _ => environment(variables)(name),
    };
    fetch_within(url, TIME_LIMIT, &trusting)
}

/// Hands each connection to `handle`, and gives the address to connect to.
fn listen(handle: impl Fn(TcpStream) -> io::Result<()> + Send + 'static) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap().to_string();
    // Some tests make the client hang up early.
    thread::spawn(move || listener.incoming().flatten().for_each(|stream| drop(handle(stream))));
    address
}

/// Reads the head of a request, and gives what it asks for.
fn read_target(stream: impl Read) -> io::Result<String> {
    let lines = BufReader::new(stream).lines().map_while(Result::ok);
    let head: Vec<_> = lines.take_while(|line| !line.is_empty()).collect();
    let target = head.first().and_then(|line| line.split(' ').nth(1));
    Ok(target.ok_or(io::ErrorKind::UnexpectedEof)?.to_owned())
}

fn answer(mut stream: impl Read + Write) -> io::Result<()> {
    let target = read_target(&mut stream)?;
    let (path, query) = target.split_once('?').unwrap_or((&target, ""));
    let (head, body): (&str, &[u8]) = match path {
        "/utf8" => ("200 OK", PAGE.as_bytes()),
        "/latin" => ("200 OK\r\nContent-Type: text/plain; Charset=ISO-8859-15", b"5 \xa4"),
        "/meta" => ("200 OK", b"<meta charset=\"koi8-r\">\xc4\xc1"),
        "/to" => (&format!("302 Found\r\nLocation: {query}"), b""),
        "/nowhere" => ("302 Found", b""),
        "/circle" => ("301 Moved\r\nLocation: /circle", b""),
        "/huge" => ("200 OK", &vec![b'a'; crate::source::MAX_SOURCE_BYTES + 1]),
        _ => ("404 Not Found", b"gone"),
    };
    write!(stream, "HTTP/1.1 {head}\r\nContent-Length: {}\r\nConnection: close\r\n\r\n", body.len())?;
    stream.write_all(body)?;
    stream.flush()
}

fn serve_http() -> String {
    format!("http://{}", listen(answer))
}

fn serve_https() -> String {
    let certificate = CertificateDer::from_pem_file(CERTIFICATE).unwrap();
    let key = PrivateKeyDer::from_pem_file(KEY).unwrap();
    let builder = ServerConfig::builder_with_provider(cryptography()).with_safe_default_protocol_versions();
    let config = builder.unwrap().with_no_client_auth().with_single_cert(vec![certificate], key);
    let config = Arc::new(config.unwrap());
    let connection = move || ServerConnection::new(Arc::clone(&config)).unwrap();
    format!("https://{}", listen(move |stream| answer(StreamOwned::new(connection(), stream))))
}

/// Starts a proxy. Gives its address, and the addresses that it is asked to connect to.
fn serve_proxy() -> (String, Receiver<String>) {
    let (log, targets) = mpsc::channel();
    let address = listen(move |mut client| {
        let target = read_target(&client)?;
        let mut server = TcpStream::connect(&target)?;
        log.send(target).unwrap();
        client.write_all(b"HTTP/1.1 200 OK\r\n\r\n")?;
        let (mut from_client, mut to_server) = (client.try_clone()?, server.try_clone()?);
        thread::spawn(move || io::copy(&mut from_client, &mut to_server));
        io::copy(&mut server, &mut client)?;
        client.shutdown(Shutdown::Write)
    });
    (address, targets)
}

#[test]
fn pages_are_decoded_and_failures_explained() {
    for server in [serve_http(), serve_https()] {
        for (path, expected) in [
            ("utf8", Ok(PAGE)),
            ("latin", Ok("5 €")),
            ("meta", Ok("<meta charset=\"koi8-r\">да")),
            ("to?utf8", Ok(PAGE)),
            ("to?file:page", Err("it redirects to file:page, but a URL must start with http:// or https://")),
            ("nowhere", Err("the server answered with status 302")),
            ("absent", Err("the server answered with status 404")),
            ("circle", Err("more than 10 redirects")),
        ] {
            assert_eq!(
                fetch_with(&format!("{server}/{path}"), "").as_deref().map_err(String::as_str),
                expected
            );
        }
    }
}

#[test]
fn a_page_has_a_size_limit() {
    let page = fetch_with(&format!("{}/huge", serve_http()), "");
    assert_eq!(page.unwrap_err(), "it is larger than the limit of 64 MiB");
}

#[test]
fn each_url_of_a_redirect_takes_the_proxy_of_its_own_scheme() {
    let (http, https) = (serve_http(), serve_https());
    let (proxy, targets) = serve_proxy();
    for (variables, proxied) in [
        (String::new(), &[][..]),
        (format!("http_proxy={proxy}"), &[&http]),
        (format!("https_proxy={proxy}"), &[&https]),
        (format!("all_proxy={proxy}"), &[&http, &https]),
        (format!("all_proxy={proxy} no_proxy=127.0.0.0/8"), &[]),
    ] {
        assert_eq!(fetch_with(&format!("{http}/to?{https}/utf8"), &variables).as_deref(), Ok(PAGE));
        let expected: Vec<_> = proxied.iter().filter_map(|url| url.rsplit('/').next()).collect();
        assert_eq!(targets.try_iter().collect::<Vec<_>>(), expected, "{variables}");
    }
}

#[test]
fn a_proxy_that_cannot_be_used_is_not_bypassed() {
    let url = format!("{}/utf8", serve_http());
    let refusing = listen(answer);
    for (scheme, start) in [("socks5", "cannot use the proxy in"), ("http", "through the proxy in")] {
        let reason = fetch_with(&url, &format!("http_proxy={scheme}://user:secret@{refusing}")).unwrap_err();
        assert!(
            reason.starts_with(&format!("{start} http_proxy: ")) && !reason.contains("secret"),
            "{reason}"
        );
    }
}

#[test]
fn a_certificate_must_come_from_a_trusted_authority() {
    let url = format!("{}/utf8", serve_https());
    for (bundle, cause) in [("", "UnknownIssuer"), (KEY, "no certificate in"), ("absent.pem", "no such file")]
    {
        let environment = |name: &str| (name == "CURL_CA_BUNDLE").then(|| bundle.to_owned());
        let reason = fetch_within(&url, TIME_LIMIT, &environment).unwrap_err();
        assert!(reason.contains(cause), "{reason}");
    }
}

#[test]
fn a_silent_server_runs_into_the_time_limit_also_during_a_handshake() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    for scheme in ["http", "https"] {
        let url = format!("{scheme}://{}/", listener.local_addr().unwrap());
        let page = fetch_within(&url, Duration::from_millis(50), &environment(""));
        assert_eq!(page.unwrap_err(), "no whole answer within 0 s");
    }
}
