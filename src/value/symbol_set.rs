//! Which symbols a program has, so that it is charged for their memory and they stay while it needs them.
//!
//! The interner is shared by the whole process. Its size says nothing about one machine at one
//! moment, so each machine has a set that is cloned and restored with it. A transient symbol is
//! freed when it is in no set.

use std::cell::RefCell;
use std::rc::Rc;

use super::interner::{Interner, NameId};
use super::{Heap, Symbol, Value};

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

/// A bit for each symbol's number.
#[derive(Clone, Default)]
struct Numbers(Vec<u64>);

impl Numbers {
    fn contains(&self, id: NameId) -> bool {
        self.0.get(id.number() / 64).is_some_and(|bits| bits >> (id.number() % 64) & 1 != 0)
    }

    fn insert(&mut self, id: NameId) {
        let block = id.number() / 64;
        self.0.resize(self.0.len().max(block + 1), 0);
        self.0[block] |= 1 << (id.number() % 64);
    }

    fn remove(&mut self, id: NameId) {
        self.0[id.number() / 64] &= !(1 << (id.number() % 64));
    }
}

/// Holds transient names until it is dropped, which must not happen while the interner is locked.
#[derive(Default)]
struct Lease(Vec<NameId>);

impl Drop for Lease {
    fn drop(&mut self) {
        let mut interner = Interner::write();
        self.0.iter().for_each(|&id| interner.release(id));
    }
}

#[derive(Clone, Default)]
pub struct SymbolSet {
    /// Each is pinned, or in one of the leases. Clones share them until one adds a symbol.
    members: Rc<Numbers>,
    /// Clones share these too, so a lease grows only while one set has it.
    leases: Vec<Rc<Lease>>,
    bytes: usize,
    transient_bytes: usize,
}

impl SymbolSet {
    /// What the symbols in the set take in the interner.
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// The most that a [sweep](SymbolSet::sweep) could take off [`SymbolSet::bytes`].
    pub fn transient_bytes(&self) -> usize {
        self.transient_bytes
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
        if !self.members.contains(symbol.0) {
            Rc::make_mut(&mut self.members).insert(symbol.0);
            self.bytes += cost(symbol.name());
        }
    }

    /// The symbol of a name that is not hidden. It stays at least until a sweep does not find it.
    pub fn add_transient(&mut self, name: &str) -> Value {
        let mut interner = Interner::write();
        let id = interner.intern_transient(name);
        if !self.members.contains(id) {
            Rc::make_mut(&mut self.members).insert(id);
            self.bytes += cost(name);
            if interner.transient_name(id).is_some() {
                interner.hold(id);
                self.transient_bytes += cost(name);
                match self.leases.last_mut().and_then(Rc::get_mut) {
                    Some(lease) => lease.0.push(id),
                    None => self.leases.push(Rc::new(Lease(vec![id]))),
                }
            }
        }
        Value::of_name(id)
    }

    /// Lets go of the transient symbols that are neither in the heap nor among the roots.
    pub fn sweep(&mut self, heap: &Heap, roots: impl Iterator<Item = Value>) {
        // Raw and dead words are read too. One that looks like a symbol can only keep it longer.
        let mut found = Numbers::default();
        let names = heap.words.iter().copied().chain(roots).filter_map(Value::name_id);
        names
            .filter(|&id| id.may_be_transient() && self.members.contains(id))
            .for_each(|id| found.insert(id));

        let mut kept = Lease::default();
        let mut interner = Interner::write();
        let members = Rc::make_mut(&mut self.members);
        self.transient_bytes = 0;
        for &id in self.leases.iter().flat_map(|lease| &lease.0) {
            // One that has been pinned since needs no lease, and is paid for from now on.
            let Some(bytes) = interner.transient_name(id).map(cost) else { continue };
            if found.contains(id) {
                interner.hold(id);
                kept.0.push(id);
                self.transient_bytes += bytes;
            } else {
                members.remove(id);
                self.bytes -= bytes;
            }
        }
        drop(interner);
        self.leases = vec![Rc::new(kept)];
    }
}

fn cost(name: &str) -> usize {
    name.len() + BYTES_PER_ENTRY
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

    fn is_stored(name: &str) -> bool {
        Interner::read().find(name).is_some()
    }

    #[test]
    fn a_sweep_keeps_what_is_in_the_heap_a_root_or_pinned() {
        let (mut set, mut heap) = (SymbolSet::default(), Heap::default());
        let names = ["swept: in the heap", "swept: a root", "swept: taken", "swept: named", "swept: dropped"];
        let [in_heap, root, taken, named, _] = names.map(|name| set.add_transient(name));
        heap.cons(in_heap, Value::NULL);
        let taken = taken.as_symbol().unwrap();
        assert_eq!(Value::from(Symbol::new(names[3])), named);
        set.sweep(&heap, [root].into_iter());
        assert_eq!(names.map(is_stored), [true, true, true, true, false]);
        assert_eq!(set.bytes(), names[..4].iter().copied().map(cost).sum::<usize>());
        drop(set);
        assert_eq!(names.map(is_stored), [false, false, true, true, false]);
        assert_eq!(taken.name(), names[2]);
    }

    #[test]
    fn a_symbol_stays_while_a_clone_has_it() {
        let (mut set, name) = (SymbolSet::default(), "kept by a checkpoint");
        let symbol = set.add_transient(name);
        let checkpoint = set.clone();
        set.sweep(&Heap::default(), std::iter::empty());
        assert_eq!((set.bytes(), symbol.symbol_name().as_deref()), (0, Some(name)));
        assert_eq!(set.add_transient(name), symbol);
        drop(checkpoint);
        assert!(is_stored(name));
        drop(set);
        assert!(!is_stored(name));
    }
}
