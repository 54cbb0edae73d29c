//! The written functions that reflection has taken out of the global scope.
//!
//! `avm restart` keeps that change, so their `function` forms do nothing in the runs after it. A table
//! in a hidden global has the place of each form, and whether a restart has come since.

use super::function;
use super::scope::{self, GLOBAL};
use crate::machine::Runtime;
use crate::value::{Symbol, Value, symbol};

fn table_name() -> Symbol {
    symbol!(hidden "removed functions")
}

/// The key of a function's form, unless it was mounted.
fn place(runtime: &mut Runtime, function: Value) -> Option<Value> {
    let definition = function::definition(&runtime.heap, function).filter(|it| !it.is_mounted)?;
    let place = format!("{}:{}:{}", definition.syntax.source.name(), definition.span.start, definition.name);
    Some(runtime.heap.new_text(&place))
}

/// Notes that the function under a key is about to be unmounted, or mounted over.
pub fn note(runtime: &mut Runtime, scope: Value, key: Symbol) {
    let function = scope::get(runtime, scope, key).filter(|_| scope == GLOBAL);
    if let Some(place) = function.and_then(|function| place(runtime, function)) {
        let table = runtime.global(table_name()).unwrap_or_else(|| runtime.heap.new_table());
        runtime.set_global(table_name(), table);
        runtime.heap.table_set(table, place, Value::FALSE);
    }
}

/// Makes the removals so far hold for the next run.
pub fn keep_all(runtime: &mut Runtime) {
    let Some(table) = runtime.global(table_name()) else { return };
    let places: Vec<_> = runtime.heap.table_entries(table).map(|(place, _)| place).collect();
    for place in places {
        runtime.heap.table_set(table, place, Value::TRUE);
    }
}

/// Whether a function that is being defined was removed before a restart. A removal in this run is
/// undone by the definition, as when a library is included again.
pub fn stays_removed(runtime: &mut Runtime, function: Value) -> bool {
    let Some(table) = runtime.global(table_name()) else { return false };
    let Some(place) = place(runtime, function) else { return false };
    let is_kept = runtime.heap.table_get(table, place) == Some(Value::TRUE);
    if !is_kept {
        runtime.heap.table_remove(table, place);
    }
    is_kept
}
