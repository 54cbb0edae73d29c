//! Running code: files, what a program gives to `eval`, and lists whose head is no function.

use std::rc::Rc;

use super::analysis::FileAnalysis;
use super::datum::{self, Quotation};
use super::lower::{self, Unit};
use super::read::read;
use super::syntax::{Syntax, without_block};
use super::{CORELIB, bundle, context, diagnose, error, thunk};
use crate::machine::{Failure, Forms, Native, Outcome, Program, Purpose, Runtime, Search, Signal, Stream};
use crate::source::{Diagnostic, Location, Source};
use crate::value::{Kind, Symbol, Value, symbol};

struct File {
    forms: Vec<Syntax>,
    analysis: FileAnalysis,
}

impl Forms for File {
    fn count(&self) -> usize {
        self.forms.len()
    }

    /// The lowered code announces its forms itself.
    fn place(&self, _: usize, _: &Program) -> Option<Location> {
        None
    }

    fn run(&self, runtime: &mut Runtime, index: usize, program: &Program) -> Outcome {
        let unit = Unit {
            source: &program.source,
            analysis: &self.analysis,
            purpose: Some(program.purpose),
            context: context::of_scope(program.scope),
            locals: program.locals,
            embedded: Value::NULL,
        };
        Err(Signal::call(lower::compile(runtime, unit, &self.forms[index])?, &[]))
    }

    fn goes_on(&self, runtime: &mut Runtime, value: Value, program: &Program) -> Result<bool, Signal> {
        match value.kind() {
            Kind::Error if program.purpose == Purpose::Library => Ok(false),
            Kind::Error => Err(error::failure(runtime, value).into()),
            _ => Ok(true),
        }
    }
}

pub fn program(runtime: &mut Runtime, program: &Program) -> Outcome {
    runtime.charge(program.source.text().len() / 4);
    let forms = match read(program.source.text()) {
        Ok(forms) if program.purpose == Purpose::Entry || program.source.is_excerpt() => forms,
        Ok(forms) => without_block(forms),
        Err(error) if program.purpose == Purpose::Library => {
            return Err(error.in_source(&program.source).into());
        }
        Err(error) => return Err(Failure::from(diagnose(error, &program.source)).into()),
    };
    let analysis = FileAnalysis::of(runtime, &forms);
    runtime.run_forms(File { forms, analysis }, program, Value::VOID)
}

/// Evaluates data as code in a context.
pub fn evaluate(runtime: &mut Runtime, context: Value, code: Value) -> Outcome {
    if !code.is(Kind::List) {
        let value = context::look_up(runtime, context, code);
        return thunk::force(runtime, value);
    }
    let (Quotation { syntax, embedded }, source) = datum::to_code(runtime, code)?;
    let analysis = FileAnalysis::of(runtime, std::slice::from_ref(&syntax));
    let unit =
        Unit { source: &source, analysis: &analysis, purpose: None, context, locals: Value::NULL, embedded };
    Err(Signal::call(lower::compile(runtime, unit, &syntax)?, &[]))
}

/// Takes a context, a stage of a pipe that is no function, and the value of `x`.
pub static EVALUATE_STAGE: Native = Native::internal("pipe", |runtime, arguments| {
    let context = context::open(&mut runtime.heap, arguments[0], &[symbol!("x").into(), arguments[2]]);
    evaluate(runtime, context, arguments[1])
})
.passing_errors();

/// The source that an operand of `include` names.
pub fn find_file(runtime: &mut Runtime, name: Value) -> Result<Rc<Source>, Signal> {
    if !name.is(Kind::Text) && !name.is(Kind::Symbol) {
        return Err(Signal::expected("the name of a file", name));
    }
    runtime.find_source(&runtime.plain(name), Search { working_folder: false, adds_extension: true })
}

/// Runs the files with these names in a context, until one gives an error.
pub fn include(runtime: &mut Runtime, context: Value, names: &[Value]) -> Outcome {
    /// Takes a list of the context and the names that are left, and the last file's value.
    static NEXT: Native = Native::internal("include", |runtime, arguments| {
        let state = runtime.heap.list(arguments[0]).to_vec();
        include(runtime, state[0], &state[1..])
    })
    .passing_errors();
    static FIRST: Native =
        Native::internal("include", |runtime, arguments| include(runtime, arguments[0], &arguments[1..]));
    if let [first, _, ..] = *names {
        let state = runtime.heap.new_list(&[&[context], &names[1..]].concat());
        return Err(Signal::call_then(runtime.native(&FIRST), &[context, first], &NEXT, state));
    }
    let source = find_file(runtime, names.first().copied().unwrap_or(Value::NULL))?;
    if source.is_corelib() && source.name() == CORELIB {
        return Ok(Value::VOID);
    }
    let mut chain: Vec<Rc<Source>> = runtime.running_sources().collect();
    if let Some(position) = chain.iter().position(|running| running.is_same_file(&source)) {
        chain.truncate(position + 1);
        let names: Vec<_> = chain.iter().rev().chain([&source]).map(|source| source.name()).collect();
        return Err(Signal::fault("IO-Error", format!("a file includes itself: {}", names.join(" → "))));
    }
    runtime.run_library(source, if context == context::TOP { Value::NULL } else { context })
}

/// The value of a list whose head is neither a closure nor a built-in.
pub fn call(runtime: &mut Runtime, head: Value, arguments: &[Value]) -> Outcome {
    match head.kind() {
        Kind::Record => return bundle::call(runtime, head, arguments),
        Kind::Error => return Ok(head),
        _ => {}
    }
    let Some(list) = runtime.call_note().and_then(|note| Quotation::load(&runtime.heap, note)) else {
        return Ok(runtime.heap.new_list(&[&[head], arguments].concat()));
    };
    let name = list.syntax.items().first().and_then(Syntax::name);
    if let Some(name) = name.filter(|&name| head == name.into() && name != symbol!("url")) {
        warn_of_unbound(runtime, name)?;
    }
    Ok(list.to_data(&mut runtime.heap))
}

pub fn unbound_head(name: Symbol, near: Option<&str>) -> Diagnostic {
    let warning =
        Diagnostic::warning(format!("{name} is not bound, so this list is not a call but its own value"));
    match (near, super::builtins::library_of(name)) {
        (_, Some(library)) => warning.with_help(format!("(include \"{library}\") defines it")),
        (Some(near), None) => warning.with_help(format!("did you mean {near}?")),
        (None, None) => warning.with_help("if it is meant as data, quote it"),
    }
}

/// Warns once for each place. A watch or a condition cannot write, so it does without.
fn warn_of_unbound(runtime: &mut Runtime, name: Symbol) -> Result<(), Signal> {
    let Some(location) = runtime.location().filter(|_| !runtime.is_trial()) else { return Ok(()) };
    let warned = runtime.global(symbol!(hidden "warned")).unwrap_or_else(|| runtime.heap.new_table());
    runtime.set_global(symbol!(hidden "warned"), warned);
    let place = runtime.heap.new_text(&format!("{}:{}:{name}", location.source.name(), location.span.start));
    if runtime.heap.table_get(warned, place).is_some() {
        return Ok(());
    }
    runtime.heap.table_set(warned, place, Value::TRUE);
    runtime.charge(location.source.text().len().min(10_000));
    let near = error::near_name(runtime, Some(&location.source), name);
    let warning = unbound_head(name, near.as_deref()).at(&location.source, location.span);
    runtime.write(Stream::Error, &warning.render(false))
}
