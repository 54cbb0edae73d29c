//! `let` and its relatives.

use super::procedure::Formals;
use super::{Form, Lowered, Lowering};
use crate::compiler::{ExprId, Node, VarId};
use crate::languages::scheme::control::{CONSUME, HAS_COUNT, ITEM, UNPACK_VALUES};
use crate::languages::scheme::keyword::Keyword;
use crate::languages::scheme::library;
use crate::languages::scheme::syntax::Syntax;
use crate::source::Span;
use crate::value::Value;

/// What stands before a value in a list of bindings, and the value.
pub(super) type Couple<'c> = (&'c Syntax, &'c Syntax);

impl Lowering<'_> {
    /// The values of bindings, lowered outside their scope.
    pub(super) fn values_of(&mut self, form: Form, couples: &[Couple]) -> Lowered<Vec<ExprId>> {
        couples.iter().map(|(name, value)| self.named(value, form.name(name)?.symbol())).collect()
    }

    pub(super) fn bound(
        &mut self,
        variables: &[VarId],
        values: Vec<ExprId>,
        body: ExprId,
        span: Span,
    ) -> ExprId {
        self.tree.add(Node::Let { bindings: variables.iter().copied().zip(values).collect(), body }, span)
    }

    pub(super) fn plain_let(&mut self, form: Form) -> Lowered {
        let (bindings, body) = form.head_and_body()?;
        self.bind_values(form, &form.couples(bindings)?, |this| this.body(body, form.span))
    }

    pub(super) fn let_values(&mut self, form: Form) -> Lowered {
        let (bindings, body) = form.head_and_body()?;
        self.bind_several(form, &form.couples(bindings)?, |this| this.body(body, form.span))
    }

    pub(super) fn sequential_let(&mut self, form: Form) -> Lowered {
        let (bindings, body) = form.head_and_body()?;
        self.bind_in_turn(form, &form.couples(bindings)?, body)
    }

    fn bind_in_turn(&mut self, form: Form, couples: &[Couple], body: &[Syntax]) -> Lowered {
        let Some((first, others)) = couples.split_at_checked(1) else { return self.body(body, form.span) };
        let rest = |this: &mut Self| {
            this.deeper(others.len().min(1), form.span, |it| it.bind_in_turn(form, others, body))
        };
        if form.keyword == Keyword::LetStar {
            self.bind_values(form, first, rest)
        } else {
            self.bind_several(form, first, rest)
        }
    }

    fn bind_values(
        &mut self,
        form: Form,
        couples: &[Couple],
        body: impl FnOnce(&mut Self) -> Lowered,
    ) -> Lowered {
        let values = self.values_of(form, couples)?;
        self.in_scope(|this| {
            let variables = this.declare_all(form, couples.iter().map(|&(name, _)| name))?;
            body(this).map(|body| this.bound(&variables, values, body, form.span))
        })
    }

    /// As [`Lowering::bind_values`], with formals in place of each name.
    fn bind_several(
        &mut self,
        form: Form,
        couples: &[Couple],
        body: impl FnOnce(&mut Self) -> Lowered,
    ) -> Lowered {
        let (mut holders, mut unpacked, mut items) = (Vec::new(), Vec::new(), Vec::new());
        for &(formals, expression) in couples {
            let (formals, holder) = (Formals::of(formals), self.tree.temporary());
            unpacked.push(self.unpacked(formals, expression)?);
            items.extend((0..formals.names().count()).map(|index| self.item(holder, index, form.span)));
            holders.push(holder);
        }
        let inner = self.in_scope(|this| {
            let variables =
                this.declare_all(form, couples.iter().flat_map(|(it, _)| Formals::of(it).names()))?;
            body(this).map(|body| this.bound(&variables, items, body, form.span))
        })?;
        Ok(self.bound(&holders, unpacked, inner, form.span))
    }

    /// An object with a field for each of the formals, made from the values of an expression.
    pub(super) fn unpacked(&mut self, formals: Formals, expression: &Syntax) -> Lowered {
        let shape = [Value::count(formals.required.len()), formals.rest.is_some().into()];
        let [count, has_rest] = shape.map(|value| self.tree.constant(value, expression.span));
        let values = self.expression(expression)?;
        Ok(self.call_native(&UNPACK_VALUES, vec![values, count, has_rest], expression.span))
    }

    pub(super) fn item(&mut self, holder: VarId, index: usize, span: Span) -> ExprId {
        let arguments = vec![self.tree.local(holder, span), self.tree.constant(Value::count(index), span)];
        self.call_native(&ITEM, arguments, span)
    }

    /// A call of `call-with-values` on two lambdas, which calls them itself while that name has its meaning.
    pub(super) fn call_with_values(&mut self, operands: &[ExprId], span: Span) -> Option<ExprId> {
        let parameters = |operand: ExprId| match &self.tree[operand].node {
            Node::Lambda(lambda) if lambda.rest.is_none() => Some(lambda.parameters.len()),
            _ => None,
        };
        let &[callee, producer, consumer] = operands else { return None };
        let count = parameters(consumer).filter(|&count| count != 1 && parameters(producer) == Some(0))?;
        if !matches!(self.tree[callee].node, Node::Global(name) if name == self.flavour.symbol("call-with-values"))
        {
            return None;
        }
        let builtin = library::builtin(self.runtime, "call-with-values");
        let variables @ [callee, producer, consumer] = [(); 3].map(|()| self.tree.temporary());
        let producing = self.tree.local(producer, span);
        let produced = self.tree.call(producing, Vec::new(), span);
        let direct = self.with_temporary(produced, span, |this, results| {
            let [tested, passed, taking, consuming] =
                [results, results, consumer, consumer].map(|variable| this.tree.local(variable, span));
            let wanted = this.tree.constant(Value::count(count), span);
            let fits = this.call_native(&HAS_COUNT, vec![tested, wanted], span);
            let items = (0..count).map(|index| this.item(results, index, span)).collect();
            let (spread, misfit) = (
                this.tree.call(taking, items, span),
                this.call_native(&CONSUME, vec![consuming, passed], span),
            );
            this.tree.branch(fits, spread, misfit, span)
        });
        let [tested, called, first, second] =
            [callee, callee, producer, consumer].map(|it| self.tree.local(it, span));
        let builtin = self.tree.constant(builtin, span);
        let is_builtin = self.call_builtin("eq?", vec![tested, builtin], span);
        let ordinary = self.tree.call(called, vec![first, second], span);
        let body = self.tree.branch(is_builtin, direct, ordinary, span);
        Some(self.bound(&variables, operands.to_vec(), body, span))
    }

    pub(super) fn letrec(&mut self, form: Form) -> Lowered {
        let (bindings, body) = form.head_and_body()?;
        let couples = form.couples(bindings)?;
        self.in_scope(|this| {
            let variables = this.declare_all(form, couples.iter().map(|&(name, _)| name))?;
            let is_plain = couples.iter().all(|(_, value)| this.runs_no_code(value));
            this.unready.extend(variables.iter().filter(|_| !is_plain));
            let mut items = if is_plain || form.keyword == Keyword::LetrecStar {
                this.initialise_in_turn(form, &variables, &couples)?
            } else {
                vec![this.initialise_together(form, &variables, &couples)?]
            };
            items.push(this.body(body, form.span)?);
            let body = this.in_order(items, form.span);
            Ok(this.tree.scope(&variables, body, form.span))
        })
    }

    fn initialise_in_turn(
        &mut self,
        form: Form,
        variables: &[VarId],
        couples: &[Couple],
    ) -> Lowered<Vec<ExprId>> {
        let initialise = |(&variable, (name, value)): (&VarId, &Couple)| {
            let value = self.named(value, form.name(name)?.symbol())?;
            self.unready.remove(&variable);
            Ok(self.tree.add(Node::SetLocal(variable, value), form.span))
        };
        variables.iter().zip(couples).map(initialise).collect()
    }

    /// Evaluates all values before it assigns any. A continuation that enters one of them again can
    /// tell the difference, and then assigns the variables a second time.
    fn initialise_together(&mut self, form: Form, variables: &[VarId], couples: &[Couple]) -> Lowered {
        let (values, mut temporaries, mut stores) = (self.values_of(form, couples)?, Vec::new(), Vec::new());
        for &variable in variables {
            let temporary = self.tree.temporary();
            let value = self.tree.local(temporary, form.span);
            stores.push(self.tree.add(Node::SetLocal(variable, value), form.span));
            temporaries.push(temporary);
            self.tree[variable].is_shared = true;
            self.unready.remove(&variable);
        }
        let stores = self.in_order(stores, form.span);
        Ok(self.bound(&temporaries, values, stores, form.span))
    }
}
