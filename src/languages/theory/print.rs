//! The written form of values, and the source form, which reads back as an equal value.

use std::borrow::Cow;
use std::fmt::Write;

use super::native;
use super::number::Numeric;
use super::{object, unparse};
use crate::machine::{Append, Native, Runtime, Signal};
use crate::value::{Cycles, Kind, Layout, Notation, Printer, Value};

#[derive(Clone, Copy, PartialEq)]
pub enum Fidelity {
    Written,
    Source,
}

/// The text of a value, cut short after about `limit` bytes.
pub fn print(runtime: &Runtime, value: Value, fidelity: Fidelity, limit: usize) -> String {
    let notation = Forms { runtime, is_exact: fidelity == Fidelity::Source };
    Printer::print(&runtime.heap, &notation, Cycles::Mark("..."), value, limit)
}

/// The whole text of a value, which must fit the program's memory.
pub fn whole(runtime: &mut Runtime, value: Value, fidelity: Fidelity) -> Result<String, Signal> {
    // A character may take four bytes, and a copy is made on the way.
    let longest = runtime.settings().max_memory / 8;
    let text = print(runtime, value, fidelity, longest);
    runtime.reserve(if text.len() > longest { usize::MAX } else { text.len() }, 1)?;
    Ok(text)
}

/// Adds the written form of a value that is not a string, as `display` does.
pub const WRITTEN: Append = |runtime, value, out| append(runtime, value, Fidelity::Written, out);

/// Adds the source form of a value that is not a string, as `strcat` does.
pub const SOURCE: Append = |runtime, value, out| append(runtime, value, Fidelity::Source, out);

fn append(runtime: &mut Runtime, value: Value, fidelity: Fidelity, out: &mut String) -> Result<(), Signal> {
    match Numeric::of(&runtime.heap, value) {
        Some(number) => number.write(fidelity == Fidelity::Source, out),
        None => out.push_str(&whole(runtime, value, fidelity)?),
    }
    Ok(())
}

struct Forms<'m> {
    runtime: &'m Runtime,
    is_exact: bool,
}

impl Notation for Forms<'_> {
    fn open(&self, value: Value, room: usize, out: &mut String) -> Layout {
        let heap = &self.runtime.heap;
        if let Some((car, cdr)) = heap.pair(value) {
            return Layout::Parts {
                parts: vec![("(cons ".into(), car), (" ".into(), cdr)],
                close: ")".into(),
            };
        } else if value.is(Kind::Closure) {
            return self.closure(value, out);
        } else if value.is(Kind::Text) {
            self.text(&heap.text_range(value, 0..room), out);
        } else if let Some(number) = Numeric::of(heap, value) {
            number.write(self.is_exact, out);
        } else if let Some(native) = self.runtime.as_native(value) {
            builtin(native, out);
        } else {
            out.push_str(match value {
                Value::TRUE => "#t",
                Value::FALSE => "#f",
                Value::NULL => "null",
                Value::VOID => "(void)",
                // A token stream.
                _ => "",
            });
        }
        Layout::Atom
    }
}

impl Forms<'_> {
    fn text(&self, text: &str, out: &mut String) {
        if self.is_exact && text.contains('"') {
            out.extend(["(strcat \"", &text.replace('"', "\" (quotation-mark) \""), "\")"]);
        } else {
            out.extend(["\"", text, "\""]);
        }
    }

    fn closure(&self, closure: Value, out: &mut String) -> Layout {
        // The library's procedures use names that a program cannot, so their own names stand for them.
        if let Some(name) = object::library_name(self.runtime, closure) {
            out.push_str(name.name());
            return Layout::Atom;
        }
        let Some(procedure) = object::procedure(self.runtime, closure) else { return Layout::Atom };
        let text = unparse::procedure(&procedure, self.is_exact);
        if procedure.captures.is_empty() {
            out.push_str(&text);
            return Layout::Atom;
        }
        let captures = object::captures(self.runtime, closure, &procedure).into_iter().enumerate();
        let parts = captures.map(|(index, (name, place))| {
            let before = format!("{}({name} ", if index == 0 { "(let (" } else { ")" });
            (Cow::Owned(before), self.runtime.read_place(place))
        });
        Layout::Parts { parts: parts.collect(), close: format!(")) {text})").into() }
    }
}

fn builtin(native: &Native, out: &mut String) {
    let (name, arity) = (native.name(), native::prefix_arity(native));
    let _ = if *native.arity.end() == Native::MANY {
        write!(out, "(lambda\\{arity} (...) ({name} %va_args))")
    } else {
        let arguments: String = (0..arity).map(|index| format!(" arg{index}")).collect();
        write!(out, "(lambda ({}) ({name}{arguments}))", arguments.trim_start())
    };
}
