//! The heap, and its objects of fixed size.
//!
//! A pair is two words. Every other object opens with a header that counts the words after it.
//! An object that can grow (a list, a table, a text) has its length in its second word, or there
//! names the larger body it has moved to; the collector joins the two again.
//!
//! Methods that read an object expect a value of the right kind; callers check first.

use std::any::Any;
use std::rc::Rc;

use super::compact::Marks;
use super::observe::Observer;
use super::versions::History;
use super::{Kind, Value};

/// From this many words on, memory is set aside with care.
pub(super) const LARGE: usize = 1 << 20;

/// The address of one word of an object. It holds until the object grows or the collector runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Slot(pub(super) usize);

#[derive(Clone)]
pub(super) struct Foreign {
    pub object: Rc<dyn Any>,
    pub bytes: usize,
}

/// The memory that the last collection copied into, kept for the next. A clone does without it.
#[derive(Default)]
pub(super) struct Spare(pub Vec<Value>);

impl Clone for Spare {
    fn clone(&self) -> Spare {
        Spare::default()
    }
}

#[derive(Clone)]
pub struct Heap {
    /// Word 0 is an empty environment, which closures without one point to.
    pub(super) words: Vec<Value>,
    pub(super) spare: Spare,
    /// The words below this index are the old generation.
    pub(super) old: usize,
    /// Every old word that refers to a young object is among these.
    pub(super) remembered: Vec<u32>,
    pub(super) history: History,
    /// Empty except between the two passes of a collection in place.
    pub(super) marks: Marks,
    /// The list of over [`LARGE`] items that grew last. This does not keep it alive.
    pub(super) large_list: Option<Value>,
    pub(super) foreign: Vec<Option<Foreign>>,
    pub(super) free_foreign: Vec<u32>,
    pub(super) foreign_bytes: usize,
    pub(super) observer: Observer,
}

impl Default for Heap {
    fn default() -> Heap {
        Heap {
            words: vec![Heap::header(0)],
            spare: Spare::default(),
            old: 1,
            remembered: Vec::new(),
            history: History::default(),
            marks: Marks::default(),
            large_list: None,
            foreign: Vec::new(),
            free_foreign: Vec::new(),
            foreign_bytes: 0,
            observer: Observer::default(),
        }
    }
}

impl Heap {
    /// The environment of code that has no variables around it.
    pub const NO_ENVIRONMENT: Value = Value::tagged(Kind::Environment, 0);

    /// The most that a heap can hold, since an index has 32 bits.
    pub const MAX_BYTES: u64 = 16 << 30;

    /// The bytes in use, garbage included.
    #[inline]
    pub fn bytes(&self) -> usize {
        self.words.len() * size_of::<Value>() + self.foreign_bytes + size_of_val(&self.remembered[..])
    }

    /// The bytes of the table of Rust objects, which each clone has for itself.
    pub fn foreign_table_bytes(&self) -> usize {
        size_of_val(&self.foreign[..])
    }

    /// Sets memory aside for `bytes` more. Left to itself, a large heap would double, and run into
    /// the system's limits on address space long before its own.
    pub fn plan_growth(&mut self, bytes: usize) {
        let planned = self.words.len() + bytes / size_of::<Value>() + LARGE;
        if planned > 8 * LARGE {
            self.words.shrink_to(planned);
            self.words.reserve_exact(planned - self.words.len());
        }
    }

    /// The same for one object of `size` words, if it is large.
    #[inline]
    pub fn prepare_for(&mut self, size: usize) {
        if size > LARGE {
            self.words.reserve_exact(size + LARGE);
        }
    }

    #[inline]
    pub fn get(&self, slot: Slot) -> Value {
        self.words[slot.0]
    }

    /// The write barrier. A write to a young object costs three comparisons.
    #[inline]
    pub fn set(&mut self, slot: Slot, value: Value) {
        self.before_write(slot.0..slot.0 + 1);
        let before = std::mem::replace(&mut self.words[slot.0], value);
        if slot.0 < self.old && self.is_young(value) && !self.is_young(before) {
            self.remembered.push(slot.0 as u32);
        }
    }

    pub(super) fn header(size: usize) -> Value {
        Value::tagged(Kind::Header, size as u32)
    }

    /// A value of `kind` that points at the next word to be allocated.
    #[inline]
    pub(super) fn next(&self, kind: Kind) -> Value {
        Value::tagged(kind, self.words.len() as u32)
    }

    /// Where the contents of an object that can grow lie, and its length word.
    #[inline]
    pub(super) fn body(&self, object: Value) -> (usize, usize) {
        let start = object.index();
        let length = self.words[start + 1];
        match length.as_int() {
            Some(length) => (start, length as usize),
            None => (length.index(), self.words[length.index() + 1].bits() as usize >> 1),
        }
    }

    /// Makes the new object `body` the contents of `object`.
    pub(super) fn move_body(&mut self, object: Value, body: Value) {
        self.set(Slot(object.index() + 1), Value::tagged(Kind::Moved, body.index() as u32));
    }

    #[inline]
    pub fn cons(&mut self, car: Value, cdr: Value) -> Value {
        let pair = self.next(Kind::Pair);
        self.words.extend_from_slice(&[car, cdr]);
        pair
    }

    #[inline]
    pub fn car(&self, pair: Value) -> Value {
        self.get(self.car_slot(pair))
    }

    #[inline]
    pub fn cdr(&self, pair: Value) -> Value {
        self.get(self.cdr_slot(pair))
    }

    #[inline]
    pub fn car_slot(&self, pair: Value) -> Slot {
        debug_assert!(pair.is(Kind::Pair));
        Slot(pair.index())
    }

    #[inline]
    pub fn cdr_slot(&self, pair: Value) -> Slot {
        debug_assert!(pair.is(Kind::Pair));
        Slot(pair.index() + 1)
    }

    /// Both halves, if the value is a pair.
    #[inline]
    pub fn pair(&self, value: Value) -> Option<(Value, Value)> {
        value.is(Kind::Pair).then(|| (self.car(value), self.cdr(value)))
    }

    /// A chain of pairs that holds `items` and ends in `end`.
    pub fn new_chain(&mut self, items: &[Value], end: Value) -> Value {
        items.iter().rev().fold(end, |rest, &item| self.cons(item, rest))
    }

    /// New pairs with the items of a chain that is no circle, ending in `end`.
    #[inline]
    pub fn copy_chain(&mut self, mut chain: Value, end: Value) -> Value {
        let first = self.next(Kind::Pair);
        while let Some((item, rest)) = self.pair(chain) {
            let following = if rest.is(Kind::Pair) { first.with_index(self.words.len() + 2) } else { end };
            self.cons(item, following);
            chain = rest;
        }
        if self.words.len() == first.index() { end } else { first }
    }

    /// The items of a chain of pairs and what it ends in, or nothing if it is a circle.
    pub fn chain(&self, mut chain: Value) -> Option<(Vec<Value>, Value)> {
        let (mut items, mut landmark) = (Vec::new(), chain);
        while let Some((item, rest)) = self.pair(chain) {
            items.push(item);
            chain = rest;
            if chain == landmark {
                return None;
            }
            if items.len().is_power_of_two() {
                landmark = chain;
            }
        }
        Some((items, chain))
    }

    /// A new object of a kind that [has fields](Kind::has_fields).
    #[inline]
    pub fn new_object(&mut self, kind: Kind, class: u16, fields: &[Value]) -> Value {
        let object = self.start_object(kind, fields.len()).with_class(class);
        self.add_fields(fields);
        object
    }

    /// As [`Heap::new_object`], with `length` fields that all hold `fill`.
    #[inline]
    pub fn new_filled(&mut self, kind: Kind, length: usize, fill: Value) -> Value {
        let object = self.start_object(kind, length);
        self.words.resize(self.words.len() + length, fill);
        object
    }

    /// A new object whose `length` fields must all be [added](Heap::add_fields) before anything else is made.
    #[inline]
    pub fn start_object(&mut self, kind: Kind, length: usize) -> Value {
        debug_assert!(kind.has_fields());
        let object = self.next(kind);
        self.words.push(Heap::header(length));
        object
    }

    #[inline]
    pub fn add_fields(&mut self, fields: &[Value]) {
        self.words.extend_from_slice(fields);
    }

    /// A new environment inside that of `outer`, a closure or an environment.
    #[inline]
    pub fn new_environment(&mut self, outer: Value, values: &[Value]) -> Value {
        let environment = self.next(Kind::Environment);
        let outer = Value::tagged(Kind::Environment, outer.index() as u32);
        self.words.extend_from_slice(&[Heap::header(values.len() + 1), outer]);
        self.words.extend(values.iter().copied());
        environment
    }

    /// The environment `hops` links out from that of `start`, a closure or an environment.
    #[inline]
    pub fn environment(&self, start: Value, hops: usize) -> Value {
        let inner = Value::tagged(Kind::Environment, start.index() as u32);
        (0..hops).fold(inner, |environment, _| self.field(environment, 0))
    }

    #[inline]
    pub fn fields(&self, object: Value) -> &[Value] {
        debug_assert!(object.kind().has_fields());
        let start = object.index() + 1;
        &self.words[start..start + self.field_count(object)]
    }

    #[inline]
    pub fn field_count(&self, object: Value) -> usize {
        self.words[object.index()].index()
    }

    #[inline]
    pub fn field(&self, object: Value, index: usize) -> Value {
        self.get(self.field_slot(object, index))
    }

    #[inline]
    pub fn set_field(&mut self, object: Value, index: usize, value: Value) {
        self.set(self.field_slot(object, index), value);
    }

    #[inline]
    pub fn field_slot(&self, object: Value, index: usize) -> Slot {
        debug_assert!(index < self.fields(object).len());
        Slot(object.index() + 1 + index)
    }

    #[inline]
    pub fn new_real(&mut self, number: f64) -> Value {
        Value::try_real(number).unwrap_or_else(|| {
            let boxed = self.next(Kind::BoxedReal);
            self.words.extend([Value::tagged(Kind::RawHeader, 1), Value::raw(number.to_bits())]);
            boxed
        })
    }

    /// The double, if the value is one.
    #[inline]
    pub fn real(&self, value: Value) -> Option<f64> {
        let boxed = || f64::from_bits(self.words[value.index() + 1].bits() as u64);
        value.as_inline_real().or_else(|| value.is(Kind::BoxedReal).then(boxed))
    }

    /// Wraps a Rust object that takes about `bytes`. Checkpoints share it, so it must never
    /// change, and the collector cannot look into it, so it must hold no value that points into the heap.
    pub fn new_foreign(&mut self, object: Rc<dyn Any>, bytes: usize) -> Value {
        self.wrap(Kind::Foreign, object, bytes)
    }

    pub(super) fn wrap(&mut self, kind: Kind, object: Rc<dyn Any>, bytes: usize) -> Value {
        let bytes = bytes + 96;
        self.foreign_bytes += bytes;
        // A trial is undone by cutting the table back, so it only appends.
        let free = if self.observer.is_trial() { None } else { self.free_foreign.pop() };
        let index = free.unwrap_or_else(|| {
            self.foreign.push(None);
            self.foreign.len() as u32 - 1
        });
        self.foreign[index as usize] = Some(Foreign { object, bytes });
        Value::tagged(kind, index)
    }

    /// As [`Heap::foreign`], borrowed.
    #[inline]
    pub fn foreign_ref<T: Any>(&self, value: Value) -> Option<&T> {
        self.foreign.get(value.is(Kind::Foreign).then(|| value.index())?)?.as_ref()?.object.downcast_ref()
    }

    /// The Rust object, if the value wraps one of this type.
    pub fn foreign<T: Any>(&self, value: Value) -> Option<Rc<T>> {
        if value.kind() < Kind::Big {
            return None;
        }
        Rc::clone(&self.foreign[value.index()].as_ref()?.object).downcast().ok()
    }
}
