//! One entry of the transcript, and the rows that it takes at a width.

use std::cell::RefCell;
use std::rc::Rc;

use ratatui::text::{Line, Span};
use unicode_width::UnicodeWidthStr;

use super::pretty::lay_out;
use crate::debugger::short_place;
use crate::source::{self, Diagnostic, Location, Severity, escape_controls};
use crate::workbench::cells::{fit, fold};
use crate::workbench::highlight::Syntax;
use crate::workbench::popup::{styled, wrap};
use crate::workbench::theme::{Role, Theme};

/// A line of output is broken after this many bytes, so that an endless one can be dropped in parts.
const LONGEST_LINE: usize = 4096;
/// Code and values are cut after this many bytes, and are plain after this many lines.
const LONGEST_CODE: usize = 64 << 10;
const COLOURED_LINES: usize = 200;
const TAB_WIDTH: usize = 8;

/// What the rows of an entry depend on.
pub struct Look<'a> {
    pub width: usize,
    pub theme: &'a Theme,
    /// Output with this mark or a higher one is hidden.
    pub horizon: u64,
}

pub enum Entry {
    Output(Output),
    Code(Code),
    /// A remark, wrapped at its spaces.
    Note(Role, String),
    /// Lines that keep their own layout.
    Listing(String),
    Fault(Box<Diagnostic>),
    /// A title in a line across the pane.
    Rule(String),
    /// How the latest run ended, which is no longer true once the user goes back.
    Ending(Box<Entry>),
}

/// One line that the program wrote.
pub struct Output {
    role: Role,
    /// With its line break, if that has come.
    text: String,
    /// Each mark, rising, with the offset at which its text starts. None for output outside the timeline.
    marks: Vec<(u64, usize)>,
}

/// Code after its prompt, or a value after its arrow.
pub struct Code {
    lead: (String, Role),
    text: String,
    syntax: Rc<Syntax>,
    is_value: bool,
    /// The rows for a width and a theme's name, since colouring a long value is slow.
    known: RefCell<(usize, String, Vec<Line<'static>>)>,
}

impl Output {
    pub fn new(role: Role) -> Output {
        Output { role, text: String::new(), marks: Vec::new() }
    }

    /// Whether more output of this kind belongs on the line.
    pub fn takes(&self, role: Role, mark: Option<u64>) -> bool {
        let is_open = !self.text.ends_with('\n') && self.text.len() < LONGEST_LINE;
        is_open && self.role == role && self.marks.is_empty() == mark.is_none()
    }

    /// Takes as much of `text` as belongs on the line, and gives the rest.
    pub fn append<'t>(&mut self, text: &'t str, mark: Option<u64>) -> &'t str {
        let most = text.ceil_char_boundary(LONGEST_LINE - self.text.len());
        let (taken, rest) = text.split_at(text[..most].find('\n').map_or(most, |end| end + 1));
        self.marks.extend(mark.map(|mark| (mark, self.text.len())));
        self.text += taken;
        rest
    }

    /// The mark of the text in a column of the line. Past its end there is none.
    pub fn mark_at(&self, column: usize) -> Option<u64> {
        let ends = self.marks.iter().skip(1).map(|(_, start)| *start).chain([self.text.len()]);
        let mut pieces = self.marks.iter().zip(ends);
        pieces.find(|(_, end)| as_shown(&self.text[..*end]).width() > column).map(|((mark, _), _)| *mark)
    }

    fn before(&self, horizon: u64) -> &str {
        let hidden = self.marks.get(self.marks.partition_point(|(mark, _)| *mark < horizon));
        &self.text[..hidden.map_or(self.text.len(), |(_, start)| *start)]
    }

    fn rows(&self, look: &Look) -> Vec<Line<'static>> {
        let text = self.before(look.horizon);
        if text.is_empty() {
            return Vec::new();
        }
        fold(Span::styled(as_shown(text), look.theme.style(self.role)).into(), look.width)
    }
}

/// A line of output without its line break, with spaces for tabs and pictures for control characters.
fn as_shown(text: &str) -> String {
    let mut line = String::new();
    for piece in text.trim_end_matches(['\n', '\r']).split_inclusive('\t') {
        line += &escape_controls(piece.trim_end_matches('\t'));
        if piece.ends_with('\t') {
            line += &" ".repeat(TAB_WIDTH - line.width() % TAB_WIDTH);
        }
    }
    line
}

impl Code {
    fn rows(&self, look: &Look) -> Vec<Line<'static>> {
        let mut known = self.known.borrow_mut();
        if (known.0, &*known.1) != (look.width, look.theme.name()) {
            *known = (look.width, look.theme.name().into(), self.lay_out(look));
        }
        known.2.clone()
    }

    fn lay_out(&self, &Look { width, theme, .. }: &Look) -> Vec<Line<'static>> {
        let lead = styled(&self.lead.0, self.lead.1, theme);
        let (indent, room) = (Span::raw(" ".repeat(lead.width())), width.saturating_sub(lead.width()));
        let text = if self.is_value { &lay_out(&self.text, self.syntax.rules(), room) } else { &self.text };
        let end = text.match_indices('\n').nth(COLOURED_LINES).map_or(text.len(), |(offset, _)| offset);
        let plain = text[end..].split('\n').skip(1).map(|line| styled(line, Role::Text, theme).into());
        let lines = self.syntax.lines(&text[..end], theme).into_iter().chain(plain);
        let mut rows: Vec<Line> = lines.flat_map(|line| fold(line, room)).collect();
        for (index, row) in rows.iter_mut().enumerate() {
            row.spans.insert(0, if index == 0 { lead.clone() } else { indent.clone() });
        }
        rows
    }
}

impl Entry {
    pub fn typed(prompt: &str, text: &str, syntax: Rc<Syntax>) -> Entry {
        Entry::code((prompt.into(), Role::Muted), text, syntax, false)
    }

    pub fn value(text: &str, syntax: Rc<Syntax>) -> Entry {
        Entry::code(("⇒ ".into(), Role::InlineValue), text, syntax, true)
    }

    fn code(lead: (String, Role), text: &str, syntax: Rc<Syntax>, is_value: bool) -> Entry {
        let kept = &text[..text.floor_char_boundary(LONGEST_CODE)];
        let text = format!("{kept}{}", if kept.len() < text.len() { "…" } else { "" });
        Entry::Code(Code { lead, text, syntax, is_value, known: RefCell::default() })
    }

    /// Roughly the bytes that it takes.
    pub fn size(&self) -> usize {
        match self {
            Entry::Output(line) => line.text.len() + size_of_val(&line.marks[..]),
            Entry::Code(Code { text, .. })
            | Entry::Note(_, text)
            | Entry::Listing(text)
            | Entry::Rule(text) => text.len(),
            Entry::Fault(diagnostic) => diagnostic.message.len(),
            Entry::Ending(entry) => entry.size(),
        }
    }

    /// Drops the output from a mark on, and says whether anything is left of the entry.
    pub fn undo(&mut self, from: u64) -> bool {
        let Entry::Output(line) = self else { return true };
        line.text.truncate(line.before(from).len());
        line.marks.retain(|(mark, _)| *mark < from);
        !line.text.is_empty()
    }

    /// Makes the entry part of a run that is over for good, which nothing hides or takes back.
    pub fn make_permanent(&mut self) -> bool {
        if let Entry::Ending(entry) = self {
            *self = std::mem::replace(entry, Entry::Listing(String::new()));
        }
        true
    }

    pub fn location(&self) -> Option<&Location> {
        if let Entry::Fault(diagnostic) = self { diagnostic.location.as_ref() } else { None }
    }

    pub fn rows(&self, look: &Look) -> Vec<Line<'static>> {
        let &Look { width, theme, .. } = look;
        match self {
            Entry::Output(line) => line.rows(look),
            Entry::Code(code) => code.rows(look),
            Entry::Note(role, text) => paragraph("", text, *role, look),
            Entry::Listing(text) => {
                text.lines().flat_map(|line| fold(styled(line, Role::Text, theme).into(), width)).collect()
            }
            Entry::Fault(diagnostic) => fault_rows(diagnostic, look),
            Entry::Rule(title) => {
                let line = "─".repeat(width.saturating_sub(title.width() + 4));
                let parts =
                    [("── ", Role::Dimmed), (title, Role::Muted), (" ", Role::Muted), (&line, Role::Dimmed)];
                vec![parts.into_iter().map(|(text, role)| styled(text, role, theme)).collect()]
            }
            Entry::Ending(entry) => entry.rows(look),
        }
    }
}

/// Wrapped text that hangs from its `lead`.
fn paragraph(lead: &str, text: &str, role: Role, look: &Look) -> Vec<Line<'static>> {
    let lines =
        wrap(&text[..text.floor_char_boundary(LONGEST_LINE)], look.width.saturating_sub(lead.width()));
    let row = |(index, line): (usize, &String)| {
        let lead = if index == 0 { lead.to_owned() } else { " ".repeat(lead.width()) };
        styled(&(lead + line), role, look.theme).into()
    };
    lines.iter().enumerate().map(row).collect()
}

fn fault_rows(diagnostic: &Diagnostic, look: &Look) -> Vec<Line<'static>> {
    let (lead, role) =
        if diagnostic.severity == Severity::Error { ("✗ ", Role::Error) } else { ("! ", Role::Warning) };
    let mut rows = paragraph(lead, &diagnostic.message, role, look);
    rows.extend(diagnostic.location.iter().flat_map(|location| marked_line(location, look)));
    rows.extend(diagnostic.help.iter().flat_map(|help| paragraph("  ", help, Role::Text, look)));
    if diagnostic.trace.len() > 1 {
        rows.extend(
            diagnostic.trace.iter().flat_map(|call| paragraph("  ", &call.to_string(), Role::Muted, look)),
        );
    }
    rows
}

/// A place, and its line with the span marked. The line has a row of its own if it needs one,
/// and text that is no file has no place worth naming.
fn marked_line(location: &Location, &Look { width, theme, .. }: &Look) -> Vec<Line<'static>> {
    let Location { source, span } = location;
    let line = source.line_span(source.line_of(span.start));
    let piece = |start: u32, end: u32| source.slice(source::Span { start, end: end.min(line.end) });
    let before = piece(line.start, span.start).trim_start();
    let near = &before[before.ceil_char_boundary(before.len().saturating_sub(width / 2))..];
    let lead = if near.len() < before.len() { "  …" } else { "  " };
    let parts = [
        (lead, Role::Text),
        (near, Role::Text),
        (piece(span.start, span.end), Role::ErrorSpan),
        (piece(span.end, line.end), Role::Text),
    ];
    let part = |(text, role): (&str, Role)| {
        styled(&text[..text.floor_char_boundary(LONGEST_LINE)].replace('\t', " "), role, theme)
    };
    let code: Line = parts.into_iter().map(part).collect();
    if source.name().starts_with('<') {
        return vec![fit(code, width)];
    }
    let mut place = Line::from(styled(&format!("  {}", short_place(location)), Role::Muted, theme));
    if place.width() + code.width() > width {
        return vec![place, fit(code, width)];
    }
    place.extend(code);
    vec![place]
}
