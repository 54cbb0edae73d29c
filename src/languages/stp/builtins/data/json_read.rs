//! `json-parse`: a visitor that builds values on the heap as `serde_json` reads, with no tree in between.

use std::fmt;
use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};
use serde::de::{self, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};

use super::budget::Budget;
use super::json_numbers::{NumberError, Numerals, exact};
use crate::machine::{Outcome, Runtime, Signal};
use crate::source::{MAX_NESTING, with_more_stack};
use crate::value::Value;

/// A cache that reaches this many entries starts afresh.
const CACHE_SIZE: usize = 1 << 12;

pub fn parse(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let text = super::input(runtime, arguments[0])?;
    let mut builder = Builder {
        budget: Budget::new(runtime),
        runtime,
        numerals: Numerals { rest: &text },
        integers_passed: 0,
        pending: Vec::new(),
        keys: FxHashMap::default(),
        models: FxHashMap::default(),
        depth: 0,
        stop: None,
    };
    let mut reader = serde_json::Deserializer::from_str(&text);
    reader.disable_recursion_limit();
    let result = (&mut builder).deserialize(&mut reader).and_then(|value| reader.end().map(|()| value));
    result.map_err(|error| match builder.stop {
        Some(Stop::Machine(signal)) => signal,
        Some(Stop::Number) => fault("Overflow", &text, &error),
        None if error.to_string().starts_with("number out of range") => fault("Overflow", &text, &error),
        None => fault("Parse-Error", &text, &error),
    })
}

/// Names the line, and the column in characters where `serde_json` counts bytes.
fn fault(kind: &'static str, text: &str, error: &serde_json::Error) -> Signal {
    let line = text.split('\n').nth(error.line().saturating_sub(1)).unwrap_or_default();
    let column = line.char_indices().take_while(|&(offset, _)| offset < error.column()).count().max(1);
    let message = error.to_string();
    let cause = match message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause) {
        _ if text.trim().is_empty() => "the text is empty",
        _ if error.is_eof() => "the text ends before its value is complete",
        "trailing characters" => "more follows the value; if each line holds one, parse the lines one by one",
        "expected ident" => "expected true, false or null; a string needs double quotes",
        "key must be a string" => "expected a key in double quotes",
        cause => cause,
    };
    Signal::fault(kind, format!("line {}, column {column} of the JSON: {cause}", error.line()))
}

/// Why the builder refused a text whose syntax is right.
enum Stop {
    Machine(Signal),
    Number,
}

struct Builder<'r, 't> {
    runtime: &'r mut Runtime,
    budget: Budget,
    numerals: Numerals<'t>,
    /// How many numbers were read since one was last taken from `numerals`.
    integers_passed: usize,
    /// The items, or keys and values, of all arrays and objects that are still open.
    pending: Vec<Value>,
    /// Strings never change, so equal keys can be one string.
    keys: FxHashMap<Box<str>, Value>,
    /// An earlier map for each hash of a row of keys. The next with those keys copies its layout.
    models: FxHashMap<u64, Value>,
    depth: usize,
    stop: Option<Stop>,
}

impl Builder<'_, '_> {
    #[inline]
    fn push<E: de::Error>(&mut self, value: Value) -> Result<(), E> {
        self.pending.push(value);
        self.budget.check(self.runtime, size_of_val(&self.pending[..])).map_err(|signal| {
            self.stop = Some(Stop::Machine(signal));
            E::custom("out of memory")
        })
    }

    fn refuse<E: de::Error>(&mut self, error: NumberError) -> E {
        self.stop = Some(Stop::Number);
        E::custom(error)
    }

    /// Has `read` push the parts of an array or an object, and `make` join those from an index on.
    fn nested<E: de::Error>(
        &mut self,
        read: impl FnOnce(&mut Self) -> Result<(), E>,
        make: impl FnOnce(&mut Self, usize) -> Value,
    ) -> Result<Value, E> {
        if self.depth == MAX_NESTING {
            return Err(E::custom(format!("the nesting is deeper than the limit of {MAX_NESTING} levels")));
        }
        let start = self.pending.len();
        self.depth += 1;
        with_more_stack(|| read(self))?;
        self.depth -= 1;
        let value = make(self, start);
        self.pending.truncate(start);
        Ok(value)
    }

    fn new_map(&mut self, start: usize) -> Value {
        let (heap, entries) = (&mut self.runtime.heap, &self.pending[start..]);
        let hash = entries.iter().step_by(2).fold(0, |hash: u64, key| FxBuildHasher.hash_one((hash, key)));
        if let Some(map) = self.models.get(&hash).and_then(|&model| heap.new_table_like(model, entries)) {
            return map;
        }
        if self.models.len() == CACHE_SIZE {
            self.models.clear();
        }
        let map = heap.new_table_of(entries);
        self.models.insert(hash, map);
        map
    }
}

impl<'de> DeserializeSeed<'de> for &mut Builder<'_, '_> {
    type Value = Value;

    fn deserialize<D: Deserializer<'de>>(self, reader: D) -> Result<Value, D::Error> {
        reader.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for &mut Builder<'_, '_> {
    type Value = Value;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("a value")
    }

    fn visit_unit<E>(self) -> Result<Value, E> {
        Ok(Value::NULL)
    }

    fn visit_bool<E>(self, boolean: bool) -> Result<Value, E> {
        Ok(boolean.into())
    }

    fn visit_i64<E>(self, integer: i64) -> Result<Value, E> {
        self.integers_passed += 1;
        Ok(self.runtime.heap.new_int(integer))
    }

    fn visit_u64<E: de::Error>(self, integer: u64) -> Result<Value, E> {
        match i64::try_from(integer) {
            Ok(integer) => self.visit_i64(integer),
            Err(_) => Err(self.refuse(NumberError::OutOfRange)),
        }
    }

    fn visit_f64<E: de::Error>(self, _: f64) -> Result<Value, E> {
        let numeral = self.numerals.nth(std::mem::take(&mut self.integers_passed)).unwrap_or_default();
        let number = exact(numeral).map_err(|error| self.refuse::<E>(error))?;
        self.runtime.charge(number.bytes());
        Ok(self.runtime.heap.new_number(number))
    }

    fn visit_str<E>(self, text: &str) -> Result<Value, E> {
        Ok(self.runtime.heap.new_text(text))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Value, A::Error> {
        let read = |this: &mut Builder| -> Result<(), A::Error> {
            while let Some(item) = items.next_element_seed(&mut *this)? {
                this.push::<A::Error>(item)?;
            }
            Ok(())
        };
        self.nested(read, |this, start| this.runtime.heap.new_list(&this.pending[start..]))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<Value, A::Error> {
        let read = |this: &mut Builder| -> Result<(), A::Error> {
            while let Some(key) = entries.next_key_seed(Key(this))? {
                this.pending.push(key);
                let value = entries.next_value_seed(&mut *this)?;
                this.push::<A::Error>(value)?;
            }
            Ok(())
        };
        self.nested(read, Builder::new_map)
    }
}

/// Reads the key of an object.
struct Key<'b, 'r, 't>(&'b mut Builder<'r, 't>);

impl<'de> DeserializeSeed<'de> for Key<'_, '_, '_> {
    type Value = Value;

    fn deserialize<D: Deserializer<'de>>(self, reader: D) -> Result<Value, D::Error> {
        reader.deserialize_str(self)
    }
}

impl Visitor<'_> for Key<'_, '_, '_> {
    type Value = Value;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("a key")
    }

    fn visit_str<E>(self, text: &str) -> Result<Value, E> {
        let Builder { keys, runtime, .. } = self.0;
        if let Some(&key) = keys.get(text) {
            return Ok(key);
        }
        if keys.len() == CACHE_SIZE {
            keys.clear();
        }
        let key = runtime.heap.new_text(text);
        keys.insert(text.into(), key);
        Ok(key)
    }
}
