//! From expressions to the shared tree.
//!
//! `frame` decides where variables live. In the library every other name is a built-in or a hidden
//! global, so that a program can neither see nor disturb it.

mod automaton;
mod calls;
mod frame;
mod polish;
mod procedure;
pub mod sharing;

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::builtins::{self, CAUGHT, MISPLACED_SPREAD, NOT_BOOLEAN, TRY};
use super::read;
use super::syntax::{Expr, Facts, Form, Literal};
use crate::compiler::{DebugNode, Expect, ExprId, Lambda, Names, Node, Role, Tree};
use crate::machine::{Native, Outcome, Runtime};
use crate::source::{Source, Span};
use crate::value::{Symbol, Value, symbol};
use frame::Private;

/// Where an expression is from, and how it will be run.
pub struct Unit<'u> {
    pub source: &'u Rc<Source>,
    pub role: Role,
    /// Those of the `Program`, or null.
    pub locals: Value,
    /// It is a form of the main program, all of which has been given to [`sharing::note`].
    pub is_main: bool,
    /// The parts of the expression that are top forms of a file, and that a reload can replace.
    pub top_forms: &'u [Rc<Expr>],
}

impl Unit<'_> {
    pub fn new(source: &Rc<Source>, role: Role) -> Unit<'_> {
        Unit { source, role, locals: Value::NULL, is_main: false, top_forms: &[] }
    }
}

/// Compiles an expression into a closure without parameters. `name` is for a procedure that it makes.
pub fn compile(runtime: &mut Runtime, expr: &Expr, name: Option<Symbol>, unit: &Unit) -> Outcome {
    let (tree, is_library, is_main) = (Tree::new(unit.source), unit.source.is_corelib(), unit.is_main);
    if !is_library && !is_main {
        sharing::note(runtime, expr);
    }
    let top_forms = unit.top_forms.iter().map(Rc::as_ptr).collect();
    let mut lowering =
        Lowering { runtime, tree, scope: Names::default(), is_library, is_main, defining: None, top_forms };
    // Only a paused frame of the library has variables that are not hidden.
    for (name, variable, _) in lowering.runtime.declare_locals(&mut lowering.tree, unit.locals) {
        lowering.scope.bind(name, Some(Private::Lexical(variable)));
    }
    let body = lowering.named(expr, name);
    lowering.runtime.compile_form(lowering.tree, body, unit.role, unit.locals)
}

struct Lowering<'m> {
    runtime: &'m mut Runtime,
    tree: Tree,
    /// The variables of the procedure being lowered, and where the private ones are.
    scope: Names<Option<Private>>,
    is_library: bool,
    is_main: bool,
    /// The name and the prefix arity of the innermost procedure that has a name.
    defining: Option<(Symbol, usize)>,
    top_forms: FxHashSet<*const Expr>,
}

impl Lowering<'_> {
    fn sequence(&mut self, mut first: Vec<ExprId>, last: ExprId, span: Span) -> ExprId {
        first.push(last);
        self.tree.add(Node::Sequence(first), span)
    }

    fn native(&mut self, native: &'static Native, arguments: Vec<ExprId>, span: Span) -> ExprId {
        let callee = self.runtime.native(native);
        self.tree.call_value(callee, arguments, span)
    }

    fn expression(&mut self, expr: &Expr) -> ExprId {
        self.named(expr, None)
    }

    /// Lowers a branch, or the end of a body. There even an atom is a step, or one could not stop on a base case.
    fn result(&mut self, expr: &Expr) -> ExprId {
        let lowered = self.expression(expr);
        let is_written_atom = expr.anchor.is_written && !expr.is_step() && !self.is_library;
        if is_written_atom { self.tree.step(lowered, expr.span()) } else { lowered }
    }

    /// Lowers an expression whose value is given a name.
    fn named(&mut self, expr: &Expr, name: Option<Symbol>) -> ExprId {
        let lowered = self.form(expr, name);
        // Including a library is not worth a place on the timeline. Only its procedures have steps.
        let is_step = expr.is_step() && (!self.is_library || self.defining.is_some());
        let (span, is_top_form) = (expr.span(), self.top_forms.contains(&std::ptr::from_ref(expr)));
        let lowered = if is_step { self.tree.step(lowered, span) } else { lowered };
        if !is_top_form {
            return lowered;
        }
        let (test, replaced) =
            (self.runtime.form_test(&mut self.tree, span), self.tree.constant(Value::VOID, span));
        self.tree.branch(test, lowered, replaced, span)
    }

    fn form(&mut self, expr: &Expr, name: Option<Symbol>) -> ExprId {
        let span = expr.span();
        match &expr.form {
            Form::Literal(literal) => {
                let value = literal.to_value(&mut self.runtime.heap);
                self.tree.constant(value, span)
            }
            Form::Name(name) => self.read(*name, span),
            Form::Spread(_) => self.native(&MISPLACED_SPREAD, Vec::new(), span),
            Form::Define(name, value) => self.define(*name, value, span),
            Form::Set(name, value) => self.assign(*name, value, span),
            Form::Let(bindings, body) => self.block(bindings, body, expr),
            Form::If(parts) => self.branch(parts, span),
            Form::Cond(clauses) => self.clauses(clauses, span),
            Form::Try { body, name, handler } => self.attempt(body, *name, handler, span),
            Form::Procedure(procedure) => self.procedure(procedure, name, span),
            Form::Builtin(native, arguments) => self.builtin(native, arguments, span),
            Form::Call(callee, arguments) if let Some(inlined) = self.inline(callee, arguments, span) => {
                inlined
            }
            Form::Call(callee, arguments) => {
                let callee = self.expression(callee);
                self.call(callee, arguments, span)
            }
            Form::Library(name, arguments) => {
                let callee = self.tree.add(Node::Global(Symbol::hidden(name)), span);
                self.call(callee, arguments, span)
            }
            Form::While { test, body } => {
                let body = self.result(body);
                self.repeat(test, body, expr)
            }
            Form::Do { body, test } => {
                // The first pass runs outside the loop's frame, so the body is needed in two places.
                let (variable, thunk) = (self.tree.temporary(), self.thunk(body, symbol!("do")));
                let [first, again] = [(); 2].map(|()| {
                    let callee = self.tree.local(variable, span);
                    self.tree.call(callee, Vec::new(), span)
                });
                let rest = self.repeat(test, again, expr);
                let passes = self.sequence(vec![first], rest, span);
                self.tree.with(variable, thunk, passes, span)
            }
            Form::Unexpanded(_) => self.tree.constant(Value::VOID, span),
        }
    }

    /// The global that a name stands for when it is not private.
    fn global(&self, name: Symbol) -> Symbol {
        if self.is_library { Symbol::hidden(name.name()) } else { name }
    }

    fn read(&mut self, name: Symbol, span: Span) -> ExprId {
        match (self.scope.get(name).flatten(), builtins::find(name).filter(|_| self.is_library)) {
            (Some(Private::Lexical(variable)), _) => self.tree.local(variable, span),
            (Some(Private::Promoted(variable)), _) => {
                self.tree.debug(DebugNode::Promoted(name, variable), span)
            }
            (Some(Private::Optional(variable)), _) => {
                let value = if self.is_library {
                    self.tree.local(variable, span)
                } else {
                    self.tree.debug(DebugNode::Promoted(name, variable), span)
                };
                let otherwise = self.tree.add(Node::Global(name), span);
                let found = self.tree.temporary();
                self.tree.add(Node::Ensure { value, expect: Expect::Bound, found, otherwise }, span)
            }
            (None, Some(native)) => {
                let value = self.runtime.native(native);
                self.tree.constant(value, span)
            }
            (None, None) => self.tree.add(Node::Global(self.global(name)), span),
        }
    }

    fn define(&mut self, name: Symbol, value: &Expr, span: Span) -> ExprId {
        let value = self.named(value, Some(name));
        let mut definition = self.tree.add(Node::DefineGlobal(self.global(name), value), span);
        if self.is_library && read::is_library_variable(name) {
            definition = self.tree.add(Node::DefineGlobal(name, definition), span);
        }
        let void = self.tree.constant(Value::VOID, span);
        self.sequence(vec![definition], void, span)
    }

    fn assign(&mut self, name: Symbol, value: &Expr, span: Span) -> ExprId {
        let value = self.named(value, Some(name));
        let node = match self.scope.get(name).flatten() {
            Some(Private::Lexical(variable) | Private::Optional(variable)) => Node::SetLocal(variable, value),
            Some(Private::Promoted(variable)) => Node::Debug(DebugNode::SetPromoted(name, variable, value)),
            None => Node::SetGlobal(self.global(name), value),
        };
        self.tree.add(node, span)
    }

    fn block(&mut self, bindings: &[(Symbol, Rc<Expr>)], body: &Rc<Expr>, whole: &Expr) -> ExprId {
        // The first value is evaluated before there is a variable to see.
        let later = bindings.iter().skip(1).map(|(_, value)| value).chain([body]);
        let is_closed = self.is_closed(Facts::of_all(later), bindings.len());
        let mut frame = self.open_frame(is_closed);
        for (name, value) in bindings {
            let value = self.named(value, Some(*name));
            self.bind(&mut frame, *name, value);
        }
        let body = self.result(body);
        let body = self.close_frame(frame, body, whole.span());
        if is_closed && !whole.facts.is_open && !whole.facts.assigns {
            self.closed_extent(body, whole.span())
        } else {
            self.extent(body, true, whole.span())
        }
    }

    /// An expression that must give a boolean. `what` says why, in the message.
    fn test(&mut self, expr: &Expr, what: &str) -> ExprId {
        let value = self.expression(expr);
        if expr.facts.is_boolean { value } else { self.ensure_boolean(value, what, expr.span()) }
    }

    fn ensure_boolean(&mut self, value: ExprId, what: &str, span: Span) -> ExprId {
        let found = self.tree.temporary();
        let arguments =
            vec![self.tree.local(found, span), self.tree.constant(Symbol::new(what).into(), span)];
        let otherwise = self.native(&NOT_BOOLEAN, arguments, span);
        self.tree.add(Node::Ensure { value, expect: Expect::Boolean, found, otherwise }, span)
    }

    fn branch(&mut self, [test, then, otherwise]: &[Rc<Expr>; 3], span: Span) -> ExprId {
        let is = |expr: &Expr, truth: bool| {
            !expr.anchor.is_written && matches!(expr.form, Form::Literal(Literal::Boolean(it)) if it == truth)
        };
        let test = self.test(test, "a test");
        let node = if is(otherwise, false) {
            Node::ShortCircuit { stop_at: false, first: test, second: self.expression(then) }
        } else if is(then, true) {
            Node::ShortCircuit { stop_at: true, first: test, second: self.expression(otherwise) }
        } else {
            Node::If { test, then: self.result(then), otherwise: self.result(otherwise) }
        };
        self.tree.add(node, span)
    }

    fn clauses(&mut self, clauses: &[[Rc<Expr>; 2]], span: Span) -> ExprId {
        let cases = clauses.iter().map(|[test, result]| (self.test(test, "a test"), self.result(result)));
        let cases = cases.collect();
        let void = self.tree.constant(Value::VOID, span);
        self.first_of(cases, void, span)
    }

    /// Gives the result of the first test that holds. It stays flat however many there are.
    fn first_of(&mut self, cases: Vec<(ExprId, ExprId)>, otherwise: ExprId, span: Span) -> ExprId {
        let (label, void) = (self.tree.label(), self.tree.constant(Value::VOID, span));
        let cases = cases.into_iter().map(|(test, value)| {
            let exit = self.tree.add(Node::Exit { label, value }, span);
            self.tree.branch(test, exit, void, span)
        });
        let cases = cases.collect();
        let body = self.sequence(cases, otherwise, span);
        self.tree.add(Node::Block { label, body }, span)
    }

    fn repeat(&mut self, test: &Expr, body: ExprId, whole: &Expr) -> ExprId {
        let (span, label, test) = (whole.span(), self.tree.label(), self.test(test, "a test"));
        let again = self.tree.add(Node::Repeat { label, values: Vec::new() }, span);
        let (pass, void) = (self.sequence(vec![body], again, span), self.tree.constant(Value::VOID, span));
        let body = self.tree.branch(test, pass, void, span);
        let repetition = self.tree.add(Node::Loop { label, bindings: Vec::new(), body }, span);
        self.extent(repetition, whole.facts.is_open || whole.facts.assigns, span)
    }

    /// A closure that evaluates an expression in the frame that it is called from.
    fn thunk(&mut self, expr: &Expr, name: Symbol) -> ExprId {
        let body = self.result(expr);
        self.tree
            .lambda(Lambda { name: Some(name), ..Lambda::new(Role::Thunk, Vec::new(), body) }, expr.span())
    }

    /// The handler is not part of the call that catches, so it can be in tail position.
    fn attempt(&mut self, body: &Expr, name: Symbol, handler: &Expr, span: Span) -> ExprId {
        let thunk = self.thunk(body, symbol!("try"));
        let (value, found) = (self.native(&TRY, vec![thunk], span), self.tree.temporary());
        let error = self.tree.local(found, span);
        let message = self.native(&CAUGHT, vec![error], span);
        let mut frame = self.open_frame(self.is_closed(handler.facts, 1));
        self.bind(&mut frame, name, message);
        let handler = self.result(handler);
        let handler = self.close_frame(frame, handler, span);
        let otherwise = self.extent(handler, true, span);
        self.tree.add(Node::Ensure { value, expect: Expect::NoError, found, otherwise }, span)
    }
}
