//! The pane's popups, and what follows from each answer.

use std::path::{Path, PathBuf};

use crossterm::event::MouseEvent;

use super::{Documents, Request};
use crate::source::{Format, Location, MOST_ENTRIES, Position, list_files};
use crate::workbench::editor::{Action, Clipboard, Field};
use crate::workbench::key::Key;
use crate::workbench::popup::{Item, Picker, Prompt, Question, Reply};
use crate::workbench::theme::Role;

/// What was under way when saving, or a question, came between.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Then {
    Stay,
    Close,
    SaveRest,
    SaveRestAndQuit,
    /// Offering abandoned texts.
    Recover,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Answer {
    Cancel,
    GoOn,
    Save,
    SaveAs,
    Write,
    WriteUnicode,
    Reload,
    QuitWithoutSaving,
    Restore,
    DiscardCopy,
}

pub(super) enum Popup {
    /// Has a path for each item.
    Files(Picker, Vec<PathBuf>),
    /// Has a place for each item.
    Places(Picker, Vec<Location>),
    Line(Prompt),
    Rename(Prompt),
    Search(Prompt),
    /// The last two are about the document with the number they hold, whichever tab is shown meanwhile.
    Name(Prompt, usize, Then),
    Question {
        question: Question<Answer>,
        number: usize,
        path: PathBuf,
        then: Then,
    },
}

impl Popup {
    pub fn paste(&mut self, text: &str) {
        match self {
            Popup::Files(picker, _) | Popup::Places(picker, _) => picker.paste(text),
            Popup::Line(prompt) | Popup::Rename(prompt) | Popup::Search(prompt) | Popup::Name(prompt, ..) => {
                prompt.paste(text)
            }
            Popup::Question { .. } => {}
        }
    }
}

impl Documents {
    /// Asks about the active document. `path` is where an answer that writes would write.
    pub(super) fn ask(
        &mut self,
        title: &str,
        text: String,
        choices: &[(&'static str, Answer)],
        path: PathBuf,
        then: Then,
    ) {
        let (question, number) = (Question::new(title, text, choices), self.active().number);
        self.popup = Some(Popup::Question { question, number, path, then });
    }

    /// Requests [`Request::Quit`] once the user has decided about all unsaved text.
    pub fn quit(&mut self) {
        let modified = self.tabs.iter().filter(|document| document.is_modified());
        let text = match &modified.map(|document| &*document.name).collect::<Vec<_>>()[..] {
            [] => return self.requests.push(Request::Quit),
            [name] => format!("{name} has unsaved changes."),
            [names @ .., last] => format!("{} and {last} have unsaved changes.", names.join(", ")),
        };
        let choices =
            [("Save", Answer::GoOn), ("Discard", Answer::QuitWithoutSaving), ("Cancel", Answer::Cancel)];
        self.ask("Quit", text, &choices, PathBuf::new(), Then::SaveRestAndQuit);
    }

    pub(super) fn ask_to_close(&mut self) {
        if !self.active().is_modified() {
            return self.close();
        }
        let choices = [("Save", Answer::Save), ("Discard", Answer::GoOn), ("Cancel", Answer::Cancel)];
        self.ask(
            "Close",
            format!("{} has unsaved changes.", self.active().name),
            &choices,
            PathBuf::new(),
            Then::Close,
        );
    }

    pub(super) fn ask_for_name(&mut self, then: Then) {
        let document = self.active();
        let mut name = document.name.clone();
        if document.path().is_none() && self.languages.of_path(Path::new(&name)).is_none() {
            name = format!("{}.{}", name.replace(' ', "-"), self.languages.extension(&document.language));
        }
        let prompt = Prompt::new("Save as", &format!("in {}", self.root.display()), Field::suggesting(&name));
        self.popup = Some(Popup::Name(prompt, document.number, then));
    }

    pub(super) fn ask_for_line(&mut self) {
        let hint = format!("a line from 1 to {}, or line:column", self.active().editor.lines().len());
        self.popup = Some(Popup::Line(Prompt::new("Go to line", &hint, Field::default())));
    }

    pub(super) fn ask_for_file(&mut self) {
        let listing = list_files(&self.root, MOST_ENTRIES);
        let mut paths = listing.files;
        paths.sort_by_cached_key(|path| self.languages.of_path(path).is_none());
        let item = |path: &PathBuf| {
            let hint = if self.tab_of(&self.root.join(path)).is_some() { "open" } else { "" };
            Item::new(path.display().to_string(), hint)
        };
        let title =
            if listing.is_complete { "Open a file" } else { "Open a file (only the nearest are listed)" };
        let picker = Picker::new(
            title,
            paths.iter().map(item).collect(),
            "Enter opens this path, or starts a new file there",
        );
        self.popup = Some(Popup::Files(picker, paths));
    }

    pub(super) fn press_in_popup(
        &mut self,
        key: Key,
        binding: &dyn Fn(Key) -> Option<Action>,
        clipboard: &mut Clipboard,
    ) {
        match &mut self.popup {
            Some(Popup::Files(picker, _) | Popup::Places(picker, _)) => {
                let reply = picker.press(key, binding, clipboard);
                self.take_reply(reply, Documents::take_item);
            }
            Some(
                Popup::Line(prompt) | Popup::Rename(prompt) | Popup::Search(prompt) | Popup::Name(prompt, ..),
            ) => {
                let reply = prompt.press(key, binding, clipboard);
                self.take_reply(reply, Documents::take_text);
            }
            Some(Popup::Question { question, .. }) => {
                let reply = question.press(key);
                self.take_reply(reply, Documents::take_answer);
            }
            None => {}
        }
    }

    pub(super) fn mouse_in_popup(&mut self, event: MouseEvent) {
        match &mut self.popup {
            Some(Popup::Files(picker, _) | Popup::Places(picker, _)) => {
                let reply = picker.mouse(event);
                self.take_reply(reply, Documents::take_item);
            }
            Some(Popup::Question { question, .. }) => {
                let reply = question.mouse(event);
                self.take_reply(reply, Documents::take_answer);
            }
            _ => {}
        }
    }

    fn take_reply<T>(&mut self, reply: Reply<T>, act: fn(&mut Documents, Popup, T)) {
        match (reply, self.popup.take()) {
            (Reply::Pending, popup) => return self.popup = popup,
            (Reply::Answer(answer), Some(popup)) => act(self, popup, answer),
            _ => {}
        }
        if !self.is_asking() {
            self.abandoned.clear();
            self.check_disk();
        }
    }

    fn take_item(&mut self, popup: Popup, index: Option<usize>) {
        match (popup, index) {
            (Popup::Files(picker, paths), _) => self.pick_file(&picker, &paths, index),
            (Popup::Places(_, places), Some(index)) => self.go_to_found(&places[index]),
            _ => {}
        }
    }

    fn pick_file(&mut self, picker: &Picker, paths: &[PathBuf], index: Option<usize>) {
        let typed = Path::new(picker.query().trim());
        // A path that exists is meant as it stands, whatever else it happens to match.
        let is_meant = |_: &usize| !self.resolve(typed).is_file() || paths.iter().any(|path| path == typed);
        let path = index.filter(is_meant).map_or(typed, |index| &paths[index]);
        if path.as_os_str().is_empty() {
            return;
        }
        self.note_jump();
        if let Err(error) = self.open(path) {
            self.say(Role::Error, format!("{}: {error}", path.display()));
        }
    }

    fn take_text(&mut self, mut popup: Popup, text: String) {
        let (prompt, outcome) = match &mut popup {
            Popup::Line(prompt) => (prompt, self.go_to_line(text.trim())),
            Popup::Rename(prompt) => (prompt, self.rename(text.trim())),
            Popup::Search(prompt) => (prompt, self.search_project(&text)),
            Popup::Name(prompt, number, then) => (prompt, self.take_name(text.trim(), *number, *then)),
            _ => return,
        };
        if let Err(reason) = outcome {
            prompt.complain(reason);
            self.popup = Some(popup);
        }
    }

    fn go_to_line(&mut self, text: &str) -> Result<(), String> {
        let (line, column) = text.split_once(':').unwrap_or((text, "1"));
        let (Ok(line), Ok(column)) = (line.parse::<usize>(), column.parse()) else {
            return Err("Type a number, such as 12 or 12:5".into());
        };
        self.note_jump();
        let editor = self.editor();
        editor.go_to(Position { line: line.min(editor.lines().len()), column });
        Ok(())
    }

    fn take_name(&mut self, name: &str, number: usize, then: Then) -> Result<(), String> {
        let path = self.resolve(Path::new(name));
        if name.is_empty() || name.ends_with('/') || path.is_dir() {
            return Err("Type the name of a file".into());
        }
        if self.tab_of(&path).is_some_and(|index| self.tabs[index].number != number) {
            return Err(format!("{name} is open in another tab"));
        }
        if self.activate_number(number) {
            self.save_as(path, then);
        }
        Ok(())
    }

    fn take_answer(&mut self, popup: Popup, answer: Answer) {
        let Popup::Question { number, path, then, .. } = popup else { return };
        if !self.activate_number(number) {
            return;
        }
        let format = self.active().format;
        match answer {
            Answer::Cancel => {}
            Answer::GoOn => self.go_on(then),
            Answer::Save => self.save(then),
            Answer::SaveAs => self.ask_for_name(then),
            Answer::Write => self.write(path, format, then),
            Answer::WriteUnicode => {
                self.write(path, Format { line_end: format.line_end, ..Format::default() }, then)
            }
            Answer::Reload => self.revert(),
            Answer::QuitWithoutSaving => self.quit_without_saving(),
            Answer::Restore => self.answer_recovery_offer(true),
            Answer::DiscardCopy => self.answer_recovery_offer(false),
        }
    }

    pub(super) fn go_on(&mut self, then: Then) {
        let modified = self.tabs.iter().position(|document| document.is_modified());
        match (then, modified) {
            (Then::Stay, _) | (Then::SaveRest, None) => {}
            (Then::Close, _) => self.close(),
            (Then::SaveRestAndQuit, None) => self.requests.push(Request::Quit),
            (Then::SaveRest | Then::SaveRestAndQuit, Some(index)) => {
                let shown = self.active;
                self.activate(index);
                self.save(then);
                if !self.is_asking() {
                    self.activate(shown);
                }
            }
            (Then::Recover, _) => {
                self.abandoned.pop();
                self.offer_next_abandoned();
            }
        }
    }
}
