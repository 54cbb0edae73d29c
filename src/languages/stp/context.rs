//! Contexts and maps while a program runs.
//!
//! A context that a program can get hold of is a table whose link is its parent; a plain map has no
//! link. The top context is [`TOP`]. Its identifiers are the machine's globals, and its other keys
//! lie in a table that exists from the moment any context binds such a key. So one look at that
//! table's global tells whether a literal can stand for anything but itself.

use rustc_hash::FxHashSet;

use super::thunk;
use crate::compiler::{Computation, Intrinsic};
use crate::machine::{FrameView, Machine, Name, Native, Outcome};
use crate::value::{Heap, Kind, Symbol, Value, symbol};

pub const TOP: Value = Value::special(16);

/// The name of the variable that holds a context's table.
pub fn variable() -> Symbol {
    symbol!(hidden "context")
}

/// The global with the top context's keys that are not identifiers.
pub fn rebound_atoms() -> Symbol {
    symbol!(hidden "atoms")
}

/// The context that the machine calls a scope, in which null is the top.
pub fn of_scope(scope: Value) -> Value {
    if scope == Value::NULL { TOP } else { scope }
}

#[inline]
pub fn is_context(heap: &Heap, map: Value) -> bool {
    map == TOP || heap.table_link(map) != Value::NULL
}

/// A context and those around it, ending with the top.
pub fn chain(heap: &Heap, context: Value) -> impl Iterator<Item = Value> + '_ {
    std::iter::successors(Some(context), |&context| (context != TOP).then(|| heap.table_link(context)))
}

/// The innermost context of a frame that is a map.
pub fn of_frame(machine: &Machine, frame: &FrameView) -> Value {
    let mut places = machine.variables(frame).into_iter().flat_map(|scope| scope.places);
    places.find(|&(name, _)| name == variable()).map_or(TOP, |(_, place)| machine.read_place(place))
}

/// The context of the code that called the running built-in, perhaps through `foreach` or the like.
pub fn of_caller(machine: &Machine) -> Value {
    let is_callers = |frame: &FrameView| !frame.code.source.is_corelib() || of_frame(machine, frame) != TOP;
    machine.frames().find(is_callers).map_or(TOP, |frame| of_frame(machine, &frame))
}

/// What a map holds under a key, without asking its parents.
pub fn own(machine: &Machine, map: Value, key: Value) -> Option<Value> {
    match (map, key.as_symbol()) {
        (TOP, Some(name)) => machine.global(name),
        (TOP, None) => machine.heap.table_get(machine.global(rebound_atoms())?, key),
        _ => machine.heap.table_get(map, key),
    }
}

/// The nearest context that binds a key, and the value there.
pub fn find(machine: &Machine, context: Value, key: Value) -> Option<(Value, Value)> {
    chain(&machine.heap, context).find_map(|context| Some((context, own(machine, context, key)?)))
}

/// What an atom evaluates to in a context, which may be a waiting argument.
pub fn look_up(machine: &mut Machine, context: Value, atom: Value) -> Value {
    let found = find(machine, context, atom).map(|(_, value)| value);
    if machine.is_tracing() && (found.is_some() || atom.is(Kind::Symbol)) {
        machine.note_use(name_of(machine, atom));
    }
    found.unwrap_or(atom)
}

/// What a reload calls a key.
pub fn name_of(machine: &Machine, key: Value) -> Name {
    key.as_symbol().map_or_else(|| Name::Literal(Symbol::new(&machine.written(key))), Name::Variable)
}

/// What a map or a context holds or inherits under a key. It may be a waiting argument.
pub fn inherited(machine: &Machine, map: Value, key: Value) -> Option<Value> {
    let heap = &machine.heap;
    let (mut next, mut pending, mut seen) = (Some(map), Vec::new(), FxHashSet::default());
    while let Some(map) = next.take().or_else(|| pending.pop()) {
        if map != TOP && !map.is(Kind::Table) {
            continue;
        }
        let found = if is_context(heap, map) {
            find(machine, map, key).map(|(_, value)| value)
        } else {
            heap.table_get(map, key)
        };
        if found.is_some() {
            return found;
        }
        match own(machine, map, symbol!("@extends").into()).filter(|_| seen.insert(map)) {
            Some(parents) if parents.is(Kind::List) => pending.extend(heap.list(parents).iter().rev()),
            parent => next = parent,
        }
    }
    None
}

/// Binds a key in a map or a context.
pub fn bind(machine: &mut Machine, map: Value, key: Value, value: Value) {
    let name = key.as_symbol();
    let atoms = (name.is_none() && is_context(&machine.heap, map)).then(|| atom_table(machine));
    match (map, name, atoms) {
        (TOP, Some(name), _) => machine.define_global(name, value),
        (TOP, _, Some(atoms)) => machine.heap.table_set(atoms, key, value),
        _ => machine.heap.table_set(map, key, value),
    }
}

fn atom_table(machine: &mut Machine) -> Value {
    machine.global(rebound_atoms()).unwrap_or_else(|| {
        let table = machine.heap.new_table();
        machine.set_global(rebound_atoms(), table);
        table
    })
}

/// Removes a key. A name of the top context that hid a primitive means the primitive again.
pub fn unbind(machine: &mut Machine, map: Value, key: Value) {
    let table = match (map, key.as_symbol()) {
        (TOP, Some(name)) => return machine.reset_global(name),
        (TOP, None) => atom_table(machine),
        _ => map,
    };
    machine.heap.table_remove(table, key);
}

/// A map's own keys and values, oldest first. The primitives do not count as the top context's own.
pub fn entries(machine: &Machine, map: Value) -> Vec<(Value, Value)> {
    if map != TOP {
        return machine.heap.table_entries(map).collect();
    }
    let names = machine.defined_globals().into_iter().filter(|(name, _)| !name.is_hidden());
    let named = names.filter_map(|(name, _)| Some((name.into(), machine.global(name)?)));
    let atoms =
        machine.global(rebound_atoms()).into_iter().flat_map(|atoms| machine.heap.table_entries(atoms));
    named.chain(atoms).collect()
}

/// A plain map with the same entries.
pub fn copy(machine: &mut Machine, map: Value) -> Value {
    let table = machine.heap.new_table();
    for (key, value) in entries(machine, map) {
        machine.heap.table_set(table, key, value);
    }
    table
}

/// A new context. The parent is followed by keys and values, of which unbound ones are left out.
pub fn open(heap: &mut Heap, parent: Value, bindings: &[Value]) -> Value {
    let context = heap.new_table();
    heap.set_table_link(context, parent);
    for pair in bindings.chunks_exact(2).filter(|pair| pair[1] != Value::UNBOUND) {
        heap.table_set(context, pair[0], pair[1]);
    }
    context
}

/// Gives a context to the program, once its waiting arguments are evaluated.
pub fn expose(machine: &mut Machine, context: Value) -> Outcome {
    static AGAIN: Native =
        Native::internal("get-context", |machine, arguments| expose(machine, arguments[0]));
    if context == TOP {
        return Ok(TOP);
    }
    let thunks = machine.heap.table_entries(context).filter(|(_, value)| value.is(Kind::Thunk));
    for (key, waiting) in thunks.collect::<Vec<_>>() {
        match (thunk::forced_value(&machine.heap, waiting), machine.heap.table_slot(context, key)) {
            (Ok(value), Some(slot)) => machine.heap.remember(slot, value),
            _ => return Err(thunk::force_then(machine, waiting, &AGAIN, context)),
        }
    }
    Ok(context)
}

/// Binds a key as `def` does, and gives the value.
fn define(machine: &mut Machine, context: Value, key: Value, value: Value) -> Value {
    bind(machine, context, key, value);
    note_definition(machine, context, key);
    value
}

/// Counts a key as defined by the form that is running, if its file went into this context.
fn note_definition(machine: &mut Machine, context: Value, key: Value) {
    let scope = if context == TOP { Value::NULL } else { context };
    if machine.defines_in(scope) {
        machine.note_definition(scope, name_of(machine, key));
    }
}

/// Assigns a key in the context that has it.
pub fn replace(machine: &mut Machine, context: Value, key: Value, value: Value) {
    if machine.is_tracing() {
        machine.note_assignment(name_of(machine, key));
    }
    match (context, key.as_symbol()) {
        (TOP, Some(name)) => machine.set_global(name, value),
        _ => bind(machine, context, key, value),
    }
}

/// Takes a parent, and keys and values.
pub static OPEN: Native =
    Native::internal("", |machine, arguments| Ok(open(&mut machine.heap, arguments[0], &arguments[1..])));

/// Takes a context and an atom, and gives what the atom evaluates to there, which may be a thunk.
pub static LOOK_UP: Native =
    Native::internal("", |machine, arguments| Ok(look_up(machine, arguments[0], arguments[1]))).inline(&[
        Intrinsic::Compute(
            2,
            Computation(|heap, context, key| {
                chain(heap, context)
                    .take_while(|&table| table != TOP)
                    .find_map(|table| heap.table_get(table, key))
            }),
        ),
    ]);

/// Takes a context, a key and a value.
pub static DEFINE: Native = Native::internal("def", |machine, arguments| {
    Ok(define(machine, arguments[0], arguments[1], arguments[2]))
});

/// Takes a context, a key and a value, and gives the value. An `overload` assigns its key, but to a reload it is a definition.
pub static NOTE_EXTENSION: Native = Native::internal("overload", |machine, arguments| {
    note_definition(machine, arguments[0], arguments[1]);
    Ok(arguments[2])
});

/// Takes a context, a key and a value, and gives whether some context had the key, which now has the value.
pub static REPLACE: Native = Native::internal("overwrite", |machine, arguments| {
    let Some((owner, _)) = find(machine, arguments[0], arguments[1]) else { return Ok(Value::FALSE) };
    replace(machine, owner, arguments[1], arguments[2]);
    Ok(Value::TRUE)
});

pub static IS_UNBOUND: Native =
    Native::internal("", |_, arguments| Ok((arguments[0] == Value::UNBOUND).into()))
        .inline(&[Intrinsic::Is(Value::UNBOUND)]);
