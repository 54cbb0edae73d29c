//! Replacing text by a regular expression.

use fancy_regex::{Captures, Match, Regex};

use crate::languages::pattern::{compiled, explain};
use crate::machine::{Native, Outcome, Runtime, Section, Signal};
use crate::value::Value;

pub const PATTERNS: Section = Section { title: "Regular expressions", natives: NATIVES, topics: &[] };

static NATIVES: &[Native] = &[Native::new(
    "regex",
    "(regex pattern replacement text)",
    "The text with every match replaced. $1 or ${name} stands for a group, $0 for the match, $$ for $.",
    3..=3,
    replace,
)
.passing_errors()];

/// A part of a replacement.
enum Piece<'r> {
    Text(&'r str),
    Group(usize),
}

/// The fault of a function whose pattern is malformed, or takes too long.
pub fn unusable(runtime: &Runtime, function: &str, pattern: Value, reason: &str) -> Signal {
    let pattern = runtime.brief(pattern);
    Signal::fault("Invalid-Argument", format!("{function} cannot use the pattern {pattern}: {reason}"))
}

fn replace(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let string = |index: usize| {
        runtime.heap.as_text(arguments[index]).ok_or_else(|| Signal::expected("a String", arguments[index]))
    };
    let (pattern, replacement, text) = (string(0)?, string(1)?, string(2)?);
    let bad_pattern = |reason: String| unusable(runtime, "regex", arguments[0], &reason);
    let regex = compiled(&pattern).map_err(bad_pattern)?;
    let pieces = pieces(&regex, &replacement)?;
    let (mut result, mut done, mut work) = (String::new(), 0, 20 + text.len() / 4);
    let mut replace = |hit: Option<Match>, groups: Option<&Captures>| {
        let hit = hit.map_or(done..done, |hit| hit.range());
        result.push_str(text.get(done..hit.start).unwrap_or_default());
        // What is past the limit is refused below, so it need not be put together.
        for piece in &pieces {
            if result.len() <= runtime.settings().max_memory {
                result.push_str(match *piece {
                    Piece::Text(text) => text,
                    Piece::Group(number) => {
                        groups.and_then(|all| all.get(number)).map_or("", |group| group.as_str())
                    }
                });
            }
        }
        done = hit.end;
        work += 10;
    };
    let failed = |error| bad_pattern(explain(&error));
    // Groups are slow to find, so they are looked for only if the replacement uses one.
    if pieces.iter().any(|piece| matches!(piece, Piece::Group(_))) {
        for groups in regex.captures_iter(&text) {
            let groups = groups.map_err(failed)?;
            replace(groups.get(0), Some(&groups));
        }
    } else {
        for hit in regex.find_iter(&text) {
            replace(Some(hit.map_err(failed)?), None);
        }
    }
    result.push_str(&text[done..]);
    runtime.charge(work);
    runtime.reserve(result.len(), 1)?;
    Ok(runtime.heap.new_text(&result))
}

/// Splits a replacement. A `$` that starts no group stands for itself.
fn pieces<'r>(regex: &Regex, mut replacement: &'r str) -> Result<Vec<Piece<'r>>, Signal> {
    let mut pieces = Vec::new();
    while let Some((before, after)) = replacement.split_once('$') {
        // A number takes as many digits as still name a group, so that `$10` can be `$1` and a zero.
        let digits = after.bytes().take_while(u8::is_ascii_digit).count();
        let is_group =
            |length: &usize| after[..*length].parse().is_ok_and(|it: usize| it < regex.captures_len());
        let numbered =
            (digits > 0).then(|| after.split_at((1..=digits).take_while(is_group).last().unwrap_or(1)));
        let (piece, rest) = match numbered.or_else(|| after.strip_prefix('{')?.split_once('}')) {
            Some((name, rest)) => (Piece::Group(group(regex, name)?), rest),
            None => (Piece::Text("$"), after.strip_prefix('$').unwrap_or(after)),
        };
        pieces.extend([Piece::Text(before), piece]);
        replacement = rest;
    }
    pieces.push(Piece::Text(replacement));
    Ok(pieces)
}

fn group(regex: &Regex, name: &str) -> Result<usize, Signal> {
    let number = name.parse().ok().filter(|&number| number < regex.captures_len());
    number.or_else(|| regex.capture_names().position(|known| known == Some(name))).ok_or_else(|| {
        let message = format!("regex found no group {name} in the pattern; $$ stands for a dollar sign");
        Signal::fault("Invalid-Argument", message)
    })
}
