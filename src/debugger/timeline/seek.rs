//! Going to a known moment: restores the nearest earlier checkpoint, and replays from there.
//!
//! A short replay is made by the present machine itself, at once, so it needs no copy of the heap. One that
//! turns out to be long goes on in a copy, while the present stays where it was and the user may cancel.
//!
//! A long replay leaves checkpoints ever closer to its target, so the next step back is short.

use std::rc::Rc;

use super::{Checkpoint, Moment, Run, Timeline};
use crate::compiler::{Code, Probe, ProbeKind};
use crate::debugger::run::forward::Goal;
use crate::debugger::run::jobs::Job;
use crate::debugger::{Cause, Debugger, Event, Extent, Progress, Refusal, Replay, SLICE};
use crate::machine::{Failure, Hooks, Machine, NoHooks, SoftError, Stop, Tracked};
use crate::source::{Diagnostic, Source, Span};

/// About how many steps a unit of fuel stands for.
const STEPS_PER_FUEL: u64 = 8;

/// The fuel that a replay may use in the present machine: a few milliseconds' worth, and one more unit for
/// this many bytes of the heap, since a copy of that would keep the user waiting too.
const SHORT_REPLAY: u64 = 1 << 21;
const HEAP_BYTES_PER_FUEL: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::debugger) enum Target {
    Step(u64),
    /// The soft error with this number.
    SoftError(u64),
    /// The `count`th entry of a function at `depth` between `step` and the next, on the way from the checkpoint at `from`.
    Entry {
        step: u64,
        depth: usize,
        function: Span,
        count: usize,
        from: Moment,
    },
}

/// What to do at the target.
pub(in crate::debugger) enum Arrival {
    Pause(Cause),
    /// Pause, or go to the nearest step in the user's code in that direction.
    OrLater(Cause),
    OrEarlier,
    Onward(Goal),
    /// Only leave a checkpoint; the present stays where it is.
    Checkpoint,
    SoftError(SoftError),
    Failure(Failure),
    /// Enter the call again, with today's versions of the files.
    Retry(Vec<Rc<Source>>),
}

/// How far a slice has brought a replay.
#[derive(Clone, Copy, PartialEq)]
enum Reached {
    Target,
    Missed,
    OnTheWay,
}

struct Seek {
    /// The checkpoint to replay from, unless the present is nearer.
    start: Option<Checkpoint>,
    /// The copy that a long replay runs in.
    copy: Option<Run>,
    hooks: SeekHooks,
    arrival: Arrival,
    /// The steps that the replay starts from and, as far as is known, ends at.
    from: u64,
    to: u64,
}

struct SeekHooks {
    target: Target,
    /// The step at which to leave a checkpoint.
    landmark: u64,
    is_there: bool,
}

impl Hooks for SeekHooks {
    fn wake_at(&self) -> u64 {
        match self.target {
            Target::Step(step) | Target::Entry { step, .. } => step.min(self.landmark),
            Target::SoftError(_) => u64::MAX,
        }
    }

    fn is_interested(&self, _: &Code, _: &Probe) -> bool {
        false
    }

    fn probe(&mut self, machine: &Machine, code: &Code, probe: &Probe) -> bool {
        self.is_there = match &mut self.target {
            Target::Step(step) => machine.steps() >= *step,
            Target::Entry { step, depth, function, count, .. } => {
                *count -= usize::from(
                    probe.kind == ProbeKind::Enter
                        && (machine.steps(), machine.depth(), code.span) == (*step, *depth, *function),
                );
                *count == 0
            }
            Target::SoftError(_) => false,
        };
        self.is_there || machine.steps() >= self.landmark
    }

    fn soft_error(&mut self, _: &Machine, soft_error: &SoftError) -> bool {
        self.is_there = self.target == Target::SoftError(soft_error.number);
        self.is_there
    }
}

impl SeekHooks {
    fn set_landmark(&mut self, run: &Run) {
        let least = run.interval() * STEPS_PER_FUEL;
        self.landmark = match self.target {
            Target::Step(to) if to.saturating_sub(run.steps()) > 2 * least => {
                to - ((to - run.steps()) / 4).max(least / 2)
            }
            _ => u64::MAX,
        };
    }

    /// Replays a slice. `present` is nothing if the run is itself the present.
    fn advance(&mut self, run: &mut Run, present: Option<&Run>, timeline: &mut Timeline) -> Reached {
        let stop = match self.target {
            Target::Step(step) if run.moment() == Moment::at(step) => return Reached::Target,
            // An entry may lie between the last step and a change that the user made after it.
            Target::Entry { .. } => timeline.run_until(run, u64::MAX, SLICE, self),
            _ => timeline.replay(run, present, u64::MAX, SLICE, self),
        };
        let has_missed = match self.target {
            Target::SoftError(number) => run.machine.soft_error_count() >= number,
            Target::Step(step) | Target::Entry { step, .. } => run.steps() > step,
        };
        match stop {
            _ if timeline.divergence.is_some() => Reached::Missed,
            _ if self.is_there => Reached::Target,
            Stop::Paused if !has_missed => {
                if timeline.wants(run) {
                    timeline.keep_copy(run);
                }
                self.set_landmark(run);
                Reached::OnTheWay
            }
            Stop::OutOfFuel if !has_missed => Reached::OnTheWay,
            _ => Reached::Missed,
        }
    }
}

impl Seek {
    /// Replays in the present machine for as long as a short replay takes.
    fn advance_in_place(&mut self, Debugger { present, timeline, .. }: &mut Debugger) -> Reached {
        let fuel = SHORT_REPLAY + (present.machine.heap.bytes() / HEAP_BYTES_PER_FUEL) as u64;
        if let Some(start) = self.start.take() {
            present.go_to(&start, None);
        }
        present.machine.track_writes(Tracked::Nothing);
        self.hooks.set_landmark(present);
        let mut slices = (0..fuel / SLICE).map(|_| self.hooks.advance(present, None, timeline));
        slices.find(|&reached| reached != Reached::OnTheWay).unwrap_or(Reached::OnTheWay)
    }
}

impl Replay for Seek {
    fn advance(mut self: Box<Self>, debugger: &mut Debugger) -> Option<Box<dyn Replay>> {
        let in_copy = self
            .copy
            .as_mut()
            .map(|copy| self.hooks.advance(copy, Some(&debugger.present), &mut debugger.timeline));
        match in_copy {
            Some(Reached::OnTheWay) => return Some(self),
            Some(Reached::Missed) => {
                debugger.miss(self.arrival);
                return None;
            }
            _ => {}
        }
        let (wants_left, left) = (debugger.timeline.wants(&debugger.present), debugger.present.checkpoint());
        let reached = in_copy.unwrap_or_else(|| self.advance_in_place(debugger));
        match reached {
            Reached::OnTheWay => {
                let midway = debugger.present.checkpoint();
                debugger.present.go_to(&left, None);
                self.copy = Some(midway.open(&debugger.present));
                return Some(self);
            }
            Reached::Missed => {
                debugger.present.go_to(&left, None);
                debugger.miss(self.arrival);
            }
            Reached::Target => {
                if let Some(target) = self.copy.take().as_mut().map(Run::checkpoint) {
                    debugger.present.machine.heap.free_spare_copy();
                    debugger.present.go_to(&target, None);
                }
                if matches!(self.arrival, Arrival::Checkpoint) {
                    debugger.timeline.keep_copy(&mut debugger.present);
                    debugger.return_to_end(&left);
                } else {
                    debugger.leave(left, wants_left);
                    debugger.arrive(self.arrival);
                }
            }
        }
        None
    }

    fn progress(&self) -> Progress {
        let now = self.copy.as_ref().map_or(self.from, Run::steps);
        Progress::new("replaying", now.saturating_sub(self.from), self.to.saturating_sub(self.from))
    }
}

impl Debugger {
    /// Goes to exactly this step, running further than before if need be.
    pub fn goto(&mut self, step: u64) -> Result<(), Refusal> {
        self.go(step, Arrival::Pause(Cause::Arrival))
    }

    /// Goes to the step in the user's code that is nearest to this one, on the side away from the present.
    pub fn goto_near(&mut self, step: u64) -> Result<(), Refusal> {
        let Extent { first, now, last, .. } = self.extent();
        self.go(
            step.clamp(first, last),
            if step > now { Arrival::OrLater(Cause::Arrival) } else { Arrival::OrEarlier },
        )
    }

    fn go(&mut self, step: u64, arrival: Arrival) -> Result<(), Refusal> {
        if let Some(Job::Start { goal, .. }) = self.jobs.back_mut() {
            *goal = if step > 0 { Goal::To(step) } else { Goal::Step };
            return Ok(());
        }
        if !self.is_in_run() && self.extent().last == 0 {
            return Err(Refusal::NoPast);
        }
        self.prepare_move()?;
        let Extent { first, now, last, has_dropped_past } = self.extent();
        if step < first && has_dropped_past {
            self.emit(Event::Note(format!("the steps before {first} were dropped to save memory")));
        }
        match step {
            _ if last == 0 => self.run_towards(if step > 0 { Goal::To(step) } else { Goal::Step }),
            0 => self.seek(Target::Step(first), Arrival::OrLater(Cause::Arrival)),
            _ if step <= last => self.seek(Target::Step(step.max(first)), arrival),
            _ if now < last => self.seek(Target::Step(last), Arrival::Onward(Goal::To(step))),
            _ => self.run_towards(Goal::To(step)),
        }
        Ok(())
    }

    /// Goes back to where the error value was made that a run has failed with.
    pub(in crate::debugger) fn seek_cause(&mut self, failure: Failure) {
        self.goal = None;
        self.seek(Target::SoftError(failure.soft_error.unwrap_or(0)), Arrival::Failure(failure));
    }

    pub(in crate::debugger) fn seek(&mut self, target: Target, arrival: Arrival) {
        let (start, to) = match target {
            Target::Step(step) => (self.timeline.start_for(step), step),
            Target::Entry { step, from, .. } => {
                (self.timeline.checkpoints().iter().find(|run| run.moment() == from), step)
            }
            Target::SoftError(number) => {
                let earlier =
                    self.timeline.checkpoints().iter().rfind(|run| run.machine.soft_error_count() < number);
                (earlier, self.present.steps())
            }
        };
        let Some(start) = start else { return self.miss(arrival) };
        let is_present_nearer = matches!(target, Target::Step(_))
            && (start.moment()..=Moment::at(to)).contains(&self.present.moment());
        let start = (!is_present_nearer).then(|| start.clone());
        let from = start.as_ref().map_or(self.present.steps(), Checkpoint::steps);
        let hooks = SeekHooks { target, landmark: u64::MAX, is_there: false };
        self.replay = Some(Box::new(Seek { start, copy: None, from, to, hooks, arrival }));
    }

    /// Tells the user if a replay has gone another way than the recorded run, and gives that replay up.
    pub(in crate::debugger) fn report_divergence(&mut self) {
        let Some(step) = self.timeline.divergence.take() else { return };
        self.replay = None;
        let message = format!("the replay diverged from the recorded run by step {step}");
        let help = "this is a fault in stepl, not in the program; :run records it afresh";
        self.emit(Event::Error(Diagnostic::error(message).with_help(help)));
    }

    /// The target cannot be reached: it is no longer in the recorded past, or the replay has diverged.
    fn miss(&mut self, arrival: Arrival) {
        match arrival {
            Arrival::Failure(failure) => self.pause_on_failure(failure),
            Arrival::Checkpoint => self.pause_soon(false),
            _ if self.timeline.divergence.is_some() => {}
            _ => self.refuse(Refusal::Other("that moment is no longer in the recorded past".to_owned())),
        }
    }

    /// Goes back to the run's end from just before it. A replay keeps the heap like that of the checkpoint
    /// which it starts from, whereas the collector may have laid out that of `end` quite differently.
    fn return_to_end(&mut self, end: &Checkpoint) {
        let (present, work) = (&mut self.present, end.machine.work());
        if end.machine.has_finished() && present.epoch == end.epoch {
            let budget = work.saturating_sub(present.machine.work()) + 1;
            present.machine.alert_probes();
            if self.timeline.run_until(present, u64::MAX, budget, &mut NoHooks) == Stop::Finished {
                return;
            }
        }
        present.go_to(end, None);
    }

    /// The present has moved away from `left`, which is kept if it would make a good checkpoint.
    fn leave(&mut self, left: Checkpoint, is_wanted: bool) {
        let is_far = left.steps().abs_diff(self.present.steps()) > self.present.interval();
        if is_wanted && is_far && !left.moment().is_past {
            self.timeline.keep_beside(left, self.present.steps());
        }
        self.present.machine.kept_places().clear();
        self.shown_failure = None;
    }
}
