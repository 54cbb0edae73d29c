//! What the user runs on top of the program: evaluations, assignments, loads and reloads.
//!
//! Each works on the present machine while a snapshot waits. If it writes nothing, or fails where that
//! must leave no trace, the snapshot is restored and the timeline stays as it is. Otherwise it is a change.

use std::cell::OnceCell;
use std::rc::Rc;

use super::forward::Goal;
use crate::debugger::reload::Reload;
use crate::debugger::{Debugger, Event, Refusal, Variable};
use crate::machine::{FormKind, Machine, NoHooks, Purpose, Snapshot, Stop, Task, Tracked};
use crate::source::{Diagnostic, Source};
use crate::value::Value;

pub(in crate::debugger) enum Job {
    Evaluate(Rc<Source>),
    Set {
        variable: Variable,
        source: Rc<Source>,
    },
    Load(Rc<Source>),
    /// Loads a file again for a new run.
    Preload(Rc<Source>),
    /// Starts the main file, once the files before it are loaded.
    Start {
        source: Rc<Source>,
        goal: Goal,
    },
    Expand {
        source: Rc<Source>,
        fully: bool,
    },
    /// Takes in the files that have been saved; see [`Debugger::begin_reload`].
    Reload {
        retries_failed: bool,
    },
    /// The same, once it has begun.
    Reloading(Box<Reload>),
    /// Runs what a run that has ended in an error had left to do on its way out.
    CleanUp,
    /// Drops the future that includes an old version of this library.
    Forget(Rc<Source>),
    /// Makes the call that has just been entered use today's code.
    Reenter(Vec<Rc<Source>>),
}

pub(in crate::debugger) struct ActiveJob {
    pub job: Job,
    saved: Snapshot,
    /// That state as a machine, once somebody has looked at it.
    opened: OnceCell<Machine>,
    /// The evaluation that this reload has interrupted.
    outer: Option<Box<ActiveJob>>,
    /// A reload or another change has been made on top of it, and would be undone with it.
    pub holds_change: bool,
}

impl ActiveJob {
    pub fn new(job: Job, saved: Snapshot) -> ActiveJob {
        ActiveJob { job, saved, opened: OnceCell::new(), outer: None, holds_change: false }
    }

    /// The program's state beneath all that runs on top of it.
    pub fn saved_program(&self) -> &Snapshot {
        &self.outer.as_deref().unwrap_or(self).saved
    }

    /// The same, as a machine beside the present one.
    pub fn program(&self, present: &Machine) -> &Machine {
        let job = self.outer.as_deref().unwrap_or(self);
        job.opened.get_or_init(|| job.saved.open(present))
    }

    pub fn program_mut(&mut self, present: &Machine) -> &mut Machine {
        self.program(present);
        let opened = match &mut self.outer {
            Some(outer) => &mut outer.opened,
            None => &mut self.opened,
        };
        opened.get_mut().expect("it has just been opened")
    }
}

impl Debugger {
    /// Evaluates an entry in the selected frame, or at the top level if nothing is paused.
    pub fn evaluate(&mut self, source: Rc<Source>) {
        self.jobs.push_back(Job::Evaluate(source));
    }

    /// Gives a variable the value of an expression.
    pub fn set(&mut self, variable: Variable, source: Rc<Source>) -> Result<(), Refusal> {
        variable.require(self.machine())?;
        self.jobs.push_back(Job::Set { variable, source });
        Ok(())
    }

    /// Includes a library at the top level.
    pub fn load(&mut self, source: Rc<Source>) {
        self.jobs.push_back(Job::Load(source));
    }

    pub fn expand(&mut self, source: Rc<Source>, fully: bool) {
        self.jobs.push_back(Job::Expand { source, fully });
    }

    /// Drops the evaluations that are under way or waiting, and gives whether there were any.
    pub(in crate::debugger) fn cancel_jobs(&mut self) -> bool {
        let had_jobs = self.active_job.is_some() || !self.jobs.is_empty();
        // Files that have been saved still have to be taken in.
        self.jobs.retain(|job| matches!(job, Job::Reload { .. }));
        while let Some(job) = self.abort_job() {
            if let Job::Reloading(reload) = job {
                self.report_cancelled_reload(&reload);
            }
        }
        had_jobs
    }

    /// Must be called before a task that may have failed is left for good.
    pub(in crate::debugger) fn queue_cleanup(&mut self) {
        if self.present.machine.needs_cleanup() {
            self.jobs.push_front(Job::CleanUp);
        }
    }

    /// Entries wait for the evaluation before them.
    pub(in crate::debugger) fn next_job(&mut self) -> Option<Job> {
        let is_busy = self.is_evaluation_unseen();
        self.jobs.remove(self.jobs.iter().position(|job| !is_busy || matches!(job, Job::Reload { .. }))?)
    }

    /// A reload does not wait for an evaluation, which may be the program's main loop.
    pub(in crate::debugger) fn take_urgent_reload(&mut self) -> Option<Job> {
        let index = self.jobs.iter().position(|job| matches!(job, Job::Reload { .. }));
        self.jobs.remove(index.filter(|_| self.active_job.is_some() && !self.is_reloading())?)
    }

    pub(in crate::debugger) fn begin_job(&mut self, job: Job) {
        if self.active_job.is_none() && self.is_out_of_memory() && self.shown_failure.is_some() {
            // No code can run on top of a program that has filled the memory.
            self.end_failed_run();
        }
        if matches!(&job, Job::Evaluate(source) if self.is_in_failed_entry() && self.is_definition(source)) {
            self.jobs.push_front(job);
            // This may put a cleanup before the entry.
            return self.end_failed_entry();
        }
        let entry = |source: &Rc<Source>| match self.selection.depth {
            Some(depth) => Task::InFrame { source: Rc::clone(source), depth },
            None => Task::Run { source: Rc::clone(source), purpose: Purpose::Entry },
        };
        let task = match &job {
            Job::Evaluate(source) if !self.is_in_run() => {
                return self.begin_entry(Rc::clone(source), Goal::Onward);
            }
            Job::Evaluate(source) if self.pause.is_some() && !self.breakpoints().is_empty() => {
                return self.begin_evaluation(Rc::clone(source), entry(source), Goal::Onward);
            }
            Job::Start { source, goal } => return self.begin_script(Rc::clone(source), *goal),
            Job::Evaluate(source) | Job::Set { source, .. } => entry(source),
            Job::Load(source) | Job::Preload(source) => {
                Task::Run { source: Rc::clone(source), purpose: Purpose::Library }
            }
            Job::Expand { source, fully } => Task::Expand { source: Rc::clone(source), fully: *fully },
            Job::Reload { retries_failed } => return self.begin_reload(*retries_failed),
            Job::CleanUp => Task::CleanUp,
            Job::Reloading(_) => return,
            Job::Forget(source) => return self.forget_version(source),
            Job::Reenter(sources) => return self.reenter(sources),
        };
        self.start_job_task(job, task);
    }

    fn is_definition(&self, entry: &Rc<Source>) -> bool {
        self.versions.forms(entry).iter().any(|form| form.kind != FormKind::Other)
    }

    pub(in crate::debugger) fn start_job_task(&mut self, job: Job, task: Task) {
        self.work_limit = self.present.machine.work_limit();
        let outer = self.active_job.take().map(Box::new);
        let machine = &mut self.present.machine;
        let saved = machine.snapshot();
        if outer.is_none() {
            machine.replace_host(self.direct_host.host());
            machine.track_writes(Tracked::Nothing);
            machine.notice_changes(true);
        }
        machine.begin(task);
        self.active_job = Some(ActiveJob { outer, ..ActiveJob::new(job, saved) });
    }

    pub(in crate::debugger) fn advance_job(&mut self) {
        let stop = self.present.machine.run(self.slice(), &mut NoHooks);
        let result = match stop {
            Stop::OutOfFuel if self.slice() == 0 => Err(self.present.machine.out_of_steps()),
            Stop::OutOfFuel | Stop::Blocked | Stop::Paused | Stop::SoftError(_) => {
                self.is_blocked = stop == Stop::Blocked;
                // A library that is being loaded may never end, and must be watched all the same.
                if !self.is_reloading() {
                    self.note_files();
                }
                return self.announce_long_reload();
            }
            Stop::Finished => Ok(self.present.machine.result()),
            Stop::Failed(failure) => Err(failure.diagnostic),
            Stop::Exited(status)
                if let Some(active_job) =
                    self.active_job.take_if(|it| matches!(it.job, Job::Evaluate(_))) =>
            {
                return self.exit_from_job(active_job, status);
            }
            Stop::Exited(_) => Err(Diagnostic::error("this would end the program; :stop or :quit does that")),
        };
        if let Some(active_job) = self.active_job.take() {
            self.finish_job(active_job, result);
        }
    }

    pub(in crate::debugger) fn exit_from_job(&mut self, active_job: ActiveJob, status: u8) {
        self.roll_back_job(active_job);
        self.emit(Event::Quit(status));
    }

    pub(in crate::debugger) fn finish_job(
        &mut self,
        mut active_job: ActiveJob,
        result: Result<Value, Diagnostic>,
    ) {
        let is_exhausted = self.is_out_of_memory();
        if matches!(active_job.job, Job::CleanUp | Job::Load(_)) {
            self.queue_cleanup();
        }
        let has_written =
            self.present.machine.leave() | self.present.machine.was_changed() | active_job.holds_change;
        let (is_change, event) = match (&mut active_job.job, result) {
            (Job::Reloading(_), result) => return self.end_reload_task(active_job, result.err()),
            (Job::Preload(_) | Job::CleanUp, Ok(_)) => {
                self.commit_job(active_job);
                return;
            }
            (Job::Load(_) | Job::Preload(_) | Job::CleanUp, Err(diagnostic)) => {
                (true, Event::Error(diagnostic))
            }
            (_, Err(diagnostic)) => (has_written, Event::Error(diagnostic)),
            (Job::Set { variable, .. }, Ok(value)) => self.assign(variable, value),
            (Job::Load(source), Ok(_)) => (true, self.loaded(source)),
            (Job::Expand { .. }, Ok(text)) => (false, Event::Expanded(self.present.machine.plain(text))),
            (_, Ok(value)) => (has_written, Event::Evaluated(self.result_text(value))),
        };
        if is_change && !is_exhausted {
            self.commit_job(active_job);
        } else {
            self.roll_back_job(active_job);
        }
        self.emit(event);
    }

    fn end_reload_task(&mut self, mut active_job: ActiveJob, error: Option<Diagnostic>) {
        if let (Job::Reloading(reload), None) = (&mut active_job.job, &error)
            && let Some(task) = self.next_reload_task(reload)
        {
            self.present.machine.begin(task);
            self.active_job = Some(active_job);
            return;
        }
        let job = if error.is_some() { self.roll_back_job(active_job) } else { self.commit_job(active_job) };
        match (job, error) {
            (Job::Reloading(reload), Some(diagnostic)) => self.report_failed_reload(&reload, diagnostic),
            (Job::Reloading(reload), None) => self.report_reload(*reload),
            _ => {}
        }
    }

    fn assign(&mut self, variable: &Variable, value: Value) -> (bool, Event) {
        let machine = &mut self.present.machine;
        if variable.locate(machine).is_some_and(|place| machine.write_place(place, value)) {
            (true, Event::Note(format!("{} = {}", variable.name(), machine.brief(value))))
        } else {
            (false, Event::Error(Diagnostic::error(format!("{} cannot be changed", variable.name()))))
        }
    }

    /// Makes what a job has done a change of the program, or of the evaluation that it interrupted.
    fn commit_job(&mut self, ActiveJob { job, saved, outer, .. }: ActiveJob) -> Job {
        if let Some(outer) = outer {
            self.active_job = Some(ActiveJob { holds_change: true, ..*outer });
            self.note_files();
            return job;
        }
        self.present.machine.note_changed_bindings();
        self.present.machine.notice_changes(false);
        self.present.machine.set_steps(saved.steps());
        self.note_change(saved.host_turns());
        self.refresh();
        self.resume_after_job();
        job
    }

    pub(in crate::debugger) fn roll_back_job(
        &mut self,
        ActiveJob { job, saved, outer, holds_change, .. }: ActiveJob,
    ) -> Job {
        self.present.machine.restore(&saved);
        self.active_job = outer.map(|outer| *outer);
        self.is_blocked = false;
        if holds_change {
            self.catch_up();
        }
        if self.active_job.is_none() {
            self.resume_after_job();
        }
        job
    }

    /// Undoes the innermost job that is under way, and gives it.
    pub(in crate::debugger) fn abort_job(&mut self) -> Option<Job> {
        self.active_job.take().map(|active_job| self.roll_back_job(active_job))
    }

    /// Lets a program that was running when the job came go on.
    pub(in crate::debugger) fn resume_after_job(&mut self) {
        if self.goal.is_some() {
            self.work_limit = self.present.machine.work_limit();
            self.pin();
            self.rearm();
        }
    }
}
