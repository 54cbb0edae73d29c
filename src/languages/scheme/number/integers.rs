//! Integer division, fractions and rounding.
//!
//! An inexact argument is made exact, and the result inexact again, so no digits are lost between.

use num_bigint::{BigInt, Sign};
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{Signed, Zero};

use super::common;
use super::complex::{ONE, ZERO, absolute, exact, inexact_if};
use super::operand::{
    division_by_zero, give, integer, pay_for_product, pay_for_reducing, rational, real, wrong_number,
};
use crate::compiler::Intrinsic;
use crate::languages::scheme::flavour::Flavour;
use crate::languages::scheme::object::VALUES;
use crate::machine::{Native, Outcome, Runtime, Section, Signal};
use crate::value::{self, Kind, Number, Value, simplest_fraction};

pub const INTEGERS: Section = Section { title: "Integers and rounding", natives: NATIVES, topics: &[] };

/// Declares a division by how it rounds and by which of its results it gives.
macro_rules! division {
    ($name:literal, $summary:literal, $rounding:ident, $result:ident) => {
        Native::new($name, concat!("(", $name, " n m)"), $summary, 2..=2, |runtime, arguments| {
            let results = divide(runtime, arguments, Rounding::$rounding)?;
            $result(runtime, results)
        })
    };
}

macro_rules! rounding {
    ($name:literal, $summary:literal, $rounding:ident) => {
        Native::new($name, concat!("(", $name, " x)"), $summary, 1..=1, |runtime, arguments| {
            round(runtime, arguments[0], Rounding::$rounding)
        })
    };
}

static NATIVES: &[Native] = &[
    division!("quotient", "The quotient, rounded towards zero.", Truncate, quotient)
        .inline(&[Intrinsic::Quotient]),
    division!("remainder", "The remainder, with the sign of n.", Truncate, remainder)
        .inline(&[Intrinsic::Remainder]),
    division!("modulo", "The remainder, with the sign of m.", Floor, remainder).inline(&[Intrinsic::Modulo]),
    division!("floor/", "Two values: the quotient, rounded down, and the remainder.", Floor, both),
    division!("floor-quotient", "The quotient, rounded down.", Floor, quotient),
    division!("floor-remainder", "The same as modulo.", Floor, remainder).inline(&[Intrinsic::Modulo]),
    division!("truncate/", "Two values: those of quotient and remainder.", Truncate, both),
    division!("truncate-quotient", "The same as quotient.", Truncate, quotient)
        .inline(&[Intrinsic::Quotient]),
    division!("truncate-remainder", "The same as remainder.", Truncate, remainder)
        .inline(&[Intrinsic::Remainder]),
    Native::new("even?", "(even? n)", "Whether 2 divides the integer.", 1..=1, |runtime, arguments| {
        Ok(is_even(runtime, arguments[0])?.into())
    })
    .inline(&[common::IS_EVEN])
    .with_shortcut(common::has_lowest_bit::<0>),
    Native::new("odd?", "(odd? n)", "Whether 2 leaves a remainder.", 1..=1, |runtime, arguments| {
        Ok((!is_even(runtime, arguments[0])?).into())
    })
    .inline(&[common::IS_ODD])
    .with_shortcut(common::has_lowest_bit::<1>),
    Native::new("gcd", "(gcd n ...)", "The greatest common divisor.", 0..=Native::MANY, gcd)
        .inline(&[common::GCD]),
    Native::new("lcm", "(lcm n ...)", "The least common multiple.", 0..=Native::MANY, lcm),
    Native::new(
        "exact-integer-sqrt",
        "(exact-integer-sqrt n)",
        "Two values: the square root, rounded down, and what is left.",
        1..=1,
        integer_root,
    ),
    Native::new("numerator", "(numerator x)", "The top, in lowest terms.", 1..=1, |runtime, arguments| {
        term(runtime, arguments[0], BigRational::numer)
    }),
    Native::new(
        "denominator",
        "(denominator x)",
        "The bottom, in lowest terms. It is positive.",
        1..=1,
        |runtime, arguments| term(runtime, arguments[0], BigRational::denom),
    ),
    rounding!("floor", "The largest integer that is not above x.", Floor),
    rounding!("ceiling", "The smallest integer that is not below x.", Ceiling),
    rounding!("truncate", "The number without its fraction.", Truncate),
    rounding!("round", "The nearest integer. Halves go to even; in Lisp in Perl, away from zero.", Nearest),
    Native::new("rationalize", "(rationalize x y)", "The simplest fraction within y of x.", 2..=2, simplify),
    Native::new("random", "(random n)", "A random number from 0 to below n, exact if n is.", 1..=1, random),
];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Rounding {
    Floor,
    Ceiling,
    Truncate,
    Nearest,
}

fn any_inexact(arguments: &[Value]) -> bool {
    arguments.iter().any(|argument| argument.is_real())
}

/// The quotient and the remainder.
fn divide(runtime: &mut Runtime, arguments: &[Value], rounding: Rounding) -> Result<[Number; 2], Signal> {
    let (dividend, divisor) = (integer(runtime, arguments[0])?, integer(runtime, arguments[1])?);
    pay_for_product(runtime, dividend.bytes(), divisor.bytes());
    let (mut quotient, mut rest) = dividend.divide_whole(&divisor).ok_or_else(division_by_zero)?;
    if rounding == Rounding::Floor && !rest.is_zero() && rest.is_negative() != divisor.is_negative() {
        quotient = quotient.subtract(&ONE);
        rest = rest.add(&divisor);
    }
    Ok([quotient, rest].map(|result| inexact_if(any_inexact(arguments), result)))
}

fn quotient(runtime: &mut Runtime, [quotient, _]: [Number; 2]) -> Outcome {
    give(runtime, quotient)
}

fn remainder(runtime: &mut Runtime, [_, remainder]: [Number; 2]) -> Outcome {
    give(runtime, remainder)
}

fn both(runtime: &mut Runtime, results: [Number; 2]) -> Outcome {
    let results = results.map(|result| runtime.heap.new_number(result));
    Ok(runtime.heap.new_object(Kind::Record, VALUES, &results))
}

#[inline]
fn is_even(runtime: &Runtime, value: Value) -> Result<bool, Signal> {
    match value.as_int() {
        Some(int) => Ok(int.is_even()),
        None => Ok(integer(runtime, value)?.to_big().is_some_and(|big| big.is_even())),
    }
}

fn common_divisor(runtime: &mut Runtime, left: Number, right: Number) -> Result<Number, Signal> {
    if let (Number::Int(left), Number::Int(right)) = (&left, &right)
        && let Ok(small) = left.unsigned_abs().gcd(&right.unsigned_abs()).try_into()
    {
        return Ok(Number::Int(small));
    }
    pay_for_reducing(runtime, left.bytes(), right.bytes())?;
    let [left, right] = [left, right].map(|whole| whole.to_big().unwrap_or_default());
    Ok(value::common_divisor(&left, &right).into())
}

fn gcd(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let mut divisor = ZERO;
    for &next in arguments {
        let next = integer(runtime, next)?;
        divisor = common_divisor(runtime, next, divisor)?;
    }
    give(runtime, inexact_if(any_inexact(arguments), divisor))
}

fn lcm(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let mut multiple = ONE;
    for &next in arguments {
        let next = absolute(&integer(runtime, next)?);
        let shared = common_divisor(runtime, multiple.clone(), next.clone())?;
        multiple = next.divide_whole(&shared).map_or(ZERO, |(factor, _)| multiple.multiply(&factor));
    }
    give(runtime, inexact_if(any_inexact(arguments), multiple))
}

fn integer_root(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let number = real(runtime, arguments[0])?;
    let whole = number.to_big().ok_or_else(|| wrong_number("EXACT-INTEGER", arguments[0]))?;
    if whole.is_negative() {
        return Err(Signal::fault("range", format!("{whole} is out of range: it must not be negative")));
    }
    pay_for_product(runtime, number.bytes(), number.bytes());
    let root = whole.sqrt();
    let rest = whole - &root * &root;
    both(runtime, [root.into(), rest.into()])
}

fn term(runtime: &mut Runtime, value: Value, pick: fn(&BigRational) -> &BigInt) -> Outcome {
    let fraction = rational(runtime, value)?.to_ratio().unwrap_or_default();
    give(runtime, inexact_if(value.is_real(), pick(&fraction).clone().into()))
}

fn round(runtime: &mut Runtime, value: Value, rounding: Rounding) -> Outcome {
    let is_perl = Flavour::of(runtime).is_perl();
    match real(runtime, value)? {
        Number::Int(_) | Number::Big(_) => Ok(value),
        Number::Ratio(ratio) => {
            let whole = match rounding {
                Rounding::Floor => ratio.floor(),
                Rounding::Ceiling => ratio.ceil(),
                Rounding::Truncate => ratio.trunc(),
                Rounding::Nearest if is_perl || *ratio.denom() != BigInt::from(2) => ratio.round(),
                Rounding::Nearest if ratio.floor().numer().is_even() => ratio.floor(),
                Rounding::Nearest => ratio.ceil(),
            };
            give(runtime, Number::from(whole))
        }
        Number::Real(double) => {
            let whole = Number::Real(match rounding {
                Rounding::Floor => double.floor(),
                Rounding::Ceiling => double.ceil(),
                Rounding::Truncate => double.trunc(),
                Rounding::Nearest if is_perl => double.round(),
                Rounding::Nearest => double.round_ties_even(),
            });
            let made_exact = (is_perl && rounding != Rounding::Nearest).then(|| exact(&whole)).flatten();
            Ok(runtime.heap.new_number(made_exact.unwrap_or(whole)))
        }
    }
}

fn simplify(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let (centre, margin) = (real(runtime, arguments[0])?, absolute(&real(runtime, arguments[1])?));
    let result = match (centre.to_ratio(), margin.to_ratio()) {
        (Some(centre), Some(margin)) => simplest_fraction(&centre, &margin).into(),
        (None, Some(_)) => centre,
        // Everything finite is within an infinite margin of zero. All other cases come out as NaN.
        _ => Number::Real((centre.to_real() / margin.to_real()).abs()),
    };
    give(runtime, inexact_if(any_inexact(arguments), result))
}

fn random(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let bound = real(runtime, arguments[0])?;
    if rational(runtime, arguments[0])?.is_negative() || bound.is_zero() {
        let bound = runtime.brief(arguments[0]);
        return Err(Signal::fault("range", format!("{bound} is out of range: it must be positive")));
    }
    let generator = runtime.random()?;
    let result = match bound {
        Number::Int(bound) => Number::Int(generator.i64(0..bound)),
        Number::Real(bound) => Number::Real((generator.f64() * bound).min(bound.next_down())),
        Number::Big(bound) => random_below(generator, &bound).into(),
        Number::Ratio(bound) => {
            BigRational::new(random_below(generator, bound.numer()), bound.denom().clone()).into()
        }
    };
    give(runtime, result)
}

/// Draws 128 bits more than the bound has, which leaves no bias that could be measured.
fn random_below(generator: &mut fastrand::Rng, bound: &BigInt) -> BigInt {
    debug_assert!(!bound.is_zero());
    let digits = (0..bound.bits() / 32 + 5).map(|_| generator.u32(..)).collect();
    BigInt::new(Sign::Plus, digits) % bound
}
