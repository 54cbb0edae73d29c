//! Applies the structural edits of `ide`, and remembers which closers the editor supplied.
//!
//! A supplied closer only stands in for one that is yet to be typed. Typing or pasting the real one removes
//! it, with any white space before it, so whoever types every closer gets the text that they typed.

use std::ops::Range;

use super::{Action, Editor};
use crate::ide::{Change, Imbalance, Lines, Point, Reshape, Typed, closer_of};

/// The brackets and quotes whose closers the user has not typed yet. Each point is the start of its character.
#[derive(Default)]
pub(super) struct Pairing {
    is_on: bool,
    /// Closers that the editor supplied, the innermost last.
    supplied: Vec<Point>,
    /// Openers that got no closer, since the text had one too many.
    unpaired: Vec<Point>,
}

impl Pairing {
    /// Keeps the points with their characters when `replaced` gives way to text that ends at `end`.
    pub(super) fn follow(&mut self, replaced: &Range<Point>, end: Point) {
        for points in [&mut self.supplied, &mut self.unpaired] {
            points.retain(|point| !replaced.contains(point));
            points.iter_mut().for_each(|point| *point = point.moved(replaced, end));
        }
    }

    /// Moving past a supplied closer accepts it.
    pub(super) fn pass(&mut self, cursor: Point) {
        self.supplied.retain(|&closer| closer >= cursor);
    }
}

fn reshape_of(action: Action) -> Option<Reshape> {
    Some(match action {
        Action::Slurp => Reshape::Slurp,
        Action::Barf => Reshape::Barf,
        Action::SlurpBackward => Reshape::SlurpBackward,
        Action::BarfBackward => Reshape::BarfBackward,
        Action::Wrap => Reshape::Wrap,
        Action::Splice => Reshape::Splice,
        Action::Raise => Reshape::Raise,
        Action::MoveUp => Reshape::MoveUp,
        Action::MoveDown => Reshape::MoveDown,
        _ => return None,
    })
}

/// The range of the bracket or quote at `point`.
fn delimiter(point: Point) -> Range<Point> {
    point..Point::new(point.line, point.byte + 1)
}

impl Editor {
    /// Says whether typing, deleting and commenting keep brackets and quotes in pairs. Plain text never does.
    pub fn set_structural(&mut self, is_on: bool) {
        if is_on && self.content.rules().line_comment.is_some() {
            self.pairing.is_on = true;
        } else {
            self.pairing = Pairing::default();
        }
    }

    /// Whether the cursor is before a closer that the editor supplied.
    pub fn awaits_closer(&self) -> bool {
        self.pairing.supplied.iter().any(|&closer| closer >= self.selection.cursor)
    }

    /// The text up to the closers that the editor supplied, if nothing else follows the cursor. Otherwise all of it.
    pub fn typed_contents(&self) -> String {
        let cursor = self.selection.cursor;
        let rest = self.text().slice(&(cursor..self.text().end()));
        let supplied = self.pairing.supplied.iter().filter(|&&closer| closer >= cursor).count();
        let is_all_supplied =
            supplied > 0 && rest.split_whitespace().map(str::len).sum::<usize>() == supplied;
        if is_all_supplied { self.text().slice(&(Point::default()..cursor)) } else { self.contents() }
    }

    /// The supplied closer that follows the cursor, with at most white space between.
    fn supplied_closer(&self) -> Option<(Point, char)> {
        let cursor = self.selection.cursor;
        let closer = *self.pairing.supplied.last().filter(|&&closer| closer >= cursor)?;
        let is_next = self.text().slice(&(cursor..closer)).trim().is_empty();
        is_next.then_some((closer, self.content.character_at(closer)?))
    }

    fn make(&mut self, change: &Change) {
        for (range, text) in change.splices.iter().rev() {
            self.splice(range.clone(), text);
        }
        self.place(change.cursor, false);
    }

    fn insert_after_cursor(&mut self, text: &str) {
        let cursor = self.selection.cursor;
        self.splice(cursor..cursor, text);
        self.place(cursor, false);
    }

    /// Types a character, with all that follows from it for the pairs.
    pub(super) fn type_in_pairs(&mut self, character: char) {
        if !self.pairing.is_on {
            return self.type_plainly(character);
        }
        let range = self.selection.range();
        match self.content.typed_at(range.start, character) {
            typed if !range.is_empty() && (typed == Typed::Opener || "([{".contains(character)) => {
                self.make(&self.content.wrapped(&range, character));
            }
            _ if !range.is_empty() => self.type_plainly(character),
            Typed::Opener => self.type_opener(character),
            Typed::Closer => self.type_closer(character),
            Typed::LineComment => {
                self.type_plainly(character);
                self.move_closers_below();
            }
            Typed::DatumComment => {
                while let Some((closer, _)) = self.supplied_closer() {
                    self.splice(self.selection.cursor..delimiter(closer).end, "");
                }
                self.type_plainly(character);
            }
            Typed::Text => self.type_plainly(character),
        }
    }

    fn type_opener(&mut self, opener: char) {
        let (start, closer) = (self.selection.cursor, closer_of(opener));
        let mended = if opener == closer { Imbalance::OpenString } else { Imbalance::SurplusCloser };
        let mends = self.content.imbalance(start) == Some(mended) && !self.awaits_closer();
        self.type_plainly(opener);
        if mends {
            self.pairing.unpaired.push(start);
        } else {
            self.insert_after_cursor(&closer.to_string());
            self.pairing.supplied.push(self.selection.cursor);
        }
    }

    fn type_closer(&mut self, closer: char) {
        let cursor = self.selection.cursor;
        let unpaired = self.pairing.unpaired.last().and_then(|&opener| self.content.character_at(opener));
        if let Some((supplied, _)) = self.supplied_closer().filter(|&(_, supplied)| supplied == closer) {
            self.splice(cursor..delimiter(supplied).end, "");
        } else if unpaired.map(closer_of) == Some(closer) {
            self.pairing.unpaired.pop();
        } else if self.content.character_at(cursor) == Some(closer)
            && matches!(self.content.imbalance(cursor), None | Some(Imbalance::SurplusCloser))
        {
            self.splice(delimiter(cursor), "");
        }
        self.type_plainly(closer);
    }

    /// Saves the supplied closers from a comment that has just begun before them.
    fn move_closers_below(&mut self) {
        let line = self.selection.cursor.line;
        if self.supplied_closer().is_some_and(|(closer, _)| closer.line == line) {
            self.insert_after_cursor("\n");
            self.indent_line(line + 1);
        }
    }

    /// Removes the supplied closers for which a paste has brought the real ones.
    pub(super) fn drop_pasted_closers(&mut self, start: Point) {
        while let Some((closer, character)) = self.supplied_closer() {
            let is_surplus = match self.content.imbalance(start) {
                Some(Imbalance::SurplusCloser) => ")]}".contains(character),
                Some(Imbalance::OpenString) => self.content.rules().quotes.contains(character),
                _ => false,
            };
            if !is_surplus {
                return;
            }
            self.splice(self.selection.cursor..delimiter(closer).end, "");
        }
    }

    /// Carries out an action that goes by the structure here, and says whether it was one.
    pub(super) fn edit_structure(&mut self, action: Action) -> bool {
        if let Some(command) = reshape_of(action) {
            self.reshape(command);
            return true;
        }
        let cursor = self.selection.cursor;
        let deletion = |target| self.content.balanced_deletion(cursor, target);
        let change = match action {
            _ if !self.pairing.is_on => None,
            Action::Enter | Action::BreakLine => {
                self.break_line_before_closers();
                return true;
            }
            Action::ToggleComment => return self.toggle_balanced_comment(),
            _ if self.has_selection() => None,
            Action::DeleteLeft => deletion(self.target(Action::Left)),
            Action::DeleteRight => deletion(self.target(Action::Right)),
            Action::DeleteWordLeft => deletion(self.target(Action::WordLeft)),
            Action::DeleteWordRight => deletion(self.target(Action::WordRight)),
            Action::DeleteToStart => deletion(Point::new(cursor.line, 0).min(self.target(Action::Left))),
            Action::DeleteToEnd => self.content.balanced_kill(cursor),
            _ => None,
        };
        change.inspect(|change| self.make(change)).is_some()
    }

    fn reshape(&mut self, command: Reshape) {
        let Some(change) = self.content.reshaped(command, &self.selection.range()) else { return };
        self.make(&change);
        let (Some((first, _)), Some((last, _))) = (change.splices.first(), change.splices.last()) else {
            return;
        };
        for line in first.start.line + 1..=change.moved(last.end).line {
            if !self.text().is_blank(line) {
                self.indent_line(line);
            }
        }
    }

    /// A closer that Enter carries along does not decide the indentation, since code will come before it.
    fn break_line_before_closers(&mut self) {
        self.break_line();
        let cursor = self.selection.cursor;
        if self.text().split(cursor).1.starts_with([')', ']', '}'])
            && let Some(column) = self.content.indentation_for_code(cursor.line)
        {
            self.set_indentation(cursor.line, column);
        }
    }

    fn toggle_balanced_comment(&mut self) -> bool {
        let (lines, selection) = (self.selected_lines(), self.selection);
        if self.are_comments(lines.clone()) {
            self.toggle_comment(self.content.balanced_uncomment(lines));
            return true;
        }
        let Some(change) = self.content.balanced_comment(lines, selection.cursor) else { return false };
        self.make(&change);
        if !selection.is_empty() {
            self.select(change.moved(selection.anchor)..change.moved(selection.cursor));
        }
        true
    }
}
