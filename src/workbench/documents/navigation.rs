//! Going to tabs and to places: those of a running program, definitions, faults, and back again.

use std::rc::Rc;
use std::time::Instant;

use super::{Document, Documents, Request};
use crate::source::{Location, Position, Severity, Source};
use crate::workbench::editor::{Editor, Kind, in_one_line};
use crate::workbench::highlight::Syntax;
use crate::workbench::theme::Role;

const MOST_JUMPS: usize = 100;

impl Documents {
    pub(super) fn activate(&mut self, index: usize) {
        if index != self.active {
            self.find.close();
        }
        self.active = index.min(self.tabs.len() - 1);
        self.check_at.get_or_insert_with(Instant::now);
    }

    /// Shows the document with a number, and says whether it is still open.
    pub(super) fn activate_number(&mut self, number: usize) -> bool {
        let index = self.tabs.iter().position(|document| document.number == number);
        index.inspect(|&index| self.activate(index)).is_some()
    }

    /// Puts the cursor on a place of a program in `language`, so that the active document
    /// [holds](super::Document::holds) its source. Code whose file has changed since, or that has no
    /// file, is shown in a read-only tab, of which there is at most one.
    pub fn show(&mut self, place: &Location, language: &str) {
        let (source, shown) = (&place.source, self.active().number);
        if let Some(path) = source.path().filter(|path| self.tab_of(path).is_none() && path.is_file()) {
            // If it cannot be opened, the read-only tab serves.
            let _ = self.open_as(path, language);
        }
        match self.tabs.iter().position(|document| document.holds(source)) {
            Some(index) => self.activate(index),
            None => {
                let document = self.add(source.name().into(), source.origin().clone(), language, "");
                document.editor = Editor::new(Kind::File, source.text(), Syntax::named(language)).read_only();
                let number = document.number;
                self.tabs.retain(|document| document.number == number || !document.editor.is_read_only());
                self.activate_number(number);
            }
        }
        if self.active().number != shown {
            self.find.close();
        }
        self.editor().go_to(place.start());
    }

    /// Closes the read-only tab that shows a text. If that was active, the tab of its file takes over.
    pub fn close_read_only(&mut self, source: &Rc<Source>) {
        let is_meant = |document: &Document| document.editor.is_read_only() && document.holds(source);
        let Some(index) = self.tabs.iter().position(is_meant).filter(|_| self.tabs.len() > 1) else { return };
        let active = self.active().number;
        self.tabs.remove(index);
        self.active = 0;
        if !self.activate_number(active) {
            self.activate(self.tabs.iter().position(|document| document.name == source.name()).unwrap_or(0));
        }
    }

    /// Remembers the cursor's place for going back to.
    pub(super) fn note_jump(&mut self) {
        self.jumps.push((self.active().number, self.active().editor.cursor()));
        self.jumps.drain(..self.jumps.len().saturating_sub(MOST_JUMPS));
    }

    pub(super) fn go_back(&mut self) {
        while let Some((number, position)) = self.jumps.pop() {
            if self.activate_number(number) {
                return self.editor().go_to(position);
            }
        }
        self.say(Role::Muted, "There is no jump to go back from");
    }

    /// The text in the editor is newer than what the program ran, so it is asked first.
    pub(super) fn find_definition(&mut self) {
        if let Some(name) = self.active().editor.string_at_cursor().map(str::to_owned) {
            return self.requests.push(Request::FindLibrary(name));
        }
        let Some(name) = self.active().editor.name_at_cursor() else {
            return self.say(Role::Muted, "There is no name at the cursor");
        };
        let document = self.active();
        let source = document.source();
        let binding =
            self.references().and_then(|it| it.local_definition(source.offset(document.editor.cursor())));
        let local = binding.map(|span| source.position(span.start));
        match local.or_else(|| document.editor.definition_of(&name)) {
            Some(position) => self.jump(self.active, position),
            None => self.requests.push(Request::FindDefinition(name)),
        }
    }

    /// Answers [`Request::FindDefinition`]. If the program knows no place, the other tabs are searched.
    pub fn go_to_definition(&mut self, name: &str, place: Option<&Location>) {
        let language = self.active().language.clone();
        let in_tab = |index: usize| Some((index, self.tabs[index].editor.definition_of(name)?));
        let found = match place {
            Some(place) => place.source.path().and_then(|path| self.tab_of(path)).and_then(in_tab),
            None => {
                (0..self.tabs.len()).filter(|&index| self.tabs[index].language == language).find_map(in_tab)
            }
        };
        match (found, place) {
            (Some((index, position)), _) => self.jump(index, position),
            (None, Some(place)) => self.go_to(place),
            (None, None) => self.say(Role::Muted, format!("No definition of {name} was found")),
        }
    }

    /// Shows a place in the language of the active document, as a jump that one can go back from.
    pub fn go_to(&mut self, place: &Location) {
        self.note_jump();
        self.show(place, &self.active().language.clone());
    }

    fn jump(&mut self, index: usize, position: Position) {
        self.note_jump();
        self.activate(index);
        self.editor().go_to(position);
    }

    pub(super) fn go_to_next_problem(&mut self) {
        self.check();
        let (document, cursor) = (self.active(), self.active().editor.cursor());
        let starts = document.diagnostics.iter().filter_map(|fault| Some(fault.location.as_ref()?.start()));
        let Some(start) = starts.min_by_key(|&start| (start <= cursor, start)) else {
            return self.say(Role::Success, "There are no errors or warnings");
        };
        self.jump(self.active, start);
        self.explain_problem_at_cursor();
    }

    /// Says the whole message of the innermost fault under the cursor, for which its line may have no room.
    pub(super) fn explain_problem_at_cursor(&mut self) {
        let cursor = self.active().editor.cursor();
        let is_here = |place: &Location| {
            place.source.line_of(place.span.start) == cursor.line
                && (place.start()..=place.end()).contains(&cursor)
        };
        let mut faults = self.active().diagnostics.iter();
        if let Some(fault) = faults.rfind(|fault| fault.location.as_ref().is_some_and(is_here)) {
            let role = if fault.severity == Severity::Error { Role::Error } else { Role::Warning };
            self.say(role, in_one_line(fault));
        }
    }
}
