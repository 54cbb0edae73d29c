//! Which variable a name stands for, as far as that can be told before running.
//!
//! A scope with a reflecting keyword inside is *named*: it is a table at run time, and so are all
//! around it. Any other scope has a *slot* for each name that it may declare, which is unbound until
//! the declaration runs. Statements are lowered in order, so it is mostly known whether that has
//! happened. Where it is not, the code tests the slot and goes on to the scopes around.

use rustc_hash::FxHashMap;

use super::{IS_UNBOUND, Lowering};
use crate::compiler::{ExprId, Node, VarId};
use crate::languages::amiant::runtime::scope::{self, GLOBAL, function_key, state_key};
use crate::languages::amiant::syntax::{Declaration, Id};
use crate::languages::amiant::value::Type;
use crate::source::Span;
use crate::value::{Symbol, Value, symbol};

/// The hidden variable that holds the innermost named scope. Without one, that is the globals.
pub fn scope_variable() -> Symbol {
    symbol!(hidden "scope")
}

#[derive(Clone, Copy, PartialEq)]
pub enum Presence {
    Absent,
    Maybe,
    /// With its type, if that is known.
    Sure(Option<Type>),
}

#[derive(Clone, Copy)]
pub struct Slot {
    pub variable: VarId,
    /// Says whether the variable is constant, if any `const` in the source has its name.
    pub is_constant: Option<VarId>,
    pub presence: Presence,
    /// How many functions lie around it.
    depth: u32,
    /// Some code looks at whether it is bound, so it has to start unbound.
    is_tested: bool,
}

/// The slots that a name may stand for, innermost first. If none is sure, the named scopes come next.
pub struct Candidates {
    pub maybe: Vec<Slot>,
    pub sure: Option<Slot>,
}

impl Candidates {
    pub fn is_empty(&self) -> bool {
        self.maybe.is_empty() && self.sure.is_none()
    }
}

#[derive(Default)]
pub struct Scopes {
    /// For each key, its slots in the open scopes, innermost last. A named scope has nothing in
    /// their place, which hides the variables of a paused frame.
    slots: FxHashMap<Symbol, Vec<Option<Slot>>>,
    pub innermost_named: Option<VarId>,
    /// Whether the innermost scope has slots.
    pub has_slots: bool,
    /// Whether the code being lowered may be skipped, or run again, without leaving that scope.
    is_uncertain: bool,
    pub depth: u32,
}

impl Scopes {
    /// The slot that a declaration in the innermost scope fills.
    pub fn own_slot(&mut self, key: Symbol) -> Option<&mut Slot> {
        self.slots.get_mut(&key).filter(|_| self.has_slots)?.last_mut()?.as_mut()
    }

    /// Notes that a declaration has come, and gives its slot as it was before.
    pub fn declare(&mut self, key: Symbol, known: Option<Type>) -> Option<Slot> {
        let is_uncertain = self.is_uncertain;
        let slot = self.own_slot(key)?;
        let before = *slot;
        slot.is_tested |= is_uncertain || before.presence == Presence::Maybe;
        slot.presence = match before.presence {
            Presence::Sure(_) => before.presence,
            _ if is_uncertain => Presence::Maybe,
            Presence::Absent => Presence::Sure(known),
            Presence::Maybe => Presence::Sure(None),
        };
        Some(before)
    }

    /// Takes in a variable of code that has been compiled already. Inner ones come later.
    pub fn adopt(&mut self, name: Symbol, variable: VarId, presence: Presence) {
        if name == scope_variable() {
            self.innermost_named = Some(variable);
        } else if !name.is_hidden() {
            let slot = Slot { variable, is_constant: None, presence, depth: 0, is_tested: false };
            self.slots.entry(name).or_default().push(Some(slot));
        } else if let Some(owner) = name.name().strip_prefix("state ")
            && let Some(Some(slot)) =
                self.slots.get_mut(&Symbol::new(owner)).and_then(|slots| slots.last_mut())
        {
            slot.is_constant = Some(variable);
        }
    }
}

fn key_of(declaration: &Declaration) -> Symbol {
    if declaration.is_function { function_key(declaration.name.name()) } else { declaration.name }
}

impl Lowering<'_> {
    /// Lowers a branch or the body of a loop.
    pub(super) fn in_new_scope(&mut self, body: Id) -> ExprId {
        self.scope(body, &[], |this| this.body(body))
    }

    /// Opens a scope for `body`, which `lower` lowers. `labels` are there from the start.
    pub(super) fn scope(
        &mut self,
        body: Id,
        labels: &[(Symbol, VarId)],
        lower: impl FnOnce(&mut Self) -> ExprId,
    ) -> ExprId {
        let (has_slots, span) = (!self.syntax[body].reflects, self.syntax[body].span);
        let mut seen: rustc_hash::FxHashSet<_> = labels.iter().map(|&(name, _)| name).collect();
        let declared = self
            .syntax
            .declarations(body)
            .iter()
            .map(key_of)
            .filter(|&key| seen.insert(key))
            .collect::<Vec<_>>();
        let keys: Vec<_> = labels.iter().map(|&(name, _)| name).chain(declared).collect();
        for (index, &key) in keys.iter().enumerate() {
            let slot =
                has_slots.then(|| self.new_slot(key, labels.get(index).map(|&(_, variable)| variable)));
            self.scopes.slots.entry(key).or_default().push(slot);
        }
        let around = (self.scopes.has_slots, self.scopes.is_uncertain);
        self.scopes.has_slots = has_slots;
        self.scopes.is_uncertain = false;
        let lowered = if has_slots { lower(self) } else { self.with_table(labels, span, lower) };
        (self.scopes.has_slots, self.scopes.is_uncertain) = around;
        let slots: Vec<_> = keys.iter().filter_map(|key| self.scopes.slots.get_mut(key)?.pop()?).collect();
        self.with_slots(&slots, labels.len(), lowered, span)
    }

    fn new_slot(&mut self, key: Symbol, label: Option<VarId>) -> Slot {
        Slot {
            variable: label.unwrap_or_else(|| self.tree.variable(key)),
            is_constant: self.syntax.constants.contains(&key).then(|| self.tree.variable(state_key(key))),
            presence: if label.is_some() { Presence::Sure(None) } else { Presence::Absent },
            depth: self.scopes.depth,
            is_tested: false,
        }
    }

    /// Declares slots around a body, but for the first `labels` of them, which are parameters.
    fn with_slots(&mut self, slots: &[Slot], labels: usize, body: ExprId, span: Span) -> ExprId {
        let [unbound, arbitrary, no] =
            [Node::Constant(Value::UNBOUND), Node::Arbitrary, Node::Constant(Value::FALSE)]
                .map(|node| self.tree.add(node, span));
        let start = |slot: &Slot| (slot.variable, if slot.is_tested { unbound } else { arbitrary });
        let variables: Vec<_> = slots.iter().skip(labels).map(start).collect();
        // The flags lie inside the variables, which is how `Scopes::adopt` tells whose they are.
        let flags = slots.iter().filter_map(|slot| Some((slot.is_constant?, no))).collect();
        let layers = [flags, variables].into_iter().filter(|bindings| !bindings.is_empty());
        layers.fold(body, |body, bindings| self.tree.add(Node::Let { bindings, body }, span))
    }

    fn with_table(
        &mut self,
        labels: &[(Symbol, VarId)],
        span: Span,
        lower: impl FnOnce(&mut Self) -> ExprId,
    ) -> ExprId {
        let mut arguments = vec![self.named_scope(span)];
        for &(name, variable) in labels {
            arguments.extend([self.constant(name, span), self.tree.local(variable, span)]);
        }
        let table = self.call(&scope::OPEN, arguments, span);
        self.inside(table, span, lower)
    }

    /// Makes the value of `scope` the innermost named scope of what `lower` lowers.
    pub(super) fn inside(
        &mut self,
        scope: ExprId,
        span: Span,
        lower: impl FnOnce(&mut Self) -> ExprId,
    ) -> ExprId {
        if matches!(self.tree[scope].node, Node::Constant(GLOBAL)) {
            return lower(self);
        }
        let variable = self.tree.variable(scope_variable());
        let around = self.scopes.innermost_named.replace(variable);
        let body = lower(self);
        self.scopes.innermost_named = around;
        self.tree.with(variable, scope, body, span)
    }

    /// The innermost named scope, as a value.
    pub(super) fn named_scope(&mut self, span: Span) -> ExprId {
        self.tree.add(self.scopes.innermost_named.map_or(Node::Constant(GLOBAL), Node::Local), span)
    }

    /// Lowers code that may be skipped, without a scope of its own.
    pub(super) fn conditionally<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> T {
        let around = std::mem::replace(&mut self.scopes.is_uncertain, true);
        let lowered = lower(self);
        self.scopes.is_uncertain = around;
        lowered
    }

    /// Notes that the declarations in a loop's condition may have run before it starts.
    pub(super) fn expect_repeats(&mut self, condition: Id) {
        for declaration in self.syntax.declarations(condition) {
            if let Some(slot) =
                self.scopes.own_slot(key_of(&declaration)).filter(|it| it.presence == Presence::Absent)
            {
                slot.presence = Presence::Maybe;
            }
        }
    }

    /// The slots that a key may stand for here. Those of outer functions are kept in the heap, where
    /// the variants that are compiled later can reach them too.
    pub(super) fn candidates(&mut self, key: Symbol) -> Candidates {
        let (depth, mut maybe) = (self.scopes.depth, Vec::new());
        for slot in self.scopes.slots.get_mut(&key).into_iter().flatten().rev().map_while(Option::as_mut) {
            let is_outer = slot.depth < depth;
            for variable in [slot.variable].into_iter().chain(slot.is_constant) {
                self.tree[variable].is_shared |= is_outer;
            }
            match slot.presence {
                Presence::Sure(_) => return Candidates { maybe, sure: Some(*slot) },
                Presence::Absent if !is_outer => {}
                Presence::Absent | Presence::Maybe => {
                    slot.is_tested = true;
                    maybe.push(*slot);
                }
            }
        }
        Candidates { maybe, sure: None }
    }

    /// Code that does `on_slot` with the first candidate that is bound, or else `by_name`.
    pub(super) fn resolve(
        &mut self,
        candidates: &Candidates,
        span: Span,
        on_slot: impl Fn(&mut Self, Slot) -> ExprId,
        by_name: impl FnOnce(&mut Self) -> ExprId,
    ) -> ExprId {
        let last = match candidates.sure {
            Some(slot) => on_slot(self, slot),
            None => by_name(self),
        };
        candidates.maybe.iter().rev().fold(last, |further, &slot| {
            let here = on_slot(self, slot);
            self.branch_on(&IS_UNBOUND, slot.variable, further, here, span)
        })
    }
}
