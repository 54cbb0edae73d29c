//! Matches the forms in the newest texts of a program's files with the forms that have run.
//!
//! The result is one list of forms in the order in which a fresh run would end them: an included
//! file's forms stand just before the form that includes it.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::versions::{Fate, Versions, form_at};
use crate::compiler::Role;
use crate::machine::{FileId, Footprint, FormKind, LoadedFile, Machine, Name, Replacement, Stage, TopForm};
use crate::source::{Location, Source};
use crate::value::Value;

/// A new version of a file.
#[derive(Clone)]
pub struct Edit {
    pub source: Rc<Source>,
    /// All its forms are to run, edited or not.
    pub is_whole: bool,
}

pub struct PlannedFile {
    pub id: FileId,
    /// The first of the files that went into the same scope, or nothing for the global one.
    pub scope: Option<FileId>,
    pub is_main: bool,
    pub is_edited: bool,
    pub source: Rc<Source>,
    pub forms: Rc<[TopForm]>,
    /// Whether it is still running, and then the forms of the running version that are to be left out.
    pub dropped_forms: Option<Vec<Location>>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Status {
    /// It is new or edited, and runs.
    Due,
    /// It has run, and runs again if something that it used changes.
    Current,
    /// It does not run.
    Idle,
    /// Its file is running, and has yet to come to it. `old` is what stands for it in the running version.
    Ahead { old: Option<Location>, is_edited: bool },
}

pub struct PlannedForm {
    /// Indexes of the plan's files, and of that file's forms.
    pub file: usize,
    pub index: usize,
    pub status: Status,
    /// What it, or the form that it is an edit of, did when it last ran.
    pub footprint: Option<Footprint>,
    /// The files that it has included so far, if it is under way.
    including: Vec<FileId>,
}

#[derive(Default)]
pub struct Plan {
    pub files: Vec<PlannedFile>,
    pub forms: Vec<PlannedForm>,
    /// The footprints of forms that are gone, each with the index of its file.
    pub gone: Vec<(usize, Footprint)>,
}

/// What is known of one form of a file's newest text.
#[derive(Clone, Default)]
struct Past {
    footprint: Option<Footprint>,
    /// The footprint is of another text than this form's.
    is_edited: bool,
    /// What it has included, if it is under way, and whether it has been edited since it began.
    under_way: Option<(Vec<FileId>, bool)>,
}

impl Past {
    fn add(&mut self, footprint: &Footprint, is_edited: bool) {
        match &mut self.footprint {
            // A form can have one footprint for its expansion and another for its run.
            Some(known) if self.is_edited == is_edited => {
                known.uses.extend(&footprint.uses);
                known.defines.extend(&footprint.defines);
                known.assigns.extend(&footprint.assigns);
                known.includes.extend(&footprint.includes);
                known.stage = known.stage.max(footprint.stage);
                known.serial = known.serial.max(footprint.serial);
            }
            Some(known) if known.serial > footprint.serial => {}
            _ => (self.footprint, self.is_edited) = (Some(footprint.clone()), is_edited),
        }
    }

    /// Whether it has had an effect. Defining a macro and including a file can do so while they are expanded.
    fn has_run(&self) -> bool {
        let has_run =
            |it: &Footprint| it.stage > Stage::Expanded || !it.defines.is_empty() || !it.includes.is_empty();
        self.footprint.as_ref().is_some_and(has_run)
    }
}

/// The footprints of several runs of one form, as one.
pub fn merged<'f>(footprints: impl Iterator<Item = &'f Footprint>) -> Option<Footprint> {
    let mut past = Past::default();
    footprints.for_each(|footprint| past.add(footprint, false));
    past.footprint
}

struct Planner<'p> {
    machine: &'p Machine,
    versions: &'p Versions,
    /// The macros that users' files have defined.
    macros: FxHashSet<Name>,
    plan: Plan,
}

impl Plan {
    pub fn new(machine: &Machine, versions: &Versions, edits: &[Edit]) -> Plan {
        let users_files = machine.files().iter().filter(|file| !file.source.is_corelib());
        let defined = users_files.flat_map(|file| file.footprints.iter()).flat_map(|it| &it.defines);
        let macros = defined.copied().filter(|name| matches!(name, Name::Macro(_))).collect();
        let mut planner = Planner { machine, versions, macros, plan: Plan::default() };
        let edit_of = |file: &LoadedFile| edits.iter().find(|edit| edit.source.is_version_of(&file.source));
        let mut waiting: Vec<_> =
            machine.files().iter().map(|file| planner.add_file(file, edit_of(file))).collect();
        let mut plan = planner.plan;
        for file in 0..plan.files.len() {
            plan.append(file, &mut waiting);
        }
        plan
    }

    /// Appends the forms of a file unless they are there, each after those of the files that it includes.
    fn append(&mut self, file: usize, waiting: &mut [Vec<PlannedForm>]) {
        for form in std::mem::take(&mut waiting[file]) {
            for id in form.footprint.iter().flat_map(|it| &it.includes).chain(&form.including) {
                if let Ok(included) = self.files.binary_search_by_key(id, |file| file.id) {
                    crate::source::with_more_stack(|| self.append(included, waiting));
                }
            }
            self.forms.push(form);
        }
    }

    pub fn file_of(&self, position: usize) -> &PlannedFile {
        &self.files[self.forms[position].file]
    }

    pub fn text_of(&self, position: usize) -> &TopForm {
        &self.file_of(position).forms[self.forms[position].index]
    }
}

impl Planner<'_> {
    fn add_file(&mut self, file: &LoadedFile, edit: Option<&Edit>) -> Vec<PlannedForm> {
        let source = edit.map_or(&file.source, |edit| &edit.source);
        let (forms, number) = (self.versions.forms(source), self.plan.files.len());
        let running = self.machine.running_version(file.id);
        let (pasts, is_cut_short_by_edit) = self.pasts(file, source, running.is_some());
        // The forms of the version that is running, or else of the one that last ran, by those of the newest.
        let (earlier, mut olds, mut dropped) =
            (running.unwrap_or(&file.source), vec![None; forms.len()], Vec::new());
        for (form, &fate) in self.versions.forms(earlier).iter().zip(&*self.versions.fates(earlier, source)) {
            let place = Location::new(earlier, form.span);
            match fate.index() {
                Some(index) => olds[index] = Some((place, fate != Fate::Same(index))),
                None if !file.is_main || form.kind != FormKind::Other => dropped.push(place),
                None => {}
            }
        }
        let mut situation = Situation {
            file,
            edit,
            is_running: running.is_some(),
            is_cut_short_by_edit,
            is_past_the_present: false,
            is_in_call: self.machine.frames().next().is_some_and(|frame| frame.code.role != Role::TopLevel),
        };
        let mut planned = Vec::new();
        for (index, (past, old)) in pasts.into_iter().zip(olds).enumerate() {
            let status =
                situation.status(&forms[index], &past, old, self.is_definition(&forms[index], &past));
            situation.is_past_the_present |=
                past.under_way.is_some() || matches!(status, Status::Ahead { .. });
            let is_pending = past.is_edited && (edit.is_none() || matches!(status, Status::Ahead { .. }));
            // From now on the footprint stands for this form, unless the edit has yet to take effect.
            let footprint = past.footprint.map(|footprint| match is_pending {
                true => footprint,
                false => {
                    Footprint { source: Rc::clone(source), offset: forms[index].span.start, ..footprint }
                }
            });
            let including = past.under_way.map(|(including, _)| including).unwrap_or_default();
            planned.push(PlannedForm { file: number, index, status, footprint, including });
        }
        let first_in_scope = self.machine.files().iter().find(|other| other.scope == file.scope);
        self.plan.files.push(PlannedFile {
            id: file.id,
            scope: first_in_scope.filter(|_| file.scope != Value::NULL).map(|first| first.id),
            is_main: file.is_main,
            is_edited: edit.is_some(),
            source: Rc::clone(source),
            forms,
            dropped_forms: running.map(|_| dropped),
        });
        planned
    }

    /// The past of each form of `source`, and whether the last form that ran is edited or gone. If the
    /// file stopped short of its end, that form was the reason.
    fn pasts(&mut self, file: &LoadedFile, source: &Rc<Source>, is_running: bool) -> (Vec<Past>, bool) {
        let fate_of = |footprint: &Footprint| {
            let index = form_at(&self.versions.forms(&footprint.source), footprint.offset)?;
            Some(self.versions.fates(&footprint.source, source)[index])
        };
        let (mut pasts, mut last_fate) =
            (vec![Past::default(); self.versions.forms(source).len()], Fate::Gone);
        for (footprint, fate) in file.footprints.iter().filter_map(|it| Some((&**it, fate_of(it)?))) {
            match fate.index() {
                Some(index) => pasts[index].add(footprint, fate != Fate::Same(index)),
                None => self.plan.gone.push((self.plan.files.len(), footprint.clone())),
            }
            last_fate = fate;
        }
        for footprint in self.machine.open_footprints(file.id).filter(|_| is_running) {
            if let Some(fate @ (Fate::Same(index) | Fate::Edited(index))) = fate_of(footprint) {
                pasts[index].under_way = Some((footprint.includes.clone(), fate != Fate::Same(index)));
            }
        }
        (pasts, !matches!(last_fate, Fate::Same(_)))
    }

    /// Whether a form is plainly a definition or an include, or is a use of a macro that made a definition.
    fn is_definition(&self, form: &TopForm, past: &Past) -> bool {
        form.kind != FormKind::Other
            || form.head.is_some_and(|head| self.macros.contains(&Name::Macro(head)))
                && past.footprint.as_ref().is_some_and(|footprint| !footprint.defines.is_empty())
    }
}

/// What the status of a file's forms depends on, besides the forms themselves.
struct Situation<'s> {
    file: &'s LoadedFile,
    edit: Option<&'s Edit>,
    is_running: bool,
    is_cut_short_by_edit: bool,
    /// An earlier form is under way or ahead.
    is_past_the_present: bool,
    is_in_call: bool,
}

impl Situation<'_> {
    /// `old` is the form's place in the version that ran, and whether it has been edited since.
    fn status(
        &self,
        form: &TopForm,
        past: &Past,
        old: Option<(Location, bool)>,
        is_definition: bool,
    ) -> Status {
        let (is_main, is_saved) = (self.file.is_main, self.edit.is_some());
        let is_whole = self.edit.is_some_and(|edit| edit.is_whole) && form.kind != FormKind::Include;
        // Of the main file only definitions are taken in.
        let may_run = is_definition || !is_main;
        let due_if = |is_due: bool| if is_due && may_run { Status::Due } else { Status::Idle };
        if let Some((_, is_edited)) = past.under_way {
            // It may hold the main loop, so it keeps running. A definition that has called nothing runs again after that.
            let runs_again = is_edited && form.kind != FormKind::Other && !self.is_in_call;
            return if runs_again { Status::Ahead { old: None, is_edited } } else { Status::Idle };
        }
        if let Some(footprint) = past.footprint.as_ref().filter(|_| past.has_run()) {
            let is_stopped = footprint.stage == Stage::Started && !is_definition;
            let is_due = past.is_edited && is_saved || is_whole;
            let runs_files = !footprint.includes.is_empty() && form.kind != FormKind::Import;
            let can_repeat = may_run && !is_stopped && !runs_files;
            return if can_repeat && !is_due { Status::Current } else { due_if(is_due) };
        }
        match old {
            Some((old, is_edited)) if self.is_running => {
                let footprint = past.footprint.as_ref().filter(|_| !past.is_edited);
                // An earlier reload may have found that its expansion is stale.
                let is_replaced = |it: &Replacement| it.skips_form && it.before.as_ref() == Some(&old);
                let is_stale = footprint.is_some() && self.file.replacements.iter().any(is_replaced);
                Status::Ahead { is_edited: is_edited && may_run || is_stale, old: Some(old) }
            }
            // The file stopped before it came here.
            Some((_, is_edited)) if is_main => due_if(is_edited && form.kind == FormKind::Function),
            Some((_, is_edited)) => {
                due_if(is_saved && (is_edited || is_whole || is_definition || self.is_cut_short_by_edit))
            }
            // A function can be defined ahead of its turn, for the edited code that calls it.
            None if self.is_past_the_present && may_run && form.kind != FormKind::Function => {
                Status::Ahead { old: None, is_edited: true }
            }
            None => due_if(true),
        }
    }
}
