//! The requests that may have to start a run, and so need the program's files.

use std::rc::Rc;

use super::{Place, Session, read_again};
use crate::debugger::{Debugger, Phase, Refusal};

impl Session {
    /// With `pauses`, the run pauses at its first step.
    fn start(&mut self, pauses: bool) -> Result<(), Refusal> {
        self.forget_saves();
        let source = self.read_main()?;
        self.io.borrow_mut().input.clear();
        let is_same_language = self.language.profile().name == self.debugger.language().profile().name;
        let loads =
            self.debugger.loads().iter().filter(|load| is_same_language && !load.is_same_file(&source));
        // A file that is gone for the moment runs as it was last loaded.
        let libraries = loads.map(|load| read_again(load).unwrap_or_else(|_| Rc::clone(load))).collect();
        self.debugger.run(self.language, source, libraries, pauses)
    }

    fn has_never_run(&self) -> bool {
        !self.debugger.is_in_run() && self.debugger.ending().is_none()
    }

    /// Moves on if a run is under way, and else starts the file and pauses at its first step.
    pub(super) fn move_or_start(
        &mut self,
        motion: fn(&mut Debugger) -> Result<(), Refusal>,
    ) -> Result<(), Refusal> {
        if self.debugger.is_in_run() { motion(&mut self.debugger) } else { self.start(true) }
    }

    pub(super) fn go(&mut self) -> Result<(), Refusal> {
        let phase = self.debugger.pause().map(|pause| &pause.phase);
        let has_failed = matches!(phase, Some(Phase::Error { is_fatal: true, .. }));
        if self.debugger.is_in_run() && !has_failed { self.debugger.resume() } else { self.start(false) }
    }

    pub(super) fn run(&mut self, file: Option<&str>) -> Result<(), Refusal> {
        if let Some(name) = file {
            self.open_named(name)?;
        }
        self.start(false)
    }

    pub(super) fn resume(&mut self) -> Result<(), Refusal> {
        if self.has_never_run() && self.main.is_some() { self.start(false) } else { self.debugger.resume() }
    }

    pub(super) fn run_until(&mut self, place: Place) -> Result<(), Refusal> {
        let position = self.resolve(place)?;
        self.go()?;
        self.debugger.pause_also_at(position);
        Ok(())
    }

    pub(super) fn goto(&mut self, step: u64) -> Result<(), Refusal> {
        if self.has_never_run() {
            self.start(true)?;
        }
        self.debugger.goto(step)
    }

    pub(super) fn retry(&mut self) -> Result<(), Refusal> {
        self.debugger.pause().ok_or(Refusal::NotPaused)?;
        let running = self.debugger.main().and_then(|main| read_again(main).ok());
        let mut sources = Vec::new();
        if self.main.is_some() {
            sources.push(self.read_main()?);
        }
        for source in running.into_iter().chain(self.read_libraries()) {
            // The main text may be an editor's, which then takes the place of what its file holds.
            if !sources.iter().any(|known| known.is_version_of(&source)) {
                sources.push(source);
            }
        }
        self.debugger.retry(sources)
    }
}
