//! Errors, which set a code and go on.
//!
//! The code and its line are two hidden variables of the running call. In a function that never reads
//! them they are debug-only, so a plain run has none. A fault is answered by writing to them
//! from outside, with a warning, and with null as the value of the form that failed.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::name_of;
use crate::compiler::Role;
use crate::languages::amiant::syntax::is_decimal;
use crate::languages::amiant::value::{counted, whole};
use crate::machine::{Fault, FrameView, Machine, Native, Outcome, Place, ScopeKind, Signal, Stream};
use crate::source::{Diagnostic, Location, escape_controls, nearest_name};
use crate::value::{Symbol, Value, symbol};

/// The errors that the machine raises, each with its number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorCode {
    UnknownVariable = 2,
    Malformed,
    FunctionExists,
    NativeExists,
    AlreadyBusy,
    ChangesBusy,
    WrongType,
    WrongToken,
    UnknownFunction,
    OutOfRange,
    OtherType,
    ChangesConstant,
    Locked,
    Internal,
}

const TITLES: [(ErrorCode, &str); 14] = [
    (ErrorCode::UnknownVariable, "unknown variable"),
    (ErrorCode::Malformed, "wrong use"),
    (ErrorCode::FunctionExists, "function exists"),
    (ErrorCode::NativeExists, "native exists"),
    (ErrorCode::AlreadyBusy, "already busy"),
    (ErrorCode::ChangesBusy, "busy variable"),
    (ErrorCode::WrongType, "wrong type"),
    (ErrorCode::WrongToken, "wrong token"),
    (ErrorCode::UnknownFunction, "unknown function"),
    (ErrorCode::OutOfRange, "out of range"),
    (ErrorCode::OtherType, "other type"),
    (ErrorCode::ChangesConstant, "constant"),
    (ErrorCode::Locked, "locked function"),
    (ErrorCode::Internal, "failure"),
];

/// How often one error at one place is printed before it is only counted.
const PRINTED_TIMES: usize = 3;

impl ErrorCode {
    pub fn title(self) -> &'static str {
        TITLES[self as usize - ErrorCode::UnknownVariable as usize].1
    }

    pub fn numbered(number: f64) -> Option<ErrorCode> {
        TITLES.iter().map(|&(code, _)| code).find(|&code| f64::from(code as u8) == number)
    }

    pub fn raise(self, message: impl Into<String>) -> Signal {
        Signal::fault(self.title(), message)
    }

    /// A message as a warning words it.
    pub fn headed(self, message: &str) -> String {
        format!("error {} ({}): {message}", self as u8, self.title())
    }

    fn of(fault: &Fault) -> ErrorCode {
        match fault {
            Fault::Unbound(_) => ErrorCode::UnknownVariable,
            Fault::NotCallable(_) => ErrorCode::UnknownFunction,
            Fault::Arity { .. } | Fault::Syntax(_) => ErrorCode::Malformed,
            Fault::Type { .. } => ErrorCode::WrongType,
            Fault::Io(_) => ErrorCode::Internal,
            Fault::Other { kind, .. } => {
                TITLES.iter().find(|(_, title)| title == kind).map_or(ErrorCode::Internal, |&(code, _)| code)
            }
        }
    }
}

/// Takes a code's number and a message.
pub static RAISE: Native = Native::internal("", |machine, arguments| {
    let code = machine.heap.real(arguments[0]).and_then(ErrorCode::numbered).unwrap_or(ErrorCode::Internal);
    Err(code.raise(machine.heap.text(arguments[1])))
});

/// Takes the name of a variable that is not there.
pub static UNKNOWN: Native =
    Native::internal("", |_, arguments| Err(Fault::Unbound(name_of(arguments[0])).into()));

/// A built-in that refuses the condition of a keyword.
pub const fn refusing_condition(keyword: &'static str) -> Native {
    Native::internal(keyword, |_, arguments| Err(Signal::expected("a Boolean", arguments[0])))
}

/// A built-in that gives a keyword's operand back if that can be an error code.
pub const fn checking_code(keyword: &'static str) -> Native {
    Native::internal(keyword, |machine, arguments| whole(&machine.heap, arguments[0]).map(|_| arguments[0]))
}

/// The names of the variables, or for the top level of the globals, that hold the code and the line.
pub fn state_names() -> [Symbol; 2] {
    [symbol!(hidden "error"), symbol!(hidden "error line")]
}

/// Where a hidden variable of a frame lies.
pub fn frame_variable(machine: &Machine, frame: &FrameView, name: Symbol) -> Option<Place> {
    let scopes = machine.variables(frame).into_iter().take_while(|scope| scope.kind == ScopeKind::Local);
    scopes.flat_map(|scope| scope.places).find(|&(known, _)| known == name).map(|(_, place)| place)
}

/// Where the code and the line of a frame lie, or without a frame those that the last program left.
pub fn state_places(machine: &Machine, frame: Option<&FrameView>) -> [Option<Place>; 2] {
    state_names()
        .map(|name| frame.map_or(Some(Place::Global(name)), |frame| frame_variable(machine, frame, name)))
}

pub fn read_state(machine: &Machine, frame: Option<&FrameView>) -> [Value; 2] {
    let read = |place: Option<Place>| Some(machine.read_place(place?)).filter(|value| value.is_real());
    state_places(machine, frame).map(|place| read(place).unwrap_or(counted(0)))
}

pub fn write_state(machine: &mut Machine, frame: Option<&FrameView>, state: [Value; 2]) {
    // The two variables come right after the labels, so a function without them is quickly told.
    let has_state = |frame: &FrameView| {
        frame
            .code
            .scopes
            .get(1)
            .and_then(|scope| scope.variables.first())
            .is_some_and(|it| it.0 == state_names()[0])
    };
    if frame.is_none_or(has_state) {
        for (place, value) in state_places(machine, frame).into_iter().zip(state) {
            if let Some(place) = place.filter(|&place| machine.read_place(place) != value) {
                machine.write_place(place, value);
            }
        }
    }
}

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
    let topics = crate::languages::amiant::builtins::SECTIONS.iter().flat_map(|section| section.all_topics());
    let candidates = known.iter().map(String::as_str).filter(|it| !it.starts_with('~'));
    nearest_name(name, candidates.chain(topics.map(|topic| -> &str { topic.name })))
        .map(|near| format!("did you mean {near}?"))
}

pub fn help_with_function(name: &str, known: &[String]) -> Option<String> {
    nearest_name(name, known.iter().filter_map(|it| it.strip_prefix('~')))
        .map(|near| format!("did you mean ~{near}?"))
}

/// Counts an error at a place, and gives how often it has now come.
///
/// A place is known by its source's name, so that text which is mounted again and again has one count.
fn count(machine: &mut Machine, location: &Location, code: ErrorCode) -> usize {
    let table = machine.global(symbol!(hidden "warnings")).unwrap_or_else(|| machine.heap.new_table());
    machine.set_global(symbol!(hidden "warnings"), table);
    let hash = FxBuildHasher.hash_one((location.source.name(), location.span.start, code as u8));
    let (heap, key) = (&mut machine.heap, Value::from_int_bits((hash << 1) as i64));
    let entry = heap.table_get(table, key).unwrap_or_else(|| {
        let label = heap.new_text(&format!("{location}: error {}", code as u8));
        let entry = heap.cons(Value::ZERO, label);
        heap.table_set(table, key, entry);
        entry
    });
    let times = heap.car(entry).as_count().unwrap_or(0) + 1;
    heap.set(heap.car_slot(entry), Value::count(times));
    times
}

/// Starts counting afresh, and gives the counts so far for [`print_counts`] to put back.
pub fn take_counts(machine: &mut Machine) -> Value {
    let before = machine.global(symbol!(hidden "warnings")).unwrap_or(Value::NULL);
    machine.set_global(symbol!(hidden "warnings"), Value::UNBOUND);
    before
}

/// Says how often each error came without being printed, and goes back to the counts from `before`.
pub fn print_counts(machine: &mut Machine, before: Value) -> Result<(), Signal> {
    let (table, mut text) = (take_counts(machine), String::new());
    if before != Value::NULL {
        machine.set_global(symbol!(hidden "warnings"), before);
    }
    let heap = &machine.heap;
    for (_, entry) in (table != Value::NULL).then(|| heap.table_entries(table)).into_iter().flatten() {
        let more = heap.car(entry).as_count().unwrap_or(0).saturating_sub(PRINTED_TIMES);
        if more > 0 {
            let (label, times) = (heap.text(heap.cdr(entry)), if more == 1 { "time" } else { "times" });
            text += &format!("warning: {} came {more} more {times}\n", escape_controls(&label));
        }
    }
    if text.is_empty() { Ok(()) } else { machine.write(Stream::Error, &text) }
}
