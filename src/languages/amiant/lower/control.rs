//! Conditions, branches, loops and the error code.
//!
//! A condition that is no Boolean is an error of the keyword that wants it, whose form then gives
//! null. Where that form is a condition in turn, the null is an error of the next keyword, and so on.
//! All of that is kept off the common path, on which `&`, `|` and `!` are only jumps.

use super::{IS_NULL, Lowering, STRAY_BREAK};
use crate::compiler::{Expect, ExprId, Label, Node};
use crate::languages::amiant::builtins::strings::EQUAL;
use crate::languages::amiant::error_code::ErrorCode;
use crate::languages::amiant::runtime::error::{checking_code, refusing_condition};
use crate::languages::amiant::runtime::function;
use crate::languages::amiant::syntax::{Form, Id, Keyword};
use crate::languages::amiant::value::{Type, counted};
use crate::machine::Native;
use crate::source::Span;
use crate::value::{Symbol, Value};

static IF: Native = refusing_condition("if");
static WHEN: Native = refusing_condition("when");
static WHILE: Native = refusing_condition("while");
static AND: Native = refusing_condition("&");
static OR: Native = refusing_condition("|");
static NOT: Native = refusing_condition("!");
static THROW: Native = checking_code("throw");
static CATCH: Native = checking_code("catch");

/// Each condition has code for the errors of all keywords around it, so only so many are joined.
const MAX_DEMANDS: usize = 8;

/// The keywords that want a Boolean, outermost first, and the block to leave if they get none.
#[derive(Clone)]
struct Demands {
    keywords: Vec<(&'static Native, Span)>,
    end: Label,
}

impl Lowering<'_> {
    pub(super) fn exit_with_null(&mut self, label: Label, span: Span) -> ExprId {
        let value = self.null(span);
        self.tree.add(Node::Exit { label, value }, span)
    }

    pub(super) fn negation(&mut self, test: ExprId, span: Span) -> ExprId {
        let (no, yes) = (self.constant(false, span), self.constant(true, span));
        self.tree.branch(test, no, yes, span)
    }

    /// A form with conditions, which gives null if one of them is no Boolean.
    fn demanding(
        &mut self,
        keyword: Option<&'static Native>,
        span: Span,
        lower: impl FnOnce(&mut Self, &Demands) -> ExprId,
    ) -> ExprId {
        let demands =
            Demands { keywords: keyword.map(|it| (it, span)).into_iter().collect(), end: self.tree.label() };
        let body = lower(self, &demands);
        self.tree.add(Node::Block { label: demands.end, body }, span)
    }

    /// Gives a Boolean, or raises the errors of the demands and leaves their block.
    fn condition(&mut self, id: Id, demands: &Demands) -> ExprId {
        let syntax = self.syntax;
        let expr = &syntax[syntax.unbracketed(id)];
        if let Form::Keyword(keyword @ (Keyword::And | Keyword::Or | Keyword::Not), _, operands) = &expr.form
            && demands.keywords.len() < MAX_DEMANDS
        {
            let logic = self.logic(*keyword, operands, demands, expr.span);
            return self.tree.step(logic, expr.span);
        }
        let value = self.expression(id);
        if self.type_of(value) == Some(Type::Boolean) {
            return value;
        }
        let (found, mut errors) = (self.tree.temporary(), Vec::new());
        for &(keyword, span) in demands.keywords.iter().rev() {
            let given = if errors.is_empty() { self.tree.local(found, span) } else { self.null(span) };
            errors.push(self.call(keyword, vec![given], span));
        }
        errors.push(self.exit_with_null(demands.end, expr.span));
        let otherwise = self.tree.add(Node::Sequence(errors), expr.span);
        self.tree.add(Node::Ensure { value, expect: Expect::Boolean, found, otherwise }, expr.span)
    }

    /// Conditions that are tested in turn until one of them is `stop_at`.
    fn conditions(&mut self, stop_at: bool, ids: &[Id], demands: &Demands, span: Span) -> ExprId {
        let mut tests = vec![self.condition(ids[0], demands)];
        self.conditionally(|this| tests.extend(ids[1..].iter().map(|&id| this.condition(id, demands))));
        self.tree.short_circuit(stop_at, &tests, Value::boolean(!stop_at), span)
    }

    fn logic(&mut self, keyword: Keyword, operands: &[Id], around: &Demands, span: Span) -> ExprId {
        let (native, stop_at) = match keyword {
            Keyword::And => (&AND, Some(false)),
            Keyword::Or => (&OR, Some(true)),
            _ => (&NOT, None),
        };
        let mut demands = around.clone();
        demands.keywords.push((native, span));
        let test = self.conditions(stop_at.unwrap_or(false), operands, &demands, span);
        if stop_at.is_some() { test } else { self.negation(test, span) }
    }

    pub(super) fn logic_value(&mut self, keyword: Keyword, operands: &[Id], span: Span) -> ExprId {
        self.demanding(None, span, |this, demands| this.logic(keyword, operands, demands, span))
    }

    pub(super) fn branch(&mut self, condition: Id, then: Id, otherwise: Option<Id>, span: Span) -> ExprId {
        self.demanding(Some(&IF), span, |this, demands| {
            let (test, then) = (this.condition(condition, demands), this.in_new_scope(then));
            let otherwise = match otherwise {
                Some(otherwise) => this.in_new_scope(otherwise),
                None => this.null(span),
            };
            this.tree.branch(test, then, otherwise, span)
        })
    }

    /// A body without a scope of its own, which runs only if a test passes.
    fn guarded(&mut self, test: ExprId, body: Id, span: Span) -> ExprId {
        let (body, null) = (self.conditionally(|this| this.body(body)), self.null(span));
        self.tree.branch(test, body, null, span)
    }

    pub(super) fn when(&mut self, conditions: &[Id], body: Id, span: Span) -> ExprId {
        self.demanding(Some(&WHEN), span, |this, demands| {
            let test = this.conditions(false, conditions, demands, span);
            this.guarded(test, body, span)
        })
    }

    pub(super) fn expect(&mut self, names: &[Symbol], body: Id, span: Span) -> ExprId {
        // Labels usually decide it, and then the body's declarations are as sure as any.
        let open: Vec<_> =
            names.iter().copied().filter(|&name| self.candidates(name).sure.is_none()).collect();
        if open.is_empty() {
            return self.body(body);
        }
        let tests: Vec<_> = open.into_iter().map(|name| self.is_defined(name, span)).collect();
        let test = self.tree.short_circuit(false, &tests, Value::TRUE, span);
        self.guarded(test, body, span)
    }

    pub(super) fn repetition(&mut self, condition: Id, body: Id, span: Span) -> ExprId {
        self.expect_repeats(condition);
        self.demanding(Some(&WHILE), span, |this, demands| {
            let test = this.condition(condition, demands);
            let around = this.routine.innermost_loop.replace(demands.end);
            let body = this.in_new_scope(body);
            this.routine.innermost_loop = around;
            let label = this.tree.label();
            let again = this.tree.add(Node::Repeat { label, values: Vec::new() }, span);
            let (pass, null) = (this.tree.add(Node::Sequence(vec![body, again]), span), this.null(span));
            let body = this.tree.branch(test, pass, null, span);
            this.tree.add(Node::Loop { label, bindings: Vec::new(), body }, span)
        })
    }

    pub(super) fn leave_loop(&mut self, span: Span) -> ExprId {
        let Some(label) = self.routine.innermost_loop else {
            let flaw = self.raise(ErrorCode::Malformed, STRAY_BREAK, span);
            return self.tree.step(flaw, span);
        };
        let null = self.null(span);
        let value = self.tree.step(null, span);
        self.tree.add(Node::Exit { label, value }, span)
    }

    pub(super) fn contract(&mut self, condition: Id, span: Span) -> ExprId {
        let value = self.expression(condition);
        if !self.routine.is_function {
            return self.for_effect(value, span);
        }
        let (found, otherwise) = (self.tree.temporary(), self.constant(false, span));
        let holds = self.tree.add(Node::Ensure { value, expect: Expect::Boolean, found, otherwise }, span);
        let breach =
            vec![self.call(&function::LOCK, Vec::new(), span), self.exit_with_null(self.routine.end, span)];
        let (null, breach) = (self.null(span), self.tree.add(Node::Sequence(breach), span));
        self.tree.branch(holds, null, breach, span)
    }

    pub(super) fn read_error(&mut self, wants_line: bool, span: Span) -> ExprId {
        let variable = self.routine.error_state()[usize::from(wants_line)];
        // A fault writes the variable behind the compiler's back, so its value is copied at once.
        let value = self.tree.local(variable, span);
        let copy = self.tree.add(Node::Sequence(vec![value]), span);
        self.typed(copy, Some(Type::Number))
    }

    /// Evaluates the code of `throw` or `catch`. That gives null after an error.
    fn error_code(&mut self, check: &'static Native, code: Id, span: Span) -> ExprId {
        let value = self.expression(code);
        match self.tree[value].node {
            Node::Constant(code) if code.as_inline_real().is_some_and(|code| code.fract() == 0.0) => value,
            _ => self.call(check, vec![value], span),
        }
    }

    pub(super) fn throw(&mut self, code: Id, span: Span) -> ExprId {
        let (code, [error, error_line]) = (self.error_code(&THROW, code, span), self.routine.error_state());
        self.with_value(code, span, |this, code| {
            let (value, line, null) = (this.tree.local(code, span), this.line(span), this.null(span));
            let [set_code, set_line] = [Node::SetLocal(error, value), Node::SetLocal(error_line, line)]
                .map(|node| this.tree.add(node, span));
            let set = this.tree.add(Node::Sequence(vec![set_code, set_line, null]), span);
            this.branch_on(&IS_NULL, code, null, set, span)
        })
    }

    pub(super) fn catch(&mut self, code: Id, body: Id, span: Span) -> ExprId {
        let (code, [error, _]) = (self.error_code(&CATCH, code, span), self.routine.error_state());
        self.with_value(code, span, |this, code| {
            let [current, wanted] = [error, code].map(|variable| this.tree.local(variable, span));
            let (zero, null) = (this.constant(counted(0), span), this.null(span));
            let [is_wanted, is_zero] =
                [wanted, zero].map(|other| this.call(&EQUAL, vec![current, other], span));
            let tests = [is_wanted, this.negation(is_zero, span)];
            let (test, body) = (
                this.tree.short_circuit(false, &tests, Value::TRUE, span),
                this.conditionally(|this| this.body(body)),
            );
            let handler = this.with_value(body, span, |this, result| {
                let clear = this.tree.add(Node::SetLocal(error, zero), span);
                let effects =
                    vec![this.tree.branch(is_wanted, clear, null, span), this.tree.local(result, span)];
                this.tree.add(Node::Sequence(effects), span)
            });
            this.tree.branch(test, handler, null, span)
        })
    }
}
