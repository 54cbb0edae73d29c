//! What the debugger is shown: the dynamic chain, arguments, captures, running automata and token streams.

use std::rc::Rc;

use super::object::{self, STATE};
use super::read::Action;
use super::reading::{POSITION, RESUME, Waiting};
use super::syntax::{Body, Facts};
use super::tape;
use crate::machine::{Binding, FrameView, Place, Runtime, ScopeKind, ScopeView, Style, View, ViewPart};
use crate::value::{Kind, Symbol, Value, symbol};

/// How many frames below the selected one are searched for an automaton.
const SEARCHED_FRAMES: usize = 1000;
/// How many cells on each side of the head are given to the inspector.
const SHOWN_CELLS: usize = 100;
/// The most bytes of a cell's text.
const CELL_TEXT: usize = 12;

pub fn scopes(runtime: &Runtime, frame: Option<&FrameView>) -> Vec<ScopeView> {
    // Only the library's frames have lexical variables to show.
    let mut scopes = runtime.scopes(frame);
    scopes.retain(|scope| scope.kind == ScopeKind::Local);
    scopes.extend(runtime.dynamic_scopes(frame));
    // Like the built-ins, the library's fifty names would bury the program's own.
    if let Some(global) = scopes.last_mut() {
        global.bindings.retain(|binding| !binding.source.as_ref().is_some_and(|it| it.is_corelib()));
    }
    scopes
}

/// A closure keeps only copies of the names in its capture list. It finds all others through its caller.
pub fn captured_scopes(runtime: &Runtime, closure: Value) -> Vec<ScopeView> {
    let captures = parts(runtime, closure).into_iter().flatten();
    let bindings: Vec<_> = captures.map(|(name, place)| Binding::new(name, place)).collect();
    let scope = ScopeView { title: "captures".to_owned(), kind: ScopeKind::Outer, bindings };
    if scope.bindings.is_empty() { Vec::new() } else { vec![scope] }
}

/// A frame's scope also holds its captures, and what it has taken over by a tail call.
pub fn arguments(runtime: &Runtime, frame: &FrameView) -> Vec<Binding> {
    let own = scopes(runtime, Some(frame)).into_iter().rfind(|scope| scope.kind == ScopeKind::Local);
    let own = own.map(|scope| scope.bindings).unwrap_or_default();
    let named = |name: Symbol| own.iter().find(|binding| binding.name == name.name()).cloned();
    match object::procedure(runtime, frame.closure).as_ref().map(|procedure| &procedure.body) {
        Some(Body::Lambda { parameters, is_variadic, .. }) => parameters
            .iter()
            .copied()
            .chain(is_variadic.then_some(symbol!("va_args")))
            .filter_map(named)
            .collect(),
        Some(Body::Polish(_)) => {
            let count = named(symbol!("nargs")).and_then(|nargs| runtime.read_place(nargs.place).as_count());
            let is_own = |binding: &Binding| {
                (1..=count.unwrap_or(0)).contains(&Facts::of_name(Symbol::new(&binding.name)).highest_operand)
            };
            own.iter().filter(|binding| is_own(binding)).cloned().collect()
        }
        _ => Vec::new(),
    }
}

/// The captures of a procedure. Nothing else but a pair has parts, whatever it is made of.
pub fn parts(runtime: &Runtime, value: Value) -> Option<Vec<(String, Place)>> {
    let procedure = object::procedure(runtime, value);
    let captures = procedure.iter().flat_map(|procedure| object::captures(runtime, value, procedure));
    (!value.is(Kind::Pair)).then(|| captures.map(|(name, place)| (name.to_string(), place)).collect())
}

/// If a closure is a state, the name of its automaton, if that has one.
fn automaton_of(runtime: &Runtime, closure: Value) -> Option<Option<Symbol>> {
    let note = runtime.function_note(closure).filter(|note| note.is_a(Kind::Tuple, STATE))?;
    Some(runtime.heap.field(note, 0).as_symbol())
}

/// An automaton's states find each other through their closures, so new code for just one would lead
/// back into the old. A retried automaton or state is taken from the new definition as a whole.
pub fn successor(runtime: &Runtime, running: Value, newer: Option<Value>) -> Option<Value> {
    let (code, state_of) = (runtime.code_of(running)?, automaton_of(runtime, running));
    if state_of.is_none() && object::tape_count(runtime, running).is_none() {
        return newer;
    }
    let automaton = runtime.global(state_of.unwrap_or(code.name)?)?;
    let source = &runtime.code_of(automaton)?.source;
    if Rc::ptr_eq(source, &code.source) || object::tape_count(runtime, automaton)? != code.parameters {
        return None;
    }
    if state_of.is_none() {
        return Some(automaton);
    }
    let name = tape::state_name(code.name?);
    let mut variables = runtime.captured_variables(automaton).into_iter().flat_map(|scope| scope.places);
    variables.find(|&(known, _)| known == name).map(|(_, place)| runtime.read_place(place))
}

/// The innermost automaton and the innermost macro that run in a frame or below it.
pub fn views(runtime: &Runtime, selected: &FrameView) -> Vec<View> {
    automaton_view(runtime, selected).into_iter().chain(stream_view(runtime, selected)).collect()
}

/// A stream has no printed form, so its tokens are drawn, with the current one marked.
fn stream_view(runtime: &Runtime, selected: &FrameView) -> Option<View> {
    let mut readers = runtime.waiting_from(selected.depth.saturating_sub(SEARCHED_FRAMES), &RESUME);
    let stream = readers.find(|reader| reader.depth() < selected.depth)?.state;
    let (waiting, marked) = (Waiting::of(runtime, stream)?, runtime.heap.field(stream, POSITION).as_count()?);
    let (Action::Expand(name), tokens) = (&waiting.action, &waiting.reading.reader.input.tokens) else {
        return None;
    };
    let first = marked.saturating_sub(SHOWN_CELLS);
    let cells =
        tokens.iter().skip(first).take(2 * SHOWN_CELLS + 1).map(|token| token.text().into_owned()).collect();
    let row = ViewPart::Cells { label: "tokens".to_owned(), first, cells, marked, length: tokens.len() };
    Some(View { title: format!("macro {name}"), parts: vec![row] })
}

fn automaton_view(runtime: &Runtime, selected: &FrameView) -> Option<View> {
    let frames = (0..=selected.depth).rev().take(SEARCHED_FRAMES).filter_map(|depth| runtime.frame(depth));
    let frames = frames.map(|frame| Some((automaton_of(runtime, frame.closure)?, frame)));
    // A base machine is called straight from a state of the machine whose tapes it shares.
    let mut states: Vec<_> = frames.skip_while(Option::is_none).map_while(|state| state).collect();
    states.reverse();
    let ((name, _), (_, innermost)) = (states.first()?, states.last()?);
    let names: Vec<_> = states.iter().map(|(_, frame)| frame.code.title()).collect();
    let mut parts = vec![ViewPart::Text { label: "state".to_owned(), text: names.join(" › ") }];
    let scopes = runtime.variables(innermost).into_iter().take_while(|scope| scope.kind == ScopeKind::Local);
    let tapes: Vec<_> =
        scopes.flat_map(|scope| scope.places).filter(|&(name, _)| name == tape::variable_name()).collect();
    for (index, &(_, place)) in tapes.iter().enumerate() {
        let label = if tapes.len() == 1 { "tape".to_owned() } else { format!("tape {}", index + 1) };
        parts.push(draw(runtime, runtime.read_place(place), label));
    }
    Some(View { title: name.map_or("automaton".to_owned(), |name| format!("automaton {name}")), parts })
}

fn draw(runtime: &Runtime, tape: Value, label: String) -> ViewPart {
    let (marked, all) = tape::contents(&runtime.heap, tape);
    let first = marked.saturating_sub(SHOWN_CELLS);
    let cells =
        all.iter().enumerate().skip(first).take(2 * SHOWN_CELLS + 1).map(|(index, &cell)| match cell {
            Value::VOID if index == 0 => "▷".to_owned(),
            Value::NULL => "␣".to_owned(),
            _ => runtime.language().print(runtime, cell, Style::Plain, CELL_TEXT),
        });
    ViewPart::Cells { label, first, cells: cells.collect(), marked, length: all.len() }
}
