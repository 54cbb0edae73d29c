//! Lexical scope for a lowering: what each name means at this point, found in constant time.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::VarId;
use crate::value::Symbol;

#[derive(Clone)]
pub struct Names<Meaning = VarId, Name = Symbol> {
    /// Each binding, with the index of the one that it hides.
    bindings: Vec<(Name, Meaning, Option<usize>)>,
    newest: FxHashMap<Name, usize>,
}

impl<Meaning, Name> Default for Names<Meaning, Name> {
    fn default() -> Self {
        Names { bindings: Vec::new(), newest: FxHashMap::default() }
    }
}

impl<Meaning: Clone, Name: Copy + Eq + Hash> Names<Meaning, Name> {
    pub fn bind(&mut self, name: Name, meaning: Meaning) {
        let hidden = self.newest.insert(name, self.bindings.len());
        self.bindings.push((name, meaning, hidden));
    }

    pub fn get(&self, name: Name) -> Option<Meaning> {
        self.newest.get(&name).map(|&index| self.bindings[index].1.clone())
    }

    /// The start of a scope, for [`Names::restore`].
    pub fn mark(&self) -> usize {
        self.bindings.len()
    }

    pub fn is_bound_since(&self, name: Name, mark: usize) -> bool {
        self.newest.get(&name).is_some_and(|&index| index >= mark)
    }

    /// Forgets the bindings that were made since a mark.
    pub fn restore(&mut self, mark: usize) {
        for (name, _, hidden) in self.bindings.drain(mark..).rev() {
            match hidden {
                Some(index) => self.newest.insert(name, index),
                None => self.newest.remove(&name),
            };
        }
    }
}
