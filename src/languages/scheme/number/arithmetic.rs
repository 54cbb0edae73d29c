//! The four basic operations and the comparisons.

use std::cmp::Ordering;

use super::complex::{ZERO, absolute, inexact_if};
use super::operand::{allow_size, division_by_zero, give, number, pay_for_product, pay_for_reducing, real};
use super::{Complex, common};
use crate::compiler::shortcut::Term;
use crate::compiler::{Gathering, Intrinsic};
use crate::languages::scheme::flavour::Flavour;
use crate::machine::{Native, Outcome, Runtime, Section, Signal};
use crate::value::{Number, Value};

pub const ARITHMETIC: Section = Section { title: "Arithmetic", natives: NATIVES, topics: &[] };

const ANY: usize = Native::MANY;

/// Declares a comparison of real numbers by the orders that neighbours may be in.
macro_rules! comparison {
    ($name:literal, $summary:literal, $accept:ident, $intrinsic:ident) => {
        Native::new($name, concat!("(", $name, " x y ...)"), $summary, 1..=ANY, |runtime, arguments| {
            are_ordered(runtime, arguments, Ordering::$accept)
        })
        .inline(&[
            Intrinsic::$intrinsic,
            Intrinsic::Gather(Gathering(|_, numbers| common::are_ordered(numbers, Ordering::$accept))),
        ])
        .with_shortcut(|_, numbers| Some(common::order_shortcut(numbers.len(), Ordering::$accept)))
    };
}

/// Declares a built-in that adds a constant.
macro_rules! step {
    ($name:literal, $summary:literal, $amount:literal) => {
        Native::new($name, concat!("(", $name, " z)"), $summary, 1..=1, |runtime, arguments| {
            add(runtime, &[arguments[0], Value::int($amount)])
        })
        .inline(&[Intrinsic::AddInt($amount)])
    };
}

static NATIVES: &[Native] = &[
    Native::new("+", "(+ z ...)", "The sum.", 0..=ANY, add).inline(&[Intrinsic::Add]),
    Native::new("-", "(- z ...)", "The first less the others, or one number negated.", 1..=ANY, subtract)
        .inline(&[Intrinsic::Subtract, common::NEGATE])
        .with_shortcut(|_, it| Some(Term::negation(it[0]))),
    Native::new("*", "(* z ...)", "The product. An exact 0 makes it an exact 0.", 0..=ANY, multiply)
        .inline(&[Intrinsic::Multiply]),
    Native::new("/", "(/ z ...)", "The first divided by the others, or a reciprocal.", 1..=ANY, divide)
        .inline(&[Intrinsic::Divide]),
    step!("1+", "The number plus 1.", 1),
    step!("inc", "The number plus 1.", 1),
    step!("-1+", "The number less 1.", -1),
    step!("dec", "The number less 1.", -1),
    Native::new("square", "(square z)", "The number times itself.", 1..=1, |runtime, arguments| {
        multiply(runtime, &[arguments[0]; 2])
    })
    .inline(&[common::SQUARE]),
    Native::new("abs", "(abs x)", "The number without its sign.", 1..=1, |runtime, arguments| {
        give(runtime, absolute(&real(runtime, arguments[0])?))
    })
    .inline(&[common::ABS])
    .with_shortcut(|_, it| Some(Term::magnitude(it[0]))),
    Native::new("=", "(= z w ...)", "Whether the numbers have the same value.", 1..=ANY, are_equal)
        .inline(&[Intrinsic::NumberEqual]),
    comparison!("<", "Whether the numbers rise.", is_lt, Less),
    comparison!("<=", "Whether the numbers never fall.", is_le, LessOrEqual),
    comparison!(">", "Whether the numbers fall.", is_gt, Greater),
    comparison!(">=", "Whether the numbers never rise.", is_ge, GreaterOrEqual),
    Native::new("zero?", "(zero? z)", "Whether the number is zero.", 1..=1, |runtime, arguments| {
        Ok(number(runtime, arguments[0])?.is_zero().into())
    })
    .inline(&[Intrinsic::IsZero]),
    Native::new("positive?", "(positive? x)", "Whether it is above zero.", 1..=1, |runtime, arguments| {
        are_ordered(runtime, &[arguments[0], Value::ZERO], Ordering::is_gt)
    })
    .inline(&[Intrinsic::IsPositive]),
    Native::new("negative?", "(negative? x)", "Whether it is below zero.", 1..=1, |runtime, arguments| {
        are_ordered(runtime, &[arguments[0], Value::ZERO], Ordering::is_lt)
    })
    .inline(&[Intrinsic::IsNegative]),
    Native::new("max", "(max x ...)", "The largest; inexact if any is.", 1..=ANY, |runtime, arguments| {
        extreme(runtime, arguments, Ordering::Greater)
    })
    .selecting()
    .inline(&[common::MAX])
    .with_shortcut(|_, _| Some(Term::extreme(true))),
    Native::new("min", "(min x ...)", "The smallest; inexact if any is.", 1..=ANY, |runtime, arguments| {
        extreme(runtime, arguments, Ordering::Less)
    })
    .selecting()
    .inline(&[common::MIN])
    .with_shortcut(|_, _| Some(Term::extreme(false))),
];

/// Folds the arguments from the left: by `small` while they are integers of one word, as they are
/// when `map` or `apply` calls, and by `general` from there on. Without arguments it gives `empty`.
#[inline]
fn fold(
    runtime: &mut Runtime,
    arguments: &[Value],
    empty: i32,
    small: impl Fn(i64, i64) -> Option<i64>,
    general: impl Fn(&mut Runtime, &Complex, &Complex) -> Result<Complex, Signal>,
) -> Outcome {
    let Some((&(mut first), mut rest)) = arguments.split_first() else { return Ok(Value::int(empty)) };
    while let [next, later @ ..] = rest
        && let Some((left, right)) = first.as_int().zip(next.as_int())
        && let Some(result) = small(left, right).and_then(Value::try_int)
    {
        if later.is_empty() {
            return Ok(result);
        }
        first = result;
        rest = later;
    }
    let mut total = number(runtime, first)?;
    for &next in rest {
        let next = number(runtime, next)?;
        if total.has_fraction() || next.has_fraction() {
            pay_for_reducing(runtime, total.bytes(), next.bytes())?;
        }
        total = general(runtime, &total, &next)?;
    }
    give(runtime, total)
}

fn add(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    fold(runtime, arguments, 0, i64::checked_add, |_, left, right| Ok(left.add(right)))
}

fn subtract(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let &[only] = arguments else {
        return fold(runtime, arguments, 0, i64::checked_sub, |_, left, right| Ok(left.subtract(right)));
    };
    give(runtime, number(runtime, only)?.negate())
}

fn multiply(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    fold(runtime, arguments, 1, i64::checked_mul, |runtime, left, right| {
        allow_size(runtime, left.bytes() + right.bytes())?;
        pay_for_product(runtime, left.bytes(), right.bytes());
        Ok(left.multiply(right))
    })
}

fn divide(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    if let &[only] = arguments {
        return divide(runtime, &[Value::int(1), only]);
    }
    let evenly = |left: i64, right| (left.checked_rem(right)? == 0).then(|| left / right);
    fold(runtime, arguments, 1, evenly, |runtime, left, right| {
        pay_for_reducing(runtime, left.bytes(), right.bytes())?;
        let is_refused = right.is_zero() && Flavour::of(runtime).is_perl();
        left.divide(right).filter(|_| !is_refused).ok_or_else(division_by_zero)
    })
}

fn are_equal(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let (first, mut holds) = (number(runtime, arguments[0])?, true);
    for &next in &arguments[1..] {
        let next = number(runtime, next)?;
        let mut parts = first.parts().into_iter().zip(next.parts());
        holds &= parts.all(|(left, right)| left.compare(right) == Some(Ordering::Equal));
    }
    Ok(holds.into())
}

/// Every argument is checked, even after the answer is known.
#[inline]
fn are_ordered(runtime: &Runtime, arguments: &[Value], accept: impl Fn(Ordering) -> bool) -> Outcome {
    if let [left, right] = arguments
        && let Some((left, right)) = left.as_int().zip(right.as_int())
    {
        return Ok(accept(left.cmp(&right)).into());
    }
    let (mut previous, mut holds) = (real(runtime, arguments[0])?, true);
    for &next in &arguments[1..] {
        let next = real(runtime, next)?;
        holds &= previous.compare(&next).is_some_and(&accept);
        previous = next;
    }
    Ok(holds.into())
}

fn extreme(runtime: &mut Runtime, arguments: &[Value], wanted: Ordering) -> Outcome {
    let mut best = ZERO;
    for (index, &next) in arguments.iter().enumerate() {
        let next = real(runtime, next)?;
        best = match next.compare(&best) {
            None => Number::Real(f64::NAN),
            Some(order) if order == wanted || index == 0 => next,
            Some(_) => best,
        };
    }
    give(runtime, inexact_if(arguments.iter().any(|argument| argument.is_real()), best))
}
