//! What the debugger asks of a language to replace definitions in a running program.

use crate::machine::{Name, Outcome, Runtime};
use crate::value::{Symbol, Value};

/// The defaults suit a language whose top-level names are the machine's globals.
pub trait Reloading {
    /// The closure that is to take over a call of `running` when that is retried after an edit.
    /// `newer` is what the debugger has found by the function's name and place.
    fn successor(&self, _runtime: &mut Runtime, _running: Value, newer: Option<Value>) -> Option<Value> {
        newer
    }

    /// What a name holds in a scope that a file went into, beneath any dynamic binding.
    fn binding(&self, runtime: &Runtime, _scope: Value, name: Name) -> Option<Value> {
        runtime.outermost_global(name.symbol())
    }

    /// Gives that binding a value, or else what it had before any program ran.
    fn rebind(&self, runtime: &mut Runtime, _scope: Value, name: Name, value: Option<Value>) {
        runtime.rebind_global(name.symbol(), value);
    }

    /// The name that code means when it reads a global, which may be a hidden cache for that name.
    fn stands_for(&self, global: Symbol) -> Symbol {
        global
    }

    /// Undoes what the paused program has rebound or redirected for the extent of a call, where the
    /// machine's own dynamic scope does not hold that. None of the program's code may run.
    fn lift_rebindings(&self, _runtime: &mut Runtime) -> Outcome {
        Ok(Value::VOID)
    }

    /// Puts that back in force.
    fn restore_rebindings(&self, _runtime: &mut Runtime) -> Outcome {
        Ok(Value::VOID)
    }
}
