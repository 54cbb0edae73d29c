//! Record types and their procedures.
//!
//! Those procedures are data, not code, so a call opens no frame and an error points at the call.

use super::flavour::Flavour;
use super::object::{self, ACCESSOR, CONSTRUCTOR, MODIFIER, PREDICATE, RECORD, RECORD_TYPE};
use super::{exception, fault};
use crate::compiler::shortcut::{Function, Shape, Term, Test, Word};
use crate::compiler::{Computation, Gathering, Intrinsic};
use crate::machine::{Fault, Native, Outcome, Place, Runtime, Signal, ValueFlow};
use crate::value::{Heap, Kind, Value};

/// The fields of a record's procedure. After the positions, a modifier has the result that it gives.
const TYPE: usize = 0;
const NAME: usize = 1;
const POSITIONS: usize = 2;

/// Takes the type's name and those of its fields.
pub static MAKE_TYPE: Native = Native::internal("define-record-type", |runtime, arguments| {
    Ok(runtime.heap.new_object(Kind::Record, RECORD_TYPE, arguments))
});

/// Takes the procedure's class, its type, its name and its positions.
pub static MAKE_PROCEDURE: Native = Native::internal("define-record-type", |runtime, arguments| {
    let (class, mut fields) =
        (arguments[0].as_count().map_or(PREDICATE, |class| class as u16), arguments[1..].to_vec());
    fields.extend((class == MODIFIER).then(|| Flavour::of(runtime).unspecified()));
    Ok(runtime.heap.new_object(Kind::Record, class, &fields))
});

/// Calls its first argument, which is likely to be a record's procedure, on the others.
pub static OPERATE: Native = Native::internal("", |_, call| Err(Signal::call(call[0], &call[1..])))
    .inline(&[
        Intrinsic::Compute(2, Computation(|heap, procedure, value| operate(heap, procedure, &[value]))),
        Intrinsic::Gather(Gathering(|heap, call| operate(heap, call[0], &call[1..]))),
    ])
    .with_shortcut(shortcut);

/// The type that a value works on, if it is a record's procedure.
pub fn type_of(heap: &Heap, procedure: Value) -> Option<Value> {
    object::is_record_procedure(procedure).then(|| heap.field(procedure, TYPE))
}

/// How many arguments a record's procedure takes.
#[inline]
pub fn arity(heap: &Heap, procedure: Value) -> usize {
    match procedure.class() {
        CONSTRUCTOR => heap.field_count(procedure) - POSITIONS,
        MODIFIER => 2,
        _ => 1,
    }
}

/// The result, if this is a record's procedure and the arguments suit it.
#[inline(always)]
fn operate(heap: &mut Heap, procedure: Value, arguments: &[Value]) -> Option<Value> {
    let fits =
        |value: Value| object::is(value, RECORD) && heap.field(value, 0) == heap.field(procedure, TYPE);
    match (procedure.is(Kind::Record).then(|| procedure.class())?, arguments) {
        (ACCESSOR, &[record]) if fits(record) => Some(heap.field(record, position(heap, procedure, 0))),
        (PREDICATE, &[value]) => Some(fits(value).into()),
        (MODIFIER, &[record, value]) if fits(record) => {
            heap.set_field(record, position(heap, procedure, 0), value);
            Some(heap.field(procedure, POSITIONS + 1))
        }
        (CONSTRUCTOR, _) if arguments.len() == arity(heap, procedure) => {
            Some(construct(heap, procedure, arguments))
        }
        _ => None,
    }
}

/// [`operate`] for a procedure that works on the same positions as the one in a call.
pub fn shortcut(heap: &Heap, call: &[Value]) -> Option<Term> {
    let procedure =
        Some(call[0]).filter(|&it| object::is_record_procedure(it) && arity(heap, it) + 1 == call.len())?;
    let mut tests = vec![Test::IsA(Term::FIRST, Kind::Record, procedure.class())];
    let fits = Test::All(vec![
        Test::IsA(Term::SECOND, Kind::Record, RECORD),
        Test::Same(Term::SECOND.field(0), Term::FIRST.field(TYPE)),
    ]);
    let has_position =
        |index: usize| Term::FIRST.field(POSITIONS + index).equals(heap.field(procedure, POSITIONS + index));
    let field = || Word::Field(Term::SECOND, position(heap, procedure, 0));
    let term = match procedure.class() {
        PREDICATE => fits.answer(),
        ACCESSOR => field().read().given([has_position(0), fits]),
        MODIFIER => {
            field().write(Term::THIRD, Term::FIRST.field(POSITIONS + 1)).given([has_position(0), fits])
        }
        _ => {
            let mut fields =
                vec![Term::Constant(Value::FALSE); heap.field_count(heap.field(procedure, TYPE))];
            let has_size =
                |object: Term, size: usize| Test::Same(object.apply(Function::FieldCount), Term::count(size));
            tests.push(has_size(Term::FIRST, heap.field_count(procedure)));
            tests.push(has_size(Term::FIRST.field(TYPE), fields.len()));
            fields[0] = Term::FIRST.field(TYPE);
            for index in 0..call.len() - 1 {
                tests.push(has_position(index));
                fields[position(heap, procedure, index)] = Term::Argument(1 + index);
            }
            Term::New(Shape::Object(Kind::Record, RECORD), fields)
        }
    };
    Some(term.given(tests))
}

#[inline]
fn position(heap: &Heap, procedure: Value, index: usize) -> usize {
    heap.field(procedure, POSITIONS + index).as_count().unwrap_or(0)
}

fn construct(heap: &mut Heap, constructor: Value, arguments: &[Value]) -> Value {
    let record_type = heap.field(constructor, TYPE);
    let record =
        heap.new_filled(Kind::Record, heap.field_count(record_type), Value::FALSE).with_class(RECORD);
    heap.set_field(record, 0, record_type);
    for (index, &argument) in arguments.iter().enumerate() {
        heap.set_field(record, position(heap, constructor, index), argument);
    }
    record
}

pub fn call(runtime: &mut Runtime, procedure: Value, arguments: &[Value]) -> Outcome {
    match operate(&mut runtime.heap, procedure, arguments) {
        Some(result) => Ok(result),
        None if arguments.len() == arity(&runtime.heap, procedure) => {
            wrong_record(runtime, procedure, arguments[0])
        }
        None => Err(Fault::Arity { callee: procedure, found: arguments.len() }.into()),
    }
}

/// How the result of a record's procedure comes from its arguments.
pub fn flow(procedure: Value) -> ValueFlow {
    match procedure.class() {
        ACCESSOR => ValueFlow::Reads(|heap, call| {
            let index = position(heap, call[0], 0);
            let record = call.get(1).copied().filter(|&record| object::is(record, RECORD))?;
            (index < heap.field_count(record)).then(|| heap.field_slot(record, index))
        }),
        _ => ValueFlow::Computes,
    }
}

#[cold]
fn wrong_record(runtime: &mut Runtime, procedure: Value, found: Value) -> Outcome {
    let name = |object: Value, index: usize| runtime.plain(runtime.heap.field(object, index));
    let expected = name(runtime.heap.field(procedure, TYPE), 0);
    let message = fault::wrong_type(runtime, &name(procedure, NAME), &expected, found);
    exception::raise_message(runtime, &message)
}

/// A record's fields by their names, if the value is one.
pub fn fields(heap: &Heap, value: Value) -> Option<impl Iterator<Item = (String, Place)>> {
    let names = heap.fields(object::is(value, RECORD).then(|| heap.field(value, 0))?);
    let names = names.iter().enumerate().skip(1);
    Some(
        names.filter_map(move |(index, name)| {
            Some((name.as_symbol()?.to_string(), Place::Field(value, index)))
        }),
    )
}
