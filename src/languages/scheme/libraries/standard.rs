//! The libraries that are built in. What they export is listed in `corelib/scheme/exports.txt`.

use super::declaration::LibraryName;
use crate::machine::Language;
use crate::value::Symbol;

const EXPORTS: &str = include_str!("../../../../corelib/scheme/exports.txt");

/// Words that forms look for, and that are not bound themselves.
const AUXILIARY: [&str; 6] = ["else", "=>", "...", "_", "unquote", "unquote-splicing"];

/// Each library's name without its brackets, and the text of its exports.
fn entries() -> impl Iterator<Item = (&'static str, &'static str)> {
    EXPORTS.split("\n(").skip(1).filter_map(|entry| entry.split_once(')'))
}

fn entry(library: &LibraryName) -> Option<&'static str> {
    let name = match library.parts() {
        [srfi, number, ..] if srfi == "srfi" && number.starts_with(':') => format!("srfi {}", &number[1..]),
        [rnrs, ..] if rnrs == "rnrs" => rnrs.clone(),
        parts => parts.join(" "),
    };
    entries().find(|(known, _)| *known == name).map(|(_, exports)| exports)
}

pub fn exists(library: &LibraryName) -> bool {
    entry(library).is_some()
}

pub fn exports(language: &dyn Language, library: &LibraryName) -> Option<Vec<Symbol>> {
    let listed = entry(library)?;
    if listed.trim() != "everything" {
        return Some(listed.split_whitespace().map(Symbol::new).collect());
    }
    let sections = language.documented_sections().into_iter();
    let natives = sections.clone().flat_map(|section| section.natives).map(|native| native.name());
    let topics = sections.flat_map(|section| section.topics).map(|topic| topic.name);
    Some(natives.chain(topics).chain(AUXILIARY).map(Symbol::new).collect())
}

/// The first library that lists a name.
pub fn exporter(name: &str) -> Option<String> {
    let (library, _) = entries().find(|(_, exports)| exports.split_whitespace().any(|it| it == name))?;
    Some(format!("({library})"))
}

/// The numbers of the SRFIs.
pub fn srfis() -> impl Iterator<Item = &'static str> {
    entries().filter_map(|(name, _)| name.strip_prefix("srfi "))
}
