//! All that can stop a program on its way, in either direction: breakpoints, watchpoints and errors.
//!
//! Hooks cannot run code, so deciding takes two turns. [`Stops::may_stop`] notes what may stop the program
//! and has the machine pause; [`Stops::stop_cause`] then tries the conditions.

pub(super) mod breakpoints;
pub(super) mod locator;
mod log_points;
pub(super) mod watchpoints;

use crate::compiler::{Code, Probe, Role};
use crate::debugger::{Breakpoint, Cause, Debugger, Events, Refusal};
use crate::machine::{Listening, Machine, SoftError, Tracked};
use breakpoints::DESTINATION;
use watchpoints::Watchpoint;

pub(in crate::debugger) struct Stops {
    pub breakpoints: Vec<Breakpoint>,
    pub watchpoints: Vec<Watchpoint>,
    /// Breakpoints and watchpoints are numbered together.
    numbers: usize,
    tracked: Tracked,
    /// The indexes of the breakpoints that sit on the step at hand.
    reached: Vec<usize>,
    pub enters_corelib: bool,
    pauses_on_errors: bool,
    /// The run is an entry, whose own errors are seen well enough without a pause.
    pub is_entry: bool,
    /// Only breakpoints stop an evaluation in a paused frame.
    pub is_in_evaluation: bool,
    events: Events,
}

impl Stops {
    pub fn new(events: Events) -> Stops {
        Stops {
            breakpoints: Vec::new(),
            watchpoints: Vec::new(),
            numbers: 0,
            tracked: Tracked::Nothing,
            reached: Vec::new(),
            enters_corelib: false,
            pauses_on_errors: true,
            is_entry: false,
            is_in_evaluation: false,
            events,
        }
    }

    pub fn next_number(&mut self) -> usize {
        self.numbers += 1;
        self.numbers
    }

    /// Whether stepping stops in this code.
    pub fn shows(&self, code: &Code) -> bool {
        self.enters_corelib || !code.source.is_corelib()
    }

    /// Whether a function of the user's is under way.
    pub fn is_in_call(&self, machine: &Machine) -> bool {
        machine.frames().any(|frame| frame.code.role == Role::Function && self.shows(&frame.code))
    }

    pub fn forget_destination(&mut self) {
        self.breakpoints.retain(|breakpoint| breakpoint.number != DESTINATION);
    }

    pub fn begin_run(&mut self, is_entry: bool) {
        self.is_entry = is_entry;
        self.watchpoints.iter_mut().for_each(Watchpoint::begin_run);
    }

    /// Makes ready for a machine that is about to run with these stops.
    pub fn arm(&mut self, machine: &mut Machine) {
        self.reached.clear();
        self.breakpoints.iter_mut().for_each(|breakpoint| breakpoint.arm(machine, &self.events));
        self.arm_watchpoints(machine);
        machine.forget_conditions();
    }

    pub fn arm_watchpoints(&mut self, machine: &mut Machine) {
        for (index, watchpoint) in self.watchpoints.iter_mut().enumerate() {
            watchpoint.arm(machine, index);
        }
        self.track_writes(machine);
    }

    fn track_writes(&mut self, machine: &mut Machine) {
        self.tracked = self.watchpoints.iter().map(Watchpoint::tracked).max().unwrap_or(Tracked::Nothing);
        machine.track_writes(self.tracked);
        if self.watchpoints.iter().any(|watchpoint| watchpoint.tracked() == Tracked::Nothing) {
            machine.watch_kept_variables();
        }
        machine.alert_probes();
    }

    pub fn wake_at(&self) -> u64 {
        if self.tracked == Tracked::Everything {
            return 0;
        }
        self.watchpoints.iter().map(Watchpoint::wake_at).min().unwrap_or(u64::MAX)
    }

    pub fn wake_depth(&self) -> usize {
        self.watchpoints.iter().map(Watchpoint::wake_depth).max().unwrap_or(0)
    }

    pub fn listening(&self) -> Listening {
        let write_depth = self.watchpoints.iter().map(Watchpoint::write_depth).max().unwrap_or(0);
        Listening { write_depth, ..Listening::default() }
    }

    pub fn is_interested(&self, code: &Code, probe: &Probe) -> bool {
        self.breakpoints.iter().any(|breakpoint| breakpoint.is_interested(code, probe))
            || self.watchpoints.iter().any(|watchpoint| watchpoint.is_interested(code, probe))
    }

    /// Gives whether there is a stop to decide at this probe.
    pub fn may_stop(&mut self, machine: &Machine, code: &Code, probe: &Probe) -> bool {
        self.reached.clear();
        for (index, breakpoint) in self.breakpoints.iter_mut().enumerate() {
            if breakpoint.may_stop(machine, code, probe, &self.events) {
                self.reached.push(index);
            }
        }
        let is_watched = probe.kind.is_step() && !self.is_in_evaluation;
        let (is_shown, mut is_due) = (self.shows(code), !self.reached.is_empty());
        for (index, watchpoint) in self.watchpoints.iter_mut().enumerate().filter(|_| is_watched) {
            is_due |= watchpoint.may_stop(machine, code, index, is_shown);
        }
        is_due
    }

    /// The reason to stop at the step that was last seen, if there is one.
    pub fn stop_cause(&mut self, machine: &mut Machine) -> Option<Cause> {
        let is_shown = !self.watchpoints.is_empty()
            && machine.frames().next().is_some_and(|frame| self.shows(&frame.code));
        let mut cause = None;
        for (index, watchpoint) in self.watchpoints.iter_mut().enumerate().filter(|_| !self.is_in_evaluation)
        {
            cause = cause.or(watchpoint.stop_cause(machine, index, is_shown));
        }
        // In another call, a variable may have been found in a table.
        if self.watchpoints.iter().any(|watchpoint| watchpoint.tracked() > self.tracked) {
            self.track_writes(machine);
        }
        let mut reached = self.reached.drain(..).filter(|&index| self.breakpoints[index].message.is_none());
        cause.or_else(|| reached.find_map(|index| self.breakpoints[index].stop_cause(machine)))
    }

    pub fn pauses_on(&self, machine: &Machine, soft_error: &SoftError) -> bool {
        self.pauses_on_errors
            && !self.is_in_evaluation
            && !soft_error.is_latent
            && (!self.is_entry || self.is_in_call(machine))
    }
}

impl Debugger {
    /// Deletes the breakpoint or watchpoint with a number, or all of them.
    pub fn delete(&mut self, number: Option<usize>) -> Result<(), Refusal> {
        let is_meant = |own: usize| number.is_none_or(|number| number == own);
        let Stops { breakpoints, watchpoints, .. } = &mut self.stops;
        let count = breakpoints.len() + watchpoints.len();
        breakpoints.retain(|breakpoint| !is_meant(breakpoint.number));
        while let Some(index) = watchpoints.iter().position(|watchpoint| is_meant(watchpoint.number)) {
            watchpoints.remove(index);
            let places = self.present.machine.kept_places();
            places.drain(index.min(places.len())..(index + 1).min(places.len()));
        }
        if let Some(number) = number.filter(|_| count == breakpoints.len() + watchpoints.len()) {
            return Err(Refusal::NoNumber { what: "breakpoint", number });
        }
        self.rearm();
        Ok(())
    }

    /// Lets a program that is running notice a change of the stops.
    pub(in crate::debugger) fn rearm(&mut self) {
        if self.goal.is_some() && self.active_job.is_none() {
            self.stops.arm(&mut self.present.machine);
        }
    }

    pub fn enters_corelib(&self) -> bool {
        self.stops.enters_corelib
    }

    pub fn set_enters_corelib(&mut self, enters: bool) {
        self.stops.enters_corelib = enters;
        self.select_innermost();
        self.refresh();
        self.rearm();
    }

    /// Whether errors that a program survives pause it, and those of an entry. Error values only do once they end it.
    pub fn pauses_on_errors(&self) -> bool {
        self.stops.pauses_on_errors
    }

    pub fn set_pauses_on_errors(&mut self, pauses: bool) {
        self.stops.pauses_on_errors = pauses;
    }
}
