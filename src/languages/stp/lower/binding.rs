//! `def`, `overwrite`, `overload`, `let` and blocks.

use super::{Demand, Lowering};
use crate::compiler::{ExprId, Label, Node, VarId};
use crate::languages::stp::analysis::{own_keys, quoted_keys};
use crate::languages::stp::bundle;
use crate::languages::stp::context;
use crate::languages::stp::inspect::ContextKind;
use crate::languages::stp::keyword::Keyword;
use crate::languages::stp::syntax::{Marks, Signature, Syntax, pairs};
use crate::machine::{Native, Purpose};
use crate::source::Span;
use crate::value::{Kind, Symbol};

/// Whether an expression only makes functions, so that none of its code runs before it has a value.
fn is_only_functions(syntax: &Syntax) -> bool {
    Signature::of(syntax).is_some()
        || syntax.keyword() == Some(Keyword::Function) && syntax.operands().iter().all(is_only_functions)
}

impl Lowering<'_> {
    pub(super) fn block(&mut self, body: &[Syntax], demand: Demand, span: Span) -> ExprId {
        let mut keys = Vec::new();
        own_keys(body, &mut keys);
        let is_table = self.needs_table(Marks::of(body));
        self.in_context(ContextKind::Block, is_table, &[], &keys, span, |this| {
            this.sequence(body, demand, span)
        })
    }

    pub(super) fn local_bindings(&mut self, syntax: &Syntax, demand: Demand) -> ExprId {
        let (operands, span) = (syntax.operands(), syntax.span);
        let mut keys: Vec<_> = quoted_keys(operands, false).collect();
        own_keys(operands, &mut keys);
        self.in_context(ContextKind::Let, self.needs_table(syntax.marks()), &[], &keys, span, |this| {
            this.escapable(demand, span, |this, label| {
                let bind = |pair| this.assignment(Keyword::Let, pair, label, span);
                let mut steps: Vec<_> = pairs(operands).map(bind).collect();
                steps.extend(operands.last().map(|body| this.lower(body, demand)));
                this.tree.add(Node::Sequence(steps), span)
            })
        })
    }

    pub(super) fn assignments(
        &mut self,
        keyword: Keyword,
        operands: &[Syntax],
        demand: Demand,
        span: Span,
    ) -> ExprId {
        self.escapable(demand, span, |this, label| {
            let bind = |pair: (&Syntax, &Syntax)| {
                this.as_top_form(pair.0.span, Demand::Checked(label), |this| {
                    this.assignment(keyword, pair, label, span)
                })
            };
            let steps = pairs(operands).map(bind).collect();
            this.tree.add(Node::Sequence(steps), span)
        })
    }

    /// Binds one key as a keyword does, and gives the value. Only `let` binds an error.
    fn assignment(
        &mut self,
        keyword: Keyword,
        (key, value): (&Syntax, &Syntax),
        label: Label,
        span: Span,
    ) -> ExprId {
        let demand = if keyword == Keyword::Let { Demand::Value } else { Demand::Checked(label) };
        let is_local = matches!(keyword, Keyword::Def | Keyword::Let);
        let Some(name) = self.written_key(key) else {
            let computed = self.lower(key, Demand::Checked(label));
            return self.with_temporary(computed, span, |this, computed| {
                let mut value = this.named(value, key.name(), demand);
                if keyword == Keyword::Overload {
                    let operands = vec![this.nearest_table(span), this.tree.local(computed, span)];
                    let old = this.call_native(&context::LOOK_UP, operands, span);
                    value = this.overloaded(old, value, label);
                }
                this.with_temporary(value, span, |this, value| {
                    let defined = this.call_in_table(&context::DEFINE, computed, value, span);
                    if is_local { defined } else { this.replace_or(computed, value, defined, span) }
                })
            });
        };
        let own = self.scopes.find_own(name).filter(|_| is_local);
        if let Some(index) = own.filter(|_| self.keyword(value).is_some() && is_only_functions(value)) {
            self.scopes.note_evaluated(index);
        }
        let mut value = self.named(value, Some(name), demand);
        if keyword == Keyword::Overload {
            let old = self.read(name, span);
            value = self.overloaded(old, value, label);
            if self.scopes.is_outermost() {
                let operands = vec![self.nearest_table(span), self.tree.constant(name.into(), span), value];
                value = self.call_native(&context::NOTE_EXTENSION, operands, span);
            }
        }
        own.into_iter().for_each(|index| self.scopes.note_evaluated(index));
        if is_local { self.define(name, value, span) } else { self.overwrite(name, value, span) }
    }

    /// The identifier that a key surely evaluates to.
    fn written_key(&mut self, key: &Syntax) -> Option<Symbol> {
        if let Some(name) = key.quoted_name().filter(|_| self.keyword(key).is_some()) {
            return Some(name);
        }
        // An unquoted key was unbound when its file first ran. A part of the file that is evaluated
        // again must mean the same by it.
        let runs_again = self.unit.purpose == Some(Purpose::Entry) && self.unit.source.is_excerpt();
        let name = key.name().filter(|_| runs_again && self.scopes.is_outermost())?;
        let (_, value) = context::find(self.runtime, self.unit.context, name.into())?;
        if value.is(Kind::Symbol) || Some(value) == self.runtime.builtin(name) {
            return None;
        }
        self.defined.insert(name).then_some(name)
    }

    fn overloaded(&mut self, old: ExprId, new: ExprId, label: Label) -> ExprId {
        let span = self.tree[new].span;
        let joined = self.with_temporary(new, span, |this, new| {
            let new = this.tree.local(new, span);
            this.call_native(&bundle::OVERLOAD, vec![old, new], span)
        });
        self.checked(joined, Demand::Checked(label))
    }

    fn call_in_table(&mut self, native: &'static Native, key: VarId, value: VarId, span: Span) -> ExprId {
        let operands =
            vec![self.nearest_table(span), self.tree.local(key, span), self.tree.local(value, span)];
        self.call_native(native, operands, span)
    }

    /// Replaces a key in the nearest table that has it, or else does `otherwise`.
    fn replace_or(&mut self, key: VarId, value: VarId, otherwise: ExprId, span: Span) -> ExprId {
        let (replaced, value) =
            (self.call_in_table(&context::REPLACE, key, value, span), self.tree.local(value, span));
        self.tree.branch(replaced, value, otherwise, span)
    }

    /// Binds a name in the current context. In a paused frame, a new name goes to the context around it.
    fn define(&mut self, name: Symbol, value: ExprId, span: Span) -> ExprId {
        if let Some(home) = self.scopes.find_own(name).and_then(|index| self.scopes.get(index).home) {
            return self.tree.add(Node::SetLocal(home, value), span);
        }
        if self.scopes.table().is_none() {
            // A loop need not note again and again where a global was defined.
            let is_defined = self.counters.as_ref().is_some_and(|counters| {
                !self.unit.analysis.exposes_contexts
                    && (counters.contains(&name) || self.runtime.is_defined(name))
            });
            // In a library it must, since a reload goes by which form defined what.
            let is_repeated =
                is_defined && !matches!(self.unit.purpose, Some(Purpose::Library | Purpose::Reload));
            let node =
                if is_repeated { Node::SetGlobal(name, value) } else { Node::DefineGlobal(name, value) };
            return self.tree.add(node, span);
        }
        let operands = vec![self.nearest_table(span), self.tree.constant(name.into(), span), value];
        self.call_native(&context::DEFINE, operands, span)
    }

    fn overwrite(&mut self, name: Symbol, value: ExprId, span: Span) -> ExprId {
        let innermost = self.scopes.find(name);
        if let Some(node) = self.sure_store(innermost, name, value) {
            innermost.into_iter().for_each(|index| self.scopes.note_evaluated(index));
            return self.tree.add(node, span);
        }
        self.with_temporary(value, span, |this, value| this.overwrite_from(innermost, name, value, span))
    }

    /// The assignment, if it is sure which variable or global a name means.
    fn sure_store(&self, innermost: Option<usize>, name: Symbol, value: ExprId) -> Option<Node> {
        match innermost.map(|index| (self.scopes.is_direct(index), self.scopes.get(index))) {
            Some((true, variable)) if variable.is_bound => Some(Node::SetLocal(variable.home?, value)),
            None if self.scopes.table().is_none() && self.is_lasting_global(name) => {
                Some(Node::SetGlobal(name, value))
            }
            _ => None,
        }
    }

    /// Assigns the first variable of a name that is bound, from `innermost` outwards, or else defines it.
    fn overwrite_from(&mut self, innermost: Option<usize>, name: Symbol, value: VarId, span: Span) -> ExprId {
        let new = self.tree.local(value, span);
        if let Some(node) = self.sure_store(innermost, name, new) {
            return self.tree.add(node, span);
        }
        let direct =
            innermost.filter(|&index| self.scopes.is_direct(index)).map(|index| self.scopes.get(index));
        let (old, store, otherwise) = match direct.and_then(|variable| Some((variable.home?, variable.hides)))
        {
            Some((home, hides)) => {
                self.tested.insert(home);
                (Node::Local(home), Node::SetLocal(home, new), self.overwrite_from(hides, name, value, span))
            }
            None if self.scopes.table().is_some() => {
                let (key, defined) = (self.tree.constant(name.into(), span), self.define(name, new, span));
                return self
                    .with_temporary(key, span, |this, key| this.replace_or(key, value, defined, span));
            }
            None => {
                let again = self.tree.local(value, span);
                (Node::PeekGlobal(name), Node::SetGlobal(name, new), self.define(name, again, span))
            }
        };
        let (old, store) = (self.tree.add(old, span), self.tree.add(store, span));
        let is_unbound = self.call_native(&context::IS_UNBOUND, vec![old], span);
        self.tree.branch(is_unbound, otherwise, store, span)
    }
}
