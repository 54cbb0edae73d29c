//! Sequences, conditions, loops and pipes.

use super::variable::Given;
use super::{Demand, Lowering};
use crate::compiler::{Expect, ExprId, Intrinsic, Label, Node, VarId};
use crate::languages::stp::analysis::own_keys;
use crate::languages::stp::inspect::ContextKind;
use crate::languages::stp::keyword::Keyword;
use crate::languages::stp::syntax::{Syntax, pairs};
use crate::languages::stp::types::Type;
use crate::languages::stp::{error, run};
use crate::machine::Native;
use crate::source::Span;
use crate::value::{Value, symbol};

static IS_NULL: Native = Native::internal("", |_, arguments| Ok((arguments[0] == Value::NULL).into()))
    .inline(&[Intrinsic::Is(Value::NULL)]);

impl Lowering<'_> {
    pub(super) fn sequence(&mut self, items: &[Syntax], demand: Demand, span: Span) -> ExprId {
        match items {
            [] => self.tree.constant(Value::VOID, span),
            [only] => self.result(only, demand),
            [others @ .., last] => self.escapable(demand, span, |this, label| {
                let mut steps: Vec<_> =
                    others.iter().map(|item| this.lower(item, Demand::Dropped(label))).collect();
                steps.push(this.result(last, demand));
                this.tree.add(Node::Sequence(steps), span)
            }),
        }
    }

    /// Lowers a branch, or the end of a body. There even an atom is a step, or one could not stop on a base case.
    fn result(&mut self, syntax: &Syntax, demand: Demand) -> ExprId {
        if !syntax.items().is_empty() && self.keyword(syntax) != Some(Keyword::Quote) {
            return self.lower(syntax, demand);
        }
        let atom = self.value(syntax);
        let step = self.tree.step(atom, syntax.span);
        self.checked(step, demand)
    }

    /// Does `then` for its effect if a test holds.
    pub(super) fn when(&mut self, test: ExprId, then: ExprId, span: Span) -> ExprId {
        let nothing = self.tree.constant(Value::VOID, span);
        self.tree.branch(test, then, nothing, span)
    }

    /// An expression that gives a Boolean, or else leaves by the label with an error.
    pub(super) fn condition(&mut self, syntax: &Syntax, label: Label) -> ExprId {
        let span = syntax.span;
        let logic = match (self.keyword(syntax), syntax.operands()) {
            (Some(keyword @ (Keyword::And | Keyword::Or)), operands) => {
                let (first, others) = operands.split_at(operands.len().min(1));
                let mut tests: Vec<_> = first.iter().map(|test| self.condition(test, label)).collect();
                self.conditionally(|this| {
                    tests.extend(others.iter().map(|test| this.condition(test, label)))
                });
                self.tree.short_circuit(
                    keyword == Keyword::Or,
                    &tests,
                    (keyword == Keyword::And).into(),
                    span,
                )
            }
            (Some(Keyword::Not), [operand]) => {
                let test = self.condition(operand, label);
                let [no, yes] = [Value::FALSE, Value::TRUE].map(|truth| self.tree.constant(truth, span));
                self.tree.branch(test, no, yes, span)
            }
            _ => {
                let value = self.value(syntax);
                return self.ensure(value, Expect::Boolean, |this, found| {
                    let error = this.call_native(&error::NOT_BOOLEAN, vec![found], span);
                    this.exit(label, error)
                });
            }
        };
        self.tree.step(logic, span)
    }

    pub(super) fn branch(&mut self, operands: &[Syntax], demand: Demand, span: Span) -> ExprId {
        self.escapable(demand, span, |this, label| {
            let test = this.condition(&operands[0], label);
            let [then, otherwise] = [1, 2].map(|index| match operands.get(index) {
                Some(operand) => this.conditionally(|this| this.result(operand, demand)),
                None => this.tree.constant(Value::NULL, span),
            });
            this.tree.branch(test, then, otherwise, span)
        })
    }

    pub(super) fn cond(&mut self, clauses: &[Syntax], demand: Demand, span: Span) -> ExprId {
        self.labelled(span, |this, done| {
            let label = demand.label().unwrap_or(done);
            let mut steps = Vec::new();
            for clause in clauses {
                steps.push(if let [test, _, ..] = clause.items() {
                    let test = this.condition(test, label);
                    let result =
                        this.conditionally(|this| this.sequence(clause.operands(), demand, clause.span));
                    let result = this.exit(done, result);
                    this.when(test, result, span)
                } else {
                    let message = "a clause of cond is a list of a condition and a result";
                    this.raise("Invalid-Argument", message, Demand::Dropped(label), clause.span)
                });
            }
            steps.push(this.tree.constant(Value::FALSE, span));
            this.tree.add(Node::Sequence(steps), span)
        })
    }

    pub(super) fn coalesce(&mut self, operands: &[Syntax], demand: Demand, span: Span) -> ExprId {
        let (others, last) = operands.split_at(operands.len() - 1);
        self.labelled(span, |this, done| {
            let mut steps = Vec::new();
            for operand in others {
                let value = this.value(operand);
                steps.push(this.with_temporary(value, span, |this, value| {
                    let (is_null, found) =
                        (this.call_on(&IS_NULL, &[value], span), this.tree.local(value, span));
                    let found = this.checked(found, demand);
                    let (nothing, result) = (this.tree.constant(Value::VOID, span), this.exit(done, found));
                    this.tree.branch(is_null, nothing, result, span)
                }));
            }
            steps.push(this.lower(&last[0], demand));
            this.tree.add(Node::Sequence(steps), span)
        })
    }

    /// `while` with its two operands, or `for` with its four.
    pub(super) fn repetition(&mut self, operands: &[Syntax], demand: Demand, span: Span) -> ExprId {
        let (start, test, advance) = match operands {
            [start, test, advance, _] => (Some(start), test, Some(advance)),
            _ => (None, &operands[0], None),
        };
        let body = &operands[operands.len() - 1];
        let (result, again) = (self.tree.temporary(), self.tree.label());
        // The debugger shows the loop's value even where the program drops it.
        self.tree[result].is_debug_only = matches!(demand, Demand::Dropped(_));
        self.escapable(demand, span, |this, label| {
            let mut steps: Vec<_> =
                start.iter().map(|start| this.lower(start, Demand::Dropped(label))).collect();
            let (test, outer) = (this.condition(test, label), this.counters.clone());
            let counters =
                start.filter(|start| this.scopes.is_outermost() && this.keyword(start) == Some(Keyword::Def));
            let counters = counters.into_iter().flat_map(|start| pairs(start.operands()));
            this.counters.get_or_insert_default().extend(counters.filter_map(|(key, _)| key.quoted_name()));
            let pass = this.conditionally(|this| {
                let mut pass = vec![this.loop_body(body, result, label)];
                pass.extend(advance.map(|advance| this.lower(advance, Demand::Dropped(label))));
                pass.push(this.tree.add(Node::Repeat { label: again, values: Vec::new() }, span));
                this.tree.add(Node::Sequence(pass), span)
            });
            this.counters = outer;
            let last = this.tree.local(result, span);
            let body = this.tree.branch(test, pass, last, span);
            steps.push(this.tree.add(Node::Loop { label: again, bindings: Vec::new(), body }, span));
            let body = this.tree.add(Node::Sequence(steps), span);
            let void = this.tree.constant(Value::VOID, span);
            this.tree.with(result, void, body, span)
        })
    }

    /// One pass of a loop, whose block opens no context. Its value goes to `result`.
    fn loop_body(&mut self, body: &Syntax, result: VarId, label: Label) -> ExprId {
        let demand =
            if self.tree[result].is_debug_only { Demand::Dropped(label) } else { Demand::Checked(label) };
        let mut value = self.sequence(body.unblocked(), demand, body.span);
        if body.keyword() == Some(Keyword::Block) {
            value = self.tree.step(value, body.span);
        }
        self.tree.add(Node::SetLocal(result, value), body.span)
    }

    pub(super) fn pipe(&mut self, operands: &[Syntax], demand: Demand, span: Span) -> ExprId {
        let [first, others @ .., last] = operands else { return self.sequence(operands, demand, span) };
        self.escapable(demand, span, |this, label| {
            let first = this.lower(first, Demand::Checked(label));
            this.with_temporary(first, span, |this, flowing| {
                let mut steps = Vec::new();
                for stage in others {
                    let value = this.stage(stage, flowing, Demand::Checked(label));
                    steps.push(this.tree.add(Node::SetLocal(flowing, value), span));
                }
                steps.push(this.stage(last, flowing, demand));
                this.tree.add(Node::Sequence(steps), span)
            })
        })
    }

    fn stage(&mut self, stage: &Syntax, flowing: VarId, demand: Demand) -> ExprId {
        let span = stage.span;
        if let Some(code) = stage.quoted().filter(|_| self.keyword(stage).is_some()) {
            let (is_table, mut keys) = (self.needs_table(code.marks()), Vec::new());
            own_keys(std::slice::from_ref(code), &mut keys);
            let (name, variable) = (symbol!("x"), self.given_variable(Some(symbol!("x")), is_table));
            let given = [Given { name, variable, may_wait: false }];
            let body = self.in_context(ContextKind::Block, is_table, &given, &keys, span, |this| {
                this.lower(code, demand)
            });
            let bindings = vec![(variable, self.tree.local(flowing, span))];
            return self.tree.add(Node::Let { bindings, body }, span);
        }
        let (is_literal, value) = (self.keyword(stage) == Some(Keyword::Function), self.value(stage));
        let result = self.with_temporary(value, span, |this, stage| {
            let (callee, argument) = (this.tree.local(stage, span), this.tree.local(flowing, span));
            let call = this.tree.call(callee, vec![argument], span);
            if is_literal {
                return call;
            }
            let is_function = this.has_type(stage, Type::Function, span);
            let operands = vec![
                this.current_context(span),
                this.tree.local(stage, span),
                this.tree.local(flowing, span),
            ];
            let evaluated = this.call_native(&run::EVALUATE_STAGE, operands, span);
            this.tree.branch(is_function, call, evaluated, span)
        });
        self.checked(result, demand)
    }
}
