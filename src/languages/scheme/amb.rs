//! `amb`, the operator that chooses, as Racket's `sicp` language has it.
//!
//! A *choice point* is a pair of the continuation of an `amb` and the index of the alternative to try.
//! Those that are left lie in a list in a hidden global, latest first.

use super::{exception, library};
use crate::machine::{Native, Runtime, Signal};
use crate::value::{Value, symbol};

/// Takes a continuation, and gives its first choice point.
pub static FIRST_CHOICE: Native =
    Native::internal("amb", |runtime, arguments| Ok(runtime.heap.cons(arguments[0], Value::ZERO)));

/// Takes a choice point and then a thunk for each alternative, of which there is at least one.
pub static CHOOSE: Native = Native::internal("amb", |runtime, arguments| {
    let (point, alternatives) = (arguments[0], &arguments[1..]);
    let index = runtime.heap.cdr(point).as_count().unwrap_or(0);
    if index + 1 < alternatives.len() {
        let next = runtime.heap.cons(runtime.heap.car(point), Value::count(index + 1));
        let points = runtime.heap.cons(next, choice_points(runtime));
        set_choice_points(runtime, points);
    }
    Err(Signal::call(alternatives[index], &[]))
});

/// Goes back to the latest choice point.
pub static BACKTRACK: Native = Native::internal("amb", |runtime, _| {
    let Some((point, earlier)) = runtime.heap.pair(choice_points(runtime)) else {
        return exception::raise_message(runtime, "amb tree exhausted");
    };
    set_choice_points(runtime, earlier);
    Err(Signal::call(runtime.heap.car(point), &[point]))
});

fn choice_points(runtime: &Runtime) -> Value {
    library::hidden(runtime, "choice points")
}

fn set_choice_points(runtime: &mut Runtime, points: Value) {
    runtime.set_global(symbol!(hidden "choice points"), points);
}
