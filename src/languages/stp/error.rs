//! Errors as values: making them from faults, and reporting the one that ends a script.

use std::rc::Rc;

use super::token::{Lexer, TokenKind};
use super::types::Type;
use crate::machine::{Failure, Fault, Native, Outcome, Runtime, Signal};
use crate::source::{Diagnostic, Source, nearest_name};
use crate::value::{Kind, Symbol, Value};

/// An identifier.
pub const TYPE: usize = 0;
/// A string.
pub const DESCRIPTION: usize = 1;
/// Where the error was made.
const TRACE: usize = 2;
/// The number under which it was reported to the debugger.
const INCIDENT: usize = 3;
/// The identifier that was found in the place of a value, the diagnostic of a syntax error, or null.
const CAUSE: usize = 4;

pub const MALFORMED_PARAMETER: &str = "a parameter is a name, or a name with a constraint as in n:(= n 0)";

/// Takes an error's type and its description. Malformed code is lowered to a call of it.
pub static RAISE: Native =
    Native::internal("", |runtime, arguments| Ok(new(runtime, arguments[0], arguments[1], Value::NULL)));

/// Takes what a condition gave in the place of a Boolean.
pub static NOT_BOOLEAN: Native =
    Native::internal("the condition", |_, arguments| Err(Signal::expected("a Boolean", arguments[0])))
        .passing_errors();

/// An error that arises where the machine stands.
pub fn new(runtime: &mut Runtime, kind: Value, description: Value, cause: Value) -> Value {
    let trace = runtime.capture_trace();
    let soft_error = runtime.report(heading(runtime, kind, description), true);
    runtime.heap.new_object(
        Kind::Error,
        0,
        &[kind, description, trace, Value::count(soft_error as usize), cause],
    )
}

fn heading(runtime: &Runtime, kind: Value, description: Value) -> String {
    /// A description can be any string, but a message is for reading.
    const LONGEST: usize = 2000;
    let text = runtime.heap.text_range(description, 0..LONGEST);
    let separator = if text.is_empty() { "" } else { ": " };
    let cut = if runtime.heap.text_length(description) > LONGEST { "…" } else { "" };
    format!("{}{separator}{text}{cut}", runtime.brief(kind))
}

pub fn answer(runtime: &mut Runtime, fault: Fault) -> Outcome {
    let mut cause = Value::NULL;
    let (kind, description) = match fault {
        Fault::Unbound(name) => return Ok(name.into()),
        Fault::NotCallable(found) => {
            ("Invalid-Type", format!("expected a Function, found {}", describe(runtime, found)))
        }
        Fault::Arity { callee, found } => {
            let name = runtime.as_native(callee).map_or("the function", Native::name);
            ("Invalid-Argument", operand_count_message(name, &runtime.arity_text(callee), found))
        }
        Fault::Type { expected, found } => {
            cause = if found.is(Kind::Symbol) { found } else { cause };
            (
                "Invalid-Type",
                format!(
                    "{} expected {expected}, found {}",
                    blamed_function(runtime),
                    describe(runtime, found)
                ),
            )
        }
        Fault::Syntax(diagnostic) => {
            let message = diagnostic.message.clone();
            cause = runtime.heap.new_foreign(Rc::new(*diagnostic), 0);
            ("Parse-Error", message)
        }
        Fault::Io(message) => ("IO-Error", message),
        Fault::Other { kind, message } => (kind, message),
    };
    let description = runtime.heap.new_text(&description);
    Ok(new(runtime, Symbol::new(kind).into(), description, cause))
}

pub fn operand_count_message(name: &str, expected: &str, found: usize) -> String {
    let noun = if expected == "1" || expected.ends_with("least 1") { "operand" } else { "operands" };
    format!("{name} takes {expected} {noun}, found {found}")
}

/// The function that a user would blame: one of a built-in library, not the primitive that it uses.
pub fn blamed_function(runtime: &Runtime) -> &'static str {
    let library = runtime.frames().take_while(|frame| frame.code.source.is_corelib()).take(100);
    let function = library.filter_map(|frame| frame.code.name).last();
    function.map(Symbol::name).or(runtime.running_native().map(Native::name)).unwrap_or("the call")
}

/// A value with its type, as in `the String "a"`.
pub fn describe(runtime: &Runtime, value: Value) -> String {
    match Type::of(value) {
        Type::Null | Type::Void => runtime.brief(value),
        other => format!("the {} {}", other.name(), runtime.brief(value)),
    }
}

/// The end of a script that yields an error.
pub fn failure(runtime: &Runtime, error: Value) -> Failure {
    let fields = runtime.heap.fields(error);
    let mut diagnostic =
        runtime.diagnostic_at(fields[TRACE], heading(runtime, fields[TYPE], fields[DESCRIPTION]));
    if let Some(syntax) = runtime.heap.foreign::<Diagnostic>(fields[CAUSE]) {
        diagnostic.location = syntax.location.clone();
        diagnostic.help = syntax.help.clone();
    } else if let Some(name) = fields[CAUSE].as_symbol().filter(|&name| runtime.global(name).is_none()) {
        let source = diagnostic.location.as_ref().map(|location| &*location.source);
        let guess = near_name(runtime, source, name).map(|near| format!("; did you mean {near}?"));
        diagnostic.help =
            Some(format!("a name that is not bound stands for itself{}", guess.unwrap_or_default()));
    }
    Failure { diagnostic, soft_error: fields[INCIDENT].as_count().map(|number| number as u64) }
}

/// The global, or the name in a source, that an unbound name was most likely meant to be.
pub fn near_name(runtime: &Runtime, source: Option<&Source>, name: Symbol) -> Option<String> {
    /// A longer source is not searched, since a script may warn at many places.
    const LONGEST: usize = 1 << 18;
    let mut lexer =
        Lexer::new(source.map(Source::text).filter(|text| text.len() <= LONGEST).unwrap_or_default());
    let tokens = std::iter::from_fn(|| lexer.token().ok().flatten());
    let written = tokens.filter(|token| token.kind == TokenKind::Name).map(|token| token.text);
    let globals = runtime.global_names().map(|global| -> &str { global.name() });
    nearest_name(name.name(), globals).or_else(|| nearest_name(name.name(), written)).map(str::to_owned)
}
