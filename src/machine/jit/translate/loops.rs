//! Loops without calls keep their variables in the processor's registers, and check their kinds before they start.

use std::cmp::Reverse;

use super::state::{Known, State};
use super::{Translator, graph};
use crate::compiler::{Field, Op, Register};
use crate::machine::jit::assembler::{B, CACHE, FUEL, Label, REAL_CACHE, RealOperation, RealReg};
use crate::machine::jit::feedback::{Numbers, number_operands};
use crate::machine::jit::services::Request;
use crate::value::Kind;

/// The most registers that something is known of at the head of a loop.
const MOST_KEPT: usize = 10;

/// Where the jumps back lead, and what they must make true.
#[derive(Clone)]
pub struct LoopHead {
    label: Label,
    expected: Vec<(Register, Known)>,
}

/// A register that a loop reads before it writes it.
struct Input {
    register: Register,
    kind: Option<Kind>,
    reads: usize,
}

impl Translator<'_> {
    /// Starts a loop with the operation at hand.
    pub(super) fn open_loop(&mut self, end: usize) {
        let head = LoopHead { label: self.out.label(), expected: self.plan_loop(end) };
        self.establish(&head.expected);
        self.out.place(head.label);
        self.state = State::default();
        head.expected.iter().for_each(|&(register, known)| self.state.learn(register, known));
        self.loops.insert(self.index, head);
    }

    pub(super) fn repeat(&mut self) {
        self.count_steps();
        let start = self.target();
        let label = match self.loops.get(&start).cloned() {
            Some(head) => {
                self.establish(&head.expected);
                head.label
            }
            None => self.label_of(start),
        };
        self.out.count_down(FUEL, true, label);
        self.request(Request::Yield, start);
    }

    /// What should be known at the head of the loop from here to an operation. It is only a guess at what pays.
    fn plan_loop(&self, end: usize) -> Vec<(Register, Known)> {
        let body = || (self.index..=end).filter(|&index| self.seen[index].is_reached());
        let calls = |index: usize| self.graph.is_entry[index] && !self.graph.is_loop_head(index);
        if body().any(calls) {
            return Vec::new();
        }
        let is_edge =
            |&index: &usize| index == self.index || matches!(self.code.ops()[index], Op::Repeat { .. });
        let has_missed = body().filter(is_edge).any(|index| self.seen[index].has_missed);
        let (mut inputs, mut written) = (Vec::<Input>::new(), Vec::new());
        for index in body() {
            let mut writes = Vec::new();
            self.code.ops()[index].for_each_operand(|_, field| match field {
                Field::Read(register) if !written.contains(&register) => {
                    let kind = self.expected_kind(index, register).filter(|_| !has_missed);
                    match inputs.iter_mut().find(|input| input.register == register) {
                        Some(input) => {
                            *input = Input { register, kind: input.kind.or(kind), reads: input.reads + 1 }
                        }
                        None => inputs.push(Input { register, kind, reads: 1 }),
                    }
                }
                Field::Write(register) => writes.push(register),
                _ => {}
            });
            written.extend(writes);
        }
        inputs.sort_by_key(|input| Reverse((written.contains(&input.register), input.reads)));
        let (mut words, mut reals) = (CACHE.into_iter(), REAL_CACHE.rev().map(RealReg));
        let place = |Input { register, kind, .. }| match kind {
            Some(Kind::Real) => (register, Known { kind, real: reals.next(), ..Known::default() }),
            _ => (register, Known { kind, cached: words.next(), ..Known::default() }),
        };
        inputs.into_iter().take(MOST_KEPT).map(place).collect()
    }

    /// The one kind that an operation has found in a register that it reads.
    fn expected_kind(&self, index: usize, register: Register) -> Option<Kind> {
        if graph::slow_path(self.code, index).is_some_and(|start| self.seen[start].is_reached()) {
            return None;
        }
        match self.code.ops()[index] {
            Op::VectorGet { container, .. } if container == register => Some(Kind::Vector),
            Op::VectorGet { key, .. } | Op::VectorSet { key, .. } if key == register => Some(Kind::Int),
            Op::QuotientK { .. } | Op::RemainderK { .. } | Op::ModuloK { .. } => Some(Kind::Int),
            Op::JumpEqual { .. } => None,
            ref op => {
                let seen =
                    self.seen[index].numbers[number_operands(op)?.iter().position(|&it| it == register)?];
                [Kind::Int, Kind::Real].into_iter().find(|&kind| seen == Numbers::of(kind))
            }
        }
    }

    /// Checks kinds and moves copies until what a loop expects is true, or declines.
    fn establish(&mut self, expected: &[(Register, Known)]) {
        for &(register, Known { kind, .. }) in expected {
            if let Some(kind) = kind.filter(|&kind| self.state.get(register).kind != Some(kind)) {
                let decline = self.decline();
                self.out.copy(B, self.source(register));
                self.branch_on_kind(B, kind, false, decline);
            }
        }
        let mut pending = expected.to_vec();
        while !pending.is_empty() {
            // A copy that is overwritten before its turn is only loaded again.
            let is_needed = |&(register, place): &(Register, Known)| {
                let mut others = pending.iter().filter(|it| it.0 != register).map(|it| self.state.get(it.0));
                others.any(|other| {
                    place.cached.is_some() && other.cached == place.cached
                        || place.real.is_some() && other.real == place.real
                })
            };
            let (register, place) = pending.remove(pending.iter().position(|it| !is_needed(it)).unwrap_or(0));
            if let Some(cached) = place.cached {
                self.out.copy(cached, self.source(register));
                self.state.evict(cached);
            }
            if let Some(real) = place.real {
                match self.state.get(register).real {
                    Some(known) => self.out.operate_on_reals(RealOperation::Copy, real, known),
                    None => self.decode_real(real, self.source(register)),
                }
                self.state.evict_real(real);
            }
        }
    }
}
