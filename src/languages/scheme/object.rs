//! How Scheme's own types lie in the heap.
//!
//! A string is a `Text`, a vector a `Vector` of class 0 and a hash a `Table`. The unspecified value
//! is `Value::VOID`. The other types are objects with one of the classes below.

use super::bytes::{Bytevector, from_byte};
use crate::machine::{Place, Runtime};
use crate::value::{Heap, Kind, Symbol, Value, symbol};

/// A `Tuple` of the real and the imaginary part.
pub const COMPLEX: u16 = 1;
/// A `Record` whose fields only the code for ports knows.
pub const PORT: u16 = 2;
/// A `Record` of the message, the list of irritants, the fault's kind as a symbol, and advice on it.
/// The last two may be false.
pub const ERROR: u16 = 3;
/// A `Record` of any number of results but one.
pub const VALUES: u16 = 4;
/// A `Record` of a pair: whether the promise has been forced, and then its value or else its thunk.
pub const PROMISE: u16 = 5;
/// A `Record` of the present value, and the converter or false.
pub const PARAMETER: u16 = 6;
/// A `Record` of the machine's continuation and the list of extents that were entered.
pub const CONTINUATION: u16 = 7;
/// A `Record` of the closures of a `case-lambda`.
pub const CASE_LAMBDA: u16 = 8;
/// A `Record` without fields that stands for the top level in a call of `eval`.
pub const ENVIRONMENT: u16 = 9;
/// A `Record` of a record type's name and then the names of its fields.
pub const RECORD_TYPE: u16 = 10;
/// A `Record` of its type and then its fields.
pub const RECORD: u16 = 11;
/// The procedures of a record type. Each is a `Record` of the type, its own name, and the positions
/// of the fields that it works on.
pub const CONSTRUCTOR: u16 = 12;
pub const PREDICATE: u16 = 13;
pub const ACCESSOR: u16 = 14;
pub const MODIFIER: u16 = 15;
/// A `Tuple` whose fields only [`Bytevector`] knows.
pub const BYTEVECTOR: u16 = 32;

/// Whether a value is a `Record` of this class.
#[inline]
pub fn is(value: Value, class: u16) -> bool {
    value.is_a(Kind::Record, class)
}

#[inline]
pub fn is_record_procedure(value: Value) -> bool {
    value.is(Kind::Record) && (CONSTRUCTOR..=MODIFIER).contains(&value.class())
}

pub fn is_procedure(value: Value) -> bool {
    value.is(Kind::Closure)
        || value.is(Kind::Native)
        || is_record_procedure(value)
        || [PARAMETER, CONTINUATION, CASE_LAMBDA].into_iter().any(|class| is(value, class))
}

/// The name that a procedure was defined with, if it has one.
pub fn procedure_name(runtime: &Runtime, mut procedure: Value) -> Option<Symbol> {
    if is_record_procedure(procedure) {
        return runtime.heap.field(procedure, 1).as_symbol();
    } else if is(procedure, CASE_LAMBDA) {
        procedure = *runtime.heap.fields(procedure).first()?;
    }
    match runtime.as_native(procedure) {
        Some(native) => Some(runtime.language().symbol(native.name())),
        None => runtime.code_of(procedure)?.name,
    }
}

/// The name of a record's type, without any angle brackets, if the value is a record.
pub fn record_type_name(heap: &Heap, value: Value) -> Option<Symbol> {
    is(value, RECORD).then(|| heap.field(heap.field(value, 0), 0))?.as_symbol()
}

/// What a diagram calls a hash, or a value that has [`parts`] or fields.
pub fn type_name(heap: &Heap, value: Value) -> Option<&'static str> {
    match (value.kind(), value.class()) {
        (Kind::Table, _) => Some("hash"),
        (Kind::Tuple, BYTEVECTOR) => Some("bytevector"),
        (Kind::Record, ERROR) => Some("error"),
        (Kind::Record, PARAMETER) => Some("parameter"),
        (Kind::Record, PROMISE) => Some("promise"),
        (Kind::Record, VALUES) => Some("values"),
        (Kind::Record, CASE_LAMBDA) => Some("case-lambda"),
        _ => record_type_name(heap, value).map(Symbol::name),
    }
}

/// The three parameters that hold ports. Each lies in a hidden global, out of reach of redefinition.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CurrentPort {
    Input,
    Output,
    Error,
}

impl CurrentPort {
    pub const ALL: [CurrentPort; 3] = [CurrentPort::Input, CurrentPort::Output, CurrentPort::Error];

    /// The hidden global that holds the parameter. Programs know it by the same name.
    pub fn global(self) -> Symbol {
        match self {
            CurrentPort::Input => symbol!(hidden "current-input-port"),
            CurrentPort::Output => symbol!(hidden "current-output-port"),
            CurrentPort::Error => symbol!(hidden "current-error-port"),
        }
    }

    /// The port that is current now.
    #[inline]
    pub fn get(self, runtime: &Runtime) -> Value {
        runtime.global(self.global()).map_or(Value::FALSE, |parameter| runtime.heap.field(parameter, 0))
    }
}

/// What the inspector shows inside an error object, a parameter, a promise or several values.
pub fn parts(heap: &Heap, value: Value) -> Vec<(String, Place)> {
    let named = |names: &[&str]| {
        (0..).zip(names).map(|(at, name)| (name.to_string(), Place::Field(value, at))).collect()
    };
    match value.class() {
        ERROR => named(&["message", "irritants"]),
        PARAMETER => named(&["value"]),
        PROMISE => {
            let cell = heap.field(value, 0);
            let name = if heap.car(cell) == Value::TRUE { "value" } else { "delayed" };
            vec![(name.to_owned(), Place::Cdr(cell))]
        }
        VALUES | CASE_LAMBDA => {
            (0..heap.field_count(value)).map(|at| (at.to_string(), Place::Field(value, at))).collect()
        }
        _ => Vec::new(),
    }
}

/// The bytes that the inspector shows of a bytevector, from `skip` on and `take` at most.
pub fn byte_parts(heap: &Heap, bytes: Bytevector, skip: usize, take: usize) -> Vec<(String, Place)> {
    let part = |index: usize| (index.to_string(), Place::Computed(from_byte(bytes.get(heap, index))));
    (skip..bytes.length(heap)).take(take).map(part).collect()
}
