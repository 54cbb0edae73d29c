//! Answers a fault with a warning and null, and words the warning.

use super::decimal::is_decimal;
use super::error_code::ErrorCode;
use super::runtime::error::{PRINTED_TIMES, count, write_state};
use super::value::counted;
use crate::compiler::Role;
use crate::machine::{Fault, FrameView, Native, Outcome, Runtime, Stream};
use crate::source::{Diagnostic, nearest_name};
use crate::value::Value;

/// Answers a fault in the place of the form that had it.
pub fn answer(runtime: &mut Runtime, fault: &Fault) -> Outcome {
    let (code, Some(frame)) = (ErrorCode::of(fault), runtime.frames().next()) else {
        return Err(runtime.fail(describe(runtime, fault)));
    };
    let location = frame.location();
    let line = location.source.line_of(location.span.start);
    write_state(runtime, Some(&frame), [counted(code as u64), counted(line as u64)]);
    if runtime.is_trial() {
        // A watch shows its own error, but the functions that it calls may deal with theirs.
        let is_own = frame.code.role == Role::TopLevel;
        return if is_own {
            Err(runtime.fail(describe_for_debugger(runtime, fault)))
        } else {
            Ok(Value::NULL)
        };
    }
    let times = count(runtime, &location, code);
    if times <= PRINTED_TIMES {
        let help =
            if times < PRINTED_TIMES { help(runtime, &frame, fault) } else { Some(COUNTED.to_owned()) };
        let warning = Diagnostic { help, ..Diagnostic::warning(describe(runtime, fault)) };
        let text = runtime.failure_with(warning).diagnostic.render(false);
        runtime.write(Stream::Error, &text)?;
    }
    runtime.report(describe_for_debugger(runtime, fault), false);
    Ok(Value::NULL)
}

const COUNTED: &str = "from now on, this error at this place is only counted";

/// The debugger says "error" itself.
fn describe_for_debugger(runtime: &Runtime, fault: &Fault) -> String {
    describe(runtime, fault).replacen("error ", "", 1)
}

fn describe(runtime: &Runtime, fault: &Fault) -> String {
    let keyword = runtime.running_native().map_or("this", Native::name);
    ErrorCode::of(fault).headed(&match fault {
        Fault::Unbound(name) => format!("there is no variable {name}"),
        Fault::NotCallable(value) => format!("{} cannot be called", runtime.brief(*value)),
        Fault::Arity { found, .. } => format!("{keyword} cannot take {found} operands"),
        Fault::Type { expected, found } => {
            format!("{keyword} needs {expected}, but found {}", runtime.brief(*found))
        }
        Fault::Syntax(diagnostic) => diagnostic.to_string(),
        Fault::Io(message) | Fault::Other { message, .. } => message.clone(),
    })
}

fn help(runtime: &Runtime, frame: &FrameView, fault: &Fault) -> Option<String> {
    match fault {
        Fault::Unbound(name) => help_with_variable(name.name(), &visible_names(runtime, frame)),
        Fault::Syntax(diagnostic) => diagnostic.help.clone(),
        _ if ErrorCode::of(fault) == ErrorCode::UnknownFunction => {
            let call = frame.code.source.slice(frame.span).strip_prefix('~')?;
            help_with_function(call.split_whitespace().next()?, &visible_names(runtime, frame))
        }
        _ => None,
    }
}

fn visible_names(runtime: &Runtime, frame: &FrameView) -> Vec<String> {
    let scopes = runtime.language().scopes(runtime, Some(frame));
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
