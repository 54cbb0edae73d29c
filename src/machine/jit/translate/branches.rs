//! Templates for tests, apart from the comparisons of numbers.

use std::mem::offset_of;

use super::Translator;
use super::state::Known;
use crate::compiler::{Operand, Register};
use crate::machine::codes::Entry;
use crate::machine::jit::assembler::Condition::Equal;
use crate::machine::jit::assembler::{A, B, Binary, Bits, Label, REAL_A, REAL_B, Reg, Shift};
use crate::machine::jit::context::context;
use crate::value::{Kind, Value};

/// A test under way. Its template jumps to `label` if the answer is `sense`, and falls through if it is not.
/// From the first such jump on, the state may only forget.
#[derive(Clone, Copy)]
pub(super) struct Fork {
    pub sense: bool,
    pub label: Label,
    taken: usize,
    other: usize,
}

impl Translator<'_> {
    /// Starts the test at hand, so that its more frequent answer falls through.
    pub(super) fn fork(&mut self, when: bool) -> Fork {
        let (next, target) = (self.index + 1, self.target());
        let is_inverted = !self.seen[next].is_reached()
            || self.seen[target].count > self.seen[next].count && !self.graph.is_join(target);
        let (taken, other) = if is_inverted { (next, target) } else { (target, next) };
        Fork { sense: when != is_inverted, label: self.label_of(taken), taken, other }
    }

    /// Ends a test, with what a true answer tells of a register.
    pub(super) fn end_fork(&mut self, fork: Fork, if_true: Option<(Register, Known)>) {
        let mut taken = self.state.clone();
        if let Some((register, known)) = if_true {
            if fork.sense { &mut taken } else { &mut self.state }.learn(register, known);
        }
        self.flow_to(fork.taken, taken);
        self.go_to(fork.other);
    }

    /// Ends a test whose answer is known.
    fn decide(&mut self, when: bool, answer: bool) {
        self.go_to(if answer == when { self.target() } else { self.index + 1 });
    }

    pub(super) fn test_kind(&mut self, when: bool, source: Register, kind: Kind) {
        if let Some(known) = self.state.get(source).kind {
            return self.decide(when, known == kind);
        }
        let (value, fork) = (self.read(source), self.fork(when));
        self.branch_on_kind(value, kind, fork.sense, fork.label);
        self.end_fork(fork, Some((source, Known::of_kind(kind))));
    }

    pub(super) fn test_same(&mut self, when: bool, left: Register, right: Operand) {
        let (known, other) = (self.state.get(left), self.known(right));
        if let Some((left, right)) = known.constant.zip(other.constant) {
            return self.decide(when, left == right);
        }
        if known.kind.zip(other.kind).is_some_and(|(left, right)| left != right) {
            return self.decide(when, false);
        }
        let (value, wanted, fork) = (self.read(left), self.read_operand(right), self.fork(when));
        self.out.branch(value, Equal.giving(fork.sense), wanted, fork.label);
        self.end_fork(fork, other.constant.map(|constant| (left, Known::constant(constant))));
    }

    pub(super) fn test_false_or_null(&mut self, when: bool, source: Register) {
        let (value, fork, done) = (self.read(source), self.fork(when), self.out.label());
        self.out.branch(value, Equal, Value::NULL, if fork.sense { fork.label } else { done });
        self.out.branch(value, Equal.giving(fork.sense), Value::FALSE, fork.label);
        self.out.place(done);
        self.end_fork(fork, None);
    }

    pub(super) fn test_equal_to_atom(&mut self, when: bool, left: Register, constant: Value) {
        if self.state.get(left).kind.is_none_or(|kind| kind == Kind::Error) {
            let (value, slow) = (self.read(left), self.slow_path());
            self.branch_on_kind(value, Kind::Error, true, slow);
        }
        self.test_same(when, left, Operand::Immediate(constant));
    }

    /// Does integers, doubles and an atom beside anything, and asks Rust about the rest.
    pub(super) fn test_equal(&mut self, when: bool, left: Register, right: Register) {
        let [first, second] = self.seen[self.index].numbers;
        let (left, right) = (self.read(left), self.read(right));
        self.state.forget_reals();
        let (fork, [done, by_word, no_reals]) = (self.fork(when), [(); 3].map(|()| self.out.label()));
        let (ask, slow) = (self.answer_in_rust(fork, done), self.slow_path());
        self.out.copy(A, left);
        self.out.operate(Binary::Or, A, right);
        self.branch_on_kind(A, Kind::Int, true, by_word);
        if first.real && second.real {
            for (value, real) in [(left, REAL_A), (right, REAL_B)] {
                self.branch_on_kind(value, Kind::Real, false, no_reals);
                self.decode_real(real, value);
            }
            self.out.branch_on_unordered(REAL_A, REAL_B, slow);
            self.out.branch_on_reals(REAL_A, Equal, REAL_B, fork.sense, fork.label);
            self.out.jump(done);
        }
        self.out.place(no_reals);
        let has_atom = self.out.label();
        self.branch_on_atom(left, true, has_atom);
        self.branch_on_atom(right, false, ask);
        self.out.place(has_atom);
        [left, right].into_iter().for_each(|value| self.branch_on_kind(value, Kind::Error, true, slow));
        self.out.place(by_word);
        self.out.branch(left, Equal.giving(fork.sense), right, fork.label);
        self.out.place(done);
        self.end_fork(fork, None);
    }

    /// Branches if whether a value is a Boolean, a special, a character or a symbol is `when`.
    fn branch_on_atom(&mut self, value: Reg, when: bool, to: Label) {
        const SPREAD: u8 = (Kind::Symbol.tag() - Kind::Boolean.tag()) as u8;
        const _: () = assert!(SPREAD == 0b1100, "the four tags differ in two bits");
        self.out.sum_low32(A, value.plus(-(Kind::Boolean.tag() as i32)));
        self.out.branch_on_clear(A, !SPREAD, when, to);
    }

    pub(super) fn test_wants(&mut self, when: bool, source: Register, position: u32) {
        let callee = self.read(source);
        self.state.forget_reals();
        let (fork, done) = (self.fork(when), self.out.label());
        let ask = self.answer_in_rust(fork, done);
        if position < u64::BITS {
            self.branch_on_kind(callee, Kind::Closure, false, ask);
            self.out.sum_low32(A, callee.plus(0));
            self.out.shift(Shift::Right, A, u8::BITS);
            self.out.operate(Binary::Multiply, A, size_of::<Entry>() as i64);
            self.out.operate(Binary::Add, A, context!(entries));
            self.out.load_low(Bits::Low8, B, A.at(offset_of!(Entry, lazy) + position as usize / 8));
            self.out.branch_on_clear(B, 1 << (position % 8), fork.sense, fork.label);
        } else {
            self.out.jump(ask);
        }
        self.out.place(done);
        self.end_fork(fork, None);
    }

    /// Code that lets Rust answer the test at hand. It goes to `done` in place of falling through.
    fn answer_in_rust(&mut self, fork: Fork, done: Label) -> Label {
        let (index, slow, cached) = (self.index, self.slow_path(), self.state.cached());
        self.cold(move |this| {
            let answered = this.out.label();
            this.index = index;
            this.try_shortcuts_from_memory(answered);
            this.operate_in_rust(this.op(), slow);
            this.out.place(answered);
            this.reload(&cached);
            this.out.branch(A, Equal.giving(!fork.sense), Value::FALSE, fork.label);
            this.out.jump(done);
        })
    }
}
