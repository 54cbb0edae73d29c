//! The lines of a buffer, kept by tui-textarea.
//!
//! Its undo, selection and drawing are not used here: they count
//! characters where the editor needs clusters and cells, and stop at line 65,536.

use std::ops::Range;

use tui_textarea::{CursorMove, TextArea};

use crate::ide::{Lines, Point};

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

impl Lines for Text {
    fn lines(&self) -> &[String] {
        self.area.lines()
    }

    fn replace(&mut self, range: &Range<Point>, text: &str) -> String {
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
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::source::Position;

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
