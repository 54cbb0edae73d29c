//! The loops over lists that only the library calls. Each takes first the name to report faults under.

use super::data::equal;
use super::numbers::number;
use crate::languages::theory::native::fault;
use crate::languages::theory::object::items;
use crate::machine::{Native, Runtime, Signal, ValueFlow};
use crate::value::{Heap, Slot, Value};

pub static NATIVES: [Native; 5] = [
    // (count-items name list)
    Native::internal("count-items", |runtime, it| Ok(Value::count(search(runtime, it, |_, _| Ok(false))?.0)))
        .with_flow(ValueFlow::Computes),
    // (copy-items name list count), where the count is whole and not negative.
    Native::internal("copy-items", |runtime, arguments| {
        let (length, _) = search(runtime, arguments, |_, _| Ok(false))?;
        let count = if length == 0 { 0 } else { number(runtime, arguments[2])?.number.to_real() as usize };
        runtime.reserve(count.saturating_mul(length), 2 * size_of::<Value>())?;
        let copied: Vec<_> = items(&runtime.heap, arguments[1]).collect();
        Ok((0..count).fold(Value::NULL, |rest, _| runtime.heap.new_chain(&copied, rest)))
    }),
    // (find-item name list x) gives the first index of x, or null.
    Native::internal("find-item", |runtime, arguments| {
        let (index, rest) =
            search(runtime, arguments, |runtime, item| Ok(equal(runtime, item, arguments[2])))?;
        Ok(if rest == Value::NULL { rest } else { Value::count(index) })
    })
    .with_flow(ValueFlow::Computes),
    // (find-entry name dictionary key) gives the value, or void.
    Native::internal("find-entry", |runtime, arguments| {
        let (_, rest) = search_key(runtime, arguments)?;
        Ok(runtime.heap.pair(rest).map_or(Value::VOID, |(entry, _)| runtime.heap.cdr(entry)))
    })
    .with_flow(ValueFlow::Reads(entry_slot)),
    // (put-entry name dictionary key value)
    Native::internal("put-entry", |runtime, arguments| {
        let (index, rest) = search_key(runtime, arguments)?;
        let heap = &mut runtime.heap;
        let mut entries: Vec<_> = items(heap, arguments[1]).take(index).collect();
        entries.push(heap.cons(arguments[2], arguments[3]));
        let after = heap.pair(rest).map_or(Value::NULL, |(_, after)| after);
        Ok(heap.new_chain(&entries, after))
    }),
];

fn unexpected(runtime: &Runtime, name: Value, expected: &str, found: Value) -> Signal {
    fault(format!("{}: expected {expected}, found {}", runtime.plain(name), runtime.brief(found)))
}

/// The index of the first item that is wanted and the list from there on, or the length and null.
#[inline]
fn search(
    runtime: &mut Runtime,
    arguments: &[Value],
    is_wanted: impl Fn(&mut Runtime, Value) -> Result<bool, Signal>,
) -> Result<(usize, Value), Signal> {
    let (mut index, mut rest) = (0, arguments[1]);
    while rest != Value::NULL {
        let Some((item, next)) = runtime.heap.pair(rest) else {
            return Err(unexpected(runtime, arguments[0], "a list", arguments[1]));
        };
        if is_wanted(runtime, item)? {
            break;
        }
        index += 1;
        rest = next;
    }
    runtime.charge(index / 4);
    Ok((index, rest))
}

fn search_key(runtime: &mut Runtime, arguments: &[Value]) -> Result<(usize, Value), Signal> {
    search(runtime, arguments, |runtime, entry| match runtime.heap.pair(entry) {
        Some((key, _)) => Ok(equal(runtime, key, arguments[2])),
        None => Err(unexpected(runtime, arguments[0], "a pair of a key and a value", entry)),
    })
}

/// The word that a call of `find-entry` reads.
fn entry_slot(heap: &Heap, call: &[Value]) -> Option<Slot> {
    let is_wanted = |key| heap.is_like(key, heap, call[3], |_, _| false);
    let entry =
        items(heap, call[2]).find(|&entry| heap.pair(entry).is_some_and(|(key, _)| is_wanted(key)))?;
    Some(heap.cdr_slot(entry))
}
