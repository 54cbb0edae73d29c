//! Which symbols a program has used, so that it can be charged for their memory.
//!
//! The interner is shared by the whole process and never forgets. Its size says nothing about one
//! machine at one moment, so each machine has a set that is cloned and restored with it.

use std::cell::RefCell;
use std::rc::Rc;

use super::Symbol;

/// What a name takes beside its text, in the interner's two tables and the allocator.
const BYTES_PER_ENTRY: usize = 96;

thread_local! {
    /// The entries of the innermost open [`SymbolLog`].
    static LOG: RefCell<Option<Vec<Symbol>>> = const { RefCell::new(None) };
}

/// While it lives, it notes each symbol that this thread interns, be it new or not. So readers,
/// compilers and built-ins are all covered, without any of them knowing.
pub struct SymbolLog {
    outer: Option<Vec<Symbol>>,
}

impl SymbolLog {
    pub fn open() -> SymbolLog {
        SymbolLog { outer: LOG.replace(Some(Vec::new())) }
    }

    pub(super) fn note(symbol: Symbol) {
        LOG.with_borrow_mut(|log| log.iter_mut().for_each(|entries| entries.push(symbol)));
    }
}

impl Drop for SymbolLog {
    fn drop(&mut self) {
        LOG.set(self.outer.take());
    }
}

#[derive(Clone, Default)]
pub struct SymbolSet {
    /// A bit for each symbol's number. Clones share them until one adds a symbol.
    bits: Rc<Vec<u64>>,
    bytes: usize,
}

impl SymbolSet {
    /// What the symbols in the set take in the interner.
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// Moves the entries of the innermost open [`SymbolLog`] into the set.
    #[inline]
    pub fn add_logged(&mut self) {
        LOG.with_borrow_mut(|log| {
            while let Some(symbol) = log.as_mut().and_then(Vec::pop) {
                self.add(symbol);
            }
        });
    }

    fn add(&mut self, symbol: Symbol) {
        let (block, bit) = (symbol.number() / 64, 1 << (symbol.number() % 64));
        if self.bits.get(block).is_some_and(|bits| bits & bit != 0) {
            return;
        }
        let bits = Rc::make_mut(&mut self.bits);
        bits.resize(bits.len().max(block + 1), 0);
        bits[block] |= bit;
        self.bytes += symbol.name().len() + BYTES_PER_ENTRY;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_set_pays_once_for_each_of_its_own_symbols_whoever_made_them_first() {
        let _log = SymbolLog::open();
        let (mut first, mut second) = (SymbolSet::default(), SymbolSet::default());
        for set in [&mut first, &mut second] {
            assert_eq!(Symbol::new("mine"), Symbol::new("mine"));
            let inner = SymbolLog::open();
            Symbol::new("of another machine");
            drop(inner);
            set.add_logged();
        }
        assert_eq!([first.bytes(), second.bytes()], ["mine".len() + BYTES_PER_ENTRY; 2]);
    }
}
