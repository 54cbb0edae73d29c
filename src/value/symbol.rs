//! Names, each stored once for the life of the process.

use std::fmt;
use std::sync::{LazyLock, PoisonError, RwLock};

use rustc_hash::FxHashMap;

use super::SymbolLog;

/// A name. Its number depends on what ran before, so programs must never see it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Symbol(u32);

#[derive(Default)]
struct Interner {
    names: Vec<&'static str>,
    symbols: FxHashMap<&'static str, Symbol>,
}

static INTERNER: LazyLock<RwLock<Interner>> = LazyLock::new(RwLock::default);

/// Starts the names that no reader can produce. Unicode sets this code point aside for such use.
const HIDDEN: char = '\u{fdd0}';

impl Symbol {
    pub fn new(name: &str) -> Symbol {
        let symbol = Symbol::intern(name);
        SymbolLog::note(symbol);
        symbol
    }

    fn intern(name: &str) -> Symbol {
        let mut interner = INTERNER.write().unwrap_or_else(PoisonError::into_inner);
        if let Some(&symbol) = interner.symbols.get(name) {
            return symbol;
        }
        let (name, symbol): (&str, _) = (String::leak(name.to_owned()), Symbol(interner.names.len() as u32));
        interner.names.push(name);
        interner.symbols.insert(name, symbol);
        symbol
    }

    /// The symbol for a name, if there is one. Looking a computed name up this way stores nothing.
    pub fn existing(name: &str) -> Option<Symbol> {
        INTERNER.read().unwrap_or_else(PoisonError::into_inner).symbols.get(name).copied()
    }

    /// A name that programs cannot write and the inspector does not list. A language keeps its own
    /// state in globals with such names.
    pub fn hidden(name: &str) -> Symbol {
        Symbol::new(&format!("{HIDDEN}{name}"))
    }

    pub fn is_hidden(self) -> bool {
        self.stored().starts_with(HIDDEN)
    }

    /// The name as it was given to [`Symbol::new`] or [`Symbol::hidden`].
    pub fn name(self) -> &'static str {
        let stored = self.stored();
        stored.strip_prefix(HIDDEN).unwrap_or(stored)
    }

    fn stored(self) -> &'static str {
        INTERNER.read().unwrap_or_else(PoisonError::into_inner).names[self.number()]
    }

    /// A small number, for tables that are indexed by symbol.
    pub fn number(self) -> usize {
        self.0 as usize
    }

    pub(super) fn from_number(number: u32) -> Symbol {
        Symbol(number)
    }
}

/// `symbol!("name")` and `symbol!(hidden "name")` give a [`Symbol`] that is looked up only once.
macro_rules! symbol {
    ($name:literal) => {
        $crate::value::symbol!(new $name)
    };
    ($constructor:ident $name:literal) => {{
        static SYMBOL: std::sync::OnceLock<$crate::value::Symbol> = std::sync::OnceLock::new();
        *SYMBOL.get_or_init(|| $crate::value::Symbol::$constructor($name))
    }};
}
pub(crate) use symbol;

impl fmt::Display for Symbol {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(self.name())
    }
}

impl fmt::Debug for Symbol {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}
