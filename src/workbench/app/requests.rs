//! Serves the editor pane: answers its requests, and tells it when its files may have changed.

use super::{App, Effect};
use crate::session;
use crate::source::Source;
use crate::workbench::documents::{Document, Request};
use crate::workbench::theme::Role;

impl App {
    pub(super) fn serve_documents(&mut self) {
        while let requests = self.documents.take_requests()
            && !requests.is_empty()
        {
            requests.into_iter().for_each(|request| self.serve(request));
        }
    }

    pub(super) fn serve(&mut self, request: Request) {
        match request {
            Request::Say(role, text) => self.say(role, text),
            Request::Opened(path) => self.take_marks_of_document(&path),
            Request::Saved(path) => self.apply_settings_if_saved(&path),
            Request::Renamed(old) => {
                self.move_marks_from(&old);
                self.follow_renamed_program(&old);
            }
            Request::LinesMoved(index) => self.let_breakpoints_follow(index),
            Request::ToggleBreakpoint(line) => self.toggle_breakpoint(line),
            Request::Evaluate(code) => {
                self.following.is_used = true;
                self.speak(self.documents.active().language().to_owned().as_str());
                self.session.request(session::Request::Evaluate(Source::excerpt(&code.source, [code.span])));
            }
            Request::Complete { was_asked_for } => {
                if was_asked_for || self.settings.suggestions {
                    self.documents.complete(self.candidates_for_editor(), was_asked_for);
                }
            }
            Request::FindDefinition(name) => self.go_to_definition(&name),
            Request::FindLibrary(name) => self.go_to_library(&name),
            Request::Quit => self.effects.push(Effect::Quit),
        }
    }

    pub(super) fn follow_files(&mut self) {
        self.watcher.watch(self.documents.all().iter().filter_map(Document::path));
        if self.watcher.take_news() {
            self.documents.check_disk();
        }
        if let Some(trouble) = self.watcher.take_trouble() {
            self.say(Role::Warning, trouble);
        }
    }
}
