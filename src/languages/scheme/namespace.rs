//! The names of globals that belong to a library.
//!
//! All libraries share the machine's globals and the table of syntax. What a library calls `name` is
//! kept there under a *qualified* symbol: the name, a no-break space, and the library's own name.

use crate::value::{Symbol, symbol};

/// The reader takes it for white space, so it is part of no ordinary name.
const SEPARATOR: char = '\u{a0}';

/// The top level, or a library by the written form of its name.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Namespace(pub Option<Symbol>);

impl Namespace {
    pub const TOP: Namespace = Namespace(None);

    /// Where a name means the built-in, whatever a program has defined.
    pub fn built_in() -> Namespace {
        Namespace::of_library(symbol!("(built in)"))
    }

    pub fn of_library(name: Symbol) -> Namespace {
        Namespace(Some(name))
    }

    pub fn of_global(global: Symbol) -> Namespace {
        Namespace(split(global.name()).map(|(_, library)| Symbol::new(library)))
    }

    /// The global that a name stands for here, unless it is imported.
    pub fn qualify(self, name: Symbol) -> Symbol {
        self.0.map_or(name, |library| Symbol::new(&format!("{name}{SEPARATOR}{library}")))
    }
}

fn split(global: &str) -> Option<(&str, &str)> {
    global.rsplit_once(SEPARATOR).filter(|(_, library)| library.starts_with('('))
}

/// How a global is written in its own namespace.
pub fn spelling(global: &str) -> &str {
    split(global).map_or(global, |(name, _)| name)
}

/// The same as a symbol.
pub fn unqualified(global: Symbol) -> Symbol {
    split(global.name()).map_or(global, |(name, _)| Symbol::new(name))
}
