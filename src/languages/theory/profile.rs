//! The name of the language, its dialect and its built-in libraries.

use crate::compiler::Dialect;
use crate::machine::Profile;

macro_rules! libraries {
    ($($name:literal),*) => {
        &[$(($name, include_str!(concat!("../../../corelib/theory/", $name)))),*]
    };
}

pub static PROFILE: Profile = Profile {
    name: "theory",
    title: "Theory Lisp",
    extensions: &["tl"],
    dialect: Dialect { dynamic_scope: true, mixes_numbers: true, ..Dialect::PLAIN },
    libraries: libraries!("macro.tl", "util.tl", "collection.tl", "automata.tl", "match.tl", "library.tl"),
};
