//! How far a line should be indented.

use super::{Buffer, Lines, Mode, Placed, Point, Rules, TokenKind, column_of};
use crate::source::MAX_SOURCE_BYTES;

impl<L: Lines> Buffer<L> {
    pub fn column(&self, point: Point) -> usize {
        column_of(self.text().line(point.line), point.byte)
    }

    pub fn indentation(&self, line: usize) -> usize {
        self.column(self.text().indentation_end(line))
    }

    /// The column at which a line belongs that starts inside `opener`.
    pub(super) fn column_inside(&self, opener: &Placed, line: usize) -> usize {
        let rules = self.rules();
        let is_following =
            |placed: &Placed| placed.line == opener.line && placed.kind() != TokenKind::Comment;
        let head = self.tokens_after(opener.end()).next().filter(is_following);
        let closes = self.text().line(line).trim_start().starts_with([')', ']', '}']);
        let column = self.column(opener.start());
        let Some(head) = head.filter(|_| !rules.block_brackets.contains(self.token_text(opener))) else {
            return self.indentation(opener.line) + if closes { 0 } else { rules.indent };
        };
        let name = self.token_text(&head);
        let is_body =
            rules.body_forms.is_none_or(|forms| forms.iter().any(|form| rules.same_name(form, name)));
        let is_call =
            head.kind() == TokenKind::Word && !name.starts_with(|first: char| first.is_ascii_digit());
        let has_prefix =
            self.token_behind(opener.start()).is_some_and(|before| before.kind() == TokenKind::Word);
        match self.tokens_after(head.end()).next().filter(is_following) {
            _ if closes => column,
            _ if !is_call || has_prefix && (!is_body || rules.body_forms.is_none()) => {
                self.column(head.start())
            }
            Some(argument) if !is_body => self.column(argument.start()),
            _ => column + rules.indent,
        }
    }

    /// The column at which a line belongs, or nothing inside a string or a comment.
    pub fn proper_indentation(&self, line: usize) -> Option<usize> {
        Indenter::default().next_line(self, line)
    }
}

/// Finds the indentation of lines in a row, without searching back from each for its bracket.
#[derive(Default)]
pub struct Indenter {
    /// The innermost brackets that are open, as far as they are known.
    open: Vec<Placed>,
    previous_line: Option<usize>,
}

impl Indenter {
    /// As [`Buffer::proper_indentation`], for the line after the last one asked about. The caller
    /// indents each line before it asks about the next.
    pub fn next_line(&mut self, buffer: &Buffer<impl Lines>, line: usize) -> Option<usize> {
        if let Some(previous) = self.previous_line.replace(line) {
            self.note_brackets(buffer, previous);
        }
        let state = buffer.state_at_line(line);
        if self.open.is_empty() && state.depth > 0 {
            self.open.extend(buffer.opener_around(Point::new(line, 0)));
        }
        (state.mode == Mode::Code)
            .then(|| self.open.last().map_or(0, |opener| buffer.column_inside(opener, line)))
    }

    fn note_brackets(&mut self, buffer: &Buffer<impl Lines>, line: usize) {
        for token in buffer.scanner_before(Point::new(line, 0)) {
            match token.kind {
                TokenKind::Open => self.open.push(Placed { line, token }),
                TokenKind::Close => drop(self.open.pop()),
                _ => {}
            }
        }
    }
}

/// A whole text with every line properly indented, or nothing if that would be too long for a source.
///
/// Lines that start inside a string or a comment stay, and so do those with a page break.
pub fn reindented(text: &str, rules: Rules) -> Option<String> {
    let mut length = text.len();
    let mut buffer: Buffer = Buffer::new(text.split('\n').map(String::from).collect(), rules);
    let mut indenter = Indenter::default();
    for line in 0..=buffer.text().last_line() {
        let Some(column) = indenter.next_line(&buffer, line) else { continue };
        let column = if buffer.text().is_blank(line) { 0 } else { column };
        let old = Point::new(line, 0)..buffer.text().indentation_end(line);
        if buffer.text().split(old.end).0.contains('\x0c') {
            continue;
        }
        length = Some(length + column - old.end.byte).filter(|&length| length <= MAX_SOURCE_BYTES)?;
        buffer.replace(&old, &" ".repeat(column));
    }
    Some(buffer.text().join("\n"))
}
