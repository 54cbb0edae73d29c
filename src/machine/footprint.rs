//! Records what each form at the top of a file did while it ran, so that a reload can tell which
//! forms an edit touches.
//!
//! Only a machine with probes records. Definitions and the macros that a form was expanded with are
//! noted in every file. Reads and assignments cost more, and are *traced* only in libraries and while
//! a macro's own code runs.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::{FileId, Machine, Name, Purpose, Runtime};
use crate::source::{Location, Source};
use crate::value::Value;

/// How far a form has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stage {
    /// Its macros are expanded, in a language that does so for a whole file before any of it runs.
    Expanded,
    Started,
    Finished,
}

/// What one form did, directly or through calls.
#[derive(Clone, Debug)]
pub struct Footprint {
    /// The version of the file that it ran from, and an offset inside the form.
    pub source: Rc<Source>,
    pub offset: u32,
    pub stage: Stage,
    /// Of two forms, the one that ended later has the higher number.
    pub serial: u32,
    pub uses: Vec<Name>,
    pub defines: Vec<Name>,
    pub assigns: Vec<Name>,
    pub includes: Vec<FileId>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Access {
    Use = 1,
    Assign = 2,
    Define = 4,
}

/// The bits that hold a set of [`Access`]es.
const ACCESS_BITS: u32 = 3;

/// A form that is under way.
#[derive(Clone)]
struct OpenForm {
    footprint: Footprint,
    noted: FxHashSet<(Name, Access)>,
    /// The variables that it has assigned, and that still held what their definition gave them.
    untouched: Vec<Name>,
    /// A macro's code is running for it.
    is_in_macro: bool,
}

/// A source that is being run.
#[derive(Clone)]
pub(super) struct OpenSource {
    pub source: Rc<Source>,
    pub purpose: Purpose,
    /// Nothing for an entry.
    pub file: Option<FileId>,
    /// The count of tasks when it began.
    level: usize,
    form: Option<Rc<OpenForm>>,
}

#[derive(Clone, Default)]
pub(super) struct Recording {
    /// Outermost first.
    pub sources: Vec<OpenSource>,
    serial: u32,
    /// For each cell, the serial of the form that last touched it, and then the accesses that are noted.
    cells: Vec<u32>,
    /// Whether reads and assignments are noted now.
    pub is_tracing: bool,
    /// The same, in a library whose names lie in a table. Built-ins then look them up, and not inlined code.
    pub is_tracing_tables: bool,
}

impl Recording {
    fn form(&mut self) -> Option<&mut OpenForm> {
        self.sources.last_mut()?.form.as_mut().map(Rc::make_mut)
    }
}

impl Runtime {
    pub(super) fn open_source(&mut self, source: &Rc<Source>, purpose: Purpose, file: Option<FileId>) {
        if !self.settings.probes {
            return;
        }
        let (level, recording) = (self.task_count(), &mut self.state.recording);
        if recording.sources.last().is_some_and(|outer| outer.level == level && outer.file != file)
            && let Some(form) = recording.form()
        {
            let includes = &mut form.footprint.includes;
            includes.extend(file.filter(|file| !includes.contains(file)));
        }
        recording.sources.push(OpenSource { source: Rc::clone(source), purpose, file, level, form: None });
        self.update_tracing();
    }

    /// The index of the current task's innermost open source that fits. Those inside it were left by a jump, and are closed.
    pub(super) fn return_to_source(&mut self, fits: impl Fn(&Rc<Source>) -> bool) -> Option<usize> {
        let (level, sources) = (self.task_count(), &self.state.recording.sources);
        let index = sources.iter().rposition(|open| open.level == level && fits(&open.source))?;
        self.close_sources(index + 1);
        Some(index)
    }

    /// Closes the sources from an index on. Their forms stay unfinished.
    pub(super) fn close_sources(&mut self, first: usize) {
        while self.state.recording.sources.len() > first {
            self.close_form(false);
            self.state.recording.sources.pop();
        }
        self.update_tracing();
    }

    /// Keeps what a new task does out of the footprint of a form that it has interrupted.
    pub(super) fn open_task(&mut self) {
        if let Some(outer) = self.state.recording.sources.last() {
            self.open_source(&Rc::clone(&outer.source), Purpose::Entry, None);
        }
    }

    pub(super) fn close_sources_of_task(&mut self) {
        let level = self.task_count();
        self.close_sources(self.state.recording.sources.partition_point(|open| open.level < level));
    }

    /// Ends the form before, and starts a footprint in the innermost open source.
    pub(super) fn open_form(&mut self, offset: u32, stage: Stage) {
        self.close_form(true);
        let Some(open) = self.state.recording.sources.last_mut().filter(|open| open.file.is_some()) else {
            return;
        };
        let (source, (uses, defines, assigns, includes)) =
            (Rc::clone(open.source.whole()), Default::default());
        let footprint = Footprint { source, offset, stage, serial: 0, uses, defines, assigns, includes };
        let (noted, untouched) = Default::default();
        open.form = Some(Rc::new(OpenForm { footprint, noted, untouched, is_in_macro: false }));
        self.update_tracing();
    }

    pub(super) fn close_form(&mut self, is_finished: bool) {
        let Some(open) = self.state.recording.sources.last_mut() else { return };
        let (Some(file), Some(form)) = (open.file, open.form.take()) else { return };
        let OpenForm { mut footprint, untouched, .. } = Rc::unwrap_or_clone(form);
        footprint.serial = self.next_serial();
        if is_finished && footprint.stage == Stage::Started {
            footprint.stage = Stage::Finished;
        }
        for &name in &footprint.defines {
            self.remember_value(file, name);
        }
        for name in untouched.into_iter().filter(|_| is_finished) {
            for definer in self.files_that_defined(name) {
                self.remember_value(definer, name);
            }
        }
        if let Some(file) = self.file_mut(file) {
            Rc::make_mut(&mut file.footprints).push(Rc::new(footprint));
        }
        self.update_tracing();
    }

    pub(super) fn next_serial(&mut self) -> u32 {
        self.state.recording.serial += 1;
        self.state.recording.serial
    }

    fn update_tracing(&mut self) {
        let open = self.state.recording.sources.last();
        let current = open.and_then(|open| Some((self.file(open.file?)?, open.form.as_ref()?)));
        let traced = current.filter(|(file, form)| {
            !file.is_main || form.is_in_macro || form.footprint.stage == Stage::Expanded
        });
        let (is_tracing, is_in_table) =
            (traced.is_some(), traced.is_some_and(|(file, _)| file.scope != Value::NULL));
        // What `cells` says of the form before must not hold for this one.
        self.next_serial();
        self.state.recording.is_tracing = is_tracing;
        self.state.recording.is_tracing_tables = is_in_table;
    }

    /// Says that the form around a place is being expanded, ahead of its turn to run.
    pub fn begin_expansion(&mut self, place: &Location) {
        let Some(index) = self.return_to_source(|source| Rc::ptr_eq(source.whole(), &place.source)) else {
            return;
        };
        let form = self.state.recording.sources[index].form.as_ref();
        if form.is_none_or(|form| form.footprint.offset != place.span.start) {
            self.open_form(place.span.start, Stage::Expanded);
        }
    }

    /// Says that a macro's own code starts or ends running for the current form.
    pub fn set_in_macro(&mut self, is_in_macro: bool) {
        if let Some(form) = self.state.recording.form() {
            form.is_in_macro = is_in_macro;
            self.update_tracing();
        }
    }

    /// Whether [`Runtime::note_use`] takes notice of variables now.
    #[inline]
    pub fn is_tracing(&self) -> bool {
        self.state.recording.is_tracing
    }

    /// Notes that a name was looked up other than by compiled code, whether it is bound or not.
    #[inline]
    pub fn note_use(&mut self, name: Name) {
        if self.is_tracing() || matches!(name, Name::Macro(_)) {
            self.note(name, Access::Use);
        }
    }

    /// Notes that a name is about to be assigned other than as a global.
    #[inline]
    pub fn note_assignment(&mut self, name: Name) {
        if self.is_tracing() {
            self.note(name, Access::Assign);
        }
    }

    /// Notes that a name is defined other than as a global, in a scope of which null is the global one.
    pub fn note_definition(&mut self, scope: Value, name: Name) {
        if self.defines_in(scope) {
            self.note(name, Access::Define);
        }
    }

    /// Whether definitions in a scope are noted now, since the running file went into it.
    pub fn defines_in(&self, scope: Value) -> bool {
        let file = self.state.recording.sources.last().and_then(|open| self.file(open.file?));
        file.is_some_and(|file| file.scope == scope)
    }

    fn note(&mut self, name: Name, access: Access) {
        let Some(form) = self.state.recording.form() else { return };
        if !form.noted.insert((name, access)) || name.symbol().is_hidden() {
            return;
        }
        match access {
            Access::Use => form.footprint.uses.push(name),
            Access::Assign => form.footprint.assigns.push(name),
            Access::Define => form.footprint.defines.push(name),
        }
        if access == Access::Assign
            && self.files_that_defined(name).into_iter().any(|file| self.is_untouched(file, name))
            && let Some(form) = self.state.recording.form()
        {
            form.untouched.push(name);
        }
    }

    /// Notes an access to a global. After the first of its kind in a form, this is quick.
    #[inline(never)]
    pub(super) fn note_cell(&mut self, cell: u32, access: Access) {
        let recording = &self.state.recording;
        let own = recording.cells.get(cell as usize).filter(|&mark| mark >> ACCESS_BITS == recording.serial);
        let mark = own.copied().unwrap_or(recording.serial << ACCESS_BITS);
        if mark & access as u32 != 0
            || recording.sources.is_empty()
            || access != Access::Define && self.is_rebound(cell)
        {
            return;
        }
        let cells = &mut self.state.recording.cells;
        cells.resize(cells.len().max(cell as usize + 1), 0);
        cells[cell as usize] = mark | access as u32;
        let symbol = self.state.globals.name(cell);
        match access {
            Access::Define => self.note_definition(Value::NULL, Name::Variable(symbol)),
            Access::Assign => self.note(Name::Variable(symbol), access),
            Access::Use => {
                self.note(Name::Variable(self.language.stands_for(symbol)), access);
                self.note_inlined(self.state.globals.get(cell));
            }
        }
    }

    /// A function does not read the globals whose built-ins it has inlined, so all of them count as used with it.
    pub(super) fn note_inlined(&mut self, function: Value) {
        let Some(code) = self.code_of(function).filter(|_| self.is_tracing()).cloned() else { return };
        for cell in code.inlined_cells() {
            self.note(Name::Variable(self.state.globals.name(cell)), Access::Use);
        }
    }
}

impl Machine {
    /// A number that is higher than that of every footprint so far.
    pub fn next_serial(&mut self) -> u32 {
        self.runtime.next_serial()
    }

    /// The version of a file that is being run, if one is.
    pub fn running_version(&self, file: FileId) -> Option<&Rc<Source>> {
        let open = self.state.recording.sources.iter().find(|open| open.file == Some(file))?;
        // A handler may have left it. With several strands, its frames may only be off the stack for now.
        let is_on_stack = || self.sources_from(0).any(|source| Rc::ptr_eq(&source, &open.source));
        (self.strand() != 0 || is_on_stack()).then(|| open.source.whole())
    }

    /// What the forms of a file that are under way have done so far.
    pub fn open_footprints(&self, file: FileId) -> impl Iterator<Item = &Footprint> {
        let sources = self.state.recording.sources.iter().filter(move |open| open.file == Some(file));
        sources.filter_map(|open| Some(&open.form.as_ref()?.footprint))
    }
}
