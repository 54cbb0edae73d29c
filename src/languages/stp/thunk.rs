//! Arguments that wait to be evaluated. Only a lazy parameter, or the context of its call, ever holds one.

use crate::compiler::shortcut::{Shape, Term};
use crate::compiler::{Computation, Intrinsic};
use crate::machine::{Native, Outcome, Runtime, Signal};
use crate::value::{Heap, Kind, Value};

/// Takes a closure without parameters.
pub static DELAY: Native =
    Native::internal("", |runtime, arguments| Ok(runtime.heap.new_thunk(arguments[0])))
        .inline(&[Intrinsic::Compute(1, Computation(|heap, closure, _| Some(heap.new_thunk(closure))))])
        .with_shortcut(|_, _| {
            Some(Term::New(Shape::Object(Kind::Thunk, 0), vec![Term::FIRST, Term::Constant(Value::UNBOUND)]))
        });

pub static IS_THUNK: Native = Native::internal("", |_, arguments| Ok(arguments[0].is(Kind::Thunk).into()))
    .inline(&[Intrinsic::IsKind(Kind::Thunk)]);

/// Whether a value is a thunk that has no result yet.
pub static IS_WAITING: Native =
    Native::internal("", |runtime, arguments| Ok(forced_value(&runtime.heap, arguments[0]).is_err().into()))
        .inline(&[Intrinsic::Compute(
            1,
            Computation(|heap, value, _| Some(forced_value(heap, value).is_err().into())),
        )])
        .with_shortcut(|_, _| {
            Some(Term::Constant(Value::FALSE).given([Term::FIRST.other_than(Kind::Thunk)]))
        });

/// A thunk that has a result already. In code, it stands for that very value.
pub fn finished(heap: &mut Heap, result: Value) -> Value {
    let thunk = heap.new_thunk(Value::NULL);
    heap.finish_thunk(thunk, result);
    thunk
}

/// What a variable stands for: a value, or else the closure that has still to give it.
pub fn forced_value(heap: &Heap, value: Value) -> Result<Value, Value> {
    if value.is(Kind::Thunk) { heap.thunk_result(value) } else { Ok(value) }
}

/// Gives what a variable stands for, in the place of a built-in.
pub fn force(runtime: &Runtime, value: Value) -> Outcome {
    static FINISH: Native = Native::internal("", |runtime, arguments| {
        runtime.heap.finish_thunk(arguments[0], arguments[1]);
        Ok(arguments[1])
    });
    forced_value(&runtime.heap, value).map_err(|closure| Signal::call_then(closure, &[], &FINISH, value))
}

/// Evaluates a waiting argument, and then calls `then` with `state` in the place of a built-in.
pub fn force_then(runtime: &mut Runtime, thunk: Value, then: &'static Native, state: Value) -> Signal {
    static FORCE: Native = Native::internal("", |runtime, arguments| force(runtime, arguments[0]));
    Signal::call_then(runtime.native(&FORCE), &[thunk], then, state)
}
