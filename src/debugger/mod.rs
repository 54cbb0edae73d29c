//! The debugger: one machine, its recorded past, and the ways to move through that and look at it.
//!
//! It knows no language and touches no file. A request only starts work; [`Debugger::advance`] does
//! it in short slices, and what comes of it is told in [`Event`]s.
//!
//! Time is the count of steps passed. Each folder has one job:
//!
//! - `run` drives the present machine: towards a goal, or through a job such as an evaluation.
//! - `timeline` keeps the past, and goes back to a moment by replaying a *copy*, so cancelling costs nothing.
//! - `stops` decides where a move ends early: breakpoints, watchpoints and errors.
//! - `questions` answers questions about the whole run, also by replaying a copy.
//! - `inspect` describes the present: the stack, variables and watches.
//! - `diagram` draws the present as boxes and arrows.
//! - `reload` takes in files that have been saved.

mod answer;
mod diagram;
mod event;
mod inspect;
mod lines;
mod questions;
mod reload;
mod run;
mod stops;
#[cfg(test)]
mod tests;
mod timeline;

use std::cell::OnceCell;
use std::collections::VecDeque;
use std::rc::Rc;

pub use answer::{Answer, Switch};
pub use diagram::{Diagram, Ink, Picture};
pub use event::{Cause, Ending, Event, Events, Outcome, Pause, Phase, Refusal, excerpt, short_place};
pub use inspect::inspector::{Inspector, Row, RowKind};
pub use inspect::listing::{Item, Root};
pub use inspect::stack::FrameRow;
pub use inspect::variable::Variable;
pub use inspect::watches::Watch;
pub use questions::calls::{Call, CallOutcome, CallPage, PageStart};
pub use questions::findings::{Finding, Findings};
pub use questions::flame::{FlameCall, FlameColumn};
pub use questions::frame_values::{LineValue, Piece, Substitution};
pub use questions::history::{History, HistoryRow};
pub use questions::profiler::FunctionCount;
pub use questions::query::{Polled, Query, RecordingId};
pub use questions::why::Subject;
pub use reload::{FileStatus, Reloaded};
pub use stops::breakpoints::{Breakpoint, Position};
pub use timeline::Extent;
pub use timeline::journal::World;

use crate::machine::{Failure, Language, Machine, Settings, Snapshot, Style};
use crate::source::{Diagnostic, Source};
use timeline::journal::DirectHost;
use timeline::{Run, Timeline};

/// The fuel in one slice of work: well under a millisecond's worth.
const SLICE: u64 = 1 << 14;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum State {
    /// No program has run yet.
    Idle,
    /// There is work for [`Debugger::advance`].
    Running,
    /// The program waits for input or for a page.
    Blocked,
    Paused,
    /// The run is over, and can be entered from its end.
    Finished,
}

/// How far a replay has come.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Progress {
    pub what: &'static str,
    /// From 0 to 1.
    pub fraction: f64,
}

impl Progress {
    fn new(what: &'static str, done: u64, total: u64) -> Progress {
        Progress { what, fraction: (done as f64 / total.max(1) as f64).min(1.0) }
    }
}

/// Work on a copy of the machine.
trait Replay {
    /// Does a slice, and gives itself back unless it is done.
    fn advance(self: Box<Self>, debugger: &mut Debugger) -> Option<Box<dyn Replay>>;

    fn progress(&self) -> Progress;

    /// Whether the user did not ask for it, so that any other work may push it aside.
    fn is_background(&self) -> bool {
        false
    }
}

pub struct Debugger {
    present: Run,
    /// The present has been changed, and the timeline has no copy of it yet.
    is_unpinned: bool,
    timeline: Timeline,
    /// What to return to if the run that has just begun turns out not to be one.
    previous: Option<run::lifecycle::Previous>,
    main: Option<Rc<Source>>,
    /// Where the present machine is heading. At most one of this and `replay` is there.
    goal: Option<run::forward::Goal>,
    replay: Option<Box<dyn Replay>>,
    active_job: Option<run::jobs::ActiveJob>,
    jobs: VecDeque<run::jobs::Job>,
    /// The runs that wait for an evaluation on top of them, outermost first.
    waiting_runs: Vec<run::evaluation::WaitingRun>,
    /// The files that the user has loaded, which each new run loads again.
    loads: Vec<Rc<Source>>,
    /// How values are written in events.
    style: Style,
    is_blocked: bool,
    pause: Option<Pause>,
    /// The failure that the user has been shown. Running into it again ends the run.
    shown_failure: Option<Failure>,
    selection: inspect::stack::Selection,
    stack_height: OnceCell<usize>,
    stops: stops::Stops,
    watches: Vec<Watch>,
    files: reload::Files,
    versions: reload::Versions,
    counts_lines: bool,
    traced: Option<questions::origin::Traced>,
    computation: Option<questions::why::Computation>,
    revision: u64,
    direct_host: DirectHost,
    /// The value of `Runtime::work` at which the current move or evaluation has used all its fuel.
    work_limit: u64,
}

impl Debugger {
    pub fn new(
        language: &'static dyn Language,
        settings: Settings,
        world: World,
        events: Events,
    ) -> Result<Debugger, Diagnostic> {
        let direct_host = DirectHost { world, events };
        let machine = direct_host.new_machine(language, Settings { probes: true, ..settings })?;
        let mut present = Run { machine, epoch: 0 };
        Ok(Debugger {
            timeline: Timeline::new(&mut present, &direct_host, 0),
            present,
            is_unpinned: false,
            previous: None,
            main: None,
            goal: None,
            replay: None,
            active_job: None,
            jobs: VecDeque::new(),
            waiting_runs: Vec::new(),
            loads: Vec::new(),
            style: Style::Written,
            is_blocked: false,
            pause: None,
            shown_failure: None,
            selection: inspect::stack::Selection::default(),
            stack_height: OnceCell::new(),
            stops: stops::Stops::new(direct_host.events.clone()),
            watches: Vec::new(),
            files: reload::Files::default(),
            versions: reload::Versions::new(language),
            counts_lines: false,
            traced: None,
            computation: None,
            revision: 0,
            direct_host,
            work_limit: u64::MAX,
        })
    }

    pub fn language(&self) -> &'static dyn Language {
        self.present.machine.language()
    }

    /// The program's state, without any evaluation that is under way on top of it.
    pub fn machine(&self) -> &Machine {
        self.active_job.as_ref().map_or(&self.present.machine, |job| job.program(&self.present.machine))
    }

    /// The same, for trials.
    fn machine_mut(&mut self) -> &mut Machine {
        match &mut self.active_job {
            Some(job) => job.program_mut(&self.present.machine),
            None => &mut self.present.machine,
        }
    }

    /// The program's state while an evaluation is under way. Unlike [`Debugger::machine`], it costs no copy.
    fn waiting_program(&self) -> Option<&Snapshot> {
        self.active_job.as_ref().map(run::jobs::ActiveJob::saved_program)
    }

    /// The source that the run began with.
    pub fn main(&self) -> Option<&Rc<Source>> {
        self.main.as_ref()
    }

    pub fn state(&self) -> State {
        match self {
            _ if self.is_blocked => State::Blocked,
            _ if self.has_work() => State::Running,
            Debugger { pause: Some(_), .. } => State::Paused,
            _ if self.timeline.ending.is_some() => State::Finished,
            _ => State::Idle,
        }
    }

    fn has_work(&self) -> bool {
        self.goal.is_some() || self.replay.is_some() || self.active_job.is_some() || !self.jobs.is_empty()
    }

    /// Where the program stands. It stays while an evaluation or a replay is under way.
    pub fn pause(&self) -> Option<&Pause> {
        self.pause.as_ref()
    }

    /// How the run ended, while the present is its end.
    pub fn ending(&self) -> Option<&Ending> {
        self.timeline.ending.as_ref().filter(|_| !self.is_in_run())
    }

    pub fn progress(&self) -> Option<Progress> {
        self.replay.as_ref().map(|replay| replay.progress())
    }

    /// Rises whenever what the inspector and the stack show may have changed.
    pub fn revision(&self) -> u64 {
        self.revision
    }

    pub fn extent(&self) -> Extent {
        self.timeline.extent(self.waiting_program().map_or(self.present.steps(), Snapshot::steps))
    }

    /// What the recorded past takes of its budget.
    #[cfg(test)]
    pub fn recorded_bytes(&self) -> usize {
        self.timeline.bytes()
    }

    /// The depth of the stack over the timeline's extent, in this many equal parts. The top level is 1.
    pub fn depths(&self, columns: usize) -> Vec<usize> {
        let Extent { first, last, .. } = self.extent();
        self.timeline.samples.columns(first, last, columns)
    }

    /// Output whose mark is this or higher lies in the future, and is not to be shown.
    pub fn output_horizon(&self) -> u64 {
        let turns = self.waiting_program().map_or(self.present.machine.host_turns(), Snapshot::host_turns);
        self.waiting_runs.first().map_or_else(|| self.timeline.mark(turns), |it| it.output_horizon)
    }

    /// Has values shown with all that can be said of them, for a person and not for a script.
    pub fn show_details(&mut self) {
        self.style = Style::Detailed;
    }

    /// Does a slice of work.
    pub fn advance(&mut self) {
        if self.is_blocked {
            return;
        }
        if !self.jobs.is_empty() {
            self.replay.take_if(|replay| replay.is_background());
        }
        if let Some(replay) = self.replay.take() {
            // A replay that is done may have started another.
            self.replay = replay.advance(self).or(self.replay.take());
        } else if let Some(reload) = self.take_urgent_reload() {
            self.begin_job(reload);
        } else if self.active_job.is_some() {
            self.advance_job();
        } else if let Some(job) = self.next_job() {
            self.begin_job(job);
        } else if self.goal.is_some() {
            self.advance_forward();
        }
        self.report_divergence();
        if !self.has_work() {
            self.count_lines_if_due();
        }
    }

    /// Lets a blocked program ask again.
    pub fn unblock(&mut self) {
        self.is_blocked = false;
    }

    /// Cancels an evaluation or a replay, or else pauses the program.
    pub fn interrupt(&mut self) {
        if self.active_job.is_none() && self.is_evaluation_unseen() {
            self.end_evaluation(run::evaluation::Ended::Abandoned);
            self.cancel_jobs();
            return self.emit(Event::Note("cancelled".to_owned()));
        }
        let was_blocked = std::mem::take(&mut self.is_blocked);
        let replay = self.replay.take();
        if replay.as_ref().is_some_and(|replay| replay.is_background()) {
            self.counts_lines = false;
        }
        // A reload that is cancelled says so itself.
        let is_reloading = self.is_reloading();
        if self.cancel_jobs() && !is_reloading || replay.is_some() {
            self.emit(Event::Note("cancelled".to_owned()));
        }
        if self.goal.is_some() || self.is_in_run() && self.pause.is_none() {
            self.pause_soon(was_blocked);
        }
    }

    /// Whether the present lies inside a run, paused or not.
    pub fn is_in_run(&self) -> bool {
        self.waiting_program().map_or(self.present.machine.task_count(), Snapshot::task_count) > 0
    }

    /// The fuel that the present machine may use in its next slice.
    fn slice(&self) -> u64 {
        SLICE.min(self.work_limit.saturating_sub(self.present.machine.work()))
    }

    fn emit(&self, mut event: Event) {
        event.follow_edits(&self.versions);
        self.direct_host.events.push(event);
    }

    /// Reports a refusal that only came up while the work was being done.
    fn refuse(&self, refusal: Refusal) {
        self.emit(Event::Error(Diagnostic::error(refusal.to_string())));
    }

    /// Clears the way for a move through time.
    fn prepare_move(&mut self) -> Result<(), Refusal> {
        if self.active_job.is_some() || !self.jobs.is_empty() || self.is_evaluation_unseen() {
            return Err(Refusal::Busy);
        }
        if self.goal.is_some() {
            self.adopt_run();
        }
        self.goal = None;
        self.replay = None;
        self.is_blocked = false;
        self.traced = None;
        self.pin();
        Ok(())
    }

    /// As [`Debugger::prepare_move`], for a question about the past.
    fn prepare_replay(&mut self) -> Result<(), Refusal> {
        let was_running = self.goal.is_some();
        if self.extent().last == 0 {
            return Err(Refusal::NoPast);
        }
        self.prepare_move()?;
        if was_running {
            self.pause_here(Cause::Interrupt);
        }
        Ok(())
    }

    /// The user has changed the present: the future is dropped, and the past no longer leads here by itself.
    /// `turns` is how many writes and requests the host had dealt with before the change.
    fn note_change(&mut self, turns: u64) {
        let has_lost_changes = self.timeline.drop_future(&mut self.present, turns);
        self.is_unpinned = true;
        if has_lost_changes {
            self.catch_up();
        }
    }

    /// Gives the timeline its copy of a changed present. That waits until the present is left, so
    /// that many changes in a row cost one copy.
    fn pin(&mut self) {
        if std::mem::take(&mut self.is_unpinned) {
            self.timeline.keep(&mut self.present);
        }
    }

    /// Brings all that is derived from the present up to date.
    fn refresh(&mut self) {
        self.present.machine.prepare_for_snapshots();
        self.revision += 1;
        self.stack_height.take();
        self.note_files();
        self.refresh_watches();
    }
}
