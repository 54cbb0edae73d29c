//! Terms for packed bytes. In its word, byte `k` lies one bit above the processor's byte `k`.

use super::Scope;
use crate::compiler::shortcut::{Packed, Term};
use crate::machine::jit::assembler::Condition::{AboveOrEqual, Below};
use crate::machine::jit::assembler::{A, B, Binary, Bits, HEAP, Reg, Shift};
use crate::machine::jit::context::context;
use crate::machine::jit::translate::Translator;
use crate::value::{Kind, Value};

/// The bits of a byte among the 16 at its address.
const MASK: i64 = 0xff << 1;

/// Multiplying by this and shifting divides by 7, for numbers below [`MOST_BYTES`].
const SEVENTH: (i64, u32) = (2_454_267_027, 34);
const MOST_BYTES: usize = 1 << 29;

impl Translator<'_> {
    /// Computes the index of a byte's word in the heap, and above it the heap's address plus the byte's position in that word.
    fn find_byte(&mut self, byte: &Packed, scope: Scope) -> (Reg, Reg) {
        let word = self.term(&byte.object, scope);
        let position = self.term_of_kind(&byte.index, Kind::Int, scope.above(1));
        let length = self.peek(&byte.length, scope.above(2));
        self.out.branch(position, AboveOrEqual, length, scope.fail);
        self.out.branch(position, AboveOrEqual, Value::count(MOST_BYTES), scope.fail);
        self.out.shift(Shift::Right, position, 1);
        self.out.copy(A, SEVENTH.0);
        self.out.operate(Binary::Multiply, A, position);
        self.out.shift(Shift::Right, A, SEVENTH.1);
        self.index_of(word, word);
        self.out.operate(Binary::Add, word, A);
        self.out.operate(Binary::Add, word, 1 + byte.first_field as i64);
        self.out.operate(Binary::Multiply, A, 7);
        self.out.operate(Binary::Subtract, position, A);
        self.out.operate(Binary::Add, position, HEAP);
        (word, position)
    }

    pub(super) fn read_byte(&mut self, byte: &Packed, scope: Scope) {
        let (word, position) = self.find_byte(byte, scope);
        self.out.load_low(Bits::Low16, word, position.indexed(word, 0));
        self.out.operate(Binary::And, word, MASK);
    }

    pub(super) fn write_byte(&mut self, byte: &Packed, value: &Term, scope: Scope) {
        let (word, position) = self.find_byte(byte, scope);
        let value = self.term_of_kind(value, Kind::Int, scope.above(2));
        self.out.branch(value, AboveOrEqual, Value::count(256), scope.fail);
        let (store, fail) = (self.out.label(), scope.fail);
        let is_guarded = self.cold(move |this| {
            this.branch_unless_dirty(word, fail);
            this.out.jump(store);
        });
        self.out.branch(word, Below, context!(barrier.immediate), is_guarded);
        self.out.place(store);
        self.out.load_low(Bits::Low16, A, position.indexed(word, 0));
        self.out.operate(Binary::And, A, !MASK);
        self.out.operate(Binary::Or, A, value);
        self.out.store_low16(position.indexed(word, 0), A);
        self.out.copy(B, Value::VOID);
    }
}
