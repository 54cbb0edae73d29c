//! Binary ports: opening, reading and writing them.

use std::path::PathBuf;
use std::rc::Rc;

use super::state::{self, CONTENTS, Direction, Medium, POSITION, any_open_port, new_port};
use crate::languages::scheme::bytes::from_byte;
use crate::languages::scheme::data::{argument, bytevector};
use crate::languages::scheme::flavour::Flavour;
use crate::machine::{Answer, Native, Outcome, Request, Runtime, Section, Signal};
use crate::value::Value;

pub const BINARY: Section = Section { title: "Binary ports", natives: NATIVES, topics: &[] };

static NATIVES: &[Native] = &[
    Native::new(
        "open-input-bytevector",
        "(open-input-bytevector bytes)",
        "A port that reads the bytes.",
        1..=1,
        |runtime, arguments| {
            bytevector::contents(runtime, arguments[0], &[]).map(|bytes| reading(runtime, bytes))
        },
    ),
    Native::new(
        "open-output-bytevector",
        "(open-output-bytevector)",
        "A port that gathers bytes.",
        0..=0,
        |runtime, _| {
            let pieces = runtime.heap.new_list(&[]);
            Ok(new_port(runtime, Medium::BinaryPieces, pieces))
        },
    ),
    Native::new(
        "get-output-bytevector",
        "(get-output-bytevector port)",
        "All that was written to a bytevector port.",
        1..=1,
        gathered,
    ),
    Native::new(
        "open-binary-input-file",
        "(open-binary-input-file name)",
        "A port that reads the file's bytes.",
        1..=1,
        |runtime, arguments| {
            let answer = runtime.ask(&Request::ReadBytes(state::path(runtime, arguments[0])?))?;
            Ok(reading(runtime, if let Answer::Bytes(bytes) = answer { bytes } else { Vec::new() }))
        },
    ),
    Native::new(
        "open-binary-output-file",
        "(open-binary-output-file name)",
        "A port that writes the file anew, in bytes.",
        1..=1,
        |runtime, arguments| state::writing(runtime, arguments[0], Medium::BinaryFile),
    ),
    Native::new(
        "read-u8",
        "(read-u8 [port])",
        "The next byte, or the end-of-file object.",
        0..=1,
        |runtime, arguments| Ok(first_byte(Input::new(runtime, arguments.first())?.take(runtime, 1))),
    ),
    Native::new("peek-u8", "(peek-u8 [port])", "The same, left in place.", 0..=1, |runtime, arguments| {
        Ok(first_byte(Input::new(runtime, arguments.first())?.rest()))
    }),
    Native::new(
        "u8-ready?",
        "(u8-ready? [port])",
        "Always #t for an open port.",
        0..=1,
        |runtime, arguments| Input::new(runtime, arguments.first()).map(|_| Value::TRUE),
    ),
    Native::new("read-bytevector", "(read-bytevector k [port])", "The next k bytes at most.", 1..=2, read),
    Native::new(
        "read-bytevector!",
        "(read-bytevector! bytes [port [start [end]]])",
        "Reads into a bytevector, or a part of it, and gives the number of bytes read.",
        1..=4,
        read_into,
    ),
    Native::new("write-u8", "(write-u8 byte [port])", "Writes one byte.", 1..=2, |runtime, arguments| {
        let byte = bytevector::byte(runtime, arguments[0])?;
        put(runtime, arguments.get(1), vec![byte])
    }),
    Native::new(
        "write-bytevector",
        "(write-bytevector bytes [port [start [end]]])",
        "Writes a bytevector, or a part of it.",
        1..=4,
        |runtime, arguments| {
            let bytes = bytevector::contents(runtime, arguments[0], arguments.get(2..).unwrap_or_default())?;
            put(runtime, arguments.get(1), bytes)
        },
    ),
];

fn binary_port(runtime: &Runtime, given: Option<&Value>, direction: Direction) -> Outcome {
    let (port, medium) = any_open_port(runtime, given, direction)?;
    if medium.is_binary() { Ok(port) } else { Err(Signal::expected("BINARY-PORT", port)) }
}

fn reading(runtime: &mut Runtime, bytes: Vec<u8>) -> Value {
    let size = bytes.len();
    let contents = runtime.heap.new_foreign(Rc::new(bytes), size);
    new_port(runtime, Medium::Bytes, contents)
}

/// An open binary input port, as it was when a built-in began.
struct Input {
    port: Value,
    contents: Rc<Vec<u8>>,
    position: usize,
}

impl Input {
    fn new(runtime: &Runtime, given: Option<&Value>) -> Result<Input, Signal> {
        let (port, heap) = (binary_port(runtime, given, Direction::Input)?, &runtime.heap);
        let contents = heap.foreign(heap.field(port, CONTENTS)).unwrap_or_default();
        Ok(Input { port, contents, position: heap.field(port, POSITION).as_count().unwrap_or(0) })
    }

    fn rest(&self) -> &[u8] {
        &self.contents[self.position..]
    }

    /// Moves the port past `most` bytes, or as many as there are, and gives those.
    fn take(&self, runtime: &mut Runtime, most: usize) -> &[u8] {
        let count = most.min(self.rest().len());
        runtime.heap.set_field(self.port, POSITION, Value::count(self.position + count));
        &self.rest()[..count]
    }
}

fn first_byte(bytes: &[u8]) -> Value {
    bytes.first().copied().map_or(Value::END_OF_FILE, from_byte)
}

fn read(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let wanted = argument::count(runtime, "length", arguments[0])?;
    match Input::new(runtime, arguments.get(1))?.take(runtime, wanted) {
        [] if wanted > 0 => Ok(Value::END_OF_FILE),
        bytes => bytevector::new(runtime, bytes),
    }
}

fn read_into(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let target = argument::changeable(runtime, arguments[0])?;
    let (target, range) = bytevector::part(runtime, target, arguments.get(2..).unwrap_or_default())?;
    match Input::new(runtime, arguments.get(1))?.take(runtime, range.len()) {
        [] if !range.is_empty() => Ok(Value::END_OF_FILE),
        bytes => {
            target.write(&mut runtime.heap, range.start, bytes.iter().copied());
            Ok(Value::count(bytes.len()))
        }
    }
}

fn put(runtime: &mut Runtime, given: Option<&Value>, bytes: Vec<u8>) -> Outcome {
    let contents = runtime.heap.field(binary_port(runtime, given, Direction::Output)?, CONTENTS);
    if let Some(path) = runtime.heap.foreign::<PathBuf>(contents) {
        runtime.ask(&Request::AppendBytes { path: PathBuf::clone(&path), bytes })?;
    } else {
        let piece = bytevector::new(runtime, &bytes)?;
        runtime.heap.list_push(contents, piece);
    }
    Ok(Flavour::of(runtime).unspecified())
}

fn gathered(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let port = arguments[0];
    if state::medium(runtime, port, Direction::Output)? != Medium::BinaryPieces {
        return Err(Signal::expected("BYTEVECTOR-PORT", port));
    }
    let pieces = runtime.heap.list(runtime.heap.field(port, CONTENTS)).to_vec();
    runtime.charge(pieces.len());
    bytevector::append(runtime, &pieces)
}
