//! What the caller lays over the text for one drawing. Lines and positions count from 1, and may
//! lie outside the text, as they do when it was edited since they were taken.

use std::ops::Range;

use crate::source::{Diagnostic, Location, Position, Severity};
use crate::workbench::theme::Role;

/// A stretch of text in a style of its own.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Highlight {
    pub range: Range<Position>,
    pub role: Role,
}

impl Highlight {
    pub fn of(location: &Location, role: Role) -> Highlight {
        Highlight { range: location.start()..location.end(), role }
    }
}

/// Text after the end of a line, such as `⇒ 2`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Note {
    pub line: usize,
    pub text: String,
    pub role: Role,
    /// Whether the note gets a row of its own if its line leaves it too little room.
    pub insists: bool,
    /// The bytes of the text that are values in the midst of code.
    pub values: Vec<Range<usize>>,
}

impl Note {
    pub fn new(line: usize, text: String, role: Role) -> Note {
        Note { line, text, role, insists: false, values: Vec::new() }
    }
}

/// A character in the gutter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sign {
    pub line: usize,
    pub symbol: char,
    pub role: Role,
}

#[derive(Clone, Default)]
pub struct Decorations<'a> {
    /// Whether keys go to this editor. Only then are the cursor's line and bracket marked.
    pub is_focused: bool,
    /// Whether long lines go on in the next row, rather than beyond the edge.
    pub wraps: bool,
    /// Later ones are laid over earlier ones.
    pub highlights: Vec<Highlight>,
    /// Those of one line stand in this order.
    pub notes: Vec<Note>,
    /// The first column of the gutter, for breakpoints. The first of a line is shown.
    pub signs: Vec<Sign>,
    /// The second column of the gutter, for the current line and for faults.
    pub pointers: Vec<Sign>,
    /// Each is underlined, and has its message after its line.
    pub diagnostics: &'a [Diagnostic],
    /// The line that is being typed. A bracket that is still open there is marked, but not complained of.
    pub unfinished_line: Option<usize>,
    /// How often a line ran: 0 dims it, and nothing means that it has no code to run.
    pub run_counts: Option<&'a dyn Fn(usize) -> Option<u64>>,
}

impl Decorations<'_> {
    /// Turns the diagnostics of some lines (from 0) into highlights, pointers and notes.
    pub(super) fn spell_out_diagnostics(&mut self, lines: &Range<usize>) {
        for diagnostic in self.diagnostics {
            let is_shown = |place: &&Location| lines.contains(&(place.source.line_of(place.span.start) - 1));
            if let Some(location) = diagnostic.location.as_ref().filter(is_shown) {
                self.add_diagnostic(diagnostic, location);
            }
        }
    }

    fn add_diagnostic(&mut self, diagnostic: &Diagnostic, location: &Location) {
        let (symbol, role, span_role) = match diagnostic.severity {
            Severity::Error => ('✗', Role::Error, Role::ErrorSpan),
            Severity::Warning => ('!', Role::Warning, Role::WarningSpan),
        };
        let start = location.start();
        // A fault such as an open bracket spans the rest of the file, and its first line says enough.
        let end = location.end().max(Position { column: start.column + 1, ..start });
        let range = start..end.min(Position { column: usize::MAX, ..start });
        self.highlights.insert(0, Highlight { range, role: span_role });
        self.pointers.push(Sign { line: start.line, symbol, role });
        let is_bracket =
            diagnostic.severity == Severity::Error && location.text().starts_with(['(', '[', '{']);
        if !(is_bracket && self.unfinished_line == Some(start.line)) {
            // The program may be paused at the very error that was foreseen.
            let is_said = |note: &Note| note.line == start.line && note.text.contains(&diagnostic.message);
            if !self.notes.iter().any(is_said) {
                self.notes.push(Note::new(start.line, in_one_line(diagnostic), role));
            }
        }
    }
}

/// The message of a diagnostic with its help.
pub fn in_one_line(diagnostic: &Diagnostic) -> String {
    match &diagnostic.help {
        Some(help) => format!("{}; {help}", diagnostic.message),
        None => diagnostic.message.clone(),
    }
}
