//! The forms that make procedures.

use super::{Form, Lowered, Lowering};
use crate::compiler::{ExprId, Lambda, Node, Role, VarId};
use crate::languages::scheme::control::MAKE_CASE_LAMBDA;
use crate::languages::scheme::syntax::Syntax;
use crate::source::Span;
use crate::value::Symbol;

/// The parameters of a procedure, or the names for an expression's values.
#[derive(Clone, Copy)]
pub(super) struct Formals<'f> {
    pub required: &'f [Syntax],
    pub rest: Option<&'f Syntax>,
}

impl<'f> Formals<'f> {
    pub fn of(syntax: &'f Syntax) -> Formals<'f> {
        let (required, rest) = syntax.split();
        Formals { required, rest }
    }

    pub fn names(self) -> impl Iterator<Item = &'f Syntax> + Clone {
        self.required.iter().chain(self.rest)
    }
}

impl Lowering<'_> {
    pub(super) fn lambda(&mut self, form: Form) -> Lowered {
        let (formals, body) = form.head_and_body()?;
        self.procedure(form, Formals::of(formals), body, form.span)
    }

    pub(super) fn procedure(&mut self, form: Form, formals: Formals, body: &[Syntax], span: Span) -> Lowered {
        self.curried(form, &[formals], body, span)
    }

    /// The procedure of a definition. A header such as `((add a) b)` makes one that gives another.
    pub(super) fn headed_procedure(&mut self, form: Form, mut header: &Syntax, body: &[Syntax]) -> Lowered {
        let mut layers = Vec::new();
        while let ([inner, required @ ..], rest) = header.split() {
            layers.push(Formals { required, rest });
            header = inner;
        }
        self.curried(form, &layers, body, form.span)
    }

    /// A procedure for the last of the layers, which gives one for the layer before it, and so on.
    fn curried(&mut self, form: Form, layers: &[Formals], body: &[Syntax], span: Span) -> Lowered {
        let Some((&formals, inner)) = layers.split_last() else { return self.body(body, span) };
        if let (true, Some((position, further, body))) =
            (inner.is_empty(), Self::optional_parameters(formals, body, span))
        {
            let formals = Formals { required: &formals.required[..position], rest: Some(&further) };
            return self.procedure(form, formals, &[body], span);
        }
        self.in_scope(|this| {
            let variables = this.declare_all(form, formals.names())?;
            let body = this.deeper(inner.len().min(1), span, |this| this.curried(form, inner, body, span))?;
            Ok(this.function(formals, variables, body, span))
        })
    }

    /// A procedure with a variable for each of the formals.
    pub(super) fn function(
        &mut self,
        formals: Formals,
        mut variables: Vec<VarId>,
        body: ExprId,
        span: Span,
    ) -> ExprId {
        let rest = formals.rest.and_then(|_| variables.pop());
        self.tree.lambda(Lambda { rest, ..self.new_lambda(variables, body) }, span)
    }

    /// The compiler gives every function a step to stop at, which those of the library must not have.
    pub(super) fn new_lambda(&self, parameters: Vec<VarId>, body: ExprId) -> Lambda {
        Lambda::new(
            if self.tree.source().is_corelib() { Role::Thunk } else { Role::Function },
            parameters,
            body,
        )
    }

    /// A procedure without parameters for a part of a form, which stack traces call by the form's keyword.
    pub(super) fn thunk(&mut self, form: Form, body: ExprId) -> ExprId {
        let name = Some(self.flavour.symbol(form.keyword.topic().name));
        self.tree.lambda(Lambda { name, ..self.new_lambda(Vec::new(), body) }, form.span)
    }

    pub(super) fn case_lambda(&mut self, form: Form) -> Lowered {
        let clauses = form.parts.iter().map(|clause| {
            let (formals, body) =
                Form { parts: form.list(clause)?, span: clause.span, ..form }.head_and_body()?;
            self.procedure(form, Formals::of(formals), body, clause.span)
        });
        let clauses = clauses.collect::<Lowered<_>>()?;
        Ok(self.call_native(&MAKE_CASE_LAMBDA, clauses, form.span))
    }

    pub(super) fn named_lambda(&mut self, form: Form) -> Lowered {
        let (header, body) = form.head_and_body()?;
        let ([name, required @ ..], rest) = header.split() else {
            return Err(form.malformed_at(header.span));
        };
        let (name, name_span) = (form.name(name)?, name.span);
        self.in_scope(|this| {
            let itself = this.declare(name, name_span);
            let procedure = this.procedure(form, Formals { required, rest }, body, form.span)?;
            let procedure = this.give_name(procedure, name.symbol());
            Ok(this.recursive(itself, procedure, form.span))
        })
    }

    /// Gives a procedure that knows itself by a variable.
    pub(super) fn recursive(&mut self, itself: VarId, procedure: ExprId, span: Span) -> ExprId {
        let stored = self.tree.add(Node::SetLocal(itself, procedure), span);
        self.tree.scope(&[itself], stored, span)
    }

    /// Lowers the value of a variable. If it plainly makes a procedure, that is named after the variable.
    pub(super) fn named(&mut self, syntax: &Syntax, name: Symbol) -> Lowered {
        self.expression(syntax).map(|value| self.give_name(value, name))
    }

    pub(super) fn give_name(&mut self, value: ExprId, name: Symbol) -> ExprId {
        let case_lambda = self.runtime.native(&MAKE_CASE_LAMBDA);
        let mut result = value;
        while let Some(&inner) = match &self.tree[result].node {
            Node::Let { body, .. } => Some(body),
            Node::Sequence(items) => items.last(),
            _ => None,
        } {
            result = inner;
        }
        let procedures = match &self.tree[result].node {
            Node::Call(call) if matches!(self.tree[call.callee].node, Node::Constant(it) if it == case_lambda) => {
                call.arguments.clone()
            }
            _ => vec![result],
        };
        for procedure in procedures {
            if let Node::Lambda(lambda) = &mut self.tree[procedure].node {
                lambda.name.get_or_insert(name);
            }
        }
        value
    }
}
