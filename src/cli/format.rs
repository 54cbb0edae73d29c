//! `stepl fmt`: re-indents files in place, or standard input onto standard output.

use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use super::arguments::Options;
use super::{PROGRAM_FAULT, SUCCESS, WRONG_CALL, report};
use crate::source::{self, Diagnostic, Format, ReadError, SaveError, Source};
use crate::{ide, languages};

#[derive(Debug, thiserror::Error)]
enum Failure {
    #[error("cannot read {0}: {1}")]
    Read(String, ReadError),
    #[error("cannot write {0}: {1}")]
    Write(String, SaveError),
}

/// Gives the worst status of any file. With `only_checks`, it names the files that would change.
pub fn run(options: &Options, files: &[PathBuf], only_checks: bool) -> u8 {
    let status = |file: &PathBuf| {
        let outcome = format_file(options, file, only_checks);
        outcome.inspect_err(|failure| report(&Diagnostic::error(failure.to_string()))).unwrap_or(WRONG_CALL)
    };
    files.iter().map(status).max().unwrap_or(SUCCESS)
}

fn format_file(options: &Options, file: &Path, only_checks: bool) -> Result<u8, Failure> {
    let is_filter = file == Path::new("-");
    let name = if is_filter { "<stdin>".to_owned() } else { file.display().to_string() };
    let bytes = if is_filter { source::read_bytes(io::stdin()) } else { source::read_file(file) };
    let decoded = bytes.and_then(|bytes| source::decode_verbatim(&bytes));
    let (old, format) = decoded.map_err(|error| Failure::Read(name.clone(), error))?;

    let source = Source::snippet(&*name, &*old);
    if options.named_language().is_none() {
        languages::hint_at_language(file, source.text()).iter().for_each(report);
    }
    let Ok(text) = ide::formatted(options.language(Some(file)), &source).inspect_err(report) else {
        return Ok(PROGRAM_FAULT);
    };
    let is_changed = text != source.text();
    if only_checks && is_changed {
        let _ = writeln!(io::stdout(), "{name}");
        return Ok(PROGRAM_FAULT);
    }

    // The text gets its own line ends back, so encoding must leave them as they are.
    let (text, format) = (with_line_ends_of(&old, &text), Format { line_end: "\n", ..format });
    let written = if is_filter && !only_checks {
        print(&text, format)
    } else if is_changed {
        source::save(file, &text, format).map(drop)
    } else {
        Ok(())
    };
    written.map(|()| SUCCESS).map_err(|error| Failure::Write(name, error))
}

/// Writes to standard output. It is no error if the reader has gone.
fn print(text: &str, format: Format) -> Result<(), SaveError> {
    let mut output = io::stdout().lock();
    match output.write_all(&format.encode(text)?).and_then(|()| output.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(()),
    }
}

/// Ends each line of `text` as the same line of `model` ends, since one file may mix LF, CRLF and CR.
fn with_line_ends_of(model: &str, text: &str) -> String {
    let (mut rest, mut result) = (model, String::new());
    for line in text.split('\n') {
        result.push_str(line);
        let Some(start) = rest.find(['\r', '\n']) else { break };
        let end = start + if rest[start..].starts_with("\r\n") { 2 } else { 1 };
        result.push_str(&rest[start..end]);
        rest = &rest[end..];
    }
    result
}
