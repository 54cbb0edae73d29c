//! How Amiant's ten types lie in the heap, and the checks that built-ins make of their operands.
//!
//! A Number is a double and a VNumber an exact number. Every value that is not primitive has a
//! *mark*: one word with a flag (weak for a container, locked for a function) and its address, which
//! is 0 until it is asked for. A List keeps its mark as item 0, a Struct as its table's link, a
//! Function in its closure's environment, and the two records in their first field.

use std::borrow::Cow;

use super::decimal::exact;
use crate::machine::Signal;
use crate::value::{Heap, Kind, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    Null,
    Boolean,
    Number,
    VNumber,
    String,
    List,
    Struct,
    Function,
    ByteSequence,
    Signature,
}

/// The classes of the records that programs can hold. The machine's own records have class 0.
pub const BYTES_CLASS: u16 = 1;
pub const SIGNATURE_CLASS: u16 = 2;

impl Type {
    pub const ALL: [Type; 10] = [
        Type::Null,
        Type::Boolean,
        Type::Number,
        Type::VNumber,
        Type::String,
        Type::List,
        Type::Struct,
        Type::Function,
        Type::ByteSequence,
        Type::Signature,
    ];

    #[inline]
    pub fn of(value: Value) -> Type {
        match value.kind() {
            Kind::Real | Kind::BoxedReal => Type::Number,
            Kind::Int | Kind::Big | Kind::Ratio => Type::VNumber,
            Kind::Boolean => Type::Boolean,
            Kind::Text => Type::String,
            Kind::List => Type::List,
            Kind::Table => Type::Struct,
            Kind::Closure => Type::Function,
            Kind::Record if value.class() == BYTES_CLASS => Type::ByteSequence,
            Kind::Record if value.class() == SIGNATURE_CLASS => Type::Signature,
            _ => Type::Null,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Type::Null => "Null",
            Type::Boolean => "Boolean",
            Type::Number => "Number",
            Type::VNumber => "VNumber",
            Type::String => "String",
            Type::List => "List",
            Type::Struct => "Struct",
            Type::Function => "Function",
            Type::ByteSequence => "ByteSequence",
            Type::Signature => "Signature",
        }
    }
}

#[inline]
pub fn is_primitive(value: Value) -> bool {
    value.is_immediate() || value.is(Kind::Text) || value.is_number()
}

#[inline]
pub fn is_container(value: Value) -> bool {
    value.is(Kind::List) || value.is(Kind::Table)
}

/// The flag and the address of a value that is not primitive.
#[derive(Clone, Copy, Default)]
pub struct Mark {
    pub is_flagged: bool,
    pub address: u64,
}

impl Mark {
    #[inline]
    pub fn of(heap: &Heap, value: Value) -> Mark {
        let word = if value.is(Kind::List) {
            heap.list(value)[0]
        } else if value.is(Kind::Table) {
            heap.table_link(value)
        } else if value.is(Kind::Closure) {
            heap.field(heap.environment(value, 0), 1)
        } else {
            heap.field(value, 0)
        };
        let word = word.as_int().unwrap_or(0) as u64;
        Mark { is_flagged: word & 1 == 1, address: word >> 1 }
    }

    #[inline]
    pub fn put_on(self, heap: &mut Heap, value: Value) {
        let word = Value::from_int_bits(((self.address << 1 | u64::from(self.is_flagged)) << 1) as i64);
        let slot = match value.kind() {
            Kind::List => heap.list_slot(value, 0),
            Kind::Table => return heap.set_table_link(value, word),
            Kind::Closure => Some(heap.field_slot(heap.environment(value, 0), 1)),
            _ => Some(heap.field_slot(value, 0)),
        };
        slot.into_iter().for_each(|slot| heap.set(slot, word));
    }

    /// Makes a container weak, or locks a function.
    #[inline]
    pub fn flag(heap: &mut Heap, value: Value) {
        let mark = Mark::of(heap, value);
        if !mark.is_flagged {
            Mark { is_flagged: true, ..mark }.put_on(heap, value);
        }
    }
}

#[inline]
pub fn new_list(heap: &mut Heap, items: &[Value]) -> Value {
    let mut few = [Value::ZERO; 8];
    match few.get_mut(..=items.len()) {
        Some([mark]) => heap.new_list_with_room::<2>(&[*mark]),
        Some(words) => {
            words[1..].copy_from_slice(items);
            heap.new_list(words)
        }
        None => heap.new_list(&[&[Value::ZERO], items].concat()),
    }
}

#[inline]
pub fn items(heap: &Heap, list: Value) -> &[Value] {
    &heap.list(list)[1..]
}

/// The elements of a List or the values of a Struct; nothing for any other value.
pub fn contents(heap: &Heap, value: Value) -> impl Iterator<Item = Value> + '_ {
    let elements = if value.is(Kind::List) { items(heap, value) } else { &[] };
    let entries = value.is(Kind::Table).then(|| heap.table_entries(value));
    elements.iter().copied().chain(entries.into_iter().flatten().map(|(_, value)| value))
}

/// What `=` says of two values.
pub fn equal(heap: &Heap, left: Value, right: Value) -> bool {
    if left.is(Kind::Text) && right.is(Kind::Text) {
        return heap.equal(left, right);
    }
    match (Type::of(left), Type::of(right)) {
        (Type::Number, Type::Number) => heap.real(left) == heap.real(right),
        (Type::Number | Type::VNumber, Type::Number | Type::VNumber) => {
            exact(heap, left).ok().is_some_and(|left| exact(heap, right).ok() == Some(left))
        }
        (Type::Signature, Type::Signature) => has_same_keys(heap, left, right),
        _ => left == right,
    }
}

pub fn number(heap: &Heap, value: Value) -> Result<f64, Signal> {
    heap.real(value).ok_or_else(|| Signal::expected("a Number", value))
}

pub fn whole(heap: &Heap, value: Value) -> Result<f64, Signal> {
    let is_whole = |number: &f64| *number as i64 as f64 == *number || number.fract() == 0.0;
    heap.real(value).filter(is_whole).ok_or_else(|| Signal::expected("a whole Number", value))
}

pub fn string(heap: &Heap, value: Value) -> Result<Cow<'_, str>, Signal> {
    heap.as_text(value).ok_or_else(|| Signal::expected("a String", value))
}

/// The value as an index, if it is a whole Number that is not negative.
#[inline]
pub fn as_index(value: Value) -> Option<usize> {
    let number = value.as_inline_real()?;
    usize::try_from(number as i64).ok().filter(|&index| index as i64 as f64 == number)
}

/// A count or an address as a Number. Any of them fits the word.
#[inline]
pub fn counted(count: u64) -> Value {
    Value::try_real(count as i64 as f64).unwrap_or(Value::NULL)
}

/// The table whose String keys a Struct or a Signature stands for.
pub fn key_table(heap: &Heap, subject: Value) -> Value {
    if subject.is(Kind::Table) { subject } else { heap.field(subject, 1) }
}

/// The String keys of a Struct or a Signature.
pub fn string_keys(heap: &Heap, subject: Value) -> impl Iterator<Item = Value> + '_ {
    heap.table_entries(key_table(heap, subject)).map(|(key, _)| key).filter(|key| key.is(Kind::Text))
}

pub fn has_key(heap: &Heap, subject: Value, key: Value) -> bool {
    heap.table_slot(key_table(heap, subject), key).is_some()
}

/// Whether two Structs or Signatures have the same String keys.
pub fn has_same_keys(heap: &Heap, left: Value, right: Value) -> bool {
    string_keys(heap, left).count() == string_keys(heap, right).count()
        && string_keys(heap, left).all(|key| has_key(heap, right, key))
}

/// The fields of a ByteSequence, after its mark. Its store is a block, or else the space.
pub const LENGTH: usize = 1;
pub const STORE: usize = 2;

#[inline]
pub fn byte_count(heap: &Heap, bytes: Value) -> usize {
    heap.field(bytes, LENGTH).as_count().unwrap_or(0)
}

pub fn is_placed(heap: &Heap, bytes: Value) -> bool {
    heap.field(bytes, STORE).is(Kind::Table)
}
