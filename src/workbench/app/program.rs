//! Joins the editor's texts to the session: which of them is the program, and places in them.
//!
//! A run starts from the text in the editor, saved or not. Libraries are read from disk.

use std::rc::Rc;

use super::App;
use crate::debugger::{Breakpoint, Debugger, Pause, Phase, Position, State};
use crate::languages;
use crate::machine::Language;
use crate::session::Command;
use crate::source::{Location, Source};
use crate::workbench::documents::Document;
use crate::workbench::repl::Entry;
use crate::workbench::theme::Role;

/// The commands that start the program if none is under way.
const STARTERS: [&str; 4] = ["go", "continue", "step", "next"];

/// The starters that pause at the first step.
const STEPPERS: [&str; 2] = ["step", "next"];

/// The commands that take one stride into the past, which can take a while.
const SEEKS: [&str; 4] = ["back", "back-over", "back-out", "reverse"];

/// Whether a document is some version of a source.
pub fn is_version_of(document: &Document, source: &Source) -> bool {
    document.path() == source.path() && (source.path().is_some() || document.name() == source.name())
}

fn is_fatal(pause: &Pause) -> bool {
    matches!(pause.phase, Phase::Error { is_fatal: true, .. })
}

impl App {
    pub(super) fn language(&self) -> &'static dyn Language {
        self.session.debugger().language()
    }

    pub(super) fn is_busy(&self) -> bool {
        matches!(self.session.debugger().state(), State::Running | State::Blocked)
    }

    /// Starts the session afresh in the language with this name, unless it has that one.
    pub(super) fn speak(&mut self, name: &str) {
        let Some(language) = languages::by_name(name).filter(|_| name != self.language().profile().name)
        else {
            return;
        };
        self.session.set_language(language);
        self.follow_language();
    }

    /// Lets the panes catch up with a session that has changed its language.
    pub(super) fn follow_language(&mut self) {
        let name = self.language().profile().name;
        if self.repl.language() != name {
            self.repl.set_language(name);
            (self.inspector, self.debugging, self.inline) = Default::default();
        }
    }

    pub(super) fn show(&mut self, place: &Location) {
        self.documents.show(place, self.language().profile().name);
        if self.documents.active().editor().is_read_only() {
            let is_edited =
                self.documents.all().iter().any(|document| is_version_of(document, &place.source));
            self.following.old_text = is_edited.then(|| Rc::clone(&place.source));
        }
    }

    /// Tells the debugger what the program's files hold in the editor, so that it shows places there.
    pub(super) fn share_texts(&mut self) {
        let debugger = self.session.debugger();
        let files = || debugger.main().into_iter().chain(debugger.libraries().iter().map(|it| &it.source));
        let documents = self.documents.all().iter().filter(|document| !document.editor().is_read_only());
        let in_use = documents.filter(|document| files().any(|file| is_version_of(document, file)));
        let texts: Vec<_> = in_use.map(Document::source).collect();
        self.session.request(|debugger| {
            texts.iter().for_each(|text| debugger.follow_edit(text));
            Ok(())
        });
    }

    /// Closes the tab with a file's old text once no call runs that any more.
    pub(super) fn close_old_text(&mut self) {
        let (debugger, place) = (self.session.debugger(), self.current_place());
        let is_needed = |old: &Rc<Source>| {
            place.is_some_and(|place| Rc::ptr_eq(&place.source, old)) || debugger.runs_old_text(old)
        };
        if let Some(old) = self.following.old_text.clone().filter(|old| !is_needed(old)) {
            self.following.old_text = None;
            self.documents.close_read_only(&old);
        }
    }

    /// Gives the session one of its commands.
    pub(super) fn command(&mut self, name: &str, arguments: &str) {
        match Command::find(name).map(|command| command.name) {
            Ok("help") if arguments.trim().is_empty() => return self.open_help(),
            // A key that is held down would start a slow seek anew again and again, and never arrive.
            Ok(name)
                if SEEKS.contains(&name)
                    && self.session.debugger().progress().is_some()
                    && self.following.last_command == name =>
            {
                return;
            }
            Ok(name) => {
                self.following.last_command = name;
                self.share_texts();
                self.prepare_command(name, arguments);
                if STARTERS.contains(&name) {
                    self.warn_of_old_text();
                }
            }
            Err(_) => {}
        }
        self.session.command(name, arguments);
    }

    /// Hands the session the text that a command should work on.
    fn prepare_command(&mut self, name: &str, arguments: &str) {
        let debugger = self.session.debugger();
        let has_failed = debugger.pause().is_some_and(is_fatal);
        let is_under_way = debugger.pause().is_some() && !has_failed || self.is_busy();
        let is_starter = name == "until" || arguments.trim().is_empty() && STARTERS.contains(&name);
        let starts = name == "run" && arguments.trim().is_empty() || is_starter && !is_under_way;
        let active = self.documents.active();
        let is_library = debugger.libraries().iter().any(|library| is_version_of(active, &library.source));
        let main = self
            .session
            .main()
            .and_then(|main| self.documents.all().iter().find(|it| is_version_of(it, main)));
        let is_program =
            !is_library && !active.editor().is_read_only() && languages::by_name(active.language()).is_some();
        let is_first = self.session.main().is_none() && active.language() == self.language().profile().name;
        let document = if is_first || starts && is_program { Some(active) } else { main };
        let has_run = debugger.main().is_some_and(|main| is_version_of(active, main));
        let is_paused_here = debugger.pause().is_some_and(|it| is_version_of(active, &it.location.source));
        // `go` starts afresh after a failure, but these would go on with the failed run of another file.
        let leaves_failure =
            has_failed && starts && is_program && !has_run && !is_paused_here && STEPPERS.contains(&name);
        if let Some(document) = document.filter(|document| !document.editor().is_read_only()) {
            let (language, source) = (document.language().to_owned(), document.source());
            if leaves_failure && debugger.main().is_some() {
                self.session.request(Debugger::stop);
            }
            self.set_main(language, source);
        }
    }

    /// A program that is saved under a new name is still the program.
    pub(super) fn follow_renamed_program(&mut self, old: &Source) {
        let active = self.documents.active();
        let is_main = self.session.main().is_some_and(|main| main.is_version_of(old));
        if is_main && active.language() == self.language().profile().name {
            self.session.set_main(active.source());
        }
    }

    fn set_main(&mut self, language: String, source: Rc<Source>) {
        self.speak(&language);
        self.take_marks_of_program(&source);
        self.session.set_main(source);
    }

    pub(super) fn run_active_document(&mut self) {
        let active = self.documents.active();
        self.set_main(active.language().to_owned(), active.source());
        self.session.command("run", "");
    }

    /// Whoever edits a paused function and goes on may well expect the new code to run.
    fn warn_of_old_text(&mut self) {
        let Some(pause) = self.session.debugger().pause().filter(|pause| !is_fatal(pause)) else { return };
        let (source, active) = (&pause.location.source, self.documents.active());
        if is_version_of(active, source) && !active.holds(source) {
            let (retry, run) = (self.way_to("retry"), self.way_to("run"));
            self.say(
                Role::Warning,
                format!("This call goes on with its old text; {retry} or {run} takes the new"),
            );
        }
    }

    /// Warns of each library whose text in the editor is not the one that has run.
    pub(super) fn warn_of_unsaved_libraries(&mut self) {
        let libraries = self.session.debugger().libraries();
        let is_library =
            |document: &&Document| libraries.iter().any(|it| is_version_of(document, &it.source));
        for document in self.documents.all().iter().filter(|it| it.is_modified()).filter(is_library) {
            let text = format!("The changes to {} take effect when it is saved.", document.name());
            self.repl.transcript.push(Entry::Note(Role::Warning, text));
        }
    }

    pub(super) fn toggle_breakpoint(&mut self, line: usize) {
        let (document, debugger) = (self.documents.active(), self.session.debugger());
        let is_here =
            |name: &str| document.editor().definition_of(name).is_some_and(|start| start.line == line);
        let by_name = |it: &&Breakpoint| matches!(&it.position, Position::Function(name) if is_here(name));
        if let Some(number) = debugger.breakpoints().iter().find(by_name).map(|breakpoint| breakpoint.number)
        {
            return self.session.request(|debugger| debugger.delete(Some(number)));
        }
        // A breakpoint in a tab of old text belongs to the file as it is today.
        let today = document.editor().is_read_only().then(|| debugger.line_today(&document.source(), line));
        let (source, line) = today.flatten().unwrap_or_else(|| (document.source(), line));
        self.session.request(|debugger| debugger.toggle_breakpoint(&source, line));
    }

    pub(super) fn list_history_at_cursor(&mut self) {
        self.share_texts();
        let document = self.documents.active();
        let editor = document.editor();
        let start =
            editor.expression_at_cursor().map_or(editor.cursor(), |expression| expression.range.start);
        let source = document.source();
        self.session.request(|debugger| debugger.history_at(&source, start.line, Some(start.column)));
    }
}
