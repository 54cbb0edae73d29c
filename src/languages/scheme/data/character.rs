//! Characters, which are Unicode scalar values.

use std::cmp::Ordering;

use std::sync::LazyLock;

use regex::Regex;

use super::argument::{all_neighbours, character, kind_test, out_of_range};
use crate::compiler::shortcut::{Function, Term, Test};
use crate::compiler::{Computation, Intrinsic};
use crate::languages::scheme::number::exact_if_whole;
use crate::machine::{Native, Section};
use crate::value::{Kind, Value};

pub const CHARACTERS: Section = Section { title: "Characters", natives: NATIVES, topics: &[] };

/// Declares a function of one character.
macro_rules! function {
    ($name:literal, $summary:literal, |$character:ident| $result:expr) => {
        Native::new($name, concat!("(", $name, " char)"), $summary, 1..=1, |_, arguments| {
            character(arguments[0]).map(|$character| Value::from($result))
        })
        .inline(&[Intrinsic::Compute(
            1,
            Computation(|_, argument, _| argument.as_char().map(|$character| Value::from($result))),
        )])
    };
}

/// Declares a comparison of what `$key` makes of each character.
macro_rules! comparison {
    ($name:literal, $summary:literal, $key:expr, $holds:ident) => {
        Native::new($name, concat!("(", $name, " a b ...)"), $summary, 1..=Native::MANY, |_, arguments| {
            all_neighbours(arguments, |argument| character(argument).map($key), char::$holds)
        })
        .inline(&[Intrinsic::Compute(
            2,
            Computation(|_, a, b| Some($key(a.as_char()?).$holds(&$key(b.as_char()?)).into())),
        )])
    };
}

static NATIVES: &[Native] = &[
    kind_test!("char?", "Whether it is a character.", Char),
    comparison!("char=?", "Whether the characters are the same.", char::from, eq)
        .inline(&[Intrinsic::SameOf(Kind::Char)]),
    comparison!("char<?", "Whether the code points rise.", char::from, lt)
        .with_shortcut(|_, _| compare(Ordering::is_lt)),
    comparison!("char<=?", "Whether the code points never fall.", char::from, le)
        .with_shortcut(|_, _| compare(Ordering::is_le)),
    comparison!("char>?", "Whether the code points fall.", char::from, gt)
        .with_shortcut(|_, _| compare(Ordering::is_gt)),
    comparison!("char>=?", "Whether the code points never rise.", char::from, ge)
        .with_shortcut(|_, _| compare(Ordering::is_ge)),
    comparison!("char-ci=?", "As char=?, ignoring case.", fold, eq),
    comparison!("char-ci<?", "As char<?, ignoring case.", fold, lt),
    comparison!("char-ci<=?", "As char<=?, ignoring case.", fold, le),
    comparison!("char-ci>?", "As char>?, ignoring case.", fold, gt),
    comparison!("char-ci>=?", "As char>=?, ignoring case.", fold, ge),
    function!("char-alphabetic?", "Whether it is a letter.", |it| it.is_alphabetic()),
    function!("char-numeric?", "Whether it is a decimal digit of any script.", |it| is_digit(it)),
    function!("char-whitespace?", "Whether it is white space.", |it| it.is_whitespace()),
    function!("char-upper-case?", "Whether it is a capital letter.", |it| it.is_uppercase()),
    function!("char-lower-case?", "Whether it is a small letter.", |it| it.is_lowercase()),
    function!("char-upcase", "The capital letter, if there is just one.", |it| Value::char(upper(it))),
    function!("char-downcase", "The small letter, if there is just one.", |it| Value::char(lower(it))),
    function!("char-foldcase", "The form that comparisons without case use.", |it| Value::char(fold(it))),
    function!("digit-value", "The value of a decimal digit, or #f.", |it| digit_value(it)),
    function!("char->integer", "The Unicode code point.", |it| Value::count(it as usize))
        .with_shortcut(|_, _| Some(Term::FIRST.apply(Function::CodePoint))),
    Native::new("integer->char", "(integer->char n)", "That code point.", 1..=1, |runtime, arguments| {
        let reason = "Unicode has no such character";
        with_code(exact_if_whole(runtime, arguments[0]))
            .ok_or_else(|| out_of_range(runtime, "code point", arguments[0], reason))
    })
    .inline(&[Intrinsic::Compute(1, Computation(|_, code, _| with_code(code)))])
    .with_shortcut(|_, _| Some(Term::FIRST.apply(Function::FromCodePoint))),
];

/// The only letter whose capital belongs to another small letter that it must not be confused with.
pub(super) const DOTLESS_I: char = 'ı';

fn compare(accept: fn(Ordering) -> bool) -> Option<Term> {
    let comparison = Test::order(Term::FIRST, Term::SECOND, accept);
    Some(comparison.answer().given([Term::FIRST.is(Kind::Char), Term::SECOND.is(Kind::Char)]))
}

fn with_code(code: Value) -> Option<Value> {
    char::from_u32(code.as_int()?.try_into().ok()?).map(Value::char)
}

fn only(mut mapping: impl ExactSizeIterator<Item = char>) -> Option<char> {
    if mapping.len() == 1 { mapping.next() } else { None }
}

fn upper(letter: char) -> char {
    if letter.is_ascii() {
        letter.to_ascii_uppercase()
    } else {
        only(letter.to_uppercase()).unwrap_or(letter)
    }
}

fn lower(letter: char) -> char {
    if letter.is_ascii() {
        letter.to_ascii_lowercase()
    } else {
        only(letter.to_lowercase()).unwrap_or(letter)
    }
}

/// Going by way of the capital unites small letters that share one, such as the two sigmas.
fn fold(letter: char) -> char {
    if letter == DOTLESS_I { letter } else { lower(upper(letter)) }
}

/// The standard library does not tell decimal digits from other numerals, but patterns do.
fn is_digit(character: char) -> bool {
    static DIGIT: LazyLock<Option<Regex>> = LazyLock::new(|| Regex::new(r"\d").ok());
    let matches = |digit: &Regex| digit.is_match(character.encode_utf8(&mut [0; 4]));
    character.is_ascii_digit() || character.is_numeric() && DIGIT.as_ref().is_some_and(matches)
}

/// Unicode keeps each script's digits in a run from 0 to 9.
fn digit_value(character: char) -> Value {
    match ('0'..=character).rev().take_while(|&earlier| is_digit(earlier)).count() {
        0 => Value::FALSE,
        run => Value::count((run - 1) % 10),
    }
}
