//! Runs one source to its end without a debugger, and checks one without running it.

use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::host::Console;
use crate::machine::{Host, HostError, Language, Machine, NoHooks, Purpose, Search, Settings, Stop, Task};
use crate::source::{Diagnostic, ReadError, Source, read_text};

/// The work between two flushes of the output: a few hundredths of a second.
const SLICE: u64 = 1 << 21;

pub struct Batch {
    pub language: &'static dyn Language,
    pub settings: Settings,
    pub prints_value: bool,
}

impl Batch {
    /// Gives the status that the program ended with.
    pub fn run(&self, source: Rc<Source>, purpose: Purpose) -> Result<u8, Diagnostic> {
        let console = Rc::new(RefCell::new(Console::default()));
        self.run_while(source, purpose, &console, console.clone(), &mut |_, _| true)
    }

    /// As [`Batch::run`]. The program gets `host`, which must write to `console`.
    ///
    /// `goes_on` sees the machine after each slice, and may end the run early. It is also told whether
    /// the host has no answer yet, and should then wait for one.
    pub fn run_while(
        &self,
        source: Rc<Source>,
        purpose: Purpose,
        console: &RefCell<Console>,
        host: Rc<RefCell<dyn Host>>,
        goes_on: &mut dyn FnMut(&Machine, bool) -> bool,
    ) -> Result<u8, Diagnostic> {
        let mut machine =
            Machine::new(self.language, self.settings.clone(), host).map_err(|it| it.diagnostic)?;
        machine.begin(Task::Run { source, purpose });
        let end = machine.work_limit();
        let outcome = self.drive(&mut machine, end, console, goes_on);
        if outcome == Ok(None) {
            self.print_value(&machine, console);
        }
        while machine.needs_cleanup() {
            machine.begin_cleanup();
            // The first error is the one to report.
            let _ = self.drive(&mut machine, end, console, goes_on);
        }
        let outcome = outcome.map(Option::unwrap_or_default);
        goes_on(&machine, false);
        console.borrow_mut().end_terminal_line();
        let flushed = console.borrow_mut().flush();
        match flushed {
            Err(HostError::Failed(message)) if outcome.is_ok() => Err(Diagnostic::error(message)),
            _ => outcome,
        }
    }

    /// Runs the current task until the work reaches `end`. Gives a status unless the task has finished.
    fn drive(
        &self,
        machine: &mut Machine,
        end: u64,
        console: &RefCell<Console>,
        goes_on: &mut dyn FnMut(&Machine, bool) -> bool,
    ) -> Result<Option<u8>, Diagnostic> {
        loop {
            match machine.run(SLICE.min(end.saturating_sub(machine.work())), &mut NoHooks) {
                Stop::Finished => return Ok(None),
                Stop::Exited(status) => return Ok(Some(status)),
                Stop::Failed(failure) => return Err(failure.diagnostic),
                _ if machine.work() >= end => return Err(machine.out_of_steps()),
                _ if console.borrow_mut().flush() == Err(HostError::Closed) => return Ok(Some(0)),
                stop if !goes_on(machine, stop == Stop::Blocked) => return Ok(Some(0)),
                _ => {}
            }
        }
    }

    fn print_value(&self, machine: &Machine, console: &RefCell<Console>) {
        if self.prints_value && self.language.shows(machine.result()) {
            // The flush that follows reports a failure.
            let _ = console.borrow_mut().write_line(&machine.written(machine.result()));
        }
    }
}

/// Reads a file as a source that is named as the path is written.
pub fn read_source(path: &Path) -> Result<Rc<Source>, ReadError> {
    read_source_as(&path.display().to_string(), path)
}

/// Reads a file as a source that messages call `name`.
pub(super) fn read_source_as(name: &str, path: &Path) -> Result<Rc<Source>, ReadError> {
    let found_at = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    // Resolving comes first, so that the text is that of the canonical path even if a link changes now.
    let canonical = path.canonicalize().unwrap_or_else(|_| found_at.clone());
    let text = read_text(if canonical.is_file() { &canonical } else { path })?.text;
    Ok(Source::file(name, found_at, canonical, text))
}

/// The file that a source includes by `name`, found without running anything.
pub fn find_library(
    language: &dyn Language,
    library_path: &[PathBuf],
    including: &Source,
    name: &str,
) -> Option<Rc<Source>> {
    let search = Search { working_folder: true, adds_extension: true };
    let names = search.names(name, language.profile());
    let folders =
        if including.is_corelib() { Vec::new() } else { search.folders(Some(including), library_path) };
    let read = |folder: &Path, name: &String| {
        // Only plain files are read, since a pipe or a device could keep the reader waiting.
        let path = Some(folder.join(name)).filter(|path| path.is_file())?;
        // A file beside one that was found through a linked folder follows that link too.
        let is_same = |alias: &&Path| alias.canonicalize().is_ok_and(|canonical| canonical == folder);
        let found_in = including.alias_of_folder(folder).filter(is_same).unwrap_or(folder);
        read_source_as(&path.display().to_string(), &found_in.join(name)).ok()
    };
    let file = folders.iter().find_map(|(folder, _)| names.iter().find_map(|name| read(folder, name)));
    file.or_else(|| names.iter().find_map(|name| language.profile().library(name)))
}

/// The errors and warnings of a source, in the order of their places.
pub fn check(language: &dyn Language, library_path: &[PathBuf], source: &Rc<Source>) -> Vec<Diagnostic> {
    let library = |including: &Source, name: &str| find_library(language, library_path, including, name);
    let mut diagnostics = crate::source::with_deep_stack(|| language.check(source, &library));
    diagnostics.sort_by_key(|diagnostic| diagnostic.location.as_ref().map(|location| location.span));
    diagnostics
}
