//! Appending to a text in linear time, for languages whose texts never change.
//!
//! A *prefix* is a text that stands for the first characters of a *buffer*: a text that programs never
//! see, with room to spare. If a prefix covers all that its buffer holds, more can be written behind
//! it, since no text sees that part. So each pass of a loop gets a longer prefix of one buffer.
//!
//! ```text
//! header | length | buffer
//! ```

use super::{Heap, Kind, Value};

/// The class of a text that is a prefix.
const PREFIX: u16 = 1;
const BUFFER: usize = 2;

impl Heap {
    /// Where the object with a text's characters starts, and the text's own length word.
    #[inline]
    pub(super) fn text_body(&self, text: Value) -> (usize, usize) {
        let (start, length) = self.body(text);
        (if text.class() == PREFIX { self.words[start + BUFFER].index() } else { start }, length)
    }

    /// The buffer, if the text is a prefix that covers all that it holds.
    fn whole_buffer(&self, text: Value) -> Option<Value> {
        let buffer = (text.class() == PREFIX).then(|| self.words[text.index() + BUFFER])?;
        (self.text_length(buffer) == self.text_length(text)).then_some(buffer)
    }

    /// The characters and their width in the buffer that [`Heap::append_text`] would have to make, if any.
    pub fn buffer_for_append(&self, text: Value, rest: &str) -> Option<(usize, usize)> {
        let length = self.text_length(text) + rest.chars().count();
        let width = if rest.is_ascii() { self.text_width(text) } else { size_of::<char>() };
        // A text that is appended to only once gets no spare room.
        let Some(buffer) = self.whole_buffer(text) else { return Some((length, width)) };
        let room = (self.words[buffer.index()].index() - 1) * size_of::<Value>();
        (width != self.text_width(buffer) || length * width > room).then_some((length + length / 2, width))
    }

    /// A text of `text` and then `rest`. It must never be changed.
    pub fn append_text(&mut self, text: Value, rest: &str) -> Value {
        let buffer = match self.buffer_for_append(text, rest) {
            None => self.words[text.index() + BUFFER],
            Some((capacity, width)) => {
                let (buffer, _) = self.allocate_text(capacity, width > 1);
                self.words[buffer.index() + 1] = Value::count(usize::from(width > 1));
                let contents = self.text(text).into_owned();
                self.fill_buffer(buffer, &contents);
                buffer
            }
        };
        // No program can tell that an older buffer has been written.
        self.without_noticing(|heap| heap.fill_buffer(buffer, rest));
        let prefix = self.next(Kind::Text).with_class(PREFIX);
        self.words.extend_from_slice(&[Heap::header(2), self.words[buffer.index() + 1], buffer]);
        prefix
    }

    /// Adds to a buffer that is wide enough, and has the room.
    fn fill_buffer(&mut self, buffer: Value, text: &str) {
        let (start, width) = (buffer.index(), self.text_width(buffer));
        let (old, added) = (self.text_length(buffer), text.chars().count());
        let first = start + 2 + old * width / size_of::<Value>();
        self.before_write(first..start + 2 + ((old + added) * width).div_ceil(size_of::<Value>()));
        self.before_write(start + 1..start + 2);
        self.words[start + 1] = Value::count((old + added) * 2 + usize::from(width > 1));
        let words = &mut self.words[start + 2..];
        if width == 1 {
            bytemuck::cast_slice_mut(words)[old..old + added].copy_from_slice(text.as_bytes());
        } else {
            let points = &mut bytemuck::cast_slice_mut::<_, u32>(words)[old..];
            points.iter_mut().zip(text.chars()).for_each(|(point, character)| *point = character.into());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_text_keeps_its_contents_whichever_is_appended_to() {
        let (mut heap, mut random) = (Heap::default(), fastrand::Rng::with_seed(1));
        let mut texts = vec![(heap.new_text("start"), "start".to_owned())];
        for _ in 0..600 {
            let index = if random.u8(..8) == 0 { random.usize(..texts.len()) } else { texts.len() - 1 };
            let rest = if random.u8(..40) == 0 { "größer" } else { &"0123456789"[..random.usize(..10)] };
            let (text, contents) = texts[index].clone();
            if random.u8(..10) == 0 {
                heap.begin_trial();
                heap.append_text(text, "undone");
                assert!(!heap.was_written());
                heap.undo_trial();
            }
            texts.push((heap.append_text(text, rest), contents + rest));
        }
        for (text, contents) in texts {
            let twin = heap.new_text(&contents);
            assert_eq!((heap.text(text), heap.hash(text)), (contents.into(), heap.hash(twin)));
            assert!(heap.equal(text, twin));
        }
    }

    #[test]
    fn appending_in_a_loop_takes_linear_memory() {
        let mut heap = Heap::default();
        let start = heap.new_text("");
        let text = (0..10_000).fold(start, |text, _| heap.append_text(text, "12345678"));
        assert_eq!(heap.text_length(text), 80_000);
        assert!(heap.bytes() < 10 * 80_000, "{}", heap.bytes());
    }
}
