//! Branches, loops, exits and checks.

use super::{Generator, Target};
use crate::compiler::analyse::{intrinsic_of, may_mention};
use crate::compiler::assemble::Mark;
use crate::compiler::{Expect, ExprId, Label, Node, Op, Operand, ProbeKind, Register, VarId};
use crate::source::Span;
use crate::value::{Kind, Value};

/// Where a jump to a label leads.
#[derive(Clone)]
pub(super) enum Destination {
    Block { end: Mark, target: Target },
    Loop(Restart),
}

/// The start of a loop or a function, where its variables lie in registers from `first` on.
#[derive(Clone)]
pub(super) struct Restart {
    head: Mark,
    variables: Vec<VarId>,
    first: Register,
}

/// The check of a [`Node::Ensure`], whose value goes to `target` and then on to `end`.
#[derive(Clone, Copy)]
pub(super) struct Check {
    expect: Expect,
    found: VarId,
    otherwise: ExprId,
    target: Target,
    end: Mark,
}

impl Generator<'_> {
    pub(super) fn branch(&mut self, test: ExprId, then: ExprId, otherwise: ExprId, target: Target) {
        if let Target::Branch { when, mark } = target
            && self.is_plainly(then, Value::FALSE)
            && self.is_plainly(otherwise, Value::TRUE)
        {
            return self.expression(test, Target::Branch { when: !when, mark });
        }
        let (mark, end) = (self.mark(), self.mark());
        self.expression(test, Target::Branch { when: false, mark });
        if self.is_rare(test) {
            self.expression(then, target);
            self.out_of_line(mark, end, |this| this.expression(otherwise, target));
        } else {
            self.expression(then, target);
            let is_idle =
                matches!(self.tree[otherwise].node, Node::Constant(_)) && !self.tree[otherwise].is_step;
            if !(is_idle && target == Target::Effect) {
                self.jump(end);
            }
            self.place(mark);
            self.expression(otherwise, target);
        }
        self.place(end);
    }

    /// Whether an expression is this constant, and no step.
    fn is_plainly(&self, expr: ExprId, value: Value) -> bool {
        matches!(self.tree[expr].node, Node::Constant(constant) if constant == value)
            && !self.tree[expr].is_step
    }

    /// Whether a test is known to fail seldom, so that its other branch can be moved away.
    fn is_rare(&self, test: ExprId) -> bool {
        let Node::Call(call) = &self.tree[test].node else { return false };
        matches!(intrinsic_of(self.tree, call, self.linker), Some((crate::compiler::Intrinsic::Wants, _)))
    }

    pub(super) fn short_circuit(&mut self, stop_at: bool, first: ExprId, second: ExprId, target: Target) {
        let (end, top) = (self.mark(), self.function.top);
        match target {
            Target::Branch { when, .. } if when == stop_at => self.expression(first, target),
            Target::Branch { .. } | Target::Effect => {
                self.expression(first, Target::Branch { when: stop_at, mark: end })
            }
            Target::Scratch(result) => {
                self.expression(first, target);
                self.deliver(Operand::Register(result), Target::Branch { when: stop_at, mark: end });
            }
            Target::Variable(_) | Target::Tail => {
                let (value, mark) = (self.operand(first, &[]), self.mark());
                self.deliver(value, Target::Branch { when: !stop_at, mark });
                self.deliver(value, target);
                self.jump(end);
                self.place(mark);
            }
        }
        self.function.top = top;
        self.expression(second, target);
        self.place(end);
    }

    pub(super) fn block(&mut self, label: Label, body: ExprId, target: Target) {
        let end = self.mark();
        self.function.destinations.push((label, Destination::Block { end, target }));
        self.expression(body, target);
        self.function.destinations.pop();
        self.place(end);
    }

    fn destination(&self, label: Label) -> Option<Destination> {
        let found = self.function.destinations.iter().rfind(|(known, _)| *known == label);
        found.map(|(_, destination)| destination.clone())
    }

    pub(super) fn exit(&mut self, label: Label, value: ExprId) {
        let Some(Destination::Block { end, target }) = self.destination(label) else {
            unreachable!("a lowering wrote an exit outside its block");
        };
        self.expression(value, target);
        self.jump(end);
    }

    pub(super) fn repetition(
        &mut self,
        label: Label,
        bindings: &[(VarId, ExprId)],
        body: ExprId,
        target: Target,
    ) {
        let (variables, first) = self.initial_values(bindings);
        let restart = self.restart_here(variables.clone(), first);
        self.function.destinations.push((label, Destination::Loop(restart)));
        self.in_scope(&variables, first, body, |this| this.expression(body, target));
        self.function.destinations.pop();
    }

    pub(super) fn repeat(&mut self, label: Label, values: &[ExprId]) {
        let Some(Destination::Loop(restart)) = self.destination(label) else {
            unreachable!("a lowering wrote a repeat outside its loop");
        };
        self.restart(restart, values);
    }

    pub(super) fn restart_here(&mut self, variables: Vec<VarId>, first: Register) -> Restart {
        Restart { head: self.function.assembler.loop_head(), variables, first }
    }

    pub(super) fn restart(&mut self, Restart { head, variables, first }: Restart, values: &[ExprId]) {
        let mut moves = Vec::new();
        for (index, dest) in (0..values.len()).zip(first..Register::MAX) {
            // A value goes straight to its variable if no later one needs the old, and there are no probes.
            let is_needed = |later: &ExprId| may_mention(self.tree, *later, variables[index]);
            if self.has_probes || values[index + 1..].iter().any(is_needed) {
                moves.push((self.in_row([values[index]]), dest));
            } else {
                self.expression(values[index], Target::Variable(dest));
            }
        }
        moves.into_iter().for_each(|(source, dest)| self.emit(Op::Move { dest, source }));
        self.emit(Op::Repeat { jump: head.jump() });
    }

    pub(super) fn ensure(
        &mut self,
        value: ExprId,
        expect: Expect,
        found: VarId,
        otherwise: ExprId,
        target: Target,
    ) {
        let check = Check { expect, found, otherwise, target, end: self.mark() };
        match &self.tree[value].node {
            Node::Constant(constant) if expect.is_met_by(*constant) => self.expression(value, target),
            Node::Call(call)
                if intrinsic_of(self.tree, call, self.linker).is_some_and(|(it, _)| it.meets(expect)) =>
            {
                self.within(value, |this, after| this.call(call, after, Some(check), target));
            }
            _ => {
                let register = self.register_towards(value, target);
                self.check(register, None, check);
                self.deliver(Operand::Register(register), target);
            }
        }
        self.place(check.end);
    }

    /// Checks a value. If it fails, it passes the after-probe that is still due and goes to the handler.
    pub(super) fn check(&mut self, source: Register, after: Option<Span>, check: Check) {
        let failed = self.mark();
        let jump = failed.jump();
        self.emit(match check.expect {
            Expect::Boolean => Op::JumpKind { when: false, kind: Kind::Boolean, source, jump },
            Expect::NoError => Op::JumpKind { when: true, kind: Kind::Error, source, jump },
            Expect::Bound => Op::JumpSameK { when: true, left: source, jump, constant: Value::UNBOUND },
            Expect::Inlined => Op::Jump { jump },
        });
        self.out_of_line(failed, check.end, |this| {
            if let Some(span) = after {
                this.probe(ProbeKind::After(Operand::Register(source)), span);
            }
            let found = this.reserve(1);
            this.copy(Operand::Register(source), found);
            this.in_scope(&[check.found], found, check.otherwise, |this| {
                this.expression(check.otherwise, check.target)
            });
        });
    }
}
