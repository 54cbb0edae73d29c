//! Noticing writes to the heap, for the debugger.
//!
//! Every write passes one comparison with a watermark, which is 0 while nothing observes writes.
//! There are three observers: a flag that says whether an object that already existed was written,
//! a trial that can be undone, and stamps that give the time of each word's last write.

use std::ops::Range;

use super::{Heap, Kind, Slot, Value};

#[derive(Clone, Default)]
pub(super) struct Observer {
    /// Writes below this index are looked at.
    watermark: usize,
    /// Words below this index count as existing objects.
    old: usize,
    wrote: bool,
    trial: Option<Trial>,
    /// For each word, the time of its last write, or 0. Words past the end are from `clock`.
    pub stamps: Option<Vec<u64>>,
    clock: u64,
    /// While writes are logged: the heap's length at the log's start, and the writes since.
    log: Option<(usize, Vec<Range<usize>>)>,
}

/// The stamp of a word that has been written since the log began.
const LOGGED: u64 = u64::MAX;

/// What it takes to put the heap back.
#[derive(Clone)]
struct Trial {
    undo: Vec<(usize, Value)>,
    length: usize,
    foreign: usize,
    foreign_bytes: usize,
    before: Box<Observer>,
}

impl Observer {
    pub fn is_trial(&self) -> bool {
        self.trial.is_some()
    }

    #[inline]
    pub fn watermark(&self) -> usize {
        self.watermark
    }

    fn update_watermark(&mut self) {
        self.watermark = if self.stamps.is_some() { usize::MAX } else { self.old };
    }

    /// A collection mixes old and new objects, so from then on all of them count as old.
    pub fn collected(&mut self, length: usize) {
        if self.old > 0 {
            self.old = length;
            self.update_watermark();
        }
    }
}

impl Heap {
    #[inline]
    pub(super) fn before_write(&mut self, range: Range<usize>) {
        self.preserve(range.clone());
        if range.start < self.observer.watermark {
            self.observe(range);
        }
    }

    #[cold]
    #[inline(never)]
    fn observe(&mut self, range: Range<usize>) {
        let observer = &mut self.observer;
        if range.start < observer.old {
            observer.wrote = true;
            if let Some(trial) = &mut observer.trial {
                trial.undo.extend(range.clone().map(|index| (index, self.words[index])));
            }
        }
        if let Some((_, log)) = &mut observer.log {
            log.push(range.clone());
        }
        if let Some(stamps) = observer.stamps.as_mut().and_then(|stamps| stamps.get_mut(range)) {
            stamps.fill(observer.clock);
        }
    }

    /// Stores a result that is only remembered, as when a waiting argument is evaluated.
    /// A trial undoes it, but it does not count as a write.
    pub fn remember(&mut self, slot: Slot, value: Value) {
        self.without_noticing(|heap| heap.set(slot, value));
    }

    /// Makes writes that do not count as such, though a trial undoes them.
    #[inline]
    pub(super) fn without_noticing(&mut self, write: impl FnOnce(&mut Heap)) {
        let wrote = self.observer.wrote;
        write(self);
        self.observer.wrote = wrote;
    }

    /// Starts or stops noticing writes to the objects that exist now.
    pub fn notice_writes(&mut self, notice: bool) {
        self.observer.old = if notice { self.words.len() } else { 0 };
        self.observer.wrote = false;
        self.observer.update_watermark();
    }

    /// Whether writes are being noticed, as they also are in a trial.
    pub fn is_noticing_writes(&self) -> bool {
        self.observer.old > 0
    }

    pub fn was_written(&self) -> bool {
        self.observer.wrote
    }

    /// Notices writes, and logs them for [`Heap::undo_trial`]. The collector must not run meanwhile.
    pub fn begin_trial(&mut self) {
        let before = Box::new(std::mem::take(&mut self.observer));
        let (foreign, foreign_bytes) = (self.foreign.len(), self.foreign_bytes);
        self.observer.trial =
            Some(Trial { undo: Vec::new(), length: self.words.len(), foreign, foreign_bytes, before });
        self.notice_writes(true);
    }

    pub fn undo_trial(&mut self) {
        let Some(&Trial { length, foreign, foreign_bytes, .. }) = self.observer.trial.as_ref() else {
            return;
        };
        self.undo_trial_writes();
        self.words.truncate(length);
        self.foreign.truncate(foreign);
        self.foreign_bytes = foreign_bytes;
    }

    /// Ends a trial, and undoes its writes to older objects. The objects that it has made stay.
    pub fn undo_trial_writes(&mut self) {
        let Some(trial) = self.observer.trial.take() else { return };
        for (index, word) in trial.undo.into_iter().rev() {
            self.relocate(index, word);
        }
        self.observer = *trial.before;
    }

    /// Starts or stops stamping each write with the time.
    pub fn keep_stamps(&mut self, keep: bool) {
        self.observer.stamps = keep.then(|| vec![0; self.words.len()]);
        self.observer.update_watermark();
    }

    /// Sets the time that later writes are stamped with.
    pub fn set_clock(&mut self, time: u64) {
        self.stamp_new_words();
        self.observer.clock = time;
    }

    pub(super) fn stamp_new_words(&mut self) {
        if let Some(stamps) = &mut self.observer.stamps {
            stamps.resize(self.words.len(), self.observer.clock);
        }
    }

    /// The time of the last write, or 0 if there was none since stamps are kept.
    pub fn stamp(&self, slot: Slot) -> u64 {
        let stamps = self.observer.stamps.as_ref();
        stamps.map_or(0, |stamps| stamps.get(slot.0).copied().unwrap_or(self.observer.clock))
    }

    pub fn stamps(&self) -> &[u64] {
        self.observer.stamps.as_deref().unwrap_or_default()
    }

    pub fn set_stamp(&mut self, slot: Slot, stamp: u64) {
        if let Some(known) = self.observer.stamps.as_mut().and_then(|stamps| stamps.get_mut(slot.0)) {
            *known = stamp;
        }
    }

    /// Starts a log of the words that are written or allocated. Stamps must be kept, and the collector must not run.
    pub fn begin_write_log(&mut self) {
        self.set_clock(LOGGED);
        self.observer.log = Some((self.words.len(), Vec::new()));
    }

    /// Whether an object has been made since the log began.
    pub fn is_in_write_log(&self, object: Value) -> bool {
        self.observer
            .log
            .as_ref()
            .is_some_and(|&(start, _)| !object.is(Kind::Closure) && object.index() >= start)
    }

    /// Ends the log, and gives its words in order. Those that were only moved to a larger body are left out.
    pub fn take_write_log(&mut self) -> Vec<Slot> {
        self.set_clock(0);
        let Some((start, writes)) = self.observer.log.take() else { return Vec::new() };
        let old = writes.into_iter().flatten().filter(|&index| index < start);
        let written = old.chain(start..self.words.len()).map(Slot);
        written.filter(|&slot| self.stamp(slot) == LOGGED).collect()
    }

    /// Lets words that were copied to a larger body keep the times of their writes.
    pub(super) fn carry_stamps(&mut self, from: Range<usize>, to: usize) {
        self.stamp_new_words();
        if let Some(stamps) = &mut self.observer.stamps {
            stamps.copy_within(from, to);
        }
    }
}
