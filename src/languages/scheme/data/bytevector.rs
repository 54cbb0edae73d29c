//! Bytevectors, and their conversion from and to strings.

use std::iter;
use std::ops::Range;

use super::argument::{self, changeable};
use super::string;
use crate::compiler::shortcut::Term;
use crate::compiler::{Computation, Intrinsic, Storing};
use crate::languages::scheme::bytes::{Bytevector, as_byte, from_byte, on_byte};
use crate::languages::scheme::flavour::Flavour;
use crate::languages::scheme::number::exact_if_whole;
use crate::machine::{Native, Outcome, Runtime, Section, Signal};
use crate::value::{Heap, Value};

pub const BYTEVECTORS: Section = Section { title: "Bytevectors", natives: NATIVES, topics: &[] };

static NATIVES: &[Native] = &[
    Native::new("bytevector?", "(bytevector? x)", "Whether it is a bytevector.", 1..=1, |_, arguments| {
        Ok(Bytevector::of(arguments[0]).is_some().into())
    }),
    Native::new(
        "bytevector",
        "(bytevector byte ...)",
        "A new bytevector.",
        0..=Native::MANY,
        |runtime, items| {
            let bytes = items.iter().map(|&item| byte(runtime, item)).collect::<Result<Vec<_>, _>>()?;
            new(runtime, &bytes)
        },
    ),
    Native::new(
        "make-bytevector",
        "(make-bytevector count [byte])",
        "A new bytevector of that length.",
        1..=2,
        make,
    ),
    Native::new(
        "bytevector-length",
        "(bytevector-length bytes)",
        "How many bytes.",
        1..=1,
        |runtime, arguments| Ok(Value::count(bytevector(arguments[0])?.length(&runtime.heap))),
    ),
    Native::new("bytevector-u8-ref", "(bytevector-u8-ref bytes k)", "The byte at k, from 0.", 2..=2, get)
        .inline(&[Intrinsic::Compute(2, Computation(|heap, bytes, index| get_at_once(heap, bytes, index)))])
        .with_shortcut(|_, _| Some(on_byte(Term::Byte))),
    Native::new(
        "bytevector-u8-set!",
        "(bytevector-u8-set! bytes k byte)",
        "Replaces the byte at k.",
        3..=3,
        set,
    )
    .inline(&[Intrinsic::Change(Storing(set_at_once))])
    .with_shortcut(|_, _| Some(on_byte(|byte| Term::SetByte(byte, Term::THIRD.into())))),
    Native::new(
        "bytevector-copy",
        "(bytevector-copy bytes [start [end]])",
        "A copy of it, or of a part.",
        1..=3,
        |runtime, arguments| {
            contents(runtime, arguments[0], &arguments[1..]).and_then(|bytes| new(runtime, &bytes))
        },
    ),
    Native::new(
        "bytevector-copy!",
        "(bytevector-copy! to at from [start [end]])",
        "Copies bytes into a bytevector, from position at on. The two parts may overlap.",
        3..=5,
        copy_into,
    ),
    Native::new(
        "bytevector-append",
        "(bytevector-append bytes ...)",
        "The bytevectors joined.",
        0..=Native::MANY,
        append,
    ),
    Native::new(
        "utf8->string",
        "(utf8->string bytes [start [end]])",
        "The string that the bytes encode, with U+FFFD for what is not UTF-8.",
        1..=3,
        |runtime, arguments| {
            let bytes = contents(runtime, arguments[0], &arguments[1..])?;
            runtime.new_text(&String::from_utf8_lossy(&bytes))
        },
    ),
    Native::new(
        "string->utf8",
        "(string->utf8 text [start [end]])",
        "The bytes that encode the characters.",
        1..=3,
        |runtime, arguments| {
            let range = string::part(runtime, arguments[0], &arguments[1..])?;
            let text = runtime.heap.text_range(arguments[0], range).into_owned();
            new(runtime, text.as_bytes())
        },
    ),
];

fn bytevector(value: Value) -> Result<Bytevector, Signal> {
    Bytevector::of(value).ok_or_else(|| Signal::expected("BYTEVECTOR", value))
}

pub fn byte(runtime: &Runtime, value: Value) -> Result<u8, Signal> {
    as_byte(exact_if_whole(runtime, value))
        .ok_or_else(|| argument::out_of_range(runtime, "byte", value, "it must be from 0 to 255"))
}

/// A new bytevector, if the memory limit allows it.
pub fn new(runtime: &mut Runtime, bytes: &[u8]) -> Outcome {
    runtime.reserve(bytes.len(), 1)?;
    Ok(Bytevector::new(&mut runtime.heap, bytes).into())
}

/// A bytevector, and the part of it that optional bounds pick out.
pub fn part(
    runtime: &mut Runtime,
    whole: Value,
    bounds: &[Value],
) -> Result<(Bytevector, Range<usize>), Signal> {
    let whole = bytevector(whole)?;
    let range = argument::range(runtime, bounds, whole.length(&runtime.heap))?;
    runtime.charge(range.len() / 8);
    Ok((whole, range))
}

/// The bytes of that part.
pub fn contents(runtime: &mut Runtime, whole: Value, bounds: &[Value]) -> Result<Vec<u8>, Signal> {
    part(runtime, whole, bounds).map(|(whole, range)| whole.read(&runtime.heap, range).collect())
}

fn make(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let count = argument::count(runtime, "length", arguments[0])?;
    let fill = arguments.get(1).map_or(Ok(0), |&fill| byte(runtime, fill))?;
    runtime.reserve(count, 1)?;
    let made = Bytevector::zeros(&mut runtime.heap, count);
    if fill != 0 {
        made.write(&mut runtime.heap, 0, iter::repeat_n(fill, count));
    }
    Ok(made.into())
}

#[inline]
fn get_at_once(heap: &Heap, bytes: Value, index: Value) -> Option<Value> {
    let (bytes, index) = Bytevector::of(bytes).zip(index.as_count())?;
    (index < bytes.length(heap)).then(|| from_byte(bytes.get(heap, index)))
}

fn get(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let bytes = bytevector(arguments[0])?;
    let index = argument::index(runtime, arguments[1], bytes.length(&runtime.heap))?;
    Ok(from_byte(bytes.get(&runtime.heap, index)))
}

fn set_at_once(heap: &mut Heap, bytes: Value, index: Value, byte: Value) -> bool {
    let is_valid = !bytes.is_frozen() && get_at_once(heap, bytes, index).is_some();
    let change = Bytevector::of(bytes).zip(index.as_count()).zip(as_byte(byte)).filter(|_| is_valid);
    change.map(|((bytes, index), byte)| bytes.write(heap, index, [byte])).is_some()
}

fn set(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let bytes = bytevector(changeable(runtime, arguments[0])?)?;
    let index = argument::index(runtime, arguments[1], bytes.length(&runtime.heap))?;
    let stored = byte(runtime, arguments[2])?;
    bytes.write(&mut runtime.heap, index, [stored]);
    Ok(Flavour::of(runtime).unspecified())
}

fn copy_into(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let to = bytevector(changeable(runtime, arguments[0])?)?;
    let copied = contents(runtime, arguments[2], &arguments[3..])?;
    let at = argument::destination(runtime, arguments[1], copied.len(), to.length(&runtime.heap))?;
    to.write(&mut runtime.heap, at, copied);
    Ok(Flavour::of(runtime).unspecified())
}

pub fn append(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let pieces = arguments.iter().copied().map(bytevector).collect::<Result<Vec<_>, _>>()?;
    runtime.reserve(pieces.iter().map(|piece| piece.length(&runtime.heap)).sum(), 1)?;
    let joined: Vec<_> = pieces.iter().flat_map(|piece| piece.to_vec(&runtime.heap)).collect();
    Ok(Bytevector::new(&mut runtime.heap, &joined).into())
}
