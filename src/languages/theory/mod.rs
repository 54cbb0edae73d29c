//! Theory Lisp: dynamic scope, procedures in Polish notation, macros over tokens, and automata.
//!
//! `read` turns tokens into the expressions of `syntax`, and `reading` runs macros for it. `lower`
//! makes the shared tree. `polish` and `tape` hold what that code calls while it runs, and `inspect`
//! shows it all to the debugger.

mod builtins;
mod check;
mod fault;
mod fraction;
mod inspect;
mod lower;
mod message;
mod native;
mod number;
mod object;
mod occurrences;
mod polish;
mod print;
mod profile;
mod read;
mod reading;
mod reload;
mod syntax;
mod tape;
#[cfg(test)]
mod tests;
mod text_rules;
mod topics;
mod unparse;

use std::rc::Rc;

use crate::machine::{
    Analysis, Binding, Evaluation, Fault, FindLibrary, FrameView, Inspection, Language, Name, Occurrence,
    Outcome, Outline, Place, Profile, Program, Purpose, Reloading, Runtime, ScopeView, Section, Style,
    TextRules, TopForm, View,
};
use crate::source::{Diagnostic, Source};
use crate::value::{Kind, Value};
use print::Fidelity;
use profile::PROFILE;

pub struct Theory;

impl Language for Theory {
    fn profile(&self) -> &'static Profile {
        &PROFILE
    }

    fn sections(&self) -> &'static [Section] {
        &builtins::SECTIONS
    }
}

impl Evaluation for Theory {
    fn prepare(&self, runtime: &mut Runtime) -> Outcome {
        builtins::prepare(runtime);
        reading::prepare(runtime);
        lower::sharing::prepare(runtime);
        Ok(Value::VOID)
    }

    fn run(&self, runtime: &mut Runtime, program: &Program) -> Outcome {
        if matches!(program.purpose, Purpose::Entry | Purpose::Reload) {
            lower::sharing::share_all(runtime);
        }
        reading::run(runtime, program)
    }

    fn fault(&self, runtime: &mut Runtime, fault: Fault) -> Outcome {
        fault::answer(runtime, fault)
    }

    fn print(&self, runtime: &Runtime, value: Value, style: Style, limit: usize) -> String {
        if style == Style::Plain && value.is(Kind::Text) {
            let ellipsis = if runtime.heap.text_length(value) > limit { "…" } else { "" };
            return runtime.heap.text_range(value, 0..limit).into_owned() + ellipsis;
        }
        print::print(runtime, value, Fidelity::Written, limit)
    }

    fn shows(&self, value: Value) -> bool {
        value != Value::VOID
    }

    fn expand(&self, runtime: &mut Runtime, source: &Rc<Source>, fully: bool) -> Outcome {
        reading::expand(runtime, source, fully)
    }
}

impl Analysis for Theory {
    fn text_rules(&self) -> &'static TextRules {
        &text_rules::RULES
    }

    fn is_unfinished(&self, text: &str) -> bool {
        read::bracket_error(&Source::snippet("", text)).is_some_and(|error| error.unfinished)
    }

    fn check(&self, source: &Rc<Source>, library: FindLibrary) -> Vec<Diagnostic> {
        check::check(source, library)
    }

    fn outline(&self, source: &Rc<Source>) -> Outline {
        check::outline(source)
    }

    fn occurrences(&self, source: &Rc<Source>, library: FindLibrary) -> Vec<Occurrence> {
        check::names(source, library).finish(self, source)
    }

    fn top_forms(&self, source: &Rc<Source>) -> Result<Vec<TopForm>, Diagnostic> {
        reload::top_forms(source)
    }
}

impl Inspection for Theory {
    fn scopes(&self, runtime: &Runtime, frame: Option<&FrameView>) -> Vec<ScopeView> {
        inspect::scopes(runtime, frame)
    }

    fn captured_scopes(&self, runtime: &Runtime, closure: Value) -> Vec<ScopeView> {
        inspect::captured_scopes(runtime, closure)
    }

    fn arguments(&self, runtime: &Runtime, frame: &FrameView) -> Option<Vec<Binding>> {
        Some(inspect::arguments(runtime, frame))
    }

    fn parts(
        &self,
        runtime: &Runtime,
        value: Value,
        skip: usize,
        take: usize,
    ) -> Option<Vec<(String, Place)>> {
        inspect::parts(runtime, value).map(|parts| parts.into_iter().skip(skip).take(take).collect())
    }

    fn views(&self, runtime: &Runtime, frame: Option<&FrameView>) -> Vec<View> {
        frame.map_or_else(Vec::new, |frame| inspect::views(runtime, frame))
    }
}

impl Reloading for Theory {
    fn binding(&self, runtime: &Runtime, _: Value, name: Name) -> Option<Value> {
        reload::binding(runtime, name)
    }

    fn rebind(&self, runtime: &mut Runtime, _: Value, name: Name, value: Option<Value>) {
        reload::rebind(runtime, name, value);
    }

    fn successor(&self, runtime: &mut Runtime, running: Value, newer: Option<Value>) -> Option<Value> {
        inspect::successor(runtime, running, newer)
    }
}
