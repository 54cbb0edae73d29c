//! Literals, `quote` and `quasiquote`.

use super::{Form, Lowered, Lowering};
use crate::compiler::ExprId;
use crate::languages::scheme::keyword::Keyword;
use crate::languages::scheme::library;
use crate::languages::scheme::syntax::{Builder, Datum, Syntax, bad_syntax};
use crate::source::Span;

/// The words that change a template's level, each with the amount.
const MARKS: [(&str, isize); 3] = [("quasiquote", 1), ("unquote", -1), ("unquote-splicing", -1)];

impl Lowering<'_> {
    pub(super) fn quoted(&mut self, syntax: &Syntax) -> ExprId {
        let value =
            Builder::new(&mut self.runtime.heap, self.objects).of_literals(self.flavour).build(syntax);
        self.tree.constant(value, syntax.span)
    }

    /// An expression that is neither a name nor a list with items.
    pub(super) fn literal(&mut self, syntax: &Syntax) -> Lowered {
        let (maker, arguments) = match (&syntax.datum, self.flavour.is_perl()) {
            (Datum::List(..), false) => {
                let error = bad_syntax("() is not an expression", syntax.span);
                return Err(error.with_help("the empty list is written '()").into());
            }
            (Datum::Text(_), true) => ("string-copy", vec![self.quoted(syntax)]),
            (Datum::Vector(items), true) => {
                ("vector", self.deeper(1, syntax.span, |it| it.expressions(items))?)
            }
            (Datum::Hash(items), true) => ("hash", self.deeper(1, syntax.span, |it| it.expressions(items))?),
            _ => return Ok(self.quoted(syntax)),
        };
        Ok(self.call_builtin(maker, arguments, syntax.span))
    }

    pub(super) fn quotation(&mut self, form: Form) -> Lowered {
        let [datum] = form.parts else { return Err(form.malformed()) };
        self.progress.budget.spend(if datum.is_written { 0 } else { datum.size }, form.span)?;
        let built = if form.keyword == Keyword::Quote { None } else { self.template(datum, 1)? };
        Ok(built.unwrap_or_else(|| self.quoted(datum)))
    }

    /// The mark that a list starts with, and how it changes the level. As in R6RS, the two that
    /// unquote take any number of operands, which is what `,,@x` and `,@,@x` give them.
    fn mark(&self, items: &[Syntax]) -> Option<(&'static str, isize)> {
        let (first, operands) = items.split_first()?;
        let fits = |change: isize| change < 0 || operands.len() == 1;
        MARKS.into_iter().find(|&(word, change)| fits(change) && self.is_word(first, word))
    }

    /// The code that builds a template inside `level` quasiquotes, or nothing if it is a constant.
    fn template(&mut self, syntax: &Syntax, level: isize) -> Lowered<Option<ExprId>> {
        let span = syntax.span;
        let (items, maker) = match &syntax.datum {
            Datum::List(items, tail) => {
                return self.deeper(1, span, |this| this.list_template(items, tail.as_ref(), level, span));
            }
            Datum::Vector(items) => (items, "vector"),
            Datum::Hash(items) => (items, "hash"),
            _ => return Ok(None),
        };
        let list = self.deeper(1, span, |this| this.items_template(items, None, level, span))?;
        Ok(list.map(|list| {
            let maker = library::builtin(self.runtime, maker);
            let arguments = vec![self.tree.constant(maker, span), list];
            self.call_builtin("apply", arguments, span)
        }))
    }

    fn list_template(
        &mut self,
        items: &[Syntax],
        tail: Option<&Syntax>,
        level: isize,
        span: Span,
    ) -> Lowered<Option<ExprId>> {
        // `(a . ,b)` is read as `(a unquote b)`.
        let (before, last_two) = items.split_at(items.len().saturating_sub(2));
        match self.mark(items).filter(|_| tail.is_none()) {
            None if tail.is_none() && !before.is_empty() && self.mark(last_two).is_some() => {
                self.items_template(before, Some(&Syntax::joined(last_two.to_vec(), None, span)), level, span)
            }
            None => self.items_template(items, tail, level, span),
            Some(("unquote", _)) if level == 1 && items.len() == 2 => self.expression(&items[1]).map(Some),
            Some(("unquote", _)) if level == 1 => Err(bad_syntax(
                "unquote takes one operand, except among the items of a list or a vector",
                span,
            )
            .into()),
            Some(("unquote-splicing", _)) if level == 1 => {
                Err(bad_syntax(",@ can only stand among the items of a list or a vector", span).into())
            }
            Some((_, change)) => self.items_template(items, None, level + change, span),
        }
    }

    fn items_template(
        &mut self,
        items: &[Syntax],
        tail: Option<&Syntax>,
        level: isize,
        span: Span,
    ) -> Lowered<Option<ExprId>> {
        let (mut parts, mut is_constant) = (Vec::new(), true);
        for item in items {
            let inner = item.items().unwrap_or_default();
            if let Some((word, -1)) = self.mark(inner).filter(|_| level == 1) {
                is_constant = false;
                for operand in &inner[1..] {
                    let built = self.deeper(1, item.span, |this| this.expression(operand))?;
                    parts.push((item, Some(built), word == "unquote-splicing"));
                }
            } else {
                let built = self.template(item, level)?;
                is_constant &= built.is_none();
                parts.push((item, built, false));
            }
        }
        let end = tail.map(|tail| self.template(tail, level)).transpose()?.flatten();
        if end.is_none() && is_constant {
            return Ok(None);
        }
        let (mut lists, mut run) = (Vec::new(), Vec::new());
        for (item, built, is_spliced) in parts {
            let part = built.unwrap_or_else(|| self.quoted(item));
            if is_spliced {
                self.end_run(&mut run, &mut lists, span);
                lists.push(part);
            } else {
                run.push(part);
            }
        }
        self.end_run(&mut run, &mut lists, span);
        lists.extend(end.or_else(|| tail.map(|tail| self.quoted(tail))));
        Ok(Some(if let [only] = lists[..] { only } else { self.call_builtin("append", lists, span) }))
    }

    /// Makes a list of the items that were gathered since the last splice.
    fn end_run(&mut self, run: &mut Vec<ExprId>, lists: &mut Vec<ExprId>, span: Span) {
        if !run.is_empty() {
            lists.push(self.call_builtin("list", std::mem::take(run), span));
        }
    }
}
