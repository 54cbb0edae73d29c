//! Byte sequences and the simulated address space. No real address is ever seen or touched.
//!
//! Bytes lie in *blocks*: vectors of integers, each of which holds seven. The space is a table from
//! page numbers to blocks, and a page that is missing is all zero. A sequence from `new` has a block
//! of its own, which the collector can free, until it is *placed*: given an address and moved there.

use crate::compiler::shortcut::{Function, Packed, Term, Test};
use crate::compiler::{Intrinsic, Storing};
use crate::languages::amiant::error_code::{ErrorCode, outside};
use crate::languages::amiant::value::{
    BYTES_CLASS, LENGTH, Mark, STORE, as_index, byte_count, counted, is_placed, is_primitive, whole,
};
use crate::machine::{Native, Outcome, Runtime, Signal};
use crate::value::{Heap, Kind, Value, symbol};

#[rustfmt::skip]
pub static BYTES: [Native; 5] = [
    Native::new("new", "new size", "A ByteSequence of zero bytes.", 1..=1, new),
    Native::new("@", "@ address size", "A ByteSequence that views the simulated address space.", 2..=2, view),
    Native::new("^", "^ bytes index value", "Writes a byte: the value modulo 256.", 3..=3, write)
        .inline(&[Intrinsic::Store(Storing(try_write))])
        .with_shortcut(|_, _| Some(on_byte(|byte| Term::SetByte(byte, Term::THIRD.apply(Function::Index).into())))),
    Native::new("copy", "copy from to from-index to-index count", "Copies bytes, and gives whether both ranges fit.", 5..=5, copy),
    Native::new("%", "% value", "A value's address in the simulated space; 0 for a primitive.", 1..=1,
        |runtime, operands| place(runtime, operands[0]).map(counted)),
];

const SPACE_SIZE: u64 = 1 << 48;
/// Objects are placed from here on, so that programs can use all below as they like.
const FIRST_OBJECT: u64 = 1 << 32;
const ALIGNMENT: u64 = 16;
const LARGEST_NEW: usize = 1 << 28;
const PAGE_SIZE: u64 = 1024;
const BYTES_PER_WORD: usize = 7;

fn is_sequence(value: Value) -> bool {
    value.is_a(Kind::Record, BYTES_CLASS)
}

/// The bytes that the pages of the space take.
pub fn space_in_use(runtime: &Runtime) -> usize {
    runtime
        .global(symbol!(hidden "space"))
        .map_or(0, |space| runtime.heap.table_length(space) * PAGE_SIZE as usize)
}

/// The table of pages. Its link is the next free address.
fn space(runtime: &mut Runtime) -> Value {
    runtime.global(symbol!(hidden "space")).unwrap_or_else(|| {
        let space = runtime.heap.new_table();
        runtime.set_global(symbol!(hidden "space"), space);
        space
    })
}

fn new_block(heap: &mut Heap, size: usize) -> Value {
    heap.new_filled(Kind::Vector, size.div_ceil(BYTES_PER_WORD), Value::ZERO)
}

fn wide(number: u64) -> Value {
    Value::from_int_bits((number << 1) as i64)
}

/// The block that holds a byte and the byte's index there, or else the number of the missing page.
#[inline]
fn locate(heap: &Heap, bytes: Value, index: usize) -> (Result<Value, Value>, usize) {
    let store = heap.field(bytes, STORE);
    if store.is(Kind::Vector) {
        return (Ok(store), index);
    }
    let address = Mark::of(heap, bytes).address + index as u64;
    let page = wide(address / PAGE_SIZE);
    (heap.table_get(store, page).ok_or(page), (address % PAGE_SIZE) as usize)
}

/// The byte at an index below the length.
#[inline]
pub fn byte(heap: &Heap, bytes: Value, index: usize) -> u8 {
    let (Ok(block), index) = locate(heap, bytes, index) else { return 0 };
    (heap.field(block, index / BYTES_PER_WORD).bits() >> (1 + index % BYTES_PER_WORD * 8)) as u8
}

#[inline]
fn set_byte(heap: &mut Heap, bytes: Value, index: usize, byte: u8) {
    let (block, index) = match locate(heap, bytes, index) {
        (Ok(block), index) => (block, index),
        (Err(_), _) if byte == 0 => return,
        (Err(page), index) => {
            let block = new_block(heap, PAGE_SIZE as usize);
            heap.table_set(heap.field(bytes, STORE), page, block);
            (block, index)
        }
    };
    let (slot, shift) = (heap.field_slot(block, index / BYTES_PER_WORD), 1 + index % BYTES_PER_WORD * 8);
    heap.set(slot, Value::from_int_bits(heap.get(slot).bits() & !(0xff << shift) | i64::from(byte) << shift));
}

/// Writes a row of bytes, a page at a time so that zeros for a missing page cost little.
fn set_bytes(heap: &mut Heap, bytes: Value, mut start: usize, mut row: &[u8]) {
    while !row.is_empty() {
        let (block, offset) = locate(heap, bytes, start);
        let (part, rest) = row.split_at(row.len().min(PAGE_SIZE as usize - offset % PAGE_SIZE as usize));
        if block.is_ok() || part.iter().any(|&byte| byte != 0) {
            (start..).zip(part).for_each(|(index, &byte)| set_byte(heap, bytes, index, byte));
        }
        start += part.len();
        row = rest;
    }
}

fn get_bytes(runtime: &mut Runtime, bytes: Value, start: usize, count: usize) -> Result<Vec<u8>, Signal> {
    runtime.reserve(count, 2)?;
    Ok((start..start + count).map(|index| byte(&runtime.heap, bytes, index)).collect())
}

/// Places a value if it is a ByteSequence, as printing it does.
#[inline]
pub fn place_sequence(runtime: &mut Runtime, value: Value) -> Result<(), Signal> {
    if is_sequence(value) { place(runtime, value).map(drop) } else { Ok(()) }
}

/// A value's address. One that has none yet gets the next that is free.
fn place(runtime: &mut Runtime, value: Value) -> Result<u64, Signal> {
    if is_primitive(value) {
        return Ok(0);
    }
    let mark = Mark::of(&runtime.heap, value);
    if mark.address != 0 || is_sequence(value) && is_placed(&runtime.heap, value) {
        return Ok(mark.address);
    }
    let (space, size) =
        (space(runtime), if is_sequence(value) { byte_count(&runtime.heap, value) } else { 0 });
    let address = runtime.heap.table_link(space).as_int().map_or(FIRST_OBJECT, |next| next as u64);
    let next = address + (size.max(1) as u64).next_multiple_of(ALIGNMENT);
    if next > SPACE_SIZE {
        return Err(ErrorCode::Internal.raise("the address space is used up"));
    }
    let contents = get_bytes(runtime, value, 0, size)?;
    let heap = &mut runtime.heap;
    heap.set_table_link(space, wide(next));
    Mark { address, ..mark }.put_on(heap, value);
    if is_sequence(value) {
        heap.set_field(value, STORE, space);
        set_bytes(heap, value, 0, &contents);
    }
    Ok(address)
}

fn new(runtime: &mut Runtime, operands: &[Value]) -> Outcome {
    let size = whole(&runtime.heap, operands[0])?;
    if size < 0.0 {
        return Err(ErrorCode::OutOfRange.raise(format!("new needs a size of 0 or more, but found {size}")));
    } else if size > LARGEST_NEW as f64 {
        return Err(ErrorCode::Internal.raise(format!("new gives at most {LARGEST_NEW} bytes, not {size}")));
    }
    let size = size as usize;
    runtime.reserve(size.div_ceil(BYTES_PER_WORD), size_of::<Value>())?;
    let block = new_block(&mut runtime.heap, size);
    Ok(runtime.heap.new_object(Kind::Record, BYTES_CLASS, &[Value::ZERO, Value::count(size), block]))
}

fn view(runtime: &mut Runtime, operands: &[Value]) -> Outcome {
    let (address, size) = (whole(&runtime.heap, operands[0])?, whole(&runtime.heap, operands[1])?);
    if address < 0.0 || size < 0.0 || address + size > SPACE_SIZE as f64 {
        let message =
            format!("{size} bytes from address {address} do not lie within the {SPACE_SIZE} that there are");
        return Err(ErrorCode::OutOfRange.raise(message));
    }
    let fields = [Value::ZERO, wide(size as u64), space(runtime)];
    let view = runtime.heap.new_object(Kind::Record, BYTES_CLASS, &fields);
    Mark { address: address as u64, is_flagged: false }.put_on(&mut runtime.heap, view);
    Ok(view)
}

#[inline]
fn index_in(heap: &Heap, bytes: Value, index: Value) -> Option<usize> {
    as_index(index).filter(|&index| is_sequence(bytes) && index < byte_count(heap, bytes))
}

/// A shortcut on the byte that the first two operands name, in a sequence with a block of its own.
pub fn on_byte(term: impl FnOnce(Box<Packed>) -> Term) -> Term {
    let (object, index) = (Term::FIRST.field(STORE), Term::SECOND.apply(Function::Index));
    let tests = [Test::IsA(Term::FIRST, Kind::Record, BYTES_CLASS), object.clone().is(Kind::Vector)];
    term(Box::new(Packed { object, first_field: 0, index, length: Term::FIRST.field(LENGTH) })).given(tests)
}

#[inline]
pub fn try_read(heap: &Heap, bytes: Value, index: Value) -> Option<Value> {
    index_in(heap, bytes, index).map(|index| counted(byte(heap, bytes, index).into()))
}

/// `get` on a ByteSequence.
pub fn read(runtime: &Runtime, bytes: Value, index: Value) -> Outcome {
    let (heap, position) = (&runtime.heap, whole(&runtime.heap, index)?);
    try_read(heap, bytes, index).ok_or_else(|| outside(position, byte_count(heap, bytes)))
}

fn sequence(value: Value) -> Result<Value, Signal> {
    if is_sequence(value) { Ok(value) } else { Err(Signal::expected("a ByteSequence", value)) }
}

fn try_write(heap: &mut Heap, bytes: Value, index: Value, value: Value) -> bool {
    let byte = as_index(value).filter(|&byte| byte <= u32::MAX as usize);
    index_in(heap, bytes, index)
        .zip(byte)
        .map(|(index, byte)| set_byte(heap, bytes, index, byte as u8))
        .is_some()
}

/// Gives the sequence, as its common case does. The lowering makes that null.
fn write(runtime: &mut Runtime, operands: &[Value]) -> Outcome {
    let (heap, bytes) = (&mut runtime.heap, sequence(operands[0])?);
    let (position, value) = (whole(heap, operands[1])?, whole(heap, operands[2])?);
    let index =
        index_in(heap, bytes, operands[1]).ok_or_else(|| outside(position, byte_count(heap, bytes)))?;
    set_byte(heap, bytes, index, value.rem_euclid(256.0) as u8);
    Ok(bytes)
}

fn copy(runtime: &mut Runtime, operands: &[Value]) -> Outcome {
    let (heap, from, to) = (&runtime.heap, sequence(operands[0])?, sequence(operands[1])?);
    let (from_index, to_index) = (whole(heap, operands[2])?, whole(heap, operands[3])?);
    let count = whole(heap, operands[4])?;
    let fits = |bytes: Value, start: f64| start >= 0.0 && start + count <= byte_count(heap, bytes) as f64;
    if count < 1.0 || !fits(from, from_index) || !fits(to, to_index) {
        return Ok(Value::FALSE);
    }
    let row = get_bytes(runtime, from, from_index as usize, count as usize)?;
    set_bytes(&mut runtime.heap, to, to_index as usize, &row);
    Ok(Value::TRUE)
}
