//! Functions, async blocks and programs, and calls.

use std::mem;
use std::rc::Rc;

use super::Lowering;
use super::scope::{Presence, Scopes, scope_variable};
use crate::compiler::{ExprId, Label, Lambda, Node, Role, Tree, VarId};
use crate::languages::amiant::runtime::function::{self, Definition};
use crate::languages::amiant::runtime::scope::{NOTHING, function_key, new_scope};
use crate::languages::amiant::runtime::{error, task};
use crate::languages::amiant::syntax::{Id, Syntax};
use crate::languages::amiant::value::counted;
use crate::machine::{Native, Runtime};
use crate::source::{Diagnostic, Span};
use crate::value::{CodeId, Symbol, Value, symbol};

/// The hidden variable that tells included and typed code which function it runs in.
pub fn function_variable() -> Symbol {
    symbol!(hidden "this")
}

/// The routine being lowered.
pub struct Routine {
    /// The function that `this` names. Included code runs in one without being one.
    function: Option<Symbol>,
    pub is_function: bool,
    pub end: Label,
    pub innermost_loop: Option<Label>,
    error_state: [VarId; 2],
    uses_error_state: bool,
}

impl Routine {
    pub fn new(tree: &mut Tree, function: Option<Symbol>) -> Routine {
        Routine {
            function,
            is_function: function.is_some(),
            end: tree.label(),
            innermost_loop: None,
            error_state: error::state_names().map(|name| tree.variable(name)),
            uses_error_state: false,
        }
    }

    pub fn title(&self) -> &'static str {
        self.function.map_or("main", Symbol::name)
    }

    /// The variables with the error code and its line, which the routine then has to have.
    pub fn error_state(&mut self) -> [VarId; 2] {
        self.uses_error_state = true;
        self.error_state
    }
}

/// Where a program, a library or an entry runs.
pub struct ProgramContext {
    /// The named scope that it declares in.
    pub scope: Value,
    /// The variables of a paused frame, or null. That frame's scope, error and function then count.
    pub locals: Value,
    /// The error code and line that it starts with.
    pub error: [Value; 2],
    pub function: Option<Symbol>,
    /// Is given its value, its error code and that code's line, and gives the result.
    pub ending: &'static Native,
}

/// Compiles a program, a library or an entry into a closure without parameters.
pub fn program(
    runtime: &mut Runtime,
    syntax: &Rc<Syntax>,
    program_context: &ProgramContext,
) -> Result<Value, Diagnostic> {
    let (mut this, span) = (Lowering::new(runtime, syntax), syntax[syntax.root].span);
    let ProgramContext { mut scope, locals, mut error, mut function, ending } = *program_context;
    for (name, variable, value) in this.runtime.declare_locals(&mut this.tree, locals) {
        if let Some(index) = error::state_names().iter().position(|&known| known == name) {
            error[index] = value;
        } else if name == function_variable() {
            function = value.as_symbol();
        } else if name == scope_variable() {
            scope = value;
        } else {
            let presence = if value == Value::UNBOUND { Presence::Absent } else { Presence::Sure(None) };
            this.scopes.adopt(name, variable, presence);
        }
    }
    if scope == NOTHING {
        scope = new_scope(&mut this.runtime.heap, NOTHING);
    }
    this.routine.function = function;
    this.top_statements.extend(syntax.top_statements());
    let scope = this.constant(scope, span);
    let body = this.inside(scope, span, |this| this.block(&syntax.statements(syntax.root), true, span));
    let value = this.tree.add(Node::Block { label: this.routine.end, body }, span);
    let [code, line] = this.routine.error_state().map(|variable| this.tree.local(variable, span));
    let body = this.call(ending, vec![value, code, line], span);
    let body = this.with_routine_state(body, error, true, span);
    this.compile(Lambda::new(Role::TopLevel, Vec::new(), body), locals, span)
}

pub fn meta_program(runtime: &mut Runtime, syntax: &Rc<Syntax>) -> Result<Value, Diagnostic> {
    let mut this = Lowering::new(runtime, syntax);
    let lambda = this.sealed(symbol!("meta program"), &[], syntax.root);
    this.compile(lambda, Value::NULL, syntax[syntax.root].span)
}

/// Compiles a closure that makes a function of a whole source, under a named scope.
pub fn mounted(
    runtime: &mut Runtime,
    syntax: &Rc<Syntax>,
    name: Symbol,
    scope: Value,
) -> Result<Value, Diagnostic> {
    let (mut this, span) = (Lowering::new(runtime, syntax), syntax[syntax.root].span);
    let scope = this.constant(scope, span);
    let body = this.inside(scope, span, |this| this.function(name, syntax.root, true, span));
    this.compile(Lambda::new(Role::Thunk, Vec::new(), body), Value::NULL, span)
}

/// Compiles a function for other labels. The code runs in the environment of the function's closure.
pub fn variant(
    runtime: &mut Runtime,
    function: Value,
    definition: &Definition,
    labels: &[Symbol],
) -> Result<CodeId, Diagnostic> {
    let outer = runtime.code_of(function).and_then(|code| code.outer.clone());
    let mut this = Lowering::new(runtime, &definition.syntax);
    for (name, variable) in outer.map(|outer| this.tree.enclose_in(&outer)).into_iter().flatten().rev() {
        this.scopes.adopt(name, variable, Presence::Maybe);
    }
    let lambda = this.function_for(definition.name, labels, definition.body);
    let root = this.tree.lambda(lambda, definition.span);
    crate::compiler::compile(&this.tree, root, this.runtime)
        .map_err(|error| error.in_source(&definition.syntax.source))
}

impl Lowering<'_> {
    fn compile(mut self, lambda: Lambda, locals: Value, span: Span) -> Result<Value, Diagnostic> {
        let root = self.tree.lambda(lambda, span);
        self.runtime.compile(&self.tree, root, locals)
    }

    /// A function's value: its first variant, in an environment with its mark and its record.
    pub(super) fn function(&mut self, name: Symbol, body: Id, is_mounted: bool, span: Span) -> ExprId {
        let syntax = self.syntax;
        let labels = syntax.first_labels.get(&name).map_or(&[][..], Vec::as_slice);
        let is_outermost = self.scopes.depth == 0 && !self.scopes.has_slots;
        let definition = Definition { syntax: Rc::clone(syntax), name, body, span, is_mounted, is_outermost };
        let record = function::new_record(&mut self.runtime.heap, definition, function::shape(labels));
        let bindings: Vec<_> = [Value::ZERO, record]
            .map(|value| (self.tree.temporary(), self.tree.constant(value, span)))
            .into();
        for variable in bindings.iter().map(|&(variable, _)| variable).chain(self.scopes.innermost_named) {
            self.tree[variable].is_shared = true;
        }
        let lambda = self.function_for(name, labels, body);
        let body = self.tree.lambda(lambda, span);
        self.tree.add(Node::Let { bindings, body }, span)
    }

    fn function_for(&mut self, name: Symbol, labels: &[Symbol], body: Id) -> Lambda {
        self.scopes.depth += 1;
        // A variant without one of these labels will need the variable that the label hides.
        for &label in labels {
            self.candidates(label);
        }
        let span = self.syntax[body].span;
        let (parameters, body) = self.routine(Some(name), labels, body, |this, labels| {
            let body = this.scope(body, labels, |this| this.body(body));
            this.for_effect(body, span)
        });
        self.scopes.depth -= 1;
        Lambda {
            name: Some(name),
            note: function::shape(labels).into(),
            ..Lambda::new(Role::Function, parameters, body)
        }
    }

    /// An async block or a meta program, which sees nothing but its labels.
    fn sealed(&mut self, title: Symbol, labels: &[Symbol], body: Id) -> Lambda {
        let (around, span): (Scopes, _) = (mem::take(&mut self.scopes), self.syntax[body].span);
        let (parameters, body) = self.routine(None, labels, body, |this, labels| {
            let nothing = this.constant(NOTHING, span);
            let value = this.inside(nothing, span, |this| this.scope(body, labels, |this| this.body(body)));
            this.out_of_tail(value, span)
        });
        self.scopes = around;
        Lambda { name: Some(title), ..Lambda::new(Role::Evaluated, parameters, body) }
    }

    /// The parameters and the body of a routine with an error code of its own.
    fn routine(
        &mut self,
        function: Option<Symbol>,
        labels: &[Symbol],
        body: Id,
        lower: impl FnOnce(&mut Self, &[(Symbol, VarId)]) -> ExprId,
    ) -> (Vec<VarId>, ExprId) {
        let (reflects, span) = (self.syntax[body].reflects, self.syntax[body].span);
        let around = mem::replace(&mut self.routine, Routine::new(&mut self.tree, function));
        // A named scope copies the labels into its table, and the inspector shows them there.
        let parameter = |&label: &Symbol| {
            (label, if reflects { self.tree.temporary() } else { self.tree.variable(label) })
        };
        let labels: Vec<_> = labels.iter().map(parameter).collect();
        let body = lower(self, &labels);
        let body = self.tree.add(Node::Block { label: self.routine.end, body }, span);
        let body = self.with_routine_state(body, [counted(0); 2], reflects, span);
        self.routine = around;
        (labels.into_iter().map(|(_, variable)| variable).collect(), body)
    }

    /// Declares the routine's hidden variables. Those that no code of the program can need are debug-only.
    fn with_routine_state(
        &mut self,
        body: ExprId,
        error: [Value; 2],
        hosts_other_code: bool,
        span: Span,
    ) -> ExprId {
        for variable in self.routine.error_state {
            self.tree[variable].is_debug_only = !hosts_other_code && !self.routine.uses_error_state;
        }
        let function = self.routine.function.map_or(Value::NULL, Value::from);
        let variable = self.tree.variable(function_variable());
        self.tree[variable].is_debug_only = !hosts_other_code;
        let values = self.routine.error_state.into_iter().zip(error).chain([(variable, function)]);
        let bindings = values.map(|(variable, value)| (variable, self.tree.constant(value, span))).collect();
        self.tree.add(Node::Let { bindings, body }, span)
    }

    /// The same value, but so that no call in it is a tail call.
    fn out_of_tail(&mut self, value: ExprId, span: Span) -> ExprId {
        match self.tree[value].node {
            Node::Constant(_) | Node::Local(_) => value,
            _ => self.with_value(value, span, |this, value| this.tree.local(value, span)),
        }
    }

    pub(super) fn leave_routine(&mut self, value: Option<Id>, span: Span) -> ExprId {
        let value = match value {
            Some(value) => self.expression(value),
            None => self.null(span),
        };
        let value = if self.routine.is_function { value } else { self.out_of_tail(value, span) };
        let value = self.tree.step(value, span);
        self.tree.add(Node::Exit { label: self.routine.end, value }, span)
    }

    pub(super) fn call_function(
        &mut self,
        name: Symbol,
        labels: &[Symbol],
        operands: &[Id],
        span: Span,
    ) -> ExprId {
        let (arguments, key, shape) =
            (self.expressions(operands), function_key(name.name()), function::shape(labels));
        let functions = self.candidates(key);
        let may_be_variable = self.syntax.variables.contains(&name) || self.runtime.global(name).is_some();
        if functions.is_empty()
            && self.scopes.innermost_named.is_none()
            && self.candidates(name).is_empty()
            && (!may_be_variable || self.syntax.functions.contains(&name))
        {
            let (cell, note) = function::call_cell(self.runtime, name, shape);
            let callee = self.tree.add(Node::Global(cell), span);
            return self.noted_call(callee, arguments, Some(note), span);
        }
        let mut found = self.peek(key, span);
        if functions.sure.is_none() {
            let variable = self.peek(name, span);
            found = self.or_else(found, variable, span);
        }
        let select = self.runtime.native(&function::SELECT);
        let (select, shape) = (self.constant(select, span), self.constant(shape, span));
        let callee = self.noted_call(select, vec![found, shape], Some(name.into()), span);
        self.noted_call(callee, arguments, None, span)
    }

    pub(super) fn start_task(
        &mut self,
        name: Symbol,
        labels: &[Symbol],
        captures: &[Id],
        body: Id,
        span: Span,
    ) -> ExprId {
        if self.candidates(name).sure.is_some() {
            return self.refuse_slot("async", name, span);
        }
        let captures = self.expressions(captures);
        let lambda = self.sealed(Symbol::new(&format!("async {name}")), labels, body);
        let arguments = [vec![self.tree.lambda(lambda, span)], captures].concat();
        self.by_name(&task::ASYNC, name, &arguments, span)
    }
}
