//! When the collector runs, what its roots are, and the limit on memory.

use super::{Failure, Frame, LoadedFile, Machine, Signal};
use crate::value::{Symbol, Value};

/// The least that is allocated between two collections. It fits the processor's second cache.
const NURSERY: usize = 1 << 20;

/// What a trial may allocate, since it cannot collect.
const TRIAL_BYTES: usize = 64 << 20;

impl Machine {
    /// The bytes that the program's data, code and stack take, garbage included.
    pub fn memory(&self) -> usize {
        let stack = self.current.base() * size_of::<Value>() + self.frames.len() * size_of::<Frame>();
        self.heap.bytes() + self.codes.bytes + stack + size_of_val(&self.ledger.trail[..])
    }

    /// About how much of [`Machine::memory`] is no garbage: what the last collection left, and the stack's growth since.
    pub fn live_memory(&self) -> usize {
        let stack = self.memory() - self.heap.bytes() - self.codes.bytes;
        self.live_bytes.max(stack).min(self.memory())
    }

    /// About how many bytes a clone takes. Clones share their code.
    pub fn copy_size(&self) -> usize {
        let tables = self.codes.len() * 40 + self.ledger.globals.len() * 16;
        self.heap.bytes()
            + size_of_val(&self.stack[..])
            + size_of_val(&self.frames[..])
            + size_of_val(&self.ledger.trail[..])
            + tables
    }

    /// Checks, before a built-in allocates `count` things of `size` bytes, that they could ever fit,
    /// and pays for filling them.
    pub fn reserve(&mut self, count: usize, size: usize) -> Result<(), Signal> {
        let bytes = count.saturating_mul(size);
        let limit = if self.is_trial { TRIAL_BYTES } else { self.settings.max_memory };
        // Some of what was live at the last collection may have died since, hence the margin.
        if bytes > limit || bytes + self.live_bytes > self.settings.max_memory + self.settings.max_memory / 4
        {
            return Err(self.out_of_memory().into());
        }
        self.heap.prepare_for(bytes / size_of::<Value>());
        self.charge(bytes / 32);
        Ok(())
    }

    fn out_of_memory(&self) -> Failure {
        let limit = if self.is_trial { TRIAL_BYTES } else { self.settings.max_memory };
        let mut failure =
            self.failure(format!("out of memory: the program needs more than {} MiB", limit >> 20));
        failure.diagnostic.help = Some(match self.frames.len() {
            depth @ 10_000.. => format!("the stack is {depth} calls deep; does a recursion lack its end?"),
            _ => "--max-memory sets the limit".to_owned(),
        });
        failure
    }

    /// Lets the program allocate as much as a trial may before the collector next runs.
    pub(super) fn put_off_collector(&mut self) {
        self.collect_at = self.collect_at.max((self.memory() + TRIAL_BYTES).min(self.settings.max_memory));
    }

    pub(super) fn collect_if_due(&mut self) -> Result<(), Failure> {
        if self.memory() > self.collect_at {
            if !self.is_trial {
                self.collect();
            }
            let names = Symbol::bytes() - self.earlier_symbol_bytes;
            if self.is_trial || self.memory() + names > self.settings.max_memory {
                return Err(self.out_of_memory());
            }
        }
        Ok(())
    }

    /// Frees all that the program can no longer reach. Values that are held outside the machine go stale.
    pub fn collect(&mut self) {
        self.forget_replaced_values();
        let top = self.top();
        let mut collector = self.heap.collector(self.codes.len());
        collector.roots(&mut self.stack[..top]);
        collector.roots(self.ledger.globals.roots());
        collector.roots(self.ledger.trail.iter_mut().map(|shadowed| &mut shadowed.value));
        collector.roots(self.ledger.files.iter_mut().flat_map(LoadedFile::roots));
        collector
            .roots(self.levels.iter_mut().flat_map(|level| [&mut level.locals, &mut level.continuation]));
        let suspended = self.levels.iter_mut().flat_map(|level| &mut level.suspended);
        collector.roots(suspended.map(|shadowed| &mut shadowed.value));
        collector.roots(self.tracking.roots());
        self.codes.collect(collector);
        self.clear_above_top();
        self.pace_collector();
    }

    /// Registers past the top are not roots, so what they hold must not be seen again.
    pub(super) fn clear_above_top(&mut self) {
        let top = self.top();
        self.stack.truncate(top);
        if self.stack.capacity() > 4 * top + (1 << 16) {
            self.stack.shrink_to(2 * top);
            self.frames.shrink_to(2 * self.frames.len());
        }
        self.make_room(top);
    }

    /// Lets the program allocate as much again as is live, so that collecting costs a fixed share of its time.
    pub(super) fn pace_collector(&mut self) {
        let live = self.memory();
        self.collect_at = match self.settings.max_memory {
            _ if self.is_trial => live + TRIAL_BYTES,
            // On a deep stack that would take quadratic time.
            _ if self.settings.collect_always => {
                if self.depth() < 200 {
                    0
                } else {
                    live + live / 16
                }
            }
            limit => (2 * live + NURSERY).min(limit + limit / 8),
        };
        if !self.is_trial {
            self.live_bytes = live;
            self.heap.plan_growth(self.collect_at.saturating_sub(live));
        }
    }
}
