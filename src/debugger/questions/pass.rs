//! What the questions share: one pass over a stretch of the recorded run, and counting in the machine's loop.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::compiler::Code;
use crate::debugger::timeline::{Checkpoint, Moment, Run};
use crate::debugger::{Debugger, Progress, Refusal, SLICE};
use crate::machine::{Hooks, Machine, Stop};

pub(super) struct Pass {
    pub run: Run,
    start: u64,
    /// The last step that is replayed. It is never past the recorded run, so the world is asked nothing.
    pub end: u64,
    is_over: bool,
}

impl Pass {
    /// From the last checkpoint before step `first`, or else from the oldest, to step `end`.
    pub fn new(Debugger { timeline, present, .. }: &Debugger, first: u64, end: u64) -> Result<Pass, Refusal> {
        let start = timeline.before(Moment::at(first)).last().or(timeline.checkpoints().first());
        let run = start.ok_or(Refusal::NoPast)?.open(present);
        run.machine.alert_probes();
        Ok(Pass { start: run.steps(), run, end, is_over: false })
    }

    pub fn machine(&self) -> &Machine {
        &self.run.machine
    }

    pub fn is_over(&self) -> bool {
        self.is_over || self.run.steps() >= self.end
    }

    /// Replays a slice, and gives whether the hooks paused.
    pub fn advance(
        &mut self,
        Debugger { timeline, present, .. }: &mut Debugger,
        hooks: &mut dyn Hooks,
    ) -> bool {
        if self.is_over() {
            return false;
        }
        let stop = timeline.replay(&mut self.run, Some(present), self.end, SLICE, hooks);
        self.is_over = !matches!(stop, Stop::OutOfFuel | Stop::Paused | Stop::SoftError(_));
        stop == Stop::Paused
    }

    /// Skips to the last checkpoint at which the frame at a depth still waits for the call that it waits
    /// for now. Gives whether there is one.
    pub fn skip_call_made_by(&mut self, debugger: &Debugger, depth: usize) -> bool {
        let machine = self.machine();
        let Some(since) = machine.waiting_since(depth) else { return false };
        let later =
            debugger.timeline.before(Moment::at(self.end)).iter().filter(|run| run.steps() > machine.steps());
        let is_in_same_call = |run: &&Checkpoint| {
            // Another strand may have made calls in between.
            run.machine.strand_switches() == machine.strand_switches()
                && run.machine.waiting_since(depth) == Some(since)
        };
        later.take_while(is_in_same_call).last().map(|run| self.skip_to(run, debugger)).is_some()
    }

    pub fn skip_to(&mut self, checkpoint: &Checkpoint, debugger: &Debugger) {
        self.run.go_to(checkpoint, Some(&debugger.present));
        self.run.machine.alert_probes();
    }

    pub fn progress(&self, what: &'static str) -> Progress {
        Progress::new(what, self.run.steps().saturating_sub(self.start), self.end.saturating_sub(self.start))
    }
}

/// The code in which the loop may have counted passes. It is kept, so that the collector cannot take the counts with it.
#[derive(Default)]
pub(super) struct CountedCode(FxHashMap<*const Code, Rc<Code>>);

impl CountedCode {
    /// Adds the code that is running. Hooks that count call this at every probe.
    pub fn add_current(&mut self, machine: &Machine) {
        if let Some(code) = machine.code_at_depth(machine.depth()) {
            self.0.entry(Rc::as_ptr(code)).or_insert_with(|| Rc::clone(code));
        }
    }

    /// Calls `visit` with each counted probe's code, index and passes. It is due after every slice,
    /// because the counts lie in code that all copies of the machine share.
    pub fn take(&self, mut visit: impl FnMut(&Rc<Code>, usize, u64)) {
        for code in self.0.values() {
            code.take_passes(|index, passes| visit(code, index, passes));
        }
    }
}
