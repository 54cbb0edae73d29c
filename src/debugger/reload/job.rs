//! One attempt at a reload, as a sequence of tasks on top of the program.

use std::rc::Rc;
use std::time::Instant;

use super::Standing;
use super::plan::{Edit, Plan};
use super::report::Findings;
use super::sweep::Sweep;
use crate::debugger::event::short_name;
use crate::debugger::run::jobs::{ActiveJob, Job};
use crate::debugger::{Debugger, Event};
use crate::machine::Task;
use crate::source::{Diagnostic, Source};

/// After this much work, some hundredths of a second, the user is told that a reload is running.
const NOTICEABLE_WORK: u64 = 1 << 22;

pub struct Reload {
    edits: Vec<Edit>,
    phase: Phase,
    /// The work at which to say that it is running, until that has been said.
    announce_at: Option<u64>,
}

/// What the running task does.
enum Phase {
    LiftsRebindings,
    RunsForms(Box<Sweep>),
    RestoresRebindings(Findings),
}

impl Debugger {
    /// Starts taking in the files that wait for it. With `retries_failed`, those that failed earlier go along.
    pub(in crate::debugger) fn begin_reload(&mut self, retries_failed: bool) {
        let is_saved = self.statuses().any(|status| matches!(status.standing, Standing::Saved { .. }));
        let mut edits = Vec::new();
        for status in self.statuses().filter(|status| self.can_reload(status)) {
            let is_wanted = match status.standing {
                Standing::Saved { .. } => true,
                Standing::Taken => self.is_behind(status),
                Standing::Failed => retries_failed && is_saved,
                Standing::Refused => false,
            };
            let is_whole = status.standing == Standing::Saved { is_whole: true };
            edits.extend(is_wanted.then(|| Edit { source: Rc::clone(&status.source), is_whole }));
        }
        if !edits.is_empty() {
            let announce_at = Some(self.present.machine.work() + NOTICEABLE_WORK);
            let reload = Reload { edits, phase: Phase::LiftsRebindings, announce_at };
            self.start_job_task(Job::Reloading(Box::new(reload)), Task::LiftRebindings);
        }
    }

    /// Whether a reload is running.
    pub fn is_reloading(&self) -> bool {
        matches!(self.active_job, Some(ActiveJob { job: Job::Reloading(_), .. }))
    }

    /// Tells the user of a reload that takes a while.
    pub(in crate::debugger) fn announce_long_reload(&mut self) {
        let work = self.present.machine.work();
        if let Some(ActiveJob { job: Job::Reloading(reload), .. }) = &mut self.active_job
            && reload.announce_at.take_if(|due| *due <= work).is_some()
        {
            let files = reload.edits.iter().map(|edit| short_name(&edit.source).to_owned()).collect();
            self.emit(Event::Reloading { files });
        }
    }

    /// One task of a reload has ended well. Gives the next, or nothing if all are done.
    pub(in crate::debugger) fn next_reload_task(&mut self, reload: &mut Reload) -> Option<Task> {
        let machine = &mut self.present.machine;
        let mut sweep = match std::mem::replace(&mut reload.phase, Phase::LiftsRebindings) {
            Phase::LiftsRebindings => {
                Box::new(Sweep::new(Plan::new(machine, &self.versions, &reload.edits), machine))
            }
            Phase::RunsForms(sweep) => sweep,
            done @ Phase::RestoresRebindings(_) => {
                reload.phase = done;
                return None;
            }
        };
        sweep.end_batch(machine);
        let task = sweep.next_task(machine);
        reload.phase = match task {
            Some(_) => Phase::RunsForms(sweep),
            None => Phase::RestoresRebindings(sweep.finish(machine)),
        };
        task.or(Some(Task::RestoreRebindings))
    }

    pub(in crate::debugger) fn report_reload(&mut self, reload: Reload) {
        let Phase::RestoresRebindings(findings) = reload.phase else { return };
        let mut saved = Vec::new();
        // Libraries are listed as they were first included, so this puts included files first.
        for edit in reload.edits.iter().rev() {
            if let Some(status) = self.status_mut(&edit.source).filter(|it| it.standing != Standing::Taken) {
                status.standing = Standing::Taken;
                status.error = None;
                status.reloaded = Some(Instant::now());
                saved.push(Rc::clone(&edit.source));
            }
        }
        for report in findings.reports(self.language(), &saved) {
            self.emit(Event::Reloaded(report));
        }
    }

    /// A reload has been rolled back. If files that had failed before went along, the others get a try without them.
    pub(in crate::debugger) fn report_failed_reload(&mut self, reload: &Reload, diagnostic: Diagnostic) {
        let has_failed =
            |edit: &Edit| self.status(&edit.source).is_some_and(|it| it.standing == Standing::Failed);
        if reload.edits.iter().any(has_failed) {
            return self.jobs.push_front(Job::Reload { retries_failed: false });
        }
        self.fail_edits(reload, Standing::Failed, diagnostic);
    }

    /// The user has rolled a reload back. It is not tried again unasked, since it may never end.
    pub(in crate::debugger) fn report_cancelled_reload(&mut self, reload: &Reload) {
        self.fail_edits(reload, Standing::Refused, Diagnostic::error("cancelled"));
    }

    fn fail_edits(&mut self, reload: &Reload, standing: Standing, diagnostic: Diagnostic) {
        let sources: Vec<&Rc<Source>> = reload.edits.iter().map(|edit| &edit.source).collect();
        for source in &sources {
            if let Some(status) = self.status_mut(source) {
                status.standing = standing;
                status.error = Some(diagnostic.message.clone());
            }
        }
        let file = sources.iter().map(|source| short_name(source)).collect::<Vec<_>>().join(", ");
        self.revision += 1;
        self.emit(Event::ReloadFailed { file, diagnostic });
    }
}
