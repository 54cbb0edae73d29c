//! What the machine asks of a language as it runs a program.

use std::rc::Rc;

use crate::compiler::shortcut::Term;
use crate::machine::{Autoload, Datum, Failure, Fault, Outcome, Runtime, Signal};
use crate::source::{Diagnostic, Source};
use crate::value::{Heap, Symbol, Value};

/// Why a source is run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// As the main program, for what it prints: `stepl run`, or the workbench.
    Script,
    /// As the main program, for its last value: `stepl eval`.
    Expression,
    /// As an entry of a REPL, a watch or a condition. Its definitions join those that are there.
    Entry,
    /// Because a program or the user included it.
    Library,
    /// Because it is a part of a new version of a file that has run. Its definitions replace the old.
    Reload,
}

/// A source to run, and where.
#[derive(Clone)]
pub struct Program {
    pub source: Rc<Source>,
    pub purpose: Purpose,
    /// The scope that the language gave `Runtime::run_library`. Null is the global scope.
    pub scope: Value,
    /// The variables of the paused frame to run in, or null; see `Runtime::declare_locals`.
    pub locals: Value,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    /// As the REPL shows a value.
    Written,
    /// As the language's output shows it, usually with bare strings.
    Plain,
    /// The written form, with the contents of objects that it leaves out.
    Detailed,
}

/// The methods that give an [`Outcome`] act as built-ins do, so they may ask for calls.
pub trait Evaluation {
    /// Sets up a new machine: defines the built-ins and runs the libraries that are always there.
    /// It cannot reach the host.
    fn prepare(&self, runtime: &mut Runtime) -> Outcome;

    /// Reads and runs a source, and gives its last value. If the outcome of anything but a library
    /// is an error, that must end as a failure.
    fn run(&self, runtime: &mut Runtime, program: &Program) -> Outcome;

    /// Answers a fault, in the place of the built-in, call or variable that had it: with a value,
    /// with a call of a handler, or with `Runtime::fail`.
    fn fault(&self, runtime: &mut Runtime, fault: Fault) -> Outcome;

    /// Binds an unbound global that is read, called or assigned, if it is a built-in that is loaded on first use.
    fn autoload(&self, _runtime: &mut Runtime, _name: Symbol) -> Result<Option<Autoload>, Signal> {
        Ok(None)
    }

    /// Calls a value that is neither a closure nor a built-in.
    fn call(&self, _runtime: &mut Runtime, callee: Value, _arguments: &[Value]) -> Outcome {
        Err(Fault::NotCallable(callee).into())
    }

    /// A [shortcut](crate::compiler::shortcut) for such a call, whose first argument is the callee.
    fn call_shortcut(&self, _heap: &Heap, _call: &[Value]) -> Option<Term> {
        None
    }

    /// Runs between two operations when the timer is up; see `Runtime::set_timer`. The result is dropped.
    fn timer(&self, _runtime: &mut Runtime) -> Outcome {
        Ok(Value::VOID)
    }

    /// Whether a program that has failed is inside a construct that runs code on every way out.
    fn has_cleanup(&self, _runtime: &Runtime) -> bool {
        false
    }

    /// Runs that code, innermost first. If a part of it fails, the parts further out are left for another call.
    fn clean_up(&self, _runtime: &mut Runtime) -> Outcome {
        Ok(Value::VOID)
    }

    /// The text of a value, cut short with `…` after about `limit` bytes. It never runs code.
    fn print(&self, runtime: &Runtime, value: Value, style: Style, limit: usize) -> String;

    /// Whether this is what statements give, for want of a result.
    fn is_void(&self, value: Value) -> bool {
        value == Value::VOID
    }

    /// Whether the REPL and `stepl eval` show this result.
    fn shows(&self, _value: Value) -> bool {
        true
    }

    /// Gives, as text, the macro use in `source` expanded by one level, or `fully`.
    fn expand(&self, runtime: &mut Runtime, _source: &Rc<Source>, _fully: bool) -> Outcome {
        Err(Signal::from(Failure::from(Diagnostic::error(format!(
            "{} has no macros",
            runtime.language().profile().title
        )))))
    }

    /// A value as a program that embeds the language gets it.
    fn datum(&self, runtime: &Runtime, value: Value) -> Datum {
        runtime.datum(value)
    }

    /// Lets programs call, by a name, the function that an embedding program has under a handle.
    fn define_bridge(&self, runtime: &mut Runtime, name: Symbol, handle: i64) -> Result<(), Signal> {
        runtime.define_bridge(name, handle)
    }
}
