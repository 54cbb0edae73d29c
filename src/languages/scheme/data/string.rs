//! Strings. Positions and lengths count characters.

use std::cmp::Ordering;
use std::ops::Range;

use super::argument::{self, all_neighbours, changeable, character, kind_test, string};
use super::character::DOTLESS_I;
use crate::compiler::shortcut::Term;
use crate::compiler::{Computation, Gathering, Intrinsic};
use crate::languages::scheme::flavour::Flavour;
use crate::machine::{Native, Outcome, Runtime, Section, Signal};
use crate::value::{Heap, Kind, Value};

pub const STRINGS: Section = Section { title: "Strings", natives: NATIVES, topics: &[] };

/// The most characters that an intrinsic handles, since it cannot pay for them.
const SHORT: usize = 256;

macro_rules! comparison {
    ($name:literal, $summary:literal, $order:path, $accept:ident) => {
        Native::new(
            $name,
            concat!("(", $name, " a b ...)"),
            $summary,
            1..=Native::MANY,
            |runtime, arguments| {
                let heap = &runtime.heap;
                let answer = all_neighbours(arguments, string, |&a, &b| $order(heap, a, b).$accept())?;
                runtime.charge(heap.text_length(arguments[0]) / 32);
                Ok(answer)
            },
        )
        .inline(&[Intrinsic::Compute(
            2,
            Computation(|heap, a, b| are_short(heap, a, b).then(|| $order(heap, a, b).$accept().into())),
        )])
    };
}

macro_rules! conversion {
    ($name:literal, $summary:literal, $convert:path) => {
        Native::new($name, concat!("(", $name, " text)"), $summary, 1..=1, |runtime, arguments| {
            let converted = $convert(&argument::text(&runtime.heap, arguments[0])?);
            runtime.new_text(&converted)
        })
    };
}

static NATIVES: &[Native] = &[
    kind_test!("string?", "Whether it is a string.", Text),
    Native::new("string", "(string char ...)", "A new string of the characters.", 0..=Native::MANY, spell),
    Native::new("make-string", "(make-string count [char])", "A new string of that length.", 1..=2, make),
    Native::new(
        "string-length",
        "(string-length text)",
        "How many characters.",
        1..=1,
        |runtime, arguments| Ok(Value::count(runtime.heap.text_length(string(arguments[0])?))),
    )
    .inline(&[Intrinsic::Length(Kind::Text)]),
    Native::new("string-ref", "(string-ref text k)", "The character at k, from 0.", 2..=2, get)
        .inline(&[Intrinsic::TextGet]),
    Native::new("string-set!", "(string-set! text k char)", "Replaces the character at k.", 3..=3, set),
    comparison!("string=?", "Whether the strings have the same characters.", Heap::compare_texts, is_eq)
        .with_shortcut(Term::equal_texts),
    comparison!("string<?", "Whether the strings rise, by code points.", Heap::compare_texts, is_lt),
    comparison!("string<=?", "Whether the strings never fall.", Heap::compare_texts, is_le),
    comparison!("string>?", "Whether the strings fall.", Heap::compare_texts, is_gt),
    comparison!("string>=?", "Whether the strings never rise.", Heap::compare_texts, is_ge),
    comparison!("string-ci=?", "As string=?, ignoring case.", compare_folded, is_eq),
    comparison!("string-ci<?", "As string<?, ignoring case.", compare_folded, is_lt),
    comparison!("string-ci<=?", "As string<=?, ignoring case.", compare_folded, is_le),
    comparison!("string-ci>?", "As string>?, ignoring case.", compare_folded, is_gt),
    comparison!("string-ci>=?", "As string>=?, ignoring case.", compare_folded, is_ge),
    conversion!("string-upcase", "A new string in capital letters.", str::to_uppercase),
    conversion!("string-downcase", "A new string in small letters.", str::to_lowercase),
    conversion!("string-foldcase", "A new string in the form that comparisons without case use.", fold_case),
    Native::new("substring", "(substring text start [end])", "A copy from start to before end.", 2..=3, copy)
        .inline(&[Intrinsic::Gather(Gathering(copy_short))]),
    Native::new(
        "string-copy",
        "(string-copy text [start [end]])",
        "A copy of it, or of a part.",
        1..=3,
        copy,
    ),
    Native::new("string-append", "(string-append text ...)", "The strings joined.", 0..=Native::MANY, append)
        .inline(&[Intrinsic::Gather(Gathering(append_short))]),
    Native::new("string->list", "(string->list text [start [end]])", "The characters.", 1..=3, to_list),
    Native::new("list->string", "(list->string chars)", "A new string.", 1..=1, |runtime, arguments| {
        let items = argument::items(runtime, arguments[0])?;
        spell(runtime, &items)
    }),
    Native::new(
        "string-copy!",
        "(string-copy! to at from [start [end]])",
        "Copies characters into a string, from position at on. The two parts may overlap.",
        3..=5,
        copy_into,
    ),
    Native::new(
        "string-fill!",
        "(string-fill! text char [start [end]])",
        "Replaces every character, or those of a part.",
        2..=4,
        fill,
    ),
];

#[inline]
fn are_short(heap: &Heap, left: Value, right: Value) -> bool {
    left.is(Kind::Text) && right.is(Kind::Text) && heap.text_length(left) + heap.text_length(right) <= SHORT
}

/// A new string of values that must be characters.
pub(super) fn spell(runtime: &mut Runtime, characters: &[Value]) -> Outcome {
    let text: String = characters.iter().copied().map(character).collect::<Result<_, _>>()?;
    runtime.new_text(&text)
}

/// The part of a string that optional bounds pick out.
#[inline]
pub fn part(runtime: &mut Runtime, text: Value, bounds: &[Value]) -> Result<Range<usize>, Signal> {
    let range = argument::range(runtime, bounds, runtime.heap.text_length(string(text)?))?;
    runtime.charge(range.len() / 16);
    Ok(range)
}

fn make(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let count = argument::count(runtime, "length", arguments[0])?;
    let fill = arguments.get(1).copied().map_or(Ok(' '), character)?;
    runtime.reserve(count, if fill.is_ascii() { 1 } else { size_of::<char>() })?;
    Ok(runtime.heap.new_text(&fill.encode_utf8(&mut [0; 4]).repeat(count)))
}

fn get(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let index = argument::index(runtime, arguments[1], runtime.heap.text_length(string(arguments[0])?))?;
    Ok(Value::char(runtime.heap.text_char(arguments[0], index).unwrap_or_default()))
}

fn set(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let text = changeable(runtime, string(arguments[0])?)?;
    let index = argument::index(runtime, arguments[1], runtime.heap.text_length(text))?;
    runtime.heap.set_text_char(text, index, character(arguments[2])?);
    Ok(Flavour::of(runtime).gives(text))
}

/// Full case folding: the capital of `ß` is `SS`, so it folds to `ss`.
fn fold_case(text: &str) -> String {
    if text.is_ascii() {
        return text.to_ascii_lowercase();
    }
    let mut folded = String::with_capacity(text.len());
    for letter in text.chars().flat_map(char::to_lowercase) {
        match letter {
            DOTLESS_I => folded.push(letter),
            _ => folded.extend(letter.to_uppercase().flat_map(char::to_lowercase)),
        }
    }
    folded
}

fn compare_folded(heap: &Heap, left: Value, right: Value) -> Ordering {
    fold_case(&heap.text(left)).cmp(&fold_case(&heap.text(right)))
}

fn copy(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let range = part(runtime, arguments[0], &arguments[1..])?;
    Ok(runtime.heap.copy_text(arguments[0], range))
}

fn copy_short(heap: &mut Heap, arguments: &[Value]) -> Option<Value> {
    let &[text, start, end] = arguments else { return None };
    let (start, end) = start.as_count().zip(end.as_count())?;
    let fits = text.is(Kind::Text) && start <= end && end <= heap.text_length(text) && end - start <= SHORT;
    fits.then(|| heap.copy_text(text, start..end))
}

fn append_short(heap: &mut Heap, texts: &[Value]) -> Option<Value> {
    let lengths = texts.iter().map(|&text| text.is(Kind::Text).then(|| heap.text_length(text)));
    (lengths.sum::<Option<usize>>()? <= SHORT).then(|| heap.join_texts(texts))
}

fn append(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    arguments.iter().try_for_each(|&text| string(text).map(drop))?;
    runtime.join_texts(arguments)
}

fn to_list(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let range = part(runtime, arguments[0], &arguments[1..])?;
    runtime.reserve(range.len(), 2 * size_of::<Value>())?;
    let heap = &mut runtime.heap;
    Ok(range.rev().fold(Value::NULL, |rest, index| {
        heap.cons(Value::char(heap.text_char(arguments[0], index).unwrap_or_default()), rest)
    }))
}

fn copy_into(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let to = changeable(runtime, string(arguments[0])?)?;
    let range = part(runtime, arguments[2], &arguments[3..])?;
    let at = argument::destination(runtime, arguments[1], range.len(), runtime.heap.text_length(to))?;
    let copied = runtime.heap.text_range(arguments[2], range).into_owned();
    (at..).zip(copied.chars()).for_each(|(index, next)| runtime.heap.set_text_char(to, index, next));
    Ok(Flavour::of(runtime).unspecified())
}

fn fill(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let (text, fill) = (changeable(runtime, string(arguments[0])?)?, character(arguments[1])?);
    part(runtime, text, &arguments[2..])?.for_each(|index| runtime.heap.set_text_char(text, index, fill));
    Ok(Flavour::of(runtime).unspecified())
}
