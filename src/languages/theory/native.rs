//! What built-ins are written with, and what can be told of one from its declaration.

use super::fraction::is_rational;
use crate::machine::{Native, Runtime, Signal};
use crate::value::{Symbol, Value};

pub fn prefix_arity(native: &Native) -> usize {
    match native.name() {
        _ if *native.arity.end() != Native::MANY => *native.arity.end(),
        "display" | "putchar" | "void" => 1,
        "list" | "i2s" => 2048,
        _ => 2,
    }
}

/// Whether it can look a variable up, or run code that does.
pub fn sees_variables(native: &Native) -> bool {
    matches!(native.name(), "eval" | "load" | "parse" | "defined?")
}

pub fn gives_boolean(native: &Native) -> bool {
    let name = native.name();
    name.ends_with('?')
        || name.starts_with("is")
        || matches!(name, "=" | "!=" | "<" | "<=" | ">" | ">=" | "&" | "|" | "xor" | "not" | "inan")
}

pub fn gives_text(native: &Native) -> bool {
    matches!(native.name(), "charat" | "strcar" | "strcdr" | "substr" | "strcat" | "peek-tkn" | "pop-tkn")
}

/// An error with exactly this message.
pub fn fault(message: impl Into<String>) -> Signal {
    Signal::fault("error", message)
}

/// An error of the running built-in, under its name.
pub fn own_fault(runtime: &Runtime, message: &str) -> Signal {
    fault(format!("{}: {message}", runtime.running_native().map_or("", Native::name)))
}

/// A value for a message about its type. A whole rational prints as an integer does, so its type is named.
pub fn described(runtime: &Runtime, value: Value) -> String {
    let kind = if is_rational(value) {
        "the rational "
    } else if value.is_real() {
        "the real "
    } else {
        ""
    };
    format!("{kind}{}", runtime.brief(value))
}

/// The items of a list that ends in null.
pub fn proper_list(runtime: &mut Runtime, list: Value) -> Result<Vec<Value>, Signal> {
    match runtime.heap.chain(list) {
        Some((items, Value::NULL)) => {
            runtime.charge(items.len() / 4);
            Ok(items)
        }
        _ => Err(Signal::expected("a proper list", list)),
    }
}

/// A built-in of one or two arguments that needs only the heap and cannot fail, so it is never called.
macro_rules! computed {
    ($name:literal, $count:literal, |$heap:pat_param, $first:pat_param, $second:pat_param| $body:expr) => {
        $crate::languages::theory::native::computed!($name, "", "", $count, |$heap, $first, $second| $body)
    };
    ($name:literal, $signature:expr, $summary:literal, $count:literal,
     |$heap:pat_param, $first:pat_param, $second:pat_param| $body:expr) => {{
        use $crate::compiler::{Computation, Intrinsic};
        use $crate::value::{Heap, Value};
        fn compute($heap: &mut Heap, $first: Value, $second: Value) -> Value {
            $body
        }
        $crate::machine::Native::new($name, $signature, $summary, $count..=$count, |runtime, arguments| {
            Ok(compute(&mut runtime.heap, arguments[0], arguments[$count - 1]))
        })
        .inline(&[Intrinsic::Compute(
            $count,
            Computation(|heap, first, second| Some(compute(heap, first, second))),
        )])
    }};
}
pub(super) use computed;

pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// What a message calls a procedure.
pub fn procedure_name(runtime: &Runtime, procedure: Value) -> &'static str {
    let defined = || runtime.code_of(procedure)?.name.map(Symbol::name);
    runtime.as_native(procedure).map(Native::name).or_else(defined).unwrap_or("the procedure")
}
