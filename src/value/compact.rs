//! Collecting in place, for a heap that is too large to have twice.
//!
//! The first pass sets a bit for each live word. The second slides those words together, so the new
//! index of a word follows from the count of bits before its own. The bits and counts take 1/43 of the heap's size.

use std::mem;
use std::ops::Range;

use super::heap::Spare;
use super::{CodeId, Heap, Kind, Value};

/// The words whose bits share one number.
const BLOCK: usize = u64::BITS as usize;

/// What the first pass tells the second.
#[derive(Clone, Default)]
pub(super) struct Marks {
    /// The words below this index are left alone. The first bit is for the word there.
    floor: usize,
    bits: Vec<u64>,
    live_code: Vec<bool>,
}

impl Marks {
    fn has(&self, index: usize) -> bool {
        let bit = index - self.floor;
        self.bits[bit / BLOCK] >> (bit % BLOCK) & 1 == 1
    }

    fn set(&mut self, words: Range<usize>) {
        let mut range = words.start - self.floor..words.end - self.floor;
        while !range.is_empty() {
            let offset = range.start % BLOCK;
            let count = range.len().min(BLOCK - offset);
            self.bits[range.start / BLOCK] |= u64::MAX >> (BLOCK - count) << offset;
            range.start += count;
        }
    }

    /// The indexes of the live words, in order.
    fn indexes(&self) -> impl Iterator<Item = usize> {
        let floor = self.floor;
        self.bits.iter().enumerate().flat_map(move |(block, &bits)| {
            let rests = std::iter::successors(Some(bits), |rest| Some(rest & rest.wrapping_sub(1)));
            rests
                .take_while(|&rest| rest != 0)
                .map(move |rest| floor + block * BLOCK + rest.trailing_zeros() as usize)
        })
    }
}

impl Heap {
    /// After a pass that marks: the bytes that compacting would free.
    pub fn garbage_bytes(&self) -> usize {
        let live: usize = self.marks.bits.iter().map(|bits| bits.count_ones() as usize).sum();
        (self.words.len() - self.marks.floor - live) * size_of::<Value>()
    }
}

/// The first pass. It also points every reference to an object that has grown at its present body.
pub struct Marker<'h> {
    heap: &'h mut Heap,
    marks: Marks,
    /// The words of marked objects that are still to be looked at.
    pending: Vec<Range<u32>>,
    live_foreign: Vec<bool>,
    new_code: Vec<CodeId>,
}

impl<'h> Marker<'h> {
    pub(super) fn new(heap: &'h mut Heap, floor: usize, code_count: usize) -> Marker<'h> {
        heap.spare = Spare::default();
        let bits = vec![0; (heap.words.len() - floor).div_ceil(BLOCK)];
        let mut marks = Marks { floor, bits, live_code: vec![false; code_count] };
        // The empty environment always stays.
        if floor == 0 {
            marks.set(0..1);
        }
        let live_foreign = vec![false; heap.foreign.len()];
        Marker { heap, marks, pending: Vec::new(), live_foreign, new_code: Vec::new() }
    }

    /// Marks all that a value can reach, depth first.
    pub(super) fn mark_root(&mut self, value: Value) -> Value {
        let value = self.mark(value);
        while let Some(mut words) = self.pending.pop() {
            let Some(index) = self.next_reference(&mut words) else { continue };
            // Only a rest with work in it is kept, so a long chain needs no long work list.
            if let Some(next) = self.next_reference(&mut words) {
                self.pending.push(next..words.end);
            }
            let word = self.mark(self.heap.words[index as usize]);
            self.heap.relocate(index as usize, word);
        }
        value
    }

    /// Takes words from the front of a range, up to the first that refers to an object.
    fn next_reference(&self, words: &mut Range<u32>) -> Option<u32> {
        loop {
            let index = words.next()?;
            let word = self.heap.words[index as usize];
            if !word.is_immediate() {
                return Some(index);
            }
            if word.is(Kind::RawHeader) {
                words.start += word.index() as u32;
            }
        }
    }

    fn mark(&mut self, value: Value) -> Value {
        if value.kind() >= Kind::Big {
            self.live_foreign[value.index()] = true;
            return value;
        }
        if let Some(code) = value.as_code()
            && !mem::replace(&mut self.marks.live_code[code.0 as usize], true)
        {
            self.new_code.push(code);
        }
        if value.index() < self.marks.floor {
            return value;
        }
        let words = self.heap.extent(value);
        if !self.marks.has(words.start) {
            self.marks.set(words.clone());
            self.pending.push(words.start as u32..words.end as u32);
        }
        value.with_index(words.start)
    }

    pub(super) fn next_code(&mut self) -> Option<CodeId> {
        self.new_code.pop()
    }

    pub(super) fn finish(self) -> Vec<bool> {
        let heap = self.heap;
        if self.marks.floor == 0 {
            heap.sweep_foreign(&self.live_foreign);
        }
        if let Some(list) = heap.large_list.filter(|list| list.index() >= self.marks.floor) {
            heap.large_list =
                Some(list.with_index(heap.body(list).0)).filter(|list| self.marks.has(list.index()));
        }
        heap.marks = self.marks;
        heap.marks.live_code.clone()
    }
}

/// The second pass.
pub struct Compactor<'h> {
    heap: &'h mut Heap,
    marks: Marks,
    /// For each block, the live words before it.
    counts: Vec<u32>,
    /// The old index before which a crowded list gets more room, and the words that it gets.
    gap_index: usize,
    gap_length: usize,
    /// The live code whose constants are still to be forwarded.
    code: Vec<CodeId>,
}

impl<'h> Compactor<'h> {
    pub(super) fn new(heap: &'h mut Heap) -> Compactor<'h> {
        let marks = mem::take(&mut heap.marks);
        let counts =
            marks.bits.iter().scan(0, |total, bits| Some(mem::replace(total, *total + bits.count_ones())));
        let code = (0..).zip(&marks.live_code).filter_map(|(code, is_live)| is_live.then_some(CodeId(code)));
        let crowded = heap.large_list.filter(|list| list.index() >= marks.floor && heap.has_crowded_list());
        let crowded = crowded.map(|list| heap.extent(list));
        let (gap_index, gap_length) = crowded.map_or((usize::MAX, 0), |words| (words.end, words.len() / 8));
        Compactor { counts: counts.collect(), code: code.collect(), heap, marks, gap_index, gap_length }
    }

    /// Where a value's object lies once the pass is finished.
    pub(super) fn forward(&self, value: Value) -> Value {
        if value.is_immediate() || value.kind() >= Kind::Big || value.index() < self.marks.floor {
            return value;
        }
        let bit = value.index() - self.marks.floor;
        let earlier_bits = self.marks.bits[bit / BLOCK] & ((1 << (bit % BLOCK)) - 1);
        let earlier = self.counts[bit / BLOCK] + earlier_bits.count_ones();
        let gap = if value.index() >= self.gap_index { self.gap_length } else { 0 };
        value.with_index(self.marks.floor + earlier as usize + gap)
    }

    pub(super) fn next_code(&mut self) -> Option<CodeId> {
        self.code.pop()
    }

    pub(super) fn finish(mut self) -> Vec<bool> {
        self.slide();
        self.heap.large_list = self.heap.large_list.map(|list| self.forward(list));
        if let Some(list) = self.heap.large_list.filter(|_| self.gap_length > 0) {
            self.open_gap(list);
        }
        self.marks.live_code
    }

    fn slide(&mut self) {
        let (mut length, mut raw_end) = (self.marks.floor, 0);
        for index in self.marks.indexes() {
            let mut word = self.heap.words[index];
            if index >= raw_end {
                if word.is(Kind::RawHeader) {
                    raw_end = index + 1 + word.index();
                }
                word = self.forward(word);
            }
            self.heap.relocate(length, word);
            if let Some(stamps) = &mut self.heap.observer.stamps {
                stamps[length] = stamps[index];
            }
            length += 1;
        }
        self.heap.preserve_from(length);
        self.heap.words.truncate(length);
        if let Some(stamps) = &mut self.heap.observer.stamps {
            stamps.truncate(length);
        }
    }

    /// Moves all that follows the list to where the references to it already point.
    fn open_gap(&mut self, list: Value) {
        let words = self.heap.extent(list);
        self.heap.preserve_from(words.end);
        insert_copies(&mut self.heap.words, words.end, self.gap_length, Value::ZERO);
        if let Some(stamps) = &mut self.heap.observer.stamps {
            insert_copies(stamps, words.end, self.gap_length, 0);
        }
        self.heap.relocate(words.start, Heap::header(words.len() - 1 + self.gap_length));
    }
}

fn insert_copies<T: Copy>(items: &mut Vec<T>, index: usize, count: usize, fill: T) {
    items.reserve_exact(count);
    items.splice(index..index, std::iter::repeat_n(fill, count));
}
