//! `json-string`. Numbers are written with their exact digits, so only strings go through `serde_json`.

use rustc_hash::FxHashSet;

use super::append_number;
use super::budget::Budget;
use crate::languages::stp::builtins::support::invalid;
use crate::languages::stp::context;
use crate::languages::stp::number::{integer, rational};
use crate::languages::stp::types::Type;
use crate::machine::{Outcome, Runtime, Signal};
use crate::source::{MAX_NESTING, with_more_stack};
use crate::value::Value;

const MAX_INDENT: i64 = 16;

pub fn write(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let indent = match arguments.get(1).filter(|&&indent| indent != Value::NULL) {
        Some(&indent) => match integer(runtime, indent)? {
            indent @ 0..=MAX_INDENT => Some(indent as usize),
            other => {
                return Err(invalid(format!("the indent must be from 0 to {MAX_INDENT}, found {other}")));
            }
        },
        None => None,
    };
    let budget = Budget::new(runtime);
    let mut writer = Writer { runtime, budget, indent, open: FxHashSet::default(), out: String::new() };
    writer.value(arguments[0])?;
    writer.runtime.new_text(&writer.out)
}

struct Writer<'r> {
    runtime: &'r mut Runtime,
    budget: Budget,
    /// The spaces for each level, or none for a single line.
    indent: Option<usize>,
    /// The lists and maps around the value that is being written.
    open: FxHashSet<Value>,
    out: String,
}

impl Writer<'_> {
    fn value(&mut self, value: Value) -> Result<(), Signal> {
        self.runtime.charge(4);
        self.budget.check(self.runtime, self.out.len())?;
        match Type::of(value) {
            Type::Null | Type::Void => self.out.push_str("null"),
            Type::Boolean => self.out.push_str(if value == Value::TRUE { "true" } else { "false" }),
            Type::Rational => append_number(self.runtime, &rational(self.runtime, value)?, &mut self.out),
            Type::String | Type::Identifier => self.string(value)?,
            Type::List => {
                let items = self.runtime.heap.list(value).to_vec();
                self.container(value, ['[', ']'], &items, Writer::value)?;
            }
            Type::Map => {
                let entries = context::entries(self.runtime, value);
                self.container(value, ['{', '}'], &entries, Writer::entry)?;
            }
            Type::Function | Type::Error => {
                return Err(Signal::expected("a value that JSON can hold", value));
            }
        }
        Ok(())
    }

    /// Writes the plain form of an atom in quotes.
    fn string(&mut self, atom: Value) -> Result<(), Signal> {
        let text = self.runtime.heap.as_text(atom).unwrap_or_else(|| self.runtime.plain(atom).into());
        self.out += &serde_json::to_string(&*text).map_err(|error| invalid(error.to_string()))?;
        Ok(())
    }

    fn entry(&mut self, (key, value): (Value, Value)) -> Result<(), Signal> {
        if !Type::of(key).is_atomic() {
            return Err(Signal::expected("a key that can be a string", key));
        }
        self.string(key)?;
        self.out.push_str(if self.indent.is_some() { ": " } else { ":" });
        self.value(value)
    }

    fn container<T: Copy>(
        &mut self,
        container: Value,
        [opening, closing]: [char; 2],
        parts: &[T],
        write_part: fn(&mut Self, T) -> Result<(), Signal>,
    ) -> Result<(), Signal> {
        if !self.open.insert(container) {
            return Err(invalid("a list or map that contains itself cannot be written as JSON"));
        }
        if self.open.len() > MAX_NESTING {
            return Err(invalid(format!("the nesting is deeper than the limit of {MAX_NESTING} levels")));
        }
        self.out.push(opening);
        for (index, &part) in parts.iter().enumerate() {
            if index > 0 {
                self.out.push(',');
            }
            self.new_line();
            with_more_stack(|| write_part(self, part))?;
        }
        self.open.remove(&container);
        if !parts.is_empty() {
            self.new_line();
        }
        self.out.push(closing);
        Ok(())
    }

    fn new_line(&mut self) {
        if let Some(indent) = self.indent {
            self.out.push('\n');
            self.out.extend(std::iter::repeat_n(' ', indent * self.open.len()));
        }
    }
}
