//! Carries the ways of values across a change by the user, which a replay cannot repeat.
//!
//! The collector may have arranged the two heaps differently. So they are walked side by side from the
//! variables, and each value that the change has left alone gets the link that it had before.

use rustc_hash::{FxHashMap, FxHashSet};

use super::builtins::slots_of;
use crate::machine::{Machine, Place};
use crate::value::{Heap, Kind, Value};

/// A walk over the heaps before and after a change.
struct Walk<'w> {
    before: &'w Heap,
    after: &'w Heap,
    /// For the objects that have been met in the same place of both, whether they look the same.
    met: FxHashMap<(Value, Value), bool>,
    pending: Vec<(Value, Value)>,
}

/// Whether two values can be the same, without looking at any object.
fn may_be_same(old: Value, new: Value) -> bool {
    if old.is_immediate() { old == new } else { old.kind() == new.kind() }
}

impl Walk<'_> {
    /// Whether the values of one place look the same, one level deep. Their parts are visited later.
    fn visit(&mut self, old: Value, new: Value) -> bool {
        if old.is_immediate() || !may_be_same(old, new) {
            return old == new;
        }
        if let Some(&is_same) = self.met.get(&(old, new)) {
            return is_same;
        }
        let (before, after) = (self.before, self.after);
        let is_same = if old.is_number() || old.is(Kind::Text) {
            before.is_like(old, after, new, |_, _| true)
        } else if old.is(Kind::Closure) {
            self.visit(before.environment(old, 0), after.environment(new, 0));
            true
        } else {
            self.pending.push((old, new));
            let (old, new) = (slots_of(before, old, usize::MAX), slots_of(after, new, usize::MAX));
            old.len() == new.len()
                && old.iter().zip(new).all(|(&old, new)| may_be_same(before.get(old), after.get(new)))
        };
        self.met.insert((old, new), is_same);
        is_same
    }
}

impl Machine {
    /// Goes on with the tracing of `before`, which is this machine as it was before a change.
    pub fn inherit_tracing(&mut self, before: &mut Machine) {
        let Some(mut tracer) = before.tracking.tracer.take() else { return };
        self.trace_values(None);
        let written = self.user_writes().to_vec();
        let mut walk =
            Walk { before: &before.heap, after: &self.heap, met: FxHashMap::default(), pending: Vec::new() };
        let mut is_kept = |place: Place| {
            walk.visit(before.read_place(place), self.read_place(place)) && !written.contains(&place)
        };

        let registers = before.top().min(self.top());
        tracer.registers.truncate(registers);
        for index in (0..registers).filter(|&index| !is_kept(Place::Register(index))) {
            tracer.set_register(self, index, None);
        }
        let names = (0..self.state.globals.len() as u32).map(|cell| self.state.globals.name(cell));
        let globals =
            names.filter(|&name| before.global(name).and(self.global(name)).is_some()).map(Place::Global);
        let hidden = (0..before.state.trail.len().min(self.state.trail.len())).map(Place::Shadowed);
        let variables: Vec<_> = globals.chain(hidden).filter(|&place| is_kept(place)).collect();

        let written: FxHashSet<_> = written.iter().filter_map(|&place| self.slot_of(place)).collect();
        let mut words = Vec::new();
        while let Some((old, new)) = walk.pending.pop() {
            let (old, new) = (slots_of(&before.heap, old, usize::MAX), slots_of(&self.heap, new, usize::MAX));
            for (old, new) in old.into_iter().zip(new) {
                if walk.visit(before.heap.get(old), self.heap.get(new)) && !written.contains(&new) {
                    words.push((new, before.heap.stamp(old)));
                }
            }
        }

        for (slot, stamp) in words {
            self.heap.set_stamp(slot, stamp);
        }
        for place in variables {
            self.stamp_binding(place, before.written_at(place).unwrap_or(0));
        }
        self.tracking.tracer = Some(tracer);
    }
}
