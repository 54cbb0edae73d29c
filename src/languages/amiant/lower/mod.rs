//! From forms to the shared tree.
//!
//! A *routine* is a function, an async block or a program: what `return` leaves, and what has an
//! error code. Only the `return` of a function makes a tail call: the others stay on the stack.
//!
//! Once a variable holds something other than null, its type never changes. So the types of many
//! expressions are known here, and the checks of `assign` and of conditions can be left out for them.

mod control;
mod routine;
mod scope;
mod variable;

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

pub use routine::{ProgramContext, function_variable, meta_program, mounted, program, variant};
pub use scope::scope_variable;

use super::builtins::strings::{EQUAL, EQUAL_STRING};
use super::error_code::ErrorCode;
use super::runtime::bridge;
use super::runtime::error;
use super::syntax::{Form, Id, Keyword, Literal, Syntax};
use super::value::{Type, counted};
use crate::compiler::{ExprId, Intrinsic, Node, Tree, VarId};
use crate::machine::{Native, Runtime};
use crate::source::Span;
use crate::value::{Symbol, Value};

/// The flaw of a `break` that stands in no loop.
pub const STRAY_BREAK: &str = "this break is in no loop of its function";

static IS_UNBOUND: Native = Native::internal("", |_, arguments| Ok((arguments[0] == Value::UNBOUND).into()))
    .inline(&[Intrinsic::Is(Value::UNBOUND)]);

static IS_NULL: Native = Native::internal("", |_, arguments| Ok((arguments[0] == Value::NULL).into()))
    .inline(&[Intrinsic::Is(Value::NULL)]);

struct Lowering<'l> {
    runtime: &'l mut Runtime,
    syntax: &'l Rc<Syntax>,
    tree: Tree,
    scopes: scope::Scopes,
    routine: routine::Routine,
    /// The expressions that are sure to give a value of one type.
    types: FxHashMap<ExprId, Type>,
    /// Equal strings are one object, which a struct finds fastest among its keys.
    strings: FxHashMap<&'l str, Value>,
    /// The statements at the top of a file that have not been lowered yet.
    top_statements: FxHashSet<Id>,
    /// The atoms that end the bodies being lowered.
    last_atoms: FxHashSet<Id>,
}

impl<'l> Lowering<'l> {
    fn new(runtime: &'l mut Runtime, syntax: &'l Rc<Syntax>) -> Lowering<'l> {
        let mut tree = Tree::new(&syntax.source);
        let routine = routine::Routine::new(&mut tree, None);
        let (scopes, types, strings, top_statements, last_atoms) = Default::default();
        Lowering { runtime, syntax, tree, scopes, routine, types, strings, top_statements, last_atoms }
    }

    fn expression(&mut self, id: Id) -> ExprId {
        if !self.top_statements.remove(&id) {
            return self.form(id);
        }
        let span = self.syntax[id].span;
        let (test, form, replaced) =
            (self.runtime.form_test(&mut self.tree, span), self.form(id), self.null(span));
        self.tree.branch(test, form, replaced, span)
    }

    /// Lowers a branch or a body. At its end even an atom is a step, or one could not stop on it.
    fn body(&mut self, id: Id) -> ExprId {
        let mut last = id;
        while let Form::Block { statements, .. } = &self.syntax[last].form
            && let Some(&inner) = statements.last()
        {
            last = inner;
        }
        if let Form::Literal(_) | Form::Variable(_) | Form::Keyword(Keyword::This | Keyword::Line, ..) =
            self.syntax[last].form
        {
            self.last_atoms.insert(last);
        }
        self.expression(id)
    }

    fn form(&mut self, id: Id) -> ExprId {
        if self.last_atoms.remove(&id) {
            let atom = self.form(id);
            return self.tree.step(atom, self.syntax[id].span);
        }
        let syntax: &'l Syntax = self.syntax;
        let span = syntax[id].span;
        let lowered = match &syntax[id].form {
            Form::Literal(literal) => return self.literal(literal, span),
            Form::Variable(name) => return self.read(*name, span),
            Form::Block { statements, .. } => return self.block(statements, false, span),
            Form::Keyword(Keyword::This, ..) => return self.string(self.routine.title(), span),
            Form::Keyword(Keyword::Line, ..) => return self.line(span),
            // These two stop inside themselves, so that the step after them can show the value.
            Form::Keyword(Keyword::Return, _, operands) => {
                return self.leave_routine(operands.first().copied(), span);
            }
            Form::Keyword(Keyword::Break, ..) => return self.leave_loop(span),
            Form::Keyword(keyword, names, operands) => self.keyword(*keyword, names, operands, span),
            Form::Flawed(code, message) => self.raise(*code, message, span),
        };
        let step = self.tree.step(lowered, span);
        self.typed(step, self.type_of(lowered))
    }

    fn expressions(&mut self, ids: &[Id]) -> Vec<ExprId> {
        ids.iter().map(|&id| self.expression(id)).collect()
    }

    fn keyword(&mut self, keyword: Keyword, names: &[Symbol], operands: &[Id], span: Span) -> ExprId {
        use Keyword::*;
        match (keyword, operands) {
            (Builtin(native), _) => self.builtin(native, operands, span),
            (Reflective(native), _) => {
                let arguments = [vec![self.named_scope(span)], self.expressions(operands)].concat();
                self.call(native, arguments, span)
            }
            (Equal | Yield, &[only]) => self.expression(only),
            (Equal, _) => self.equality(operands, span),
            (And | Or | Not, _) => self.logic_value(keyword, operands, span),
            (Var, _) | (Const, [_]) => {
                self.declare_variable(names[0], operands.first().copied(), matches!(keyword, Const), span)
            }
            (Const, _) => self.make_constant(names[0], span),
            (Assign, &[value]) => self.assign(names[0], value, span),
            (Delete, _) => self.delete(names[0], span),
            (Defined, _) => self.is_defined(names[0], span),
            (Await, _) => self.wait(names[0], span),
            (Expect, &[body]) => self.expect(names, body, span),
            (When, &[ref conditions @ .., body]) => self.when(conditions, body, span),
            (If, &[condition, then, ref otherwise @ ..]) => {
                self.branch(condition, then, otherwise.first().copied(), span)
            }
            (While, &[condition, body]) => self.repetition(condition, body, span),
            (Function, &[body]) => self.declare_function(names[0], body, span),
            (Call, _) => self.call_function(names[0], &names[1..], operands, span),
            (Pointer, _) => self.pointer(names[0], span),
            (Async, &[ref captures @ .., body]) => {
                self.start_task(names[0], &names[1..], captures, body, span)
            }
            (Contract, &[condition]) => self.contract(condition, span),
            (Error | ErrorLine, _) => self.read_error(matches!(keyword, ErrorLine), span),
            (Throw, &[code]) => self.throw(code, span),
            (Catch, &[code, body]) => self.catch(code, body, span),
            (Native, &[handle]) => {
                let arguments = vec![self.constant(names[0], span), self.expression(handle)];
                self.call(&bridge::BIND, arguments, span)
            }
            _ => unreachable!("the parser has counted the operands of {keyword:?}"),
        }
    }

    fn literal(&mut self, literal: &'l Literal, span: Span) -> ExprId {
        match literal {
            Literal::Null => self.null(span),
            Literal::Boolean(truth) => self.constant(*truth, span),
            Literal::Number(number) => {
                let number = self.runtime.heap.new_real(*number);
                self.constant(number, span)
            }
            Literal::Text(text) => self.string(text, span),
        }
    }

    fn builtin(&mut self, native: &'static Native, operands: &[Id], span: Span) -> ExprId {
        let arguments = self.expressions(operands);
        let on_numbers = arguments.iter().all(|&argument| self.type_of(argument) == Some(Type::Number));
        let call = self.call(native, arguments, span);
        let result = match native.name() {
            "^" => return self.for_effect(call, span),
            "+" | "-" | "*" | "/" | "modulo" | "sqrt" | "ln" | "exp" | "sin" | "cos" | "tan"
                if on_numbers =>
            {
                Type::Number
            }
            "round" if on_numbers && operands.len() == 1 => Type::Number,
            "<" | ">" if on_numbers => Type::Boolean,
            "?" => Type::String,
            _ => return call,
        };
        self.typed(call, Some(result))
    }

    fn equality(&mut self, operands: &[Id], span: Span) -> ExprId {
        let arguments = self.expressions(operands);
        let has_string = arguments.iter().any(|&argument| self.type_of(argument) == Some(Type::String));
        let call = self.call(if has_string { &EQUAL_STRING } else { &EQUAL }, arguments, span);
        self.typed(call, Some(Type::Boolean))
    }

    /// A block's statements. `gives_last` is for a program, whose value is that of its last statement.
    fn block(&mut self, statements: &[Id], gives_last: bool, span: Span) -> ExprId {
        let is_yield = |&id: &Id| matches!(self.syntax[id].form, Form::Keyword(Keyword::Yield, ..));
        let end = statements.iter().position(is_yield);
        let mut lowered = self.expressions(&statements[..end.map_or(statements.len(), |end| end + 1)]);
        match lowered[..] {
            [only] => return only,
            [_, ..] if gives_last || end.is_some() => {}
            _ => lowered.push(self.null(span)),
        }
        self.tree.add(Node::Sequence(lowered), span)
    }

    fn raise(&mut self, code: ErrorCode, message: &str, span: Span) -> ExprId {
        let message = self.runtime.heap.new_text(message);
        let arguments = vec![self.constant(counted(code as u64), span), self.constant(message, span)];
        self.call(&error::RAISE, arguments, span)
    }

    fn type_of(&self, expr: ExprId) -> Option<Type> {
        self.types.get(&expr).copied()
    }

    fn typed(&mut self, expr: ExprId, known: Option<Type>) -> ExprId {
        self.types.extend(known.filter(|&known| known != Type::Null).map(|known| (expr, known)));
        expr
    }

    fn constant(&mut self, value: impl Into<Value>, span: Span) -> ExprId {
        let value = value.into();
        let constant = self.tree.constant(value, span);
        self.typed(constant, Some(Type::of(value)))
    }

    fn null(&mut self, span: Span) -> ExprId {
        self.tree.constant(Value::NULL, span)
    }

    fn string(&mut self, text: &'l str, span: Span) -> ExprId {
        let value = *self.strings.entry(text).or_insert_with(|| self.runtime.heap.new_text(text));
        self.constant(value, span)
    }

    fn line(&mut self, span: Span) -> ExprId {
        self.constant(counted(self.syntax.source.line_of(span.start) as u64), span)
    }

    fn call(&mut self, native: &'static Native, arguments: Vec<ExprId>, span: Span) -> ExprId {
        self.tree.call_value(self.runtime.native(native), arguments, span)
    }

    /// A call whose callee is evaluated last, and which has a note for the built-in that may get it.
    fn noted_call(
        &mut self,
        callee: ExprId,
        arguments: Vec<ExprId>,
        note: Option<Value>,
        span: Span,
    ) -> ExprId {
        self.tree.call_last(callee, arguments, note, span)
    }

    /// Runs an expression and gives null.
    fn for_effect(&mut self, expr: ExprId, span: Span) -> ExprId {
        let null = self.null(span);
        self.tree.add(Node::Sequence(vec![expr, null]), span)
    }

    /// Evaluates `value` once, for the body that `lower` makes.
    fn with_value(
        &mut self,
        value: ExprId,
        span: Span,
        lower: impl FnOnce(&mut Self, VarId) -> ExprId,
    ) -> ExprId {
        let variable = self.tree.temporary();
        let body = lower(self, variable);
        self.tree.with(variable, value, body, span)
    }

    /// `then` if a variable passes the test of a built-in, and else `otherwise`.
    fn branch_on(
        &mut self,
        test: &'static Native,
        variable: VarId,
        then: ExprId,
        otherwise: ExprId,
        span: Span,
    ) -> ExprId {
        let value = self.tree.local(variable, span);
        let test = self.call(test, vec![value], span);
        self.tree.branch(test, then, otherwise, span)
    }
}
