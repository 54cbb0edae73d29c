//! Templates for calls and returns.
//!
//! A native call moves [`FRAME`] to the callee's registers, and the callee charges the tick. The result
//! comes back in `A`. Whatever is not a closure with a translation is called by Rust.

use std::mem::offset_of;

use super::Translator;
use super::objects::THUNK_CLOSURE;
use super::state::{Known, State};
use crate::compiler::shortcut::{Shape, Term};
use crate::compiler::{Operand, Register};
use crate::machine::jit::assembler::Condition::{Above, Equal, NotEqual};
use crate::machine::jit::assembler::{A, B, Bits, C, FRAME, HEAP, Label, Reg, Target, WORD};
use crate::machine::jit::context::{NativeCall, context};
use crate::machine::jit::feedback::Callee;
use crate::machine::jit::gate::find_link;
use crate::machine::jit::links::Link;
use crate::machine::jit::services::{RETURNED, Request};
use crate::value::{Kind, Value};

/// A call whose callee and arguments are in place.
#[derive(Clone, Copy)]
struct Site {
    index: usize,
    base: Register,
    count: u16,
    is_tail: bool,
}

impl Translator<'_> {
    /// Puts the callee in its register, and in the cache.
    fn read_callee(&mut self, base: Register, cell: Option<u32>) -> Reg {
        self.count_steps();
        if let Some(cell) = cell {
            self.load_global(base, cell, false);
        }
        self.read(base)
    }

    /// Only a built-in comes back from a tail call.
    pub(super) fn call(&mut self, base: Register, count: u16, cell: Option<u32>) {
        let (callee, returned) = (self.read_callee(base, cell), self.out.label());
        self.make_call(
            Site { index: self.index, base, count, is_tail: self.op().is_tail_call() },
            callee,
            returned,
        );
        self.out.place(returned);
        self.take_result(base);
    }

    pub(super) fn force(&mut self, source: Register, base: Register) {
        let target = self.target();
        if self.state.get(source).kind.is_some_and(|kind| kind != Kind::Thunk) {
            return self.go_to(target);
        }
        let thunk = self.read(source);
        if !self.seen[self.index + 1].is_reached() {
            let decline = self.decline();
            self.branch_on_kind(thunk, Kind::Thunk, true, decline);
            return self.go_to(target);
        }
        self.count_steps();
        let (no_thunk, returned) = (self.label_of(target), self.out.label());
        self.branch_on_kind(thunk, Kind::Thunk, false, no_thunk);
        self.flow_to(target, self.state.clone());
        self.index_of(B, thunk);
        self.out.copy(A, HEAP.indexed(B, THUNK_CLOSURE + 1));
        self.out.branch(A, NotEqual, Value::UNBOUND, returned);
        let closure = self.fresh();
        self.out.copy(closure, HEAP.indexed(B, THUNK_CLOSURE));
        self.write(base, closure, Known::default());
        self.make_call(Site { index: self.index, base, count: 0, is_tail: false }, closure, returned);
        self.out.place(returned);
        self.take_result(base);
    }

    fn take_result(&mut self, base: Register) {
        self.state = State::default();
        self.allocator.release_all();
        self.write(base, A, Known::default());
        self.go_to(self.index + 1);
    }

    /// Tries the callee that is expected, then any closure that fits, the shortcuts of built-ins, and Rust. With the
    /// result in `A`, it falls through or goes to `returned`.
    fn make_call(&mut self, site: Site, callee: Reg, returned: Label) {
        let expected = self.seen[site.index].callee.unwrap_or(Callee::Exact);
        let otherwise = self.cold(move |this| {
            let in_rust = this.out.label();
            this.state = State::default();
            this.allocator.release_all();
            if expected != Callee::Exact {
                let callee = this.read(site.base);
                this.call_closure(site, callee, Callee::Exact, in_rust);
                this.out.jump(returned);
            }
            this.out.place(in_rust);
            this.index = site.index;
            this.try_shortcuts_from_memory(returned);
            this.call_in_rust(site, returned);
        });
        self.call_closure(site, callee, expected, otherwise);
    }

    fn call_closure(&mut self, mut site: Site, callee: Reg, expected: Callee, otherwise: Label) {
        let mut target = Target::Memory(B.at(offset_of!(Link, call)));
        match expected {
            Callee::Itself => {
                let own = Value::closure(self.id, Value::ZERO).bits() as u32;
                self.out.branch_on_low(Bits::Low32, callee, own, false, otherwise);
                target = Target::Label(self.start);
            }
            Callee::Exact => self.check_shape(callee, site.count.into(), false, otherwise),
            Callee::Rest(parameters) => self.check_shape(callee, parameters, true, otherwise),
            Callee::Surplus(parameters) => {
                self.check_shape(callee, parameters, false, otherwise);
                self.out.branch_on_low(
                    Bits::Low8,
                    B.at(offset_of!(Link, is_lenient)),
                    true.into(),
                    false,
                    otherwise,
                );
            }
        }
        if !site.is_tail {
            self.out.sum(C, FRAME.word(site.base));
            self.out.branch(C, Above, context!(frame_limit), otherwise);
        }
        if let Callee::Rest(parameters) = expected {
            self.gather_rest(site, parameters as u16, otherwise);
            site.count = parameters as u16 + 1;
        }
        if site.is_tail {
            (0..=site.count)
                .for_each(|offset| self.out.store(FRAME.word(offset), self.source(site.base + offset)));
            self.out.jump_to(target);
        } else {
            self.out.copy(FRAME, C);
            self.enter(site, target, NativeCall::site(site.index + 1, site.base));
        }
    }

    /// Puts the callee's link in `B`, and branches unless it has a translation and these parameters.
    fn check_shape(&mut self, callee: Reg, parameters: usize, has_rest: bool, otherwise: Label) {
        find_link(&mut self.out, B, callee, otherwise);
        match Link::shape(parameters, has_rest) {
            Some(shape) => self.out.branch_on_low(
                Bits::Low8,
                B.at(offset_of!(Link, shape)),
                shape.into(),
                false,
                otherwise,
            ),
            None => self.out.jump(otherwise),
        }
    }

    /// Puts the further arguments in one register. It keeps `B` and `C`, and branches if the heap is full.
    fn gather_rest(&mut self, site: Site, parameters: u16, full: Label) {
        let dest = site.base + 1 + parameters;
        let further: Vec<_> = (dest..=site.base + site.count).collect();
        if further.is_empty() && !self.dialect.rest_is_list {
            return self.load(dest, Value::NULL);
        }
        let items = Term::arguments(0..further.len());
        let rest = if self.dialect.rest_is_list {
            Term::New(Shape::List, items)
        } else {
            Term::chain(items, Value::NULL)
        };
        self.evaluate(&rest, &further, full);
        self.write(dest, B, Known::default());
        self.out.copy(A, self.source(site.base));
        find_link(&mut self.out, B, A, full);
        self.out.sum(C, FRAME.word(site.base));
    }

    /// Calls in the frame that has been moved to, and moves back.
    fn enter(&mut self, site: Site, target: Target, mark: u32) {
        self.out.call_function(target, mark, self.has_probes);
        self.out.sum(FRAME, FRAME.plus(-(WORD as i32) * i32::from(site.base)));
    }

    fn call_in_rust(&mut self, site: Site, returned: Label) {
        let has_result = self.out.label();
        self.request(Request::Call, site.index);
        self.out.branch(A, Equal, RETURNED as i64, has_result);
        if site.is_tail {
            self.out.jump_to(Target::Register(A));
        } else {
            self.out.sum(FRAME, FRAME.word(site.base));
            self.enter(site, Target::Register(A), NativeCall::STORED);
            self.out.jump(returned);
        }
        self.out.place(has_result);
        self.out.copy(A, FRAME.word(site.base));
        self.out.jump(returned);
    }

    pub(super) fn return_value(&mut self, value: Operand) {
        self.count_steps();
        match value {
            Operand::Register(register) => self.out.copy(A, self.source(register)),
            Operand::Immediate(constant) => self.out.copy(A, constant),
        }
        self.out.return_to_caller();
    }
}
