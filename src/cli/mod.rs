//! The command line: reads the arguments and starts what they ask for.

mod arguments;
mod format;
mod repl;
mod watch;

use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::rc::Rc;

use clap::CommandFactory;

use crate::lsp;
use crate::machine::Purpose;
use crate::session::batch::{self, Batch};
use crate::source::{self, Diagnostic, ReadError, Severity, Source};
use crate::workbench::{self, Launch};
use arguments::{Arguments, Command, Options};

const SUCCESS: u8 = 0;
const PROGRAM_FAULT: u8 = 1;
const WRONG_CALL: u8 = 2;

/// Runs the `stepl` command with the process's arguments.
pub fn main() -> ExitCode {
    let Arguments { command, files, options, .. } = Arguments::read();
    ExitCode::from(source::with_deep_stack(|| match command {
        Some(Command::Run { print, watch: false, file, .. }) => match open(&options, &file) {
            Some(source) => run(&options, Some(&file), source, Purpose::Script, print),
            None => WRONG_CALL,
        },
        Some(Command::Eval { code }) => {
            run(&options, None, Source::snippet("<eval>", code), Purpose::Expression, true)
        }
        Some(Command::Check { files }) => check(&options, &files),
        Some(Command::Fmt { check, files }) => format::run(&options, &files, check),
        Some(Command::Lsp { .. }) => lsp::serve(options.named_language(), options.settings().library_path),
        Some(Command::Dap) => crate::dap::serve(&|file| options.language(file), options.settings())
            .inspect_err(report)
            .map_or(WRONG_CALL, |()| SUCCESS),
        Some(Command::Completions { shell }) => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "stepl", &mut script);
            let _ = io::stdout().write_all(&script);
            SUCCESS
        }
        Some(Command::Run { watch: true, file, .. }) if file == Path::new("-") => {
            report(&Diagnostic::error("--watch needs a file, not standard input"));
            WRONG_CALL
        }
        Some(Command::Run { print, watch: true, file, .. }) => open(&options, &file)
            .map_or(WRONG_CALL, |source| watch::run(&batch(&options, Some(&file), print), source)),
        Some(Command::Repl { file: None, .. }) => repl::run(&options, None),
        Some(Command::Repl { file: Some(file), .. }) => {
            open(&options, &file).map_or(WRONG_CALL, |source| repl::run(&options, Some(source)))
        }
        None => {
            let launch = Launch { files, language: options.named_language(), settings: options.settings() };
            let status =
                workbench::run(launch).inspect_err(|error| report(&Diagnostic::error(error.to_string())));
            status.unwrap_or(WRONG_CALL)
        }
    }))
}

fn report(diagnostic: &Diagnostic) {
    let _ = io::stderr().write_all(render(diagnostic).as_bytes());
}

/// A diagnostic as it goes to standard error.
fn render(diagnostic: &Diagnostic) -> String {
    let colour =
        io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    diagnostic.render(colour)
}

/// Reads a program, of which `-` is standard input, or says why that cannot be done.
fn open(options: &Options, file: &Path) -> Option<Rc<Source>> {
    let from_input =
        || Ok(Source::snippet("<stdin>", source::decode(&source::read_bytes(io::stdin())?)?.text));
    let source: Result<_, ReadError> =
        if file == Path::new("-") { from_input() } else { batch::read_source(file) };
    let source = source
        .inspect_err(|error| report(&Diagnostic::error(format!("cannot read {}: {error}", file.display()))))
        .ok()?;
    if options.named_language().is_none() {
        crate::languages::hint_at_language(file, source.text()).iter().for_each(report);
    }
    Some(source)
}

fn run(
    options: &Options,
    file: Option<&Path>,
    source: Rc<Source>,
    purpose: Purpose,
    prints_value: bool,
) -> u8 {
    batch(options, file, prints_value).run(source, purpose).inspect_err(report).unwrap_or(PROGRAM_FAULT)
}

fn batch(options: &Options, file: Option<&Path>, prints_value: bool) -> Batch {
    Batch { language: options.language(file), settings: options.settings(), prints_value }
}

/// Warnings alone leave the status at success.
fn check(options: &Options, files: &[PathBuf]) -> u8 {
    let check_file = |file: &PathBuf| {
        let Some(source) = open(options, file) else { return WRONG_CALL };
        let diagnostics =
            batch::check(options.language(Some(file)), &options.settings().library_path, &source);
        diagnostics.iter().for_each(report);
        if diagnostics.iter().any(|it| it.severity == Severity::Error) { PROGRAM_FAULT } else { SUCCESS }
    };
    files.iter().map(check_file).max().unwrap_or(SUCCESS)
}
