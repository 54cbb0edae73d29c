//! The built-ins that store one value in a pair or a vector.
//!
//! Lisp in Perl gives the stored value and Scheme gives none. The intrinsics differ with that, so
//! each profile has its own table.

use super::argument::{self, changeable};
use super::list::pair_at;
use crate::compiler::{Gives, Intrinsic};
use crate::languages::scheme::flavour::Flavour;
use crate::machine::{Native, Outcome, Runtime, Section};
use crate::value::{Slot, Value};

const TITLE: &str = "Changing pairs and vectors";
pub const CHANGES: Section = Section { title: TITLE, natives: &NATIVES, topics: &[] };
pub const PERL_CHANGES: Section = Section { title: TITLE, natives: &PERL_NATIVES, topics: &[] };

macro_rules! natives {
    ($gives:expr) => {
        [
            Native::new("set-car!", "(set-car! pair x)", "Stores x as the car.", 2..=2, set_car)
                .inline(&[Intrinsic::SetCar($gives)]),
            Native::new("set-cdr!", "(set-cdr! pair x)", "Stores x as the cdr.", 2..=2, set_cdr)
                .inline(&[Intrinsic::SetCdr($gives)]),
            Native::new("list-set!", "(list-set! list k x)", "Stores x as item k.", 3..=3, set_item),
            Native::new("vector-set!", "(vector-set! vector k x)", "Stores x as item k.", 3..=3, set_field)
                .inline(&[Intrinsic::VectorSet($gives)]),
        ]
    };
}

static NATIVES: [Native; 4] = natives!(Gives::Void);
static PERL_NATIVES: [Native; 4] = natives!(Gives::Stored);

fn store(runtime: &mut Runtime, slot: Slot, value: Value) -> Outcome {
    runtime.heap.set(slot, value);
    Ok(Flavour::of(runtime).gives(value))
}

fn set_car(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let pair = changeable(runtime, argument::pair(arguments[0])?)?;
    store(runtime, runtime.heap.car_slot(pair), arguments[1])
}

fn set_cdr(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let pair = changeable(runtime, argument::pair(arguments[0])?)?;
    store(runtime, runtime.heap.cdr_slot(pair), arguments[1])
}

fn set_item(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let pair = pair_at(runtime, arguments[0], arguments[1])?;
    set_car(runtime, &[pair, arguments[2]])?;
    Ok(Flavour::of(runtime).unspecified())
}

fn set_field(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let vector = changeable(runtime, argument::vector(arguments[0])?)?;
    let index = argument::index(runtime, arguments[1], runtime.heap.field_count(vector))?;
    store(runtime, runtime.heap.field_slot(vector, index), arguments[2])
}
