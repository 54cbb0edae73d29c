//! The tapes of a running automaton.
//!
//! A tape is a record with the head's index and a list of the cells. The head is always on a cell.

use super::native::{computed, described, fault, proper_list};
use super::object;
use crate::compiler::shortcut::{Function, Operator, Term, Test, Word};
use crate::machine::{Native, Signal};
use crate::source::nearest_name;
use crate::value::{Heap, Kind, Slot, Symbol, Value, symbol};

pub const ACCEPT: Value = Value::int(1);
pub const REJECT: Value = Value::int(-1);
pub const HALT: Value = Value::int(0);

const HEAD: usize = 0;
const CELLS: usize = 1;

/// The name of the one variable that an automaton's closure has directly around it.
pub fn runner_name() -> Symbol {
    symbol!(hidden "the runner")
}

/// The name of the variable that holds a state's function, in the scope around that one.
pub fn state_name(state: Symbol) -> Symbol {
    Symbol::hidden(&format!("the state {state}"))
}

/// The name of each parameter of a state.
pub fn variable_name() -> Symbol {
    symbol!(hidden "a tape")
}

#[inline]
fn head(heap: &Heap, tape: Value) -> usize {
    heap.field(tape, HEAD).as_count().unwrap_or(0)
}

/// The head and the cells.
pub fn contents(heap: &Heap, tape: Value) -> (usize, &[Value]) {
    (head(heap, tape), heap.list(heap.field(tape, CELLS)))
}

#[inline]
fn cell(heap: &Heap, tape: Value) -> Option<Slot> {
    heap.list_slot(heap.field(tape, CELLS), head(heap, tape))
}

/// Moves the head by a cell or not at all. On the left end it moves right, whatever was asked.
#[inline]
fn shift(heap: &mut Heap, tape: Value, distance: isize) -> Value {
    let (old, cells) = (head(heap, tape), heap.field(tape, CELLS));
    let new = if old == 0 { 1 } else { old.saturating_add_signed(distance) };
    if heap.list_slot(cells, new).is_none() {
        heap.list_push(cells, Value::NULL);
    }
    heap.set_field(tape, HEAD, Value::count(new));
    Value::VOID
}

fn cell_word() -> Word {
    Word::Item(Term::FIRST.field(CELLS), Term::FIRST.field(HEAD))
}

/// [`shift`], away from both ends.
fn shift_shortcut<const DISTANCE: i32>(_: &Heap, _: &[Value]) -> Option<Term> {
    let (head, length) =
        (Term::FIRST.field(HEAD), Term::FIRST.field(CELLS).apply(Function::Length(Kind::List)));
    let moved = head.clone().with(Operator::Add, Term::int(DISTANCE));
    let tests = [!head.equals(Value::ZERO), Test::Less(moved.clone(), length)];
    Some(Word::Field(Term::FIRST, HEAD).write(moved, Term::Constant(Value::VOID)).given(tests))
}

pub static RIGHT: Native =
    computed!("", 1, |heap, tape, _| shift(heap, tape, 1)).with_shortcut(shift_shortcut::<1>);
pub static LEFT: Native =
    computed!("", 1, |heap, tape, _| shift(heap, tape, -1)).with_shortcut(shift_shortcut::<-1>);
pub static STAY: Native = computed!("", 1, |heap, tape, _| shift(heap, tape, 0));
pub static IS_AT_LEFT_END: Native = computed!("", 1, |heap, tape, _| Value::boolean(head(heap, tape) == 0))
    .with_shortcut(|_, _| Some(Term::FIRST.field(HEAD).equals(Value::ZERO).answer()));
pub static READ: Native = computed!("", 1, |heap, tape, _| cell(heap, tape)
    .map_or(Value::NULL, |it| heap.get(it)))
.with_shortcut(|_, _| Some(cell_word().read()));

pub static WRITE: Native = computed!("", 2, |heap, tape, value| {
    if let Some(slot) = cell(heap, tape) {
        heap.set(slot, value);
    }
    value
})
.with_shortcut(|_, _| Some(cell_word().write(Term::SECOND, Term::SECOND)));

/// Makes a tape of an argument.
pub static COPY: Native = Native::internal("automaton", |runtime, arguments| {
    let not_a_tape = || Signal::expected("a tape, which is (cons head cells)", arguments[0]);
    let (head, cells) = runtime.heap.pair(arguments[0]).ok_or_else(not_a_tape)?;
    let cells = proper_list(runtime, cells).map_err(|_| not_a_tape())?;
    if head.as_count().is_none_or(|head| head >= cells.len()) {
        let (count, head) = (cells.len(), described(runtime, head));
        return Err(fault(format!(
            "the head is outside the tape: expected an index below {count}, found {head}"
        )));
    }
    let cells = runtime.heap.new_list(&cells);
    Ok(runtime.heap.new_object(Kind::Record, 0, &[head, cells]))
});

/// Takes the decision and the tapes.
pub static RESULT: Native = Native::internal("automaton", |runtime, arguments| {
    let mut parts = vec![arguments[0]];
    for &tape in &arguments[1..] {
        let heap = &mut runtime.heap;
        let (head, cells) = (heap.field(tape, HEAD), heap.list(heap.field(tape, CELLS)).to_vec());
        let chain = heap.new_chain(&cells, Value::NULL);
        parts.push(heap.cons(head, chain));
        runtime.charge(cells.len() / 4);
    }
    Ok(runtime.heap.new_chain(&parts, Value::NULL))
});

/// Takes a base machine and the number of tapes that it must have, and gives its runner.
pub static RUNNER: Native = Native::internal("automaton", |runtime, arguments| {
    let (base, expected) = (arguments[0], arguments[1].as_count().unwrap_or(0));
    let found = match object::tape_count(runtime, base) {
        Some(count) if count != expected => format!("one with {count}"),
        Some(_)
            if let Some(&[(_, field)]) =
                runtime.code_of(base).and_then(|code| Some(&code.outer.as_ref()?.variables[..])) =>
        {
            return Ok(runtime.heap.field(runtime.heap.environment(base, 0), field.into()));
        }
        _ => runtime.brief(base),
    };
    let tapes = super::native::counted(expected, "tape");
    Err(fault(format!("expected an automaton with {tapes} as the base machine, found {found}")))
});

/// Takes the name of the state and the cells that it read.
pub static STUCK: Native = Native::internal("automaton", |runtime, arguments| {
    let cells: Vec<_> = arguments[1..].iter().map(|&cell| runtime.brief(cell)).collect();
    let state = arguments[0].as_symbol().map_or("", Symbol::name);
    let reading = if cells.is_empty() { String::new() } else { format!(" for {}", cells.join(", ")) };
    Err(fault(format!("no transition of the state {state} holds{reading}")))
});

/// Takes a target, and the names of the states.
pub static UNKNOWN_STATE: Native = Native::internal("automaton", |_, arguments| {
    let mut names = arguments.iter().filter_map(|name| name.as_symbol());
    Err(fault(unknown_state(names.next().map_or("", Symbol::name), names)))
});

pub fn unknown_state(target: &str, states: impl Iterator<Item = Symbol>) -> String {
    match nearest_name(target, states.map(Symbol::name).chain(super::syntax::FIXED_TARGETS)) {
        Some(near) => format!("the automaton has no state {target}; did you mean {near}?"),
        None => format!("the automaton has no state {target}"),
    }
}
