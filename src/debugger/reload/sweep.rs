//! Goes through the forms of a [`Plan`], and picks those that have to run.
//!
//! What a form changes is only known once it has run, so the sweep hands out one *batch* of forms at a
//! time: as many neighbours as can be chosen without knowing what the others give.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::plan::{Plan, Status, merged};
use super::report::{Finding, Findings};
use super::variables::{Change, Key, Variables};
use super::versions::form_at;
use crate::machine::{FileId, Footprint, FormKind, Machine, Name, Replacement, Task};
use crate::source::{Source, Span};
use crate::value::{Kind, Value};

pub struct Sweep {
    plan: Plan,
    variables: Variables,
    /// The position to look at next, and whether a form has run since that was 0.
    next: usize,
    has_progressed: bool,
    /// For each form, whether it has run or been passed over for good.
    is_done: Vec<bool>,
    /// The forms that are running.
    batch: Vec<usize>,
    /// Forms to run next, the last one first, because a variable must have their value again.
    needed: Vec<usize>,
    /// The forms that a variable has been prepared for, which is tried only once.
    prepared: FxHashSet<(usize, Key)>,
    /// The variables whose definers have run or gone. Each must end with the value of its last definer.
    unsettled: Vec<Key>,
    findings: Findings,
}

impl Sweep {
    /// Unbinds the names that are gone. From now on the plan has the footprints, and the machine only gets new ones.
    pub fn new(plan: Plan, machine: &mut Machine) -> Sweep {
        let mut sweep = Sweep {
            variables: Variables::new(&plan, machine),
            is_done: vec![false; plan.forms.len()],
            plan,
            next: 0,
            has_progressed: false,
            batch: Vec::new(),
            needed: Vec::new(),
            prepared: FxHashSet::default(),
            unsettled: Vec::new(),
            findings: Findings::default(),
        };
        for file in &sweep.plan.files {
            take_footprints(machine, file.id);
        }
        for (file, footprint) in std::mem::take(&mut sweep.plan.gone) {
            footprint.defines.iter().for_each(|&name| sweep.drop_definition(machine, file, name));
        }
        for position in 0..sweep.plan.forms.len() {
            // Which names an import still binds is only known once it has run.
            if sweep.plan.forms[position].status == Status::Due && !sweep.is_import(position) {
                let remaining = sweep.plan.text_of(position).names.clone();
                sweep.drop_definitions_except(machine, position, &remaining);
            }
        }
        sweep
    }

    fn is_import(&self, position: usize) -> bool {
        self.plan.text_of(position).kind == FormKind::Import
    }

    /// What the form at a position did, by the keys that those names have for it.
    fn keys(&self, position: usize, names: fn(&Footprint) -> &[Name]) -> impl Iterator<Item = Key> + '_ {
        let (scope, footprint) =
            (self.plan.file_of(position).scope, self.plan.forms[position].footprint.as_ref());
        footprint.into_iter().flat_map(names).map(move |&name| self.variables.resolve(scope, name))
    }

    /// What it defines or is expected to.
    fn definitions(&self, position: usize) -> impl Iterator<Item = Key> + '_ {
        let scope = self.plan.file_of(position).scope;
        let plain = self.plan.text_of(position).names.iter().map(move |&name| Key { scope, name });
        self.keys(position, |it| &it.defines).chain(plain)
    }

    /// The variables whose earlier values matter to it, each with whether it assigns that itself.
    fn inputs(&self, position: usize) -> impl Iterator<Item = (Key, bool)> + '_ {
        let is_extension = self.plan.text_of(position).kind == FormKind::Extension;
        let assigned: Vec<_> = self.keys(position, |it| &it.assigns).collect();
        let others =
            assigned.clone().into_iter().chain(self.definitions(position).filter(move |_| is_extension));
        self.keys(position, |it| &it.uses).chain(others).map(move |key| (key, assigned.contains(&key)))
    }

    fn is_stale(&self, position: usize) -> bool {
        let is_changed = |(key, assigns_it)| {
            self.variables.get(key).is_some_and(|it| it.is_changed_for(position, assigns_it))
        };
        self.inputs(position).any(is_changed)
    }

    /// Whether the program has assigned or defined a variable, so that the form at a position must not overwrite it.
    fn is_programs(&self, machine: &Machine, position: usize, key: Key) -> bool {
        let file = self.plan.file_of(position);
        self.variables.get(key).is_some_and(|variable| match variable.holder {
            // A definition in the main file is itself part of the program, so only an assignment counts against it.
            Some(holder) if holder == position && file.is_main => !machine.is_untouched(file.id, key.name),
            _ => variable.is_programs,
        })
    }

    /// Takes note that a form of a file no longer defines a name, and unbinds that if no other form does.
    fn drop_definition(&mut self, machine: &mut Machine, file: usize, name: Name) {
        let (planned, key) = (&self.plan.files[file], Key { scope: self.plan.files[file].scope, name });
        let variable = self.variables.entry(key);
        let definer = machine.definer(name.symbol()).filter(|_| key.scope.is_none() && variable.is_programs);
        if definer.is_some_and(|definer| !definer.is_version_of(&planned.source)) {
            return;
        }
        variable.changes.push(Change::Elsewhere);
        if variable.definers.is_empty() {
            variable.is_programs = false;
            key.write(machine, None);
            self.findings.add(&self.plan, file, Finding::Removed, name);
        }
        self.unsettled.push(key);
    }

    /// The same for all that the form at a position defined when it last ran, but for `remaining`.
    fn drop_definitions_except(&mut self, machine: &mut Machine, position: usize, remaining: &[Name]) {
        let (file, scope) = (self.plan.forms[position].file, self.plan.file_of(position).scope);
        let Some(footprint) = &mut self.plan.forms[position].footprint else { return };
        let dropped: Vec<_> = footprint.defines.extract_if(.., |name| !remaining.contains(name)).collect();
        for name in dropped {
            let variable = self.variables.entry(Key { scope, name });
            variable.set_definer(position, false);
            variable.holder.take_if(|holder| *holder == position);
            self.drop_definition(machine, file, name);
        }
    }

    /// The task that runs the next batch, or nothing once the sweep is over.
    pub fn next_task(&mut self, machine: &mut Machine) -> Option<Task> {
        while self.batch.is_empty() {
            if let Some(&position) = self.needed.last() {
                if self.prepare_inputs(machine, position) {
                    self.batch.extend(self.needed.pop());
                }
            } else if self.next < self.plan.forms.len() {
                self.gather_batch(machine);
            } else if std::mem::take(&mut self.has_progressed) {
                // A form that was edited while the program ran may use a name that is defined after it.
                self.next = 0;
            } else {
                let key = self.unsettled.pop()?;
                self.resolve_variable(machine, key);
            }
        }
        for &position in
            self.batch.iter().filter(|&&position| self.plan.text_of(position).needs_unbound_names)
        {
            let is_first =
                |key: &Key| self.variables.get(*key).is_none_or(|it| it.provider(position).is_none());
            self.definitions(position).filter(is_first).for_each(|key| key.write(machine, None));
        }
        let (file, kind) = (self.plan.file_of(self.batch[0]), self.plan.text_of(self.batch[0]).kind);
        let source =
            Source::excerpt(&file.source, self.batch.iter().flat_map(|&position| self.spans(position)));
        Some(Task::Reload { source, file: file.id, includes_once: kind == FormKind::Include })
    }

    fn spans(&self, position: usize) -> impl Iterator<Item = Span> + '_ {
        let form = self.plan.text_of(position);
        form.context.iter().copied().chain([form.span])
    }

    fn gather_batch(&mut self, machine: &mut Machine) {
        let mut written = FxHashSet::default();
        while let position = self.next
            && position < self.plan.forms.len()
        {
            let is_due = self.plan.forms[position].status == Status::Due;
            let may_run =
                !self.is_done[position] && (is_due || self.plan.forms[position].status == Status::Current);
            let is_watched = !self.plan.file_of(position).source.is_corelib();
            let runs = may_run && is_watched && (is_due || self.is_stale(position));
            let waits_for_batch = match self.batch.first() {
                Some(&first) if runs => !self.can_join(first, position),
                Some(_) => may_run && self.inputs(position).any(|(key, _)| written.contains(&key)),
                None => false,
            };
            if waits_for_batch {
                return;
            }
            if runs && (is_due || !self.keep_variables(machine, position)) {
                if self.batch.is_empty() && !self.prepare_inputs(machine, position) {
                    return;
                }
                self.batch.push(position);
                written.extend(self.definitions(position).chain(self.keys(position, |it| &it.assigns)));
            }
            self.next += 1;
        }
    }

    /// Whether a form can run in one go with the batch that starts with `first`.
    fn can_join(&self, first: usize, position: usize) -> bool {
        // Between forms that share a variable, that may have to be prepared or put back.
        let is_simple = |position: usize| {
            let is_shared = |key: Key| self.variables.get(key).is_some_and(|it| it.definers.len() > 1);
            !matches!(self.plan.text_of(position).kind, FormKind::Include | FormKind::Import)
                && self.keys(position, |it| &it.assigns).next().is_none()
                && !self.definitions(position).chain(self.keys(position, |it| &it.uses)).any(is_shared)
        };
        self.plan.forms[first].file == self.plan.forms[position].file
            && is_simple(first)
            && is_simple(position)
    }

    /// Passes over an unedited form if the program has overwritten all that it defines. Gives whether it did so.
    fn keep_variables(&mut self, machine: &Machine, position: usize) -> bool {
        let keys: Vec<_> = self.keys(position, |it| &it.defines).collect();
        let is_kept = !keys.is_empty() && keys.iter().all(|&key| self.is_programs(machine, position, key));
        if is_kept {
            self.is_done[position] = true;
            keys.iter().for_each(|key| {
                self.findings.add(&self.plan, self.plan.forms[position].file, Finding::Kept, key.name)
            });
        }
        is_kept
    }

    /// Gives the variables that a form uses the values that they have at its place, where several
    /// forms define them. Gives false if one of those has to run first.
    fn prepare_inputs(&mut self, machine: &mut Machine, position: usize) -> bool {
        for (key, _) in self.inputs(position).collect::<Vec<_>>() {
            let provider =
                self.variables.get(key).filter(|it| !it.is_programs).and_then(|it| it.provider(position));
            if let Some(provider) = provider
                && self.prepared.insert((position, key))
                && !self.give_value_of(machine, key, provider)
            {
                return false;
            }
        }
        true
    }

    /// Leaves a variable with the value of its last definer. An edit in a library goes before the main file's own definition.
    fn resolve_variable(&mut self, machine: &mut Machine, key: Key) {
        let Some(variable) = self.variables.get(key) else { return };
        let counts = |&definer: &usize| {
            !self.plan.file_of(definer).is_main
                || self.plan.text_of(definer).kind == FormKind::Extension
                || variable.holder.is_none_or(|holder| holder == definer || self.plan.file_of(holder).is_main)
        };
        if let Some(last) = variable.definers.iter().copied().rfind(counts)
            && self.prepared.insert((usize::MAX, key))
        {
            self.give_value_of(machine, key, last);
        }
    }

    /// Gives a variable the value that one of its definers gives it, or else gives false, and that form runs next.
    fn give_value_of(&mut self, machine: &mut Machine, key: Key, definer: usize) -> bool {
        let (file, variable) = (self.plan.file_of(definer).id, self.variables.entry(key));
        if variable.holder == Some(definer) {
            return true;
        }
        if let Some(value) = variable.first_value(machine).filter(|_| variable.first_holder == Some(definer))
        {
            key.write(machine, Some(value));
            variable.holder = Some(definer);
            if !variable.is_programs {
                machine.remember_value(file, key.name);
            }
            self.plan.forms[definer]
                .footprint
                .iter_mut()
                .for_each(|footprint| footprint.serial = machine.next_serial());
            return true;
        }
        let can_run = matches!(self.plan.forms[definer].status, Status::Due | Status::Current);
        self.needed.extend(can_run.then_some(definer));
        !can_run
    }

    /// Takes in what the forms of the batch have done.
    pub fn end_batch(&mut self, machine: &mut Machine) {
        let batch = std::mem::take(&mut self.batch);
        let Some(file) = batch.first().map(|&first| self.plan.file_of(first)) else { return };
        let (forms, mut footprints) = (Rc::clone(&file.forms), take_footprints(machine, file.id));
        let index_of = |footprint: &Rc<Footprint>| form_at(&forms, footprint.offset);
        footprints.sort_by_key(index_of);
        for position in batch {
            let index = Some(self.plan.forms[position].index);
            let own = footprints[footprints.partition_point(|it| index_of(it) < index)..].iter();
            if let Some(footprint) = merged(own.take_while(|it| index_of(it) == index).map(|it| &**it)) {
                self.take_result(machine, position, footprint);
            }
            self.is_done[position] = true;
            self.has_progressed = true;
            self.plan.forms[position].status = Status::Current;
        }
    }

    fn take_result(&mut self, machine: &mut Machine, position: usize, mut footprint: Footprint) {
        let (file, scope) = (self.plan.forms[position].file, self.plan.file_of(position).scope);
        let is_edited = self.plan.forms[position].status == Status::Due;
        // A form that only ran to give a variable its earlier value changes nothing.
        let is_change = is_edited || !self.is_done[position] && self.is_stale(position);
        self.drop_definitions_except(machine, position, &footprint.defines);
        for name in self.plan.text_of(position).names.iter().filter(|name| !footprint.defines.contains(name))
        {
            self.variables.entry(Key { scope, name: *name }).set_definer(position, false);
        }
        let defined =
            footprint.defines.iter().map(|&name| (Key { scope, name }, Change::DefinedBy(position)));
        let assigned = footprint.assigns.iter().filter(|name| !footprint.defines.contains(name));
        let assigned =
            assigned.map(|&name| (self.variables.resolve(scope, name), Change::AssignedBy(position)));
        for (key, change) in defined.chain(assigned).collect::<Vec<_>>() {
            if !is_edited && !self.plan.files[file].is_main && self.is_programs(machine, position, key) {
                let value = self.variables.entry(key).first_value(machine);
                key.write(machine, value);
                self.findings.add(&self.plan, file, Finding::Kept, key.name);
            } else {
                self.note_write(machine, key, change, is_change);
                if change == Change::DefinedBy(position) && !self.is_import(position) {
                    self.findings.add(
                        &self.plan,
                        file,
                        if is_edited { Finding::Changed } else { Finding::Again },
                        key.name,
                    );
                }
            }
        }
        if footprint.defines.is_empty() && !is_edited && !self.is_import(position) {
            self.findings.add_place(&self.plan, position);
        }
        self.note_new_files(machine, &footprint.includes);
        // A library that it had included before was not run again, and keeps its place.
        let earlier = self.plan.forms[position].footprint.take().map(|old| old.includes).unwrap_or_default();
        footprint.includes.splice(..0, earlier);
        self.plan.forms[position].footprint = Some(footprint);
    }

    fn note_write(&mut self, machine: &mut Machine, key: Key, change: Change, is_change: bool) {
        let is_imported = matches!(change, Change::DefinedBy(position) if self.is_import(position));
        let variable = self.variables.entry(key);
        let is_alone =
            is_imported || !variable.is_programs && !variable.is_assigned && variable.definers.len() <= 1;
        let values = variable.first_value(machine).zip(key.read(machine));
        if is_change && !(is_alone && values.is_some_and(|(old, new)| is_same(machine, old, new))) {
            variable.changes.push(change);
        }
        if let Change::DefinedBy(position) = change {
            variable.set_definer(position, true);
            variable.is_programs &= variable.definers.last() != Some(&position);
            variable.holder = Some(position);
            variable.first_holder.take_if(|first| *first == position);
            self.unsettled.push(key);
        }
    }

    /// Counts as changed all that is defined by files which the reload has included for the first time.
    fn note_new_files(&mut self, machine: &Machine, includes: &[FileId]) {
        let newest_known = self.plan.files.last().map(|file| file.id);
        let Some(first) = includes.iter().copied().filter(|&id| Some(id) > newest_known).min() else {
            return;
        };
        for file in machine.files().iter().filter(|file| file.id >= first) {
            let in_scope = |known: &&super::plan::PlannedFile| {
                machine.file(known.id).is_some_and(|it| it.scope == file.scope)
            };
            let scope = self.plan.files.iter().find(in_scope).and_then(|known| known.scope);
            for &name in file.footprints.iter().flat_map(|footprint| &footprint.defines) {
                self.variables.entry(Key { scope, name }).changes.push(Change::Elsewhere);
                self.findings.add_redefinition(name);
            }
        }
    }

    /// Gives the machine its footprints back, and the files that are still running their replacements.
    pub fn finish(mut self, machine: &mut Machine) -> Findings {
        let mut replacements = self.replacements();
        let mut footprints = vec![Vec::new(); self.plan.files.len()];
        for form in &mut self.plan.forms {
            footprints[form.file].extend(form.footprint.take().map(Rc::new));
        }
        for (index, planned) in self.plan.files.iter().enumerate() {
            // A file that has footprints again was included anew by one of the forms.
            if let Some(file) = machine.file_mut(planned.id).filter(|file| file.footprints.is_empty()) {
                file.source = Rc::clone(&planned.source);
                file.footprints = Rc::new(std::mem::take(&mut footprints[index]));
                file.replacements = Rc::new(std::mem::take(&mut replacements[index]));
            }
        }
        machine.held_values().clear();
        self.findings
    }

    /// For each file, the newer text that its run is to take when it comes there.
    fn replacements(&mut self) -> Vec<Vec<Replacement>> {
        let mut all = vec![Vec::new(); self.plan.files.len()];
        // For each file, the text that waits for the next form of the running version.
        let mut waiting = vec![Vec::new(); self.plan.files.len()];
        for (position, form) in self.plan.forms.iter().enumerate() {
            let Status::Ahead { old, is_edited } = &form.status else { continue };
            let (file, is_replaced) = (&self.plan.files[form.file], *is_edited || self.is_stale(position));
            if is_replaced {
                waiting[form.file].extend(self.spans(position));
            }
            for &name in self.plan.text_of(position).names.iter().filter(|_| *is_edited && file.is_edited) {
                self.findings.add(&self.plan, form.file, Finding::Changed, name);
            }
            if old.is_some() && !waiting[form.file].is_empty() {
                let (source, spans) = (Rc::clone(&file.source), std::mem::take(&mut waiting[form.file]));
                all[form.file].push(Replacement {
                    before: old.clone(),
                    skips_form: is_replaced,
                    source,
                    spans,
                });
            }
        }
        for ((file, own), spans) in self.plan.files.iter().zip(&mut all).zip(waiting) {
            let replacement = |before: Option<_>, spans| Replacement {
                skips_form: before.is_some(),
                before,
                source: Rc::clone(&file.source),
                spans,
            };
            own.extend(
                file.dropped_forms.iter().flatten().map(|old| replacement(Some(old.clone()), Vec::new())),
            );
            own.extend((!spans.is_empty()).then(|| replacement(None, spans)));
        }
        all
    }
}

fn take_footprints(machine: &mut Machine, file: FileId) -> Vec<Rc<Footprint>> {
    machine
        .file_mut(file)
        .map(|file| Rc::unwrap_or_clone(std::mem::take(&mut file.footprints)))
        .unwrap_or_default()
}

/// Whether nothing that was computed from one value could differ from what the other gives.
fn is_same(machine: &Machine, old: Value, new: Value) -> bool {
    old == new || !old.is(Kind::Real) && machine.heap.equal_atoms(old, new)
}
