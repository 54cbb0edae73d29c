//! Templates for pairs and vectors, and what all templates for the heap share: allocating and the write barrier.

use super::Translator;
use super::state::Known;
use crate::compiler::Register;
use crate::machine::jit::assembler::Condition::{Above, AboveOrEqual, Below};
use crate::machine::jit::assembler::{A, B, Binary, Bits, C, HEAP, HEAP_TOP, Label, Reg, Shift, Target};
use crate::machine::jit::context::context;
use crate::value::{Kind, Value, layout};

/// How far a value's index or payload is shifted.
pub(super) const INDEX_SHIFT: u32 = 32;

/// The word of a thunk that holds its closure, which its result follows.
pub(super) const THUNK_CLOSURE: usize = 1;

impl Translator<'_> {
    /// Puts the index of an object's first word in `dest`.
    pub(super) fn index_of(&mut self, dest: Reg, object: Reg) {
        self.out.copy(dest, object);
        self.out.shift(Shift::Right, dest, INDEX_SHIFT);
    }

    /// Branches unless the heap has room for so many words. It changes `A`.
    pub(super) fn reserve(&mut self, words: usize, full: Label) {
        self.out.sum(A, HEAP_TOP.at(words));
        self.out.branch(A, Above, context!(heap_capacity), full);
    }

    /// Takes the words that have been written past the heap's top, and puts the value for them in `dest`.
    pub(super) fn allocate(&mut self, dest: Reg, prototype: Value, words: usize) {
        self.value_at_top(dest, prototype, 0);
        self.out.operate(Binary::Add, HEAP_TOP, words as i64);
    }

    /// The value of an object that starts so many words past the heap's top.
    pub(super) fn value_at_top(&mut self, dest: Reg, prototype: Value, offset: usize) {
        self.out.sum(dest, HEAP_TOP.at(offset));
        self.out.shift(Shift::Left, dest, INDEX_SHIFT);
        self.out.operate(Binary::Or, dest, prototype);
    }

    /// Writes the word whose index is in `B`, as `Heap::set` does. It changes all scratch registers.
    pub(super) fn store_word(&mut self, value: Reg, is_immediate: bool) {
        let [store, done, clean, in_rust] = [(); 4].map(|()| self.out.label());
        self.state.forget_reals();
        let is_old = self.cold(move |this| {
            this.out.branch(B, AboveOrEqual, context!(barrier.immediate), clean);
            this.branch_unless_dirty(B, in_rust);
            this.out.place(clean);
            if is_immediate {
                this.out.jump(store);
            } else {
                // A number's low bits are not both set.
                this.out.sum_low32(A, value.plus(1));
                this.out.branch_on_clear(A, 3, false, store);
                this.index_of(A, value);
                this.out.branch(A, Below, context!(barrier.old), store);
            }
            this.out.place(in_rust);
            this.out.copy(C, value);
            this.out.call(Target::Memory(context!(write)));
            this.out.jump(done);
        });
        let plain_from = if is_immediate { context!(barrier.immediate) } else { context!(barrier.any_value) };
        self.out.branch(B, Below, plain_from, is_old);
        self.out.place(store);
        self.out.store(HEAP.indexed(B, 0), value);
        self.out.place(done);
    }

    /// For a word that is shared or observed: branches unless its page has been saved, and nothing observes it.
    pub(super) fn branch_unless_dirty(&mut self, index: Reg, to: Label) {
        self.out.branch(index, Below, context!(barrier.observed), to);
        self.out.copy(A, index);
        self.out.shift(Shift::Right, A, layout::PAGE.ilog2());
        self.out.operate(Binary::Add, A, context!(barrier.is_dirty));
        self.out.branch_on_low(Bits::Low8, A.at(0), false.into(), true, to);
    }

    pub(super) fn cons(&mut self, dest: Register, left: Register, right: Register) {
        let full = self.decline();
        self.reserve(2, full);
        for (offset, register) in [left, right].into_iter().enumerate() {
            self.out.store(HEAP.indexed(HEAP_TOP, offset), self.source(register));
        }
        let pair = self.fresh();
        self.allocate(pair, layout::prototype(Kind::Pair, 0), 2);
        self.write(dest, pair, Known::of_kind(Kind::Pair));
    }

    pub(super) fn load_half(&mut self, dest: Register, source: Register, offset: usize) {
        let (pair, half) = (self.read_kind(source, Kind::Pair), self.fresh());
        self.index_of(A, pair);
        self.out.copy(half, HEAP.indexed(A, offset));
        self.write(dest, half, Known::default());
    }

    /// Reads an object of a kind, and takes the slow path if it is frozen.
    fn read_changeable(&mut self, register: Register, kind: Kind) -> Reg {
        let (object, slow) = (self.read(register), self.slow_path());
        self.out.branch_on_low(Bits::Low16, object, kind.tag() as u32, false, slow);
        self.state.learn(register, Known::of_kind(kind));
        object
    }

    pub(super) fn store_half(&mut self, pair: Register, offset: usize, value: Register) {
        let (pair, stored) = (self.read_changeable(pair, Kind::Pair), self.read(value));
        self.index_of(B, pair);
        self.out.sum(B, B.at(offset));
        self.store_word(stored, self.state.get(value).is_immediate());
    }

    /// Puts in `B` the index of the word before a vector's item, or takes the slow path.
    fn find_item(&mut self, vector: Reg, key: Register) {
        let (position, slow) = (self.read_kind(key, Kind::Int), self.slow_path());
        self.index_of(B, vector);
        self.out.copy(C, position);
        self.out.shift(Shift::Signed, C, 1);
        self.load_size(A, B);
        self.out.branch(C, AboveOrEqual, A, slow);
        self.out.operate(Binary::Add, B, C);
    }

    /// Loads the count in the header at an index.
    pub(super) fn load_size(&mut self, dest: Reg, index: Reg) {
        let mut upper_half = HEAP.indexed(index, 0);
        upper_half.offset += (INDEX_SHIFT / u8::BITS) as i32;
        self.out.load_low(Bits::Low32, dest, upper_half);
    }

    pub(super) fn load_item(&mut self, dest: Register, container: Register, key: Register) {
        let vector = self.read_kind(container, Kind::Vector);
        self.find_item(vector, key);
        let item = self.fresh();
        self.out.copy(item, HEAP.indexed(B, 1));
        self.write(dest, item, Known::default());
    }

    pub(super) fn store_item(&mut self, container: Register, key: Register, value: Register) {
        let (vector, stored) = (self.read_changeable(container, Kind::Vector), self.read(value));
        self.find_item(vector, key);
        self.out.operate(Binary::Add, B, 1);
        self.store_word(stored, self.state.get(value).is_immediate());
    }

    /// As `Heap::finish_thunk`, for a thunk that lies before the barrier.
    pub(super) fn finish_thunk(&mut self, dest: Register, result: Register) {
        let (thunk, value, decline) = (self.read(dest), self.read(result), self.decline());
        self.branch_on_kind(thunk, Kind::Thunk, false, decline);
        self.index_of(B, thunk);
        self.out.branch(B, Below, context!(barrier.any_value), decline);
        self.out.store(HEAP.indexed(B, THUNK_CLOSURE), Value::NULL);
        self.out.store(HEAP.indexed(B, THUNK_CLOSURE + 1), value);
        self.move_value(dest, result);
    }
}
