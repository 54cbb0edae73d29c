//! How values flow through calls, and into the places that an operation or a built-in writes.
//!
//! What a built-in does inside cannot be seen, so it declares a [`ValueFlow`]. Where that does not say
//! which word a value came from, the value is looked for among the arguments and their parts. An object
//! is known by its identity. A number or a symbol counts only if just one part holds it.

use super::operations::shown;
use super::{LinkId, Traced, Tracer, Transfer};
use crate::compiler::Intrinsic;
use crate::machine::flow::{item_slots, keyed_slot};
use crate::machine::{Machine, Next, Stop, ValueFlow};
use crate::source::Location;
use crate::value::{Heap, Kind, Slot, Value};

/// The most parts of its arguments that are searched for a built-in's result.
const MOST_PARTS: usize = 512;

/// The words of an object that hold its parts, up to `most` of them.
pub(super) fn slots_of(heap: &Heap, object: Value, most: usize) -> Vec<Slot> {
    match object.kind() {
        Kind::Pair => vec![heap.car_slot(object), heap.cdr_slot(object)],
        _ => item_slots(heap, object, most),
    }
}

/// The word that a path such as `cadr` reads. Its letters apply from the last to the first.
fn path_slot(heap: &Heap, call: &[Value], path: &str) -> Option<Slot> {
    let mut slot = None;
    for letter in path.chars().rev() {
        let pair =
            slot.map_or(call.get(1).copied(), |slot| Some(heap.get(slot))).filter(|it| it.is(Kind::Pair))?;
        slot = Some(if letter == 'a' { heap.car_slot(pair) } else { heap.cdr_slot(pair) });
    }
    slot
}

fn flow_of(machine: &Machine, callee: Value) -> ValueFlow {
    machine.as_native(callee).map_or_else(|| machine.language().flow(callee), |native| native.flow)
}

/// The word that a call took its result from, if the callee tells.
fn slot_read(machine: &Machine, call: &[Traced]) -> Option<Slot> {
    let call: Vec<_> = call.iter().map(|input| input.value).collect();
    let native = machine.as_native(call[0]);
    if native.is_some_and(|native| !native.arity.contains(&(call.len() - 1))) {
        return None;
    }
    match (flow_of(machine, call[0]), native.and_then(|native| native.intrinsics.first())) {
        (ValueFlow::Reads(locate), _) => locate(&machine.heap, &call),
        (_, Some(Intrinsic::PairPath(path))) => path_slot(&machine.heap, &call, path),
        _ => None,
    }
}

/// The parts of some values, the nearest first.
fn parts(machine: &Machine, containers: &[Traced]) -> Vec<Traced> {
    let (mut found, mut searched) = (containers.to_vec(), 0);
    while searched < found.len() && found.len() < MOST_PARTS {
        let slots = slots_of(&machine.heap, found[searched].value, MOST_PARTS);
        found.extend(slots.into_iter().map(|slot| Tracer::slot(machine, slot)));
        searched += 1;
    }
    found.split_off(containers.len())
}

/// The one of `parts` that holds a value. If several hold an equal number or symbol, none is taken.
fn only_holder(parts: &[Traced], value: Value) -> Option<Traced> {
    let mut holders = parts.iter().filter(|part| part.value == value);
    let first = *holders.next()?;
    let is_clear = !value.is_immediate() || holders.all(|other| other.link == first.link);
    is_clear.then_some(first)
}

/// For each value, the input that it is. Equal ones are paired in order, from the end: what a built-in
/// stores comes after the key that it is stored by.
fn pair_up(values: &[Value], inputs: &[Traced]) -> Vec<Option<Traced>> {
    let mut is_taken = vec![false; inputs.len()];
    let mut paired = vec![None; values.len()];
    for (index, &value) in values.iter().enumerate().rev() {
        let holders = || (0..inputs.len()).rev().filter(|&input| inputs[input].value == value);
        if let Some(input) = holders().find(|&input| !is_taken[input]).or_else(|| holders().next()) {
            is_taken[input] = true;
            paired[index] = Some(inputs[input]);
        }
    }
    paired
}

impl Tracer {
    /// Finds a value among the parts of some inputs: where one of them is the key to another, or else anywhere.
    pub(super) fn search(machine: &Machine, inputs: &[Traced], value: Value) -> Option<Traced> {
        let few = || inputs.iter().take(4).map(|input| input.value);
        let keyed = few()
            .flat_map(|container| few().filter_map(move |key| keyed_slot(&machine.heap, container, key)));
        let mut keyed = keyed.map(|slot| Tracer::slot(machine, slot));
        keyed.find(|part| part.value == value).or_else(|| only_holder(&parts(machine, inputs), value))
    }

    /// Follows the call whose callee lies at `base` of the stack, which `call` makes.
    pub(super) fn follow_call(
        &mut self,
        machine: &mut Machine,
        base: usize,
        count: usize,
        call: impl FnOnce(&mut Machine) -> Option<Stop>,
    ) -> Option<Stop> {
        let inputs: Vec<_> = (base..=base + count).map(|index| self.register(machine, index)).collect();
        let (callee, arguments) = (inputs[0].value, &inputs[1..]);
        let expected = self.expected_items(machine, flow_of(machine, callee), arguments);
        machine.tracking.spread = None;
        let stop = call(machine);
        let caller = machine.frame(machine.depth()).filter(|_| matches!(machine.next, Next::Resume));
        let at = caller.and_then(|frame| shown(&frame.code, frame.span));
        let mut made = None;
        match machine.next {
            Next::Fetch => {
                let (base, code) = (machine.current.base(), machine.code_at(machine.current));
                let (parameters, has_rest) = (code.parameters, code.has_rest);
                for (index, input) in inputs.iter().enumerate().take(1 + parameters) {
                    self.set_register(machine, base + index, input.link);
                }
                if has_rest {
                    let link = self.start_here(machine, &None, machine.steps());
                    self.set_register(machine, base + 1 + parameters, link);
                    made = Some(machine.stack[base + 1 + parameters]);
                }
            }
            Next::Apply { base: next, .. } if next == base && machine.stack[base] == callee => {}
            Next::Apply { base, count } => self.follow_request(machine, base, count, &inputs),
            Next::Resume if let Some(register) = machine.last_op(machine.current).callee() => {
                let index = machine.current.base() + usize::from(register);
                made = Some(machine.stack[index]);
                let link = self.result_link(machine, &inputs, machine.stack[index], &at);
                self.set_register(machine, index, link);
            }
            _ => {}
        }
        self.follow_writes(machine, arguments, &at, made);
        if let Some(result) = made.filter(|_| !expected.is_empty()) {
            self.follow_items(machine, &expected, result, &at);
        }
        stop
    }

    /// A built-in has asked for a call, with values that it got from its own `inputs`.
    fn follow_request(&mut self, machine: &Machine, base: usize, count: usize, inputs: &[Traced]) {
        // A built-in that waits for the result keeps its state just below the call.
        let first = base - usize::from(machine.codes.is_internal(machine.current) && base > 0);
        let values = &machine.stack[first..=base + count];
        let sources = self.with_spread_items(machine, inputs, values);
        for (offset, paired) in pair_up(values, &sources).into_iter().enumerate() {
            let found = paired.or_else(|| Tracer::search(machine, inputs, values[offset]));
            let link =
                found.and_then(|it| it.link).or_else(|| self.start_here(machine, &None, machine.steps()));
            self.set_register(machine, first + offset, link);
        }
    }

    /// The link of a result that the callee, which is the first of `call`, has only handed on.
    fn handed_on(
        &mut self,
        machine: &Machine,
        call: &[Traced],
        result: Value,
        at: &Option<Location>,
    ) -> Option<Option<LinkId>> {
        let (arguments, step) = (&call[1..], machine.steps() + 1);
        let is_result = |it: &Traced| it.value == result;
        let last_equal = arguments.iter().copied().rfind(is_result);
        let search = || Tracer::search(machine, &[arguments, &call[..1]].concat(), result);
        let read = slot_read(machine, call).map(|slot| Tracer::slot(machine, slot)).filter(is_result);
        let (part, argument) = match flow_of(machine, call[0].value) {
            _ if read.is_some() => (read, None),
            ValueFlow::FirstArgument => (None, arguments.first().copied().filter(is_result)),
            ValueFlow::LastArgument => (None, last_equal),
            _ if !result.is_immediate() && machine.heap.is_in_write_log(result) => (None, None),
            _ if !result.is_immediate() && last_equal.is_some() => (None, last_equal),
            ValueFlow::Selects => {
                (search().filter(|part| part.link.is_some() || last_equal.is_none()), last_equal)
            }
            ValueFlow::Reads(_) => (search(), None),
            _ if result.is_immediate() => (None, None),
            _ => (search(), None),
        };
        match part {
            Some(part) => Some(self.select(part.link, arguments, at, step)),
            None => argument.map(|argument| self.extend(argument.link, at, step, Transfer::Returned)),
        }
    }

    fn result_link(
        &mut self,
        machine: &Machine,
        call: &[Traced],
        result: Value,
        at: &Option<Location>,
    ) -> Option<LinkId> {
        if let Some(link) = self.handed_on(machine, call, result, at) {
            return link;
        }
        let (native, arguments, step) = (machine.as_native(call[0].value), &call[1..], machine.steps() + 1);
        let operands = if result.is_immediate() || result.is_number() || result.is(Kind::Text) {
            arguments
        } else {
            &[]
        };
        let is_users_own = at.is_some() && native.is_some_and(|native| !native.is_internal());
        self.compute(
            machine,
            &at.clone().or_else(|| machine.nearest_shown()),
            step,
            if is_users_own { operands } else { &[] },
        )
    }

    /// Gives links to the words and the globals that have just been written. `made` is the new object, if there is one.
    pub(super) fn follow_writes(
        &mut self,
        machine: &mut Machine,
        inputs: &[Traced],
        at: &Option<Location>,
        made: Option<Value>,
    ) {
        let mut slots = machine.heap.take_write_log();
        // A chain of pairs is built from its end, against the order of the arguments.
        let is_chain = |made: Value| machine.heap.pair(made).is_some_and(|(_, rest)| rest.is(Kind::Pair));
        if slots.len() > 2 && made.is_some_and(is_chain) {
            slots.reverse();
        }
        self.stamp_slots(machine, &slots, inputs, at, Transfer::Stored);
        self.stamp_globals(machine, inputs, at);
    }

    /// The same for a variable that lies in the heap.
    pub(super) fn follow_assignments(
        &mut self,
        machine: &mut Machine,
        inputs: &[Traced],
        at: &Option<Location>,
    ) {
        let slots = machine.heap.take_write_log();
        self.stamp_slots(machine, &slots, inputs, at, Transfer::Assigned);
    }

    fn stamp_slots(
        &mut self,
        machine: &mut Machine,
        slots: &[Slot],
        inputs: &[Traced],
        at: &Option<Location>,
        transfer: Transfer,
    ) {
        // Of a large new object, all parts count as made with it.
        let followed = if slots.len() <= 4 * MOST_PARTS { slots.len() } else { 0 };
        let values: Vec<_> = slots[..followed].iter().map(|&slot| machine.heap.get(slot)).collect();
        let paired = pair_up(&values, inputs);
        let copied = if paired.iter().any(Option::is_none) { parts(machine, inputs) } else { Vec::new() };
        for (index, &slot) in slots.iter().enumerate() {
            let source =
                paired.get(index).and_then(|&paired| paired.or_else(|| only_holder(&copied, values[index])));
            let link = match source.and_then(|source| source.link) {
                Some(link) => self.extend(Some(link), at, machine.steps() + 1, transfer),
                None => None,
            };
            machine.heap.set_stamp(slot, LinkId::stamp(link));
        }
    }

    fn stamp_globals(&mut self, machine: &mut Machine, inputs: &[Traced], at: &Option<Location>) {
        let cells = machine.tracking.take_written_cells();
        let values: Vec<_> = cells.iter().map(|&cell| machine.state.globals.get(cell)).collect();
        for ((cell, value), paired) in cells.into_iter().zip(&values).zip(pair_up(&values, inputs)) {
            let source = paired.or_else(|| Tracer::search(machine, inputs, *value));
            let link =
                self.extend(source.and_then(|it| it.link), at, machine.steps() + 1, Transfer::Assigned);
            machine.stamp_cell(cell, LinkId::stamp(link));
        }
    }
}
