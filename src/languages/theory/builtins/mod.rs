//! The built-ins, by subject, and what the reader and the lowering need to know of them.

mod control;
mod data;
mod library;
mod math;
mod numbers;
mod streams;
mod text;

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

pub use control::{
    APPLY, CAUGHT, EXIT, LOAD, MISPLACED_SPREAD, NOT_BOOLEAN, RESULT, RESULT_OF_TRY, SPREAD, TRY,
};
pub use data::{EQUAL_TO_NUMBER, EQUAL_TO_TEXT, IS_SAME};
pub use streams::APPLY_RULES;

use super::topics;
use crate::machine::{Native, Runtime, Section};
use crate::value::Symbol;

pub static SECTIONS: [Section; 15] = [
    topics::FORMS,
    Section { title: "Arithmetic", natives: &numbers::NATIVES, topics: &[] },
    Section { title: "Mathematical functions", natives: &math::NATIVES, topics: &[] },
    Section { title: "Equality, booleans and pairs", natives: &data::NATIVES, topics: &[] },
    Section { title: "Types", natives: &data::PREDICATES, topics: &[] },
    Section { title: "Strings", natives: &text::NATIVES, topics: &[] },
    Section { title: "Input and output", natives: &text::CONSOLE, topics: &[] },
    Section { title: "Sequencing, errors and reflection", natives: &control::NATIVES, topics: &[] },
    Section { title: "Token streams", natives: &streams::NATIVES, topics: &[] },
    topics::AUTOMATA,
    topics::MACRO_LIBRARY,
    topics::UTIL_LIBRARY,
    topics::COLLECTION_LIBRARY,
    topics::AUTOMATA_LIBRARY,
    topics::MATCH_LIBRARY,
];

/// Defines the built-ins, and under hidden names those that only the library may call.
pub fn prepare(runtime: &mut Runtime) {
    runtime.define_natives();
    for native in &library::NATIVES {
        let value = runtime.native(native);
        runtime.define_global(Symbol::hidden(native.name()), value);
    }
}

pub fn all() -> impl Iterator<Item = &'static Native> {
    SECTIONS.iter().flat_map(|section| section.natives)
}

pub fn find(name: Symbol) -> Option<&'static Native> {
    static BY_NAME: LazyLock<FxHashMap<Symbol, &Native>> =
        LazyLock::new(|| all().map(|native| (Symbol::new(native.name()), native)).collect());
    BY_NAME.get(&name).copied()
}

/// A built-in that the lowering knows to exist.
pub fn named(name: Symbol) -> &'static Native {
    find(name).unwrap_or_else(|| unreachable!("{name} is not a built-in"))
}
