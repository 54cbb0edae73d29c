//! Names, each stored once.
//!
//! A [`Symbol`] is always pinned, so Rust code may keep one anywhere. A name that a program computes
//! is transient for as long as it is only a [`Value`]: [`Value::as_symbol`] pins it, and
//! [`Value::symbol_name`] does not.

use std::borrow::Cow;
use std::fmt;

use super::interner::{Interner, NameId};
use super::{Kind, SymbolLog, Value};

/// A name. Its number depends on what ran before, so programs must never see it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Symbol(pub(super) NameId);

/// Starts the names that no reader can produce. Unicode sets this code point aside for such use.
const HIDDEN: char = '\u{fdd0}';

impl Symbol {
    pub fn new(name: &str) -> Symbol {
        let symbol = Symbol(Interner::write().intern_pinned(name));
        SymbolLog::note(symbol);
        symbol
    }

    /// The symbol for a name, if there is one. Looking a computed name up this way stores nothing.
    pub fn existing(name: &str) -> Option<Symbol> {
        let mut interner = Interner::write();
        let id = interner.find(name)?;
        interner.pin(id);
        Some(Symbol(id))
    }

    /// A name that programs cannot write and the inspector does not list. A language keeps its own
    /// state in globals with such names.
    pub fn hidden(name: &str) -> Symbol {
        Symbol::new(&format!("{HIDDEN}{name}"))
    }

    pub fn is_hidden(self) -> bool {
        Symbol::is_hidden_name(self.stored())
    }

    /// Whether the symbol of this name would be a [hidden](Symbol::hidden) one.
    pub fn is_hidden_name(name: &str) -> bool {
        name.starts_with(HIDDEN)
    }

    /// The name as it was given to [`Symbol::new`] or [`Symbol::hidden`].
    pub fn name(self) -> &'static str {
        let stored = self.stored();
        stored.strip_prefix(HIDDEN).unwrap_or(stored)
    }

    fn stored(self) -> &'static str {
        Interner::read().pinned_name(self.0).unwrap_or_default()
    }

    /// A small number, for tables that are indexed by symbol.
    pub fn number(self) -> usize {
        self.0.number()
    }
}

impl Value {
    /// The symbol, which is never freed from now on.
    #[inline]
    pub fn as_symbol(self) -> Option<Symbol> {
        self.pin();
        self.name_id().map(Symbol)
    }

    /// The name of a symbol, which can still be freed afterwards.
    pub fn symbol_name(self) -> Option<Cow<'static, str>> {
        let id = self.name_id()?;
        Some(match Interner::read().name(id) {
            Cow::Borrowed(stored) => stored.strip_prefix(HIDDEN).unwrap_or(stored).into(),
            transient => transient,
        })
    }

    /// Makes an [immediate](Value::is_immediate) value fit to be kept where the collector does not look.
    #[inline]
    pub fn pin(self) {
        if let Some(id) = self.name_id().filter(|id| id.may_be_transient()) {
            pin_name(id);
        }
    }

    #[inline]
    pub(super) fn name_id(self) -> Option<NameId> {
        self.is(Kind::Symbol).then(|| NameId(self.index() as u32))
    }

    pub(super) fn of_name(id: NameId) -> Value {
        Value::tagged(Kind::Symbol, id.0)
    }
}

#[cold]
fn pin_name(id: NameId) {
    Interner::write().pin(id);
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
