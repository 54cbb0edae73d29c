//! Rationals in the heap, and quick arithmetic on those whose parts fit a word.
//!
//! A rational is a tuple of two integers in lowest terms, of which the second is positive. It may be 1.

use std::cmp::Ordering;

use num_integer::Integer;

use crate::value::{Heap, Kind, Value};

/// The class of a tuple with a numerator and a denominator. The other classes are in `object`.
pub const RATIONAL: u16 = 1;

#[derive(Clone, Copy, PartialEq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
}

pub fn is_rational(value: Value) -> bool {
    value.is_a(Kind::Tuple, RATIONAL)
}

/// A small integer or rational.
#[derive(Clone, Copy)]
pub struct Fraction {
    numerator: i64,
    denominator: i64,
}

impl Fraction {
    #[inline]
    pub fn of(heap: &Heap, value: Value) -> Option<Fraction> {
        if is_rational(value) {
            Some(Fraction {
                numerator: heap.field(value, 0).as_int()?,
                denominator: heap.field(value, 1).as_int()?,
            })
        } else {
            value.as_int().map(|numerator| Fraction { numerator, denominator: 1 })
        }
    }

    /// The rational result, unless it is large or a division by zero.
    #[inline]
    pub fn apply(self, operator: Operator, other: Fraction, heap: &mut Heap) -> Option<Value> {
        let (left, right) =
            (self.numerator.checked_mul(other.denominator), other.numerator.checked_mul(self.denominator));
        let common = self.denominator.checked_mul(other.denominator);
        let (mut numerator, mut denominator) = match operator {
            Operator::Add => (left?.checked_add(right?)?, common?),
            Operator::Subtract => (left?.checked_sub(right?)?, common?),
            Operator::Multiply => (self.numerator.checked_mul(other.numerator)?, common?),
            Operator::Divide => {
                (left?.checked_mul(right?.signum())?, right?.checked_abs().filter(|&it| it != 0)?)
            }
        };
        if denominator != 1 {
            let divisor = (numerator % denominator).gcd(&denominator);
            (numerator, denominator) = (numerator / divisor, denominator / divisor);
        }
        Some(heap.new_object(
            Kind::Tuple,
            RATIONAL,
            &[Value::try_int(numerator)?, Value::try_int(denominator)?],
        ))
    }

    pub fn compare(self, other: Fraction) -> Ordering {
        let scaled =
            |one: Fraction, other: Fraction| i128::from(one.numerator) * i128::from(other.denominator);
        scaled(self, other).cmp(&scaled(other, self))
    }

    /// The nearest double, if one division gives that.
    #[inline]
    pub fn to_real(self) -> Option<f64> {
        let is_exact =
            self.denominator == 1 || self.numerator.abs().max(self.denominator) < 1 << f64::MANTISSA_DIGITS;
        is_exact.then(|| self.numerator as f64 / self.denominator as f64)
    }
}
