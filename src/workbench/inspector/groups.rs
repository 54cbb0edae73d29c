//! Orders the global scope for reading: the program's data, then its functions, then one heading for
//! each library with what that defined folded under it.

use std::path::Path;

use rustc_hash::FxHashSet;

use crate::debugger::{Debugger, FileStatus, Row, RowKind};
use crate::machine::ScopeKind;

/// The library that a heading stands for. Only such a heading is a scope with a file.
pub fn library_of(row: &Row) -> Option<&str> {
    row.file.as_deref().filter(|_| matches!(row.kind, RowKind::Scope(_)))
}

/// A library's name as rows give it.
fn file_name(library: &FileStatus) -> &str {
    let name = library.source.name();
    Path::new(name).file_name().and_then(|name| name.to_str()).unwrap_or(name)
}

/// What is known of a library, unless it is built in.
pub fn status<'d>(debugger: &'d Debugger, name: &str) -> Option<&'d FileStatus> {
    debugger.libraries().iter().find(|library| file_name(library) == name)
}

/// `unfolded` has the names of the libraries that are open. With a filter, only the scopes and libraries
/// that have a match are shown, all open.
pub fn arrange(
    rows: &[Row],
    debugger: &Debugger,
    unfolded: &FxHashSet<String>,
    is_filtered: bool,
) -> Vec<Row> {
    let Some(start) = rows.iter().rposition(|row| row.kind == RowKind::Scope(ScopeKind::Global)) else {
        return rows.to_vec();
    };
    let (scopes, rest) = rows.split_at(start + 1);
    let (globals, later) = rest.split_at(rest.iter().position(|row| row.indent == 0).unwrap_or(rest.len()));
    // Each variable comes with the parts that it is unfolded into.
    let mut variables: Vec<&[Row]> = globals.chunk_by(|_, next| next.indent > 1).collect();
    variables.sort_by_key(|variable| variable[0].is_function);
    let built_in = debugger.language().profile().libraries.iter().map(|(name, _)| *name);
    let mut seen = FxHashSet::default();
    let names: Vec<&str> = debugger
        .libraries()
        .iter()
        .map(file_name)
        .chain(debugger.language().library_names(debugger.machine()))
        .chain(built_in)
        .filter(|name| seen.insert(*name))
        .collect();
    let is_own = |variable: &&&[Row]| variable[0].file.as_deref().is_none_or(|file| !seen.contains(file));
    let mut arranged = scopes.to_vec();
    name_blocks(&mut arranged);
    arranged.extend(variables.iter().filter(is_own).copied().flatten().cloned());
    for name in names {
        let is_member = |variable: &&&[Row]| variable[0].file.as_deref() == Some(name);
        let members: Vec<&Row> = variables.iter().filter(is_member).copied().flatten().collect();
        if members.is_empty() && (is_filtered || status(debugger, name).is_none()) {
            continue;
        }
        let is_open = is_filtered || unfolded.contains(name);
        let file = Some(name.to_owned());
        arranged.push(Row { label: name.into(), file, is_open: Some(is_open), ..rows[start].clone() });
        arranged.extend(members.into_iter().filter(|_| is_open).map(|row| Row { file: None, ..row.clone() }));
    }
    arranged.extend_from_slice(later);
    let scopes = arranged.chunk_by(|_, next| next.indent > 0);
    scopes.filter(|scope| !is_filtered || scope.len() > 1).flatten().cloned().collect()
}

/// All scopes of one call bear its function's name, which only the outermost should keep.
fn name_blocks(rows: &mut [Row]) {
    let mut headings = rows.iter_mut().filter(|row| row.kind == RowKind::Scope(ScopeKind::Local)).rev();
    let Some(call) = headings.next() else { return };
    for block in headings.filter(|block| block.label == call.label) {
        block.label = format!("block in {}", call.label);
    }
}
