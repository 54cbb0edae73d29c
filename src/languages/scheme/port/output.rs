//! Writing to ports.

use std::path::PathBuf;

use super::state::{CONTENTS, Direction, Medium, any_open_port, open_port};
use crate::languages::scheme::data::argument::character;
use crate::languages::scheme::data::part;
use crate::languages::scheme::flavour::Flavour;
use crate::languages::scheme::number::Precision;
use crate::languages::scheme::print::{print_whole, shown_precision};
use crate::machine::{Native, Outcome, Request, Runtime, Section, Stream, Style};
use crate::value::{Cycles, Value, symbol};

pub const OUTPUT: Section = Section { title: "Output", natives: NATIVES, topics: &[] };

/// Declares a built-in that prints a value.
macro_rules! printing {
    ($name:literal, $summary:literal, $style:ident, $cycles:ident) => {
        Native::new($name, concat!("(", $name, " x [port])"), $summary, 1..=2, |runtime, arguments| {
            put_value(runtime, arguments, Style::$style, Cycles::$cycles)
        })
    };
}

static NATIVES: &[Native] = &[
    printing!("display", "Prints a value for people, with strings and characters bare.", Plain, Labels),
    printing!("write", "Prints a value so that read gets it back. Cycles get labels.", Written, Labels),
    printing!("write-shared", "As write, with a label on all that occurs twice.", Written, SharedLabels),
    printing!("write-simple", "The same as write.", Written, Labels),
    Native::new("newline", "(newline [port])", "Ends the line.", 0..=1, |runtime, arguments| {
        put(runtime, arguments.first(), "\n")
    }),
    Native::new("write-char", "(write-char char [port])", "Prints it bare.", 1..=2, |runtime, arguments| {
        put(runtime, arguments.get(1), character(arguments[0])?.encode_utf8(&mut [0; 4]))
    }),
    Native::new(
        "write-string",
        "(write-string text [port [start [end]]])",
        "Prints a string, or a part of it, bare.",
        1..=4,
        |runtime, arguments| {
            let range = part(runtime, arguments[0], arguments.get(2..).unwrap_or_default())?;
            let text = runtime.heap.text_range(arguments[0], range).into_owned();
            put(runtime, arguments.get(1), &text).map(|_| Flavour::of(runtime).unspecified())
        },
    ),
    Native::new("flush-output-port", "(flush-output-port [port])", "Shows what is held back.", 0..=1, flush),
];

fn flush(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    if any_open_port(runtime, arguments.first(), Direction::Output)?.1 == Medium::Screen {
        runtime.write(Stream::Output, "")?;
    }
    Ok(Flavour::of(runtime).unspecified())
}

/// Ends the line unless it is empty. Of a file that is not known, so its line is always ended.
pub fn fresh_line(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let (port, medium) = open_port(runtime, arguments.first(), Direction::Output)?;
    let heap = &runtime.heap;
    let is_inside_line = match medium {
        Medium::Screen => runtime.global(symbol!(hidden "inside a line")) == Some(Value::TRUE),
        Medium::Pieces => {
            let pieces = heap.list(heap.field(port, CONTENTS)).iter().rev();
            pieces
                .map(|&piece| heap.text(piece))
                .find(|it| !it.is_empty())
                .is_some_and(|it| !it.ends_with('\n'))
        }
        _ => true,
    };
    // Both ways take one turn of the host, so what was printed in a pause cannot upset a replay.
    if is_inside_line { put(runtime, arguments.first(), "\n") } else { flush(runtime, arguments) }
}

/// A file gets every digit of a number, since it is there to be read back.
fn put_value(runtime: &mut Runtime, arguments: &[Value], style: Style, cycles: Cycles) -> Outcome {
    let (_, medium) = open_port(runtime, arguments.get(1), Direction::Output)?;
    let precision = if medium == Medium::File { Precision::Full } else { shown_precision(runtime) };
    put(runtime, arguments.get(1), &print_whole(runtime, arguments[0], style, cycles, precision))
}

fn put(runtime: &mut Runtime, given: Option<&Value>, text: &str) -> Outcome {
    let (port, medium) = open_port(runtime, given, Direction::Output)?;
    let contents = runtime.heap.field(port, CONTENTS);
    if medium == Medium::Pieces {
        let piece = match *text.as_bytes() {
            [only] => runtime.heap.new_character(only.into()),
            _ => runtime.new_text(text)?,
        };
        runtime.heap.list_push(contents, piece);
    } else if let Some(path) = runtime.heap.foreign::<PathBuf>(contents) {
        runtime.ask(&Request::WriteFile {
            path: PathBuf::clone(&path),
            text: text.to_owned(),
            append: true,
        })?;
    } else if !text.is_empty() {
        runtime.write(if medium == Medium::Warnings { Stream::Error } else { Stream::Output }, text)?;
        if medium == Medium::Screen {
            runtime.set_global(symbol!(hidden "inside a line"), (!text.ends_with('\n')).into());
        }
    }
    Ok(Flavour::of(runtime).gives(Value::TRUE))
}
