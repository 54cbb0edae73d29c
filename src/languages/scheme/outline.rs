//! What a file defines and loads, going by the usual meanings of the keywords.

use super::flavour::Flavour;
use super::libraries::{ImportSet, Inclusion, library_parts, standard};
use super::reader;
use super::require::{self, Module};
use super::syntax::{Datum, Syntax};
use crate::machine::{Definition, Outline};
use crate::source::Source;
use crate::value::Symbol;

pub fn outline(source: &Source, flavour: Flavour) -> Outline {
    let (forms, _) = reader::read_source(source, flavour);
    let mut includes: Vec<_> = forms.iter().flat_map(|form| loaded_files(form, flavour)).flatten().collect();
    let mut definitions = Vec::new();
    for (form, _) in forms.iter().flat_map(single_forms) {
        includes.extend(declared_files(form));
        let names = defined_names(form, flavour);
        definitions.extend(names.map(|name| Definition { name: name.to_string(), span: form.span }));
    }
    Outline { definitions, includes }
}

/// The forms inside a `begin`.
pub fn begin_parts(form: &Syntax) -> Option<&[Syntax]> {
    let (keyword, parts) = form.items()?.split_first()?;
    keyword.is_spelled("begin").then_some(parts)
}

/// A form at the top level, or the forms that it stands for if it is a `begin`.
pub fn without_begin(form: &Syntax) -> impl Iterator<Item = &Syntax> {
    let mut pending = vec![form];
    std::iter::from_fn(move || {
        loop {
            let next = pending.pop()?;
            let Some(parts) = begin_parts(next) else { return Some(next) };
            pending.extend(parts.iter().rev());
        }
    })
}

/// The same, with a library taken apart too. Each form comes with the library that it stands in.
pub fn single_forms(form: &Syntax) -> impl Iterator<Item = (&Syntax, Option<&Syntax>)> {
    without_begin(form).flat_map(|form| match library_parts(form) {
        Some((_, parts)) => parts.iter().flat_map(without_begin).map(|part| (part, Some(form))).collect(),
        None => vec![(form, None)],
    })
}

/// The files that an `include` names, or that the libraries of an `import` may be in.
fn declared_files(form: &Syntax) -> Vec<String> {
    let (Some(head), Some([_, parts @ ..])) = (form.head(), form.items()) else { return Vec::new() };
    let text = |part: &Syntax| if let Datum::Text(name) = &part.datum { Some(name.clone()) } else { None };
    match head.symbol().name() {
        "import" => {
            let libraries = parts.iter().filter_map(|set| Some(ImportSet::read(set).ok()?.library));
            libraries
                .filter(|library| !standard::exists(library))
                .flat_map(|library| library.files())
                .collect()
        }
        word if Inclusion::of_keyword(word).is_some() => parts.iter().filter_map(text).collect(),
        _ => Vec::new(),
    }
}

/// Whether the names that a form defines are macros.
pub fn defines_macro(form: &Syntax) -> bool {
    let keyword = form.split().0.first();
    keyword
        .is_some_and(|it| ["define-syntax", "define-macro", "macro"].iter().any(|word| it.is_spelled(word)))
}

pub fn defined_names(form: &Syntax, flavour: Flavour) -> impl Iterator<Item = Symbol> {
    let parts = form.split().0.split_first().map(|(keyword, parts)| defined_parts(keyword, parts, flavour));
    parts.into_iter().flatten().filter_map(|part| Some(part.name()?.symbol()))
}

fn defined_parts<'s>(keyword: &Syntax, parts: &'s [Syntax], flavour: Flavour) -> Vec<&'s Syntax> {
    let is = |spellings: &[&str]| spellings.iter().any(|spelling| keyword.is_spelled(spelling));
    let first = |part: &'s Syntax| part.leftmost();
    match parts {
        [header, ..]
            if is(&["define", "define-syntax"])
                || is(if flavour.is_perl() {
                    &["macro", "**define**"]
                } else {
                    &["define-macro", "define-integrable"]
                }) =>
        {
            vec![first(header)]
        }
        [formals, ..] if is(&["define-values"]) => {
            formals.split().0.iter().chain(formals.split().1).collect()
        }
        [name, constructor, predicate, fields @ ..] if is(&["define-record-type"]) => {
            let procedures = fields.iter().flat_map(|field| field.split().0.iter().skip(1));
            [name, first(constructor), predicate].into_iter().chain(procedures).collect()
        }
        _ => Vec::new(),
    }
}

/// For each file that a form loads or requires, the file's name if that is a literal.
pub fn loaded_files(form: &Syntax, flavour: Flavour) -> Vec<Option<String>> {
    let (mut pending, mut files) = (vec![form], Vec::new());
    for module in require::modules(form) {
        if let Module::File(file) = module
            && let Datum::Text(name) = &file.datum
        {
            files.push(Some(name.clone()));
        }
    }
    while let Some(next) = pending.pop() {
        match next.split().0 {
            [keyword, _] if keyword.is_spelled("quote") => {}
            [operator, file] if operator.is_spelled("load") => {
                files.push(match (&file.datum, file.items()) {
                    (Datum::Text(name), _) => Some(name.clone()),
                    (_, Some([keyword, name])) if flavour.is_perl() && keyword.is_spelled("quote") => {
                        name.name().map(|name| name.symbol().name().to_lowercase())
                    }
                    _ => None,
                })
            }
            items => pending.extend(items.iter().rev()),
        }
    }
    files
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_outline_reaches_to_the_first_syntax_error() {
        let code =
            "(define ((f) x) (define inner (load \"a\"))) (begin (define-values (v . w) 1) '(load \"no\"))
            (define-record-type t (make) is? (x get set)) (macro m 1) (load 'b.lsp) (define (g) \"";
        let found = outline(&Source::snippet("a", code), Flavour::PerlLisp);
        let names: Vec<_> = found.definitions.iter().map(|it| it.name.as_str()).collect();
        assert_eq!(names, ["F", "V", "W", "T", "MAKE", "IS?", "GET", "SET", "M"]);
        assert_eq!(found.includes, ["a", "b.lsp"]);
    }
}
