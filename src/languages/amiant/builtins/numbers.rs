//! Arithmetic on Numbers and VNumbers, and the mathematical functions.

use std::cmp::Ordering;

use crate::compiler::shortcut::{Function, Term};
use crate::compiler::{Computation, Intrinsic};
use crate::languages::amiant::decimal::{exact, read_exact, read_number};
use crate::languages::amiant::error_code::ErrorCode;
use crate::languages::amiant::value::{number, whole};
use crate::machine::{Native, Outcome, Runtime, Signal};
use crate::value::{Number, Value};

/// A function of one Number.
macro_rules! function {
    ($name:literal, $summary:literal, $function:expr) => {
        Native::new($name, concat!($name, " number"), $summary, 1..=1, |runtime, operands| {
            let result = $function(number(&runtime.heap, operands[0])?);
            Ok(runtime.heap.new_real(result))
        })
        .inline(&[Intrinsic::Compute(
            1,
            Computation(|_, it, _| Value::try_real($function(it.as_inline_real()?))),
        )])
    };
}

#[rustfmt::skip]
pub static NUMBERS: [Native; 21] = [
    Native::new("+", "+ a b…", "Adds. One VNumber among the operands makes the result exact.", 2..=Native::MANY,
        |runtime, operands| fold(runtime, operands, |a, b| a + b, |a, b| Some(a.add(b))))
        .inline(&[Intrinsic::Add]),
    Native::new("-", "- a [b…]", "Subtracts from the first operand, or negates a single one.", 1..=Native::MANY, subtract)
        .inline(&[Intrinsic::Subtract, Intrinsic::Compute(1, Computation(|_, it, _| Value::try_real(-it.as_inline_real()?)))])
        .with_shortcut(|_, _| Some(Term::FIRST.apply(Function::Negate))),
    Native::new("*", "* a b…", "Multiplies.", 2..=Native::MANY,
        |runtime, operands| fold(runtime, operands, |a, b| a * b, |a, b| Some(a.multiply(b))))
        .inline(&[Intrinsic::Multiply]),
    Native::new("/", "/ a b…", "Divides. Only for a VNumber is a divisor of zero an error.", 2..=Native::MANY,
        |runtime, operands| fold(runtime, operands, |a, b| a / b, Number::divide))
        .inline(&[Intrinsic::DivideReals]),
    Native::new("<", "< a b", "Whether the first number is less than the second.", 2..=2,
        |runtime, operands| compare(runtime, operands, Ordering::Less))
        .inline(&[Intrinsic::Less]),
    Native::new(">", "> a b", "Whether the first number is greater than the second.", 2..=2,
        |runtime, operands| compare(runtime, operands, Ordering::Greater))
        .inline(&[Intrinsic::Greater]),
    Native::new("modulo", "modulo a b", "The remainder of a division, with the sign of the first Number.", 2..=2, modulo)
        .inline(&[Intrinsic::RealRemainder]),
    function!("sqrt", "The square root.", f64::sqrt).with_shortcut(|_, _| Some(Term::FIRST.apply(Function::SquareRoot))),
    function!("ln", "The natural logarithm.", f64::ln),
    function!("log10", "The logarithm to base 10.", f64::log10),
    function!("log", "The same as log10.", f64::log10),
    function!("exp", "EUL to this power.", f64::exp),
    function!("sin", "The sine of an angle in radians.", f64::sin),
    function!("cos", "The cosine of an angle in radians.", f64::cos),
    function!("tan", "The tangent of an angle in radians.", f64::tan),
    Native::new("factorial", "factorial whole", "The product of the Numbers from 1 to this one.", 1..=1, factorial),
    Native::new("ipow", "ipow base whole", "A Number to a whole power, which may be negative.", 2..=2, power),
    Native::new("round", "round number [places]", "Rounds half away from zero, to 0 to 15 places.", 1..=2, round)
        .inline(&[Intrinsic::Compute(1, Computation(|_, it, _| Value::try_real(it.as_inline_real()?.round())))]),
    Native::new("random", "random [low high]", "A Number from 0 to below 1, or a whole one from low to high.", 0..=2, random),
    Native::new("number", "number value", "A Number from a VNumber or a String. Text that is no decimal gives 0.", 1..=1, to_number),
    Native::new("vnumber", "vnumber value", "An exact VNumber from a Number's printed digits, or from a String.", 1..=1, to_vnumber),
];

/// Refuses what is no number, and gives whether any is a VNumber.
fn has_vnumber(operands: &[Value]) -> Result<bool, Signal> {
    match operands.iter().find(|operand| !operand.is_number()) {
        Some(&other) => Err(Signal::expected("a Number or a VNumber", other)),
        None => Ok(operands.iter().any(|operand| operand.is_exact())),
    }
}

fn fold(
    runtime: &mut Runtime,
    operands: &[Value],
    on_numbers: fn(f64, f64) -> f64,
    on_vnumbers: fn(&Number, &Number) -> Option<Number>,
) -> Outcome {
    if !has_vnumber(operands)? {
        let result = operands.iter().filter_map(|&operand| runtime.heap.real(operand)).reduce(on_numbers);
        return Ok(runtime.heap.new_real(result.unwrap_or(f64::NAN)));
    }
    let mut result = exact(&runtime.heap, operands[0])?;
    for &operand in &operands[1..] {
        let next = exact(&runtime.heap, operand)?;
        if !matches!((&result, &next), (Number::Int(_), Number::Int(_))) {
            runtime.reserve(result.bytes() + next.bytes(), 8)?;
        }
        runtime.charge(result.bytes() * next.bytes() / 1024);
        result = on_vnumbers(&result, &next)
            .ok_or_else(|| ErrorCode::WrongType.raise("a VNumber is divided by zero"))?;
    }
    Ok(runtime.heap.new_number(result))
}

fn subtract(runtime: &mut Runtime, operands: &[Value]) -> Outcome {
    if let [only] = *operands {
        let number =
            runtime.heap.number(only).ok_or_else(|| Signal::expected("a Number or a VNumber", only))?;
        return Ok(runtime.heap.new_number(number.negate()));
    }
    fold(runtime, operands, |a, b| a - b, |a, b| Some(a.subtract(b)))
}

fn compare(runtime: &mut Runtime, operands: &[Value], wanted: Ordering) -> Outcome {
    let (heap, left, right) = (&runtime.heap, operands[0], operands[1]);
    let order = if has_vnumber(operands)? {
        exact(heap, left)?.compare(&exact(heap, right)?)
    } else {
        heap.real(left).partial_cmp(&heap.real(right))
    };
    Ok((order == Some(wanted)).into())
}

fn modulo(runtime: &mut Runtime, operands: &[Value]) -> Outcome {
    let rest = number(&runtime.heap, operands[0])? % number(&runtime.heap, operands[1])?;
    Ok(runtime.heap.new_real(rest))
}

fn factorial(runtime: &mut Runtime, operands: &[Value]) -> Outcome {
    /// The factorial of this is the first to be infinite.
    const BEYOND: f64 = 171.0;
    let last = whole(&runtime.heap, operands[0])?;
    if last < 0.0 {
        return Err(ErrorCode::OutOfRange.raise(format!("factorial needs 0 or more, but found {last}")));
    }
    Ok(runtime.heap.new_real((1..=last.min(BEYOND) as u32).map(f64::from).product()))
}

fn power(runtime: &mut Runtime, operands: &[Value]) -> Outcome {
    let result = number(&runtime.heap, operands[0])?.powf(whole(&runtime.heap, operands[1])?);
    Ok(runtime.heap.new_real(result))
}

fn round(runtime: &mut Runtime, operands: &[Value]) -> Outcome {
    let unrounded = number(&runtime.heap, operands[0])?;
    let places = operands.get(1).map_or(Ok(0.0), |&places| whole(&runtime.heap, places))?;
    if !(0.0..=15.0).contains(&places) {
        return Err(ErrorCode::OutOfRange.raise(format!("round takes 0 to 15 places, but found {places}")));
    }
    let scale = 10u64.pow(places as u32) as f64;
    // A Number so large that scaling it overflows has no places to lose.
    let scaled = Some(unrounded * scale).filter(|scaled| scaled.is_finite());
    Ok(runtime.heap.new_real(scaled.map_or(unrounded, |scaled| scaled.round() / scale)))
}

fn random(runtime: &mut Runtime, operands: &[Value]) -> Outcome {
    let drawn = match *operands {
        [low, high] => {
            let (low, high) = (whole(&runtime.heap, low)?, whole(&runtime.heap, high)?);
            if low > high {
                return Err(ErrorCode::OutOfRange.raise(format!("no Number lies from {low} to {high}")));
            } else if low as i64 as f64 == low && high as i64 as f64 == high {
                runtime.random()?.i64(low as i64..=high as i64) as f64
            } else {
                let share = runtime.random()?.f64();
                (low * (1.0 - share) + high * share).round().clamp(low, high)
            }
        }
        _ => runtime.random()?.f64(),
    };
    Ok(runtime.heap.new_real(drawn))
}

fn to_number(runtime: &mut Runtime, operands: &[Value]) -> Outcome {
    let (heap, value) = (&runtime.heap, operands[0]);
    let result =
        heap.number(value).map(|it| it.to_real()).or_else(|| Some(read_number(&heap.as_text(value)?)));
    let result = result.ok_or_else(|| Signal::expected("a Number, a VNumber or a String", value))?;
    Ok(runtime.heap.new_real(result))
}

fn to_vnumber(runtime: &mut Runtime, operands: &[Value]) -> Outcome {
    let result = match runtime.heap.as_text(operands[0]) {
        Some(text) => read_exact(&text),
        None if operands[0].is_number() => exact(&runtime.heap, operands[0])?,
        None => return Err(Signal::expected("a Number, a VNumber or a String", operands[0])),
    };
    runtime.charge(result.bytes());
    Ok(runtime.heap.new_number(result))
}
