//! Writes bytecode for a tree, in one pass.
//!
//! Each expression is compiled *for a target*, which says what becomes of its value. So a test
//! jumps without making a Boolean, and a result is computed in the register where it is needed.
//! Registers are handed out like a stack, and an expression gives back all that it took.

mod call;
mod control;
mod inline;
mod scope;
mod select;

use std::mem;
use std::rc::Rc;

use super::analyse::Analysis;
use super::assemble::{Assembler, Mark};
use super::code::Site;
use super::specialise::specialise;
use super::{
    Code, Dialect, ExprId, InstallError, Label, Lambda, Linker, Node, Op, Operand, OuterScope, Probe,
    ProbeKind, Register, Role, Tree, VarId,
};
use crate::source::{MAX_NESTING, Span, SyntaxError, with_more_stack};
use crate::value::{CodeId, Heap, Value};
use control::{Destination, Restart};
use scope::Home;

/// How deep a tree may be. One bracket makes several nodes, and a flat form such as `cond` makes a chain.
const MAX_DEPTH: usize = 20 * MAX_NESTING;

/// Compiles the function `root`, which is a [`Node::Lambda`], and the functions inside it.
pub fn compile(tree: &Tree, root: ExprId, linker: &mut dyn Linker) -> Result<CodeId, SyntaxError> {
    let tree = &*specialise(tree, linker.wants_probes());
    let span = tree[root].span;
    if tree.is_deeper_than(root, MAX_DEPTH) {
        return Err(refusal(InstallError::TooLarge, span));
    }
    let mut generator = Generator {
        tree,
        analysis: Analysis::of(tree, root, linker),
        dialect: linker.dialect(),
        has_probes: linker.wants_probes(),
        linker,
        homes: vec![None; tree.variables.len()],
        depth: 0,
        outer: None,
        function: Function::new(Code::empty(tree.source()), 0),
        span,
        refused: None,
    };
    generator.declare_outer_variables();
    let code = match &tree[root].node {
        Node::Lambda(lambda) => generator.function(lambda, None),
        _ => None,
    };
    match (code, generator.refused) {
        (Some(code), None) => Ok(code),
        (_, Some((error, place))) => Err(refusal(error, place)),
        (None, None) => Err(refusal(InstallError::TooLarge, span)),
    }
}

fn refusal(error: InstallError, span: Span) -> SyntaxError {
    let message = error.to_string();
    SyntaxError::new(message, span).with_help(match error {
        InstallError::TooLarge => "split it into smaller functions".to_owned(),
        InstallError::Invalid { listing, .. } => format!("please report it, with this listing:\n{listing}"),
    })
}

/// What becomes of an expression's value.
#[derive(Clone, Copy, PartialEq)]
enum Target {
    /// It is dropped.
    Effect,
    /// It goes to a register that holds nothing yet, and may be used on the way.
    Scratch(Register),
    /// It goes to a variable's register, which must be written last.
    Variable(Register),
    /// It is returned.
    Tail,
    /// It is tested, with a jump to `mark` if its truth is `when`.
    Branch { when: bool, mark: Mark },
}

/// The function being written.
struct Function {
    code: Code,
    assembler: Assembler,
    constants: Vec<Value>,
    /// The first free register.
    top: Register,
    scope: u32,
    /// How many environments lie around the function.
    outer_depth: u32,
    /// The registers of its own open environments, outermost first.
    environments: Vec<Register>,
    /// The register that names the innermost dynamic extent.
    extent: Register,
    /// The variable that always holds this very closure, and how the function starts again.
    itself: Option<(VarId, Restart)>,
    destinations: Vec<(Label, Destination)>,
    /// The steps in tail position whose after-probes a return has to pass, outermost first.
    open_steps: Vec<Span>,
}

impl Function {
    fn new(code: Code, outer_depth: u32) -> Function {
        Function {
            code,
            assembler: Assembler::new(),
            constants: Vec::new(),
            top: 1,
            scope: NO_SCOPE,
            outer_depth,
            environments: Vec::new(),
            extent: 0,
            itself: None,
            destinations: Vec::new(),
            open_steps: Vec::new(),
        }
    }
}

struct Generator<'g> {
    tree: &'g Tree,
    analysis: Analysis,
    linker: &'g mut dyn Linker,
    dialect: Dialect,
    has_probes: bool,
    /// Where each variable lives, once it is declared.
    homes: Vec<Option<Home>>,
    /// How many environments are open, in this function and those around it.
    depth: u32,
    /// The innermost of them.
    outer: Option<Rc<OuterScope>>,
    function: Function,
    /// The span of the expression being compiled.
    span: Span,
    /// Why and where compiling has failed. Nothing is installed after that.
    refused: Option<(InstallError, Span)>,
}

/// The scope of the operations that set up a function's parameters.
const NO_SCOPE: u32 = u32::MAX;

/// A return passes the after-probes of at most this many steps, which keeps deep nests linear.
const MAX_OPEN_STEPS: usize = 32;

impl Generator<'_> {
    fn function(&mut self, lambda: &Lambda, itself: Option<VarId>) -> Option<CodeId> {
        let code = Code {
            name: lambda.name,
            role: lambda.role,
            span: self.span,
            parameters: lambda.parameters.len(),
            has_rest: lambda.rest.is_some(),
            arity: lambda.arity,
            lazy: lambda.lazy,
            outer: self.outer.clone(),
            ..Code::empty(self.tree.source())
        };
        let around = mem::replace(&mut self.function, Function::new(code, self.depth));
        self.constant_index(lambda.note);
        let parameters: Vec<_> = lambda.parameters.iter().chain(&lambda.rest).copied().collect();
        let first = self.reserve(parameters.len());
        self.function.itself =
            itself.map(|variable| (variable, self.restart_here(parameters.clone(), first)));
        self.in_scope(&parameters, first, lambda.body, |this| {
            this.probe(ProbeKind::Enter, this.span);
            // A body without a step, such as one that a macro made, is still worth one stop, or no breakpoint could reach it.
            let is_silent = !this.analysis.traits(lambda.body).has_step;
            let span = this.tree[lambda.body].span;
            if is_silent && matches!(lambda.role, Role::Function) && !span.range().is_empty() {
                this.probe(ProbeKind::Before, span);
                this.function.open_steps.extend(this.has_probes.then_some(span));
            }
            this.expression(lambda.body, Target::Tail);
        });
        let Function { mut code, assembler, constants, .. } = mem::replace(&mut self.function, around);
        assembler.finish(&mut code);
        if self.refused.is_some() {
            return None;
        }
        self.linker.install(code, &constants).map_err(|error| self.refused = Some((error, self.span))).ok()
    }

    fn expression(&mut self, id: ExprId, target: Target) {
        self.within(id, |this, after| match (&this.tree[id].node, after, target) {
            (Node::Call(call), ..) => this.call(call, after, None, target),
            (node, None, _) => this.node(node, target),
            (node, Some(span), Target::Tail) => {
                this.function.open_steps.push(span);
                this.node(node, target);
                this.function.open_steps.pop();
            }
            (node, Some(span), _) => {
                let result = this.scratch_for(target);
                this.node(node, Target::Scratch(result));
                this.probe(ProbeKind::After(Operand::Register(result)), span);
                this.deliver(Operand::Register(result), target);
            }
        });
    }

    /// Runs `write` with an expression's span, after its before-probe. `write` learns whether an
    /// after-probe is due, and the registers that it takes are given back.
    fn within(&mut self, id: ExprId, write: impl FnOnce(&mut Self, Option<Span>)) {
        let expr = &self.tree[id];
        let (span, top) = (mem::replace(&mut self.span, expr.span), self.function.top);
        let after = (self.has_probes && expr.is_step).then_some(expr.span);
        if let Some(span) = after {
            self.probe(ProbeKind::Before, span);
        }
        with_more_stack(|| write(self, after));
        self.span = span;
        self.function.top = top;
    }

    fn node(&mut self, node: &Node, target: Target) {
        match *node {
            Node::Constant(value) if value.is_immediate() => self.deliver(Operand::Immediate(value), target),
            Node::Constant(value) => {
                let index = self.constant_index(value);
                self.produce(target, |dest| Op::LoadConstant { dest, index });
            }
            Node::Arbitrary if matches!(target, Target::Scratch(_)) => {}
            Node::Arbitrary => self.deliver(Operand::Immediate(Value::VOID), target),
            Node::Local(variable) => self.load_variable(variable, target),
            Node::Force(variable) => {
                let forced = self.force_variable(variable);
                self.deliver(Operand::Register(forced), target);
            }
            Node::SetLocal(variable, value) => self.assign_variable(variable, value, target),
            Node::Global(name) => {
                let (cell, dest) = (self.linker.global_cell(name), self.register_for(target));
                self.emit(Op::LoadGlobal { dest, cell });
                self.deliver(Operand::Register(dest), target);
            }
            Node::PeekGlobal(name) => {
                let cell = self.linker.global_cell(name);
                self.produce(target, |dest| Op::PeekGlobal { dest, cell });
            }
            Node::SetGlobal(name, value) | Node::DefineGlobal(name, value) | Node::Bind(name, value) => {
                let source = self.register_towards(value, target);
                let (cell, extent) = (self.linker.global_cell(name), self.function.extent);
                self.emit(match node {
                    Node::SetGlobal(..) => Op::StoreGlobal { source, cell },
                    Node::DefineGlobal(..) => Op::DefineGlobal { source, cell },
                    _ => Op::Bind { source, extent, cell },
                });
                self.deliver(Operand::Register(source), target);
            }
            Node::Let { ref bindings, body } => {
                let (variables, first) = self.initial_values(bindings);
                self.in_scope(&variables, first, body, |this| this.expression(body, target));
            }
            Node::Sequence(ref items) => match items.split_last() {
                None => self.deliver(Operand::Immediate(Value::VOID), target),
                Some((last, others)) => {
                    others.iter().for_each(|item| self.expression(*item, Target::Effect));
                    self.expression(*last, target);
                }
            },
            Node::If { test, then, otherwise } => self.branch(test, then, otherwise, target),
            Node::ShortCircuit { stop_at, first, second } => {
                self.short_circuit(stop_at, first, second, target)
            }
            Node::Lambda(ref lambda) => self.closure(lambda, None, target),
            Node::Call(ref call) => self.call(call, None, None, target),
            Node::Block { label, body } => self.block(label, body, target),
            Node::Exit { label, value } => self.exit(label, value),
            Node::Loop { label, ref bindings, body } => self.repetition(label, bindings, body, target),
            Node::Repeat { label, ref values } => self.repeat(label, values),
            Node::Ensure { value, expect, found, otherwise } => {
                self.ensure(value, expect, found, otherwise, target)
            }
            Node::Extent(body) => self.extent(body, target),
            Node::Debug(_) => unreachable!("the tree has been specialised"),
        }
    }

    fn closure(&mut self, lambda: &Lambda, itself: Option<VarId>, target: Target) {
        let Some(code) = self.function(lambda, itself) else {
            return self.deliver(Operand::Immediate(Value::VOID), target);
        };
        // The constant keeps the inner code alive as long as this function is.
        self.constant_index(Value::closure(code, Heap::NO_ENVIRONMENT));
        let environment = self.environment();
        self.produce(target, |dest| Op::NewClosure { dest, environment, code });
    }

    /// Does with a value what the target asks.
    fn deliver(&mut self, value: Operand, target: Target) {
        match (target, value) {
            (Target::Effect, _) => {}
            (Target::Scratch(dest) | Target::Variable(dest), _) => self.copy(value, dest),
            (Target::Tail, _) => self.return_value(value),
            (Target::Branch { when, mark }, Operand::Immediate(value)) => {
                let is_false = value == Value::FALSE || self.dialect.null_is_false && value == Value::NULL;
                if is_false != when {
                    self.jump(mark);
                }
            }
            (Target::Branch { when, mark }, Operand::Register(source)) => {
                self.emit(self.test_false(source, !when, mark))
            }
        }
    }

    /// The operation that jumps if "the value fails the test" equals `when`.
    fn test_false(&self, source: Register, when: bool, mark: Mark) -> Op {
        if self.dialect.null_is_false {
            Op::JumpFalseOrNull { when, source, jump: mark.jump() }
        } else {
            Op::JumpSameK { when, left: source, jump: mark.jump(), constant: Value::FALSE }
        }
    }

    fn return_value(&mut self, value: Operand) {
        for index in (0..self.function.open_steps.len()).rev().take(MAX_OPEN_STEPS) {
            self.probe(ProbeKind::After(value), self.function.open_steps[index]);
        }
        self.probe(ProbeKind::Return(value), self.span);
        let op = match value {
            _ if self.dialect.dynamic_scope => Op::ReturnUnbinding { source: self.in_register(value) },
            Operand::Register(source) => Op::Return { source },
            Operand::Immediate(constant) => Op::ReturnK { constant },
        };
        self.emit(op);
    }

    /// Writes an operation that makes a value and has no other effect.
    fn produce(&mut self, target: Target, op: impl FnOnce(Register) -> Op) {
        if target != Target::Effect {
            let dest = self.register_for(target);
            self.emit(op(dest));
            self.deliver(Operand::Register(dest), target);
        }
    }

    fn copy(&mut self, value: Operand, dest: Register) {
        match value {
            Operand::Register(source) if source == dest => {}
            Operand::Register(source) => self.emit(Op::Move { dest, source }),
            Operand::Immediate(constant) => self.emit(Op::Load { dest, constant }),
        }
    }

    /// Evaluates an expression and says where its value is. A variable stays in its own register,
    /// unless it could be assigned by one of the expressions that are evaluated `before_use`.
    fn operand(&mut self, id: ExprId, before_use: &[ExprId]) -> Operand {
        let expr = &self.tree[id];
        match expr.node {
            _ if self.has_probes && expr.is_step => {}
            Node::Constant(value) if value.is_immediate() => return Operand::Immediate(value),
            Node::Local(variable) | Node::Force(variable) => {
                let may_change = self.analysis.usage(variable).assignments > 0
                    && before_use.iter().any(|&later| self.analysis.traits(later).assigns);
                if let (Some(Home::Register(register)), false) = (self.home(variable), may_change) {
                    if let Node::Force(_) = expr.node {
                        self.within(id, |this, _| _ = this.force_variable(variable));
                    }
                    return Operand::Register(register);
                }
            }
            _ => {}
        }
        let scratch = self.reserve(1);
        self.expression(id, Target::Scratch(scratch));
        Operand::Register(scratch)
    }

    /// Evaluates an expression into some register, for use at once.
    fn register(&mut self, id: ExprId) -> Register {
        let operand = self.operand(id, &[]);
        // A constant is loaded at its own place, which the debugger shows as the start of its way.
        let span = mem::replace(&mut self.span, self.tree[id].span);
        let register = self.in_register(operand);
        self.span = span;
        register
    }

    /// The same, for a value that then goes on to `target`. That may spare a move.
    fn register_towards(&mut self, id: ExprId, target: Target) -> Register {
        match target {
            Target::Scratch(register) if !matches!(self.tree[id].node, Node::Local(_) | Node::Force(_)) => {
                self.expression(id, target);
                register
            }
            _ => self.register(id),
        }
    }

    fn in_register(&mut self, value: Operand) -> Register {
        match value {
            Operand::Register(register) => register,
            Operand::Immediate(_) => {
                let scratch = self.reserve(1);
                self.copy(value, scratch);
                scratch
            }
        }
    }

    /// Evaluates expressions into new registers in a row, and gives the first.
    fn in_row(&mut self, items: impl IntoIterator<Item = ExprId>) -> Register {
        let first = self.function.top;
        for item in items {
            let scratch = self.reserve(1);
            self.expression(item, Target::Scratch(scratch));
        }
        first
    }

    /// A register for the last operation of an expression to write.
    fn register_for(&mut self, target: Target) -> Register {
        if let Target::Variable(register) = target { register } else { self.scratch_for(target) }
    }

    /// A register that an expression may write at any time.
    fn scratch_for(&mut self, target: Target) -> Register {
        if let Target::Scratch(register) = target { register } else { self.reserve(1) }
    }

    /// Takes `count` registers in a row, and gives the first.
    fn reserve(&mut self, count: usize) -> Register {
        let (first, function) = (self.function.top, &mut self.function);
        let Ok(top) = Register::try_from(usize::from(first) + count) else {
            self.refused.get_or_insert((InstallError::TooLarge, self.span));
            return 0;
        };
        function.top = top;
        function.code.frame_size = function.code.frame_size.max(top.into());
        first
    }

    fn constant_index(&mut self, value: Value) -> u32 {
        self.function.constants.push(value);
        self.function.constants.len() as u32 - 1
    }

    fn site(&self) -> Site {
        Site { span: self.span, scope: self.function.scope, extent: self.function.extent, ..Site::default() }
    }

    fn emit(&mut self, op: Op) {
        self.function.assembler.emit(op, self.site());
    }

    fn probe(&mut self, kind: ProbeKind, span: Span) {
        if self.has_probes {
            self.function.assembler.probe(Probe { kind, span, scope: self.function.scope });
        }
    }

    fn mark(&mut self) -> Mark {
        self.function.assembler.mark()
    }

    fn place(&mut self, mark: Mark) {
        self.function.assembler.place(mark);
    }

    fn jump(&mut self, mark: Mark) {
        self.emit(Op::Jump { jump: mark.jump() });
    }

    /// Writes code that seldom runs, away from the common path. It starts at `entry` and goes on at `exit`.
    fn out_of_line(&mut self, entry: Mark, exit: Mark, write: impl FnOnce(&mut Self)) {
        let top = self.function.top;
        self.function.assembler.open_section(entry);
        write(self);
        self.jump(exit);
        self.function.assembler.close_section();
        self.function.top = top;
    }
}
