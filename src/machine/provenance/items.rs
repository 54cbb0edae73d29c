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
    fn items(&self, machine: &Machine, container: Traced, most: usize) -> Vec<Traced> {
        let made = container.link.map(|link| self.graph.first(link));
        let slots = item_slots(&machine.heap, container.value, most).into_iter();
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
        let items = |container: &Traced| self.items(machine, *container, MOST_ITEMS).into_iter();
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

    /// The inputs of a built-in such as `apply`, each followed by its items if those are spread among `values`.
    pub(super) fn with_spread_items(
        &self,
        machine: &Machine,
        inputs: &[Traced],
        values: &[Value],
    ) -> Vec<Traced> {
        let noted = machine.tracking.spread.map(|value| Traced { value, link: None });
        let mut sources = Vec::new();
        for &input in inputs.iter().chain(&noted) {
            sources.push(input);
            let items = self.items(machine, input, values.len() + 1);
            let is_run = |run: &[Value]| items.iter().map(|item| &item.value).eq(run);
            if !items.is_empty() && values.windows(items.len()).any(is_run) && !values.contains(&input.value)
            {
                sources.extend(items);
            }
        }
        sources
    }
}
