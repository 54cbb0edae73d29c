//! How the items of a container flow through a built-in that copies, moves or spreads them.
//!
//! They are followed by position, so that equal items keep their own ways.

use rustc_hash::FxHashMap;

use super::{LinkId, Traced, Tracer, Transfer};
use crate::machine::flow::{MOST_ITEMS, item_slots};
use crate::machine::{Machine, ValueFlow};
use crate::source::Location;
use crate::value::Value;

impl Tracer {
    /// A container's items. One with no way of its own, as in a quoted list, was made with the container.
    fn items(&self, machine: &Machine, container: Traced) -> Vec<Traced> {
        let made = container.link.map(|link| self.graph.first(link));
        let slots = item_slots(&machine.heap, container.value, MOST_ITEMS).into_iter();
        let items = slots.map(|slot| Tracer::slot(machine, slot));
        items.map(|item| Traced { link: item.link.or(made), ..item }).collect()
    }

    /// The items that a call's result is going to have. This is due before the call, which may move them.
    pub(super) fn expected_items(
        &self,
        machine: &Machine,
        flow: ValueFlow,
        arguments: &[Traced],
    ) -> Vec<Traced> {
        let items = |container: &Traced| self.items(machine, *container).into_iter();
        let index = arguments.get(1).and_then(|index| index.value.as_count()).unwrap_or(0);
        match (flow, arguments) {
            (ValueFlow::Copies, _) => arguments.iter().flat_map(items).collect(),
            (ValueFlow::Reverses, [list]) => items(list).rev().collect(),
            (ValueFlow::Slices, [list, ..]) => items(list).skip(index).collect(),
            (ValueFlow::Removes, [list, _]) => {
                items(list).take(index).chain(items(list).skip(index + 1)).collect()
            }
            (ValueFlow::Inserts, [list, _, item]) => {
                items(list).take(index).chain([*item]).chain(items(list).skip(index)).collect()
            }
            _ => Vec::new(),
        }
    }

    /// Gives each item of a result the way of the next of the `expected` ones that has its value.
    pub(super) fn follow_items(
        &mut self,
        machine: &mut Machine,
        expected: &[Traced],
        result: Value,
        at: &Option<Location>,
    ) {
        let mut ways: FxHashMap<Value, Vec<Option<LinkId>>> = FxHashMap::default();
        for item in expected.iter().rev() {
            ways.entry(item.value).or_default().push(item.link);
        }
        for slot in item_slots(&machine.heap, result, MOST_ITEMS) {
            let item = Tracer::slot(machine, slot);
            let way = ways.get_mut(&item.value).and_then(Vec::pop).flatten();
            // An item that has its way already was not moved.
            if way.is_some() && way != item.link {
                let link = self.extend(way, at, machine.steps() + 1, Transfer::Stored);
                machine.heap.set_stamp(slot, LinkId::stamp(link));
            }
        }
    }

    /// The items of the last input, if a built-in such as `apply` has spread them at the end of `values`.
    pub(super) fn spread_items(&self, machine: &Machine, inputs: &[Traced], values: &[Value]) -> Vec<Traced> {
        let list = inputs.last().filter(|list| !values.contains(&list.value));
        let items = list.map_or_else(Vec::new, |&list| self.items(machine, list));
        let spread: Vec<_> = items.iter().map(|item| item.value).collect();
        if values.ends_with(&spread) { items } else { Vec::new() }
    }
}
