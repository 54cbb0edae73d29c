//! What the editor is told about code: faults, names, signatures and definitions.
//!
//! Most of it comes from [`ide`], so it is there before anything has run.
//! The live program adds what only running tells.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::App;
use crate::ide::{self, Candidate, Definitions};
use crate::languages;
use crate::machine::{Language, Outline, Settings};
use crate::session::batch;
use crate::source::{Diagnostic, Format, Location, Severity, Source, Span};
use crate::workbench::cells::counted;
use crate::workbench::documents::Languages;
use crate::workbench::layout::Pane;
use crate::workbench::theme::Role;

/// Reads texts in any registered language without running them.
#[derive(Clone)]
pub struct Reader {
    library_path: Vec<PathBuf>,
}

impl Reader {
    pub fn new(settings: &Settings) -> Reader {
        Reader { library_path: settings.library_path.clone() }
    }

    fn library(&self, language: &dyn Language, including: &Source, name: &str) -> Option<Rc<Source>> {
        batch::find_library(language, &self.library_path, including, name)
    }

    /// A source and all that it includes, each with its outline.
    pub fn outlines(&self, language: &dyn Language, source: &Rc<Source>) -> Vec<(Rc<Source>, Outline)> {
        ide::outlines(language, source, &|including, name| self.library(language, including, name))
    }

    fn definitions<'l>(&self, language: &'l dyn Language, source: &Rc<Source>) -> Definitions<'l> {
        Definitions::of(language, source, &|including, name| self.library(language, including, name))
    }
}

impl Languages for Reader {
    fn of_path(&self, path: &Path) -> Option<String> {
        languages::by_extension(path).map(|language| language.profile().name.into())
    }

    fn extension(&self, language: &str) -> String {
        languages::by_name(language).map_or("txt", |language| language.profile().extensions[0]).into()
    }

    fn check(&self, source: &Rc<Source>, language: &str) -> Vec<Diagnostic> {
        let language = languages::by_name(language);
        language.map(|language| batch::check(language, &self.library_path, source)).unwrap_or_default()
    }

    fn names(&self, source: &Rc<Source>, language: &str) -> Vec<Candidate> {
        let Some(language) = languages::by_name(language) else { return Vec::new() };
        self.definitions(language, source).candidates()
    }

    fn named(&self, language: &str) -> Option<&'static dyn Language> {
        languages::by_name(language)
    }

    fn find_library(&self, language: &dyn Language, including: &Source, name: &str) -> Option<Rc<Source>> {
        self.library(language, including, name)
    }
}

impl App {
    /// The names that the program and its language know.
    pub(super) fn candidates(&self) -> Vec<Candidate> {
        self.session.completions()
    }

    fn editor_language(&self) -> Option<&'static dyn Language> {
        languages::by_name(self.documents.active().language())
    }

    fn edits_live_language(&self) -> bool {
        self.documents.active().language() == self.language().profile().name
    }

    pub(super) fn candidates_for_editor(&self) -> Vec<Candidate> {
        if self.edits_live_language() {
            return self.candidates();
        }
        self.editor_language().map(|language| ide::candidates(language, [])).unwrap_or_default()
    }

    /// The signature and the summary of a name of the active document or of its language.
    fn explanation(&self, name: &str) -> Option<String> {
        let found = ide::signature(self.editor_language()?, self.documents.active().names(), name)?;
        Some(format!("{}  {}", found.detail, found.summary))
    }

    pub(super) fn go_to_definition(&mut self, name: &str) {
        let Some(language) = self.editor_language() else { return };
        let (symbol, machine) = (language.symbol(name), self.session.debugger().machine());
        let place = self.reader.definitions(language, &self.documents.active().source()).find(name).cloned();
        let live = || machine.code_of(machine.global(symbol).filter(|_| self.edits_live_language())?);
        match (place.or_else(|| Some(self.session.debugger().place_of(live()?))), self.explanation(name)) {
            (None, Some(text)) => self.say(Role::Text, format!("Built in: {text}")),
            (place, _) => self.documents.go_to_definition(name, place.as_ref()),
        }
    }

    pub(super) fn go_to_library(&mut self, name: &str) {
        let including = self.documents.active().source();
        match self.editor_language().and_then(|language| self.reader.library(language, &including, name)) {
            Some(library) => self.documents.go_to(&Location::new(&library, Span::default())),
            None => self.say(Role::Muted, format!("There is no library called {name}")),
        }
    }

    /// What the editor's lower border says: at the left about the call that is being written, and at
    /// the right about the document.
    pub(super) fn editor_captions(&self) -> [String; 2] {
        let document = self.documents.active();
        let (editor, format, usual) = (document.editor(), document.format(), Format::default());
        let call = editor.call_at_cursor().and_then(|name| self.explanation(name));
        let explanation = call.or_else(|| self.explanation(&editor.name_at_cursor()?));
        let count = |severity: Severity, noun: &str| {
            let count = document.diagnostics().iter().filter(|fault| fault.severity == severity).count();
            (count > 0).then(|| counted(count as u64, noun))
        };
        let facts = [
            count(Severity::Error, "error"),
            count(Severity::Warning, "warning"),
            editor.is_read_only().then(|| "read-only".into()),
            (format.encoding != usual.encoding).then(|| format.encoding.name().into()),
            (format.line_end != usual.line_end)
                .then(|| format.line_end.replace('\r', "CR").replace('\n', "LF")),
            Some(format!("{}:{}", editor.cursor().line, editor.cursor().column)),
        ];
        let is_writing = self.layout.focus() == Pane::Editor && self.session.debugger().pause().is_none();
        [
            explanation.filter(|_| is_writing).or_else(|| self.long_value()).unwrap_or_default(),
            facts.into_iter().flatten().collect::<Vec<_>>().join(" · "),
        ]
    }
}
