//! A cursor in a scrolling list of rows, as the inspector and the debugger pane have one.

use crossterm::event::{MouseButton, MouseEvent, MouseEventKind};
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::text::Line;
use ratatui::widgets::Widget;

use super::cells::fit;
use super::editor::Action;
use super::theme::{Role, Theme};

/// How many rows one notch of the wheel scrolls.
pub const WHEEL_ROWS: isize = 3;

/// One drawn row: its text, and a remark at the right edge.
#[derive(Clone, Debug, Default)]
pub struct Columns {
    pub left: Line<'static>,
    pub right: Line<'static>,
}

#[derive(Debug, Default)]
pub struct Cursor {
    /// Indices of rows: the chosen one and the first in view.
    chosen: usize,
    top: usize,
    /// Whether the wheel has moved the view since the last choice, which may then be out of sight.
    is_scrolled: bool,
    /// Where the list was last drawn.
    area: Rect,
}

impl Cursor {
    pub fn chosen(&self) -> usize {
        self.chosen
    }

    pub fn choose(&mut self, index: usize) {
        (self.chosen, self.is_scrolled) = (index, false);
    }

    /// Follows the chosen row to its new index, after rows came or went above it.
    pub fn follow(&mut self, index: usize) {
        self.chosen = index;
    }

    /// Scrolls so that as much as possible of what follows the chosen row is in view, with the row before it.
    pub fn reveal_from_chosen(&mut self) {
        self.top = self.chosen.saturating_sub(1);
    }

    /// Moves among `length` rows, and says whether the action is one that does.
    pub fn travel(&mut self, action: Action, length: usize) -> bool {
        let page = self.area.height.max(2) as isize - 1;
        let rows = match action {
            Action::Up => -1,
            Action::Down => 1,
            Action::PageUp => -page,
            Action::PageDown => page,
            Action::LineStart | Action::TextStart => isize::MIN,
            Action::LineEnd | Action::TextEnd => isize::MAX,
            _ => return false,
        };
        self.choose(self.chosen.saturating_add_signed(rows).min(length.saturating_sub(1)));
        true
    }

    /// Scrolls, or chooses the row that was clicked. Says whether one was.
    pub fn mouse(&mut self, event: MouseEvent, length: usize) -> bool {
        let rows = match event.kind {
            MouseEventKind::ScrollUp => -WHEEL_ROWS,
            MouseEventKind::ScrollDown => WHEEL_ROWS,
            MouseEventKind::Down(MouseButton::Left)
                if self.area.contains((event.column, event.row).into()) =>
            {
                let index = self.top + usize::from(event.row - self.area.y);
                if index < length {
                    self.choose(index);
                }
                return index < length;
            }
            _ => return false,
        };
        (self.top, self.is_scrolled) = (self.top.saturating_add_signed(rows), true);
        false
    }

    /// Whether the list was last drawn over a cell.
    pub fn contains(&self, cell: Position) -> bool {
        self.area.contains(cell)
    }

    /// Where the chosen row was last drawn, if it was in view.
    pub fn chosen_area(&self) -> Option<Rect> {
        self.area.rows().nth(self.chosen.checked_sub(self.top)?)
    }

    /// How many of `length` rows lay below the view when it was last drawn.
    pub fn rows_below(&self, length: usize) -> usize {
        length.saturating_sub(self.top + usize::from(self.area.height))
    }

    /// Draws those of `length` rows that are in view, and asks `row` only for them.
    pub fn draw(&mut self, length: usize, area: Rect, canvas: Canvas, mut row: impl FnMut(usize) -> Columns) {
        let height = usize::from(area.height);
        (self.area, self.chosen) = (area, self.chosen.min(length.saturating_sub(1)));
        if !self.is_scrolled {
            self.top = self.top.max((self.chosen + 1).saturating_sub(height)).min(self.chosen);
        }
        self.top = self.top.min(length.saturating_sub(height));
        for (index, place) in (self.top..length).zip(area.rows()) {
            row(index).draw(place, canvas.screen);
            if canvas.is_focused && index == self.chosen {
                canvas.screen.set_style(place, canvas.theme.style(Role::Selected));
            }
        }
    }
}

/// What a pane draws on and with.
pub struct Canvas<'a> {
    pub screen: &'a mut Buffer,
    pub theme: &'a Theme,
    pub is_focused: bool,
}

impl Canvas<'_> {
    pub fn reborrow(&mut self) -> Canvas<'_> {
        Canvas { screen: self.screen, ..*self }
    }
}

impl Columns {
    /// The remark has the room that the text leaves, and at least two fifths of the row.
    pub fn draw(self, row: Rect, screen: &mut Buffer) {
        let width = usize::from(row.width);
        let right = fit(self.right, width.saturating_sub(self.left.width() + 1).max(width * 2 / 5));
        let room = width.saturating_sub(right.width() + usize::from(right.width() > 0));
        fit(self.left, room).render(row, screen);
        right.right_aligned().render(row, screen);
    }
}

impl From<Line<'static>> for Columns {
    fn from(left: Line<'static>) -> Columns {
        Columns { left, right: Line::default() }
    }
}
