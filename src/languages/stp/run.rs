//! Running code: files, what a program gives to `eval`, and lists whose head is no function.

use std::rc::Rc;

use super::analysis::FileAnalysis;
use super::datum::{self, Quotation};
use super::lower::{self, Unit};
use super::read::read;
use super::syntax::{Syntax, without_block};
use super::{CORELIB, bundle, context, diagnose, error, thunk};
use crate::machine::{Failure, Forms, Machine, Native, Outcome, Program, Purpose, Search, Signal, Stream};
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

    fn run(&self, machine: &mut Machine, index: usize, program: &Program) -> Outcome {
        let unit = Unit {
            source: &program.source,
            analysis: &self.analysis,
            purpose: Some(program.purpose),
            context: context::of_scope(program.scope),
            locals: program.locals,
            embedded: Value::NULL,
        };
        Err(Signal::call(lower::compile(machine, unit, &self.forms[index])?, &[]))
    }

    fn goes_on(&self, machine: &mut Machine, value: Value, program: &Program) -> Result<bool, Signal> {
        match value.kind() {
            Kind::Error if program.purpose == Purpose::Library => Ok(false),
            Kind::Error => Err(error::failure(machine, value).into()),
            _ => Ok(true),
        }
    }
}

pub fn program(machine: &mut Machine, program: &Program) -> Outcome {
    machine.charge(program.source.text().len() / 4);
    let forms = match read(program.source.text()) {
        Ok(forms) if program.purpose == Purpose::Entry || program.source.is_excerpt() => forms,
        Ok(forms) => without_block(forms),
        Err(error) if program.purpose == Purpose::Library => {
            return Err(error.in_source(&program.source).into());
        }
        Err(error) => return Err(Failure::from(diagnose(error, &program.source)).into()),
    };
    let analysis = FileAnalysis::of(machine, &forms);
    machine.run_forms(File { forms, analysis }, program, Value::VOID)
}

/// Evaluates data as code in a context.
pub fn evaluate(machine: &mut Machine, context: Value, code: Value) -> Outcome {
    if !code.is(Kind::List) {
        let value = context::look_up(machine, context, code);
        return thunk::force(machine, value);
    }
    let (Quotation { syntax, embedded }, source) = datum::to_code(machine, code)?;
    let analysis = FileAnalysis::of(machine, std::slice::from_ref(&syntax));
    let unit =
        Unit { source: &source, analysis: &analysis, purpose: None, context, locals: Value::NULL, embedded };
    Err(Signal::call(lower::compile(machine, unit, &syntax)?, &[]))
}

/// Takes a context, a stage of a pipe that is no function, and the value of `x`.
pub static EVALUATE_STAGE: Native = Native::internal("pipe", |machine, arguments| {
    let context = context::open(&mut machine.heap, arguments[0], &[symbol!("x").into(), arguments[2]]);
    evaluate(machine, context, arguments[1])
})
.passing_errors();

/// Runs the files with these names in a context, until one gives an error.
pub fn include(machine: &mut Machine, context: Value, names: &[Value]) -> Outcome {
    /// Takes a list of the context and the names that are left, and the last file's value.
    static NEXT: Native = Native::internal("include", |machine, arguments| {
        let state = machine.heap.list(arguments[0]).to_vec();
        include(machine, state[0], &state[1..])
    })
    .passing_errors();
    static FIRST: Native =
        Native::internal("include", |machine, arguments| include(machine, arguments[0], &arguments[1..]));
    if let [first, _, ..] = *names {
        let state = machine.heap.new_list(&[&[context], &names[1..]].concat());
        return Err(Signal::call_then(machine.native(&FIRST), &[context, first], &NEXT, state));
    }
    let Some(&name) = names.first().filter(|name| name.is(Kind::Text) || name.is(Kind::Symbol)) else {
        return Err(Signal::expected("the name of a file", names.first().copied().unwrap_or(Value::NULL)));
    };
    let source =
        machine.find_source(&machine.plain(name), Search { working_folder: false, adds_extension: true })?;
    if source.is_corelib() && source.name() == CORELIB {
        return Ok(Value::VOID);
    }
    let mut chain: Vec<Rc<Source>> = machine.running_sources().collect();
    if let Some(position) = chain.iter().position(|running| running.is_same_file(&source)) {
        chain.truncate(position + 1);
        let names: Vec<_> = chain.iter().rev().chain([&source]).map(|source| source.name()).collect();
        return Err(Signal::fault("IO-Error", format!("a file includes itself: {}", names.join(" → "))));
    }
    machine.run_library(source, if context == context::TOP { Value::NULL } else { context })
}

/// The value of a list whose head is neither a closure nor a built-in.
pub fn call(machine: &mut Machine, head: Value, arguments: &[Value]) -> Outcome {
    match head.kind() {
        Kind::Record => return bundle::call(machine, head, arguments),
        Kind::Error => return Ok(head),
        _ => {}
    }
    let Some(list) = machine.call_note().and_then(|note| Quotation::load(&machine.heap, note)) else {
        return Ok(machine.heap.new_list(&[&[head], arguments].concat()));
    };
    let name = list.syntax.items().first().and_then(Syntax::name);
    if let Some(name) = name.filter(|&name| head == name.into() && name != symbol!("url")) {
        warn_of_unbound(machine, name)?;
    }
    Ok(list.to_data(&mut machine.heap))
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
fn warn_of_unbound(machine: &mut Machine, name: Symbol) -> Result<(), Signal> {
    let Some(location) = machine.location().filter(|_| !machine.is_trial()) else { return Ok(()) };
    let warned = machine.global(symbol!(hidden "warned")).unwrap_or_else(|| machine.heap.new_table());
    machine.set_global(symbol!(hidden "warned"), warned);
    let place = machine.heap.new_text(&format!("{}:{}:{name}", location.source.name(), location.span.start));
    if machine.heap.table_get(warned, place).is_some() {
        return Ok(());
    }
    machine.heap.table_set(warned, place, Value::TRUE);
    machine.charge(location.source.text().len().min(10_000));
    let near = error::near_name(machine, Some(&location.source), name);
    let warning = unbound_head(name, near.as_deref()).at(&location.source, location.span);
    machine.write(Stream::Error, &warning.render(false))
}
