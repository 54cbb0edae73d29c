//! Going to a known moment: restores the nearest earlier checkpoint, and replays from there.
//!
//! A long replay leaves checkpoints ever closer to its target, so the next step back is short.

use std::mem;
use std::rc::Rc;

use super::{Moment, Run};
use crate::compiler::{Code, Probe, ProbeKind};
use crate::debugger::run::forward::Goal;
use crate::debugger::run::jobs::Job;
use crate::debugger::{Cause, Debugger, Event, Extent, Progress, Refusal, Replay, SLICE};
use crate::machine::{Failure, Hooks, Machine, SoftError, Stop, Tracked};
use crate::source::{Diagnostic, Source, Span};

/// About how many steps a unit of fuel stands for.
const STEPS_PER_FUEL: u64 = 8;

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

struct Seek {
    run: Run,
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

impl Seek {
    fn set_landmark(&mut self) {
        let (left, least) = (self.to.saturating_sub(self.run.steps()), self.run.interval() * STEPS_PER_FUEL);
        let is_worthwhile = left > 2 * least && matches!(self.hooks.target, Target::Step(_));
        self.hooks.landmark = if is_worthwhile { self.to - (left / 4).max(least / 2) } else { u64::MAX };
    }
}

impl Replay for Seek {
    fn advance(mut self: Box<Self>, debugger: &mut Debugger) -> Option<Box<dyn Replay>> {
        let is_at_target = self.hooks.target == Target::Step(self.run.steps()) && !self.run.moment().is_past;
        let stop = match self.hooks.target {
            _ if is_at_target => Stop::Paused,
            // An entry may lie between the last step and a change that the user made after it.
            Target::Entry { .. } => {
                debugger.timeline.run_until(&mut self.run, u64::MAX, SLICE, &mut self.hooks)
            }
            _ => debugger.timeline.run(&mut self.run, SLICE, &mut self.hooks),
        };
        if debugger.timeline.divergence.is_some() {
            debugger.miss(self.arrival);
            return None;
        }
        if is_at_target || self.hooks.is_there {
            if let Arrival::Checkpoint = self.arrival {
                self.run.machine.collect();
                debugger.timeline.keep(self.run);
                return None;
            }
            debugger.move_to(self.run);
            debugger.arrive(self.arrival);
            return None;
        }
        let has_missed = match self.hooks.target {
            Target::SoftError(number) => self.run.machine.soft_error_count() >= number,
            Target::Step(step) | Target::Entry { step, .. } => self.run.steps() > step,
        };
        match stop {
            Stop::Paused if !has_missed => {
                if debugger.timeline.wants(&self.run) {
                    debugger.timeline.keep_copy(&mut self.run);
                }
                self.set_landmark();
                Some(self)
            }
            Stop::OutOfFuel if !has_missed => Some(self),
            _ => {
                debugger.miss(self.arrival);
                None
            }
        }
    }

    fn progress(&self) -> Progress {
        Progress::new(
            "replaying",
            self.run.steps().saturating_sub(self.from),
            self.to.saturating_sub(self.from),
        )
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
        let mut run = if is_present_nearer { self.present.clone() } else { start.clone() };
        run.machine.track_writes(Tracked::Nothing);
        let hooks = SeekHooks { target, landmark: u64::MAX, is_there: false };
        let mut seek = Seek { from: run.steps(), to, run, hooks, arrival };
        seek.set_landmark();
        self.replay = Some(Box::new(seek));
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

    /// Makes a replayed run the present. The old present may serve as a checkpoint, which costs no copy.
    fn move_to(&mut self, run: Run) {
        let old = mem::replace(&mut self.present, run);
        if !old.moment().is_past
            && self.timeline.wants(&old)
            && old.steps().abs_diff(self.present.steps()) > old.interval()
        {
            self.timeline.keep_beside(old, self.present.steps());
        }
        self.present.machine.kept_places().clear();
        self.shown_failure = None;
    }
}
