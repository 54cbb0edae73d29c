//! Opening contexts, and evaluating atoms in them.

use super::Lowering;
use crate::compiler::{Expect, ExprId, Node, VarId};
use crate::languages::stp::analysis::Key;
use crate::languages::stp::context::{self, TOP};
use crate::languages::stp::inspect::ContextKind;
use crate::languages::stp::syntax::{Marks, Shape, Syntax};
use crate::languages::stp::{builtins, datum};
use crate::machine::Purpose;
use crate::source::Span;
use crate::value::{Kind, Symbol, Value};

/// A variable that has its value when its context opens.
pub struct Given {
    pub name: Symbol,
    pub variable: VarId,
    pub may_wait: bool,
}

impl Lowering<'_> {
    /// Lowers the whole expression, in the context or the paused frame that it is to run in.
    pub(super) fn in_given_contexts(
        &mut self,
        span: Span,
        lower: impl FnOnce(&mut Self) -> ExprId,
    ) -> ExprId {
        let locals = self.runtime.declare_locals(&mut self.tree, self.unit.locals);
        let table = locals.iter().rposition(|&(name, ..)| name == context::variable());
        if let Some(index) = table {
            self.unit.context = locals[index].2;
        }
        let given = (self.unit.context != TOP).then(|| self.tree.variable(context::variable()));
        self.scopes.open(given);
        let direct = &locals[table.map_or(0, |index| index + 1)..];
        for &(name, variable, value) in direct.iter().filter(|(name, ..)| !name.is_hidden()) {
            self.scopes.declare(name, Some(variable), value != Value::UNBOUND, value.is(Kind::Thunk));
        }
        self.scopes.lambdas.push(None);
        let body = lower(self);
        let bindings = given.map(|variable| (variable, self.tree.constant(self.unit.context, span)));
        self.tree.add(Node::Let { bindings: bindings.into_iter().collect(), body }, span)
    }

    /// Whether the context of some code has to be a table.
    pub(super) fn needs_table(&self, marks: Marks) -> bool {
        marks.reflects() || self.unit.analysis.reflects_everywhere
    }

    /// A variable for a value that a context is given. In a table, the inspector finds it by its key.
    pub(super) fn given_variable(&mut self, name: Option<Symbol>, is_table: bool) -> VarId {
        match name.filter(|_| !is_table) {
            Some(name) => self.tree.variable(name),
            None => self.tree.temporary(),
        }
    }

    /// Lowers code in a new context that may come to bind `keys`.
    pub(super) fn in_context(
        &mut self,
        kind: ContextKind,
        is_table: bool,
        given: &[Given],
        keys: &[Key],
        span: Span,
        lower: impl FnOnce(&mut Self) -> ExprId,
    ) -> ExprId {
        let mut bindings = Vec::new();
        if is_table {
            let mut operands = vec![self.current_context(span)];
            for Given { name, variable, .. } in given {
                operands.extend([self.tree.constant((*name).into(), span), self.tree.local(*variable, span)]);
            }
            bindings.push((
                self.tree.variable(context::variable()),
                self.call_native(&context::OPEN, operands, span),
            ));
        }
        self.scopes.open(bindings.first().map(|&(table, _)| table));
        for &Given { name, variable, may_wait } in given {
            self.scopes.declare(name, (!is_table).then_some(variable), true, may_wait);
        }
        for &Key { name, reaches_out, .. } in keys {
            if self.scopes.find_own(name).is_none() && !(reaches_out && self.is_surely_bound(name)) {
                let home = (!is_table).then(|| self.tree.variable(name));
                bindings.extend(home.map(|home| (home, self.tree.constant(Value::UNBOUND, span))));
                self.scopes.declare(name, home, false, false);
            }
        }
        let body = lower(self);
        self.scopes.close();
        // A variable that is never tested need not start unbound.
        if !is_table {
            for &(_, start) in bindings.iter().filter(|(home, _)| !self.tested.contains(home)) {
                self.tree[start].node = Node::Arbitrary;
            }
        }
        if bindings.is_empty() {
            return body;
        }
        let marker = self.tree.variable(kind.marker());
        self.tree[marker].is_debug_only = true;
        bindings.push((marker, self.tree.constant(Value::VOID, span)));
        self.tree.add(Node::Let { bindings, body }, span)
    }

    fn is_surely_bound(&self, name: Symbol) -> bool {
        self.scopes.all(name).any(|variable| variable.is_bound) || self.is_lasting_global(name)
    }

    /// Whether a global is bound, and nothing in the file can unbind it.
    pub(super) fn is_lasting_global(&self, name: Symbol) -> bool {
        self.runtime.global(name).is_some() && !self.unit.analysis.exposes_contexts
    }

    /// The innermost context that is a table, or the top.
    pub(super) fn nearest_table(&mut self, span: Span) -> ExprId {
        match self.scopes.table() {
            Some(table) => self.tree.local(table, span),
            None => self.tree.constant(TOP, span),
        }
    }

    /// The current context as a map. Variables in registers, as in a paused frame, can only be copied.
    pub(super) fn current_context(&mut self, span: Span) -> ExprId {
        let mut operands = vec![self.nearest_table(span)];
        for index in self.scopes.direct().collect::<Vec<_>>() {
            operands.extend([
                self.tree.constant(self.scopes.get(index).name.into(), span),
                self.contents(index, span),
            ]);
        }
        match operands[..] {
            [table] => table,
            _ => self.call_native(&context::OPEN, operands, span),
        }
    }

    /// What a direct variable holds, even if it is unbound or waits.
    pub(super) fn contents(&mut self, index: usize, span: Span) -> ExprId {
        let variable = self.scopes.get(index);
        self.tested.extend(variable.home.filter(|_| !variable.is_bound));
        match self.copy_of(index).or(variable.home) {
            Some(home) => self.tree.local(home, span),
            None => self.tree.constant(Value::UNBOUND, span),
        }
    }

    /// The copy that stands for a variable in the thunk being lowered.
    ///
    /// A thunk is evaluated before the call that it was made for returns. Until then only a closure
    /// could change the variable, so unless one does, a copy is as good and leaves it in its register.
    pub(super) fn copy_of(&mut self, index: usize) -> Option<VarId> {
        let copy = self.declare_copy(index)?;
        self.tree[copy].is_debug_only = false;
        Some(copy)
    }

    /// Gives the thunk being lowered a copy of a variable, which is debug-only until code uses it.
    pub(super) fn declare_copy(&mut self, index: usize) -> Option<VarId> {
        let variable = self.scopes.get(index);
        let copies = self.scopes.lambdas.get_mut(variable.level)?.as_mut()?;
        if self.shared.contains(&variable.name) {
            return None;
        }
        copies.iter().find(|&&(copied, _)| copied == index).map(|&(_, copy)| copy).or_else(|| {
            let copy = self.tree.variable(variable.name);
            self.tree[copy].is_shared = true;
            self.tree[copy].is_debug_only = true;
            copies.push((index, copy));
            Some(copy)
        })
    }

    /// What a name is bound to, which may be a waiting argument, or else the name.
    pub(super) fn peek(&mut self, name: Symbol, span: Span) -> ExprId {
        self.peek_from(self.scopes.find(name), name, span)
    }

    fn peek_from(&mut self, innermost: Option<usize>, name: Symbol, span: Span) -> ExprId {
        if let Some(index) = innermost.filter(|&index| self.scopes.is_direct(index)) {
            let (variable, contents) = (self.scopes.get(index), self.contents(index, span));
            if variable.is_bound {
                return contents;
            }
            return self
                .ensure(contents, Expect::Bound, |this, _| this.peek_from(variable.hides, name, span));
        }
        if self.unit.source.is_corelib() && innermost.is_none() {
            let helper = builtins::helper(name).map(|helper| self.runtime.native(helper));
            if let Some(builtin) = helper.or(self.builtin(name)) {
                return self.tree.constant(builtin, span);
            }
        }
        if self.scopes.table().is_some() {
            let operands = vec![self.nearest_table(span), self.tree.constant(name.into(), span)];
            self.call_native(&context::LOOK_UP, operands, span)
        } else if self.runtime.global(name).is_some() || self.unit.analysis.top_keys.contains(&name) {
            self.tree.add(Node::Global(name), span)
        } else {
            // The name is most likely meant as itself, which a fault would be a slow way to find out.
            let global = self.tree.add(Node::PeekGlobal(name), span);
            self.ensure(global, Expect::Bound, |this, _| this.tree.constant(name.into(), span))
        }
    }

    /// Whether a name may stand for an argument that has not been evaluated.
    pub(super) fn may_wait(&self, name: Symbol) -> bool {
        for variable in self.scopes.all(name) {
            if variable.may_wait || variable.is_bound && variable.home.is_some() {
                return variable.may_wait;
            }
        }
        context::find(self.runtime, self.unit.context, name.into())
            .is_some_and(|(_, value)| value.is(Kind::Thunk))
    }

    /// The variable of a name, if it is surely that one and lies in the running frame.
    pub(super) fn own_register(&self, name: Symbol) -> Option<(usize, VarId)> {
        let index = self.scopes.find(name).filter(|&index| self.scopes.is_direct(index))?;
        let variable = self.scopes.get(index);
        Some((
            index,
            variable.home.filter(|_| variable.is_bound && variable.level == self.scopes.lambdas.len())?,
        ))
    }

    /// The value of a name.
    pub(super) fn read(&mut self, name: Symbol, span: Span) -> ExprId {
        if !self.may_wait(name) {
            return self.peek(name, span);
        }
        if let Some((index, home)) = self.own_register(name) {
            self.scopes.note_evaluated(index);
            return self.tree.add(Node::Force(home), span);
        }
        let contents = self.peek(name, span);
        self.forced(contents, span)
    }

    /// The value of an expression that may give a thunk.
    fn forced(&mut self, value: ExprId, span: Span) -> ExprId {
        self.with_temporary(value, span, |this, found| this.tree.add(Node::Force(found), span))
    }

    /// Whether a number, a string or another literal may have been bound by the time it is evaluated.
    pub(super) fn may_rebind_atoms(&self) -> bool {
        let may_be_later = self.unit.analysis.rebinds_atoms
            || self.reflects
            || self.scopes.table().is_some()
            || self.unit.purpose == Some(Purpose::Entry) && self.is_in_function;
        !self.unit.source.is_corelib()
            && (may_be_later || self.runtime.global(context::rebound_atoms()).is_some())
    }

    /// The value of an atom that is not an identifier, or of the empty list.
    pub(super) fn literal(&mut self, syntax: &Syntax) -> ExprId {
        let span = syntax.span;
        if syntax.is_list() {
            return self.quote(syntax, span);
        }
        let value = datum::to_data(&mut self.runtime.heap, syntax, self.unit.embedded);
        let itself = self.tree.constant(value, span);
        if value.is(Kind::Thunk) {
            return self.forced(itself, span);
        }
        if matches!(syntax.shape, Shape::Embedded(_)) || !self.may_rebind_atoms() {
            return itself;
        }
        let atoms = self.tree.add(Node::PeekGlobal(context::rebound_atoms()), span);
        let is_plain = self.call_native(&context::IS_UNBOUND, vec![atoms], span);
        let operands = vec![self.nearest_table(span), self.tree.constant(value, span)];
        let bound = self.call_native(&context::LOOK_UP, operands, span);
        self.tree.branch(is_plain, itself, bound, span)
    }
}
