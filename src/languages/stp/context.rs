//! Contexts and maps while a program runs.
//!
//! A context that a program can get hold of is a table whose link is its parent; a plain map has no
//! link. The top context is [`TOP`]. Its identifiers are the machine's globals, and its other keys
//! lie in a table that exists from the moment any context binds such a key. So one look at that
//! table's global tells whether a literal can stand for anything but itself.

use rustc_hash::FxHashSet;

use super::thunk;
use crate::compiler::{Computation, Intrinsic};
use crate::machine::{FrameView, Name, Native, Outcome, Runtime};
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
pub fn of_frame(runtime: &Runtime, frame: &FrameView) -> Value {
    let mut places = runtime.variables(frame).into_iter().flat_map(|scope| scope.places);
    places.find(|&(name, _)| name == variable()).map_or(TOP, |(_, place)| runtime.read_place(place))
}

/// The context of the code that called the running built-in, perhaps through `foreach` or the like.
pub fn of_caller(runtime: &Runtime) -> Value {
    let is_callers = |frame: &FrameView| !frame.code.source.is_corelib() || of_frame(runtime, frame) != TOP;
    runtime.frames().find(is_callers).map_or(TOP, |frame| of_frame(runtime, &frame))
}

/// What a map holds under a key, without asking its parents.
pub fn own(runtime: &Runtime, map: Value, key: Value) -> Option<Value> {
    if map != TOP {
        return runtime.heap.table_get(map, key);
    }
    match key.as_symbol() {
        Some(name) => runtime.global(name),
        None => runtime.heap.table_get(runtime.global(rebound_atoms())?, key),
    }
}

/// The nearest context that binds a key, and the value there.
pub fn find(runtime: &Runtime, context: Value, key: Value) -> Option<(Value, Value)> {
    chain(&runtime.heap, context).find_map(|context| Some((context, own(runtime, context, key)?)))
}

/// What an atom evaluates to in a context, which may be a waiting argument.
pub fn look_up(runtime: &mut Runtime, context: Value, atom: Value) -> Value {
    let found = find(runtime, context, atom).map(|(_, value)| value);
    if runtime.is_tracing() && (found.is_some() || atom.is(Kind::Symbol)) {
        runtime.note_use(name_of(runtime, atom));
    }
    found.unwrap_or(atom)
}

/// What a reload calls a key.
pub fn name_of(runtime: &Runtime, key: Value) -> Name {
    key.as_symbol().map_or_else(|| Name::Literal(Symbol::new(&runtime.written(key))), Name::Variable)
}

/// What a map or a context holds or inherits under a key. It may be a waiting argument.
pub fn inherited(runtime: &Runtime, map: Value, key: Value) -> Option<Value> {
    let heap = &runtime.heap;
    let (mut next, mut pending, mut seen) = (Some(map), Vec::new(), FxHashSet::default());
    while let Some(map) = next.take().or_else(|| pending.pop()) {
        if map != TOP && !map.is(Kind::Table) {
            continue;
        }
        let found = if is_context(heap, map) {
            find(runtime, map, key).map(|(_, value)| value)
        } else {
            heap.table_get(map, key)
        };
        if found.is_some() {
            return found;
        }
        match own(runtime, map, symbol!("@extends").into()).filter(|_| seen.insert(map)) {
            Some(parents) if parents.is(Kind::List) => pending.extend(heap.list(parents).iter().rev()),
            parent => next = parent,
        }
    }
    None
}

/// Binds a key in a map or a context.
pub fn bind(runtime: &mut Runtime, map: Value, key: Value, value: Value) {
    let atoms = (!key.is(Kind::Symbol) && is_context(&runtime.heap, map)).then(|| atom_table(runtime));
    match (map, atoms) {
        (TOP, _) if let Some(name) = key.as_symbol() => runtime.define_global(name, value),
        (TOP, Some(atoms)) => runtime.heap.table_set(atoms, key, value),
        _ => runtime.heap.table_set(map, key, value),
    }
}

fn atom_table(runtime: &mut Runtime) -> Value {
    runtime.global(rebound_atoms()).unwrap_or_else(|| {
        let table = runtime.heap.new_table();
        runtime.set_global(rebound_atoms(), table);
        table
    })
}

/// Removes a key. A name of the top context that hid a primitive means the primitive again.
pub fn unbind(runtime: &mut Runtime, map: Value, key: Value) {
    let table = match map {
        TOP if let Some(name) = key.as_symbol() => return runtime.reset_global(name),
        TOP => atom_table(runtime),
        _ => map,
    };
    runtime.heap.table_remove(table, key);
}

/// A map's own keys and values, oldest first. The primitives do not count as the top context's own.
pub fn entries(runtime: &Runtime, map: Value) -> Vec<(Value, Value)> {
    if map != TOP {
        return runtime.heap.table_entries(map).collect();
    }
    let names = runtime.defined_globals().into_iter().filter(|(name, _)| !name.is_hidden());
    let named = names.filter_map(|(name, _)| Some((name.into(), runtime.global(name)?)));
    let atoms =
        runtime.global(rebound_atoms()).into_iter().flat_map(|atoms| runtime.heap.table_entries(atoms));
    named.chain(atoms).collect()
}

/// A plain map with the same entries.
pub fn copy(runtime: &mut Runtime, map: Value) -> Value {
    let table = runtime.heap.new_table();
    for (key, value) in entries(runtime, map) {
        runtime.heap.table_set(table, key, value);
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
pub fn expose(runtime: &mut Runtime, context: Value) -> Outcome {
    static AGAIN: Native =
        Native::internal("get-context", |runtime, arguments| expose(runtime, arguments[0]));
    if context == TOP {
        return Ok(TOP);
    }
    let thunks = runtime.heap.table_entries(context).filter(|(_, value)| value.is(Kind::Thunk));
    for (key, waiting) in thunks.collect::<Vec<_>>() {
        match (thunk::forced_value(&runtime.heap, waiting), runtime.heap.table_slot(context, key)) {
            (Ok(value), Some(slot)) => runtime.heap.remember(slot, value),
            _ => return Err(thunk::force_then(runtime, waiting, &AGAIN, context)),
        }
    }
    Ok(context)
}

/// Binds a key as `def` does, and gives the value.
fn define(runtime: &mut Runtime, context: Value, key: Value, value: Value) -> Value {
    bind(runtime, context, key, value);
    note_definition(runtime, context, key);
    value
}

/// Counts a key as defined by the form that is running, if its file went into this context.
fn note_definition(runtime: &mut Runtime, context: Value, key: Value) {
    let scope = if context == TOP { Value::NULL } else { context };
    if runtime.defines_in(scope) {
        runtime.note_definition(scope, name_of(runtime, key));
    }
}

/// Assigns a key in the context that has it.
pub fn replace(runtime: &mut Runtime, context: Value, key: Value, value: Value) {
    if runtime.is_tracing() {
        runtime.note_assignment(name_of(runtime, key));
    }
    match (context, key.as_symbol()) {
        (TOP, Some(name)) => runtime.set_global(name, value),
        _ => bind(runtime, context, key, value),
    }
}

/// Takes a parent, and keys and values.
pub static OPEN: Native =
    Native::internal("", |runtime, arguments| Ok(open(&mut runtime.heap, arguments[0], &arguments[1..])));

/// Takes a context and an atom, and gives what the atom evaluates to there, which may be a thunk.
pub static LOOK_UP: Native =
    Native::internal("", |runtime, arguments| Ok(look_up(runtime, arguments[0], arguments[1]))).inline(&[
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
pub static DEFINE: Native = Native::internal("def", |runtime, arguments| {
    Ok(define(runtime, arguments[0], arguments[1], arguments[2]))
});

/// Takes a context, a key and a value, and gives the value. An `overload` assigns its key, but to a reload it is a definition.
pub static NOTE_EXTENSION: Native = Native::internal("overload", |runtime, arguments| {
    note_definition(runtime, arguments[0], arguments[1]);
    Ok(arguments[2])
});

/// Takes a context, a key and a value, and gives whether some context had the key, which now has the value.
pub static REPLACE: Native = Native::internal("overwrite", |runtime, arguments| {
    let Some((owner, _)) = find(runtime, arguments[0], arguments[1]) else { return Ok(Value::FALSE) };
    replace(runtime, owner, arguments[1], arguments[2]);
    Ok(Value::TRUE)
});

pub static IS_UNBOUND: Native =
    Native::internal("", |_, arguments| Ok((arguments[0] == Value::UNBOUND).into()))
        .inline(&[Intrinsic::Is(Value::UNBOUND)]);
