//! A text together with its tokens.
//!
//! Tokens are not stored. The scanner's state is, at the start of each line and now and then within a
//! long one, as far down as anyone has asked. An edit forgets the marks behind it, so the work for an
//! edit is that between the edit and the last place asked about, however long the file is.

use std::cell::RefCell;
use std::iter;
use std::ops::Range;

use super::{Lines, Point, Rules, Scanner, State, Token, TokenKind};

/// The bytes from one mark to the next within a line.
const MARK_SPACING: usize = 512;

/// A token and its line.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Placed {
    pub line: usize,
    pub token: Token,
}

impl Placed {
    pub fn kind(&self) -> TokenKind {
        self.token.kind
    }

    pub fn start(&self) -> Point {
        Point::new(self.line, self.token.range.start)
    }

    pub fn end(&self) -> Point {
        Point::new(self.line, self.token.range.end)
    }
}

pub struct Buffer<L = Vec<String>> {
    text: L,
    rules: Rules,
    /// In order and without gaps from the start of the text; never empty.
    marks: RefCell<Vec<(Point, State)>>,
}

impl<L: Lines> Buffer<L> {
    pub fn new(text: L, rules: Rules) -> Buffer<L> {
        Buffer { text, rules, marks: RefCell::new(vec![Default::default()]) }
    }

    pub fn text(&self) -> &L {
        &self.text
    }

    pub fn rules(&self) -> &Rules {
        &self.rules
    }

    pub fn set_rules(&mut self, rules: Rules) {
        self.rules = rules;
        self.marks.get_mut().truncate(1);
    }

    /// Puts `text` in the place of `range`, and gives the text that was there.
    pub fn replace(&mut self, range: &Range<Point>, text: &str) -> String {
        // Where a token starts can depend on its first few bytes.
        let safe = Point::new(range.start.line, range.start.byte.saturating_sub(4));
        let marks = self.marks.get_mut();
        marks.truncate(marks.partition_point(|&(mark, _)| mark <= safe));
        self.text.replace(range, text)
    }

    fn scanner(&self, (from, state): (Point, State)) -> Scanner<'_> {
        Scanner::new(self.rules(), self.text.line(from.line), from.byte, state)
    }

    /// The last mark that is not behind `point`.
    fn mark(&self, point: Point) -> (Point, State) {
        let mut marks = self.marks.borrow_mut();
        loop {
            let (last, state) = marks[marks.len() - 1];
            if last.line >= point.line.min(self.text.last_line()) && last.byte + MARK_SPACING > point.byte
                || last > point
            {
                return marks[marks.partition_point(|&(mark, _)| mark <= point) - 1];
            }
            let mut scanner = self.scanner((last, state));
            match scanner.skip_to(last.byte + MARK_SPACING) {
                Some(byte) => marks.push((Point::new(last.line, byte), scanner.state())),
                None if last.line < self.text.last_line() => {
                    marks.push((Point::new(last.line + 1, 0), scanner.state()))
                }
                None => return (last, state),
            }
        }
    }

    /// A scanner of a point's line that starts at the point or a little before it.
    pub fn scanner_before(&self, point: Point) -> Scanner<'_> {
        self.scanner(self.mark(point))
    }

    pub fn state_at_line(&self, line: usize) -> State {
        self.mark(Point::new(line, 0)).1
    }

    /// The tokens that end after `point`, in order.
    pub fn tokens_after(&self, point: Point) -> impl Iterator<Item = Placed> {
        let mark = self.mark(point);
        let (mut line, mut scanner) = (mark.0.line, self.scanner(mark));
        let all = iter::from_fn(move || {
            loop {
                match scanner.next() {
                    Some(token) => return Some(Placed { line, token }),
                    None if line == self.text.last_line() => return None,
                    None => line += 1,
                }
                scanner = self.scanner((Point::new(line, 0), scanner.state()));
            }
        });
        all.skip_while(move |placed| placed.end() <= point)
    }

    /// The tokens that start before `point`, nearest first.
    pub fn tokens_before(&self, point: Point) -> impl Iterator<Item = Placed> {
        let mut limit = point;
        let stretches = iter::from_fn(move || {
            let end = if limit.byte > 0 { limit } else { self.text.line_end(limit.line.checked_sub(1)?) };
            let mark = self.mark(Point::new(end.line, end.byte.saturating_sub(1)));
            limit = mark.0;
            let tokens = self.scanner(mark).take_while(|token| token.range.start < end.byte);
            Some(tokens.map(|token| Placed { line: end.line, token }).collect::<Vec<_>>().into_iter().rev())
        });
        stretches.flatten()
    }

    /// The token that holds the character after `point`.
    pub fn token_at(&self, point: Point) -> Option<Placed> {
        let token = self.scanner_before(point).find(|token| token.range.end > point.byte)?;
        (token.range.start <= point.byte).then_some(Placed { line: point.line, token })
    }

    /// The token that holds the character before `point`.
    pub fn token_behind(&self, point: Point) -> Option<Placed> {
        self.token_at(Point::new(point.line, point.byte.checked_sub(1)?))
    }

    pub fn token_text(&self, placed: &Placed) -> &str {
        &self.text.line(placed.line)[placed.token.range.clone()]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn marks_that_outlive_an_edit_give_the_tokens_of_a_fresh_scan() {
        let long = "(a \"b\" ä) ".repeat(70);
        let pieces = ["(", ")", "\"", "\n", ";", "#", "|", "\\", " ", "x", &long];
        let mut random = fastrand::Rng::with_seed(2);
        let mut content = Buffer::new(
            vec![String::new()],
            Rules::new(crate::languages::by_name("scheme").unwrap().text_rules()),
        );
        for _ in 0..120 {
            let line = random.usize(..=content.text.last_line());
            let text = content.text.line(line);
            let point = Point::new(line, text.floor_char_boundary(random.usize(..=text.len())));
            content.replace(&(point..point), pieces[random.usize(..pieces.len())]);
            let mut backwards: Vec<Placed> = content.tokens_before(content.text.end()).collect();
            backwards.reverse();
            assert_eq!(backwards, content.tokens_after(Point::default()).collect::<Vec<_>>());
        }
    }
}
