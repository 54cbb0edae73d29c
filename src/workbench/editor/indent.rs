//! The actions that change indentation or comment lines out.

use std::ops::{Range, RangeInclusive};

use super::Editor;
use crate::ide::{Indenter, Lines, Mode, Point};

impl Editor {
    /// The lines that the selection touches, but for a last one of which it holds nothing.
    pub(super) fn selected_lines(&self) -> RangeInclusive<usize> {
        let Range { start, end } = self.selection.range();
        start.line..=end.line - usize::from(end.byte == 0 && end.line > start.line)
    }

    pub(super) fn set_indentation(&mut self, line: usize, column: usize) {
        let old = Point::new(line, 0)..self.text().indentation_end(line);
        if self.content.indentation(line) != column {
            self.splice(old, &" ".repeat(column));
        }
    }

    pub(super) fn indent_line(&mut self, line: usize) {
        if let Some(column) = self.content.proper_indentation(line) {
            self.set_indentation(line, column);
        }
    }

    /// Indents the selected lines properly, or else those of the outermost expression at the cursor.
    pub(super) fn reindent(&mut self) {
        let whole = self.content.top_level_at(self.selection.cursor).filter(|_| self.selection.is_empty());
        let mut indenter = Indenter::default();
        for line in whole.map_or(self.selected_lines(), |range| range.start.line..=range.end.line) {
            if let Some(column) = indenter.next_line(&self.content, line) {
                let is_empty = self.text().is_blank(line) && line != self.selection.cursor.line;
                self.set_indentation(line, if is_empty { 0 } else { column });
            }
        }
    }

    /// Tab: moves the line to where it belongs, and from there on one level at a time.
    pub(super) fn indent(&mut self) {
        let (cursor, unit) = (self.selection.cursor, self.content.rules().indent);
        if !self.selection.is_empty() {
            return self.shift_lines(|column| column + unit);
        }
        if cursor > self.text().indentation_end(cursor.line) {
            return self.insert(&" ".repeat(unit - self.content.column(cursor) % unit));
        }
        let now = self.content.indentation(cursor.line);
        let proper = self.content.proper_indentation(cursor.line);
        self.set_indentation(cursor.line, proper.filter(|&proper| proper > now).unwrap_or(now + unit));
    }

    pub(super) fn outdent(&mut self) {
        let unit = self.content.rules().indent;
        self.shift_lines(|column| column.saturating_sub(unit));
    }

    fn shift_lines(&mut self, shift: impl Fn(usize) -> usize) {
        for line in
            self.selected_lines().filter(|&line| !self.text().line(line).is_empty()).collect::<Vec<_>>()
        {
            self.set_indentation(line, shift(self.content.indentation(line)));
        }
    }

    /// Enter: starts an indented line. Between `{` and `}` it opens an empty one.
    pub(super) fn break_line(&mut self) {
        self.insert("\n");
        let line = self.selection.cursor.line;
        if self.content.state_at_line(line).mode != Mode::Code {
            return;
        }
        let (above, rest) = (self.text().line(line - 1), self.text().line(line).trim_start());
        let kept = above.trim_end_matches([' ', '\t']);
        let opens_block = kept.ends_with(|last| self.content.rules().block_brackets.contains(last))
            && rest.starts_with([']', '}']);
        // The space of a character literal such as `#\ ` is not left over.
        if !kept.ends_with('\\') {
            self.splice(Point::new(line - 1, kept.len())..self.text().line_end(line - 1), "");
        }
        if opens_block {
            self.insert("\n");
            self.indent_line(line + 1);
        }
        self.indent_line(line);
        self.place(self.text().indentation_end(line), false);
    }

    /// Whether there are comments on these lines, and nothing else.
    pub(super) fn are_comments(&self, lines: RangeInclusive<usize>) -> bool {
        let Some(sign) = self.content.rules().line_comment else { return false };
        let mut texts =
            lines.map(|line| self.text().line(line).trim_start()).filter(|text| !text.is_empty()).peekable();
        texts.peek().is_some() && texts.all(|text| text.starts_with(sign))
    }

    /// Comments lines out, or back in if all of them are comments.
    pub(super) fn toggle_comment(&mut self, lines: RangeInclusive<usize>) {
        let Some(sign) = self.content.rules().line_comment else { return };
        let are_comments = self.are_comments(lines.clone());
        let mut lines: Vec<usize> = lines.filter(|&line| !self.text().is_blank(line)).collect();
        if lines.is_empty() {
            lines.push(self.selection.cursor.line);
        }
        let margin = lines.iter().map(|&line| self.text().indentation_end(line).byte).min().unwrap_or(0);
        for line in lines {
            if are_comments {
                let start = self.text().indentation_end(line);
                let rest = self.text().split(start).1.trim_start_matches(sign);
                let kept = rest.strip_prefix(' ').unwrap_or(rest).len();
                self.splice(start..Point::new(line, self.text().line(line).len() - kept), "");
            } else {
                let start = Point::new(line, self.text().line(line).floor_char_boundary(margin));
                self.splice(start..start, &format!("{sign} "));
            }
        }
    }
}
