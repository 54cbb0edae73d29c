//! Structural editing, as in paredit: edits that keep brackets and quotes in pairs.
//!
//! Nothing here changes a text. Each function reads a [`Buffer`] and answers with a [`Change`], or with
//! nothing where the ordinary edit is right. Unbalanced text gets the ordinary edit, so it can be mended.

mod commenting;
mod deleting;
mod reshaping;
mod typing;

use std::ops::Range;

pub use reshaping::Reshape;
pub use typing::{Typed, closer_of};

use super::{Buffer, Lines, Mode, Placed, Point, Scanner, TokenKind};

/// How many tokens are searched for a missing or a surplus bracket.
const REACH: usize = 50_000;

/// Replacements that together make one edit.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Change {
    /// Ranges of the old text, in order and without overlap, each with what takes its place.
    pub splices: Vec<(Range<Point>, String)>,
    /// A place in the new text.
    pub cursor: Point,
}

impl Change {
    /// A change that keeps the cursor with the character at `cursor` in the old text.
    fn following(cursor: Point, splices: Vec<(Range<Point>, String)>) -> Change {
        let change = Change { splices, cursor };
        Change { cursor: change.moved(cursor), ..change }
    }

    /// Where a place of the old text is in the new.
    pub fn moved(&self, point: Point) -> Point {
        self.splices
            .iter()
            .rev()
            .fold(point, |point, (range, text)| point.moved(range, range.start.after(text)))
    }
}

fn insertion(point: Point, text: impl Into<String>) -> (Range<Point>, String) {
    (point..point, text.into())
}

fn removal(range: Range<Point>) -> (Range<Point>, String) {
    (range, String::new())
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Imbalance {
    MissingCloser,
    SurplusCloser,
    OpenString,
}

impl<L: Lines> Buffer<L> {
    /// What is amiss between `point` and the next form that starts a line at the top level.
    pub fn imbalance(&self, point: Point) -> Option<Imbalance> {
        let mut tokens = self.tokens_after(point);
        for placed in tokens.by_ref().take(REACH) {
            match placed.kind() {
                TokenKind::Stray => return Some(Imbalance::SurplusCloser),
                TokenKind::Open
                    if placed.token.depth() == 0 && placed.start().byte == 0 && placed.start() > point =>
                {
                    return None;
                }
                _ => {}
            }
        }
        if tokens.next().is_some() {
            return None;
        }
        let end = self.scanner_before(self.text().end()).finish();
        match end.mode {
            Mode::String(_) => Some(Imbalance::OpenString),
            _ => (end.depth > 0).then_some(Imbalance::MissingCloser),
        }
    }

    /// Whether a token holds the closing quote of a string.
    fn ends_string(&self, placed: &Placed) -> bool {
        let line = self.text().line(placed.line);
        let mut scanner = Scanner::new(self.rules(), line, placed.token.range.start, placed.token.state);
        scanner.next();
        placed.kind() == TokenKind::String && scanner.state().mode == Mode::Code
    }

    /// The partner of a bracket, if it has one of its own kind.
    fn proper_partner(&self, bracket: &Placed) -> Option<Placed> {
        let partner = self.partner(bracket, |_| true)?;
        let (opener, closer) =
            if bracket.kind() == TokenKind::Open { (bracket, &partner) } else { (&partner, bracket) };
        let is_pair = self.character_at(opener.start()).map(closer_of) == self.character_at(closer.start());
        is_pair.then_some(partner)
    }

    /// The character after `point`, within its line.
    pub fn character_at(&self, point: Point) -> Option<char> {
        self.text().split(point).1.chars().next()
    }
}
