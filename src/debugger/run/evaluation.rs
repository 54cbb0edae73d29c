//! An evaluation in a paused frame that breakpoints can stop.
//!
//! It is a run of its own, on a timeline of its own, while the program's run waits. When it ends it is
//! kept or undone like any other evaluation, and the program is paused where it was.

use std::mem;
use std::rc::Rc;

use super::forward::Goal;
use super::jobs::{ActiveJob, Job};
use crate::debugger::inspect::stack::Selection;
use crate::debugger::timeline::Timeline;
use crate::debugger::{Debugger, Event, Pause};
use crate::machine::{Failure, Task, Tracked};
use crate::source::{Diagnostic, Source};
use crate::value::Value;

/// A run that waits for an evaluation on top of it.
pub(in crate::debugger) struct WaitingRun {
    timeline: Timeline,
    epoch: u64,
    pause: Option<Pause>,
    selection: Selection,
    shown_failure: Option<Failure>,
    /// The evaluation as a job, with the machine as it was before.
    active_job: ActiveJob,
    pub output_horizon: u64,
    /// The user has seen the evaluation pause.
    has_paused: bool,
}

/// How an evaluation has ended.
pub(in crate::debugger) enum Ended {
    With(Result<Value, Diagnostic>),
    Exited(u8),
    Abandoned,
}

impl Debugger {
    /// Whether the present is inside an evaluation that was begun in a pause.
    pub fn is_in_evaluation(&self) -> bool {
        !self.waiting_runs.is_empty()
    }

    /// Whether such an evaluation is running and has not paused so far, so that it looks like any other.
    pub(in crate::debugger) fn is_evaluation_unseen(&self) -> bool {
        self.waiting_runs.last().is_some_and(|waiting| !waiting.has_paused)
    }

    pub(in crate::debugger) fn begin_evaluation(&mut self, source: Rc<Source>, task: Task, goal: Goal) {
        self.pin();
        let output_horizon = self.output_horizon();
        let machine = &mut self.present.machine;
        let active_job = ActiveJob::new(Job::Evaluate(source), machine.snapshot());
        machine.track_writes(Tracked::Nothing);
        machine.notice_changes(true);
        machine.set_steps(0);
        machine.begin(task);
        let timeline = Timeline::unmarked(&mut self.present, &self.direct_host);
        self.waiting_runs.push(WaitingRun {
            timeline: mem::replace(&mut self.timeline, timeline),
            epoch: self.present.epoch,
            pause: self.pause.take(),
            selection: self.selection,
            shown_failure: self.shown_failure.take(),
            active_job,
            output_horizon,
            has_paused: false,
        });
        self.stops.is_in_evaluation = true;
        self.run_towards(goal);
    }

    /// Says, at its first pause, how to leave an evaluation.
    pub(in crate::debugger) fn note_evaluation_pause(&mut self) {
        if self.waiting_runs.last_mut().is_some_and(|waiting| !mem::replace(&mut waiting.has_paused, true)) {
            self.emit(Event::Note(
                "this is inside your evaluation; :continue finishes it, :stop abandons it".to_owned(),
            ));
        }
    }

    /// Abandons all evaluations, without reporting it.
    pub(in crate::debugger) fn return_to_outermost_run(&mut self) {
        while let Some(waiting) = self.waiting_runs.last_mut() {
            waiting.has_paused = false;
            self.end_evaluation(Ended::Abandoned);
        }
    }

    /// Ends the innermost evaluation, and returns to the run that waits for it.
    pub(in crate::debugger) fn end_evaluation(&mut self, ended: Ended) {
        let Some(mut waiting) = self.waiting_runs.pop() else { return };
        // A change that the user made meanwhile would be lost with the evaluation.
        waiting.active_job.holds_change = self.present.epoch != waiting.epoch;
        self.stops.is_in_evaluation = self.is_in_evaluation();
        self.stops.forget_destination();
        self.present.epoch = waiting.epoch;
        self.timeline = waiting.timeline;
        self.is_unpinned = false;
        self.pause = waiting.pause;
        self.selection = waiting.selection;
        self.shown_failure = waiting.shown_failure;
        self.goal = None;
        self.replay = None;
        self.is_blocked = false;
        match ended {
            Ended::With(result) => self.finish_job(waiting.active_job, result),
            Ended::Exited(status) => self.exit_from_job(waiting.active_job, status),
            Ended::Abandoned => {
                self.roll_back_job(waiting.active_job);
            }
        }
        self.follow_pause();
        self.refresh();
        if let Some(pause) = self.pause.clone().filter(|_| waiting.has_paused) {
            self.emit(Event::Paused(pause));
        }
    }
}
