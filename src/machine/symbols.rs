//! Symbols that a program computes, and freeing those that it has dropped.

use super::{LoadedFile, Runtime};
use crate::value::{Symbol, Value};

/// Transient symbols that take less than this are not worth a scan of the heap.
const WORTH_SWEEPING: usize = 64 << 10;

impl Runtime {
    /// The symbol of a computed name, which is freed when nothing refers to it.
    pub fn new_symbol(&mut self, name: &str) -> Value {
        // What a trial gives can outlast its set of symbols.
        if self.is_trial || Symbol::is_hidden_name(name) {
            return Symbol::new(name).into();
        }
        self.state.symbols.add_transient(name)
    }

    /// Follows a full collection, and must look at the same roots. The constants of code lie in the
    /// heap or are pinned.
    pub(super) fn sweep_symbols(&mut self) {
        let least = if self.settings.collect_always { 1 } else { WORTH_SWEEPING };
        // A tracer remembers immediate values that are no roots.
        if self.state.symbols.transient_bytes() < least || self.tracking.tracer.is_some() {
            return;
        }
        let suspended = self.levels.iter().flat_map(|level| &level.suspended);
        let shadowed = self.state.trail.iter().chain(suspended).map(|shadowed| shadowed.value);
        let others = (self.state.globals.roots())
            .chain(self.state.files.iter_mut().flat_map(LoadedFile::roots))
            .chain(self.tracking.roots());
        let roots = self.stack.iter().copied().chain(shadowed).chain(others.map(|root| *root));
        self.state.symbols.sweep(&self.heap, roots);
    }
}
