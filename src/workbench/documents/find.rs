//! The bar under the editor that finds and replaces.

use crossterm::event::KeyCode;
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::text::Line;
use ratatui::widgets::Widget;

use super::Documents;
use crate::workbench::editor::{Action, Clipboard, Direction, Editor, Field, Outcome, Search};
use crate::workbench::key::Key;
use crate::workbench::popup::styled;
use crate::workbench::theme::{Role, Theme};

const QUERY: usize = 0;
const REPLACEMENT: usize = 1;
const LABEL_WIDTH: u16 = 9;

/// The fields keep their text while the bar is closed, for finding the next match.
pub(super) struct FindBar {
    fields: [Field; 2],
    /// How many of the fields are shown, and which has the cursor.
    rows: usize,
    focus: usize,
    is_pattern: bool,
    /// The place of the selected match among all, and their count.
    count: (usize, usize),
    /// Where the bar was last drawn.
    area: Rect,
}

impl Default for FindBar {
    fn default() -> FindBar {
        let fields = Default::default();
        FindBar { fields, rows: 0, focus: QUERY, is_pattern: false, count: (0, 0), area: Rect::default() }
    }
}

impl FindBar {
    pub fn is_open(&self) -> bool {
        self.rows > 0
    }

    pub fn close(&mut self) {
        self.rows = 0;
    }

    pub fn height(&self) -> u16 {
        self.rows as u16
    }

    fn text(&self, field: usize) -> &str {
        self.fields[field].text()
    }

    fn search(&self) -> Option<Search> {
        Search::new(self.text(QUERY), self.is_pattern)
    }

    /// A click in the bar chooses a field, and one elsewhere closes it. Says whether it was in the bar.
    pub fn click(&mut self, cell: Position) -> bool {
        let is_inside = self.is_open() && self.area.contains(cell);
        if is_inside {
            self.focus = usize::from(cell.y - self.area.y).min(self.rows - 1);
        } else {
            self.close();
        }
        is_inside
    }

    /// Gives the cell of the cursor.
    pub fn draw(&mut self, area: Rect, screen: &mut Buffer, theme: &Theme) -> Option<Position> {
        self.area = area;
        screen.set_style(area, theme.style(Role::Bar));
        let mut cursor = None;
        for (field, row) in (0..self.rows).zip(area.rows()) {
            let label = [if self.is_pattern { " Pattern" } else { " Find" }, " Replace"][field];
            styled(label, if field == self.focus { Role::Prompt } else { Role::Muted }, theme)
                .render(row, screen);
            let (status, role) = match self.count {
                _ if field == REPLACEMENT || self.text(QUERY).is_empty() => (String::new(), Role::Muted),
                (_, 0) if self.search().is_none() => (" not a pattern ".into(), Role::Error),
                (_, 0) => (" no match ".into(), Role::Warning),
                (place, all) => (format!(" {place} of {all} "), Role::Muted),
            };
            Line::from(styled(&status, role, theme)).right_aligned().render(row, screen);
            let inside = Rect {
                x: row.x + LABEL_WIDTH,
                width: row.width.saturating_sub(LABEL_WIDTH + status.len() as u16),
                ..row
            };
            let cell = self.fields[field].draw(inside, screen, theme);
            cursor = cursor.or(cell.filter(|_| field == self.focus));
        }
        cursor
    }
}

impl Documents {
    /// Whether the find bar is open, and if so whether it replaces too; for the hints.
    pub fn find_bar(&self) -> Option<bool> {
        self.find.is_open().then_some(self.find.rows > 1)
    }

    pub(super) fn open_find_bar(&mut self, replaces: bool) {
        let selected =
            self.active().editor.selected().filter(|code| code.range.start.line == code.range.end.line);
        let find = &mut self.find;
        let was_open = find.is_open();
        if let Some(code) = selected.filter(|_| !was_open) {
            find.fields[QUERY] =
                Field::new(&if find.is_pattern { regex::escape(&code.text) } else { code.text });
        }
        find.rows = 1 + usize::from(replaces);
        find.focus = if replaces && was_open && !find.text(QUERY).is_empty() { REPLACEMENT } else { QUERY };
        for field in &mut find.fields {
            field.select_all();
        }
        self.mark_matches();
    }

    fn mark_matches(&mut self) {
        let search = self.find.search();
        self.editor().set_search(search);
        self.find.count = self.editor().count_matches();
    }

    pub(super) fn search(&mut self, direction: Direction) {
        if self.find.text(QUERY).is_empty() && !self.find.is_open() {
            return self.open_find_bar(false);
        }
        let search = self.find.search();
        self.editor().set_search(search);
        if !self.editor().find(direction) && direction == Direction::Here {
            self.editor().collapse_selection();
        }
        self.find.count = self.editor().count_matches();
        match self.find.count {
            _ if self.find.is_open() => {}
            (_, 0) => self.say(Role::Warning, format!("{} was not found", self.find.text(QUERY))),
            (place, all) => self.say(Role::Muted, format!("Match {place} of {all}")),
        }
    }

    pub(super) fn toggle_pattern(&mut self) {
        self.find.is_pattern ^= true;
        self.find.rows = self.find.rows.max(1);
        self.find.focus = QUERY;
        self.search(Direction::Here);
    }

    /// Lets `replace` use the editor and the replacement, unless the text is read-only.
    fn replace_with(&mut self, replace: impl FnOnce(&mut Editor, &str)) {
        let template = self.find.text(REPLACEMENT).to_owned();
        self.use_editor(|editor| {
            replace(editor, &template);
            if editor.is_read_only() { Outcome::ReadOnly } else { Outcome::Done }
        });
        self.find.count = self.editor().count_matches();
    }

    pub(super) fn replace_all(&mut self) {
        if self.find.rows < 2 {
            return self.open_find_bar(true);
        }
        let mut count = 0;
        self.replace_with(|editor, template| count = editor.replace_all(template));
        if count > 0 {
            self.close_find_bar();
            self.say(
                Role::Success,
                format!("Replaced {count} {}", if count == 1 { "match" } else { "matches" }),
            );
        }
    }

    fn close_find_bar(&mut self) {
        self.find.close();
        self.editor().set_search(None);
    }

    pub(super) fn press_in_find_bar(
        &mut self,
        key: Key,
        binding: &dyn Fn(Key) -> Option<Action>,
        clipboard: &mut Clipboard,
    ) -> bool {
        match key.code() {
            KeyCode::Esc => self.close_find_bar(),
            KeyCode::Tab => self.find.focus = (self.find.focus + 1) % self.find.rows,
            KeyCode::Up => self.search(Direction::Previous),
            KeyCode::Enter if self.find.focus == REPLACEMENT => self.replace_with(Editor::replace_match),
            KeyCode::Enter if self.find.rows > 1 => self.find.focus = REPLACEMENT,
            KeyCode::Enter | KeyCode::Down => self.search(Direction::Next),
            _ => return self.use_field(|field| field.press(key, binding, clipboard)) != Outcome::Ignored,
        }
        true
    }

    pub(super) fn paste_in_find_bar(&mut self, text: &str) {
        self.use_field(|field| field.paste(text));
    }

    fn use_field<T>(&mut self, work: impl FnOnce(&mut Field) -> T) -> T {
        let before = self.find.text(QUERY).to_owned();
        let outcome = work(&mut self.find.fields[self.find.focus]);
        if self.find.text(QUERY) != before {
            self.search(Direction::Here);
        }
        outcome
    }
}
