//! The command line's grammar and help.

use std::ffi::OsString;
use std::mem;
use std::path::{Path, PathBuf};

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand, ValueHint};

use crate::languages::{self, LANGUAGES};
use crate::machine::{Language, Settings, Tiering};
use crate::value::Heap;

const EXAMPLES: &str = "\
Examples:
  stepl                          Take the tour of the workbench
  stepl invoice.stp              Edit, run and debug a script
  stepl run --watch queens.scm   Run a program again whenever it is saved
  stepl eval '(+ 1/2 1/3)'       Print a value
  stepl repl --lang scheme       Evaluate and debug line by line

The status is 0 for success, 1 for a fault in the program, and 2 for a wrong call or an unreadable file.";

/// A terminal workbench with a debugger that steps forwards and backwards.
#[derive(Parser)]
#[command(name = "stepl", version, after_help = EXAMPLES)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,
    /// Files to open in the workbench; without one, it opens a short tour
    #[arg(value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub files: Vec<PathBuf>,
    /// Arguments for the program
    #[arg(last = true, value_name = "ARGUMENT")]
    arguments: Vec<OsString>,
    #[command(flatten)]
    pub options: Options,
}

impl Arguments {
    /// Reads the process's arguments, and moves those that are the program's into the options.
    pub fn read() -> Arguments {
        let mut all = Arguments::parse();
        let words = match &mut all.command {
            Some(Command::Run { program, .. } | Command::Repl { program, .. }) => {
                mem::take(&mut program.arguments)
            }
            // Without a file before it, `--` only lets a file's name start with a dash.
            None if all.files.is_empty() => {
                all.files.extend(all.arguments.drain(..).map(PathBuf::from));
                Vec::new()
            }
            _ => mem::take(&mut all.arguments),
        };
        all.options.arguments = words.iter().map(|word| word.to_string_lossy().into_owned()).collect();
        all
    }
}

#[derive(Args)]
pub struct ProgramArguments {
    /// Arguments for the program: all from the first word that is no flag of stepl's, or after --
    #[arg(trailing_var_arg = true, allow_hyphen_values = true, value_name = "ARGUMENT")]
    arguments: Vec<OsString>,
}

#[derive(Subcommand)]
pub enum Command {
    /// Run a program
    Run {
        /// Also print the last value
        #[arg(long)]
        print: bool,
        /// Run it again whenever it or one of its libraries is saved
        #[arg(long)]
        watch: bool,
        /// The program, or - for standard input
        #[arg(value_hint = ValueHint::FilePath)]
        file: PathBuf,
        #[command(flatten)]
        program: ProgramArguments,
    },
    /// Run some code and print its last value
    Eval {
        #[arg(allow_negative_numbers = true)]
        code: String,
    },
    /// Evaluate and debug line by line
    Repl {
        /// A program to debug; it is opened, not yet run
        #[arg(value_hint = ValueHint::FilePath)]
        file: Option<PathBuf>,
        #[command(flatten)]
        program: ProgramArguments,
    },
    /// Report syntax errors and likely mistakes, without running anything
    Check {
        #[arg(required = true, value_name = "FILE", value_hint = ValueHint::FilePath)]
        files: Vec<PathBuf>,
    },
    /// Re-indent files in place
    Fmt {
        /// Change nothing, but list the files that would change; the status is 1 if there are any
        #[arg(long)]
        check: bool,
        /// The files, or - to filter standard input
        #[arg(required = true, value_name = "FILE", value_hint = ValueHint::FilePath)]
        files: Vec<PathBuf>,
    },
    /// Serve an editor by the Language Server Protocol, on standard input and output
    Lsp {
        /// Changes nothing; some clients always pass it
        #[arg(long, hide = true)]
        stdio: bool,
    },
    /// Serve an editor's debugger by the Debug Adapter Protocol, on standard input and output
    Dap,
    /// Print completions for a shell
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
pub struct Options {
    /// The language; without this the file's extension decides, else it is STP
    #[arg(long, global = true, value_name = "NAME", ignore_case = true, value_parser = language_names())]
    lang: Option<&'static dyn Language>,
    /// A folder to look for libraries in, before those in STEPL_PATH; may be repeated
    #[arg(short = 'I', global = true, value_name = "DIR", value_hint = ValueHint::DirPath)]
    include: Vec<PathBuf>,
    /// The most memory a program may use, stack included, as in 512M or 2G
    #[arg(long, global = true, value_name = "SIZE", default_value = "1G", value_parser = parse_size)]
    max_memory: usize,
    /// Stop a program after this much fuel: calls, passes of loops, and the work of built-ins
    #[arg(long, global = true, value_name = "N")]
    max_steps: Option<u64>,
    /// The most memory that the debugger may use to go back in time
    #[arg(long, global = true, value_name = "SIZE", default_value = "256M", value_parser = parse_size)]
    max_recording: usize,
    /// Run in the interpreter alone, without translating hot functions to native code
    #[arg(long, global = true)]
    interpret: bool,
    #[arg(skip)]
    arguments: Vec<String>,
}

impl Options {
    /// The language that was asked for by name, if any.
    pub fn named_language(&self) -> Option<&'static dyn Language> {
        self.lang
    }

    pub fn language(&self, file: Option<&Path>) -> &'static dyn Language {
        self.lang.or_else(|| languages::by_extension(file?)).unwrap_or(LANGUAGES[0])
    }

    pub fn settings(&self) -> Settings {
        let path = std::env::var_os("STEPL_PATH").unwrap_or_default();
        let listed = std::env::split_paths(&path).filter(|folder| !folder.as_os_str().is_empty());
        // The tests run every case in these modes as well; see docs/architecture.md.
        let modes = std::env::var("STEPL_TEST_MODE").unwrap_or_default();
        let has_mode = |wanted: &str| modes.split(',').any(|mode| mode == wanted);
        let tierings = [
            (self.interpret, Tiering::Interpret),
            (has_mode("eager"), Tiering::Eager),
            (has_mode("hasty"), Tiering::Hasty),
        ];
        Settings {
            probes: has_mode("probes"),
            collect_always: has_mode("collector"),
            tiering: tierings.iter().find(|(is_chosen, _)| *is_chosen).map_or(Tiering::Hot, |it| it.1),
            max_memory: self.max_memory,
            max_steps: self.max_steps,
            max_recording: self.max_recording,
            library_path: self.include.iter().cloned().chain(listed).collect(),
            arguments: self.arguments.clone(),
        }
    }
}

fn language_names() -> impl TypedValueParser<Value = &'static dyn Language> {
    let names = LANGUAGES.iter().map(|language| PossibleValue::new(language.profile().name));
    PossibleValuesParser::new(names).try_map(|name| languages::by_name(&name).ok_or("no such language"))
}

/// A size with a unit. A bare number counts bytes if it could, and else mebibytes.
fn parse_size(text: &str) -> Result<usize, String> {
    let (digits, unit) =
        text.split_at(text.find(|character: char| !character.is_ascii_digit()).unwrap_or(text.len()));
    let number: u64 = digits.parse().map_err(|_| "expected a whole number with K, M or G after it")?;
    let shift = match unit.trim().to_ascii_uppercase().as_str() {
        "" if number < 100_000 => 20,
        "" | "B" => 0,
        "K" | "KB" | "KIB" => 10,
        "M" | "MB" | "MIB" => 20,
        "G" | "GB" | "GIB" => 30,
        _ => return Err(format!("{unit} is not one of the units K, M and G")),
    };
    let bytes = Some(number.saturating_mul(1 << shift))
        .filter(|bytes| (1_000_000..=Heap::MAX_BYTES / 2).contains(bytes));
    bytes
        .and_then(|bytes| usize::try_from(bytes).ok())
        .ok_or_else(|| "the size must be from 1M to 8G".to_owned())
}
