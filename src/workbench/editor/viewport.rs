//! Which part of the text is on the screen, and what the mouse points at.

use std::iter;
use std::time::{Duration, Instant};

use crossterm::event::{KeyModifiers, MouseButton, MouseEvent, MouseEventKind};
use ratatui::layout::{Position as Cell, Rect};

use super::text::Text;
use super::wrap::{RowIndex, Wrapping};
use super::{Editor, Kind, Outcome};
use crate::ide::{Lines, Point};

/// The rows that are kept in view above and below the cursor.
const ROW_MARGIN: usize = 3;
const WHEEL_ROWS: isize = 3;
const WHEEL_COLUMNS: isize = 8;
const DOUBLE_CLICK: Duration = Duration::from_millis(400);

/// Requests to scroll wait for the next drawing, since only then is the size known.
#[derive(Debug, Default)]
pub(super) struct Viewport {
    /// The first row and the first column that are shown.
    top: RowIndex,
    left: usize,
    /// How the lines fell into rows when they were last drawn.
    pub wrapping: Wrapping,
    /// Where the text and the cursor were last drawn.
    pub area: Rect,
    pub cursor_cell: Option<Cell>,
    follows_cursor: bool,
    /// Whether to bring the cursor to the middle if it is out of view.
    centres_cursor: bool,
    scrolled_rows: isize,
    last_click: Option<(Instant, Point)>,
    is_dragging: bool,
}

impl Viewport {
    pub fn follow_cursor(&mut self) {
        self.follows_cursor = true;
    }

    pub fn reveal_cursor(&mut self) {
        self.centres_cursor = true;
    }

    pub fn page(&self) -> isize {
        (self.area.height as isize - 1).max(1)
    }

    pub fn scroll(&mut self, rows: isize, columns: isize) {
        self.scrolled_rows += rows;
        self.left = self.left.saturating_add_signed(columns);
    }

    /// The first column that is shown of a line. One that is wrapped does not scroll sideways.
    pub fn left_of(&self, line: &str) -> usize {
        if self.wrapping.wraps(line) { 0 } else { self.left }
    }

    /// Carries out the requests for an `area` that is not empty, and places the cursor in it.
    pub fn scroll_into_view(
        &mut self,
        area: Rect,
        wrapping: Wrapping,
        text: &Text,
        cursor: Point,
        kind: Kind,
    ) {
        let (width, height) = (usize::from(area.width), usize::from(area.height));
        // A cursor that was in view stays so when the pane changes its size or its wrapping.
        let is_reshaped =
            (self.area, self.wrapping.width) != (area, wrapping.width) && self.cursor_cell.is_some();
        let follows_cursor = std::mem::take(&mut self.follows_cursor) || is_reshaped;
        let (cursor_row, column) = wrapping.locate(text, cursor);
        let above = |row: RowIndex, distance: usize| wrapping.advance(text, row, -(distance as isize));
        let mut top = wrapping.advance(text, self.top, std::mem::take(&mut self.scrolled_rows));
        let is_in_view = (above(cursor_row, height - 1)..=cursor_row).contains(&top);
        if std::mem::take(&mut self.centres_cursor) && !is_in_view {
            top = above(cursor_row, height / 2);
        }
        if follows_cursor {
            let margin = ROW_MARGIN.min((height - 1) / 2);
            top = top.max(above(cursor_row, height - 1 - margin)).min(above(cursor_row, margin));
            let margin = (width / 4).min(if kind == Kind::File { 8 } else { 1 });
            let left =
                self.left.max((column + margin + 1).saturating_sub(width)).min(column.saturating_sub(margin));
            let fits = column + margin < width || wrapping.wraps(text.line(cursor.line));
            self.left = if fits { 0 } else { left };
        }
        let overhang = if kind == Kind::File { ROW_MARGIN.min(height - 1) } else { 0 };
        let last = wrapping.last_row(text, text.last_line());
        let first = RowIndex::default();
        top = if above(last, height - 1) == first {
            first
        } else {
            top.min(above(last, height - 1 - overhang))
        };
        (self.top, self.area, self.wrapping) = (top, area, wrapping);
        let x = column.checked_sub(self.left_of(text.line(cursor.line))).filter(|&x| x < width);
        let y = self.visible_rows(text).position(|row| row == cursor_row);
        self.cursor_cell = x.zip(y).map(|(x, y)| Cell::new(area.x + x as u16, area.y + y as u16));
    }

    /// The rows that are in view, from the top.
    pub fn visible_rows(&self, text: &Text) -> impl Iterator<Item = RowIndex> {
        let rows_of = move |line: usize| {
            let first = if line == self.top.line { self.top.row } else { 0 };
            (first..=self.wrapping.last_row(text, line).row).map(move |row| RowIndex { line, row })
        };
        let lines = iter::successors(Some(self.top.line), |&line| Some(self.wrapping.folds.next_shown(line)));
        lines.take_while(|&line| line <= text.last_line()).flat_map(rows_of).take(self.area.height.into())
    }

    /// The point under a cell, which may lie outside the area. Below the text there is none.
    fn under(&self, cell: Cell, text: &Text) -> Option<Point> {
        let distance = cell.y as isize - self.area.y as isize + self.scrolled_rows;
        let row = self.wrapping.advance(text, self.top, distance);
        let is_past_end = distance > 0 && row == self.wrapping.advance(text, self.top, distance - 1);
        let column =
            (self.left_of(text.line(row.line)) + usize::from(cell.x)).saturating_sub(self.area.x.into());
        (!is_past_end).then(|| self.wrapping.point_at(text, row, column))
    }
}

impl Editor {
    /// Takes a press or a turn of the wheel over the editor, and any drag or release that follows.
    pub fn mouse(&mut self, event: MouseEvent) -> Outcome {
        let under = self.viewport.under(Cell::new(event.column, event.row), self.text());
        let point = under.unwrap_or(self.text().end());
        let shifted = event.modifiers.contains(KeyModifiers::SHIFT);
        let has_control = event.modifiers.contains(KeyModifiers::CONTROL);
        match event.kind {
            MouseEventKind::Down(MouseButton::Left)
                if self.kind == Kind::File && event.column < self.viewport.area.x =>
            {
                let is_on_mark = self.folds.is_head(point.line) && event.column + 2 >= self.viewport.area.x;
                let outcome = if has_control || is_on_mark { Outcome::Fold } else { Outcome::Gutter };
                return under.map_or(Outcome::Ignored, |point| outcome(point.line + 1));
            }
            MouseEventKind::Down(MouseButton::Left) if has_control && self.kind == Kind::File => {
                self.completion = None;
                self.place(point, false);
                return Outcome::WantsUses;
            }
            MouseEventKind::Down(MouseButton::Left) => self.click(point, shifted),
            MouseEventKind::Drag(MouseButton::Left) if self.viewport.is_dragging => self.place(point, true),
            MouseEventKind::Up(MouseButton::Left) => self.viewport.is_dragging = false,
            MouseEventKind::ScrollUp if shifted => self.viewport.scroll(0, -WHEEL_COLUMNS),
            MouseEventKind::ScrollDown if shifted => self.viewport.scroll(0, WHEEL_COLUMNS),
            MouseEventKind::ScrollUp => self.viewport.scroll(-WHEEL_ROWS, 0),
            MouseEventKind::ScrollDown => self.viewport.scroll(WHEEL_ROWS, 0),
            MouseEventKind::ScrollLeft => self.viewport.scroll(0, -WHEEL_COLUMNS),
            MouseEventKind::ScrollRight => self.viewport.scroll(0, WHEEL_COLUMNS),
            _ => return Outcome::Ignored,
        }
        self.completion = None;
        // Text that slid away under the pointer would turn a click into a selection.
        self.viewport.follows_cursor &= !self.viewport.area.contains(Cell::new(event.column, event.row));
        Outcome::Done
    }

    /// Each quick click more in the same place selects the next larger expression.
    fn click(&mut self, point: Point, extend: bool) {
        let last = self.viewport.last_click.replace((Instant::now(), point));
        let is_repeated = last.is_some_and(|(time, place)| place == point && time.elapsed() < DOUBLE_CLICK);
        self.viewport.is_dragging = !is_repeated;
        if is_repeated { self.select_enclosing() } else { self.place(point, extend) }
    }
}
