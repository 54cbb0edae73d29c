//! Words the machine's faults, and raises them as error objects.

use super::flavour::Flavour;
use super::namespace::Namespace;
use super::object::{self, CASE_LAMBDA};
use super::{autoload, exception, keyword, libraries, number, record};
use crate::machine::{Fault, Native, Outcome, Runtime};
use crate::source::{Diagnostic, nearest_name};
use crate::value::{Kind, Symbol, Value};

/// Takes the name of a local variable that was read before it had a value.
pub static UNREADY: Native = Native::internal("", |runtime, arguments| {
    let message = unbound(runtime.plain(arguments[0]));
    let error =
        exception::new_error(runtime, &message, None, Some("it is used before its definition has run"));
    exception::raise(runtime, error)
});

pub fn answer(runtime: &mut Runtime, fault: Fault) -> Outcome {
    let native = runtime.running_native().map_or("", Native::name);
    let operator = runtime.language().symbol(native).name();
    let headed = |message: String| if native.is_empty() { message } else { format!("{operator}: {message}") };
    let (kind, diagnostic) = match fault {
        Fault::Unbound(name) => return exception::raise_unbound(runtime, name),
        Fault::NotCallable(value) => (None, not_callable(runtime, value)),
        Fault::Arity { callee, found } => (None, Diagnostic::error(wrong_count(runtime, callee, found))),
        Fault::Type { expected, found } => {
            (None, Diagnostic::error(wrong_type(runtime, operator, expected, found)))
        }
        Fault::Syntax(diagnostic) => {
            (Some("read").filter(|_| !is_about_form(&diagnostic.message)), *diagnostic)
        }
        Fault::Io(message) => (Some("file"), Diagnostic::error(headed(message))),
        Fault::Other { kind, message } => (Some(kind), Diagnostic::error(headed(message))),
    };
    if !exception::has_handler(runtime) {
        return Err(runtime.failure_with(diagnostic).into());
    }
    // The place of a syntax error is not where the machine stands, so it goes into the advice.
    let place = diagnostic.location.as_ref().map(|location| format!("the malformed text is at {location}"));
    let error =
        exception::new_error(runtime, &diagnostic.message, kind, place.or(diagnostic.help).as_deref());
    exception::raise(runtime, error)
}

/// Whether a syntax error is about a form that was read well, but is malformed or unknown.
pub fn is_about_form(message: &str) -> bool {
    message.starts_with("bad syntax") || message.starts_with("unbound '")
}

pub fn unbound(name: impl std::fmt::Display) -> String {
    format!("unbound '{name}'")
}

/// Advice on an unbound global, such as which of the `known` names or keywords was meant.
pub fn advice_on(runtime: &Runtime, name: Symbol, known: impl Iterator<Item = Symbol>) -> Option<String> {
    let mut known: Vec<_> = known.chain(keyword::names(runtime)).collect();
    if let Some(advice) = libraries::inspect::advice_on(runtime, name, &known) {
        return Some(advice);
    }
    known.retain(|&known| Namespace::of_global(known) == Namespace::TOP);
    match &*name.name().to_ascii_lowercase() {
        _ if keyword::entry(runtime, name).is_some() => {
            Some(format!("the macro {name} must be defined before the code that uses it"))
        }
        "else" | "=>" => Some(format!("{name} belongs in a clause of cond, case or guard")),
        "unquote" | "unquote-splicing" => Some("a comma belongs inside a quasiquote".to_owned()),
        "define-library" | "include" | "cond-expand" if Flavour::of(runtime).is_perl() => {
            Some(format!("this Scheme has no {name}"))
        }
        "export" => Some("export belongs among the declarations of a library".to_owned()),
        _ => nearest_name(name.name(), known.into_iter().map(Symbol::name))
            .or_else(|| {
                (!Flavour::of(runtime).is_perl())
                    .then(|| nearest_name(name.name(), autoload::public_names()))?
            })
            .filter(|&near| near != name.name())
            .map(|near| format!("did you mean {near}?")),
    }
}

fn not_callable(runtime: &Runtime, value: Value) -> Diagnostic {
    Diagnostic::error(format!("not a procedure: {}", runtime.brief(value)))
        .with_help("the first item in brackets is called; a list of data needs a quote before it")
}

pub fn wrong_count(runtime: &Runtime, callee: Value, found: usize) -> String {
    let expected = if object::is(callee, CASE_LAMBDA) {
        let counts = runtime.heap.fields(callee).iter().map(|&clause| runtime.arity_text(clause));
        counts.reduce(|others, last| format!("{others} or {last}")).unwrap_or_else(|| "no number".to_owned())
    } else if object::is_record_procedure(callee) {
        record::arity(&runtime.heap, callee).to_string()
    } else if object::is(callee, object::PARAMETER) {
        "0".to_owned()
    } else {
        runtime.arity_text(callee)
    };
    wrong_count_for(
        object::procedure_name(runtime, callee).map_or("the procedure", Symbol::name),
        &expected,
        found,
    )
}

pub fn wrong_count_for(name: &str, expected: &str, found: usize) -> String {
    format!("wrong number of arguments: {name} takes {expected}, but got {found}")
}

pub fn wrong_type(runtime: &Runtime, operator: &str, expected: &str, found: Value) -> String {
    format!("{operator} on non-{expected} '{}' (is a {})", runtime.brief(found), type_name(runtime, found))
}

fn type_name(runtime: &Runtime, value: Value) -> &'static str {
    match (value.kind(), value.class()) {
        _ if value == Value::NULL => "EMPTY-LIST",
        _ if value == Value::END_OF_FILE => "EOF-OBJECT",
        _ if number::is_number(value) => "NUMBER",
        _ if object::is_procedure(value) => "PROCEDURE",
        (Kind::Pair, _) => "PAIR",
        (Kind::Symbol, _) => "SYMBOL",
        (Kind::Text, _) => "STRING",
        (Kind::Char, _) => "CHAR",
        (Kind::Boolean, _) => "BOOLEAN",
        (Kind::Vector, _) => "VECTOR",
        (Kind::Table, _) => "HASH",
        (Kind::Tuple, object::BYTEVECTOR) => "BYTEVECTOR",
        (Kind::Record, object::PORT) => "PORT",
        (Kind::Record, object::ERROR) => "ERROR",
        (Kind::Record, object::PROMISE) => "PROMISE",
        (Kind::Record, object::VALUES) => "MULTIPLE-VALUES",
        (Kind::Record, object::ENVIRONMENT) => "ENVIRONMENT",
        (Kind::Record, object::RECORD_TYPE) => "RECORD-TYPE",
        _ => object::record_type_name(&runtime.heap, value).map_or("UNSPECIFIED", Symbol::name),
    }
}
