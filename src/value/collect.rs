//! The collector's passes over the live data, behind one interface.
//!
//! A collection is either one pass that copies, or two passes that mark and then compact. Copying is
//! faster, but needs the memory for a second heap. Marking alone will do if it finds little garbage.

use std::ops::Range;

use super::compact::{Compactor, Marker};
use super::copy::Copier;
use super::{CodeId, Generation, Heap, Kind, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pass {
    Copy,
    Mark,
    /// It must follow `Mark` directly, and be given the same roots.
    Compact,
}

/// A pass under way. Give it every root once, scan until it names no more code, and finish it.
pub enum Collector<'h> {
    Copy(Copier<'h>),
    Mark(Marker<'h>),
    Compact(Compactor<'h>),
}

impl Heap {
    /// Starts a pass in a machine whose code numbers are below `code_count`.
    pub fn collector(&mut self, pass: Pass, generation: Generation, code_count: usize) -> Collector<'_> {
        self.stamp_new_words();
        let floor = self.floor(generation);
        match pass {
            Pass::Copy => Collector::Copy(Copier::new(self, floor, code_count)),
            Pass::Mark => Collector::Mark(Marker::new(self, floor, code_count)),
            Pass::Compact => Collector::Compact(Compactor::new(self)),
        }
    }

    /// The words of an object. For one that has grown, they are those of its present body.
    #[inline(always)]
    pub(super) fn extent(&self, object: Value) -> Range<usize> {
        let start = match object.kind() {
            Kind::Pair => return object.index()..object.index() + 2,
            Kind::Text | Kind::List | Kind::Table => self.body(object).0,
            _ => object.index(),
        };
        start..start + 1 + self.words[start].index()
    }

    /// Frees the Rust objects whose entry in `is_live` is false.
    pub(super) fn sweep_foreign(&mut self, is_live: &[bool]) {
        for (index, entry) in self.foreign.iter_mut().enumerate() {
            if let Some(dead) = entry.take_if(|_| !is_live[index]) {
                self.foreign_bytes -= dead.bytes;
                self.free_foreign.push(index as u32);
            }
        }
    }
}

impl Collector<'_> {
    /// Keeps a value alive and points it at its new place.
    #[inline]
    pub fn root(&mut self, value: &mut Value) {
        if !value.is_immediate() {
            *value = match self {
                Collector::Copy(copier) => copier.forward(*value),
                Collector::Mark(marker) => marker.mark_root(*value),
                Collector::Compact(compactor) => compactor.forward(*value),
            };
        }
    }

    pub fn roots<'v>(&mut self, values: impl IntoIterator<Item = &'v mut Value>) {
        values.into_iter().for_each(|value| self.root(value));
    }

    /// Visits all that the roots so far can reach. Gives a piece of code that was newly found in a
    /// closure, whose constants are roots too, or nothing when all is done.
    pub fn scan(&mut self) -> Option<CodeId> {
        match self {
            Collector::Copy(copier) => copier.scan(),
            Collector::Mark(marker) => marker.next_code(),
            Collector::Compact(compactor) => compactor.next_code(),
        }
    }

    /// Ends the pass. After one over all generations, it tells for each code number whether a closure still has it.
    pub fn finish(self) -> Vec<bool> {
        match self {
            Collector::Copy(copier) => copier.finish(),
            Collector::Mark(marker) => marker.finish(),
            Collector::Compact(compactor) => compactor.finish(),
        }
    }
}

#[cfg(test)]
impl Heap {
    /// A whole collection with one root.
    pub(super) fn collect_from(&mut self, root: &mut Value, generation: Generation, passes: &[Pass]) {
        let mut remembered = self.begin_collection(generation);
        for &pass in passes {
            let mut collector = self.collector(pass, generation, 0);
            collector.root(root);
            collector.roots(&mut remembered.roots);
            assert_eq!(collector.scan(), None);
            collector.finish();
        }
        self.end_collection(remembered);
    }
}

#[cfg(test)]
mod tests {
    use super::super::heap::LARGE;
    use super::*;

    const COPYING: &[Pass] = &[Pass::Copy];
    const COMPACTING: &[Pass] = &[Pass::Mark, Pass::Compact];

    fn collect(heap: &mut Heap, passes: &[Pass], root: &mut Value) {
        heap.collect_from(root, Generation::All, passes);
    }

    #[test]
    fn garbage_cycles_go_and_live_ones_stay() {
        for passes in [COPYING, COMPACTING] {
            let mut heap = Heap::default();
            let [_, mut kept] = [1, 2].map(|number| {
                let pair = heap.cons(Value::int(number), Value::NULL);
                heap.set(heap.cdr_slot(pair), pair);
                pair
            });
            collect(&mut heap, passes, &mut kept);
            assert_eq!((heap.pair(kept), heap.bytes()), (Some((Value::int(2), kept)), 24));
        }
    }

    #[test]
    fn a_large_list_goes_on_growing_in_place() {
        let mut heap = Heap::default();
        let mut root = heap.cons(Value::NULL, Value::NULL);
        let (text, list) = (heap.new_text("after"), heap.new_list(&vec![Value::int(7); LARGE]));
        heap.set(heap.car_slot(root), list);
        heap.set(heap.cdr_slot(root), text);
        for round in 0..2 {
            collect(&mut heap, COMPACTING, &mut root);
            heap.list_push(heap.car(root), Value::int(round));
        }
        assert_eq!(heap.list(heap.car(root))[LARGE - 1..], [7, 0, 1].map(Value::int));
        assert_eq!(heap.text(heap.cdr(root)), "after");
        assert!(heap.bytes() < 2 * LARGE * size_of::<Value>());
    }

    #[test]
    fn compacting_gives_room_to_a_large_list_that_lies_before_other_objects() {
        let mut heap = Heap::default();
        heap.new_text("garbage");
        let list = heap.new_list(&vec![Value::int(7); LARGE + 1]);
        heap.list_push(list, Value::int(7));
        let text = heap.new_text("after");
        let mut root = heap.cons(list, text);
        let mut collections = 0;
        for _ in 0..LARGE / 2 {
            if heap.has_crowded_list() {
                collect(&mut heap, COMPACTING, &mut root);
                collections += 1;
            }
            heap.list_push(heap.car(root), heap.cdr(root));
        }
        let items = heap.list(heap.car(root));
        assert_eq!(items.iter().filter(|&&item| item == heap.cdr(root)).count(), LARGE / 2);
        assert_eq!(heap.text(heap.cdr(root)), "after");
        assert!((1..5).contains(&collections) && heap.bytes() < 2 * LARGE * size_of::<Value>());
    }

    #[test]
    fn objects_that_grew_keep_their_contents_and_stamps() {
        for passes in [COPYING, COMPACTING] {
            let mut heap = Heap::default();
            heap.keep_stamps(true);
            let (list, mut table) = (heap.new_list(&[]), heap.new_table());
            for number in 1..100 {
                heap.set_clock(number as u64);
                let key = heap.new_text(&format!("ä{number}"));
                heap.list_push(list, Value::int(number));
                heap.table_set(table, key, list);
            }
            collect(&mut heap, passes, &mut table);
            let key = heap.new_text("ä7");
            let slot = heap.table_slot(table, key).unwrap();
            let list = heap.get(slot);
            assert_eq!((heap.list(list).len(), heap.list(list)[41]), (99, Value::int(42)));
            assert_eq!((heap.stamp(slot), heap.stamp(heap.list_slot(list, 41).unwrap())), (7, 42));
        }
    }
}
