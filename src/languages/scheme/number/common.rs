//! The common cases of numeric built-ins, on numbers of one word, which the machine does without a call.
//!
//! Each must agree with its built-in, and gives nothing where the built-in is needed.

use std::cmp::Ordering;

use num_integer::Integer;

use super::is_number;
use crate::compiler::Computation;
use crate::compiler::Intrinsic::{self, Compute};
use crate::compiler::shortcut::{Function, Operator, Term, Test};
use crate::value::{Heap, Kind, Value};

pub const NEGATE: Intrinsic = Compute(1, Computation(|_, x, _| either(x, i64::checked_neg, |x| -x)));

pub const ABS: Intrinsic = Compute(1, Computation(|_, x, _| either(x, i64::checked_abs, f64::abs)));

pub const SQUARE: Intrinsic = Compute(1, Computation(|_, x, _| either(x, |x| x.checked_mul(x), |x| x * x)));

pub const MAX: Intrinsic = Compute(2, Computation(|_, x, y| Some(if is_less(x, y)? { y } else { x })));

pub const MIN: Intrinsic = Compute(2, Computation(|_, x, y| Some(if is_less(y, x)? { y } else { x })));

pub const GCD: Intrinsic = Compute(2, Computation(|_, n, m| Value::try_int(n.as_int()?.gcd(&m.as_int()?))));

pub const IS_EVEN: Intrinsic = Compute(1, Computation(|_, n, _| Some((n.as_int()? & 1 == 0).into())));

pub const IS_ODD: Intrinsic = Compute(1, Computation(|_, n, _| Some((n.as_int()? & 1 == 1).into())));

pub const IS_NUMBER: Intrinsic = Compute(1, Computation(|_, x, _| Some(is_number(x).into())));

pub const INEXACT: Intrinsic = Compute(
    1,
    Computation(|_, x, _| x.as_inline_real().map(|_| x).or_else(|| Value::try_real(x.as_int()? as f64))),
);

pub const EXACT: Intrinsic = Compute(
    1,
    Computation(|_, x, _| match x.as_inline_real() {
        Some(double) => Value::try_int(double as i64).filter(|_| double.fract() == 0.0),
        None => x.as_int().map(|_| x),
    }),
);

pub const SQRT: Intrinsic =
    Compute(1, Computation(|_, x, _| Value::try_real(x.as_inline_real().filter(|&x| x >= 0.0)?.sqrt())));

pub const LOG: Intrinsic =
    Compute(1, Computation(|_, x, _| Value::try_real(x.as_inline_real().filter(|&x| x > 0.0)?.ln())));

pub const EXPT: Intrinsic = Compute(2, Computation(|_, base, exponent| power(base, exponent)));

pub const TO_STRING: Intrinsic =
    Compute(1, Computation(|heap, n, _| Some(heap.new_text(itoa::Buffer::new().format(n.as_int()?)))));

/// Whether the order of each two neighbours is accepted, if all are integers.
#[inline]
pub fn are_ordered(numbers: &[Value], accept: impl Fn(Ordering) -> bool) -> Option<Value> {
    let holds = || numbers.windows(2).all(|pair| accept(pair[0].bits().cmp(&pair[1].bits())));
    numbers.iter().all(|number| number.is(Kind::Int)).then(|| holds().into())
}

pub fn order_shortcut(count: usize, accept: fn(Ordering) -> bool) -> Term {
    let neighbours =
        (1..count).map(|later| Test::order(Term::Argument(later - 1), Term::Argument(later), accept));
    let are_ints: Vec<_> = Term::arguments(0..count).into_iter().map(|number| number.is(Kind::Int)).collect();
    Test::All(neighbours.collect()).answer().given(are_ints)
}

/// The shortcut of `even?` or `odd?`.
pub fn has_lowest_bit<const BIT: i32>(_: &Heap, _: &[Value]) -> Option<Term> {
    Some(Term::FIRST.with(Operator::And, Term::int(1)).equals(Value::int(BIT)).answer())
}

/// The shortcut of a test that holds of every integer in a word.
pub fn holds_of_int(_: &Heap, arguments: &[Value]) -> Option<Term> {
    arguments[0].is(Kind::Int).then(|| Term::for_kind_of(arguments[0], Value::TRUE))
}

pub fn number_shortcut(_: &Heap, arguments: &[Value]) -> Option<Term> {
    (!arguments[0].is(Kind::Tuple)).then(|| Term::for_kind_of(arguments[0], is_number(arguments[0]).into()))
}

pub fn exact_shortcut(_: &Heap, arguments: &[Value]) -> Option<Term> {
    conversion(arguments[0], Kind::Int, Function::Whole)
}

pub fn inexact_shortcut(_: &Heap, arguments: &[Value]) -> Option<Term> {
    conversion(arguments[0], Kind::Real, Function::Real)
}

fn conversion(number: Value, wanted: Kind, convert: Function) -> Option<Term> {
    Some(if number.is(wanted) {
        Term::FIRST.given([Term::FIRST.is(wanted)])
    } else {
        Term::FIRST.apply(convert)
    })
}

#[inline]
fn either(number: Value, exact: fn(i64) -> Option<i64>, inexact: fn(f64) -> f64) -> Option<Value> {
    match number.as_int() {
        Some(int) => Value::try_int(exact(int)?),
        None => Value::try_real(inexact(number.as_inline_real()?)),
    }
}

/// Compares two integers, or two doubles that are not NaN.
#[inline]
fn is_less(left: Value, right: Value) -> Option<bool> {
    match left.as_int() {
        Some(left) => Some(left < right.as_int()?),
        None => Some(left.as_inline_real()?.partial_cmp(&right.as_inline_real()?)?.is_lt()),
    }
}

fn power(base: Value, exponent: Value) -> Option<Value> {
    let count = u32::try_from(exponent.as_int()?).ok()?;
    match base.as_int() {
        Some(base) => Value::try_int(base.checked_pow(count)?),
        None => Value::try_real(base.as_inline_real()?.powf(count.into())),
    }
}
