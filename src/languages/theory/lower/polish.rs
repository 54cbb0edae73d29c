//! PN expressions.
//!
//! Which items are procedures is known only once they are evaluated. But it can nearly always be
//! guessed, from what their names hold now. So the code tests the guess and then makes plain calls.
//! If the guess fails, the general evaluator gets the values.

use std::rc::Rc;

use super::Lowering;
use super::frame::{Frame, Private};
use crate::compiler::{DebugNode, ExprId, Node, VarId};
use crate::languages::theory::builtins::{self, IS_SAME};
use crate::languages::theory::native;
use crate::languages::theory::object;
use crate::languages::theory::polish::{
    BIND_OPERANDS, COUNT_OPERANDS, EVALUATE, OPERAND, PREFIX_ARITY, USUAL_OPERANDS, operand_name,
};
use crate::languages::theory::syntax::{Expr, Facts, Form};
use crate::source::Span;
use crate::value::{Symbol, Value, symbol};

/// A longer expression is left to the general evaluator.
const MAX_GUESSED_ITEMS: usize = 64;

/// The arguments of a PN expression's call.
#[derive(Clone, Copy)]
pub(super) enum Operands<'p> {
    /// The cells that an automaton passes. The expression is then part of the state's own code.
    Cells(&'p [VarId]),
    Chain(VarId),
}

pub(super) struct Polish<'p> {
    pub items: &'p [Rc<Expr>],
    pub captures: &'p [(Symbol, VarId)],
    pub operands: Operands<'p>,
    /// What to call the result in a message, if it must be a boolean.
    pub test: Option<&'static str>,
    pub span: Span,
}

#[derive(Clone, Copy)]
enum Guess {
    /// Not a procedure, and whether that is certain.
    Operand { is_sure: bool },
    /// This very procedure, which has this prefix arity.
    Known(Value, usize),
    /// Some procedure of this prefix arity.
    Procedure(usize),
}

impl Guess {
    fn arity(self) -> Option<usize> {
        match self {
            Guess::Operand { .. } => None,
            Guess::Known(_, arity) | Guess::Procedure(arity) => Some(arity),
        }
    }
}

/// Guesses under which exactly one value is left.
struct Plan {
    guesses: Vec<Guess>,
    /// The most arguments that a call takes by implicit insertion.
    inserted: usize,
}

/// Where an item's value is.
#[derive(Clone, Copy)]
enum Slot {
    Constant(Value),
    Variable(VarId),
    Promoted(Symbol, VarId),
}

impl Lowering<'_> {
    pub(super) fn polish(&mut self, polish: &Polish) -> ExprId {
        let (span, facts, plan) = (polish.span, Facts::of_all(polish.items), self.plan(polish));
        let is_closed = plan.as_ref().is_some_and(|plan| self.keeps_operands(polish, plan, facts));
        let mut frame = self.open_frame(is_closed);
        self.bind_captures(&mut frame, polish.captures, span);
        let body = match plan {
            Some(plan) => {
                self.bind_operands(
                    &mut frame,
                    polish,
                    Facts { highest_operand: plan.inserted, ..facts }.and(facts),
                );
                self.guessed(polish, &plan, is_closed)
            }
            None => {
                self.bind_operands(&mut frame, polish, facts);
                let values = polish.items.iter().map(|item| self.expression(item)).collect();
                self.general(polish, values)
            }
        };
        let body = self.step_through(polish, body);
        let body = self.close_frame(frame, body, span);
        if is_closed { self.closed_extent(body, span) } else { self.tree.add(Node::Extent(body), span) }
    }

    /// Makes the work of a call a step, over the text between the braces.
    fn step_through(&mut self, polish: &Polish, body: ExprId) -> ExprId {
        let items = polish.items;
        match items {
            // The condition `{#t}` has nothing to show.
            [only] if polish.test.is_some() && matches!(only.form, Form::Literal(_)) => body,
            [only] if only.is_step() => body,
            _ if !items.iter().all(|item| item.anchor.is_written) => body,
            _ => {
                let span = items[0].span().to(items[items.len() - 1].span());
                let whole = self.tree.add(Node::Sequence(vec![body]), span);
                self.tree.step(whole, span)
            }
        }
    }

    fn guess(&self, item: &Expr, polish: &Polish) -> Guess {
        match item.form {
            Form::Procedure(ref procedure) => Guess::Procedure(procedure.prefix_arity),
            Form::Name(name) if polish.captures.iter().all(|&(captured, _)| captured != name) => {
                let value = self.runtime.global(name);
                match (
                    self.defining,
                    value.and_then(|value| Some((value, object::prefix_arity(self.runtime, value)?))),
                ) {
                    (Some((own, arity)), _) if own == name => Guess::Procedure(arity),
                    (_, Some((procedure, arity))) => Guess::Known(procedure, arity),
                    _ => Guess::Operand { is_sure: false },
                }
            }
            ref form => Guess::Operand { is_sure: matches!(form, Form::Literal(_)) || item.facts.is_boolean },
        }
    }

    fn plan(&self, polish: &Polish) -> Option<Plan> {
        let items = Some(polish.items).filter(|items| items.len() <= MAX_GUESSED_ITEMS)?;
        let mut guesses: Vec<_> = items.iter().map(|item| self.guess(item, polish)).collect();
        let (mut height, mut inserted) = (0_usize, 0);
        for (index, guess) in guesses.iter_mut().enumerate().rev() {
            // An unknown first item had better take all that is left.
            if let (0, 1.., Guess::Operand { is_sure: false }) = (index, height, *guess) {
                *guess = Guess::Procedure(height);
            }
            let arity = guess.arity().unwrap_or(0);
            inserted = inserted.max(arity.saturating_sub(height));
            height = height.saturating_sub(arity) + 1;
        }
        let available =
            if let Operands::Cells(cells) = polish.operands { cells.len() } else { USUAL_OPERANDS };
        (height == 1 && inserted <= available).then_some(Plan { guesses, inserted })
    }

    /// Whether the frame can be closed for as long as the guesses hold.
    fn keeps_operands(&self, polish: &Polish, plan: &Plan, facts: Facts) -> bool {
        let is_builtin = |guess: &Guess| match *guess {
            Guess::Operand { .. } => true,
            Guess::Known(callee, _) => {
                self.runtime.as_native(callee).is_some_and(|it| !native::sees_variables(it))
            }
            Guess::Procedure(_) => false,
        };
        let captures_operand = polish.captures.iter().any(|&(name, _)| Facts::of_name(name).reads_operands());
        let is_plain = !facts.assigns && !captures_operand && facts.highest_operand <= USUAL_OPERANDS;
        is_plain && plan.guesses.iter().all(is_builtin) && self.is_closed(facts, polish.captures.len())
    }

    /// Binds `$1` and the rest. A closed frame binds only what code with these facts reads.
    fn bind_operands(&mut self, frame: &mut Frame, polish: &Polish, facts: Facts) {
        let span = polish.span;
        match polish.operands {
            Operands::Cells(cells) => {
                for (index, &cell) in cells.iter().enumerate() {
                    self.bind_variable(frame, operand_name(index), cell, span);
                }
            }
            Operands::Chain(chain) if frame.is_closed => {
                let operands = self.tree.local(chain, span);
                let binding = self.native(&BIND_OPERANDS, vec![operands], span);
                self.bind_for_debugger(frame, binding);
                for index in 0..facts.highest_operand {
                    let arguments =
                        vec![self.tree.local(chain, span), self.tree.constant(Value::count(index), span)];
                    let variable = self.tree.temporary();
                    frame.steps.push((Some(variable), self.native(&OPERAND, arguments, span)));
                    self.scope.bind(operand_name(index), Some(Private::Optional(variable)));
                }
            }
            Operands::Chain(chain) => {
                let chain = self.tree.local(chain, span);
                frame.steps.push((None, self.native(&BIND_OPERANDS, vec![chain], span)));
                return;
            }
        }
        if !frame.is_closed || facts.reads_nargs {
            let count = self.operand_count(polish);
            self.bind(frame, symbol!("nargs"), count);
        } else if let Operands::Cells(_) = polish.operands {
            let count = self.operand_count(polish);
            let binding = self.tree.add(Node::Bind(symbol!("nargs"), count), span);
            self.bind_for_debugger(frame, binding);
        }
    }

    fn operand_count(&mut self, polish: &Polish) -> ExprId {
        match polish.operands {
            Operands::Cells(cells) => self.tree.constant(Value::count(cells.len()), polish.span),
            Operands::Chain(chain) => {
                let chain = self.tree.local(chain, polish.span);
                self.native(&COUNT_OPERANDS, vec![chain], polish.span)
            }
        }
    }

    fn checked(&mut self, polish: &Polish, result: ExprId) -> ExprId {
        polish.test.map_or(result, |what| self.ensure_boolean(result, what, polish.span))
    }

    fn general(&mut self, polish: &Polish, mut values: Vec<ExprId>) -> ExprId {
        values.push(self.operand_count(polish));
        let result = self.native(&EVALUATE, values, polish.span);
        self.checked(polish, result)
    }

    fn load(&mut self, slot: Slot, span: Span) -> ExprId {
        match slot {
            Slot::Constant(value) => self.tree.constant(value, span),
            Slot::Variable(variable) => self.tree.local(variable, span),
            Slot::Promoted(name, variable) => self.tree.debug(DebugNode::Promoted(name, variable), span),
        }
    }

    /// Keeps a value for later, adding to `bindings` if that takes a new variable.
    fn keep(&mut self, value: ExprId, may_change: bool, bindings: &mut Vec<(VarId, ExprId)>) -> Slot {
        match self.tree[value].node {
            Node::Constant(constant) if !self.tree[value].is_step => Slot::Constant(constant),
            Node::Local(variable) if !may_change && !self.tree[value].is_step => Slot::Variable(variable),
            Node::Debug(DebugNode::Promoted(name, variable)) if !may_change && !self.tree[value].is_step => {
                Slot::Promoted(name, variable)
            }
            _ => {
                let variable = self.tree.temporary();
                bindings.push((variable, value));
                Slot::Variable(variable)
            }
        }
    }

    fn guessed(&mut self, polish: &Polish, plan: &Plan, is_closed: bool) -> ExprId {
        let (span, assigns, mut bindings) = (polish.span, Facts::of_all(polish.items).assigns, Vec::new());
        let slots = polish.items.iter().map(|item| {
            let value = self.expression(item);
            self.keep(value, assigns, &mut bindings)
        });
        let slots: Vec<_> = slots.collect();
        let mut guards: Vec<_> = plan
            .guesses
            .iter()
            .zip(&slots)
            .filter_map(|(&guess, &slot)| self.guard(guess, slot, span))
            .collect();
        if let (Operands::Chain(_), 1..) = (polish.operands, plan.inserted) {
            let arguments =
                vec![self.operand_count(polish), self.tree.constant(Value::count(plan.inserted), span)];
            guards.push(self.native(builtins::named(symbol!(">=")), arguments, span));
        }
        let holds = self.tree.short_circuit(false, &guards, Value::TRUE, span);
        let direct = self.direct(polish, plan, &slots);
        let values = slots.iter().map(|&slot| self.load(slot, span)).collect();
        let mut general = self.general(polish, values);
        if is_closed {
            let mut frame = self.open_frame(false);
            self.bind_captures(&mut frame, polish.captures, span);
            self.bind_operands(&mut frame, polish, Facts::default());
            general = self.close_frame(frame, general, span);
            general = self.tree.add(Node::Extent(general), span);
        }
        let body = self.tree.branch(holds, direct, general, span);
        self.tree.add(Node::Let { bindings, body }, span)
    }

    /// The test of a guess, unless it is certain.
    fn guard(&mut self, guess: Guess, slot: Slot, span: Span) -> Option<ExprId> {
        let value = self.load(slot, span);
        let (actual, expected) = match guess {
            Guess::Operand { is_sure: true } => return None,
            Guess::Operand { .. } => {
                (self.native(builtins::named(symbol!("procedure?")), vec![value], span), Value::FALSE)
            }
            Guess::Known(procedure, _) => (value, procedure),
            Guess::Procedure(arity) => (self.native(&PREFIX_ARITY, vec![value], span), Value::count(arity)),
        };
        let expected = self.tree.constant(expected, span);
        Some(self.native(&IS_SAME, vec![actual, expected], span))
    }

    /// The calls of a plan, from right to left.
    fn direct(&mut self, polish: &Polish, plan: &Plan, slots: &[Slot]) -> ExprId {
        let (mut stack, mut bindings) = (Vec::new(), Vec::new());
        let mut result = self.load(slots[0], polish.span);
        for (index, (&guess, &slot)) in plan.guesses.iter().zip(slots).enumerate().rev() {
            let Some(arity) = guess.arity() else {
                stack.push(slot);
                continue;
            };
            let (span, popped) =
                (polish.items[index].span(), stack.split_off(stack.len().saturating_sub(arity)));
            let mut arguments: Vec<_> =
                (0..arity - popped.len()).map(|it| self.read(operand_name(it), span)).collect();
            arguments.extend(popped.into_iter().rev().map(|slot| self.load(slot, span)));
            result = match guess {
                Guess::Known(callee, _) if let Some(native) = self.runtime.as_native(callee) => {
                    self.call_builtin(native, arguments, span)
                }
                _ => {
                    let callee = self.load(slot, span);
                    self.tree.call(callee, arguments, span)
                }
            };
            if index > 0 {
                stack.push(self.keep(result, false, &mut bindings));
            }
        }
        let result = self.checked(polish, result);
        bindings
            .into_iter()
            .rfold(result, |body, (variable, value)| self.tree.with(variable, value, body, polish.span))
    }
}
