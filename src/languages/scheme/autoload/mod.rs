//! The names beyond R7RS, which come into being one definition at a time, on first use.
//!
//! A variable is loaded when the machine finds it unbound, and a macro when the expander finds no
//! other meaning for it. The value lies in a hidden global, which is what library code refers to, so a
//! program's own definitions change nothing there. Loading passes no probes, and code is lowered in
//! the same way whether it has happened or not. Lisp in Perl has none of these names.

mod catalogue;
mod primitives;

pub use catalogue::{Definition, Library, SECTIONS, behind, public, public_names};
pub use primitives::primitives;

use super::evaluate::{Goal, Group};
use super::flavour::Flavour;
use super::lower::{Halt, Loaded, Lowering, Progress};
use super::{outline, reader};
use crate::compiler::Role;
use crate::machine::{Autoload, Runtime, Signal};
use crate::value::{Symbol, Value, symbol};

/// The definition that a library offers a program for a name.
pub fn offered(runtime: &Runtime, name: Symbol) -> Option<&'static Definition> {
    let is_taken = runtime.builtin(name).is_some() || runtime.is_defined(name);
    if is_taken || name.is_hidden() || Flavour::of(runtime).is_perl() {
        return None;
    }
    catalogue::public(name)
}

pub fn prepare(runtime: &mut Runtime) {
    let claimed = runtime.heap.new_table();
    runtime.set_global(symbol!(hidden "claimed"), claimed);
}

/// Notes the variables that forms are going to define, so that no library macro takes their uses.
pub fn claim(runtime: &mut Runtime, group: &Group) {
    let flavour = Flavour::of(runtime);
    let Some(claimed) = runtime.global(symbol!(hidden "claimed")).filter(|_| !flavour.is_perl()) else {
        return;
    };
    let forms =
        group.forms.iter().flat_map(outline::without_begin).filter(|form| !outline::defines_macro(form));
    for name in forms.flat_map(|form| outline::defined_names(form, flavour)) {
        runtime.heap.table_set(claimed, group.home.qualify(name).into(), Value::TRUE);
    }
}

pub fn is_claimed(runtime: &Runtime, name: Symbol) -> bool {
    let claimed = runtime.global(symbol!(hidden "claimed"));
    claimed.is_some_and(|claimed| runtime.heap.table_get(claimed, name.into()).is_some())
}

/// Binds an unbound global, if it is a library's variable: by its public name, or by its hidden one.
pub fn variable(runtime: &mut Runtime, name: Symbol) -> Result<Option<Autoload>, Signal> {
    let definition = if name.is_hidden() { catalogue::behind(name) } else { offered(runtime, name) };
    let Some(definition) = definition.filter(|definition| !definition.is_macro) else { return Ok(None) };
    let global = if name.is_hidden() { name } else { definition.global(name.name()) };
    load(runtime, definition, global, name).map(Some)
}

/// What a library's macro has as its entry in the table of syntax.
pub fn macro_entry(runtime: &mut Runtime, definition: &'static Definition) -> Option<Value> {
    let global = definition.global(definition.names[0]);
    match load(runtime, definition, global, global) {
        Ok(Autoload::Ready(entry)) => Some(entry),
        _ => None,
    }
}

/// Binds `name` to what a definition gives the hidden `global`.
fn load(
    runtime: &mut Runtime,
    definition: &'static Definition,
    global: Symbol,
    name: Symbol,
) -> Result<Autoload, Signal> {
    let value = match runtime.global(global) {
        Some(value) => value,
        None => match compile(runtime, definition, global, name)? {
            Autoload::Ready(value) => {
                runtime.bind_autoloaded(global, value);
                value
            }
            deferred => return Ok(deferred),
        },
    };
    runtime.bind_autoloaded(name, value);
    Ok(Autoload::Ready(value))
}

fn compile(
    runtime: &mut Runtime,
    definition: &'static Definition,
    global: Symbol,
    name: Symbol,
) -> Result<Autoload, Signal> {
    let source = definition.source();
    let (forms, error) = reader::read_source(&source, Flavour::Scheme);
    error.map_or(Ok(()), |error| Err(error.in_source(&source)))?;
    let group = Group::new(&source, forms, Goal::Run);
    let mut lowering = Lowering::new(runtime, &group.context(Value::NULL, Value::NULL), Progress::NONE);
    let loaded = lowering.library_definition(definition, &group.forms[0], global, name);
    let tree = lowering.tree;
    Ok(match loaded {
        Ok(Loaded::Constant(value)) => Autoload::Ready(value),
        Ok(Loaded::Procedure(lambda)) => Autoload::Ready(runtime.compile(&tree, lambda, Value::NULL)?),
        Ok(Loaded::Computed(body)) => {
            Autoload::Deferred(runtime.compile_form(tree, body, Role::Thunk, Value::NULL)?)
        }
        Err(Halt::Error(error)) => return Err(error.in_source(&source).into()),
        Err(Halt::Call(..)) => return Err(runtime.fail("a library can only use syntax-rules macros")),
    })
}

#[cfg(test)]
mod tests {
    use std::cell::RefCell;
    use std::rc::Rc;

    use super::*;
    use crate::languages::scheme::SCHEME;
    use crate::machine::{Machine, NoHooks, NoHost, Purpose, Settings, Stop, Task};
    use crate::source::Source;

    fn entry(text: &str) -> Task {
        Task::Run { source: Source::snippet("", text), purpose: Purpose::Entry }
    }

    fn steps(machine: &mut Machine, text: &str) -> u64 {
        let before = machine.steps();
        machine.begin(entry(text));
        assert_eq!(machine.run(u64::MAX, &mut NoHooks), Stop::Finished, "{text}");
        machine.leave();
        machine.steps() - before
    }

    #[test]
    fn every_name_loads_without_a_step_or_a_change() {
        let settings = Settings { probes: true, ..Settings::default() };
        let mut machine = Machine::new(&SCHEME, settings, Rc::new(RefCell::new(NoHost))).unwrap();
        for name in public_names() {
            let Some(definition) = offered(&machine, Symbol::new(name)) else { continue };
            if definition.is_macro {
                assert!(macro_entry(&mut machine, definition).is_some(), "{name}");
                continue;
            }
            assert_eq!(machine.trial(entry(name), 100_000, |_, result| result.err()), None, "{name}");
            machine.notice_changes(true);
            assert_eq!(steps(&mut machine, name), steps(&mut machine, "car"), "{name}");
            assert!(!machine.was_changed(), "{name}");
            machine.notice_changes(false);
        }
    }
}
