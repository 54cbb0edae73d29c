//! Calls that are really made.

use super::control::Check;
use super::scope::Home;
use super::{Generator, Target};
use crate::compiler::analyse::intrinsic_of;
use crate::compiler::code::Site;
use crate::compiler::{Call, CalleeTime, Node, Op, Operand, ProbeKind, Register, Role};
use crate::source::Span;
use crate::value::Value;

/// A call with more arguments gathers them in a chain, which keeps frames small.
const MAX_WINDOW: usize = 256;

impl Generator<'_> {
    /// Writes a call, and then the after-probe if one is due. Only an intrinsic takes a `check`.
    pub(super) fn call(&mut self, call: &Call, after: Option<Span>, check: Option<Check>, target: Target) {
        if self.has_probes {
            let arguments = call.arguments.iter().map(|&argument| &self.tree[argument]);
            let plain = arguments.filter(|it| !it.is_step && !matches!(it.node, Node::Constant(_)));
            self.function.code.plain_arguments.extend(plain.map(|argument| argument.span));
        }
        if let Some((intrinsic, _)) = intrinsic_of(self.tree, call, self.linker) {
            return self.inline(call, intrinsic, after, check, target);
        }
        if let (Some((itself, restart)), Node::Local(callee)) =
            (&self.function.itself, &self.tree[call.callee].node)
            && (callee, target, self.function.code.parameters) == (itself, Target::Tail, call.arguments.len())
            && !self.function.code.has_rest
            && !matches!(call.callee_time, CalleeTime::Held(_))
        {
            return self.restart(restart.clone(), &call.arguments);
        }
        let base = match target {
            Target::Scratch(register) if register + 1 == self.function.top => register,
            _ => self.reserve(1),
        };
        let cell = self.late_global(call);
        if cell.is_none() && call.callee_time != CalleeTime::Last {
            self.expression(call.callee, Target::Scratch(base));
        }
        if let CalleeTime::Held(holder) = call.callee_time {
            self.homes[holder.0 as usize] = Some(Home::Register(base));
        }
        if call.arguments.len() <= MAX_WINDOW {
            self.in_row(call.arguments.iter().copied());
        } else {
            self.gather_arguments(call);
        }
        if cell.is_none() && call.callee_time == CalleeTime::Last {
            self.expression(call.callee, Target::Scratch(base));
        }
        self.emit_call(call, base, cell, target);
        self.finish_call(base, after, target);
    }

    /// The cell of a global callee that can be read at the call itself, without a visible difference.
    fn late_global(&mut self, call: &Call) -> Option<u32> {
        let Node::Global(name) = self.tree[call.callee].node else { return None };
        let is_bound =
            self.linker.global_value(name) != Value::UNBOUND || self.function.code.name == Some(name);
        let is_stable = match call.callee_time {
            CalleeTime::First => !call.arguments.iter().any(|&it| self.analysis.traits(it).has_effects),
            CalleeTime::Held(_) => false,
            CalleeTime::Last => true,
        };
        (is_bound && is_stable && call.arguments.len() <= MAX_WINDOW).then(|| self.linker.global_cell(name))
    }

    fn gather_arguments(&mut self, call: &Call) {
        let chain = self.in_register(Operand::Immediate(Value::NULL));
        for &argument in &call.arguments {
            let source = self.register(argument);
            self.emit(Op::Cons { dest: chain, left: source, right: chain });
            self.function.top = chain + 1;
        }
    }

    pub(super) fn emit_call(&mut self, call: &Call, base: Register, cell: Option<u32>, target: Target) {
        let tail = target == Target::Tail && self.function.code.role != Role::TopLevel;
        let count = call.arguments.len() as u16;
        let op = match (cell, tail) {
            _ if call.arguments.len() > MAX_WINDOW => Op::CallChain { tail, base },
            (None, false) => Op::Call { base, count },
            (None, true) => Op::TailCall { base, count },
            (Some(cell), false) => Op::CallGlobal { base, count, cell },
            (Some(cell), true) => Op::TailCallGlobal { base, count, cell },
        };
        let note = call.note.map_or(0, |note| self.constant_index(note));
        self.function.assembler.emit(op, Site { note, ..self.site() });
    }

    pub(super) fn finish_call(&mut self, result: Register, after: Option<Span>, target: Target) {
        if let Some(span) = after {
            self.probe(ProbeKind::After(Operand::Register(result)), span);
        }
        self.deliver(Operand::Register(result), target);
    }
}
