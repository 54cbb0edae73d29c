//! A field of one line, for prompts, searches and values.
//!
//! Its text, selection and undo are tui-textarea's, which counts characters. This module gives it the
//! workbench's keys, moves it by whole clusters, and draws it by cells.

use std::ops::Range;
use std::rc::Rc;

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use tui_textarea::{CursorMove, TextArea};
use unicode_segmentation::UnicodeSegmentation;

use super::motion::word_length;
use super::{Action, Clipboard, Outcome};
use crate::ide::{State, at_column, column_of};
use crate::source::unify_line_ends;
use crate::workbench::highlight::Syntax;
use crate::workbench::key::Key;
use crate::workbench::theme::{Role, Theme};

/// The farthest column that tui-textarea's cursor can jump to. Text beyond it is not taken.
const MOST_CHARACTERS: usize = u16::MAX as usize;

#[derive(Default)]
pub struct Field {
    area: Box<TextArea<'static>>,
    syntax: Option<Rc<Syntax>>,
    /// The first column in view.
    left: usize,
}

impl Field {
    /// A field whose text is there to be continued: the cursor is at its end.
    pub fn new(text: &str) -> Field {
        let mut area = TextArea::from([one_line(text).chars().take(MOST_CHARACTERS).collect::<String>()]);
        area.move_cursor(CursorMove::End);
        Field { area: Box::new(area), ..Field::default() }
    }

    /// A field whose text is a suggestion: it is selected, so that typing replaces it.
    pub fn suggesting(text: &str) -> Field {
        let mut field = Field::new(text);
        field.select_all();
        field
    }

    #[must_use]
    pub fn with_syntax(self, syntax: Rc<Syntax>) -> Field {
        Field { syntax: Some(syntax), ..self }
    }

    pub fn text(&self) -> &str {
        &self.area.lines()[0]
    }

    pub fn select_all(&mut self) {
        self.area.select_all();
    }

    pub fn deselect(&mut self) {
        self.area.cancel_selection();
    }

    fn byte_of(&self, column: usize) -> usize {
        self.text().char_indices().nth(column).map_or(self.text().len(), |(byte, _)| byte)
    }

    /// In bytes, as is the selection.
    fn cursor(&self) -> usize {
        self.byte_of(self.area.cursor().1)
    }

    fn selection(&self) -> Option<Range<usize>> {
        let ((_, start), (_, end)) = self.area.selection_range()?;
        (start != end).then(|| self.byte_of(start)..self.byte_of(end))
    }

    /// Replaces the selection. Line ends become spaces.
    pub fn paste(&mut self, text: &str) {
        let selected = self.selection().map_or(0, |range| self.text()[range].chars().count());
        let room = MOST_CHARACTERS - (self.text().chars().count() - selected);
        self.area.insert_str(one_line(text).chars().take(room).collect::<String>());
    }

    /// Types a key's character, or performs the action that `binding` gives for the key.
    pub fn press(
        &mut self,
        key: Key,
        binding: &dyn Fn(Key) -> Option<Action>,
        clipboard: &mut Clipboard,
    ) -> Outcome {
        if let Some(character) = key.text() {
            self.paste(character.encode_utf8(&mut [0; 4]));
            return Outcome::Done;
        }
        match (binding(key), key.unshifted().and_then(binding)) {
            (Some(action), _) => self.perform(action, clipboard),
            (None, Some(motion)) => self.travel(motion, true),
            (None, None) => Outcome::Ignored,
        }
    }

    fn perform(&mut self, action: Action, clipboard: &mut Clipboard) -> Outcome {
        match action {
            Action::Enter => return Outcome::Submit,
            Action::SelectAll | Action::SelectLine => self.select_all(),
            Action::Copy | Action::Cut => {
                let range = self.selection().unwrap_or(0..self.text().len());
                if !range.is_empty() {
                    clipboard.set(self.text()[range].to_owned());
                }
                if action == Action::Cut {
                    if self.selection().is_none() {
                        self.select_all();
                    }
                    self.area.cut();
                }
            }
            Action::Paste => self.paste(&clipboard.text),
            Action::Undo => drop(self.area.undo()),
            Action::Redo => drop(self.area.redo()),
            Action::DeleteLeft => self.delete(Action::Left),
            Action::DeleteRight => self.delete(Action::Right),
            Action::DeleteWordLeft => self.delete(Action::WordLeft),
            Action::DeleteWordRight => self.delete(Action::WordRight),
            Action::DeleteToStart => self.delete(Action::LineStart),
            Action::DeleteToEnd => self.delete(Action::LineEnd),
            _ => return self.travel(action, false),
        }
        Outcome::Done
    }

    /// Deletes the selection, or else as far as a motion goes.
    fn delete(&mut self, motion: Action) {
        if self.selection().is_none() {
            self.travel(motion, true);
        }
        self.area.cut();
    }

    fn travel(&mut self, motion: Action, extend: bool) -> Outcome {
        let cursor = self.cursor();
        let (before, after) = self.text().split_at(cursor);
        let target = match (motion, self.selection().filter(|_| !extend)) {
            (Action::Left, Some(selection)) => selection.start,
            (Action::Right, Some(selection)) => selection.end,
            (Action::Left, None) => cursor - before.graphemes(true).next_back().map_or(0, str::len),
            (Action::Right, None) => cursor + after.graphemes(true).next().map_or(0, str::len),
            (Action::WordLeft | Action::ExpressionLeft, _) => {
                cursor - word_length(before.graphemes(true).rev())
            }
            (Action::WordRight | Action::ExpressionRight, _) => cursor + word_length(after.graphemes(true)),
            (Action::LineStart | Action::TextStart, _) => 0,
            (Action::LineEnd | Action::TextEnd, _) => self.text().len(),
            _ => return Outcome::Ignored,
        };
        let column = self.text()[..target].chars().count() as u16;
        if !extend || !self.area.is_selecting() {
            self.area.start_selection();
        }
        self.area.move_cursor(CursorMove::Jump(0, column));
        if !extend {
            self.deselect();
        }
        Outcome::Done
    }

    /// Draws the field in the first row of an area, and gives the cell of the cursor.
    pub fn draw(&mut self, area: Rect, screen: &mut Buffer, theme: &Theme) -> Option<Position> {
        let area = Some(area.intersection(screen.area)).filter(|area| !area.is_empty())?;
        let width = usize::from(area.width);
        let cursor = column_of(self.text(), self.cursor());
        let end = column_of(self.text(), self.text().len());
        let last_useful = (end + 1).saturating_sub(width);
        self.left = self.left.min(last_useful).clamp((cursor + 1).saturating_sub(width), cursor);
        let (text, selection) = (self.text(), self.selection().unwrap_or_default());
        let roles =
            self.syntax.as_ref().map(|syntax| syntax.roles(text, State::default())).unwrap_or_default();
        let mut cluster = at_column(text, self.left);
        while !cluster.text.is_empty() && cluster.column + cluster.width() <= self.left + width {
            let mut style = theme.style(roles.get(cluster.byte).copied().unwrap_or(Role::Text));
            if selection.contains(&cluster.byte) {
                style = style.patch(theme.style(Role::Selection));
            }
            // A wide character that the left edge cuts is left out.
            if let Some(offset) = cluster.column.checked_sub(self.left) {
                screen.set_string(area.x + offset as u16, area.y, cluster.symbol(), style);
            }
            cluster = cluster.next(text);
        }
        let cursor = Position::new(area.x + (cursor - self.left) as u16, area.y);
        let edges = [(self.left > 0, area.x, "‹"), (!cluster.text.is_empty(), area.right() - 1, "›")];
        for (_, x, mark) in edges.into_iter().filter(|&(has_more, x, _)| has_more && x != cursor.x) {
            screen.set_string(x, area.y, mark, theme.style(Role::Muted));
        }
        Some(cursor)
    }
}

fn one_line(text: &str) -> String {
    unify_line_ends(text.replace('\0', "\u{fffd}")).trim_end_matches('\n').replace('\n', " ")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::workbench::commands::Keymap;
    use crate::workbench::theme::Colours;

    #[test]
    fn a_suggestion_is_replaced_by_typing_and_kept_by_moving() {
        let keymap = Keymap::new(&Default::default());
        for (keys, expected) in [
            ("", "old.stp"),
            ("new.scm", "new.scm"),
            ("<Backspace>", ""),
            ("<Right>x", "old.stpx"),
            ("<Left>a/", "a/old.stp"),
            ("<End><Ctrl+W>scm", "old.scm"),
            ("<Home><Ctrl+Shift+Right>new", "new.stp"),
            ("<Ctrl+X><Ctrl+V><Ctrl+V>", "old.stpold.stp"),
            ("<Delete><Ctrl+Z>", "old.stp"),
            ("ae\u{301}b<Left><Backspace>", "ab"),
            ("<End><Alt+Enter><Tab><Delete>x", "old.stpx"),
        ] {
            let (mut field, mut clipboard) = (Field::suggesting("old.stp"), Clipboard::default());
            for key in Key::script(keys) {
                field.press(key, &|key| keymap.action(key), &mut clipboard);
            }
            assert_eq!(field.text(), expected, "{keys}");
        }
    }

    #[test]
    fn a_paste_stays_on_one_line_of_limited_length() {
        let mut field = Field::new("a");
        field.paste("b\r\nc\n");
        assert_eq!(field.text(), "ab c");
        field.paste(&"x".repeat(2 * MOST_CHARACTERS));
        assert_eq!(field.text().len(), MOST_CHARACTERS);
    }

    #[test]
    fn random_use_keeps_the_cursor_in_the_field() {
        let (mut random, theme) = (fastrand::Rng::with_seed(1), Theme::standard(Colours::None));
        let (mut field, mut clipboard) =
            (Field::suggesting("ab").with_syntax(Syntax::named("stp")), Clipboard::default());
        for _ in 0..5000 {
            let action = Action::ALL[random.usize(..Action::ALL.len())];
            match random.u8(..4) {
                0 => field.paste(random.choice(["a b", "日本", "\u{301}", "\t", "\x1b", "\n", ""]).unwrap()),
                1 => drop(field.travel(action, true)),
                _ => drop(field.perform(action, &mut clipboard)),
            }
            let mut screen = Buffer::empty(Rect::new(0, 0, random.u16(1..12), 1));
            let cursor = field.draw(screen.area, &mut screen, &theme);
            assert!(cursor.is_some_and(|cell| screen.area.contains(cell)));
            assert!(screen.content.iter().all(|cell| !cell.symbol().contains(char::is_control)));
        }
    }
}
