//! Joins the editor's texts to the session: which of them is the program, and places in them.
//!
//! A run starts from the text in the editor, saved or not. Libraries are read from disk.

use std::mem::discriminant;
use std::rc::Rc;

use super::App;
use crate::debugger::{Breakpoint, Pause, Phase, Position, State};
use crate::languages;
use crate::machine::Language;
use crate::session::{Command, Place, Request};
use crate::source::{Location, Source};
use crate::workbench::documents::Document;
use crate::workbench::repl::Entry;
use crate::workbench::theme::Role;

/// Whether a request moves forwards, and starts the program if none is under way.
fn is_starter(request: &Request) -> bool {
    matches!(request, Request::Go | Request::Continue | Request::Step | Request::Next)
}

/// Whether a request makes one move into the past, which can take a while.
fn is_seek(request: &Request) -> bool {
    matches!(request, Request::Back | Request::BackOver | Request::BackOut | Request::Reverse)
}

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
        for text in texts {
            self.session.request(Request::FollowEdit(text));
        }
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

    /// Sends the request that one of the session's commands makes with these arguments.
    pub(super) fn send_command(&mut self, command: &Command, arguments: &str) {
        match command.read(arguments, self.session.debugger()) {
            Ok(request) => self.send(request),
            Err(refusal) => self.session.refuse(refusal),
        }
    }

    /// Gives the session a request of the user's, after the editor's texts that it may need.
    pub(super) fn send(&mut self, request: Request) {
        match request {
            Request::Help(None) => return self.open_help(),
            Request::Calls { function, .. } => return self.open_calls(function),
            Request::Evaluate(_) => return self.session.request(request),
            _ => {}
        }
        let kind = Some(discriminant(&request));
        // A key that is held down would start a slow seek anew again and again, and never arrive.
        let is_repeated = self.following.last_request == kind;
        if is_seek(&request) && is_repeated && self.session.debugger().progress().is_some() {
            return;
        }
        self.following.last_request = kind;
        self.drop_questions();
        self.share_texts();
        self.choose_main(&request);
        if is_starter(&request) || matches!(request, Request::StepInto(_)) {
            self.warn_of_old_text();
        }
        self.session.request(request);
    }

    /// Hands the session the text that a request should work on.
    fn choose_main(&mut self, request: &Request) {
        let debugger = self.session.debugger();
        let has_failed = debugger.pause().is_some_and(is_fatal);
        let is_under_way = debugger.pause().is_some() && !has_failed || self.is_busy();
        let may_start = is_starter(request) || matches!(request, Request::Until(_));
        let starts = matches!(request, Request::Run { file: None }) || may_start && !is_under_way;
        let is_step = matches!(request, Request::Step | Request::Next);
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
        // `go` starts afresh after a failure, but a step would go on with the failed run of another file.
        let leaves_failure = has_failed && starts && is_program && !has_run && !is_paused_here && is_step;
        if let Some(document) = document.filter(|document| !document.editor().is_read_only()) {
            let (language, source) = (document.language().to_owned(), document.source());
            if leaves_failure && debugger.main().is_some() {
                self.session.request(Request::Stop);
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
        self.session.request(Request::Run { file: None });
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
            return self.session.request_quietly(Request::DeleteStop(Some(number)));
        }
        let (source, line) = self.current_line(line);
        self.session.request(Request::ToggleBreakpoint { source, line });
    }

    pub(super) fn run_to_line(&mut self, line: usize) {
        let (source, line) = self.current_line(line);
        self.send(Request::Until(Place::Resolved(Position::Line { source, line, column: None })));
    }

    /// A line of the active document with its text. A line in a tab of old text stands for one of the
    /// file as it is now.
    fn current_line(&self, line: usize) -> (Rc<Source>, usize) {
        let document = self.documents.active();
        let source = document.source();
        let today =
            document.editor().is_read_only().then(|| self.session.debugger().line_today(&source, line));
        today.flatten().unwrap_or((source, line))
    }

    pub(super) fn list_history_at_cursor(&mut self) {
        self.share_texts();
        let document = self.documents.active();
        let editor = document.editor();
        let start =
            editor.expression_at_cursor().map_or(editor.cursor(), |expression| expression.range.start);
        let position =
            Position::Line { source: document.source(), line: start.line, column: Some(start.column) };
        self.session.request(Request::History(Some(Place::Resolved(position))));
    }
}
