//! Scheme, and Wolf Busch's Lisp in Perl: one front end with two profiles.
//!
//! The `reader` turns text into `syntax`, `lower` expands that and builds the shared tree, and
//! `evaluate` does so for one top-level form after the other. The built-ins are in `number`, `data`,
//! `control`, `exception` and `system`; most that call procedures are written in Scheme, see `library`.

#![expect(clippy::mutable_key_type, reason = "a name is hashed by its identity, which never changes")]

mod amb;
mod autoload;
mod bytes;
mod check;
mod control;
mod data;
mod evaluate;
mod exception;
mod expansion;
mod fault;
mod flavour;
mod header;
mod keyword;
mod libraries;
mod library;
mod lower;
mod namespace;
mod number;
mod object;
mod outline;
mod port;
mod print;
mod process;
mod reader;
mod record;
mod reload;
mod require;
mod syntax;
mod system;
mod text_rules;

use std::rc::Rc;

use crate::compiler::Dialect;
use crate::compiler::shortcut::Term;
use crate::machine::{
    Analysis, Autoload, Evaluation, Fault, FindLibrary, FrameView, Inspection, Language, Name, Native,
    Occurrence, Outcome, Outline, Place, Profile, Program, Prominence, Purpose, Reloading, Runtime,
    ScopeView, Section, Signal, Style, TextRules, TopForm, ValueFlow,
};
use crate::source::{Diagnostic, Origin, Source};
use crate::value::{Heap, Kind, Symbol, Value};
use evaluate::{Goal, Group};
use flavour::Flavour;
use libraries::files::{self, Destination};
use object::CurrentPort;

pub struct Scheme {
    flavour: Flavour,
    profile: Profile,
    sections: &'static [Section],
    /// The part of the language that is written in itself.
    prelude: &'static str,
}

/// The sections that both profiles have, followed by those given.
macro_rules! sections {
    ($($own:expr),*) => {
        &[
            keyword::FORMS, control::CONTROL, exception::EXCEPTIONS, data::EQUIVALENCE, number::KINDS,
            number::ARITHMETIC, number::INTEGERS, number::FUNCTIONS, data::PAIRS, data::LISTS, data::SYMBOLS, data::CHARACTERS,
            data::STRINGS, data::VECTORS, data::BYTEVECTORS, port::PORTS, port::INPUT, port::OUTPUT, port::BINARY,
            system::SYSTEM, $($own),*
        ]
    };
}

pub static SCHEME: Scheme = Scheme {
    flavour: Flavour::Scheme,
    profile: Profile {
        name: "scheme",
        title: "Scheme",
        extensions: &["scm", "ss", "sld", "sls", "rkt"],
        dialect: Dialect { mixes_numbers: true, ..Dialect::PLAIN },
        libraries: &[],
    },
    sections: sections![data::CHANGES, libraries::LIBRARIES, process::PROCESS, require::RACKET_FORMS],
    prelude: concat!(
        include_str!("../../../corelib/scheme/prelude.scm"),
        include_str!("../../../corelib/scheme/derived.scm")
    ),
};

pub static PERL_LISP: Scheme = Scheme {
    flavour: Flavour::PerlLisp,
    profile: Profile {
        name: "perl-lisp",
        title: "Lisp in Perl",
        extensions: &["lsp", "lisp"],
        dialect: Dialect {
            null_is_false: true,
            mixes_numbers: true,
            unspecified: Value::NULL,
            ..Dialect::PLAIN
        },
        libraries: &[],
    },
    sections: sections![
        data::PERL_CHANGES,
        keyword::PERL_FORMS,
        system::PERL_SYSTEM,
        data::HASHES,
        data::PERL_TEXT
    ],
    prelude: concat!(
        include_str!("../../../corelib/scheme/prelude.scm"),
        include_str!("../../../corelib/scheme/derived.scm"),
        include_str!("../../../corelib/scheme/perl-lisp.lsp")
    ),
};

fn read(source: &Rc<Source>, flavour: Flavour, goal: Goal) -> Result<Group, Signal> {
    match reader::read_source(source, flavour) {
        (_, Some(error)) => Err(error.in_source(source).into()),
        (forms, None) => Ok(Group { is_top_of_file: true, ..Group::new(source, forms, goal) }),
    }
}

/// Runs a program once the way is clear. Its state is a pair of the wrapped program and its locals.
static RUN_AGAIN: Native = Native::internal("load", |runtime, arguments| {
    let Some(program) = runtime.heap.foreign::<Program>(runtime.heap.car(arguments[0])) else {
        return Ok(Value::VOID);
    };
    runtime
        .language()
        .run(runtime, &Program { locals: runtime.heap.cdr(arguments[0]), ..Program::clone(&program) })
});

fn postponed(runtime: &mut Runtime, program: &Program) -> Value {
    let wrapped = runtime.heap.new_foreign(Rc::new(Program { locals: Value::NULL, ..program.clone() }), 0);
    runtime.heap.cons(wrapped, program.locals)
}

impl Language for Scheme {
    fn profile(&self) -> &'static Profile {
        &self.itself().profile
    }

    fn sections(&self) -> &'static [Section] {
        self.sections
    }

    fn documented_sections(&self) -> Vec<&'static Section> {
        let autoloaded = if self.flavour.is_perl() { &[] } else { autoload::SECTIONS.as_slice() };
        self.sections.iter().chain(autoloaded).collect()
    }

    fn symbol(&self, name: &str) -> Symbol {
        self.flavour.symbol(name)
    }

    fn spelling<'n>(&self, name: &'n str) -> &'n str {
        namespace::spelling(name)
    }
}

impl Evaluation for Scheme {
    fn prepare(&self, runtime: &mut Runtime) -> Outcome {
        runtime.define_natives();
        keyword::prepare(runtime);
        system::prepare(runtime);
        autoload::prepare(runtime);
        for (current, console) in CurrentPort::ALL.into_iter().zip(port::prepare(runtime)) {
            let fields = [console, Value::FALSE];
            let parameter = runtime.heap.new_object(Kind::Record, object::PARAMETER, &fields);
            runtime.set_global(current.global(), parameter);
            runtime.set_global(self.symbol(current.global().name()), parameter);
        }
        let source = Source::new("prelude.scm", Origin::Corelib, self.prelude);
        let group = read(&source, self.flavour, Goal::Run)?;
        let program = Program { source, purpose: Purpose::Library, scope: Value::NULL, locals: Value::NULL };
        runtime.run_forms(group, &program, Value::VOID)
    }

    fn run(&self, runtime: &mut Runtime, program: &Program) -> Outcome {
        port::note_reader(runtime, program.purpose);
        // An earlier run may have failed inside a `parameterize` or a `local`.
        let is_outermost = runtime.task_count() == 1 && runtime.running_sources().nth(1).is_none();
        if is_outermost && control::extent(runtime) != library::hidden(runtime, "outermost") {
            let state = postponed(runtime, program);
            return Err(Signal::call_then(library::hidden(runtime, "abandon"), &[], &RUN_AGAIN, state));
        }
        if self.flavour.is_perl() {
            if let Some(autoload) = system::autoload(runtime)?.filter(|it| !it.is_same_file(&program.source))
            {
                let state = postponed(runtime, program);
                return Err(system::run_library(runtime, autoload, &RUN_AGAIN, state));
            }
            if let (Purpose::Script, Some(folder)) =
                (program.purpose, program.source.path().and_then(|it| it.parent()))
            {
                port::set_program_folder(runtime, folder.to_owned());
            }
        }
        let goal = if program.purpose == Purpose::Reload { Goal::Reload } else { Goal::Run };
        let mut group = read(&program.source, self.flavour, goal)?;
        match runtime.task_frame().filter(|_| program.purpose == Purpose::Entry) {
            Some(frame) => {
                group.home = files::home_of_frame(runtime, &frame);
                group.is_in_frame = true;
            }
            None => group = group.bound_for(Destination::of(runtime, &program.source)),
        }
        autoload::claim(runtime, &group);
        runtime.run_forms(group, program, Value::VOID)
    }

    fn fault(&self, runtime: &mut Runtime, fault: Fault) -> Outcome {
        fault::answer(runtime, fault)
    }

    fn autoload(&self, runtime: &mut Runtime, name: Symbol) -> Result<Option<Autoload>, Signal> {
        autoload::variable(runtime, name)
    }

    fn call(&self, runtime: &mut Runtime, callee: Value, arguments: &[Value]) -> Outcome {
        control::call(runtime, callee, arguments)
    }

    fn call_shortcut(&self, heap: &Heap, call: &[Value]) -> Option<Term> {
        control::call_shortcut(heap, call)
    }

    fn has_cleanup(&self, runtime: &Runtime) -> bool {
        !self.flavour.is_perl() && control::is_in_dynamic_wind(runtime)
    }

    fn clean_up(&self, runtime: &mut Runtime) -> Outcome {
        Err(Signal::call(library::hidden(runtime, "travel"), &[library::hidden(runtime, "outermost")]))
    }

    fn print(&self, runtime: &Runtime, value: Value, style: Style, limit: usize) -> String {
        print::print(runtime, value, style, limit)
    }

    fn shows(&self, value: Value) -> bool {
        value != Value::VOID
    }

    fn expand(&self, runtime: &mut Runtime, source: &Rc<Source>, fully: bool) -> Outcome {
        let group = read(source, self.flavour, Goal::Show { fully })?;
        if group.forms.len() != 1 {
            return Err(runtime.fail("expected one form to expand"));
        }
        group.start(runtime, 0, Value::NULL, Value::NULL)
    }
}

impl Analysis for Scheme {
    fn text_rules(&self) -> &'static TextRules {
        if self.flavour.is_perl() { &text_rules::PERL_LISP } else { &text_rules::SCHEME }
    }

    fn recognises(&self, text: &str) -> bool {
        !self.flavour.is_perl() && header::is_plainly_scheme(text)
    }

    fn is_unfinished(&self, text: &str) -> bool {
        reader::read_source(&Source::snippet("", text), self.flavour).1.is_some_and(|error| error.unfinished)
    }

    fn check(&self, source: &Rc<Source>, library: FindLibrary) -> Vec<Diagnostic> {
        check::check(self.itself(), source, library)
    }

    fn outline(&self, source: &Rc<Source>) -> Outline {
        outline::outline(source, self.flavour)
    }

    fn occurrences(&self, source: &Rc<Source>, library: FindLibrary) -> Vec<Occurrence> {
        check::names(self.itself(), source, library).finish(self, source)
    }

    fn top_forms(&self, source: &Rc<Source>) -> Result<Vec<TopForm>, Diagnostic> {
        reload::top_forms(source, self.flavour)
    }
}

impl Inspection for Scheme {
    fn scopes(&self, runtime: &Runtime, frame: Option<&FrameView>) -> Vec<ScopeView> {
        libraries::inspect::scopes(runtime, frame)
    }

    fn function(&self, runtime: &Runtime, name: Symbol) -> Option<Value> {
        libraries::inspect::value(runtime, name)
    }

    fn library_names(&self, runtime: &Runtime) -> Vec<&'static str> {
        libraries::registry::names(runtime).map(Symbol::name).collect()
    }

    fn type_name(&self, runtime: &Runtime, value: Value) -> Option<&'static str> {
        object::type_name(&runtime.heap, value)
    }

    fn prominence(&self, value: Value) -> Prominence {
        match value {
            _ if object::is_record_procedure(value) => Prominence::Generated,
            _ if object::is(value, object::PARAMETER) => Prominence::Data,
            _ if object::is_procedure(value) || object::is(value, object::RECORD_TYPE) => {
                Prominence::Function
            }
            _ => Prominence::Data,
        }
    }

    fn flow(&self, callee: Value) -> ValueFlow {
        if object::is_record_procedure(callee) { record::flow(callee) } else { ValueFlow::Selects }
    }

    fn parts(
        &self,
        runtime: &Runtime,
        value: Value,
        skip: usize,
        take: usize,
    ) -> Option<Vec<(String, Place)>> {
        if let Some(bytes) = bytes::Bytevector::of(value) {
            return Some(object::byte_parts(&runtime.heap, bytes, skip, take));
        }
        let parts =
            value.is(Kind::Record).then(|| record::fields(&runtime.heap, value).into_iter().flatten())?;
        Some(parts.chain(object::parts(&runtime.heap, value)).skip(skip).take(take).collect())
    }
}

impl Reloading for Scheme {
    fn binding(&self, runtime: &Runtime, _: Value, name: Name) -> Option<Value> {
        reload::binding(runtime, name)
    }

    fn rebind(&self, runtime: &mut Runtime, _: Value, name: Name, value: Option<Value>) {
        reload::rebind(runtime, name, value);
    }

    fn lift_rebindings(&self, runtime: &mut Runtime) -> Outcome {
        reload::lift_rebindings(runtime)
    }

    fn restore_rebindings(&self, runtime: &mut Runtime) -> Outcome {
        reload::restore_rebindings(runtime)
    }
}

impl Scheme {
    fn itself(&self) -> &'static Scheme {
        if self.flavour.is_perl() { &PERL_LISP } else { &SCHEME }
    }
}
