//! Lists, and `get` and `length` for every structure.

use rustc_hash::FxHashSet;

use super::maps;
use super::support::{MANY, invalid, items, list, primitive};
use crate::compiler::shortcut::{Function, Term, Word};
use crate::compiler::{Computation, Intrinsic, Storing};
use crate::languages::stp::context::{self, TOP};
use crate::languages::stp::number::{self, Operation, integer, rational};
use crate::machine::{Native, Outcome, Runtime, Section, Signal, Topic, ValueFlow};
use crate::value::{Heap, Kind, Number, Value};

/// Takes a list and an index, which may be past its end.
pub static ITEMS_FROM: Native = Native::internal("", |runtime, arguments| {
    Ok(runtime.heap.copy_list(arguments[0], arguments[1].as_count().unwrap_or(0)..usize::MAX))
})
.with_flow(ValueFlow::Slices);

/// Takes the lists of a quotation, which nest no deeper than code does.
pub static COPY_QUOTED: Native =
    Native::internal("quote", |runtime, arguments| Ok(copy_quoted(runtime, arguments[0])));

fn copy_quoted(runtime: &mut Runtime, quoted: Value) -> Value {
    let copy = runtime.heap.copy_list(quoted, 0..usize::MAX);
    runtime.charge(runtime.heap.list(copy).len() / 8);
    let mut index = 0;
    while let Some(slot) = runtime.heap.list_slot(copy, index) {
        if runtime.heap.get(slot).is(Kind::List) {
            let inner = copy_quoted(runtime, runtime.heap.get(slot));
            runtime.heap.set(slot, inner);
        }
        index += 1;
    }
    copy
}

/// An entry of a table, or a character that a string has.
fn get_quickly(heap: &mut Heap, structure: Value, key: Value) -> Option<Value> {
    if structure.is(Kind::Table) {
        return maps::get_quickly(heap, structure, key);
    }
    let character = heap.text_char(Some(structure).filter(|it| it.is(Kind::Text))?, key.as_count()?)?;
    Some(heap.new_character(character))
}

fn get(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let (structure, key) = (arguments[0], arguments[1]);
    match structure.kind() {
        Kind::List => {
            let index = usize::try_from(integer(runtime, key)?).ok();
            Ok(index
                .and_then(|index| runtime.heap.list(structure).get(index).copied())
                .unwrap_or(Value::NULL))
        }
        Kind::Text => {
            integer(runtime, key)?;
            Ok(get_quickly(&mut runtime.heap, structure, key).unwrap_or(Value::NULL))
        }
        _ if structure.is(Kind::Table) || structure == TOP => {
            maps::look_up(runtime, structure, key, Value::NULL)
        }
        _ => Err(Signal::expected("a List, String or Map", structure)),
    }
}

#[inline]
fn length_quickly(heap: &Heap, structure: Value) -> Option<Value> {
    let length = if structure.is(Kind::List) {
        heap.list(structure).len()
    } else if structure.is(Kind::Text) {
        heap.text_length(structure)
    } else {
        heap.table_length(Some(structure).filter(|it| it.is(Kind::Table))?)
    };
    Some(Value::count(length))
}

fn length(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    match arguments[0] {
        TOP => Ok(Value::count(context::entries(runtime, TOP).len())),
        other => length_quickly(&runtime.heap, other)
            .ok_or_else(|| Signal::expected("a List, String or Map", other)),
    }
}

/// An index into a list, which may also be `slack` past its last item.
fn index(runtime: &Runtime, list: Value, index: Value, slack: usize) -> Result<usize, Signal> {
    let (length, index) = (runtime.heap.list(self::list(list)?).len(), integer(runtime, index)?);
    usize::try_from(index).ok().filter(|&index| index < length + slack).ok_or_else(|| {
        let expected = (length + slack)
            .checked_sub(1)
            .map_or("no index fits".to_owned(), |last| format!("expected 0 to {last}"));
        Signal::fault(
            "Index-Out-Of-Bounds",
            format!("the index {index} is outside a list of length {length}; {expected}"),
        )
    })
}

fn add(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let list = list(arguments[0])?;
    if let [_, at, item] = *arguments {
        let at = index(runtime, list, at, 1)?;
        runtime.charge((runtime.heap.list(list).len() - at) / 32);
        runtime.heap.list_insert(list, at, item);
    } else {
        runtime.heap.list_push(list, arguments[1]);
    }
    Ok(list)
}

fn add_quickly(heap: &mut Heap, list: Value, item: Value) -> Option<Value> {
    (list.is(Kind::List) && !item.is(Kind::Error)).then(|| {
        heap.list_push(list, item);
        list
    })
}

fn set_quickly(heap: &mut Heap, list: Value, index: Value, item: Value) -> bool {
    let index = index.as_int().filter(|_| list.is(Kind::List) && !item.is(Kind::Error));
    index.and_then(|index| heap.list_slot(list, index as usize)).map(|slot| heap.set(slot, item)).is_some()
}

fn set(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    index(runtime, arguments[0], arguments[1], 0)?;
    set_quickly(&mut runtime.heap, arguments[0], arguments[1], arguments[2]);
    Ok(arguments[0])
}

fn remove(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let at = index(runtime, arguments[0], arguments[1], 0)?;
    runtime.charge((runtime.heap.list(arguments[0]).len() - at) / 32);
    runtime.heap.list_remove(arguments[0], at);
    Ok(arguments[0])
}

fn sublist(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let (start, end) =
        (index(runtime, arguments[0], arguments[1], 1)?, index(runtime, arguments[0], arguments[2], 1)?);
    if start > end {
        return Err(Signal::fault(
            "Index-Out-Of-Bounds",
            format!("the start {start} is after the end {end}"),
        ));
    }
    runtime.charge((end - start) / 16);
    Ok(runtime.heap.copy_list(arguments[0], start..end))
}

fn range(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let (start, end, step) = match *arguments {
        [start, end, step] => (start, end, step),
        [start, end] => (start, end, Value::int(1)),
        _ => (Value::ZERO, arguments[0], Value::int(1)),
    };
    let (mut next, end, step) =
        (rational(runtime, start)?, rational(runtime, end)?, rational(runtime, step)?);
    let steps =
        end.subtract(&next).divide(&step).ok_or_else(|| invalid("the step of a range cannot be 0"))?;
    let count = match steps {
        _ if number::compare(&steps, &Number::Int(0)).is_lt() => 0,
        Number::Int(steps) => steps as usize + 1,
        other => other
            .to_ratio()
            .and_then(|it| usize::try_from(it.to_integer()).ok())
            .map_or(MANY, |it| it.saturating_add(1)),
    };
    let mut numbers = Vec::new();
    if let (&Number::Int(start), &Number::Int(step)) = (&next, &step) {
        runtime.reserve(count, size_of::<Value>())?;
        let integers = (0..count as i64).map(|index| start.wrapping_add(index.wrapping_mul(step)));
        numbers.extend(integers.map(|integer| runtime.heap.new_int(integer)));
    } else {
        runtime.reserve(count, 128 + next.bytes() + step.bytes())?;
        for index in 0..count {
            if index > 0 {
                next = Operation::Add.apply(runtime, &next, &step)?;
            }
            numbers.push(runtime.heap.new_number(next.clone()));
        }
    }
    Ok(runtime.heap.new_list(&numbers))
}

fn append(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let lengths = arguments.iter().map(|&operand| Ok(runtime.heap.list(list(operand)?).len()));
    let length: usize = lengths.sum::<Result<_, Signal>>()?;
    runtime.reserve(length, size_of::<Value>())?;
    let mut all = Vec::with_capacity(length);
    arguments.iter().for_each(|&list| all.extend_from_slice(runtime.heap.list(list)));
    Ok(runtime.heap.new_list(&all))
}

fn reverse(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let mut items = items(runtime, arguments[0])?;
    items.reverse();
    Ok(runtime.heap.new_list(&items))
}

fn shuffle(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let mut items = items(runtime, arguments[0])?;
    runtime.random()?.shuffle(&mut items);
    Ok(runtime.heap.new_list(&items))
}

fn random(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let length = runtime.heap.list(list(arguments[0])?).len();
    let index = runtime
        .random()?
        .choice(0..length)
        .ok_or_else(|| invalid("random needs a list that is not empty"))?;
    Ok(runtime.heap.list(arguments[0])[index])
}

fn flatten(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    // The lists that are being walked, each with the index of its next item.
    let (mut path, mut open) = (vec![(list(arguments[0])?, 0)], FxHashSet::from_iter([arguments[0]]));
    let (mut leaves, mut visits) = (Vec::new(), 0_usize);
    while let Some((list, index)) = path.last_mut() {
        *index += 1;
        match runtime.heap.list(*list).get(*index - 1).copied() {
            Some(item) if !item.is(Kind::List) => leaves.push(item),
            Some(item) if open.insert(item) => path.push((item, 0)),
            Some(_) => return Err(invalid("cannot flatten a list that holds itself")),
            None => {
                open.remove(list);
                path.pop();
            }
        }
        // A few lists that share their parts can stand for an immense tree.
        visits += 1;
        if visits.is_power_of_two() {
            runtime.reserve(visits, size_of::<Value>())?;
        }
    }
    Ok(runtime.heap.new_list(&leaves))
}

fn get_shortcut(heap: &Heap, arguments: &[Value]) -> Option<Term> {
    if arguments[0].is(Kind::Text) {
        return Some(Term::FIRST.character(Term::SECOND).apply(Function::Text));
    }
    Word::entry_like(heap, arguments).map(Word::read)
}

fn length_shortcut(_: &Heap, arguments: &[Value]) -> Option<Term> {
    let kind = [Kind::List, Kind::Text, Kind::Table].into_iter().find(|&kind| arguments[0].is(kind))?;
    Some(Term::FIRST.apply(Function::Length(kind)))
}

#[rustfmt::skip]
pub const SECTION: Section = Section {
    title: "Lists",
    natives: &[
        Native::new("list", "(list value…)", "A new list of the operands, which may be errors.", 0..=MANY,
            |runtime, items| Ok(runtime.heap.new_list(items))).inline(&[Intrinsic::MakeList]),
        primitive("get", "(get structure index)", "An item, a character or an entry, or null; also written structure[index].", 2..=2, get).with_flow(ValueFlow::INDEXES)
            .inline(&[Intrinsic::ListGetOr(Computation(get_quickly))]).with_shortcut(get_shortcut),
        primitive("length", "(length structure)", "How many items, characters or entries there are.", 1..=1, length)
            .inline(&[Intrinsic::Compute(1, Computation(|heap, structure, _| length_quickly(heap, structure)))]).with_shortcut(length_shortcut),
        primitive("add", "(add list [index] value)", "Puts a value at the end, or before an index, and gives the changed list.", 2..=3, add).with_flow(ValueFlow::Inserts)
            .inline(&[Intrinsic::Compute(2, Computation(add_quickly))])
            .with_shortcut(|_, _| Some(Term::FIRST.push(Term::SECOND).given([Term::SECOND.other_than(Kind::Error)]))),
        primitive("set", "(set list index value)", "Replaces an item, and gives the changed list.", 3..=3, set).inline(&[Intrinsic::Store(Storing(set_quickly))])
            .with_shortcut(|_, _| Some(Word::Item(Term::FIRST, Term::SECOND).write(Term::THIRD, Term::FIRST).given([Term::THIRD.other_than(Kind::Error)]))),
        primitive("remove", "(remove list index)", "Takes an item out, and gives the changed list.", 2..=2, remove).with_flow(ValueFlow::Removes),
        primitive("sublist", "(sublist list start end)", "The items from start up to, but without, end.", 3..=3, sublist).with_flow(ValueFlow::Slices),
        primitive("range", "(range [start] end [step])", "The numbers from start, or 0, up to and with end; also written start..end.", 1..=3, range),
        primitive("append", "(append list…)", "A new list with the items of all.", 0..=MANY, append).with_flow(ValueFlow::Copies),
        primitive("reverse", "(reverse list)", "A new list in the opposite order.", 1..=1, reverse).with_flow(ValueFlow::Reverses),
        primitive("shuffle", "(shuffle list)", "A new list in random order.", 1..=1, shuffle),
        primitive("random", "(random list)", "An item chosen at random.", 1..=1, random).selecting(),
        primitive("flatten", "(flatten list)", "The leaves of nested lists, in order.", 1..=1, flatten),
    ],
    topics: &[
        Topic::new("last", "(last list)", "The last item, or null."),
        Topic::new("foreach", "(foreach structure function)", "The list of the function's results for each value, index or key, and the structure."),
        Topic::new("keep", "(keep list test)", "The items for which a test of value, index and list is true."),
        Topic::new("find", "(find list test)", "The index of the first item for which a test is true, or -1."),
        Topic::new("sort", "(sort list [compare])", "A new list in ascending order, or with a before b where (compare a b) is negative; stable."),
        Topic::new("multi-call", "(multi-call function [list…])", "Calls a function with the items of all lists at each index, and the index."),
    ],
};
