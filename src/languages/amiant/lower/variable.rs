//! Declaring, reading and assigning.

use super::scope::{Presence, Slot};
use super::{IS_NULL, IS_UNBOUND, Lowering};
use crate::compiler::{Expect, ExprId, Label, Node, VarId};
use crate::languages::amiant::error_code::ErrorCode;
use crate::languages::amiant::runtime::error;
use crate::languages::amiant::runtime::scope::{self, function_key, guard_key, state_key};
use crate::languages::amiant::runtime::{function, task};
use crate::languages::amiant::syntax::{Form, Id, Keyword};
use crate::languages::amiant::value::Type;
use crate::machine::Native;
use crate::source::Span;
use crate::value::{Symbol, Value};

impl Lowering<'_> {
    /// Calls a built-in with the innermost named scope, a key and further arguments.
    pub(super) fn by_name(
        &mut self,
        native: &'static Native,
        key: Symbol,
        rest: &[ExprId],
        span: Span,
    ) -> ExprId {
        let arguments = [&[self.named_scope(span), self.constant(key, span)], rest].concat();
        self.call(native, arguments, span)
    }

    fn slot_value(&mut self, slot: Slot, span: Span) -> ExprId {
        let value = self.tree.local(slot.variable, span);
        self.typed(value, if let Presence::Sure(known) = slot.presence { known } else { None })
    }

    /// What a key stands for, or the mark for unbound.
    pub(super) fn peek(&mut self, key: Symbol, span: Span) -> ExprId {
        let candidates = self.candidates(key);
        let by_name = |this: &mut Self| match this.scopes.innermost_named {
            Some(_) => this.by_name(&scope::PEEK, key, &[], span),
            None => this.tree.add(Node::PeekGlobal(key), span),
        };
        self.resolve(&candidates, span, |this, slot| this.slot_value(slot, span), by_name)
    }

    /// `value`, or `otherwise` if that is the mark for unbound.
    pub(super) fn or_else(&mut self, value: ExprId, otherwise: ExprId, span: Span) -> ExprId {
        let found = self.tree.temporary();
        self.tree.add(Node::Ensure { value, expect: Expect::Bound, found, otherwise }, span)
    }

    pub(super) fn read(&mut self, name: Symbol, span: Span) -> ExprId {
        let candidates = self.candidates(name);
        let by_name = |this: &mut Self| {
            if this.scopes.innermost_named.is_none() {
                return this.tree.add(Node::Global(name), span);
            }
            let (value, name) = (this.by_name(&scope::PEEK, name, &[], span), this.constant(name, span));
            let unknown = this.call(&error::UNKNOWN, vec![name], span);
            this.or_else(value, unknown, span)
        };
        self.resolve(&candidates, span, |this, slot| this.slot_value(slot, span), by_name)
    }

    pub(super) fn is_defined(&mut self, name: Symbol, span: Span) -> ExprId {
        if self.candidates(name).sure.is_some() {
            return self.constant(true, span);
        }
        let value = self.peek(name, span);
        let is_unbound = self.call(&IS_UNBOUND, vec![value], span);
        let is_defined = self.negation(is_unbound, span);
        self.typed(is_defined, Some(Type::Boolean))
    }

    pub(super) fn pointer(&mut self, name: Symbol, span: Span) -> ExprId {
        let (function, null) = (self.peek(function_key(name.name()), span), self.null(span));
        self.or_else(function, null, span)
    }

    pub(super) fn declare_variable(
        &mut self,
        name: Symbol,
        value: Option<Id>,
        is_constant: bool,
        span: Span,
    ) -> ExprId {
        let value = match value {
            Some(value) => self.expression(value),
            None => self.null(span),
        };
        let Some(mut slot) = self.scopes.declare(name, self.type_of(value)) else {
            let is_constant = self.constant(is_constant, span);
            return self.by_name(&scope::DECLARE, name, &[value, is_constant], span);
        };
        slot.is_constant = slot.is_constant.filter(|_| is_constant);
        self.fill(slot, value, (ErrorCode::Malformed, &scope::already_declared(name)), span)
    }

    pub(super) fn declare_function(&mut self, name: Symbol, body: Id, span: Span) -> ExprId {
        let (key, value) = (function_key(name.name()), self.function(name, body, false, span));
        match self.scopes.declare(key, None) {
            Some(slot) => {
                self.fill(slot, value, (ErrorCode::FunctionExists, &function::already_defined(key)), span)
            }
            None => self.by_name(&function::DEFINE, key, &[value], span),
        }
    }

    /// Gives a slot its first value, and sets its flag if it has one. One that is bound has an error instead.
    fn fill(&mut self, slot: Slot, value: ExprId, (code, message): (ErrorCode, &str), span: Span) -> ExprId {
        let store = |this: &mut Self, value: ExprId| {
            let mut effects = vec![this.tree.add(Node::SetLocal(slot.variable, value), span)];
            effects.push(match slot.is_constant {
                Some(flag) => this.set_flag(flag, span),
                None => this.null(span),
            });
            this.tree.add(Node::Sequence(effects), span)
        };
        if slot.presence == Presence::Absent {
            return store(self, value);
        }
        self.with_value(value, span, |this, value| {
            let value = this.tree.local(value, span);
            let (store, refusal) = (store(this, value), this.raise(code, message, span));
            this.branch_on(&IS_UNBOUND, slot.variable, store, refusal, span)
        })
    }

    fn set_flag(&mut self, flag: VarId, span: Span) -> ExprId {
        let yes = self.constant(true, span);
        let set = self.tree.add(Node::SetLocal(flag, yes), span);
        self.for_effect(set, span)
    }

    /// The error for a keyword that needs a named scope, used on a slot. Only a REPL entry can meet one.
    pub(super) fn refuse_slot(&mut self, keyword: &str, name: Symbol, span: Span) -> ExprId {
        let message = format!("{keyword} cannot be used on {name}, a variable of the paused code");
        self.raise(ErrorCode::Malformed, &message, span)
    }

    pub(super) fn make_constant(&mut self, name: Symbol, span: Span) -> ExprId {
        let candidates = self.candidates(name);
        let on_slot = |this: &mut Self, slot: Slot| match slot.is_constant {
            Some(flag) => this.set_flag(flag, span),
            None => this.refuse_slot("const", name, span),
        };
        self.resolve(&candidates, span, on_slot, |this| this.by_name(&scope::MAKE_CONSTANT, name, &[], span))
    }

    pub(super) fn delete(&mut self, name: Symbol, span: Span) -> ExprId {
        let candidates = self.candidates(name);
        let on_slot = |this: &mut Self, _| this.refuse_slot("delete", name, span);
        self.resolve(&candidates, span, on_slot, |this| this.by_name(&scope::DELETE, name, &[], span))
    }

    pub(super) fn wait(&mut self, name: Symbol, span: Span) -> ExprId {
        let candidates = self.candidates(name);
        let wait = self.resolve(
            &candidates,
            span,
            |this, _| this.null(span),
            |this| this.by_name(&task::WAIT, name, &[], span),
        );
        let value = self.read(name, span);
        self.tree.add(Node::Sequence(vec![wait, value]), span)
    }

    pub(super) fn assign(&mut self, name: Symbol, operand: Id, span: Span) -> ExprId {
        let (value, candidates) = (self.expression(operand), self.candidates(name));
        match (&candidates.maybe[..], candidates.sure) {
            ([], None) => return self.assign_by_name(name, value, span),
            ([], Some(slot @ Slot { is_constant: None, .. })) => {
                return self.assign_slot(
                    name,
                    slot,
                    value,
                    self.keeps_type(name, slot, operand, value),
                    span,
                );
            }
            _ => {}
        }
        self.with_value(value, span, |this, value| {
            let on_slot = |this: &mut Self, slot: Slot| {
                let value = this.tree.local(value, span);
                let store = this.assign_slot(name, slot, value, false, span);
                let Some(flag) = slot.is_constant else { return store };
                let (flag, refusal) = (
                    this.tree.local(flag, span),
                    this.raise(ErrorCode::ChangesConstant, &scope::is_constant(name), span),
                );
                this.tree.branch(flag, refusal, store, span)
            };
            this.resolve(&candidates, span, on_slot, |this| {
                let value = this.tree.local(value, span);
                this.assign_by_name(name, value, span)
            })
        })
    }

    /// Whether a value is arithmetic whose common case gives the type that a slot has already. That
    /// case never mixes types, so one operand of the type is enough.
    fn keeps_type(&self, name: Symbol, slot: Slot, operand: Id, value: ExprId) -> bool {
        let syntax = self.syntax;
        let (Form::Keyword(Keyword::Builtin(native), _, operands), Node::Call(call)) =
            (&syntax[syntax.unbracketed(operand)].form, &self.tree[value].node)
        else {
            return false;
        };
        let is_itself =
            |&id: &Id| matches!(syntax[syntax.unbracketed(id)].form, Form::Variable(it) if it == name);
        let has_number =
            || call.arguments.iter().any(|&argument| self.type_of(argument) == Some(Type::Number));
        matches!(native.name(), "+" | "-" | "*" | "/" | "modulo")
            && (operands.iter().any(is_itself)
                || slot.presence == Presence::Sure(Some(Type::Number)) && has_number())
    }

    fn assign_slot(
        &mut self,
        name: Symbol,
        slot: Slot,
        value: ExprId,
        keeps_type: bool,
        span: Span,
    ) -> ExprId {
        if let Some(known) = self.type_of(value).filter(|&known| slot.presence == Presence::Sure(Some(known)))
        {
            let store = self.tree.add(Node::SetLocal(slot.variable, value), span);
            return self.typed(store, Some(known));
        }
        let (refused, old) = (self.tree.label(), self.tree.local(slot.variable, span));
        let check = self.runtime.native(&scope::REPLACE);
        let check = self.constant(check, span);
        let checked = if keeps_type {
            let found = self.tree.temporary();
            let uncommon = self.tree.local(found, span);
            let otherwise = self.checked(check, name, [uncommon, old], refused, span);
            self.tree.add(Node::Ensure { value, expect: Expect::Inlined, found, otherwise }, span)
        } else {
            self.checked(check, name, [value, old], refused, span)
        };
        let body = self.tree.add(Node::SetLocal(slot.variable, checked), span);
        self.tree.add(Node::Block { label: refused, body }, span)
    }

    fn assign_by_name(&mut self, name: Symbol, value: ExprId, span: Span) -> ExprId {
        if self.scopes.innermost_named.is_some() {
            let state = self.constant(state_key(name), span);
            return self.by_name(&scope::ASSIGN, name, &[state, value], span);
        }
        let guard = guard_key(name);
        if self.runtime.global(guard).is_none() {
            let check = self.runtime.native(&scope::REPLACE);
            self.runtime.set_global(guard, check);
        }
        let [check, old] =
            [Node::Global(guard), Node::PeekGlobal(name)].map(|node| self.tree.add(node, span));
        let refused = self.tree.label();
        let checked = self.checked(check, name, [value, old], refused, span);
        let body = self.tree.add(Node::SetGlobal(name, checked), span);
        self.tree.add(Node::Block { label: refused, body }, span)
    }

    /// The new value, if `check` lets it replace the old. Otherwise the check has raised an error and
    /// given null, and the block `refused` is left. Where null is allowed, the variable has it already.
    fn checked(
        &mut self,
        check: ExprId,
        name: Symbol,
        new_and_old: [ExprId; 2],
        refused: Label,
        span: Span,
    ) -> ExprId {
        let value = self.noted_call(check, new_and_old.into(), Some(Value::from(name)), span);
        let found = self.tree.temporary();
        let (leave, allowed) = (self.exit_with_null(refused, span), self.tree.local(found, span));
        let otherwise = self.branch_on(&IS_NULL, found, leave, allowed, span);
        self.tree.add(Node::Ensure { value, expect: Expect::Inlined, found, otherwise }, span)
    }
}
