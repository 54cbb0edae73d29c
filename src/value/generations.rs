//! The two generations of the heap, and the record of references from the old one to the young.
//!
//! Objects are allocated at the heap's end, and all that survive a collection are old. Most collections
//! look only at the young ones. Their roots include the *remembered set*: the old words that have been
//! given a reference to a young object.

use std::ops::Range;

use super::{Heap, Kind, Value};

/// What a collection looks at.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Generation {
    Young,
    All,
}

/// The remembered set while a collection is under way.
#[derive(Default)]
pub struct Remembered {
    slots: Vec<u32>,
    /// What the slots refer to.
    pub roots: Vec<Value>,
}

impl Heap {
    pub fn young_bytes(&self) -> usize {
        (self.words.len() - self.old) * size_of::<Value>()
    }

    /// The index of the first word that a collection looks at.
    pub(super) fn floor(&self, generation: Generation) -> usize {
        if generation == Generation::Young { self.old } else { 0 }
    }

    #[inline]
    pub(super) fn is_young(&self, word: Value) -> bool {
        word.index() >= self.old && word.points_into_heap()
    }

    /// Adds the old words in a range that refer to young objects to the remembered set.
    pub(super) fn remember_words(&mut self, words: Range<usize>) {
        for index in words.start..words.end.min(self.old) {
            if self.is_young(self.words[index]) {
                self.remembered.push(index as u32);
            }
        }
    }

    /// Starts a collection. Each pass must be given the roots of the result.
    pub fn begin_collection(&mut self, generation: Generation) -> Remembered {
        let mut slots = std::mem::take(&mut self.remembered);
        slots.retain(|&slot| generation == Generation::Young && self.is_young(self.words[slot as usize]));
        slots.sort_unstable();
        slots.dedup();
        // The body that an object has grown into is laid out as a list is.
        let as_root = |word: Value| {
            if word.is(Kind::Moved) { Value::tagged(Kind::List, word.index() as u32) } else { word }
        };
        Remembered { roots: slots.iter().map(|&slot| as_root(self.words[slot as usize])).collect(), slots }
    }

    /// Ends a collection, after which all objects are old.
    pub fn end_collection(&mut self, Remembered { slots, roots }: Remembered) {
        for (slot, root) in slots.into_iter().zip(roots) {
            self.relocate(slot as usize, self.words[slot as usize].with_index(root.index()));
        }
        self.marks = Default::default();
        self.old = self.words.len();
        self.observer.collected(self.words.len());
    }

    /// A write by the collector, which no observer is to see.
    #[inline]
    pub(super) fn relocate(&mut self, index: usize, word: Value) {
        if self.words[index] != word {
            self.preserve(index..index + 1);
            self.words[index] = word;
        }
    }

    /// For tests: an old word that refers to a young object, but is not remembered.
    pub fn missed_barrier(&self) -> Option<usize> {
        let mut index = 0;
        while index < self.old {
            let word = self.words[index];
            // Of raw words, the first may lead to the body that a text has moved to.
            let checked = if word.is(Kind::RawHeader) && word.index() > 0 { index + 1 } else { index };
            let is_reference =
                checked == index || self.words[checked].is(Kind::Moved) && self.is_text_at(index);
            if is_reference
                && self.is_young(self.words[checked])
                && !self.remembered.contains(&(checked as u32))
            {
                return Some(checked);
            }
            index += 1 + if word.is(Kind::RawHeader) { word.index() } else { 0 };
        }
        None
    }

    /// Whether the raw header at an index is that of a text which has moved, and not a table's or a number's.
    fn is_text_at(&self, index: usize) -> bool {
        self.words.get(self.words[index + 1].index()).is_some_and(|body| body.is(Kind::RawHeader))
    }
}
