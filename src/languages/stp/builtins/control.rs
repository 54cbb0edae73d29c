//! Control flow, quotation and functions.
//!
//! The lowering writes most of these out in place. What runs here is their use as values.

use super::support::{MANY, primitive};
use crate::languages::stp::datum::Quotation;
use crate::languages::stp::keyword::Keyword;
use crate::languages::stp::number::integer;
use crate::languages::stp::{bundle, context, run, thunk};
use crate::machine::{Native, Outcome, Runtime, Section, Signal, Topic, ValueFlow};
use crate::value::{Kind, Symbol, Value};

/// A primitive that decides itself which of its operands are evaluated.
pub const fn keyword(
    name: &'static str,
    signature: &'static str,
    summary: &'static str,
    arity: std::ops::RangeInclusive<usize>,
) -> Native {
    Native::new(name, signature, summary, arity, call_as_value).lazy()
}

/// Rebuilds the call with the primitive at its head, and evaluates that in the caller's context.
fn call_as_value(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let Some(native) = runtime.running_native() else { return Ok(Value::VOID) };
    let mut code = vec![runtime.native(native)];
    if Keyword::of(Symbol::new(native.name())).is_some_and(Keyword::needs_code) {
        let call = runtime.call_note().and_then(|note| Quotation::load(&runtime.heap, note));
        match call.filter(|call| call.syntax.operands().len() == arguments.len()) {
            Some(call) => {
                let written = call.to_data(&mut runtime.heap);
                code.extend_from_slice(&runtime.heap.list(written)[1..]);
            }
            // Through `call`, the values are the code.
            None => code.extend_from_slice(arguments),
        }
    } else {
        let as_thunk = |&argument: &Value| match argument.kind() {
            Kind::Thunk => argument,
            _ => thunk::finished(&mut runtime.heap, argument),
        };
        code.extend(arguments.iter().map(as_thunk));
    }
    evaluate_here(runtime, &code)
}

fn evaluate_here(runtime: &mut Runtime, code: &[Value]) -> Outcome {
    let code = runtime.heap.new_list(code);
    run::evaluate(runtime, context::of_caller(runtime), code)
}

fn eval(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    run::evaluate(runtime, context::of_caller(runtime), arguments[0])
}

fn function(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    match runtime.running_native().filter(|_| arguments[0].is(Kind::List)) {
        Some(native) => {
            let head = runtime.native(native);
            evaluate_here(runtime, &[&[head], arguments].concat())
        }
        None => bundle::join(runtime, arguments),
    }
}

fn call(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let callee = bundle::function(arguments[0])?;
    Err(match arguments[1..] {
        [list] if list.is(Kind::List) => Signal::call(callee, runtime.heap.list(list)),
        _ => Signal::call(callee, &arguments[1..]),
    })
}

fn exit(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let status = arguments.first().map_or(Ok(0), |&status| integer(runtime, status))?;
    Err(u8::try_from(status)
        .map_or_else(|_| super::support::invalid("the status of exit is from 0 to 255"), Signal::exit))
}

fn assert(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    match arguments[0].as_boolean() {
        Some(true) => Ok(Value::TRUE),
        Some(false) => {
            let message =
                arguments.get(1).map_or("the condition is false".to_owned(), |&it| runtime.plain(it));
            Err(Signal::fault("Assertion-Failed", message))
        }
        None => Err(Signal::expected("a Boolean", arguments[0])),
    }
}

#[rustfmt::skip]
pub const FLOW: Section = Section {
    title: "Control flow",
    natives: &[
        keyword("begin", "(begin expression…)", "Evaluates in order until an error, and gives the last value.", 0..=MANY),
        keyword("@block", "{expression…}", "As begin, in a context of its own.", 0..=MANY),
        keyword("if", "(if condition then [else])", "Gives then if the condition is true, and otherwise else or null.", 2..=3),
        keyword("cond", "(cond (condition result)…)", "Gives the result of the first true condition, or false.", 0..=MANY),
        keyword("while", "(while condition body)", "Repeats the body while the condition is true, and gives its last value.", 2..=2),
        keyword("for", "(for start condition step body)", "Evaluates start, then body and step while the condition is true.", 4..=4),
        keyword("coalesce", "(coalesce value other…)", "Gives the first value that is not null; also written value?:other.", 1..=MANY),
        keyword("pipe", "(pipe value stage…)", "Passes a value through functions, or through quoted code that calls it x.", 1..=MANY),
        keyword("ignore", "(ignore expression…)", "Evaluates nothing and gives void.", 0..=MANY),
        primitive("id", "(id value)", "Gives its operand.", 1..=1, |_, arguments| Ok(arguments[0])).with_flow(ValueFlow::FirstArgument),
        primitive("return", "(return value)", "The same as id; it does not leave the function.", 1..=1, |_, arguments| Ok(arguments[0])).with_flow(ValueFlow::FirstArgument),
        primitive("assert", "(assert condition [message])", "Gives true, or the error Assertion-Failed.", 1..=2, assert),
        primitive("exit", "(exit [status])", "Ends the script.", 0..=1, exit),
    ],
    topics: &[],
};

#[rustfmt::skip]
pub const FUNCTIONS: Section = Section {
    title: "Functions and code",
    natives: &[
        primitive("Function", "(Function (parameter…) body) or (Function function…)", "Makes a function, or a bundle that calls the first whose constraints hold.", 1..=MANY, function),
        primitive("call", "(call function argument…)", "Calls a function; a single list is spread into arguments.", 1..=MANY, call),
        keyword("quote", "(quote expression)", "Gives the expression itself; also written 'expression.", 1..=1),
        keyword("quasiquote", "(quasiquote template)", "As quote, but parts after a comma are evaluated; also written `template.", 1..=1),
        primitive("eval", "(eval code)", "Evaluates a value as code in the current context; also written ?code.", 1..=1, eval),
        primitive("unquote", "(unquote code)", "Marks a part of a quasiquote, and is eval elsewhere; also written ,code.", 1..=1, eval),
    ],
    topics: &[
        Topic::new("constrain", "(constrain name constraint)", "A parameter whose argument must have a type or pass a test; also written name:constraint."),
        Topic::new("@args", "@args", "In a function, the list of all its arguments."),
        Topic::new("@sealed", "{parameter… @sealed -> body}", "Makes a function refuse further arguments."),
        Topic::new("@varargs", "(@varargs name)", "A parameter that collects the further arguments in a list."),
    ],
};
