//! Functions, and how labels reach them.
//!
//! A function has no parameter list: any label of a call becomes a variable. So it is compiled once
//! for each *shape*, the row of labels that it is called with, and each such *variant* takes plain
//! arguments. The function's value is the closure of a first variant, whose shape is guessed from the
//! calls in its file. The others are compiled when they are first called, and share its environment.
//!
//! That environment holds the function's mark and a record of its definition and its variants.
//! A call of a global function goes straight through a hidden global that caches the right variant.

use std::rc::Rc;

use super::scope::{self, GLOBAL, function_key};
use super::{bridge, name_of, removed, task};
use crate::compiler::shortcut::{self, Term, Test};
use crate::compiler::{Computation, Intrinsic};
use crate::languages::amiant::error_code::ErrorCode;
use crate::languages::amiant::lower;
use crate::languages::amiant::syntax::{Id, Syntax};
use crate::languages::amiant::value::{Mark, string};
use crate::machine::{Name, Native, Outcome, Runtime, Signal};
use crate::source::Span;
use crate::value::{Heap, Kind, Symbol, Value};

/// What it takes to compile another variant.
pub struct Definition {
    pub syntax: Rc<Syntax>,
    pub name: Symbol,
    pub body: Id,
    pub span: Span,
    pub is_mounted: bool,
    /// It is in no other function, and its scope is a named one.
    pub is_outermost: bool,
}

/// The field of a function's environment that holds its record.
const RECORD: usize = 2;

/// The fields of the record. The variants are a chain of pairs, each of a shape and a closure.
const DEFINITION: usize = 0;
const FIRST_SHAPE: usize = 1;
const VARIANTS: usize = 2;

pub fn shape(labels: &[Symbol]) -> Symbol {
    Symbol::hidden(&labels.iter().map(|label| label.name()).collect::<Vec<_>>().join(" "))
}

/// The record that all closures of one `function` form share.
pub fn new_record(heap: &mut Heap, definition: Definition, first_shape: Symbol) -> Value {
    let bytes = definition.span.range().len() * 8;
    let definition = heap.new_foreign(Rc::new(definition), bytes);
    heap.new_object(Kind::Record, 0, &[definition, first_shape.into(), Value::NULL])
}

#[inline]
fn record(heap: &Heap, function: Value) -> Value {
    heap.field(heap.environment(function, 0), RECORD)
}

pub fn definition(heap: &Heap, function: Value) -> Option<Rc<Definition>> {
    heap.foreign(heap.field(record(heap, function.is(Kind::Closure).then_some(function)?), DEFINITION))
}

pub fn is_locked(heap: &Heap, value: Value) -> bool {
    value.is(Kind::Closure) && Mark::of(heap, value).is_flagged
}

/// [`known_variant`], for a function that has the shape at the same place.
fn variant_shortcut(heap: &Heap, arguments: &[Value]) -> Option<Term> {
    use shortcut::Function::{Car, Cdr};
    let (function, shape) = (arguments[0], arguments[1]);
    if !function.is(Kind::Closure) || is_locked(heap, function) {
        return None;
    }
    // A closure points at its environment, whose field 1 is the mark.
    let is_unlocked = Term::FIRST.field(1).equals(heap.field(heap.environment(function, 0), 1));
    let has_first_shape = Test::Same(Term::FIRST.field(RECORD).field(FIRST_SHAPE), Term::SECOND);
    let record = record(heap, function);
    let variant = if heap.field(record, FIRST_SHAPE) == shape {
        Term::FIRST.given([has_first_shape])
    } else {
        let (variants, _) = heap.chain(heap.field(record, VARIANTS))?;
        let position = variants.iter().position(|&variant| heap.car(variant) == shape)?;
        let rest = (0..position).fold(Term::FIRST.field(RECORD).field(VARIANTS), |rest, _| rest.apply(Cdr));
        let (shape, code) = (rest.clone().apply(Car).apply(Car), rest.apply(Car).apply(Cdr));
        let tests = [!has_first_shape, Test::Same(shape, Term::SECOND), code.clone().is(Kind::Closure)];
        Term::Closure(code.into(), Term::FIRST.into()).given(tests)
    };
    Some(variant.given([Term::FIRST.is(Kind::Closure), is_unlocked]))
}

/// The variant for a shape, if `function` is one that is not locked and the variant has been compiled.
fn known_variant(heap: &mut Heap, function: Value, shape: Value) -> Option<Value> {
    if !function.is(Kind::Closure) || is_locked(heap, function) {
        return None;
    }
    let record = record(heap, function);
    if heap.field(record, FIRST_SHAPE) == shape {
        return Some(function);
    }
    let mut rest = heap.field(record, VARIANTS);
    loop {
        let (variant, next) = heap.pair(rest)?;
        if heap.car(variant) == shape {
            return Some(Value::closure(heap.cdr(variant).as_code()?, function));
        }
        rest = next;
    }
}

/// What to call for `~name`: a variant of `found`, or if that is no function, the handle of a native.
pub fn callee(runtime: &mut Runtime, name: &str, found: Value, shape: Value) -> Outcome {
    if let Some(variant) = known_variant(&mut runtime.heap, found, shape) {
        return Ok(variant);
    }
    let Some(definition) = definition(&runtime.heap, found) else {
        return bridge::handle(runtime, name).ok_or_else(|| unknown(runtime, name, found));
    };
    if is_locked(&runtime.heap, found) {
        return Err(ErrorCode::Locked.raise(format!("{} has broken its contract", definition.name)));
    }
    let labels: Vec<_> = name_of(shape).name().split_terminator(' ').map(Symbol::new).collect();
    let variant = lower::variant(runtime, found, &definition, &labels)?;
    let heap = &mut runtime.heap;
    let slot = heap.field_slot(record(heap, found), VARIANTS);
    let entry = heap.cons(shape, Value::closure(variant, Heap::NO_ENVIRONMENT));
    let variants = heap.cons(entry, heap.get(slot));
    heap.remember(slot, variants);
    Ok(Value::closure(variant, found))
}

/// The variant that takes the same labels as `running`, of the function that has replaced it. Inside
/// another function nothing is replaced, but `newer` will do if it happens to take those labels.
pub fn successor(runtime: &mut Runtime, running: Value, newer: Option<Value>) -> Option<Value> {
    let shape = runtime.function_note(running).filter(|note| note.is(Kind::Symbol))?;
    let old = definition(&runtime.heap, running)?;
    if !old.is_outermost {
        return newer.filter(|&newer| runtime.function_note(newer) == Some(shape));
    }
    let mut captured = runtime.captured_variables(running).into_iter().flat_map(|scope| scope.places);
    let home = captured.find(|&(name, _)| name == lower::scope_variable());
    let home = home.map_or(GLOBAL, |(_, place)| runtime.read_place(place));
    let current = scope::get(runtime, home, function_key(old.name.name()))?;
    let is_replaced = !Rc::ptr_eq(&definition(&runtime.heap, current)?, &old);
    is_replaced.then(|| callee(runtime, old.name.name(), current, shape).ok())?
}

fn unknown(runtime: &Runtime, name: &str, found: Value) -> Signal {
    ErrorCode::UnknownFunction.raise(match found {
        Value::UNBOUND => format!("there is no function {name}"),
        _ => format!("there is no function {name}, and the variable holds {}", runtime.brief(found)),
    })
}

/// Takes what a call's name stands for, and its shape; gives what to call. The note is the name.
pub static SELECT: Native = Native::internal("~", |runtime, arguments| {
    callee(runtime, name_of(runtime.call_note().unwrap_or(Value::NULL)).name(), arguments[0], arguments[1])
})
.inline(&[Intrinsic::Compute(2, Computation(known_variant))])
.with_shortcut(variant_shortcut);

/// The global that calls of a name with a shape go through, and the note that such a call needs.
pub fn call_cell(runtime: &mut Runtime, name: Symbol, shape: Symbol) -> (Symbol, Value) {
    let cell = Symbol::hidden(&format!("~{name} {shape}"));
    if runtime.global(cell).is_none() {
        let dispatch = runtime.native(&DISPATCH);
        runtime.set_global(cell, dispatch);
    }
    let fields = [name, function_key(name.name()), shape, cell].map(Value::from);
    (cell, runtime.heap.new_object(Kind::Vector, 0, &fields))
}

/// The key of the function that a global is a [call cell](call_cell) for.
pub fn key_of_cell(cell: Symbol) -> Option<Symbol> {
    let (key, _) = cell.name().split_once(' ').filter(|(key, _)| cell.is_hidden() && key.starts_with('~'))?;
    Some(Symbol::new(key))
}

/// The global with a chain of the cells that hold variants of a global function.
fn cells_key(name: &str) -> Symbol {
    Symbol::hidden(&format!("cells {name}"))
}

/// What a call's cell holds while it knows no variant.
static DISPATCH: Native = Native::internal("~", |runtime, arguments| {
    let Some(&[name, key, shape, cell]) = runtime.call_note().map(|note| runtime.heap.fields(note)) else {
        return Ok(Value::NULL);
    };
    let (name, function) = (name_of(name), runtime.global(name_of(key)));
    if function.is_none() {
        runtime.note_use(Name::Variable(name));
    }
    let callee =
        callee(runtime, name.name(), function.or(runtime.global(name)).unwrap_or(Value::UNBOUND), shape)?;
    if function.is_some() {
        let cells = runtime.heap.cons(cell, runtime.global(cells_key(name.name())).unwrap_or(Value::NULL));
        runtime.set_global(cells_key(name.name()), cells);
        runtime.set_global(name_of(cell), callee);
    }
    Err(Signal::call(callee, arguments))
});

/// Makes calls look again at what a global function's name stands for.
fn forget_cells(runtime: &mut Runtime, name: &str) {
    let Some(mut rest) = runtime.global(cells_key(name)) else { return };
    let dispatch = runtime.native(&DISPATCH);
    while let Some((cell, next)) = runtime.heap.pair(rest) {
        runtime.set_global(name_of(cell), dispatch);
        rest = next;
    }
    runtime.set_global(cells_key(name), Value::UNBOUND);
}

/// Puts a function under a key, in the place of any that is there.
pub fn define(runtime: &mut Runtime, scope: Value, key: Symbol, function: Value) {
    scope::define(runtime, scope, key, function);
    if scope == GLOBAL {
        forget_cells(runtime, &key.name()[1..]);
    }
}

/// Removes whatever a scope has under a key, be it a function or a variable.
pub fn undefine(runtime: &mut Runtime, scope: Value, key: Symbol) {
    let Some(name) = key.name().strip_prefix('~') else { return scope::remove_variable(runtime, scope, key) };
    scope::remove(runtime, scope, key);
    if scope == GLOBAL {
        forget_cells(runtime, name);
    }
}

pub fn already_defined(key: Symbol) -> String {
    format!("this scope already has a function {}", &key.name()[1..])
}

/// Takes a scope, a key and a function.
pub static DEFINE: Native = Native::internal("function", |runtime, arguments| {
    let (scope, key, function) = (arguments[0], name_of(arguments[1]), arguments[2]);
    if let Some(old) = scope::get(runtime, scope, key) {
        let source = |function: Value| runtime.code_of(function).map(|code| Rc::as_ptr(&code.source));
        let is_entered_anew = source(old) != source(function) && task::is_entry(runtime);
        if !is_entered_anew && !task::is_reloading(runtime) {
            return Err(ErrorCode::FunctionExists.raise(already_defined(key)));
        }
    } else if scope == GLOBAL && !task::is_reloading(runtime) && removed::stays_removed(runtime, function) {
        return Ok(Value::NULL);
    }
    define(runtime, scope, key, function);
    Ok(Value::NULL)
});

/// Locks the function that calls it.
pub static LOCK: Native = Native::internal("contract", |runtime, _| {
    let running = runtime.frames().next();
    if let Some(frame) = running {
        Mark::flag(&mut runtime.heap, frame.closure);
        forget_cells(runtime, frame.code.title());
    }
    Ok(Value::NULL)
});

pub static CALL_BY_NAME: Native = Native::new("call", "", "", 2..=2, |runtime, arguments| {
    let name = string(&runtime.heap, arguments[1])?.into_owned();
    let variable = Symbol::existing(&name).filter(|it| !it.is_hidden() && !name.starts_with('~'));
    let mut keys = [Symbol::existing(&format!("~{name}")), variable].into_iter().flatten();
    let found = keys
        .find_map(|key| scope::find(runtime, arguments[0], key))
        .map_or(Value::UNBOUND, |(_, found)| found);
    Err(Signal::call(callee(runtime, &name, found, shape(&[]).into())?, &[]))
});

pub static UNMOUNT: Native = Native::new("unmount", "", "", 2..=2, |runtime, arguments| {
    let key = Symbol::existing(&format!("~{}", string(&runtime.heap, arguments[1])?));
    let found = key.and_then(|key| Some((key, scope::find(runtime, arguments[0], key)?.0)));
    let Some((key, scope)) = found else { return Ok(Value::FALSE) };
    removed::note(runtime, scope, key);
    undefine(runtime, scope, key);
    Ok(Value::TRUE)
});
