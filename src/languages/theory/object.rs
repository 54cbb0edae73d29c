//! The classes of Theory Lisp's own objects, and what is known of its procedures.

use std::rc::Rc;

use super::native;
use super::syntax::{Body, Procedure};
use crate::machine::{Place, Runtime};
use crate::value::{Heap, Kind, Symbol, Value};

// Class 1 is `fraction::RATIONAL`.

/// A record with the state of a reader that waits; programs see it as a token stream.
pub const READING: u16 = 2;
/// The note of a procedure: a tuple with its prefix arity, its expression, and its name if it is
/// one of the library's.
const PROCEDURE: u16 = 3;
/// The same, of an automaton.
const AUTOMATON: u16 = 4;
/// The note of an automaton's state: a tuple with the automaton's name, or null.
pub const STATE: u16 = 5;

/// The items of a chain of pairs, whatever it ends in.
pub fn items(heap: &Heap, chain: Value) -> impl Iterator<Item = Value> + '_ {
    std::iter::successors(heap.pair(chain), |&(_, rest)| heap.pair(rest)).map(|(item, _)| item)
}

pub fn is_procedure(value: Value) -> bool {
    value.is(Kind::Closure) || value.is(Kind::Native)
}

pub fn new_note(heap: &mut Heap, procedure: &Rc<Procedure>, library_name: Option<Symbol>) -> Value {
    let class = if matches!(procedure.body, Body::Automaton(_)) { AUTOMATON } else { PROCEDURE };
    let arity = Value::count(procedure.prefix_arity);
    let expression = heap.new_foreign(Rc::<Procedure>::clone(procedure), 0);
    heap.new_object(Kind::Tuple, class, &[arity, expression, library_name.map_or(Value::NULL, Value::from)])
}

fn note_field(runtime: &Runtime, closure: Value, index: usize) -> Option<Value> {
    let note = runtime.function_note(closure)?;
    (note.is_a(Kind::Tuple, PROCEDURE) || note.is_a(Kind::Tuple, AUTOMATON))
        .then(|| runtime.heap.field(note, index))
}

/// How many operands a value takes in a PN expression, if it is a procedure.
pub fn prefix_arity(runtime: &Runtime, value: Value) -> Option<usize> {
    match runtime.as_native(value) {
        Some(native) => Some(native::prefix_arity(native)),
        None => note_field(runtime, value, 0)?.as_count(),
    }
}

/// How many tapes a value has, if it is an automaton.
pub fn tape_count(runtime: &Runtime, value: Value) -> Option<usize> {
    let note = runtime.function_note(value).filter(|note| note.is_a(Kind::Tuple, AUTOMATON))?;
    runtime.heap.field(note, 0).as_count()
}

/// The expression that made a closure.
pub fn procedure(runtime: &Runtime, closure: Value) -> Option<Rc<Procedure>> {
    runtime.heap.foreign(note_field(runtime, closure, 1)?)
}

pub fn library_name(runtime: &Runtime, closure: Value) -> Option<Symbol> {
    note_field(runtime, closure, 2)?.as_symbol()
}

/// The name under which a closure's environment holds a capture. Being hidden, it does not get
/// between an expression in a paused frame and the copy that the call has bound.
pub fn capture_name(name: Symbol) -> Symbol {
    Symbol::hidden(name.name())
}

/// The names in a closure's capture list, and where their values lie.
pub fn captures(runtime: &Runtime, closure: Value, procedure: &Procedure) -> Vec<(Symbol, Place)> {
    let first = procedure.captures.first().map(|&(name, _)| capture_name(name));
    let mut scopes = runtime.captured_variables(closure).into_iter().map(|scope| scope.places);
    let own = scopes.find(|places| places.first().map(|&(name, _)| name) == first).unwrap_or_default();
    procedure.captures.iter().zip(own).map(|(&(name, _), (_, place))| (name, place)).collect()
}
