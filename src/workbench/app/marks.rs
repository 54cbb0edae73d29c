//! Keeps breakpoints with their code while it is edited, and breakpoints and watches across runs.
//!
//! A breakpoint on a line belongs to that line's file. Watches and breakpoints on functions belong to
//! the program: the file that is run, or until then the first that was opened.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::App;
use super::program::is_version_of;
use crate::debugger::{Breakpoint, Position};
use crate::session::Request;
use crate::source::Source;
use crate::workbench::store::{FunctionStop, LineStop, Remembered};
use crate::workbench::theme::Role;

#[derive(Default)]
pub struct Marks {
    /// What is on disk for each file whose breakpoints the session has been given.
    stored: BTreeMap<PathBuf, Remembered>,
    program: Option<PathBuf>,
}

/// A breakpoint's source, line and column, if it is on a line.
fn place(breakpoint: &Breakpoint) -> Option<(&Rc<Source>, usize, Option<usize>)> {
    let Position::Line { source, line, column } = &breakpoint.position else { return None };
    Some((source, *line, *column))
}

impl App {
    fn breakpoints(&self) -> &[Breakpoint] {
        self.session.debugger().breakpoints()
    }

    pub(super) fn let_breakpoints_follow(&mut self, index: usize) {
        let Some(document) = self.documents.all().get(index) else { return };
        if self.breakpoints().iter().filter_map(place).any(|(source, ..)| is_version_of(document, source)) {
            self.session.request(Request::FollowEdit(document.source()));
        }
    }

    /// Gives the breakpoints and watches of a text to the active document, which is that text under a new name.
    pub(super) fn move_marks_from(&mut self, old: &Source) {
        let source = self.documents.active().source();
        if old.path().is_some() && self.marks.program.as_deref() == old.path() {
            self.marks.program = source.path().map(Into::into);
        }
        for breakpoint in self.breakpoints().to_vec() {
            let Some((_, line, column)) = place(&breakpoint).filter(|(own, ..)| own.is_version_of(old))
            else {
                continue;
            };
            let position = Position::Line { source: Rc::clone(&source), line, column };
            self.session.request_quietly(Request::DeleteStop(Some(breakpoint.number)));
            self.session.request(Request::RestoreBreakpoint { position, condition: breakpoint.condition });
        }
    }

    /// Sets the breakpoints that were remembered for a file, the first time that it comes up.
    /// `source` is only asked for if there are any.
    fn restore_lines(&mut self, path: &Path, source: impl FnOnce(&App) -> Option<Rc<Source>>) {
        if self.marks.stored.contains_key(path) {
            return;
        }
        let remembered = Remembered::load(&self.surroundings.folders, path);
        if let Some(source) = (!remembered.lines.is_empty()).then(|| source(self)).flatten() {
            for (stop, line) in
                remembered.lines.iter().filter_map(|stop| Some((stop, stop.line_in(source.text())?)))
            {
                let position = Position::Line { source: Rc::clone(&source), line, column: stop.column };
                self.session
                    .request(Request::RestoreBreakpoint { position, condition: stop.condition.clone() });
            }
        }
        self.marks.stored.insert(path.into(), remembered);
    }

    pub(super) fn take_marks_of_document(&mut self, path: &Path) {
        self.restore_lines(path, |app| {
            Some(app.documents.all().iter().find(|it| it.path() == Some(path))?.source())
        });
        if self.marks.program.is_none() {
            self.change_program(Some(path));
        }
    }

    /// Call it before a source becomes the session's main one.
    pub(super) fn take_marks_of_program(&mut self, main: &Rc<Source>) {
        if self.session.main().is_some_and(|known| Rc::ptr_eq(known, main)) {
            return;
        }
        for (source, _) in self.reader.outlines(self.language(), main) {
            source.path().inspect(|path| self.restore_lines(path, |_| Some(Rc::clone(&source))));
        }
        if self.marks.program.as_deref() != main.path() {
            self.change_program(main.path());
        }
    }

    fn change_program(&mut self, path: Option<&Path>) {
        self.store_marks();
        let had_file = std::mem::replace(&mut self.marks.program, path.map(Into::into)).is_some();
        let old: Vec<usize> =
            self.breakpoints().iter().filter(|it| place(it).is_none()).map(|it| it.number).collect();
        let new = path.and_then(|path| self.marks.stored.get(path)).cloned().unwrap_or_default();
        // Those of a text without a file are stored nowhere, so they stay.
        if had_file {
            self.session.request_quietly(Request::DeleteWatch(None));
            for number in old {
                self.session.request_quietly(Request::DeleteStop(Some(number)));
            }
        }
        for expression in new.watches {
            self.session.request(Request::Watch(expression));
        }
        for FunctionStop { name, condition } in new.functions {
            self.session
                .request(Request::RestoreBreakpoint { position: Position::Function(name), condition });
        }
    }

    /// What the session has now of the marks that are `stored` for a file.
    fn present_marks(&self, path: &Path, stored: &Remembered) -> Remembered {
        let (mut lines, mut functions) = (Vec::new(), Vec::new());
        for Breakpoint { position, condition, .. } in self.breakpoints() {
            let condition = condition.clone();
            match position {
                Position::Line { source, line, column } if source.path() == Some(path) => {
                    let code = LineStop::code_of(source.line(*line)).into();
                    lines.push(LineStop { line: *line, column: *column, code, condition });
                }
                Position::Line { .. } => {}
                Position::Function(name) => functions.push(FunctionStop { name: name.clone(), condition }),
            }
        }
        if self.marks.program.as_deref() != Some(path) {
            return Remembered { lines, ..stored.clone() };
        }
        let watches = self.session.debugger().watches().iter().map(|watch| watch.expression.clone());
        Remembered { lines, functions, watches: watches.collect() }
    }

    /// Writes down the marks of each file whose marks have changed.
    pub(super) fn store_marks(&mut self) {
        let sources: Vec<_> =
            self.breakpoints().iter().filter_map(place).map(|(source, ..)| Rc::clone(source)).collect();
        for source in sources {
            source.path().inspect(|path| self.restore_lines(path, |_| Some(Rc::clone(&source))));
        }
        let changed = self.marks.stored.iter().filter_map(|(path, stored)| {
            Some(self.present_marks(path, stored))
                .filter(|present| present != stored)
                .map(|present| (path.clone(), present))
        });
        for (path, present) in changed.collect::<Vec<_>>() {
            if let Err(error) = present.store(&self.surroundings.folders, &path) {
                self.say(Role::Warning, format!("Breakpoints and watches will not be remembered: {error}"));
            }
            self.marks.stored.insert(path, present);
        }
    }
}
