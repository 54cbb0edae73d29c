//! What all procedures share: captures, a name and a note. And lambdas, which add little to that.

use std::mem;
use std::rc::Rc;

use super::Lowering;
use super::frame::Frame;
use super::polish::{Operands, Polish};
use crate::compiler::{ExprId, Lambda, Node, Role, VarId};
use crate::languages::theory::builtins::APPLY_RULES;
use crate::languages::theory::object;
use crate::languages::theory::read;
use crate::languages::theory::syntax::{Body, Expr, Procedure};
use crate::source::Span;
use crate::value::{Symbol, Value, symbol};

/// A procedure whose code is being written.
pub(super) struct PendingProcedure {
    pub name: Option<Symbol>,
    pub note: Value,
    /// The variables around the closure that hold the captured values.
    pub captures: Vec<(Symbol, VarId)>,
    pub span: Span,
}

impl PendingProcedure {
    pub fn lambda(&self, parameters: Vec<VarId>, rest: Option<VarId>, body: ExprId) -> Lambda {
        Lambda { name: self.name, note: self.note, rest, ..Lambda::new(Role::Function, parameters, body) }
    }
}

impl Lowering<'_> {
    pub(super) fn procedure(
        &mut self,
        procedure: &Rc<Procedure>,
        name: Option<Symbol>,
        span: Span,
    ) -> ExprId {
        let (mut bindings, mut captures) = (Vec::new(), Vec::new());
        for &(name, span) in &procedure.captures {
            let variable = self.tree.variable(object::capture_name(name));
            // Printing needs the value even if the body does not.
            self.tree[variable].is_shared = true;
            bindings.push((variable, self.read(name, span)));
            captures.push((name, variable));
        }
        let library_name = name.filter(|&name| self.is_library && read::is_library_variable(name));
        let note = object::new_note(&mut self.runtime.heap, procedure, library_name);
        let pending = PendingProcedure { name, note, captures, span };
        let defining = name.map(|name| (name, procedure.prefix_arity)).or(self.defining);
        let around = (mem::take(&mut self.scope), mem::replace(&mut self.defining, defining));
        let body = match &procedure.body {
            Body::Lambda { parameters, is_variadic, body } => {
                self.lambda(&pending, parameters, *is_variadic, body)
            }
            Body::Polish(items) => {
                let rest = self.tree.temporary();
                let (captures, operands) = (&pending.captures[..], Operands::Chain(rest));
                let body = self.polish(&Polish { items, captures, operands, test: None, span });
                self.tree.lambda(pending.lambda(Vec::new(), Some(rest), body), span)
            }
            Body::Automaton(states) => self.automaton(&pending, procedure.prefix_arity, states),
            Body::Rules(_) => {
                let (stream, rules) =
                    (self.tree.temporary(), self.runtime.heap.new_foreign(procedure.clone(), 0));
                let arguments = vec![self.tree.local(stream, span), self.tree.constant(rules, span)];
                let body = self.native(&APPLY_RULES, arguments, span);
                self.tree.lambda(pending.lambda(vec![stream], None, body), span)
            }
        };
        (self.scope, self.defining) = around;
        if bindings.is_empty() { body } else { self.tree.add(Node::Let { bindings, body }, span) }
    }

    /// Binds a fresh copy of each capture.
    pub(super) fn bind_captures(&mut self, frame: &mut Frame, captures: &[(Symbol, VarId)], span: Span) {
        for &(name, variable) in captures {
            let value = self.tree.local(variable, span);
            self.bind(frame, name, value);
        }
    }

    fn lambda(
        &mut self,
        pending: &PendingProcedure,
        names: &[Symbol],
        is_variadic: bool,
        body: &Expr,
    ) -> ExprId {
        let span = pending.span;
        let mut frame = self.open_frame(self.is_closed(body.facts, names.len() + pending.captures.len()));
        self.bind_captures(&mut frame, &pending.captures, span);
        let mut parameter = |name: Symbol| {
            let variable = self.tree.temporary();
            self.bind_variable(&mut frame, name, variable, span);
            variable
        };
        let parameters = names.iter().copied().map(&mut parameter).collect();
        let rest = is_variadic.then(|| parameter(symbol!("va_args")));
        let mut lowered = self.result(body);
        // A body that is only an atom is worth a stop too, once the parameters are bound.
        if body.anchor.is_written && !body.is_step() {
            lowered = self.tree.step(lowered, body.span());
        }
        let lowered = self.close_frame(frame, lowered, body.span());
        self.tree.lambda(pending.lambda(parameters, rest, lowered), span)
    }
}
