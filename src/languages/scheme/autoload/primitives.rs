//! What the libraries need from Rust. They write each of these names after a `%`.

use std::hash::{Hash, Hasher};

use rustc_hash::FxHasher;

use super::{catalogue, load};
use crate::languages::scheme::{exception, number, port};
use crate::machine::{Autoload, Fault, Native, Outcome, Runtime, Signal};
use crate::value::{Heap, Kind, Value, symbol};

pub fn primitives() -> impl Iterator<Item = &'static Native> {
    PRIMITIVES.iter().chain(&number::BITWISE)
}

static PRIMITIVES: &[Native] = &[
    // (%hash object kind) gives a hash that agrees with eqv? or with equal?, as the symbol says.
    Native::internal("hash", |runtime, arguments| {
        let hash = hash(&runtime.heap, arguments[0], arguments[1] == symbol!("equal").into());
        Ok(Value::count(hash as usize))
    }),
    // (%built-in name) gives what a name holds unless a program defines it, or else that definition.
    Native::internal("built-in", built_in),
    // (%report raised) gives the text that an uncaught exception would show.
    Native::internal("report", |runtime, arguments| {
        let text = exception::describe(runtime, arguments[0], exception::REPORTED_BYTES);
        Ok(runtime.heap.new_text(&text))
    }),
    Native::internal("fresh-line", port::fresh_line),
];

fn built_in(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let name = arguments[0].as_symbol().ok_or_else(|| Signal::expected("SYMBOL", arguments[0]))?;
    if let Some(value) = runtime.builtin(name) {
        return Ok(value);
    }
    let Some(definition) = catalogue::public(name).filter(|definition| !definition.is_macro) else {
        return runtime.global(name).ok_or_else(|| Fault::Unbound(name).into());
    };
    let global = definition.global(name.name());
    match load(runtime, definition, global, global)? {
        Autoload::Ready(value) => Ok(value),
        Autoload::Deferred(loader) => Err(Signal::call(loader, &[])),
    }
}

/// Programs can see a hash, so it must not depend on where an object lies, or on a symbol's number.
/// Objects that only their identity tells apart therefore share one.
fn hash(heap: &Heap, value: Value, by_contents: bool) -> u32 {
    /// How much of a structure counts. It may be circular.
    const PARTS: usize = 64;
    let (mut hasher, mut pending) = (FxHasher::default(), vec![value]);
    for _ in 0..PARTS {
        let Some(part) = pending.pop() else { break };
        match part.kind() {
            Kind::Pair if by_contents => pending.extend([heap.cdr(part), heap.car(part)]),
            Kind::Vector if by_contents => pending.extend(heap.fields(part).iter().take(PARTS).rev()),
            Kind::Text if by_contents => heap.hash(part).hash(&mut hasher),
            Kind::Symbol => part.symbol_name().hash(&mut hasher),
            Kind::Char | Kind::Boolean => heap.hash(part).hash(&mut hasher),
            _ if number::is_number(part) => heap.hash(part).hash(&mut hasher),
            kind => (kind as u8).hash(&mut hasher),
        }
    }
    hasher.finish() as u32
}
