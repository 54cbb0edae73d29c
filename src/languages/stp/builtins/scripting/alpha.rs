//! The library `alpha`, for scripts that were written for the early interpreters of STP.

use super::helper;
use crate::languages::stp::{context, run};
use crate::machine::{Native, Outcome, Runtime, Section, Signal, Topic};
use crate::value::Value;

#[rustfmt::skip]
pub const LIBRARY: Section = Section {
    title: "The library alpha",
    natives: &[],
    topics: &[
        Topic::new("require", "(require name…)", "As include, but skips a file that has been run. The library also makes add, set and remove give a changed copy."),
        Topic::new("require-file", "(require-file name…)", "The same as require."),
        Topic::new("include-file", "(include-file name…)", "The same as include."),
    ],
};

pub static HELPERS: &[Native] =
    &[helper("@require", |runtime, names| require(runtime, context::of_caller(runtime), names))];

/// Includes those files that have not been run in this context, or in the top one.
fn require(runtime: &mut Runtime, context: Value, names: &[Value]) -> Outcome {
    /// Takes a context and a name.
    static INCLUDE: Native = helper("require", |runtime, all| run::include(runtime, all[0], &all[1..]));
    /// Takes a list of the context and the names that are left, and the last file's value.
    static NEXT: Native =
        helper("require", |runtime, arguments| match *runtime.heap.list(arguments[0]).to_vec() {
            [context, ref names @ ..] if !names.is_empty() => require(runtime, context, names),
            _ => Ok(arguments[1]),
        });
    for (index, &name) in names.iter().enumerate() {
        let source = run::find_file(runtime, name)?;
        let mut visible = runtime.files().iter().filter(|file| [Value::NULL, context].contains(&file.scope));
        if !visible.any(|file| file.source.is_same_file(&source)) {
            let state = runtime.heap.new_list(&[&[context], &names[index + 1..]].concat());
            return Err(Signal::call_then(runtime.native(&INCLUDE), &[context, name], &NEXT, state));
        }
    }
    Ok(Value::VOID)
}
