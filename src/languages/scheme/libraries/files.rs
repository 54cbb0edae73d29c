//! Finds the files of libraries and of `include`, and knows which library a piece of text belongs to.

use std::rc::Rc;

use super::declaration::{Inclusion, LibraryName, library_parts};
use super::registry;
use crate::languages::scheme::flavour::Flavour;
use crate::languages::scheme::namespace::Namespace;
use crate::languages::scheme::reader;
use crate::languages::scheme::syntax::{Datum, Name, Syntax};
use crate::machine::{FrameView, Runtime, Search, Signal};
use crate::source::{Source, SyntaxError};
use crate::value::{Symbol, Value, symbol};

/// Finds the file that the running source names.
pub fn find(runtime: &mut Runtime, name: &str) -> Result<Rc<Source>, Signal> {
    runtime.find_source(name, Search { working_folder: true, adds_extension: false })
}

pub fn missing_library(library: &LibraryName) -> SyntaxError {
    let [file, ..] = library.files();
    SyntaxError::new(format!("cannot find the library {}", library.symbol()), library.span).with_help(
        format!("{file} is looked for beside this file, in the working folder and on the library path"),
    )
}

pub fn absent_from(source: &Source, library: &LibraryName) -> SyntaxError {
    SyntaxError::new(
        format!("{} does not define the library {}", source.name(), library.symbol()),
        library.span,
    )
}

/// Where the forms of a file go, and how they are read.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Destination {
    pub home: Namespace,
    pub inclusion: Inclusion,
}

impl Destination {
    fn key(source: &Source) -> Option<Symbol> {
        Some(Symbol::hidden(&source.path()?.to_string_lossy()))
    }

    /// How a file was last included. Its new versions go the same way.
    pub fn of(runtime: &Runtime, source: &Source) -> Destination {
        let table = symbol!(hidden "destinations");
        let entry =
            runtime.global(table).and_then(|_| registry::lookup(runtime, table, Destination::key(source)?));
        entry
            .and_then(|entry| runtime.heap.foreign::<Destination>(entry))
            .map_or_else(Default::default, |it| *it)
    }

    pub fn assign_to(self, runtime: &mut Runtime, source: &Source) {
        if self != Destination::of(runtime, source)
            && let Some(key) = Destination::key(source)
        {
            let entry: Value = runtime.heap.new_foreign(Rc::new(self), 0);
            registry::store(runtime, symbol!(hidden "destinations"), key, entry);
        }
    }
}

/// A form as `include-ci` reads it: in lower case, but for names in bars.
pub fn folded(form: &Syntax, source: &Source) -> Syntax {
    form.rewrite(&mut |part| {
        let name = part.name().filter(|_| !source.slice(part.span).starts_with('|'))?;
        let name = Symbol::new(&name.symbol().name().to_lowercase());
        Some(Syntax::written(Datum::Name(Name::Plain(name)), part.span))
    })
}

/// The namespace that a frame's code was written in.
pub fn home_of_frame(runtime: &Runtime, frame: &FrameView) -> Namespace {
    if registry::names(runtime).next().is_none() {
        return Namespace::TOP;
    }
    let (source, offset) = (&frame.code.source, frame.code.span.range().start);
    let (forms, _) = crate::source::with_deep_stack(|| reader::read_source(source, Flavour::Scheme));
    let is_around = |form: &&Syntax| form.span.range().contains(&offset);
    let mut around =
        std::iter::successors(forms.iter().find(is_around), |form| form.split().0.iter().find(is_around));
    let library = around.find_map(|form| LibraryName::read(library_parts(form)?.0).ok());
    library.map_or_else(|| Destination::of(runtime, source).home, |name| Namespace::of_library(name.symbol()))
}
