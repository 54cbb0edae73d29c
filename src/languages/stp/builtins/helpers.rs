//! What only the built-in libraries can call. Their faults are reported under the library function's name.

use std::cmp::Ordering;

use super::comparison::order;
use super::support::{items, list, map, string};
use crate::compiler::shortcut::Term;
use crate::compiler::{Computation, Intrinsic};
use crate::languages::stp::number::integer;
use crate::languages::stp::print::primitive_name;
use crate::languages::stp::types::Type;
use crate::languages::stp::{bundle, context};
use crate::machine::{Native, Outcome, Runtime, Signal, ValueFlow};
use crate::value::{Heap, Kind, Symbol, Value};

const A_LIST: &[Intrinsic] =
    &[Intrinsic::Compute(1, Computation(|_, it, _| it.is(Kind::List).then_some(it)))];

fn a_list(_: &Heap, _: &[Value]) -> Option<Term> {
    Some(Term::FIRST.given([Term::FIRST.is(Kind::List)]))
}

static HELPERS: &[Native] = &[
    // Each of these gives its operand if that has the type, and else an error.
    Native::internal("@list", |_, arguments| list(arguments[0]))
        .passing_errors()
        .inline(A_LIST)
        .with_shortcut(a_list),
    Native::internal("@map", |_, arguments| map(arguments[0])).passing_errors(),
    Native::internal("@string", |runtime, arguments| string(runtime, arguments[0]).map(|_| arguments[0]))
        .passing_errors(),
    Native::internal("@function", |_, arguments| bundle::function(arguments[0])).passing_errors(),
    Native::internal("@values", values)
        .with_flow(ValueFlow::Copies)
        .passing_errors()
        .inline(A_LIST)
        .with_shortcut(a_list),
    Native::internal("@keys", keys)
        .passing_errors()
        .inline(&[Intrinsic::Compute(1, Computation(|_, it, _| it.is(Kind::List).then_some(Value::NULL)))]),
    Native::internal("@takes", takes).with_flow(ValueFlow::Computes).passing_errors(),
    Native::internal("@ascending", ascending).with_flow(ValueFlow::Copies).passing_errors(),
    Native::internal("@slice", slice).with_flow(ValueFlow::Computes).passing_errors(),
];

pub fn helper(name: Symbol) -> Option<&'static Native> {
    let name = Some(name.name()).filter(|name| name.starts_with('@'))?;
    let mut helpers = HELPERS.iter().chain(super::scripting::helpers());
    helpers.find(|helper| helper.name() == name).or_else(|| super::data::helper(name))
}

/// A list itself, or the values of a map.
fn values(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    match Type::of(arguments[0]) {
        Type::List => Ok(arguments[0]),
        Type::Map => Ok(column(runtime, arguments[0], |(_, value)| value)),
        _ => Err(Signal::expected("a List or a Map", arguments[0])),
    }
}

/// The keys of a map, or null for anything else.
fn keys(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let is_map = Type::of(arguments[0]) == Type::Map;
    Ok(if is_map { column(runtime, arguments[0], |(key, _)| key) } else { Value::NULL })
}

fn column(runtime: &mut Runtime, map: Value, pick: fn((Value, Value)) -> Value) -> Value {
    let column: Vec<_> = context::entries(runtime, map).into_iter().map(pick).collect();
    runtime.charge(column.len() / 4);
    runtime.heap.new_list(&column)
}

/// How many of a value, its index and its list to give to a function. A primitive gets the value alone.
fn takes(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let function = bundle::function(arguments[0])?;
    let most =
        if primitive_name(runtime, function).is_some() { 1 } else { bundle::capacity(runtime, function) };
    Ok(Value::count(most.min(3)))
}

/// The characters of a string from one position up to another.
fn slice(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let text = Some(arguments[0]).filter(|text| text.is(Kind::Text));
    let text = text.ok_or_else(|| Signal::expected("a String", arguments[0]))?;
    let (start, end) = (integer(runtime, arguments[1])?, integer(runtime, arguments[2])?);
    let length = runtime.heap.text_length(text);
    if start < 0 || end < start || end > length as i64 {
        let message = format!("cannot take the characters {start} to {end} of a string of length {length}");
        return Err(Signal::fault("Index-Out-Of-Bounds", message));
    }
    runtime.charge((end - start) as usize / 32);
    Ok(runtime.heap.copy_text(text, start as usize..end as usize))
}

/// A sorted copy of a list of numbers, or of strings.
fn ascending(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let mut items = items(runtime, arguments[0])?;
    for &item in items.iter().skip(1) {
        order(runtime, items[0], item)?;
    }
    runtime.charge(items.len() * (items.len().max(1).ilog2() as usize) / 2);
    items.sort_by(|&left, &right| order(runtime, left, right).unwrap_or(Ordering::Equal));
    Ok(runtime.heap.new_list(&items))
}
