//! Libraries: `define-library`, `import`, `include` and `cond-expand`.
//!
//! A library's forms are expanded and run one at a time like those of the top level, only in another
//! [`Namespace`]. Lowering hands a [`Declaration`] on as it is, and this file carries it out.

mod declaration;
pub mod features;
pub mod files;
pub mod inspect;
pub mod registry;
pub mod standard;

use std::rc::Rc;

pub use declaration::{Declaration, Export, ImportSet, Inclusion, LibraryName, library_parts};
use files::Destination;

use super::evaluate::Group;
use super::flavour::Flavour;
use super::namespace::{Namespace, unqualified};
use super::object::ENVIRONMENT;
use super::syntax::{Syntax, from_value};
use super::{autoload, keyword, library, system};
use crate::machine::{Native, Outcome, Runtime, Section, Signal, Topic};
use crate::source::{Diagnostic, Source, SyntaxError};
use crate::value::{Kind, Symbol, Value};

pub const LIBRARIES: Section = Section {
    title: "Libraries",
    natives: &[],
    topics: &[
        Topic::new(
            "define-library",
            "(define-library (name ...) (export name ...) (import set ...) (begin form ...))",
            "Defines a library, which sees only what it imports.",
        ),
        Topic::new(
            "library",
            "(library (name ...) (export name ...) (import set ...) form ...)",
            "Defines a library in the way of R6RS.",
        ),
        Topic::new("include", "(include file ...)", "Stands for the forms of the files."),
        Topic::new("include-ci", "(include-ci file ...)", "As include, with names folded to lower case."),
        Topic::new(
            "cond-expand",
            "(cond-expand (requirement form ...) ... [(else form ...)])",
            "Stands for the forms of the first clause whose features and libraries are there.",
        ),
    ],
};

/// A declaration at its place.
pub struct Declared {
    pub declaration: Declaration,
    pub form: Syntax,
    pub group: Group,
}

/// Takes a wrapped [`Declared`], and the objects of its form.
pub static DECLARE: Native = Native::internal("import", |runtime, arguments| {
    let Some(declared) = runtime.heap.foreign::<Declared>(arguments[0]) else { return Ok(Value::VOID) };
    let Declared { declaration, form, group } = &*declared;
    match declaration {
        Declaration::Library(name, forms) => {
            // An excerpt holds only the forms that a reload runs again.
            if !group.source.is_excerpt() {
                registry::begin(runtime, name.symbol());
            }
            let body = group.library(form, name, forms.clone());
            autoload::claim(runtime, &body);
            return Err(body.run_then(runtime, arguments[1], &FINISH_LIBRARY, arguments[0]));
        }
        Declaration::Import(sets) => {
            let (source, sets) = (Rc::clone(&group.source), sets.clone());
            Import { home: group.home, sets, source, awaited: None }.proceed(runtime)?;
        }
        Declaration::Export(exports) => {
            group.home.0.into_iter().for_each(|library| registry::export(runtime, library, exports));
        }
        Declaration::Include(name, inclusion) => {
            let source = files::find(runtime, name)?;
            if is_running(runtime, &source) {
                return Err(Signal::fault("file", format!("{name} includes itself")));
            }
            let destination = Destination { home: group.home, inclusion: *inclusion };
            return Err(system::run_library_in(runtime, source, destination, &INCLUDED, Value::NULL));
        }
    }
    Ok(Value::VOID)
});

static INCLUDED: Native = Native::internal("include", |_, arguments| Ok(arguments[1]));

/// Its state is the wrapped [`Declared`] of a library whose forms have run.
static FINISH_LIBRARY: Native = Native::internal("define-library", |runtime, arguments| {
    let Some(declared) = runtime.heap.foreign::<Declared>(arguments[0]) else { return Ok(Value::VOID) };
    let (Declaration::Library(name, _), source) = (&declared.declaration, &declared.group.source) else {
        return Ok(Value::VOID);
    };
    let library = name.symbol();
    let mut exported = registry::exports(runtime, library).into_iter().map(|(_, global)| global);
    let is_missing = |&global: &Symbol| runtime.global(global).or(keyword::entry(runtime, global)).is_none();
    if let Some(missing) = exported.find(is_missing).filter(|_| !source.is_excerpt()) {
        let message =
            format!("{library} exports {}, but neither defines nor imports it", unqualified(missing));
        return Err(SyntaxError::new(message, name.span).in_source(source).into());
    }
    registry::finish(runtime, library);
    Ok(Value::VOID)
});

fn is_running(runtime: &Runtime, source: &Source) -> bool {
    runtime.running_sources().any(|running| running.is_same_file(source))
}

/// Import sets that are to be bound once all their libraries are ready.
#[derive(Clone)]
struct Import {
    home: Namespace,
    sets: Vec<ImportSet>,
    source: Rc<Source>,
    /// The library whose file has just run, and that file.
    awaited: Option<(LibraryName, Rc<Source>)>,
}

/// Its state is a wrapped [`Import`].
static RESUME_IMPORT: Native = Native::internal("import", |runtime, arguments| {
    let Some(import) = runtime.heap.foreign::<Import>(arguments[0]) else { return Ok(Value::VOID) };
    Import::clone(&import).proceed(runtime).map(|()| Value::VOID)
});

impl Import {
    /// Asks for the file of the first library that is not ready to be run, or else binds the names.
    fn proceed(mut self, runtime: &mut Runtime) -> Result<(), Signal> {
        let refuse = |error: SyntaxError| Signal::from(error.in_source(&self.source));
        if let Some((library, file)) = self.awaited.as_ref().filter(|it| !registry::is_ready(runtime, &it.0))
        {
            return Err(refuse(files::absent_from(file, library)));
        }
        let mut libraries = self.sets.iter().map(|set| &set.library);
        let Some(library) = libraries.find(|library| !registry::is_ready(runtime, library)) else {
            return self
                .sets
                .iter()
                .try_for_each(|set| registry::import(runtime, self.home, set))
                .map_err(refuse);
        };
        let file = library.files().iter().find_map(|name| files::find(runtime, name).ok());
        let file = file.ok_or_else(|| refuse(files::missing_library(library)))?;
        if is_running(runtime, &file) {
            let message = format!("{} is imported before its definition has ended", library.symbol());
            let error = SyntaxError::new(message, library.span);
            return Err(refuse(error.with_help("libraries cannot import each other in a circle")));
        }
        self.awaited = Some((library.clone(), Rc::clone(&file)));
        let state = runtime.heap.new_foreign(Rc::new(self), 0);
        Err(system::run_library(runtime, file, &RESUME_IMPORT, state))
    }
}

/// The environment of some import sets. That of whole built-in libraries is the top level, which has them all.
pub fn environment(runtime: &mut Runtime, sets: &[Value]) -> Outcome {
    static GIVE: Native = Native::internal("environment", |_, arguments| Ok(arguments[0]));
    if Flavour::of(runtime).is_perl() {
        return Ok(library::hidden(runtime, "top-level"));
    }
    let (list, objects) = (runtime.heap.new_chain(sets, Value::NULL), runtime.heap.new_list(&[]));
    let (form, source) =
        from_value(runtime, list, objects).map_err(|error| Diagnostic::error(error.message))?;
    let sets: Result<Vec<_>, _> = form.split().0.iter().map(ImportSet::read).collect();
    let sets = sets.map_err(|error| error.in_source(&source))?;
    if sets.iter().all(|set| set.is_whole() && standard::exists(&set.library)) {
        return Ok(library::hidden(runtime, "top-level"));
    }
    let name = Symbol::new(&format!("(environment {}", &source.text()[1..]));
    let environment = runtime.heap.new_object(Kind::Record, ENVIRONMENT, &[name.into()]);
    let import = Import { home: Namespace::of_library(name), sets, source, awaited: None };
    let import = runtime.heap.new_foreign(Rc::new(import), 0);
    Err(Signal::call_then(runtime.native(&RESUME_IMPORT), &[import], &GIVE, environment))
}

/// The namespace that an environment object stands for.
pub fn namespace_of(runtime: &Runtime, environment: Value) -> Namespace {
    Namespace(runtime.heap.fields(environment).first().and_then(|name| name.as_symbol()))
}
