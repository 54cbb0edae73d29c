//! Which libraries there are, what they export, and what each namespace has imported.
//!
//! Imports and exports lie in the table of syntax, so a reload follows them as it does macros. An import
//! is an entry that holds a symbol: the global that the name stands for. Each `export` declaration has
//! a numbered entry of its own, with a list of each outer name followed by its global.

use std::rc::Rc;

use super::declaration::{Export, ImportSet, Imported, LibraryName};
use super::standard;
use crate::languages::scheme::keyword;
use crate::languages::scheme::namespace::{Namespace, unqualified};
use crate::languages::scheme::syntax::Renamings;
use crate::machine::{Name, Runtime};
use crate::source::SyntaxError;
use crate::value::{Symbol, Value, symbol};

/// Libraries that were defined anew can pass a name around in a circle.
const MOST_REEXPORTS: usize = 1000;

/// Reads a table in a hidden global, which is only made when it is first written.
pub(super) fn lookup(runtime: &Runtime, table: Symbol, key: Symbol) -> Option<Value> {
    runtime.heap.table_get(runtime.global(table)?, key.into())
}

pub(super) fn store(runtime: &mut Runtime, table: Symbol, key: Symbol, value: Value) {
    let entries = runtime.global(table).unwrap_or_else(|| runtime.heap.new_table());
    runtime.set_global(table, entries);
    runtime.heap.table_set(entries, key.into(), value);
}

/// The libraries that a program has begun to define.
pub fn names(runtime: &Runtime) -> impl Iterator<Item = Symbol> + '_ {
    let table = runtime.global(symbol!(hidden "libraries")).into_iter();
    table.flat_map(|table| runtime.heap.table_entries(table)).filter_map(|(name, _)| name.as_symbol())
}

/// Whether a library is built in, or its definition has run to its end.
pub fn is_ready(runtime: &Runtime, library: &LibraryName) -> bool {
    is_defined(runtime, library.symbol()) || standard::exists(library)
}

fn is_defined(runtime: &Runtime, library: Symbol) -> bool {
    lookup(runtime, symbol!(hidden "libraries"), library) == Some(Value::TRUE)
}

/// Starts a library afresh, without the imports, exports and macros of an earlier one of its name.
pub fn begin(runtime: &mut Runtime, library: Symbol) {
    if lookup(runtime, symbol!(hidden "libraries"), library).is_some() {
        let is_own = |&name: &Symbol| Namespace::of_global(name) == Namespace::of_library(library);
        let own = keyword::names(runtime).filter(is_own).chain(export_entries(runtime, library));
        own.collect::<Vec<_>>().into_iter().for_each(|name| keyword::forget(runtime, name));
    }
    store(runtime, symbol!(hidden "libraries"), library, Value::FALSE);
}

pub fn finish(runtime: &mut Runtime, library: Symbol) {
    store(runtime, symbol!(hidden "libraries"), library, Value::TRUE);
}

/// The names of the entries that a library's exports have ever had, and then one that is free.
fn export_entries(runtime: &Runtime, library: Symbol) -> impl Iterator<Item = Symbol> + use<> {
    let count = lookup(runtime, symbol!(hidden "export counts"), library).and_then(Value::as_count);
    let namespace = move |number| Namespace::of_library(Symbol::new(&format!("{library} {number}")));
    (0..=count.unwrap_or(0)).map(move |number| namespace(number).qualify(symbol!("export")))
}

pub fn export(runtime: &mut Runtime, library: Symbol, exports: &[Export]) {
    let names: Vec<_> = export_entries(runtime, library).collect();
    let free = names.iter().position(|&name| keyword::entry(runtime, name).is_none()).unwrap_or(0);
    if free + 1 == names.len() {
        store(runtime, symbol!(hidden "export counts"), library, Value::count(names.len()));
    }
    let globals = exports.iter().flat_map(|it| [it.outer, Namespace::of_library(library).qualify(it.inner)]);
    let entry = runtime.heap.new_list(&globals.map(Value::from).collect::<Vec<_>>());
    keyword::define(runtime, names[free].into(), entry);
}

/// What a program's library exports.
pub fn exports(runtime: &Runtime, library: Symbol) -> Vec<Imported> {
    let entries = export_entries(runtime, library).filter_map(|name| keyword::entry(runtime, name));
    let couples = entries.flat_map(|entry| runtime.heap.list(entry).chunks_exact(2));
    couples.filter_map(|couple| couple[0].as_symbol().zip(couple[1].as_symbol())).collect()
}

/// Binds the names of an import set, whose library must be ready.
pub fn import(runtime: &mut Runtime, home: Namespace, set: &ImportSet) -> Result<(), SyntaxError> {
    let library = set.library.symbol();
    let offered = if is_defined(runtime, library) {
        export_entries(runtime, library).for_each(|name| runtime.note_use(Name::Macro(name)));
        exports(runtime, library)
    } else if home == Namespace::TOP && set.is_whole() {
        return Ok(());
    } else {
        let names = standard::exports(runtime.language(), &set.library).unwrap_or_default();
        names.into_iter().map(|name| (name, Namespace::built_in().qualify(name))).collect()
    };
    runtime.charge(4 * offered.len());
    let mut renamed = Vec::new();
    for (name, target) in set.select(offered)? {
        let (global, origin) = (home.qualify(name), origin(runtime, target));
        let is_renamed = unqualified(origin) != name;
        // The top level has every built-in already, and no built-in takes the place of a program's own.
        let gives_way =
            is_built_in(origin) && !is_renamed && (home == Namespace::TOP || is_taken(runtime, global));
        if !gives_way {
            keyword::define(runtime, global.into(), target.into());
            renamed.extend(is_renamed.then(|| (global, unqualified(origin))));
        }
    }
    if !renamed.is_empty() {
        let mut all = Rc::unwrap_or_clone(renamings(runtime).unwrap_or_default());
        all.extend(renamed);
        let bytes = 16 * all.len();
        let all = runtime.heap.new_foreign(Rc::new(all), bytes);
        runtime.set_global(symbol!(hidden "renamings"), all);
    }
    Ok(())
}

/// Whether a global means something that a program has defined.
fn is_taken(runtime: &Runtime, global: Symbol) -> bool {
    runtime.is_defined(global)
        || keyword::entry(runtime, global).is_some() && !is_built_in(origin(runtime, global))
}

pub fn is_built_in(global: Symbol) -> bool {
    Namespace::of_global(global) == Namespace::built_in()
}

pub fn renamings(runtime: &Runtime) -> Option<Rc<Renamings>> {
    runtime.heap.foreign::<Renamings>(runtime.global(symbol!(hidden "renamings"))?)
}

/// The global that a global was imported from.
pub fn imported_from(runtime: &Runtime, global: Symbol) -> Option<Symbol> {
    keyword::entry(runtime, global)?.as_symbol()
}

/// A global, the one that it was imported from, and so on.
pub fn import_chain(runtime: &Runtime, global: Symbol) -> impl Iterator<Item = Symbol> + '_ {
    std::iter::successors(Some(global), |&global| imported_from(runtime, global)).take(MOST_REEXPORTS)
}

/// The global in the end of that chain.
pub fn origin(runtime: &Runtime, global: Symbol) -> Symbol {
    import_chain(runtime, global).last().unwrap_or(global)
}
