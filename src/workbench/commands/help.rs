//! The help popup: every command with its keys as they are now, narrowed by whatever one types.

use crossterm::event::{KeyCode, MouseEvent, MouseEventKind};
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::text::Line;
use ratatui::widgets::Widget;

use super::reference::{Entry, Section};
use crate::workbench::editor::{Action, Clipboard, Field};
use crate::workbench::key::Key;
use crate::workbench::list::WHEEL_ROWS;
use crate::workbench::popup::{Reply, draw_box, styled, wrap};
use crate::workbench::theme::{Role, Theme};

const WIDTH: u16 = 120;
const WIDEST_COLUMN: usize = 25;

pub struct Help {
    sections: Vec<Section>,
    field: Field,
    /// The first line in view, and how many are.
    top: usize,
    page: isize,
}

impl Help {
    pub fn new(sections: Vec<Section>) -> Help {
        Help { sections, field: Field::default(), top: 0, page: 1 }
    }

    pub fn press(
        &mut self,
        key: Key,
        binding: &dyn Fn(Key) -> Option<Action>,
        clipboard: &mut Clipboard,
    ) -> Reply<()> {
        match key.code() {
            KeyCode::Esc | KeyCode::Enter => return Reply::Cancelled,
            KeyCode::Up => self.scroll(-1),
            KeyCode::Down => self.scroll(1),
            KeyCode::PageUp => self.scroll(-self.page),
            KeyCode::PageDown => self.scroll(self.page),
            KeyCode::End => self.scroll(isize::MAX),
            _ => {
                self.field.press(key, binding, clipboard);
                self.top = 0;
            }
        }
        Reply::Pending
    }

    pub fn paste(&mut self, text: &str) {
        self.field.paste(text);
    }

    pub fn mouse(&mut self, event: MouseEvent) -> Reply<()> {
        match event.kind {
            MouseEventKind::ScrollUp => self.scroll(-WHEEL_ROWS),
            MouseEventKind::ScrollDown => self.scroll(WHEEL_ROWS),
            MouseEventKind::Down(_) => return Reply::Cancelled,
            _ => {}
        }
        Reply::Pending
    }

    fn scroll(&mut self, lines: isize) {
        self.top = self.top.saturating_add_signed(lines);
    }

    fn lines(&self, width: usize, theme: &Theme) -> Vec<Line<'static>> {
        let query = self.field.text().to_lowercase();
        let mut lines = Vec::new();
        for Section { title, remark, entries } in &self.sections {
            let matches = |entry: &&Entry| {
                let text = format!("{title} :{} {} {}", entry.name, entry.keys.join(" "), entry.description);
                query.split_whitespace().all(|word| text.to_lowercase().contains(word))
            };
            let mut entries = entries.iter().filter(matches).peekable();
            if entries.peek().is_none() {
                continue;
            }
            lines.extend([Line::default(), styled(title, Role::Heading, theme).into()]);
            if query.is_empty() && !remark.is_empty() {
                lines.extend(wrap(remark, width).iter().map(|line| styled(line, Role::Muted, theme).into()));
            }
            lines.extend(entries.flat_map(|entry| entry_lines(entry, width, theme)));
        }
        lines
    }

    /// Gives the cell of the cursor.
    pub fn draw(&mut self, screen: &mut Buffer, theme: &Theme) -> Option<Position> {
        let inside = draw_box("Help", WIDTH, screen.area.height, screen, theme);
        let first_row = inside.rows().next()?;
        let lines = self.lines(usize::from(inside.width), theme);
        let height = usize::from(inside.height - 1);
        (self.top, self.page) =
            (self.top.min(lines.len().saturating_sub(height)), height.max(2) as isize - 1);
        for (line, row) in lines[self.top..].iter().zip(inside.rows().skip(1)) {
            line.render(row, screen);
        }
        styled("› ", Role::Prompt, theme).render(first_row, screen);
        let field = Rect { x: inside.x + 2, width: inside.width.saturating_sub(2), ..first_row };
        let cursor = self.field.draw(field, screen, theme);
        if self.field.text().is_empty() {
            styled("type to search · ↑ ↓ scroll · Esc closes", Role::Dimmed, theme).render(field, screen);
        }
        cursor
    }
}

/// The keys, the name and the description of a command, each wrapped in its column.
fn entry_lines(entry: &Entry, width: usize, theme: &Theme) -> Vec<Line<'static>> {
    let narrow = WIDEST_COLUMN.min(width / 4);
    let columns = [
        (entry.keys.join("  "), narrow.saturating_sub(3), Role::Key),
        (entry.usage.clone().unwrap_or(entry.name.into()), narrow + 1, Role::Muted),
        (entry.description.into(), width.saturating_sub(2 * narrow), Role::Text),
    ];
    let columns = columns.map(|(text, width, role)| (wrap(&text, width.saturating_sub(2)), width, role));
    let height = columns.iter().map(|(lines, ..)| lines.len()).max().unwrap_or(0);
    let line = |row: usize| {
        let cells = columns.iter().map(|(lines, width, role)| {
            styled(&format!("{:width$}", lines.get(row).map_or("", |text| text)), *role, theme)
        });
        ["  ".into()].into_iter().chain(cells).collect()
    };
    (0..height).map(line).collect()
}
