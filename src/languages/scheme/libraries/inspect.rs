//! How the debugger and messages show the names of libraries.

use rustc_hash::FxHashMap;

use super::{files, registry, standard};
use crate::languages::scheme::namespace::{Namespace, spelling, unqualified};
use crate::machine::{FrameView, Place, Runtime, ScopeView};
use crate::source::{Source, nearest_name};
use crate::value::{Symbol, Value};

/// The scopes of a frame. Of several globals that are spelled alike, those that the frame does not
/// mean by that name have their library's name after it.
pub fn scopes(runtime: &Runtime, frame: Option<&FrameView>) -> Vec<ScopeView> {
    let mut scopes = runtime.scopes(frame);
    let Some(globals) = scopes.last_mut().filter(|_| registry::names(runtime).next().is_some()) else {
        return scopes;
    };
    let home = frame.map_or(Namespace::TOP, |frame| files::home_of_frame(runtime, frame));
    let mut namesakes = FxHashMap::<String, usize>::default();
    for binding in &globals.bindings {
        *namesakes.entry(spelling(&binding.name).to_owned()).or_default() += 1;
    }
    for binding in &mut globals.bindings {
        let Place::Global(global) = binding.place else { continue };
        let (name, Namespace(library)) = (unqualified(global), Namespace::of_global(global));
        let is_meant = namesakes[name.name()] == 1 || registry::origin(runtime, home.qualify(name)) == global;
        binding.name = match library {
            _ if is_meant => name.to_string(),
            Some(library) => format!("{name} in {library}"),
            None => format!("{name} at the top level"),
        };
        // A library without a file of its own is listed under its name.
        let is_in_file = |source: &Source| runtime.libraries().any(|file| file.source.is_version_of(source));
        if let Some(library) = library.filter(|_| !binding.source.as_deref().is_some_and(is_in_file)) {
            binding.source = Some(Source::snippet(library.name(), ""));
        }
    }
    scopes
}

/// What a name holds at the top level, or else in the first library that has defined it.
pub fn value(runtime: &Runtime, name: Symbol) -> Option<Value> {
    let mut own = registry::names(runtime).map(|library| Namespace::of_library(library).qualify(name));
    let global = runtime.global(registry::origin(runtime, name));
    global.or_else(|| runtime.global(own.find(|&global| runtime.is_defined(global))?))
}

/// Advice on an unbound global that a library is the reason for, or that one of a library's `known` names resembles.
pub fn advice_on(runtime: &Runtime, global: Symbol, known: &[Symbol]) -> Option<String> {
    let (name, home) = (unqualified(global), Namespace::of_global(global));
    if registry::imported_from(runtime, global).is_some() {
        return Some(format!("{name} must be imported before the code that uses it"));
    }
    let Some(library) = home.0 else {
        let defines = |&library: &Symbol| runtime.is_defined(Namespace::of_library(library).qualify(name));
        let library = registry::names(runtime).find(defines)?;
        return Some(format!("the library {library} defines {name}; it has to be exported and imported"));
    };
    let own = known.iter().filter(|&&it| Namespace::of_global(it) == home).map(|it| spelling(it.name()));
    Some(match (standard::exporter(name.name()), nearest_name(name.name(), own)) {
        (Some(exporter), _) => format!("{library} does not import it; it is in {exporter}"),
        (_, Some(near)) => format!("did you mean {near}?"),
        _ => format!("{library} neither defines nor imports it"),
    })
}
