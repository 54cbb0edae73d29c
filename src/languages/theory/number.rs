//! Integers, rationals and reals. A rational stays one even when it is whole.

use std::cmp::Ordering;
use std::fmt::Write;

use num_bigint::BigInt;
use num_rational::BigRational;

use super::fraction::{Fraction, RATIONAL, is_rational};
use crate::value::{Heap, Kind, Number, Value};

/// A number outside the heap.
#[derive(Clone, Debug)]
pub struct Numeric {
    pub number: Number,
    /// True of every fraction, and of no real.
    pub is_rational: bool,
}

impl From<Number> for Numeric {
    fn from(number: Number) -> Numeric {
        Numeric { is_rational: matches!(number, Number::Ratio(_)), number }
    }
}

impl Numeric {
    /// The result of a division, or of other arithmetic with a rational.
    pub fn rational(number: Number) -> Numeric {
        Numeric { is_rational: number.is_exact(), number }
    }

    #[inline]
    pub fn of(heap: &Heap, value: Value) -> Option<Numeric> {
        if !is_rational(value) {
            return heap.number(value).map(Numeric::from);
        }
        let [numerator, denominator] = [0, 1].map(|index| heap.number(heap.field(value, index))?.to_big());
        Some(Numeric::rational(BigRational::new_raw(numerator?, denominator?).into()))
    }

    pub fn into_value(self, heap: &mut Heap) -> Value {
        let parts = match self.number {
            Number::Ratio(ratio) => [ratio.numer(), ratio.denom()].map(|part| part.clone().into()),
            whole if self.is_rational => [whole, Number::Int(1)],
            other => return heap.new_number(other),
        };
        let parts = parts.map(|part| heap.new_number(part));
        heap.new_object(Kind::Tuple, RATIONAL, &parts)
    }

    /// The order of two values, or nothing if either is not a number. Beside NaN there is no order.
    #[inline]
    pub fn order(heap: &Heap, left: Value, right: Value) -> Option<Option<Ordering>> {
        match (Fraction::of(heap, left), Fraction::of(heap, right)) {
            (Some(left), Some(right)) => Some(Some(left.compare(right))),
            _ if let Some((left, right)) = quick_real(heap, left).zip(quick_real(heap, right)) => {
                Some(left.partial_cmp(&right))
            }
            _ => Some(Numeric::of(heap, left)?.compare(&Numeric::of(heap, right)?)),
        }
    }

    /// As in arithmetic, an exact number that meets a real becomes one.
    fn compare(&self, other: &Numeric) -> Option<Ordering> {
        let (left, right) = (&self.number, &other.number);
        if left.is_exact() && right.is_exact() {
            left.compare(right)
        } else {
            left.to_real().partial_cmp(&right.to_real())
        }
    }

    /// The number that a word spells, if it spells one, or why it cannot be.
    pub fn parse(word: &str) -> Option<Result<Numeric, &'static str>> {
        if let Some((numerator, denominator)) = word.split_once('/') {
            let (numerator, denominator) = (integer(numerator)?, integer(denominator)?);
            let quotient = Number::from(numerator).divide(&denominator.into());
            return Some(quotient.map(Numeric::rational).ok_or("division by zero in a rational"));
        }
        integer(word).map(Number::from).or_else(|| real(word).map(Number::Real)).map(|it| Ok(it.into()))
    }

    /// Appends the written form. A real has six decimals, or if `is_exact` as many more as it needs.
    pub fn write(&self, is_exact: bool, out: &mut String) {
        let _ = match self.number {
            Number::Real(real) if real.is_nan() => write!(out, "nan"),
            Number::Real(real) => {
                let rounded = format!("{real:.6}");
                if is_exact && rounded.parse() != Ok(real) {
                    write!(out, "{real}")
                } else {
                    out.write_str(&rounded)
                }
            }
            ref exact => write!(out, "{exact}"),
        };
    }
}

/// A double, or a small exact number as one.
#[inline]
pub fn quick_real(heap: &Heap, value: Value) -> Option<f64> {
    heap.real(value).or_else(|| Fraction::of(heap, value)?.to_real())
}

fn unsigned(word: &str) -> &str {
    word.strip_prefix(['+', '-']).unwrap_or(word)
}

fn integer(word: &str) -> Option<BigInt> {
    let (digits, radix) = match unsigned(word).as_bytes() {
        [b'0', b'x' | b'X', digits @ ..] => (digits, 16),
        digits @ [b'0', ..] => (digits, 8),
        digits => (digits, 10),
    };
    if !digits.iter().all(|&digit| char::from(digit).is_digit(radix)) {
        return None;
    }
    let magnitude = BigInt::parse_bytes(digits, radix)?;
    Some(if word.starts_with('-') { -magnitude } else { magnitude })
}

fn real(word: &str) -> Option<f64> {
    let rest = unsigned(word);
    let is_decimal = rest.starts_with(|first: char| first.is_ascii_digit() || first == '.');
    (is_decimal && rest.contains(['.', 'e', 'E']) || matches!(rest, "inf" | "nan"))
        .then(|| word.parse().ok())?
}
