//! The library `text`: searching, padding and formatting. Indices count characters.

use super::{helper, refusal};
use crate::languages::stp::builtins::support::string;
use crate::languages::stp::number::{integer, rational};
use crate::languages::stp::print::append_plain;
use crate::machine::{Native, Outcome, Runtime, Section, Signal, Topic};
use crate::value::{Kind, Value};

#[rustfmt::skip]
pub const LIBRARY: Section = Section {
    title: "The library text",
    natives: &[],
    topics: &[
        Topic::new("NEWLINE", "NEWLINE", "A line break."),
        Topic::new("TAB", "TAB", "A tab."),
        Topic::new("QUOTE", "QUOTE", "A double quote, which no string literal can hold."),
        Topic::new("starts-with", "(starts-with text part)", "Whether the text starts with the part."),
        Topic::new("ends-with", "(ends-with text part)", "Whether the text ends with the part."),
        Topic::new("index-of", "(index-of text part [from])", "Where the part first stands, from an index on, or -1."),
        Topic::new("last-index-of", "(last-index-of text part)", "Where the part last stands, or -1."),
        Topic::new("replace", "(replace text old new)", "The text with every old replaced. Neither is a pattern."),
        Topic::new("repeat", "(repeat text times)", "The text so many times in a row."),
        Topic::new("trim-left", "(trim-left text)", "The text without white space at its start."),
        Topic::new("trim-right", "(trim-right text)", "The text without white space at its end."),
        Topic::new("pad-left", "(pad-left value width [fill])", "The plain form, with spaces or another character before it up to the width."),
        Topic::new("pad-right", "(pad-right value width [fill])", "The plain form, with spaces or another character after it up to the width."),
        Topic::new("fixed", "(fixed number places)", "The number with exactly so many decimal places. Halves round away from zero."),
        Topic::new("format", "(format template value…)", "The template with each {} replaced by the next value. {{ and }} stand for braces."),
        Topic::new("matches", "(matches pattern text)", "Whether the pattern matches anywhere. ^ and $ tie it to the ends."),
        Topic::new("match-first", "(match-first pattern text)", "The first match, as a list of the hit and its groups, or null."),
        Topic::new("match-all", "(match-all pattern text)", "A list of all matches, each a list of the hit and its groups."),
        Topic::new("replace-matches", "(replace-matches pattern f text)", "The text with each match replaced by (f match), where match is as for match-first."),
        Topic::new("split-matches", "(split-matches pattern text)", "The pieces between the matches, empty ones too."),
        Topic::new("escape-pattern", "(escape-pattern text)", "A pattern that matches just this text."),
    ],
};

pub static HELPERS: &[Native] = &[
    helper("@starts-with", |runtime, all| has_end(runtime, all, |_| 0)),
    helper("@ends-with", |runtime, all| has_end(runtime, all, |spare| spare)),
    helper("@index-of", index_of),
    helper("@last-index-of", last_index_of),
    helper("@replace", replace),
    helper("@repeat", repeat),
    helper("@padding", padding),
    helper("@fixed", fixed),
    helper("@format", format),
];

/// More decimal places than this would take long to find.
const MOST_PLACES: usize = 10_000;

/// The length of an operand that must be a string.
fn length(runtime: &Runtime, text: Value) -> Result<usize, Signal> {
    if text.is(Kind::Text) {
        Ok(runtime.heap.text_length(text))
    } else {
        Err(Signal::expected("a String", text))
    }
}

/// An operand that must be a whole number from 0 on.
fn count(runtime: &Runtime, value: Value, meaning: &str) -> Result<usize, Signal> {
    let number = integer(runtime, value)?;
    usize::try_from(number)
        .map_err(|_| refusal(runtime, &format!("expected 0 or more {meaning}, found {number}")))
}

/// Whether a part stands at the index that `start` picks, given how much longer the text is.
fn has_end(runtime: &mut Runtime, arguments: &[Value], start: fn(usize) -> usize) -> Outcome {
    let (whole, part) = (length(runtime, arguments[0])?, length(runtime, arguments[1])?);
    let Some(start) = whole.checked_sub(part).map(start) else { return Ok(false.into()) };
    runtime.charge(part / 32);
    let found = runtime.heap.text_range(arguments[0], start..start + part);
    Ok((*found == *string(runtime, arguments[1])?).into())
}

/// Searches ever longer stretches, so that a loop over the hits of a long text is linear.
fn index_of(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let (whole, part) = (length(runtime, arguments[0])?, string(runtime, arguments[1])?.into_owned());
    let from = integer(runtime, arguments[2])?;
    let Some(from) = usize::try_from(from).ok().filter(|&from| from <= whole) else {
        let message = format!("index-of cannot start at {from} in a string of length {whole}");
        return Err(Signal::fault("Index-Out-Of-Bounds", message));
    };
    let mut stretch = 64 + part.len();
    loop {
        let end = whole.min(from + stretch);
        runtime.charge((end - from) / 32);
        let text = runtime.heap.text_range(arguments[0], from..end);
        match text.find(&part) {
            Some(offset) => return Ok(Value::count(from + text[..offset].chars().count())),
            None if end == whole => return Ok(Value::int(-1)),
            None => stretch *= 4,
        }
    }
}

fn last_index_of(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    runtime.charge(length(runtime, arguments[0])? / 32);
    let (text, part) = (string(runtime, arguments[0])?, string(runtime, arguments[1])?);
    Ok(text.rfind(&*part).map_or(Value::int(-1), |offset| Value::count(text[..offset].chars().count())))
}

fn replace(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let owned = |index: usize| string(runtime, arguments[index]).map(|text| text.into_owned());
    let (text, old, new) = (owned(0)?, owned(1)?, owned(2)?);
    if old.is_empty() {
        return Err(refusal(runtime, "cannot look for an empty string"));
    }
    runtime.charge(text.len() / 32);
    runtime.reserve(text.matches(&old).count(), new.len().max(1))?;
    runtime.new_text(&text.replace(&old, &new))
}

fn repeated(runtime: &mut Runtime, text: Value, times: usize) -> Outcome {
    let text = string(runtime, text)?.into_owned();
    runtime.reserve(text.len().saturating_mul(times), 1)?;
    runtime.new_text(&text.repeat(times))
}

fn repeat(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let times = count(runtime, arguments[1], "times")?;
    repeated(runtime, arguments[0], times)
}

/// Takes a string, a width and a character, and gives what the string lacks of that width.
fn padding(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let width = usize::try_from(integer(runtime, arguments[1])?).unwrap_or(0);
    if length(runtime, arguments[2])? != 1 {
        let fill = runtime.brief(arguments[2]);
        return Err(refusal(runtime, &format!("expected one character to fill with, found {fill}")));
    }
    let lacking = width.saturating_sub(length(runtime, arguments[0])?);
    repeated(runtime, arguments[2], lacking)
}

fn fixed(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let (number, places) = (rational(runtime, arguments[0])?, count(runtime, arguments[1], "places")?);
    if places > MOST_PLACES {
        return Err(refusal(runtime, &format!("gives at most {MOST_PLACES} places, not {places}")));
    }
    runtime.charge(number.bytes().pow(2) / 8 + places);
    let digits = number.to_decimal(places).unwrap_or_default();
    let (whole, fraction) = digits.split_once('.').unwrap_or((&digits, ""));
    runtime.new_text(&if places == 0 { whole.to_owned() } else { format!("{whole}.{fraction:0<places$}") })
}

/// The text before, between and after the `{}` of a template.
fn template_pieces(template: &str) -> Vec<String> {
    let (mut pieces, mut piece) = (Vec::new(), String::new());
    let mut characters = template.chars().peekable();
    while let Some(character) = characters.next() {
        if character == '{' && characters.next_if_eq(&'}').is_some() {
            pieces.push(std::mem::take(&mut piece));
            continue;
        }
        if matches!(character, '{' | '}') {
            characters.next_if_eq(&character);
        }
        piece.push(character);
    }
    pieces.push(piece);
    pieces
}

fn format(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let (pieces, values) = (template_pieces(&string(runtime, arguments[0])?), &arguments[1..]);
    let (wanted, found) = (pieces.len() - 1, values.len());
    if wanted != found {
        return Err(refusal(
            runtime,
            &format!("needs a value for each {{}}: expected {wanted}, found {found}"),
        ));
    }
    let mut parts = Vec::new();
    for (index, piece) in pieces.iter().enumerate() {
        parts.push(runtime.new_text(piece)?);
        parts.extend(values.get(index));
    }
    runtime.join(&parts, append_plain)
}
