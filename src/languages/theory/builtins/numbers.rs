//! Arithmetic and order.

use std::cmp::Ordering;

use crate::compiler::Intrinsic;
use crate::languages::theory::fraction::{Fraction, Operator, is_rational};
use crate::languages::theory::native::own_fault;
use crate::languages::theory::number::{Numeric, quick_real};
use crate::machine::{Native, Outcome, Runtime, Signal};
use crate::value::{Heap, Number, Value};

const MANY: usize = Native::MANY;

pub static NATIVES: [Native; 9] = [
    Native::new("+", "(+ number …)", "The sum; 0 for no numbers.", 0..=MANY, |runtime, arguments| {
        fold(runtime, Operator::Add, arguments)
    })
    .inline(&[Intrinsic::Add]),
    Native::new(
        "-",
        "(- number number …)",
        "The first number less the others, or one number negated.",
        1..=MANY,
        subtract,
    )
    .inline(&[Intrinsic::Subtract]),
    Native::new("*", "(* number …)", "The product; 1 for no numbers.", 0..=MANY, |runtime, arguments| {
        fold(runtime, Operator::Multiply, arguments)
    })
    .inline(&[Intrinsic::Multiply]),
    Native::new(
        "/",
        "(/ number number …)",
        "The first number divided by the others, or the inverse of one. Exact numbers give a rational.",
        1..=MANY,
        |runtime, arguments| match *arguments {
            [only] => fold(runtime, Operator::Divide, &[Value::int(1), only]),
            _ => fold(runtime, Operator::Divide, arguments),
        },
    )
    .inline(&[Intrinsic::DivideReals]),
    Native::new(
        "modulo",
        "(modulo a b)",
        "The remainder of two integers, with the sign of the first.",
        2..=2,
        modulo,
    )
    .inline(&[Intrinsic::Remainder]),
    Native::new("<", "(< a b)", "Whether a is less than b.", 2..=2, |runtime, it| {
        order(runtime, it, Ordering::is_lt)
    })
    .inline(&[Intrinsic::Less]),
    Native::new("<=", "(<= a b)", "Whether a is at most b.", 2..=2, |runtime, it| {
        order(runtime, it, Ordering::is_le)
    })
    .inline(&[Intrinsic::LessOrEqual]),
    Native::new(">", "(> a b)", "Whether a is more than b.", 2..=2, |runtime, it| {
        order(runtime, it, Ordering::is_gt)
    })
    .inline(&[Intrinsic::Greater]),
    Native::new(">=", "(>= a b)", "Whether a is at least b.", 2..=2, |runtime, it| {
        order(runtime, it, Ordering::is_ge)
    })
    .inline(&[Intrinsic::GreaterOrEqual]),
];

pub fn number(runtime: &Runtime, value: Value) -> Result<Numeric, Signal> {
    Numeric::of(&runtime.heap, value).ok_or_else(|| Signal::expected("a number", value))
}

/// Multiplying takes more than linear time and cannot be interrupted, so its operands count for more
/// than their size.
const PRODUCT_WEIGHT: usize = 256;

fn fold(runtime: &mut Runtime, operator: Operator, arguments: &[Value]) -> Outcome {
    let Some((&first, rest)) = arguments.split_first() else {
        return Ok(Value::int((operator == Operator::Multiply).into()));
    };
    if rest.is_empty() {
        number(runtime, first)?;
    }
    rest.iter().try_fold(first, |total, &operand| {
        match quickly(&mut runtime.heap, operator, total, operand) {
            Some(result) => Ok(result),
            None => combine(runtime, operator, total, operand),
        }
    })
}

/// The result, if neither it nor an operand is a large exact number.
#[inline]
fn quickly(heap: &mut Heap, operator: Operator, left: Value, right: Value) -> Option<Value> {
    if left.is_real() || right.is_real() {
        let (left, right) = (quick_real(heap, left)?, quick_real(heap, right)?);
        return Some(heap.new_real(match operator {
            Operator::Add => left + right,
            Operator::Subtract => left - right,
            Operator::Multiply => left * right,
            Operator::Divide => left / right,
        }));
    }
    if operator == Operator::Divide || is_rational(left) || is_rational(right) {
        return Fraction::of(heap, left)?.apply(operator, Fraction::of(heap, right)?, heap);
    }
    let (left, right) = (left.as_int()?, right.as_int()?);
    Value::try_int(match operator {
        Operator::Add => left + right,
        Operator::Subtract => left - right,
        _ => left.checked_mul(right)?,
    })
}

fn combine(runtime: &mut Runtime, operator: Operator, left: Value, right: Value) -> Outcome {
    let is_rational = operator == Operator::Divide || is_rational(left) || is_rational(right);
    let (left, right) = (number(runtime, left)?.number, number(runtime, right)?.number);
    let (small, large) = (left.bytes().min(right.bytes()), left.bytes().max(right.bytes()));
    let is_product = is_rational || operator == Operator::Multiply;
    runtime.reserve(large + small * if is_product { PRODUCT_WEIGHT } else { 1 }, 4)?;
    let result = match operator {
        Operator::Add => left.add(&right),
        Operator::Subtract => left.subtract(&right),
        Operator::Multiply => left.multiply(&right),
        Operator::Divide => left.divide(&right).ok_or_else(|| own_fault(runtime, "division by zero"))?,
    };
    Ok(if is_rational { Numeric::rational(result) } else { result.into() }.into_value(&mut runtime.heap))
}

fn subtract(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let &[only] = arguments else { return fold(runtime, Operator::Subtract, arguments) };
    let operand = number(runtime, only)?;
    Ok(Numeric { number: operand.number.negate(), ..operand }.into_value(&mut runtime.heap))
}

fn modulo(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let integer = |value: Value| {
        let number =
            runtime.heap.number(value).filter(|number| matches!(number, Number::Int(_) | Number::Big(_)));
        number.ok_or_else(|| Signal::expected("an integer", value))
    };
    let (dividend, divisor) = (integer(arguments[0])?, integer(arguments[1])?);
    let (_, remainder) =
        dividend.divide_whole(&divisor).ok_or_else(|| own_fault(runtime, "division by zero"))?;
    runtime.charge(dividend.bytes() / 16);
    Ok(runtime.heap.new_number(remainder))
}

fn order(runtime: &Runtime, arguments: &[Value], holds: fn(Ordering) -> bool) -> Outcome {
    let Some(order) = Numeric::order(&runtime.heap, arguments[0], arguments[1]) else {
        let found = runtime.brief(arguments[usize::from(number(runtime, arguments[0]).is_ok())]);
        return Err(own_fault(runtime, &format!("unsupported operation: expected a number, found {found}")));
    };
    Ok(Value::boolean(order.is_some_and(holds)))
}
