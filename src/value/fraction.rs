//! Arithmetic on fractions, and the simplest fraction near a number.
//!
//! Nearly all its time goes into keeping lowest terms. So terms of 64 bits stay in machine integers,
//! and longer ones are reduced before they are multiplied. The library's own operators do neither.

use std::borrow::Cow;
use std::cmp::Ordering;

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};

use super::Number;

impl Number {
    /// Cancelling takes quadratic time, so two numbers beyond this size would hold up the machine for long.
    pub const MAX_CANCELLED_BYTES: usize = 512 << 10;

    /// The fuel that it takes to cancel numbers of these sizes in bytes, unless both are too long.
    #[inline]
    pub fn cancelling_cost(left: usize, right: usize) -> Option<usize> {
        (left.min(right) <= Number::MAX_CANCELLED_BYTES).then(|| left / 8 * right / 32)
    }

    /// The numerator and the denominator, if the number is exact and both fit 64 bits.
    pub fn short_terms(&self) -> Option<[i128; 2]> {
        match self {
            Number::Int(int) => Some([(*int).into(), 1]),
            Number::Ratio(ratio) => Some([ratio.numer().to_i64()?.into(), ratio.denom().to_i64()?.into()]),
            Number::Big(_) | Number::Real(_) => None,
        }
    }
}

/// The numerator and the denominator, if the number is exact.
pub(super) fn terms(number: &Number) -> Option<[Cow<'_, BigInt>; 2]> {
    match number {
        Number::Int(int) => Some([Cow::Owned((*int).into()), Cow::Owned(BigInt::one())]),
        Number::Big(big) => Some([Cow::Borrowed(big), Cow::Owned(BigInt::one())]),
        Number::Ratio(ratio) => Some([Cow::Borrowed(ratio.numer()), Cow::Borrowed(ratio.denom())]),
        Number::Real(_) => None,
    }
}

/// The number with these terms, of which the denominator is not zero.
fn reduced(above: i128, below: i128) -> Number {
    let (above, below) = if below < 0 { (-above, -below) } else { (above, below) };
    match (i64::try_from(above), i64::try_from(below)) {
        (Ok(above), Ok(below)) => match (above % below).gcd(&below) {
            shared if shared == below => Number::Int(above / below),
            shared => BigRational::new_raw((above / shared).into(), (below / shared).into()).into(),
        },
        _ => {
            let shared = above.gcd(&below);
            BigRational::new_raw((above / shared).into(), (below / shared).into()).into()
        }
    }
}

/// `left` plus `sign` times `right`, if both are exact.
fn combine(left: &Number, sign: i8, right: &Number) -> Option<Number> {
    if let (Some([a, b]), Some([c, d])) = (left.short_terms(), right.short_terms()) {
        return Some(reduced(a * d + i128::from(sign) * c * b, b * d));
    }
    let ([a, b], [c, d]) = (terms(left)?, terms(right)?);
    let shared = common_divisor(&b, &d);
    let b_alone = &*b / &shared;
    let above = &*a * (&*d / &shared) + &*c * &b_alone * sign;
    // Only a factor of both denominators can divide the sum as well.
    let cancelled = common_divisor(&above, &shared);
    Some(BigRational::new_raw(above / &cancelled, b_alone * (&*d / cancelled)).into())
}

pub(super) fn add(left: &Number, right: &Number) -> Option<Number> {
    combine(left, 1, right)
}

pub(super) fn subtract(left: &Number, right: &Number) -> Option<Number> {
    combine(left, -1, right)
}

pub(super) fn multiply(left: &Number, right: &Number) -> Option<Number> {
    if let (Some([a, b]), Some([c, d])) = (left.short_terms(), right.short_terms()) {
        return Some(reduced(a * c, b * d));
    }
    let ([a, b], [c, d]) = (terms(left)?, terms(right)?);
    Some(cancel_across([&a, &b], [&c, &d]))
}

/// The divisor is not zero.
pub(super) fn divide(left: &Number, right: &Number) -> Option<Number> {
    if let (Some([a, b]), Some([c, d])) = (left.short_terms(), right.short_terms()) {
        return Some(reduced(a * d, b * c));
    }
    let ([a, b], [c, d]) = (terms(left)?, terms(right)?);
    Some(cancel_across([&a, &b], [&(&*d * c.signum()), &c.abs()]))
}

/// The product of two fractions in lowest terms.
fn cancel_across([a, b]: [&BigInt; 2], [c, d]: [&BigInt; 2]) -> Number {
    let (one, other) = (common_divisor(a, d), common_divisor(c, b));
    BigRational::new_raw((a / &one) * (c / &other), (b / other) * (d / one)).into()
}

pub(super) fn compare(left: &Number, right: &Number) -> Option<Ordering> {
    if let (Some([a, b]), Some([c, d])) = (left.short_terms(), right.short_terms()) {
        return Some((a * d).cmp(&(c * b)));
    }
    let ([a, b], [c, d]) = (terms(left)?, terms(right)?);
    Some((&*a * &*d).cmp(&(&*c * &*b)))
}

/// The greatest common divisor, by Lehmer's method: Euclid's algorithm runs on the leading bits for
/// as long as they decide its quotients, and all those steps are then applied to the whole at once.
pub fn common_divisor(left: &BigInt, right: &BigInt) -> BigInt {
    const LEADING: u64 = 126;
    let (large, small) = if left.magnitude() < right.magnitude() { (right, left) } else { (left, right) };
    if small.is_zero() {
        return large.abs();
    }
    let (mut large, mut small) = (small.abs(), (large % small).abs());
    while large.bits() > LEADING && !small.is_zero() {
        let shift = large.bits() - LEADING;
        let [mut x, mut y] = [&large, &small].map(|whole| (whole >> shift).to_i128().unwrap_or(0));
        let [mut p, mut q, mut r, mut s] = [1, 0, 0, 1];
        while let Some(times) = (x + p).checked_div(y + r)
            && (x + q).checked_div(y + s) == Some(times)
        {
            [p, q, r, s, x, y] = [r, s, p - times * r, q - times * s, y, x - times * y];
        }
        (large, small) = if q == 0 {
            (small.clone(), large % small)
        } else {
            (&large * p + &small * q, large * r + small * s)
        };
    }
    match (large.to_u128(), small.to_u128()) {
        (Some(large), Some(small)) => large.gcd(&small).into(),
        _ => large,
    }
}

/// The fraction with the smallest terms that is at most `margin` away from `centre`.
///
/// The arguments need positive denominators, but not lowest terms.
pub fn simplest_fraction(centre: &BigRational, margin: &BigRational) -> BigRational {
    let (middle, reach, below) = match (centre.denom(), margin.denom()) {
        (one, other) if one == other => (centre.numer().abs(), margin.numer().abs(), one.clone()),
        (one, other) => (centre.numer().abs() * other, margin.numer().abs() * one, one * other),
    };
    if middle <= reach {
        return BigRational::zero();
    }
    let (low, high) = (&middle - &reach, middle + reach);
    let [above, below] = match (low.to_u128(), high.to_u128(), below.to_u128()) {
        (Some(low), Some(high), Some(below)) => simplest_between(low, high, below).map(BigInt::from),
        _ => simplest_between(low, high, below),
    };
    BigRational::new_raw(above * centre.numer().signum(), below)
}

/// Follows the continued fractions of two positive bounds over one denominator while they agree.
fn simplest_between<T: Integer + Clone>(low: T, high: T, below: T) -> [T; 2] {
    let (mut low, mut high) = ((low, below.clone()), (high, below));
    let (mut earlier, mut latest) = ((T::zero(), T::one()), (T::one(), T::zero()));
    loop {
        let (whole, low_rest) = low.0.div_rem(&low.1);
        let high_rest = high.0 - whole.clone() * high.1.clone();
        let is_last = low_rest.is_zero() || high_rest >= high.1;
        let term = if is_last && !low_rest.is_zero() { whole + T::one() } else { whole };
        let next = (earlier.0 + term.clone() * latest.0.clone(), earlier.1 + term * latest.1.clone());
        if is_last {
            return next.into();
        }
        (earlier, latest) = (latest, next);
        (low, high) = ((high.1, high_rest), (low.1, low_rest));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arithmetic_agrees_with_the_library_at_every_size() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut term = move || -> BigInt {
            let digits = (0..random.usize(0..12)).map(|_| random.u32(..)).collect();
            let edge = BigInt::from([i64::MIN, i64::MAX, -6, 0, 1, 4][random.usize(0..6)]);
            if random.bool() { edge } else { BigInt::new(num_bigint::Sign::Plus, digits) + edge }
        };
        for _ in 0..1500 {
            let [a, b, c, d, shared] = std::array::from_fn(|_| term());
            assert_eq!(common_divisor(&(&a * &shared), &(&b * &shared)), a.gcd(&b) * shared.abs());
            if b.is_zero() || d.is_zero() {
                continue;
            }
            let (x, y) = (BigRational::new(a, b), BigRational::new(c, d));
            let (left, right) = (Number::from(x.clone()), Number::from(y.clone()));
            // The texts differ unless the terms are the lowest.
            assert_eq!(left.add(&right).to_string(), (&x + &y).to_string());
            assert_eq!(left.subtract(&right).to_string(), (&x - &y).to_string());
            assert_eq!(left.subtract(&left), Number::Int(0));
            assert_eq!(left.multiply(&right).to_string(), (&x * &y).to_string());
            assert_eq!(left.compare(&right), Some(x.cmp(&y)));
            assert_eq!(
                left.divide(&right).map(|it| it.to_string()),
                (!y.is_zero()).then(|| (x / y).to_string())
            );
        }
    }

    #[test]
    fn the_simplest_fraction_agrees_with_trying_each_denominator() {
        let mut random = fastrand::Rng::with_seed(1);
        let fraction = |above: i32, below: i32| BigRational::new(above.into(), below.into());
        for _ in 0..200 {
            let (centre, margin) =
                (fraction(random.i32(0..90), random.i32(1..30)), fraction(random.i32(0..3), 50));
            let least = (&centre - &margin).max(BigRational::zero());
            let mut candidates =
                (1..).map(|below| (&least * BigInt::from(below)).ceil() / BigInt::from(below));
            let expected = candidates.find(|candidate| *candidate <= &centre + &margin).unwrap();
            assert_eq!(simplest_fraction(&centre, &margin), expected);
            assert_eq!(simplest_fraction(&-centre, &margin), -expected);
        }
    }
}
