//! Deleting that takes a bracket or a quote only together with its partner.

use std::ops::Range;

use super::{Change, Typed, closer_of, removal};
use crate::ide::{Buffer, Lines, Mode, Point, TokenKind};

/// The place after the bracket, quote or backslash at `point`.
fn past(point: Point) -> Point {
    Point::new(point.line, point.byte + 1)
}

impl<L: Lines> Buffer<L> {
    /// Deletes from `cursor` to `target`, but passes over brackets and quotes whose partners lie outside.
    /// From inside an empty pair, it deletes the pair.
    pub fn balanced_deletion(&self, cursor: Point, target: Point) -> Option<Change> {
        let range = self.with_whole_escapes(cursor.min(target)..cursor.max(target));
        if self.imbalance(range.start).is_some() {
            return None;
        }
        if self.joins_code_to_comment(&range) {
            return Some(Change::following(target, Vec::new()));
        }
        let kept = self.unpaired_within(&range)?;
        if let Some(pair) = self.empty_pair_around(cursor).filter(|_| !kept.is_empty()) {
            return Some(Change::following(cursor, vec![removal(pair)]));
        }
        let starts = [range.start].into_iter().chain(kept.iter().copied().map(past));
        let ends = kept.iter().copied().chain([range.end]);
        Some(Change::following(target, starts.zip(ends).map(|(start, end)| removal(start..end)).collect()))
    }

    /// Deletes the expressions that start on the rest of the line, up to the end of the list or string.
    pub fn balanced_kill(&self, cursor: Point) -> Option<Change> {
        let line_end = self.text().line_end(cursor.line);
        if cursor == line_end {
            return self.balanced_deletion(cursor, Point::new(cursor.line + 1, 0).min(self.text().end()));
        }
        if self.imbalance(cursor).is_some() {
            return None;
        }
        let cursor = self.with_whole_escapes(cursor..cursor).start;
        let (mut depth, mut last_line, mut closer) = (0_usize, cursor.line, None);
        let mut is_in_string = false;
        let mut last_end = cursor;
        for placed in self.tokens_after(cursor) {
            if placed.line > last_line && depth == 0 && !is_in_string {
                break;
            }
            last_line = placed.line;
            let is_entered =
                placed.start() < cursor || placed.token.state.mode != Mode::Code && !is_in_string;
            match placed.kind() {
                TokenKind::Open => depth += 1,
                TokenKind::Close if depth == 0 => closer = Some(placed.start()),
                TokenKind::Close => depth -= 1,
                TokenKind::String if is_entered && self.ends_string(&placed) => {
                    closer = Some(Point::new(placed.line, placed.end().byte - 1));
                }
                TokenKind::String if !is_entered => is_in_string = !self.ends_string(&placed),
                _ => {}
            }
            last_end = placed.end();
            if closer.is_some() || last_line > cursor.line && depth == 0 && !is_in_string {
                break;
            }
        }
        Some(Change::following(cursor, vec![removal(cursor..closer.unwrap_or(last_end.max(line_end)))]))
    }

    /// Widens a range that starts or ends between a backslash in a string and the quote or backslash behind it.
    fn with_whole_escapes(&self, range: Range<Point>) -> Range<Point> {
        let splits_escape = |point: Point| {
            let (before, after) = self.text().split(point);
            let backslashes = before.len() - before.trim_end_matches('\\').len();
            self.rules().string_escapes
                && backslashes % 2 == 1
                && after.starts_with(|next| next == '\\' || self.rules().quotes.contains(next))
                && self.token_behind(point).is_some_and(|placed| placed.kind() == TokenKind::String)
        };
        let start = Point::new(range.start.line, range.start.byte - usize::from(splits_escape(range.start)));
        start..if splits_escape(range.end) { past(range.end) } else { range.end }
    }

    /// Whether deleting `range` would put half of a pair behind a comment sign.
    fn joins_code_to_comment(&self, range: &Range<Point>) -> bool {
        let rest = range.end..self.text().line_end(range.end.line);
        range.start.line < range.end.line
            && self.is_in_line_comment(range.start)
            && self.unpaired_within(&rest).is_some_and(|unpaired| !unpaired.is_empty())
    }

    /// The brackets and quotes in `range` whose partners lie outside it, in order. Gives nothing if a
    /// bracket has no proper partner.
    fn unpaired_within(&self, range: &Range<Point>) -> Option<Vec<Point>> {
        let (mut closers, mut openers) = (Vec::new(), Vec::new());
        for placed in self.tokens_after(range.start).take_while(|placed| placed.start() < range.end) {
            let (opens, closes) = match placed.kind() {
                TokenKind::Open | TokenKind::Close => {
                    self.proper_partner(&placed)?;
                    (placed.kind() == TokenKind::Open, placed.kind() == TokenKind::Close)
                }
                TokenKind::String => (placed.token.state.mode == Mode::Code, self.ends_string(&placed)),
                _ => continue,
            };
            if opens && range.contains(&placed.start()) {
                openers.push(placed.start());
            }
            let last = Point::new(placed.line, placed.end().byte - 1);
            if closes && range.contains(&last) && openers.pop().is_none() {
                closers.push(last);
            }
        }
        Some([closers, openers].concat())
    }

    fn empty_pair_around(&self, point: Point) -> Option<Range<Point>> {
        let opener = self.text().split(point).0.chars().next_back()?;
        let start = Point::new(point.line, point.byte - opener.len_utf8());
        let is_pair = self.character_at(point) == Some(closer_of(opener))
            && self.typed_at(start, opener) == Typed::Opener;
        is_pair.then(|| start..past(point))
    }
}
