//! A machine's whole state at one moment. It shares the heap's unchanged pages with the machine.
//!
//! The machine that [`Machine::new`] or a clone has made is the *original* of all snapshots that are
//! taken of it and of its [copies](Snapshot::open). They can only be used together with it.

use super::{Machine, Next, Stop};
use crate::value::{Heap, SavedWords};

#[derive(Clone)]
pub struct Snapshot {
    /// Its heap has no words, so nothing may read an object through it.
    rest: Machine,
    words: SavedWords,
    memory: usize,
}

impl Machine {
    pub fn snapshot(&mut self) -> Snapshot {
        let (words, memory, mut holder) = (self.heap.save_words(), self.memory(), Heap::default());
        holder.take_words(&mut self.heap);
        let rest = self.clone();
        self.heap.take_words(&mut holder);
        Snapshot { rest, words, memory }
    }

    /// Puts the original in the state of a snapshot.
    pub fn restore(&mut self, snapshot: &Snapshot) {
        let mut machine = snapshot.rest.clone();
        machine.heap.take_words(&mut self.heap);
        machine.heap.restore_words(&snapshot.words);
        *self = machine;
    }
}

impl Snapshot {
    /// A machine in this state, which runs beside the original. The first costs a copy of the heap.
    /// Once it is dropped, the next costs only what differs from it.
    pub fn open(&self, original: &Machine) -> Machine {
        let mut machine = self.rest.clone();
        machine.heap.copy_words(&self.words, &original.heap);
        machine
    }

    /// Drops what the machine had noted for watchpoints.
    pub fn forget_tracking(&mut self) {
        self.rest.track_writes(super::Tracked::Nothing);
        self.rest.kept_places().clear();
    }

    /// Whether its task had come to its end without an error.
    pub fn has_finished(&self) -> bool {
        matches!(&self.rest.next, Next::Ended(stop) if **stop == Stop::Finished)
    }

    pub fn words(&self) -> &SavedWords {
        &self.words
    }

    /// The bytes that it shares with no other snapshot, apart from the heap's pages.
    pub fn own_bytes(&self) -> usize {
        self.rest.unshared_bytes() + self.words.tail_bytes()
    }

    /// This and the rest are as the methods of [`Machine`] with their names.
    pub fn memory(&self) -> usize {
        self.memory
    }

    pub fn steps(&self) -> u64 {
        self.rest.steps()
    }

    pub fn work(&self) -> u64 {
        self.rest.work()
    }

    pub fn host_turns(&self) -> u64 {
        self.rest.host_turns()
    }

    pub fn task_count(&self) -> usize {
        self.rest.task_count()
    }

    pub fn soft_error_count(&self) -> u64 {
        self.rest.soft_error_count()
    }

    pub fn strand_switches(&self) -> u64 {
        self.rest.strand_switches()
    }

    pub fn waiting_since(&self, depth: usize) -> Option<u64> {
        self.rest.waiting_since(depth)
    }
}
