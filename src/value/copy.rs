//! The usual way to collect: it copies what can be reached into fresh memory, breadth first.
//!
//! The new memory is its own work list. It is scanned word by word, since a header is a word like
//! any other and only raw contents need to be skipped. The time taken follows the live data alone.

use std::mem;
use std::ops::Range;

use super::heap::LARGE;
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
    /// The place of a list that has only its first two words so far, and where its body still lies.
    last_list: Option<(usize, Range<usize>)>,
}

impl<'h> Copier<'h> {
    pub(super) fn new(heap: &'h mut Heap, code_count: usize) -> Copier<'h> {
        let mut to = mem::take(&mut heap.spare.0);
        to.reserve_exact(heap.words.len().min(heap.planned));
        to.push(heap.words[0]);
        heap.words[0] = Value::tagged(Kind::Moved, 0);
        Copier {
            to,
            to_stamps: heap.observer.stamps.as_ref().map(|_| vec![0]),
            scanned: 0,
            live_foreign: vec![false; heap.foreign.len()],
            live_code: vec![false; code_count],
            new_code: Vec::new(),
            last_list: None,
            heap,
        }
    }

    #[inline(always)]
    pub(super) fn forward(&mut self, value: Value) -> Value {
        let index = value.index();
        if value.is(Kind::Pair) && self.to_stamps.is_none() {
            let car = self.heap.words[index];
            if car.is(Kind::Moved) {
                return value.with_index(car.index());
            }
            let place = self.to.len();
            self.to.extend_from_slice(&[car, self.heap.words[index + 1]]);
            self.heap.words[index] = Value::tagged(Kind::Moved, place as u32);
            return value.with_index(place);
        }
        self.forward_other(value)
    }

    fn forward_other(&mut self, value: Value) -> Value {
        let (kind, index) = (value.kind(), value.index());
        if kind >= Kind::Big {
            self.live_foreign[index] = true;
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
        let place = self.to.len();
        if range.len() > LARGE && kind == Kind::List && self.can_stay_last(range.clone()) {
            self.to.extend([Heap::header(1), Value::ZERO]);
            self.last_list = Some((place, range));
        } else {
            self.copy(range);
        }
        self.heap.words[index] = Value::tagged(Kind::Moved, place as u32);
        value.with_index(place)
    }

    /// A large list at the heap's end goes to the end again if it needs no scanning, since it can grow in place there.
    #[cold]
    fn can_stay_last(&self, body: Range<usize>) -> bool {
        body.end == self.heap.words.len()
            && self.to_stamps.is_none()
            && self.heap.words[body].iter().all(|word| word.is_immediate())
    }

    #[inline(always)]
    fn copy(&mut self, range: Range<usize>) {
        if let (Some(to), Some(from)) = (&mut self.to_stamps, &self.heap.observer.stamps) {
            to.extend_from_slice(&from[range.clone()]);
        }
        if range.len() > LARGE {
            self.to.reserve_exact(range.len() + LARGE);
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
        if let Some((place, body)) = self.last_list.take() {
            self.to[place + 1] = Value::tagged(Kind::Moved, self.to.len() as u32);
            self.to.push(Heap::header(body.len() - 1));
            self.copy(body.start + 1..body.end);
        }
        let heap = self.heap;
        heap.large_list = heap.large_list.and_then(|list| {
            let first = heap.words[list.index()];
            first.is(Kind::Moved).then(|| list.with_index(first.index()))
        });
        let mut emptied = mem::replace(&mut heap.words, self.to);
        if emptied.len() <= SPARE_WORDS {
            emptied.clear();
            heap.spare.0 = emptied;
        }
        heap.observer.stamps = self.to_stamps;
        heap.observer.collected(heap.words.len());
        heap.sweep_foreign(&self.live_foreign);
        self.live_code
    }
}
