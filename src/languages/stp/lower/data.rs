//! Quotation, maps, members, conversions, and the primitives that work on the current context.

use super::{Demand, Lowering};
use crate::compiler::{Expect, Expr, ExprId, Node, VarId};
use crate::languages::stp::builtins::{lists, maps};
use crate::languages::stp::keyword::Keyword;
use crate::languages::stp::syntax::Syntax;
use crate::languages::stp::{context, datum};
use crate::source::Span;
use crate::value::{Symbol, symbol};

/// Whether an expression holds an `unquote`.
fn has_unquote(syntax: &Syntax) -> bool {
    syntax.keyword() == Some(Keyword::Unquote) || syntax.items().iter().any(has_unquote)
}

impl Lowering<'_> {
    /// The keywords that give a value as a call does.
    pub(super) fn special_value(&mut self, keyword: Keyword, syntax: &Syntax) -> ExprId {
        let (head, operands, span) = (&syntax.items()[0], syntax.operands(), syntax.span);
        let name = head.symbol().unwrap_or(symbol!("list"));
        let arguments = match (keyword, operands) {
            (Keyword::Quasiquote, [template]) => return self.template(template),
            (Keyword::Member, [object, key]) if let Some(key) = key.name() => {
                return self.member(name, object, key, span);
            }
            (Keyword::Map, _) => self.map_operands(operands),
            (Keyword::Conversion, [first, .., last])
                if let Ok(list) = Syntax::list(operands.to_vec(), first.span.to(last.span)) =>
            {
                vec![self.value(&list)]
            }
            _ => self.values(operands),
        };
        let call = self.call_builtin(name, arguments, span);
        if !keyword.needs_context() {
            return call;
        }
        // The built-in finds its context in the frame that calls it.
        let bindings = vec![(self.tree.variable(context::variable()), self.current_context(span))];
        self.tree.add(Node::Let { bindings, body: call }, span)
    }

    /// Code as data. A list is made anew each time.
    pub(super) fn quote(&mut self, syntax: &Syntax, span: Span) -> ExprId {
        if syntax.is_list() && syntax.items().is_empty() {
            return self.call_builtin(symbol!("list"), Vec::new(), span);
        }
        let data = datum::to_data(&mut self.runtime.heap, syntax, self.unit.embedded);
        let data = self.tree.constant(data, span);
        if syntax.is_list() { self.call_native(&lists::COPY_QUOTED, vec![data], span) } else { data }
    }

    fn template(&mut self, syntax: &Syntax) -> ExprId {
        match (syntax.keyword(), syntax.operands()) {
            (Some(Keyword::Unquote), [operand]) => self.value(operand),
            _ if !has_unquote(syntax) => self.quote(syntax, syntax.span),
            _ => {
                let items = syntax.items().iter().map(|item| self.template(item)).collect();
                self.call_builtin(symbol!("list"), items, syntax.span)
            }
        }
    }

    fn map_operands(&mut self, operands: &[Syntax]) -> Vec<ExprId> {
        let mut arguments = Vec::new();
        for pair in operands.chunks(2) {
            let name = pair[0].name();
            arguments.push(if name.is_some() {
                self.quote(&pair[0], pair[0].span)
            } else {
                self.value(&pair[0])
            });
            arguments.extend(pair.get(1).map(|value| self.named(value, name, Demand::Value)));
        }
        arguments
    }

    /// A member by an identifier, which is taken as written if the map has it and else evaluated.
    fn member(&mut self, primitive: Symbol, object: &Syntax, key: Symbol, span: Span) -> ExprId {
        let native = if primitive == symbol!("get-prop") { &maps::MEMBER } else { &maps::SAFE_MEMBER };
        let look_up = |this: &mut Self, object: VarId| {
            let operands = vec![this.tree.local(object, span), this.tree.constant(key.into(), span)];
            let as_written = this.call_native(native, operands, span);
            this.ensure(as_written, Expect::Inlined, |this, found| {
                this.ensure(found, Expect::Bound, |this, _| {
                    let operands = vec![this.tree.local(object, span), this.read(key, span)];
                    this.call_builtin(primitive, operands, span)
                })
            })
        };
        let object = self.value(object);
        match self.tree[object] {
            Expr { node: Node::Local(variable), is_step: false, .. } => look_up(self, variable),
            _ => self.with_temporary(object, span, look_up),
        }
    }
}
