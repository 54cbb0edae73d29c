//! Errors, which set a code and go on.
//!
//! The code and its line are two hidden variables of the running call. In a function that never reads
//! them they are debug-only, so a plain run has none. A fault is answered by writing to them
//! from outside, with a warning, and with null as the value of the form that failed.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::name_of;
use crate::languages::amiant::error_code::ErrorCode;
use crate::languages::amiant::value::{counted, whole};
use crate::machine::{Fault, FrameView, Native, Place, Runtime, ScopeKind, Signal, Stream};
use crate::source::{Location, escape_controls};
use crate::value::{Symbol, Value, symbol};

/// How often one error at one place is printed before it is only counted.
pub const PRINTED_TIMES: usize = 3;

/// Takes a code's number and a message.
pub static RAISE: Native = Native::internal("", |runtime, arguments| {
    let code = runtime.heap.real(arguments[0]).and_then(ErrorCode::numbered).unwrap_or(ErrorCode::Internal);
    Err(code.raise(runtime.heap.text(arguments[1])))
});

/// Takes the name of a variable that is not there.
pub static UNKNOWN: Native =
    Native::internal("", |_, arguments| Err(Fault::Unbound(name_of(arguments[0])).into()));

/// A built-in that refuses the condition of a keyword.
pub const fn refusing_condition(keyword: &'static str) -> Native {
    Native::internal(keyword, |_, arguments| Err(Signal::expected("a Boolean", arguments[0])))
}

/// A built-in that gives a keyword's operand back if that can be an error code.
pub const fn checking_code(keyword: &'static str) -> Native {
    Native::internal(keyword, |runtime, arguments| whole(&runtime.heap, arguments[0]).map(|_| arguments[0]))
}

/// The names of the variables, or for the top level of the globals, that hold the code and the line.
pub fn state_names() -> [Symbol; 2] {
    [symbol!(hidden "error"), symbol!(hidden "error line")]
}

/// Where a hidden variable of a frame lies.
pub fn frame_variable(runtime: &Runtime, frame: &FrameView, name: Symbol) -> Option<Place> {
    let scopes = runtime.variables(frame).into_iter().take_while(|scope| scope.kind == ScopeKind::Local);
    scopes.flat_map(|scope| scope.places).find(|&(known, _)| known == name).map(|(_, place)| place)
}

/// Where the code and the line of a frame lie, or without a frame those that the last program left.
pub fn state_places(runtime: &Runtime, frame: Option<&FrameView>) -> [Option<Place>; 2] {
    state_names()
        .map(|name| frame.map_or(Some(Place::Global(name)), |frame| frame_variable(runtime, frame, name)))
}

pub fn read_state(runtime: &Runtime, frame: Option<&FrameView>) -> [Value; 2] {
    let read = |place: Option<Place>| Some(runtime.read_place(place?)).filter(|value| value.is_real());
    state_places(runtime, frame).map(|place| read(place).unwrap_or(counted(0)))
}

pub fn write_state(runtime: &mut Runtime, frame: Option<&FrameView>, state: [Value; 2]) {
    // The two variables come right after the labels, so a function without them is quickly told.
    let has_state = |frame: &FrameView| {
        frame
            .code
            .scopes
            .get(1)
            .and_then(|scope| scope.variables.first())
            .is_some_and(|it| it.0 == state_names()[0])
    };
    if frame.is_none_or(has_state) {
        for (place, value) in state_places(runtime, frame).into_iter().zip(state) {
            if let Some(place) = place.filter(|&place| runtime.read_place(place) != value) {
                runtime.write_place(place, value);
            }
        }
    }
}

/// Counts an error at a place, and gives how often it has now come.
///
/// A place is known by its source's name, so that text which is mounted again and again has one count.
pub fn count(runtime: &mut Runtime, location: &Location, code: ErrorCode) -> usize {
    let table = runtime.global(symbol!(hidden "warnings")).unwrap_or_else(|| runtime.heap.new_table());
    runtime.set_global(symbol!(hidden "warnings"), table);
    let hash = FxBuildHasher.hash_one((location.source.name(), location.span.start, code as u8));
    let (heap, key) = (&mut runtime.heap, Value::from_int_bits((hash << 1) as i64));
    let entry = heap.table_get(table, key).unwrap_or_else(|| {
        let label = heap.new_text(&format!("{location}: error {}", code as u8));
        let entry = heap.cons(Value::ZERO, label);
        heap.table_set(table, key, entry);
        entry
    });
    let times = heap.car(entry).as_count().unwrap_or(0) + 1;
    heap.set(heap.car_slot(entry), Value::count(times));
    times
}

/// Starts counting afresh, and gives the counts so far for [`print_counts`] to put back.
pub fn take_counts(runtime: &mut Runtime) -> Value {
    let before = runtime.global(symbol!(hidden "warnings")).unwrap_or(Value::NULL);
    runtime.set_global(symbol!(hidden "warnings"), Value::UNBOUND);
    before
}

/// Says how often each error came without being printed, and goes back to the counts from `before`.
pub fn print_counts(runtime: &mut Runtime, before: Value) -> Result<(), Signal> {
    let (table, mut text) = (take_counts(runtime), String::new());
    if before != Value::NULL {
        runtime.set_global(symbol!(hidden "warnings"), before);
    }
    let heap = &runtime.heap;
    for (_, entry) in (table != Value::NULL).then(|| heap.table_entries(table)).into_iter().flatten() {
        let more = heap.car(entry).as_count().unwrap_or(0).saturating_sub(PRINTED_TIMES);
        if more > 0 {
            let (label, times) = (heap.text(heap.cdr(entry)), if more == 1 { "time" } else { "times" });
            text += &format!("warning: {} came {more} more {times}\n", escape_controls(&label));
        }
    }
    if text.is_empty() { Ok(()) } else { runtime.write(Stream::Error, &text) }
}
