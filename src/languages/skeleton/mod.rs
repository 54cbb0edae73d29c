//! SkeletonLisp, by Roni Kekkonen: a Lisp cut down to symbols, integers, pairs and closures.
//!
//! `NIL` is the machine's false, and the symbol `#T` its true, so tests need no conversion.

mod builtins;
mod check;
mod lower;
mod read;
mod reload;
mod text_rules;

use std::fmt::Write;
use std::rc::Rc;

use crate::compiler::{Dialect, Role};
use crate::machine::{
    Analysis, Evaluation, Fault, FindLibrary, Forms, Inspection, Language, Occurrence, Outcome, Outline,
    Profile, Program, Purpose, Reloading, Runtime, Section, Signal, Stream, Style, TextRules, TopForm,
};
use crate::source::{Diagnostic, Location, Source, SyntaxError};
use crate::value::{Cycles, Kind, Layout, Printer, Symbol, Value};
use builtins::NIL;
use lower::Lowering;
use read::Form;

pub struct Skeleton;

/// What every error message starts with.
const HEADING: &str = "<ERROR>: ";

static PROFILE: Profile = Profile {
    name: "skeleton",
    title: "SkeletonLisp",
    extensions: &["skl"],
    dialect: Dialect::PLAIN,
    libraries: &[("library.skl", include_str!("../../../corelib/skeleton/library.skl"))],
};

fn diagnose(error: SyntaxError, source: &Rc<Source>) -> Diagnostic {
    error.headed(HEADING).in_source(source)
}

impl Forms for Vec<Form> {
    fn count(&self) -> usize {
        self.len()
    }

    fn place(&self, index: usize, program: &Program) -> Option<Location> {
        Some(Location::new(&program.source, self[index].span))
    }

    fn run(&self, runtime: &mut Runtime, index: usize, program: &Program) -> Outcome {
        let mut lowering = Lowering::new(runtime, &program.source, program.locals);
        let body = lowering.expression(&self[index]).map_err(|error| diagnose(error, &program.source))?;
        let tree = lowering.tree;
        Err(Signal::call(runtime.compile_form(tree, body, Role::TopLevel, program.locals)?, &[]))
    }

    fn goes_on(&self, runtime: &mut Runtime, value: Value, program: &Program) -> Result<bool, Signal> {
        if program.purpose == Purpose::Script && value != Value::VOID {
            runtime.write(Stream::Output, &(runtime.written(value) + "\n"))?;
        }
        Ok(true)
    }
}

impl Language for Skeleton {
    fn profile(&self) -> &'static Profile {
        &PROFILE
    }

    fn sections(&self) -> &'static [Section] {
        &builtins::SECTIONS
    }

    fn symbol(&self, name: &str) -> Symbol {
        Symbol::new(&name.to_uppercase())
    }
}

impl Evaluation for Skeleton {
    fn prepare(&self, runtime: &mut Runtime) -> Outcome {
        runtime.define_natives();
        Ok(Value::VOID)
    }

    fn run(&self, runtime: &mut Runtime, program: &Program) -> Outcome {
        match read::read(&program.source) {
            (_, Some(error)) => Err(diagnose(error, &program.source).into()),
            (forms, None) => runtime.run_forms(forms, program, Value::VOID),
        }
    }

    fn fault(&self, runtime: &mut Runtime, fault: Fault) -> Outcome {
        let primitive = runtime.running_native().map_or("", |native| native.name());
        let message = match fault {
            Fault::Syntax(diagnostic) => return Err(runtime.failure_with(*diagnostic).into()),
            Fault::Unbound(name) => {
                let unbound = check::unbound(name, runtime.global_names());
                return Err(runtime.failure_with(unbound).into());
            }
            Fault::NotCallable(value) => format!("NOT A PROPER PROCEDURE: {}", runtime.brief(value)),
            Fault::Arity { callee, found } => check::wrong_count(runtime, callee, found),
            Fault::Type { expected, found } => {
                format!("PRIMITIVE {primitive}: EXPECTED {expected}, FOUND {}", runtime.brief(found))
            }
            Fault::Io(message) => format!("LOAD: {message}"),
            Fault::Other { message, .. } => message,
        };
        Err(runtime.fail(format!("{HEADING}{message}")))
    }

    fn print(&self, runtime: &Runtime, value: Value, _: Style, limit: usize) -> String {
        let notation = |value: Value, _: usize, out: &mut String| {
            let _ = match (value, runtime.heap.number(value), value.as_symbol(), runtime.as_native(value)) {
                _ if value.is(Kind::Pair) => {
                    out.push('(');
                    return Layout::Chain { end: NIL };
                }
                (_, Some(number), ..) => write!(out, "{number}"),
                (_, _, Some(symbol), _) => write!(out, "{symbol}"),
                (.., Some(native)) => write!(out, "<{} (ID)>", native.name()),
                (Value::TRUE, ..) => write!(out, "#T"),
                _ if value.is(Kind::Closure) => write!(out, "<PROCEDURE>"),
                _ => write!(out, "NIL"),
            };
            Layout::Atom
        };
        Printer::print(&runtime.heap, &notation, Cycles::Mark("..."), value, limit)
    }

    fn shows(&self, value: Value) -> bool {
        value != Value::VOID
    }
}

impl Analysis for Skeleton {
    fn text_rules(&self) -> &'static TextRules {
        &text_rules::RULES
    }

    fn is_unfinished(&self, text: &str) -> bool {
        read::read(&Source::snippet("", text)).1.is_some_and(|error| error.unfinished)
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

impl Inspection for Skeleton {}

impl Reloading for Skeleton {}
