//! Where variables live: in registers, or in environments if closures share them.
//!
//! A scope with a function inside always has an environment, so closures are distinct in the same
//! cases with and without probes. With probes all its named variables go there, so that the
//! debugger can show them from inside the closure even if the closure does not use them.

use std::rc::Rc;

use super::{Generator, Target};
use crate::compiler::analyse::Traits;
use crate::compiler::code::Scope;
use crate::compiler::{ExprId, Node, Op, Operand, OuterScope, ProbeKind, Register, Role, Storage, VarId};

#[derive(Clone, Copy)]
pub(super) enum Home {
    Register(Register),
    /// A field of the environment that is `depth` deep, where 1 is the outermost.
    Field {
        depth: u32,
        field: u16,
    },
}

impl Generator<'_> {
    pub(super) fn home(&self, variable: VarId) -> Option<Home> {
        self.homes[variable.0 as usize]
    }

    /// The register with the innermost environment; the closure stands for its own.
    pub(super) fn environment(&self) -> Register {
        self.function.environments.last().copied().unwrap_or(0)
    }

    pub(super) fn declare_outer_variables(&mut self) {
        if !self.tree.outer.is_empty() {
            self.open_environment(&self.tree.outer);
        }
        if let Some((innermost, variables)) = &self.tree.enclosing {
            self.depth = innermost.chain().count() as u32;
            self.outer = Some(Rc::clone(innermost));
            let homes = innermost.chain().zip((1..=self.depth).rev()).flat_map(|(scope, depth)| {
                scope.variables.iter().map(move |&(_, field)| Home::Field { depth, field })
            });
            for (variable, home) in variables.iter().zip(homes) {
                self.homes[variable.0 as usize] = Some(home);
            }
        }
    }

    /// Evaluates the values of bindings into registers in a row.
    pub(super) fn initial_values(&mut self, bindings: &[(VarId, ExprId)]) -> (Vec<VarId>, Register) {
        let first = self.in_row(bindings.iter().map(|&(_, value)| value));
        (bindings.iter().map(|&(variable, _)| variable).collect(), first)
    }

    /// Runs `write` in a scope around `body`, whose variables have their values from register `first` on.
    pub(super) fn in_scope(
        &mut self,
        variables: &[VarId],
        first: Register,
        body: ExprId,
        write: impl FnOnce(&mut Self),
    ) {
        let (tree, saved) = (self.tree, (self.function.scope, self.depth, self.outer.clone()));
        let is_named = |variable: VarId| tree[variable].name.is_some();
        let Traits { has_function, has_effects, .. } = self.analysis.traits(body);
        let (mut in_heap, mut registers) = (Vec::new(), Vec::new());
        for (&variable, register) in variables.iter().zip(first..Register::MAX) {
            let is_shown = self.has_probes && has_function && is_named(variable);
            let usage = self.analysis.usage(variable);
            // Without a call, no continuation can be made that would see an assignment undone.
            let is_shared =
                tree[variable].is_shared && (has_effects || has_function || usage.assignments == 0);
            if is_shown || is_shared || usage.is_captured {
                in_heap.push(variable);
                registers.push(register);
            } else {
                self.homes[variable.0 as usize] = Some(Home::Register(register));
            }
        }
        let has_environment = !in_heap.is_empty() || has_function && variables.iter().copied().any(is_named);
        if has_environment {
            self.make_environment(&registers);
            self.open_environment(&in_heap);
        }
        self.describe_scope(variables);
        write(self);
        if has_environment {
            self.function.environments.pop();
        }
        (self.function.scope, self.depth, self.outer) = saved;
    }

    fn make_environment(&mut self, registers: &[Register]) {
        let (dest, outer, count) = (self.reserve(1), self.environment(), registers.len() as u16);
        let mut first = registers.first().copied().unwrap_or(0);
        if registers.last().is_some_and(|last| last - first >= count) {
            first = self.reserve(registers.len());
            for (&source, dest) in registers.iter().zip(first..Register::MAX) {
                self.emit(Op::Move { dest, source });
            }
        }
        self.emit(Op::NewEnvironment { dest, outer, first, count });
        self.function.environments.push(dest);
        self.function.top = dest + 1;
    }

    fn open_environment(&mut self, variables: &[VarId]) {
        self.depth += 1;
        let mut named = Vec::new();
        for (&variable, field) in variables.iter().zip(1..u16::MAX) {
            self.homes[variable.0 as usize] = Some(Home::Field { depth: self.depth, field });
            named.extend(self.tree[variable].name.map(|name| (name, field)));
        }
        let scope =
            OuterScope { function: self.function.code.name, variables: named, parent: self.outer.take() };
        self.outer = Some(Rc::new(scope));
    }

    /// Tells the debugger of a new scope's variables, and that they have just been written.
    fn describe_scope(&mut self, variables: &[VarId]) {
        let describe = |&variable: &VarId| match self.home(variable)? {
            Home::Register(register) => Some((self.tree[variable].name?, Storage::Register(register))),
            Home::Field { field, .. } => {
                Some((self.tree[variable].name?, Storage::Field(self.environment(), field)))
            }
        };
        let named: Vec<_> = variables.iter().filter_map(describe).collect();
        let function = &mut self.function;
        let parent = (!function.code.scopes.is_empty()).then_some(function.scope);
        if parent.is_none() || !named.is_empty() {
            function.scope = function.code.scopes.len() as u32;
            function.code.scopes.push(Scope { parent, span: self.span, variables: named });
        }
        variables.iter().for_each(|&variable| self.note_write(variable));
    }

    fn note_write(&mut self, variable: VarId) {
        if let (Some(Home::Register(register)), Some(_)) = (self.home(variable), self.tree[variable].name) {
            self.probe(ProbeKind::Wrote(register), self.span);
        }
    }

    /// The register to start from and the links to follow, to reach an environment.
    fn route(&self, depth: u32) -> (Register, u32) {
        match depth.checked_sub(self.function.outer_depth + 1) {
            Some(own) => (self.function.environments[own as usize], 0),
            None => (0, self.function.outer_depth - depth),
        }
    }

    /// Where a variable lives. Only once the registers have run out can that be unknown.
    fn known_home(&self, variable: VarId) -> Home {
        debug_assert!(
            self.home(variable).is_some() || self.refused.is_some(),
            "{:?} has no scope",
            self.tree[variable]
        );
        self.home(variable).unwrap_or(Home::Register(0))
    }

    pub(super) fn load_variable(&mut self, variable: VarId, target: Target) {
        match self.known_home(variable) {
            _ if self.function.itself.as_ref().is_some_and(|(itself, _)| *itself == variable) => {
                self.deliver(Operand::Register(0), target);
            }
            Home::Register(register) => self.deliver(Operand::Register(register), target),
            Home::Field { depth, field } => {
                let (from, hops) = self.route(depth);
                self.produce(target, |dest| Op::LoadField { dest, from, field, hops });
            }
        }
    }

    /// Replaces a thunk in a variable by its result, and gives a register with the variable's value.
    pub(super) fn force_variable(&mut self, variable: VarId) -> Register {
        let home = self.known_home(variable);
        let source = if let Home::Register(register) = home { register } else { self.reserve(1) };
        self.load_variable(variable, Target::Scratch(source));
        let (base, end) = (self.reserve(1), self.mark());
        self.emit(Op::Force { source, base, jump: end.jump() });
        self.emit(Op::Forced { dest: source, base });
        if let Home::Field { depth, field } = home {
            let (from, hops) = self.route(depth);
            self.emit(Op::StoreField { source, from, field, hops });
        }
        self.note_write(variable);
        self.place(end);
        source
    }

    pub(super) fn assign_variable(&mut self, variable: VarId, value: ExprId, target: Target) {
        let result = match self.known_home(variable) {
            // The value's own after-probe must still see the variable unchanged.
            Home::Register(register) if self.has_probes => {
                let result = self.scratch_for(target);
                self.expression(value, Target::Scratch(result));
                self.copy(Operand::Register(result), register);
                self.note_write(variable);
                result
            }
            Home::Register(register) => {
                self.expression(value, Target::Variable(register));
                register
            }
            Home::Field { depth, field } => {
                let (source, (from, hops)) = (self.stored_value(variable, depth, value), self.route(depth));
                self.emit(Op::StoreField { source, from, field, hops });
                source
            }
        };
        self.deliver(Operand::Register(result), target);
    }

    /// Evaluates what is assigned to a variable in the environment at `depth`. A function that is the
    /// variable's only value, and lies in that environment, can call itself without looking itself up.
    fn stored_value(&mut self, variable: VarId, depth: u32, value: ExprId) -> Register {
        let is_only = self.analysis.usage(variable).assignments == 1 && depth == self.depth;
        match &self.tree[value].node {
            // The debugger can assign any variable.
            Node::Lambda(lambda) if is_only && !self.has_probes && !self.dialect.dynamic_scope => {
                let closure = self.reserve(1);
                self.within(value, |this, _| this.closure(lambda, Some(variable), Target::Scratch(closure)));
                closure
            }
            _ => self.register(value),
        }
    }

    pub(super) fn extent(&mut self, body: ExprId, target: Target) {
        if target == Target::Tail && self.function.code.role == Role::Function {
            return self.expression(body, target);
        }
        let (result, extent) = (self.scratch_for(target), self.reserve(1));
        let around = std::mem::replace(&mut self.function.extent, extent);
        self.expression(body, Target::Scratch(result));
        self.function.extent = around;
        self.emit(Op::Unbind { extent });
        self.deliver(Operand::Register(result), target);
    }
}
