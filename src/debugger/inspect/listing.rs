//! Lists variables and the parts of values a page at a time, for a front end that keeps the tree itself.

use std::ops::Range;

use super::parts::{self, Content};
use super::variable::{Key, Variable, scope_keys};
use super::watches::try_expression;
use crate::debugger::Debugger;
use crate::machine::{Binding, Machine, Place, Prominence, ScopeView, Style};
use crate::value::Value;

const VALUE_BYTES: usize = 1000;

/// What a tree of values starts from, in the selected frame.
#[derive(Clone, Debug)]
pub enum Root {
    /// An index into [`Debugger::scopes`]. Its children are variables.
    Scope(usize),
    /// It is evaluated as a watch is, and so changes nothing. Its only child is its value.
    Expression(String),
}

#[derive(Clone, Debug)]
pub struct Item {
    pub label: String,
    pub value: String,
    /// How many children it has.
    pub parts: usize,
    /// What [`Debugger::set`] takes to change it, if it can be changed.
    pub variable: Option<Variable>,
}

fn item(machine: &Machine, label: String, content: Content, variable: Option<Variable>) -> Item {
    match content {
        Content::Text(value) => Item { label, value, parts: 0, variable: None },
        Content::Place(place) => {
            let value = machine.read_place(place);
            Item {
                label,
                value: machine.language().print(machine, value, Style::Detailed, VALUE_BYTES),
                parts: parts::size(machine, value, true).count,
                variable: variable.filter(|_| !matches!(place, Place::Computed(_))),
            }
        }
    }
}

/// A page of the parts of what `path` leads to from `value`. It is empty if the path leads nowhere.
fn parts_at(machine: &Machine, value: Value, path: &[usize], page: Range<usize>) -> Vec<(String, Content)> {
    let descend = |value, &index: &usize| match parts::parts(machine, value, index, 1).pop()? {
        (_, Content::Place(place)) => Some(machine.read_place(place)),
        (_, Content::Text(_)) => None,
    };
    let found = path.iter().try_fold(value, descend);
    found.map_or_else(Vec::new, |value| parts::parts(machine, value, page.start, page.len()))
}

impl Debugger {
    /// A page of the children of a node. `path` has the index of each child on the way there from `root`.
    pub fn children(&mut self, root: &Root, path: &[usize], page: Range<usize>) -> Result<Vec<Item>, String> {
        match root {
            Root::Scope(index) => Ok(self.scope_children(*index, path, page).unwrap_or_default()),
            Root::Expression(expression) => self.expression_children(expression, path, page),
        }
    }

    /// The variables of a scope that are worth listing.
    pub fn listed_bindings<'s>(&self, scope: &'s ScopeView) -> Vec<&'s Binding> {
        let is_listed = |binding: &&Binding| {
            self.language().prominence(self.machine().read_place(binding.place)) != Prominence::Generated
                && !binding.source.as_ref().is_some_and(|source| source.is_corelib())
        };
        scope.bindings.iter().filter(is_listed).collect()
    }

    fn scope_children(&self, index: usize, path: &[usize], page: Range<usize>) -> Option<Vec<Item>> {
        let (machine, scopes) = (self.machine(), self.scopes());
        let bindings = self.listed_bindings(scopes.get(index)?);
        let scope_key = scope_keys(&scopes).swap_remove(index);
        let describe = |binding: &Binding, indexes: &[usize], label: String, content| {
            let mut path = vec![scope_key.clone(), Key::Name(binding.name.clone())];
            path.extend(indexes.iter().copied().map(Key::Part));
            let variable = Variable::Row { depth: self.selection.depth, path, label: label.clone() };
            item(machine, label, content, Some(variable))
        };
        let Some((first, rest)) = path.split_first() else {
            let shown = bindings.iter().skip(page.start).take(page.len());
            return Some(
                shown.map(|it| describe(it, &[], it.name.clone(), Content::Place(it.place))).collect(),
            );
        };
        let binding = bindings.get(*first)?;
        let parts = parts_at(machine, machine.read_place(binding.place), rest, page.clone());
        let describe_part =
            |(index, (label, content))| describe(binding, &[rest, &[index]].concat(), label, content);
        Some(page.zip(parts).map(describe_part).collect())
    }

    fn expression_children(
        &mut self,
        expression: &str,
        path: &[usize],
        page: Range<usize>,
    ) -> Result<Vec<Item>, String> {
        let read = |machine: &Machine, value| {
            let children = match path.split_first() {
                Some((_, rest)) => parts_at(machine, value, rest, page),
                None => vec![(expression.to_owned(), Content::Place(Place::Computed(value)))],
            };
            children.into_iter().map(|(label, content)| item(machine, label, content, None)).collect()
        };
        let depth = self.selection.depth;
        let items = try_expression(self.machine_mut(), expression, depth, read);
        self.rearm();
        items
    }
}
