//! Moving backwards: finds the last moment before the present that fits, and then seeks it.
//!
//! Time only runs forwards, so the stretches between checkpoints are replayed one by one, the latest
//! first, until one of them holds such a moment.

use std::rc::Rc;

use super::seek::{Arrival, Target};
use super::{Moment, Run};
use crate::compiler::{Code, Probe, ProbeKind};
use crate::debugger::stops::Stops;
use crate::debugger::{Cause, Debugger, Event, Phase, Progress, Refusal, Replay, SLICE};
use crate::machine::{Hooks, Listening, Machine, SoftError, Stop};
use crate::source::{Source, Span};

pub(in crate::debugger) enum Wanted {
    /// Only a breakpoint, a watchpoint or an error that pauses.
    Stop,
    /// Any step in the user's code.
    Step,
    /// A step below this depth, or at it; there, if `start_of` is given, only the one before that expression.
    Over { depth: usize, start_of: Option<Span> },
    /// The start of the call at this depth, which is to be retried with these files.
    Entry { depth: usize, function: Span, sources: Vec<Rc<Source>> },
}

struct Search {
    wanted: Wanted,
    /// The strand whose depths `wanted` speaks of.
    strand: u64,
    /// The step that the search started from.
    from: u64,
    /// The last step that may be the answer.
    latest: u64,
    /// The soft errors that lie before the present.
    soft_errors: u64,
    /// The stretch that is being replayed starts after `start` and ends at step `end`.
    start: Moment,
    end: u64,
    run: Run,
    found: Option<(Target, Arrival)>,
}

struct SearchHooks<'s> {
    wanted: &'s Wanted,
    strand: u64,
    stops: &'s mut Stops,
    found: &'s mut Option<(Target, Arrival)>,
    latest: u64,
    soft_errors: u64,
    start: Moment,
    end: u64,
}

impl SearchHooks<'_> {
    fn obeys_stops(&self) -> bool {
        matches!(self.wanted, Wanted::Stop | Wanted::Over { .. })
    }

    fn fits(&self, at: usize, code: &Code, probe: &Probe) -> bool {
        let is_near = match *self.wanted {
            Wanted::Step => true,
            Wanted::Over { depth, start_of: Some(span) } if at == depth => {
                (probe.kind, probe.span) == (ProbeKind::Before, span)
            }
            Wanted::Over { depth, .. } => at <= depth,
            Wanted::Stop | Wanted::Entry { .. } => false,
        };
        is_near && probe.kind.is_step() && self.stops.shows(code)
    }
}

impl Hooks for SearchHooks<'_> {
    fn listening(&self) -> Listening {
        self.stops.listening()
    }

    fn wake_at(&self) -> u64 {
        if self.obeys_stops() { self.end.min(self.stops.wake_at()) } else { self.end }
    }

    fn wake_depth(&self) -> usize {
        match *self.wanted {
            Wanted::Over { depth, .. } => self.stops.wake_depth().max(depth + 1),
            Wanted::Stop => self.stops.wake_depth(),
            _ => 0,
        }
    }

    fn is_interested(&self, code: &Code, probe: &Probe) -> bool {
        matches!(self.wanted, Wanted::Step) && self.stops.shows(code)
            || matches!(*self.wanted, Wanted::Entry { function, .. } if (ProbeKind::Enter, function) == (probe.kind, code.span))
            || self.obeys_stops() && self.stops.is_interested(code, probe)
    }

    fn probe(&mut self, machine: &Machine, code: &Code, probe: &Probe) -> bool {
        let (step, depth) = (machine.steps(), machine.depth());
        let is_near = machine.strand() == self.strand || matches!(self.wanted, Wanted::Step);
        let is_entry = is_near && probe.kind == ProbeKind::Enter;
        if is_entry
            && matches!(*self.wanted, Wanted::Entry { depth: wanted, function, .. } if (wanted, function) == (depth, code.span))
        {
            let count = match self.found {
                Some((Target::Entry { step: same, count, .. }, _)) if *same == step => *count + 1,
                _ => 1,
            };
            *self.found = Some((
                Target::Entry { step, depth, function: code.span, count, from: self.start },
                Arrival::Retry(Vec::new()),
            ));
        }
        // Before a task's first step comes one of another strand, which is as far as going back over leads.
        let may_start_task = is_entry
            && self.strand != 0
            && matches!(*self.wanted, Wanted::Over { depth: wanted, .. } if depth <= wanted);
        if step <= self.latest && (may_start_task || is_near && self.fits(depth, code, probe)) {
            *self.found = Some((Target::Step(step), Arrival::Pause(Cause::Arrival)));
        }
        let may_stop = step <= self.latest && self.obeys_stops() && self.stops.may_stop(machine, code, probe);
        probe.kind.is_step() && (may_stop || step >= self.end)
    }

    fn soft_error(&mut self, machine: &Machine, soft_error: &SoftError) -> bool {
        if self.obeys_stops()
            && soft_error.number <= self.soft_errors
            && self.stops.pauses_on(machine, soft_error)
        {
            *self.found =
                Some((Target::SoftError(soft_error.number), Arrival::SoftError(soft_error.clone())));
        }
        // A stretch that runs past the last step ends at the error that the program is paused on.
        matches!(self.wanted, Wanted::Entry { .. })
            && machine.steps() == self.latest
            && soft_error.number > self.soft_errors
    }
}

impl Replay for Search {
    fn advance(mut self: Box<Self>, debugger: &mut Debugger) -> Option<Box<dyn Replay>> {
        let Search {
            ref wanted, strand, latest, soft_errors, start, end, ref mut run, ref mut found, ..
        } = *self;
        let mut hooks = SearchHooks {
            wanted,
            strand,
            stops: &mut debugger.stops,
            found,
            latest,
            soft_errors,
            start,
            end,
        };
        let stop = debugger.timeline.run_until(run, u64::MAX, SLICE, &mut hooks);
        if let Some(cause) =
            (stop == Stop::Paused).then(|| debugger.stops.stop_cause(&mut run.machine)).flatten()
            && run.steps() <= latest
        {
            *found = Some((Target::Step(run.steps()), Arrival::Pause(cause)));
        }
        if run.steps() < end && matches!(stop, Stop::Paused | Stop::OutOfFuel) {
            return Some(self);
        }
        match (self.found.take(), debugger.timeline.before(Moment::at(self.start.step)).last()) {
            (Some((target, arrival)), _) => match self.wanted {
                Wanted::Entry { sources, .. } => debugger.seek(target, Arrival::Retry(sources)),
                _ => debugger.seek(target, arrival),
            },
            (None, Some(earlier)) => {
                self.end = self.start.step;
                self.start = earlier.moment();
                self.run.go_to(earlier, Some(&debugger.present));
                debugger.stops.arm(&mut self.run.machine);
                return Some(self);
            }
            (None, None) => debugger.give_up(&self.wanted),
        }
        None
    }

    fn progress(&self) -> Progress {
        let done = (self.from - self.end) + self.run.steps().saturating_sub(self.start.step);
        Progress::new("searching", done, self.from)
    }
}

impl Debugger {
    /// Goes to the step before this one.
    pub fn back(&mut self) -> Result<(), Refusal> {
        self.prepare_replay()?;
        match self.latest_step() {
            step if step < self.extent().first => self.give_up(&Wanted::Step),
            step => self.seek(Target::Step(step), Arrival::OrEarlier),
        }
        Ok(())
    }

    /// Goes to the start of the expression that has just ended, or else to the step before in this frame.
    pub fn back_over(&mut self) -> Result<(), Refusal> {
        let Some(frame) = self.selected_view() else { return self.back() };
        let is_inside =
            frame.depth < self.machine().depth() && self.selected_frame().is_some_and(|row| row.number > 0);
        let has_start = is_inside || self.machine().probe_value().is_some();
        self.search(Wanted::Over { depth: frame.depth, start_of: has_start.then_some(frame.span) })
    }

    /// Goes to just before the expression that made the selected call.
    pub fn back_out(&mut self) -> Result<(), Refusal> {
        let call = self.selected_call().ok_or(Refusal::NotPaused)?;
        let caller =
            self.machine().frames().find(|frame| frame.depth < call.depth && self.stops.shows(&frame.code));
        let caller = caller.ok_or(Refusal::LastFrame("outermost"))?;

        self.search(Wanted::Over { depth: caller.depth, start_of: Some(caller.span) })
    }

    /// Goes back to the last stop before this one.
    pub fn reverse(&mut self) -> Result<(), Refusal> {
        self.search(Wanted::Stop)
    }

    pub(in crate::debugger) fn search(&mut self, wanted: Wanted) -> Result<(), Refusal> {
        self.prepare_replay()?;
        self.begin_search(wanted);
        Ok(())
    }

    /// Goes on backwards from a step that is not in the user's code.
    pub(in crate::debugger) fn search_shown_step(&mut self) {
        self.begin_search(Wanted::Step);
    }

    /// The last step that lies before the present.
    fn latest_step(&self) -> u64 {
        let Moment { step, is_past } = self.present.moment();
        step.saturating_sub(u64::from(!is_past))
    }

    fn begin_search(&mut self, wanted: Wanted) {
        // A call may have failed before its first step, and its entry then lies past the last one.
        let is_at_error = self
            .pause
            .as_ref()
            .is_some_and(|it| matches!(it.phase, Phase::Error { .. }) && it.cause == Cause::Arrival);
        let runs_past = is_at_error && matches!(wanted, Wanted::Entry { .. });
        let (end, machine) = (self.present.steps() + u64::from(runs_past), &self.present.machine);
        let Some(start) = self.timeline.before(Moment::at(end).min(self.present.moment())).last() else {
            return self.give_up(&wanted);
        };
        let mut run = start.open(&self.present);
        let is_at_soft_error =
            is_at_error && self.shown_failure.as_ref().is_none_or(|it| it.soft_error.is_some());
        let soft_errors = machine.soft_error_count().saturating_sub(is_at_soft_error.into());
        let (latest, strand) = (self.latest_step(), machine.strand());
        self.stops.arm(&mut run.machine);
        let search = Search {
            wanted,
            strand,
            from: end,
            latest,
            soft_errors,
            start: run.moment(),
            end,
            run,
            found: None,
        };
        self.replay = Some(Box::new(search));
    }

    /// Nothing before the present fits.
    fn give_up(&mut self, wanted: &Wanted) {
        let extent = self.extent();
        if let Wanted::Entry { .. } = wanted {
            return self.refuse(Refusal::Other(
                "the start of this call is no longer in the recorded past".to_owned(),
            ));
        }
        let start =
            if extent.has_dropped_past { "the oldest step that is kept" } else { "the start of the run" };
        self.emit(Event::Note(format!("reached {start}")));
        self.seek(Target::Step(extent.first), Arrival::OrLater(Cause::Arrival));
    }
}
