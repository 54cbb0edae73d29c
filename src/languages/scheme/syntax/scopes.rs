//! What names mean at one point of a program.
//!
//! The open scopes form a stack and are known by their level. Level 0 is the top level. A macro can
//! only be used inside the scope that defines it, so a level and a namespace are all that an alias
//! must remember.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Name, Rules};
use crate::compiler::VarId;
use crate::languages::scheme::namespace::{Namespace, unqualified};
use crate::value::Symbol;

/// Where a macro is defined.
#[derive(Clone, Copy)]
pub struct Site {
    pub level: usize,
    pub home: Namespace,
}

impl Site {
    pub const TOP: Site = Site { level: 0, home: Namespace::TOP };
}

/// The globals that were imported under other names, each with the name that it was defined by.
pub type Renamings = FxHashMap<Symbol, Symbol>;

#[derive(Clone)]
pub enum Binding {
    Variable(VarId),
    Macro(Rc<Rules>),
    /// A global variable, a global macro or a keyword, as its namespace qualifies it. It may be imported.
    Global(Symbol),
}

impl PartialEq for Binding {
    fn eq(&self, other: &Binding) -> bool {
        match (self, other) {
            (Binding::Variable(left), Binding::Variable(right)) => left == right,
            (Binding::Macro(left), Binding::Macro(right)) => Rc::ptr_eq(left, right),
            (Binding::Global(left), Binding::Global(right)) => left == right,
            _ => false,
        }
    }
}

#[derive(Default)]
pub struct Scopes {
    /// Each name's bindings with their levels, outermost first.
    bindings: FxHashMap<Name, Vec<(usize, Binding)>>,
    /// The names that each open scope binds.
    open: Vec<Vec<Name>>,
    home: Namespace,
    renamings: Option<Rc<Renamings>>,
}

impl Scopes {
    pub fn new(home: Namespace, renamings: Option<Rc<Renamings>>) -> Scopes {
        Scopes { home, renamings, ..Scopes::default() }
    }

    /// The site of the open scope at a level.
    pub fn site(&self, level: usize) -> Site {
        Site { level, home: self.home }
    }

    pub fn level(&self) -> usize {
        self.open.len()
    }

    pub fn open(&mut self) {
        self.open.push(Vec::new());
    }

    pub fn close(&mut self) {
        for name in self.open.pop().unwrap_or_default() {
            self.bindings.get_mut(&name).and_then(Vec::pop);
        }
    }

    /// Binds a name in the innermost scope.
    pub fn bind(&mut self, name: &Name, binding: Binding) {
        let level = self.level();
        if let Some(names) = self.open.last_mut() {
            names.push(name.clone());
            self.bindings.entry(name.clone()).or_default().push((level, binding));
        }
    }

    /// What the innermost scope itself binds a name to.
    pub fn innermost(&self, name: &Name) -> Option<&Binding> {
        let (level, binding) = self.bindings.get(name)?.last()?;
        (*level == self.level()).then_some(binding)
    }

    /// Whether a scope that is or was open bound the name.
    pub fn has_bound(&self, name: &Name) -> bool {
        self.bindings.contains_key(name)
    }

    pub fn resolve(&self, name: &Name) -> Binding {
        self.resolve_at(name, self.site(self.level()))
    }

    /// What a name means at a site.
    fn resolve_at(&self, mut name: &Name, mut site: Site) -> Binding {
        loop {
            let bindings = self.bindings.get(name).map_or(&[][..], Vec::as_slice);
            if let Some((_, binding)) =
                bindings[..bindings.partition_point(|(at, _)| *at <= site.level)].last()
            {
                return binding.clone();
            }
            let Name::Alias(alias) = name else { return Binding::Global(site.home.qualify(name.symbol())) };
            if let Some(rules) = alias.rules.get() {
                return Binding::Macro(Rc::clone(rules));
            }
            name = &alias.name;
            site = alias.site;
        }
    }

    /// Whether a name is an auxiliary word such as `else`: spelled so, and not bound locally.
    pub fn is_word(&self, name: &Name, word: &str) -> bool {
        let is_spelled = |name: Symbol| name.name().eq_ignore_ascii_case(word);
        (self.renamings.is_some() || is_spelled(name.symbol()))
            && matches!(self.resolve(name), Binding::Global(global) if is_spelled(self.original(global)))
    }

    /// Whether a name is the literal of a macro that was defined at a site.
    pub fn is_literal(&self, name: &Name, literal: &Name, site: Site) -> bool {
        match (self.resolve(name), self.resolve_at(literal, site)) {
            (Binding::Global(left), Binding::Global(right)) => self.original(left) == self.original(right),
            (left, right) => left == right,
        }
    }

    /// The name that a global had before any import renamed it.
    pub fn original(&self, global: Symbol) -> Symbol {
        let renamed = self.renamings.as_ref().and_then(|renamings| renamings.get(&global).copied());
        renamed.unwrap_or_else(|| unqualified(global))
    }
}
