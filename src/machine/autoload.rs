//! Built-ins that a language binds only when a program first needs them.
//!
//! The machine asks for one where it would otherwise report an unbound global. Such a binding is no
//! definition and no change: a program cannot tell whether it has been made yet.

use super::{Fault, Native, Outcome, Runtime, Signal};
use crate::value::{Symbol, Value};

/// How an unbound global gets its value.
pub enum Autoload {
    Ready(Value),
    /// A call of this function without arguments gives the value. It must pass no probes.
    Deferred(Value),
}

/// Takes a chain of arguments, and the function that has been loaded for them.
static CALL_LOADED: Native = Native::internal("", |runtime, arguments| {
    let (operands, _) = runtime.heap.chain(arguments[0]).unwrap_or((Vec::new(), Value::NULL));
    Err(Signal::call(arguments[1], &operands))
});

impl Runtime {
    /// What reading an unbound global leads to.
    pub(super) fn read_unbound(&mut self, name: Symbol) -> Outcome {
        match self.language.autoload(self, name)? {
            Some(Autoload::Ready(value)) => Ok(value),
            Some(Autoload::Deferred(loader)) => Err(Signal::call(loader, &[])),
            None => Err(Fault::Unbound(name).into()),
        }
    }

    /// The function to call in place of the unbound global at `base` of the stack, or else what
    /// becomes of the whole call.
    pub(super) fn unbound_callee(&mut self, name: Symbol, base: usize, count: usize) -> Outcome {
        match self.language.autoload(self, name)? {
            Some(Autoload::Ready(callee)) => Ok(callee),
            Some(Autoload::Deferred(loader)) => {
                let arguments = self.heap.new_chain(&self.stack[base + 1..][..count], Value::NULL);
                Err(Signal::call_then(loader, &[], &CALL_LOADED, arguments))
            }
            None => self.language.fault(self, Fault::Unbound(name)),
        }
    }
}
