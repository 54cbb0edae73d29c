//! The text editor: one component for files and for the REPL's input, and a [`Field`] for one-line prompts.
//!
//! An [`Editor`] takes keys, [`Action`]s, pastes and the mouse, and draws itself with the caller's
//! [`Decorations`]. It knows nothing of files or of running programs. Its interface counts lines and
//! columns from 1, as [`Position`] does; inside, places are points that count bytes from 0.

mod action;
mod clipboard;
mod completion;
mod decorations;
mod editing;
mod field;
mod folding;
mod history;
mod indent;
mod motion;
mod paredit;
mod search;
mod text;
mod view;
mod viewport;
mod wrap;

use std::ops::Range;
use std::rc::Rc;

pub use action::Action;
pub(super) use action::actions;
pub use clipboard::Clipboard;
pub use decorations::{Decorations, Highlight, Note, Sign, in_one_line};
pub use field::Field;
pub use search::{Direction, Search};

use super::highlight::Syntax;
use super::key::Key;
use crate::ide::{Buffer, Lines, Point};
use crate::source::Position;
use completion::Completion;
use folding::Folds;
use history::{Edit, History};
use paredit::Pairing;
use text::Text;
use viewport::Viewport;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Has a gutter, and Enter starts a new line.
    File,
    /// Has several lines, and Enter submits.
    Input,
}

/// What came of a key or a click.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    Done,
    /// It means nothing here, as with Up in the first line or Esc without a selection.
    Ignored,
    /// It would have changed a text that is read-only.
    ReadOnly,
    /// Enter in an input or a field. To go on with a new line instead, perform [`Action::BreakLine`].
    Submit,
    /// The caller should call [`Editor::complete`].
    WantsCompletion,
    /// A click in the gutter of this line.
    Gutter(usize),
    /// A click that asks to fold or unfold at this line.
    Fold(usize),
    /// A click that asks for the uses of the name at the cursor.
    WantsUses,
}

/// The cursor and the other end of the selection, which may be the same place.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Selection {
    anchor: Point,
    cursor: Point,
}

impl Selection {
    fn range(self) -> Range<Point> {
        self.anchor.min(self.cursor)..self.anchor.max(self.cursor)
    }

    fn is_empty(self) -> bool {
        self.anchor == self.cursor
    }
}

/// A piece of an editor's text and where it stands.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Excerpt {
    pub text: String,
    pub range: Range<Position>,
}

pub struct Editor {
    kind: Kind,
    content: Buffer<Text>,
    syntax: Rc<Syntax>,
    is_read_only: bool,
    selection: Selection,
    /// The cell of a row that the cursor returns to while it moves up and down through shorter rows.
    goal_column: Option<usize>,
    /// The selection before and after each growth to an enclosing expression.
    expansions: Vec<(Selection, Selection)>,
    history: History,
    /// The edits of the change that is under way.
    edits: Vec<Edit>,
    pairing: Pairing,
    version: u64,

    viewport: Viewport,
    folds: Folds,
    search: Option<Search>,
    completion: Option<Completion>,
}

impl Editor {
    /// An editor with the cursor at the start of `text`, whose lines end in `\n`.
    pub fn new(kind: Kind, text: &str, syntax: Rc<Syntax>) -> Editor {
        Editor {
            kind,
            content: Buffer::new(Text::new(text), syntax.rules().clone()),
            syntax,
            is_read_only: false,
            selection: Selection::default(),
            goal_column: None,
            expansions: Vec::new(),
            history: History::default(),
            edits: Vec::new(),
            pairing: Pairing::default(),
            version: 0,

            viewport: Viewport::default(),
            folds: Folds::default(),
            search: None,
            completion: None,
        }
    }

    #[must_use]
    pub fn read_only(self) -> Editor {
        Editor { is_read_only: true, ..self }
    }

    pub fn is_read_only(&self) -> bool {
        self.is_read_only
    }

    pub fn set_syntax(&mut self, syntax: Rc<Syntax>) {
        self.content.set_rules(syntax.rules().clone());
        self.syntax = syntax;
    }

    fn text(&self) -> &Text {
        self.content.text()
    }

    /// The whole text. This copies it.
    pub fn contents(&self) -> String {
        self.lines().join("\n")
    }

    /// The lines without their ends; at least one.
    pub fn lines(&self) -> &[String] {
        self.text().lines()
    }

    /// A number that grows with every change of the text.
    pub fn version(&self) -> u64 {
        self.version
    }

    /// A number for the text as it is now, which comes back when the text is undone to this state.
    pub fn state(&self) -> u64 {
        self.history.state()
    }

    /// Ends the current step of undo, so that undoing can stop at this state.
    pub fn seal(&mut self) {
        self.history.seal();
    }

    pub fn cursor(&self) -> Position {
        self.text().position(self.selection.cursor)
    }

    /// Moves the cursor as near to `position` as there is text, and brings it into view.
    pub fn go_to(&mut self, position: Position) {
        self.completion = None;
        self.place(self.text().point(position), false);
        self.viewport.reveal_cursor();
    }

    fn excerpt(&self, range: Range<Point>) -> Excerpt {
        Excerpt {
            text: self.text().slice(&range),
            range: self.text().position(range.start)..self.text().position(range.end),
        }
    }

    pub fn has_selection(&self) -> bool {
        !self.selection.is_empty()
    }

    /// Drops the selection, and leaves the cursor at its start.
    pub fn collapse_selection(&mut self) {
        self.place(self.selection.range().start, false);
    }

    pub fn selected(&self) -> Option<Excerpt> {
        self.has_selection().then(|| self.excerpt(self.selection.range()))
    }

    /// The selection, or else the expression that the cursor touches or is inside of.
    pub fn expression_at_cursor(&self) -> Option<Excerpt> {
        self.selected().or_else(|| Some(self.excerpt(self.content.expression_at(self.selection.cursor)?)))
    }

    /// The outermost expression around the cursor.
    pub fn top_level_at_cursor(&self) -> Option<Excerpt> {
        Some(self.excerpt(self.content.top_level_at(self.selection.cursor)?))
    }

    pub fn name_at_cursor(&self) -> Option<String> {
        Some(self.text().slice(&self.content.name_at(self.selection.cursor))).filter(|name| !name.is_empty())
    }

    /// The name of the function whose arguments the cursor is among.
    pub fn call_at_cursor(&self) -> Option<&str> {
        let Range { start, end } = self.content.callee_around(self.selection.cursor)?;
        Some(&self.text().line(start.line)[start.byte..end.byte])
    }

    /// The text between the quotes of a string of one line that the cursor is on.
    pub fn string_at_cursor(&self) -> Option<&str> {
        self.content.string_at(self.selection.cursor)
    }

    /// Where this text defines a name, going by its tokens alone.
    pub fn definition_of(&self, name: &str) -> Option<Position> {
        Some(self.text().position(self.content.definition_of(name, self.selection.cursor)?))
    }

    /// Types a key's character, or performs the action that `binding` gives for the key.
    pub fn press(
        &mut self,
        key: Key,
        binding: &dyn Fn(Key) -> Option<Action>,
        clipboard: &mut Clipboard,
    ) -> Outcome {
        if let Some(character) = key.text() {
            if self.is_read_only {
                return Outcome::ReadOnly;
            }
            self.type_character(character);
            self.filter_completion();
            return Outcome::Done;
        }
        if let Some(action) = binding(key) {
            return self.perform(action, clipboard);
        }
        let Some(motion) = key.unshifted().and_then(binding).filter(|action| action.is_motion()) else {
            return Outcome::Ignored;
        };
        self.completion = None;
        self.travel(motion, true)
    }

    pub fn perform(&mut self, action: Action, clipboard: &mut Clipboard) -> Outcome {
        self.pairing.pass(self.selection.range().start);
        if self.steer_completion(action) {
            return Outcome::Done;
        }
        match action {
            _ if action.is_motion() => return self.travel(action, false),
            _ if action.edits() && self.is_read_only => return Outcome::ReadOnly,
            Action::Enter if self.kind != Kind::File => return Outcome::Submit,
            Action::Complete => return Outcome::WantsCompletion,
            Action::Indent if !self.has_selection() && !self.name_before_cursor().is_empty() => {
                return Outcome::WantsCompletion;
            }
            Action::Cancel if !self.has_selection() => return Outcome::Ignored,
            Action::Cancel => self.place(self.selection.cursor, false),
            Action::SelectAll => self.select(Point::default()..self.text().end()),
            Action::SelectLine => self.select_line(),
            Action::SelectEnclosing => self.select_enclosing(),
            Action::SelectInner => self.select_inner(),
            Action::Copy => drop(self.copy(clipboard)),
            _ => self.edit(action, clipboard),
        }
        self.filter_completion();
        Outcome::Done
    }
}

#[cfg(test)]
mod tests;
