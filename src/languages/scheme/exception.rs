//! Raising and handling exceptions.
//!
//! The handlers are *markers* on the machine's stack, so continuations carry them along and a task
//! that fails leaves none behind. A marker's state is one of three things:
//!
//! - the procedure of a `with-exception-handler`;
//! - a pair of a `guard`'s selector and its extent;
//! - a *mask*, while a handler runs: a vector of the number of markers below it that are to be passed
//!   over, what was raised, and whether the handler may return.
//!
//! Nothing is unwound until a clause has been chosen. So an exception that nobody wants ends the
//! program where it was raised, and the debugger finds the frames alive.

use super::control::{self, procedure};
use super::object::{self, ERROR};
use super::{fault, library};
use crate::machine::Style::{Plain, Written};
use crate::machine::{Native, Outcome, Runtime, Section, Signal, Waiting};
use crate::source::Diagnostic;
use crate::value::{Kind, Symbol, Value, symbol};

/// The fields of an error object.
const MESSAGE: usize = 0;
const IRRITANTS: usize = 1;
const KIND: usize = 2;
const ADVICE: usize = 3;

pub const EXCEPTIONS: Section = Section { title: "Exceptions", natives: &NATIVES, topics: &[] };

static NATIVES: [Native; 9] = [
    Native::new(
        "error",
        "(error message irritant ...)",
        "Raises a new error object.",
        1..=Native::MANY,
        |runtime, arguments| {
            let irritants = runtime.heap.new_chain(&arguments[1..], Value::NULL);
            let error = runtime.heap.new_object(
                Kind::Record,
                ERROR,
                &[arguments[0], irritants, Value::FALSE, Value::FALSE],
            );
            raise(runtime, error)
        },
    ),
    Native::new(
        "raise",
        "(raise object)",
        "Passes the object to the current handler, which must not return.",
        1..=1,
        |runtime, arguments| raise(runtime, arguments[0]),
    ),
    Native::new(
        "raise-continuable",
        "(raise-continuable object)",
        "Passes the object to the current handler, and gives its result.",
        1..=1,
        |runtime, arguments| Raising { object: arguments[0], may_return: true, passed: 0 }.go_on(runtime),
    ),
    Native::new(
        "with-exception-handler",
        "(with-exception-handler handler thunk)",
        "Calls the thunk with the handler as the current one.",
        2..=2,
        |_, arguments| {
            Err(Signal::call_then(procedure(arguments[1])?, &[], &MARKER, procedure(arguments[0])?))
        },
    ),
    Native::new(
        "error-object?",
        "(error-object? object)",
        "Whether it is an error object.",
        1..=1,
        |_, arguments| Ok(object::is(arguments[0], ERROR).into()),
    ),
    Native::new(
        "error-object-message",
        "(error-object-message error)",
        "An error's message.",
        1..=1,
        |runtime, arguments| Ok(runtime.heap.field(error_object(arguments[0])?, MESSAGE)),
    ),
    Native::new(
        "error-object-irritants",
        "(error-object-irritants error)",
        "The list of an error's irritants.",
        1..=1,
        |runtime, arguments| Ok(runtime.heap.field(error_object(arguments[0])?, IRRITANTS)),
    ),
    Native::new(
        "file-error?",
        "(file-error? object)",
        "Whether it is an error from using a file.",
        1..=1,
        |runtime, arguments| Ok(is_of_kind(runtime, arguments[0], symbol!("file"))),
    ),
    Native::new(
        "read-error?",
        "(read-error? object)",
        "Whether it is an error from reading data.",
        1..=1,
        |runtime, arguments| Ok(is_of_kind(runtime, arguments[0], symbol!("read"))),
    ),
];

pub fn error_object(value: Value) -> Outcome {
    if object::is(value, ERROR) { Ok(value) } else { Err(Signal::expected("ERROR", value)) }
}

fn is_of_kind(runtime: &Runtime, value: Value, kind: Symbol) -> Value {
    (object::is(value, ERROR) && runtime.heap.field(value, KIND) == kind.into()).into()
}

pub fn new_error(runtime: &mut Runtime, message: &str, kind: Option<&str>, advice: Option<&str>) -> Value {
    let message = runtime.heap.new_text(message);
    let kind = kind.map_or(Value::FALSE, |kind| Symbol::new(kind).into());
    let advice = advice.map_or(Value::FALSE, |advice| runtime.heap.new_text(advice));
    runtime.heap.new_object(Kind::Record, ERROR, &[message, Value::NULL, kind, advice])
}

/// What is said of a raised object, with each of its parts cut after about `limit` bytes.
pub fn describe(runtime: &Runtime, raised: Value, limit: usize) -> String {
    let print = |value, style| runtime.language().print(runtime, value, style, limit);
    if !object::is(raised, ERROR) {
        return format!("uncaught {}", print(raised, Written));
    }
    let mut text = print(runtime.heap.field(raised, MESSAGE), Plain);
    let (irritants, _) =
        runtime.heap.chain(runtime.heap.field(raised, IRRITANTS)).unwrap_or((Vec::new(), raised));
    for irritant in irritants {
        if text.len() / 2 > limit {
            return text + " …";
        }
        text = text + " " + &print(irritant, Written);
    }
    text
}

/// What the debugger says of a raised object that a handler gets.
fn describe_caught(runtime: &Runtime, raised: Value) -> String {
    const BYTES: usize = 200;
    if object::is(raised, ERROR) {
        describe(runtime, raised, BYTES)
    } else {
        format!("raised {}", runtime.brief(raised))
    }
}

/// How much of each value the report of an uncaught exception shows.
pub const REPORTED_BYTES: usize = 2000;

pub fn raise(runtime: &mut Runtime, object: Value) -> Outcome {
    Raising { object, may_return: false, passed: 0 }.go_on(runtime)
}

pub fn raise_message(runtime: &mut Runtime, message: &str) -> Outcome {
    let error = new_error(runtime, message, None, None);
    raise(runtime, error)
}

/// Looking for a near name is slow, so the advice is just the name until it has to be shown.
pub fn raise_unbound(runtime: &mut Runtime, name: Symbol) -> Outcome {
    let error = new_error(runtime, &fault::unbound(super::namespace::unqualified(name)), None, None);
    runtime.heap.set_field(error, ADVICE, name.into());
    raise(runtime, error)
}

pub fn has_handler(runtime: &Runtime) -> bool {
    next_handler(runtime, 0).is_some()
}

/// The first handler that is neither masked nor among the first `passed` markers, and the number of
/// markers up to and including its own.
fn next_handler(runtime: &Runtime, mut passed: usize) -> Option<(Waiting, usize)> {
    for (marker, number) in runtime.waiting(&MARKER).zip(1..) {
        if number > passed {
            let Some(mask) = Raising::of(runtime, marker.state) else { return Some((marker, number)) };
            passed = number + mask.passed;
        }
    }
    None
}

/// An object on its way through the handlers.
#[derive(Clone, Copy)]
struct Raising {
    object: Value,
    may_return: bool,
    /// How many markers it has been through.
    passed: usize,
}

impl Raising {
    fn of(runtime: &Runtime, mask: Value) -> Option<Raising> {
        let fields = mask.is(Kind::Vector).then(|| runtime.heap.fields(mask))?;
        Some(Raising {
            passed: fields[0].as_count()?,
            object: fields[1],
            may_return: fields[2].as_boolean()?,
        })
    }

    fn mask(self, runtime: &mut Runtime) -> Value {
        runtime.heap.new_object(
            Kind::Vector,
            0,
            &[Value::count(self.passed), self.object, self.may_return.into()],
        )
    }

    fn go_on(self, runtime: &mut Runtime) -> Outcome {
        let Some((marker, passed)) = next_handler(runtime, self.passed) else {
            return Err(self.fail(runtime));
        };
        if !self.may_return {
            runtime.note_caught_error(|runtime| describe_caught(runtime, self.object));
        }
        runtime.charge((runtime.depth() - marker.depth()) / 4);
        let mask = Raising { passed, ..self }.mask(runtime);
        Err(match runtime.heap.pair(marker.state) {
            None => Signal::call_then(marker.state, &[self.object], &MARKER, mask),
            Some((selector, extent)) if extent == control::extent(runtime) => {
                let select = runtime.native(&SELECT);
                Signal::call_then(select, &[selector, mask], &SELECTED, mask)
            }
            Some((selector, extent)) => {
                let select = library::hidden(runtime, "select-in");
                Signal::call_then(select, &[extent, selector, mask], &SELECTED, mask)
            }
        })
    }

    fn fail(self, runtime: &Runtime) -> Signal {
        let advice = object::is(self.object, ERROR).then(|| runtime.heap.field(self.object, ADVICE));
        let help = advice.and_then(|advice| match advice.as_symbol() {
            Some(unbound) => fault::advice_on(runtime, unbound, runtime.global_names()),
            None => runtime.heap.as_text(advice).map(String::from),
        });
        runtime
            .failure_with(Diagnostic {
                help,
                ..Diagnostic::error(describe(runtime, self.object, REPORTED_BYTES))
            })
            .into()
    }
}

static MARKER: Native =
    Native::internal("raise", |runtime, arguments| match Raising::of(runtime, arguments[0]) {
        Some(raising) if !raising.may_return => {
            let about = describe(runtime, raising.object, REPORTED_BYTES);
            let message = format!(
                "handler returned from a raise that cannot go on: {}",
                about.trim_start_matches("uncaught ")
            );
            let advice = "leave the handler through a continuation, or use guard or raise-continuable";
            Raising { object: new_error(runtime, &message, None, Some(advice)), ..raising }.go_on(runtime)
        }
        _ => Ok(arguments[1]),
    });

/// Takes a selector and a thunk for the body.
pub static GUARD: Native = Native::internal("guard", |runtime, arguments| {
    let state = runtime.heap.cons(arguments[0], control::extent(runtime));
    Err(Signal::call_then(arguments[1], &[], &MARKER, state))
});

/// Calls a selector under a mask.
pub static SELECT: Native = Native::internal("select", |runtime, arguments| {
    let Some(raising) = Raising::of(runtime, arguments[1]) else { return Ok(Value::FALSE) };
    let mask = Raising { may_return: true, ..raising }.mask(runtime);
    Err(Signal::call_then(arguments[0], &[raising.object], &MARKER, mask))
});

/// Runs the clause that a selector chose in the place of its `guard`, or else tries the next handler.
static SELECTED: Native = Native::internal("raise", |runtime, arguments| {
    let Some(raising) = Raising::of(runtime, arguments[0]) else { return Ok(Value::VOID) };
    let guard = runtime.waiting(&MARKER).nth(raising.passed - 1);
    match guard.filter(|_| arguments[1] != Value::FALSE) {
        Some(guard) => Err(Signal::unwind(guard, arguments[1], &[])),
        None => raising.go_on(runtime),
    }
});
