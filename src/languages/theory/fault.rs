//! Errors: their wording, catching them, and where an uncaught one is reported.

use super::builtins::{EXIT, RESULT_OF_TRY};
use super::message::{arguments, suggestion, unbound, wrong_arity};
use super::native::{counted, procedure_name};
use super::read::Action;
use super::reading::{self, POSITION, RESUME, Waiting};
use super::syntax::Facts;
use super::{check, object};
use crate::machine::{Fault, Machine, Native, Outcome, Signal};
use crate::source::Diagnostic;
use crate::value::{Kind, Symbol, Value};

/// Hands the fault's message to the innermost `try`, or ends the program.
pub fn answer(machine: &mut Machine, fault: Fault) -> Outcome {
    let message = message(machine, &fault);
    let Some(attempt) = machine.waiting(&RESULT_OF_TRY).next() else {
        return Err(uncaught(machine, fault, message));
    };
    let streams: Vec<_> =
        machine.waiting_from(attempt.depth(), &RESUME).map(|waiting| waiting.state).collect();
    for stream in streams {
        machine.heap.set_field(stream, POSITION, Value::NULL);
    }
    let message = machine.heap.new_text(&message);
    let error = machine.heap.new_object(Kind::Error, 0, &[message]);
    Err(Signal::unwind(attempt, machine.native(Native::IDENTITY), &[error]))
}

fn message(machine: &Machine, fault: &Fault) -> String {
    match *fault {
        Fault::Unbound(name) => unbound(name),
        Fault::NotCallable(value) => format!("{} is not a procedure", machine.brief(value)),
        Fault::Arity { callee, found } => match object::tape_count(machine, callee) {
            Some(count) => wrong_arity(procedure_name(machine, callee), &counted(count, "tape"), found),
            None => {
                let arity = machine.arity(callee).unwrap_or(0..=0);
                wrong_arity(
                    procedure_name(machine, callee),
                    &arguments(*arity.start(), *arity.end() > *arity.start()),
                    found,
                )
            }
        },
        Fault::Type { expected, found } => {
            let builtin = machine.running_native().map_or("", Native::name);
            format!("{builtin}: expected {expected}, found {}", machine.brief(found))
        }
        Fault::Syntax(ref diagnostic) => diagnostic.message.clone(),
        Fault::Io(ref message) | Fault::Other { ref message, .. } => message.clone(),
    }
}

fn uncaught(machine: &Machine, fault: Fault, message: String) -> Signal {
    let mut diagnostic = match fault {
        Fault::Other { kind: EXIT, .. } => return Signal::exit(0),
        Fault::Syntax(diagnostic) => *diagnostic,
        Fault::Unbound(name) => Diagnostic { help: advice(machine, name), ..Diagnostic::error(message) },
        _ => Diagnostic::error(message),
    };
    if let (None, Some(innermost)) = (&diagnostic.location, machine.waiting(&RESUME).next())
        && let Some(waiting) = Waiting::of(machine, innermost.state)
    {
        if let Action::Expand(name) = waiting.action {
            diagnostic.message = format!("in the macro {name}: {}", diagnostic.message);
            diagnostic.location = Some(waiting.location());
        } else if machine.frames().next().is_none_or(|frame| frame.depth < innermost.depth()) {
            diagnostic.location = Some(waiting.location());
        }
    }
    machine.failure_with(diagnostic).into()
}

/// What might be done about a name that is not bound.
fn advice(machine: &Machine, name: Symbol) -> Option<String> {
    if reading::macro_procedure(machine, name).is_some() {
        return Some(format!(
            "{name} is a macro: it is not a value, and serves only text that is read after it"
        ));
    }
    if Facts::of_name(name).reads_operands() {
        return Some(format!("no PN expression under way has a {name}"));
    }
    // A variable in a register has no name any more, so the text is searched for those that it binds.
    let written = machine.location().map(|location| check::bound_names(&location.source));
    let defined = machine.defined_globals().into_iter().map(|(name, ..)| name).filter(|it| !it.is_hidden());
    let written = written.unwrap_or_default();
    if machine.waiting(&RESUME).next().is_some() && written.contains(&name) {
        return Some(
            "the program's definitions run only once it is read; define-constexpr runs at once".to_owned(),
        );
    }
    let is_in_procedure =
        machine.frames().next().is_some_and(|it| object::procedure(machine, it.closure).is_some());
    if is_in_procedure && written.contains(&name) {
        return Some(format!(
            "scope is dynamic: to keep {name} from where a procedure is made, capture it as [{name}]"
        ));
    }
    suggestion(name, defined.chain(written))
}
