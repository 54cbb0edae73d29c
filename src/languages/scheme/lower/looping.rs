//! `do` and the named `let`, which become loops where they can.

use super::{Form, Lowered, Lowering};
use crate::compiler::{ExprId, Lambda, Node, VarId};

impl Lowering<'_> {
    pub(super) fn named_let(&mut self, form: Form) -> Lowered {
        let (name, span) = (form.name(&form.parts[0])?, form.span);
        let (bindings, body) = Form { parts: &form.parts[1..], ..form }.head_and_body()?;
        let couples = form.couples(bindings)?;
        let values = self.values_of(form, &couples)?;
        let (itself, variables, body) = self.in_scope(|this| {
            let itself = this.declare(name, form.parts[0].span);
            this.in_scope(|this| {
                let variables = this.declare_all(form, couples.iter().map(|&(name, _)| name))?;
                Ok((itself, variables, this.body(body, span)?))
            })
        })?;
        let calls = self.tail_calls(body, itself, variables.len());
        if calls.len() < self.uses.get(&itself).copied().unwrap_or(0) {
            let lambda = Lambda { name: Some(name.symbol()), ..self.new_lambda(variables, body) };
            let procedure = self.tree.lambda(lambda, span);
            let callee = self.recursive(itself, procedure, span);
            return Ok(self.tree.call(callee, values, span));
        }
        let label = self.tree.label();
        for (call, values) in calls {
            self.tree[call].node = Node::Repeat { label, values };
            self.tree[call].is_step &= !self.tree.source().is_corelib();
        }
        Ok(self
            .tree
            .add(Node::Loop { label, bindings: variables.into_iter().zip(values).collect(), body }, span))
    }

    /// The calls of a variable with `count` arguments that give the value of `body`, with those arguments.
    fn tail_calls(&self, body: ExprId, callee: VarId, count: usize) -> Vec<(ExprId, Vec<ExprId>)> {
        let (mut pending, mut calls) = (vec![body], Vec::new());
        while let Some(tail) = pending.pop() {
            match &self.tree[tail].node {
                Node::Sequence(items) => pending.extend(items.last()),
                Node::If { then, otherwise, .. } => pending.extend([*then, *otherwise]),
                Node::ShortCircuit { second: last, .. }
                | Node::Let { body: last, .. }
                | Node::Loop { body: last, .. } => pending.push(*last),
                Node::Call(call)
                    if matches!(self.tree[call.callee].node, Node::Local(called) if called == callee)
                        && call.arguments.len() == count =>
                {
                    calls.push((tail, call.arguments.clone()));
                }
                _ => {}
            }
        }
        calls
    }

    pub(super) fn do_loop(&mut self, form: Form) -> Lowered {
        let [specifications, end, commands @ ..] = form.parts else { return Err(form.malformed()) };
        let Some([test, results @ ..]) = end.items() else { return Err(form.malformed_at(end.span)) };
        let (mut couples, mut nexts, span) = (Vec::new(), Vec::new(), form.span);
        for specification in form.list(specifications)? {
            let Some([name, first, next @ ..]) = specification.items().filter(|items| items.len() <= 3)
            else {
                return Err(form.malformed_at(specification.span));
            };
            couples.push((name, first));
            nexts.push(next.first().unwrap_or(name));
        }
        let (firsts, label) = (self.values_of(form, &couples)?, self.tree.label());
        self.in_scope(|this| {
            let variables = this.declare_all(form, couples.iter().map(|&(name, _)| name))?;
            let (test, result) = (this.expression(test)?, this.body(results, span)?);
            let commands = this.body(commands, span)?;
            let values = nexts.into_iter().map(|next| this.expression(next)).collect::<Lowered<_>>()?;
            let repeat = this.tree.add(Node::Repeat { label, values }, span);
            let pass = this.in_order(vec![commands, repeat], span);
            let body = this.tree.branch(test, result, pass, span);
            Ok(this
                .tree
                .add(Node::Loop { label, bindings: variables.into_iter().zip(firsts).collect(), body }, span))
        })
    }
}
