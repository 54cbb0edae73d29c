//! The text extensions of Lisp in Perl: matching patterns, and turning data to and from text.

use super::argument::text;
use crate::languages::pattern::{compiled, explain};
use crate::languages::scheme::flavour::Flavour;
use crate::languages::scheme::reader::read_value;
use crate::machine::{Native, Outcome, Runtime, Section, Signal};
use crate::value::Value;

pub const PERL_TEXT: Section = Section { title: "Patterns and data as text", natives: NATIVES, topics: &[] };

static NATIVES: &[Native] = &[
    Native::new(
        "match",
        "(match text pattern [flags])",
        "The text before, in and after the first hit of a Perl pattern, or #f. The flags are i, m, s and x.",
        2..=3,
        first_match,
    ),
    Native::new("parse", "(parse text)", "A list of the first datum and the text after it.", 1..=1, parse),
    Native::new(
        "object->string",
        "(object->string x [plain])",
        "What write prints, or with a second argument what display prints.",
        1..=2,
        |runtime, arguments| {
            let text =
                if let &[only] = arguments { runtime.written(only) } else { runtime.plain(arguments[0]) };
            runtime.new_text(&text)
        },
    ),
];

fn parse(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let (text, flavour) = (text(&runtime.heap, arguments[0])?.into_owned(), Flavour::of(runtime));
    let read = read_value(&mut runtime.heap, flavour, &text, &mut false)
        .map_err(|error| Signal::fault("read", error.message))?;
    let (datum, used) =
        read.ok_or_else(|| Signal::fault("read", "unexpected end: the text holds no datum"))?;
    runtime.charge(used);
    let rest = runtime.new_text(text[used..].trim_start())?;
    Ok(runtime.heap.new_chain(&[datum, rest], Value::NULL))
}

fn first_match(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let heap = &runtime.heap;
    let (subject, pattern) = (text(heap, arguments[0])?.into_owned(), text(heap, arguments[1])?);
    let flags = arguments.get(2).map(|&flags| text(heap, flags)).transpose()?.unwrap_or_default();
    let bad_pattern = |reason: String| {
        Signal::fault("pattern", format!("bad pattern {}: {reason}", runtime.brief(arguments[1])))
    };
    if let Some(unknown) = flags.chars().find(|flag| !"imsx".contains(*flag)) {
        return Err(bad_pattern(format!("the flag {unknown} is none of i, m, s and x")));
    }
    let regex = compiled(&translate(&pattern, &flags, end_of(&subject))).map_err(bad_pattern)?;
    let hit = regex.find(&subject).map_err(|error| bad_pattern(explain(&error)))?;
    runtime.charge(20 + subject.len() / 4);
    let Some(hit) = hit else { return Ok(Value::FALSE) };
    let parts = [&subject[..hit.start()], hit.as_str(), &subject[hit.end()..]];
    let parts = parts.map(|part| runtime.heap.new_text(part));
    Ok(runtime.heap.new_chain(&parts, Value::NULL))
}

/// Perl's `$` also matches before a last line break. Only a text of several lines needs look-ahead
/// for that, which takes a slower engine.
fn end_of(subject: &str) -> &'static str {
    match subject.strip_suffix('\n') {
        None => "$",
        Some(before) if before.contains('\n') => r"(?:$|(?=\n\z))",
        Some(_) => "(?m:$)",
    }
}

/// Rewrites what means something else to Perl than to the library.
///
/// `end` stands for each `$`.
fn translate(pattern: &str, flags: &str, end: &str) -> String {
    let mut out = if flags.is_empty() { String::new() } else { format!("(?{flags})") };
    let mut rest = pattern;
    while let Some(next) = take(&mut rest) {
        match next {
            '\\' => escape(&mut rest, false, &mut out),
            '[' => class(&mut rest, &mut out),
            '$' => out.push_str(end),
            '#' if flags.contains('x') && !out.ends_with("(?") => {
                rest = rest.split_once('\n').map_or("", |(_, after)| after);
            }
            _ => out.push(next),
        }
    }
    out
}

fn take(rest: &mut &str) -> Option<char> {
    rest.chars().next().inspect(|next| *rest = &rest[next.len_utf8()..])
}

fn literal(character: char, out: &mut String) {
    out.push_str(&format!(r"\x{{{:x}}}", u32::from(character)));
}

/// Translates what follows a backslash.
fn escape(rest: &mut &str, is_in_class: bool, out: &mut String) {
    match take(rest) {
        Some('Q') => {
            let (quoted, after) = rest.split_once(r"\E").unwrap_or((rest, ""));
            quoted.chars().for_each(|character| literal(character, out));
            *rest = after;
        }
        Some('h') => out.push_str(r"[\t\p{Zs}]"),
        Some('H') => out.push_str(r"[^\t\p{Zs}]"),
        Some('Z') => out.push_str(r"(?=\n?\z)"),
        Some('b') if is_in_class => literal('\x08', out),
        Some('0') => {
            let length = rest.bytes().take(2).take_while(|digit| (b'0'..=b'7').contains(digit)).count();
            literal(u8::from_str_radix(&rest[..length], 8).unwrap_or(0).into(), out);
            *rest = &rest[length..];
        }
        Some(letter) if letter.is_ascii_alphanumeric() => out.extend(['\\', letter]),
        Some(other) => literal(other, out),
        None => out.push('\\'),
    }
}

/// Translates what follows the `[` of a class, where Perl knows no nesting and no set operations.
fn class(rest: &mut &str, out: &mut String) {
    out.push('[');
    if let Some(after) = rest.strip_prefix('^') {
        out.push('^');
        *rest = after;
    }
    let start = out.len();
    let mut follows_set = false;
    while let Some(next) = take(rest) {
        let starts_set = |text: &str| text.starts_with(['d', 'D', 'w', 'W', 's', 'S', 'h', 'H']);
        let named = rest.strip_prefix(':').and_then(|inner| inner.split_once(":]"));
        let is_set = next == '\\' && starts_set(rest);
        match (next, named) {
            (']', _) if out.len() > start => return out.push(']'),
            ('\\', _) => escape(rest, true, out),
            ('[', Some((name, after))) if !name.contains(']') => {
                out.push_str(&format!("[:{name}:]"));
                *rest = after;
            }
            ('-', _) if follows_set || rest.strip_prefix('\\').is_some_and(starts_set) => literal(next, out),
            ('-', _) if out.len() > start && !out.ends_with('-') => out.push('-'),
            _ if next.is_ascii_alphanumeric() || matches!(next, '{' | '}') => out.push(next),
            _ => literal(next, out),
        }
        follows_set = is_set;
    }
}
