//! Scopes that are known by name while the program runs.
//!
//! Such a scope is null for the globals, false for nothing at all, or a table whose link is the
//! scope around it. It holds a variable under its name and a function under its name with a `~`.
//! A variable that cannot be changed also has a *state* there: true if it is constant, or the task
//! that keeps it busy.

use rustc_hash::FxHashSet;

use super::{name_of, task};
use crate::compiler::shortcut::Term;
use crate::compiler::{Computation, Intrinsic};
use crate::languages::amiant::builtins::bytes;
use crate::languages::amiant::error_code::ErrorCode;
use crate::languages::amiant::value::{Type, byte_count, contents, counted, is_container, is_placed};
use crate::machine::{Fault, Name, Native, Outcome, Runtime, Signal};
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
pub fn get(runtime: &Runtime, scope: Value, key: Symbol) -> Option<Value> {
    match scope {
        GLOBAL => runtime.global(key),
        NOTHING => None,
        table => runtime.heap.table_get(table, key.into()),
    }
}

pub fn set(runtime: &mut Runtime, scope: Value, key: Symbol, value: Value) {
    if scope == GLOBAL {
        runtime.set_global(key, value)
    } else {
        runtime.note_assignment(Name::Variable(key));
        runtime.heap.table_set(scope, key.into(), value)
    }
}

/// As [`set`], for a definition, which is remembered in case its file is reloaded.
pub fn define(runtime: &mut Runtime, scope: Value, key: Symbol, value: Value) {
    if scope == GLOBAL {
        return runtime.define_global(key, value);
    }
    runtime.heap.table_set(scope, key.into(), value);
    runtime.note_definition(scope, Name::Variable(key));
}

pub fn remove(runtime: &mut Runtime, scope: Value, key: Symbol) {
    if scope == GLOBAL {
        runtime.reset_global(key);
    } else {
        runtime.heap.table_remove(scope, key.into());
    }
}

/// A scope and those around it, innermost first.
pub fn chain(heap: &Heap, scope: Value) -> impl Iterator<Item = Value> + '_ {
    std::iter::successors(Some(scope), |&scope| scope.is(Kind::Table).then(|| heap.table_link(scope)))
}

/// The nearest scope that has a key, and what it holds there.
pub fn find(runtime: &mut Runtime, scope: Value, key: Symbol) -> Option<(Value, Value)> {
    runtime.note_use(Name::Variable(key));
    chain(&runtime.heap, scope).find_map(|scope| Some((scope, get(runtime, scope, key)?)))
}

pub fn find_variable(runtime: &mut Runtime, scope: Value, name: Symbol) -> Result<(Value, Value), Signal> {
    find(runtime, scope, name).ok_or_else(|| Fault::Unbound(name).into())
}

/// A variable's state, which is null if it is free.
pub fn state(runtime: &Runtime, scope: Value, name: Symbol) -> Value {
    get(runtime, scope, state_key(name)).unwrap_or(Value::NULL)
}

pub fn set_state(runtime: &mut Runtime, scope: Value, name: Symbol, state: Value) {
    if state == Value::NULL {
        return remove(runtime, scope, state_key(name));
    }
    set(runtime, scope, state_key(name), state);
    if scope == GLOBAL {
        let guard = runtime.native(&REPLACE_GLOBAL);
        runtime.set_global(guard_key(name), guard);
    }
}

pub fn remove_variable(runtime: &mut Runtime, scope: Value, name: Symbol) {
    remove(runtime, scope, name);
    set_state(runtime, scope, name, Value::NULL);
}

pub fn new_scope(heap: &mut Heap, outer: Value) -> Value {
    let table = heap.new_table();
    heap.set_table_link(table, outer);
    table
}

/// Takes the scope around, and then names and values by turns. Gives a new scope.
pub static OPEN: Native = Native::internal("", |runtime, arguments| {
    let scope = new_scope(&mut runtime.heap, arguments[0]);
    arguments[1..].chunks_exact(2).for_each(|label| runtime.heap.table_set(scope, label[0], label[1]));
    Ok(scope)
});

/// Takes a scope and a key. Gives what the nearest scope holds, or else the mark for unbound.
pub static PEEK: Native = Native::internal("", |runtime, arguments| {
    Ok(find(runtime, arguments[0], name_of(arguments[1])).map_or(Value::UNBOUND, |(_, value)| value))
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
pub static DECLARE: Native = Native::internal("var", |runtime, arguments| {
    let (scope, name) = (arguments[0], name_of(arguments[1]));
    if get(runtime, scope, name).is_some() {
        if !task::is_reloading(runtime) {
            return Err(ErrorCode::Malformed.raise(already_declared(name)));
        }
        set_state(runtime, scope, name, Value::NULL);
    }
    define(runtime, scope, name, arguments[2]);
    if arguments[3] == Value::TRUE {
        set_state(runtime, scope, name, Value::TRUE);
    }
    Ok(Value::NULL)
});

/// Takes a scope and a name.
pub static MAKE_CONSTANT: Native = Native::internal("const", |runtime, arguments| {
    let name = name_of(arguments[1]);
    let (scope, _) = find_variable(runtime, arguments[0], name)?;
    match state(runtime, scope, name) {
        busy if busy.is(Kind::Record) => task::leave_constant(runtime, busy),
        _ => set_state(runtime, scope, name, Value::TRUE),
    }
    Ok(Value::NULL)
});

/// Takes a scope and a name.
pub static DELETE: Native = Native::internal("delete", |runtime, arguments| {
    let name = name_of(arguments[1]);
    let (scope, _) = find_variable(runtime, arguments[0], name)?;
    refuse_state(name, state(runtime, scope, name))?;
    remove_variable(runtime, scope, name);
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
pub static ASSIGN: Native = Native::internal("assign", |runtime, arguments| {
    let (name, new) = (name_of(arguments[1]), arguments[3]);
    let (scope, old) = find_variable(runtime, arguments[0], name)?;
    refuse_state(name, get(runtime, scope, name_of(arguments[2])).unwrap_or(Value::NULL))?;
    let checked = replacement(runtime, name, new, old)?;
    set(runtime, scope, name, checked);
    Ok(new)
});

/// Takes a new value and a variable's old one, and gives the new one if it may replace the old. The
/// call's note is the variable's name.
pub static REPLACE: Native = Native::internal("assign", |runtime, arguments| {
    replacement(runtime, name_of(runtime.call_note().unwrap_or(Value::NULL)), arguments[0], arguments[1])
})
.inline(&[Intrinsic::Compute(2, Computation(|_, new, old| may_replace(new, old).then_some(new)))])
.with_shortcut(|_, it| {
    let kind = it[0].kind();
    let tests = if it[1] == Value::NULL {
        vec![Term::SECOND.equals(Value::NULL)]
    } else {
        vec![Term::FIRST.is(kind), Term::SECOND.is(kind)]
    };
    (it[1] == Value::NULL || !matches!(kind, Kind::Special | Kind::Record)).then(|| Term::FIRST.given(tests))
});

static REPLACE_GLOBAL: Native = Native::internal("assign", |runtime, arguments| {
    let name = name_of(runtime.call_note().unwrap_or(Value::NULL));
    refuse_state(name, state(runtime, GLOBAL, name))?;
    replacement(runtime, name, arguments[0], arguments[1])
});

#[inline]
fn may_replace(new: Value, old: Value) -> bool {
    new.is(Kind::Real) && old.is(Kind::Real)
        || old == Value::NULL
        || old != Value::UNBOUND && Type::of(new) == Type::of(old)
}

fn replacement(runtime: &Runtime, name: Symbol, new: Value, old: Value) -> Outcome {
    if may_replace(new, old) {
        Ok(new)
    } else if old == Value::UNBOUND {
        Err(Fault::Unbound(name).into())
    } else {
        let (held, found) = (Type::of(old).name(), runtime.brief(new));
        Err(ErrorCode::OtherType.raise(format!("{name} holds a {held}, so it cannot take {found}")))
    }
}

/// The values of the variables of a scope and those around it, and of every container's slot that they lead to.
fn held_values(runtime: &mut Runtime, scope: Value) -> Vec<Value> {
    let (heap, mut held) = (&runtime.heap, Vec::new());
    for scope in chain(heap, scope) {
        match scope {
            GLOBAL => held.extend(runtime.global_names().filter_map(|name| runtime.global(name))),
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
    runtime.charge(held.len());
    held
}

pub static REFS: Native = Native::new("refs", "", "", 2..=2, |runtime, arguments| {
    let object = arguments[1];
    if !is_container(object) && Type::of(object) != Type::ByteSequence {
        return Ok(counted(1));
    }
    Ok(counted(
        1 + held_values(runtime, arguments[0]).into_iter().filter(|&held| held == object).count() as u64,
    ))
});

/// Adds up what the program can see. The heap's own size would tell when the collector last ran.
pub static MEMORY: Native = Native::new("memory", "", "", 1..=1, |runtime, arguments| {
    const BASE: usize = 1024;
    const HEADER: usize = 16;
    let (held, mut seen) = (held_values(runtime, arguments[0]), FxHashSet::default());
    let heap = &runtime.heap;
    let size_of_object = |value: Value| match Type::of(value) {
        Type::Null | Type::Boolean | Type::Number => 0,
        Type::String => HEADER + heap.text_length(value),
        Type::VNumber => heap.number(value).map_or(0, |number| number.bytes()),
        _ if !seen.insert(value) => 0,
        Type::ByteSequence if !is_placed(heap, value) => HEADER + byte_count(heap, value),
        _ => HEADER,
    };
    let objects: usize = held.iter().copied().map(size_of_object).sum();
    Ok(counted((BASE + size_of_val(&held[..]) + objects + bytes::space_in_use(runtime)) as u64))
});
