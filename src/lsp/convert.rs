//! Between stepl's places, paths and diagnostics and those of the protocol.
//!
//! The protocol counts lines from 0, and columns in UTF-16 code units from 0.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use lsp_types::{self as lsp, Uri};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, percent_encode};

use crate::ide::Point;
use crate::protocol::{byte_offset, utf16_column};
use crate::source::{Diagnostic, Severity, Source, Span};

const ESCAPED_IN_PATHS: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'-').remove(b'.').remove(b'_').remove(b'~');

/// A position past the end of its line or of the text stands for that end.
pub fn offset(source: &Source, position: lsp::Position) -> u32 {
    let line = source.line_span((position.line as usize).saturating_add(1));
    line.start + byte_offset(source.slice(line), position.character as usize) as u32
}

pub fn point(source: &Source, offset: u32) -> Point {
    let line = source.line_of(offset);
    Point::new(line - 1, (offset - source.line_span(line).start) as usize)
}

pub fn span(source: &Source, points: &std::ops::Range<Point>) -> Span {
    let offset = |point: Point| source.line_span(point.line + 1).start as usize + point.byte;
    Span::new(offset(points.start), offset(points.end))
}

pub fn range(source: &Source, span: Span) -> lsp::Range {
    let position = |offset: u32| {
        let Point { line, byte } = point(source, offset);
        lsp::Position::new(line as u32, utf16_column(source.line(line + 1), byte) as u32)
    };
    lsp::Range::new(position(span.start), position(span.end))
}

/// The path of a `file:` URI of this computer.
pub fn path(uri: &Uri) -> Option<PathBuf> {
    let is_local = uri.authority().is_none_or(|host| ["", "localhost"].contains(&host.as_str()));
    let is_file = uri.scheme()?.as_str().eq_ignore_ascii_case("file");
    let path = percent_decode_str(uri.path().as_str()).decode_utf8().ok()?;
    // On Windows, the path's first slash stands before a drive.
    let path = if cfg!(windows) { path.trim_start_matches('/') } else { &path };
    (is_file && is_local).then(|| path.into())
}

/// The URI of an absolute path.
pub fn uri(path: &Path) -> Option<Uri> {
    let path = path.to_str()?.replace(std::path::MAIN_SEPARATOR, "/");
    let escaped = percent_encode(path.trim_start_matches('/').as_bytes(), ESCAPED_IN_PATHS);
    format!("file:///{escaped}").parse().ok()
}

/// A fault that has no place in `source` is shown at its start.
pub fn diagnostic(source: &Rc<Source>, fault: &Diagnostic) -> lsp::Diagnostic {
    let (span, mut message) = match &fault.location {
        Some(location) if Rc::ptr_eq(&location.source, source) => (location.span, fault.message.clone()),
        _ => (Span::default(), fault.to_string()),
    };
    message.extend(fault.help.iter().map(|help| format!("\nhelp: {help}")));
    let severity = match fault.severity {
        Severity::Error => lsp::DiagnosticSeverity::ERROR,
        Severity::Warning => lsp::DiagnosticSeverity::WARNING,
    };
    lsp::Diagnostic {
        range: range(source, span),
        severity: Some(severity),
        source: Some("stepl".into()),
        message,
        ..Default::default()
    }
}
