//! A popup that asks for one line of text.

use ratatui::buffer::Buffer;
use ratatui::layout::Position;
use ratatui::widgets::Widget;

use super::{Reply, draw_box, styled, wrap};
use crate::workbench::editor::{Action, Clipboard, Field, Outcome};
use crate::workbench::key::Key;
use crate::workbench::theme::{Role, Theme};

const WIDTH: u16 = 60;

pub struct Prompt {
    title: String,
    field: Field,
    /// The text under the field: a hint at first, and later what was wrong with an answer.
    remark: (String, Role),
}

impl Prompt {
    pub fn new(title: &str, hint: &str, field: Field) -> Prompt {
        Prompt { title: title.into(), field, remark: (hint.into(), Role::Muted) }
    }

    /// Says why the last answer will not do.
    pub fn complain(&mut self, reason: String) {
        self.remark = (reason, Role::Error);
    }

    pub fn press(
        &mut self,
        key: Key,
        binding: &dyn Fn(Key) -> Option<Action>,
        clipboard: &mut Clipboard,
    ) -> Reply<String> {
        if key.dismisses() {
            return Reply::Cancelled;
        }
        match self.field.press(key, binding, clipboard) {
            Outcome::Submit => Reply::Answer(self.field.text().to_owned()),
            _ => Reply::Pending,
        }
    }

    pub fn paste(&mut self, text: &str) {
        self.field.paste(text);
    }

    /// Gives the cell of the cursor.
    pub fn draw(&mut self, screen: &mut Buffer, theme: &Theme) -> Option<Position> {
        let (remark, role) = &self.remark;
        let lines = wrap(remark, usize::from(WIDTH.min(screen.area.width.saturating_sub(4))));
        let inside = draw_box(&self.title, WIDTH, 1 + lines.len().min(6) as u16, screen, theme);
        for (line, row) in lines.iter().zip(inside.rows().skip(1)) {
            styled(line, *role, theme).render(row, screen);
        }
        self.field.draw(inside, screen, theme)
    }
}
