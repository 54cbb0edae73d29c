//! The inspector pane: a language's own views, the scopes of the selected frame, and the libraries.
//!
//! They form one list in that order. The debugger makes the rows of the scopes; this pane chooses
//! among them, and lets the user filter them or edit one. A second view shows the same as a picture.

mod draw;
mod groups;
mod picture;
mod sampler;
mod tabs;
mod views;

use crossterm::event::{KeyCode, MouseEvent};
use ratatui::layout::Rect;
use ratatui::text::Line;
use rustc_hash::FxHashSet;

use super::commands::InspectorAction;
use super::editor::{Action, Clipboard, Field, Outcome};
use super::highlight::Syntax;
use super::key::Key;
use super::list::Cursor;
use crate::debugger::{self, Debugger, Row, RowKind, State, Variable};
use crate::session::{Request, Session, entry_source};
use crate::source::{Location, Span};
use picture::PictureView;
use sampler::Sampler;
pub use tabs::TABS_WIDTH;
use tabs::Tab;

/// A field that has the keys.
enum Typing {
    Filter,
    /// A new value for a row.
    Value(Box<Row>, Field),
}

/// What the pane leaves to the application.
pub enum Wish {
    Show(Location),
    FindDefinition(String),
    /// Take this as an entry of the REPL.
    Enter(String),
    Say(&'static str),
}

#[derive(Default)]
pub struct InspectorPane {
    tree: debugger::Inspector,
    /// The names of the libraries whose definitions are shown.
    unfolded: FxHashSet<String>,
    /// The rows as the debugger orders them and as they are shown, and the revision that they are from.
    variables: Vec<Row>,
    rows: Vec<Row>,
    revision: Option<u64>,
    /// A run has begun and not stopped yet; once it has, the revision of that stop.
    is_first_stop: bool,
    unmarked: Option<u64>,
    sampler: Sampler,
    views: Vec<Line<'static>>,
    cursor: Cursor,
    filter: Field,
    typing: Option<Typing>,
    picture: PictureView,
    /// The open view, and where the name of each was last drawn.
    tab: Tab,
    tabs: Vec<(Rect, Tab)>,
}

/// Whether the program is between two stops. The rows are then dimmed, until a sample of the globals replaces them.
fn is_moving(debugger: &Debugger) -> bool {
    debugger.pause().is_none() && matches!(debugger.state(), State::Running | State::Blocked)
}

impl InspectorPane {
    fn length(&self) -> usize {
        self.views.len() + self.rows.len()
    }

    fn chosen_row(&self) -> Option<(usize, &Row)> {
        let index = self.cursor.chosen().checked_sub(self.views.len())?;
        Some((index, self.rows.get(index)?))
    }

    /// The variable in the chosen row, or the part of a value. A part is named with what holds it, as in `pair › 0`.
    pub fn chosen_variable(&self) -> Option<Variable> {
        let is_value = |row: &&Row| matches!(row.kind, RowKind::Variable | RowKind::Part);
        let (index, row) = self.chosen_row().filter(|(_, row)| is_value(row))?;
        let mut variable = row.variable.clone();
        let holder = self.rows[..index].iter().filter(is_value).rfind(|above| above.indent < row.indent);
        if let (Variable::Row { label, .. }, Some(holder), RowKind::Part) = (&mut variable, holder, &row.kind)
        {
            *label = format!("{} › {label}", holder.label);
        }
        Some(variable)
    }

    /// Chooses the row under a press of the mouse, and says whether there is one.
    pub fn point_at(&mut self, press: MouseEvent) -> bool {
        self.cursor.mouse(press, self.length())
    }

    /// Notes that a run has begun. At its first stop everything is new, so nothing is worth marking.
    pub fn begin_run(&mut self) {
        self.is_first_stop = true;
        self.picture.forget();
    }

    /// Brings the rows up to date. Call it after each slice of a running program.
    pub fn refresh(&mut self, debugger: &Debugger) {
        let is_due = if is_moving(debugger) {
            self.sampler.is_due(debugger, self.variables.len())
        } else {
            self.sampler = Sampler::default();
            self.revision != Some(debugger.revision())
        };
        if is_due {
            self.rebuild(debugger);
        }
    }

    /// Makes the rows anew, and keeps the cursor at the top or on the nearest row with the same name.
    fn rebuild(&mut self, debugger: &Debugger) {
        if is_moving(debugger) {
            self.revision = None;
            self.sampler.note_sample(debugger);
            self.variables = self.tree.sample_globals(debugger);
        } else {
            self.revision = Some(debugger.revision());
            if std::mem::take(&mut self.is_first_stop) {
                self.unmarked = self.revision;
            }
            self.variables = self.tree.rows(debugger).to_vec();
        }
        for row in &mut self.variables {
            row.is_changed &= !row.is_function && self.unmarked != self.revision;
        }
        let chosen = self.chosen_row().map(|(index, row)| (index, row.label.clone(), row.indent));
        self.rows =
            groups::arrange(&self.variables, debugger, &self.unfolded, !self.filter.text().is_empty());
        if let Some((old @ 1.., label, indent)) = chosen {
            let same =
                self.rows.iter().enumerate().filter(|(_, row)| row.label == label && row.indent == indent);
            let index = same.map(|(index, _)| index).min_by_key(|index| index.abs_diff(old));
            self.cursor.follow(self.views.len() + index.unwrap_or(old));
        }
    }

    /// The rows of the scopes in the debugger's order, with all that the libraries defined.
    pub fn variables(&self) -> &[Row] {
        &self.variables
    }

    pub fn is_typing(&self) -> bool {
        self.typing.is_some()
    }

    /// Leaves a field as it is, as when the focus goes elsewhere.
    pub fn stop_typing(&mut self) {
        self.typing = None;
    }

    fn apply_filter(&mut self, debugger: &Debugger) {
        self.tree.set_filter(self.filter.text());
        self.rebuild(debugger);
        let first = self.rows.iter().position(|row| row.kind == RowKind::Variable);
        self.cursor.choose(self.views.len() + first.unwrap_or(0));
    }

    /// Says whether the key meant anything here.
    pub fn press(
        &mut self,
        key: Key,
        binding: &dyn Fn(Key) -> Option<Action>,
        clipboard: &mut Clipboard,
        session: &mut Session,
    ) -> bool {
        if self.shows_picture() {
            return binding(key).is_some_and(|action| self.picture.travel(action));
        }
        let (length, old_filter) = (self.length(), self.filter.text().to_owned());
        match (&mut self.typing, key.code()) {
            (Some(Typing::Value(..)), KeyCode::Esc) => self.typing = None,
            (None, KeyCode::Esc) if self.filter.text().is_empty() => return false,
            (_, KeyCode::Esc) => {
                self.filter = Field::default();
                self.typing = None;
            }
            (Some(Typing::Value(row, field)), _) => {
                if field.press(key, binding, clipboard) == Outcome::Submit {
                    session.request(Request::Set {
                        variable: row.variable.clone(),
                        code: entry_source(field.text()),
                    });
                    self.typing = None;
                }
            }
            (Some(Typing::Filter), KeyCode::Enter) => {
                self.filter.deselect();
                self.typing = None;
            }
            (None, _) | (Some(Typing::Filter), KeyCode::Up | KeyCode::Down) => {
                return binding(key).is_some_and(|action| self.cursor.travel(action, length));
            }
            (Some(Typing::Filter), _) => drop(self.filter.press(key, binding, clipboard)),
        }
        if self.filter.text() != old_filter {
            self.apply_filter(session.debugger());
        }
        true
    }

    pub fn paste(&mut self, text: &str, debugger: &Debugger) {
        match &mut self.typing {
            Some(Typing::Value(_, field)) => field.paste(text),
            Some(Typing::Filter) => {
                self.filter.paste(text);
                self.apply_filter(debugger);
            }
            None => {}
        }
    }

    /// A click chooses a row and unfolds it. On a plain value, a second click edits it.
    pub fn mouse(&mut self, event: MouseEvent, session: &mut Session) -> Option<Wish> {
        if self.shows_picture() {
            self.picture.mouse(event);
            return None;
        }
        let before = self.cursor.chosen();
        if !self.cursor.mouse(event, self.length()) {
            return None;
        }
        self.typing = None;
        let is_plain = self.chosen_row().is_some_and(|(_, row)| row.is_open.is_none());
        (!is_plain || self.cursor.chosen() == before)
            .then(|| self.perform(InspectorAction::Toggle, session))?
    }

    pub fn perform(&mut self, action: InspectorAction, session: &mut Session) -> Option<Wish> {
        use InspectorAction::*;
        match (action, self.tab) {
            (SwitchView, Tab::Variables) => self.open(Tab::Picture),
            (SwitchView, Tab::Picture) => self.open(Tab::Variables),
            (Filter, _) => {
                self.open(Tab::Variables);
                self.filter.select_all();
                self.typing = Some(Typing::Filter);
            }
            (Fold, Tab::Picture) => drop(self.picture.travel(Action::Left)),
            (Unfold, Tab::Picture) => drop(self.picture.travel(Action::Right)),
            (_, Tab::Picture) => return Some(Wish::Say("That works on a row of the variables")),
            (_, Tab::Variables) => return self.perform_on_row(action, session),
        }
        None
    }

    fn perform_on_row(&mut self, action: InspectorAction, session: &mut Session) -> Option<Wish> {
        use InspectorAction::*;
        let (index, row) = self.chosen_row().map(|(index, row)| (index, row.clone()))?;
        match (action, row.is_open) {
            (Toggle, Some(_)) | (Unfold, Some(false)) | (Fold, Some(true)) => {
                match groups::library_of(&row) {
                    Some(name) if self.unfolded.remove(name) => {}
                    Some(name) => drop(self.unfolded.insert(name.into())),
                    None => self.tree.toggle(&row),
                }
                self.rebuild(session.debugger());
            }
            (Unfold, Some(true)) => drop(self.cursor.travel(Action::Down, self.length())),
            (Fold, _) => {
                let parent = self.rows[..index].iter().rposition(|above| above.indent < row.indent)?;
                self.cursor.choose(self.views.len() + parent);
            }
            (Unfold | Filter | SwitchView, _) => {}
            (Edit, _)
                if let Some(library) =
                    groups::library_of(&row).and_then(|name| groups::status(session.debugger(), name)) =>
            {
                return Some(Wish::Show(Location::new(&library.source, Span::default())));
            }
            (Toggle, _) if row.is_function && row.kind == RowKind::Variable => {
                return Some(Wish::FindDefinition(row.label));
            }
            _ if !matches!(row.kind, RowKind::Variable | RowKind::Part) => {
                return Some(Wish::Say("Choose a variable first"));
            }
            (Toggle | Edit, _) if !row.is_editable => return Some(Wish::Say("This value cannot be changed")),
            (Toggle | Edit, _) => self.edit(row, session.debugger()),
            (Origin, _) => session.request(Request::Origin(row.variable)),
            (StopOn | Watch | Print, _) if row.kind == RowKind::Part || row.is_hidden => {
                return Some(Wish::Say(
                    "That takes a variable that the frame can name; the REPL takes any expression",
                ));
            }
            (StopOn, _) => session.request(Request::StopOn(row.label)),
            (Print, _) => return Some(Wish::Enter(row.label)),
            (Watch, _) => session.request(Request::Watch(row.label)),
        }
        None
    }

    /// The field starts with the old value selected, unless the row shows only the start of it.
    fn edit(&mut self, row: Row, debugger: &Debugger) {
        let old = if row.value.contains(['…', '\n']) { "" } else { &row.value };
        let field = Field::suggesting(old).with_syntax(Syntax::named(debugger.language().profile().name));
        self.cursor.choose(self.cursor.chosen());
        self.typing = Some(Typing::Value(Box::new(row), field));
    }
}
