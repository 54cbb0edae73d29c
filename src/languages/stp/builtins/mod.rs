//! The primitives, by subject.
//!
//! A primitive that is given an error yields it, unless it says otherwise. Those that call
//! functions in a loop are written in STP, in `corelib.stp`, and only described here.

pub mod arithmetic;
mod bits;
pub mod comparison;
mod contexts;
mod control;
mod conversion;
mod files;
mod helpers;
mod io;
mod libraries;
pub mod lists;
pub mod maps;
mod maths;
mod parsing;
mod pattern;
mod scripting;
mod support;
mod text;

use std::ops::RangeInclusive;

pub use helpers::helper;
use support::MANY;

use super::error::operand_count_message;
use super::keyword::Keyword;
use crate::machine::{Runtime, Section, Topic};
use crate::source::Diagnostic;
use crate::value::{Symbol, Value};

pub static SECTIONS: &[Section] = &[
    control::FLOW,
    control::FUNCTIONS,
    contexts::SECTION,
    conversion::SECTION,
    comparison::SECTION,
    arithmetic::SECTION,
    maths::MATHS,
    bits::SECTION,
    lists::SECTION,
    maps::SECTION,
    text::SECTION,
    pattern::PATTERNS,
    parsing::SECTION,
    io::SECTION,
    files::FILES,
    libraries::STDMATH,
    libraries::STDLIB,
    scripting::text::LIBRARY,
    scripting::system::LIBRARY,
    scripting::control::LIBRARY,
    scripting::alpha::LIBRARY,
];

/// The built-in library that defines a name. Its section is titled "The library NAME".
pub fn library_of(name: Symbol) -> Option<&'static str> {
    let defining = SECTIONS.iter().find(|section| section.all_topics().any(|it| it.name == name.name()))?;
    defining.title.strip_prefix("The library ")
}

/// The message for a call of a primitive with the wrong number of operands.
pub fn arity_error(runtime: &Runtime, name: Symbol, primitive: Value, count: usize) -> Option<String> {
    let (arity, expected) = match runtime.as_native(primitive) {
        Some(native) => (native.arity.clone(), runtime.arity_text(primitive)),
        None => described_arity(name)?,
    };
    match Keyword::of(name) {
        Some(keyword) if (keyword.assigns() || keyword == Keyword::Map) && count % 2 == 1 => {
            Some(format!("{name} takes pairs of a key and a value, but the last key has no value"))
        }
        Some(Keyword::Let) if count.is_multiple_of(2) => Some(operand_count_message(
            "let",
            "pairs of a key and a value and then one expression, so an odd number of",
            count,
        )),
        _ => (!arity.contains(&count)).then(|| operand_count_message(name.name(), &expected, count)),
    }
}

fn topic(name: Symbol) -> Option<&'static Topic> {
    SECTIONS.iter().flat_map(Section::all_topics).find(|topic| topic.name == name.name())
}

/// A warning about a call of a primitive, with the way that it is used.
pub fn with_signature(message: String, name: Symbol) -> Diagnostic {
    let help = topic(name).map(|topic| format!("it is used as {}", topic.signature));
    Diagnostic { help, ..Diagnostic::warning(message) }
}

/// How many operands a function of the core library takes, going by its signature in the manual.
fn described_arity(name: Symbol) -> Option<(RangeInclusive<usize>, String)> {
    let topic = topic(name)?;
    let operands = || topic.signature.split(' ').skip(1);
    let (least, most) = (operands().filter(|operand| !operand.starts_with('[')).count(), operands().count());
    Some(match most - least {
        _ if topic.signature.contains('…') => (least..=MANY, format!("at least {least}")),
        0 => (least..=most, least.to_string()),
        _ => (least..=most, format!("{least} to {most}")),
    })
}
