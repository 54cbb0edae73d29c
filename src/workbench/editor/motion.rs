//! Where each motion takes the cursor, and the actions that select.

use std::ops::Range;

use unicode_segmentation::UnicodeSegmentation;

use super::wrap::Wrapping;
use super::{Action, Editor, Outcome, Selection};
use crate::ide::{Lines, Point};

impl Editor {
    /// Moves the cursor. With `extend` the other end of the selection stays.
    pub(super) fn place(&mut self, cursor: Point, extend: bool) {
        self.selection = Selection { anchor: if extend { self.selection.anchor } else { cursor }, cursor };
        self.goal_column = None;
        self.folds.reveal(cursor.line);
        self.viewport.follow_cursor();
    }

    pub(super) fn select(&mut self, range: Range<Point>) {
        self.place(range.start, false);
        self.place(range.end, true);
    }

    pub(super) fn travel(&mut self, motion: Action, extend: bool) -> Outcome {
        let (range, page) = (self.selection.range(), self.viewport.page());
        let target = match motion {
            Action::Up => return self.travel_rows(-1, extend),
            Action::Down => return self.travel_rows(1, extend),
            Action::PageUp | Action::PageDown => {
                let lines = if motion == Action::PageUp { -page } else { page };
                self.viewport.scroll(lines, 0);
                return self.travel_rows(lines, extend);
            }
            Action::Left if !extend && !range.is_empty() => range.start,
            Action::Right if !extend && !range.is_empty() => range.end,
            _ => self.target(motion),
        };
        self.place(target, extend);
        Outcome::Done
    }

    /// Moves by rows of the screen, past any row of notes.
    fn travel_rows(&mut self, rows: isize, extend: bool) -> Outcome {
        let (text, cursor) = (self.text(), self.selection.cursor);
        let wrapping = Wrapping::new(self.viewport.wrapping.width, self.folds.clone());
        let (from, cell) = wrapping.locate(text, cursor);
        let to = wrapping.advance(text, from, rows);
        if to == from {
            self.place(cursor, extend);
            return Outcome::Ignored;
        }
        let goal = self.goal_column.unwrap_or(cell);
        self.place(wrapping.point_at(text, to, goal), extend);
        self.goal_column = Some(goal);
        Outcome::Done
    }

    /// Where a motion along the text leads from the cursor.
    pub(super) fn target(&self, motion: Action) -> Point {
        let (text, cursor) = (self.text(), self.selection.cursor);
        let (before, after) = text.split(cursor);
        let back = |length: usize| match cursor.line.checked_sub(1) {
            Some(above) if before.is_empty() => text.line_end(above),
            _ => Point::new(cursor.line, cursor.byte - length),
        };
        let forth = |length: usize| match after {
            "" if cursor.line < text.last_line() => Point::new(cursor.line + 1, 0),
            _ => Point::new(cursor.line, cursor.byte + length),
        };
        let code_start = || text.indentation_end(cursor.line);
        match motion {
            Action::Left => back(before.graphemes(true).next_back().map_or(0, str::len)),
            Action::Right => forth(after.graphemes(true).next().map_or(0, str::len)),
            Action::WordLeft => back(word_length(before.graphemes(true).rev())),
            Action::WordRight => forth(word_length(after.graphemes(true))),
            Action::ExpressionLeft => self.content.previous_expression_start(cursor),
            Action::ExpressionRight => self.content.next_expression_end(cursor),
            Action::LineStart if cursor == code_start() => Point::new(cursor.line, 0),
            Action::LineStart => code_start(),
            Action::LineEnd => text.line_end(cursor.line),
            Action::TextStart => Point::default(),
            Action::TextEnd => text.end(),
            Action::MatchingBracket => self.matching_bracket().unwrap_or(cursor),
            _ => cursor,
        }
    }

    /// The outside of the other bracket of a pair, or else the start of the brackets around the cursor.
    fn matching_bracket(&self) -> Option<Point> {
        let cursor = self.selection.cursor;
        let Some(bracket) = self.content.bracket_near(cursor) else {
            return Some(self.content.opener_around(cursor)?.start());
        };
        let partner = self.content.partner(&bracket, |_| true)?;
        Some(if partner.start() < bracket.start() { partner.start() } else { partner.end() })
    }

    /// The selected lines from their start to the start of the next, or to the end of the text.
    pub(super) fn whole_lines(&self) -> Range<Point> {
        let lines = self.selected_lines();
        Point::new(*lines.start(), 0)..Point::new(lines.end() + 1, 0).min(self.text().end())
    }

    pub(super) fn select_line(&mut self) {
        let (lines, last) = (self.whole_lines(), self.selection.range().end.line);
        self.select(lines.start..Point::new(last + 1, 0).min(self.text().end()));
    }

    pub(super) fn select_enclosing(&mut self) {
        let inner = self.selection;
        if let Some(range) = self.content.enclosing(&inner.range()) {
            self.select(range);
            self.expansions.push((inner, self.selection));
        }
    }

    pub(super) fn select_inner(&mut self) {
        match self.expansions.pop() {
            Some((inner, outer)) if outer == self.selection => self.select(inner.anchor..inner.cursor),
            _ => self.expansions.clear(),
        }
    }
}

/// The bytes of any white space and then of one run of letters or of other signs.
pub(super) fn word_length<'a>(clusters: impl Iterator<Item = &'a str>) -> usize {
    let mut is_letters = None;
    let word = clusters.take_while(|cluster| {
        if cluster.starts_with(char::is_whitespace) {
            return is_letters.is_none();
        }
        let is_letter = cluster.starts_with(|first: char| first.is_alphanumeric() || first == '_');
        *is_letters.get_or_insert(is_letter) == is_letter
    });
    word.map(str::len).sum()
}
