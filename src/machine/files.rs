//! The files that have run, and the values that they left in their variables.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Footprint, Machine, Name, Replacement, Runtime};
use crate::source::Source;
use crate::value::Value;

/// A function that includes a file does so in a new scope at each call; only the latest are kept.
const SCOPES_PER_FILE: usize = 16;

/// Files are numbered in the order in which they first ran.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FileId(u32);

/// The main file or a library, in one of the scopes that it went into.
#[derive(Clone)]
pub struct LoadedFile {
    pub id: FileId,
    /// The version that was last taken in. Code that no edit has touched is from earlier ones.
    pub source: Rc<Source>,
    /// Null is the global scope.
    pub scope: Value,
    pub is_main: bool,
    /// One for each form that has ended, or two where expanding and running are apart.
    pub footprints: Rc<Vec<Rc<Footprint>>>,
    pub replacements: Rc<Vec<Replacement>>,
    /// The values that top-level forms last gave its variables, to tell whether the program has assigned them since.
    values: FxHashMap<Name, Value>,
}

impl LoadedFile {
    pub(super) fn roots(&mut self) -> impl Iterator<Item = &mut Value> {
        self.values.values_mut().chain([&mut self.scope])
    }
}

impl Runtime {
    /// The main file and the libraries, in the order in which they first ran.
    pub fn files(&self) -> &[LoadedFile] {
        &self.state.files
    }

    pub fn libraries(&self) -> impl Iterator<Item = &LoadedFile> {
        self.files().iter().filter(|file| !file.is_main)
    }

    pub fn file(&self, id: FileId) -> Option<&LoadedFile> {
        self.files().get(self.files().binary_search_by_key(&id, |file| file.id).ok()?)
    }

    pub(super) fn file_mut(&mut self, id: FileId) -> Option<&mut LoadedFile> {
        let index = self.files().binary_search_by_key(&id, |file| file.id).ok()?;
        self.state.files.get_mut(index)
    }

    /// Remembers a file that is about to run whole, in the place of any earlier run in that scope.
    pub(super) fn add_file(&mut self, source: &Rc<Source>, scope: Value, is_main: bool) -> FileId {
        let files = &mut self.state.files;
        let is_namesake =
            |&index: &usize| files[index].is_main == is_main && files[index].source.is_same_file(source);
        let namesakes: Vec<_> = (0..files.len()).filter(is_namesake).collect();
        let known = namesakes.iter().copied().find(|&index| files[index].scope == scope);
        let id = known.map_or(FileId(files.last().map_or(0, |last| last.id.0 + 1)), |index| files[index].id);
        let (footprints, replacements, values) = Default::default();
        let file =
            LoadedFile { id, source: Rc::clone(source), scope, is_main, footprints, replacements, values };
        match known {
            Some(index) => files[index] = file,
            None => files.push(file),
        }
        if known.is_none() && namesakes.len() >= SCOPES_PER_FILE {
            files.remove(namesakes[1]);
        }
        id
    }

    pub(super) fn files_that_defined(&self, name: Name) -> Vec<FileId> {
        self.files().iter().filter(|file| file.values.contains_key(&name)).map(|file| file.id).collect()
    }

    pub(super) fn remember_value(&mut self, file: FileId, name: Name) {
        let value = self.file(file).and_then(|file| self.language.binding(self, file.scope, name));
        if let Some((value, file)) = value.zip(self.file_mut(file)) {
            file.values.insert(name, value);
        }
    }

    /// Whether a name that a file defined still holds the value that a top-level form gave it.
    pub fn is_untouched(&self, file: FileId, name: Name) -> bool {
        self.file(file).is_some_and(|file| {
            file.values.get(&name).copied() == self.language.binding(self, file.scope, name)
        })
    }

    /// Forgets the objects that variables no longer hold, so that remembering them keeps no garbage alive.
    pub(super) fn forget_replaced_values(&mut self) {
        for index in 0..self.files().len() {
            let (scope, mut values) =
                (self.files()[index].scope, std::mem::take(&mut self.state.files[index].values));
            values.retain(|&name, value| {
                value.is_immediate() || self.language.binding(self, scope, name) == Some(*value)
            });
            self.state.files[index].values = values;
        }
    }
}

impl Machine {
    pub fn file_mut(&mut self, id: FileId) -> Option<&mut LoadedFile> {
        self.runtime.file_mut(id)
    }

    /// Takes what a name holds now as the value that a file has given it.
    pub fn remember_value(&mut self, file: FileId, name: Name) {
        self.runtime.remember_value(file, name)
    }
}
