//! The public interface for Rust programs that embed a language. It runs at full speed, without a debugger.

use std::cell::RefCell;
use std::collections::HashMap;
use std::fmt;
use std::rc::Rc;

use super::host::Console;
use crate::languages::{self, LANGUAGES};
use crate::machine::{
    Answer, Datum, Host, HostError, Machine, NoHooks, Purpose, Request, Settings, Stop, Stream, Task,
};
use crate::source::{Diagnostic, Source, with_deep_stack};

type Function = Box<dyn FnMut(&[Datum]) -> Result<Datum, String>>;
type Output = Box<dyn FnMut(&str)>;

/// The process's own console, as far as the embedding program has not replaced it.
#[derive(Default)]
struct Embedder {
    console: Console,
    output: Option<Output>,
    warnings: Option<Output>,
    input: Option<Box<dyn FnMut() -> Option<String>>>,
    functions: HashMap<i64, Function>,
}

impl Host for Embedder {
    fn write(&mut self, stream: Stream, text: &str) -> Result<(), HostError> {
        let callback = if stream == Stream::Output { &mut self.output } else { &mut self.warnings };
        match callback {
            Some(output) => output(text),
            None => self.console.write(stream, text)?,
        }
        Ok(())
    }

    fn ask(&mut self, request: &Request) -> Result<Answer, HostError> {
        match (request, &mut self.input) {
            (Request::ReadLine, Some(input)) => {
                Ok(input().map_or(Answer::Nothing, |line| Answer::Text(line + "\n")))
            }
            (Request::Call { handle, arguments }, _)
                if let Some(function) = self.functions.get_mut(handle) =>
            {
                function(arguments).map(Answer::Datum).map_err(HostError::Failed)
            }
            _ => self.console.ask(request),
        }
    }
}

/// Why an [`Interpreter`] gave no value.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// No language has this name.
    #[error("there is no language {0}")]
    UnknownLanguage(String),
    /// The code is malformed, or failed while it ran.
    #[error("{message}")]
    Program {
        /// One line, which starts with the place if that is known.
        message: String,
        /// As `stepl run` prints it, with the marked source and the call stack.
        report: String,
    },
    /// The code took more steps than [`Interpreter::limit_steps`] allows.
    #[error("the code has reached the limit of its steps")]
    TooLong,
    /// The code ended itself with this status.
    #[error("the code exited with status {0}")]
    Exited(u8),
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Error {
        Error::Program { message: diagnostic.to_string(), report: diagnostic.render(false) }
    }
}

/// The last value of some code. It is displayed in the language's written form.
#[derive(Clone, Debug, PartialEq)]
pub struct Evaluated {
    /// The value as Rust data.
    pub datum: Datum,
    written: String,
}

impl fmt::Display for Evaluated {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(&self.written)
    }
}

/// A session in one language. Definitions last from one evaluation to the next, also past an error.
///
/// ```
/// use stepl::{Datum, Interpreter};
///
/// let mut scheme = Interpreter::new("scheme")?;
/// scheme.define("answer", |_| Ok(Datum::Integer(21)))?;
/// assert_eq!(scheme.evaluate("(* 2 (answer))")?.datum, Datum::Integer(42));
/// # Ok::<(), stepl::Error>(())
/// ```
pub struct Interpreter {
    machine: Machine,
    embedder: Rc<RefCell<Embedder>>,
    max_steps: u64,
}

impl Interpreter {
    /// The names that [`Interpreter::new`] takes, which are those of `--lang`.
    pub fn languages() -> impl Iterator<Item = &'static str> {
        LANGUAGES.iter().map(|language| language.profile().name)
    }

    /// A session with the language's built-ins, which reads and writes the process's own console.
    pub fn new(language: &str) -> Result<Interpreter, Error> {
        let language =
            languages::by_name(language).ok_or_else(|| Error::UnknownLanguage(language.to_owned()))?;
        let embedder = Rc::new(RefCell::new(Embedder::default()));
        let machine =
            Machine::new(language, Settings::default(), embedder.clone()).map_err(|it| it.diagnostic)?;
        Ok(Interpreter { machine, embedder, max_steps: u64::MAX })
    }

    /// Sends what programs print to `output`.
    pub fn on_output(&mut self, output: impl FnMut(&str) + 'static) {
        self.embedder.borrow_mut().output = Some(Box::new(output));
    }

    /// Sends what would go to standard error, such as Amiant's warnings, to `warnings`.
    pub fn on_warning(&mut self, warnings: impl FnMut(&str) + 'static) {
        self.embedder.borrow_mut().warnings = Some(Box::new(warnings));
    }

    /// Takes each line of input, without its line break, from `input`. `None` is the end.
    pub fn on_input(&mut self, input: impl FnMut() -> Option<String> + 'static) {
        self.embedder.borrow_mut().input = Some(Box::new(input));
    }

    /// Limits each evaluation to about this many calls and passes of loops.
    pub fn limit_steps(&mut self, steps: u64) {
        self.max_steps = steps;
    }

    /// Registers a function under a handle, for Amiant's `native NAME HANDLE`. Its `Err` is an error in the program.
    pub fn register(
        &mut self,
        handle: u32,
        function: impl FnMut(&[Datum]) -> Result<Datum, String> + 'static,
    ) {
        self.embedder.borrow_mut().functions.insert(handle.into(), Box::new(function));
    }

    /// Makes a function known to programs by a name, in any language. Its `Err` is an error in the program.
    pub fn define(
        &mut self,
        name: &str,
        function: impl FnMut(&[Datum]) -> Result<Datum, String> + 'static,
    ) -> Result<(), Error> {
        // Negative handles cannot clash with registered ones.
        let handle = -1 - self.embedder.borrow().functions.len() as i64;
        self.embedder.borrow_mut().functions.insert(handle, Box::new(function));
        let language = self.machine.language();
        let defined = language.define_bridge(&mut self.machine, language.symbol(name), handle);
        defined.map_err(|_| Diagnostic::error(format!("{name} cannot be defined")).into())
    }

    /// Runs code, and gives its last value.
    pub fn evaluate(&mut self, code: &str) -> Result<Evaluated, Error> {
        let machine = &mut self.machine;
        with_deep_stack(|| {
            machine.begin(Task::Run { source: Source::snippet("<code>", code), purpose: Purpose::Entry });
            let result = match machine.run(self.max_steps, &mut NoHooks) {
                Stop::Finished => Ok(Evaluated {
                    datum: machine.language().datum(machine, machine.result()),
                    written: machine.written(machine.result()),
                }),
                Stop::Failed(failure) => Err(failure.diagnostic.into()),
                Stop::Exited(status) => Err(Error::Exited(status)),
                _ => Err(Error::TooLong),
            };
            while machine.needs_cleanup() {
                machine.begin_cleanup();
                machine.run(self.max_steps, &mut NoHooks);
            }
            machine.leave();
            let _ = self.embedder.borrow_mut().console.flush();
            result
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_language_calls_a_defined_function() {
        for language in Interpreter::languages() {
            let mut interpreter = Interpreter::new(language).unwrap();
            interpreter.define("count", |arguments| Ok(Datum::Integer(arguments.len() as i64))).unwrap();
            let (code, expected) = match language {
                "amiant" => ("~count a:$7 b:$8", Datum::List(vec![Datum::Real(2.0)])),
                _ => ("(count 7 8)", Datum::Integer(2)),
            };
            assert_eq!(interpreter.evaluate(code).map(|result| result.datum), Ok(expected), "{language}");
        }
    }

    #[test]
    fn a_session_outlasts_errors_and_endless_loops() {
        let mut scheme = Interpreter::new("scheme").unwrap();
        scheme.limit_steps(10_000);
        scheme.define("refuse", |_| Err("not today".to_owned())).unwrap();
        scheme.evaluate("(define kept (list 1 2.5 \"x\" 1/2))").unwrap();
        assert_eq!(scheme.evaluate("(let loop () (loop))"), Err(Error::TooLong));
        assert_eq!(scheme.evaluate("(exit 3)"), Err(Error::Exited(3)));
        assert!(scheme.evaluate("\n(refuse)").unwrap_err().to_string().starts_with("<code>:2:1: "));
        let items =
            [Datum::Integer(1), Datum::Real(2.5), Datum::Text("x".into()), Datum::Other("1/2".into())];
        assert_eq!(scheme.evaluate("kept").unwrap().datum, Datum::List(items.into()));
        assert_eq!(Interpreter::new("cobol").err(), Some(Error::UnknownLanguage("cobol".into())));
    }
}
