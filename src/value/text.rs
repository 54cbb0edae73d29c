//! Strings: a raw header, the length, and the characters.
//!
//! ASCII text takes a byte a character and any other text four, so both are indexed in constant
//! time. The length word holds twice the number of characters, plus 1 for the wide form.
//!
//! A text can also be a [prefix](super::prefix) of characters that lie elsewhere.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::ops::Range;

use super::{Heap, Kind, Value};

/// The characters of a text as they are stored.
#[derive(Clone, Copy)]
pub(super) enum Units<'h> {
    Narrow(&'h [u8]),
    Wide(&'h [u32]),
}

impl<'h> Units<'h> {
    fn get(self, index: usize) -> Option<char> {
        match self {
            Units::Narrow(bytes) => bytes.get(index).map(|&byte| char::from(byte)),
            Units::Wide(points) => points.get(index).and_then(|&point| char::from_u32(point)),
        }
    }

    fn chars(self) -> impl Iterator<Item = char> + 'h {
        (0..).map_while(move |index| self.get(index))
    }
}

impl Heap {
    pub fn new_text(&mut self, text: &str) -> Value {
        if text.is_ascii() { self.new_ascii(text.as_bytes()) } else { self.new_wide_text(text) }
    }

    /// A new text of bytes that are all ASCII.
    #[inline]
    pub fn new_ascii(&mut self, bytes: &[u8]) -> Value {
        debug_assert!(bytes.is_ascii());
        let (value, words) = self.allocate_text(bytes.len(), false);
        bytemuck::cast_slice_mut(words)[..bytes.len()].copy_from_slice(bytes);
        value
    }

    /// A new text of one character.
    #[inline]
    pub fn new_character(&mut self, character: char) -> Value {
        let (text, length) = (self.next(Kind::Text), 2 + usize::from(!character.is_ascii()));
        let unit = if character.is_ascii() {
            bytemuck::cast([character as u8, 0, 0, 0, 0, 0, 0, 0])
        } else {
            bytemuck::cast([u32::from(character), 0])
        };
        self.words.extend_from_slice(&[Value::tagged(Kind::RawHeader, 2), Value::count(length), unit]);
        text
    }

    /// The bytes of a text, if it is stored as ASCII.
    #[inline]
    pub fn ascii(&self, text: Value) -> Option<&[u8]> {
        if let Units::Narrow(bytes) = self.units(text) { Some(bytes) } else { None }
    }

    fn new_wide_text(&mut self, text: &str) -> Value {
        let (value, words) = self.allocate_text(text.chars().count(), true);
        for (point, character) in bytemuck::cast_slice_mut::<_, u32>(words).iter_mut().zip(text.chars()) {
            *point = character.into();
        }
        value
    }

    /// A new text of the characters in a range, which lies within `text`.
    pub fn copy_text(&mut self, text: Value, range: Range<usize>) -> Value {
        let Some(bytes) = self.narrow_bytes(text) else {
            let part = self.text_range(text, range).into_owned();
            return self.new_text(&part);
        };
        let (copy, _) = self.allocate_text(range.len(), false);
        self.copy_bytes(bytes.start + range.start..bytes.start + range.end, copy, 0);
        copy
    }

    /// The bytes that each character of a text takes.
    pub fn text_width(&self, text: Value) -> usize {
        if self.narrow_bytes(text).is_some() { 1 } else { size_of::<char>() }
    }

    /// A new text of these texts, one after the other.
    #[inline]
    pub fn join_texts(&mut self, texts: &[Value]) -> Value {
        let lengths = texts.iter().map(|&text| self.narrow_bytes(text).map(|bytes| bytes.len()));
        let Some(length) = lengths.sum() else {
            let joined: String = texts.iter().map(|&text| self.text(text)).collect();
            return self.new_text(&joined);
        };
        let ((joined, _), mut filled) = (self.allocate_text(length, false), 0);
        for &text in texts {
            let bytes = self.narrow_bytes(text).unwrap_or_default();
            self.copy_bytes(bytes.clone(), joined, filled);
            filled += bytes.len();
        }
        joined
    }

    /// Where a narrow text's characters lie, in bytes from the start of the heap.
    #[inline]
    fn narrow_bytes(&self, text: Value) -> Option<Range<usize>> {
        let (start, length) = self.text_body(text);
        let first = (start + 2) * size_of::<Value>();
        (length & 1 == 0).then_some(first..first + length / 2)
    }

    /// Copies bytes of the heap to a position in a new narrow text.
    #[inline]
    fn copy_bytes(&mut self, bytes: Range<usize>, text: Value, position: usize) {
        let to = (text.index() + 2) * size_of::<Value>() + position;
        bytemuck::cast_slice_mut::<_, u8>(&mut self.words).copy_within(bytes, to);
    }

    #[inline]
    pub(super) fn allocate_text(&mut self, length: usize, wide: bool) -> (Value, &mut [Value]) {
        let (value, size) = (self.next(Kind::Text), length.div_ceil(if wide { 2 } else { 8 }));
        let header = Value::tagged(Kind::RawHeader, size as u32 + 1);
        self.words.extend_from_slice(&[header, Value::count(length * 2 + usize::from(wide))]);
        self.prepare_for(size);
        self.words.resize(self.words.len() + size, Value::ZERO);
        (value, &mut self.words[value.index() + 2..])
    }

    #[inline]
    pub(super) fn units(&self, text: Value) -> Units<'_> {
        debug_assert!(text.is(Kind::Text));
        let (start, length) = self.text_body(text);
        let words = &self.words[start + 2..];
        if length & 1 == 0 {
            Units::Narrow(&bytemuck::cast_slice(words)[..length / 2])
        } else {
            Units::Wide(&bytemuck::cast_slice(words)[..length / 2])
        }
    }

    /// The length word and the characters of a plain ASCII text. Its last word is padded with zeros.
    #[inline]
    pub(super) fn padded_words(&self, text: Value) -> Option<&[Value]> {
        let words = &self.words[text.index() + 1..];
        let length = words[0].as_count().filter(|length| length % 2 == 0 && text.class() == 0)? / 2;
        Some(&words[..1 + length.div_ceil(size_of::<Value>())])
    }

    /// The whole text. ASCII is borrowed; any other is converted.
    pub fn text(&self, text: Value) -> Cow<'_, str> {
        self.text_range(text, 0..usize::MAX)
    }

    /// The text, if the value is one.
    pub fn as_text(&self, value: Value) -> Option<Cow<'_, str>> {
        value.is(Kind::Text).then(|| self.text(value))
    }

    /// The characters in a range, or as many of them as there are.
    pub fn text_range(&self, text: Value, range: Range<usize>) -> Cow<'_, str> {
        let end = range.end.min(self.text_length(text));
        let range = range.start.min(end)..end;
        match self.units(text) {
            Units::Narrow(bytes) => Cow::Borrowed(std::str::from_utf8(&bytes[range]).unwrap_or_default()),
            Units::Wide(points) => Units::Wide(&points[range]).chars().collect(),
        }
    }

    /// The number of characters.
    #[inline]
    pub fn text_length(&self, text: Value) -> usize {
        self.body(text).1 / 2
    }

    #[inline]
    pub fn text_char(&self, text: Value, index: usize) -> Option<char> {
        self.units(text).get(index)
    }

    /// Replaces the character at `index`, which is below the length. The text is no prefix.
    pub fn set_text_char(&mut self, text: Value, index: usize, character: char) {
        debug_assert_eq!(text.class(), 0);
        if !character.is_ascii() && matches!(self.units(text), Units::Narrow(_)) {
            let contents = self.text(text).into_owned();
            let wide = self.new_wide_text(&contents);
            self.move_body(text, wide);
        }
        let (start, length) = self.body(text);
        let word = start + 2 + index / if length & 1 == 0 { 8 } else { 2 };
        self.before_write(word..word + 1);
        let words = &mut self.words[start + 2..];
        if length & 1 == 0 {
            bytemuck::cast_slice_mut(words)[index] = character as u8;
        } else {
            bytemuck::cast_slice_mut(words)[index] = u32::from(character);
        }
    }

    /// Orders two texts by code point.
    #[inline]
    pub fn compare_texts(&self, left: Value, right: Value) -> Ordering {
        match (self.units(left), self.units(right)) {
            (Units::Narrow(left), Units::Narrow(right)) => left.cmp(right),
            (Units::Wide(left), Units::Wide(right)) => left.cmp(right),
            (left, right) => left.chars().cmp(right.chars()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_text_widens_in_place_and_stays_equal_to_its_narrow_twin() {
        let mut heap = Heap::default();
        let (text, twin) = (heap.new_text("grosse Worte"), heap.new_text("grosse Worte"));
        heap.set_text_char(text, 2, 'ö');
        assert_eq!((heap.text_range(text, 1..4), heap.text_length(text)), ("rös".into(), 12));
        heap.set_text_char(text, 2, 'o');
        assert!(heap.equal(text, twin) && heap.hash(text) == heap.hash(twin));
    }
}
