//! Fix and continue: goes back to where a call was entered, reloads what has been edited, and enters
//! the call again with today's code.

use std::rc::Rc;

use super::forward::Goal;
use super::jobs::Job;
use crate::compiler::{Code, Role};
use crate::debugger::event::short_name;
use crate::debugger::timeline::search::Wanted;
use crate::debugger::{Debugger, Event, Refusal, lines};
use crate::machine::FrameView;
use crate::source::{Diagnostic, Location, Source};
use crate::value::Value;

impl Debugger {
    /// Starts the selected call again. `sources` are what the main file and the libraries hold now.
    /// If one of them is malformed or empty, that is reported and the program stays where it is.
    pub fn retry(&mut self, sources: Vec<Rc<Source>>) -> Result<(), Refusal> {
        let call = self.selected_call().ok_or(Refusal::NotPaused)?;
        for source in &sources {
            let in_use = self.machine().files().iter().find(|file| file.source.is_version_of(source));
            let is_emptied = source.is_blank().then(|| Diagnostic::error("the file is empty"));
            if in_use.is_some_and(|file| file.source.text() != source.text())
                && let Some(diagnostic) = is_emptied.or_else(|| self.versions.syntax_error(source))
            {
                self.emit(Event::ReloadFailed { file: short_name(source).to_owned(), diagnostic });
                return Err(Refusal::Other(format!(
                    "the call was not retried; mend {} first",
                    short_name(source)
                )));
            }
        }
        self.search(Wanted::Entry { depth: call.depth, function: call.code.span, sources })
    }

    /// The present is the call's entry.
    pub(in crate::debugger) fn enter_again(&mut self, sources: Vec<Rc<Source>>) {
        self.note_change(self.present.machine.host_turns());
        self.update_all(&sources);
        self.jobs.push_back(Job::Reenter(sources));
        self.pause = None;
        self.select_innermost();
    }

    pub(in crate::debugger) fn reenter(&mut self, sources: &[Rc<Source>]) {
        if let Some(frame) = self.present.machine.frame(self.present.machine.depth()) {
            let today = sources.iter().find(|source| source.is_version_of(&frame.code.source));
            let newer = today.and_then(|today| self.newer_function(&frame, today));
            let is_edited = today.is_some_and(|today| self.unedited_in(&frame.code, today).is_none());
            let machine = &mut self.present.machine;
            let newer = machine.language().successor(machine, frame.closure, newer);
            if !machine.reenter(newer.unwrap_or(frame.closure)) || is_edited && newer.is_none() {
                machine.reenter(frame.closure);
                let advice = match frame.code.role {
                    Role::Function => {
                        "this call cannot take the new code; :up and :retry start its caller again"
                    }
                    _ => "only functions take new code; :run starts the file again",
                };
                self.emit(Event::Note(advice.to_owned()));
            }
        }
        self.note_change(self.present.machine.host_turns());
        self.run_towards(Goal::Step);
    }

    /// Where some code stands in today's text, unless it has been edited.
    fn unedited_in(&self, code: &Code, today: &Rc<Source>) -> Option<Location> {
        self.versions.find(&code.location(), code.span, today)
    }

    /// A closure like the frame's, whose code was compiled from the newest text of its function.
    fn newer_function(&self, frame: &FrameView, today: &Rc<Source>) -> Option<Value> {
        let (machine, old) = (&self.present.machine, &frame.code);
        let place_of_namesake = |code: &Rc<Code>| {
            let is_namesake = (code.role, old.role, code.name) == (Role::Function, Role::Function, old.name);
            let is_other = is_namesake && code.source.is_version_of(today) && !Rc::ptr_eq(code, old);
            is_other.then(|| self.unedited_in(code, today))?
        };
        let global = old.name.and_then(|name| machine.language().function(machine, name));
        let global = global.and_then(|value| {
            Some((value, machine.code_of(value)?, place_of_namesake(machine.code_of(value)?)?))
        });
        // The closure's own variables are worth more than those of whichever closure the global holds.
        let take_over =
            |(value, code, _): (Value, &Rc<Code>, _)| machine.with_code(frame.closure, code).unwrap_or(value);
        if let Some(own_place) = self.unedited_in(old, today) {
            // Its text is the same, but a macro that it uses may have changed.
            return global.filter(|(.., place)| *place == own_place).map(take_over);
        }
        let start = old.location().start();
        let (line, _) = lines::follow(&old.source, today, start.line);
        let distance = |place: &Location| {
            (place.start().line.abs_diff(line), place.start().column.abs_diff(start.column))
        };
        let namesakes = machine.all_code().filter_map(|code| Some((code, place_of_namesake(code)?)));
        let (nearest, place) = namesakes.min_by_key(|(_, place)| distance(place))?;
        global
            .filter(|(.., own)| *own == place)
            .map(take_over)
            .or_else(|| machine.with_code(frame.closure, nearest))
    }
}
