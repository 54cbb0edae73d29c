//! Calls, and the rule for which of their arguments are evaluated.
//!
//! A primitive takes values. Any other callee is asked about each argument that could have an
//! effect or take long, and the argument's code is written twice: to run at the call, and in a thunk.

use super::Lowering;
use crate::compiler::{Call, CalleeTime, DebugNode, ExprId, Lambda, Node, Role, VarId};
use crate::languages::stp::builtins::{self, arithmetic, comparison};
use crate::languages::stp::datum::Quotation;
use crate::languages::stp::keyword::{Keyword, is_arithmetic};
use crate::languages::stp::syntax::{Shape, Signature, Syntax};
use crate::languages::stp::{bundle, thunk};
use crate::machine::Native;
use crate::source::Span;
use crate::value::{Symbol, Value, symbol};

/// Calls nested this deep in arguments still run at once, without a thunk. Inside a thunk a quarter
/// of the depth is left, so no code is written more than about thirty times.
pub const MOST_COPIES: u32 = 12;

/// An argument whose lists nest deeper than this is written only once, as a thunk.
const HIGHEST_COPY: usize = 100;

/// A thunk has debug-only copies of up to this many variables that it does not use, for the inspector to show.
const SHOWN_VARIABLES: usize = 32;

/// When an argument is evaluated.
enum Timing {
    /// At the call, which nothing can observe.
    Now,
    /// It is a name that may stand for a waiting argument, which is passed on.
    Passed(Symbol),
    /// At the call, unless one of these names stands for a waiting argument.
    UnlessWaiting(Vec<Symbol>),
    /// As the callee wants.
    Asked,
}

/// An argument's place in a call.
#[derive(Clone, Copy)]
struct Position {
    callee: VarId,
    index: usize,
    /// No argument of the call assigns a variable.
    is_quiet: bool,
}

impl Lowering<'_> {
    pub(super) fn call(&mut self, head: &Syntax, syntax: &Syntax) -> ExprId {
        let (operands, span) = (syntax.operands(), syntax.span);
        let is_helper = self.unit.source.is_corelib() && head.name().and_then(builtins::helper).is_some();
        let call = if let Some(name) = self.primitive(head) {
            self.primitive_call(name, head, operands, span)
        } else if is_helper {
            let (callee, arguments) = (self.value(head), self.values(operands));
            self.tree.call(callee, arguments, span)
        } else if head.is_data() && !self.may_rebind_atoms() {
            self.quote(syntax, span)
        } else {
            self.general_call(head, syntax)
        };
        // A keyword that is handed to `foreach` or the like looks for this frame, which a tail call would drop.
        let is_keyword =
            |operand: &Syntax| operand.name().and_then(Keyword::of).is_some_and(Keyword::needs_context);
        if self.unit.analysis.reflects_everywhere && operands.iter().any(is_keyword) {
            return self.not_in_tail(call, span);
        }
        call
    }

    fn not_in_tail(&mut self, value: ExprId, span: Span) -> ExprId {
        self.with_temporary(value, span, |this, result| this.tree.local(result, span))
    }

    fn primitive_call(&mut self, name: Symbol, head: &Syntax, operands: &[Syntax], span: Span) -> ExprId {
        let arguments = self.values(operands);
        let faster = self.whole_division(name, operands, &arguments);
        let call = self.call_primitive(name, head, arguments, span);
        faster.map_or(call, |faster| self.tree.debug(DebugNode::Shortcut { call, faster }, span))
    }

    /// If a call rounds a quotient, as in `(floor (/ a b))`, the same without making the fraction.
    fn whole_division(&mut self, name: Symbol, operands: &[Syntax], lowered: &[ExprId]) -> Option<ExprId> {
        let [division] = operands else { return None };
        let [slash, _, _] = division.items() else { return None };
        let quotient = arithmetic::quotient(name).filter(|_| self.primitive(slash) == Some(symbol!("/")))?;
        let Node::Call(call) = &self.tree[lowered[0]].node else { return None };
        Some(self.call_native(quotient, call.arguments.clone(), division.span))
    }

    fn call_primitive(&mut self, name: Symbol, head: &Syntax, arguments: Vec<ExprId>, span: Span) -> ExprId {
        // The top context is no object, so the machine's own comparison would find it unlike any map.
        if let Some(comparison) = comparison::in_full(name).filter(|_| self.unit.analysis.exposes_contexts) {
            self.call_native(comparison, arguments, span)
        } else if head.name().is_none() || self.unit.source.is_corelib() {
            self.call_builtin(name, arguments, span)
        } else {
            let callee = self.tree.add(Node::Global(name), head.span);
            self.tree.call(callee, arguments, span)
        }
    }

    fn general_call(&mut self, head: &Syntax, syntax: &Syntax) -> ExprId {
        let (operands, span) = (syntax.operands(), syntax.span);
        let callee = self.value(head);
        let timings: Vec<_> = operands.iter().map(|operand| self.timing(operand)).collect();
        // If the callee turns out to be no function, the list is its own value.
        let note = Some(Quotation::store(&mut self.runtime.heap, syntax, self.unit.embedded));
        let (holder, is_quiet) = (self.tree.temporary(), !syntax.marks().assigns);
        let (callee_time, arguments) = if timings.iter().all(|timing| matches!(timing, Timing::Now)) {
            (CalleeTime::First, self.values(operands))
        } else {
            let arguments = operands.iter().zip(timings).enumerate().map(|(index, (operand, timing))| {
                self.conditionally(|this| {
                    this.argument(operand, timing, Position { callee: holder, index, is_quiet })
                })
            });
            (CalleeTime::Held(holder), arguments.collect())
        };
        self.tree.add(Node::Call(Call { callee, arguments, callee_time, note }), span)
    }

    fn timing(&self, operand: &Syntax) -> Timing {
        let mut waiting = Vec::new();
        match (self.is_simple(operand, &mut waiting), operand.name()) {
            (false, _) => Timing::Asked,
            _ if waiting.is_empty() => Timing::Now,
            (true, Some(name)) => Timing::Passed(name),
            (true, None) => Timing::UnlessWaiting(waiting),
        }
    }

    /// Whether an expression is only atoms, arithmetic and comparisons, or makes something without
    /// running code. The names in it that may stand for waiting arguments are added to `waiting`.
    fn is_simple(&self, syntax: &Syntax, waiting: &mut Vec<Symbol>) -> bool {
        let Some(head) = syntax.items().first() else {
            waiting.extend(syntax.name().filter(|&name| self.may_wait(name) && !waiting.contains(&name)));
            return !matches!(syntax.shape, Shape::Embedded(_));
        };
        match self.keyword(syntax) {
            Some(Keyword::Quote) => true,
            Some(Keyword::Function) => Signature::of(syntax).is_some(),
            _ if self.primitive(head).is_some_and(is_arithmetic) => {
                syntax.operands().iter().all(|operand| self.is_simple(operand, waiting))
            }
            _ => false,
        }
    }

    fn argument(&mut self, operand: &Syntax, timing: Timing, position: Position) -> ExprId {
        let span = operand.span;
        match timing {
            Timing::Now => self.value(operand),
            Timing::Asked => self.asked(operand, position),
            Timing::Passed(name) => {
                let tests = [
                    self.any_is(&thunk::IS_THUNK, &[name], span),
                    self.wants(position.callee, position.index, span),
                ];
                let is_due = self.tree.short_circuit(false, &tests, Value::TRUE, span);
                let (as_it_is, value) = (self.peek(name, span), self.read(name, span));
                self.tree.branch(is_due, value, as_it_is, span)
            }
            Timing::UnlessWaiting(names) => {
                let any_thunk = self.any_is(&thunk::IS_THUNK, &names, span);
                // A thunk may have been evaluated through another variable that holds it.
                let (any_waits, asked) =
                    (self.any_is(&thunk::IS_WAITING, &names, span), self.asked(operand, position));
                let value = self.conditionally(|this| this.value(operand));
                let careful = self.tree.branch(any_waits, asked, value, span);
                for name in names {
                    self.own_register(name)
                        .into_iter()
                        .for_each(|(index, _)| self.scopes.note_evaluated(index));
                }
                let value = self.value(operand);
                self.tree.branch(any_thunk, careful, value, span)
            }
        }
    }

    /// Whether what one of some names is bound to passes a test.
    fn any_is(&mut self, test: &'static Native, names: &[Symbol], span: Span) -> ExprId {
        let mut tests = Vec::new();
        for &name in names {
            let contents = self.peek(name, span);
            tests.push(self.call_native(test, vec![contents], span));
        }
        self.tree.short_circuit(true, &tests, Value::FALSE, span)
    }

    /// Whether a callee has an argument evaluated at the call.
    pub(super) fn wants(&mut self, callee: VarId, index: usize, span: Span) -> ExprId {
        let operands = vec![self.tree.local(callee, span), self.tree.constant(Value::count(index), span)];
        self.call_native(&bundle::WANTS, operands, span)
    }

    fn asked(&mut self, operand: &Syntax, position: Position) -> ExprId {
        let (span, copies_left) = (operand.span, self.copies_left);
        let is_copied = copies_left > 0 && operand.height() <= HIGHEST_COPY;
        let is_wanted = self.wants(position.callee, position.index, span);
        self.copies_left = if is_copied { copies_left / 4 } else { copies_left };
        let delayed = self.conditionally(|this| this.delayed(operand, position.is_quiet));
        self.copies_left = copies_left.saturating_sub(1);
        let argument = if is_copied {
            let value = self.conditionally(|this| this.value(operand));
            self.tree.branch(is_wanted, value, delayed, span)
        } else {
            self.with_temporary(delayed, span, |this, waiting| {
                let [value, delayed] =
                    [Node::Force(waiting), Node::Local(waiting)].map(|it| this.tree.add(it, span));
                this.tree.branch(is_wanted, value, delayed, span)
            })
        };
        self.copies_left = copies_left;
        argument
    }

    /// A thunk for an expression.
    fn delayed(&mut self, syntax: &Syntax, is_quiet: bool) -> ExprId {
        // A function could outlive the call, so it must see the variables themselves.
        let (span, can_copy) = (syntax.span, is_quiet && !syntax.marks().has_function);
        let level = self.scopes.lambdas.len();
        self.scopes.lambdas.push(can_copy.then(Vec::new));
        let newest = self.scopes.direct().rev().take(SHOWN_VARIABLES);
        let shown: Vec<_> = newest.filter(|&index| self.scopes.get(index).level == level).collect();
        for index in shown {
            self.declare_copy(index);
        }
        // Without a tail call, a stack trace shows where the argument was written.
        let value = self.value(syntax);
        let body = self.not_in_tail(value, span);
        let mut copies = self.scopes.lambdas.pop().flatten().unwrap_or_default();
        copies.sort_by_key(|&(index, _)| index);
        let bindings = copies.into_iter().map(|(index, copy)| match self.scopes.get(index).home {
            // A copy that is only shown is no reason for the original to start unbound.
            Some(home) if self.tree[copy].is_debug_only => (copy, self.tree.local(home, span)),
            _ => (copy, self.contents(index, span)),
        });
        let bindings = bindings.collect();
        let body = self.tree.lambda(Lambda::new(Role::Thunk, Vec::new(), body), span);
        let closure = self.tree.add(Node::Let { bindings, body }, span);
        self.call_native(&thunk::DELAY, vec![closure], span)
    }
}
