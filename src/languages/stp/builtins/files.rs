//! Reading files and pages. A relative file name starts at the working folder.

use std::path::PathBuf;

use crate::machine::{Answer, Native, Outcome, Request, Runtime, Section, Signal};
use crate::value::{Kind, Value, symbol};

pub const FILES: Section = Section { title: "Files and pages", natives: NATIVES, topics: &[] };

static NATIVES: &[Native] = &[
    Native::new(
        "io-read-string",
        "(io-read-string name)",
        "The text of a file, or of a page if the operand is (url \"https://...\").",
        1..=1,
        read_string,
    )
    .passing_errors(),
    Native::new("io-read-bytes", "(io-read-bytes name)", "A list of a file's bytes.", 1..=1, read_bytes)
        .passing_errors(),
    Native::new("io-exists", "(io-exists name)", "Whether there is such a file or folder.", 1..=1, exists)
        .passing_errors(),
    Native::new(
        "bytes-to-string-utf8",
        "(bytes-to-string-utf8 bytes)",
        "The string that a list of bytes spells in UTF-8.",
        1..=1,
        decode,
    )
    .passing_errors(),
];

pub fn path(runtime: &Runtime, name: Value) -> Result<PathBuf, Signal> {
    let text = runtime.heap.as_text(name).ok_or_else(|| Signal::expected("a String", name))?;
    Ok(text.into_owned().into())
}

fn read_string(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let items = if arguments[0].is(Kind::List) { runtime.heap.list(arguments[0]) } else { &[] };
    let request = match *items {
        [head, address] if head == symbol!("url").into() => {
            let expected = "a String after url; (list 'url address) evaluates its address";
            let address = runtime.heap.as_text(address).ok_or_else(|| Signal::expected(expected, address))?;
            Request::Fetch(address.into_owned())
        }
        _ => Request::ReadFile(path(runtime, arguments[0])?),
    };
    let text = runtime.ask_text(&request)?;
    runtime.reserve(text.len(), 1)?;
    Ok(runtime.heap.new_text(&text))
}

fn read_bytes(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let answer = runtime.ask(&Request::ReadBytes(path(runtime, arguments[0])?))?;
    let bytes = if let Answer::Bytes(bytes) = answer { bytes } else { Vec::new() };
    runtime.reserve(bytes.len(), size_of::<Value>())?;
    let items: Vec<_> = bytes.into_iter().map(|byte| Value::int(byte.into())).collect();
    Ok(runtime.heap.new_list(&items))
}

fn exists(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    Ok(matches!(runtime.ask(&Request::Locate(path(runtime, arguments[0])?))?, Answer::Path(_)).into())
}

fn decode(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    if !arguments[0].is(Kind::List) {
        return Err(Signal::expected("a List", arguments[0]));
    }
    let invalid =
        |problem: String| Signal::fault("Invalid-Argument", format!("bytes-to-string-utf8 {problem}"));
    let byte = |&item: &Value| {
        let number = item.as_int().ok_or_else(|| Signal::expected("an integer", item))?;
        u8::try_from(number).map_err(|_| invalid(format!("expected a byte from 0 to 255, found {number}")))
    };
    let bytes = runtime.heap.list(arguments[0]).iter().map(byte).collect::<Result<_, _>>()?;
    let text = String::from_utf8(bytes).map_err(|error| {
        invalid(format!("expected UTF-8, found other bytes at index {}", error.utf8_error().valid_up_to()))
    })?;
    runtime.charge(text.len() / 4);
    Ok(runtime.heap.new_text(&text))
}
