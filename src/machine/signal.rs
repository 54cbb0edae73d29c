//! How a built-in ends when it has no plain result.

use std::cell::Cell;

use super::{Native, Waiting};
use crate::source::Diagnostic;
use crate::value::{Heap, Symbol, Value};

/// What a built-in gives: its result, or a request to the machine.
pub type Outcome = Result<Value, Signal>;

/// Something went wrong in a program. The language decides what follows; see `Language::fault`.
#[derive(Clone, Debug)]
pub enum Fault {
    /// A global was read or assigned before it was bound.
    Unbound(Symbol),
    NotCallable(Value),
    /// A closure or a built-in was called with the wrong number of arguments.
    Arity {
        callee: Value,
        found: usize,
    },
    /// A built-in was given `found` where it needs what `expected` names.
    Type {
        expected: &'static str,
        found: Value,
    },
    /// Text that the program asked to have read or compiled is malformed.
    Syntax(Box<Diagnostic>),
    /// The host could not do what was asked. The message names the file or address.
    Io(String),
    /// Any other fault, sorted into a kind by the language.
    Other {
        kind: &'static str,
        message: String,
    },
}

/// The end of a program that nothing in it can catch.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{diagnostic}")]
pub struct Failure {
    pub diagnostic: Diagnostic,
    /// The earlier soft error that is the real cause, where errors travel as values.
    pub soft_error: Option<u64>,
}

impl From<Diagnostic> for Failure {
    fn from(diagnostic: Diagnostic) -> Failure {
        Failure { diagnostic, soft_error: None }
    }
}

/// A request to the machine. It is boxed so that an [`Outcome`] fits two registers.
#[derive(Debug)]
pub struct Signal(pub(super) Box<Action>);

#[derive(Debug)]
pub(super) enum Action {
    Fault(Fault),
    Call { call: Operands, then: Option<(&'static Native, Value)>, from: Option<Waiting> },
    Resume { continuation: Value, value: Value },
    Blocked,
    Fail(Box<Failure>),
    Exit(u8),
}

const FEW: usize = 6;

thread_local! {
    /// The box of the last request that was carried out, which the next one uses again.
    static SPARE: Cell<Option<Box<Action>>> = const { Cell::new(None) };
}

/// A callee and then its arguments. A few need no memory of their own.
#[derive(Debug)]
pub(super) enum Operands {
    Few([Value; FEW], usize),
    Many(Vec<Value>),
}

impl Operands {
    #[inline]
    fn new(callee: Value, arguments: &[Value]) -> Operands {
        let item = |index: usize| arguments.get(index.wrapping_sub(1)).copied().unwrap_or(callee);
        match arguments.len() {
            count @ ..FEW => Operands::Few(std::array::from_fn(item), count + 1),
            _ => Operands::Many([&[callee], arguments].concat()),
        }
    }

    #[inline]
    pub fn as_slice(&self) -> &[Value] {
        match self {
            Operands::Few(few, length) => &few[..*length],
            Operands::Many(many) => many,
        }
    }
}

impl Signal {
    /// Calls a function in the built-in's place; in tail position, that is a tail call.
    pub fn call(callee: Value, arguments: &[Value]) -> Signal {
        Signal::request(callee, arguments, None, None)
    }

    /// As [`Signal::call`], with the items of a chain after the `first` arguments, if they are few and end in null.
    #[inline]
    pub fn call_spreading(heap: &Heap, callee: Value, first: &[Value], mut chain: Value) -> Option<Signal> {
        let (mut arguments, mut count) = ([Value::ZERO; FEW - 1], 0);
        let rest = std::iter::from_fn(|| heap.pair(chain).inspect(|pair| chain = pair.1).map(|pair| pair.0));
        for argument in first.iter().copied().chain(rest) {
            *arguments.get_mut(count)? = argument;
            count += 1;
        }
        (chain == Value::NULL).then(|| Signal::call(callee, &arguments[..count]))
    }

    /// Calls a function, and then, in the built-in's place, `then` with `state` and the result.
    ///
    /// `state` is all that survives the call, since the collector may run. `then` is a `static`.
    pub fn call_then(callee: Value, arguments: &[Value], then: &'static Native, state: Value) -> Signal {
        Signal::request(callee, arguments, Some((then, state)), None)
    }

    /// Abandons all calls up to and including the one that `waiting` waits for, and calls a function
    /// in the place of the built-in that asked for it.
    pub fn unwind(waiting: Waiting, callee: Value, arguments: &[Value]) -> Signal {
        Signal::request(callee, arguments, None, Some(waiting))
    }

    /// Replaces the stack with a continuation's, where the built-in that captured it gives `value`.
    pub fn resume(continuation: Value, value: Value) -> Signal {
        Signal::reusing_box(Action::Resume { continuation, value })
    }

    /// Ends the program with an exit status.
    pub fn exit(status: u8) -> Signal {
        Signal(Box::new(Action::Exit(status)))
    }

    /// Shorthand for a [`Fault::Other`].
    pub fn fault(kind: &'static str, message: impl Into<String>) -> Signal {
        Fault::Other { kind, message: message.into() }.into()
    }

    /// Shorthand for a [`Fault::Type`].
    pub fn expected(expected: &'static str, found: Value) -> Signal {
        Fault::Type { expected, found }.into()
    }

    pub(super) fn blocked() -> Signal {
        Signal(Box::new(Action::Blocked))
    }

    #[inline]
    fn request(
        callee: Value,
        arguments: &[Value],
        then: Option<(&'static Native, Value)>,
        from: Option<Waiting>,
    ) -> Signal {
        Signal::reusing_box(Action::Call { call: Operands::new(callee, arguments), then, from })
    }

    #[inline(always)]
    fn reusing_box(action: Action) -> Signal {
        let mut boxed = SPARE.take().unwrap_or_else(|| Box::new(Action::Blocked));
        *boxed = action;
        Signal(boxed)
    }

    /// Drops a request that has been carried out.
    #[inline]
    pub(super) fn recycle(self) {
        if !matches!(*self.0, Action::Call { call: Operands::Many(_), .. }) {
            SPARE.set(Some(self.0));
        }
    }
}

impl From<Fault> for Signal {
    fn from(fault: Fault) -> Signal {
        Signal(Box::new(Action::Fault(fault)))
    }
}

impl From<Failure> for Signal {
    fn from(failure: Failure) -> Signal {
        Signal(Box::new(Action::Fail(Box::new(failure))))
    }
}

impl From<Diagnostic> for Signal {
    fn from(diagnostic: Diagnostic) -> Signal {
        Fault::Syntax(Box::new(diagnostic)).into()
    }
}
