//! Checks of a built-in's arguments, so that all built-ins word their faults alike.

use std::borrow::Cow;
use std::ops::Range;

use crate::languages::scheme::number::{exact_if_whole, wrong_number};
use crate::machine::{Outcome, Runtime, Signal};
use crate::value::{Heap, Kind, Value};

#[inline]
fn of_kind(value: Value, kind: Kind, name: &'static str) -> Outcome {
    if value.is(kind) { Ok(value) } else { Err(Signal::expected(name, value)) }
}

#[inline]
pub fn pair(value: Value) -> Outcome {
    of_kind(value, Kind::Pair, "PAIR")
}

#[inline]
pub fn string(value: Value) -> Outcome {
    of_kind(value, Kind::Text, "STRING")
}

#[inline]
pub fn vector(value: Value) -> Outcome {
    of_kind(value, Kind::Vector, "VECTOR")
}

#[inline]
pub fn hash(value: Value) -> Outcome {
    of_kind(value, Kind::Table, "HASH")
}

#[inline]
pub fn character(value: Value) -> Result<char, Signal> {
    value.as_char().ok_or_else(|| Signal::expected("CHAR", value))
}

/// The contents of a string.
#[inline]
pub fn text(heap: &Heap, value: Value) -> Result<Cow<'_, str>, Signal> {
    Ok(heap.text(string(value)?))
}

/// The value, unless it is a constant.
#[inline]
pub fn changeable(runtime: &Runtime, value: Value) -> Outcome {
    if value.is_frozen() {
        return Err(Signal::fault(
            "constant",
            format!("cannot change the constant {}", runtime.brief(value)),
        ));
    }
    Ok(value)
}

#[cold]
pub fn out_of_range(runtime: &Runtime, what: &str, value: Value, reason: &str) -> Signal {
    if exact_if_whole(runtime, value).is(Kind::Int) || value.is(Kind::Big) {
        Signal::fault("range", format!("the {what} {} is out of range: {reason}", runtime.brief(value)))
    } else {
        wrong_number("EXACT-INTEGER", value)
    }
}

/// A number of items. One too large for a word counts as the most there can be, which no memory holds.
#[inline]
pub fn count(runtime: &Runtime, what: &str, value: Value) -> Result<usize, Signal> {
    let huge = || runtime.heap.number(value).filter(|it| value.is(Kind::Big) && !it.is_negative());
    let count = exact_if_whole(runtime, value).as_count().or_else(|| huge().map(|_| usize::MAX));
    count.ok_or_else(|| out_of_range(runtime, what, value, "it must not be negative"))
}

/// The position of one item in a sequence of `length`.
#[inline]
pub fn index(runtime: &Runtime, value: Value, length: usize) -> Result<usize, Signal> {
    let index = exact_if_whole(runtime, value).as_count().filter(|&index| index < length);
    index.ok_or_else(|| out_of_range(runtime, "index", value, &format!("the length is {length}")))
}

/// A position between items, from `least` to `most`.
#[inline]
pub fn bound(
    runtime: &Runtime,
    what: &str,
    value: Value,
    least: usize,
    most: usize,
) -> Result<usize, Signal> {
    let bound = exact_if_whole(runtime, value).as_count().filter(|bound| (least..=most).contains(bound));
    bound.ok_or_else(|| out_of_range(runtime, what, value, &format!("it must be from {least} to {most}")))
}

/// The part of a sequence of `length` that an optional start and an optional end pick out.
#[inline]
pub fn range(runtime: &Runtime, bounds: &[Value], length: usize) -> Result<Range<usize>, Signal> {
    let start = bounds.first().map_or(Ok(0), |&start| bound(runtime, "start", start, 0, length))?;
    let end = bounds.get(1).map_or(Ok(length), |&end| bound(runtime, "end", end, start, length))?;
    Ok(start..end)
}

/// Where `count` items go in a sequence of `length`, given the position of the first.
pub fn destination(runtime: &Runtime, at: Value, count: usize, length: usize) -> Result<usize, Signal> {
    let start = bound(runtime, "position", at, 0, length)?;
    if count > length - start {
        let reason = format!("{count} items from there do not fit the length {length}");
        return Err(out_of_range(runtime, "position", at, &reason));
    }
    Ok(start)
}

/// The items of a proper list.
pub fn items(runtime: &mut Runtime, list: Value) -> Result<Vec<Value>, Signal> {
    let Some((items, Value::NULL)) = runtime.heap.chain(list) else {
        return Err(Signal::expected("LIST", list));
    };
    runtime.charge(items.len() / 4);
    Ok(items)
}

/// Whether `holds` is true of each two neighbours. Every argument is converted, even after the answer is known.
#[inline]
pub fn all_neighbours<T>(
    arguments: &[Value],
    convert: impl Fn(Value) -> Result<T, Signal>,
    holds: impl Fn(&T, &T) -> bool,
) -> Outcome {
    let (mut previous, mut answer) = (convert(arguments[0])?, true);
    for &next in &arguments[1..] {
        let next = convert(next)?;
        answer = answer && holds(&previous, &next);
        previous = next;
    }
    Ok(answer.into())
}

/// Declares a built-in that tests whether its argument is of a kind.
macro_rules! kind_test {
    ($name:literal, $summary:literal, $kind:ident) => {
        $crate::machine::Native::new($name, concat!("(", $name, " x)"), $summary, 1..=1, |_, arguments| {
            Ok(arguments[0].is($crate::value::Kind::$kind).into())
        })
        .inline(&[$crate::compiler::Intrinsic::IsKind($crate::value::Kind::$kind)])
    };
}
pub(super) use kind_test;
