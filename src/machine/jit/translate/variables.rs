//! Templates for constants, globals, environments and dynamic bindings.

use std::mem::offset_of;

use super::Translator;
use super::objects::INDEX_SHIFT;
use super::state::Known;
use crate::compiler::Register;
use crate::machine::codes::Entry;
use crate::machine::dynamic::{FEW, Shadowed};
use crate::machine::jit::assembler::Condition::{Above, AboveOrEqual, Below, BelowOrEqual, Equal};
use crate::machine::jit::assembler::{
    A, Address, B, Binary, Bits, C, FRAME, GLOBALS, HEAP, HEAP_TOP, Reg, Shift, WORD,
};
use crate::machine::jit::context::context;
use crate::value::{CodeId, Kind, Value, layout};

const TRAIL_ENTRY: i32 = size_of::<Shadowed>() as i32;

/// A field of the trail's entry that ends at an address.
fn last_entry(end: Reg, field: usize) -> Address {
    end.plus(field as i32 - TRAIL_ENTRY)
}

impl Translator<'_> {
    pub(super) fn load_constant(&mut self, dest: Register, index: u32) {
        let constant = self.fresh();
        self.out.copy(A, context!(entries));
        self.out.copy(A, A.at(self.id.0 as usize * size_of::<Entry>() + offset_of!(Entry, constants)));
        self.index_of(A, A);
        self.out.copy(constant, HEAP.indexed(A, 1 + index as usize));
        self.write(dest, constant, Known::default());
    }

    pub(super) fn load_global(&mut self, dest: Register, cell: u32, must_be_bound: bool) {
        let value = self.fresh();
        self.out.copy(value, GLOBALS.word(cell as usize));
        if must_be_bound {
            let decline = self.decline();
            self.out.branch(value, Equal, Value::UNBOUND, decline);
        }
        self.write(dest, value, Known::default());
    }

    /// Leaves the operation to the interpreter if a debugger wants to know when globals are written.
    fn decline_if_stamped(&mut self) {
        if self.has_probes {
            let decline = self.decline();
            self.out.branch_on_low(Bits::Low8, context!(stamps_globals), false.into(), false, decline);
        }
    }

    pub(super) fn store_global(&mut self, source: Register, cell: u32) {
        let decline = self.decline();
        self.decline_if_stamped();
        self.out.copy(B, GLOBALS.word(cell as usize));
        self.branch_on_kind(B, Kind::Native, true, decline);
        self.out.branch(B, Equal, Value::UNBOUND, decline);
        self.out.store(GLOBALS.word(cell as usize), self.source(source));
    }

    pub(super) fn define_global(&mut self) {
        let decline = self.decline();
        self.operate_in_rust(self.op(), decline);
        self.state.forget_cache();
    }

    /// Puts in `B` the index of the environment `hops` links out from that of a register.
    fn find_environment(&mut self, from: Register, hops: u32) {
        let start = self.read(from);
        self.index_of(B, start);
        for _ in 0..hops {
            self.out.copy(B, HEAP.indexed(B, 1));
            self.index_of(B, B);
        }
    }

    pub(super) fn load_field(&mut self, dest: Register, from: Register, field: u16, hops: u32) {
        self.find_environment(from, hops);
        let value = self.fresh();
        self.out.copy(value, HEAP.indexed(B, 1 + usize::from(field)));
        self.write(dest, value, Known::default());
    }

    pub(super) fn store_field(&mut self, source: Register, from: Register, field: u16, hops: u32) {
        let value = self.read(source);
        self.find_environment(from, hops);
        self.out.operate(Binary::Add, B, 1 + i64::from(field));
        self.store_word(value, self.state.get(source).is_immediate());
    }

    /// Puts in `dest` a value like `prototype` that points at the environment of a register.
    fn with_environment(&mut self, dest: Reg, prototype: Value, environment: Register) {
        self.out.copy(dest, self.source(environment));
        self.out.operate(Binary::And, dest, -1 << INDEX_SHIFT);
        self.out.operate(Binary::Or, dest, prototype);
    }

    pub(super) fn new_environment(&mut self, dest: Register, outer: Register, first: Register, count: u16) {
        let (prototype, size, full) =
            (layout::prototype(Kind::Environment, 0), 2 + usize::from(count), self.decline());
        self.reserve(size, full);
        self.out.store(HEAP.indexed(HEAP_TOP, 0), layout::header(size - 1));
        self.with_environment(B, prototype, outer);
        self.out.store(HEAP.indexed(HEAP_TOP, 1), B);
        for (offset, register) in (2..size).zip(first..Register::MAX) {
            self.out.store(HEAP.indexed(HEAP_TOP, offset), self.source(register));
        }
        let environment = self.fresh();
        self.allocate(environment, prototype, size);
        self.write(dest, environment, Known::of_kind(Kind::Environment));
    }

    pub(super) fn new_closure(&mut self, dest: Register, environment: Register, code: CodeId) {
        self.with_environment(A, Value::closure(code, Value::ZERO), environment);
        self.write(dest, A, Known::of_kind(Kind::Closure));
    }

    /// Puts in `C` the index in the stack that names an extent.
    fn find_extent(&mut self, extent: Register) {
        self.out.sum(C, FRAME.word(extent));
        self.out.operate(Binary::Subtract, C, context!(stack));
        self.out.shift(Shift::Right, C, WORD.ilog2());
    }

    /// As `Runtime::try_bind`, for an extent with few bindings.
    pub(super) fn bind(&mut self, source: Register, extent: Register, cell: u32) {
        let (value, searched, decline) = (self.read(source), self.fresh(), self.decline());
        let ([search, shadow, assign], global) =
            ([(); 3].map(|()| self.out.label()), GLOBALS.word(cell as usize));
        self.decline_if_stamped();
        self.find_extent(extent);
        self.out.copy(B, context!(trail.top));
        self.out.copy(searched, B);
        self.out.place(search);
        self.out.branch(searched, Equal, context!(trail.start), shadow);
        self.out.load_low(Bits::Low32, A, last_entry(searched, offset_of!(Shadowed, extent)));
        self.out.branch(A, Below, C, shadow);
        self.out.branch_on_low(
            Bits::Low32,
            last_entry(searched, offset_of!(Shadowed, cell)),
            cell,
            true,
            assign,
        );
        self.out.sum(searched, searched.plus(-TRAIL_ENTRY));
        self.out.sum(A, searched.at(FEW * size_of::<Shadowed>()));
        self.out.branch(A, AboveOrEqual, B, search);
        self.out.jump(decline);

        self.out.place(shadow);
        self.out.branch(B, AboveOrEqual, context!(trail.end), decline);
        self.out.store(B.at(offset_of!(Shadowed, value)), global);
        self.out.store_low32(B.at(offset_of!(Shadowed, extent)), C);
        self.out.copy(A, i64::from(cell));
        self.out.store_low32(B.at(offset_of!(Shadowed, cell)), A);
        self.out.sum(B, B.plus(TRAIL_ENTRY));
        self.out.store(context!(trail.top), B);
        self.out.place(assign);
        self.out.store(global, value);
    }

    /// As `Runtime::unbind`. The interpreter can finish what this has begun.
    pub(super) fn unbind(&mut self, extent: Register) {
        let (cell, decline, [again, done]) =
            (self.fresh(), self.decline(), [(); 2].map(|()| self.out.label()));
        self.decline_if_stamped();
        self.out.copy(B, context!(trail.top));
        self.find_extent(extent);
        self.out.place(again);
        self.out.branch(B, Equal, context!(trail.start), done);
        self.out.load_low(Bits::Low32, A, last_entry(B, offset_of!(Shadowed, extent)));
        self.out.branch(C, Above, A, done);
        self.out.branch(B, BelowOrEqual, context!(trail.indexed), decline);
        self.out.load_low(Bits::Low32, cell, last_entry(B, offset_of!(Shadowed, cell)));
        self.out.store(GLOBALS.indexed(cell, 0), last_entry(B, offset_of!(Shadowed, value)));
        self.out.sum(B, B.plus(-TRAIL_ENTRY));
        self.out.store(context!(trail.top), B);
        self.out.jump(again);
        self.out.place(done);
    }
}
