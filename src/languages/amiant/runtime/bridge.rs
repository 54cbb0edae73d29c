//! Calls of the functions that an embedding Rust program has registered.
//!
//! A native is a name for a handle, which is a whole Number. Calling that Number asks the host.

use super::name_of;
use crate::languages::amiant::error_code::ErrorCode;
use crate::languages::amiant::value::{Mark, Type, is_container, items, new_list, whole};
use crate::machine::{Answer, Datum, Native, Outcome, Request, Runtime, Signal};
use crate::value::{Heap, Symbol, Value, symbol};

/// How deep the lists that go to a native may nest. Deeper ones, and cycles, go by their printed form.
const MAX_DEPTH: usize = 64;

/// The handle that a name is bound to.
pub fn handle(runtime: &Runtime, name: &str) -> Option<Value> {
    runtime.heap.table_get(runtime.global(symbol!(hidden "natives"))?, Symbol::existing(name)?.into())
}

pub fn forget_all(runtime: &mut Runtime) {
    runtime.set_global(symbol!(hidden "natives"), Value::UNBOUND);
}

/// Takes a name and a handle.
pub static BIND: Native = Native::internal("native", |runtime, arguments| {
    whole(&runtime.heap, arguments[1])?;
    let name = name_of(arguments[0]);
    if handle(runtime, name.name()).is_some() && !super::task::is_reloading(runtime) {
        return Err(ErrorCode::NativeExists.raise(format!("{name} is a native already")));
    }
    bind(runtime, name, arguments[1]);
    Ok(Value::NULL)
});

pub fn bind(runtime: &mut Runtime, name: Symbol, handle: Value) {
    let table = runtime.global(symbol!(hidden "natives")).unwrap_or_else(|| runtime.heap.new_table());
    runtime.set_global(symbol!(hidden "natives"), table);
    runtime.heap.table_set(table, name.into(), handle);
}

/// Calls the function with a handle. A result that is neither null nor a list comes in a List of its own.
pub fn call(runtime: &mut Runtime, handle: f64, arguments: &[Value]) -> Outcome {
    let arguments = arguments.iter().map(|&value| to_datum(runtime, value, &mut Vec::new(), &mut 0));
    let request = Request::Call { handle: handle as i64, arguments: arguments.collect::<Result<_, _>>()? };
    Ok(match runtime.ask(&request)? {
        Answer::Datum(Datum::Null) => Value::NULL,
        Answer::Datum(list @ Datum::List(_)) => from_datum(&mut runtime.heap, &list),
        Answer::Datum(other) => from_datum(&mut runtime.heap, &Datum::List(vec![other])),
        _ => Value::NULL,
    })
}

/// `around` holds the lists that the value is in, and `count` how many values have been converted.
pub fn to_datum(
    runtime: &Runtime,
    value: Value,
    around: &mut Vec<Value>,
    count: &mut usize,
) -> Result<Datum, Signal> {
    let heap = &runtime.heap;
    // Lists that share their parts can stand for far more values than the heap holds.
    *count += 1;
    if *count > runtime.settings().max_memory / size_of::<Datum>() / 4 {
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
            let parts = items(heap, value).iter().map(|&item| to_datum(runtime, item, around, count));
            let parts = parts.collect::<Result<_, _>>()?;
            around.pop();
            Datum::List(parts)
        }
        _ => Datum::Other(runtime.written(value)),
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
