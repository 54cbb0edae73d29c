//! Any Scheme number, outside the heap, and the four basic operations.

use num_complex::Complex64;

use crate::languages::scheme::object::COMPLEX;
use crate::value::{Heap, Kind, Number, Value};

pub(super) const ZERO: Number = Number::Int(0);
pub(super) const ONE: Number = Number::Int(1);

/// A real number has the exact zero as its imaginary part. Any other has two exact or two inexact parts.
#[derive(Clone, Debug, PartialEq)]
pub struct Complex {
    real: Number,
    imaginary: Number,
}

#[inline]
pub fn is_number(value: Value) -> bool {
    value.is(Kind::Int) || value.is_number() || value.is_a(Kind::Tuple, COMPLEX)
}

/// The number as a double if `is_inexact`, and otherwise as it is.
pub(super) fn inexact_if(is_inexact: bool, number: Number) -> Number {
    if is_inexact { Number::Real(number.to_real()) } else { number }
}

pub(super) fn absolute(number: &Number) -> Number {
    match number {
        Number::Real(real) => Number::Real(real.abs()),
        exact if exact.is_negative() => exact.negate(),
        exact => exact.clone(),
    }
}

impl From<Number> for Complex {
    fn from(real: Number) -> Complex {
        Complex { real, imaginary: ZERO }
    }
}

impl From<f64> for Complex {
    fn from(real: f64) -> Complex {
        Number::Real(real).into()
    }
}

impl From<Complex64> for Complex {
    fn from(complex: Complex64) -> Complex {
        Complex::rectangular(Number::Real(complex.re), Number::Real(complex.im))
    }
}

impl Complex {
    pub(super) fn rectangular(real: Number, imaginary: Number) -> Complex {
        let is_inexact = !(real.is_exact() && imaginary.is_exact());
        let imaginary = if imaginary.is_zero() { ZERO } else { inexact_if(is_inexact, imaginary) };
        Complex { real: inexact_if(is_inexact, real), imaginary }
    }

    pub(super) fn polar(magnitude: Number, angle: &Number) -> Complex {
        if *angle == ZERO || magnitude == ZERO {
            magnitude.into()
        } else {
            Complex64::from_polar(magnitude.to_real(), angle.to_real()).into()
        }
    }

    pub fn as_byte(&self) -> Option<u8> {
        if let Complex { real: Number::Int(real), imaginary: Number::Int(0) } = *self {
            real.try_into().ok()
        } else {
            None
        }
    }

    /// The number, if the value is one.
    #[inline]
    pub fn of(heap: &Heap, value: Value) -> Option<Complex> {
        if value.is_a(Kind::Tuple, COMPLEX) {
            let part = |index| heap.number(heap.field(value, index));
            return Some(Complex { real: part(0)?, imaginary: part(1)? });
        }
        heap.number(value).map(Complex::from)
    }

    pub fn into_value(self, heap: &mut Heap) -> Value {
        if self.is_real() {
            return heap.new_number(self.real);
        }
        let parts = [self.real, self.imaginary].map(|part| heap.new_number(part));
        heap.new_object(Kind::Tuple, COMPLEX, &parts)
    }

    pub(super) fn parts(&self) -> [&Number; 2] {
        [&self.real, &self.imaginary]
    }

    pub(super) fn as_real(&self) -> Option<&Number> {
        self.is_real().then_some(&self.real)
    }

    pub(super) fn is_real(&self) -> bool {
        matches!(self.imaginary, Number::Int(0))
    }

    pub(super) fn is_exact(&self) -> bool {
        self.real.is_exact()
    }

    pub(super) fn has_fraction(&self) -> bool {
        matches!(self.real, Number::Ratio(_)) || matches!(self.imaginary, Number::Ratio(_))
    }

    pub(super) fn is_zero(&self) -> bool {
        self.is_real() && self.real.is_zero()
    }

    /// Whether this is that exact integer.
    pub(super) fn is_exactly(&self, integer: i64) -> bool {
        self.is_real() && self.real == Number::Int(integer)
    }

    /// About how much memory the digits take.
    pub(super) fn bytes(&self) -> usize {
        self.real.bytes().max(self.imaginary.bytes())
    }

    pub(super) fn to_complex(&self) -> Complex64 {
        Complex64::new(self.real.to_real(), self.imaginary.to_real())
    }

    /// The exact number of the same value, if both parts are finite.
    pub(super) fn to_exact(&self) -> Option<Complex> {
        Some(Complex { real: exact(&self.real)?, imaginary: exact(&self.imaginary)? })
    }

    pub(super) fn add(&self, other: &Complex) -> Complex {
        Complex::rectangular(self.real.add(&other.real), self.imaginary.add(&other.imaginary))
    }

    pub(super) fn subtract(&self, other: &Complex) -> Complex {
        Complex::rectangular(self.real.subtract(&other.real), self.imaginary.subtract(&other.imaginary))
    }

    pub(super) fn negate(&self) -> Complex {
        Complex { real: self.real.negate(), imaginary: self.imaginary.negate() }
    }

    pub(super) fn multiply(&self, other: &Complex) -> Complex {
        let ([a, b], [c, d]) = (self.parts(), other.parts());
        if self.is_real() && other.is_real() {
            return times(a, c).into();
        }
        Complex::rectangular(times(a, c).subtract(&times(b, d)), times(a, d).add(&times(b, c)))
    }

    /// The quotient, or nothing if the divisor is the exact zero.
    pub(super) fn divide(&self, other: &Complex) -> Option<Complex> {
        let ([a, b], [c, d]) = (self.parts(), other.parts());
        if other.is_exactly(0) {
            None
        } else if other.is_real() {
            Some(Complex::rectangular(a.divide(c)?, if self.is_real() { ZERO } else { b.divide(c)? }))
        } else if self.is_exact() && other.is_exact() {
            let conjugate = Complex { real: c.clone(), imaginary: d.negate() };
            self.multiply(&conjugate).divide(&other.norm().into())
        } else {
            Some(divide_scaled(self.to_complex(), other.to_complex()).into())
        }
    }

    /// The square of the magnitude.
    pub(super) fn norm(&self) -> Number {
        self.real.multiply(&self.real).add(&self.imaginary.multiply(&self.imaginary))
    }
}

/// The exact value of a finite number.
pub(super) fn exact(number: &Number) -> Option<Number> {
    match *number {
        Number::Real(real) if real.fract() == 0.0 && real.abs() < 9e18 => Some(Number::Int(real as i64)),
        Number::Real(_) => number.to_ratio().map(Number::from),
        _ => Some(number.clone()),
    }
}

/// A product in which the exact zero wins over any double.
fn times(left: &Number, right: &Number) -> Number {
    if *left == ZERO || *right == ZERO { ZERO } else { left.multiply(right) }
}

/// Divides by Smith's method, which squares nothing and so does not overflow before the result does.
fn divide_scaled(mut dividend: Complex64, mut divisor: Complex64) -> Complex64 {
    if dividend.l1_norm().max(divisor.l1_norm()) > f64::MAX / 2.0 {
        (dividend, divisor) = (dividend / 4.0, divisor / 4.0);
    }
    let (Complex64 { re: a, im: b }, Complex64 { re: c, im: d }) = (dividend, divisor);
    if c.abs() >= d.abs() {
        let ratio = d / c;
        Complex64::new(a + b * ratio, b - a * ratio) / (c + d * ratio)
    } else {
        let ratio = c / d;
        Complex64::new(a * ratio + b, b * ratio - a) / (c * ratio + d)
    }
}
