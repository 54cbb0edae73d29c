//! What the libraries need from Rust. They write each of these names after a `%`.

use super::{catalogue, load};
use crate::languages::scheme::{exception, port};
use crate::machine::{Autoload, Fault, Native, Outcome, Runtime, Signal};
use crate::value::Value;

pub static PRIMITIVES: &[Native] = &[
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
