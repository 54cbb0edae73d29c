//! Finds the URL that a `Location` header leads to, by the rules of RFC 3986, section 5.2.

use ureq::http::Uri;

/// `base` is the absolute URL that was asked for. The result has no fragment.
pub fn resolve(base: &Uri, location: &[u8]) -> String {
    let location = escape(location);
    let location = location.split('#').next().unwrap_or_default();
    let (path, query) = location.split_at(location.find('?').unwrap_or(location.len()));
    let has_scheme = path.split('/').next().is_some_and(|first| first.contains(':'));
    if has_scheme {
        return location.to_owned();
    }
    let scheme = base.scheme_str().unwrap_or_default();
    if path.starts_with("//") {
        return format!("{scheme}:{location}");
    }
    let path = match path {
        _ if location.is_empty() => return base.to_string(),
        "" => base.path().to_owned(),
        _ if path.starts_with('/') => path.to_owned(),
        _ => format!("{}/{path}", base.path().rsplit_once('/').map_or("", |(folder, _)| folder)),
    };
    let authority = base.authority().map_or("", |authority| authority.as_str());
    format!("{scheme}://{authority}/{}{query}", remove_dot_segments(&path))
}

/// Percent-encodes the spaces and non-ASCII bytes that some servers send as they are.
fn escape(location: &[u8]) -> String {
    let escape_byte = |&byte: &u8| match byte {
        b'!'..=b'~' => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    location.iter().map(escape_byte).collect()
}

/// Takes a path that starts with a slash, and gives it without that.
fn remove_dot_segments(path: &str) -> String {
    let mut segments = Vec::new();
    for segment in path.split('/').skip(1) {
        match segment {
            "." => {}
            ".." => drop(segments.pop()),
            _ => segments.push(segment),
        }
    }
    if path.ends_with("/.") || path.ends_with("/..") {
        segments.push("");
    }
    segments.join("/")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_location_is_resolved_against_the_url_that_was_asked_for() {
        let base = Uri::from_static("http://a/b/c/d?q");
        for (location, expected) in [
            ("https://g/h#s", "https://g/h"),
            ("//g:8/h", "http://g:8/h"),
            ("/g", "http://a/g"),
            ("g", "http://a/b/c/g"),
            ("./g/", "http://a/b/c/g/"),
            ("?y", "http://a/b/c/d?y"),
            ("g?to=http://x/../y", "http://a/b/c/g?to=http://x/../y"),
            ("#s", "http://a/b/c/d?q"),
            (".", "http://a/b/c/"),
            ("..", "http://a/b/"),
            ("../../../g", "http://a/g"),
            ("/ä b", "http://a/%C3%A4%20b"),
        ] {
            assert_eq!(resolve(&base, location.as_bytes()), expected);
        }
    }
}
