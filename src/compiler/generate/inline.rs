//! Calls that an intrinsic stands for: the common path, and the slow path that makes the real call.

use super::control::Check;
use super::{Generator, Target};
use crate::compiler::analyse::{intrinsic_of, known_callee};
use crate::compiler::assemble::Mark;
use crate::compiler::code::Site;
use crate::compiler::{Call, Intrinsic, Node, Op, Operand, ProbeKind, Register};
use crate::source::Span;
use crate::value::Value;

/// An intrinsic whose operands have been evaluated.
pub(super) struct Inlined<'t> {
    call: &'t Call,
    /// A call of `not` around it, and its span, which was folded into the same jump.
    negation: Option<(&'t Call, Span)>,
    pub intrinsic: Intrinsic,
    pub operands: Vec<Operand>,
    slow_path: Mark,
}

impl<'g> Generator<'g> {
    pub(super) fn inline(
        &mut self,
        call: &Call,
        intrinsic: Intrinsic,
        after: Option<Span>,
        check: Option<Check>,
        target: Target,
    ) {
        let (call, intrinsic, negation) = match self.negated_test(call, intrinsic) {
            Some((inner, test, span)) => (inner, test, Some((call, std::mem::replace(&mut self.span, span)))),
            None => (call, intrinsic, None),
        };
        let operands = if matches!(intrinsic, Intrinsic::MakeList | Intrinsic::Gather(_)) {
            let first = self.in_row(call.arguments.iter().copied());
            (first..self.function.top).map(Operand::Register).collect()
        } else {
            let arguments = call.arguments.iter().enumerate();
            arguments.map(|(index, &argument)| self.operand(argument, &call.arguments[index + 1..])).collect()
        };
        let inlined = Inlined { call, negation, intrinsic, operands, slow_path: self.mark() };
        match target {
            Target::Branch { when, mark } if intrinsic.is_test() => {
                self.inline_jump(&inlined, after, check, when, mark)
            }
            _ => self.inline_value(&inlined, after, check, target),
        }
    }

    /// The test inside a call of `not`. With probes each of the two has its own value to show.
    fn negated_test(&self, call: &Call, intrinsic: Intrinsic) -> Option<(&'g Call, Intrinsic, Span)> {
        let argument = &self.tree
            [*call.arguments.first().filter(|_| intrinsic == Intrinsic::Not && !self.has_probes)?];
        let Node::Call(inner) = &argument.node else { return None };
        let (test, _) = intrinsic_of(self.tree, inner, self.linker)?;
        test.is_test().then_some((inner, test, argument.span))
    }

    fn inline_jump(
        &mut self,
        inlined: &Inlined,
        after: Option<Span>,
        check: Option<Check>,
        when: bool,
        mark: Mark,
    ) {
        let show = |truth: bool| ProbeKind::After(Operand::Immediate(Value::boolean(truth)));
        let (taken, resume) = (if after.is_some() { self.mark() } else { mark }, self.mark());
        self.select_test(inlined, when != inlined.negation.is_some(), taken);
        self.out_of_line(inlined.slow_path, resume, |this| {
            let result = this.real_call(inlined, after, check, Target::Effect);
            this.deliver(Operand::Register(result), Target::Branch { when, mark: taken });
        });
        if let Some(span) = after {
            self.out_of_line(taken, mark, |this| this.probe(show(when), span));
        }
        self.place(resume);
        if let Some(span) = after {
            self.probe(show(!when), span);
        }
    }

    fn inline_value(&mut self, inlined: &Inlined, after: Option<Span>, check: Option<Check>, target: Target) {
        let (dest, resume) = (self.register_for(target), self.mark());
        if inlined.intrinsic.is_test() {
            let failed = self.mark();
            self.select_test(inlined, inlined.negation.is_some(), failed);
            self.copy(Operand::Immediate(Value::TRUE), dest);
            self.out_of_line(failed, resume, |this| this.copy(Operand::Immediate(Value::FALSE), dest));
        } else if let Some(result) = self.select_operation(inlined, dest)
            && (target != Target::Effect || after.is_some())
        {
            self.copy(result, dest);
        }
        self.out_of_line(inlined.slow_path, resume, |this| {
            let result =
                this.real_call(inlined, after, check, if check.is_none() { target } else { Target::Effect });
            this.copy(Operand::Register(result), dest);
        });
        self.place(resume);
        self.finish_call(dest, after, target);
    }

    /// Writes the call that the intrinsic stands for, and gives the register of its result.
    fn real_call(
        &mut self,
        inlined: &Inlined,
        after: Option<Span>,
        check: Option<Check>,
        target: Target,
    ) -> Register {
        let result = match inlined.negation {
            None => self.call_with(inlined.call, &inlined.operands, target),
            Some((negation, span)) => {
                let test = self.call_with(inlined.call, &inlined.operands, Target::Effect);
                self.span = span;
                self.call_with(negation, &[Operand::Register(test)], target)
            }
        };
        if let Some(check) = check {
            self.check(result, after, check);
        }
        result
    }

    fn call_with(&mut self, call: &Call, operands: &[Operand], target: Target) -> Register {
        let base = self.reserve(1 + operands.len());
        let cell = self.guarded_cell(call);
        if cell.is_none() {
            self.expression(call.callee, Target::Scratch(base));
        }
        operands.iter().zip(base + 1..Register::MAX).for_each(|(&operand, dest)| self.copy(operand, dest));
        self.emit_call(call, base, cell, target);
        base
    }

    fn guarded_cell(&mut self, call: &Call) -> Option<u32> {
        if let Node::Global(name) = self.tree[call.callee].node {
            Some(self.linker.global_cell(name))
        } else {
            None
        }
    }

    /// Adds an operation of the common path, which can leave by the slow path.
    pub(super) fn emit_inlined(&mut self, op: Op, inlined: &Inlined) {
        for call in [inlined.call].into_iter().chain(inlined.negation.map(|(call, _)| call)) {
            if let Some(cell) = self.guarded_cell(call) {
                self.function.assembler.guard(cell);
            }
        }
        let callee = known_callee(self.tree, inlined.call, self.linker);
        let shortcut = callee.and_then(|(callee, _)| self.linker.shortcut(callee));
        let slow_path = inlined.slow_path.jump() as u32;
        self.function.assembler.emit(op, Site { slow_path, shortcut, ..self.site() });
    }
}
