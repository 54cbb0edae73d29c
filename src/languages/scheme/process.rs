//! What a program knows of the process that it runs in.

use crate::machine::{Answer, Datum, Native, Outcome, Request, Runtime, Section, Signal};
use crate::value::Value;

pub const PROCESS: Section = Section { title: "The process", natives: &NATIVES, topics: &[] };

static NATIVES: [Native; 4] = [
    Native::new(
        "command-line",
        "(command-line)",
        "The program's name and its arguments.",
        0..=0,
        command_line,
    ),
    Native::new(
        "get-environment-variable",
        "(get-environment-variable name)",
        "The variable's text, or #f if it is not set.",
        1..=1,
        variable,
    ),
    Native::new(
        "get-environment-variables",
        "(get-environment-variables)",
        "A list with a pair of each variable's name and text.",
        0..=0,
        variables,
    ),
    Native::new(
        "emergency-exit",
        "(emergency-exit [status])",
        "As exit, but without leaving any dynamic-wind.",
        0..=1,
        |_, arguments| Err(Signal::exit(exit_status(arguments))),
    ),
];

/// The status that the arguments of `exit` stand for.
pub fn exit_status(arguments: &[Value]) -> u8 {
    arguments.first().map_or(0, |&it| it.as_int().map_or(u8::from(it == Value::FALSE), |it| it as u8))
}

fn command_line(runtime: &mut Runtime, _: &[Value]) -> Outcome {
    let main = runtime.files().iter().find(|file| file.is_main);
    let mut words = vec![main.map_or("stepl", |file| file.source.name()).to_owned()];
    words.extend_from_slice(&runtime.settings().arguments);
    let words: Vec<_> = words.iter().map(|word| runtime.heap.new_text(word)).collect();
    Ok(runtime.heap.new_chain(&words, Value::NULL))
}

fn variable(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let name = runtime.heap.as_text(arguments[0]).ok_or_else(|| Signal::expected("STRING", arguments[0]))?;
    let request = Request::EnvironmentVariable(name.into_owned());
    Ok(if let Answer::Text(text) = runtime.ask(&request)? {
        runtime.heap.new_text(&text)
    } else {
        Value::FALSE
    })
}

fn variables(runtime: &mut Runtime, _: &[Value]) -> Outcome {
    let Answer::Datum(Datum::List(texts)) = runtime.ask(&Request::Environment)? else {
        return Ok(Value::NULL);
    };
    let mut pairs = Vec::new();
    for couple in texts.chunks_exact(2) {
        if let [Datum::Text(name), Datum::Text(text)] = couple {
            let [name, text] = [name, text].map(|it| runtime.heap.new_text(it));
            pairs.push(runtime.heap.cons(name, text));
        }
    }
    Ok(runtime.heap.new_chain(&pairs, Value::NULL))
}
