//! What a built-in declares about the values that it hands on, so that the debugger can trace them.

use super::Runtime;
use crate::value::{Heap, Kind, Slot, Value};

/// The most items of one container that are traced one by one. It also ends a circular list.
pub(super) const MOST_ITEMS: usize = 1 << 17;

/// Finds the word that a call reads its result from. The callee comes first, then the arguments.
pub type Locator = fn(&Heap, &[Value]) -> Option<Slot>;

/// How a built-in's result comes from its arguments. A value that does not fit this counts as computed.
#[derive(Clone, Copy, Debug)]
pub enum ValueFlow {
    /// It is a new value, even if it equals an argument.
    Computes,
    /// It is some argument, or a part of one, which has to be searched for.
    Selects,
    FirstArgument,
    LastArgument,
    /// It is the part in a known word.
    Reads(Locator),
    /// It has items of the arguments, and equal ones keep their order.
    Copies,
    /// It has the first argument's items, last first.
    Reverses,
    /// It has the first argument's items, from the index that the second gives.
    Slices,
    /// It has the first argument's items, but for the one at the index that the second gives.
    Removes,
    /// It has the first argument's items and the third argument, at the index that the second gives.
    Inserts,
}

impl ValueFlow {
    /// The result is the part of the first argument whose index or key is the second.
    pub const INDEXES: ValueFlow =
        ValueFlow::Reads(|heap, call| keyed_slot(heap, *call.get(1)?, *call.get(2)?));
}

impl Runtime {
    /// Tells the tracer that the call which the running built-in asks for is made of a container's items.
    /// There is no need for this if the container is one of its arguments.
    pub fn note_spread(&mut self, container: Value) {
        self.tracking.spread = Some(container);
    }
}

/// The words that hold the items of a list or a vector, or the values of a table, in order.
pub(super) fn item_slots(heap: &Heap, container: Value, most: usize) -> Vec<Slot> {
    let indexes = 0..most;
    match container.kind() {
        Kind::Pair => pairs(heap, container).take(most).map(|pair| heap.car_slot(pair)).collect(),
        Kind::List => indexes.map_while(|index| heap.list_slot(container, index)).collect(),
        Kind::Table => indexes.map_while(|index| Some(heap.table_entry_at(container, index)?.1)).collect(),
        Kind::Continuation => Vec::new(),
        kind if kind.has_fields() => {
            indexes.take(heap.field_count(container)).map(|index| heap.field_slot(container, index)).collect()
        }
        _ => Vec::new(),
    }
}

/// The word of a container that an index or a key names.
pub(super) fn keyed_slot(heap: &Heap, container: Value, key: Value) -> Option<Slot> {
    match container.kind() {
        Kind::Table => heap.table_slot(container, key),
        Kind::List => heap.list_slot(container, key.as_count()?),
        Kind::Pair => pairs(heap, container).nth(key.as_count()?).map(|pair| heap.car_slot(pair)),
        kind if kind.has_fields() => {
            let index = key.as_count().filter(|&index| index < heap.field_count(container))?;
            Some(heap.field_slot(container, index))
        }
        _ => None,
    }
}

fn pairs(heap: &Heap, list: Value) -> impl Iterator<Item = Value> + '_ {
    let rests = std::iter::successors(Some(list), |&pair| Some(heap.pair(pair)?.1));
    rests.take_while(|rest| rest.is(Kind::Pair)).take(MOST_ITEMS)
}
