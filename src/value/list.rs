//! Lists that grow: a header, the length, the items, and room for more.

use std::ops::Range;

use super::heap::LARGE;
use super::{Heap, Kind, Slot, Value};

/// A large list with room for fewer items than this may be full before the collector can next run.
const CROWDED: usize = 1 << 16;

impl Heap {
    #[inline]
    pub fn new_list(&mut self, items: &[Value]) -> Value {
        // An empty list is made to be filled, so it starts with some room.
        if items.is_empty() {
            self.new_list_with_room::<2>(items)
        } else {
            self.new_list_with_room::<0>(items)
        }
    }

    /// A list that takes `ROOM` more items before it has to grow.
    #[inline]
    pub fn new_list_with_room<const ROOM: usize>(&mut self, items: &[Value]) -> Value {
        let list = self.next(Kind::List);
        self.words.extend_from_slice(&[Heap::header(items.len() + ROOM + 1), Value::count(items.len())]);
        self.words.extend(items.iter().copied());
        self.words.extend_from_slice(&[Value::ZERO; ROOM]);
        list
    }

    /// A new list of the items in a range, or of as many of them as there are.
    pub fn copy_list(&mut self, list: Value, range: Range<usize>) -> Value {
        let (start, length) = self.body(list);
        let (first, end) = (range.start.min(length), range.end.min(length));
        let copy = self.next(Kind::List);
        self.words.extend_from_slice(&[Heap::header(end - first + 1), Value::count(end - first)]);
        self.words.extend_from_within(start + 2 + first..start + 2 + end);
        copy
    }

    #[inline]
    pub fn list(&self, list: Value) -> &[Value] {
        debug_assert!(list.is(Kind::List));
        let (start, length) = self.body(list);
        &self.words[start + 2..start + 2 + length]
    }

    /// Where an item lies, if the list is that long.
    #[inline]
    pub fn list_slot(&self, list: Value, index: usize) -> Option<Slot> {
        let (start, length) = self.body(list);
        (index < length).then(|| Slot(start + 2 + index))
    }

    #[inline]
    pub fn list_push(&mut self, list: Value, item: Value) {
        let (mut start, length) = self.body(list);
        if self.words[start].index() == length + 1 {
            start = self.make_room_in_list(list, start, length);
        }
        self.set(Slot(start + 2 + length), item);
        self.set(Slot(start + 1), Value::count(length + 1));
    }

    /// Puts an item at `index`, which is at most the length.
    pub fn list_insert(&mut self, list: Value, index: usize, item: Value) {
        self.list_push(list, item);
        self.rearrange_from(list, index, |items| items.rotate_right(1));
    }

    /// Takes out the item at `index`, which is below the length.
    pub fn list_remove(&mut self, list: Value, index: usize) -> Value {
        if index == 0 && self.body(list).1 > 32 {
            return self.remove_first(list);
        }
        let item = self.list(list)[index];
        self.rearrange_from(list, index, |items| {
            items[0] = Value::ZERO;
            items.rotate_left(1);
        });
        let (start, length) = self.body(list);
        self.set(Slot(start + 1), Value::count(length - 1));
        item
    }

    /// Moves the header up over the first item, so that a list serves as a queue in constant time.
    fn remove_first(&mut self, list: Value) -> Value {
        let (mut start, length) = self.body(list);
        if start == list.index() {
            start = self.grow_list(list, start, length);
        }
        let (size, item) = (self.words[start].index(), self.words[start + 2]);
        self.set(Slot(start + 1), Heap::header(size - 1));
        self.set(Slot(start + 2), Value::count(length - 1));
        self.move_body(list, list.with_index(start + 1));
        item
    }

    fn rearrange_from(&mut self, list: Value, index: usize, rearrange: impl FnOnce(&mut [Value])) {
        let (start, length) = self.body(list);
        let range = start + 2 + index..start + 2 + length;
        self.before_write(range.clone());
        rearrange(&mut self.words[range.clone()]);
        self.remember_words(range);
    }

    /// Whether a large list is nearly full. A collection in place would give it room, and so spare it a copy.
    #[inline]
    pub fn has_crowded_list(&self) -> bool {
        self.large_list.is_some_and(|list| self.extent(list).len() < self.list(list).len() + CROWDED)
    }

    /// Lets a full list grow, in place if nothing lies after it, and gives where its body then starts.
    #[cold]
    fn make_room_in_list(&mut self, list: Value, start: usize, length: usize) -> usize {
        // A list that a trial made is gone once that is undone.
        if length > LARGE && !self.observer.is_trial() {
            self.large_list = Some(list);
        }
        let is_old = start < self.old;
        if start + 2 + length < self.words.len() || is_old && self.observer.is_trial() {
            return self.grow_list(list, start, length);
        }
        let room = (length / 4).clamp(2, LARGE / 2);
        self.words.resize(self.words.len() + room, Value::ZERO);
        if is_old {
            self.old = self.words.len();
        }
        self.set(Slot(start), Heap::header(1 + length + room));
        start
    }

    fn grow_list(&mut self, list: Value, start: usize, length: usize) -> usize {
        let room = if length > 8 * LARGE { length / 8 } else { length / 2 };
        let (body, capacity) = (self.next(Kind::List), (length + room).max(4) + 1);
        self.prepare_for(capacity);
        self.words.push(Heap::header(capacity + 1));
        self.words.extend_from_within(start + 1..start + 2 + length);
        self.words.resize(body.index() + 2 + capacity, Value::ZERO);
        self.carry_stamps(start + 2..start + 2 + length, body.index() + 2);
        self.move_body(list, body);
        body.index()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::value::{Generation, Pass};

    #[test]
    fn a_list_agrees_with_a_vector() {
        let (mut heap, mut random) = (Heap::default(), fastrand::Rng::with_seed(1));
        let (mut list, mut model) = (heap.new_list(&[]), Vec::new());
        for step in 0..3000 {
            let index = if random.bool() { 0 } else { random.usize(..=model.len()) };
            if index < model.len() && random.u8(..5) < 2 {
                assert_eq!(heap.list_remove(list, index), model.remove(index));
            } else {
                heap.list_insert(list, index, Value::int(step));
                model.insert(index, Value::int(step));
            }
            if step % 97 == 0 {
                let passes = if random.bool() { &[Pass::Copy][..] } else { &[Pass::Mark, Pass::Compact] };
                let generation = if random.bool() { Generation::Young } else { Generation::All };
                heap.collect_from(&mut list, generation, passes);
            }
        }
        assert_eq!(heap.list(list), model);
    }
}
