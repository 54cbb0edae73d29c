//! Chooses the proxy for a URL from the environment, by curl's rules.
//!
//! Messages name the variable and never its value, which may hold a password.

use std::net::IpAddr;

use ureq::Proxy;
use ureq::http::Uri;

use super::{Environment, first_set};

/// The proxy for a URL with the variable that names it, or nothing for a direct connection.
/// A proxy that cannot be used is an error, since the user may rely on nothing going past it.
pub fn for_url(url: &Uri, environment: Environment) -> Result<Option<(&'static str, Proxy)>, String> {
    // `HTTP_PROXY` is left out, because a web server sets it from a request's `Proxy` header.
    let variables: &[_] = match url.scheme_str() {
        Some("https") => &["https_proxy", "HTTPS_PROXY", "all_proxy", "ALL_PROXY"],
        _ => &["http_proxy", "all_proxy", "ALL_PROXY"],
    };
    let Some((variable, value)) = first_set(environment, variables) else { return Ok(None) };
    let exempt = first_set(environment, &["no_proxy", "NO_PROXY"]);
    if exempt.is_some_and(|(_, list)| is_listed(url.host().unwrap_or_default(), &list)) {
        return Ok(None);
    }
    let proxy = parse(&value).map_err(|reason| format!("cannot use the proxy in {variable}: {reason}"))?;
    Ok(Some((variable, proxy)))
}

/// Reads `[scheme://][user:password@]host[:port]`.
fn parse(value: &str) -> Result<Proxy, &'static str> {
    const MALFORMED: &str = "it is not a valid URL";
    let (scheme, rest) = value.split_once("://").unwrap_or(("http", value));
    let scheme = scheme.to_ascii_lowercase();
    let default_port = match &*scheme {
        "http" => 1080,
        "https" => 443,
        _ => return Err("only http:// and https:// proxies are supported"),
    };
    let url: Uri = format!("{scheme}://{rest}").parse().map_err(|_| MALFORMED)?;
    let authority = url.authority().filter(|authority| !authority.host().is_empty()).ok_or(MALFORMED)?;
    let complete = match authority.port() {
        Some(_) => format!("{scheme}://{authority}"),
        None if authority.as_str().ends_with(authority.host()) => {
            format!("{scheme}://{authority}:{default_port}")
        }
        None => return Err("its port is not a number up to 65535"),
    };
    Proxy::new(&complete).map_err(|_| MALFORMED)
}

/// Whether the value of `no_proxy` covers a host.
fn is_listed(host: &str, list: &str) -> bool {
    let address = host.trim_matches(['[', ']']).parse::<IpAddr>();
    let mut entries = list.split([',', ' ', '\t']).filter(|entry| !entry.is_empty());
    match address {
        _ if list == "*" => true,
        Ok(address) => entries.any(|entry| is_in_network(address, entry)),
        Err(_) => entries.any(|entry| is_in_domain(host, entry)),
    }
}

fn is_in_domain(host: &str, domain: &str) -> bool {
    let host = host.trim_end_matches('.').to_ascii_lowercase();
    let domain = domain.trim_matches('.').to_ascii_lowercase();
    host.strip_suffix(&domain).is_some_and(|rest| rest.is_empty() || rest.ends_with('.'))
}

/// `network` is an address, with or without a prefix length such as `/8`.
fn is_in_network(address: IpAddr, network: &str) -> bool {
    let (first, prefix) = match network.split_once('/') {
        Some((first, prefix)) => (first, Some(prefix)),
        None => (network, None),
    };
    let (shared_bits, all_bits) = match (address, first.parse()) {
        (IpAddr::V4(left), Ok(IpAddr::V4(right))) => ((left.to_bits() ^ right.to_bits()).leading_zeros(), 32),
        (IpAddr::V6(left), Ok(IpAddr::V6(right))) => {
            ((left.to_bits() ^ right.to_bits()).leading_zeros(), 128)
        }
        _ => return false,
    };
    prefix.map_or(Ok(all_bits), str::parse).is_ok_and(|needed| shared_bits >= needed)
}

#[cfg(test)]
mod tests {
    use super::super::tests::environment;
    use super::*;

    #[test]
    fn each_scheme_has_its_own_variables() {
        for (url, variables, expected) in [
            ("http://a", "https_proxy=p:1 HTTPS_PROXY=p:2 HTTP_PROXY=p:3", "direct"),
            ("https://a", "http_proxy=p:1", "direct"),
            ("http://a", "http_proxy=p:1 all_proxy=p:2", "p:1"),
            ("HTTPS://a", "https_proxy=p:1 HTTPS_PROXY=p:2", "p:1"),
            ("https://a", "https_proxy= HTTPS_PROXY=p:2 all_proxy=p:3", "p:2"),
            ("http://a", "ALL_PROXY=HTTP://user:secret@p/", "p:1080"),
            ("http://a", "all_proxy=https://p", "p:443"),
            ("http://a", "all_proxy=socks5://p NO_PROXY=a", "direct"),
            ("http://a", "all_proxy=p:1 no_proxy=b NO_PROXY=a", "p:1"),
            ("http://a", "all_proxy=socks5://p", "only http:// and https:// proxies are supported"),
            ("http://a", "http_proxy=http:// all_proxy=p:1", "http_proxy: it is not a valid URL"),
            ("http://a", "http_proxy=p:99999", "its port is not a number up to 65535"),
        ] {
            let choice = match for_url(&url.parse().unwrap(), &environment(variables)) {
                Ok(Some((_, proxy))) => format!("{}:{}", proxy.host(), proxy.port()),
                Ok(None) => "direct".to_owned(),
                Err(reason) => reason,
            };
            assert!(choice.ends_with(expected), "{url} with {variables}: {choice}");
        }
    }

    #[test]
    fn no_proxy_lists_domains_and_networks() {
        for (host, list, expected) in [
            ("a.test", "*", true),
            ("a.test", "b.test, A.TEST", true),
            ("www.a.test.", "a.test", true),
            ("a.test", ".a.test.", true),
            ("aa.test", "a.test", false),
            ("a.test", ",.,", false),
            ("127.0.0.1", "localhost,0.1,127.0.0.2", false),
            ("127.0.0.1", "127.0.0.1", true),
            ("127.0.9.1", "127.0.0.0/20", true),
            ("127.0.16.1", "127.0.0.0/20", false),
            ("127.0.0.1", "127.0.0.1/33", false),
            ("[::1]", "::1", true),
            ("[::1]", "::/127", true),
        ] {
            assert_eq!(is_listed(host, list), expected, "{host} in {list}");
        }
    }
}
