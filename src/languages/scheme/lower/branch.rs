//! The forms that choose what to evaluate.

use super::{Form, Lowered, Lowering};
use crate::compiler::{ExprId, Node, VarId};
use crate::languages::scheme::keyword::Keyword;
use crate::languages::scheme::syntax::{Datum, Syntax, bad_syntax};
use crate::source::Span;
use crate::value::Value;

/// A clause whose parts have been lowered.
struct Clause {
    /// Nothing for `else`.
    test: Option<ExprId>,
    /// The variable that holds the test's value while the result is evaluated.
    kept: Option<VarId>,
    /// Nothing if the test's value is the result.
    result: Option<ExprId>,
    span: Span,
}

impl Lowering<'_> {
    pub(super) fn conditional(&mut self, form: Form) -> Lowered {
        let (test, then, otherwise) = match form.parts {
            [test, then] => (self.expression(test)?, self.result(then)?, self.unspecified(form.span)),
            [test, then, otherwise] => (self.expression(test)?, self.result(then)?, self.result(otherwise)?),
            _ => return Err(form.malformed()),
        };
        Ok(self.tree.branch(test, then, otherwise, form.span))
    }

    pub(super) fn one_armed(&mut self, form: Form) -> Lowered {
        let (test, body) = form.head_and_body()?;
        let (test, body, nothing) =
            (self.expression(test)?, self.sequence(body, form.span)?, self.unspecified(form.span));
        let (then, otherwise) = if form.keyword == Keyword::When { (body, nothing) } else { (nothing, body) };
        Ok(self.tree.branch(test, then, otherwise, form.span))
    }

    pub(super) fn connective(&mut self, form: Form) -> Lowered {
        let (operands, stop_at) = (self.expressions(form.parts)?, form.keyword == Keyword::Or);
        Ok(self.tree.short_circuit(stop_at, &operands, (!stop_at).into(), form.span))
    }

    pub(super) fn cond(&mut self, form: Form) -> Lowered {
        let nothing = self.unspecified(form.span);
        self.clauses(form, form.parts, None, nothing)
    }

    pub(super) fn case(&mut self, form: Form) -> Lowered {
        let Some((key, clauses)) = form.parts.split_first() else { return Err(form.malformed()) };
        let (value, key, nothing) =
            (self.expression(key)?, self.tree.temporary(), self.unspecified(form.span));
        let body = self.clauses(form, clauses, Some(key), nothing)?;
        Ok(self.bound(&[key], vec![value], body, form.span))
    }

    /// The clauses of a `cond`, of a `case` with its `key`, or of a `guard`, whose results become thunks.
    pub(super) fn clauses(
        &mut self,
        form: Form,
        clauses: &[Syntax],
        key: Option<VarId>,
        otherwise: ExprId,
    ) -> Lowered {
        let lowered: Vec<_> = self.deeper(clauses.len() / 2, form.span, |this| {
            clauses.iter().map(|clause| this.clause(form, clause, key)).collect()
        })?;
        if let Some(early) = lowered.iter().rev().skip(1).find(|clause| clause.test.is_none()) {
            return Err(bad_syntax("the else clause must be the last", early.span).into());
        }
        Ok(lowered.into_iter().rev().fold(otherwise, |rest, clause| self.join(form, clause, rest)))
    }

    fn clause(&mut self, form: Form, clause: &Syntax, key: Option<VarId>) -> Lowered<Clause> {
        let span = clause.span;
        let Some((first, rest)) = form.list(clause)?.split_first() else {
            return Err(form.malformed_at(span));
        };
        let test = match key {
            _ if self.is_word(first, "else") => None,
            Some(key) => Some(self.is_among(key, form.list(first)?, first.span)),
            None => Some(self.expression(first)?),
        };
        let has_value = key.is_none() && test.is_some();
        let (kept, result) = match rest {
            [arrow, more @ ..] if self.is_word(arrow, "=>") => {
                let kept = has_value.then(|| self.tree.temporary());
                let (Some(value), [receiver]) = (key.or(kept), more) else {
                    return Err(form.malformed_at(span));
                };
                let (callee, value) = (self.expression(receiver)?, self.tree.local(value, span));
                (kept, Some(self.tree.call(callee, vec![value], span)))
            }
            [] if has_value && form.keyword == Keyword::Guard => {
                let kept = self.tree.temporary();
                (Some(kept), Some(self.tree.local(kept, span)))
            }
            [] if has_value => (None, None),
            [] => return Err(form.malformed_at(span)),
            body => (None, Some(self.sequence(body, span)?)),
        };
        let result = result.map(|it| if form.keyword == Keyword::Guard { self.thunk(form, it) } else { it });
        Ok(Clause { test, kept, result, span })
    }

    fn join(&mut self, form: Form, clause: Clause, rest: ExprId) -> ExprId {
        match (clause.test, clause.kept, clause.result) {
            (None, _, result) => result.unwrap_or(rest),
            (Some(first), _, None) => {
                self.tree.add(Node::ShortCircuit { stop_at: true, first, second: rest }, form.span)
            }
            (Some(test), None, Some(result)) => self.tree.branch(test, result, rest, form.span),
            (Some(test), Some(kept), Some(result)) => {
                let value = self.tree.local(kept, clause.span);
                let body = self.tree.branch(value, result, rest, form.span);
                self.bound(&[kept], vec![test], body, form.span)
            }
        }
    }

    /// Whether a variable is `eqv?` to one of the data.
    fn is_among(&mut self, key: VarId, data: &[Syntax], span: Span) -> ExprId {
        let tests = data.iter().map(|datum| {
            let test = if matches!(datum.datum, Datum::Number(_)) { "eqv?" } else { "eq?" };
            let arguments = vec![self.tree.local(key, span), self.quoted(datum)];
            self.call_builtin(test, arguments, span)
        });
        let tests: Vec<_> = tests.collect();
        self.tree.short_circuit(true, &tests, Value::FALSE, span)
    }
}
