//! Exact arithmetic within STP's bounds.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::ToPrimitive;

use crate::machine::{Outcome, Runtime, Signal};
use crate::value::{Number, Value};

#[derive(Clone, Copy)]
pub enum Operation {
    Add,
    Subtract,
    Multiply,
    Divide,
}

/// Whether a number lies between -2^63 and 2^63-1.
pub fn is_in_range(number: &Number) -> bool {
    match number {
        Number::Int(_) => true,
        Number::Ratio(ratio) if ratio.numer().bits() < ratio.denom().bits() + 62 => true,
        Number::Ratio(ratio) => {
            [ratio.floor(), ratio.ceil()].iter().all(|end| end.to_integer().to_i64().is_some())
        }
        Number::Big(_) | Number::Real(_) => false,
    }
}

/// An operand that must be a number.
#[inline]
pub fn rational(runtime: &Runtime, value: Value) -> Result<Number, Signal> {
    runtime.heap.number(value).ok_or_else(|| Signal::expected("a Rational", value))
}

/// An operand that must be a whole number.
#[inline]
pub fn integer(runtime: &Runtime, value: Value) -> Result<i64, Signal> {
    match runtime.heap.number(value) {
        Some(Number::Int(int)) => Ok(int),
        _ => Err(Signal::expected("an integer", value)),
    }
}

pub fn overflow() -> Signal {
    Signal::fault("Overflow", "the result is outside the range of numbers, -2^63 to 2^63-1")
}

pub fn too_long() -> Signal {
    let limit = Number::MAX_CANCELLED_BYTES >> 10;
    Signal::fault("Overflow", format!("the terms of a fraction are past the memory limit of {limit} KiB"))
}

/// A result as a value, if it is within the bounds.
pub fn bounded(runtime: &mut Runtime, number: Number) -> Outcome {
    if is_in_range(&number) { Ok(runtime.heap.new_number(number)) } else { Err(overflow()) }
}

impl Operation {
    pub fn apply(self, runtime: &mut Runtime, left: &Number, right: &Number) -> Result<Number, Signal> {
        runtime.charge(Number::cancelling_cost(left.bytes(), right.bytes()).ok_or_else(too_long)?);
        let result = match self {
            Operation::Add => left.add(right),
            Operation::Subtract => left.subtract(right),
            Operation::Multiply => left.multiply(right),
            Operation::Divide => left.divide(right).ok_or_else(|| division_by_zero(left))?,
        };
        if is_in_range(&result) { Ok(result) } else { Err(overflow()) }
    }
}

pub fn division_by_zero(dividend: &Number) -> Signal {
    let dividend = if dividend.bytes() <= 32 { dividend.to_string() } else { "a number".to_owned() };
    Signal::fault("Division-By-Zero", format!("cannot divide {dividend} by 0"))
}

pub fn compare(left: &Number, right: &Number) -> Ordering {
    left.compare(right).unwrap_or(Ordering::Equal)
}

/// A number in decimal: exactly if its digits end, and else rounded to so many places.
pub fn decimal_text(runtime: &mut Runtime, number: &Number, rounded_places: usize) -> String {
    runtime.charge(number.bytes().pow(2));
    let Number::Ratio(ratio) = number else { return number.to_string() };
    // The digits end if the denominator divides a power of ten, and then it divides this one.
    let places = ratio.denom().bits() as usize;
    let ends = num_traits::pow(BigInt::from(10), places).is_multiple_of(ratio.denom());
    number.to_decimal(if ends { places } else { rounded_places }).unwrap_or_default()
}
