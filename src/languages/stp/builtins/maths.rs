//! Powers, logarithms and the circular functions.
//!
//! STP has only fractions. A result that is one is exact; any other becomes the simplest fraction
//! within 10^-15 of it, relatively.

use std::f64::consts::LN_2;

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};

use crate::languages::stp::number::{bounded, overflow, rational, too_long};
use crate::languages::stp::series;
use crate::machine::{Native, Outcome, Runtime, Section, Signal};
use crate::value::{Number, Value, simplest_fraction};

pub const MATHS: Section = Section { title: "Powers and angles", natives: NATIVES, topics: &[] };

/// The inverse of the relative error that an irrational result may have.
const ACCURACY: u64 = 1_000_000_000_000_000;

/// Declares a function of one number that gives an approximation.
macro_rules! function {
    ($name:literal, $summary:literal, $operand:ident, $function:expr) => {
        Native::new($name, concat!("(", $name, " x)"), $summary, 1..=1, |runtime, arguments| {
            let x = $operand(runtime, arguments[0])?;
            approximate(runtime, &$function(&x))
        })
        .passing_errors()
    };
}

static NATIVES: &[Native] = &[
    Native::new(
        "power",
        "(power x y ...)",
        "x to the power of y, and so on from the left.",
        1..=Native::MANY,
        power,
    )
    .passing_errors(),
    Native::new("log", "(log [base] x)", "The logarithm of x, by default to the base 10.", 1..=2, logarithm)
        .passing_errors(),
    function!("sin", "The sine of an angle in radians.", fraction, series::sine),
    function!("cos", "The cosine of an angle in radians.", fraction, series::cosine),
    function!("tan", "The tangent of an angle in radians.", fraction, tangent),
    function!("asin", "The angle whose sine is x.", within_one, series::arcsine),
    function!("acos", "The angle whose cosine is x.", within_one, series::arccosine),
    function!("atan", "The angle whose tangent is x.", fraction, series::arctangent),
];

fn fraction(runtime: &Runtime, value: Value) -> Result<BigRational, Signal> {
    Ok(rational(runtime, value)?.to_ratio().unwrap_or_default())
}

/// An operand that must pass a test, which `expected` puts in words.
fn in_domain(
    runtime: &Runtime,
    value: Value,
    expected: &str,
    test: impl Fn(&BigRational) -> bool,
) -> Result<BigRational, Signal> {
    Some(fraction(runtime, value)?).filter(test).ok_or_else(|| {
        let name = runtime.running_native().map_or("", Native::name);
        Signal::fault(
            "Invalid-Argument",
            format!("{name} expected {expected}, found {}", runtime.brief(value)),
        )
    })
}

fn within_one(runtime: &Runtime, value: Value) -> Result<BigRational, Signal> {
    in_domain(runtime, value, "a number from -1 to 1", |x| x.numer().abs() <= *x.denom())
}

fn approximate(runtime: &mut Runtime, close: &BigRational) -> Outcome {
    runtime.charge(1000 + close.denom().bits() as usize);
    // Cutting it down to the bits that count lets the search use machine integers.
    let short = series::shortened(close);
    let margin = BigRational::new_raw(short.numer() / ACCURACY, short.denom().clone());
    bounded(runtime, simplest_fraction(&short, &margin).into())
}

fn tangent(x: &BigRational) -> BigRational {
    let cosine = series::cosine(x);
    // A cosine too small for the series stands for a result that is out of range anyway.
    if cosine.is_zero() {
        BigInt::from(u128::MAX).into()
    } else {
        series::quotient(&series::sine(x), &cosine)
    }
}

/// A rational logarithm has such small terms that it is the simplest fraction near itself.
fn logarithm(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let (base, x) = if let &[base, x] = arguments { (base, x) } else { (Value::int(10), arguments[0]) };
    let base =
        in_domain(runtime, base, "a positive base other than 1", |it| it.is_positive() && !it.is_one())?;
    let x = in_domain(runtime, x, "a positive number", BigRational::is_positive)?;
    approximate(runtime, &series::quotient(&series::logarithm(&x), &series::logarithm(&base)))
}

fn power(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    rational(runtime, arguments[0])?;
    arguments[1..].iter().try_fold(arguments[0], |base, &exponent| raise(runtime, base, exponent))
}

fn raise(runtime: &mut Runtime, base: Value, exponent: Value) -> Outcome {
    let count = exponent.as_int().and_then(|count| u32::try_from(count).ok());
    if let Some(small) = base.as_int().zip(count).and_then(|(base, count)| base.checked_pow(count)) {
        return Ok(runtime.heap.new_int(small));
    }
    let y = fraction(runtime, exponent)?;
    let has_root = |x: &BigRational| y.denom().is_odd() || !x.is_negative();
    let x = in_domain(runtime, base, "a base that is not negative for an even root", has_root)?;
    if x.is_zero() && y.is_negative() {
        return Err(Signal::fault("Division-By-Zero", "0 has no negative power"));
    }
    let sign = if x.is_negative() && y.numer().is_odd() { -BigInt::one() } else { BigInt::one() };
    let signed = |size: BigRational| BigRational::new_raw(size.numer() * &sign, size.denom().clone());
    let size = if y.is_negative() { x.abs().recip() } else { x.abs() };
    match exact_root(&size, y.denom()) {
        Some(root) => {
            let result = whole_power(runtime, &root, &y.numer().abs())?;
            bounded(runtime, signed(result).into())
        }
        None => approximate(runtime, &signed(irrational_power(&size, &y.abs())?)),
    }
}

/// The root of a fraction that is not negative, if it is a fraction too.
fn exact_root(x: &BigRational, degree: &BigInt) -> Option<BigRational> {
    let root = |term: &BigInt| {
        if term.bits() <= 1 {
            return Some(term.clone());
        }
        let degree = degree.to_u32().filter(|&degree| u64::from(degree) < term.bits())?;
        Some(term.nth_root(degree)).filter(|root| root.pow(degree) == *term)
    };
    Some(BigRational::new_raw(root(x.numer())?, root(x.denom())?))
}

fn whole_power(runtime: &mut Runtime, x: &BigRational, count: &BigInt) -> Result<BigRational, Signal> {
    if x.is_zero() || x.is_one() {
        return Ok(if count.is_zero() { BigRational::one() } else { x.clone() });
    }
    let factors = count.to_f64().unwrap_or(f64::INFINITY);
    let longest = x.numer().max(x.denom());
    let bits = longest.to_f64().map_or(f64::INFINITY, f64::log2).min(longest.bits() as f64) * factors;
    check_size(x.to_f64().map_or(0.0, f64::log2) * factors, bits)?;
    runtime.charge(bits as usize / 4);
    Ok(BigRational::new_raw(x.numer().pow(factors as u32), x.denom().pow(factors as u32)))
}

/// For a positive base and a positive exponent.
fn irrational_power(x: &BigRational, y: &BigRational) -> Result<BigRational, Signal> {
    if y.numer().is_one() && *y.denom() == BigInt::from(2) {
        return Ok(series::square_root(x));
    }
    let natural = series::quotient(&series::logarithm(x), &y.recip());
    let twos = natural.to_f64().unwrap_or(f64::INFINITY) / LN_2;
    check_size(twos, -twos)?;
    Ok(series::exponential(&natural, twos as i64))
}

/// Refuses a power of about 2^`twos` with terms of about `bits`, before the work is done.
fn check_size(twos: f64, bits: f64) -> Result<(), Signal> {
    if twos > 64.0 {
        Err(overflow())
    } else if bits / 8.0 > Number::MAX_CANCELLED_BYTES as f64 {
        Err(too_long())
    } else {
        Ok(())
    }
}
