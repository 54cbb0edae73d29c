//! Strings, input and output. Lengths and indexes count code points.

use std::borrow::Cow;
use std::ops::Range;

use crate::compiler::shortcut::{Function, Term};
use crate::compiler::{Computation, Intrinsic};
use crate::languages::theory::native::own_fault;
use crate::languages::theory::print::{self};
use crate::machine::{Native, Outcome, Runtime, Signal, Stream};
use crate::value::{Heap, Kind, Value};

const MANY: usize = Native::MANY;

macro_rules! character {
    ($name:literal, $summary:literal, $text:literal) => {
        Native::new($name, concat!("(", $name, ")"), $summary, 0..=0, |runtime, _| {
            Ok(runtime.heap.new_text($text))
        })
    };
}

pub static NATIVES: [Native; 12] = [
    Native::new("strlen", "(strlen string)", "The number of characters.", 1..=1, |runtime, arguments| {
        Ok(Value::count(length(runtime, arguments[0])?))
    })
    .inline(&[Intrinsic::Length(Kind::Text)]),
    Native::new(
        "strcat",
        "(strcat x …)",
        "Joins strings, and the source forms of other values.",
        0..=MANY,
        |runtime, it| runtime.join(it, print::SOURCE),
    ),
    Native::new(
        "charat",
        "(charat string index)",
        "The character at an index from 0, as a string.",
        2..=2,
        charat,
    )
    .inline(&[Intrinsic::Compute(
        2,
        Computation(|heap, text, index| character_at(heap, text, index.as_count()?)),
    )])
    .with_shortcut(|_, _| Some(Term::FIRST.character(Term::SECOND).apply(Function::Text))),
    Native::new(
        "substr",
        "(substr string begin end)",
        "The characters from begin up to, but not including, end.",
        3..=3,
        substr,
    ),
    Native::new(
        "strcar",
        "(strcar string)",
        "The first character, as a string.",
        1..=1,
        |runtime, arguments| {
            nonempty_length(runtime, arguments[0])?;
            Ok(part(runtime, arguments[0], 0..1))
        },
    )
    .inline(&[Intrinsic::Compute(1, Computation(|heap, text, _| character_at(heap, text, 0)))])
    .with_shortcut(|_, _| Some(Term::FIRST.character(Term::int(0)).apply(Function::Text))),
    Native::new("strcdr", "(strcdr string)", "All but the first character.", 1..=1, |runtime, arguments| {
        let length = nonempty_length(runtime, arguments[0])?;
        Ok(part(runtime, arguments[0], 1..length))
    }),
    character!("newline", "A string with a line break.", "\n"),
    character!("tab", "A string with a tab.", "\t"),
    character!("backspace", "A string with a backspace.", "\u{8}"),
    character!("quotation-mark", "A string with a double quote, which no literal can hold.", "\""),
    Native::new(
        "i2s",
        "(i2s code …)",
        "The string with these ASCII codes, each from 1 to 127.",
        0..=MANY,
        |runtime, codes| {
            let text = spell(codes, "an integer from 1 to 127", |character| {
                matches!(character, '\u{1}'..='\u{7f}')
            })?;
            Ok(runtime.heap.new_text(&text))
        },
    ),
    Native::new("s2i", "(s2i string)", "The list of a string's code points.", 1..=1, |runtime, arguments| {
        runtime.reserve(length(runtime, arguments[0])?, 2 * size_of::<Value>())?;
        let codes: Vec<_> = string(runtime, arguments[0])?.chars().map(code).collect();
        Ok(runtime.heap.new_chain(&codes, Value::NULL))
    })
    .with_shortcut(|heap, it| {
        let code = Term::FIRST.character(Term::int(0)).apply(Function::CodePoint);
        let is_single = Term::FIRST.apply(Function::Length(Kind::Text)).equals(Value::int(1));
        (it[0].is(Kind::Text) && heap.text_length(it[0]) == 1)
            .then(|| Term::chain(vec![code], Value::NULL).given([is_single]))
    }),
];

pub static CONSOLE: [Native; 4] = [
    Native::new(
        "display",
        "(display x x …)",
        "Prints strings bare and other values in written form.",
        1..=MANY,
        |runtime, it| {
            let text = runtime.in_a_row(it.iter().copied(), print::WRITTEN)?;
            runtime.write(Stream::Output, &text).map(|()| Value::VOID)
        },
    ),
    Native::new(
        "putchar",
        "(putchar code …)",
        "Prints the characters with these code points.",
        0..=MANY,
        |runtime, codes| {
            runtime.write(Stream::Output, &spell(codes, "a code point", |_| true)?).map(|()| Value::VOID)
        },
    ),
    Native::new(
        "getchar",
        "(getchar)",
        "The next code point of the input, or void at its end.",
        0..=0,
        |runtime, _| Ok(runtime.read_char()?.map_or(Value::VOID, code)),
    ),
    Native::new(
        "current-seconds",
        "(current-seconds)",
        "The whole seconds since 1970.",
        0..=0,
        |runtime, _| Ok(Value::count((runtime.now()? / 1_000_000) as usize)),
    ),
];

pub fn string(runtime: &Runtime, value: Value) -> Result<Cow<'_, str>, Signal> {
    runtime.heap.as_text(value).ok_or_else(|| Signal::expected("a string", value))
}

fn length(runtime: &Runtime, text: Value) -> Result<usize, Signal> {
    text.is(Kind::Text)
        .then(|| runtime.heap.text_length(text))
        .ok_or_else(|| Signal::expected("a string", text))
}

fn nonempty_length(runtime: &Runtime, text: Value) -> Result<usize, Signal> {
    match length(runtime, text)? {
        0 => Err(own_fault(runtime, "the string is empty, so index 0 is out of range")),
        length => Ok(length),
    }
}

/// An index into a text, which must lie in `allowed`.
fn index(runtime: &Runtime, value: Value, allowed: Range<usize>) -> Result<usize, Signal> {
    match value.as_count().filter(|index| allowed.contains(index)) {
        Some(index) => Ok(index),
        None if !value.is(Kind::Int) && !value.is(Kind::Big) => {
            Err(Signal::expected("an integer as the index", value))
        }
        None => {
            let range = match allowed.clone().next_back() {
                Some(last) => format!("expected {} to {last}", allowed.start),
                None => "the string is empty".to_owned(),
            };
            Err(own_fault(runtime, &format!("the index {} is out of range: {range}", runtime.brief(value))))
        }
    }
}

#[inline]
fn character_at(heap: &mut Heap, text: Value, index: usize) -> Option<Value> {
    let character = heap.text_char(text.is(Kind::Text).then_some(text)?, index)?;
    Some(heap.new_text(character.encode_utf8(&mut [0; 4])))
}

fn part(runtime: &mut Runtime, text: Value, range: Range<usize>) -> Value {
    runtime.charge(range.len() / 32);
    runtime.heap.copy_text(text, range)
}

fn charat(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let index = index(runtime, arguments[1], 0..length(runtime, arguments[0])?)?;
    Ok(part(runtime, arguments[0], index..index + 1))
}

fn substr(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let length = length(runtime, arguments[0])?;
    let begin = index(runtime, arguments[1], 0..length + 1)?;
    let end = index(runtime, arguments[2], begin..length + 1)?;
    Ok(part(runtime, arguments[0], begin..end))
}

fn code(character: char) -> Value {
    Value::count(character as usize)
}

fn spell(codes: &[Value], expected: &'static str, is_allowed: fn(char) -> bool) -> Result<String, Signal> {
    let character =
        |code: Value| char::from_u32(code.as_int()?.try_into().ok()?).filter(|&it| is_allowed(it));
    codes.iter().map(|&code| character(code).ok_or_else(|| Signal::expected(expected, code))).collect()
}
