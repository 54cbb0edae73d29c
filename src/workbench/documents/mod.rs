//! The editor pane: tabs of documents, with the files, searches and questions that go with them.
//!
//! It knows no running program. The application feeds it keys, [`FileAction`]s and the mouse, and then
//! carries out its [`Request`]s. It also calls [`Documents::tick`] at the [`Documents::deadline`], and
//! [`Documents::check_disk`] when a file may have changed. While [`Documents::is_asking`], all input is
//! for this pane. There is always a tab, and unsaved text is copied for recovery even when the pane is
//! dropped by a panic.

mod action;
mod asking;
mod disk;
mod document;
mod find;
mod names;
mod navigation;
mod project;
mod upkeep;
mod view;

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::time::Instant;

use crossterm::event::{MouseEvent, MouseEventKind};
use ratatui::layout::Rect;

pub use action::FileAction;
pub use document::Document;

use super::editor::{Action, Clipboard, Direction, Editor, Excerpt, Highlight, Note, Outcome};
use super::key::Key;
use super::store::{Abandoned, Folders, Recovery};
use super::theme::Role;
use crate::ide::Candidate;
use crate::machine::Language;
use crate::source::{Diagnostic, Location, Origin, Position, Source, Span};
use asking::{Popup, Then};
use find::FindBar;

/// What the pane needs to know of the languages, which it calls by their `--lang` names.
pub trait Languages {
    /// The language of a file, if its name tells.
    fn of_path(&self, path: &Path) -> Option<String>;

    /// The extension to propose for a new file, without its dot.
    fn extension(&self, language: &str) -> String;

    /// Errors and warnings, found without running anything.
    fn check(&self, source: &Rc<Source>, language: &str) -> Vec<Diagnostic>;

    /// The names that a source and its libraries define, found without running anything.
    fn names(&self, source: &Rc<Source>, language: &str) -> Vec<Candidate>;

    fn named(&self, language: &str) -> Option<&'static dyn Language>;

    /// The file that a source includes by a name, as it is on disk.
    fn find_library(&self, language: &dyn Language, including: &Source, name: &str) -> Option<Rc<Source>>;
}

/// Something that the pane asks of the application, or tells it.
#[derive(Clone, Debug)]
pub enum Request {
    /// Show this in the status line.
    Say(Role, String),
    /// A file was opened, or a text was saved under a new name.
    Opened(PathBuf),
    Saved(PathBuf),
    /// The text that this source holds was saved under the name of the active document.
    Renamed(Rc<Source>),
    /// Lines have moved in the document at this index of [`Documents::all`].
    LinesMoved(usize),
    /// The gutter of this line of the active document was clicked.
    ToggleBreakpoint(usize),
    /// Evaluate this code of the active document, and call [`Documents::show_result`].
    Evaluate(Location),
    /// Call [`Documents::complete`] with the names that the program knows, passing this on.
    Complete {
        was_asked_for: bool,
    },
    /// Call [`Documents::go_to_definition`] with the place where the program defined this name.
    FindDefinition(String),
    /// Call [`Documents::go_to`] with the start of the library that the active document means by this name.
    FindLibrary(String),
    /// Nothing is left to save.
    Quit,
}

pub struct Documents {
    tabs: Vec<Document>,
    active: usize,
    next_number: usize,
    /// The folder in which the picker looks and relative paths start.
    root: PathBuf,
    languages: Box<dyn Languages>,
    first_language: String,
    requests: Vec<Request>,
    popup: Option<Popup>,
    find: FindBar,
    highlights_uses: bool,
    /// Where jumps started, by the number of the document; the last is the latest.
    jumps: Vec<(usize, Position)>,
    recovery: Recovery,
    /// The texts that are yet to be offered for recovery; the last comes next.
    abandoned: Vec<Abandoned>,
    /// When to look for faults, and when to copy unsaved text.
    check_at: Option<Instant>,
    copy_at: Option<Instant>,
    /// Where each tab's title was last drawn, by the number of its document.
    titles: Vec<(Rect, usize)>,
}

impl Documents {
    /// A pane with one empty tab in `language`, which gives way to the first text that is opened.
    pub fn new(root: &Path, language: &str, languages: Box<dyn Languages>, folders: &Folders) -> Documents {
        Documents {
            tabs: vec![Document::new(0, disk::UNTITLED.into(), Origin::Snippet, language, "")],
            active: 0,
            next_number: 1,
            root: super::store::real_path(root),
            languages,
            first_language: language.into(),
            requests: Vec::new(),
            popup: None,
            find: FindBar::default(),
            highlights_uses: true,
            jumps: Vec::new(),
            recovery: Recovery::new(folders),
            abandoned: Vec::new(),
            check_at: None,
            copy_at: None,
            titles: Vec::new(),
        }
    }

    pub fn active(&self) -> &Document {
        &self.tabs[self.active]
    }

    pub fn all(&self) -> &[Document] {
        &self.tabs
    }

    fn document(&mut self) -> &mut Document {
        &mut self.tabs[self.active]
    }

    fn editor(&mut self) -> &mut Editor {
        &mut self.document().editor
    }

    /// What the pane has asked for since the last call, in order.
    pub fn take_requests(&mut self) -> Vec<Request> {
        std::mem::take(&mut self.requests)
    }

    fn say(&mut self, role: Role, message: impl Into<String>) {
        self.requests.push(Request::Say(role, message.into()));
    }

    /// Whether a popup of this pane is waiting for an answer.
    pub fn is_asking(&self) -> bool {
        self.popup.is_some()
    }

    /// Gives a key to the popup, the find bar or the editor, and says whether it meant anything there.
    pub fn press(
        &mut self,
        key: Key,
        binding: &dyn Fn(Key) -> Option<Action>,
        clipboard: &mut Clipboard,
    ) -> bool {
        if self.is_asking() {
            self.press_in_popup(key, binding, clipboard);
            return true;
        }
        if self.find.is_open() {
            return self.press_in_find_bar(key, binding, clipboard);
        }
        let is_used = self.use_editor(|editor| editor.press(key, binding, clipboard));
        if key.text().is_some() && self.editor().invites_suggestions() {
            self.requests.push(Request::Complete { was_asked_for: false });
        }
        if !is_used && binding(key) == Some(Action::Cancel) {
            self.editor().set_search(None);
            self.document().evaluation = None;
        }
        is_used
    }

    /// See [`Editor::set_structural`].
    pub fn set_structural(&mut self, is_on: bool) {
        self.editor().set_structural(is_on);
    }

    /// Performs an editing action that was chosen without a key.
    pub fn edit(&mut self, action: Action, clipboard: &mut Clipboard) {
        self.use_editor(|editor| editor.perform(action, clipboard));
    }

    pub fn paste(&mut self, text: &str) {
        match &mut self.popup {
            Some(popup) => popup.paste(text),
            None if self.find.is_open() => self.paste_in_find_bar(text),
            None => drop(self.use_editor(|editor| editor.paste(text))),
        }
    }

    /// Takes an event over the tabs or the pane, a drag that started there, or any event while asking.
    pub fn mouse(&mut self, event: MouseEvent) {
        let (cell, is_press) =
            ((event.column, event.row).into(), matches!(event.kind, MouseEventKind::Down(_)));
        if self.is_asking() {
            self.mouse_in_popup(event);
        } else if let Some(&(_, number)) =
            self.titles.iter().find(|(title, _)| is_press && title.contains(cell))
        {
            self.activate_number(number);
        } else if !(is_press
            && (self.find.click(cell) || self.titles.iter().any(|(title, _)| title.y == event.row)))
        {
            self.use_editor(|editor| editor.mouse(event));
        }
    }

    /// Lets `work` use the active editor, and sees to what follows from that.
    fn use_editor(&mut self, work: impl FnOnce(&mut Editor) -> Outcome) -> bool {
        let (version, from) = (self.editor().version(), self.editor().cursor());
        let outcome = work(self.editor());
        let cursor = self.editor().cursor();
        if self.editor().version() != version {
            self.note_edit(self.active);
            self.document().typed_line = Some(cursor.line);
        } else if cursor != from {
            self.document().typed_line = None;
            self.explain_problem_at_cursor();
        }
        match outcome {
            Outcome::ReadOnly => self.say(Role::Warning, format!("{} is read-only", self.title(self.active))),
            Outcome::WantsCompletion => self.requests.push(Request::Complete { was_asked_for: true }),
            Outcome::Gutter(line) => self.requests.push(Request::ToggleBreakpoint(line)),
            Outcome::Fold(line) => self.toggle_fold(line),
            Outcome::WantsUses => self.list_uses(),
            Outcome::Done | Outcome::Ignored | Outcome::Submit => {}
        }
        outcome != Outcome::Ignored
    }

    pub fn perform(&mut self, action: FileAction) {
        let count = self.tabs.len();
        match action {
            FileAction::Open => self.ask_for_file(),
            FileAction::New => self.open_untitled(),
            FileAction::Save => self.save(Then::Stay),
            FileAction::SaveAs => self.ask_for_name(Then::Stay),
            FileAction::SaveAll => self.go_on(Then::SaveRest),
            FileAction::Revert => self.revert(),
            FileAction::Close => self.ask_to_close(),
            FileAction::NextTab => self.activate((self.active + 1) % count),
            FileAction::PreviousTab => self.activate((self.active + count - 1) % count),
            FileAction::Find => self.open_find_bar(false),
            FileAction::Replace => self.open_find_bar(true),
            FileAction::FindNext => self.search(Direction::Next),
            FileAction::FindPrevious => self.search(Direction::Previous),
            FileAction::ReplaceAll => self.replace_all(),
            FileAction::TogglePattern => self.toggle_pattern(),
            FileAction::GoToLine => self.ask_for_line(),
            FileAction::GoToDefinition => self.find_definition(),
            FileAction::GoBack => self.go_back(),
            FileAction::HighlightUses => self.toggle_use_highlights(),
            FileAction::ListUses => self.list_uses(),
            FileAction::Rename => self.ask_for_new_name(),
            FileAction::PickDefinition => self.pick_definition(),
            FileAction::SearchProject => self.ask_for_project_search(),
            FileAction::Fold => self.toggle_fold(self.active().editor.cursor().line),
            FileAction::FoldAll => self.toggle_all_folds(),
            FileAction::NextProblem => self.go_to_next_problem(),
            FileAction::Evaluate => self.evaluate(self.active().editor.expression_at_cursor()),
            FileAction::EvaluateOutermost => self.evaluate(self.active().editor.top_level_at_cursor()),
        }
    }

    /// Answers [`Request::Complete`].
    pub fn complete(&mut self, mut candidates: Vec<Candidate>, was_asked_for: bool) {
        candidates.splice(0..0, self.active().names.iter().cloned());
        if !was_asked_for {
            self.editor().suggest(candidates);
        } else if !self
            .use_editor(|editor| if editor.complete(candidates) { Outcome::Done } else { Outcome::Ignored })
        {
            self.say(Role::Muted, format!("No name is like {}", self.active().editor.name_before_cursor()));
        }
    }

    fn evaluate(&mut self, code: Option<Excerpt>) {
        let Some(Excerpt { range, .. }) = code else {
            return self.say(Role::Muted, "There is no expression at the cursor");
        };
        let (source, Range { start, end }) = (self.active().source(), range.clone());
        let span = Span { start: source.offset(start), end: source.offset(end) };
        self.clear_result();
        self.document().evaluation = Some((Highlight { range, role: Role::Before }, None));
        self.requests.push(Request::Evaluate(Location::new(&source, span)));
    }

    /// Answers [`Request::Evaluate`] with a written value or the text of an error. Without an
    /// evaluation that is still waiting for its result, it does nothing.
    pub fn show_result(&mut self, result: Result<&str, &str>) {
        let evaluations = self.tabs.iter_mut().filter_map(|document| document.evaluation.as_mut());
        for (highlight, note) in evaluations.filter(|(_, note)| note.is_none()) {
            let (text, role, code_role) = match result {
                Ok(value) => (format!("⇒ {value}"), Role::InlineValue, Role::After),
                Err(message) => (format!("✗ {message}"), Role::Error, Role::Failed),
            };
            highlight.role = code_role;
            *note =
                Some(Note { line: highlight.range.end.line, text, role, insists: true, values: Vec::new() });
        }
    }

    /// Takes the last evaluation off the screen, as when a run starts.
    pub fn clear_result(&mut self) {
        self.tabs.iter_mut().for_each(|document| document.evaluation = None);
    }
}

#[cfg(test)]
mod tests;
