//! The forms that run a part of themselves later, or in another dynamic environment.

use super::procedure::Formals;
use super::{Form, Lowered, Lowering, Variable};
use crate::compiler::{ExprId, Lambda, Node, Role, VarId};
use crate::languages::scheme::exception::GUARD;
use crate::languages::scheme::keyword::Keyword;
use crate::languages::scheme::library::{MAKE_PROMISE, SWAP_GLOBAL};
use crate::languages::scheme::syntax::Syntax;
use crate::source::Span;
use crate::value::Value;

impl Lowering<'_> {
    pub(super) fn delayed(&mut self, form: Form) -> Lowered {
        let (first, delayed) = match (form.keyword == Keyword::ConsStream, form.parts) {
            (true, [first, rest]) => (Some(self.expression(first)?), rest),
            (false, [delayed]) => (None, delayed),
            _ => return Err(form.malformed()),
        };
        let state = if form.keyword == Keyword::DelayForce { Value::ZERO } else { Value::FALSE };
        let body = self.in_scope(|this| this.expression(delayed))?;
        let arguments = vec![self.tree.constant(state, form.span), self.thunk(form, body)];
        let promise = self.call_native(&MAKE_PROMISE, arguments, form.span);
        Ok(first.map_or(promise, |first| self.call_builtin("cons", vec![first, promise], form.span)))
    }

    pub(super) fn parameterize(&mut self, form: Form) -> Lowered {
        let (bindings, body) = form.head_and_body()?;
        let mut settings = Vec::new();
        for (parameter, value) in form.couples(bindings)? {
            let couple = vec![self.expression(parameter)?, self.expression(value)?];
            settings.push(self.call_builtin("cons", couple, parameter.span));
        }
        let (settings, body) = (self.call_builtin("list", settings, form.span), self.body(body, form.span)?);
        let arguments = vec![settings, self.thunk(form, body)];
        Ok(self.call_library("with-parameters", arguments, form.span))
    }

    /// The clauses become a *selector*: a procedure that takes what was raised, and gives a thunk for
    /// the clause that fits it or else false.
    pub(super) fn guard(&mut self, form: Form) -> Lowered {
        let (header, body) = form.head_and_body()?;
        let Some([name, clauses @ ..]) = header.items() else { return Err(form.malformed_at(header.span)) };
        let selector = self.in_scope(|this| {
            let (parameters, none) =
                (this.declare_all(form, [name])?, this.tree.constant(Value::FALSE, header.span));
            let choice = this.clauses(form, clauses, None, none)?;
            let name = Some(this.flavour.symbol("guard"));
            Ok(this.tree.lambda(Lambda { name, ..Lambda::new(Role::Thunk, parameters, choice) }, header.span))
        })?;
        let body = self.body(body, form.span)?;
        let arguments = vec![selector, self.thunk(form, body)];
        Ok(self.call_native(&GUARD, arguments, form.span))
    }

    pub(super) fn local(&mut self, form: Form) -> Lowered {
        let (bindings, body) = form.head_and_body()?;
        let couples = form.couples(bindings)?;
        let values = self.values_of(form, &couples)?;
        let (others, body) = self.swapping(form, couples.iter().map(|&(name, _)| name), body)?;
        Ok(self.bound(&others, values, body, form.span))
    }

    pub(super) fn lambda_local(&mut self, form: Form) -> Lowered {
        let (formals, body) = form.head_and_body()?;
        let (others, body) = self.swapping(form, Formals::of(formals).names(), body)?;
        Ok(self.function(Formals::of(formals), others, body, form.span))
    }

    /// Runs a body while each named variable has changed values with a temporary, and gives those.
    fn swapping<'s>(
        &mut self,
        form: Form,
        names: impl Iterator<Item = &'s Syntax> + Clone,
        body: &[Syntax],
    ) -> Lowered<(Vec<VarId>, ExprId)> {
        // Declaring the names in a scope of their own refuses one that comes twice.
        self.in_scope(|this| this.declare_all(form, names.clone()))?;
        let (mut others, mut swaps) = (Vec::new(), Vec::new());
        for name in names {
            let (variable, other) = (self.variable(form.name(name)?, name.span)?, self.tree.temporary());
            swaps.push(self.swap(variable, other, form.span));
            others.push(other);
        }
        let (swaps, body) = (self.in_order(swaps, form.span), self.body(body, form.span)?);
        let swap = self.tree.lambda(Lambda::new(Role::Thunk, Vec::new(), swaps), form.span);
        let arguments = vec![swap, self.thunk(form, body)];
        Ok((others, self.call_library("swapping", arguments, form.span)))
    }

    fn swap(&mut self, variable: Variable, other: VarId, span: Span) -> ExprId {
        let new = self.tree.local(other, span);
        let old = match variable {
            Variable::Global(name) => {
                let name = self.tree.constant(name.into(), span);
                self.call_native(&SWAP_GLOBAL, vec![name, new], span)
            }
            Variable::Local(variable) => {
                let old = self.tree.local(variable, span);
                self.with_temporary(old, span, |this, old| {
                    let items =
                        vec![this.tree.add(Node::SetLocal(variable, new), span), this.tree.local(old, span)];
                    this.in_order(items, span)
                })
            }
        };
        self.tree.add(Node::SetLocal(other, old), span)
    }
}
