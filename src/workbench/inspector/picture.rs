//! The inspector's second view: the contexts and their objects as boxes and arrows.
//!
//! The debugger draws the picture. This keeps it up to date, colours it and scrolls it.

use crossterm::event::{MouseButton, MouseEvent, MouseEventKind};
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::text::Line;
use ratatui::widgets::{Paragraph, Widget};

use crate::debugger::{Debugger, Diagram, Ink, Picture};
use crate::workbench::cells::value_spans;
use crate::workbench::editor::Action;
use crate::workbench::highlight::Syntax;
use crate::workbench::list::WHEEL_ROWS;
use crate::workbench::popup::styled;
use crate::workbench::theme::{Role, Theme};

/// How many columns a key scrolls sideways.
const COLUMN_STEP: isize = 8;

#[derive(Default)]
pub struct PictureView {
    diagram: Diagram,
    /// The diagram of the stop before, if it was seen. What differs from it is marked.
    earlier: Option<Diagram>,
    /// The revision and the step that the diagram is from.
    seen: Option<(u64, u64)>,
    picture: Picture,
    /// The width that the picture was drawn for, unless it is out of date.
    drawn_for: Option<u16>,
    /// The first column and row in view.
    left: usize,
    top: usize,
    area: Rect,
    /// Where the mouse was last, while it drags the picture.
    grip: Option<Position>,
}

/// A row of a picture in its colours.
fn coloured(row: &[(String, Ink)], syntax: &Syntax, theme: &Theme) -> Line<'static> {
    let spans = row.iter().flat_map(|(text, ink)| {
        let role = match ink {
            Ink::Value => return value_spans(text, syntax, theme),
            Ink::Name => Role::Text,
            Ink::Changed => Role::Changed,
            Ink::Note => Role::Muted,
            Ink::Mark => Role::Shared,
            Ink::Title => Role::Heading,
            Ink::Border => Role::Box,
            Ink::Current => Role::CurrentBox,
            Ink::Pointer => Role::Pointer,
            Ink::Link => Role::Link,
        };
        vec![styled(text, role, theme)]
    });
    spans.collect()
}

impl PictureView {
    /// Forgets the past, so that nothing is marked as changed in the next picture.
    pub fn forget(&mut self) {
        (self.seen, self.earlier) = (None, None);
    }

    fn refresh(&mut self, debugger: &Debugger) {
        let now = (debugger.revision(), debugger.machine().steps());
        if self.seen == Some(now) {
            return;
        }
        let old = std::mem::replace(&mut self.diagram, debugger.diagram());
        // Looking at another frame of the same moment keeps the marks.
        if self.seen.is_some_and(|(_, step)| step != now.1 || self.earlier.is_none()) {
            self.earlier = Some(old);
        }
        if let Some(earlier) = &self.earlier {
            self.diagram.mark_changes(earlier);
        }
        (self.seen, self.drawn_for) = (Some(now), None);
    }

    /// Between two stops the last picture stays, dimmed.
    pub fn draw(&mut self, area: Rect, screen: &mut Buffer, theme: &Theme, debugger: &Debugger) {
        let is_moving = super::is_moving(debugger);
        if !is_moving {
            self.refresh(debugger);
        }
        self.area = area;
        let height = usize::from(area.height);
        if self.drawn_for.replace(area.width) != Some(area.width) {
            self.picture = self.diagram.picture(area.width.into());
            if let Some(focus) = &self.picture.focus {
                self.top = self.top.max(focus.end.saturating_sub(height)).min(focus.start);
            }
        }
        self.scroll(0, 0);
        let syntax = Syntax::named(debugger.language().profile().name);
        let rows = self.picture.rows.iter().skip(self.top).take(height);
        let lines: Vec<Line> = rows.map(|row| coloured(row, &syntax, theme)).collect();
        Paragraph::new(lines).scroll((0, self.left as u16)).render(area, screen);
        if is_moving {
            screen.set_style(area, theme.style(Role::Dimmed));
        }
    }

    /// How many columns and rows of the picture have no room in the view.
    fn excess(&self) -> (usize, usize) {
        let columns = self.picture.width.saturating_sub(self.area.width.into());
        (columns, self.picture.rows.len().saturating_sub(self.area.height.into()))
    }

    fn scroll(&mut self, columns: isize, rows: isize) {
        let excess = self.excess();
        self.left = self.left.saturating_add_signed(columns).min(excess.0);
        self.top = self.top.saturating_add_signed(rows).min(excess.1);
    }

    /// Says how much lies out of view on each side.
    pub fn caption(&self) -> String {
        let (columns, rows) = self.excess();
        let (right, below) = (columns.saturating_sub(self.left), rows.saturating_sub(self.top));
        let sides = [('←', self.left), ('→', right), ('↑', self.top), ('↓', below)];
        let hidden = sides.iter().filter(|(_, count)| *count > 0);
        hidden.map(|(arrow, count)| format!("{arrow} {count}")).collect::<Vec<_>>().join(" ")
    }

    /// Scrolls, and says whether the action is one that does.
    pub fn travel(&mut self, action: Action) -> bool {
        let page = self.area.height.max(2) as isize - 1;
        match action {
            Action::Left => self.scroll(-COLUMN_STEP, 0),
            Action::Right => self.scroll(COLUMN_STEP, 0),
            Action::Up => self.scroll(0, -1),
            Action::Down => self.scroll(0, 1),
            Action::PageUp => self.scroll(0, -page),
            Action::PageDown => self.scroll(0, page),
            Action::LineStart | Action::TextStart => self.scroll(isize::MIN, isize::MIN),
            Action::LineEnd | Action::TextEnd => self.scroll(isize::MIN, isize::MAX),
            _ => return false,
        }
        true
    }

    /// The wheel scrolls, and a drag moves the picture.
    pub fn mouse(&mut self, event: MouseEvent) {
        let cell = Position::new(event.column, event.row);
        match event.kind {
            MouseEventKind::ScrollUp => self.scroll(0, -WHEEL_ROWS),
            MouseEventKind::ScrollDown => self.scroll(0, WHEEL_ROWS),
            MouseEventKind::ScrollLeft => self.scroll(-COLUMN_STEP, 0),
            MouseEventKind::ScrollRight => self.scroll(COLUMN_STEP, 0),
            MouseEventKind::Down(MouseButton::Left) => self.grip = Some(cell),
            MouseEventKind::Drag(MouseButton::Left) if let Some(from) = self.grip.replace(cell) => {
                self.scroll(from.x as isize - cell.x as isize, from.y as isize - cell.y as isize);
            }
            _ => {}
        }
    }
}
