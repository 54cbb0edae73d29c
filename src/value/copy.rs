//! The usual way to collect: it copies what can be reached into spare memory, breadth first, and back.
//!
//! The spare memory is its own work list. It is scanned word by word, since a header is a word like
//! any other and only raw contents need to be skipped. The time taken follows the live data alone.

use std::mem;
use std::ops::Range;

use super::{CodeId, Heap, Kind, Value};

/// Emptied memory up to this many words is kept, which saves the next collection its page faults.
const SPARE_WORDS: usize = 2 << 20;

pub struct Copier<'h> {
    heap: &'h mut Heap,
    to: Vec<Value>,
    to_stamps: Option<Vec<u64>>,
    scanned: usize,
    live_foreign: Vec<bool>,
    live_code: Vec<bool>,
    new_code: Vec<CodeId>,
    /// The words below this index are left alone. Those in `to` will follow them.
    floor: usize,
}

impl<'h> Copier<'h> {
    pub(super) fn new(heap: &'h mut Heap, floor: usize, code_count: usize) -> Copier<'h> {
        heap.preserve_from(floor);
        let mut copier = Copier {
            to: mem::take(&mut heap.spare.0),
            to_stamps: heap.observer.stamps.as_ref().map(|_| Vec::new()),
            scanned: 0,
            live_foreign: vec![false; if floor == 0 { heap.foreign.len() } else { 0 }],
            live_code: vec![false; code_count],
            new_code: Vec::new(),
            floor,
            heap,
        };
        copier.to.reserve(copier.heap.words.len() - floor);
        copier.forward(Heap::NO_ENVIRONMENT);
        copier
    }

    #[inline(always)]
    pub(super) fn forward(&mut self, value: Value) -> Value {
        let index = value.index();
        if index < self.floor {
            return value;
        }
        if value.is(Kind::Pair) && self.to_stamps.is_none() {
            let car = self.heap.words[index];
            if car.is(Kind::Moved) {
                return value.with_index(car.index());
            }
            let place = self.floor + self.to.len();
            self.to.extend_from_slice(&[car, self.heap.words[index + 1]]);
            self.heap.words[index] = Value::tagged(Kind::Moved, place as u32);
            return value.with_index(place);
        }
        self.forward_other(value)
    }

    fn forward_other(&mut self, value: Value) -> Value {
        let (kind, index) = (value.kind(), value.index());
        if kind >= Kind::Big {
            self.live_foreign.get_mut(index).into_iter().for_each(|is_live| *is_live = true);
            return value;
        }
        if let Some(code) = value.as_code()
            && !mem::replace(&mut self.live_code[code.0 as usize], true)
        {
            self.new_code.push(code);
        }
        let first = self.heap.words[index];
        if first.is(Kind::Moved) {
            return value.with_index(first.index());
        }
        let range = self.heap.extent(value);
        let place = self.floor + self.to.len();
        self.copy(range);
        self.heap.words[index] = Value::tagged(Kind::Moved, place as u32);
        value.with_index(place)
    }

    #[inline(always)]
    fn copy(&mut self, range: Range<usize>) {
        if let (Some(to), Some(from)) = (&mut self.to_stamps, &self.heap.observer.stamps) {
            to.extend_from_slice(&from[range.clone()]);
        }
        self.to.extend_from_slice(&self.heap.words[range]);
    }

    pub(super) fn scan(&mut self) -> Option<CodeId> {
        let mut index = self.scanned;
        while let Some(&word) = self.to.get(index) {
            if !word.is_immediate() {
                self.to[index] = self.forward(word);
            } else if word.is(Kind::RawHeader) {
                index += word.index();
            }
            index += 1;
        }
        self.scanned = index;
        self.new_code.pop()
    }

    pub(super) fn finish(mut self) -> Vec<bool> {
        let (heap, floor) = (self.heap, self.floor);
        if let Some(list) = heap.large_list.filter(|list| list.index() >= floor) {
            let first = heap.words[list.index()];
            heap.large_list = first.is(Kind::Moved).then(|| list.with_index(first.index()));
        }
        if floor == 0 {
            heap.sweep_foreign(&self.live_foreign);
        }
        heap.words.truncate(floor);
        heap.words.extend_from_slice(&self.to);
        if let Some((stamps, moved)) = heap.observer.stamps.as_mut().zip(self.to_stamps) {
            stamps.truncate(floor);
            stamps.extend(moved);
        }
        if self.to.len() <= SPARE_WORDS {
            self.to.clear();
            heap.spare.0 = self.to;
        }
        self.live_code
    }
}
