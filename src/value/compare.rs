//! Comparing and hashing values by their contents.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashSet};

use super::text::Units;
use super::{Heap, Kind, Value};

/// After this many containers, a comparison starts to remember them, in case they form a cycle.
const UNWATCHED_CONTAINERS: usize = 10_000;

impl Heap {
    /// Whether two values have the same contents. An exact number never equals a double, NaN
    /// equals itself, and a table's order and link are ignored. Cycles are fine.
    #[inline]
    pub fn equal(&self, left: Value, right: Value) -> bool {
        if left == right {
            true
        } else if left.is_immediate() {
            // Only the two zeros differ as words and are equal.
            left.as_inline_real() == Some(0.0) && right.as_inline_real() == Some(0.0)
        } else if left.is(Kind::Text) {
            right.is(Kind::Text) && self.equal_texts(left, right)
        } else {
            self.equal_by(left, right, |left, right| self.equal_atoms(left, right))
        }
    }

    #[inline]
    fn equal_texts(&self, left: Value, right: Value) -> bool {
        match self.padded_words(left).zip(self.padded_words(right)) {
            Some((left, right)) => left.iter().zip(right).all(|(left, right)| left == right),
            None => {
                self.text_length(left) == self.text_length(right) && self.compare_texts(left, right).is_eq()
            }
        }
    }

    /// As [`Heap::equal`], for two values that are not containers of one kind.
    pub fn equal_atoms(&self, left: Value, right: Value) -> bool {
        left == right
            || match (left.kind(), right.kind()) {
                (Kind::Text, Kind::Text) => self.compare_texts(left, right).is_eq(),
                (Kind::Real, Kind::Real) | (Kind::BoxedReal, Kind::BoxedReal) => {
                    self.real(left) == self.real(right)
                }
                (Kind::Big, Kind::Big) | (Kind::Ratio, Kind::Ratio) => {
                    self.number(left) == self.number(right)
                }
                _ => false,
            }
    }

    /// Compares pairs, lists, vectors, tuples and tables by their contents, and all else by `atoms`.
    pub fn equal_by(&self, left: Value, right: Value, atoms: impl Fn(Value, Value) -> bool) -> bool {
        let (mut next, mut pending) = (Some((left, right)), Vec::new());
        let (mut containers, mut seen) = (0, FxHashSet::default());
        while let Some((left, right)) = next.take().or_else(|| pending.pop()) {
            let kind = left.kind();
            let is_container =
                matches!(kind, Kind::Pair | Kind::List | Kind::Vector | Kind::Tuple | Kind::Table);
            if !is_container || !right.is_a(kind, left.class()) {
                if atoms(left, right) {
                    continue;
                }
                return false;
            }
            containers += 1;
            if left == right || containers > UNWATCHED_CONTAINERS && !seen.insert((left, right)) {
                continue;
            }
            let before = pending.len();
            if !self.pair_up(left, right, &mut pending) {
                return false;
            }
            containers += (pending.len() - before) / 4;
        }
        true
    }

    /// Adds the matching parts of two containers of one kind, if they have the same shape.
    fn pair_up(&self, left: Value, right: Value, pending: &mut Vec<(Value, Value)>) -> bool {
        let (left, right) = match left.kind() {
            Kind::Pair => {
                pending.extend([(self.cdr(left), self.cdr(right)), (self.car(left), self.car(right))]);
                return true;
            }
            Kind::Table => {
                return self.table_length(left) == self.table_length(right)
                    && self.table_entries(left).all(|(key, value)| {
                        self.counterpart(right, key).inspect(|&other| pending.push((value, other))).is_some()
                    });
            }
            Kind::List => (self.list(left), self.list(right)),
            _ => (self.fields(left), self.fields(right)),
        };
        if left.len() == right.len() {
            pending.extend(left.iter().copied().zip(right.iter().copied()).rev());
        }
        left.len() == right.len()
    }

    /// Looks a key up for a comparison. Keys can hold tables in turn, so this is the one place that
    /// recurses; past a depth that no sane key has, the tables count as different.
    fn counterpart(&self, table: Value, key: Value) -> Option<Value> {
        thread_local!(static DEPTH: std::cell::Cell<usize> = const { std::cell::Cell::new(0) });
        let depth = DEPTH.replace(DEPTH.get() + 1);
        let found = if depth < 100 { self.table_get(table, key) } else { None };
        DEPTH.set(depth);
        found
    }

    /// A hash that agrees with [`Heap::equal`] and does not change when the collector runs.
    pub fn hash(&self, value: Value) -> u32 {
        let items = match value.kind() {
            Kind::List => self.list(value),
            Kind::Vector | Kind::Tuple => self.fields(value),
            Kind::Pair => &[self.car(value), self.cdr(value)],
            _ => return (self.hash_atom(value).wrapping_mul(MIXER) >> 32) as u32,
        };
        let mix = |hash: u64, &item| (hash.rotate_left(23) ^ self.hash_atom(item)).wrapping_mul(MIXER);
        (items.iter().take(16).fold(items.len() as u64, mix) >> 32) as u32
    }

    fn hash_atom(&self, value: Value) -> u64 {
        match value.kind() {
            Kind::Text => match self.units(value) {
                Units::Narrow(bytes) => FxBuildHasher.hash_one(bytes),
                Units::Wide(_) => FxBuildHasher.hash_one(self.text(value).as_bytes()),
            },
            // Adding zero turns -0.0 into 0.0.
            Kind::Real | Kind::BoxedReal => {
                FxBuildHasher.hash_one(self.real(value).map(|real| (real + 0.0).to_bits()))
            }
            Kind::Big | Kind::Ratio => {
                FxBuildHasher.hash_one(self.number(value).and_then(|exact| exact.to_ratio()))
            }
            _ if value.is_immediate() => (value.bits() ^ value.bits() >> 32) as u64,
            kind => kind as u64,
        }
    }
}

/// 2^64 divided by the golden ratio, which spreads neighbouring numbers evenly.
const MIXER: u64 = 0x9e37_79b9_7f4a_7c15;

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cycles_and_deep_nests_are_compared() {
        let mut heap = Heap::default();
        let [one, other, odd] = [1, 1, 2].map(|number| {
            let innermost = heap.new_list(&[Value::int(number)]);
            let outermost = (0..30_000).fold(innermost, |inner, _| heap.new_list(&[inner]));
            heap.list_push(innermost, outermost);
            outermost
        });
        assert!(heap.equal(one, other) && !heap.equal(one, odd));
    }
}
