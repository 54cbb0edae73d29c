//! The hashes of Lisp in Perl.
//!
//! Strings can change, so a key is copied on its way in and on its way out.

use super::argument::{self, changeable, kind_test, string};
use crate::compiler::{Computation, Intrinsic};
use crate::machine::{Native, Outcome, Runtime, Section, Signal, ValueFlow};
use crate::value::{Heap, Kind, Value};

pub const HASHES: Section = Section { title: "Hashes", natives: NATIVES, topics: &[] };

static NATIVES: &[Native] = &[
    kind_test!("hash?", "Whether it is a hash.", Table),
    Native::new("hash", "(hash key value ...)", "A new hash. Its keys are strings.", 0..=Native::MANY, make),
    Native::new(
        "hash-ref",
        "(hash-ref hash key)",
        "The value for a key, or #f.",
        2..=2,
        |runtime, arguments| Ok(get(&runtime.heap, argument::hash(arguments[0])?, string(arguments[1])?)),
    )
    .with_flow(ValueFlow::INDEXES)
    .inline(&[Intrinsic::Compute(
        2,
        Computation(|heap, hash, key| {
            (hash.is(Kind::Table) && key.is(Kind::Text)).then(|| get(heap, hash, key))
        }),
    )]),
    Native::new("hash-set!", "(hash-set! hash key value)", "Stores the value, and gives it.", 3..=3, set),
    Native::new("hash-keys", "(hash-keys hash)", "The keys, oldest first.", 1..=1, |runtime, arguments| {
        list(runtime, arguments[0], |heap, key, _| [copy(heap, key)])
    }),
    Native::new("hash-values", "(hash-values hash)", "The values, in order.", 1..=1, |runtime, arguments| {
        list(runtime, arguments[0], |_, _, value| [value])
    })
    .with_flow(ValueFlow::Copies),
    Native::new(
        "hash->list",
        "(hash->list hash)",
        "Keys and values in turn.",
        1..=1,
        |runtime, arguments| list(runtime, arguments[0], |heap, key, value| [copy(heap, key), value]),
    )
    .with_flow(ValueFlow::Copies),
];

fn copy(heap: &mut Heap, key: Value) -> Value {
    heap.copy_text(key, 0..heap.text_length(key))
}

#[inline]
fn get(heap: &Heap, hash: Value, key: Value) -> Value {
    heap.table_get(hash, key).unwrap_or(Value::FALSE)
}

fn make(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let (entries, left_over) = arguments.as_chunks();
    if let [key] = left_over {
        let message = format!("unbalanced: the key {} has no value", runtime.brief(*key));
        return Err(Signal::fault("arguments", message));
    }
    let hash = runtime.heap.new_table();
    for &[key, value] in entries {
        set(runtime, &[hash, key, value])?;
    }
    Ok(hash)
}

fn set(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let hash = changeable(runtime, argument::hash(arguments[0])?)?;
    let (heap, key, value) = (&mut runtime.heap, string(arguments[1])?, arguments[2]);
    match heap.table_slot(hash, key) {
        Some(slot) => heap.set(slot, value),
        None => {
            let key = copy(heap, key);
            heap.table_set(hash, key, value);
        }
    }
    Ok(value)
}

/// A new list of what `pick` makes of each key and value.
fn list<const N: usize>(
    runtime: &mut Runtime,
    hash: Value,
    pick: fn(&mut Heap, Value, Value) -> [Value; N],
) -> Outcome {
    let entries: Vec<_> = runtime.heap.table_entries(argument::hash(hash)?).collect();
    runtime.charge(entries.len());
    let heap = &mut runtime.heap;
    let items: Vec<_> = entries.into_iter().flat_map(|(key, value)| pick(heap, key, value)).collect();
    Ok(heap.new_chain(&items, Value::NULL))
}
