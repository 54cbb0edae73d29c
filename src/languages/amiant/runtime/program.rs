//! Running text: as the main program, a library, a mounted function or a meta program.
//!
//! A library shares the error code of the call that includes it, and an entry of the REPL that of
//! the entries before it. Each works on a copy, which it hands back at its end.

use std::rc::Rc;

use super::error;
use super::scope::{GLOBAL, function_key};
use super::task::{self, Launch};
use super::{bridge, function, removed};
use crate::languages::amiant::error_code::ErrorCode;
use crate::languages::amiant::lower::{self, ProgramContext};
use crate::languages::amiant::syntax::{Syntax, run_on};
use crate::languages::amiant::value::{counted, string};
use crate::machine::{Native, Outcome, Program, Purpose, Runtime, Search, Signal, Stream};
use crate::source::{Diagnostic, MAX_SOURCE_BYTES, Source};
use crate::value::{Symbol, Value};

#[rustfmt::skip]
pub static PROGRAMS: [Native; 4] = [
    Native::new("assert", "assert condition [text]", "Stops all programs and tasks unless the condition is true.", 1..=2, assert),
    Native::new("exit", "exit", "Ends the running async block or meta program; at level 0, everything.", 0..=0, task::exit),
    Native::new("amiant", "amiant code", "Runs a String as a meta program, which sees none of this one's names.", 1..=1, run_meta_program),
    Native::new("level", "level", "0 in the main program, and one more in each async block or meta program.", 0..=0, task::current_level),
];

/// Reads a source and runs it, in the run under way or else in a new one.
pub fn run(runtime: &mut Runtime, program: &Program) -> Outcome {
    let is_included = task::is_running(runtime);
    let syntax = Syntax::read(&program.source).map_err(|error| error.in_source(&program.source));
    if let Ok(syntax) = &syntax
        && !runtime.is_trial()
        && !program.source.is_excerpt()
    {
        for warning in run_on::warnings(syntax) {
            runtime.write(Stream::Error, &warning.render(false))?;
        }
    }
    let closure =
        syntax.and_then(|syntax| lower::program(runtime, &syntax, &program_context(runtime, program)));
    match (closure, is_included) {
        (Ok(closure), true) => Err(Signal::call(closure, &[])),
        (Ok(closure), false) => {
            let launch = Launch { source: Rc::clone(&program.source), purpose: program.purpose };
            Err(task::start_run(runtime, launch, closure))
        }
        (Err(diagnostic), true) => Err(diagnostic.into()),
        (Err(diagnostic), false) => Err(crate::machine::Failure::from(diagnostic).into()),
    }
}

fn global_context(ending: &'static Native) -> ProgramContext {
    ProgramContext { scope: GLOBAL, locals: Value::NULL, error: [counted(0); 2], function: None, ending }
}

fn program_context(runtime: &Runtime, program: &Program) -> ProgramContext {
    let (scope, locals) = (program.scope, program.locals);
    if let Some(includer) = runtime.frames().next().filter(|_| task::is_running(runtime)) {
        let function = error::frame_variable(runtime, &includer, lower::function_variable());
        let function = function.and_then(|place| runtime.read_place(place).as_symbol());
        return ProgramContext {
            scope,
            error: error::read_state(runtime, Some(&includer)),
            function,
            ..global_context(&END_LIBRARY)
        };
    }
    match program.purpose {
        Purpose::Reload => ProgramContext { scope, ..global_context(&END_RELOAD) },
        Purpose::Entry if locals != Value::NULL => {
            ProgramContext { locals, ..global_context(Native::IDENTITY) }
        }
        Purpose::Entry => {
            ProgramContext { error: error::read_state(runtime, None), ..global_context(&END_PROGRAM) }
        }
        Purpose::Script | Purpose::Expression | Purpose::Library => {
            ProgramContext { scope, ..global_context(&END_PROGRAM) }
        }
    }
}

/// Each ending takes a source's value, its error code and that code's line.
static END_PROGRAM: Native = Native::internal("", |runtime, arguments| {
    error::write_state(runtime, None, [arguments[1], arguments[2]]);
    Ok(arguments[0])
});

static END_LIBRARY: Native = Native::internal("include", |runtime, arguments| {
    let includer = runtime.frames().nth(1);
    error::write_state(runtime, includer.as_ref(), [arguments[1], arguments[2]]);
    Ok(Value::TRUE)
});

/// A reload is all or nothing, so an error that the file has not caught makes it fail.
static END_RELOAD: Native = Native::internal("", |runtime, arguments| {
    let [code, line] = [arguments[1], arguments[2]].map(|number| runtime.heap.real(number).unwrap_or(0.0));
    let Some(source) = runtime.running_sources().next().filter(|_| code != 0.0) else {
        return Ok(arguments[0]);
    };
    let title = ErrorCode::numbered(code).map_or(String::new(), |code| format!(" ({})", code.title()));
    let diagnostic = Diagnostic::error(format!("error {code}{title} was not caught"));
    Err(crate::machine::Failure::from(diagnostic.at(&source, source.line_span(line as usize))).into())
});

pub static INCLUDE: Native = Native::new("include", "", "", 2..=2, |runtime, arguments| {
    let name = string(&runtime.heap, arguments[1])?.into_owned();
    let source = runtime.find_source(&name, Search::default())?;
    if runtime.running_sources().any(|running| running.is_same_file(&source)) {
        return Err(ErrorCode::Malformed.raise(format!("{name} is included from within itself")));
    }
    runtime.run_library(source, arguments[0])
});

/// Reads code that the program has in a String.
fn read_code(runtime: &mut Runtime, title: String, code: Value) -> Result<Rc<Syntax>, Signal> {
    let code = string(&runtime.heap, code)?.into_owned();
    if code.len() > MAX_SOURCE_BYTES {
        return Err(ErrorCode::Internal.raise(format!("code is limited to {} MiB", MAX_SOURCE_BYTES >> 20)));
    }
    runtime.charge(code.len());
    let source = Source::snippet(title, code);
    Ok(Syntax::read(&source).map_err(|error| error.in_source(&source))?)
}

pub static MOUNT: Native = Native::new("mount", "", "", 3..=3, |runtime, arguments| {
    let name = string(&runtime.heap, arguments[1])?.into_owned();
    let syntax = read_code(runtime, format!("<mount {name}>"), arguments[2])?;
    let maker = lower::mounted(runtime, &syntax, Symbol::new(&name), arguments[0])?;
    let place = runtime.heap.cons(arguments[0], function_key(&name).into());
    Err(Signal::call_then(maker, &[], &MOUNTED, place))
});

/// Takes a pair of a scope and a key, and the function that goes there.
static MOUNTED: Native = Native::internal("mount", |runtime, arguments| {
    let (scope, key) = (runtime.heap.car(arguments[0]), super::name_of(runtime.heap.cdr(arguments[0])));
    removed::note(runtime, scope, key);
    function::define(runtime, scope, key, arguments[1]);
    Ok(Value::TRUE)
});

fn run_meta_program(runtime: &mut Runtime, operands: &[Value]) -> Outcome {
    let title = format!("<amiant level {}>", task::level(runtime) + 1);
    let syntax = read_code(runtime, title, operands[0])?;
    let program = lower::meta_program(runtime, &syntax)?;
    task::start_meta_program(runtime, program)
}

pub static RESTART: Native = Native::internal("avm restart", |runtime, _| {
    let is_program = |launch: &Rc<Launch>| matches!(launch.purpose, Purpose::Script | Purpose::Expression);
    let Some(launch) = task::launch(runtime).filter(|launch| is_program(launch) && task::level(runtime) == 0)
    else {
        return Err(ErrorCode::Malformed.raise("only the main program can restart, at level 0"));
    };
    task::drop_waiting_tasks(runtime);
    bridge::forget_all(runtime);
    removed::keep_all(runtime);
    let is_mounted = |key: Symbol| {
        let definition = runtime.global(key).and_then(|value| function::definition(&runtime.heap, value));
        key.name().starts_with('~') && definition.is_some_and(|definition| definition.is_mounted)
    };
    let dropped: Vec<_> = runtime.global_names().filter(|&key| !is_mounted(key)).collect();
    dropped.into_iter().for_each(|key| function::undefine(runtime, GLOBAL, key));
    runtime.charge(launch.source.text().len());
    let syntax = Syntax::read(&launch.source).map_err(|error| error.in_source(&launch.source))?;
    let program = lower::program(runtime, &syntax, &global_context(&END_PROGRAM))?;
    task::restart(runtime, program)
});

fn assert(runtime: &mut Runtime, operands: &[Value]) -> Outcome {
    let message = match *operands {
        [Value::TRUE, ..] => return Ok(Value::NULL),
        [_, text] => format!("assertion failed: {}", runtime.plain(text)),
        [Value::FALSE] | [] => "assertion failed".to_owned(),
        [found, ..] => format!("assertion failed: expected true, but found {}", runtime.brief(found)),
    };
    error::print_counts(runtime, Value::NULL)?;
    Err(runtime.fail(message))
}
