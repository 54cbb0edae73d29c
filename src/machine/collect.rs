//! When the collector runs, what its roots are, and the limit on memory.

use super::{Failure, Frame, LoadedFile, Machine, Runtime, Signal};
use crate::value::{Pass, Value};

/// The least that is allocated between two collections. It fits the processor's second cache.
const NURSERY: usize = 1 << 20;

/// What a trial may allocate, since it cannot collect.
const TRIAL_BYTES: usize = 64 << 20;

impl Runtime {
    /// The bytes that the program's data, code, symbols and stack take, garbage included.
    pub fn memory(&self) -> usize {
        let stack = self.current.base() * size_of::<Value>() + self.frames.len() * size_of::<Frame>();
        self.heap.bytes()
            + self.codes.bytes
            + self.state.symbols.bytes()
            + stack
            + size_of_val(&self.state.trail[..])
    }

    /// Checks, before a built-in allocates `count` things of `size` bytes, that they could ever fit,
    /// and pays for filling them.
    pub fn reserve(&mut self, count: usize, size: usize) -> Result<(), Signal> {
        let bytes = count.saturating_mul(size);
        let limit = if self.is_trial { TRIAL_BYTES } else { self.settings.max_memory };
        // Some of what was live at the last collection may have died since, hence the margin.
        let room = (self.settings.max_memory + self.settings.max_memory / 4).saturating_sub(self.live_bytes);
        if bytes > limit || bytes > room && !self.is_replaying() {
            return Err(self.out_of_memory().into());
        }
        self.heap.prepare_for(bytes / size_of::<Value>());
        self.charge(bytes / 32);
        Ok(())
    }

    fn is_replaying(&self) -> bool {
        self.steps() < self.replay_end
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
        self.state.symbols.add_logged();
        if self.memory() > self.collect_at || self.should_widen_list() {
            if !self.is_trial {
                self.collect();
            }
            if self.is_trial || self.memory() > self.settings.max_memory && !self.is_replaying() {
                return Err(self.out_of_memory());
            }
        }
        Ok(())
    }

    /// Whether the heap and a copy of it might not fit the limit together.
    fn is_heap_large(&self) -> bool {
        self.heap.bytes() > self.settings.max_memory / 2
    }

    /// Whether to collect early, before a list outgrows its place and is copied. Nothing is collected
    /// during a trial, or while changes are being noticed.
    fn should_widen_list(&self) -> bool {
        self.heap.has_crowded_list() && self.is_heap_large() && !self.heap.is_noticing_writes()
    }

    pub(super) fn collect(&mut self) {
        self.forget_replaced_values();
        let is_testing_compaction = self.settings.collect_always && self.work().is_multiple_of(5);
        if self.is_heap_large() || is_testing_compaction {
            self.run_pass(Pass::Mark);
            self.run_pass(Pass::Compact);
        } else {
            self.run_pass(Pass::Copy);
        }
        self.clear_above_top();
        self.sweep_symbols();
        self.pace_collector();
    }

    fn run_pass(&mut self, pass: Pass) {
        let top = self.top();
        let mut collector = self.heap.collector(pass, self.codes.len());
        collector.roots(&mut self.stack[..top]);
        collector.roots(self.state.globals.roots());
        collector.roots(self.state.trail.iter_mut().map(|shadowed| &mut shadowed.value));
        collector.roots(self.state.files.iter_mut().flat_map(LoadedFile::roots));
        collector
            .roots(self.levels.iter_mut().flat_map(|level| [&mut level.locals, &mut level.continuation]));
        let suspended = self.levels.iter_mut().flat_map(|level| &mut level.suspended);
        collector.roots(suspended.map(|shadowed| &mut shadowed.value));
        collector.roots(self.tracking.roots());
        self.codes.collect(collector);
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
            // Only a replay goes on past the limit, and it must not collect at every chance.
            limit if live > limit && self.is_replaying() => live + limit / 8,
            limit => (2 * live + NURSERY).min(limit + limit / 8),
        };
        if !self.is_trial {
            self.live_bytes = live;
            self.heap.plan_growth(self.collect_at.saturating_sub(live));
        }
    }
}

impl Machine {
    /// About how much of [`Runtime::memory`] is no garbage: what the last collection left, and the growth of the stack and the symbols since.
    pub fn live_memory(&self) -> usize {
        let stack = self.memory() - self.heap.bytes() - self.codes.bytes;
        self.live_bytes.max(stack).min(self.memory())
    }

    /// About how many bytes a clone takes. Clones share their code.
    pub fn copy_size(&self) -> usize {
        let tables = self.codes.len() * 40 + self.state.globals.len() * 16;
        self.heap.bytes()
            + size_of_val(&self.stack[..])
            + size_of_val(&self.frames[..])
            + size_of_val(&self.state.trail[..])
            + tables
    }

    /// Says that an earlier run came as far as this step within the limit on memory. Whether a program
    /// near the limit is caught depends on when the collector runs, so a replay is not checked again.
    pub fn set_replay_end(&mut self, step: u64) {
        self.replay_end = step;
    }

    /// Frees all that the program can no longer reach. Values that are held outside the machine go stale.
    pub fn collect(&mut self) {
        self.runtime.collect()
    }
}
