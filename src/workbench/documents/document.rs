//! One tab: an editor, where its text came from, and what is known about that text.

use std::cell::RefCell;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::path::Path;
use std::rc::Rc;

use crate::ide::{Candidate, References};
use crate::source::{Decoded, Diagnostic, Format, Origin, Source};
use crate::workbench::editor::{Editor, Highlight, Kind, Note};
use crate::workbench::highlight::Syntax;
use crate::workbench::store::{Stamp, Unsaved};

/// A file as it was when the text was last read from it or saved to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct OnDisk {
    pub stamp: Stamp,
    /// A hash of the text, to tell a real change from a file that was only touched.
    pub text: u64,
}

pub(super) fn hash(text: &str) -> u64 {
    BuildHasherDefault::<DefaultHasher>::default().hash_one(text)
}

pub struct Document {
    /// Never used again in this process.
    pub(super) number: usize,
    pub(super) editor: Editor,
    /// What messages call the text: a short path, or a made-up name.
    pub(super) name: String,
    pub(super) origin: Origin,
    pub(super) language: String,
    pub(super) format: Format,
    pub(super) on_disk: Option<OnDisk>,
    /// The file's stamp when it was last looked at, so that each change is reported once.
    pub(super) seen: Option<Stamp>,
    /// The editor's state that needs no saving, if there is one.
    pub(super) saved_state: Option<u64>,
    /// The editor's versions that were last checked for faults, and last copied for recovery.
    pub(super) checked: Option<u64>,
    pub(super) copied: Option<u64>,
    pub(super) diagnostics: Vec<Diagnostic>,
    /// What the text and its libraries defined at the last check.
    pub(super) names: Vec<Candidate>,
    /// What each name in the text referred to at the last check.
    pub(super) references: Option<References<'static>>,
    /// The cursor's line, if the last thing done in the editor was an edit.
    pub(super) typed_line: Option<usize>,
    /// The count of lines before the latest edit.
    pub(super) line_count: usize,
    /// The expression that was last evaluated and its result, until the next edit.
    pub(super) evaluation: Option<(Highlight, Option<Note>)>,
    /// A source that is known to equal the text of one version of the editor.
    source: RefCell<Option<(u64, Rc<Source>)>>,
}

impl Document {
    pub(super) fn new(number: usize, name: String, origin: Origin, language: &str, text: &str) -> Document {
        let editor = Editor::new(Kind::File, text, Syntax::named(language));
        Document {
            number,
            saved_state: Some(editor.state()),
            line_count: editor.lines().len(),
            editor,
            name,
            origin,
            language: language.into(),
            format: Format::default(),
            on_disk: None,
            seen: None,
            checked: None,
            copied: None,
            diagnostics: Vec::new(),
            names: Vec::new(),
            references: None,
            typed_line: None,
            evaluation: None,
            source: RefCell::default(),
        }
    }

    pub fn editor(&self) -> &Editor {
        &self.editor
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    /// The file's absolute path without links. A read-only tab of old code has none.
    pub fn path(&self) -> Option<&Path> {
        match &self.origin {
            Origin::File(path) if !self.editor.is_read_only() => Some(path),
            _ => None,
        }
    }

    pub fn language(&self) -> &str {
        &self.language
    }

    pub fn format(&self) -> Format {
        self.format
    }

    /// The errors and warnings of the last check.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    pub fn names(&self) -> &[Candidate] {
        &self.names
    }

    pub(super) fn is_edited(&self) -> bool {
        self.saved_state != Some(self.editor.state())
    }

    /// Whether closing would lose text, because it was edited or because its file was deleted.
    pub fn is_modified(&self) -> bool {
        self.is_edited() || self.on_disk.is_some() && self.seen.is_none()
    }

    /// Notes that the editor's text is now that of the file, which has `stamp`.
    pub(super) fn mark_saved(&mut self, decoded: &Decoded, stamp: Option<Stamp>) {
        self.editor.seal();
        self.saved_state = Some(self.editor.state());
        self.format = decoded.format;
        self.on_disk = stamp.map(|stamp| OnDisk { stamp, text: hash(&decoded.text) });
        self.seen = stamp;
    }

    pub(super) fn rename(&mut self, name: String, origin: Origin, language: String) {
        self.editor.set_syntax(Syntax::named(&language));
        (self.name, self.origin, self.language) = (name, origin, language);
        (self.checked, self.copied) = (None, None);
        self.source.take();
    }

    /// The text as it is now. It is the same `Rc` until the next edit.
    pub fn source(&self) -> Rc<Source> {
        let (version, mut known) = (self.editor.version(), self.source.borrow_mut());
        known.take_if(|(then, _)| *then != version);
        let make = || (version, Source::new(&*self.name, self.origin.clone(), self.editor.contents()));
        Rc::clone(&known.get_or_insert_with(make).1)
    }

    /// Whether the places of `source` are places in this text: it has the same origin and the same text.
    pub fn holds(&self, source: &Rc<Source>) -> bool {
        if *source.origin() != self.origin || source.path().is_none() && source.name() != self.name {
            return false;
        }
        let (version, mut known) = (self.editor.version(), self.source.borrow_mut());
        if known.as_ref().is_some_and(|(then, known)| *then == version && Rc::ptr_eq(known, source)) {
            return true;
        }
        // While one types in a file that has run, its cursor's line nearly always settles the matter.
        let (line, lines) = (self.editor.cursor().line, self.editor.lines());
        let is_same = source.line_of(source.text().len() as u32) == lines.len()
            && source.line(line) == lines[line - 1]
            && source.text().split('\n').eq(lines);
        if is_same {
            *known = Some((version, Rc::clone(source)));
        }
        is_same
    }

    pub(super) fn unsaved(&self) -> Unsaved {
        // TOML cannot hold a path that is not Unicode, and the text matters more than its place.
        let path = self.path().filter(|path| path.to_str().is_some()).map(Into::into);
        Unsaved {
            name: self.name.clone(),
            path,
            language: self.language.clone(),
            text: self.editor.contents(),
        }
    }
}
