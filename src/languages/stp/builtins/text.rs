//! Strings.

use super::support::{MANY, invalid, items, primitive, string};
use crate::compiler::{Gathering, Intrinsic};
use crate::languages::stp::number::integer;
use crate::languages::stp::print::append_plain;
use crate::machine::{Outcome, Runtime, Section};
use crate::value::{Heap, Kind, Value};

pub fn join(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    runtime.join(arguments, append_plain)
}

/// Joins integers and short ASCII strings without a buffer on Rust's heap.
fn join_quickly(heap: &mut Heap, parts: &[Value]) -> Option<Value> {
    let (mut buffer, mut length, mut digits) = ([0; 64], 0, itoa::Buffer::new());
    for &part in parts {
        let bytes = match part.as_int() {
            Some(int) => digits.format(int).as_bytes(),
            None => heap.ascii(Some(part).filter(|part| part.is(Kind::Text))?)?,
        };
        buffer.get_mut(length..length + bytes.len())?.copy_from_slice(bytes);
        length += bytes.len();
    }
    Some(heap.new_ascii(&buffer[..length]))
}

fn join_list(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let items = items(runtime, arguments[0])?;
    let separator =
        |index: usize| if index + 1 == items.len() { arguments[arguments.len() - 1] } else { arguments[1] };
    let parts = items
        .iter()
        .enumerate()
        .flat_map(|(index, &item)| (index > 0).then(|| separator(index)).into_iter().chain([item]));
    let text = runtime.in_a_row(parts, append_plain)?;
    runtime.new_text(&text)
}

/// A list with one value, of at most `size` bytes, for each character of a string.
fn each_character(
    runtime: &mut Runtime,
    text: Value,
    size: usize,
    mut make: impl FnMut(&mut Heap, char) -> Value,
) -> Outcome {
    let text = string(runtime, text)?.into_owned();
    runtime.reserve(text.chars().count(), size)?;
    let values: Vec<_> = text.chars().map(|character| make(&mut runtime.heap, character)).collect();
    Ok(runtime.heap.new_list(&values))
}

pub fn chars(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    // Strings never change, so each ASCII character is made only once.
    let mut made = [Value::NULL; 128];
    each_character(runtime, arguments[0], 16, |heap, character| match made.get_mut(character as usize) {
        Some(known) if *known != Value::NULL => *known,
        Some(new) => {
            *new = heap.new_character(character);
            *new
        }
        None => heap.new_character(character),
    })
}

fn code_points(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    each_character(runtime, arguments[0], 8, |_, character| Value::count(character as usize))
}

fn from_code_points(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let mut text = String::new();
    for item in items(runtime, arguments[0])? {
        let number = integer(runtime, item)?;
        let character = u32::try_from(number).ok().and_then(char::from_u32);
        text.push(
            character.ok_or_else(|| invalid(format!("{number} is not the code point of a character")))?,
        );
    }
    runtime.new_text(&text)
}

fn split(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let (text, separator) =
        (string(runtime, arguments[0])?.into_owned(), string(runtime, arguments[1])?.into_owned());
    if separator.is_empty() {
        return chars(runtime, arguments);
    }
    runtime.reserve(text.len() / 32 + text.matches(&separator).count(), 32)?;
    let pieces: Vec<_> = text.split(&separator).map(|piece| runtime.heap.new_text(piece)).collect();
    Ok(runtime.heap.new_list(&pieces))
}

#[rustfmt::skip]
pub const SECTION: Section = Section {
    title: "Strings",
    natives: &[
        primitive("join", "(join value…)", "The plain forms of the operands as one string.", 0..=MANY, join).inline(&[Intrinsic::Gather(Gathering(join_quickly))]),
        primitive("joinl", "(joinl list separator [last-separator])", "The items of a list as one string, with a separator between them.", 2..=3, join_list),
        primitive("split", "(split string separator)", "The pieces between the separators, empty ones too.", 2..=2, split),
        primitive("chars", "(chars string)", "The characters, each as a string.", 1..=1, chars),
        primitive("code-points", "(code-points string)", "The Unicode code points.", 1..=1, code_points),
        primitive("string-to-codepoints", "(string-to-codepoints string)", "The same as code-points.", 1..=1, code_points),
        primitive("codes-to-string", "(codes-to-string list)", "The string with these code points.", 1..=1, from_code_points),
        primitive("codepoints-to-string", "(codepoints-to-string list)", "The same as codes-to-string.", 1..=1, from_code_points),
        primitive("to-uppercase", "(to-uppercase string)", "The string in capital letters.", 1..=1,
            |runtime, arguments| runtime.new_text(&string(runtime, arguments[0])?.to_uppercase())),
        primitive("to-lowercase", "(to-lowercase string)", "The string in small letters.", 1..=1,
            |runtime, arguments| runtime.new_text(&string(runtime, arguments[0])?.to_lowercase())),
        primitive("value-string", "(value-string value)", "The plain form, as printv shows it.", 1..=1, join),
        primitive("code-string", "(code-string value)", "The written form, as printc shows it.", 1..=1,
            |runtime, arguments| runtime.new_text(&runtime.written(arguments[0]))),
    ],
    topics: &[],
};
