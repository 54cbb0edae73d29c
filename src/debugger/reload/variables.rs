//! Which forms define each variable, which of them gave it its present value, and what a reload has
//! changed so far. Forms are named by their positions in the [`Plan`].

use rustc_hash::FxHashMap;

use super::plan::{Plan, Status};
use crate::machine::{FileId, FormKind, Machine, Name};
use crate::value::Value;

/// A name in a scope, which is known by the first file that went into it. Nothing is the global one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Key {
    pub scope: Option<FileId>,
    pub name: Name,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Change {
    DefinedBy(usize),
    AssignedBy(usize),
    /// A definition is gone, or has come from a file that is new to the program.
    Elsewhere,
}

#[derive(Default)]
pub struct Variable {
    /// In order.
    pub definers: Vec<usize>,
    /// The definer whose value it has. Nothing if that form is gone.
    pub holder: Option<usize>,
    /// The same before the reload, until that form runs again.
    pub first_holder: Option<usize>,
    /// Its value before the reload, as an index of the machine's held values.
    first_value: Option<usize>,
    /// The program has assigned or defined it since a library did.
    pub is_programs: bool,
    /// Some form assigns it, so its value is not just that of its definition.
    pub is_assigned: bool,
    pub changes: Vec<Change>,
}

impl Variable {
    /// The last definer before a position.
    pub fn provider(&self, position: usize) -> Option<usize> {
        self.definers[..self.definers.partition_point(|&definer| definer < position)].last().copied()
    }

    pub fn set_definer(&mut self, position: usize, defines: bool) {
        match (self.definers.binary_search(&position), defines) {
            (Err(index), true) => self.definers.insert(index, position),
            (Ok(index), false) => drop(self.definers.remove(index)),
            _ => {}
        }
    }

    /// Whether the form at a position would now find another value than it did. A form that assigns the
    /// variable itself, as one that counts does, takes no notice of other assignments.
    pub fn is_changed_for(&self, position: usize, assigns_it: bool) -> bool {
        let provider = self.provider(position);
        let is_first_definer = self.definers.first() == Some(&position);
        self.changes.iter().any(|&change| match change {
            _ if is_first_definer => false,
            Change::DefinedBy(definer) => provider.is_none_or(|provider| provider == definer),
            Change::AssignedBy(other) => !assigns_it && (provider.unwrap_or(0)..position).contains(&other),
            Change::Elsewhere => true,
        })
    }

    pub fn first_value(&self, machine: &mut Machine) -> Option<Value> {
        machine.held_values().get(self.first_value?).copied()
    }
}

impl Key {
    fn scope_value(self, machine: &Machine) -> Value {
        self.scope.and_then(|id| machine.file(id)).map_or(Value::NULL, |file| file.scope)
    }

    pub fn read(self, machine: &Machine) -> Option<Value> {
        machine.language().binding(machine, self.scope_value(machine), self.name)
    }

    /// Without a value, it gets what it had before any program ran.
    pub fn write(self, machine: &mut Machine, value: Option<Value>) {
        let scope = self.scope_value(machine);
        machine.language().rebind(machine, scope, self.name, value);
    }
}

pub struct Variables(FxHashMap<Key, Variable>);

impl Variables {
    /// Also has the machine hold the present values.
    pub fn new(plan: &Plan, machine: &mut Machine) -> Variables {
        let mut variables = Variables(FxHashMap::default());
        // For each variable, the serial, the file and the position of the last form to define it.
        let mut latest = FxHashMap::<Key, (u32, usize, Option<usize>)>::default();
        let present = plan
            .forms
            .iter()
            .enumerate()
            .filter_map(|(at, it)| Some((it.file, it.footprint.as_ref()?, Some(at))));
        let gone = plan.gone.iter().map(|(file, footprint)| (*file, footprint, None));
        for (file, footprint, position) in present.chain(gone) {
            for &name in &footprint.defines {
                let (key, own) =
                    (Key { scope: plan.files[file].scope, name }, (footprint.serial, file, position));
                latest.entry(key).and_modify(|known| *known = own.max(*known)).or_insert(own);
            }
        }
        for (key, (_, file, holder)) in latest {
            let is_extension = holder.is_some_and(|holder| plan.text_of(holder).kind == FormKind::Extension);
            let is_mains = plan.files[file].is_main && holder.is_some() && !is_extension;
            let is_programs = is_mains || !machine.is_untouched(plan.files[file].id, key.name);
            let first_value = key.read(machine).map(|value| {
                machine.held_values().push(value);
                machine.held_values().len() - 1
            });
            let variable =
                Variable { holder, first_holder: holder, first_value, is_programs, ..Variable::default() };
            variables.0.insert(key, variable);
        }
        for (position, form) in plan.forms.iter().enumerate() {
            let (scope, footprint) = (plan.file_of(position).scope, form.footprint.as_ref());
            let defined = match form.status {
                Status::Due => &plan.text_of(position).names[..],
                _ => footprint.map_or(&[][..], |footprint| &footprint.defines),
            };
            defined.iter().for_each(|&name| variables.entry(Key { scope, name }).set_definer(position, true));
            for &name in footprint.iter().flat_map(|footprint| &footprint.assigns) {
                variables.entry(variables.resolve(scope, name)).is_assigned = true;
            }
        }
        variables
    }

    /// What a name means in a scope.
    pub fn resolve(&self, scope: Option<FileId>, name: Name) -> Key {
        let own = Key { scope, name };
        if scope.is_none() || self.0.contains_key(&own) { own } else { Key { scope: None, name } }
    }

    pub fn get(&self, key: Key) -> Option<&Variable> {
        self.0.get(&key)
    }

    pub fn entry(&mut self, key: Key) -> &mut Variable {
        self.0.entry(key).or_default()
    }
}
