//! Drives a reader on the machine: calls its macros, runs its includes, and then uses what it read.
//!
//! While code runs for it, a reader waits in a record in the heap. For a macro, that record is the
//! token stream too.

use std::rc::Rc;

use super::builtins::{self, LOAD};
use super::lower::{self, Unit, sharing};
use super::object::{self, READING};
use super::print::{self, Fidelity};
use super::read::{self, Action, LibraryMacro, Macro, Parsed, Reader};
use super::syntax::{Body, Expr, Form};
use super::unparse;
use crate::compiler::Role;
use crate::machine::{Forms, Name, Native, Outcome, Program, Purpose, Runtime, Signal};
use crate::source::{Diagnostic, Location, Scanner, Source, Span, SyntaxError};
use crate::value::{Kind, Symbol, Value, symbol};

/// The fields of a waiting reader's record. The first holds a [`Waiting`].
const WAITING: usize = 0;
/// What its goal needs of the heap: the `locals` of a program, or the stream that `parse` was given.
const CONTEXT: usize = 1;
/// A stream's index among the tokens, or null if it is not open.
pub const POSITION: usize = 2;
/// A chain with a [`Parsed`] for each expression that was parsed from a stream, last first.
const PARSED: usize = 3;

/// What the library defines a macro as if the reader expands it itself.
pub const BUILT_IN: Value = Value::special(16);

/// What is done with the expressions once they are read.
#[derive(Clone, Copy, PartialEq)]
enum Goal {
    Run(Purpose),
    Evaluate,
    Parse,
    Show,
}

#[derive(Clone)]
pub struct Reading {
    pub reader: Reader,
    source: Rc<Source>,
    goal: Goal,
}

pub struct Waiting {
    pub reading: Reading,
    pub action: Action,
}

impl Waiting {
    pub fn of(runtime: &Runtime, record: Value) -> Option<Rc<Waiting>> {
        record
            .is_a(Kind::Record, READING)
            .then(|| runtime.heap.foreign(runtime.heap.field(record, WAITING)))?
    }

    /// Where the form is that the reader waits at.
    pub fn location(&self) -> Location {
        Location::new(&self.reading.source, self.reading.reader.pending.span)
    }
}

/// Goes on with a waiting reader, given the result of its action.
pub static RESUME: Native = Native::internal("", |runtime, arguments| {
    let (record, result) = (arguments[0], arguments[1]);
    let Some(waiting) = Waiting::of(runtime, record) else { return Ok(Value::VOID) };
    let mut reading = waiting.reading.clone();
    let span = reading.reader.pending.span;
    let taken = match waiting.action {
        Action::Expand(name) => reading.take_expansion(runtime, name, record, result),
        Action::Substitute(_) => {
            let text = print::whole(runtime, result, Fidelity::Source)?;
            read::tokenize_at(&text, span).and_then(|tokens| reading.reader.expand(tokens))
        }
        Action::DefineSyntax(name, _) => {
            reading.define_macro(runtime, name, result).and_then(|()| reading.reader.replace_with_void())
        }
        Action::Include(_) | Action::Run(_) => reading.reader.replace_with_void(),
    };
    taken.map_err(|error| reading.diagnose(error))?;
    reading.resume(runtime, runtime.heap.field(record, CONTEXT))
});

/// Takes a reading and its context. The call lets the machine stop between two expansions by rules.
static GO_ON: Native = Native::internal("", |runtime, arguments| {
    let reading = runtime.heap.foreign::<Reading>(arguments[0]);
    reading.map_or(Ok(Value::VOID), |reading| Reading::clone(&reading).resume(runtime, arguments[1]))
});

/// The table of macros' procedures.
fn macros(runtime: &Runtime) -> Value {
    runtime.global(symbol!(hidden "table of macros")).unwrap_or(Value::NULL)
}

pub fn prepare(runtime: &mut Runtime) {
    let table = runtime.heap.new_table();
    runtime.define_global(symbol!(hidden "table of macros"), table);
    runtime.define_global(symbol!(hidden "built-in"), BUILT_IN);
}

pub fn macro_procedure(runtime: &Runtime, name: Symbol) -> Option<Value> {
    runtime.heap.table_get(macros(runtime), name.into())
}

/// Defines a macro, or without a procedure removes it.
pub fn set_macro(runtime: &mut Runtime, name: Symbol, procedure: Option<Value>) {
    let table = macros(runtime);
    match procedure {
        Some(procedure) => runtime.heap.table_set(table, name.into(), procedure),
        None => {
            runtime.heap.table_remove(table, name.into());
        }
    }
}

pub fn run(runtime: &mut Runtime, program: &Program) -> Outcome {
    Reading::of(&program.source, Goal::Run(program.purpose))?.resume(runtime, program.locals)
}

/// Gives the source form of a text with its first macro use expanded, or with all of them.
pub fn expand(runtime: &mut Runtime, source: &Rc<Source>, fully: bool) -> Outcome {
    let mut reading = Reading::of(source, Goal::Show)?;
    reading.reader.uses_left = if fully { usize::MAX } else { 1 };
    reading.resume(runtime, Value::NULL)
}

/// Runs a text in the current frame. It is a source of its own, so that it can be stepped.
pub fn evaluate(runtime: &mut Runtime, text: &str) -> Outcome {
    runtime.charge(text.len());
    let source = Source::snippet("<eval>", text);
    let tokens = if source.text() == text {
        let (tokens, error) = read::tokenize(Scanner::over(text));
        error.map_or(Ok(tokens), Err)
    } else {
        // A source changes line ends, which a string must keep. Then each token stands for the whole text.
        read::tokenize_at(text, Span::new(0, source.text().len()))
    };
    let tokens = tokens.map_err(|error| in_eval(error).in_source(&source))?;
    Reading { reader: Reader::new(tokens), source, goal: Goal::Evaluate }.resume(runtime, Value::NULL)
}

fn in_eval(error: SyntaxError) -> SyntaxError {
    error.headed("in the text given to eval: ")
}

/// Reads one expression from an open stream, and gives its source form.
pub fn parse(runtime: &mut Runtime, stream: Value, outer: &Reading, position: usize) -> Outcome {
    let reader = outer.reader.inner(position).map_err(|error| outer.diagnose(error))?;
    Reading { reader, source: Rc::clone(&outer.source), goal: Goal::Parse }.resume(runtime, stream)
}

impl Reading {
    fn of(source: &Rc<Source>, goal: Goal) -> Result<Reading, Diagnostic> {
        match read::tokenize(Scanner::new(source)) {
            (_, Some(error)) => Err(error.in_source(source)),
            (tokens, None) => Ok(Reading { reader: Reader::new(tokens), source: Rc::clone(source), goal }),
        }
    }

    pub fn diagnose(&self, error: SyntaxError) -> Diagnostic {
        match self.goal {
            Goal::Run(_) | Goal::Show => read::blame_brackets(error, &self.source),
            Goal::Evaluate => in_eval(error),
            Goal::Parse => error,
        }
        .in_source(&self.source)
    }

    fn resume(mut self, runtime: &mut Runtime, context: Value) -> Outcome {
        // The library means its own macros, whatever the program has defined.
        let is_library = self.source.is_corelib();
        let find = |name: Symbol| match macro_procedure(runtime, name) {
            _ if is_library => LibraryMacro::find(name).map(Macro::Library),
            Some(BUILT_IN) => LibraryMacro::find(name).map(Macro::Library),
            procedure => procedure.map(|_| Macro::Defined),
        };
        let action = self.reader.read(&find).map_err(|error| self.diagnose(error))?;
        for (form_start, name) in std::mem::take(&mut self.reader.tried_macros) {
            self.announce_form(runtime, form_start);
            runtime.note_use(Name::Macro(name));
        }
        let Some(action) = action else { return self.finish(runtime, context) };
        self.announce_form(runtime, self.reader.form_start);
        self.act(runtime, action, context)
    }

    /// Tells the machine which top form of a file is being read.
    fn announce_form(&self, runtime: &mut Runtime, start: Span) {
        if let Goal::Run(_) = self.goal {
            runtime.begin_expansion(&Location::new(&self.source, start));
        }
    }

    fn act(mut self, runtime: &mut Runtime, action: Action, context: Value) -> Outcome {
        let (mut position, mut argument) = (Value::NULL, None);
        let callee = match &action {
            Action::Expand(name) => {
                let callee = macro_procedure(runtime, *name).unwrap_or(Value::VOID);
                if let Some(Body::Rules(rules)) =
                    object::procedure(runtime, callee).as_ref().map(|it| &it.body)
                {
                    let count = self.reader.apply_rules(rules).map_err(|error| self.diagnose(error))?;
                    runtime.charge(count * 8);
                    let reading = runtime.heap.new_foreign(Rc::new(self), size_of::<Reading>());
                    return Err(Signal::call(runtime.native(&GO_ON), &[reading, context]));
                }
                position = Value::count(self.reader.input.position);
                callee
            }
            Action::Include(name) => {
                argument = Some(runtime.heap.new_text(name));
                runtime.native(&LOAD)
            }
            Action::DefineSyntax(_, expr) | Action::Substitute(expr) | Action::Run(expr) => {
                let name = if let Action::DefineSyntax(name, _) = action { Some(name) } else { None };
                lower::compile(runtime, expr, name, &Unit::new(&self.source, Role::TopLevel))?
            }
        };
        let waiting =
            runtime.heap.new_foreign(Rc::new(Waiting { reading: self, action }), size_of::<Waiting>());
        let record =
            runtime.heap.new_object(Kind::Record, READING, &[waiting, context, position, Value::NULL]);
        let argument = if position == Value::NULL { argument } else { Some(record) };
        Err(Signal::call_then(callee, argument.as_slice(), &RESUME, record))
    }

    fn define_macro(&self, runtime: &mut Runtime, name: Symbol, procedure: Value) -> Result<(), SyntaxError> {
        let found = match object::prefix_arity(runtime, procedure) {
            Some(arity) if arity != 1 => format!("one of prefix arity {arity}"),
            None if procedure != BUILT_IN => runtime.brief(procedure),
            _ => {
                set_macro(runtime, name, Some(procedure));
                runtime.note_definition(Value::NULL, Name::Macro(name));
                return Ok(());
            }
        };
        let message = format!("expected a procedure of prefix arity 1 for the macro {name}, found {found}");
        Err(SyntaxError::new(message, self.reader.pending.span))
    }

    /// Closes a macro's stream, and has the reader go on with the string that the macro gave.
    fn take_expansion(
        &mut self,
        runtime: &mut Runtime,
        name: Symbol,
        stream: Value,
        result: Value,
    ) -> Result<(), SyntaxError> {
        let operands =
            self.reader.input.position..runtime.heap.field(stream, POSITION).as_count().unwrap_or(0);
        runtime.heap.set_field(stream, POSITION, Value::NULL);
        self.reader.end_use(operands.end)?;
        let (heap, span) = (&runtime.heap, self.reader.pending.span);
        let Some(text) = heap.as_text(result) else {
            let message = format!("expected a string from the macro {name}, found {}", runtime.brief(result));
            return Err(SyntaxError::new(message, span));
        };
        let mut tokens = read::tokenize_at(&text, span)?;
        let (parsed, _) = heap.chain(heap.field(stream, PARSED)).unwrap_or((Vec::new(), Value::NULL));
        let parsed: Vec<_> =
            parsed.into_iter().rev().filter_map(|record| heap.foreign::<Parsed>(record)).collect();
        read::recover_anchors(&mut tokens, &self.reader.input.tokens, operands, &parsed);
        runtime.charge(tokens.len() * 16);
        self.reader.expand(tokens)
    }

    fn finish(self, runtime: &mut Runtime, context: Value) -> Outcome {
        let (end, span) = (self.reader.input.position, self.reader.pending.span);
        let call = self.reader.input.tokens.first().map_or(span, |token| token.anchor.span);
        let (source, exprs) = (self.source, self.reader.into_expressions());
        match (self.goal, &exprs[..]) {
            (Goal::Run(purpose), _) => {
                exprs.iter().filter(|_| is_main(purpose)).for_each(|expr| sharing::note(runtime, expr));
                let program = Program { source, purpose, scope: Value::NULL, locals: context };
                runtime.run_forms(Script(exprs), &program, Value::VOID)
            }
            (Goal::Show, _) => {
                let texts: Vec<_> = exprs.iter().map(|expr| unparse::source_form(expr)).collect();
                Ok(runtime.heap.new_text(&texts.join("\n")))
            }
            (Goal::Parse, [expr]) => {
                let start = runtime.heap.field(context, POSITION).as_count().unwrap_or(end);
                let (parsed, text) = Parsed::new(expr, start..end);
                let bytes = parsed.bytes();
                let parsed = runtime.heap.new_foreign(Rc::new(parsed), bytes);
                let chain = runtime.heap.cons(parsed, runtime.heap.field(context, PARSED));
                runtime.heap.set_field(context, PARSED, chain);
                runtime.heap.set_field(context, POSITION, Value::count(end));
                runtime.charge(text.len());
                Ok(runtime.heap.new_text(&text))
            }
            (_, [expr]) => {
                // The caller's frame must stay, since the code runs in it.
                let code = lower::compile(runtime, expr, None, &Unit::new(&source, Role::Evaluated))?;
                Err(Signal::call_then(code, &[], &builtins::RESULT, Value::NULL))
            }
            _ => {
                let error = SyntaxError::new(format!("expected one expression, found {}", exprs.len()), call);
                Err(in_eval(error).in_source(&source).into())
            }
        }
    }
}

fn is_main(purpose: Purpose) -> bool {
    matches!(purpose, Purpose::Script | Purpose::Expression)
}

struct Script(Vec<Rc<Expr>>);

impl Script {
    /// The parts of a file that is one `begin`, which count as its forms.
    fn parts(&self) -> &[Rc<Expr>] {
        match self.0.first().map(|only| &only.form) {
            Some(Form::Builtin(native, parts)) if self.0.len() == 1 && native.name() == "begin" => parts,
            _ => &[],
        }
    }
}

impl Forms for Script {
    fn count(&self) -> usize {
        self.0.len()
    }

    fn place(&self, index: usize, program: &Program) -> Option<Location> {
        self.parts().is_empty().then(|| Location::new(&program.source, self.0[index].span()))
    }

    fn run(&self, runtime: &mut Runtime, index: usize, program: &Program) -> Outcome {
        let unit = Unit {
            top_forms: self.parts(),
            locals: program.locals,
            is_main: is_main(program.purpose),
            ..Unit::new(&program.source, Role::TopLevel)
        };
        let form = lower::compile(runtime, &self.0[index], None, &unit)?;
        Err(Signal::call(form, &[]))
    }
}
