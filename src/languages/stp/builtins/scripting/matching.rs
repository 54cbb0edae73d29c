//! Searching with regular expressions, for the library `text`.
//!
//! Each helper takes a pattern and a string. A *match* is the list of the hit and its groups, where
//! a group that took no part is null.

use std::rc::Rc;

use fancy_regex::{Captures, Error, Regex};

use super::helper;
use crate::languages::pattern::{compiled, explain};
use crate::languages::stp::builtins::pattern::unusable;
use crate::languages::stp::builtins::support::string;
use crate::languages::stp::error::blamed_function;
use crate::machine::{Native, Outcome, Runtime, Signal};
use crate::value::Value;

pub static HELPERS: &[Native] = &[
    helper("@matches", matches),
    helper("@match-first", match_first),
    helper("@match-all", |runtime, all| collect(runtime, all, &[Part::Match])),
    helper("@split-matches", |runtime, all| collect(runtime, all, &[Part::Gap])),
    helper("@gaps-and-matches", |runtime, all| collect(runtime, all, &[Part::Gap, Part::Match])),
    helper("@escape-pattern", |runtime, all| {
        let pattern = fancy_regex::escape(&string(runtime, all[0])?).into_owned();
        runtime.new_text(&pattern)
    }),
];

#[derive(PartialEq)]
enum Part {
    /// The text before, between or after the matches.
    Gap,
    Match,
}

/// The compiled pattern and the text, with one pass over that paid for.
fn operands(runtime: &mut Runtime, arguments: &[Value]) -> Result<(Rc<Regex>, String), Signal> {
    let regex = compiled(&string(runtime, arguments[0])?)
        .map_err(|reason| unusable(runtime, blamed_function(runtime), arguments[0], &reason))?;
    let text = string(runtime, arguments[1])?.into_owned();
    runtime.charge(20 + text.len() / 4);
    Ok((regex, text))
}

fn failed(runtime: &Runtime, pattern: Value, error: &Error) -> Signal {
    unusable(runtime, blamed_function(runtime), pattern, &explain(error))
}

fn new_match(runtime: &mut Runtime, groups: &Captures) -> Outcome {
    let texts = groups.iter().map(|group| group.map_or(Ok(Value::NULL), |it| runtime.new_text(it.as_str())));
    let texts = texts.collect::<Result<Vec<_>, _>>()?;
    Ok(runtime.heap.new_list(&texts))
}

fn matches(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let (regex, text) = operands(runtime, arguments)?;
    regex.is_match(&text).map(Value::from).map_err(|error| failed(runtime, arguments[0], &error))
}

fn match_first(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let (regex, text) = operands(runtime, arguments)?;
    let groups = regex.captures(&text).map_err(|error| failed(runtime, arguments[0], &error))?;
    groups.map_or(Ok(Value::NULL), |groups| new_match(runtime, &groups))
}

/// A list of the wanted parts of a text, in their order.
fn collect(runtime: &mut Runtime, arguments: &[Value], wanted: &[Part]) -> Outcome {
    /// About the bytes that a part takes besides its characters.
    const OVERHEAD: usize = 64;
    let (regex, text) = operands(runtime, arguments)?;
    let (mut parts, mut done) = (Vec::new(), 0);
    for groups in regex.captures_iter(&text) {
        let groups = groups.map_err(|error| failed(runtime, arguments[0], &error))?;
        let hit = groups.get(0).map_or(done..done, |hit| hit.range());
        runtime.charge(10);
        if parts.len().is_power_of_two() {
            runtime.reserve(parts.len(), OVERHEAD)?;
        }
        if wanted.contains(&Part::Gap) {
            parts.push(runtime.new_text(text.get(done..hit.start).unwrap_or_default())?);
        }
        if wanted.contains(&Part::Match) {
            parts.push(new_match(runtime, &groups)?);
        }
        done = hit.end;
    }
    if wanted.contains(&Part::Gap) {
        parts.push(runtime.new_text(&text[done..])?);
    }
    Ok(runtime.heap.new_list(&parts))
}
