//! Answers a fault with a warning and null, and words the warning.

use super::decimal::is_decimal;
use super::error_code::ErrorCode;
use super::runtime::error::{PRINTED_TIMES, count, write_state};
use super::value::counted;
use crate::compiler::Role;
use crate::machine::{Fault, FrameView, Machine, Native, Outcome, Stream};
use crate::source::{Diagnostic, nearest_name};
use crate::value::Value;

/// Answers a fault in the place of the form that had it.
pub fn answer(machine: &mut Machine, fault: &Fault) -> Outcome {
    let (code, Some(frame)) = (ErrorCode::of(fault), machine.frames().next()) else {
        return Err(machine.fail(describe(machine, fault)));
    };
    let location = frame.location();
    let line = location.source.line_of(location.span.start);
    write_state(machine, Some(&frame), [counted(code as u64), counted(line as u64)]);
    if machine.is_trial() {
        // A watch shows its own error, but the functions that it calls may deal with theirs.
        let is_own = frame.code.role == Role::TopLevel;
        return if is_own {
            Err(machine.fail(describe_for_debugger(machine, fault)))
        } else {
            Ok(Value::NULL)
        };
    }
    let times = count(machine, &location, code);
    if times <= PRINTED_TIMES {
        let help =
            if times < PRINTED_TIMES { help(machine, &frame, fault) } else { Some(COUNTED.to_owned()) };
        let warning = Diagnostic { help, ..Diagnostic::warning(describe(machine, fault)) };
        let text = machine.failure_with(warning).diagnostic.render(false);
        machine.write(Stream::Error, &text)?;
    }
    machine.report(describe_for_debugger(machine, fault), false);
    Ok(Value::NULL)
}

const COUNTED: &str = "from now on, this error at this place is only counted";

/// The debugger says "error" itself.
fn describe_for_debugger(machine: &Machine, fault: &Fault) -> String {
    describe(machine, fault).replacen("error ", "", 1)
}

fn describe(machine: &Machine, fault: &Fault) -> String {
    let keyword = machine.running_native().map_or("this", Native::name);
    ErrorCode::of(fault).headed(&match fault {
        Fault::Unbound(name) => format!("there is no variable {name}"),
        Fault::NotCallable(value) => format!("{} cannot be called", machine.brief(*value)),
        Fault::Arity { found, .. } => format!("{keyword} cannot take {found} operands"),
        Fault::Type { expected, found } => {
            format!("{keyword} needs {expected}, but found {}", machine.brief(*found))
        }
        Fault::Syntax(diagnostic) => diagnostic.to_string(),
        Fault::Io(message) | Fault::Other { message, .. } => message.clone(),
    })
}

fn help(machine: &Machine, frame: &FrameView, fault: &Fault) -> Option<String> {
    match fault {
        Fault::Unbound(name) => help_with_variable(name.name(), &visible_names(machine, frame)),
        Fault::Syntax(diagnostic) => diagnostic.help.clone(),
        _ if ErrorCode::of(fault) == ErrorCode::UnknownFunction => {
            let call = frame.code.source.slice(frame.span).strip_prefix('~')?;
            help_with_function(call.split_whitespace().next()?, &visible_names(machine, frame))
        }
        _ => None,
    }
}

fn visible_names(machine: &Machine, frame: &FrameView) -> Vec<String> {
    let scopes = machine.language().scopes(machine, Some(frame));
    scopes.into_iter().flat_map(|scope| scope.bindings).map(|binding| binding.name).collect()
}

/// What an unknown variable may have been meant to be. Functions are among `known` with their `~`.
pub fn help_with_variable(name: &str, known: &[String]) -> Option<String> {
    if is_decimal(name) {
        return Some(format!("a number needs a $ before it, as in ${name}"));
    } else if known.contains(&format!("~{name}")) {
        return Some(format!("it is a function: ~{name} calls it, and \\{name} points to it"));
    }
    let topics = super::builtins::SECTIONS.iter().flat_map(|section| section.all_topics());
    let candidates = known.iter().map(String::as_str).filter(|it| !it.starts_with('~'));
    nearest_name(name, candidates.chain(topics.map(|topic| -> &str { topic.name })))
        .map(|near| format!("did you mean {near}?"))
}

pub fn help_with_function(name: &str, known: &[String]) -> Option<String> {
    nearest_name(name, known.iter().filter_map(|it| it.strip_prefix('~')))
        .map(|near| format!("did you mean ~{near}?"))
}
