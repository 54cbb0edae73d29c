//! What the inspector shows of contexts, errors and waiting arguments.

use super::context::{self, TOP};
use super::{error, thunk};
use crate::machine::{Binding, FrameView, Place, Runtime, ScopeKind, ScopeView, Variables};
use crate::value::{Kind, Symbol, Value, symbol};

/// What opened a context. The scope of the context's variables has a hidden, debug-only one that tells.
#[derive(Clone, Copy, PartialEq)]
pub enum ContextKind {
    Call,
    Block,
    Let,
}

impl ContextKind {
    pub fn marker(self) -> Symbol {
        match self {
            ContextKind::Call => symbol!(hidden "call"),
            ContextKind::Block => symbol!(hidden "block"),
            ContextKind::Let => symbol!(hidden "let"),
        }
    }

    fn of(scope: &Variables) -> Option<ContextKind> {
        let is_marked = |kind: &ContextKind| scope.places.iter().any(|&(name, _)| name == kind.marker());
        [ContextKind::Call, ContextKind::Block, ContextKind::Let].into_iter().find(is_marked)
    }
}

/// The contexts of a frame, innermost first, and then the top.
pub fn scopes(runtime: &Runtime, frame: Option<&FrameView>) -> Vec<ScopeView> {
    let of_frame = |frame: &FrameView| contexts(runtime, runtime.variables(frame), frame.code.title());
    let mut scopes = frame.map(of_frame).unwrap_or_default();
    let mut top = runtime.global_scope();
    top.bindings
        .extend(runtime.global(context::rebound_atoms()).into_iter().flat_map(|it| bindings(runtime, it)));
    scopes.push(top);
    scopes
}

/// The contexts that a closure was made in, innermost first.
pub fn captured_scopes(runtime: &Runtime, closure: Value) -> Vec<ScopeView> {
    let mut scopes = contexts(runtime, runtime.captured_variables(closure), "");
    scopes.push(ScopeView::global(Vec::new()));
    scopes
}

/// A context that the program has got hold of, and those around it. Empty ones are left out.
pub fn context_scopes(runtime: &Runtime, value: Value) -> Option<Vec<ScopeView>> {
    let heap = &runtime.heap;
    if !value.is(Kind::Table) || !context::is_context(heap, value) || bindings(runtime, value).is_empty() {
        return None;
    }
    let tables = context::chain(heap, value).filter(|&table| table != TOP);
    let scopes = tables.map(|table| ScopeView {
        title: if table == value { "context" } else { "(enclosing)" }.to_owned(),
        kind: ScopeKind::Outer,
        bindings: bindings(runtime, table),
    });
    Some(scopes.filter(|scope| !scope.bindings.is_empty()).chain([ScopeView::global(Vec::new())]).collect())
}

/// The contexts in the machine's own variables, and then the tables around them. Empty ones are left out.
fn contexts(runtime: &Runtime, variables: Vec<Variables>, title: &str) -> Vec<ScopeView> {
    let (mut direct, mut owners) = (Vec::<ScopeView>::new(), Vec::new());
    // To the machine, a call's parameters and its other variables are scopes of their own.
    let mut call_of = None;
    for scope in variables {
        let (mut view, kind) = (runtime.scope_view(&scope, title), ContextKind::of(&scope));
        if let Some(kind @ (ContextKind::Block | ContextKind::Let)) = kind {
            view.title = format!("{} in {}", kind.marker(), view.title);
        }
        let table = scope.places.iter().find(|&&(name, _)| name == context::variable());
        owners.extend(table.map(|&(_, place)| (runtime.read_place(place), view.clone())));
        match direct.last_mut().filter(|_| kind.is_none() && call_of == Some((scope.function, scope.kind))) {
            Some(call) => {
                call.bindings.splice(..0, view.bindings);
            }
            None => {
                call_of = (kind == Some(ContextKind::Call)).then_some((scope.function, scope.kind));
                direct.push(view);
            }
        }
    }
    let innermost = owners.first().map_or(TOP, |&(table, _)| table);
    let tables = context::chain(&runtime.heap, innermost).filter(|&it| it != TOP);
    direct.extend(tables.map(|table| {
        let bindings = bindings(runtime, table);
        match owners.iter().rfind(|(owned, _)| *owned == table) {
            Some((_, owner)) => ScopeView { bindings, ..owner.clone() },
            None => ScopeView { title: "(enclosing)".to_owned(), kind: ScopeKind::Outer, bindings },
        }
    }));
    direct.retain(|scope| !scope.bindings.is_empty());
    direct
}

fn bindings(runtime: &Runtime, table: Value) -> Vec<Binding> {
    let keys = runtime.heap.table_entries(table).map(|(key, _)| key);
    keys.map(|key| Binding::new(runtime.brief(key), Place::Entry(table, key))).collect()
}

/// The parts of the values that are not simply lists, maps or closures.
pub fn parts(runtime: &Runtime, value: Value, skip: usize, take: usize) -> Option<Vec<(String, Place)>> {
    let heap = &runtime.heap;
    let parts: Vec<_> = match value.kind() {
        Kind::Error => [("type", error::TYPE), ("desc", error::DESCRIPTION)]
            .map(|(label, field)| (label.to_owned(), Place::Computed(heap.field(value, field))))
            .into(),
        Kind::Thunk => {
            let result = thunk::forced_value(heap, value).ok().filter(|result| !result.is_immediate());
            result.map(|result| ("value".to_owned(), Place::Computed(result))).into_iter().collect()
        }
        Kind::Record => Vec::new(),
        _ if value == TOP => {
            let top = scopes(runtime, None).into_iter().flat_map(|scope| scope.bindings);
            top.map(|binding| (binding.name, binding.place)).collect()
        }
        _ => return None,
    };
    Some(parts.into_iter().skip(skip).take(take).collect())
}
