//! What Racket's `require` can name, as far as programs for SICP use it.

use super::syntax::{Datum, Syntax};
use super::{header, library};
use crate::machine::{Native, Search, Section, Signal, Topic};
use crate::value::Value;

pub const RACKET_FORMS: Section =
    Section { title: "Forms of Racket's language for SICP", natives: &[], topics: TOPICS };

const TOPICS: &[Topic] = &[
    Topic::new(
        "amb",
        "(amb alternative ...)",
        "Gives the first alternative; (amb) goes back to try the next that is left.",
    ),
    Topic::new(
        "require",
        "(require module ...)",
        "Loads each file that a string names, once. Also written #%require.",
    ),
    Topic::new(
        "provide",
        "(provide name ...)",
        "Does nothing, since all definitions of a required file are global.",
    ),
];

pub enum Module<'s> {
    /// What we have of it is always there.
    BuiltIn,
    /// A file, by the string that names it. All its definitions become global.
    File(&'s Syntax),
}

impl Module<'_> {
    pub fn named_by(syntax: &Syntax) -> Option<Module<'_>> {
        let is_built_in = |name: &str| {
            header::is_sicp(name)
                || matches!(name.split('/').next(), Some("racket" | "scheme" | "r5rs" | "srfi"))
        };
        match (&syntax.datum, syntax.items()) {
            (Datum::Text(_), _) => Some(Module::File(syntax)),
            (Datum::Name(name), _) => is_built_in(name.symbol().name()).then_some(Module::BuiltIn),
            (_, Some([kind, inner, ..])) => match kind.name()?.symbol().name() {
                "planet" if inner.name().is_some() => Module::named_by(inner),
                "file" | "only" | "only-in" | "all-except" | "except-in" => Module::named_by(inner),
                _ => None,
            },
            _ => None,
        }
    }
}

/// The modules that a form names, if it is spelled as a `require`.
pub fn modules(form: &Syntax) -> impl Iterator<Item = Module<'_>> {
    let is_require =
        matches!(form.head().map(|head| head.symbol().name()), Some("require" | header::PRIMITIVE_REQUIRE));
    form.split().0.iter().skip(1).filter(move |_| is_require).filter_map(Module::named_by)
}

/// Takes a file's name, and loads the file unless it has run or is running.
pub static LOAD_ONCE: Native = Native::internal("require", |runtime, arguments| {
    let name = runtime.plain(arguments[0]);
    let source = runtime.find_source(&name, Search { working_folder: true, adds_extension: true })?;
    if runtime.files().iter().any(|file| file.source.is_same_file(&source)) {
        return Ok(Value::VOID);
    }
    Err(Signal::call(library::builtin(runtime, "load"), arguments))
});
