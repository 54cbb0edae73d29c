//! Which definitions the libraries hold, found by looking at the starts of their lines.
//!
//! A library's first line is `;;; Title`. Its forms are all definitions, each of which starts in the
//! first column. A name that starts with `%` is private. The definition of any other follows a comment
//! `;; (signature) Summary.` or `;; name Summary.`, which becomes its help.

use std::rc::Rc;
use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use crate::languages::scheme::flavour::Flavour;
use crate::languages::scheme::{outline, reader};
use crate::machine::{Section, Topic};
use crate::source::{Origin, Source};
use crate::value::Symbol;

macro_rules! libraries {
    ($($name:literal),* $(,)?) => {
        &[$(Library { name: $name, text: include_str!(concat!("../../../../corelib/scheme/", $name)) }),*]
    };
}

static LIBRARIES: &[Library] = libraries![
    "dialect-syntax.scm",
    "dialect-data.scm",
    "dialect-tables.scm",
    "dialect-output.scm",
    "dialect-system.scm",
    "srfi-1-build.scm",
    "srfi-1-fold.scm",
    "srfi-1-search.scm",
    "srfi-1-select.scm",
    "srfi-1-sets.scm",
    "srfi-2-8-26.scm",
    "srfi-13-build.scm",
    "srfi-13-search.scm",
    "srfi-41-streams.scm",
    "srfi-41-syntax.scm",
    "srfi-64.scm",
    "srfi-69-guile.scm",
    "srfi-69-table.scm",
    "srfi-69.scm",
    "srfi-151.scm",
    "srfi-common.scm",
    "rnrs-base.scm",
    "rnrs-bitwise.scm",
    "rnrs-hashtables.scm",
    "rnrs-lists.scm",
    "rnrs-numbers.scm",
];

/// A file of `corelib/scheme`.
pub struct Library {
    name: &'static str,
    text: &'static str,
}

/// One top-level form of a library.
pub struct Definition {
    pub library: &'static Library,
    pub names: Vec<&'static str>,
    pub is_macro: bool,
    text: &'static str,
    /// How many lines lie before it.
    line: usize,
}

static DEFINITIONS: LazyLock<Vec<Definition>> =
    LazyLock::new(|| LIBRARIES.iter().flat_map(Library::definitions).collect());

/// Private names may come in several libraries.
static INDEX: LazyLock<FxHashMap<&str, Vec<&Definition>>> = LazyLock::new(|| {
    let mut index = FxHashMap::<_, Vec<_>>::default();
    for definition in DEFINITIONS.iter() {
        definition.names.iter().for_each(|&name| index.entry(name).or_default().push(definition));
    }
    index
});

pub static SECTIONS: LazyLock<Vec<Section>> =
    LazyLock::new(|| LIBRARIES.iter().map(Library::section).filter(|it| !it.topics.is_empty()).collect());

fn is_private(name: &str) -> bool {
    name.starts_with('%')
}

/// The definition of a name that programs can use.
pub fn public(name: Symbol) -> Option<&'static Definition> {
    INDEX.get(name.name()).filter(|_| !is_private(name.name()))?.first().copied()
}

/// The definition whose value lies in a [hidden global](Definition::global).
pub fn behind(global: Symbol) -> Option<&'static Definition> {
    let (library, name) = global.name().split_once(' ')?;
    Library::named(library)?.find(name)
}

pub fn public_names() -> impl Iterator<Item = &'static str> {
    DEFINITIONS.iter().flat_map(|definition| &definition.names).copied().filter(|name| !is_private(name))
}

/// The name that a text starts with, after any opening brackets.
fn first_name(text: &str) -> &str {
    let is_break = |character: char| character.is_whitespace() || "()".contains(character);
    text.split(is_break).find(|word| !word.is_empty()).unwrap_or_default()
}

/// Reads `(signature) Summary.` or `name Summary.`
fn topic(comment: &'static str) -> Option<Topic> {
    let mut depth = 0;
    let (end, _) = comment.char_indices().find(|&(_, character)| {
        depth += i32::from(character == '(') - i32::from(character == ')');
        depth == 0 && character == ' '
    })?;
    Some(Topic::new(first_name(comment), &comment[..end], comment[end..].trim()))
}

impl Library {
    fn named(name: &str) -> Option<&'static Library> {
        LIBRARIES.iter().find(|library| library.name == name)
    }

    /// The library with the macros that the expander itself uses.
    pub fn of_syntax() -> &'static Library {
        &LIBRARIES[0]
    }

    /// The library that a source is a part of.
    pub fn of(source: &Source) -> Option<&'static Library> {
        source.is_corelib().then(|| Library::named(source.name()))?
    }

    /// What a name stands for in this library: its own definition, or else another library's.
    pub fn find(&self, name: &str) -> Option<&'static Definition> {
        let definitions = INDEX.get(name)?;
        definitions.iter().find(|it| it.library.name == self.name).or(definitions.first()).copied()
    }

    fn definitions(&'static self) -> Vec<Definition> {
        let (mut starts, mut offset) = (Vec::new(), 0);
        for (line, text) in self.text.split_inclusive('\n').enumerate() {
            starts.extend(text.starts_with('(').then_some((line, offset)));
            offset += text.len();
        }
        let ends = starts.iter().skip(1).map(|&(_, start)| start).chain([offset]);
        let forms = starts.iter().zip(ends);
        forms.map(|(&(line, start), end)| Definition::new(self, &self.text[start..end], line)).collect()
    }

    fn section(&'static self) -> Section {
        let is_own = |topic: &Topic| {
            let definition = INDEX.get(topic.name).and_then(|definitions| definitions.first());
            !is_private(topic.name) && definition.is_some_and(|it| it.library.name == self.name)
        };
        let comments = self.text.lines().filter_map(|line| line.strip_prefix(";; "));
        let topics: Vec<_> = comments.filter_map(topic).filter(is_own).collect();
        let title = self.text.lines().next().unwrap_or_default().trim_start_matches([';', ' ']);
        Section { title, natives: &[], topics: topics.leak() }
    }
}

impl Definition {
    fn new(library: &'static Library, text: &'static str, line: usize) -> Definition {
        let keyword = first_name(text);
        let is_macro = matches!(keyword, "define-syntax" | "%macro");
        let names = if is_macro || keyword == "define" {
            vec![first_name(&text[1 + keyword.len()..])]
        } else {
            let (forms, _) = reader::read_source(&Source::snippet("", text), Flavour::Scheme);
            let names = forms.iter().flat_map(|form| outline::defined_names(form, Flavour::Scheme));
            names.map(Symbol::name).collect()
        };
        Definition { library, names, is_macro, text, line }
    }

    /// Its text alone, on the lines that it has in its library.
    pub fn source(&self) -> Rc<Source> {
        Source::new(self.library.name, Origin::Corelib, "\n".repeat(self.line) + self.text)
    }

    /// Where the value of one of its names is kept, out of the reach of programs.
    pub fn global(&self, name: &str) -> Symbol {
        Symbol::hidden(&format!("{} {name}", self.library.name))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_public_name_is_defined_once_and_has_help() {
        let topics: Vec<_> = SECTIONS.iter().flat_map(Section::all_topics).map(|it| it.name).collect();
        let is_sound =
            |name: &&str| INDEX[name].len() == 1 && topics.iter().filter(|&topic| topic == name).count() == 1;
        assert_eq!(public_names().filter(|name| !is_sound(name)).collect::<Vec<_>>(), [""; 0]);
    }

    #[test]
    fn every_form_is_a_definition() {
        for definition in DEFINITIONS.iter() {
            let (forms, error) = reader::read_source(&definition.source(), Flavour::Scheme);
            assert!(
                forms.len() == 1 && error.is_none() && !definition.names.is_empty(),
                "{}",
                definition.text
            );
        }
    }
}
