//! What a value unfolds into: items, entries, fields, captured variables, or pieces of a long string.

use crate::machine::{Machine, Place, Style};
use crate::value::{Heap, Kind, Value};

/// The characters in one piece of a string. A shorter string does not unfold.
const PIECE: usize = 80;

/// The most pairs that are counted for a row that is folded.
const FOLDED_COUNT_LIMIT: usize = 10_000;

const KEY_BYTES: usize = 60;

pub(in crate::debugger) enum Content {
    Place(Place),
    Text(String),
}

#[derive(Default)]
pub(in crate::debugger) struct Size {
    pub count: usize,
    /// The count as it is shown, if it is worth showing.
    pub text: String,
}

fn counted(count: usize, one: &str, many: &str) -> Size {
    let text =
        if count == 0 { String::new() } else { format!("{count} {}", if count == 1 { one } else { many }) };
    Size { count, text }
}

/// How many characters or items each part stands for.
pub(in crate::debugger) fn scale(value: Value) -> usize {
    if value.is(Kind::Text) { PIECE } else { 1 }
}

/// How many parts a value has. A long chain of pairs is only counted to its end if `is_exact`.
pub(in crate::debugger) fn size(machine: &Machine, value: Value, is_exact: bool) -> Size {
    let heap = &machine.heap;
    if let Some(count) = count_own_parts(machine, value) {
        return Size { count, text: if count > 8 { format!("{count} parts") } else { String::new() } };
    }
    match value.kind() {
        Kind::List => counted(heap.list(value).len(), "item", "items"),
        Kind::Table => counted(heap.table_length(value), "entry", "entries"),
        Kind::Vector | Kind::Tuple => counted(heap.field_count(value), "item", "items"),
        Kind::Record => counted(heap.field_count(value), "field", "fields"),
        Kind::Closure => Size { count: captured(machine, value).len(), text: String::new() },
        Kind::Text if heap.text_length(value) > PIECE => {
            let length = heap.text_length(value);
            Size { count: length.div_ceil(PIECE), text: format!("{length} characters") }
        }
        Kind::Pair => match walk(heap, value, if is_exact { usize::MAX } else { FOLDED_COUNT_LIMIT }) {
            (count, End::Proper) => counted(count, "item", "items"),
            (count, End::Dotted) => Size { count: count + 1, text: String::new() },
            (count, End::Circle) => Size { count, text: "circular".to_owned() },
            (count, End::Unseen) => Size { count, text: format!("over {count} items") },
        },
        _ => Size::default(),
    }
}

/// The count of the parts that the language itself gives a value, found by doubling and halving.
fn count_own_parts(machine: &Machine, value: Value) -> Option<usize> {
    let has =
        |index: usize| machine.language().parts(machine, value, index, 1).map(|parts| !parts.is_empty());
    let (mut low, mut high) = (0, 0);
    while has(high)? {
        (low, high) = (high + 1, 2 * high + 1);
    }
    while low < high {
        let middle = low.midpoint(high);
        (low, high) = if has(middle)? { (middle + 1, high) } else { (low, middle) };
    }
    Some(low)
}

pub(in crate::debugger) enum End {
    Proper,
    Dotted,
    Circle,
    Unseen,
}

/// The number of different pairs in a chain, up to `most`, and how it ends. Cycles are found by Brent's method.
pub(in crate::debugger) fn walk(heap: &Heap, first: Value, most: usize) -> (usize, End) {
    let (mut rest, mut landmark, mut count, mut lap) = (first, first, 0, 0);
    while rest.is(Kind::Pair) {
        if count == most {
            return (count, End::Unseen);
        }
        rest = heap.cdr(rest);
        count += 1;
        lap += 1;
        if rest == landmark {
            let pairs = || std::iter::successors(Some(first), |&pair| Some(heap.cdr(pair)));
            return (lap + pairs().zip(pairs().skip(lap)).take_while(|(a, b)| a != b).count(), End::Circle);
        }
        if count.is_power_of_two() {
            landmark = rest;
            lap = 0;
        }
    }
    (count, if rest == Value::NULL { End::Proper } else { End::Dotted })
}

fn captured(machine: &Machine, closure: Value) -> Vec<(String, Place)> {
    let scopes = machine.captured_variables(closure).into_iter().map(|scope| machine.scope_view(&scope, ""));
    scopes.flat_map(|scope| scope.bindings).map(|binding| (binding.name, binding.place)).collect()
}

/// The parts of a value from `skip` on, `take` at most, with their labels.
pub(in crate::debugger) fn parts(
    machine: &Machine,
    value: Value,
    skip: usize,
    take: usize,
) -> Vec<(String, Content)> {
    let (heap, language) = (&machine.heap, machine.language());
    let indexes = |length: usize| skip..length.min(skip + take);
    let numbered = |length, place: fn(Value, usize) -> Place| {
        indexes(length).map(|index| (index.to_string(), place(value, index))).collect()
    };
    let places: Vec<(String, Place)> = match (language.parts(machine, value, skip, take), value.kind()) {
        (Some(parts), _) => parts,
        (_, Kind::List) => numbered(heap.list(value).len(), Place::Item),
        (_, Kind::Vector | Kind::Tuple | Kind::Record) => numbered(heap.field_count(value), Place::Field),
        (_, Kind::Closure) => captured(machine, value).into_iter().skip(skip).take(take).collect(),
        (_, Kind::Table) => {
            let entry = |(key, _)| {
                (language.print(machine, key, Style::Written, KEY_BYTES), Place::Entry(value, key))
            };
            heap.table_entries(value).skip(skip).take(take).map(entry).collect()
        }
        (_, Kind::Pair) => {
            let next = |place: &Place| match *place {
                Place::Car(pair) if heap.cdr(pair).is(Kind::Pair) => Some(Place::Car(heap.cdr(pair))),
                Place::Car(pair) if heap.cdr(pair) != Value::NULL => Some(Place::Cdr(pair)),
                _ => None,
            };
            let label = |(index, place): (usize, Place)| {
                (if matches!(place, Place::Cdr(_)) { ".".to_owned() } else { index.to_string() }, place)
            };
            std::iter::successors(Some(Place::Car(value)), next)
                .enumerate()
                .skip(skip)
                .take(take)
                .map(label)
                .collect()
        }
        (_, Kind::Text) => {
            let length = heap.text_length(value);
            let piece = |start: usize| heap.text_range(value, start..length.min(start + PIECE)).into_owned();
            let starts = indexes(length.div_ceil(PIECE)).map(|index| index * PIECE);
            return starts.map(|start| (start.to_string(), Content::Text(piece(start)))).collect();
        }
        _ => Vec::new(),
    };
    places.into_iter().map(|(label, place)| (label, Content::Place(place))).collect()
}
