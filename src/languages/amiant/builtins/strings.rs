//! Output, strings, type names and comparing.

use super::bytes;
use crate::compiler::shortcut::Term;
use crate::compiler::{Computation, Intrinsic};
use crate::languages::amiant::print::append;
use crate::languages::amiant::value::{Type, equal, string};
use crate::machine::{Native, Outcome, Runtime, Signal, Stream};
use crate::value::{Kind, Value};

#[rustfmt::skip]
pub static STRINGS: [Native; 6] = [
    Native::new("print", "print [value…]", "Writes values with a space between them.", 0..=Native::MANY,
        |runtime, operands| write(runtime, operands, "")),
    Native::new("println", "println [value…]", "Writes values with a space between them, and ends the line.", 0..=Native::MANY,
        |runtime, operands| write(runtime, operands, "\n")),
    Native::new("string", "string [value…]", "Joins the printed forms of values into a String.", 0..=Native::MANY,
        |runtime, operands| runtime.join(operands, append_placed)),
    Native::new("?", "? value", "The name of a value's type.", 1..=1,
        |runtime, operands| Ok(runtime.heap.new_text(Type::of(operands[0]).name())))
        .inline(&[Intrinsic::Compute(1, Computation(|heap, it, _| Some(heap.new_text(Type::of(it).name()))))]),
    Native::new("trim", "trim string", "A String without the white space at its ends.", 1..=1, trim),
    Native::new("startswith", "startswith string start", "Whether a String begins with another.", 2..=2, starts_with),
];

/// `=` with two or more operands.
pub static EQUAL: Native = Native::internal("=", |runtime, operands| {
    Ok(operands[1..].iter().all(|&other| equal(&runtime.heap, operands[0], other)).into())
})
.inline(&[Intrinsic::Equal]);

/// `=` where an operand is known to be a String, which the machine's own comparison would pass on.
pub static EQUAL_STRING: Native = Native::internal("=", |runtime, operands| (EQUAL.run)(runtime, operands))
    .inline(&[Intrinsic::Compute(2, Computation(|heap, left, right| Some(equal(heap, left, right).into())))])
    .with_shortcut(Term::equal_texts);

/// Adds a value's printed form. Printing is what gives a new ByteSequence its address.
fn append_placed(runtime: &mut Runtime, value: Value, out: &mut String) -> Result<(), Signal> {
    bytes::place_sequence(runtime, value)?;
    append(runtime, value, out);
    Ok(())
}

fn write(runtime: &mut Runtime, operands: &[Value], end: &str) -> Outcome {
    let space = runtime.heap.new_character(' ');
    let spaced = operands.iter().flat_map(|&operand| [space, operand]).skip(1);
    let text = runtime.in_a_row(spaced, append_placed)? + end;
    runtime.write(Stream::Output, &text)?;
    Ok(Value::NULL)
}

fn trim(runtime: &mut Runtime, operands: &[Value]) -> Outcome {
    let trimmed = string(&runtime.heap, operands[0])?.trim().to_owned();
    runtime.charge(trimmed.len() / 32);
    Ok(runtime.heap.new_text(&trimmed))
}

fn starts_with(runtime: &mut Runtime, operands: &[Value]) -> Outcome {
    if let Some(&other) = operands.iter().find(|operand| !operand.is(Kind::Text)) {
        return Err(Signal::expected("a String", other));
    }
    let (heap, length) = (&runtime.heap, runtime.heap.text_length(operands[1]));
    let is_start = heap.text_range(operands[0], 0..length) == heap.text(operands[1]);
    runtime.charge(length / 32);
    Ok(is_start.into())
}
