//! Scopes that are known by name while the program runs.
//!
//! Such a scope is null for the globals, false for nothing at all, or a table whose link is the
//! scope around it. It holds a variable under its name and a function under its name with a `~`.
//! A variable that cannot be changed also has a *state* there: true if it is constant, or the task
//! that keeps it busy.

use rustc_hash::FxHashSet;

use super::{name_of, task};
use crate::compiler::{Computation, Intrinsic};
use crate::languages::amiant::builtins::bytes;
use crate::languages::amiant::error_code::ErrorCode;
use crate::languages::amiant::value::{Type, byte_count, contents, counted, is_container, is_placed};
use crate::machine::{Fault, Machine, Name, Native, Outcome, Signal};
use crate::value::{Heap, Kind, Symbol, Value};

pub const GLOBAL: Value = Value::NULL;
pub const NOTHING: Value = Value::FALSE;

pub fn function_key(name: &str) -> Symbol {
    Symbol::new(&format!("~{name}"))
}

pub fn state_key(name: Symbol) -> Symbol {
    Symbol::hidden(&format!("state {name}"))
}

/// The global whose built-in checks assignments to the global `name`.
///
/// It starts as [`REPLACE`], which compiled code inlines. Once the variable gets a state it becomes
/// [`REPLACE_GLOBAL`], and the machine patches that code. So only such variables pay for the check.
pub fn guard_key(name: Symbol) -> Symbol {
    Symbol::hidden(&format!("assign {name}"))
}

/// What one scope holds under a key.
pub fn get(machine: &Machine, scope: Value, key: Symbol) -> Option<Value> {
    match scope {
        GLOBAL => machine.global(key),
        NOTHING => None,
        table => machine.heap.table_get(table, key.into()),
    }
}

pub fn set(machine: &mut Machine, scope: Value, key: Symbol, value: Value) {
    if scope == GLOBAL {
        machine.set_global(key, value)
    } else {
        machine.note_assignment(Name::Variable(key));
        machine.heap.table_set(scope, key.into(), value)
    }
}

/// As [`set`], for a definition, which is remembered in case its file is reloaded.
pub fn define(machine: &mut Machine, scope: Value, key: Symbol, value: Value) {
    if scope == GLOBAL {
        return machine.define_global(key, value);
    }
    machine.heap.table_set(scope, key.into(), value);
    machine.note_definition(scope, Name::Variable(key));
}

pub fn remove(machine: &mut Machine, scope: Value, key: Symbol) {
    if scope == GLOBAL {
        machine.reset_global(key);
    } else {
        machine.heap.table_remove(scope, key.into());
    }
}

/// A scope and those around it, innermost first.
pub fn chain(heap: &Heap, scope: Value) -> impl Iterator<Item = Value> + '_ {
    std::iter::successors(Some(scope), |&scope| scope.is(Kind::Table).then(|| heap.table_link(scope)))
}

/// The nearest scope that has a key, and what it holds there.
pub fn find(machine: &mut Machine, scope: Value, key: Symbol) -> Option<(Value, Value)> {
    machine.note_use(Name::Variable(key));
    chain(&machine.heap, scope).find_map(|scope| Some((scope, get(machine, scope, key)?)))
}

pub fn find_variable(machine: &mut Machine, scope: Value, name: Symbol) -> Result<(Value, Value), Signal> {
    find(machine, scope, name).ok_or_else(|| Fault::Unbound(name).into())
}

/// A variable's state, which is null if it is free.
pub fn state(machine: &Machine, scope: Value, name: Symbol) -> Value {
    get(machine, scope, state_key(name)).unwrap_or(Value::NULL)
}

pub fn set_state(machine: &mut Machine, scope: Value, name: Symbol, state: Value) {
    if state == Value::NULL {
        return remove(machine, scope, state_key(name));
    }
    set(machine, scope, state_key(name), state);
    if scope == GLOBAL {
        let guard = machine.native(&REPLACE_GLOBAL);
        machine.set_global(guard_key(name), guard);
    }
}

pub fn remove_variable(machine: &mut Machine, scope: Value, name: Symbol) {
    remove(machine, scope, name);
    set_state(machine, scope, name, Value::NULL);
}

pub fn new_scope(heap: &mut Heap, outer: Value) -> Value {
    let table = heap.new_table();
    heap.set_table_link(table, outer);
    table
}

/// Takes the scope around, and then names and values by turns. Gives a new scope.
pub static OPEN: Native = Native::internal("", |machine, arguments| {
    let scope = new_scope(&mut machine.heap, arguments[0]);
    arguments[1..].chunks_exact(2).for_each(|label| machine.heap.table_set(scope, label[0], label[1]));
    Ok(scope)
});

/// Takes a scope and a key. Gives what the nearest scope holds, or else the mark for unbound.
pub static PEEK: Native = Native::internal("", |machine, arguments| {
    Ok(find(machine, arguments[0], name_of(arguments[1])).map_or(Value::UNBOUND, |(_, value)| value))
})
.inline(&[Intrinsic::Compute(2, Computation(peek_in_tables))]);

fn peek_in_tables(heap: &mut Heap, mut scope: Value, key: Value) -> Option<Value> {
    while scope.is(Kind::Table) {
        if let Some(value) = heap.table_get(scope, key) {
            return Some(value);
        }
        scope = heap.table_link(scope);
    }
    (scope == NOTHING).then_some(Value::UNBOUND)
}

pub fn already_declared(name: Symbol) -> String {
    format!("this scope already has a variable {name}; assign changes it")
}

pub fn is_constant(name: Symbol) -> String {
    format!("{name} cannot be changed")
}

/// Takes a scope, a name, a value, and whether the variable is constant.
pub static DECLARE: Native = Native::internal("var", |machine, arguments| {
    let (scope, name) = (arguments[0], name_of(arguments[1]));
    if get(machine, scope, name).is_some() {
        if !task::is_reloading(machine) {
            return Err(ErrorCode::Malformed.raise(already_declared(name)));
        }
        set_state(machine, scope, name, Value::NULL);
    }
    define(machine, scope, name, arguments[2]);
    if arguments[3] == Value::TRUE {
        set_state(machine, scope, name, Value::TRUE);
    }
    Ok(Value::NULL)
});

/// Takes a scope and a name.
pub static MAKE_CONSTANT: Native = Native::internal("const", |machine, arguments| {
    let name = name_of(arguments[1]);
    let (scope, _) = find_variable(machine, arguments[0], name)?;
    match state(machine, scope, name) {
        busy if busy.is(Kind::Record) => task::leave_constant(machine, busy),
        _ => set_state(machine, scope, name, Value::TRUE),
    }
    Ok(Value::NULL)
});

/// Takes a scope and a name.
pub static DELETE: Native = Native::internal("delete", |machine, arguments| {
    let name = name_of(arguments[1]);
    let (scope, _) = find_variable(machine, arguments[0], name)?;
    refuse_state(name, state(machine, scope, name))?;
    remove_variable(machine, scope, name);
    Ok(Value::NULL)
});

fn refuse_state(name: Symbol, state: Value) -> Result<(), Signal> {
    match state {
        Value::NULL => Ok(()),
        Value::TRUE => Err(ErrorCode::ChangesConstant.raise(is_constant(name))),
        _ => {
            Err(ErrorCode::ChangesBusy.raise(format!("{name} is waiting for the result of its async block")))
        }
    }
}

/// Takes a scope, a name, the key of its state, and a value.
pub static ASSIGN: Native = Native::internal("assign", |machine, arguments| {
    let (name, new) = (name_of(arguments[1]), arguments[3]);
    let (scope, old) = find_variable(machine, arguments[0], name)?;
    refuse_state(name, get(machine, scope, name_of(arguments[2])).unwrap_or(Value::NULL))?;
    let checked = replacement(machine, name, new, old)?;
    set(machine, scope, name, checked);
    Ok(new)
});

/// Takes a new value and a variable's old one, and gives the new one if it may replace the old. The
/// call's note is the variable's name.
pub static REPLACE: Native = Native::internal("assign", |machine, arguments| {
    replacement(machine, name_of(machine.call_note().unwrap_or(Value::NULL)), arguments[0], arguments[1])
})
.inline(&[Intrinsic::Compute(2, Computation(|_, new, old| may_replace(new, old).then_some(new)))]);

static REPLACE_GLOBAL: Native = Native::internal("assign", |machine, arguments| {
    let name = name_of(machine.call_note().unwrap_or(Value::NULL));
    refuse_state(name, state(machine, GLOBAL, name))?;
    replacement(machine, name, arguments[0], arguments[1])
});

#[inline]
fn may_replace(new: Value, old: Value) -> bool {
    new.is(Kind::Real) && old.is(Kind::Real)
        || old == Value::NULL
        || old != Value::UNBOUND && Type::of(new) == Type::of(old)
}

fn replacement(machine: &Machine, name: Symbol, new: Value, old: Value) -> Outcome {
    if may_replace(new, old) {
        Ok(new)
    } else if old == Value::UNBOUND {
        Err(Fault::Unbound(name).into())
    } else {
        let (held, found) = (Type::of(old).name(), machine.brief(new));
        Err(ErrorCode::OtherType.raise(format!("{name} holds a {held}, so it cannot take {found}")))
    }
}

/// The values of the variables of a scope and those around it, and of every container's slot that they lead to.
fn held_values(machine: &mut Machine, scope: Value) -> Vec<Value> {
    let (heap, mut held) = (&machine.heap, Vec::new());
    for scope in chain(heap, scope) {
        match scope {
            GLOBAL => held.extend(machine.global_names().filter_map(|name| machine.global(name))),
            NOTHING => {}
            table => held.extend(
                heap.table_entries(table).filter(|(key, _)| !name_of(*key).is_hidden()).map(|it| it.1),
            ),
        }
    }
    let (mut seen, mut next) = (FxHashSet::default(), 0);
    while let Some(&value) = held.get(next) {
        if is_container(value) && seen.insert(value) {
            held.extend(contents(heap, value));
        }
        next += 1;
    }
    machine.charge(held.len());
    held
}

pub static REFS: Native = Native::new("refs", "", "", 2..=2, |machine, arguments| {
    let object = arguments[1];
    if !is_container(object) && Type::of(object) != Type::ByteSequence {
        return Ok(counted(1));
    }
    Ok(counted(
        1 + held_values(machine, arguments[0]).into_iter().filter(|&held| held == object).count() as u64,
    ))
});

/// Adds up what the program can see. The heap's own size would tell when the collector last ran.
pub static MEMORY: Native = Native::new("memory", "", "", 1..=1, |machine, arguments| {
    const BASE: usize = 1024;
    const HEADER: usize = 16;
    let (held, mut seen) = (held_values(machine, arguments[0]), FxHashSet::default());
    let heap = &machine.heap;
    let size_of_object = |value: Value| match Type::of(value) {
        Type::Null | Type::Boolean | Type::Number => 0,
        Type::String => HEADER + heap.text_length(value),
        Type::VNumber => heap.number(value).map_or(0, |number| number.bytes()),
        _ if !seen.insert(value) => 0,
        Type::ByteSequence if !is_placed(heap, value) => HEADER + byte_count(heap, value),
        _ => HEADER,
    };
    let objects: usize = held.iter().copied().map(size_of_object).sum();
    Ok(counted((BASE + size_of_val(&held[..]) + objects + bytes::space_in_use(machine)) as u64))
});
