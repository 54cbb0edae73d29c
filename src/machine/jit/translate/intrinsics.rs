//! The template for intrinsics that are written in Rust: it tries their shortcuts, and then calls them.

use super::Translator;
use super::state::{Known, State};
use crate::compiler::{Op, Register};
use crate::machine::jit::assembler::{A, B, CONTEXT, FRAME, GLOBALS, HEAP, HEAP_TOP, Label};
use crate::machine::jit::context::context;
use crate::machine::jit::services;
use crate::machine::jit::shortcuts::{arguments_of, fixed_shortcut};
use crate::value::Kind;

impl Translator<'_> {
    /// Calls [`services::operate`], whose result is then in `A`. The cache is lost.
    pub(super) fn operate_in_rust(&mut self, op: &Op, otherwise: Label) {
        let op = std::ptr::from_ref(op).expose_provenance() as i64;
        self.out.store(context!(heap_top), HEAP_TOP);
        self.out.call_rust(services::operate as *const (), &[CONTEXT.into(), op.into(), FRAME.into()]);
        self.out.copy(HEAP, context!(heap));
        self.out.copy(HEAP_TOP, context!(heap_top));
        self.out.copy(GLOBALS, context!(globals));
        self.branch_on_kind(A, Kind::Header, true, otherwise);
    }

    pub(super) fn operate_with_shortcuts(&mut self, dest: Option<Register>) {
        let op = self.op();
        let otherwise = if let Op::MakeList { .. } = op { self.decline() } else { self.slow_path() };
        let fixed = fixed_shortcut(op);
        let shortcuts: Vec<_> = fixed.iter().chain(&self.seen[self.index].shortcuts).collect();
        if let (&[shortcut], false) =
            (&shortcuts[..], self.seen[self.index].has_missed || self.has_been_slow())
        {
            return self.count_on(shortcut, dest);
        }
        let (arguments, done) = (arguments_of(op), self.out.label());
        let mut failed = None;
        for shortcut in shortcuts {
            let fail = self.out.label();
            if let Some(earlier) = failed.replace(fail) {
                self.out.jump(done);
                self.out.place(earlier);
            }
            self.evaluate(shortcut, &arguments, fail);
        }
        if let Some(failed) = failed {
            self.state.forget_reals();
            let cached = self.state.cached();
            self.cold(move |this| {
                this.out.place(failed);
                this.operate_in_rust(op, otherwise);
                this.reload(&cached);
                this.out.copy(B, A);
                this.out.jump(done);
            });
            self.out.place(done);
        } else {
            self.operate_in_rust(op, otherwise);
            self.state.forget_cache();
        }
        if let Some(dest) = dest {
            let known = if let Op::Length { .. } = op { Known::of_kind(Kind::Int) } else { Known::default() };
            self.write(dest, if failed.is_some() { B } else { A }, known);
        }
    }

    /// In cold code: tries the shortcuts of the operation at hand, and goes to `done` with a result in `A`.
    pub(super) fn try_shortcuts_from_memory(&mut self, done: Label) {
        let arguments = arguments_of(self.op());
        for shortcut in &self.seen[self.index].shortcuts {
            let fail = self.out.label();
            self.state = State::default();
            self.evaluate(shortcut, &arguments, fail);
            self.out.copy(A, B);
            self.out.jump(done);
            self.out.place(fail);
        }
    }
}
