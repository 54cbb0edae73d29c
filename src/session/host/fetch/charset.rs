//! Turns the bytes of a page into text, in the encoding that the server or the page itself names.

use encoding_rs::{Encoding, UTF_8};

use crate::source::{ReadError, decode};

/// How far into a page a `meta` element can name the encoding, in bytes. HTML sets this limit.
const HEAD_LENGTH: usize = 1024;

/// `content_type` is the value of that header, or empty.
pub fn decode_page(content_type: &[u8], page: &[u8]) -> Result<String, ReadError> {
    let named = named_encoding(&lower_case(content_type)).or_else(|| encoding_in_page(page));
    match named.or_else(|| std::str::from_utf8(page).is_ok().then_some(UTF_8)) {
        Some(encoding) => Ok(encoding.decode(page).0.into_owned()),
        None => decode(page).map(|decoded| decoded.text),
    }
}

fn lower_case(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).to_ascii_lowercase()
}

fn encoding_in_page(page: &[u8]) -> Option<&'static Encoding> {
    let head = lower_case(&page[..page.len().min(HEAD_LENGTH)]);
    let mut elements = head.split("<meta").skip(1).filter_map(|rest| rest.split('>').next());
    // An element that could be read as ASCII is not in UTF-16, whatever it says.
    elements.find_map(named_encoding).map(Encoding::output_encoding)
}

/// The encoding after `charset=` in a text that is in lower case.
fn named_encoding(text: &str) -> Option<&'static Encoding> {
    let value = text.split("charset").skip(1).find_map(|rest| rest.trim_start().strip_prefix('='))?;
    let value = value.trim_start().trim_start_matches(['"', '\'']);
    let label = value.split(|it: char| it.is_whitespace() || "\"';/".contains(it)).next()?;
    Encoding::for_label(label.as_bytes())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_charset_counts_in_any_letter_case_and_the_header_comes_first() {
        for (content_type, head, last) in [
            ("text/plain; charset=ISO-8859-15", "", '€'),
            ("text/plain; Charset=iso-8859-15", "", '€'),
            ("TEXT/PLAIN;CHARSET=\"ISO-8859-15\"; format=flowed", "", '€'),
            ("text/html", "<META CharSet = 'ISO-8859-15'>", '€'),
            ("text/html", "<meta name=x><meta content=\"text/html; Charset=iso-8859-15\"/>", '€'),
            ("text/html; Charset=iso-8859-15", "<meta charset=koi8-r>", '€'),
            ("text/html; charset=unheard-of", "<meta charset=iso-8859-15>", '€'),
            ("", "", '¤'),
        ] {
            let page = [head.as_bytes(), b"5 \xa4"].concat();
            assert_eq!(decode_page(content_type.as_bytes(), &page), Ok(format!("{head}5 {last}")));
        }
    }
}
