//! What typing in the REPL leads to: an evaluation, a command, or a line for the program to read.

use super::App;
use crate::ide::Candidate;
use crate::machine::Stream;
use crate::session::{COMMANDS, Command, read_entry};
use crate::workbench::editor::{Action, Outcome};
use crate::workbench::key::Key;
use crate::workbench::repl::Prompt;
use crate::workbench::theme::Role;

impl App {
    /// The prompt names where an entry would be evaluated.
    pub(super) fn prompt(&self) -> Prompt {
        let (name, role, placeholder) = match &self.following.frame {
            _ if self.session.wants_input() => ("input", Role::Warning, "the program is reading a line"),
            Some(frame) => (&*frame.function, Role::Prompt, "evaluate in this frame"),
            None => (self.language().profile().name, Role::Prompt, "type code, or : for a command"),
        };
        Prompt { text: format!("{name}› "), role, placeholder }
    }

    /// Says whether the key meant anything.
    pub(super) fn press_in_repl(&mut self, key: Key) -> bool {
        let outcome = self.repl.press(key, &|key| self.keymap.action(key), &mut self.clipboard);
        if let Some(candidates) = key.text().and_then(|_| self.command_candidates()) {
            self.repl.input.suggest(candidates);
        }
        self.follow_repl_edit(outcome);
        outcome != Outcome::Ignored
    }

    pub(super) fn follow_repl_edit(&mut self, outcome: Outcome) {
        match outcome {
            Outcome::Submit if self.session.wants_input() => self.give_input(),
            Outcome::Submit if self.is_entry_unfinished() => {
                self.repl.input.perform(Action::BreakLine, &mut self.clipboard);
            }
            Outcome::Submit => {
                let entry = self.repl.take_input();
                self.enter(entry.trim());
            }
            Outcome::WantsCompletion => self.complete_entry(),
            _ => {}
        }
    }

    /// A closer that the editor supplied finishes nothing until the cursor has passed it.
    fn is_entry_unfinished(&self) -> bool {
        self.repl.input.awaits_closer() || self.session.is_unfinished(&self.repl.input.contents())
    }

    /// As Enter, but a new line is not indented, since the paste brings its own indentation.
    pub(super) fn end_pasted_line(&mut self) {
        if !self.session.wants_input() && self.is_entry_unfinished() {
            self.repl.input.paste("\n");
        } else {
            self.follow_repl_edit(Outcome::Submit);
        }
    }

    pub(super) fn enter(&mut self, entry: &str) {
        if entry.is_empty() {
            return;
        }
        if let Err(error) = self.repl.record(&self.prompt().text, entry) {
            self.say(Role::Warning, format!("The history could not be kept: {error}"));
        }
        (self.following.is_asked_in_repl, self.following.is_used) = (true, true);
        match read_entry(entry, self.session.debugger()) {
            Ok(request) => self.send(request),
            Err(refusal) => self.session.refuse(refusal),
        }
    }

    /// The line is echoed as a terminal would, and is part of the run's output when going back.
    fn give_input(&mut self) {
        let (text, debugger) = (self.repl.take_input(), self.session.debugger());
        let is_in_run = debugger.pause().is_none() && debugger.machine().task_count() > 0;
        self.repl.transcript.write(
            Stream::Output,
            &format!("{text}\n"),
            is_in_run.then(|| debugger.output_horizon()),
        );
        text.split('\n').for_each(|line| self.session.give_input(Some(line.into())));
    }

    fn complete_entry(&mut self) {
        let candidates = self.command_candidates().unwrap_or_else(|| self.candidates());
        if !self.repl.input.complete(candidates) {
            self.say(Role::Muted, format!("No name is like {}", self.repl.input.name_before_cursor()));
        }
    }

    /// The commands, if the name of one is being typed.
    fn command_candidates(&self) -> Option<Vec<Candidate>> {
        let (entry, name) = (self.repl.input.contents(), self.repl.input.name_before_cursor());
        // In some languages the colon is part of the name that is completed.
        let lead = match entry.strip_suffix(name)? {
            _ if self.session.wants_input() => return None,
            ":" => "",
            "" if name.starts_with(':') => ":",
            _ => return None,
        };
        let candidate = |command: &Command| Candidate {
            name: format!("{lead}{}", command.name),
            detail: command.arguments.into(),
            summary: command.description.into(),
        };
        Some(COMMANDS.iter().map(candidate).collect())
    }
}
