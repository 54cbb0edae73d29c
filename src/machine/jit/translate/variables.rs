//! Templates for constants, globals and environments.

use std::mem::offset_of;

use super::Translator;
use super::objects::INDEX_SHIFT;
use super::state::Known;
use crate::compiler::Register;
use crate::machine::codes::Entry;
use crate::machine::jit::assembler::Condition::Equal;
use crate::machine::jit::assembler::{A, B, Binary, Bits, GLOBALS, HEAP, HEAP_TOP, Reg, STEPS};
use crate::machine::jit::context::context;
use crate::machine::jit::services::Request;
use crate::value::{CodeId, Kind, Value, layout};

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
    pub(super) fn decline_if_stamped(&mut self) {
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
        self.report_if_watched();
    }

    /// Lets Rust note what the operation has stored in an environment, and leaves if that has woken the hooks.
    fn report_if_watched(&mut self) {
        if !self.has_probes {
            return;
        }
        self.state.forget_reals();
        let (op, steps, cached, done) = (self.op(), self.state.steps, self.state.cached(), self.out.label());
        let has_news = self.exit(Request::Decline, self.index + 1);
        let is_watched = self.cold(move |this| {
            this.out.sum(A, STEPS.at(steps as usize));
            this.out.store(context!(steps), A);
            this.operate_in_rust(op, has_news);
            this.reload(&cached);
            this.out.jump(done);
        });
        self.out.branch_on_low(Bits::Low8, context!(watches_fields), true.into(), true, is_watched);
        self.out.place(done);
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
        self.report_if_watched();
    }

    pub(super) fn new_closure(&mut self, dest: Register, environment: Register, code: CodeId) {
        self.with_environment(A, Value::closure(code, Value::ZERO), environment);
        self.write(dest, A, Known::of_kind(Kind::Closure));
    }
}
