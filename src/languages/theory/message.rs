//! The wording of errors that both a run and the checker report.

use super::native::counted;
use super::topics;
use crate::source::nearest_name;
use crate::value::Symbol;

/// The library that has a name, or else a known name that is close to it.
pub fn suggestion(name: Symbol, known: impl Iterator<Item = Symbol>) -> Option<String> {
    match topics::library_of(name) {
        Some(file) => Some(format!("(include \"{file}\") defines it")),
        None => {
            nearest_name(name.name(), known.map(Symbol::name)).map(|near| format!("did you mean {near}?"))
        }
    }
}

pub fn unbound(name: Symbol) -> String {
    format!("the variable {name} is not bound")
}

pub fn wrong_arity(name: &str, expected: &str, found: usize) -> String {
    format!("wrong arity: {name} takes {expected}, but is given {found}")
}

pub fn arguments(least: usize, is_variadic: bool) -> String {
    format!("{}{}", if is_variadic { "at least " } else { "" }, counted(least, "argument"))
}
