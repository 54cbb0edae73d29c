//! The library `system`: the command line, files and waiting. Every effect is a request to the host.

use num_traits::ToPrimitive;

use super::{helper, refusal};
use crate::languages::stp::builtins::files::path;
use crate::languages::stp::builtins::support::string;
use crate::languages::stp::number::{integer, rational};
use crate::languages::stp::print::append_plain;
use crate::machine::{Answer, Datum, Native, Outcome, Request, Runtime, Section, Signal, Stream, Topic};
use crate::value::Value;

#[rustfmt::skip]
pub const LIBRARY: Section = Section {
    title: "The library system",
    natives: &[],
    topics: &[
        Topic::new("arguments", "(arguments)", "A list of the strings after the script's name on the command line."),
        Topic::new("environment", "(environment name)", "The value of an environment variable, or null."),
        Topic::new("read-all", "(read-all)", "All that is left of the standard input."),
        Topic::new("write-file", "(write-file name text)", "Replaces a file in one step. If that fails, the old file stays whole."),
        Topic::new("append-file", "(append-file name text)", "Adds to the end of a file, which is made if need be."),
        Topic::new("delete-file", "(delete-file name)", "Deletes a file."),
        Topic::new("list-folder", "(list-folder name)", "The names in a folder, sorted."),
        Topic::new("make-folder", "(make-folder name)", "Makes a folder and those above it, unless they exist."),
        Topic::new("is-folder", "(is-folder name)", "Whether there is such a folder."),
        Topic::new("warn", "(warn value…)", "As output, but to standard error."),
        Topic::new("sleep", "(sleep seconds)", "Waits. The seconds may be a fraction."),
        Topic::new("exit-with", "(exit-with status)", "Ends the script with a status from 0 to 255."),
    ],
};

pub static HELPERS: &[Native] = &[
    helper("@arguments", |runtime, _| {
        let words = runtime.settings().arguments.clone();
        new_strings(runtime, &words)
    }),
    helper("@environment", environment),
    helper("@read-all", read_all),
    helper("@write-file", |runtime, all| {
        let (path, text) = (path(runtime, all[0])?, string(runtime, all[1])?.into_owned());
        runtime.charge(text.len() / 8);
        perform(runtime, &Request::ReplaceFile { path, text })
    }),
    helper("@append-file", |runtime, all| {
        let (path, text) = (path(runtime, all[0])?, string(runtime, all[1])?.into_owned());
        runtime.charge(text.len() / 8);
        perform(runtime, &Request::WriteFile { path, text, append: true })
    }),
    helper("@delete-file", |runtime, all| perform(runtime, &Request::DeleteFile(path(runtime, all[0])?))),
    helper("@make-folder", |runtime, all| perform(runtime, &Request::MakeFolder(path(runtime, all[0])?))),
    helper("@list-folder", list_folder),
    helper("@warn", warn),
    helper("@sleep", sleep),
];

/// Makes a request whose answer says nothing.
fn perform(runtime: &mut Runtime, request: &Request) -> Outcome {
    runtime.ask(request).map(|_| Value::VOID)
}

fn new_strings(runtime: &mut Runtime, texts: &[String]) -> Outcome {
    let strings = texts.iter().map(|text| runtime.new_text(text)).collect::<Result<Vec<_>, _>>()?;
    Ok(runtime.heap.new_list(&strings))
}

fn environment(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let name = string(runtime, arguments[0])?.into_owned();
    match runtime.ask(&Request::EnvironmentVariable(name))? {
        Answer::Text(value) => runtime.new_text(&value),
        _ => Ok(Value::NULL),
    }
}

/// The lines stay in the machine's buffer until the end, so none is lost if it has to wait for one.
fn read_all(runtime: &mut Runtime, _: &[Value]) -> Outcome {
    while runtime.buffered_input().len() <= runtime.settings().max_memory && runtime.buffer_line()? {}
    let (input, start) = runtime.shared_input();
    runtime.take_input(input.len() - start);
    runtime.new_text(&input[start..])
}

fn list_folder(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let answer = runtime.ask(&Request::ListFolder(path(runtime, arguments[0])?))?;
    let entries = if let Answer::Datum(Datum::List(entries)) = answer { entries } else { Vec::new() };
    let names =
        entries.into_iter().filter_map(|it| if let Datum::Text(name) = it { Some(name) } else { None });
    new_strings(runtime, &names.collect::<Vec<_>>())
}

fn warn(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let line = runtime.in_a_row(arguments.iter().copied(), append_plain)? + "\n";
    runtime.write(Stream::Error, &line).map(|()| Value::VOID)
}

fn sleep(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    /// A built-in that has to wait starts again, so the end of the wait is fixed by another.
    static WAIT_UNTIL: Native = Native::internal("sleep", |runtime, arguments| {
        perform(runtime, &Request::WaitUntil(integer(runtime, arguments[0])? as u64))
    });
    let seconds = rational(runtime, arguments[0])?.to_ratio().and_then(|ratio| ratio.to_f64());
    let Some(seconds) = seconds.filter(|&seconds| seconds >= 0.0) else {
        let found = runtime.brief(arguments[0]);
        return Err(refusal(runtime, &format!("expected 0 or more seconds, found {found}")));
    };
    let end = (runtime.now()? as i64).saturating_add((seconds * 1e6).ceil() as i64);
    let end = runtime.heap.new_int(end);
    Err(Signal::call(runtime.native(&WAIT_UNTIL), &[end]))
}
