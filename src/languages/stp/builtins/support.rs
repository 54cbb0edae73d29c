//! What primitives are written with: their declaration, and the checks of their operands.

use std::borrow::Cow;
use std::ops::RangeInclusive;

use crate::languages::stp::types::Type;
use crate::machine::{Builtin, Native, Outcome, Runtime, Signal};
use crate::value::{Kind, Value};

pub const MANY: usize = Native::MANY;

pub const fn primitive(
    name: &'static str,
    signature: &'static str,
    summary: &'static str,
    arity: RangeInclusive<usize>,
    run: Builtin,
) -> Native {
    Native::new(name, signature, summary, arity, run).passing_errors()
}

/// An operand that must be a list.
#[inline]
pub fn list(value: Value) -> Outcome {
    if value.is(Kind::List) { Ok(value) } else { Err(Signal::expected("a List", value)) }
}

/// The items of an operand that must be a list, paid for.
pub fn items(runtime: &mut Runtime, value: Value) -> Result<Vec<Value>, Signal> {
    let items = runtime.heap.list(list(value)?).to_vec();
    runtime.charge(items.len() / 8);
    Ok(items)
}

/// An operand that must be a map.
pub fn map(value: Value) -> Outcome {
    if Type::of(value) == Type::Map { Ok(value) } else { Err(Signal::expected("a Map", value)) }
}

/// An operand that must be a string.
pub fn string(runtime: &Runtime, value: Value) -> Result<Cow<'_, str>, Signal> {
    runtime.heap.as_text(value).ok_or_else(|| Signal::expected("a String", value))
}

pub fn invalid(message: impl Into<String>) -> Signal {
    Signal::fault("Invalid-Argument", message)
}
