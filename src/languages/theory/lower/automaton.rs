//! Automata.
//!
//! Each state is a function of the tapes that gives the decision, and a transition ends in a tail
//! call. So it takes constant time, all states share one frame, and the debugger knows a state by its
//! name as it knows any function. The procedure that a program sees copies the tapes, calls the
//! *runner*, which binds the captures and enters the first state, and builds the result. A base
//! machine is entered by its runner, with the tapes as they are.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Lowering;
use super::frame::Private;
use super::polish::{Operands, Polish};
use super::procedure::PendingProcedure;
use crate::compiler::{ExprId, Lambda, Node, Role, VarId};
use crate::languages::theory::builtins::IS_SAME;
use crate::languages::theory::object::STATE;
use crate::languages::theory::syntax::{Anchor, Body, Expr, Form, Operation, State, Transition};
use crate::languages::theory::tape;
use crate::machine::Native;
use crate::source::Span;
use crate::value::{Kind, Symbol, Value, symbol};

/// The state being lowered, and what it can reach.
struct Context<'c> {
    /// The variables that hold the states' functions, in order, and the index of each name.
    functions: &'c [VarId],
    indexes: &'c FxHashMap<Symbol, usize>,
    index: usize,
    tapes: Vec<VarId>,
    cells: Vec<VarId>,
}

impl Lowering<'_> {
    pub(super) fn automaton(
        &mut self,
        pending: &PendingProcedure,
        tape_count: usize,
        states: &[State],
    ) -> ExprId {
        let span = pending.span;
        if let Some((target, span)) = State::unknown_target(states) {
            let names = [target].into_iter().chain(states.iter().map(|state| state.name));
            let names = names.map(|name| self.tree.constant(name.into(), span)).collect();
            return self.native(&tape::UNKNOWN_STATE, names, span);
        }
        // One tape too many for a frame's registers is enough for the compiler to refuse the code.
        let tape_count = tape_count.min(usize::from(u16::MAX) + 1);
        let functions: Vec<_> =
            states.iter().map(|state| self.tree.variable(tape::state_name(state.name))).collect();
        let indexes = states.iter().enumerate().rev().map(|(index, state)| (state.name, index)).collect();
        let note = self.runtime.heap.new_object(
            Kind::Tuple,
            STATE,
            &[pending.name.map_or(Value::NULL, Value::from)],
        );
        let runner = self.runner(pending, functions[0], tape_count);
        let mut definitions = Vec::new();
        for (index, state) in states.iter().enumerate() {
            let (tapes, cells) = (self.temporaries(tape_count), self.temporaries(tape_count));
            let function = self.state(
                state,
                note,
                Context { functions: &functions, indexes: &indexes, index, tapes, cells },
            );
            definitions.push(self.tree.add(Node::SetLocal(functions[index], function), span));
        }
        let entry = self.entry(pending, runner, tape_count);
        let body = self.sequence(definitions, entry, span);
        self.tree.scope(&functions, body, span)
    }

    fn temporaries(&mut self, count: usize) -> Vec<VarId> {
        (0..count).map(|_| self.tree.temporary()).collect()
    }

    fn locals(&mut self, variables: &[VarId], span: Span) -> Vec<ExprId> {
        variables.iter().map(|&variable| self.tree.local(variable, span)).collect()
    }

    fn call_variable(&mut self, callee: VarId, arguments: &[VarId], span: Span) -> ExprId {
        let (callee, arguments) = (self.tree.local(callee, span), self.locals(arguments, span));
        self.tree.call(callee, arguments, span)
    }

    fn on_tape(&mut self, native: &'static Native, tape: VarId, span: Span) -> ExprId {
        let tape = self.tree.local(tape, span);
        self.native(native, vec![tape], span)
    }

    fn runner(&mut self, pending: &PendingProcedure, first: VarId, tape_count: usize) -> ExprId {
        let (span, tapes, mut frame) = (pending.span, self.temporaries(tape_count), self.open_frame(false));
        if !self.is_library {
            self.bind_captures(&mut frame, &pending.captures, span);
        }
        let start = self.call_variable(first, &tapes, span);
        let body = self.close_frame(frame, start, span);
        // The library's states never assign a capture, so they can read the closure's own.
        for &(name, variable) in pending.captures.iter().filter(|_| self.is_library) {
            self.scope.bind(name, Some(Private::Lexical(variable)));
        }
        self.tree.lambda(Lambda::new(Role::Thunk, tapes, body), span)
    }

    fn entry(&mut self, pending: &PendingProcedure, runner: ExprId, tape_count: usize) -> ExprId {
        let (span, variable) = (pending.span, self.tree.variable(tape::runner_name()));
        let (parameters, tapes) = (self.temporaries(tape_count), self.temporaries(tape_count));
        let mut parts = vec![self.call_variable(variable, &tapes, span)];
        parts.extend(self.locals(&tapes, span));
        let body = self.native(&tape::RESULT, parts, span);
        let copies = parameters.iter().map(|&parameter| self.on_tape(&tape::COPY, parameter, span));
        let bindings = tapes.into_iter().zip(copies).collect();
        // Without a span the body is no step of its own, so a call stops first in the first state.
        let body = self.tree.add(Node::Let { bindings, body }, Span { end: span.start, ..span });
        let name = pending.name.or(Some(symbol!("automaton")));
        let entry = self.tree.lambda(Lambda { name, ..pending.lambda(parameters, None, body) }, span);
        self.tree.with(variable, runner, entry, span)
    }

    /// Makes a step of some work, after which the debugger shows `shown`.
    fn show(&mut self, work: Vec<ExprId>, shown: ExprId, anchor: Anchor) -> ExprId {
        let whole = self.sequence(work, shown, anchor.span);
        if anchor.is_written { self.tree.step(whole, anchor.span) } else { whole }
    }

    fn state(&mut self, state: &State, note: Value, context: Context) -> ExprId {
        let (span, label) = (state.anchor.span, self.tree.label());
        let mut work = Vec::new();
        if let Some(base) = &state.base {
            let (decision, runs) = (self.tree.temporary(), self.run_base(base, &context));
            let [value, tested] = [(); 2].map(|()| self.tree.local(decision, span));
            let (halt, exit) =
                (self.tree.constant(tape::HALT, span), self.tree.add(Node::Exit { label, value }, span));
            let has_halted = self.native(&IS_SAME, vec![tested, halt], span);
            let check = self.tree.branch(has_halted, halt, exit, span);
            work.push(self.tree.with(decision, runs, check, span));
        }
        for (&tape, &cell) in context.tapes.iter().zip(&context.cells) {
            let value = self.on_tape(&tape::READ, tape, span);
            work.push(self.tree.add(Node::SetLocal(cell, value), span));
        }
        work.extend(state.output.iter().map(|output| self.call_with_cells(output, &context, None)));
        let cells = self.locals(&context.cells, span);
        let shown = match cells[..] {
            [cell] => cell,
            _ => self.tree.constant(Value::VOID, span),
        };
        let entering = self.show(work, shown, state.anchor);
        let leaving = self.transitions(state, &context);
        let body = self.sequence(vec![entering], leaving, span);
        let body = self.tree.add(Node::Block { label, body }, span);
        let arbitrary = self.tree.add(Node::Arbitrary, span);
        let bindings = context.cells.iter().map(|&cell| (cell, arbitrary)).collect();
        let body = self.tree.add(Node::Let { bindings, body }, span);
        // The inspector finds the tapes by their names.
        for &tape in &context.tapes {
            self.tree[tape].name = Some(tape::variable_name());
        }
        let whole = state.transitions.last().map_or(span, |last| span.to(last.anchor.span));
        self.tree.lambda(
            Lambda { name: Some(state.name), note, ..Lambda::new(Role::Function, context.tapes, body) },
            whole,
        )
    }

    fn run_base(&mut self, base: &Expr, context: &Context) -> ExprId {
        let span = base.span();
        let arguments =
            vec![self.expression(base), self.tree.constant(Value::count(context.tapes.len()), span)];
        let (runner, tapes) =
            (self.native(&tape::RUNNER, arguments, span), self.locals(&context.tapes, span));
        self.tree.call(runner, tapes, span)
    }

    /// Calls a condition or an output. A plain PN expression needs no closure for that.
    fn call_with_cells(&mut self, expr: &Expr, context: &Context, test: Option<&'static str>) -> ExprId {
        let span = expr.span();
        if let Form::Procedure(procedure) = &expr.form
            && let (Body::Polish(items), []) = (&procedure.body, &procedure.captures[..])
        {
            return self.polish(&Polish {
                items,
                captures: &[],
                operands: Operands::Cells(&context.cells),
                test,
                span,
            });
        }
        let (callee, arguments) = (self.expression(expr), self.locals(&context.cells, span));
        let call = self.tree.call_last(callee, arguments, None, span);
        test.map_or(call, |what| self.ensure_boolean(call, what, span))
    }

    fn transitions(&mut self, state: &State, context: &Context) -> ExprId {
        let span = state.anchor.span;
        if state.transitions.is_empty() {
            return self.go_to(symbol!("next"), context, span);
        }
        let cases = state.transitions.iter().map(|transition| {
            let holds = self.call_with_cells(&transition.condition, context, Some("a condition's result"));
            (holds, self.transition(transition, context))
        });
        let cases = cases.collect();
        let mut arguments = vec![self.tree.constant(state.name.into(), span)];
        arguments.extend(self.locals(&context.cells, span));
        let stuck = self.native(&tape::STUCK, arguments, span);
        self.first_of(cases, stuck, span)
    }

    fn transition(&mut self, transition: &Transition, context: &Context) -> ExprId {
        let (span, (target, _)) = (transition.anchor.span, transition.target);
        let operations = transition.operations.iter().zip(&context.tapes);
        let mut work: Vec<_> = operations
            .map(|(operation, &tape)| match operation {
                Operation::Right => self.on_tape(&tape::RIGHT, tape, span),
                Operation::Left => self.on_tape(&tape::LEFT, tape, span),
                Operation::Stay => self.on_tape(&tape::STAY, tape, span),
                Operation::Write(value) => self.write(value, tape, span),
            })
            .collect();
        work.extend(transition.output.iter().map(|output| self.call_with_cells(output, context, None)));
        let name = self.runtime.heap.new_text(target.name());
        let shown = self.tree.constant(name, span);
        let (taking, next) = (self.show(work, shown, transition.anchor), self.go_to(target, context, span));
        self.sequence(vec![taking], next, span)
    }

    /// On the left end the value is not even evaluated.
    fn write(&mut self, value: &Rc<Expr>, tape: VarId, span: Span) -> ExprId {
        let arguments = vec![self.tree.local(tape, span), self.expression(value)];
        let (write, skip) =
            (self.native(&tape::WRITE, arguments, span), self.on_tape(&tape::RIGHT, tape, span));
        let is_at_end = self.on_tape(&tape::IS_AT_LEFT_END, tape, span);
        self.tree.branch(is_at_end, skip, write, span)
    }

    fn go_to(&mut self, target: Symbol, context: &Context, span: Span) -> ExprId {
        let index = match target.name() {
            "accept" => return self.tree.constant(tape::ACCEPT, span),
            "reject" => return self.tree.constant(tape::REJECT, span),
            "halt" => None,
            "self" => Some(context.index),
            "next" => Some(context.index + 1),
            _ => context.indexes.get(&target).copied(),
        };
        match index.and_then(|index| context.functions.get(index)) {
            Some(&function) => self.call_variable(function, &context.tapes, span),
            None => self.tree.constant(tape::HALT, span),
        }
    }
}
