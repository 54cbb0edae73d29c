//! Powers, roots and logarithms, which stay exact or finite where doubles alone would not.

use std::f64::consts::{LN_2, PI};

use num_complex::Complex64;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive};

use super::Complex;
use super::complex::{ONE, ZERO, absolute};
use super::operand::{allow_size, division_by_zero, pay_for_product, pay_for_reducing};
use crate::machine::{Runtime, Signal};
use crate::value::Number;

pub(super) fn power(runtime: &mut Runtime, base: &Complex, exponent: &Complex) -> Result<Complex, Signal> {
    let whole = exponent.as_real().and_then(Number::to_big);
    let real = base.as_real().map(Number::to_real);
    match (real, whole) {
        (Some(double), Some(whole)) if !base.is_exact() => {
            // A double cannot tell whether a large exponent is odd.
            let size = double.abs().powf(exponent.to_complex().re);
            Ok(if whole.is_odd() { size.copysign(double) } else { size }.into())
        }
        (_, Some(whole)) => {
            let is_unit = base.is_zero() || base.is_exact() && is_gaussian_unit(base);
            // The powers of 0, 1, -1, i and -i repeat, so their exponents may be of any size.
            let count = if is_unit && whole.bits() > 3 { whole.abs() % 4 + 4 } else { whole.abs() };
            let result = repeated_product(runtime, base, count.to_u64().unwrap_or(u64::MAX))?;
            if whole.is_negative() {
                Complex::from(ONE).divide(&result).ok_or_else(division_by_zero)
            } else {
                Ok(result)
            }
        }
        (_, None) => inexact_power(base, exponent),
    }
}

fn is_gaussian_unit(number: &Complex) -> bool {
    matches!(number.parts(), [Number::Int(1 | -1), Number::Int(0)] | [Number::Int(0), Number::Int(1 | -1)])
}

fn repeated_product(runtime: &mut Runtime, base: &Complex, count: u64) -> Result<Complex, Signal> {
    if let Some(&Number::Int(small)) = base.as_real()
        && let Some(result) = u32::try_from(count).ok().and_then(|count| small.checked_pow(count))
    {
        return Ok(Number::Int(result).into());
    }
    if !base.is_exact() {
        return Ok(by_squaring(base, count, Complex::from(1.0)));
    }
    let bytes = (bits_per_factor(base) * count as f64 / 8.0) as usize;
    allow_size(runtime, bytes)?;
    pay_for_product(runtime, bytes, bytes);
    if !base.is_real() && base.has_fraction() {
        pay_for_reducing(runtime, bytes, bytes)?;
    }
    Ok(match (base.as_real().and_then(Number::to_ratio), u32::try_from(count)) {
        // The powers of a fraction in lowest terms are in lowest terms, which saves reducing them.
        (Some(ratio), Ok(count)) => {
            Number::from(BigRational::new_raw(ratio.numer().pow(count), ratio.denom().pow(count))).into()
        }
        _ => by_squaring(base, count, ONE.into()),
    })
}

/// About how many bits each factor of an exact base adds to its power.
fn bits_per_factor(base: &Complex) -> f64 {
    let fractions = base.parts().into_iter().filter(|part| !part.is_zero()).filter_map(Number::to_ratio);
    let terms = fractions.flat_map(|ratio| <[_; 2]>::from(ratio.into_raw()));
    let sizes = terms.map(|term| real_logarithm(&term.abs().into()) / LN_2);
    sizes.sum::<f64>() + if base.is_real() || is_gaussian_unit(base) { 0.0 } else { 0.5 }
}

fn by_squaring(base: &Complex, count: u64, one: Complex) -> Complex {
    (0..u64::BITS - count.leading_zeros()).rev().fold(one, |result, bit| {
        let square = result.multiply(&result);
        if count >> bit & 1 == 1 { square.multiply(base) } else { square }
    })
}

fn inexact_power(base: &Complex, exponent: &Complex) -> Result<Complex, Signal> {
    let (x, y) = (base.to_complex(), exponent.to_complex());
    let is_real = base.is_real() && exponent.is_real() && !(x.re < 0.0 && y.re.fract().abs() > 0.0);
    let fits_double = !base.is_exact() || base.is_zero() || x.re.is_normal();
    if base.is_zero() && y.re <= 0.0 && !exponent.is_real() || base.is_exactly(0) && y.re < 0.0 {
        Err(division_by_zero())
    } else if is_real && fits_double {
        Ok(x.re.powf(y.re).into())
    } else if base.is_zero() {
        Ok(0.0.into())
    } else if y == Complex64::from(0.5) {
        Ok(square_root(base).into())
    } else {
        Ok((logarithm(base) * y).exp().into())
    }
}

/// The principal value of the natural logarithm.
pub(super) fn logarithm(number: &Complex) -> Complex64 {
    match number.as_real() {
        Some(real) => {
            Complex64::new(real_logarithm(&absolute(real)), if real.is_negative() { PI } else { 0.0 })
        }
        None => number.to_complex().ln(),
    }
}

fn real_logarithm(size: &Number) -> f64 {
    let (double, twos) = scaled(size);
    double.ln() + f64::from(twos) * LN_2
}

/// A number as a double and an even power of two, which is 0 unless the number is beyond the doubles.
fn scaled(size: &Number) -> (f64, i32) {
    let double = size.to_real();
    let beyond = (size.is_exact() && !size.is_zero() && !double.is_normal()).then(|| size.to_ratio());
    let Some((above, below)) = beyond.flatten().map(BigRational::into_raw) else { return (double, 0) };
    let twos = (above.bits() as i32 - below.bits() as i32) & !1;
    let (above, below) = if twos > 0 { (above, below << twos) } else { (above << -twos, below) };
    (BigRational::new_raw(above, below).to_f64().unwrap_or(f64::NAN), twos)
}

/// The principal square root.
pub(super) fn square_root(number: &Complex) -> Complex64 {
    if let Some(real) = number.as_real() {
        let (double, twos) = scaled(real);
        let root = if double < 0.0 { -double } else { double }.sqrt() * f64::from(twos / 2).exp2();
        return if double < 0.0 { Complex64::new(0.0, root) } else { root.into() };
    }
    // Taking the larger part first avoids the cancellation in the other.
    let complex = number.to_complex();
    let larger = (complex.re.abs() / 2.0 + (complex / 2.0).norm()).sqrt();
    let smaller = if larger.is_infinite() { larger } else { complex.im.abs() / (2.0 * larger) };
    let (real, imaginary) = if complex.re >= 0.0 { (larger, smaller) } else { (smaller, larger) };
    Complex64::new(real, imaginary.copysign(complex.im))
}

/// The principal square root, if both it and the number are exact.
pub(super) fn exact_square_root(number: &Complex) -> Option<Complex> {
    let [real, imaginary] = number.parts();
    if number.is_real() {
        let root = exact_real_root(&absolute(real))?;
        return Some(if real.is_negative() { Complex::rectangular(ZERO, root) } else { root.into() });
    }
    let two = Number::Int(2);
    let across = exact_real_root(&exact_real_root(&number.norm())?.add(real).divide(&two)?)?;
    let up = imaginary.divide(&across.multiply(&two))?;
    Some(Complex::rectangular(across, up))
}

/// The square root of a number that is not negative, if both are exact.
pub(super) fn exact_real_root(size: &Number) -> Option<Number> {
    match *size {
        Number::Real(_) => None,
        // The root of a square is never so near a half that a double would round it the wrong way.
        Number::Int(int) => Some((int as f64).sqrt().round() as i64)
            .filter(|root| root.checked_mul(*root) == Some(int))
            .map(Number::Int),
        _ => {
            let terms: [_; 2] = size.to_ratio()?.into_raw().into();
            let [above, below] = terms.map(|term| Some(term.sqrt()).filter(|root| root * root == term));
            Some(BigRational::new_raw(above?, below?).into())
        }
    }
}
