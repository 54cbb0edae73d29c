//! Ports: how they lie in the heap, and opening and closing them.
//!
//! A port holds no resource of the system. An input file is read whole when it is opened, and each
//! write to an output file goes to the host at once, so the file is complete however the run ends.

use std::path::PathBuf;
use std::rc::Rc;

use crate::languages::scheme::data::argument::text;
use crate::languages::scheme::flavour::Flavour;
use crate::languages::scheme::object::{self, CurrentPort, PORT};
use crate::machine::{Answer, Native, Outcome, Request, Runtime, Section, Signal};
use crate::value::{Heap, Kind, Value, symbol};

pub const PORTS: Section = Section { title: "Ports and files", natives: NATIVES, topics: &[] };

/// The field with the number of the port's [`Medium`].
const MEDIUM: usize = 0;
const IS_OPEN: usize = 1;
/// The field with what the medium needs.
pub(super) const CONTENTS: usize = 2;
/// The field with the number of bytes that have been read from the contents.
pub(super) const POSITION: usize = 3;
/// The field that tells whether `#!fold-case` is in force for `read`.
pub(super) const FOLDS_CASE: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Medium {
    Keyboard,
    /// Reads a foreign `String`.
    Text,
    Screen,
    Warnings,
    /// Appends to the file at a foreign `PathBuf`.
    File,
    /// Gathers strings in a growing list.
    Pieces,
    /// Reads a foreign `Vec<u8>`.
    Bytes,
    /// Appends bytes to the file at a foreign `PathBuf`.
    BinaryFile,
    /// Gathers bytevectors in a growing list.
    BinaryPieces,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Direction {
    Input,
    Output,
}

impl Medium {
    const ALL: [Medium; 9] = [
        Medium::Keyboard,
        Medium::Text,
        Medium::Screen,
        Medium::Warnings,
        Medium::File,
        Medium::Pieces,
        Medium::Bytes,
        Medium::BinaryFile,
        Medium::BinaryPieces,
    ];

    /// The medium, if the value is a port.
    pub(super) fn of(heap: &Heap, value: Value) -> Option<Medium> {
        object::is(value, PORT).then(|| heap.field(value, MEDIUM))?.as_count().map(|it| Medium::ALL[it])
    }

    /// Whether a value is an open port with this medium.
    #[inline]
    pub(super) fn is_open_in(self, heap: &Heap, value: Value) -> bool {
        Medium::of(heap, value) == Some(self) && heap.field(value, IS_OPEN) != Value::FALSE
    }

    fn direction(self) -> Direction {
        if matches!(self, Medium::Keyboard | Medium::Text | Medium::Bytes) {
            Direction::Input
        } else {
            Direction::Output
        }
    }

    pub(super) fn is_binary(self) -> bool {
        matches!(self, Medium::Bytes | Medium::BinaryFile | Medium::BinaryPieces)
    }
}

/// Declares a built-in of one argument.
macro_rules! unary {
    ($name:literal, $parameter:literal, $summary:literal, |$runtime:pat_param, $value:pat_param| $body:expr) => {
        Native::new(
            $name,
            concat!("(", $name, " ", $parameter, ")"),
            $summary,
            1..=1,
            |$runtime, arguments| {
                let $value = arguments[0];
                $body
            },
        )
    };
}

static NATIVES: &[Native] = &[
    unary!("port?", "x", "Whether it is a port.", |_, value| Ok(object::is(value, PORT).into())),
    unary!("textual-port?", "x", "Whether it is a port for characters.", |runtime, value| {
        Ok(Medium::of(&runtime.heap, value).is_some_and(|medium| !medium.is_binary()).into())
    }),
    unary!("binary-port?", "x", "Whether it is a port for bytes.", |runtime, value| {
        Ok(Medium::of(&runtime.heap, value).is_some_and(Medium::is_binary).into())
    }),
    unary!("input-port?", "x", "Whether it is a port for reading.", |runtime, value| {
        Ok((direction(runtime, value) == Some(Direction::Input)).into())
    }),
    unary!("output-port?", "x", "Whether it is a port for writing.", |runtime, value| {
        Ok((direction(runtime, value) == Some(Direction::Output)).into())
    }),
    unary!("input-port-open?", "port", "Whether it can still be read.", |runtime, port| {
        is_open(runtime, port, Direction::Input)
    }),
    unary!("output-port-open?", "port", "Whether it can still be written.", |runtime, port| {
        is_open(runtime, port, Direction::Output)
    }),
    unary!("close-port", "port", "Closes a port. The console stays open.", |runtime, port| {
        let direction = direction(runtime, port).unwrap_or(Direction::Input);
        close(runtime, port, direction).map(|_| Flavour::of(runtime).unspecified())
    }),
    unary!("close-input-port", "port", "Closes an input port.", |runtime, port| {
        close(runtime, port, Direction::Input)
    }),
    unary!("close-output-port", "port", "Closes an output port.", |runtime, port| {
        close(runtime, port, Direction::Output)
    }),
    unary!("open-input-string", "text", "A port that reads the string.", |runtime, string| {
        let contents = text(&runtime.heap, string)?.into_owned();
        Ok(reading(runtime, contents))
    }),
    Native::new("open-output-string", "(open-output-string)", "A port that gathers text.", 0..=0, gathering),
    unary!("get-output-string", "port", "All that was written to a string port.", |runtime, port| {
        gathered(runtime, port)
    }),
    unary!("open-input-file", "name", "A port that reads the file.", |runtime, name| {
        let contents = runtime.ask_text(&Request::ReadFile(path(runtime, name)?))?;
        Ok(reading(runtime, contents))
    }),
    unary!("open-output-file", "name", "A port that writes the file anew.", |runtime, name| {
        writing(runtime, name, Medium::File)
    }),
    unary!("file-exists?", "name", "Whether there is such a file.", |runtime, name| {
        Ok(matches!(runtime.ask(&Request::Locate(path(runtime, name)?))?, Answer::Path(_)).into())
    }),
    unary!("delete-file", "name", "Deletes the file.", |runtime, name| {
        runtime.ask(&Request::DeleteFile(path(runtime, name)?))?;
        Ok(Flavour::of(runtime).unspecified())
    }),
];

/// New ports on the console, in the order of [`CurrentPort::ALL`].
pub fn prepare(runtime: &mut Runtime) -> [Value; 3] {
    [Medium::Keyboard, Medium::Screen, Medium::Warnings].map(|medium| new_port(runtime, medium, Value::NULL))
}

/// Makes the program's relative file names start at `folder` instead of the working folder.
pub fn set_program_folder(runtime: &mut Runtime, folder: PathBuf) {
    let folder = runtime.heap.new_foreign(Rc::new(folder), 0);
    runtime.set_global(symbol!(hidden "program-folder"), folder);
}

pub(super) fn path(runtime: &Runtime, name: Value) -> Result<PathBuf, Signal> {
    let name = PathBuf::from(text(&runtime.heap, name)?.into_owned());
    let folder = runtime.global(symbol!(hidden "program-folder"));
    Ok(match folder.and_then(|folder| runtime.heap.foreign::<PathBuf>(folder)) {
        Some(folder) if !name.as_os_str().is_empty() => folder.join(name),
        _ => name,
    })
}

pub(super) fn new_port(runtime: &mut Runtime, medium: Medium, contents: Value) -> Value {
    let fields = [Value::count(medium as usize), Value::TRUE, contents, Value::ZERO, Value::FALSE];
    runtime.heap.new_object(Kind::Record, PORT, &fields)
}

fn reading(runtime: &mut Runtime, contents: String) -> Value {
    let bytes = contents.len();
    runtime.charge(bytes / 32);
    let contents = runtime.heap.new_foreign(Rc::new(contents), bytes);
    new_port(runtime, Medium::Text, contents)
}

/// A port on a file that is made anew.
pub(super) fn writing(runtime: &mut Runtime, name: Value, medium: Medium) -> Outcome {
    let path = path(runtime, name)?;
    runtime.ask(&Request::WriteFile { path: path.clone(), text: String::new(), append: false })?;
    let path = runtime.heap.new_foreign(Rc::new(path), 0);
    Ok(new_port(runtime, medium, path))
}

fn gathering(runtime: &mut Runtime, _: &[Value]) -> Outcome {
    let pieces = runtime.heap.new_list(&[]);
    Ok(new_port(runtime, Medium::Pieces, pieces))
}

fn gathered(runtime: &mut Runtime, port: Value) -> Outcome {
    if medium(runtime, port, Direction::Output)? != Medium::Pieces {
        return Err(Signal::expected("STRING-PORT", port));
    }
    let pieces = runtime.heap.list(runtime.heap.field(port, CONTENTS)).to_vec();
    let whole = runtime.heap.join_texts(&pieces);
    runtime.charge(pieces.len() + runtime.heap.text_length(whole) / 32);
    Ok(whole)
}

fn direction(runtime: &Runtime, value: Value) -> Option<Direction> {
    Medium::of(&runtime.heap, value).map(Medium::direction)
}

pub(super) fn medium(runtime: &Runtime, port: Value, wanted: Direction) -> Result<Medium, Signal> {
    match Medium::of(&runtime.heap, port) {
        Some(medium) if medium.direction() == wanted => Ok(medium),
        Some(_) if wanted == Direction::Input => Err(Signal::expected("INPUT-PORT", port)),
        Some(_) => Err(Signal::expected("OUTPUT-PORT", port)),
        None => Err(Signal::expected("PORT", port)),
    }
}

fn is_open(runtime: &Runtime, port: Value, wanted: Direction) -> Outcome {
    let direction = direction(runtime, port).ok_or_else(|| Signal::expected("PORT", port))?;
    Ok((direction == wanted && runtime.heap.field(port, IS_OPEN) == Value::TRUE).into())
}

/// The console stays open, since the REPL would be of no more use without it.
fn close(runtime: &mut Runtime, port: Value, direction: Direction) -> Outcome {
    if !matches!(medium(runtime, port, direction)?, Medium::Keyboard | Medium::Screen | Medium::Warnings) {
        runtime.heap.set_field(port, IS_OPEN, Value::FALSE);
    }
    Ok(Flavour::of(runtime).gives(Value::TRUE))
}

/// As [`any_open_port`], for a port that must be textual.
pub(super) fn open_port(
    runtime: &Runtime,
    given: Option<&Value>,
    direction: Direction,
) -> Result<(Value, Medium), Signal> {
    let (port, medium) = any_open_port(runtime, given, direction)?;
    if medium.is_binary() { Err(Signal::expected("TEXTUAL-PORT", port)) } else { Ok((port, medium)) }
}

/// The port that a built-in was given, or else the current one, which must be open in that direction.
pub(super) fn any_open_port(
    runtime: &Runtime,
    given: Option<&Value>,
    direction: Direction,
) -> Result<(Value, Medium), Signal> {
    let current = if direction == Direction::Input { CurrentPort::Input } else { CurrentPort::Output };
    let port = given.copied().unwrap_or_else(|| current.get(runtime));
    let medium = medium(runtime, port, direction)?;
    if runtime.heap.field(port, IS_OPEN) == Value::FALSE {
        return Err(Signal::fault("port", "the port is closed"));
    }
    Ok((port, medium))
}
