//! The library `control`: handling errors, and leaving calls early.

use super::helper;
use crate::languages::stp::builtins::support::invalid;
use crate::machine::{Native, Outcome, Runtime, Section, Signal, Topic, ValueFlow};
use crate::value::Value;

#[rustfmt::skip]
pub const LIBRARY: Section = Section {
    title: "The library control",
    natives: &[],
    topics: &[
        Topic::new("try", "(try expression handler)", "The value of the expression or, if that is an error, of (handler error)."),
        Topic::new("is-error", "(is-error value)", "Whether the value is an error."),
        Topic::new("with-exit", "(with-exit f)", "Calls (f leave) and gives its value. (leave value) ends that call at once, with this value."),
    ],
};

pub static HELPERS: &[Native] = &[
    // Takes a mark, which is any new object, a function and its argument.
    helper("@call-marked", |_, all| Err(Signal::call_then(all[1], &all[2..], &MARKED, all[0]))),
    Native::internal("@leave", leave),
];

/// Waits on the stack for a marked call, with the mark as its state.
static MARKED: Native = Native::internal("with-exit", |_, arguments| Ok(arguments[1]));

/// Takes a mark, and the value or error that its call is to give.
fn leave(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    static GIVE: Native =
        Native::internal("with-exit", |_, arguments| Ok(arguments[0])).with_flow(ValueFlow::FirstArgument);
    let call = runtime.waiting(&MARKED).find(|waiting| waiting.state == arguments[0]);
    let call =
        call.ok_or_else(|| invalid("cannot leave a with-exit that has ended, or from a pause inside it"))?;
    Err(Signal::unwind(call, runtime.native(&GIVE), &arguments[1..]))
}
