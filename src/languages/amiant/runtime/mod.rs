//! What lowered code calls while it runs: the parts of Amiant that cannot be decided beforehand.

pub mod bridge;
pub mod error;
pub mod function;
pub mod program;
mod queue;
mod removed;
pub mod scope;
pub mod task;

use crate::value::{Symbol, Value, symbol};

/// The name that a lowering passed as a constant.
fn name_of(value: Value) -> Symbol {
    value.as_symbol().unwrap_or(symbol!("?"))
}
