//! The contexts around the code being lowered, and what is sure of their variables at that point.
//!
//! A context declares all its variables when it opens. Each is unbound until its `def` has run, and
//! until then its name means the variable that it hides.

use crate::compiler::{Names, VarId};
use crate::value::Symbol;

#[derive(Clone, Copy)]
pub struct Variable {
    pub name: Symbol,
    /// It has none if its context is a table.
    pub home: Option<VarId>,
    /// How many functions and thunks lie around its declaration.
    pub level: usize,
    /// The variable of the same name that it hides.
    pub hides: Option<usize>,
    pub is_bound: bool,
    /// It may hold an argument that has not been evaluated.
    pub may_wait: bool,
}

#[derive(Clone, Copy, Default)]
struct Context {
    /// The index of its first variable.
    first: usize,
    /// The variable with the innermost table, which may be its own.
    table: Option<VarId>,
    /// The index of that table's first variable.
    table_first: usize,
}

/// The variables that a thunk takes copies of, each by its index. A function takes none.
pub type Copies = Option<Vec<(usize, VarId)>>;

#[derive(Default)]
pub struct Scopes {
    variables: Vec<Variable>,
    names: Names<usize>,
    contexts: Vec<Context>,
    /// The variables of which something was learnt, as they were before.
    learnt: Vec<(usize, Variable)>,
    /// The functions and thunks around the code, outermost first.
    pub lambdas: Vec<Copies>,
}

impl Scopes {
    fn context(&self) -> Context {
        self.contexts.last().copied().unwrap_or_default()
    }

    /// Opens a context, which is a table if it has a variable for one.
    pub fn open(&mut self, table: Option<VarId>) {
        let (outer, first) = (self.context(), self.variables.len());
        let context = if table.is_some() { Context { first, table, table_first: first } } else { outer };
        self.contexts.push(Context { first, ..context });
    }

    pub fn close(&mut self) {
        let first = self.contexts.pop().unwrap_or_default().first;
        self.variables.truncate(first);
        self.names.restore(first);
    }

    /// Whether the code runs in the context that the whole expression was given.
    pub fn is_outermost(&self) -> bool {
        self.contexts.len() <= 1
    }

    /// The variable with the innermost context that is a table, unless that is the top.
    pub fn table(&self) -> Option<VarId> {
        self.context().table
    }

    pub fn declare(&mut self, name: Symbol, home: Option<VarId>, is_bound: bool, may_wait: bool) {
        let (level, hides) = (self.lambdas.len(), self.find(name));
        self.names.bind(name, self.variables.len());
        self.variables.push(Variable { name, home, level, hides, is_bound, may_wait });
    }

    pub fn get(&self, index: usize) -> Variable {
        self.variables[index]
    }

    /// The innermost variable of a name.
    pub fn find(&self, name: Symbol) -> Option<usize> {
        self.names.get(name)
    }

    /// The variable of a name in the innermost context.
    pub fn find_own(&self, name: Symbol) -> Option<usize> {
        self.find(name).filter(|&index| index >= self.context().first)
    }

    /// All variables of a name, innermost first.
    pub fn all(&self, name: Symbol) -> impl Iterator<Item = Variable> + '_ {
        let innermost = self.find(name).map(|index| self.get(index));
        std::iter::successors(innermost, |variable| variable.hides.map(|index| self.get(index)))
    }

    /// Whether a variable is reached without going through a table.
    pub fn is_direct(&self, index: usize) -> bool {
        index >= self.context().table_first && self.get(index).home.is_some()
    }

    /// The variables inside the innermost table, outermost first.
    pub fn direct(&self) -> impl DoubleEndedIterator<Item = usize> + '_ {
        (self.context().table_first..self.variables.len()).filter(|&index| self.is_direct(index))
    }

    /// Notes that a variable holds a value from here on.
    pub fn note_evaluated(&mut self, index: usize) {
        let variable = self.get(index);
        if !variable.is_bound || variable.may_wait {
            self.learnt.push((index, variable));
            self.variables[index] = Variable { is_bound: true, may_wait: false, ..variable };
        }
    }

    /// A mark for [`Scopes::forget_since`].
    pub fn facts_mark(&self) -> usize {
        self.learnt.len()
    }

    pub fn forget_since(&mut self, mark: usize) {
        for (index, before) in self.learnt.drain(mark..).rev() {
            if let Some(variable) = self.variables.get_mut(index) {
                *variable = before;
            }
        }
    }
}
