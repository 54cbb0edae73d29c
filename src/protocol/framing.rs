//! Reads and writes messages: headers with a `Content-Length`, an empty line, and that many bytes of JSON.

use std::io::{self, BufRead, Read, Write};

use serde_json::Value;

/// The most bytes in a message's body.
const MOST_BYTES: u64 = 16 << 20;
/// The most bytes of a header line that are held in memory.
const MOST_HEADER_BYTES: usize = 4096;
const LENGTH_HEADER: &str = "content-length:";

/// After any of these but `Closed`, the bad message has been skipped and the next can be read.
#[derive(Debug, thiserror::Error)]
pub enum ReadError {
    /// The input has ended, or cannot be read.
    #[error("the client has gone")]
    Closed,
    #[error("the message has no valid Content-Length header")]
    NoLength,
    #[error("the message has {0} bytes, and the limit is {MOST_BYTES}")]
    TooLarge(u64),
    #[error("the message is not JSON: {0}")]
    NotJson(#[from] serde_json::Error),
}

impl From<io::Error> for ReadError {
    fn from(_: io::Error) -> ReadError {
        ReadError::Closed
    }
}

/// Waits for the next message.
pub fn read_message(input: &mut impl BufRead) -> Result<Value, ReadError> {
    let length = read_headers(input)?;
    let mut body = input.take(length);
    if length > MOST_BYTES {
        io::copy(&mut body, &mut io::sink())?;
        return Err(ReadError::TooLarge(length));
    }
    let mut bytes = Vec::new();
    body.read_to_end(&mut bytes)?;
    if body.limit() > 0 {
        return Err(ReadError::Closed);
    }
    Ok(serde_json::from_slice(&bytes)?)
}

/// Writes a message, and flushes it.
pub fn write_message(output: &mut impl Write, message: &Value) -> io::Result<()> {
    let body = message.to_string();
    write!(output, "Content-Length: {}\r\n\r\n{body}", body.len())?;
    output.flush()
}

/// Reads up to the empty line, and gives the length of the body.
fn read_headers(input: &mut impl BufRead) -> Result<u64, ReadError> {
    let mut length = None;
    let mut has_headers = false;
    loop {
        let line = read_line_end(input)?.to_ascii_lowercase();
        // The header may follow the body of a message whose length was wrong or missing.
        if let Some((_, number)) = line.rsplit_once(LENGTH_HEADER) {
            length = number.trim().parse().ok();
        }
        if !line.trim().is_empty() {
            has_headers = true;
        } else if has_headers {
            return length.ok_or(ReadError::NoLength);
        }
    }
}

/// Reads a line. Of a very long one, only the end is kept.
fn read_line_end(input: &mut impl BufRead) -> Result<String, ReadError> {
    let mut line = Vec::new();
    while !line.ends_with(b"\n") {
        line.drain(..line.len().saturating_sub(MOST_HEADER_BYTES));
        if input.take(MOST_HEADER_BYTES as u64).read_until(b'\n', &mut line)? == 0 {
            return Err(ReadError::Closed);
        }
    }
    Ok(String::from_utf8_lossy(&line).into_owned())
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn the_message_after_a_bad_one_is_read() {
        let oversized =
            format!("Content-Length: {}\r\n\r\n{}", MOST_BYTES + 1, " ".repeat(MOST_BYTES as usize + 1));
        let unmeasured = format!("Content-Length: many\r\n\r\n{}", "x".repeat(3 * MOST_HEADER_BYTES));
        for (bad, complaint) in [
            ("Content-Length: 1\r\n\r\n{", "not JSON"),
            ("Content-Type: text\r\n\r\n{}", "no valid Content-Length"),
            (&unmeasured, "no valid Content-Length"),
            (&oversized, "the limit is"),
        ] {
            let mut bytes = bad.as_bytes().to_vec();
            write_message(&mut bytes, &json!({ "text": "λ" })).unwrap();
            let mut input = &bytes[..];
            assert!(read_message(&mut input).unwrap_err().to_string().contains(complaint));
            assert_eq!(read_message(&mut input).unwrap(), json!({ "text": "λ" }));
            assert!(matches!(read_message(&mut input), Err(ReadError::Closed)));
        }
    }
}
