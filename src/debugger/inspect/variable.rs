//! Ways to name a variable or a part of a value that hold in every copy of a machine at one moment.

use super::parts::{self, Content};
use crate::debugger::Refusal;
use crate::machine::{Machine, Place, ScopeKind, ScopeView};
use crate::source::nearest_name;
use crate::value::Value;

/// `depth` is that of the frame that sees it; nothing stands for the top level.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Variable {
    Named {
        depth: Option<usize>,
        name: String,
    },
    /// A row of the inspector.
    Row {
        depth: Option<usize>,
        path: Vec<Key>,
        label: String,
    },
}

/// One step down the inspector's tree.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Key {
    /// By its title, and how many with that title lie further out.
    Scope(String, usize),
    Name(String),
    Part(usize),
    /// Only groups parts, by the index of its first.
    Range(usize),
}

pub(in crate::debugger) fn scope_keys(scopes: &[ScopeView]) -> Vec<Key> {
    let mut counts = rustc_hash::FxHashMap::<&str, usize>::default();
    let keys = scopes.iter().rev().map(|scope| {
        let count = counts.entry(&scope.title).and_modify(|count| *count += 1).or_default();
        Key::Scope(scope.title.clone(), *count)
    });
    let mut keys: Vec<_> = keys.collect();
    keys.reverse();
    keys
}

fn scopes_at(machine: &Machine, depth: Option<usize>) -> Vec<ScopeView> {
    machine.language().scopes(machine, depth.and_then(|depth| machine.frame(depth)).as_ref())
}

/// The innermost variable of a name that the frame at a depth sees, and the kind of its scope.
pub(in crate::debugger) fn find_binding(
    machine: &Machine,
    depth: Option<usize>,
    name: &str,
) -> Option<(Place, ScopeKind)> {
    let symbol = machine.language().symbol(name);
    let listed = scopes_at(machine, depth).into_iter().find_map(|scope| {
        let binding =
            scope.bindings.iter().find(|binding| binding.name == symbol.name() && !binding.is_hidden)?;
        Some((binding.place, scope.kind))
    });
    listed.or_else(|| machine.global(symbol).map(|_| (Place::Global(symbol), ScopeKind::Global)))
}

impl Variable {
    pub fn name(&self) -> &str {
        let (Variable::Named { name, .. } | Variable::Row { label: name, .. }) = self;
        name
    }

    pub(in crate::debugger) fn locate(&self, machine: &Machine) -> Option<Place> {
        let (depth, path) = match self {
            Variable::Named { depth, name } => {
                return find_binding(machine, *depth, name).map(|(place, _)| place);
            }
            Variable::Row { depth, path, .. } => (*depth, path),
        };
        let [scope, Key::Name(name), rest @ ..] = &path[..] else { return None };
        let scopes = scopes_at(machine, depth);
        let scope = &scopes[scope_keys(&scopes).iter().position(|key| key == scope)?];
        let place = scope.bindings.iter().find(|binding| binding.name == *name)?.place;
        let place = rest.iter().try_fold(place, |place, key| match *key {
            Key::Part(index) => match parts::parts(machine, machine.read_place(place), index, 1).pop()? {
                (_, Content::Place(place)) => Some(place),
                (_, Content::Text(_)) => None,
            },
            _ => Some(place),
        });
        place.filter(|&place| {
            !matches!(path.last(), Some(Key::Range(_))) && machine.read_place(place) != Value::UNBOUND
        })
    }

    /// As [`Variable::locate`], or the reason that there is no such variable.
    pub(in crate::debugger) fn require(&self, machine: &Machine) -> Result<Place, Refusal> {
        self.locate(machine).ok_or_else(|| match self {
            Variable::Named { depth, name } => {
                let scopes = scopes_at(machine, *depth);
                let names = scopes.iter().flat_map(|scope| &scope.bindings).map(|binding| &*binding.name);
                Refusal::NoVariable { name: name.clone(), near: nearest_name(name, names).map(str::to_owned) }
            }
            Variable::Row { label, .. } => {
                Refusal::Other(format!("{label} is not a variable or a part of a value"))
            }
        })
    }
}

impl crate::debugger::Debugger {
    /// The variable that the selected frame knows by this name.
    pub fn variable(&self, name: &str) -> Variable {
        Variable::Named { depth: self.selection.depth, name: name.to_owned() }
    }
}
