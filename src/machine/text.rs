//! Making texts that are paid for and fit the program's memory.

use super::{Outcome, Runtime, Signal};
use crate::value::{Kind, Value};

/// Adds a language's form of a value that is not a text.
pub type Append = fn(&mut Runtime, Value, &mut String) -> Result<(), Signal>;

/// A text of this many characters may be one that a loop builds up, so it is not copied to be appended to.
const LONG: usize = 200;

impl Runtime {
    pub fn new_text(&mut self, text: &str) -> Outcome {
        self.reserve(text.len(), 1)?;
        Ok(self.heap.new_text(text))
    }

    /// A new text of these texts, one after the other.
    #[inline]
    pub fn join_texts(&mut self, texts: &[Value]) -> Outcome {
        let length = texts.iter().map(|&text| self.heap.text_length(text)).sum();
        self.reserve(length, texts.iter().map(|&text| self.heap.text_width(text)).max().unwrap_or(1))?;
        Ok(self.heap.join_texts(texts))
    }

    /// A text of any values in a row, for a language whose texts never change; see [`Runtime::in_a_row`].
    pub fn join(&mut self, values: &[Value], append: Append) -> Outcome {
        match values {
            [first, rest @ ..] if first.is(Kind::Text) && self.heap.text_length(*first) >= LONG => {
                let rest = self.in_a_row(rest.iter().copied(), append)?;
                let (length, width) = self.heap.buffer_for_append(*first, &rest).unwrap_or((rest.len(), 1));
                self.reserve(length, width)?;
                Ok(self.heap.append_text(*first, &rest))
            }
            _ if values.iter().all(|value| value.is(Kind::Text)) => self.join_texts(values),
            _ => {
                let row = self.in_a_row(values.iter().copied(), append)?;
                self.new_text(&row)
            }
        }
    }

    /// Each text as it is, and any other value as `append` writes it.
    pub fn in_a_row(
        &mut self,
        values: impl IntoIterator<Item = Value>,
        append: Append,
    ) -> Result<String, Signal> {
        let (mut row, mut allowed) = (String::with_capacity(48), 1 << 16);
        for value in values {
            match self.heap.as_text(value) {
                Some(text) => row.push_str(&text),
                None => append(self, value, &mut row)?,
            }
            if row.len() > allowed {
                self.reserve(row.len(), 1)?;
                allowed = row.len() + row.len() / 4;
            }
        }
        Ok(row)
    }
}
