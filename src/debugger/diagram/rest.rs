//! Counts what a diagram leaves out, with a bounded amount of work.

use rustc_hash::{FxHashMap, FxHashSet};

use super::NodeId;
use super::contexts::Home;
use super::objects::{captured_scopes, first_parts, forced, is_object};
use crate::debugger::inspect::parts::{self, End};
use crate::machine::{Machine, ScopeKind};
use crate::value::{Kind, Value};

/// The most values that are looked at to count objects, or pairs that are passed for a rough count.
const MOST_VALUES: usize = 50_000;

/// A count with commas between its thousands.
pub(super) fn grouped(count: usize) -> String {
    if count < 1000 { count.to_string() } else { format!("{},{:03}", grouped(count / 1000), count % 1000) }
}

pub(super) fn more(count: usize, noun: &str) -> String {
    format!("{} more {noun}{}", grouped(count), if count == 1 { "" } else { "s" })
}

/// Says how a chain of pairs goes on after those that are shown.
pub(super) fn of_chain(machine: &Machine, first: Value, shown: usize, is_exact: bool) -> String {
    let (count, end) = parts::walk(&machine.heap, first, if is_exact { usize::MAX } else { MOST_VALUES });
    let count = grouped(count.saturating_sub(shown));
    match end {
        End::Proper | End::Dotted => format!("… {count} more"),
        End::Circle => format!("… {count} more, circular"),
        End::Unseen => format!("… over {count} more"),
    }
}

/// Counts the objects and contexts that some objects lead to, apart from those that are drawn.
pub(super) fn of_objects(
    machine: &Machine,
    mut pending: Vec<Value>,
    drawn: &FxHashMap<Home, NodeId>,
) -> Option<String> {
    let mut seen: FxHashSet<Home> = drawn.keys().copied().collect();
    let (mut objects, mut contexts, mut room) = (0, 0, MOST_VALUES);
    while let Some(value) = pending.pop().map(|value| forced(machine, value)) {
        if !is_object(machine, value) || !seen.insert(Home::Object(value)) {
            continue;
        }
        objects += 1;
        let before = pending.len();
        if let Some((car, cdr)) = machine.heap.pair(value) {
            pending.extend([car, cdr]);
        } else if value.is(Kind::Closure) {
            let scopes = captured_scopes(machine, value).into_iter().flatten();
            for scope in scopes.filter(|scope| scope.kind != ScopeKind::Global) {
                let known = seen.len();
                seen.extend(scope.bindings.iter().filter_map(Home::of));
                if seen.len() == known {
                    break;
                }
                contexts += 1;
                pending.extend(scope.bindings.iter().map(|binding| machine.read_place(binding.place)));
            }
        } else {
            pending.extend(first_parts(machine, value, room).into_iter().map(|(_, part)| part));
        }
        room = room.saturating_sub(pending.len() - before);
        if room == 0 {
            break;
        }
    }
    let bound = if room == 0 { "at least " } else { "" };
    match (objects, contexts) {
        (0, _) => None,
        (_, 0) => Some(format!("… {bound}{}", more(objects, "object"))),
        _ => Some(format!("… {bound}{} and {}", more(contexts, "context"), more(objects, "object"))),
    }
}
