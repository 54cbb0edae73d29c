//! What native code must know of the heap in order to use it without calling Rust.
//!
//! The files that own the objects draw their layouts.

use super::{Heap, Kind, Slot, Value};

pub use super::table::{ENTRIES as TABLE_ENTRIES, LINK as TABLE_LINK, USED as TABLE_USED};
pub use super::versions::PAGE;
pub use super::word::REAL_OFFSET;

/// The word that opens an object of `size` further words.
pub fn header(size: usize) -> Value {
    Heap::header(size)
}

/// The same for words that are not values.
pub fn raw_header(size: usize) -> Value {
    Value::tagged(Kind::RawHeader, size as u32)
}

/// A value of a kind and class, less its index or payload.
pub fn prototype(kind: Kind, class: u16) -> Value {
    Value::tagged(kind, 0).with_class(class)
}

/// The indexes by which [`Heap::set`] decides whether a write is more than a store.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Barrier {
    /// A write from here on is only a store.
    pub any_value: usize,
    /// The same, if the value is immediate.
    pub immediate: usize,
    /// Every write below this is observed.
    pub observed: usize,
    /// A page below this must be saved before it is written, unless it is dirty.
    pub shared: usize,
    /// A flag for each of those pages.
    pub is_dirty: *const bool,
    /// Where the young generation starts.
    pub old: usize,
}

impl Heap {
    #[inline]
    pub fn barrier(&self) -> Barrier {
        let (observed, (shared, is_dirty)) = (self.observer.watermark(), self.history.shared_pages());
        let immediate = observed.max(shared);
        Barrier {
            any_value: immediate.max(self.old),
            immediate,
            observed,
            shared,
            is_dirty: is_dirty.as_ptr(),
            old: self.old,
        }
    }

    /// All words. Whoever adds some must add whole objects, and whoever changes one must mind the [`Barrier`].
    #[inline]
    pub fn raw_words(&mut self) -> &mut Vec<Value> {
        &mut self.words
    }

    /// As [`Heap::set`], by a word's index.
    #[inline]
    pub fn set_word(&mut self, index: usize, value: Value) {
        self.set(Slot(index), value);
    }
}
