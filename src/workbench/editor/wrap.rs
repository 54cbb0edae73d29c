//! How the lines of a text fall into the rows of the screen.
//!
//! A wrapped line breaks after a space if it can, and goes on under its own indentation. Nothing is
//! stored: rows are worked out for the few lines around the view, so the size of the text does not matter.

use std::ops::Range;

use super::folding::Folds;
use super::text::Text;
use crate::ide::{Lines, Point, at_column, column_of};

/// A line of more bytes scrolls sideways instead, since wrapping it would slow down every frame.
const LONGEST_WRAPPED: usize = 10_000;
const NARROWEST_WRAPPED: usize = 12;

/// How much further than its line a later row is indented.
const HANGING_INDENT: usize = 2;

/// The part of a line that one row shows.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Row {
    /// The columns of the line. The last row's have no end.
    pub columns: Range<usize>,
    /// The blank cells before them.
    pub indent: usize,
}

/// A row of the text: its line, and which of that line's rows it is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct RowIndex {
    pub line: usize,
    pub row: usize,
}

#[derive(Clone, Debug, Default)]
pub struct Wrapping {
    /// The cells in a row, if lines are wrapped.
    pub width: Option<usize>,
    /// The lines that have one more row, for their notes.
    pub noted_lines: Vec<usize>,
    /// The lines that have no rows.
    pub folds: Folds,
}

impl Wrapping {
    pub fn new(width: Option<usize>, folds: Folds) -> Wrapping {
        Wrapping { width, noted_lines: Vec::new(), folds }
    }

    fn width_for(&self, line: &str) -> Option<usize> {
        self.width.filter(|&width| width >= NARROWEST_WRAPPED && line.len() <= LONGEST_WRAPPED)
    }

    pub fn wraps(&self, line: &str) -> bool {
        self.width_for(line).is_some()
    }

    /// The rows of a line's text; at least one.
    pub fn rows(&self, line: &str) -> Vec<Row> {
        let mut rows = Vec::new();
        let mut row = Row { columns: 0..usize::MAX, indent: 0 };
        let Some(width) = self.width_for(line) else { return vec![row] };
        let code_start = column_of(line, line.len() - line.trim_start().len());
        let indent = (code_start + HANGING_INDENT).min(width / 2);
        let mut word_start = 0;
        let mut cluster = at_column(line, 0);
        loop {
            // The last cell is kept for a space, or for the cursor at the end of the line.
            let is_blank = matches!(cluster.text, "" | " " | "\t");
            let end = cluster.column + cluster.width() + usize::from(!is_blank);
            while row.indent + end - row.columns.start > width && cluster.column > row.columns.start {
                let is_after_word = word_start > row.columns.start.max(code_start);
                let start = if is_after_word { word_start } else { cluster.column };
                rows.push(Row { columns: row.columns.start..start, ..row });
                row = Row { columns: start..usize::MAX, indent };
            }
            if cluster.text.is_empty() {
                rows.push(row);
                return rows;
            }
            cluster = cluster.next(line);
            if is_blank {
                word_start = cluster.column;
            }
        }
    }

    /// The last of a line's rows, which may be that of its notes. A folded line has that of its fold's head.
    pub fn last_row(&self, text: &Text, line: usize) -> RowIndex {
        let line = self.folds.shown_for(line);
        RowIndex {
            line,
            row: self.rows(text.line(line)).len() - 1 + usize::from(self.noted_lines.contains(&line)),
        }
    }

    /// The row that lies `distance` further down, or else the first or the last of the text.
    pub fn advance(&self, text: &Text, from: RowIndex, distance: isize) -> RowIndex {
        let mut at = from.min(self.last_row(text, from.line.min(text.last_line())));
        let mut left = distance.unsigned_abs();
        if distance < 0 {
            while left > at.row && at.line > 0 {
                left -= at.row + 1;
                at = self.last_row(text, at.line - 1);
            }
            return RowIndex { row: at.row.saturating_sub(left), ..at };
        }
        loop {
            let last = self.last_row(text, at.line);
            let next = self.folds.next_shown(at.line);
            if at.row + left <= last.row || next > text.last_line() {
                return RowIndex { row: last.row.min(at.row + left), ..at };
            }
            left -= last.row - at.row + 1;
            at = RowIndex { line: next, row: 0 };
        }
    }

    /// The row of a point, and its cell in that row.
    pub fn locate(&self, text: &Text, point: Point) -> (RowIndex, usize) {
        let line = text.line(point.line);
        let (rows, column) = (self.rows(line), column_of(line, point.byte));
        let row = rows.iter().rposition(|row| row.columns.start <= column).unwrap_or(0);
        (RowIndex { line: point.line, row }, rows[row].indent + column - rows[row].columns.start)
    }

    /// The point of a row that is nearest to one of its cells. A row of notes stands for the line's end.
    pub fn point_at(&self, text: &Text, index: RowIndex, cell: usize) -> Point {
        let line = text.line(index.line);
        let rows = self.rows(line);
        let Some(Row { columns, indent }) = rows.get(index.row) else { return text.line_end(index.line) };
        let column = (columns.start + cell.saturating_sub(*indent)).min(columns.end - 1);
        Point::new(index.line, at_column(line, column).byte)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_point_has_a_cell_that_leads_back_to_it() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let pieces =
                ["a", "(word", " ", "   ", "\t", "日本", "e\u{301}", "\x1b", "a-name-that-is-very-long"];
            let line: String = (0..random.usize(..30)).map(|_| random.choice(pieces).unwrap()).collect();
            let (text, width) = (Text::new(&line), random.usize(NARROWEST_WRAPPED..40));
            let wrapping = Wrapping::new(Some(width), Folds::default());
            let mut cluster = at_column(&line, 0);
            loop {
                let point = Point::new(0, cluster.byte);
                let (row, cell) = wrapping.locate(&text, point);
                assert!(cell + cluster.width() <= width, "{line:?} in {width}");
                assert_eq!(wrapping.point_at(&text, row, cell), point, "{line:?} in {width}");
                if cluster.text.is_empty() {
                    break;
                }
                cluster = cluster.next(&line);
            }
        }
    }
}
