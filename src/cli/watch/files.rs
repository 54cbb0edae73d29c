//! The files that one watched run depends on, and whether they give a reason to run again.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::host::WatchHost;
use super::say;
use crate::machine::Machine;
use crate::session::batch::read_source;
use crate::session::read_again;
use crate::source::Source;

/// The program or a library, as the run read it.
struct Used {
    source: Rc<Source>,
    /// It could not be read at some time since, and that was reported.
    was_lost: bool,
}

pub(super) struct Files {
    used: Vec<Used>,
    /// Where a library may yet appear: each path as the program gave it, and made absolute.
    missing: BTreeSet<(PathBuf, PathBuf)>,
}

impl Files {
    pub fn new(program: Rc<Source>) -> Files {
        Files { used: vec![Used { source: program, was_lost: false }], missing: BTreeSet::new() }
    }

    /// Adds the libraries that a machine has included so far, and those that it did not find.
    pub fn add_libraries(&mut self, machine: &Machine, host: &WatchHost) {
        for source in machine.libraries().map(|library| &library.source) {
            let is_known = self.used.iter().any(|used| used.source.watched_path() == source.watched_path());
            if source.path().is_some() && !is_known {
                self.used.push(Used { source: Rc::clone(source), was_lost: false });
            }
        }
        // A host cannot tell an include from a test for a data file, so the extension decides.
        let extensions = machine.language().profile().extensions;
        let is_code = |path: &&Path| {
            path.extension().is_some_and(|own| extensions.iter().any(|it| own.eq_ignore_ascii_case(it)))
        };
        self.missing.clear();
        self.add_missing(host.missed().filter(is_code));
    }

    pub fn add_missing<'p>(&mut self, paths: impl Iterator<Item = &'p Path>) {
        self.missing
            .extend(paths.filter_map(|path| Some((path.to_owned(), std::path::absolute(path).ok()?))));
    }

    /// The absolute paths to watch.
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        let used = self.used.iter().filter_map(|used| used.source.watched_path());
        used.chain(self.missing.iter().map(|(_, absolute)| absolute.as_path()))
    }

    /// Reads the files, and says what has happened if that is a reason to run again.
    pub fn find_change(&mut self, host: &WatchHost) -> Option<String> {
        self.used.iter_mut().find_map(|used| used.find_change(host)).or_else(|| {
            // Only plain files are read, since a pipe or a device could keep the reader waiting.
            let paths = self.missing.iter().map(|(path, _)| path).filter(|path| path.is_file());
            let mut found = paths.filter_map(|path| read_source(path).ok());
            let new = found.find(|source| !source.text().is_empty() && !host.has_written(source))?;
            Some(format!("{} has appeared", new.name()))
        })
    }
}

impl Used {
    fn find_change(&mut self, host: &WatchHost) -> Option<String> {
        let name = self.source.name();
        match read_again(&self.source) {
            Err(error) => {
                if !std::mem::replace(&mut self.was_lost, true) {
                    say(&format!("cannot read {name}: {error}"));
                }
                None
            }
            // Many editors empty a file before they write it.
            Ok(new) if new.text().is_empty() => None,
            Ok(new) if self.was_lost && !host.has_written(&new) => Some(format!("{name} is back")),
            // Even with the same text, other libraries lie beside it.
            Ok(new) if new.path() != self.source.path() => Some(format!("{name} leads to another file")),
            Ok(new) => (new.text() != self.source.text()).then(|| format!("{name} was saved")),
        }
    }
}
