//! Breakpoints: on a line of a file or in a function, with a condition or without.
//!
//! A line is that of one version of the file. In any other version it is found by comparing the two,
//! so a breakpoint holds for old code that is still running as well as for reloaded code.

use std::fmt;
use std::rc::Rc;

use super::locator::{Locator, next_line_with_code, starts_form};
use crate::compiler::{Code, Probe, ProbeKind, Role};
use crate::debugger::event::short_name;
use crate::debugger::inspect::watches::TRIAL_BUDGET;
use crate::debugger::{Cause, Debugger, Event, Events, Refusal, lines};
use crate::machine::Machine;
use crate::source::{Location, Source, nearest_name};
use crate::value::Symbol;

/// The number of the breakpoint that [`Debugger::pause_also_at`] sets. It comes first, and users never see it.
pub(in crate::debugger) const DESTINATION: usize = 0;

#[derive(Clone, Debug)]
pub enum Position {
    Line { source: Rc<Source>, line: usize, column: Option<usize> },
    Function(String),
}

#[derive(Clone, Debug)]
pub struct Breakpoint {
    pub number: usize,
    pub position: Position,
    pub condition: Option<String>,
    /// What it prints in place of stopping, if it is a log point.
    pub(super) message: Option<String>,
    matcher: Matcher,
}

#[derive(Clone, Debug)]
enum Matcher {
    Locator(Locator),
    /// Functions of this name, and the one that the global of that name holds, whatever it is called.
    Function {
        name: Symbol,
        held: Option<Location>,
    },
}

impl fmt::Display for Position {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Position::Line { source, line, column: None } => write!(out, "{}:{line}", short_name(source)),
            Position::Line { source, line, column: Some(column) } => {
                write!(out, "{}:{line}:{column}", short_name(source))
            }
            Position::Function(name) => out.write_str(name),
        }
    }
}

/// As it would follow `:break`.
impl fmt::Display for Breakpoint {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}", self.position)?;
        self.condition.iter().try_for_each(|condition| write!(out, " if {condition}"))
    }
}

impl Breakpoint {
    /// Its line in a version of its file that need not be today's, unless that lacks the line.
    pub fn line_in_version(&self, version: &Source) -> Option<usize> {
        let Position::Line { source, line, .. } = &self.position else { return None };
        let (line, is_there) =
            source.is_version_of(version).then(|| lines::follow(source, version, *line))?;
        is_there.then_some(line)
    }

    /// Its line, if it is on one in some version of this file.
    pub fn line_in(&self, file: &Source) -> Option<usize> {
        let Position::Line { source, line, .. } = &self.position else { return None };
        source.is_version_of(file).then_some(*line)
    }

    pub(in crate::debugger) fn arm(&mut self, machine: &Machine, events: &Events) {
        match &mut self.matcher {
            Matcher::Function { name, held } => {
                let value = machine.language().function(machine, *name);
                *held = value.and_then(|value| machine.code_of(value)).map(|code| code.location());
            }
            Matcher::Locator(_) => {
                machine.all_code().for_each(|code| self.learn(machine, code, false, events))
            }
        }
    }

    pub(in crate::debugger) fn is_interested(&self, code: &Code, probe: &Probe) -> bool {
        match &self.matcher {
            Matcher::Locator(locator) => locator.is_interested(code, probe),
            Matcher::Function { name, held } => {
                let is_held =
                    |held: &Location| held.span == code.span && Rc::ptr_eq(&held.source, code.source.whole());
                (probe.kind, code.role) == (ProbeKind::Before, Role::Function)
                    && (code.name == Some(*name) || held.as_ref().is_some_and(is_held))
                    && code
                        .probes
                        .iter()
                        .find(|first| first.kind == ProbeKind::Before)
                        .is_some_and(|first| std::ptr::eq(first, probe))
            }
        }
    }

    /// Gives whether the breakpoint sits on this probe.
    pub(in crate::debugger) fn may_stop(
        &mut self,
        machine: &Machine,
        code: &Code,
        probe: &Probe,
        events: &Events,
    ) -> bool {
        self.learn(machine, code, starts_form(code, probe), events);
        self.is_at(code, probe)
    }

    pub(in crate::debugger) fn is_at(&self, code: &Code, probe: &Probe) -> bool {
        match &self.matcher {
            Matcher::Locator(locator) => locator.is_at(code, probe),
            Matcher::Function { .. } => self.is_interested(code, probe),
        }
    }

    /// Moves the breakpoint to the line of its expression, once that is known.
    fn learn(&mut self, machine: &Machine, code: &Code, is_first: bool, events: &Events) {
        let (Matcher::Locator(locator), Position::Line { source, line, column }) =
            (&mut self.matcher, &mut self.position)
        else {
            return;
        };
        let Some(found) =
            locator.learn(machine, code, is_first).filter(|it| it.source.text() == source.text())
        else {
            return;
        };
        let (start, old) = (found.start(), *line);
        let is_moved = start.line != old || column.is_some_and(|column| column != start.column);
        (*line, *column) = (start.line, column.map(|_| start.column));
        if is_moved && self.number != DESTINATION {
            events.push(Event::Note(format!(
                "breakpoint {} moved to the next expression, at {}",
                self.number, self.position
            )));
        }
    }

    /// Whether to stop. A condition that fails stops too, so that it can be mended.
    pub(in crate::debugger) fn stop_cause(&self, machine: &mut Machine) -> Option<Cause> {
        let remark =
            match self.condition.as_ref().map(|condition| machine.test_condition(condition, TRIAL_BUDGET)) {
                Some(Ok(false)) => return None,
                Some(Err(error)) => {
                    Some(format!("error in the condition of breakpoint {}: {}", self.number, error.message))
                }
                _ => None,
            };
        Some(if self.number == DESTINATION {
            Cause::Arrival
        } else {
            Cause::Stop { number: self.number, remark }
        })
    }
}

impl Debugger {
    pub fn breakpoints(&self) -> &[Breakpoint] {
        let all = &self.stops.breakpoints;
        &all[all.partition_point(|breakpoint| breakpoint.number == DESTINATION)..]
    }

    /// Makes the move that has just been started pause at a position as well, without leaving a breakpoint.
    pub fn pause_also_at(&mut self, position: Position) {
        let destination = Breakpoint {
            number: DESTINATION,
            matcher: self.matcher_for(&position),
            position,
            condition: None,
            message: None,
        };
        self.stops.forget_destination();
        self.stops.breakpoints.insert(0, destination);
        self.rearm();
    }

    /// A breakpoint that has no number and stops nothing, for a question about its passes.
    pub(in crate::debugger) fn unlisted_breakpoint(
        &self,
        mut position: Position,
    ) -> Result<Breakpoint, Refusal> {
        if let Position::Line { source, line, column } = &mut position {
            let with_code = self.line_with_code(source, *line)?;
            *column = column.filter(|_| with_code == *line);
            *line = with_code;
        }
        Ok(Breakpoint {
            number: DESTINATION,
            matcher: self.matcher_for(&position),
            position,
            condition: None,
            message: None,
        })
    }

    /// Sets a breakpoint, and says where. One that is there already only gets the new condition.
    pub fn add_breakpoint(&mut self, position: Position, condition: Option<String>) -> Result<(), Refusal> {
        self.add_checked_breakpoint(position, condition, |_| true)
    }

    /// The same, with a remark on a name that seems to be no function's. `is_written` tells whether the
    /// program's text defines a name.
    pub fn add_checked_breakpoint(
        &mut self,
        mut position: Position,
        condition: Option<String>,
        is_written: impl FnOnce(Symbol) -> bool,
    ) -> Result<(), Refusal> {
        let remark = match &mut position {
            Position::Line { source, line, column } => {
                let wanted = *line;
                *line = self.line_with_code(source, wanted)?;
                *column = column.filter(|_| *line == wanted);
                if *line == wanted {
                    String::new()
                } else {
                    format!(" (moved from line {wanted}, which has no code)")
                }
            }
            Position::Function(name) if is_written(self.language().symbol(name)) => String::new(),
            Position::Function(name) => self.function_warning(name),
        };
        let is_same = |known: &Breakpoint| match (&known.position, &position) {
            _ if known.number == DESTINATION => false,
            (Position::Line { column: own, .. }, Position::Line { source, line, column }) => {
                known.line_in(source) == Some(*line) && own == column
            }
            (Position::Function(own), Position::Function(name)) => own == name,
            _ => false,
        };
        let replaced = self.stops.breakpoints.extract_if(.., |known| is_same(known)).last();
        let message = replaced.as_ref().and_then(|known| known.message.clone());
        let number = replaced.map_or_else(|| self.stops.next_number(), |known| known.number);
        let mut breakpoint =
            Breakpoint { number, matcher: self.matcher_for(&position), position, condition, message };
        self.emit(Event::Note(format!("breakpoint {number} at {breakpoint}{remark}")));
        breakpoint.arm(self.machine(), &self.direct_host.events);
        let index = self.stops.breakpoints.partition_point(|known| known.number < number);
        self.stops.breakpoints.insert(index, breakpoint);
        self.rearm();
        Ok(())
    }

    /// Deletes the breakpoints on a line of a buffer's present text, or else sets one there.
    pub fn toggle_breakpoint(&mut self, source: &Rc<Source>, line: usize) -> Result<(), Refusal> {
        self.follow_edit(source);
        let with_code = self.line_with_code(source, line).unwrap_or(line);
        let is_there =
            |known: &mut Breakpoint| known.line_in(source).is_some_and(|own| own == line || own == with_code);
        if self.stops.breakpoints.extract_if(.., is_there).count() > 0 {
            self.rearm();
            return Ok(());
        }
        self.add_breakpoint(Position::Line { source: Rc::clone(source), line, column: None }, None)
    }

    /// Today's text of a file, and the line there that stands for one of an older text.
    pub fn line_today(&self, old: &Source, line: usize) -> Option<(Rc<Source>, usize)> {
        let today = self.versions.today(old)?;
        Some((Rc::clone(today), lines::follow(old, today, line).0))
    }

    /// Takes `newest` as the present text of its file, and moves the pause and that file's breakpoints along.
    pub fn follow_edit(&mut self, newest: &Rc<Source>) {
        if self.versions.set_today(newest) {
            self.follow_pause();
            self.revision += 1;
        }
        for index in 0..self.stops.breakpoints.len() {
            let breakpoint = &self.stops.breakpoints[index];
            if let Position::Line { source, line, column } = &breakpoint.position
                && breakpoint.line_in(newest).is_some()
                && source.text() != newest.text()
            {
                let (line, is_there) = lines::follow(source, newest, *line);
                let position =
                    Position::Line { source: Rc::clone(newest), line, column: column.filter(|_| is_there) };
                self.stops.breakpoints[index].matcher = self.matcher_for(&position);
                self.stops.breakpoints[index].position = position;
                self.rearm();
            }
        }
    }

    pub(in crate::debugger) fn line_with_code(&self, source: &Source, line: usize) -> Result<usize, Refusal> {
        next_line_with_code(source, line, self.language().text_rules().line_comment.unwrap_or_default())
            .ok_or_else(|| Refusal::NoCode { file: short_name(source).to_owned(), line })
    }

    fn matcher_for(&self, position: &Position) -> Matcher {
        match position {
            Position::Line { source, line, column } => {
                Matcher::Locator(Locator::new(source, *line, *column, true))
            }
            Position::Function(name) => Matcher::Function { name: self.language().symbol(name), held: None },
        }
    }

    /// A remark, if the main file has run to its end and none of its code is a function of this name.
    fn function_warning(&self, name: &str) -> String {
        let (machine, symbol) = (self.machine(), self.language().symbol(name));
        let known = || machine.all_code().filter_map(|code| code.name);
        match machine.global(symbol) {
            _ if known().any(|known| known == symbol) => String::new(),
            Some(value) if machine.as_native(value).is_some() => {
                " (a built-in has no steps to stop at)".to_owned()
            }
            None if self.ending().is_some() && self.main.is_some() => {
                match nearest_name(name, known().map(Symbol::name)) {
                    Some(near) => format!(" (no such function so far; did you mean {near}?)"),
                    None => " (no such function so far)".to_owned(),
                }
            }
            _ => String::new(),
        }
    }
}
