//! Tells whether a task that ran on top of a paused program has changed anything that program could see.

use super::{Machine, Place, Runtime};
use crate::value::Value;

#[derive(Clone)]
pub(super) struct Before {
    /// The globals, and then what the trail hides. The collector keeps them up to date.
    pub bindings: Vec<Value>,
    globals: usize,
    console: (String, Option<u64>),
    collect_at: usize,
    files: usize,
}

impl Machine {
    /// Starts or stops noticing changes. A collection makes new objects look old, so the next one is put off.
    pub fn notice_changes(&mut self, notice: bool) {
        self.heap.notice_writes(notice);
        if let Some(before) = self.tracking.before.take() {
            self.collect_at = before.collect_at;
            // Or else one change after another would put the collector off for ever.
            if self.memory() > self.collect_at {
                self.collect_what_is_due();
            }
        }
        if notice {
            let (state, globals) = (&self.state, self.state.globals.len());
            let values = (0..globals as u32).map(|cell| state.globals.get(cell));
            self.tracking.before = Some(Before {
                bindings: values.chain(state.trail.iter().map(|entry| entry.value)).collect(),
                globals,
                console: state.console.state(),
                collect_at: self.collect_at,
                files: state.files.len(),
            });
            self.put_off_collector();
        }
    }

    /// Adds the variables that hold another value than when noticing began to the [user's writes](Machine::user_writes).
    pub fn note_changed_bindings(&mut self) {
        let Runtime { state, tracking, .. } = &mut self.runtime;
        let Some(before) = &tracking.before else { return };
        let (globals, trail) = before.bindings.split_at(before.globals);
        let then = globals.iter().copied().chain(std::iter::repeat(Value::UNBOUND));
        let cells = (0..state.globals.len() as u32)
            .zip(then)
            .filter(|&(cell, then)| state.globals.has_changed(cell, then));
        let hidden =
            state.trail.iter().zip(trail).enumerate().filter(|(_, (entry, then))| entry.value != **then);
        tracking.user_writes.extend(cells.map(|(cell, _)| Place::Global(state.globals.name(cell))));
        tracking.user_writes.extend(hidden.map(|(index, _)| Place::Shadowed(index)));
    }

    /// The places that changes by the user are known to have written: all variables outside the heap,
    /// and what was assigned directly. The list grows until it is cleared.
    pub fn user_writes(&self) -> &[Place] {
        &self.tracking.user_writes
    }

    /// Whether the user has also run code while changes were not noticed.
    pub fn has_unknown_writes(&self) -> bool {
        self.tracking.has_unknown_writes
    }

    pub fn note_unknown_writes(&mut self) {
        self.tracking.has_unknown_writes = true;
    }

    pub fn clear_user_writes(&mut self) {
        self.tracking.user_writes.clear();
        self.tracking.has_unknown_writes = false;
    }

    /// Values that the collector keeps alive and up to date for whoever runs the machine.
    pub fn held_values(&mut self) -> &mut Vec<Value> {
        &mut self.tracking.held
    }

    /// Whether an object or a binding has been written, or input or a random number taken. What a
    /// language counts or flags in hidden globals is no change.
    pub fn was_changed(&self) -> bool {
        let (state, Some(before)) = (&self.state, &self.tracking.before) else { return false };
        let (globals, trail) = before.bindings.split_at(before.globals);
        let differs = |cell: u32| {
            let (now, then) = (state.globals.get(cell), globals.get(cell as usize).copied());
            state.globals.has_changed(cell, then.unwrap_or(Value::UNBOUND))
                && !(now.is_immediate() && state.globals.name(cell).is_hidden())
        };
        self.heap.was_written()
            || (0..state.globals.len() as u32).any(differs)
            || !state.trail.iter().map(|entry| &entry.value).eq(trail)
            || state.console.state() != before.console
            || state.files.len() != before.files
    }
}
