//! The libraries `text`, `system`, `control` and `alpha`: the help for each, and the helpers that its
//! file in `corelib` is written with. A script sees their names only after its `include`.

pub mod alpha;
pub mod control;
mod matching;
pub mod system;
pub mod text;

use super::support::invalid;
use crate::languages::stp::error::blamed_function;
use crate::machine::{Builtin, Native, Runtime, Signal};

pub fn helpers() -> impl Iterator<Item = &'static Native> {
    [text::HELPERS, matching::HELPERS, system::HELPERS, control::HELPERS, alpha::HELPERS]
        .into_iter()
        .flatten()
}

/// A helper that yields an error if it is given one.
const fn helper(name: &'static str, run: Builtin) -> Native {
    Native::internal(name, run).passing_errors()
}

/// An `Invalid-Argument` whose message starts with the name of the library's function.
fn refusal(runtime: &Runtime, problem: &str) -> Signal {
    invalid(format!("{} {problem}", blamed_function(runtime)))
}
