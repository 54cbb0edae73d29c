//! The four operations, rounding, and the parts and bounds of numbers.

use std::cmp::Ordering;

use num_integer::Integer;
use num_rational::BigRational;

use super::support::{MANY, primitive};
use crate::compiler::shortcut::{Operator, Term};
use crate::compiler::{Computation, Intrinsic};
use crate::languages::stp::number::{self, Operation, bounded, decimal_text, rational};
use crate::machine::{Native, Outcome, Runtime, Section, Signal};
use crate::value::{Number, Symbol, Value, symbol};

/// Folds from the left. A single operand is taken as the second, after `unit`.
fn fold(runtime: &mut Runtime, arguments: &[Value], operation: Operation, unit: i64) -> Outcome {
    let (mut result, others) = match arguments {
        [first, others @ ..] if !others.is_empty() => (rational(runtime, *first)?, others),
        _ => (Number::Int(unit), arguments),
    };
    for &operand in others {
        result = operation.apply(runtime, &result, &rational(runtime, operand)?)?;
    }
    Ok(runtime.heap.new_number(result))
}

fn divide(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    fold(runtime, arguments, Operation::Divide, 1)
}

#[derive(Clone, Copy)]
enum Rounding {
    Truncate,
    Floor,
    Ceiling,
    /// Halves go away from zero.
    Nearest,
}

impl Rounding {
    fn apply(self, number: Number) -> Number {
        let Number::Ratio(ratio) = &number else { return number };
        let small = number.short_terms().map(|[above, below]| match self {
            Rounding::Truncate => above / below,
            Rounding::Floor => Integer::div_floor(&above, &below),
            Rounding::Ceiling => Integer::div_ceil(&above, &below),
            Rounding::Nearest => (2 * above + above.signum() * below) / (2 * below),
        });
        small.and_then(|whole| i64::try_from(whole).ok()).map(Number::Int).unwrap_or_else(|| {
            Number::from(match self {
                Rounding::Truncate => ratio.trunc(),
                Rounding::Floor => ratio.floor(),
                Rounding::Ceiling => ratio.ceil(),
                Rounding::Nearest => ratio.round(),
            })
        })
    }

    fn run(self, runtime: &mut Runtime, value: Value) -> Outcome {
        bounded(runtime, self.apply(rational(runtime, value)?))
    }
}

/// The built-in that does `(rounding (/ a b))` at once.
pub fn quotient(rounding: Symbol) -> Option<&'static Native> {
    static TRUNCATED: Native = Native::internal("/", |runtime, operands| {
        divide(runtime, operands).and_then(|it| Rounding::Truncate.run(runtime, it))
    })
    .passing_errors()
    .inline(&[Intrinsic::Quotient]);
    static FLOORED: Native = Native::internal("/", |runtime, operands| {
        divide(runtime, operands).and_then(|it| Rounding::Floor.run(runtime, it))
    })
    .passing_errors()
    .inline(&[Intrinsic::Compute(
        2,
        Computation(|_, left, right| {
            Value::try_int(left.as_int()?.div_euclid(right.as_int().filter(|&it| it > 0)?))
        }),
    )])
    .with_shortcut(|_, _| Some(Term::FIRST.with(Operator::Quotient, Term::SECOND)));
    [(symbol!("truncate"), &TRUNCATED), (symbol!("floor"), &FLOORED)]
        .into_iter()
        .find_map(|(name, native)| (name == rounding).then_some(native))
}

fn remainder(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let (left, right) = (rational(runtime, arguments[0])?, rational(runtime, arguments[1])?);
    runtime.charge(Number::cancelling_cost(left.bytes(), right.bytes()).ok_or_else(number::too_long)?);
    // The quotient may be out of bounds, although the remainder never is.
    let quotient = left.divide(&right).ok_or_else(|| number::division_by_zero(&left))?;
    bounded(runtime, left.subtract(&Rounding::Truncate.apply(quotient).multiply(&right)))
}

fn extreme(runtime: &mut Runtime, arguments: &[Value], wanted: Ordering) -> Outcome {
    let mut best = (arguments[0], rational(runtime, arguments[0])?);
    for &operand in &arguments[1..] {
        let number = rational(runtime, operand)?;
        if number::compare(&number, &best.1) == wanted {
            best = (operand, number);
        }
    }
    Ok(best.0)
}

fn absolute(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let is_negative = number::compare(&rational(runtime, arguments[0])?, &Number::Int(0)).is_lt();
    if is_negative { fold(runtime, arguments, Operation::Subtract, 0) } else { Ok(arguments[0]) }
}

fn ratio(runtime: &Runtime, value: Value) -> Result<BigRational, Signal> {
    Ok(rational(runtime, value)?.to_ratio().unwrap_or_default())
}

/// All digits if they end, and else 16 places.
fn decimal(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let number = rational(runtime, arguments[0])?;
    let text = decimal_text(runtime, &number, 16);
    runtime.new_text(&text)
}

const WHOLE: &[Intrinsic] =
    &[Intrinsic::Compute(1, Computation(|_, number, _| number.as_int().map(|_| number)))];

#[rustfmt::skip]
pub const SECTION: Section = Section {
    title: "Arithmetic",
    natives: &[
        primitive("+", "(+ number…)", "The sum.", 0..=MANY, |runtime, all| fold(runtime, all, Operation::Add, 0)).inline(&[Intrinsic::Add]),
        primitive("-", "(- number other…)", "The first minus the others; one number is negated.", 1..=MANY, |runtime, all| fold(runtime, all, Operation::Subtract, 0))
            .inline(&[Intrinsic::Subtract, Intrinsic::Compute(1, Computation(|_, number, _| Value::try_int(-number.as_int()?)))]),
        primitive("*", "(* number…)", "The product.", 0..=MANY, |runtime, all| fold(runtime, all, Operation::Multiply, 1)).inline(&[Intrinsic::Multiply]),
        primitive("/", "(/ number other…)", "The first divided by the others, exactly; one number is inverted.", 1..=MANY, divide)
            .inline(&[Intrinsic::Divide]),
        primitive("mod", "(mod dividend divisor)", "The remainder, with the dividend's sign.", 2..=2, remainder).inline(&[Intrinsic::Remainder]),
        primitive("abs", "(abs number)", "The number without its sign.", 1..=1, absolute)
            .inline(&[Intrinsic::Compute(1, Computation(|_, number, _| Value::try_int(number.as_int()?.abs())))]).with_shortcut(|_, _| Some(Term::magnitude(Value::ZERO))),
        primitive("max", "(max number other…)", "The greatest.", 1..=MANY, |runtime, all| extreme(runtime, all, Ordering::Greater)).selecting()
            .inline(&[Intrinsic::Compute(2, Computation(|_, a, b| Some(if a.as_int()? > b.as_int()? { a } else { b })))]).with_shortcut(|_, _| Some(Term::extreme(true))),
        primitive("min", "(min number other…)", "The least.", 1..=MANY, |runtime, all| extreme(runtime, all, Ordering::Less)).selecting()
            .inline(&[Intrinsic::Compute(2, Computation(|_, a, b| Some(if a.as_int()? < b.as_int()? { a } else { b })))]).with_shortcut(|_, _| Some(Term::extreme(false))),
        primitive("truncate", "(truncate number)", "Rounds towards zero.", 1..=1, |runtime, all| Rounding::Truncate.run(runtime, all[0])).inline(WHOLE),
        primitive("floor", "(floor number)", "Rounds down.", 1..=1, |runtime, all| Rounding::Floor.run(runtime, all[0])).inline(WHOLE),
        primitive("ceiling", "(ceiling number)", "Rounds up.", 1..=1, |runtime, all| Rounding::Ceiling.run(runtime, all[0])).inline(WHOLE),
        primitive("round", "(round number)", "Rounds to the nearest integer, and halves away from zero.", 1..=1,
            |runtime, all| Rounding::Nearest.run(runtime, all[0])).inline(WHOLE),
        primitive("numerator", "(numerator number)", "The numerator of the reduced fraction, which carries the sign.", 1..=1,
            |runtime, all| bounded(runtime, ratio(runtime, all[0])?.into_raw().0.into())),
        primitive("denominator", "(denominator number)", "The denominator of the reduced fraction.", 1..=1,
            |runtime, all| bounded(runtime, ratio(runtime, all[0])?.into_raw().1.into())),
        primitive("decimal", "(decimal number)", "A string of decimal digits: exact if they end, else rounded to 16 places.", 1..=1, decimal),
        primitive("max-num", "(max-num)", "The greatest number, 2^63-1.", 0..=0, |runtime, _| Ok(runtime.heap.new_int(i64::MAX))),
        primitive("min-num", "(min-num)", "The least number, -2^63.", 0..=0, |runtime, _| Ok(runtime.heap.new_int(i64::MIN))),
        primitive("max-int", "(max-int)", "The greatest integer, 2^63-1.", 0..=0, |runtime, _| Ok(runtime.heap.new_int(i64::MAX))),
        primitive("min-int", "(min-int)", "The least integer, -2^63.", 0..=0, |runtime, _| Ok(runtime.heap.new_int(i64::MIN))),
    ],
    topics: &[],
};
