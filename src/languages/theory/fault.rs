//! Errors: their wording, catching them, and where an uncaught one is reported.

use super::builtins::{EXIT, RESULT_OF_TRY};
use super::message::{arguments, suggestion, unbound, wrong_arity};
use super::native::{counted, described, procedure_name};
use super::read::Action;
use super::reading::{self, POSITION, RESUME, Waiting};
use super::syntax::Facts;
use super::{check, object};
use crate::machine::{Fault, Native, Outcome, Runtime, Signal};
use crate::source::Diagnostic;
use crate::value::{Kind, Symbol, Value};

/// Hands the fault's message to the innermost `try`, or ends the program.
pub fn answer(runtime: &mut Runtime, fault: Fault) -> Outcome {
    let message = message(runtime, &fault);
    let Some(attempt) = runtime.waiting(&RESULT_OF_TRY).next() else {
        return Err(uncaught(runtime, fault, message));
    };
    let streams: Vec<_> =
        runtime.waiting_from(attempt.depth(), &RESUME).map(|waiting| waiting.state).collect();
    for stream in streams {
        runtime.heap.set_field(stream, POSITION, Value::NULL);
    }
    runtime.note_caught_error(|_| message.clone());
    let message = runtime.heap.new_text(&message);
    let error = runtime.heap.new_object(Kind::Error, 0, &[message]);
    Err(Signal::unwind(attempt, runtime.native(Native::IDENTITY), &[error]))
}

fn message(runtime: &Runtime, fault: &Fault) -> String {
    match *fault {
        Fault::Unbound(name) => unbound(name),
        Fault::NotCallable(value) => format!("{} is not a procedure", runtime.brief(value)),
        Fault::Arity { callee, found } => match object::tape_count(runtime, callee) {
            Some(count) => wrong_arity(procedure_name(runtime, callee), &counted(count, "tape"), found),
            None => {
                let arity = runtime.arity(callee).unwrap_or(0..=0);
                wrong_arity(
                    procedure_name(runtime, callee),
                    &arguments(*arity.start(), *arity.end() > *arity.start()),
                    found,
                )
            }
        },
        Fault::Type { expected, found } => {
            let builtin = runtime.running_native().map_or("", Native::name);
            format!("{builtin}: expected {expected}, found {}", described(runtime, found))
        }
        Fault::Syntax(ref diagnostic) => diagnostic.message.clone(),
        Fault::Io(ref message) | Fault::Other { ref message, .. } => message.clone(),
    }
}

fn uncaught(runtime: &Runtime, fault: Fault, message: String) -> Signal {
    let mut diagnostic = match fault {
        Fault::Other { kind: EXIT, .. } => return Signal::exit(0),
        Fault::Syntax(diagnostic) => *diagnostic,
        Fault::Unbound(name) => Diagnostic { help: advice(runtime, name), ..Diagnostic::error(message) },
        _ => Diagnostic::error(message),
    };
    if let (None, Some(innermost)) = (&diagnostic.location, runtime.waiting(&RESUME).next())
        && let Some(waiting) = Waiting::of(runtime, innermost.state)
    {
        if let Action::Expand(name) = waiting.action {
            diagnostic.message = format!("in the macro {name}: {}", diagnostic.message);
            diagnostic.location = Some(waiting.location());
        } else if runtime.frames().next().is_none_or(|frame| frame.depth < innermost.depth()) {
            diagnostic.location = Some(waiting.location());
        }
    }
    runtime.failure_with(diagnostic).into()
}

/// What might be done about a name that is not bound.
fn advice(runtime: &Runtime, name: Symbol) -> Option<String> {
    if reading::macro_procedure(runtime, name).is_some() {
        return Some(format!(
            "{name} is a macro: it is not a value, and serves only text that is read after it"
        ));
    }
    if Facts::of_name(name).reads_operands() {
        return Some(format!("no PN expression under way has a {name}"));
    }
    // A variable in a register has no name any more, so the text is searched for those that it binds.
    let written = runtime.location().map(|location| check::bound_names(&location.source));
    let defined = runtime.defined_globals().into_iter().map(|(name, ..)| name).filter(|it| !it.is_hidden());
    let written = written.unwrap_or_default();
    if runtime.waiting(&RESUME).next().is_some() && written.contains(&name) {
        return Some(
            "the program's definitions run only once it is read; define-constexpr runs at once".to_owned(),
        );
    }
    let is_in_procedure =
        runtime.frames().next().is_some_and(|it| object::procedure(runtime, it.closure).is_some());
    if is_in_procedure && written.contains(&name) {
        return Some(format!(
            "scope is dynamic: to keep {name} from where a procedure is made, capture it as [{name}]"
        ));
    }
    suggestion(name, defined.chain(written))
}
