//! STP, the Smart Text Processor's language by Teutim: a Lisp with exact fractions, operator syntax,
//! lazy arguments, errors as values, and contexts that a program can use as maps.
//!
//! Text is [read](read) into [syntax], [analysed](analysis) as a whole, and [lowered](lower) one
//! expression at a time. The lowered code calls on [context], [bundle], [thunk] and [error].

mod analysis;
mod builtins;
mod bundle;
mod check;
mod context;
mod datum;
mod error;
mod inspect;
mod keyword;
mod lower;
mod number;
mod outline;
mod print;
mod read;
mod reload;
mod run;
mod series;
mod syntax;
#[cfg(test)]
mod tests;
mod text_rules;
mod thunk;
mod token;
mod types;

use std::rc::Rc;

use crate::compiler::Dialect;
use crate::machine::{
    Analysis, Evaluation, Fault, FindLibrary, FrameView, Inspection, Language, Name, Occurrence, Outcome,
    Outline, Place, Profile, Program, Purpose, Reloading, Runtime, ScopeView, Section, Style, TextRules,
    TopForm,
};
use crate::source::{Diagnostic, Source, SyntaxError};
use crate::value::Value;

pub struct Stp;

/// The library that every machine starts with.
const CORELIB: &str = "corelib.stp";

static PROFILE: Profile = Profile {
    name: "stp",
    title: "STP",
    extensions: &["stp"],
    dialect: Dialect { rest_is_list: true, equates_texts: true, ..Dialect::PLAIN },
    libraries: &[
        (CORELIB, include_str!("../../../corelib/corelib.stp")),
        ("stdmath.stp", include_str!("../../../corelib/stdmath.stp")),
        ("stdlib.stp", include_str!("../../../corelib/stdlib.stp")),
        ("text.stp", include_str!("../../../corelib/text.stp")),
        ("system.stp", include_str!("../../../corelib/system.stp")),
        ("control.stp", include_str!("../../../corelib/control.stp")),
        ("alpha.stp", include_str!("../../../corelib/alpha.stp")),
    ],
};

fn diagnose(error: SyntaxError, source: &Rc<Source>) -> Diagnostic {
    error.headed("Parse-Error: ").in_source(source)
}

impl Language for Stp {
    fn profile(&self) -> &'static Profile {
        &PROFILE
    }

    fn sections(&self) -> &'static [Section] {
        builtins::SECTIONS
    }
}

impl Evaluation for Stp {
    fn prepare(&self, runtime: &mut Runtime) -> Outcome {
        runtime.define_natives();
        let Some(source) = PROFILE.library(CORELIB) else { return Ok(Value::VOID) };
        runtime.run_program(Program {
            source,
            purpose: Purpose::Script,
            scope: Value::NULL,
            locals: Value::NULL,
        })
    }

    fn run(&self, runtime: &mut Runtime, program: &Program) -> Outcome {
        run::program(runtime, program)
    }

    fn fault(&self, runtime: &mut Runtime, fault: Fault) -> Outcome {
        error::answer(runtime, fault)
    }

    fn call(&self, runtime: &mut Runtime, callee: Value, arguments: &[Value]) -> Outcome {
        run::call(runtime, callee, arguments)
    }

    fn print(&self, runtime: &Runtime, value: Value, style: Style, limit: usize) -> String {
        print::print(runtime, value, style, limit)
    }
}

impl Analysis for Stp {
    fn text_rules(&self) -> &'static TextRules {
        &text_rules::RULES
    }

    fn is_unfinished(&self, text: &str) -> bool {
        read::read(text).is_err_and(|error| error.unfinished)
    }

    fn check(&self, source: &Rc<Source>, library: FindLibrary) -> Vec<Diagnostic> {
        check::check(source, library)
    }

    fn outline(&self, source: &Rc<Source>) -> Outline {
        outline::outline(source)
    }

    fn occurrences(&self, source: &Rc<Source>, library: FindLibrary) -> Vec<Occurrence> {
        check::names(source, library).finish(self, source)
    }

    fn top_forms(&self, source: &Rc<Source>) -> Result<Vec<TopForm>, Diagnostic> {
        reload::top_forms(source)
    }
}

impl Inspection for Stp {
    fn scopes(&self, runtime: &Runtime, frame: Option<&FrameView>) -> Vec<ScopeView> {
        inspect::scopes(runtime, frame)
    }

    fn captured_scopes(&self, runtime: &Runtime, closure: Value) -> Vec<ScopeView> {
        inspect::captured_scopes(runtime, closure)
    }

    fn context_scopes(&self, runtime: &Runtime, value: Value) -> Option<Vec<ScopeView>> {
        inspect::context_scopes(runtime, value)
    }

    fn type_name(&self, _: &Runtime, value: Value) -> Option<&'static str> {
        value.is(crate::value::Kind::Table).then_some("Map")
    }

    fn parts(
        &self,
        runtime: &Runtime,
        value: Value,
        skip: usize,
        take: usize,
    ) -> Option<Vec<(String, Place)>> {
        inspect::parts(runtime, value, skip, take)
    }
}

impl Reloading for Stp {
    fn binding(&self, runtime: &Runtime, scope: Value, name: Name) -> Option<Value> {
        reload::binding(runtime, scope, name)
    }

    fn rebind(&self, runtime: &mut Runtime, scope: Value, name: Name, value: Option<Value>) {
        reload::rebind(runtime, scope, name, value);
    }
}
