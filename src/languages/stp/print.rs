//! The written and the plain form of values.

use std::borrow::Cow;
use std::fmt::Write;

use super::context::{self, TOP};
use super::syntax::{Signature, Syntax};
use super::token::on_one_line;
use super::{CORELIB, bundle, error, thunk};
use crate::machine::{Runtime, Signal, Style};
use crate::source::Source;
use crate::value::{Cycles, Kind, Layout, Printer, Value};

pub fn print(runtime: &Runtime, value: Value, style: Style, limit: usize) -> String {
    let is_bare = style == Style::Plain && value.is(Kind::Text);
    let notation = |value: Value, room: usize, out: &mut String| {
        if is_bare {
            out.push_str(&runtime.heap.text_range(value, 0..room));
            return Layout::Atom;
        }
        open(runtime, value, room, out)
    };
    Printer::print(&runtime.heap, &notation, Cycles::Mark("…"), value, limit)
}

/// Appends the plain form, quickly for integers and names.
pub fn append_plain(runtime: &mut Runtime, value: Value, out: &mut String) -> Result<(), Signal> {
    if let Some(int) = value.as_int() {
        out.push_str(itoa::Buffer::new().format(int));
    } else if let Some(name) = value.symbol_name() {
        out.push_str(&name);
    } else {
        out.push_str(&runtime.plain(value));
    }
    Ok(())
}

fn parts(parts: impl IntoIterator<Item = (&'static str, Value)>, close: &'static str) -> Layout {
    let parts = parts.into_iter().map(|(before, part)| (Cow::from(before), part)).collect();
    Layout::Parts { parts, close: close.into() }
}

fn open(runtime: &Runtime, value: Value, room: usize, out: &mut String) -> Layout {
    if let Some(name) = value.symbol_name() {
        out.push_str(&name);
        return Layout::Atom;
    }
    let heap = &runtime.heap;
    let (text, layout) = match value.kind() {
        Kind::List => ("(", Layout::Items { separator: " ", close: ")" }),
        Kind::Table => ("Map(", Layout::Entries { between: ": ", separator: ", ", close: ")" }),
        Kind::Error => {
            let [kind, description] = [error::TYPE, error::DESCRIPTION].map(|field| heap.field(value, field));
            ("Error(", parts([("type: ", kind), (", desc: ", description)], ")"))
        }
        Kind::Text => {
            out.extend(["\"", &heap.text_range(value, 0..room)]);
            ("\"", Layout::Atom)
        }
        Kind::Closure | Kind::Native | Kind::Record => return open_function(runtime, value, out),
        Kind::Thunk => match thunk::forced_value(heap, value) {
            Ok(result) => ("", parts([("", result)], "")),
            Err(closure) => {
                out.extend(runtime.code_of(closure).map(|code| on_one_line(code.location().text())));
                ("", Layout::Atom)
            }
        },
        _ if value == TOP => {
            let entries = context::entries(runtime, TOP).into_iter().enumerate();
            let entries = entries
                .flat_map(|(index, (key, value))| [(if index > 0 { ", " } else { "" }, key), (": ", value)]);
            ("Map(", parts(entries, ")"))
        }
        _ if let Some(number) = heap.number(value) => {
            let _ = write!(out, "{number}");
            ("", Layout::Atom)
        }
        _ => (word(value), Layout::Atom),
    };
    out.push_str(text);
    layout
}

fn word(value: Value) -> &'static str {
    match value {
        Value::TRUE => "true",
        Value::FALSE => "false",
        Value::NULL => "null",
        _ => "void",
    }
}

/// The name of a built-in, or of a function of the core library.
pub fn primitive_name(runtime: &Runtime, function: Value) -> Option<&'static str> {
    match runtime.code_of(function) {
        Some(code) => code
            .name
            .filter(|_| code.source.is_corelib() && code.source.name() == CORELIB)
            .map(|it| it.name()),
        None => runtime.as_native(function).map(|native| native.name()),
    }
}

fn open_function(runtime: &Runtime, function: Value, out: &mut String) -> Layout {
    let text_of = |member: Value| {
        if let Some(name) = primitive_name(runtime, member) {
            return name.to_owned();
        }
        let literal = runtime.code_of(member).zip(bundle::literal(runtime, member));
        literal.and_then(|(code, literal)| literal_text(&code.source, &literal.syntax)).unwrap_or_default()
    };
    match &bundle::members(runtime, function)[..] {
        &[only] if primitive_name(runtime, only).is_none() => out.push_str(&text_of(only)),
        members => {
            let members: Vec<_> = members.iter().map(|&member| text_of(member)).collect();
            out.extend(["Function(", &members.join(" "), ")"]);
        }
    }
    Layout::Atom
}

/// A function in the short form, with its parts as they were written.
fn literal_text(source: &Source, function: &Syntax) -> Option<String> {
    let signature = Signature::of(function)?;
    let text_of = |part: &Syntax| on_one_line(source.slice(part.span));
    let parts = signature
        .written
        .iter()
        .map(text_of)
        .chain(["->".to_owned()])
        .chain(signature.body.iter().map(text_of));
    Some(format!("{{{}}}", parts.collect::<Vec<_>>().join(" ")))
}
