//! What reloading a file needs: its top forms, and the bindings of variables and macros.

use std::rc::Rc;

use super::flavour::Flavour;
use super::libraries::{Inclusion, LibraryName, library_parts};
use super::namespace::Namespace;
use super::syntax::{Datum, Syntax};
use super::{control, keyword, library, outline, reader, require};
use crate::machine::{FormKind, Name, Outcome, Reading, Runtime, Signal, TopForm};
use crate::source::{Diagnostic, Source, Span};
use crate::value::{Value, symbol};

pub fn top_forms(source: &Rc<Source>, flavour: Flavour) -> Result<Vec<TopForm>, Diagnostic> {
    let (forms, error) = reader::read_source(source, flavour);
    if let Some(error) = error {
        return Err(error.in_source(source));
    }
    let (mut found, mut directives, mut end) = (Vec::new(), Vec::new(), 0);
    for form in &forms {
        // A form that runs by itself must be read as it is after the directives before it.
        let gap = Span { start: std::mem::replace(&mut end, form.span.end), end: form.span.start };
        directives
            .extend(["#!", "#lang"].iter().any(|start| source.slice(gap).contains(start)).then_some(gap));
        for (part, library) in outline::single_forms(form) {
            let mut top_form =
                TopForm { context: directives.clone(), ..top_form(part, library.is_some(), flavour) };
            library.inspect(|library| place_in_library(&mut top_form, library));
            found.push(top_form);
        }
    }
    Ok(found)
}

/// Makes a form run between the start and the end of its library's text, and define that library's names.
fn place_in_library(form: &mut TopForm, library: &Syntax) {
    let Some((name, _)) = library_parts(library) else { return };
    let Span { start, end } = library.span;
    form.context.extend([Span { start, end: name.span.end }, Span { start: end - 1, end }]);
    let home = Namespace(LibraryName::read(name).ok().map(|name| name.symbol()));
    form.reading.add(form.span, home.0);
    for name in &mut form.names {
        let (Name::Variable(symbol) | Name::Macro(symbol) | Name::Literal(symbol)) = name;
        *symbol = home.qualify(*symbol);
    }
}

fn top_form(form: &Syntax, is_in_library: bool, flavour: Flavour) -> TopForm {
    let starts_with = |form: &Syntax, word| form.split().0.first().is_some_and(|head| head.is_spelled(word));
    let is_macro = outline::defines_macro(form);
    let names =
        outline::defined_names(form, flavour).map(if is_macro { Name::Macro } else { Name::Variable });
    let names: Vec<_> = names.collect();
    let word = form.head().map_or("", |head| head.symbol().name());
    let kind = match form.split().0 {
        _ if word == "import" => FormKind::Import,
        _ if word == "export" && is_in_library => FormKind::Definition,
        _ if Inclusion::of_keyword(word).is_some() => FormKind::Include,
        _ if starts_with(form, "load") || require::modules(form).next().is_some() => FormKind::Include,
        _ if names.is_empty() => FormKind::Other,
        [_, header, value, ..]
            if starts_with(form, "define") && (header.name().is_none() || starts_with(value, "lambda")) =>
        {
            FormKind::Function
        }
        _ => FormKind::Definition,
    };
    TopForm {
        names,
        head: form.head().map(|head| head.symbol()),
        ..TopForm::new(form.span, kind, reading(form))
    }
}

fn reading(form: &Syntax) -> Reading {
    let (mut reading, mut pending) = (Reading::default(), vec![form]);
    let mut labels = rustc_hash::FxHashMap::default();
    while let Some(syntax) = pending.pop() {
        let (span, kind) = (syntax.span, std::mem::discriminant(&syntax.datum));
        match &syntax.datum {
            Datum::Immediate(value) => reading.add(span, (kind, value)),
            Datum::Number(number) => reading.add(span, (kind, format!("{number:?}"))),
            Datum::Text(text) => reading.add(span, (kind, text)),
            Datum::Name(name) => reading.add(span, (kind, name.symbol())),
            Datum::List(items, tail) => reading.add(span, (kind, items.len(), tail.is_some())),
            Datum::Vector(items) | Datum::Hash(items) => reading.add(span, (kind, items.len())),
            Datum::Bytes(bytes) => reading.add(span, (kind, bytes)),
            Datum::Labelled(label, _) | Datum::Reference(label) => {
                // A label is an offset, which changes as the form moves. So it counts by its first use.
                let count = labels.len();
                reading.add(span, (kind, *labels.entry(*label).or_insert(count)))
            }
            Datum::Object => reading.add(span, kind),
        }
        pending.extend(syntax.datum.parts());
    }
    reading
}

pub fn binding(runtime: &Runtime, name: Name) -> Option<Value> {
    match name {
        Name::Macro(name) => keyword::entry(runtime, name),
        _ => runtime.global(name.symbol()),
    }
}

pub fn rebind(runtime: &mut Runtime, name: Name, value: Option<Value>) {
    match name {
        Name::Macro(name) => keyword::rebind(runtime, name, value),
        _ => runtime.rebind_global(name.symbol(), value),
    }
}

/// Leaves every `parameterize`, `local` and redirection that the paused program is in.
pub fn lift_rebindings(runtime: &mut Runtime) -> Outcome {
    runtime.set_global(symbol!(hidden "paused extent"), control::extent(runtime));
    Err(Signal::call(library::hidden(runtime, "abandon"), &[]))
}

pub fn restore_rebindings(runtime: &mut Runtime) -> Outcome {
    let extent = library::hidden(runtime, "paused extent");
    runtime.set_global(symbol!(hidden "paused extent"), Value::UNBOUND);
    Err(Signal::call(library::hidden(runtime, "reenter"), &[extent]))
}
