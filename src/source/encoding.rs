//! The one place where bytes become text, and text becomes the same kind of bytes again.
//!
//! A byte-order mark decides the encoding. Without one, UTF-16 is recognised by its zero bytes,
//! valid UTF-8 is UTF-8, and anything else is Windows-1252.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::MAX_SOURCE_BYTES;

/// Why a file gave no text. The message is meant to follow the file's name and a colon.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ReadError {
    #[error("no such file")]
    Missing,
    #[error("it is a folder, not a file")]
    Folder,
    #[error("it is a binary file, not text")]
    Binary,
    #[error("it is marked as {0} but is not valid {0}")]
    Malformed(&'static str),
    #[error("it is larger than the limit of {} MiB", MAX_SOURCE_BYTES >> 20)]
    TooLarge,
    #[error("{0}")]
    Other(String),
}

impl From<io::Error> for ReadError {
    fn from(error: io::Error) -> ReadError {
        match error.kind() {
            io::ErrorKind::NotFound => ReadError::Missing,
            io::ErrorKind::IsADirectory => ReadError::Folder,
            io::ErrorKind::Other => ReadError::Other(error.to_string()),
            kind => ReadError::Other(kind.to_string()),
        }
    }
}

/// A character that a file's encoding cannot hold.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{encoding} has no character {character:?}")]
pub struct EncodeError {
    encoding: &'static str,
    character: char,
}

/// How a file stores its text. The default is UTF-8 without a mark, with `\n`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Format {
    pub encoding: &'static Encoding,
    pub byte_order_mark: bool,
    /// The file's first line end.
    pub line_end: &'static str,
}

impl Default for Format {
    fn default() -> Format {
        Format { encoding: UTF_8, byte_order_mark: false, line_end: "\n" }
    }
}

impl Format {
    /// The bytes of `text`, whose lines end in `\n`, in this format.
    pub fn encode(&self, text: &str) -> Result<Vec<u8>, EncodeError> {
        let mark = if self.byte_order_mark { "\u{feff}" } else { "" };
        let text = format!("{mark}{}", text.replace('\n', self.line_end));
        if self.encoding == UTF_16LE {
            return Ok(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
        }
        if self.encoding == UTF_16BE {
            return Ok(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
        }
        let (bytes, _, lossy) = self.encoding.encode(&text);
        let is_lost = |character: &char| self.encoding.encode(character.encode_utf8(&mut [0; 4])).2;
        match lossy.then(|| text.chars().find(is_lost)).flatten() {
            Some(character) => Err(EncodeError { encoding: self.encoding.name(), character }),
            None => Ok(bytes.into_owned()),
        }
    }
}

/// A file's text, with every line ending in `\n`, and the format it was stored in.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Decoded {
    pub text: String,
    pub format: Format,
}

/// Reads a file, or a stream such as standard input, up to the size limit.
pub fn read_bytes(reader: impl Read) -> Result<Vec<u8>, ReadError> {
    let mut bytes = Vec::new();
    reader.take(MAX_SOURCE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    if bytes.len() > MAX_SOURCE_BYTES {
        return Err(ReadError::TooLarge);
    }
    Ok(bytes)
}

/// Reads and decodes a text file.
pub fn read_text(path: &Path) -> Result<Decoded, ReadError> {
    decode(&read_file(path)?)
}

/// Reads a file up to the size limit.
pub fn read_file(path: &Path) -> Result<Vec<u8>, ReadError> {
    if path.is_dir() {
        return Err(ReadError::Folder);
    }
    read_bytes(File::open(path)?)
}

/// Decodes the bytes of a text file.
pub fn decode(bytes: &[u8]) -> Result<Decoded, ReadError> {
    let (text, format) = decode_verbatim(bytes)?;
    Ok(Decoded { text: unify_line_ends(text), format })
}

/// As [`decode`], but each line keeps the end that it has.
pub fn decode_verbatim(bytes: &[u8]) -> Result<(String, Format), ReadError> {
    let (encoding, mark_length) = Encoding::for_bom(bytes).unwrap_or_else(|| (guess(bytes), 0));
    let text = match encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark_length..]) {
        Some(text) if !text.contains('\0') => text,
        None if mark_length > 0 => return Err(ReadError::Malformed(encoding.name())),
        _ => return Err(ReadError::Binary),
    };
    // Any bytes are valid Windows-1252, so only its control characters give a binary file away.
    let is_odd = |character: char| character < ' ' && !"\t\n\r\x0c\x1a\x1b".contains(character);
    if encoding == WINDOWS_1252 && text.contains(is_odd) {
        return Err(ReadError::Binary);
    }
    let line_end = match text.find(['\r', '\n']).map(|offset| &text.as_bytes()[offset..]) {
        Some([b'\r', b'\n', ..]) => "\r\n",
        Some([b'\r', ..]) => "\r",
        _ => "\n",
    };
    let format = Format { encoding, byte_order_mark: mark_length > 0, line_end };
    Ok((text.into_owned(), format))
}

/// Whether bytes are the start of a text in UTF-16.
pub fn is_utf16(bytes: &[u8]) -> bool {
    let marked = Encoding::for_bom(bytes).map(|(encoding, _)| encoding);
    marked
        .or_else(|| bytes.contains(&0).then(|| guess(bytes)))
        .is_some_and(|it| it == UTF_16LE || it == UTF_16BE)
}

/// The encoding of bytes without a mark. Programs are mostly ASCII, so in UTF-16 most of every
/// second byte is zero.
fn guess(bytes: &[u8]) -> &'static Encoding {
    let sample = &bytes[..bytes.len().min(4096)];
    let mostly_zero = |first: usize| {
        let zeros = sample.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
        zeros * 4 > sample.len()
    };
    match (mostly_zero(0), mostly_zero(1)) {
        (false, true) => UTF_16LE,
        (true, false) => UTF_16BE,
        _ if std::str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    }
}

/// Turns each CR and CRLF into `\n`.
pub fn unify_line_ends(text: String) -> String {
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_format_is_recognised_and_written_back() {
        let text = "(def 'größe 3)\n(output \"€\")\n";
        let marked = [UTF_8, UTF_16LE, UTF_16BE].map(|encoding| (encoding, true));
        let unmarked = [UTF_8, UTF_16LE, UTF_16BE, WINDOWS_1252].map(|encoding| (encoding, false));
        for (encoding, byte_order_mark) in marked.into_iter().chain(unmarked) {
            for line_end in ["\n", "\r\n", "\r"] {
                let format = Format { encoding, byte_order_mark, line_end };
                let bytes = format.encode(text).unwrap();
                assert_eq!(decode(&bytes), Ok(Decoded { text: text.into(), format }));
            }
        }
    }

    #[test]
    fn what_is_not_text_is_refused() {
        assert_eq!(decode(b"\x7fELF\x02\x01\x01\0\0\0\0\0"), Err(ReadError::Binary));
        assert_eq!(decode(b"\x89PNG\r\n\x1a\n\x01"), Err(ReadError::Binary));
        assert_eq!(decode(b"\xef\xbb\xbfa\xff"), Err(ReadError::Malformed("UTF-8")));
    }

    #[test]
    fn a_character_outside_the_encoding_is_named() {
        let format = Format { encoding: WINDOWS_1252, ..Format::default() };
        assert_eq!(format.encode("ä λ").unwrap_err().to_string(), "windows-1252 has no character 'λ'");
    }
}
