//! The REPL pane: a transcript, and under it an input that recalls what was entered before.
//!
//! It only holds and shows text. The application decides what an entry means.

mod entry;
mod pretty;
mod transcript;

use std::io;
use std::rc::Rc;

use crossterm::event::{MouseButton, MouseEvent, MouseEventKind};
use ratatui::layout::{Position, Rect};
use ratatui::text::Line;
use ratatui::widgets::Widget;

pub use entry::Entry;
pub use transcript::Transcript;

use super::cells::fit;
use super::editor::{Action, Clipboard, Decorations, Editor, Kind, Outcome};
use super::highlight::Syntax;
use super::key::Key;
use super::list::{Canvas, WHEEL_ROWS};
use super::popup::styled;
use super::store::{Folders, History};
use super::theme::Role;
use crate::source::Location;
use entry::Look;

/// A walk back through the history.
struct Recall {
    /// What was typed before the walk began. Only entries that start with it are recalled.
    draft: String,
    /// The entry that the input shows, and the input's version while it does.
    index: usize,
    version: u64,
}

/// Something in the transcript that a click leads on from.
pub enum Clicked {
    Error(Location),
    /// Output with this mark.
    Output(u64),
}

/// What stands before the input.
pub struct Prompt {
    pub text: String,
    pub role: Role,
    /// What an empty input says.
    pub placeholder: &'static str,
}

pub struct Repl {
    pub transcript: Transcript,
    pub input: Editor,
    syntax: Rc<Syntax>,
    folders: Folders,
    language: &'static str,
    /// It is read when it is first needed, which keeps it out of the way of the first frame.
    history: Option<History>,
    recall: Option<Recall>,
    /// Where the transcript was last drawn.
    area: Rect,
    /// The mark of the output that the mouse went down on, until it moves or lets go.
    pressed: Option<u64>,
}

impl Repl {
    pub fn new(folders: &Folders, language: &'static str) -> Repl {
        let syntax = Syntax::named(language);
        Repl {
            transcript: Transcript::default(),
            input: Editor::new(Kind::Input, "", Rc::clone(&syntax)),
            syntax,
            folders: folders.clone(),
            language,
            history: None,
            recall: None,
            area: Rect::default(),
            pressed: None,
        }
    }

    pub fn language(&self) -> &'static str {
        self.language
    }

    pub fn set_language(&mut self, language: &'static str) {
        (self.language, self.syntax, self.history, self.recall) =
            (language, Syntax::named(language), None, None);
        self.input.set_syntax(self.syntax());
    }

    pub fn syntax(&self) -> Rc<Syntax> {
        Rc::clone(&self.syntax)
    }

    pub fn history(&mut self) -> &mut History {
        self.history.get_or_insert_with(|| History::load(&self.folders, self.language))
    }

    /// Empties the input, and gives what it held.
    pub fn take_input(&mut self) -> String {
        self.recall = None;
        self.transcript.scroll_to_end();
        let empty = Editor::new(Kind::Input, "", self.syntax());
        std::mem::replace(&mut self.input, empty).contents()
    }

    /// Puts an entry into the transcript and the history. It fails if the history cannot be kept on disk.
    pub fn record(&mut self, prompt: &str, entry: &str) -> io::Result<()> {
        let syntax = if entry.starts_with(':') { Syntax::plain() } else { self.syntax() };
        self.transcript.push(Entry::typed(prompt, entry, syntax));
        self.history().add(entry)
    }

    pub fn press(
        &mut self,
        key: Key,
        binding: &dyn Fn(Key) -> Option<Action>,
        clipboard: &mut Clipboard,
    ) -> Outcome {
        self.transcript.scroll_to_end();
        self.recall.take_if(|recall| recall.version != self.input.version());
        // Just after a recall, Up goes on through the history rather than through the entry's lines.
        let walks = self.recall.is_some() && matches!(binding(key), Some(Action::Up | Action::Down));
        let outcome = if walks { Outcome::Ignored } else { self.input.press(key, binding, clipboard) };
        match (outcome, binding(key)) {
            (Outcome::Ignored, Some(action @ (Action::Up | Action::Down))) => self.walk(action == Action::Up),
            _ => self.recall = None,
        }
        outcome
    }

    fn walk(&mut self, is_backwards: bool) {
        let count = self.history().entries().len();
        let (draft, from) = self
            .recall
            .take()
            .map_or_else(|| (self.input.typed_contents(), count), |it| (it.draft, it.index));
        let entries = self.history().entries();
        let fits = |index: &usize| entries[*index].starts_with(&draft) && entries[*index] != draft;
        let index = if is_backwards {
            (0..from).rfind(fits).unwrap_or(from)
        } else {
            (from + 1..count).find(fits).unwrap_or(count)
        };
        if index != from {
            let text = entries.get(index).unwrap_or(&draft).clone();
            self.input.set_text(&text);
        }
        self.recall = (index < count).then(|| Recall { draft, index, version: self.input.version() });
    }

    pub fn scroll_pages(&mut self, pages: isize) {
        self.transcript.scroll(pages * (self.area.height.max(2) as isize - 1));
    }

    /// Output counts as clicked once the button is let go on it, so that a drag leads nowhere.
    pub fn mouse(&mut self, event: MouseEvent) -> Option<Clicked> {
        let pressed = self.pressed.take();
        match event.kind {
            MouseEventKind::ScrollUp => self.transcript.scroll(-WHEEL_ROWS),
            MouseEventKind::ScrollDown => self.transcript.scroll(WHEEL_ROWS),
            MouseEventKind::Down(MouseButton::Left) if event.row < self.area.bottom() => {
                let row = event.row.checked_sub(self.area.y)?.into();
                let column = event.column.saturating_sub(self.area.x).into();
                self.pressed = self.transcript.mark_at(row, column, self.area.width.into());
                return self.transcript.location(row).cloned().map(Clicked::Error);
            }
            MouseEventKind::Up(MouseButton::Left) if pressed.is_some() => {
                return pressed.map(Clicked::Output);
            }
            _ => drop(self.input.mouse(event)),
        }
        None
    }

    /// Draws the output below `horizon` and the input, and gives the cell of the cursor.
    pub fn draw(&mut self, area: Rect, canvas: Canvas, prompt: &Prompt, horizon: u64) -> Option<Position> {
        let Canvas { screen, theme, is_focused } = canvas;
        let wanted = self.input.lines().len().min(usize::from(area.height * 2 / 3).max(1));
        let look = Look { width: area.width.into(), theme, horizon };
        let rows = self.transcript.view(usize::from(area.height).saturating_sub(wanted), &look);
        self.area = Rect { height: rows.len() as u16, ..area };
        for (line, row) in rows.iter().zip(area.rows()) {
            line.render(row, screen);
        }
        let below = Rect { y: self.area.bottom(), height: area.height.min(wanted as u16), ..area };
        let lead = fit(Line::from(styled(&prompt.text, prompt.role, theme)), usize::from(area.width / 2));
        let field =
            Rect { x: below.x + lead.width() as u16, width: below.width - lead.width() as u16, ..below };
        lead.render(below, screen);
        let cursor =
            self.input.draw(field, screen, theme, &Decorations { is_focused, ..Decorations::default() });
        if self.input.lines() == [""] {
            styled(prompt.placeholder, Role::Dimmed, theme).render(field, screen);
        }
        cursor
    }
}
