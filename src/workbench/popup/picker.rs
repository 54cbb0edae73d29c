//! A popup that narrows a list by fuzzy search while one types.

use crossterm::event::{KeyCode, MouseButton, MouseEvent, MouseEventKind};
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::text::Line;
use ratatui::widgets::Widget;
use unicode_width::UnicodeWidthStr;

use super::item::{self, Item};
use super::{Reply, draw_box, styled};
use crate::workbench::cells::fit;
use crate::workbench::editor::{Action, Clipboard, Field};
use crate::workbench::fuzzy::Match;
use crate::workbench::key::Key;
use crate::workbench::theme::{Role, Theme};

const WIDTH: u16 = 76;
/// The cells that a name takes if a description follows it.
const NAME_WIDTH: usize = 19;
const ROWS: u16 = 14;

pub struct Picker {
    title: String,
    items: Vec<Item>,
    field: Field,
    /// Indices of items, best first.
    matches: Vec<(usize, Match)>,
    /// Indices of `matches`: the one that Enter takes, and the first in view.
    chosen: usize,
    top: usize,
    /// What is said in place of an empty list.
    when_empty: &'static str,
    /// Where the list was last drawn.
    list: Rect,
}

impl Picker {
    pub fn new(title: &str, items: Vec<Item>, when_empty: &'static str) -> Picker {
        let (field, list) = (Field::default(), Rect::default());
        let mut picker = Picker {
            title: title.into(),
            items,
            field,
            matches: Vec::new(),
            chosen: 0,
            top: 0,
            when_empty,
            list,
        };
        picker.filter();
        picker
    }

    pub fn query(&self) -> &str {
        self.field.text()
    }

    /// The index of the item that Enter would take.
    pub fn chosen(&self) -> Option<usize> {
        self.matches.get(self.chosen).map(|(index, _)| *index)
    }

    fn filter(&mut self) {
        self.matches = item::rank(self.query(), &self.items);
        self.chosen = 0;
    }

    fn step(&mut self, rows: isize) {
        self.chosen = self.chosen.saturating_add_signed(rows).min(self.matches.len().saturating_sub(1));
    }

    /// The answer is the index of an item, or nothing if Enter was pressed while none matched.
    pub fn press(
        &mut self,
        key: Key,
        binding: &dyn Fn(Key) -> Option<Action>,
        clipboard: &mut Clipboard,
    ) -> Reply<Option<usize>> {
        let before = self.query().to_owned();
        match key.code() {
            _ if key.dismisses() => return Reply::Cancelled,
            _ if key.is_control('p') => self.step(-1),
            _ if key.is_control('n') => self.step(1),
            KeyCode::Enter => return Reply::Answer(self.chosen()),
            KeyCode::Tab if key.unshifted().is_some() => self.step(-1),
            KeyCode::Up => self.step(-1),
            KeyCode::Down | KeyCode::Tab => self.step(1),
            KeyCode::PageUp => self.step(-(ROWS as isize)),
            KeyCode::PageDown => self.step(ROWS as isize),
            _ => drop(self.field.press(key, binding, clipboard)),
        }
        if self.query() != before {
            self.filter();
        }
        Reply::Pending
    }

    pub fn paste(&mut self, text: &str) {
        self.field.paste(text);
        self.filter();
    }

    pub fn mouse(&mut self, event: MouseEvent) -> Reply<Option<usize>> {
        let around = Rect { y: self.list.y.saturating_sub(2), height: self.list.height + 3, ..self.list };
        let cell = Position::new(event.column, event.row);
        match event.kind {
            MouseEventKind::ScrollUp => self.step(-1),
            MouseEventKind::ScrollDown => self.step(1),
            MouseEventKind::Down(MouseButton::Left) if self.list.contains(cell) => {
                if let Some((index, _)) = self.matches.get(self.top + usize::from(cell.y - self.list.y)) {
                    return Reply::Answer(Some(*index));
                }
            }
            MouseEventKind::Down(MouseButton::Left) if !around.contains(cell) => return Reply::Cancelled,
            _ => {}
        }
        Reply::Pending
    }

    /// Gives the cell of the cursor.
    pub fn draw(&mut self, screen: &mut Buffer, theme: &Theme) -> Option<Position> {
        let rows = self.items.len().clamp(1, usize::from(ROWS)) as u16;
        let inside = draw_box(&self.title, WIDTH, rows + 1, screen, theme);
        let first_row = inside.rows().next()?;
        self.list = Rect { y: inside.y + 1, height: inside.height - 1, ..inside };
        self.top =
            self.top.max((self.chosen + 1).saturating_sub(usize::from(self.list.height))).min(self.chosen);
        for (place, row) in (self.top..self.matches.len()).zip(self.list.rows()) {
            self.draw_item(place, row, screen, theme);
        }
        if let Some(row) = self.list.rows().next().filter(|_| self.matches.is_empty()) {
            styled(self.when_empty, Role::Muted, theme).render(row, screen);
        }
        let count = styled(&format!(" {}/{}", self.matches.len(), self.items.len()), Role::Muted, theme);
        let field = Rect {
            x: inside.x + 2,
            width: inside.width.saturating_sub(2 + count.width() as u16),
            ..first_row
        };
        Line::from(count).right_aligned().render(first_row, screen);
        styled("› ", Role::Prompt, theme).render(first_row, screen);
        self.field.draw(field, screen, theme)
    }

    fn draw_item(&self, place: usize, row: Rect, screen: &mut Buffer, theme: &Theme) {
        let (index, found) = &self.matches[place];
        let Item { name: label, description, hint, .. } = &self.items[*index];
        let room = usize::from(row.width).saturating_sub(if hint.is_empty() { 0 } else { hint.width() + 1 });
        let mut spans = found.spans(label, theme.style(Role::Matched));
        if label.width() > room {
            // The end of a path says most, and the start of anything else.
            let (is_path, mut excess) =
                (label.contains('/') && !label.contains(' '), label.width() + 1 - room);
            while excess > 0 && !spans.is_empty() {
                excess =
                    excess.saturating_sub(spans.remove(if is_path { 0 } else { spans.len() - 1 }).width());
            }
            spans.insert(if is_path { 0 } else { spans.len() }, "…".into());
        }
        if !description.is_empty() {
            spans.push(" ".repeat(NAME_WIDTH.saturating_sub(label.width()).max(1)).into());
            spans.push(styled(description, Role::Muted, theme));
        }
        fit(Line::from(spans), room).render(row, screen);
        Line::from(styled(hint, Role::Key, theme)).right_aligned().render(row, screen);
        if place == self.chosen {
            screen.set_style(row, theme.style(Role::Selected));
        }
    }
}
