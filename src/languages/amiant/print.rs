//! Printed forms. A container shows only its size, so nothing here looks inside one.

use std::fmt::Write;

use super::decimal::append_number;
use super::value::{Mark, Type, byte_count, is_placed, items, string_keys};
use crate::machine::{Runtime, Style};
use crate::value::{Number, Value};

/// The places that a VNumber is rounded to.
const PLACES: usize = 30;

/// The text of a value, cut short after about `limit` bytes.
pub fn print(runtime: &Runtime, value: Value, style: Style, limit: usize) -> String {
    let mut text = String::new();
    if Type::of(value) == Type::String {
        text += &runtime.heap.text_range(value, 0..limit.saturating_add(1));
        if style != Style::Plain {
            text = format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""));
        }
    } else {
        append(runtime, value, &mut text);
    }
    if text.len() > limit {
        text.truncate(text.floor_char_boundary(limit));
        text.push('…');
    }
    text
}

/// Adds the form that `print` and `string` use.
pub fn append(runtime: &Runtime, value: Value, text: &mut String) {
    let (heap, kind) = (&runtime.heap, Type::of(value));
    let size = match kind {
        Type::Null => return text.push_str("[Null]"),
        Type::Boolean => return text.push_str(if value == Value::TRUE { "true" } else { "false" }),
        Type::Number => return append_number(heap.real(value).unwrap_or(f64::NAN), text),
        Type::String => return text.push_str(&heap.text(value)),
        Type::VNumber => {
            return text.extend(heap.number(value).and_then(|exact| match exact {
                Number::Ratio(_) => exact.to_decimal(PLACES),
                whole => Some(whole.to_string()),
            }));
        }
        Type::Function => {
            return text.extend(["[Function ", runtime.code_of(value).map_or("", |it| it.title()), "]"]);
        }
        Type::List => items(heap, value).len(),
        Type::Struct => heap.table_length(value),
        Type::Signature => string_keys(heap, value).count(),
        Type::ByteSequence => byte_count(heap, value),
    };
    // A program gives a sequence its address before printing it. The debugger must not, and shows none.
    let _ = match Mark::of(heap, value).address {
        address if kind == Type::ByteSequence && is_placed(heap, value) => {
            write!(text, "[ByteSequence@{address} size={size}]")
        }
        _ => write!(text, "[{} size={size}]", kind.name()),
    };
}
