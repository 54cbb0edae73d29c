//! What a language can tell of a text without running it.

use std::rc::Rc;

use crate::machine::{Language, Occurrence, TextRules, TopForm};
use crate::source::{Diagnostic, Source, Span};
use crate::value::Symbol;

/// Finds the file that a source includes by a name, built-in libraries too, without running anything.
pub type FindLibrary<'f> = &'f dyn Fn(&Source, &str) -> Option<Rc<Source>>;

/// What a file defines and includes, as far as reading it tells.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Outline {
    pub definitions: Vec<Definition>,
    /// The files that it names, with their extensions.
    pub includes: Vec<String>,
}

impl Outline {
    /// A source and all that it includes, each with its outline, and whether every file was found.
    pub fn with_includes(
        language: &dyn Language,
        source: &Rc<Source>,
        library: FindLibrary,
    ) -> (Vec<(Rc<Source>, Outline)>, bool) {
        let (mut files, mut is_complete) = (vec![(Rc::clone(source), language.outline(source))], true);
        let mut unread = 0;
        while let Some((source, outline)) = files.get(unread) {
            for included in outline.includes.iter().map(|name| library(source, name)).collect::<Vec<_>>() {
                is_complete &= included.is_some();
                if let Some(new) =
                    included.filter(|new| !files.iter().any(|(known, _)| known.is_same_file(new)))
                {
                    files.push((Rc::clone(&new), language.outline(&new)));
                }
            }
            unread += 1;
        }
        (files, is_complete)
    }

    /// The names that a source and all that it includes define, and whether every file was found.
    pub fn names_with_includes(
        language: &dyn Language,
        source: &Rc<Source>,
        library: FindLibrary,
    ) -> (Vec<Symbol>, bool) {
        let (files, is_complete) = Outline::with_includes(language, source, library);
        let definitions = files.iter().flat_map(|(_, outline)| &outline.definitions);
        (definitions.map(|definition| language.symbol(&definition.name)).collect(), is_complete)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Definition {
    pub name: String,
    /// The whole defining form.
    pub span: Span,
}

pub trait Analysis {
    /// Whether a text is plainly in this language, whatever its file is called.
    fn recognises(&self, _text: &str) -> bool {
        false
    }

    /// How comments, strings and brackets are written, and how code is indented.
    fn text_rules(&self) -> &'static TextRules;

    /// Whether more lines could complete this entry.
    fn is_unfinished(&self, text: &str) -> bool;

    /// The syntax errors and likely mistakes of a source, without running it.
    fn check(&self, source: &Rc<Source>, library: FindLibrary) -> Vec<Diagnostic>;

    /// What can be told of a source by reading it, even if it is malformed further on.
    fn outline(&self, source: &Rc<Source>) -> Outline;

    /// The names of variables and functions in a source, in order, each with what it refers to. Those in
    /// quoted data are left out, and so may be those in a malformed form or after one.
    fn occurrences(&self, source: &Rc<Source>, library: FindLibrary) -> Vec<Occurrence>;

    /// The forms at the top of a source, or its first syntax error.
    fn top_forms(&self, source: &Rc<Source>) -> Result<Vec<TopForm>, Diagnostic>;
}
