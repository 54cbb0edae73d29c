//! What the part of the language that is written in Scheme needs from Rust.
//!
//! In that library, a name that starts with `%` is one of the primitives here or else a hidden
//! global. Every other built-in is looked up once, as the library is compiled.

use super::flavour::Flavour;
use super::object::{self, PARAMETER, PROMISE};
use super::{autoload, control, exception, fault};
use crate::compiler::shortcut::{Shape, Term, Test};
use crate::compiler::{Computation, Intrinsic};
use crate::machine::{Native, Runtime, Signal};
use crate::value::{Heap, Kind, Symbol, Value, symbol};

/// The global that a name in the library stands for.
pub fn global_name(name: Symbol) -> Symbol {
    name.name().strip_prefix('%').map_or(name, |bare| Symbol::hidden(&bare.to_ascii_lowercase()))
}

/// The value of a name in the library, if it has one yet.
pub fn resolve(runtime: &mut Runtime, name: Symbol) -> Option<Value> {
    let global = global_name(name);
    let mut primitives = PRIMITIVES
        .iter()
        .chain([&exception::SELECT])
        .chain(autoload::primitives())
        .filter(|_| global != name);
    match primitives.find(|primitive| primitive.name() == global.name()) {
        Some(primitive) => Some(runtime.native(primitive)),
        None => runtime.builtin(global).or_else(|| runtime.global(global)),
    }
}

/// What a name held before any program ran.
pub fn builtin(runtime: &Runtime, name: &str) -> Value {
    let name = Flavour::of(runtime).symbol(name);
    runtime.builtin(name).or_else(|| runtime.global(name)).unwrap_or(Value::FALSE)
}

/// What the library defines under this name after a `%`.
pub fn hidden(runtime: &Runtime, name: &str) -> Value {
    runtime.global(Symbol::hidden(name)).unwrap_or(Value::FALSE)
}

/// `state` is true for a value, false for a thunk that gives one, and 0 for a thunk that gives a promise.
pub fn new_promise(heap: &mut Heap, state: Value, contents: Value) -> Value {
    let cell = heap.cons(state, contents);
    heap.new_object(Kind::Record, PROMISE, &[cell])
}

pub static MAKE_PROMISE: Native = Native::internal("delay", |runtime, arguments| {
    Ok(new_promise(&mut runtime.heap, arguments[0], arguments[1]))
})
.inline(&[Intrinsic::Compute(2, Computation(|heap, state, thunk| Some(new_promise(heap, state, thunk))))])
.with_shortcut(|_, _| {
    let cell = Term::New(Shape::Chain, Term::arguments(0..2));
    Some(Term::New(Shape::Object(Kind::Record, PROMISE), vec![cell]))
});

/// Takes a name and a value, and gives what the global held. Either may be unbound.
pub static SWAP_GLOBAL: Native = Native::internal("local", |runtime, arguments| {
    let Some(name) = arguments[0].as_symbol() else { return Ok(Value::VOID) };
    let old = runtime.global(name).unwrap_or(Value::UNBOUND);
    runtime.set_global(name, arguments[1]);
    Ok(old)
});

fn promise_cell(heap: &Heap, value: Value) -> Value {
    if object::is(value, PROMISE) { heap.field(value, 0) } else { Value::FALSE }
}

static PRIMITIVES: [Native; 10] = [
    // (%expected operator type value) raises the error for a value of the wrong type.
    Native::internal("expected", |runtime, arguments| {
        let [operator, expected] = [arguments[0], arguments[1]].map(|name| runtime.plain(name));
        let message = fault::wrong_type(runtime, &operator, &expected, arguments[2]);
        exception::raise_message(runtime, &message)
    }),
    Native::internal("extent", |runtime, _| Ok(control::extent(runtime))),
    Native::internal("set-extent!", |runtime, arguments| {
        runtime.set_global(symbol!(hidden "extent"), arguments[0]);
        Ok(Value::VOID)
    }),
    // The pair inside a promise, or false for anything else.
    Native::internal("promise-cell", |runtime, arguments| Ok(promise_cell(&runtime.heap, arguments[0])))
        .inline(&[Intrinsic::Compute(1, Computation(|heap, value, _| Some(promise_cell(heap, value))))])
        .with_shortcut(|_, _| {
            Some(
                Test::IsA(Term::FIRST, Kind::Record, PROMISE)
                    .choose(Term::FIRST.field(0), Term::Constant(Value::FALSE)),
            )
        }),
    Native::internal("set-promise-cell!", |runtime, arguments| {
        runtime.heap.set_field(arguments[0], 0, arguments[1]);
        Ok(Value::VOID)
    }),
    Native::internal("parameter", |runtime, fields| {
        Ok(runtime.heap.new_object(Kind::Record, PARAMETER, fields))
    }),
    // A parameter's converter, or false. Its name is the one that its error needs.
    Native::internal("parameterize", |runtime, arguments| match arguments[0] {
        parameter if object::is(parameter, PARAMETER) => Ok(runtime.heap.field(parameter, 1)),
        other => Err(Signal::expected("PARAMETER", other)),
    }),
    // Gives a parameter a value, and gives the one that it had.
    Native::internal("swap-parameter!", |runtime, arguments| {
        let old = runtime.heap.field(arguments[0], 0);
        runtime.heap.set_field(arguments[0], 0, arguments[1]);
        Ok(old)
    }),
    // Anything that was raised, as an error object.
    Native::internal("as-error", |runtime, arguments| {
        exception::error_object(arguments[0]).or_else(|_| {
            let message = exception::describe(runtime, arguments[0], exception::REPORTED_BYTES);
            Ok(exception::new_error(runtime, &message, None, None))
        })
    }),
    Native::internal("halt", |_, arguments| Err(Signal::exit(arguments[0].as_count().unwrap_or(1) as u8))),
];
