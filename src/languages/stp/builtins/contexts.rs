//! Variables, and contexts as maps.

use super::control::keyword;
use super::support::{MANY, map, primitive};
use crate::languages::stp::{context, run};
use crate::machine::{Outcome, Runtime, Section};
use crate::value::{Symbol, Value};

fn set_context(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let (context, new) = (context::of_caller(runtime), context::entries(runtime, map(arguments[0])?));
    let old = context::entries(runtime, context);
    runtime.charge(old.len() + new.len());
    old.into_iter().for_each(|(key, _)| context::unbind(runtime, context, key));
    new.into_iter().for_each(|(key, value)| context::bind(runtime, context, key, value));
    Ok(Value::VOID)
}

fn context_of(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    match context::find(runtime, context::of_caller(runtime), arguments[0]) {
        Some((owner, _)) => context::expose(runtime, owner),
        None => Ok(Value::NULL),
    }
}

fn get_primitives(runtime: &mut Runtime, _: &[Value]) -> Outcome {
    let topics = super::SECTIONS.iter().flat_map(Section::all_topics);
    let names = topics.map(|topic| Symbol::new(topic.name)).filter(|&name| runtime.builtin(name).is_some());
    let names: Vec<Value> = names.map(Value::from).collect();
    Ok(runtime.heap.new_list(&names))
}

#[rustfmt::skip]
pub const SECTION: Section = Section {
    title: "Variables and contexts",
    natives: &[
        keyword("def", "(def 'key value …)", "Binds each key in the current context, and gives the last value.", 2..=MANY),
        keyword("overwrite", "(overwrite 'key value …)", "Changes each key in the nearest context that has it, or else defines it.", 2..=MANY),
        keyword("overload", "(overload 'key function …)", "As overwrite, but a function that is there gains the new one as a case.", 2..=MANY),
        keyword("let", "(let 'key value … expression)", "Evaluates the expression in a new context with these bindings, which can hold errors.", 1..=MANY),
        keyword("new-subcontext", "(new-subcontext expression)", "Evaluates the expression in a new context.", 1..=1),
        primitive("get-context", "(get-context)", "The current context as a live map, which also reads its parents.", 0..=0,
            |runtime, _| context::expose(runtime, context::of_caller(runtime))),
        primitive("set-context", "(set-context map)", "Replaces the current context's own bindings.", 1..=1, set_context),
        primitive("context-of", "(context-of key)", "The nearest context that binds a key, or null.", 1..=1, context_of),
        primitive("get-primitives", "(get-primitives)", "The names of all primitives.", 0..=0, get_primitives),
        primitive("include", "(include name…)", "Runs files in the current context, and gives the last value.", 1..=MANY,
            |runtime, names| run::include(runtime, context::of_caller(runtime), names)),
    ],
    topics: &[],
};
