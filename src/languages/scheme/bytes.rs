//! How a bytevector lies in the heap.
//!
//! It is a `Tuple` of its length and then its bytes, seven to each integer, lowest first. Unused
//! bytes are zero. So the collector, `equal?`, hashing and going back need to know nothing of it.

use std::ops::Range;

use super::object::BYTEVECTOR;
use crate::compiler::shortcut::{Packed, Term, Test};
use crate::value::{Heap, Kind, Value};

const LENGTH: usize = 0;
const FIRST_WORD: usize = 1;
const BYTES_PER_WORD: usize = 7;

#[derive(Clone, Copy)]
pub struct Bytevector(Value);

impl Bytevector {
    #[inline]
    pub fn of(value: Value) -> Option<Bytevector> {
        value.is_a(Kind::Tuple, BYTEVECTOR).then_some(Bytevector(value))
    }

    pub fn new(heap: &mut Heap, bytes: &[u8]) -> Bytevector {
        let zeros = Bytevector::zeros(heap, bytes.len());
        zeros.write(heap, 0, bytes.iter().copied());
        zeros
    }

    pub fn zeros(heap: &mut Heap, length: usize) -> Bytevector {
        let words = FIRST_WORD + length.div_ceil(BYTES_PER_WORD);
        let tuple = heap.new_filled(Kind::Tuple, words, Value::ZERO).with_class(BYTEVECTOR);
        heap.set_field(tuple, LENGTH, Value::count(length));
        Bytevector(tuple)
    }

    #[inline]
    pub fn length(self, heap: &Heap) -> usize {
        heap.field(self.0, LENGTH).as_count().unwrap_or(0)
    }

    /// The byte at `index`, which is below the length.
    #[inline]
    pub fn get(self, heap: &Heap, index: usize) -> u8 {
        let (field, shift) = position(index);
        (self.word(heap, field) >> shift) as u8
    }

    /// The bytes in a range, which lies within the length.
    pub fn read(self, heap: &Heap, range: Range<usize>) -> impl Iterator<Item = u8> + '_ {
        range.map(move |index| self.get(heap, index))
    }

    pub fn to_vec(self, heap: &Heap) -> Vec<u8> {
        self.read(heap, 0..self.length(heap)).collect()
    }

    /// Replaces bytes from `start` on. They must fit.
    pub fn write(self, heap: &mut Heap, start: usize, bytes: impl IntoIterator<Item = u8>) {
        for (index, byte) in (start..).zip(bytes) {
            let (field, shift) = position(index);
            let others = self.word(heap, field) & !(0xff << shift);
            heap.set_field(self.0, field, Value::count(others | usize::from(byte) << shift));
        }
    }

    #[inline]
    fn word(self, heap: &Heap, field: usize) -> usize {
        heap.field(self.0, field).as_count().unwrap_or(0)
    }
}

impl From<Bytevector> for Value {
    fn from(bytevector: Bytevector) -> Value {
        bytevector.0
    }
}

/// The field that holds a byte, and the number of bits below it there.
#[inline]
fn position(index: usize) -> (usize, usize) {
    (FIRST_WORD + index / BYTES_PER_WORD, 8 * (index % BYTES_PER_WORD))
}

/// A shortcut on the byte that the first two arguments name.
pub fn on_byte(term: impl FnOnce(Box<Packed>) -> Term) -> Term {
    let length = Term::FIRST.field(LENGTH);
    let byte = Packed { object: Term::FIRST, first_field: FIRST_WORD, index: Term::SECOND, length };
    term(Box::new(byte)).given([Test::IsA(Term::FIRST, Kind::Tuple, BYTEVECTOR)])
}

pub fn as_byte(value: Value) -> Option<u8> {
    u8::try_from(value.as_int()?).ok()
}

pub fn from_byte(byte: u8) -> Value {
    Value::int(byte.into())
}
