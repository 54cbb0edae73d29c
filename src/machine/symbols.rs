//! Symbols that a program computes, and freeing those that it has dropped.

use super::Runtime;
use super::collect::roots;
use crate::value::{Kind, Symbol, Value};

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

    /// Follows a full collection. The constants of code lie in the heap or are pinned.
    pub(super) fn sweep_symbols(&mut self) {
        let least = if self.settings.collect_always { 1 } else { WORTH_SWEEPING };
        // A tracer remembers immediate values that are no roots.
        if self.state.symbols.transient_bytes() < least || self.tracking.tracer.is_some() {
            return;
        }
        let roots = roots(&mut self.stack, &mut self.state, &mut self.levels, &mut self.tracking);
        let symbols: Vec<_> = roots.map(|root| *root).filter(|root| root.is(Kind::Symbol)).collect();
        self.state.symbols.sweep(&self.heap, symbols.into_iter());
    }
}
