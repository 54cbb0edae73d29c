//! Functions with constraints, and bundles of them.
//!
//! The environment of a constrained closure has one field: the function that it hands a call on to,
//! by a tail call, when a constraint fails. At first that is [`NO_MATCH`]. So a bundle is a chain of
//! copies of its members, and choosing among them costs no more than their tests.
//!
//! A closure hands on only as many arguments as it has parameters. Where the rest of the chain
//! could use more, an *adapter* record stands in for it, and keeps each call's arguments in a
//! *retry* record that takes the place of the rest.

use super::datum::Quotation;
use super::error;
use super::syntax::Signature;
use super::thunk;
use super::types::Type;
use crate::compiler::shortcut::Term;
use crate::compiler::{Computation, Intrinsic};
use crate::machine::{Native, Outcome, Runtime, Signal};
use crate::value::{Heap, Kind, Value};

/// Fields: a constrained closure, and the rest of the chain.
const ADAPTER: u16 = 1;
/// Fields: the rest of a chain, and the list of arguments for it.
const RETRY: u16 = 2;

pub static NO_MATCH: Native = Native::internal("Function", |runtime, arguments| {
    let name = runtime.frames().next().and_then(|frame| frame.code.name);
    let arguments = runtime.heap.new_list(arguments);
    let function = name.map_or("the function", |name| name.name());
    let message = format!("no case of {function} accepts the arguments {}", runtime.brief(arguments));
    Err(Signal::fault("No-Matching-Function", message))
})
.lazy();

/// The closure's literal, if it has one.
pub fn literal(runtime: &Runtime, function: Value) -> Option<Quotation> {
    Quotation::load(&runtime.heap, runtime.function_note(function)?)
}

fn is_constrained(runtime: &Runtime, function: Value) -> bool {
    literal(runtime, function)
        .is_some_and(|it| Signature::of(&it.syntax).is_some_and(|it| it.is_constrained()))
}

fn is_no_match(runtime: &Runtime, function: Value) -> bool {
    runtime.as_native(function).is_some_and(|native| std::ptr::eq(native, &NO_MATCH))
}

/// The functions that a call of this one may reach, in order. Only the last can lack constraints.
pub fn members(runtime: &Runtime, mut function: Value) -> Vec<Value> {
    let (heap, mut members) = (&runtime.heap, Vec::new());
    while !is_no_match(runtime, function) {
        if function.is_a(Kind::Record, ADAPTER) {
            members.push(heap.field(function, 0));
            function = heap.field(function, 1);
            continue;
        }
        members.push(function);
        if !is_constrained(runtime, function) {
            break;
        }
        function = heap.field(heap.environment(function, 0), 1);
    }
    members
}

/// A copy of a constrained closure that hands calls on to `next`.
fn relinked(heap: &mut Heap, closure: Value, next: Value) -> Value {
    let environment = heap.new_environment(heap.environment(closure, 1), &[next]);
    closure.as_code().map_or(closure, |code| Value::closure(code, environment))
}

/// How many arguments a function can use.
pub fn capacity(runtime: &Runtime, function: Value) -> usize {
    runtime.code_of(function).filter(|code| !code.has_rest).map_or(Native::MANY, |code| code.parameters)
}

fn chain(runtime: &mut Runtime, members: &[Value]) -> Value {
    runtime.charge(8 * members.len());
    let end = runtime.native(&NO_MATCH);
    members.iter().rev().fold(end, |rest, &member| {
        if !is_constrained(runtime, member) {
            member
        } else if rest == end || capacity(runtime, member) >= capacity(runtime, rest) {
            relinked(&mut runtime.heap, member, rest)
        } else {
            runtime.heap.new_object(Kind::Record, ADAPTER, &[member, rest])
        }
    })
}

/// An operand that must be a function.
pub fn function(value: Value) -> Outcome {
    if Type::of(value) == Type::Function { Ok(value) } else { Err(Signal::expected("a Function", value)) }
}

/// Takes some functions, and gives their bundle.
pub static JOIN: Native = Native::internal("Function", join).passing_errors();

pub fn join(runtime: &mut Runtime, functions: &[Value]) -> Outcome {
    let mut all = Vec::new();
    for &operand in functions {
        all.extend(members(runtime, function(operand)?));
    }
    Ok(chain(runtime, &all))
}

/// Takes what a key holds and a new function, and gives what `overload` binds the key to.
pub static OVERLOAD: Native = Native::internal("overload", |runtime, arguments| {
    let (old, new) = (arguments[0], function(arguments[1])?);
    if Type::of(old) != Type::Function {
        return Ok(new);
    }
    let (special, general): (Vec<_>, Vec<_>) =
        members(runtime, old).into_iter().partition(|&it| is_constrained(runtime, it));
    let added = members(runtime, new);
    Ok(chain(runtime, &[special, added, general].concat()))
});

/// Whether a function has an argument evaluated at the call. What is no function evaluates none.
fn wants(runtime: &Runtime, callee: Value, position: usize) -> bool {
    let callee = if callee.is_a(Kind::Record, ADAPTER) { runtime.heap.field(callee, 0) } else { callee };
    runtime.wants(callee, position).unwrap_or(false)
}

/// Takes a callee and a position.
pub static WANTS: Native = Native::internal("", |runtime, arguments| {
    Ok(wants(runtime, arguments[0], arguments[1].as_count().unwrap_or(0)).into())
})
.inline(&[Intrinsic::Wants]);

/// Takes a function and a list of arguments, evaluates the waiting ones that it wants, and calls it.
pub static DELEGATE: Native =
    Native::internal("", |runtime, arguments| delegate(runtime, arguments[0], arguments[1]));

fn delegate(runtime: &mut Runtime, callee: Value, list: Value) -> Outcome {
    static AGAIN: Native = Native::internal("", |runtime, arguments| call(runtime, arguments[0], &[]));
    let mut arguments = runtime.heap.list(list).to_vec();
    for (position, argument) in arguments.iter_mut().enumerate() {
        match thunk::forced_value(&runtime.heap, *argument) {
            Ok(value) => *argument = value,
            Err(_) if wants(runtime, callee, position) => {
                let retry = runtime.heap.new_object(Kind::Record, RETRY, &[callee, list]);
                return Err(thunk::force_then(runtime, *argument, &AGAIN, retry));
            }
            Err(_) => {}
        }
    }
    Err(Signal::call(callee, &arguments))
}

/// Calls an adapter or a retry.
pub fn call(runtime: &mut Runtime, record: Value, arguments: &[Value]) -> Outcome {
    let (first, second) = (runtime.heap.field(record, 0), runtime.heap.field(record, 1));
    if record.class() == RETRY {
        return delegate(runtime, first, second);
    }
    let saved = runtime.heap.new_list(arguments);
    let retry = runtime.heap.new_object(Kind::Record, RETRY, &[second, saved]);
    Err(Signal::call(relinked(&mut runtime.heap, first, retry), arguments))
}

/// Takes a value and the number of a type.
pub static HAS_TYPE: Native = Native::internal("", |_, arguments| Ok(has_type(arguments[0], arguments[1])))
    .inline(&[Intrinsic::Compute(2, Computation(|_, value, number| Some(has_type(value, number))))])
    .with_shortcut(|_, it| {
        let answer = || Term::for_kind_of(it[0], has_type(it[0], it[1])).given([Term::SECOND.equals(it[1])]);
        (!it[0].is(Kind::Special)).then(answer)
    });

fn has_type(value: Value, number: Value) -> Value {
    (Value::count(Type::of(value) as usize) == number).into()
}

/// Takes an argument and what its constraint gave in the place of a Boolean, and gives whether the
/// constraint holds. A type or a function is tried on the argument.
pub static CHECK_CONSTRAINT: Native = Native::internal("constrain", |runtime, arguments| {
    let (argument, constraint) = (arguments[0], arguments[1]);
    let name = runtime.as_native(constraint).map(|native| native.name().into());
    match name.or(runtime.heap.as_text(constraint)).and_then(|name| Type::named(&name)) {
        Some(wanted) => Ok((Type::of(argument) == wanted).into()),
        None if function(constraint).is_ok() => {
            Err(Signal::call_then(constraint, &[argument], &CONSTRAINT_RESULT, argument))
        }
        None => (CONSTRAINT_RESULT.run)(runtime, arguments),
    }
});

/// A test that fails with an error only refuses the argument, unless the argument is the error.
static CONSTRAINT_RESULT: Native = Native::internal("constrain", |runtime, arguments| {
    let (argument, result) = (arguments[0], arguments[1]);
    match Type::of(result) {
        Type::Boolean => Ok(result),
        Type::Error => Ok(if argument.is(Kind::Error) { argument } else { Value::FALSE }),
        _ => {
            let found = error::describe(runtime, result);
            Err(Signal::fault(
                "Invalid-Type",
                format!("a constraint is a type, a test or a function, found {found}"),
            ))
        }
    }
});
