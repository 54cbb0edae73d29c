//! The lines of a buffer, kept by tui-textarea, and places in them.
//!
//! Its undo, selection and drawing are not used here: they count
//! characters where the editor needs clusters and cells, and stop at line 65,536.

use std::ops::Range;

use tui_textarea::{CursorMove, TextArea};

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

/// At least one line. No line holds `\n` or `\r`.
pub struct Text {
    area: TextArea<'static>,
}

impl Text {
    pub fn new(text: &str) -> Text {
        let mut area = TextArea::from(text.split('\n'));
        area.set_max_histories(0);
        Text { area }
    }

    pub fn lines(&self) -> &[String] {
        self.area.lines()
    }

    /// A line, or nothing past the last.
    pub fn line(&self, line: usize) -> &str {
        self.lines().get(line).map_or("", String::as_str)
    }

    pub fn last_line(&self) -> usize {
        self.lines().len() - 1
    }

    pub fn line_end(&self, line: usize) -> Point {
        Point::new(line, self.line(line).len())
    }

    pub fn end(&self) -> Point {
        self.line_end(self.last_line())
    }

    /// The place after a line's indentation.
    pub fn indentation_end(&self, line: usize) -> Point {
        let text = self.line(line);
        Point::new(line, text.len() - text.trim_start().len())
    }

    pub fn is_blank(&self, line: usize) -> bool {
        self.line(line).trim_start().is_empty()
    }

    /// The text of a point's line, before and after it.
    pub fn split(&self, point: Point) -> (&str, &str) {
        self.line(point.line).split_at(point.byte)
    }

    pub fn slice(&self, range: &Range<Point>) -> String {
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
    pub fn point(&self, position: Position) -> Point {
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

    pub fn position(&self, point: Point) -> Position {
        Position { line: point.line + 1, column: self.split(point).0.chars().count() + 1 }
    }

    /// Puts `text` in the place of `range`, and gives the text that was there.
    pub fn replace(&mut self, range: &Range<Point>, text: &str) -> String {
        let removed = self.slice(range);
        let head = self.split(range.start).0;
        if self.area.cursor() == (range.start.line, head.chars().count()) {
            self.area.delete_str(removed.chars().count());
            self.area.insert_str(text);
        } else {
            // A column beyond 65,535 can only be reached a character at a time, each step counting
            // the whole line. Writing the start of the line again is far quicker.
            let (count, text) = (head.chars().count() + removed.chars().count(), format!("{head}{text}"));
            self.go_to_start_of(range.start.line);
            self.area.delete_str(count);
            self.area.insert_str(text);
        }
        removed
    }

    fn go_to_start_of(&mut self, line: usize) {
        let reach = u16::try_from(line).unwrap_or(u16::MAX);
        if self.area.cursor().0.abs_diff(line) > line - usize::from(reach) {
            self.area.move_cursor(CursorMove::Jump(reach, 0));
        }
        self.area.move_cursor(CursorMove::Head);
        let from = self.area.cursor().0;
        let step = if from < line { CursorMove::Down } else { CursorMove::Up };
        for _ in 0..from.abs_diff(line) {
            self.area.move_cursor(step);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn edits_reach_beyond_line_and_column_65535() {
        let mut text = Text::new(&("a\n".repeat(70_000) + &"ä".repeat(70_000)));
        let far = Point::new(70_000, 139_998);
        assert_eq!(text.replace(&(far..text.end()), "x\ny"), "ä");
        assert_eq!(text.replace(&(Point::new(69_998, 1)..Point::new(69_999, 0)), "-"), "\n");
        assert_eq!((text.line(69_998), text.line(70_000)), ("a-a", "y"));
        assert_eq!(text.point(Position { line: 70_000, column: 70_000 }), Point::new(69_999, 139_998));
        assert!(text.line(69_999).ends_with("äx"));
    }
}
