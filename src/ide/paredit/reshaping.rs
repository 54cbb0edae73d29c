//! The commands that move brackets and expressions. Each works on the innermost list around the cursor,
//! or on the expression at the cursor.

use std::ops::Range;

use super::{Change, insertion, removal};
use crate::ide::{Buffer, Lines, Placed, Point, TokenKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reshape {
    /// `(a|) b` becomes `(a| b)`.
    Slurp,
    /// `(a| b)` becomes `(a|) b`.
    Barf,
    /// `a (|b)` becomes `(a |b)`.
    SlurpBackward,
    /// `(a |b)` becomes `a (|b)`.
    BarfBackward,
    /// `|a` becomes `(|a)`.
    Wrap,
    /// `(a (|b c))` becomes `(a |b c)`.
    Splice,
    /// `(a (b |c))` becomes `(a |c)`.
    Raise,
    /// `(a |b)` becomes `(|b a)`.
    MoveUp,
    /// `(|a b)` becomes `(b |a)`.
    MoveDown,
}

/// The two ends of a list, each with what clings to its bracket, as in `'(` or `).y`.
struct List {
    head: Range<Point>,
    tail: Range<Point>,
}

impl<L: Lines> Buffer<L> {
    /// Gives nothing if there is nothing to work on, such as no list around the cursor.
    pub fn reshaped(&self, command: Reshape, selection: &Range<Point>) -> Option<Change> {
        let cursor = selection.start;
        let chosen =
            || if selection.is_empty() { self.expression_near(cursor) } else { Some(selection.clone()) };
        match command {
            Reshape::Slurp => self.lists_around(cursor).find_map(|list| self.slurp(&list, cursor)),
            Reshape::SlurpBackward => {
                self.lists_around(cursor).find_map(|list| self.slurp_backward(&list, cursor))
            }
            Reshape::Barf => self.barf(&self.lists_around(cursor).next()?, cursor),
            Reshape::BarfBackward => self.barf_backward(&self.lists_around(cursor).next()?, cursor),
            Reshape::Wrap => Some(self.wrapped(&chosen().unwrap_or(cursor..cursor), '(')),
            Reshape::Splice => self.splice(cursor),
            Reshape::Raise => {
                let inner = chosen()?;
                let List { head, tail } = self.lists_around(inner.start).next()?;
                let splices = vec![removal(head.start..inner.start), removal(inner.end..tail.end)];
                (inner.end <= tail.start).then(|| Change::following(inner.start, splices))
            }
            Reshape::MoveUp | Reshape::MoveDown => {
                let moved = self.item_of(&self.token_at(self.expression_near(cursor)?.start)?);
                self.swap(moved, command == Reshape::MoveUp, cursor)
            }
        }
    }

    /// The lists around a point, from the inside out, as long as their brackets match.
    fn lists_around(&self, point: Point) -> impl Iterator<Item = List> {
        let openers =
            std::iter::successors(self.opener_around(point), |inner| self.opener_around(inner.start()));
        openers.map_while(|opener| {
            let (closer, whole) = (self.proper_partner(&opener)?, self.expression_of(&opener));
            Some(List { head: whole.start..opener.end(), tail: closer.start()..whole.end })
        })
    }

    fn code_after(&self, point: Point) -> Option<Placed> {
        self.tokens_after(point).find(|placed| placed.kind() != TokenKind::Comment)
    }

    fn code_before(&self, point: Point) -> Option<Placed> {
        self.tokens_before(point).find(|placed| placed.kind() != TokenKind::Comment)
    }

    /// The expression that touches `point`, or else the next in its list, or else the last.
    fn expression_near(&self, point: Point) -> Option<Range<Point>> {
        use TokenKind::{Close, Open, String, Word};
        let next = self.code_after(point).filter(|placed| matches!(placed.kind(), Word | String | Open));
        let last = self.code_before(point).filter(|placed| matches!(placed.kind(), Word | String | Close));
        let at = next.clone().filter(|placed| placed.start() <= point);
        let behind = last.clone().filter(|placed| placed.end() == point);
        Some(self.expression_of(&at.or(behind).or(next).or(last)?))
    }

    /// The item of a list that a token is part of: a statement in a block, and otherwise an expression.
    fn item_of(&self, placed: &Placed) -> Range<Point> {
        let expression = self.expression_of(placed);
        let is_in_block =
            || self.opener_around(expression.start).is_none_or(|opener| self.token_text(&opener) != "(");
        self.statement_of(placed).filter(|_| is_in_block()).unwrap_or(expression)
    }

    fn item_after(&self, point: Point) -> Option<Range<Point>> {
        use TokenKind::{Open, String, Word};
        let next = self.code_after(point).filter(|placed| matches!(placed.kind(), Word | String | Open))?;
        let item = self.item_of(&next);
        Some(if item.start < point { self.expression_of(&next) } else { item })
    }

    fn item_before(&self, point: Point) -> Option<Range<Point>> {
        let last = self
            .code_before(point)
            .filter(|placed| !matches!(placed.kind(), TokenKind::Open | TokenKind::Stray))?;
        let item = self.item_of(&last);
        Some(if item.end > point { self.expression_of(&last) } else { item })
    }

    /// Takes out one end of a list. `gap` lies between that end and the item that joins the list.
    fn opened(&self, list: &List, end: &Range<Point>, gap: Range<Point>) -> (Range<Point>, String) {
        let is_empty = list.head.end == list.tail.start;
        if is_empty && self.text().slice(&gap).trim().is_empty() {
            return removal(end.start.min(gap.start)..end.end.max(gap.end));
        }
        (end.clone(), if gap.is_empty() { " " } else { "" }.into())
    }

    fn slurp(&self, list: &List, cursor: Point) -> Option<Change> {
        let next = self.item_after(list.tail.end)?;
        let opened = self.opened(list, &list.tail, list.tail.end..next.start);
        Some(Change { splices: vec![opened, insertion(next.end, self.text().slice(&list.tail))], cursor })
    }

    fn slurp_backward(&self, list: &List, cursor: Point) -> Option<Change> {
        let last = self.item_before(list.head.start)?;
        let opened = self.opened(list, &list.head, last.end..list.head.start);
        Some(Change::following(cursor, vec![insertion(last.start, self.text().slice(&list.head)), opened]))
    }

    fn barf(&self, list: &List, cursor: Point) -> Option<Change> {
        let last = self.item_before(list.tail.start)?;
        let end = self.code_before(last.start)?.end();
        let tail = self.text().slice(&list.tail) + if end == last.start { " " } else { "" };
        Some(Change {
            splices: vec![insertion(end, tail), removal(list.tail.clone())],
            cursor: cursor.min(end),
        })
    }

    fn barf_backward(&self, list: &List, cursor: Point) -> Option<Change> {
        let first = self.item_after(list.head.end)?;
        let start = self.code_after(first.end)?.start();
        let head = format!("{}{}", if start == first.end { " " } else { "" }, self.text().slice(&list.head));
        Some(Change::following(cursor.max(start), vec![removal(list.head.clone()), insertion(start, head)]))
    }

    fn splice(&self, cursor: Point) -> Option<Change> {
        let opener = self.opener_around(cursor)?;
        let closer = self.proper_partner(&opener)?;
        let without = |bracket: &Placed| {
            let is_name = |character| self.rules().is_name_character(character);
            let parts_words = self.text().split(bracket.start()).0.ends_with(is_name)
                && self.text().split(bracket.end()).1.starts_with(is_name);
            (bracket.start()..bracket.end(), if parts_words { " " } else { "" }.to_owned())
        };
        Some(Change::following(cursor, vec![without(&opener), without(&closer)]))
    }

    fn swap(&self, moved: Range<Point>, is_up: bool, cursor: Point) -> Option<Change> {
        let other = if is_up { self.item_before(moved.start) } else { self.item_after(moved.end) }?;
        // The cursor keeps its place in the item, but for one at the end, which might touch the next item.
        let offset =
            if moved.contains(&cursor) { self.text().slice(&(moved.start..cursor)) } else { String::new() };
        let (first, second) = if is_up { (other, moved) } else { (moved, other) };
        let gap = self.text().slice(&(first.end..second.start));
        let lead = self.text().slice(&second) + if gap.is_empty() { " " } else { &gap };
        let start = if is_up { first.start } else { first.start.after(&lead) };
        let splices = vec![(first.start..second.end, lead + &self.text().slice(&first))];
        Some(Change { splices, cursor: start.after(&offset) })
    }
}
