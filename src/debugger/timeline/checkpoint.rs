//! A machine on a timeline: live as a [`Run`], or saved as a [`Checkpoint`].
//!
//! All checkpoints are [snapshots](Snapshot) whose original is the debugger's present machine.

use crate::machine::{Machine, Snapshot};

/// The least fuel that is used between two checkpoints.
pub(super) const LEAST_INTERVAL: u64 = 1 << 17;

/// A checkpoint waits for one unit of fuel per byte that it copies, so copying takes little of the time. It also waits
/// for one per this many bytes of the pages that have been saved since the last, each of which the next would save again.
const DIRTY_BYTES_PER_FUEL: usize = 4;

/// Each checkpoint ends the youth of the objects before it. Up to this much of the heap counts as copied, to make up for that.
const MOST_COUNTED_HEAP: usize = 1 << 20;

pub(in crate::debugger) struct Run {
    pub machine: Machine,
    pub epoch: u64,
}

#[derive(Clone)]
pub(in crate::debugger) struct Checkpoint {
    pub machine: Snapshot,
    pub epoch: u64,
    moment: Moment,
}

/// A step, or the time between it and the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::debugger) struct Moment {
    pub step: u64,
    pub is_past: bool,
}

impl Moment {
    pub fn at(step: u64) -> Moment {
        Moment { step, is_past: false }
    }
}

impl Run {
    pub fn steps(&self) -> u64 {
        self.machine.steps()
    }

    pub fn moment(&self) -> Moment {
        let is_at_step = self.machine.current_probe().is_some_and(|probe| probe.kind.is_step());
        Moment { step: self.steps(), is_past: !is_at_step }
    }

    /// The work from one checkpoint of this machine to the next.
    pub fn interval(&self) -> u64 {
        let heap = &self.machine.heap;
        let old_bytes = heap.bytes() - heap.young_bytes();
        let copied = self.machine.unshared_bytes() + old_bytes.min(MOST_COUNTED_HEAP);
        LEAST_INTERVAL.max((copied + heap.dirty_bytes() / DIRTY_BYTES_PER_FUEL) as u64)
    }

    pub fn checkpoint(&mut self) -> Checkpoint {
        Checkpoint { machine: self.machine.snapshot(), epoch: self.epoch, moment: self.moment() }
    }

    /// Puts the run in the state of a checkpoint. `present` is nothing if the run is itself the present.
    pub fn go_to(&mut self, checkpoint: &Checkpoint, present: Option<&Run>) {
        self.epoch = checkpoint.epoch;
        match present {
            Some(present) => {
                self.machine.heap.release_copy();
                self.machine = checkpoint.machine.open(&present.machine);
            }
            None => self.machine.restore(&checkpoint.machine),
        }
    }
}

impl Checkpoint {
    pub fn steps(&self) -> u64 {
        self.moment.step
    }

    pub fn moment(&self) -> Moment {
        self.moment
    }

    /// A run that starts here, beside the present one.
    pub fn open(&self, present: &Run) -> Run {
        Run { machine: self.machine.open(&present.machine), epoch: self.epoch }
    }
}
