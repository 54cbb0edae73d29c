//! Finds the last write to a variable, or to a part of a value.
//!
//! The variable can only be named in the present. So the search replays up to the present with every
//! write stamped, and reads the stamp there. If there is none, it starts again from further back.

use crate::debugger::timeline::seek::{Arrival, Target};
use crate::debugger::timeline::{Moment, Run};
use crate::debugger::{Cause, Debugger, Event, Progress, Refusal, Replay, SLICE, Variable};
use crate::machine::{Machine, NoHooks, Place, Stop, Tracked};

/// The variable whose origin was last asked for, until the user moves otherwise.
pub(in crate::debugger) struct Traced {
    name: String,
    /// If the answer was a change by the user: its step, the epoch that it ended, and the newest epoch then.
    change: Option<(u64, u64, u64)>,
}

struct Origin {
    variable: Variable,
    /// The replay runs from step `start` to step `end`, which lie in one epoch.
    start: u64,
    end: u64,
    run: Run,
    /// The epoch that a change by the user started at `end`, if the search has come back across one.
    later_epoch: Option<u64>,
}

/// Whether a change wrote to a variable, given the machines before and after it.
pub(super) fn is_written(variable: &Variable, before: &Machine, after: &Machine) -> bool {
    let (Some(old), Some(new)) = (variable.locate(before), variable.locate(after)) else { return true };
    let is_same_code = |old, new| {
        // A replay reads and compiles its own copy of a file.
        let (old, new) = (before.code(old), after.code(new));
        (old.span, old.role, old.source.text()) == (new.span, new.role, new.source.text())
    };
    let may_be_unlisted = after.has_unknown_writes()
        || !matches!(new, Place::Global(_) | Place::Shadowed(_) | Place::Register(_));
    after.user_writes().contains(&new)
        || may_be_unlisted
            && !before.heap.is_like(before.read_place(old), &after.heap, after.read_place(new), is_same_code)
}

impl Replay for Origin {
    fn advance(mut self: Box<Self>, debugger: &mut Debugger) -> Option<Box<dyn Replay>> {
        if self.run.steps() < self.end {
            let stop = debugger.timeline.run_until(&mut self.run, self.end, SLICE / 8, &mut NoHooks);
            if stop == Stop::OutOfFuel {
                return Some(self);
            }
        }
        let Origin { variable, start, end, run, later_epoch } = *self;
        let pin = debugger.timeline.checkpoints().iter().find(|pin| Some(pin.epoch) == later_epoch);
        if pin.is_some_and(|pin| is_written(&variable, &run.machine, &pin.open(&debugger.present).machine)) {
            debugger.report_user_write(&variable, end, run.epoch);
            return None;
        }
        match variable.locate(&run.machine).and_then(|place| run.machine.written_at(place)) {
            Some(step) => debugger.seek(Target::Step(step.min(end)), Arrival::OrLater(Cause::Origin)),
            None => debugger.look_further(variable, run.epoch, Some(start), end, None),
        }
        None
    }

    fn progress(&self) -> Progress {
        Progress::new("tracing", self.run.steps() - self.start, self.end.saturating_sub(self.start))
    }
}

impl Debugger {
    /// Goes back to just after the last write to a variable. Asked again there, it goes to the write before.
    pub fn origin(&mut self, variable: Variable) -> Result<(), Refusal> {
        variable.require(self.machine())?;
        let traced = self.traced.take().filter(|traced| traced.name == variable.name());
        self.prepare_replay()?;
        let is_repeated =
            traced.is_some() && self.pause.as_ref().is_some_and(|pause| pause.cause == Cause::Origin);
        let end = self.present.steps().saturating_sub(u64::from(is_repeated));
        let in_force = self.timeline.before(Moment::at(end + 1)).last();
        let newest_epoch = self.timeline.checkpoints().last().map_or(0, |run| run.epoch);
        let (epoch, end) = match traced.and_then(|traced| traced.change) {
            Some((step, epoch, newest)) if newest == newest_epoch => (epoch, step),
            _ => (in_force.map_or(0, |run| run.epoch).min(self.present.epoch), end),
        };
        self.traced = Some(Traced { name: variable.name().to_owned(), change: None });
        self.look_further(variable, epoch, None, end, None);
        Ok(())
    }

    /// Starts the next replay that ends at step `end` of an epoch, from well before the last, which started at `tried`.
    fn look_further(
        &mut self,
        variable: Variable,
        epoch: u64,
        tried: Option<u64>,
        end: u64,
        later_epoch: Option<u64>,
    ) {
        let bound = tried.map_or(end, |tried| tried.saturating_sub(3 * (end - tried)));
        let checkpoints = self.timeline.checkpoints();
        let own = || checkpoints.iter().filter(|run| run.epoch == epoch);
        let pin = own().next();
        let start = own()
            .rfind(|run| run.steps() < bound)
            .or(pin.filter(|pin| tried.is_none_or(|it| pin.steps() < it)));
        if let Some(start) = start.filter(|start| start.steps() <= end) {
            let mut run = start.open(&self.present);
            run.machine
                .track_writes(variable.locate(self.machine()).map_or(Tracked::Everything, Place::tracked_by));
            self.replay = Some(Box::new(Origin { variable, start: run.steps(), end, run, later_epoch }));
        } else if let Some((pin, earlier)) = pin.zip(checkpoints.iter().rfind(|run| run.epoch < epoch))
            && variable.locate(&pin.open(&self.present).machine).is_some()
        {
            self.look_further(variable, earlier.epoch, None, pin.steps(), Some(epoch));
        } else {
            self.refuse(Refusal::Other(format!(
                "the recorded past has no earlier write to {}",
                variable.name()
            )));
        }
    }

    /// The last write was not the program's.
    fn report_user_write(&mut self, variable: &Variable, step: u64, ended_epoch: u64) {
        let newest_epoch = self.timeline.checkpoints().last().map_or(0, |run| run.epoch);
        self.traced = Some(Traced {
            name: variable.name().to_owned(),
            change: Some((step, ended_epoch, newest_epoch)),
        });
        self.emit(Event::Note(format!(
            "{} was set by an evaluation or a reload at step {step}",
            variable.name()
        )));
        if self.timeline.ending.as_ref().is_none_or(|ending| ending.step != step) {
            self.seek(Target::Step(step.max(1)), Arrival::Pause(Cause::Arrival));
        }
    }
}
