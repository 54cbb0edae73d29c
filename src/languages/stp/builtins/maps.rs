//! Maps and their members.

use super::support::{MANY, invalid, map, primitive};
use crate::compiler::shortcut::{Shape, Term, Word};
use crate::compiler::{Gathering, Intrinsic, Storing};
use crate::languages::stp::{context, error, thunk};
use crate::machine::{Native, Outcome, Runtime, Section, Signal, Topic, ValueFlow};
use crate::value::{Heap, Kind, Value, symbol};

const NEW_MAP: &[Intrinsic] = &[Intrinsic::Gather(Gathering(|heap, entries| {
    (entries.len() % 2 == 0 && !entries.iter().any(|it| it.is(Kind::Error)))
        .then(|| heap.new_table_of(entries))
}))];

fn new_map_shortcut(_: &Heap, entries: &[Value]) -> Option<Term> {
    let is_alike = |(index, &entry): (usize, &Value)| {
        if index % 2 == 0 {
            Term::Argument(index).equals(entry)
        } else {
            Term::Argument(index).other_than(Kind::Error)
        }
    };
    let tests: Vec<_> = entries.iter().enumerate().map(is_alike).collect();
    (entries.len().is_multiple_of(2) && Heap::is_small_record(entries))
        .then(|| Term::New(Shape::SmallTable, Term::arguments(0..entries.len())).given(tests))
}

fn put_shortcut(heap: &Heap, arguments: &[Value]) -> Option<Term> {
    let is_plain = Word::Link(Term::FIRST).read().equals(Value::NULL);
    let tests = [is_plain, Term::SECOND.other_than(Kind::Error), Term::THIRD.other_than(Kind::Error)];
    Some(Word::entry_like(heap, arguments)?.write(Term::THIRD, Term::FIRST).given(tests))
}

/// `get-prop` and `safe-prop` with a key as it is written. They give the unbound value if it is not there.
pub static MEMBER: Native =
    Native::internal("get-prop", |runtime, arguments| member(runtime, arguments, Value::UNBOUND))
        .with_flow(ValueFlow::INDEXES)
        .inline(&[Intrinsic::TableGet]);
pub static SAFE_MEMBER: Native =
    Native::internal("safe-prop", |runtime, arguments| safe_member(runtime, arguments, Value::UNBOUND))
        .with_flow(ValueFlow::INDEXES)
        .passing_errors()
        .inline(&[Intrinsic::TableGet]);

/// A table's entry, or null if it has none and inherits nothing.
#[inline]
pub fn get_quickly(heap: &Heap, table: Value, key: Value) -> Option<Value> {
    heap.table_get(table, key).or_else(|| {
        let inherits =
            context::is_context(heap, table) || heap.table_get(table, symbol!("@extends").into()).is_some();
        (!inherits && !key.is(Kind::Error)).then_some(Value::NULL)
    })
}

/// What a map holds or inherits under a key, or else `missing`.
pub fn look_up(runtime: &Runtime, map: Value, key: Value, missing: Value) -> Outcome {
    thunk::force(runtime, context::inherited(runtime, map, key).unwrap_or(missing))
}

fn member(runtime: &mut Runtime, arguments: &[Value], missing: Value) -> Outcome {
    let (object, key) = (arguments[0], arguments[1]);
    if !object.is(Kind::Error) {
        return look_up(
            runtime,
            map(object).map_err(|_| Signal::expected("a Map or an Error", object))?,
            key,
            missing,
        );
    }
    let name = key.symbol_name().or(runtime.heap.as_text(key));
    Ok(match name.as_deref() {
        Some("type") => runtime.heap.field(object, error::TYPE),
        Some("desc") => runtime.heap.field(object, error::DESCRIPTION),
        _ => missing,
    })
}

fn safe_member(runtime: &mut Runtime, arguments: &[Value], missing: Value) -> Outcome {
    if arguments[0] == Value::NULL { Ok(Value::NULL) } else { member(runtime, arguments, missing) }
}

fn new_map(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    if arguments.len() % 2 == 1 {
        return Err(invalid("a map is made of pairs of a key and a value, but the last key has no value"));
    }
    Ok(runtime.heap.new_table_of(arguments))
}

fn put(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    context::bind(runtime, map(arguments[0])?, arguments[1], arguments[2]);
    Ok(arguments[0])
}

fn put_quickly(heap: &mut Heap, map: Value, key: Value, value: Value) -> bool {
    let is_plain = map.is(Kind::Table)
        && !context::is_context(heap, map)
        && !key.is(Kind::Error)
        && !value.is(Kind::Error);
    if is_plain {
        heap.table_set(map, key, value);
    }
    is_plain
}

fn remove(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    context::unbind(runtime, map(arguments[0])?, arguments[1]);
    Ok(arguments[0])
}

#[rustfmt::skip]
pub const SECTION: Section = Section {
    title: "Maps",
    natives: &[
        primitive("Map", "Map(key: value, …)", "A new map. A key that is an identifier is taken as written.", 0..=MANY, new_map).inline(NEW_MAP).with_shortcut(new_map_shortcut),
        primitive("Object", "Object(key: value, …)", "The same as Map.", 0..=MANY, new_map).inline(NEW_MAP).with_shortcut(new_map_shortcut),
        Native::new("get-prop", "(get-prop map key)", "The value for a key, or null; also written map.key.", 2..=2,
            |runtime, arguments| member(runtime, arguments, Value::NULL)).with_flow(ValueFlow::INDEXES).inline(&[Intrinsic::TableGet]),
        primitive("safe-prop", "(safe-prop map key)", "As get-prop, but null has every key as null; also written map?.key.", 2..=2,
            |runtime, arguments| safe_member(runtime, arguments, Value::NULL)).with_flow(ValueFlow::INDEXES).inline(&[Intrinsic::TableGet]),
        primitive("put-prop", "(put-prop map key value)", "Sets a key, and gives the changed map.", 3..=3, put).inline(&[Intrinsic::Store(Storing(put_quickly))]).with_shortcut(put_shortcut),
        primitive("remove-prop", "(remove-prop map key)", "Removes a key, and gives the changed map.", 2..=2, remove),
    ],
    topics: &[Topic::new("@extends", "Map(@extends: parent, …)", "The key of a map, or a list of maps, to inherit entries from.")],
};
