//! `eval`, `load`, the clock and the end of a program; and what Lisp in Perl adds to them.

use std::path::Path;
use std::rc::Rc;

use super::evaluate::evaluate;
use super::flavour::Flavour;
use super::libraries::files::Destination;
use super::libraries::{self, features};
use super::namespace::Namespace;
use super::object::{self, ENVIRONMENT};
use super::syntax::Builder;
use super::{control, exception, keyword, library, process, reader};
use crate::machine::{Answer, Native, Outcome, Request, Runtime, Search, Section, Signal, Topic};
use crate::source::Source;
use crate::value::{Kind, Symbol, Value, symbol};

pub const SYSTEM: Section =
    Section { title: "Evaluation, files and the system", natives: &NATIVES, topics: TOPICS };
pub const PERL_SYSTEM: Section =
    Section { title: "Macros and evaluation in Lisp in Perl", natives: &PERL_NATIVES, topics: PERL_TOPICS };

const TOPICS: &[Topic] = &[
    Topic::new(
        "current-input-port",
        "(current-input-port)",
        "The parameter with the port that is read by default.",
    ),
    Topic::new(
        "current-output-port",
        "(current-output-port)",
        "The parameter with the port that is written by default.",
    ),
    Topic::new("current-error-port", "(current-error-port)", "The parameter with the port for warnings."),
    Topic::new(
        "call-with-port",
        "(call-with-port port procedure)",
        "Calls the procedure on the port, then closes that.",
    ),
    Topic::new(
        "call-with-input-file",
        "(call-with-input-file name procedure)",
        "As call-with-port, on a file to read.",
    ),
    Topic::new(
        "call-with-output-file",
        "(call-with-output-file name procedure)",
        "As call-with-port, on a file to write.",
    ),
    Topic::new(
        "with-input-from-file",
        "(with-input-from-file name thunk)",
        "Calls the thunk with the file as the current input.",
    ),
    Topic::new(
        "with-output-to-file",
        "(with-output-to-file name thunk)",
        "Calls the thunk with the file as the current output.",
    ),
    Topic::new("true", "true", "The value #t."),
    Topic::new("false", "false", "The value #f."),
    Topic::new("nil", "nil", "The empty list."),
];

const PERL_TOPICS: &[Topic] = &[Topic::new(
    "try-to-eval",
    "(try-to-eval datum)",
    "As eval, but any error comes back as an error object.",
)];

static NATIVES: [Native; 12] = [
    Native::new(
        "eval",
        "(eval datum [environment])",
        "Evaluates the datum at the top level.",
        1..=2,
        |runtime, arguments| match arguments.get(1) {
            Some(&other) if !object::is(other, ENVIRONMENT) => Err(Signal::expected("ENVIRONMENT", other)),
            Some(&environment) => {
                evaluate(runtime, arguments[0], libraries::namespace_of(runtime, environment))
            }
            None => evaluate(runtime, arguments[0], Namespace::TOP),
        },
    ),
    Native::new(
        "interaction-environment",
        "(interaction-environment)",
        "The top level, for eval.",
        0..=0,
        top_level,
    ),
    Native::new(
        "scheme-report-environment",
        "(scheme-report-environment [version])",
        "The top level, for eval.",
        0..=1,
        top_level,
    ),
    Native::new(
        "null-environment",
        "(null-environment [version])",
        "The top level, for eval.",
        0..=1,
        top_level,
    ),
    Native::new(
        "environment",
        "(environment set ...)",
        "An environment for eval, with what the import sets name.",
        0..=Native::MANY,
        libraries::environment,
    ),
    Native::new("load", "(load name)", "Evaluates the forms of a file at the top level.", 1..=2, load),
    Native::new(
        "exit",
        "(exit [status])",
        "Leaves every dynamic-wind and ends the program; #f stands for the status 1.",
        0..=1,
        |runtime, arguments| {
            let status = process::exit_status(arguments);
            Err(Signal::call(library::hidden(runtime, "exit"), &[Value::int(status.into())]))
        },
    ),
    Native::new("features", "(features)", "The R7RS names of what this Scheme has.", 0..=0, |runtime, _| {
        let names = features::names(Flavour::of(runtime));
        let names: Vec<_> = names.iter().map(|name| runtime.language().symbol(name).into()).collect();
        Ok(runtime.heap.new_chain(&names, Value::NULL))
    }),
    Native::new("runtime", "(runtime)", "The time in microseconds, which never falls.", 0..=0, microseconds),
    Native::new("current-jiffy", "(current-jiffy)", "The same as runtime.", 0..=0, microseconds),
    Native::new("jiffies-per-second", "(jiffies-per-second)", "A million.", 0..=0, |_, _| {
        Ok(Value::int(1_000_000))
    }),
    Native::new(
        "current-second",
        "(current-second)",
        "The seconds since 1970, as an inexact number.",
        0..=0,
        |runtime, _| runtime.now().map(|now| runtime.heap.new_real(now as f64 / 1e6)),
    ),
];

static PERL_NATIVES: [Native; 3] = [
    Native::new(
        "macrocode",
        "(macrocode name)",
        "The procedure of the macro with this name, or #f.",
        1..=1,
        |runtime, arguments| match keyword::entry(runtime, name(arguments[0])?) {
            Some(entry) if object::is_procedure(entry) => Ok(entry),
            Some(entry) if entry.is(Kind::Int) => {
                Err(Signal::call(library::hidden(runtime, "macrocode"), arguments))
            }
            _ => Ok(Value::FALSE),
        },
    ),
    Native::new(
        "defined?",
        "(defined? name)",
        "Whether the name is a bound global, a macro or a keyword.",
        1..=1,
        |runtime, arguments| {
            let name = name(arguments[0])?;
            runtime.note_use(crate::machine::Name::Variable(name));
            Ok(runtime.global(name).or_else(|| keyword::entry(runtime, name)).is_some().into())
        },
    ),
    Native::new(
        "error->string",
        "(error->string error)",
        "An error object's text.",
        1..=1,
        |runtime, arguments| {
            let text = exception::describe(
                runtime,
                exception::error_object(arguments[0])?,
                runtime.settings().max_memory / 16,
            );
            Ok(runtime.heap.new_text(&text))
        },
    ),
];

fn name(value: Value) -> Result<Symbol, Signal> {
    value.as_symbol().ok_or_else(|| Signal::expected("SYMBOL", value))
}

fn microseconds(runtime: &mut Runtime, _: &[Value]) -> Outcome {
    runtime.now().map(|now| Value::count(now as usize))
}

fn top_level(runtime: &mut Runtime, _: &[Value]) -> Outcome {
    Ok(library::hidden(runtime, "top-level"))
}

pub fn prepare(runtime: &mut Runtime) {
    let top_level = runtime.heap.new_object(Kind::Record, ENVIRONMENT, &[]);
    runtime.set_global(symbol!(hidden "top-level"), top_level);
}

fn load(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let flavour = Flavour::of(runtime);
    let name = match (runtime.heap.as_text(arguments[0]), arguments[0].as_symbol()) {
        (Some(name), _) => name.into_owned(),
        (_, Some(symbol)) if flavour.is_perl() => symbol.name().to_lowercase(),
        _ => return Err(Signal::expected("STRING", arguments[0])),
    };
    let source = runtime.find_source(&name, Search { working_folder: true, adds_extension: true })?;
    match arguments.get(1).filter(|&&second| !object::is(second, ENVIRONMENT)) {
        None if runtime
            .running_sources()
            .filter(|running| running.is_same_file(&source))
            .nth(100)
            .is_some() =>
        {
            Err(Signal::fault("file", format!("{name} loads itself without end")))
        }
        None => Err(run_library(runtime, source, &LOADED, Value::NULL)),
        Some(&other) if !flavour.is_perl() => Err(Signal::expected("ENVIRONMENT", other)),
        Some(&receiver) => {
            let (forms, error) = reader::read_source(&source, flavour);
            error.map_or(Ok(()), |error| Err(error.in_source(&source)))?;
            let data: Vec<_> =
                forms.iter().map(|form| Builder::new(&mut runtime.heap, Value::NULL).build(form)).collect();
            let call = [control::procedure(receiver)?, runtime.heap.new_chain(&data, Value::NULL)];
            Err(Signal::call_then(library::builtin(runtime, "for-each"), &call, &LOADED, Value::NULL))
        }
    }
}

static LOADED: Native = Native::internal("load", |runtime, _| Ok(Flavour::of(runtime).gives(Value::TRUE)));

/// Runs a source as a library, and goes on with `then`.
pub fn run_library(runtime: &mut Runtime, source: Rc<Source>, then: &'static Native, state: Value) -> Signal {
    run_library_in(runtime, source, Destination::default(), then, state)
}

/// The same for a source whose forms may go into a library.
pub fn run_library_in(
    runtime: &mut Runtime,
    source: Rc<Source>,
    destination: Destination,
    then: &'static Native,
    state: Value,
) -> Signal {
    static RUN: Native = Native::internal("load", |runtime, arguments| {
        let source = runtime.heap.foreign::<Source>(arguments[0]);
        source.map_or(Ok(Value::VOID), |source| runtime.run_library(source, Value::NULL))
    });
    destination.assign_to(runtime, &source);
    let source = runtime.heap.new_foreign(source, 0);
    Signal::call_then(runtime.native(&RUN), &[source], then, state)
}

/// The names of the file that Lisp in Perl loads before any program.
pub const AUTOLOAD: [&str; 2] = ["autoload.lisp", "Autoload.lisp"];

/// That file, if there is one in the working folder and it has not been looked for yet.
pub fn autoload(runtime: &mut Runtime) -> Result<Option<Rc<Source>>, Signal> {
    if runtime.global(symbol!(hidden "autoloaded")).is_some() {
        return Ok(None);
    }
    runtime.set_global(symbol!(hidden "autoloaded"), Value::TRUE);
    for name in AUTOLOAD {
        // A watch may not turn to the host, and then does without.
        if let Ok(Answer::Path(path)) = runtime.ask(&Request::Locate(Path::new(name).to_owned())) {
            let text = runtime.ask_text(&Request::ReadFile(path.clone()))?;
            let found_at = match runtime.ask(&Request::Locate(Path::new(".").to_owned()))? {
                Answer::Path(folder) => folder.join(name),
                _ => path.clone(),
            };
            return Ok(Some(Source::file(name, found_at, path, text)));
        }
    }
    Ok(None)
}
