//! Exact integers as rows of bits, in two's complement. The libraries build SRFI 151 on these.

use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive, Zero};

use super::operand::{allow_size, give, wrong_number};
use crate::compiler::shortcut::{Operator, Term};
use crate::compiler::{Computation, Intrinsic};
use crate::machine::{Native, Outcome, Runtime, Signal, ValueFlow};
use crate::value::{Number, Value};

/// Declares a built-in that combines two integers with an operator.
macro_rules! bitwise {
    ($name:literal, $operator:tt, $shortcut:ident) => {
        Native::internal($name, |runtime, arguments| {
            let result = match arguments[0].as_int().zip(arguments[1].as_int()) {
                Some((left, right)) => Number::Int(left $operator right),
                None => (big(runtime, arguments[0])? $operator big(runtime, arguments[1])?).into(),
            };
            give(runtime, result)
        })
        .with_flow(ValueFlow::Computes)
        .inline(&[Intrinsic::Compute(2, Computation(|_, left, right| Value::try_int(left.as_int()? $operator right.as_int()?)))])
        .with_shortcut(|_, _| Some(Term::FIRST.with(Operator::$shortcut, Term::SECOND)))
    };
}

pub static BITWISE: [Native; 4] = [
    bitwise!("bitwise-and", &, And),
    bitwise!("bitwise-ior", |, Or),
    bitwise!("bitwise-xor", ^, Xor),
    Native::internal("arithmetic-shift", shift)
        .with_flow(ValueFlow::Computes)
        .inline(&[Intrinsic::Compute(2, Computation(|_, number, count| shift_in_word(number, count)))]),
];

fn big(runtime: &Runtime, value: Value) -> Result<BigInt, Signal> {
    match runtime.heap.number(super::exact_if_whole(runtime, value)) {
        Some(Number::Int(small)) => Ok(small.into()),
        Some(Number::Big(big)) => Ok(BigInt::clone(&big)),
        _ => Err(wrong_number("EXACT-INTEGER", value)),
    }
}

fn shift_in_word(number: Value, count: Value) -> Option<Value> {
    let (number, count) = (number.as_int()?, count.as_int().filter(|count| count.abs() < 63)?);
    Value::try_int(if count < 0 { number >> -count } else { number.checked_mul(1 << count)? })
}

/// Shifts to the left, or for a negative count to the right.
fn shift(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let (number, count) = (big(runtime, arguments[0])?, big(runtime, arguments[1])?);
    let places = count.abs().to_u32().unwrap_or(u32::MAX);
    if count.is_negative() || number.is_zero() {
        return give(runtime, Number::from(number >> places));
    }
    allow_size(runtime, (number.bits() / 8) as usize + places as usize / 8)?;
    give(runtime, Number::from(number << places))
}
