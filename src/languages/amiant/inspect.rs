//! What the inspector shows: scopes, the parts of values, the error code, tasks and bytes.

use super::builtins::bytes;
use super::error_code::ErrorCode;
use super::lower::scope_variable;
use super::runtime::error;
use super::runtime::task::{self, Activity};
use super::runtime::{function, scope};
use super::value::{Type, byte_count, counted, items, string_keys};
use crate::compiler::Role;
use crate::machine::{
    Binding, FrameView, Place, Runtime, ScopeKind, ScopeView, StrandView, Variables, View, ViewPart,
};
use crate::value::{Kind, Symbol, Value};

/// The most bytes of a sequence, and the most tasks, that a view lists.
const SHOWN_BYTES: usize = 64;
const SHOWN_TASKS: usize = 50;

/// The scopes that a frame sees, innermost first. An error code other than 0 is listed as `error`.
pub fn scopes(runtime: &Runtime, frame: Option<&FrameView>) -> Vec<ScopeView> {
    let (variables, title) = frame.map(|it| (runtime.variables(it), it.code.title())).unwrap_or_default();
    let mut scopes = chain(runtime, variables, title, || runtime.global_scope());
    let has_error = error::read_state(runtime, frame)[0] != counted(0);
    if let (true, [Some(place), _]) = (has_error, error::state_places(runtime, frame)) {
        let is_top_level = frame.is_none_or(|frame| frame.code.role == Role::TopLevel);
        let owner = if is_top_level { scopes.last_mut() } else { scopes.first_mut() };
        owner.into_iter().for_each(|scope| scope.bindings.push(Binding::new("error", place)));
    }
    merged(scopes)
}

/// The scopes that a function was made in, innermost first.
pub fn captured_scopes(runtime: &Runtime, closure: Value) -> Vec<ScopeView> {
    merged(chain(runtime, runtime.captured_variables(closure), "", || ScopeView::global(Vec::new())))
}

/// The scopes of some variables, the named scopes around them, and the global one if they can see it.
fn chain(
    runtime: &Runtime,
    slots: Vec<Variables>,
    title: &str,
    global: impl Fn() -> ScopeView,
) -> Vec<ScopeView> {
    let (mut scopes, mut named, mut own_tables) = (Vec::new(), scope::GLOBAL, 0);
    // No scope with slots lies around a named one, so those with slots come first.
    for variables in slots {
        let table = variables.places.iter().find(|(name, _)| *name == scope_variable());
        if let (Some(&(_, place)), scope::GLOBAL) = (table, named) {
            named = runtime.read_place(place);
        }
        scopes.push(runtime.scope_view(&variables, title));
        own_tables += usize::from(table.is_some() && variables.kind == ScopeKind::Local);
    }
    let tables = scope::chain(&runtime.heap, named).filter(|scope| scope.is(Kind::Table));
    scopes.extend(tables.enumerate().map(|(index, table)| match index < own_tables {
        true => table_view(runtime, table, title, ScopeKind::Local),
        false => table_view(runtime, table, "(enclosing)", ScopeKind::Outer),
    }));
    if scope::chain(&runtime.heap, named).last() == Some(scope::GLOBAL) {
        scopes.push(global());
    }
    scopes
}

fn merged(mut scopes: Vec<ScopeView>) -> Vec<ScopeView> {
    scopes.retain(|scope| !scope.bindings.is_empty() || scope.kind == ScopeKind::Global);
    // The scopes of one call are shown as one, labels first.
    scopes.dedup_by(|outer, inner| inner.absorb(outer));
    scopes
}

fn table_view(runtime: &Runtime, table: Value, title: &str, kind: ScopeKind) -> ScopeView {
    let names = runtime.heap.table_entries(table).filter_map(|(key, _)| key.as_symbol());
    let bindings = names
        .filter(|name| !name.is_hidden())
        .map(|name| Binding::new(name.name(), Place::Entry(table, name.into())));
    ScopeView { title: title.to_owned(), kind, bindings: bindings.collect() }
}

/// The parts of the values that the machine would not unfold rightly by itself.
pub fn parts(runtime: &Runtime, value: Value, skip: usize, take: usize) -> Option<Vec<(String, Place)>> {
    let heap = &runtime.heap;
    Some(match Type::of(value) {
        Type::List => {
            let indexes = (skip..items(heap, value).len()).take(take);
            indexes.map(|index| (index.to_string(), Place::Item(value, index + 1))).collect()
        }
        Type::Signature => {
            let keys = string_keys(heap, value).enumerate().skip(skip).take(take);
            keys.map(|(index, key)| (index.to_string(), Place::Computed(key))).collect()
        }
        Type::ByteSequence => {
            let row = (skip..byte_count(heap, value))
                .take(take)
                .map(|index| (index, bytes::byte(heap, value, index)));
            row.map(|(index, byte)| {
                (format!("{index} (0x{byte:02x})"), Place::Computed(counted(byte.into())))
            })
            .collect()
        }
        _ => return None,
    })
}

pub fn views(runtime: &Runtime, frame: Option<&FrameView>) -> Vec<View> {
    let bindings = scopes(runtime, frame).into_iter().flat_map(|scope| scope.bindings);
    let values: Vec<_> = bindings.map(|binding| (binding.name, runtime.read_place(binding.place))).collect();
    let locked = values.iter().filter(|(_, value)| function::is_locked(&runtime.heap, *value));
    let sequences = values.iter().filter(|(_, value)| Type::of(*value) == Type::ByteSequence);
    let views: [(_, Vec<_>); 4] = [
        ("error code", error_part(runtime, frame).into_iter().collect()),
        ("locked functions", locked.map(|(name, _)| text(name, "has broken its contract")).collect()),
        ("tasks", task_parts(runtime)),
        ("bytes in hex", sequences.map(|(name, value)| hex_part(runtime, name, *value)).collect()),
    ];
    let shown = views.into_iter().filter(|(_, parts)| !parts.is_empty());
    shown.map(|(title, parts)| View { title: title.to_owned(), parts }).collect()
}

fn text(label: impl Into<String>, text: impl Into<String>) -> ViewPart {
    ViewPart::Text { label: label.into(), text: text.into() }
}

fn error_part(runtime: &Runtime, frame: Option<&FrameView>) -> Option<ViewPart> {
    let [code, line] =
        error::read_state(runtime, frame).map(|number| runtime.heap.real(number).unwrap_or(0.0));
    let title = ErrorCode::numbered(code).map_or("thrown", ErrorCode::title);
    (code != 0.0).then(|| text(code.to_string(), format!("{title}, in line {line}")))
}

fn task_view((strand, name, activity): (u64, Option<Symbol>, Activity)) -> StrandView {
    let name = match (name, activity) {
        (Some(name), _) => format!("async {name}"),
        (None, Activity::Running { level: 1.. }) => "meta program".to_owned(),
        (None, _) => "main program".to_owned(),
    };
    let activity = match activity {
        Activity::Running { level } => format!("running at level {level}"),
        Activity::NotStarted => "in the queue, not yet started".to_owned(),
        Activity::Interrupted => "in the queue, interrupted".to_owned(),
        Activity::Awaiting(name) => format!("awaiting {name}"),
    };
    StrandView { strand, name, activity }
}

/// The tasks that take turns. One that runs inside another is part of that one's strand.
pub fn strands(runtime: &Runtime) -> Vec<StrandView> {
    let tasks = task::overview(runtime).enumerate();
    let own =
        tasks.filter(|(index, (.., activity))| *index == 0 || !matches!(activity, Activity::Running { .. }));
    own.map(|(_, task)| task_view(task)).collect()
}

fn task_parts(runtime: &Runtime) -> Vec<ViewPart> {
    let tasks: Vec<_> = task::overview(runtime).take(SHOWN_TASKS).collect();
    // The main program alone is not worth a view.
    if matches!(tasks[..], [(_, None, Activity::Running { level: 0 })]) {
        return Vec::new();
    }
    tasks.into_iter().map(task_view).map(|task| text(task.name, task.activity)).collect()
}

fn hex_part(runtime: &Runtime, name: &str, sequence: Value) -> ViewPart {
    let length = byte_count(&runtime.heap, sequence);
    let digits = (0..length.min(SHOWN_BYTES))
        .map(|index| format!("{:02x}", bytes::byte(&runtime.heap, sequence, index)));
    text(name, digits.chain((length > SHOWN_BYTES).then(|| "…".to_owned())).collect::<Vec<_>>().join(" "))
}
