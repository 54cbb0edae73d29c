//! From syntax to the shared tree.
//!
//! A context that no code can get hold of keeps its variables in registers. One that reflects, and
//! every context around it, is a table in a hidden variable. Malformed code is not refused here:
//! it becomes an expression that gives an error, since a program may never reach it or may handle it.
//!
//! An error ends a sequence by a jump to the end of the outermost construct that would only pass it
//! on. So each value is checked once, and not at all after arithmetic that stayed on its fast path.

mod binding;
mod call;
mod control;
mod data;
mod function;
mod scopes;
mod usage;
mod variable;

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::analysis::FileAnalysis;
use super::context::{self, TOP};
use super::keyword::Keyword;
use super::syntax::{Shape, Syntax};
use super::{CORELIB, builtins, error, reload};
use crate::compiler::{DebugNode, Expect, ExprId, Intrinsic, Label, Node, Role, Tree, VarId};
use crate::machine::{Native, Outcome, Purpose, Runtime};
use crate::source::{Source, Span};
use crate::value::{Symbol, Value};
use scopes::Scopes;

/// Where a piece of code comes from and where it runs.
pub struct Unit<'u> {
    pub source: &'u Rc<Source>,
    pub analysis: &'u FileAnalysis,
    /// Code that a program made has none.
    pub purpose: Option<Purpose>,
    pub context: Value,
    /// The variables of a paused frame, or null.
    pub locals: Value,
    /// The vector of the code's embedded values, or null.
    pub embedded: Value,
}

/// Compiles an expression into a closure without parameters.
pub fn compile(runtime: &mut Runtime, unit: Unit, syntax: &Syntax) -> Outcome {
    let (locals, span) = (unit.locals, syntax.span);
    let role = if unit.purpose.is_some() { Role::TopLevel } else { Role::Evaluated };
    let is_file =
        unit.purpose.is_some_and(|purpose| purpose != Purpose::Entry) && unit.source.name() != CORELIB;
    let mut lowering = Lowering {
        form_starts: if is_file { reload::form_starts(syntax).collect() } else { FxHashSet::default() },
        tree: Tree::new(unit.source),
        scopes: Scopes::default(),
        shared: usage::overwritten_in_functions(std::slice::from_ref(syntax)),
        defined: FxHashSet::default(),
        tested: FxHashSet::default(),
        counters: None,
        copies_left: call::MOST_COPIES,
        reflects: syntax.marks().reflects(),
        is_in_function: false,
        unit,
        runtime,
    };
    let body = lowering.in_given_contexts(span, |this| this.value(syntax));
    let tree = lowering.tree;
    runtime.compile_form(tree, body, role, locals)
}

struct Lowering<'l> {
    runtime: &'l mut Runtime,
    unit: Unit<'l>,
    tree: Tree,
    scopes: Scopes,
    /// The names that functions inside the current one overwrite.
    shared: FxHashSet<Symbol>,
    /// The unquoted keys that have been met in this expression.
    defined: FxHashSet<Symbol>,
    /// Where the top forms of a file start that have not been lowered yet.
    form_starts: FxHashSet<Span>,
    /// The variables that are looked at before they are surely bound.
    tested: FxHashSet<VarId>,
    /// The globals that the start of a `for` around the code has defined, if the code is in a loop.
    counters: Option<Vec<Symbol>>,
    /// How often code may still be written twice, once to run at a call and once to wait.
    copies_left: u32,
    /// The whole expression reflects.
    reflects: bool,
    is_in_function: bool,
}

/// What the code around an expression does with its value.
#[derive(Clone, Copy)]
enum Demand {
    /// It takes any value, errors too.
    Value,
    /// It uses the value, and an error must leave by the label.
    Checked(Label),
    /// It drops the value, and an error must leave by the label.
    Dropped(Label),
}

impl Demand {
    fn label(self) -> Option<Label> {
        match self {
            Demand::Value => None,
            Demand::Checked(label) | Demand::Dropped(label) => Some(label),
        }
    }
}

impl Lowering<'_> {
    fn value(&mut self, syntax: &Syntax) -> ExprId {
        self.lower(syntax, Demand::Value)
    }

    fn values(&mut self, operands: &[Syntax]) -> Vec<ExprId> {
        operands.iter().map(|operand| self.value(operand)).collect()
    }

    fn lower(&mut self, syntax: &Syntax, demand: Demand) -> ExprId {
        self.as_top_form(syntax.span, demand, |this| this.expression(syntax, demand))
    }

    /// Lowers some code. If a top form of the file starts at `start`, a reload can replace that code.
    fn as_top_form(
        &mut self,
        start: Span,
        demand: Demand,
        lower: impl FnOnce(&mut Self) -> ExprId,
    ) -> ExprId {
        if !self.form_starts.remove(&start) {
            return lower(self);
        }
        self.escapable(demand, start, |this, label| {
            let test = this.runtime.form_test(&mut this.tree, start);
            let (test, form) = (this.checked(test, Demand::Checked(label)), this.conditionally(lower));
            this.when(test, form, start)
        })
    }

    fn expression(&mut self, syntax: &Syntax, demand: Demand) -> ExprId {
        let expr = match (syntax.symbol(), syntax.items().first()) {
            (Some(name), _) => self.read(name, syntax.span),
            (None, None) => self.literal(syntax),
            (None, Some(head)) => match self.keyword(syntax) {
                Some(keyword) => return self.special(keyword, syntax, demand),
                None => {
                    let call = self.call(head, syntax);
                    self.tree.step(call, syntax.span)
                }
            },
        };
        self.checked(expr, demand)
    }

    fn special(&mut self, keyword: Keyword, syntax: &Syntax, demand: Demand) -> ExprId {
        let (operands, span) = (syntax.operands(), syntax.span);
        let flow = match keyword {
            _ if let Some(message) = self.arity_error(syntax) => {
                self.raise("Invalid-Argument", &message, demand, span)
            }
            Keyword::Block | Keyword::NewSubcontext => self.block(operands, demand, span),
            Keyword::Identity if let [only] = operands => self.lower(only, demand),
            Keyword::Begin | Keyword::Identity => self.sequence(operands, demand, span),
            Keyword::If => self.branch(operands, demand, span),
            Keyword::Cond => self.cond(operands, demand, span),
            Keyword::Coalesce => self.coalesce(operands, demand, span),
            Keyword::While | Keyword::For => self.repetition(operands, demand, span),
            Keyword::Pipe => self.pipe(operands, demand, span),
            Keyword::Def | Keyword::Overwrite | Keyword::Overload => {
                self.assignments(keyword, operands, demand, span)
            }
            Keyword::Let => self.local_bindings(syntax, demand),
            Keyword::And | Keyword::Or | Keyword::Not => {
                return self.escapable(demand, span, |this, label| this.condition(syntax, label));
            }
            Keyword::Quote => return self.quote(&operands[0], span),
            Keyword::Ignore => return self.tree.constant(Value::VOID, span),
            Keyword::Function => return self.function_form(syntax, None, demand),
            _ => {
                let value = self.special_value(keyword, syntax);
                let value = self.tree.step(value, span);
                return self.checked(value, demand);
            }
        };
        self.tree.step(flow, span)
    }

    /// The message for a keyword with the wrong number of operands.
    fn arity_error(&self, syntax: &Syntax) -> Option<String> {
        let name = syntax.items().first()?.symbol()?;
        builtins::arity_error(self.runtime, name, self.builtin(name)?, syntax.operands().len())
    }

    /// What a name means before any program has run.
    fn builtin(&self, name: Symbol) -> Option<Value> {
        if !self.unit.source.is_corelib() {
            return self.runtime.builtin(name);
        }
        // While the core library itself runs, nothing counts as built in yet.
        let is_first = self.unit.source.name() == CORELIB;
        self.runtime.builtin(name).or_else(|| self.runtime.global(name).filter(|_| is_first))
    }

    /// Whether a name, as the head of a list, surely means the primitive.
    fn is_primitive(&self, name: Symbol) -> bool {
        let (analysis, builtin) = (self.unit.analysis, self.builtin(name));
        if self.scopes.find(name).is_some() || builtin.is_none() {
            return false;
        }
        let may_be_bound = analysis.top_keys.contains(&name)
            || self.scopes.table().is_some() && analysis.keys.contains(&name);
        // The built-in libraries must work whatever a program does with the primitives' names.
        self.unit.source.is_corelib()
            || !may_be_bound
                && context::find(self.runtime, self.unit.context, name.into()) == builtin.map(|it| (TOP, it))
    }

    /// The primitive that a head surely means.
    fn primitive(&self, head: &Syntax) -> Option<Symbol> {
        head.symbol().filter(|&name| matches!(head.shape, Shape::Operator(_)) || self.is_primitive(name))
    }

    /// The keyword of a list, unless it is shadowed.
    fn keyword(&self, syntax: &Syntax) -> Option<Keyword> {
        syntax.keyword().filter(|_| self.primitive(&syntax.items()[0]).is_some())
    }

    /// Makes an expression that may give an error meet a demand.
    fn checked(&mut self, value: ExprId, demand: Demand) -> ExprId {
        let Some(label) = demand.label() else { return value };
        let check = |this: &mut Self, value| {
            this.ensure(value, Expect::NoError, |this, error| this.exit(label, error))
        };
        if self.computes_no_error(value) {
            self.ensure(value, Expect::Inlined, check)
        } else {
            check(self, value)
        }
    }

    /// Whether an expression calls a built-in whose common case makes its result, and does not fetch it.
    fn computes_no_error(&self, expr: ExprId) -> bool {
        let call = match &self.tree[expr].node {
            Node::Call(call) => call,
            Node::Debug(DebugNode::Shortcut { faster, .. }) => return self.computes_no_error(*faster),
            _ => return false,
        };
        let callee = match self.tree[call.callee].node {
            Node::Constant(callee) => Some(callee),
            Node::Global(name) => self.runtime.global(name),
            _ => None,
        };
        callee.and_then(|callee| self.runtime.as_native(callee)).is_some_and(|native| {
            let computes = |intrinsic: &Intrinsic| match *intrinsic {
                Intrinsic::Compute(count, _) => count == call.arguments.len(),
                other => matches!(other, Intrinsic::Gather(_)),
            };
            native.intrinsics.iter().any(computes) && !native.name().is_empty()
        })
    }

    /// Gives `value` if it is as expected, and else what `otherwise` makes of it.
    fn ensure(
        &mut self,
        value: ExprId,
        expect: Expect,
        otherwise: impl FnOnce(&mut Self, ExprId) -> ExprId,
    ) -> ExprId {
        let (found, span) = (self.tree.temporary(), self.tree[value].span);
        let unexpected = self.tree.local(found, span);
        let otherwise = self.conditionally(|this| otherwise(this, unexpected));
        self.tree.add(Node::Ensure { value, expect, found, otherwise }, span)
    }

    fn exit(&mut self, label: Label, value: ExprId) -> ExprId {
        self.tree.add(Node::Exit { label, value }, self.tree[value].span)
    }

    /// Lowers a construct that errors leave early, with the label that they leave by.
    fn escapable(
        &mut self,
        demand: Demand,
        span: Span,
        lower: impl FnOnce(&mut Self, Label) -> ExprId,
    ) -> ExprId {
        match demand.label() {
            Some(label) => lower(self, label),
            None => self.labelled(span, lower),
        }
    }

    fn labelled(&mut self, span: Span, lower: impl FnOnce(&mut Self, Label) -> ExprId) -> ExprId {
        let label = self.tree.label();
        let body = self.conditionally(|this| lower(this, label));
        self.tree.add(Node::Block { label, body }, span)
    }

    /// Lowers code that may not run to its end, so that nothing is learnt from it.
    fn conditionally<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> T {
        let known = self.scopes.facts_mark();
        let lowered = lower(self);
        self.scopes.forget_since(known);
        lowered
    }

    /// Evaluates `value` once, for the code that `body` makes.
    fn with_temporary(
        &mut self,
        value: ExprId,
        span: Span,
        body: impl FnOnce(&mut Self, VarId) -> ExprId,
    ) -> ExprId {
        let temporary = self.tree.temporary();
        let body = body(self, temporary);
        self.tree.with(temporary, value, body, span)
    }

    fn call_native(&mut self, native: &'static Native, arguments: Vec<ExprId>, span: Span) -> ExprId {
        let callee = self.runtime.native(native);
        self.tree.call_value(callee, arguments, span)
    }

    /// A call of a built-in with the contents of some variables.
    fn call_on(&mut self, native: &'static Native, variables: &[VarId], span: Span) -> ExprId {
        let arguments = variables.iter().map(|&variable| self.tree.local(variable, span)).collect();
        self.call_native(native, arguments, span)
    }

    /// A call of a primitive, whatever its name is bound to.
    fn call_builtin(&mut self, name: Symbol, arguments: Vec<ExprId>, span: Span) -> ExprId {
        let callee = self.builtin(name).unwrap_or(name.into());
        self.tree.call_value(callee, arguments, span)
    }

    /// An expression that gives an error.
    fn raise(&mut self, kind: &str, message: &str, demand: Demand, span: Span) -> ExprId {
        let fields = [Symbol::new(kind).into(), self.runtime.heap.new_text(message)];
        let fields = fields.map(|field| self.tree.constant(field, span));
        let error = self.call_native(&error::RAISE, fields.to_vec(), span);
        self.checked(error, demand)
    }
}
