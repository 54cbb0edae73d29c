//! Live reload: runs what an edit has touched, and leaves all else alone.
//!
//! The machine records a [`Footprint`](crate::machine::Footprint) of each form at the top of a file.
//! When files are saved, `versions` tells which forms are new, edited or gone, `plan` puts all forms
//! of the program in a row, `sweep` picks those that have to run, and `job` runs them, all or nothing.
//! This file keeps track of which files wait for that.

mod job;
mod plan;
mod report;
mod sweep;
#[cfg(test)]
mod tests;
mod variables;
mod versions;

use std::rc::Rc;
use std::time::Instant;

pub(super) use job::Reload;
pub use report::Reloaded;
pub(super) use versions::Versions;

use super::event::short_name;
use super::run::jobs::Job;
use super::{Debugger, Event, Refusal};
use crate::source::{Diagnostic, Source};

/// Reading a larger library ahead of its first save would hold up the program noticeably.
const MOST_PREPARED_BYTES: usize = 1 << 20;

/// A file that the program has run.
#[derive(Clone, Debug)]
pub struct FileStatus {
    /// The newest text that was seen, even if it failed to load.
    pub source: Rc<Source>,
    /// When a new version was last taken in.
    pub reloaded: Option<Instant>,
    /// Why the newest version is not the one in use.
    pub error: Option<String>,
    standing: Standing,
    /// The file could not be read, or was empty, when it was last looked at.
    is_missing: bool,
    is_main: bool,
}

/// Whether a file's newest text is in use, and if not, why.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Standing {
    /// It is in use, unless the present has gone back to before that.
    Taken,
    /// It waits for a reload.
    Saved { is_whole: bool },
    /// It failed when it ran, and is tried again when another file is saved.
    Failed,
    /// It is malformed, or its reload was cancelled.
    Refused,
}

/// The files of the present run.
#[derive(Default)]
pub(super) struct Files {
    main: Option<FileStatus>,
    libraries: Vec<FileStatus>,
}

impl Debugger {
    /// The files that the program has included, in that order.
    pub fn libraries(&self) -> &[FileStatus] {
        &self.files.libraries
    }

    fn statuses(&self) -> impl Iterator<Item = &FileStatus> {
        self.files.main.iter().chain(&self.files.libraries)
    }

    fn status(&self, source: &Source) -> Option<&FileStatus> {
        self.statuses().find(|status| status.source.is_version_of(source))
    }

    fn status_mut(&mut self, source: &Source) -> Option<&mut FileStatus> {
        self.files
            .main
            .iter_mut()
            .chain(&mut self.files.libraries)
            .find(|status| status.source.is_version_of(source))
    }

    /// The texts of a file that the present machine has taken in, one for each scope.
    fn versions_in_use<'d>(&'d self, file: &'d Source) -> impl Iterator<Item = &'d Rc<Source>> {
        self.present
            .machine
            .files()
            .iter()
            .map(|file| &file.source)
            .filter(|source| source.is_version_of(file))
    }

    /// Whether the present has run a file. The main file is only taken in while a run is under way.
    fn can_reload(&self, status: &FileStatus) -> bool {
        self.versions_in_use(&status.source).next().is_some() && (!status.is_main || self.is_in_run())
    }

    fn is_behind(&self, status: &FileStatus) -> bool {
        self.versions_in_use(&status.source).any(|used| !self.versions.read_the_same(used, &status.source))
    }

    /// Takes what some of the program's files hold now. Those that have changed make one reload.
    pub fn update(&mut self, sources: &[Rc<Source>]) {
        let standings: Vec<_> = sources.iter().map(|source| self.take_text(source)).collect();
        let is_saved = |standing: &Option<Standing>| matches!(standing, Some(Standing::Saved { .. }));
        if standings.contains(&Some(Standing::Refused)) {
            for (source, _) in sources.iter().zip(&standings).filter(|(_, standing)| is_saved(standing)) {
                if let Some(status) = self.status_mut(source) {
                    status.standing = Standing::Failed;
                    status.error = Some("it was saved together with a malformed file".to_owned());
                }
            }
        } else if standings.iter().any(is_saved) {
            self.queue_reload();
        }
    }

    /// Runs libraries again whole, with the texts that they have now.
    pub fn reload_whole(&mut self, sources: &[Rc<Source>]) -> Result<(), Refusal> {
        for source in sources {
            if !self.status(source).is_some_and(|status| !status.is_main && self.can_reload(status)) {
                return Err(Refusal::NoLibrary(short_name(source).to_owned()));
            }
        }
        for source in sources {
            self.follow_edit(source);
            self.accept(source, Standing::Saved { is_whole: true });
        }
        self.queue_reload();
        Ok(())
    }

    /// Takes note of a file's text. Gives its standing, or nothing if no reload can come of it.
    fn take_text(&mut self, source: &Rc<Source>) -> Option<Standing> {
        let status = self.status(source)?.clone();
        let is_same_text = status.source.text() == source.text();
        if is_same_text && !status.is_missing && status.source.path() == source.path() {
            // A file is looked at as soon as it is watched, which is a good time to prepare for its first save.
            if !status.is_main && source.text().len() <= MOST_PREPARED_BYTES {
                self.versions.forms(&status.source);
            }
            return None;
        }
        // An editor may empty a file some time before it writes the new text.
        if source.is_blank() && !is_same_text {
            self.note_unreadable(source, "the file is empty, so its old definitions stay".to_owned());
            return None;
        }
        if status.is_main && !self.is_in_run() {
            self.follow_edit(source);
            return None;
        }
        self.versions.read_edit(&status.source, source);
        self.follow_edit(source);
        if status.standing == Standing::Taken && self.versions.read_the_same(&status.source, source) {
            // Code follows its text by itself, so the program and its future stay as they are.
            self.status_mut(source)?.reloaded = Some(Instant::now());
            self.emit(Event::Reloaded(Reloaded {
                file: short_name(source).to_owned(),
                ..Reloaded::default()
            }));
        } else if self.can_reload(&status) {
            return Some(self.accept(source, Standing::Saved { is_whole: false }));
        } else {
            self.jobs.push_back(Job::Forget(Rc::clone(source)));
        }
        Some(self.accept(source, Standing::Taken))
    }

    /// Makes a text the newest of its file, and gives its standing. One that is to be reloaded
    /// and is malformed is refused, and that is reported.
    fn accept(&mut self, source: &Rc<Source>, wanted: Standing) -> Standing {
        let error = (wanted != Standing::Taken).then(|| self.versions.syntax_error(source)).flatten();
        let standing = if error.is_some() { Standing::Refused } else { wanted };
        if let Some(status) = self.status_mut(source) {
            status.source = Rc::clone(source);
            status.standing = standing;
            status.is_missing = false;
            status.error = error.as_ref().map(|error| error.message.clone());
        }
        self.revision += 1;
        if let Some(diagnostic) = error {
            self.restart_reload();
            self.emit(Event::ReloadFailed { file: short_name(source).to_owned(), diagnostic });
        }
        standing
    }

    fn queue_reload(&mut self) {
        self.restart_reload();
        if !self.jobs.iter().any(|job| matches!(job, Job::Reload { .. })) {
            self.jobs.push_back(Job::Reload { retries_failed: true });
        }
    }

    /// Rolls back a reload that is running, since it has a text that is no longer the newest.
    fn restart_reload(&mut self) {
        if self.is_reloading() {
            self.abort_job();
            self.jobs.push_front(Job::Reload { retries_failed: true });
        }
    }

    /// Reloads again the files whose reloads were lost when a future was dropped.
    pub(super) fn catch_up(&mut self) {
        let is_due = |status: &FileStatus| {
            status.standing == Standing::Taken && self.can_reload(status) && self.is_behind(status)
        };
        if self.statuses().any(is_due) {
            self.queue_reload();
        }
    }

    /// As [`Debugger::update`], and it also tries again what has failed.
    pub(super) fn update_all(&mut self, sources: &[Rc<Source>]) {
        self.update(sources);
        for source in sources {
            if self
                .status(source)
                .is_some_and(|status| matches!(status.standing, Standing::Failed | Standing::Refused))
            {
                self.accept(source, Standing::Saved { is_whole: false });
            }
        }
        self.queue_reload();
    }

    /// Reports, once, that a file can no longer be read.
    pub fn note_unreadable(&mut self, source: &Source, reason: String) {
        let is_in_run = self.is_in_run();
        let is_news = |status: &&mut FileStatus| {
            status.error.as_ref() != Some(&reason) && (!status.is_main || is_in_run)
        };
        if let Some(status) = self.status_mut(source).filter(is_news) {
            status.error = Some(reason.clone());
            status.is_missing = true;
            self.revision += 1;
            self.emit(Event::ReloadFailed {
                file: short_name(source).to_owned(),
                diagnostic: Diagnostic::error(reason),
            });
        }
    }

    /// A library has changed that the present has not included yet. The future read its old text, so that is dropped.
    pub(super) fn forget_version(&mut self, source: &Source) {
        if self.extent().now < self.extent().last {
            self.note_change(self.present.machine.host_turns());
            self.refresh();
            self.resume_after_job();
            let name = short_name(source);
            self.emit(Event::Note(format!("{name} has changed, and will be read anew when it is included")));
        }
    }

    /// Gives a status to each file that the present machine has run since this was last called.
    pub(super) fn note_files(&mut self) {
        let is_watched = |file: &&crate::machine::LoadedFile| file.is_main || file.source.path().is_some();
        for file in self.present.machine.files().iter().filter(is_watched) {
            let known = if file.is_main { self.files.main.as_slice() } else { &self.files.libraries };
            if known.iter().any(|status| status.source.is_version_of(&file.source)) {
                continue;
            }
            let (source, is_main) = (Rc::clone(&file.source), file.is_main);
            self.versions.set_today(&source);
            let status = FileStatus {
                source,
                reloaded: None,
                error: None,
                standing: Standing::Taken,
                is_missing: false,
                is_main,
            };
            match is_main {
                true => self.files.main = Some(status),
                false => self.files.libraries.push(status),
            }
        }
    }

    pub(super) fn loaded(&mut self, source: &Rc<Source>) -> Event {
        self.files.libraries.retain(|status| !status.source.is_same_file(source));
        if !self.loads.iter().any(|known| known.is_same_file(source)) {
            self.loads.push(Rc::clone(source));
        }
        let mut seen = rustc_hash::FxHashSet::default();
        let names = self.language().outline(source).definitions.into_iter().map(|definition| definition.name);
        let names = names.filter(|name| seen.insert(name.clone())).collect::<Vec<_>>().join(", ");
        Event::Note(format!(
            "loaded {}{}{names}",
            short_name(source),
            if names.is_empty() { "" } else { ": " }
        ))
    }
}
