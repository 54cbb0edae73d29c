//! The table of all symbols' names, which the whole process shares.
//!
//! A name is *pinned*, and stays for the life of the process, or *transient*, and goes when its last
//! holder lets go. A transient name can become pinned, and keeps its word when it does.

use std::borrow::Cow;
use std::sync::{Arc, LazyLock, PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};

use rustc_hash::FxHashMap;

/// What a symbol's word holds: a number, and whether the name began as a transient one.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct NameId(pub u32);

impl NameId {
    const BEGAN_TRANSIENT: u32 = 1 << 31;

    #[inline]
    pub fn number(self) -> usize {
        (self.0 & !NameId::BEGAN_TRANSIENT) as usize
    }

    /// If not, the name is pinned, and there is no need to ask the table.
    #[inline]
    pub fn may_be_transient(self) -> bool {
        self.0 & NameId::BEGAN_TRANSIENT != 0
    }
}

enum Entry {
    Pinned(&'static str),
    Transient { name: Arc<str>, holders: u32 },
    Free,
}

#[derive(Default)]
pub(super) struct Interner {
    entries: Vec<Entry>,
    free: Vec<u32>,
    pinned: FxHashMap<&'static str, NameId>,
    transient: FxHashMap<Arc<str>, NameId>,
}

static INTERNER: LazyLock<RwLock<Interner>> = LazyLock::new(RwLock::default);

impl Interner {
    pub fn read() -> RwLockReadGuard<'static, Interner> {
        INTERNER.read().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn write() -> RwLockWriteGuard<'static, Interner> {
        INTERNER.write().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn find(&self, name: &str) -> Option<NameId> {
        self.pinned.get(name).or_else(|| self.transient.get(name)).copied()
    }

    pub fn name(&self, id: NameId) -> Cow<'static, str> {
        match &self.entries[id.number()] {
            Entry::Transient { name, .. } => Cow::Owned(String::from(&**name)),
            _ => Cow::Borrowed(self.pinned_name(id).unwrap_or_default()),
        }
    }

    pub fn pinned_name(&self, id: NameId) -> Option<&'static str> {
        match self.entries[id.number()] {
            Entry::Pinned(name) => Some(name),
            _ => None,
        }
    }

    pub fn transient_name(&self, id: NameId) -> Option<&str> {
        match &self.entries[id.number()] {
            Entry::Transient { name, .. } => Some(name),
            _ => None,
        }
    }

    /// Finds or adds a name, and pins it.
    pub fn intern_pinned(&mut self, name: &str) -> NameId {
        if let Some(id) = self.find(name) {
            self.pin(id);
            return id;
        }
        let name: &str = String::leak(name.to_owned());
        let id = NameId(self.add(Entry::Pinned(name)));
        self.pinned.insert(name, id);
        id
    }

    /// Finds or adds a name. The caller must [hold](Interner::hold) a new one before it unlocks the table.
    pub fn intern_transient(&mut self, name: &str) -> NameId {
        self.find(name).unwrap_or_else(|| {
            let name = Arc::<str>::from(name);
            let number = self.add(Entry::Transient { name: Arc::clone(&name), holders: 0 });
            let id = NameId(number | NameId::BEGAN_TRANSIENT);
            self.transient.insert(name, id);
            id
        })
    }

    fn add(&mut self, entry: Entry) -> u32 {
        let number = self.free.pop().unwrap_or_else(|| {
            self.entries.push(Entry::Free);
            self.entries.len() as u32 - 1
        });
        self.entries[number as usize] = entry;
        number
    }

    pub fn pin(&mut self, id: NameId) {
        let Some(name) = self.transient_name(id) else { return };
        let name: &str = String::leak(name.to_owned());
        self.transient.remove(name);
        self.pinned.insert(name, id);
        self.entries[id.number()] = Entry::Pinned(name);
    }

    /// Adds a holder to a transient name.
    pub fn hold(&mut self, id: NameId) {
        if let Entry::Transient { holders, .. } = &mut self.entries[id.number()] {
            *holders += 1;
        }
    }

    /// Takes a holder from a transient name, and frees it if that was the last.
    pub fn release(&mut self, id: NameId) {
        let Entry::Transient { name, holders } = &mut self.entries[id.number()] else { return };
        *holders -= 1;
        if *holders == 0 {
            self.transient.remove(name);
            self.entries[id.number()] = Entry::Free;
            self.free.push(id.number() as u32);
        }
    }
}
