//! Numbers as decimal text, which is also how a Number becomes exact.

use std::fmt::Write;

use num_bigint::BigInt;
use num_rational::BigRational;

use crate::machine::Signal;
use crate::value::{Heap, Number, Value};

/// Whether text is digits, perhaps with a minus sign before them and a point between them.
pub fn is_decimal(text: &str) -> bool {
    let mut parts = text.strip_prefix('-').unwrap_or(text).splitn(2, '.');
    parts.all(|digits| !digits.is_empty() && digits.bytes().all(|digit| digit.is_ascii_digit()))
}

/// The Number that the text after a `$` stands for. Anything but a decimal is 0.
pub fn read_number(text: &str) -> f64 {
    text.parse().ok().filter(|_| is_decimal(text)).unwrap_or(0.0)
}

/// Adds the shortest digits that read back as the same number.
pub fn append_number(number: f64, text: &mut String) {
    const EXACT_INTEGERS: f64 = (1u64 << 53) as f64;
    if number as i64 as f64 == number && number.abs() < EXACT_INTEGERS {
        text.push_str(itoa::Buffer::new().format(number as i64));
    } else if number.is_infinite() {
        text.push_str(if number < 0.0 { "-Infinity" } else { "Infinity" });
    } else {
        let _ = write!(text, "{number}");
    }
}

/// A VNumber as it is, or the one that a Number's printed digits spell.
pub fn exact(heap: &Heap, value: Value) -> Result<Number, Signal> {
    match heap.number(value) {
        Some(Number::Real(real)) if real.is_finite() => {
            let mut digits = String::new();
            append_number(real, &mut digits);
            Ok(read_exact(&digits))
        }
        Some(Number::Real(_)) => Err(Signal::expected("a finite Number to make a VNumber of", value)),
        Some(exact) => Ok(exact),
        None => Err(Signal::expected("a Number or a VNumber", value)),
    }
}

pub fn read_exact(text: &str) -> Number {
    let (whole, fraction) =
        if is_decimal(text) { text.split_once('.').unwrap_or((text, "")) } else { ("0", "") };
    if let (Ok(small), "") = (whole.parse(), fraction) {
        return Number::Int(small);
    }
    let digits: BigInt = [whole, fraction].concat().parse().unwrap_or_default();
    BigRational::new(digits, num_traits::pow(BigInt::from(10), fraction.len())).into()
}
