//! Maps that keep the order of insertion, with keys compared by [`Heap::equal`].
//!
//! ```text
//! header | length | used | capacity | link | key value … | raw header | buckets …
//! ```
//!
//! Entries are appended; a removed one keeps its place, with an unbound key, until the table next
//! grows. A small table has no buckets and is searched in order. A bucket holds a key's hash above
//! the number of its entry plus 1, and there are twice as many buckets as entries.

use super::{Heap, Kind, Slot, Value};

const LENGTH: usize = 1;
pub const USED: usize = 2;
const CAPACITY: usize = 3;
pub const LINK: usize = 4;
pub const ENTRIES: usize = 5;

/// The largest capacity without buckets.
const SMALL: usize = 8;

impl Heap {
    pub fn new_table(&mut self) -> Value {
        self.allocate_table(4, Value::NULL)
    }

    /// A new table of keys and values that come by turns.
    pub fn new_table_of(&mut self, entries: &[Value]) -> Value {
        let count = entries.len() / 2;
        if Heap::is_small_record(entries) {
            return self.new_small_table(entries);
        }
        let table = self.allocate_table(count.next_power_of_two().max(4), Value::NULL);
        entries.chunks_exact(2).for_each(|entry| self.table_set(table, entry[0], entry[1]));
        table
    }

    /// Whether keys and values by turns have a few symbols as keys, all different. Those need no search and no room to grow.
    #[inline]
    pub fn is_small_record(entries: &[Value]) -> bool {
        let keys = || entries.iter().step_by(2);
        let is_unique =
            |(index, key): (usize, &Value)| key.is(Kind::Symbol) && !keys().take(index).any(|it| it == key);
        (1..=SMALL).contains(&(entries.len() / 2)) && keys().enumerate().all(is_unique)
    }

    /// A full table of 1 to [`SMALL`] entries whose keys all differ.
    #[inline]
    fn new_small_table(&mut self, entries: &[Value]) -> Value {
        let (table, count) = (self.next(Kind::Table), Value::count(entries.len() / 2));
        self.words.extend_from_slice(&[
            Heap::header(ENTRIES + entries.len()),
            count,
            count,
            count,
            Value::NULL,
        ]);
        self.words.extend(entries.iter().copied().chain([Value::tagged(Kind::RawHeader, 0)]));
        table
    }

    /// As [`Heap::new_table_of`], without comparing or hashing a key's contents. That takes a model with
    /// the very same keys in the same order, and no link.
    pub fn new_table_like(&mut self, model: Value, entries: &[Value]) -> Option<Value> {
        let (start, count) = self.body(model);
        let known = &self.words[start + ENTRIES..][..self.count_at(start + USED) * 2];
        if !known.iter().step_by(2).eq(entries.iter().step_by(2)) {
            return None;
        }
        if (1..=SMALL).contains(&count) {
            return Some(self.new_small_table(entries));
        }
        let table = self.next(Kind::Table);
        self.words.extend_from_within(start..=start + self.words[start].index());
        self.words[table.index() + ENTRIES..][..entries.len()].copy_from_slice(entries);
        Some(table)
    }

    fn allocate_table(&mut self, capacity: usize, link: Value) -> Value {
        let table = self.next(Kind::Table);
        let buckets = if capacity > SMALL { capacity * 2 } else { 0 };
        let size = ENTRIES + capacity * 2 + buckets;
        self.prepare_for(size);
        self.words.extend([Heap::header(size), Value::ZERO, Value::ZERO, Value::count(capacity), link]);
        self.words.resize(table.index() + 1 + size, Value::ZERO);
        self.words[table.index() + ENTRIES + capacity * 2] = Value::tagged(Kind::RawHeader, buckets as u32);
        table
    }

    #[inline]
    fn count_at(&self, index: usize) -> usize {
        self.words[index].bits() as usize >> 1
    }

    pub fn table_length(&self, table: Value) -> usize {
        self.body(table).1
    }

    /// One value that the language keeps with a table, such as its parent. It starts as null.
    #[inline]
    pub fn table_link(&self, table: Value) -> Value {
        self.words[self.body(table).0 + LINK]
    }

    pub fn set_table_link(&mut self, table: Value, link: Value) {
        self.set(Slot(self.body(table).0 + LINK), link);
    }

    /// The keys with their values, oldest first.
    pub fn table_entries(&self, table: Value) -> impl Iterator<Item = (Value, Value)> + '_ {
        let (start, _) = self.body(table);
        let entries = &self.words[start + ENTRIES..][..self.count_at(start + USED) * 2];
        entries.chunks_exact(2).map(|entry| (entry[0], entry[1])).filter(|(key, _)| *key != Value::UNBOUND)
    }

    /// The first entry at or after a position, and the position after it. Positions start at 0.
    pub fn table_entry_from(&self, table: Value, position: usize) -> Option<(Value, Value, usize)> {
        let (start, _) = self.body(table);
        let key_at = |entry: usize| start + ENTRIES + entry * 2;
        let is_live = |entry: &usize| self.words[key_at(*entry)] != Value::UNBOUND;
        let entry = (position..self.count_at(start + USED)).find(is_live)?;
        Some((self.words[key_at(entry)], self.words[key_at(entry) + 1], entry + 1))
    }

    #[inline(always)]
    pub fn table_get(&self, table: Value, key: Value) -> Option<Value> {
        self.table_slot(table, key).map(|slot| self.get(slot))
    }

    /// The key at a position and where its value lies. A removed entry has an unbound key.
    #[inline]
    pub fn table_entry_at(&self, table: Value, position: usize) -> Option<(Value, Slot)> {
        let (start, _) = self.body(table);
        let place = (position < self.count_at(start + USED)).then(|| start + ENTRIES + position * 2)?;
        Some((self.words[place], Slot(place + 1)))
    }

    /// The position of the entry whose key is this very word, if it is among the first few.
    pub fn table_position(&self, table: Value, key: Value) -> Option<usize> {
        let keys = (0..8 * SMALL).map_while(|position| self.table_entry_at(table, position));
        keys.into_iter().position(|(known, _)| known == key)
    }

    /// Where the value for a key lies.
    #[inline(always)]
    pub fn table_slot(&self, table: Value, key: Value) -> Option<Slot> {
        debug_assert!(table.is(Kind::Table));
        let (start, _) = self.body(table);
        let (entries, used) = (start + ENTRIES, self.count_at(start + USED));
        // The key of a field is mostly the very constant that it was stored under.
        if used <= 2 * SMALL
            && let Some(entry) =
                self.words[entries..entries + used * 2].chunks_exact(2).position(|it| it[0] == key)
        {
            return Some(Slot(entries + entry * 2 + 1));
        }
        self.search_table(start, key)
    }

    #[inline(never)]
    fn search_table(&self, start: usize, key: Value) -> Option<Slot> {
        let (entries, capacity) = (start + ENTRIES, self.count_at(start + CAPACITY));
        let matches = |entry: &usize| self.equal(self.words[entries + entry * 2], key);
        let found = if capacity <= SMALL && key.is(Kind::Symbol) {
            // A symbol equals only its own word, which was not there.
            None
        } else if capacity <= SMALL {
            (0..self.count_at(start + USED)).find(matches)
        } else {
            let hash = self.hash(key);
            self.buckets(start, hash)
                .map(|bucket| self.words[bucket])
                .take_while(|&bucket| bucket != Value::ZERO)
                .filter(|bucket| bucket.index() == hash as usize)
                .map(|bucket| bucket.bits() as u32 as usize - 1)
                .find(matches)
        };
        found.map(|entry| Slot(entries + entry * 2 + 1))
    }

    /// The indexes of the buckets where a hash may lie, in the order they are tried.
    #[inline]
    fn buckets(&self, start: usize, hash: u32) -> impl Iterator<Item = usize> + use<> {
        let count = self.count_at(start + CAPACITY) * 2;
        let first = start + ENTRIES + count + 1;
        (hash as usize..).map(move |position| first + (position & (count - 1)))
    }

    #[inline]
    pub fn table_set(&mut self, table: Value, key: Value, value: Value) {
        if let Some(slot) = self.table_slot(table, key) {
            return self.set(slot, value);
        }
        self.table_add(table, key, value);
    }

    /// Adds a key that the table does not have.
    pub fn table_add(&mut self, table: Value, key: Value, value: Value) {
        let (mut start, length) = self.body(table);
        if self.words[start + USED] == self.words[start + CAPACITY] {
            start = self.rebuild_table(table, (length + length / 2 + 1).next_power_of_two().max(4));
        }
        self.append_entry(start, key, value);
    }

    /// Adds an entry to a body that has room for it, and gives the index of its key.
    fn append_entry(&mut self, start: usize, key: Value, value: Value) -> usize {
        let used = self.count_at(start + USED);
        let place = start + ENTRIES + used * 2;
        let length = self.count_at(start + LENGTH);
        let writes = [
            (place, key),
            (place + 1, value),
            (start + USED, Value::count(used + 1)),
            (start + LENGTH, Value::count(length + 1)),
        ];
        if start >= self.barrier().any_value {
            writes.into_iter().for_each(|(index, word)| self.words[index] = word);
        } else {
            writes.into_iter().for_each(|(index, word)| self.set(Slot(index), word));
        }
        if self.count_at(start + CAPACITY) > SMALL {
            let hash = self.hash(key);
            if let Some(free) = self.buckets(start, hash).find(|&bucket| self.words[bucket] == Value::ZERO) {
                self.before_write(free..free + 1);
                self.words[free] = Value::raw(u64::from(hash) << 32 | (used as u64 + 1));
            }
        }
        place
    }

    fn rebuild_table(&mut self, table: Value, capacity: usize) -> usize {
        let (old, _) = self.body(table);
        let body = self.allocate_table(capacity, self.words[old + LINK]);
        for from in (old + ENTRIES..).step_by(2).take(self.count_at(old + USED)) {
            if self.words[from] != Value::UNBOUND {
                let to = self.append_entry(body.index(), self.words[from], self.words[from + 1]);
                self.carry_stamps(from..from + 2, to);
            }
        }
        self.move_body(table, body);
        body.index()
    }

    /// Removes a key, and gives the value it had.
    pub fn table_remove(&mut self, table: Value, key: Value) -> Option<Value> {
        let slot = self.table_slot(table, key)?;
        let (value, (start, length)) = (self.get(slot), self.body(table));
        self.set(Slot(slot.0 - 1), Value::UNBOUND);
        self.set(slot, Value::ZERO);
        self.set(Slot(start + LENGTH), Value::count(length - 1));
        Some(value)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_table_agrees_with_a_list_of_entries() {
        let (mut heap, mut random) = (Heap::default(), fastrand::Rng::with_seed(1));
        let (table, mut model) = (heap.new_table(), Vec::new());
        for step in 0..2000 {
            let (key, value) = (Value::int(random.i32(0..1 + step / 20)), Value::int(step));
            let known = model.iter().position(|&(known, _)| known == key);
            if random.u8(0..3) == 0 {
                assert_eq!(heap.table_remove(table, key), known.map(|index| model.remove(index).1));
            } else {
                heap.table_set(table, key, value);
                match known {
                    Some(index) => model[index] = (key, value),
                    None => model.push((key, value)),
                }
            }
            assert_eq!(heap.table_length(table), model.len());
        }
        assert_eq!(heap.table_entries(table).collect::<Vec<_>>(), model);
    }
}
