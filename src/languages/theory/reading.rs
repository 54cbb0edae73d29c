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
use crate::machine::{Forms, Machine, Name, Native, Outcome, Program, Purpose, Signal};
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
    pub fn of(machine: &Machine, record: Value) -> Option<Rc<Waiting>> {
        record
            .is_a(Kind::Record, READING)
            .then(|| machine.heap.foreign(machine.heap.field(record, WAITING)))?
    }

    /// Where the form is that the reader waits at.
    pub fn location(&self) -> Location {
        Location::new(&self.reading.source, self.reading.reader.pending.span)
    }
}

/// Goes on with a waiting reader, given the result of its action.
pub static RESUME: Native = Native::internal("", |machine, arguments| {
    let (record, result) = (arguments[0], arguments[1]);
    let Some(waiting) = Waiting::of(machine, record) else { return Ok(Value::VOID) };
    let mut reading = waiting.reading.clone();
    let span = reading.reader.pending.span;
    let taken = match waiting.action {
        Action::Expand(name) => reading.take_expansion(machine, name, record, result),
        Action::Substitute(_) => {
            let text = print::whole(machine, result, Fidelity::Source)?;
            read::tokenize_at(&text, span).and_then(|tokens| reading.reader.expand(tokens))
        }
        Action::DefineSyntax(name, _) => {
            reading.define_macro(machine, name, result).and_then(|()| reading.reader.replace_with_void())
        }
        Action::Include(_) | Action::Run(_) => reading.reader.replace_with_void(),
    };
    taken.map_err(|error| reading.diagnose(error))?;
    reading.resume(machine, machine.heap.field(record, CONTEXT))
});

/// Takes a reading and its context. The call lets the machine stop between two expansions by rules.
static GO_ON: Native = Native::internal("", |machine, arguments| {
    let reading = machine.heap.foreign::<Reading>(arguments[0]);
    reading.map_or(Ok(Value::VOID), |reading| Reading::clone(&reading).resume(machine, arguments[1]))
});

/// The table of macros' procedures.
fn macros(machine: &Machine) -> Value {
    machine.global(symbol!(hidden "table of macros")).unwrap_or(Value::NULL)
}

pub fn prepare(machine: &mut Machine) {
    let table = machine.heap.new_table();
    machine.define_global(symbol!(hidden "table of macros"), table);
    machine.define_global(symbol!(hidden "built-in"), BUILT_IN);
}

pub fn macro_procedure(machine: &Machine, name: Symbol) -> Option<Value> {
    machine.heap.table_get(macros(machine), name.into())
}

/// Defines a macro, or without a procedure removes it.
pub fn set_macro(machine: &mut Machine, name: Symbol, procedure: Option<Value>) {
    let table = macros(machine);
    match procedure {
        Some(procedure) => machine.heap.table_set(table, name.into(), procedure),
        None => {
            machine.heap.table_remove(table, name.into());
        }
    }
}

pub fn run(machine: &mut Machine, program: &Program) -> Outcome {
    Reading::of(&program.source, Goal::Run(program.purpose))?.resume(machine, program.locals)
}

/// Gives the source form of a text with its first macro use expanded, or with all of them.
pub fn expand(machine: &mut Machine, source: &Rc<Source>, fully: bool) -> Outcome {
    let mut reading = Reading::of(source, Goal::Show)?;
    reading.reader.uses_left = if fully { usize::MAX } else { 1 };
    reading.resume(machine, Value::NULL)
}

/// Runs a text in the current frame. Like a macro's expansion, all of it stands for the call.
pub fn evaluate(machine: &mut Machine, text: &str) -> Outcome {
    let call = machine.location().filter(|call| !call.source.is_corelib());
    let call =
        call.unwrap_or_else(|| Location::new(&Source::snippet("eval", text), Span::new(0, text.len())));
    machine.charge(text.len());
    let tokens =
        read::tokenize_at(text, call.span).map_err(|error| in_eval(error).in_source(&call.source))?;
    let mut reader = Reader::new(tokens);
    reader.pending.span = call.span;
    Reading { reader, source: call.source, goal: Goal::Evaluate }.resume(machine, Value::NULL)
}

fn in_eval(error: SyntaxError) -> SyntaxError {
    error.headed("in the text given to eval: ")
}

/// Reads one expression from an open stream, and gives its source form.
pub fn parse(machine: &mut Machine, stream: Value, outer: &Reading, position: usize) -> Outcome {
    let reader = outer.reader.inner(position).map_err(|error| outer.diagnose(error))?;
    Reading { reader, source: Rc::clone(&outer.source), goal: Goal::Parse }.resume(machine, stream)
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

    fn resume(mut self, machine: &mut Machine, context: Value) -> Outcome {
        // The library means its own macros, whatever the program has defined.
        let is_library = self.source.is_corelib();
        let find = |name: Symbol| match macro_procedure(machine, name) {
            _ if is_library => LibraryMacro::find(name).map(Macro::Library),
            Some(BUILT_IN) => LibraryMacro::find(name).map(Macro::Library),
            procedure => procedure.map(|_| Macro::Defined),
        };
        let action = self.reader.read(&find).map_err(|error| self.diagnose(error))?;
        for (form_start, name) in std::mem::take(&mut self.reader.tried_macros) {
            self.announce_form(machine, form_start);
            machine.note_use(Name::Macro(name));
        }
        let Some(action) = action else { return self.finish(machine, context) };
        self.announce_form(machine, self.reader.form_start);
        self.act(machine, action, context)
    }

    /// Tells the machine which top form of a file is being read.
    fn announce_form(&self, machine: &mut Machine, start: Span) {
        if let Goal::Run(_) = self.goal {
            machine.begin_expansion(&Location::new(&self.source, start));
        }
    }

    fn act(mut self, machine: &mut Machine, action: Action, context: Value) -> Outcome {
        let (mut position, mut argument) = (Value::NULL, None);
        let callee = match &action {
            Action::Expand(name) => {
                let callee = macro_procedure(machine, *name).unwrap_or(Value::VOID);
                if let Some(Body::Rules(rules)) =
                    object::procedure(machine, callee).as_ref().map(|it| &it.body)
                {
                    let count = self.reader.apply_rules(rules).map_err(|error| self.diagnose(error))?;
                    machine.charge(count * 8);
                    let reading = machine.heap.new_foreign(Rc::new(self), size_of::<Reading>());
                    return Err(Signal::call(machine.native(&GO_ON), &[reading, context]));
                }
                position = Value::count(self.reader.input.position);
                callee
            }
            Action::Include(name) => {
                argument = Some(machine.heap.new_text(name));
                machine.native(&LOAD)
            }
            Action::DefineSyntax(_, expr) | Action::Substitute(expr) | Action::Run(expr) => {
                let name = if let Action::DefineSyntax(name, _) = action { Some(name) } else { None };
                lower::compile(machine, expr, name, &Unit::new(&self.source, Role::TopLevel))?
            }
        };
        let waiting =
            machine.heap.new_foreign(Rc::new(Waiting { reading: self, action }), size_of::<Waiting>());
        let record =
            machine.heap.new_object(Kind::Record, READING, &[waiting, context, position, Value::NULL]);
        let argument = if position == Value::NULL { argument } else { Some(record) };
        Err(Signal::call_then(callee, argument.as_slice(), &RESUME, record))
    }

    fn define_macro(&self, machine: &mut Machine, name: Symbol, procedure: Value) -> Result<(), SyntaxError> {
        let found = match object::prefix_arity(machine, procedure) {
            Some(arity) if arity != 1 => format!("one of prefix arity {arity}"),
            None if procedure != BUILT_IN => machine.brief(procedure),
            _ => {
                set_macro(machine, name, Some(procedure));
                machine.note_definition(Value::NULL, Name::Macro(name));
                return Ok(());
            }
        };
        let message = format!("expected a procedure of prefix arity 1 for the macro {name}, found {found}");
        Err(SyntaxError::new(message, self.reader.pending.span))
    }

    /// Closes a macro's stream, and has the reader go on with the string that the macro gave.
    fn take_expansion(
        &mut self,
        machine: &mut Machine,
        name: Symbol,
        stream: Value,
        result: Value,
    ) -> Result<(), SyntaxError> {
        let operands =
            self.reader.input.position..machine.heap.field(stream, POSITION).as_count().unwrap_or(0);
        machine.heap.set_field(stream, POSITION, Value::NULL);
        self.reader.end_use(operands.end)?;
        let (heap, span) = (&machine.heap, self.reader.pending.span);
        let Some(text) = heap.as_text(result) else {
            let message = format!("expected a string from the macro {name}, found {}", machine.brief(result));
            return Err(SyntaxError::new(message, span));
        };
        let mut tokens = read::tokenize_at(&text, span)?;
        let (parsed, _) = heap.chain(heap.field(stream, PARSED)).unwrap_or((Vec::new(), Value::NULL));
        let parsed: Vec<_> =
            parsed.into_iter().rev().filter_map(|record| heap.foreign::<Parsed>(record)).collect();
        read::recover_anchors(&mut tokens, &self.reader.input.tokens, operands, &parsed);
        machine.charge(tokens.len() * 16);
        self.reader.expand(tokens)
    }

    fn finish(self, machine: &mut Machine, context: Value) -> Outcome {
        let (end, span) = (self.reader.input.position, self.reader.pending.span);
        let call = self.reader.input.tokens.first().map_or(span, |token| token.anchor.span);
        let (source, exprs) = (self.source, self.reader.into_expressions());
        match (self.goal, &exprs[..]) {
            (Goal::Run(purpose), _) => {
                exprs.iter().filter(|_| is_main(purpose)).for_each(|expr| sharing::note(machine, expr));
                let program = Program { source, purpose, scope: Value::NULL, locals: context };
                machine.run_forms(Script(exprs), &program, Value::VOID)
            }
            (Goal::Show, _) => {
                let texts: Vec<_> = exprs.iter().map(|expr| unparse::source_form(expr)).collect();
                Ok(machine.heap.new_text(&texts.join("\n")))
            }
            (Goal::Parse, [expr]) => {
                let start = machine.heap.field(context, POSITION).as_count().unwrap_or(end);
                let (parsed, text) = Parsed::new(expr, start..end);
                let bytes = parsed.bytes();
                let parsed = machine.heap.new_foreign(Rc::new(parsed), bytes);
                let chain = machine.heap.cons(parsed, machine.heap.field(context, PARSED));
                machine.heap.set_field(context, PARSED, chain);
                machine.heap.set_field(context, POSITION, Value::count(end));
                machine.charge(text.len());
                Ok(machine.heap.new_text(&text))
            }
            (_, [expr]) => {
                // The caller's frame must stay, since the code runs in it.
                let code = lower::compile(machine, expr, None, &Unit::new(&source, Role::Evaluated))?;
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

    fn run(&self, machine: &mut Machine, index: usize, program: &Program) -> Outcome {
        let unit = Unit {
            top_forms: self.parts(),
            locals: program.locals,
            is_main: is_main(program.purpose),
            ..Unit::new(&program.source, Role::TopLevel)
        };
        let form = lower::compile(machine, &self.0[index], None, &unit)?;
        Err(Signal::call(form, &[]))
    }
}
