//! When the collector runs, what its roots are, and the limit on memory.

use std::ops::RangeInclusive;

use super::place::Tracking;
use super::task::Level;
use super::{Failure, LoadedFile, Machine, RunState, Runtime, Signal};
use crate::value::{Generation, Pass, Remembered, Value};

/// What is allocated between two collections: as much as is live, within these bounds. The least fits the processor's second cache.
const NURSERY: RangeInclusive<usize> = 1 << 20..=4 << 20;

/// The least by which the old generation grows before it is collected.
const LEAST_OLD_GROWTH: usize = 3 << 20;

/// A collection that looks at more than this works in place. That is slower than copying, but needs
/// no second heap, and leaves alone the pages in which nothing moves.
const MOST_COPIED: usize = 12 << 20;

/// A young generation up to this size is cheaper to copy into a snapshot than to collect.
const SMALL_YOUNG: usize = 64 << 10;

/// What a trial may allocate, since it cannot collect.
const TRIAL_BYTES: usize = 64 << 20;

/// All the values outside the heap that keep something alive, apart from the constants of code.
pub(super) fn roots<'r>(
    stack: &'r mut [Value],
    state: &'r mut RunState,
    levels: &'r mut [Level],
    tracking: &'r mut Tracking,
) -> impl Iterator<Item = &'r mut Value> {
    let of_level = |level: &'r mut Level| {
        let suspended = level.suspended.iter_mut().map(|shadowed| &mut shadowed.value);
        suspended.chain([&mut level.locals, &mut level.continuation])
    };
    (stack.iter_mut().chain(state.globals.roots()))
        .chain(state.trail.iter_mut().map(|shadowed| &mut shadowed.value))
        .chain(state.files.iter_mut().flat_map(LoadedFile::roots))
        .chain(levels.iter_mut().flat_map(of_level))
        .chain(tracking.roots())
}

impl Runtime {
    /// The bytes that the program's data, code, symbols and stack take, garbage included.
    pub fn memory(&self) -> usize {
        self.heap.bytes() + self.codes.bytes + self.state.symbols.bytes() + self.stack_bytes()
    }

    fn stack_bytes(&self) -> usize {
        self.current.base() * size_of::<Value>()
            + size_of_val(&self.frames[..])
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
            if self.is_trial {
                return Err(self.out_of_memory());
            }
            let generation = self.collect_what_is_due();
            if generation == Generation::All
                && self.memory() > self.settings.max_memory
                && !self.is_replaying()
            {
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

    /// Collects the young generation, and then the old one if that has grown enough.
    pub(super) fn collect_what_is_due(&mut self) -> Generation {
        self.collect(Generation::Young);
        let is_tested = self.settings.collect_always && self.work().is_multiple_of(3);
        if self.memory() > self.collect_all_at || self.should_widen_list() || is_tested {
            self.collect(Generation::All);
            return Generation::All;
        }
        Generation::Young
    }

    fn collect(&mut self, generation: Generation) {
        self.forget_replaced_values();
        if self.settings.collect_always && generation == Generation::Young {
            assert_eq!(self.heap.missed_barrier(), None, "a write has gone past the barrier");
        }
        let is_all = generation == Generation::All;
        let size = if is_all { self.heap.bytes() } else { self.heap.young_bytes() };
        let is_tested = self.settings.collect_always && self.work().is_multiple_of(5);
        let mut remembered = self.heap.begin_collection(generation);
        if size > MOST_COPIED || is_tested {
            self.run_pass(Pass::Mark, generation, &mut remembered);
            if self.is_worth_compacting(size) || is_tested && self.work().is_multiple_of(2) {
                self.run_pass(Pass::Compact, generation, &mut remembered);
            }
        } else {
            self.run_pass(Pass::Copy, generation, &mut remembered);
        }
        self.heap.end_collection(remembered);
        self.clear_above_top();
        if is_all {
            self.sweep_symbols();
            self.pace_old_generation();
        } else {
            self.pace_collector();
        }
    }

    /// After marking so many bytes: whether to move them, which costs time and makes snapshots save pages.
    fn is_worth_compacting(&self, marked_bytes: usize) -> bool {
        let (garbage, excess) =
            (self.heap.garbage_bytes(), self.memory().saturating_sub(self.settings.max_memory));
        garbage >= marked_bytes / 8 || (1..=garbage).contains(&excess) || self.should_widen_list()
    }

    fn run_pass(&mut self, pass: Pass, generation: Generation, remembered: &mut Remembered) {
        let (top, Runtime { heap, codes, stack, state, levels, tracking, .. }) = (self.top(), self);
        let mut collector = heap.collector(pass, generation, codes.len());
        collector.roots(&mut remembered.roots);
        roots(&mut stack[..top], state, levels, tracking).for_each(|root| collector.root(root));
        codes.collect(collector, generation);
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

    /// Lets the old generation grow by a share of what is live, so that collecting it costs a fixed share of the time.
    pub(super) fn pace_old_generation(&mut self) {
        let (live, limit) = (self.memory(), self.settings.max_memory);
        self.live_bytes = live;
        // Only a replay goes on past the limit, and it must not collect at every chance.
        self.collect_all_at = (live + live / 4 * 3 + LEAST_OLD_GROWTH).min(limit.max(live) + limit / 8);
        self.heap.plan_growth(self.collect_all_at - live + NURSERY.end());
        self.pace_collector();
    }

    /// Sets the size of the nursery. Each collection looks at the whole stack, so a deep one makes it larger.
    pub(super) fn pace_collector(&mut self) {
        let (used, limit) = (self.memory(), self.settings.max_memory);
        self.collect_at = match self.settings.collect_always {
            _ if self.is_trial => used + TRIAL_BYTES,
            true if self.depth() < 200 => 0,
            // On a deep stack that would take quadratic time.
            true => used + used / 16,
            false => {
                let nursery = self.live_bytes.clamp(*NURSERY.start(), *NURSERY.end()) + self.stack_bytes();
                used + nursery.min(limit / 8)
            }
        };
    }
}

impl Machine {
    /// About how many bytes each snapshot takes for itself, apart from the heap's words.
    pub fn unshared_bytes(&self) -> usize {
        size_of_val(self.codes.entries())
            + self.state.globals.len() * 16
            + self.heap.foreign_table_bytes()
            + size_of_val(&self.stack[..])
            + size_of_val(&self.frames[..])
            + size_of_val(&self.state.trail[..])
    }

    /// Empties a large young generation, which each snapshot would have to copy. Values that are held
    /// outside the machine go stale. Nothing is collected while changes are being noticed.
    pub fn prepare_for_snapshots(&mut self) {
        if self.heap.young_bytes() > SMALL_YOUNG && !self.heap.is_noticing_writes() {
            // A full collection that is due comes now, or each replay from the snapshot would repeat it.
            if self.collect_what_is_due() == Generation::All && self.memory() > self.settings.max_memory {
                // The next slice reports that.
                (self.collect_at, self.collect_all_at) = (0, 0);
            }
        }
    }

    /// Says that an earlier run came as far as this step within the limit on memory. Whether a program
    /// near the limit is caught depends on when the collector runs, so a replay is not checked again.
    pub fn set_replay_end(&mut self, step: u64) {
        self.replay_end = step;
    }

    /// As [`Machine::collect`], for the young generation alone.
    #[cfg(test)]
    pub fn collect_young(&mut self) {
        self.runtime.collect(Generation::Young)
    }

    /// Frees all that the program can no longer reach. Values that are held outside the machine go stale.
    pub fn collect(&mut self) {
        self.runtime.collect(Generation::All)
    }
}
