//! Lists and structs. A struct's keys are primitive, and only a weak container holds containers.

use super::bytes;
use crate::compiler::shortcut::{Function, Operator, Shape, Term, Test, Word};
use crate::compiler::{Computation, Intrinsic, Storing};
use crate::languages::amiant::error_code::ErrorCode;
use crate::languages::amiant::error_code::outside;
use crate::languages::amiant::value::{
    Mark, Type, as_index, contents, equal, is_container, is_primitive, items, new_list, string, whole,
};
use crate::machine::{Native, Outcome, Runtime, Signal, ValueFlow};
use crate::value::{Heap, Kind, Slot, Value};

#[rustfmt::skip]
pub static CONTAINERS: [Native; 7] = [
    Native::new("list", "list [value…]", "A new List, which is not weak.", 0..=Native::MANY, list)
        .inline(&[Intrinsic::Compute(0, Computation(|heap, _, _| Some(new_list(heap, &[]))))])
        .with_shortcut(|_, _| Some(Term::New(Shape::ListWithRoom, vec![Term::int(0)]))),
    Native::new("struct", "struct", "A new, empty Struct, which is not weak.", 0..=0, |runtime, _| Ok(runtime.heap.new_table()))
        .inline(&[Intrinsic::Compute(0, Computation(|heap, _, _| Some(heap.new_table())))]),
    Native::new("weak", "weak container", "Lets a List or a Struct hold other containers, and gives it.", 1..=1, weak)
        .inline(&[Intrinsic::Compute(1, Computation(|heap, it, _| try_weak(heap, it)))]).with_shortcut(weak_shortcut),
    Native::new("put", "put container [key] value", "Appends to a List, or stores under a key of a Struct. Gives the container.", 2..=3, put)
        .inline(&[Intrinsic::Compute(2, Computation(try_append)), Intrinsic::Store(Storing(try_store))]).with_shortcut(put_shortcut),
    Native::new("get", "get container key", "An element or a byte by its index from 0, or a Struct's value, which may be null.", 2..=2, get).with_flow(ValueFlow::Reads(slot_read))
        .inline(&[Intrinsic::Compute(2, Computation(try_get))]).with_shortcut(get_shortcut),
    Native::new("select", "select struct key…", "Follows keys through nested Structs.", 2..=Native::MANY, select).with_flow(ValueFlow::Reads(slot_read)),
    Native::new("contains", "contains whole part", "Whether a String has this part, a List this element or a Struct this value.", 2..=2, contains),
];

const KEY: &str = "a Null, Boolean, Number, VNumber or String as the key";

#[inline]
fn accepts(heap: &Heap, container: Value, content: Value) -> bool {
    !is_container(content) || Mark::of(heap, container).is_flagged
}

fn not_weak(container: Type, content: Value) -> Signal {
    let (container, content) = (container.name(), Type::of(content).name());
    ErrorCode::WrongType.raise(format!("only a weak {container} can hold a {content}"))
}

fn list(runtime: &mut Runtime, operands: &[Value]) -> Outcome {
    match operands.iter().find(|&&item| is_container(item)) {
        Some(&item) => Err(not_weak(Type::List, item)),
        None => Ok(new_list(&mut runtime.heap, operands)),
    }
}

fn try_weak(heap: &mut Heap, container: Value) -> Option<Value> {
    is_container(container).then(|| Mark::flag(heap, container)).map(|()| container)
}

fn weak(runtime: &mut Runtime, operands: &[Value]) -> Outcome {
    try_weak(&mut runtime.heap, operands[0])
        .ok_or_else(|| Signal::expected("a List or a Struct", operands[0]))
}

fn try_append(heap: &mut Heap, list: Value, item: Value) -> Option<Value> {
    (list.is(Kind::List) && accepts(heap, list, item)).then(|| heap.list_push(list, item)).map(|()| list)
}

/// Where a struct has the value for a key.
///
/// The items of a List cannot be replaced, so programs use a struct with Numbers counting up as an
/// array. Such a key says which entry it is, and that is tried before any hashing.
#[inline(always)]
fn slot_for(heap: &Heap, table: Value, key: Value) -> Option<Slot> {
    if let (Some(number), Some((first, _))) = (key.as_inline_real(), heap.table_entry_at(table, 0))
        && let position = (number - first.as_inline_real().unwrap_or(0.0)) as i32
        && let Some((found, slot)) = heap.table_entry_at(table, position as usize)
        && found == key
    {
        return Some(slot);
    }
    heap.table_slot(table, key)
}

fn try_store(heap: &mut Heap, table: Value, key: Value, value: Value) -> bool {
    if !table.is(Kind::Table) || !accepts(heap, table, value) {
        return false;
    }
    match slot_for(heap, table, key) {
        Some(slot) => heap.set(slot, value),
        None if is_primitive(key) => heap.table_add(table, key, value),
        None => return false,
    }
    true
}

fn put(runtime: &mut Runtime, operands: &[Value]) -> Outcome {
    let (heap, container) = (&mut runtime.heap, operands[0]);
    match (Type::of(container), &operands[1..]) {
        (Type::List, &[item]) => try_append(heap, container, item).ok_or_else(|| not_weak(Type::List, item)),
        (Type::List, _) => {
            Err(ErrorCode::Malformed.raise("put only appends to a List, so it takes no index"))
        }
        (Type::Struct, &[key, _]) if !is_primitive(key) => Err(Signal::expected(KEY, key)),
        (Type::Struct, &[key, value]) if try_store(heap, container, key, value) => Ok(container),
        (Type::Struct, &[_, value]) => Err(not_weak(Type::Struct, value)),
        (Type::Struct, _) => Err(ErrorCode::Malformed.raise("put needs a key and a value for a Struct")),
        _ => Err(Signal::expected("a List or a Struct", container)),
    }
}

fn try_get(heap: &mut Heap, container: Value, key: Value) -> Option<Value> {
    if container.is(Kind::List) {
        heap.list_slot(container, as_index(key)? + 1).map(|slot| heap.get(slot))
    } else if container.is(Kind::Table) {
        slot_for(heap, container, key)
            .map(|slot| heap.get(slot))
            .or_else(|| is_primitive(key).then_some(Value::NULL))
    } else {
        bytes::try_read(heap, container, key)
    }
}

/// The word with the [`Mark`] of a container like this one, which is the first argument.
fn mark_word(container: Value) -> Word {
    if container.is(Kind::List) { Word::Item(Term::FIRST, Term::int(0)) } else { Word::Link(Term::FIRST) }
}

fn weak_shortcut(_: &Heap, operands: &[Value]) -> Option<Term> {
    let (mark, unmarked) =
        (mark_word(operands[0]), if operands[0].is(Kind::List) { Value::ZERO } else { Value::NULL });
    Some(mark.clone().write(Term::int(1), Term::FIRST).given([mark.read().equals(unmarked)]))
}

/// As [`slot_for`], for a struct and a key like these.
fn entry_word(heap: &Heap, operands: &[Value]) -> Option<Word> {
    if !operands[0].is(Kind::Table) || !operands[1].is(Kind::Real) {
        return Word::entry_like(heap, operands);
    }
    let first = heap
        .table_entry_at(operands[0], 0)
        .map_or(Some(0), |(first, _)| as_index(first).filter(|&it| it < 2))?;
    let position = Term::SECOND.apply(Function::Index).with(Operator::Subtract, Term::count(first));
    Some(Word::Entry(Term::FIRST, Term::SECOND, position))
}

fn put_shortcut(heap: &Heap, operands: &[Value]) -> Option<Term> {
    let content = Term::Argument(operands.len() - 1);
    let is_accepted = if is_container(operands[operands.len() - 1]) {
        mark_word(operands[0]).read().with(Operator::And, Term::int(1)).equals(Value::int(1))
    } else {
        Test::All(vec![content.clone().other_than(Kind::List), content.clone().other_than(Kind::Table)])
    };
    let put = match operands {
        [_, _] => Term::FIRST.push(content),
        _ => entry_word(heap, operands)?.write(content, Term::FIRST),
    };
    Some(put.given([is_accepted]))
}

fn get_shortcut(heap: &Heap, operands: &[Value]) -> Option<Term> {
    if operands[0].is(Kind::Record) {
        return Some(bytes::on_byte(|byte| Term::Byte(byte).apply(Function::Real)));
    }
    if !operands[0].is(Kind::List) {
        return entry_word(heap, operands).map(Word::read);
    }
    Some(
        Word::Item(Term::FIRST, Term::SECOND.apply(Function::Index).with(Operator::Add, Term::int(1))).read(),
    )
}

fn get(runtime: &mut Runtime, operands: &[Value]) -> Outcome {
    let (container, key) = (operands[0], operands[1]);
    if let Some(found) = try_get(&mut runtime.heap, container, key) {
        return Ok(found);
    }
    match Type::of(container) {
        Type::List => Err(outside(whole(&runtime.heap, key)?, items(&runtime.heap, container).len())),
        Type::ByteSequence => bytes::read(runtime, container, key),
        Type::Struct => Err(Signal::expected(KEY, key)),
        _ => Err(Signal::expected("a List, a Struct or a ByteSequence", container)),
    }
}

fn select(runtime: &mut Runtime, operands: &[Value]) -> Outcome {
    operands[1..].iter().try_fold(operands[0], |from, &key| {
        if !from.is(Kind::Table) {
            return Err(Signal::expected("a Struct at each step", from));
        }
        try_get(&mut runtime.heap, from, key).ok_or_else(|| Signal::expected(KEY, key))
    })
}

/// The word that a call of `get` or `select` reads.
fn slot_read(heap: &Heap, call: &[Value]) -> Option<Slot> {
    let slot_in = |container: Value, key: Value| match container.kind() {
        Kind::List => heap.list_slot(container, as_index(key)? + 1),
        Kind::Table => slot_for(heap, container, key),
        _ => None,
    };
    call[3..].iter().try_fold(slot_in(call[1], call[2])?, |slot, &key| slot_in(heap.get(slot), key))
}

fn contains(runtime: &mut Runtime, operands: &[Value]) -> Outcome {
    let (heap, whole, part) = (&runtime.heap, operands[0], operands[1]);
    let mut work = 0;
    let is_found = if whole.is(Kind::Text) {
        work = heap.text_length(whole) / 32;
        heap.text(whole).contains(&*string(heap, part)?)
    } else if is_container(whole) {
        contents(heap, whole).inspect(|_| work += 1).any(|content| equal(heap, content, part))
    } else {
        return Err(Signal::expected("a String, a List or a Struct", whole));
    };
    runtime.charge(work);
    Ok(is_found.into())
}
