//! Working by name: the uses of a binding, renaming it, and picking or folding definitions.

use std::rc::Rc;

use super::asking::Popup;
use super::{Document, Documents};
use crate::ide::{self, Project, References, Refusal, SourceEdits};
use crate::machine::{FindLibrary, Language};
use crate::source::{Location, Source, Span};
use crate::workbench::cells::counted;
use crate::workbench::editor::{Field, Highlight};
use crate::workbench::popup::Prompt;
use crate::workbench::theme::Role;

impl Document {
    fn cursor_offset(&self) -> u32 {
        self.source().offset(self.editor.cursor())
    }

    /// The uses of the binding at the cursor, if it has several and the text has been read since its last edit.
    pub(super) fn use_highlights(&self) -> Vec<Highlight> {
        let is_current = self.checked == Some(self.editor.version()) && !self.editor.has_selection();
        let references = self.references.as_ref().filter(|_| is_current);
        let uses = references.map(|it| it.uses(self.cursor_offset())).filter(|uses| uses.len() > 1);
        let highlight = |span| Highlight::of(&Location::new(&self.source(), span), Role::Use);
        uses.into_iter().flatten().map(highlight).collect()
    }
}

impl Documents {
    /// Lets `work` read the active text, unless that is in no language.
    fn read<T>(&self, work: impl FnOnce(&'static dyn Language, &Rc<Source>, FindLibrary) -> T) -> Option<T> {
        let language = self.languages.named(&self.active().language)?;
        let library = |including: &Source, name: &str| {
            let found = self.languages.find_library(language, including, name)?;
            let tab = found.path().and_then(|path| self.tab_of(path));
            Some(tab.map_or(found, |index| self.tabs[index].source()))
        };
        Some(work(language, &self.active().source(), &library))
    }

    pub(super) fn references(&self) -> Option<References<'static>> {
        self.read(|language, source, library| References::of(language, source, library))
    }

    /// Asks the project about the cursor's offset.
    fn ask_project<T>(&self, question: impl FnOnce(&Project, u32) -> T) -> Option<T> {
        let others = self.project_sources(|language| language == self.active().language);
        self.read(|language, source, library| {
            question(&Project::new(language, source, others, library), self.active().cursor_offset())
        })
    }

    pub(super) fn toggle_use_highlights(&mut self) {
        self.highlights_uses = !self.highlights_uses;
        let state = if self.highlights_uses { "highlighted" } else { "not highlighted" };
        self.say(Role::Muted, format!("The uses of the name at the cursor are {state}"));
    }

    pub(super) fn list_uses(&mut self) {
        let uses = self.ask_project(|project, offset| project.uses(offset)).unwrap_or_default();
        let Some(first) = uses.first() else { return self.say(Role::Muted, Refusal::NoName.to_string()) };
        self.pick_line(&format!("{} of {}", counted(uses.len() as u64, "use"), first.text()), uses);
    }

    pub(super) fn ask_for_new_name(&mut self) {
        match self.ask_project(|project, offset| project.renamable(offset)).unwrap_or(Err(Refusal::NoName)) {
            _ if self.active().editor.is_read_only() => {
                self.say(Role::Warning, format!("{} is read-only", self.title(self.active)));
            }
            Ok(span) => {
                let source = self.active().source();
                let (name, hint) = (source.slice(span), "Other files that use it are opened and changed too");
                let prompt = Prompt::new(&format!("Rename {name}"), hint, Field::suggesting(name));
                self.popup = Some(Popup::Rename(prompt));
            }
            Err(refusal) => self.say(Role::Warning, refusal.to_string()),
        }
    }

    /// Renames the binding at the cursor in the tabs of all files that use it. Nothing is saved.
    pub(super) fn rename(&mut self, name: &str) -> Result<(), String> {
        let edits = self.ask_project(|project, offset| project.rename(offset, name));
        let edits = edits.unwrap_or(Err(Refusal::NoName)).map_err(|refusal| refusal.to_string())?;
        let shown = self.active().number;
        // All files are opened before any is changed, so that a failure leaves no rename half done.
        let tabs: Result<Vec<_>, _> = edits.iter().map(|edits| self.tab_holding(&edits.source)).collect();
        self.activate_number(shown);
        for (index, SourceEdits { source, spans }) in tabs?.into_iter().zip(&edits) {
            let range = |span: &Span| source.position(span.start)..source.position(span.end);
            self.tabs[index].editor.replace_ranges(spans.iter().map(range), name);
            self.note_edit(index);
        }
        let uses = counted(edits.iter().map(|edits| edits.spans.len() as u64).sum(), "use");
        self.say(Role::Success, format!("Renamed {uses} in {}", counted(edits.len() as u64, "file")));
        Ok(())
    }

    /// The index of the tab with exactly this text, which is opened if need be.
    fn tab_holding(&mut self, source: &Rc<Source>) -> Result<usize, String> {
        if let Some(path) = source.path() {
            let language = self.active().language.clone();
            self.open_as(path, &language).map_err(|error| format!("{}: {error}", source.name()))?;
        }
        let index = self.tabs.iter().position(|tab| !tab.editor.is_read_only() && tab.holds(source));
        index.ok_or_else(|| format!("{} has changed meanwhile", source.name()))
    }

    /// Offers the definitions of the active text and of its libraries, and then those of the other files.
    pub(super) fn pick_definition(&mut self) {
        let others = self.project_sources(|language| language == self.active().language);
        let files = self.read(|language, source, library| {
            let mut files = ide::outlines(language, source, library);
            for other in &others {
                if !files.iter().any(|(known, _)| known.is_same_file(other)) {
                    files.extend(ide::outlines(language, other, &|_, _| None));
                }
            }
            files
        });
        let definitions = files.into_iter().flatten().flat_map(|(source, outline)| {
            outline.definitions.into_iter().map(move |it| (it.name, Location::new(&source, it.span)))
        });
        self.pick_place("Go to a definition", definitions.collect(), "No definition has such a name");
    }

    /// The first and the last line of each definition in the active text.
    fn definition_lines(&self) -> Vec<(usize, usize)> {
        let lines = self.read(|language, source, _| {
            let outlines = ide::outlines(language, source, &|_, _| None);
            let definitions = outlines.into_iter().flat_map(|(_, outline)| outline.definitions);
            definitions.map(|it| (source.line_of(it.span.start), source.line_of(it.span.end))).collect()
        });
        lines.unwrap_or_default()
    }

    /// Opens the fold at a line, or folds the definition there, or else the outermost expression at the cursor.
    pub(super) fn toggle_fold(&mut self, line: usize) {
        if self.editor().unfold(line) {
            return;
        }
        let outermost =
            self.editor().top_level_at_cursor().map(|it| (it.range.start.line, it.range.end.line));
        let mut around = self.definition_lines().into_iter().chain(outermost);
        let found = around.find(|&(first, last)| first < last && (first..=last).contains(&line));
        if !found.is_some_and(|(first, last)| self.editor().fold(first..=last)) {
            self.say(Role::Muted, "There is nothing of several lines to fold here");
        }
    }

    pub(super) fn toggle_all_folds(&mut self) {
        if self.editor().unfold_all() {
            return;
        }
        let mut has_folded = false;
        for (first, last) in self.definition_lines() {
            has_folded |= self.editor().fold(first..=last);
        }
        if !has_folded {
            self.say(Role::Muted, "There is no definition of several lines to fold");
        }
    }
}
