//! Calls, and the built-ins that need none.

use std::rc::Rc;

use super::Lowering;
use crate::compiler::{DebugNode, ExprId, Node};
use crate::languages::theory::builtins::{self, APPLY, EQUAL_TO_NUMBER, EQUAL_TO_TEXT, IS_SAME, SPREAD};
use crate::languages::theory::native;
use crate::languages::theory::object;
use crate::languages::theory::syntax::{Expr, Form};
use crate::machine::Native;
use crate::source::Span;
use crate::value::{Kind, Value, symbol};

/// A list of up to this many items is built in place.
const SHORT_LIST: usize = 8;

fn has_spread(arguments: &[Rc<Expr>]) -> bool {
    arguments.iter().any(|argument| matches!(argument.form, Form::Spread(_)))
}

impl Lowering<'_> {
    pub(super) fn call(&mut self, callee: ExprId, arguments: &[Rc<Expr>], span: Span) -> ExprId {
        let lowered = arguments.iter().map(|argument| match &argument.form {
            Form::Spread(list) => {
                let list = self.expression(list);
                self.native(&SPREAD, vec![list], argument.span())
            }
            _ => self.expression(argument),
        });
        let mut lowered: Vec<_> = lowered.collect();
        if has_spread(arguments) {
            lowered.push(callee);
            return self.native(&APPLY, lowered, span);
        }
        self.tree.call_last(callee, lowered, None, span)
    }

    /// Does the work of the library's `zero?` and its like in place, for as long as the name means
    /// that. It is a shortcut for the real call, which the debugger can step into.
    pub(super) fn inline(&mut self, callee: &Expr, arguments: &[Rc<Expr>], span: Span) -> Option<ExprId> {
        let (&Form::Name(name), [argument]) = (&callee.form, arguments) else { return None };
        let procedure = self.runtime.global(name).filter(|_| !has_spread(arguments))?;
        let library_name = object::library_name(self.runtime, procedure)?.name();
        let number = ["zero?", "one?", "two?"].iter().position(|&known| known == library_name)?;
        let (variable, value) = (self.tree.temporary(), self.expression(argument));
        let [compared, passed] = [(); 2].map(|()| self.tree.local(variable, span));
        let number = self.tree.constant(Value::count(number), span);
        let inlined = self.native(&EQUAL_TO_NUMBER, vec![compared, number], span);
        let [tested, called, real_callee] = [(); 3].map(|()| self.read(name, callee.span()));
        let (expected, call) =
            (self.tree.constant(procedure, span), self.tree.call(called, vec![passed], span));
        let is_unchanged = self.native(&IS_SAME, vec![tested, expected], span);
        let body = self.tree.branch(is_unchanged, inlined, call, span);
        let faster = self.tree.with(variable, value, body, span);
        let call = self.tree.call_last(real_callee, vec![value], None, span);
        Some(self.tree.debug(DebugNode::Shortcut { call, faster }, span))
    }

    pub(super) fn builtin(&mut self, native: &'static Native, arguments: &[Rc<Expr>], span: Span) -> ExprId {
        if has_spread(arguments) {
            let callee = self.runtime.native(native);
            let callee = self.tree.constant(callee, span);
            return self.call(callee, arguments, span);
        }
        if let ("not", [operand]) = (native.name(), arguments) {
            let test = self.test(operand, "the argument of not");
            let [yes, no] = [Value::TRUE, Value::FALSE].map(|truth| self.tree.constant(truth, span));
            return self.tree.branch(test, no, yes, span);
        }
        let last_of_begin = arguments.last().filter(|_| native.name() == "begin");
        let lower = |argument: &Rc<Expr>| match last_of_begin {
            Some(last) if Rc::ptr_eq(last, argument) => self.result(argument),
            _ => self.expression(argument),
        };
        let lowered = arguments.iter().map(lower).collect();
        self.call_builtin(native, lowered, span)
    }

    /// A call of a built-in, in the cheapest form that its arguments allow.
    pub(super) fn call_builtin(
        &mut self,
        native: &'static Native,
        arguments: Vec<ExprId>,
        span: Span,
    ) -> ExprId {
        match (native.name(), &arguments[..]) {
            ("begin", _) => self.tree.add(Node::Sequence(arguments), span),
            ("void", _) => {
                let void = self.tree.constant(Value::VOID, span);
                self.sequence(arguments, void, span)
            }
            ("begin0", [first, rest @ ..]) => {
                let variable = self.tree.temporary();
                let result = self.tree.local(variable, span);
                let body = self.sequence(rest.to_vec(), result, span);
                self.tree.with(variable, *first, body, span)
            }
            ("list", items) if (1..=SHORT_LIST).contains(&items.len()) => {
                let (cons, end) = (builtins::named(symbol!("cons")), self.tree.constant(Value::NULL, span));
                items.iter().rfold(end, |rest, &item| self.native(cons, vec![item, rest], span))
            }
            ("=", &[left, right]) if self.is_number(left) || self.is_number(right) => {
                self.native(&EQUAL_TO_NUMBER, arguments, span)
            }
            ("=", &[left, right]) if self.is_text(left) || self.is_text(right) => {
                self.native(&EQUAL_TO_TEXT, arguments, span)
            }
            _ => self.native(native, arguments, span),
        }
    }

    fn is_number(&self, expr: ExprId) -> bool {
        matches!(self.tree[expr].node, Node::Constant(value) if value.is_number())
    }

    fn is_text(&self, expr: ExprId) -> bool {
        match &self.tree[expr].node {
            Node::Constant(value) => value.is(Kind::Text),
            Node::Call(call) => matches!(self.tree[call.callee].node, Node::Constant(callee)
                if self.runtime.as_native(callee).is_some_and(native::gives_text)),
            _ => false,
        }
    }
}
