//! How runs begin, pause and end.
//!
//! An entry at the top level is a run with a timeline of its own, so that it can be stopped and
//! stepped like any other. It only replaces the run before it once it pauses. If it just gives a
//! value, the earlier timeline comes back, with the entry as a change at its end.

use std::mem;
use std::rc::Rc;

use super::evaluation::Ended;
use super::forward::Goal;
use super::jobs::Job;
use crate::compiler::Role;
use crate::debugger::reload::{Files, Versions};
use crate::debugger::timeline::seek::{Arrival, Target};
use crate::debugger::timeline::{NEARBY, Run, Timeline};
use crate::debugger::{Cause, Debugger, Ending, Event, Outcome, Pause, Phase, Refusal, Watch};
use crate::machine::{Failure, Language, Purpose, SoftError, Stop, Task};
use crate::source::{Diagnostic, Location, Source, Span};
use crate::value::Value;

/// The most bytes of a value in a pause, at the end of a run, and as an entry's result.
const STEP_VALUE_BYTES: usize = 1000;
const LAST_VALUE_BYTES: usize = 1 << 16;
const RESULT_BYTES: usize = 16 << 20;

/// What a run that has just begun would replace.
pub(in crate::debugger) struct Previous {
    timeline: Timeline,
    /// The old machine, and whether it was yet to be pinned. An entry runs on that machine itself.
    present: Option<(Run, bool)>,
    steps: u64,
}

impl Previous {
    fn is_entry(&self) -> bool {
        self.present.is_none()
    }
}

impl Debugger {
    /// The files that the user has loaded so far, in that order.
    pub fn loads(&self) -> &[Rc<Source>] {
        &self.loads
    }

    /// Runs a source on a new machine, after loading some libraries. With `pauses`, it stops at the source's first step.
    pub fn run(
        &mut self,
        language: &'static dyn Language,
        source: Rc<Source>,
        libraries: Vec<Rc<Source>>,
        pauses: bool,
    ) -> Result<(), Refusal> {
        let goal = if pauses { Goal::Step } else { Goal::Onward };
        // A source that cannot start must leave all as it was.
        if !libraries.is_empty() && language.top_forms(&source).is_ok() {
            let loads = mem::take(&mut self.loads);
            self.start_over(language)?;
            self.loads = loads;
            self.emit(Event::Started { name: source.name().to_owned() });
            self.jobs.extend(libraries.into_iter().map(Job::Preload).chain([Job::Start { source, goal }]));
            return Ok(());
        }
        self.loads.retain(|_| language.profile().name == self.present.machine.language().profile().name);
        self.abandon();
        self.jobs.clear();
        let machine = self.direct_host.new_machine(language, self.present.machine.settings().clone());
        let machine = machine.map_err(|diagnostic| Refusal::Other(diagnostic.to_string()))?;
        let first_mark = self.output_horizon();
        let present = Some(mem::replace(&mut self.present, Run { machine, epoch: 0 }));
        self.emit(Event::Started { name: source.name().to_owned() });
        self.main = Some(Rc::clone(&source));
        self.begin_run(Task::Run { source, purpose: Purpose::Script }, present, first_mark, goal);
        Ok(())
    }

    /// Runs a source on the present machine, which has only loaded libraries so far.
    pub(in crate::debugger) fn begin_script(&mut self, source: Rc<Source>, goal: Goal) {
        let first_mark = self.output_horizon() - self.present.machine.host_turns();
        // The timeline so far stays with its machine.
        let clone = Run { machine: self.present.machine.clone(), epoch: self.present.epoch };
        let present = Some(mem::replace(&mut self.present, clone));
        self.main = Some(Rc::clone(&source));
        self.begin_run(Task::Run { source, purpose: Purpose::Script }, present, first_mark, goal);
    }

    /// Starts afresh in a language, with nothing run. Breakpoints and watches stay.
    pub fn start_over(&mut self, language: &'static dyn Language) -> Result<(), Refusal> {
        self.abandon();
        self.jobs.clear();
        let machine = self.direct_host.new_machine(language, self.present.machine.settings().clone());
        let machine = machine.map_err(|diagnostic| Refusal::Other(diagnostic.to_string()))?;
        let first_mark = self.output_horizon();
        self.present = Run { machine, epoch: 0 };
        self.timeline = Timeline::new(&mut self.present, &self.direct_host, first_mark);
        self.main = None;
        self.previous = None;
        self.is_unpinned = false;
        self.loads.clear();
        self.forget_files();
        self.set_pause(None);
        Ok(())
    }

    /// Evaluates code in the selected frame or at the top level, and stops at its first step.
    pub fn step_into(&mut self, source: Rc<Source>) -> Result<(), Refusal> {
        if self.is_in_run() && self.selection.depth.is_none() {
            return Err(Refusal::Other("a run is under way; :stop ends it".to_owned()));
        }
        self.prepare_move()?;
        match self.selection.depth {
            Some(depth) => {
                self.begin_evaluation(Rc::clone(&source), Task::InFrame { source, depth }, Goal::Step)
            }
            None => self.begin_entry(source, Goal::Step),
        }
        Ok(())
    }

    pub(in crate::debugger) fn begin_entry(&mut self, source: Rc<Source>, goal: Goal) {
        let first_mark = self.output_horizon() - self.present.machine.host_turns();
        self.begin_run(Task::Run { source, purpose: Purpose::Entry }, None, first_mark, goal);
    }

    fn begin_run(&mut self, task: Task, present: Option<Run>, first_mark: u64, goal: Goal) {
        let (is_entry, steps) = (present.is_none(), self.present.steps());
        self.present.machine.set_steps(0);
        self.present.machine.begin(task);
        let timeline = Timeline::new(&mut self.present, &self.direct_host, first_mark);
        let timeline = mem::replace(&mut self.timeline, timeline);
        self.previous =
            Some(Previous { timeline, present: present.map(|run| (run, self.is_unpinned)), steps });
        self.is_unpinned = false;
        self.shown_failure = None;
        self.computation = None;
        self.stops.begin_run(is_entry);
        self.run_towards(goal);
    }

    /// After each slice: lets a script that has taken a step replace the run before it, and notes new files.
    pub(in crate::debugger) fn follow_run(&mut self) {
        if self.present.steps() > 0 && self.previous.as_ref().is_some_and(|previous| !previous.is_entry()) {
            self.adopt_run();
        }
        self.note_files();
    }

    /// Lets the run that has begun replace the one before it for good.
    pub(in crate::debugger) fn adopt_run(&mut self) {
        if self.previous.take().is_some_and(|previous| !previous.is_entry()) {
            self.forget_files();
        }
    }

    fn forget_files(&mut self) {
        self.files = Files::default();
        self.versions = Versions::new(self.language());
    }

    /// Ends the run where it stands. Its definitions stay, and so does its past.
    pub fn stop(&mut self) -> Result<(), Refusal> {
        if self.is_in_evaluation() {
            self.cancel_jobs();
            self.emit(Event::Note("abandoned the evaluation".to_owned()));
            self.end_evaluation(Ended::Abandoned);
            return Ok(());
        }
        let was_busy = self.has_work();
        match self.abandon() {
            Some(ending) => self.emit(Event::Finished(ending)),
            None if was_busy => self.emit(Event::Note("cancelled".to_owned())),
            None => return Err(Refusal::NotRunning),
        }
        Ok(())
    }

    /// Drops all work, and ends the run if there is one.
    pub(in crate::debugger) fn abandon(&mut self) -> Option<Ending> {
        self.cancel_jobs();
        self.return_to_outermost_run();
        self.goal = None;
        self.replay = None;
        self.is_blocked = false;
        self.is_in_run().then(|| self.close_run(Outcome::Stopped))
    }

    /// Whether the pause is at an error of an entry at the top level.
    pub fn is_in_failed_entry(&self) -> bool {
        let is_at_error = self.pause.as_ref().is_some_and(|pause| matches!(pause.phase, Phase::Error { .. }));
        is_at_error && self.stops.is_entry && !self.is_in_evaluation()
    }

    /// Leaves the frames of an entry's error for the top level.
    pub(in crate::debugger) fn end_failed_entry(&mut self) {
        let outcome =
            self.shown_failure.take().map_or(Outcome::Stopped, |failure| Outcome::Error(failure.diagnostic));
        let ending = self.close_run(outcome);
        self.emit(Event::Finished(ending));
    }

    pub(in crate::debugger) fn end_failed_run(&mut self) {
        if let Some(failure) = self.shown_failure.take().filter(|_| self.is_in_run()) {
            let ending = self.close_run(Outcome::Error(failure.diagnostic));
            self.emit(Event::Finished(ending));
        }
    }

    fn close_run(&mut self, outcome: Outcome) -> Ending {
        self.adopt_run();
        self.pin();
        self.queue_cleanup();
        self.present.machine.leave();
        self.recover_memory();
        let ending = Ending { step: self.present.steps(), outcome };
        self.note_change(self.present.machine.host_turns());
        self.timeline.ending = Some(ending.clone());
        self.set_pause(None);
        ending
    }

    /// If what a run leaves behind is over the limit, nothing more could be evaluated. The present
    /// then goes back to the latest checkpoint that leaves room.
    fn recover_memory(&mut self) {
        let limit = self.present.machine.settings().max_memory;
        if self.is_out_of_memory() {
            self.present.machine.collect();
        }
        let roomy = self.timeline.checkpoints().iter().rfind(|run| run.machine.memory() < limit / 2);
        if let Some(run) = roomy.filter(|_| self.is_out_of_memory()) {
            self.present.go_to(run, None);
            self.present.machine.leave();
            self.emit(Event::Note(format!(
                "to free memory, the program is back at step {}",
                self.present.steps()
            )));
        }
    }

    pub(in crate::debugger) fn is_out_of_memory(&self) -> bool {
        self.present.machine.memory() > self.present.machine.settings().max_memory
    }

    /// Before a run's end is announced, leaves a checkpoint just short of it, so that going back from
    /// there is quick. Gives whether that is now under way; the machine then comes to its end again.
    pub(in crate::debugger) fn approach_end(&mut self, stop: &Stop) -> bool {
        let goes_back_anyway = matches!(stop, Stop::Failed(Failure { soft_error: Some(_), .. }));
        if self.previous.is_none()
            && self.is_in_run()
            && !self.is_in_evaluation()
            && !goes_back_anyway
            && self.timeline.is_far_behind(&self.present)
        {
            self.seek(Target::Step(self.present.steps() - NEARBY), Arrival::Checkpoint);
        }
        self.replay.is_some()
    }

    /// Ends the run, or the entry that has not become one.
    fn end(&mut self, outcome: Outcome, entry_event: Event) {
        let Some(previous) = self.previous.take_if(|previous| previous.is_entry()) else {
            let ending = self.close_run(outcome);
            self.pin();
            return self.report_end(ending);
        };
        let own = mem::replace(&mut self.timeline, previous.timeline);
        if let Some(start) = own.checkpoints().first().filter(|_| self.is_out_of_memory()) {
            self.present.go_to(start, None);
        }
        self.queue_cleanup();
        self.present.machine.leave();
        self.present.machine.set_steps(previous.steps);
        self.present.machine.note_unknown_writes();
        self.note_change(self.present.machine.host_turns());
        self.set_pause(None);
        self.emit(entry_event);
    }

    fn report_end(&self, ending: Ending) {
        self.emit(Event::Finished(ending));
        // A watch on a local variable has no value here, which is not worth a line.
        self.report_watches(self.watches.iter().filter(|watch| watch.value.is_ok()).cloned().collect());
    }

    fn report_watches(&self, watches: Vec<Watch>) {
        if !watches.is_empty() {
            self.emit(Event::Watched(watches));
        }
    }

    pub(in crate::debugger) fn finish(&mut self) {
        if !self.is_in_run() {
            // A replay has come to the end that was recorded.
            self.set_pause(None);
            if let Some(ending) = self.timeline.ending.clone() {
                self.report_end(ending);
            }
            return;
        }
        let value = self.present.machine.result();
        if self.is_in_evaluation() {
            return self.end_evaluation(Ended::With(Ok(value)));
        }
        let is_entry = self.previous.as_ref().is_some_and(Previous::is_entry);
        let outcome = Outcome::Value {
            text: self.print(value, LAST_VALUE_BYTES),
            is_shown: value != Value::VOID && self.language().shows(value),
        };
        self.end(outcome, Event::Evaluated(is_entry.then(|| self.result_text(value)).flatten()));
    }

    pub(in crate::debugger) fn exit(&mut self, status: u8) {
        if self.is_in_evaluation() {
            return self.end_evaluation(Ended::Exited(status));
        }
        self.end(Outcome::Exited(status), Event::Quit(status));
    }

    pub(in crate::debugger) fn fail(&mut self, failure: Failure) {
        let diagnostic = failure.diagnostic.clone();
        if self.is_in_evaluation() {
            return self.end_evaluation(Ended::With(Err(diagnostic)));
        }
        let has_frames = self.present.machine.frames().next().is_some();
        if let Some(Previous { timeline, present: Some((present, is_unpinned)), .. }) =
            self.previous.take_if(|previous| !previous.is_entry() && !has_frames)
        {
            self.timeline = timeline;
            self.present = present;
            self.is_unpinned = is_unpinned;
            self.set_pause(None);
            return self.emit(Event::NotStarted(diagnostic));
        }
        let is_plain_entry = self.previous.as_ref().is_some_and(Previous::is_entry)
            && (self.is_out_of_memory() || !self.pauses_on_errors() || !self.arose_in_call(&failure));
        if is_plain_entry
            || self.shown_failure.as_ref().is_some_and(|shown| shown.soft_error == failure.soft_error)
        {
            return self.end(Outcome::Error(diagnostic.clone()), Event::Error(diagnostic));
        }
        self.adopt_run();
        match failure.soft_error {
            Some(_) => self.seek_cause(failure),
            None => self.pause_on_failure(failure),
        }
    }

    /// Whether an entry's failure has frames worth looking at: those of a function that the user wrote.
    fn arose_in_call(&self, failure: &Failure) -> bool {
        match (failure.soft_error, &failure.diagnostic.location) {
            (None, _) => self.stops.is_in_call(&self.present.machine),
            (Some(_), None) => false,
            (Some(_), Some(location)) => self.present.machine.all_code().any(|code| {
                let is_there =
                    Rc::ptr_eq(code.source.whole(), &location.source) && code.span.contains(location.span);
                is_there && code.role == Role::Function && self.stops.shows(code)
            }),
        }
    }

    pub(in crate::debugger) fn pause_on_failure(&mut self, failure: Failure) {
        let location = failure.diagnostic.location.clone().unwrap_or_else(|| self.location());
        let phase = Phase::Error { diagnostic: failure.diagnostic.clone(), is_fatal: true };
        self.timeline.failure = Some(failure.diagnostic.clone()).filter(|_| failure.soft_error.is_none());
        self.shown_failure = Some(failure);
        self.pause_at(location, phase, Cause::Arrival);
    }

    pub(in crate::debugger) fn pause_on_limit(&mut self) {
        let diagnostic = self.present.machine.out_of_steps();
        if self.is_evaluation_unseen() {
            return self.end_evaluation(Ended::With(Err(diagnostic)));
        }
        self.pause_at(self.location(), Phase::Error { diagnostic, is_fatal: false }, Cause::Interrupt);
    }

    pub(in crate::debugger) fn pause_on_soft_error(&mut self, soft_error: SoftError) {
        let diagnostic: Diagnostic = self.present.machine.failure(soft_error.message).diagnostic;
        self.pause_at(self.location(), Phase::Error { diagnostic, is_fatal: false }, Cause::Arrival);
    }

    /// Pauses at the step that the machine stands at, or between two steps.
    pub(in crate::debugger) fn pause_here(&mut self, cause: Cause) {
        let machine = &self.present.machine;
        let at_probe = machine.current_probe().and_then(|_| machine.frame(machine.depth()));
        let location = at_probe.map_or_else(|| self.location(), |frame| frame.location());
        let value = machine.probe_value().map(|value| self.print(value, STEP_VALUE_BYTES));
        self.pause_at(location, value.map_or(Phase::Before, Phase::After), cause);
    }

    pub(in crate::debugger) fn arrive(&mut self, arrival: Arrival) {
        let is_shown =
            self.present.machine.frames().next().is_some_and(|frame| self.stops.shows(&frame.code));
        match arrival {
            Arrival::Checkpoint => {}
            Arrival::Onward(goal) => self.run_towards(goal),
            Arrival::OrLater(_) if !is_shown => self.run_towards(Goal::Step),
            Arrival::OrEarlier if !is_shown => self.search_shown_step(),
            Arrival::Pause(cause) | Arrival::OrLater(cause) => self.pause_here(cause),
            Arrival::OrEarlier => self.pause_here(Cause::Arrival),
            Arrival::SoftError(soft_error) => self.pause_on_soft_error(soft_error),
            Arrival::Failure(failure) => self.pause_on_failure(failure),
            Arrival::Retry(sources) => self.enter_again(sources),
        }
    }

    fn pause_at(&mut self, location: Location, phase: Phase, cause: Cause) {
        self.adopt_run();
        let is_around =
            |it: &Location| Rc::ptr_eq(&it.source, &location.source) && it.span.contains(location.span);
        let function = self.present.machine.frames().map(|frame| frame.code.location()).find(is_around);
        let compiled = (location.clone(), function.map_or(location.span, |function| function.span));
        let pause = Pause { location, step: self.present.steps(), phase, cause, compiled };
        self.set_pause(Some(pause));
        self.follow_pause();
        if let Some(pause) = self.pause.clone() {
            self.emit(Event::Paused(pause));
        }
        self.note_evaluation_pause();
        self.report_watches(self.watches.clone());
    }

    /// Puts the pause at its place in the newest text of its file.
    pub(in crate::debugger) fn follow_pause(&mut self) {
        if let Some(pause) = &mut self.pause {
            pause.location = self.versions.follow(&pause.compiled.0, pause.compiled.1);
        }
    }

    fn set_pause(&mut self, pause: Option<Pause>) {
        self.goal = None;
        self.pause = pause;
        self.stops.forget_destination();
        self.select_innermost();
        self.refresh();
    }

    fn location(&self) -> Location {
        let machine = &self.present.machine;
        machine.location().unwrap_or_else(|| {
            let source = machine.running_sources().next().or_else(|| self.main.clone());
            Location::new(&source.unwrap_or_else(|| Source::snippet("<repl>", "")), Span::default())
        })
    }

    fn print(&self, value: Value, limit: usize) -> String {
        self.language().print(&self.present.machine, value, self.style, limit)
    }

    /// The text of an entry's result, if the language shows it.
    pub(in crate::debugger) fn result_text(&self, value: Value) -> Option<String> {
        self.language().shows(value).then(|| self.print(value, RESULT_BYTES))
    }
}
