//! The kinds of numbers, and conversions between them and to and from text.

use super::operand::{exact_if_whole, give, number, pay_for_product, wrong_number};
use super::{Complex, Precision, common, is_number};
use crate::machine::{Native, Outcome, Runtime, Section, Signal};
use crate::value::{Kind, Number, Value};

pub const KINDS: Section = Section { title: "Kinds of numbers", natives: NATIVES, topics: &[] };

/// Declares a test of one argument.
macro_rules! test {
    ($name:literal, $summary:literal, |$runtime:pat_param, $value:ident| $test:expr) => {
        Native::new($name, concat!("(", $name, " z)"), $summary, 1..=1, |$runtime, arguments| {
            let $value = arguments[0];
            Ok(Value::boolean($test))
        })
    };
}

static NATIVES: &[Native] = &[
    test!("number?", "Whether it is a number.", |_, value| is_number(value))
        .inline(&[common::IS_NUMBER])
        .with_shortcut(common::number_shortcut),
    test!("complex?", "The same as number?.", |_, value| is_number(value)),
    test!("real?", "Whether it is a number with no imaginary part.", |_, value| value.is_number()),
    test!("rational?", "Whether it is a finite real number.", |runtime, value| {
        value.is_exact() || runtime.heap.real(value).is_some_and(f64::is_finite)
    }),
    test!("integer?", "Whether it is a whole number, exact or not.", |runtime, value| {
        is_exact_integer(value) || runtime.heap.real(value).is_some_and(|double| double.fract() == 0.0)
    })
    .with_shortcut(common::holds_of_int),
    test!("exact-integer?", "Whether it is an exact whole number.", |_, value| is_exact_integer(value))
        .with_shortcut(common::holds_of_int),
    test!("exact?", "Whether the number is exact.", |runtime, value| number(runtime, value)?.is_exact()),
    test!("inexact?", "Whether the number is made of doubles.", |runtime, value| {
        !number(runtime, value)?.is_exact()
    }),
    test!("finite?", "Whether no part is infinite or NaN.", |runtime, value| {
        !has_part(runtime, value, |double| !double.is_finite())?
    }),
    test!("infinite?", "Whether a part is infinite.", |runtime, value| {
        has_part(runtime, value, f64::is_infinite)?
    }),
    test!("nan?", "Whether a part is NaN.", |runtime, value| has_part(runtime, value, f64::is_nan)?),
    Native::new("exact", "(exact z)", "The exact number of the same value.", 1..=1, exact)
        .inline(&[common::EXACT])
        .with_shortcut(common::exact_shortcut),
    Native::new("inexact", "(inexact z)", "The nearest inexact number.", 1..=1, inexact)
        .inline(&[common::INEXACT])
        .with_shortcut(common::inexact_shortcut),
    Native::new("inexact->exact", "(inexact->exact z)", "The same as exact.", 1..=1, exact)
        .inline(&[common::EXACT])
        .with_shortcut(common::exact_shortcut),
    Native::new("exact->inexact", "(exact->inexact z)", "The same as inexact.", 1..=1, inexact)
        .inline(&[common::INEXACT])
        .with_shortcut(common::inexact_shortcut),
    Native::new("number->string", "(number->string z [radix])", "The number, written in full.", 1..=2, write)
        .inline(&[common::TO_STRING]),
    Native::new("string->number", "(string->number text [radix])", "The number in it, or #f.", 1..=2, read),
];

fn is_exact_integer(value: Value) -> bool {
    value.is(Kind::Int) || value.is(Kind::Big)
}

fn has_part(runtime: &Runtime, value: Value, test: fn(f64) -> bool) -> Result<bool, Signal> {
    Ok(number(runtime, value)?.parts().iter().any(|part| matches!(part, Number::Real(it) if test(*it))))
}

fn exact(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    match number(runtime, arguments[0])?.to_exact() {
        Some(exact) => give(runtime, exact),
        None => {
            let shown = runtime.brief(arguments[0]);
            Err(Signal::fault("range", format!("{shown} is out of range: no exact number has that value")))
        }
    }
}

fn inexact(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    give(runtime, number(runtime, arguments[0])?.to_complex())
}

fn radix(runtime: &Runtime, arguments: &[Value]) -> Result<u32, Signal> {
    let Some(&radix) = arguments.get(1) else { return Ok(10) };
    match exact_if_whole(runtime, radix).as_int().ok_or_else(|| wrong_number("EXACT-INTEGER", radix))? {
        radix @ 2..=36 => Ok(radix as u32),
        radix => {
            Err(Signal::fault("range", format!("the radix {radix} is out of range: it must be 2 to 36")))
        }
    }
}

fn write(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let (number, mut text) = (number(runtime, arguments[0])?, String::new());
    pay_for_product(runtime, number.bytes(), number.bytes());
    number.write(radix(runtime, arguments)?, Precision::Full, &mut text);
    Ok(runtime.heap.new_text(&text))
}

fn read(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let text = runtime.heap.as_text(arguments[0]).ok_or_else(|| Signal::expected("STRING", arguments[0]))?;
    let (length, number) = (text.len(), Complex::parse(&text, radix(runtime, arguments)?));
    pay_for_product(runtime, length, length);
    number.map_or(Ok(Value::FALSE), |number| give(runtime, number))
}
