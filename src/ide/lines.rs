//! A text as lines, however they are stored, and places in them.

use std::ops::Range;

use crate::source::Position;

/// A place between two characters: a line from 0, and a count of bytes in that line.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Point {
    pub line: usize,
    pub byte: usize,
}

impl Point {
    pub fn new(line: usize, byte: usize) -> Point {
        Point { line, byte }
    }

    /// Where `text` ends if it starts here.
    pub fn after(self, text: &str) -> Point {
        match text.rfind('\n') {
            Some(last) => Point::new(self.line + text.matches('\n').count(), text.len() - last - 1),
            None => Point::new(self.line, self.byte + text.len()),
        }
    }

    /// Where this point is once `replaced` has given way to text that ends at `end`.
    pub fn moved(self, replaced: &Range<Point>, end: Point) -> Point {
        if self < replaced.start {
            self
        } else if self <= replaced.end {
            end
        } else if self.line == replaced.end.line {
            Point::new(end.line, end.byte + self.byte - replaced.end.byte)
        } else {
            Point::new(self.line - replaced.end.line + end.line, self.byte)
        }
    }
}

pub trait Lines {
    /// At least one line. No line holds `\n` or `\r`.
    fn lines(&self) -> &[String];

    /// Puts `text` in the place of `range`, and gives the text that was there.
    fn replace(&mut self, range: &Range<Point>, text: &str) -> String;

    /// A line, or nothing past the last.
    fn line(&self, line: usize) -> &str {
        self.lines().get(line).map_or("", String::as_str)
    }

    fn last_line(&self) -> usize {
        self.lines().len() - 1
    }

    fn line_end(&self, line: usize) -> Point {
        Point::new(line, self.line(line).len())
    }

    fn end(&self) -> Point {
        self.line_end(self.last_line())
    }

    /// The place after a line's indentation.
    fn indentation_end(&self, line: usize) -> Point {
        let text = self.line(line);
        Point::new(line, text.len() - text.trim_start().len())
    }

    fn is_blank(&self, line: usize) -> bool {
        self.line(line).trim_start().is_empty()
    }

    /// The text of a point's line, before and after it.
    fn split(&self, point: Point) -> (&str, &str) {
        self.line(point.line).split_at(point.byte)
    }

    fn slice(&self, range: &Range<Point>) -> String {
        let Range { start, end } = *range;
        if start.line == end.line {
            return self.line(start.line)[start.byte..end.byte].to_owned();
        }
        let mut parts = vec![self.split(start).1];
        parts.extend(self.lines()[start.line + 1..end.line].iter().map(String::as_str));
        parts.push(self.split(end).0);
        parts.join("\n")
    }

    /// The point nearest to a position, which may lie outside the text.
    fn point(&self, position: Position) -> Point {
        let line = position.line.saturating_sub(1);
        if line > self.last_line() {
            return self.end();
        }
        let mut rest = self.line(line).chars();
        if let Some(last_skipped) = position.column.checked_sub(2) {
            rest.nth(last_skipped);
        }
        Point::new(line, self.line(line).len() - rest.as_str().len())
    }

    fn position(&self, point: Point) -> Position {
        Position { line: point.line + 1, column: self.split(point).0.chars().count() + 1 }
    }
}

impl Lines for Vec<String> {
    fn lines(&self) -> &[String] {
        self
    }

    fn replace(&mut self, range: &Range<Point>, text: &str) -> String {
        let removed = self.slice(range);
        let joined = [Lines::split(self, range.start).0, text, Lines::split(self, range.end).1].concat();
        self.splice(range.start.line..=range.end.line, joined.split('\n').map(String::from));
        removed
    }
}
