//! Amiant 0.9.8: prefix keywords with optional brackets, labelled arguments, and errors that go on.
//!
//! [`syntax`] reads a source, and [`lower`] turns all of it into one tree. Keywords that only work on
//! values are calls of [`builtins`]; what must be decided while running is in [`runtime`].

mod builtins;
mod check;
mod decimal;
mod error_code;
mod fault;
mod inspect;
mod lower;
mod occurrences;
mod print;
mod reload;
mod runtime;
mod syntax;
mod text_rules;
mod value;

use std::rc::Rc;

use crate::compiler::Dialect;
use crate::machine::{
    Analysis, Datum, Evaluation, Fault, FindLibrary, FrameView, Inspection, Language, Name, Occurrence,
    Outcome, Outline, Place, Profile, Program, Reloading, Runtime, ScopeView, Section, Signal, StrandView,
    Style, TextRules, TopForm, View,
};
use crate::source::{Diagnostic, Source};
use crate::value::{Symbol, Value};
use runtime::{bridge, function, program, scope, task};

pub struct Amiant;

static PROFILE: Profile = Profile {
    name: "amiant",
    title: "Amiant",
    extensions: &["amiant"],
    dialect: Dialect::PLAIN,
    libraries: &[],
};

impl Language for Amiant {
    fn profile(&self) -> &'static Profile {
        &PROFILE
    }

    fn sections(&self) -> &'static [Section] {
        &builtins::SECTIONS
    }

    fn spelling<'n>(&self, name: &'n str) -> &'n str {
        name.strip_prefix('~').unwrap_or(name)
    }
}

impl Evaluation for Amiant {
    /// Keywords are not globals, so a new machine needs nothing.
    fn prepare(&self, _runtime: &mut Runtime) -> Outcome {
        Ok(Value::NULL)
    }

    fn run(&self, runtime: &mut Runtime, program: &Program) -> Outcome {
        program::run(runtime, program)
    }

    fn fault(&self, runtime: &mut Runtime, fault: Fault) -> Outcome {
        fault::answer(runtime, &fault)
    }

    /// The callee is the handle of a native, or the null that is left of a function that was not found.
    fn call(&self, runtime: &mut Runtime, callee: Value, arguments: &[Value]) -> Outcome {
        runtime.heap.real(callee).map_or(Ok(Value::NULL), |handle| bridge::call(runtime, handle, arguments))
    }

    fn timer(&self, runtime: &mut Runtime) -> Outcome {
        task::preempt(runtime)
    }

    fn print(&self, runtime: &Runtime, value: Value, style: Style, limit: usize) -> String {
        print::print(runtime, value, style, limit)
    }

    fn datum(&self, runtime: &Runtime, value: Value) -> Datum {
        bridge::to_datum(runtime, value, &mut Vec::new(), &mut 0)
            .unwrap_or_else(|_| Datum::Other(runtime.brief(value)))
    }

    fn define_bridge(&self, runtime: &mut Runtime, name: Symbol, handle: i64) -> Result<(), Signal> {
        let handle = runtime.heap.new_real(handle as f64);
        bridge::bind(runtime, name, handle);
        Ok(())
    }

    fn is_void(&self, value: Value) -> bool {
        value == Value::NULL
    }
}

impl Analysis for Amiant {
    fn text_rules(&self) -> &'static TextRules {
        &text_rules::RULES
    }

    fn is_unfinished(&self, text: &str) -> bool {
        syntax::Syntax::read(&Source::snippet("", text)).is_err_and(|error| error.unfinished)
    }

    fn check(&self, source: &Rc<Source>, library: FindLibrary) -> Vec<Diagnostic> {
        check::check(source, library)
    }

    fn outline(&self, source: &Rc<Source>) -> Outline {
        check::outline(source)
    }

    fn occurrences(&self, source: &Rc<Source>, _: FindLibrary) -> Vec<Occurrence> {
        check::names(source).finish(self, source)
    }

    fn top_forms(&self, source: &Rc<Source>) -> Result<Vec<TopForm>, Diagnostic> {
        reload::top_forms(source)
    }
}

impl Inspection for Amiant {
    fn scopes(&self, runtime: &Runtime, frame: Option<&FrameView>) -> Vec<ScopeView> {
        inspect::scopes(runtime, frame)
    }

    fn captured_scopes(&self, runtime: &Runtime, closure: Value) -> Vec<ScopeView> {
        inspect::captured_scopes(runtime, closure)
    }

    fn type_name(&self, _: &Runtime, value: Value) -> Option<&'static str> {
        Some(value::Type::of(value).name())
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

    fn views(&self, runtime: &Runtime, frame: Option<&FrameView>) -> Vec<View> {
        inspect::views(runtime, frame)
    }

    fn strands(&self, runtime: &Runtime) -> Vec<StrandView> {
        inspect::strands(runtime)
    }

    fn function(&self, runtime: &Runtime, name: Symbol) -> Option<Value> {
        runtime.global(name).or_else(|| runtime.global(scope::function_key(name.name())))
    }
}

impl Reloading for Amiant {
    fn successor(&self, runtime: &mut Runtime, running: Value, newer: Option<Value>) -> Option<Value> {
        function::successor(runtime, running, newer)
    }

    fn binding(&self, runtime: &Runtime, scope: Value, name: Name) -> Option<Value> {
        reload::binding(runtime, scope, name)
    }

    fn rebind(&self, runtime: &mut Runtime, scope: Value, name: Name, value: Option<Value>) {
        reload::rebind(runtime, scope, name, value);
    }

    fn stands_for(&self, global: Symbol) -> Symbol {
        function::key_of_cell(global).unwrap_or(global)
    }
}
