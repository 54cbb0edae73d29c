//! Earlier and later states of a heap, at a cost that follows what was changed.
//!
//! The old generation is divided into pages. A *version* holds only the pages in which it differs
//! from a neighbour, and the chain of neighbours ends at the live words of the *original* heap:
//!
//! ```text
//! version → version → the original's base → the original's words
//!              ↑
//!        a copy's base
//! ```
//!
//! Before the original first writes a page, it saves that page in its base. Restoring it to another
//! version swaps pages along the chain, and turns those links around. A *copy* has words of its own,
//! so that a replay can run while the original stands still. It only notes which pages it writes.
//!
//! Invariant: a version holds each of its pages that its neighbour lacks or has with other contents.

use std::cell::RefCell;
use std::mem;
use std::ops::Range;
use std::rc::{Rc, Weak};

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Heap, Value};

/// The words in a page. A program that writes all over its data pays for one page with each write.
pub const PAGE: usize = 64;

/// What a saved page takes, with its entry in a table and what the allocator wastes.
const PAGE_BYTES: usize = PAGE * size_of::<Value>() + 128;

type Pages = FxHashMap<usize, Box<[Value]>>;

struct Version {
    page_count: usize,
    pages: RefCell<Pages>,
    /// Nothing for the original's base, whose neighbour is the original itself.
    neighbour: RefCell<Option<Rc<Version>>>,
}

/// The words of a heap at one moment.
#[derive(Clone)]
pub struct SavedWords {
    version: Rc<Version>,
    /// The young generation, and the end of the old one that fills no page.
    tail: Vec<Value>,
}

/// How a heap's words relate to its versions. A clone is the original of a history of its own.
#[derive(Default)]
pub(super) struct History {
    /// The version that the words were last equal to.
    base: Option<Rc<Version>>,
    /// The words below this index are still those of the base, apart from the dirty pages.
    shared: usize,
    is_dirty: Vec<bool>,
    dirty: Vec<usize>,
    is_copy: bool,
    /// The words of the last copy that was dropped. The next one only has to bring them up to date.
    spare: Rc<RefCell<Option<SpareCopy>>>,
}

struct SpareCopy {
    words: Vec<Value>,
    base: Weak<Version>,
    shared: usize,
    dirty: Vec<usize>,
}

impl History {
    /// The index below which words are shared, and which of those pages have been written all the same.
    #[inline]
    pub fn shared_pages(&self) -> (usize, &[bool]) {
        (self.shared, &self.is_dirty)
    }
}

impl Clone for History {
    fn clone(&self) -> History {
        History::default()
    }
}

fn words_of(page: usize) -> Range<usize> {
    page * PAGE..(page + 1) * PAGE
}

impl Version {
    fn new(page_count: usize, pages: Pages, neighbour: Option<Rc<Version>>) -> Rc<Version> {
        Rc::new(Version { page_count, pages: pages.into(), neighbour: neighbour.into() })
    }

    /// This version, its neighbour, and so on to the original's base.
    fn chain(self: &Rc<Version>) -> impl Iterator<Item = Rc<Version>> + use<> {
        std::iter::successors(Some(Rc::clone(self)), |version| version.neighbour.borrow().clone())
    }

    /// Takes over the pages of the neighbours that nothing else needs any more.
    fn absorb_neighbours(&self) {
        let mut link = self.neighbour.borrow_mut();
        while let Some(neighbour) = link.take_if(|neighbour| Rc::strong_count(neighbour) == 1) {
            let mut pages = self.pages.borrow_mut();
            for (page, words) in
                neighbour.pages.take().into_iter().filter(|(page, _)| *page < self.page_count)
            {
                pages.entry(page).or_insert(words);
            }
            *link = neighbour.neighbour.take();
        }
    }
}

impl Drop for Version {
    /// Frees a chain without recursion.
    fn drop(&mut self) {
        let mut next = self.neighbour.take();
        while let Some(version) = next.and_then(Rc::into_inner) {
            next = version.neighbour.take();
        }
    }
}

impl SavedWords {
    pub fn tail_bytes(&self) -> usize {
        size_of_val(&self.tail[..])
    }

    /// The bytes of the pages in which it differs from its neighbour.
    pub fn page_bytes(&self) -> usize {
        self.version.pages.borrow().len() * PAGE_BYTES
    }

    /// Frees what only states that have been dropped were in need of.
    pub fn release_unused(&self) {
        self.version.absorb_neighbours();
    }

    /// The bytes of all the pages that some states need. While the original is smaller than the largest
    /// of them, the pages that it lacks are the program's own data, and do not count.
    pub fn shared_bytes<'s>(states: impl Iterator<Item = &'s SavedWords>) -> usize {
        let (mut seen, mut pages, mut largest, mut original) = (FxHashSet::default(), 0, 0, 0);
        for state in states {
            for version in state.version.chain().take_while(|version| seen.insert(Rc::as_ptr(version))) {
                pages += version.pages.borrow().len();
                largest = largest.max(version.page_count);
                if version.neighbour.borrow().is_none() {
                    original = version.page_count;
                }
            }
        }
        pages.saturating_sub(largest - original) * PAGE_BYTES
    }
}

impl History {
    fn start_from(&mut self, base: Rc<Version>) {
        self.dirty.drain(..).for_each(|page| self.is_dirty[page] = false);
        self.is_dirty.resize(base.page_count, false);
        self.shared = base.page_count * PAGE;
        self.base = Some(base);
    }

    fn assert_is_original_of(&self, chain: &[Rc<Version>]) {
        let is_own = self.base.as_ref().zip(chain.last()).is_some_and(|(base, end)| Rc::ptr_eq(base, end));
        assert!(is_own && !self.is_copy, "a state is restored from the heap whose history it belongs to");
    }
}

impl Heap {
    /// Must come before any word that may be old is changed, by a program or by the collector.
    #[inline]
    pub(super) fn preserve(&mut self, words: Range<usize>) {
        let history = &self.history;
        if words.start < history.shared && (words.len() > 1 || !history.is_dirty[words.start / PAGE]) {
            self.preserve_pages(words);
        }
    }

    #[inline(never)]
    fn preserve_pages(&mut self, words: Range<usize>) {
        let History { base: Some(base), shared, is_dirty, dirty, is_copy, .. } = &mut self.history else {
            return;
        };
        let is_needed = !*is_copy && Rc::strong_count(base) > 1;
        let pages = words.start / PAGE..words.end.min(*shared).div_ceil(PAGE);
        for (page, is_dirty) in pages.clone().zip(&mut is_dirty[pages]) {
            if !mem::replace(is_dirty, true) {
                dirty.push(page);
                if is_needed {
                    base.pages.borrow_mut().insert(page, self.words[words_of(page)].into());
                }
            }
        }
    }

    /// Must come before all words from an index on are moved or dropped.
    pub(super) fn preserve_from(&mut self, index: usize) {
        let shared = self.history.shared.min(index / PAGE * PAGE);
        self.preserve(shared..self.history.shared);
        self.history.shared = shared;
    }

    /// The bytes of the pages that were written since the words were last saved or restored.
    pub fn dirty_bytes(&self) -> usize {
        self.history.dirty.len() * PAGE_BYTES
    }

    pub fn save_words(&mut self) -> SavedWords {
        let (page_count, history) = (self.old / PAGE, &mut self.history);
        let is_unchanged = history.dirty.is_empty() && history.shared == page_count * PAGE;
        let version = match history.base.take() {
            Some(base) if is_unchanged && base.page_count == page_count => base,
            base if history.is_copy => {
                let changed = history.dirty.iter().copied().chain(history.shared / PAGE..page_count);
                let changed = changed.filter(|&page| page < page_count);
                let pages = changed.map(|page| (page, self.words[words_of(page)].into()));
                Version::new(page_count, pages.collect(), base)
            }
            base => {
                let version = Version::new(page_count, Pages::default(), None);
                base.inspect(|base| drop(base.neighbour.replace(Some(Rc::clone(&version)))));
                version
            }
        };
        history.start_from(Rc::clone(&version));
        SavedWords { version, tail: self.words[page_count * PAGE..].to_vec() }
    }

    /// Moves the words and their history out of another heap, which is left without any.
    pub fn take_words(&mut self, from: &mut Heap) {
        self.words = mem::take(&mut from.words);
        self.history = mem::take(&mut from.history);
        self.spare = mem::take(&mut from.spare);
    }

    /// Gives the original heap the words of one of its states.
    pub fn restore_words(&mut self, saved: &SavedWords) {
        let mut chain: Vec<_> = saved.version.chain().collect();
        self.history.assert_is_original_of(&chain);
        let Some(mut present) = chain.pop() else { return };
        self.history.base = None;
        self.words.resize(present.page_count * PAGE, Value::ZERO);
        for (page, words) in present.pages.take() {
            self.words[words_of(page)].copy_from_slice(&words);
        }
        while let Some(next) = chain.pop() {
            next.neighbour.take();
            let is_needed = Rc::strong_count(&present) > 1;
            let mut pages = self.resize_in_pages(next.page_count, is_needed);
            for (page, mut words) in next.pages.take() {
                self.words[words_of(page)].swap_with_slice(&mut words);
                pages.extend((is_needed && page < present.page_count).then_some((page, words)));
            }
            present.pages.replace(pages);
            present.neighbour.replace(Some(Rc::clone(&next)));
            present = next;
        }
        self.history.start_from(present);
        self.words.extend_from_slice(&saved.tail);
    }

    /// Gives the pages that are cut off, if they are wanted.
    fn resize_in_pages(&mut self, page_count: usize, keeps_pages: bool) -> Pages {
        /// Memory is handed back in pieces of this many words, so that it is never taken twice.
        const PIECE: usize = 2 << 20;
        let mut cut = Pages::default();
        for page in (page_count..self.words.len() / PAGE).rev().filter(|_| keeps_pages) {
            cut.insert(page, self.words[words_of(page)].into());
            self.words.truncate(page * PAGE);
            if cut.len().is_multiple_of(PIECE / PAGE) {
                self.words.shrink_to_fit();
            }
        }
        self.words.resize(page_count * PAGE, Value::ZERO);
        cut
    }

    /// Makes a heap without words a copy of one of the original's states.
    pub fn copy_words(&mut self, saved: &SavedWords, original: &Heap) {
        let chain: Vec<_> = saved.version.chain().collect();
        original.history.assert_is_original_of(&chain);
        let spare = Rc::clone(&original.history.spare);
        let (mut words, kept, stale) = spare.take().map(|spare| spare.compare(&chain)).unwrap_or_default();
        let length = saved.version.page_count * PAGE;
        words.truncate(kept * PAGE);
        words.extend_from_slice(
            original.words.get(words.len()..length.min(original.words.len())).unwrap_or_default(),
        );
        words.resize(length, Value::ZERO);
        for &page in stale.iter().filter(|&&page| page < kept) {
            original.words.get(words_of(page)).inspect(|own| words[words_of(page)].copy_from_slice(own));
        }
        for version in chain.iter().rev() {
            for (&page, own) in version.pages.borrow().iter() {
                if page < saved.version.page_count && (page >= kept || stale.contains(&page)) {
                    words[words_of(page)].copy_from_slice(own);
                }
            }
        }
        words.extend_from_slice(&saved.tail);
        self.words = words;
        self.history = History { is_copy: true, spare, ..History::default() };
        self.history.start_from(Rc::clone(&saved.version));
    }

    /// Leaves a copy without words, and keeps them for the next copy. It does nothing to an original.
    pub fn release_copy(&mut self) {
        if let Some(base) = self.history.base.take_if(|_| self.history.is_copy) {
            let History { shared, dirty, spare, .. } = mem::take(&mut self.history);
            let words = mem::take(&mut self.words);
            spare.replace(Some(SpareCopy { words, base: Rc::downgrade(&base), shared, dirty }));
        }
    }

    pub fn free_spare_copy(&mut self) {
        self.history.spare.take();
    }
}

impl Drop for Heap {
    fn drop(&mut self) {
        self.release_copy();
    }
}

impl SpareCopy {
    /// Gives the words, how many pages of them the first version of a chain has too, and those that may differ.
    fn compare(self, wanted: &[Rc<Version>]) -> (Vec<Value>, usize, FxHashSet<usize>) {
        let own: Vec<_> = self.base.upgrade().iter().flat_map(Version::chain).collect();
        let common = own.iter().rev().zip(wanted.iter().rev()).take_while(|(a, b)| Rc::ptr_eq(a, b)).count();
        if common == 0 {
            return (self.words, 0, FxHashSet::default());
        }
        let (own, meeting) = own.split_at(own.len() - common);
        let mut kept = meeting[0].page_count.min(self.shared / PAGE);
        let mut stale: FxHashSet<_> = self.dirty.into_iter().collect();
        for version in own.iter().chain(&wanted[..wanted.len() - common]) {
            kept = kept.min(version.page_count);
            stale.extend(version.pages.borrow().keys());
        }
        (self.words, kept, stale)
    }
}

#[cfg(test)]
mod tests;
