//! Calls of the functions that an embedding Rust program has registered.
//!
//! A native is a name for a handle, which is a whole Number. Calling that Number asks the host.

use super::name_of;
use crate::languages::amiant::error_code::ErrorCode;
use crate::languages::amiant::value::{Mark, Type, is_container, items, new_list, whole};
use crate::machine::{Answer, Datum, Machine, Native, Outcome, Request, Signal};
use crate::value::{Heap, Symbol, Value, symbol};

/// How deep the lists that go to a native may nest. Deeper ones, and cycles, go by their printed form.
const MAX_DEPTH: usize = 64;

/// The handle that a name is bound to.
pub fn handle(machine: &Machine, name: &str) -> Option<Value> {
    machine.heap.table_get(machine.global(symbol!(hidden "natives"))?, Symbol::existing(name)?.into())
}

pub fn forget_all(machine: &mut Machine) {
    machine.set_global(symbol!(hidden "natives"), Value::UNBOUND);
}

/// Takes a name and a handle.
pub static BIND: Native = Native::internal("native", |machine, arguments| {
    whole(&machine.heap, arguments[1])?;
    let name = name_of(arguments[0]);
    if handle(machine, name.name()).is_some() && !super::task::is_reloading(machine) {
        return Err(ErrorCode::NativeExists.raise(format!("{name} is a native already")));
    }
    bind(machine, name, arguments[1]);
    Ok(Value::NULL)
});

pub fn bind(machine: &mut Machine, name: Symbol, handle: Value) {
    let table = machine.global(symbol!(hidden "natives")).unwrap_or_else(|| machine.heap.new_table());
    machine.set_global(symbol!(hidden "natives"), table);
    machine.heap.table_set(table, name.into(), handle);
}

/// Calls the function with a handle. A result that is neither null nor a list comes in a List of its own.
pub fn call(machine: &mut Machine, handle: f64, arguments: &[Value]) -> Outcome {
    let arguments = arguments.iter().map(|&value| to_datum(machine, value, &mut Vec::new(), &mut 0));
    let request = Request::Call { handle: handle as i64, arguments: arguments.collect::<Result<_, _>>()? };
    Ok(match machine.ask(&request)? {
        Answer::Datum(Datum::Null) => Value::NULL,
        Answer::Datum(list @ Datum::List(_)) => from_datum(&mut machine.heap, &list),
        Answer::Datum(other) => from_datum(&mut machine.heap, &Datum::List(vec![other])),
        _ => Value::NULL,
    })
}

/// `around` holds the lists that the value is in, and `count` how many values have been converted.
pub fn to_datum(
    machine: &Machine,
    value: Value,
    around: &mut Vec<Value>,
    count: &mut usize,
) -> Result<Datum, Signal> {
    let heap = &machine.heap;
    // Lists that share their parts can stand for far more values than the heap holds.
    *count += 1;
    if *count > machine.settings().max_memory / size_of::<Datum>() / 4 {
        return Err(ErrorCode::Internal.raise("this List has too many parts to be passed on"));
    }
    Ok(match Type::of(value) {
        Type::Null => Datum::Null,
        Type::Boolean => Datum::Boolean(value == Value::TRUE),
        Type::Number => Datum::Real(heap.real(value).unwrap_or(f64::NAN)),
        Type::VNumber if let Some(integer) = value.as_int() => Datum::Integer(integer),
        Type::String => Datum::Text(heap.text(value).into_owned()),
        Type::List if around.len() < MAX_DEPTH && !around.contains(&value) => {
            around.push(value);
            let parts = items(heap, value).iter().map(|&item| to_datum(machine, item, around, count));
            let parts = parts.collect::<Result<_, _>>()?;
            around.pop();
            Datum::List(parts)
        }
        _ => Datum::Other(machine.written(value)),
    })
}

fn from_datum(heap: &mut Heap, datum: &Datum) -> Value {
    match datum {
        Datum::Null => Value::NULL,
        Datum::Boolean(truth) => Value::boolean(*truth),
        Datum::Integer(integer) => heap.new_real(*integer as f64),
        Datum::Real(real) => heap.new_real(*real),
        Datum::Text(text) | Datum::Other(text) => heap.new_text(text),
        Datum::List(parts) => {
            let parts: Vec<_> = parts.iter().map(|part| from_datum(heap, part)).collect();
            let list = new_list(heap, &parts);
            if parts.into_iter().any(is_container) {
                Mark::flag(heap, list);
            }
            list
        }
    }
}
