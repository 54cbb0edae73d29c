//! Takes numbers out of a built-in's arguments and puts results into the heap, paying for large ones.

use super::Complex;
use super::complex::{exact, is_number};
use crate::languages::scheme::flavour::Flavour;
use crate::machine::{Outcome, Runtime, Signal};
use crate::value::{Number, Value};

/// One product of numbers beyond this size would hold up the machine for many seconds.
const MAX_BYTES: usize = 8 << 20;

#[inline]
pub(super) fn number(runtime: &Runtime, value: Value) -> Result<Complex, Signal> {
    Complex::of(&runtime.heap, value).ok_or_else(|| Signal::expected("NUMBER", value))
}

#[inline]
pub(super) fn real(runtime: &Runtime, value: Value) -> Result<Number, Signal> {
    runtime.heap.number(value).ok_or_else(|| wrong_number("REAL", value))
}

/// The exact value of a finite real number.
pub(super) fn rational(runtime: &Runtime, value: Value) -> Result<Number, Signal> {
    runtime.heap.number(value).as_ref().and_then(exact).ok_or_else(|| wrong_number("RATIONAL", value))
}

/// The exact value of an integer, which may be given as a double.
pub(super) fn integer(runtime: &Runtime, value: Value) -> Result<Number, Signal> {
    let whole = runtime.heap.number(value).as_ref().and_then(exact);
    whole.filter(|it| !matches!(it, Number::Ratio(_))).ok_or_else(|| wrong_number("INTEGER", value))
}

/// The integer that a whole real stands for in Lisp in Perl, since Perl has one kind of number.
/// Any other value stays as it is.
#[inline]
pub fn exact_if_whole(runtime: &Runtime, value: Value) -> Value {
    /// From here on, a double no longer tells one integer from the next.
    const MAX_WHOLE: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;
    if !value.is_real() || !Flavour::of(runtime).is_perl() {
        return value;
    }
    let whole = runtime.heap.real(value).filter(|real| real.fract() == 0.0 && real.abs() <= MAX_WHOLE);
    whole.and_then(|real| Value::try_int(real as i64)).unwrap_or(value)
}

/// The fault for a value that is not the `kind` of number that is needed, or no number at all.
pub fn wrong_number(kind: &'static str, found: Value) -> Signal {
    Signal::expected(if is_number(found) { kind } else { "NUMBER" }, found)
}

pub(super) fn division_by_zero() -> Signal {
    Signal::fault("arithmetic", "division by zero")
}

#[inline]
pub(super) fn give(runtime: &mut Runtime, result: impl Into<Complex>) -> Outcome {
    let result = result.into();
    runtime.charge(result.bytes() / 32);
    Ok(result.into_value(&mut runtime.heap))
}

/// Pays for a product or a quotient of numbers with these sizes in bytes.
#[inline]
pub(super) fn pay_for_product(runtime: &mut Runtime, left: usize, right: usize) {
    runtime.charge(left.max(right) / 32 * left.min(right).isqrt());
}

/// Pays for finding the common divisor of numbers with these sizes, or refuses it as too long.
#[inline]
pub(super) fn pay_for_reducing(runtime: &mut Runtime, left: usize, right: usize) -> Result<(), Signal> {
    let Some(cost) = Number::cancelling_cost(left, right) else {
        let limit = Number::MAX_CANCELLED_BYTES >> 10;
        let message =
            format!("the numbers are too large: the memory limit for cancelling is {limit} KiB each");
        return Err(Signal::fault("arithmetic", message));
    };
    runtime.charge(cost);
    Ok(())
}

/// Refuses a result of this many bytes, if it is too large, before it is worked out.
#[inline]
pub(super) fn allow_size(runtime: &mut Runtime, bytes: usize) -> Result<(), Signal> {
    runtime.reserve(bytes, 1)?;
    if bytes > MAX_BYTES {
        let limit = MAX_BYTES >> 20;
        let message = format!("the result is too large: the memory limit of an exact number is {limit} MiB");
        return Err(Signal::fault("arithmetic", message));
    }
    Ok(())
}
