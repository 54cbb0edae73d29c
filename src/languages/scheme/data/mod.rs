//! The built-ins for data other than numbers. None of them calls back.

pub mod argument;
pub mod bytevector;
mod change;
mod character;
mod equivalence;
mod hash;
mod list;
mod pattern;
mod string;
mod symbol;
mod vector;

pub use bytevector::BYTEVECTORS;
pub use change::{CHANGES, PERL_CHANGES};
pub use character::CHARACTERS;
pub use equivalence::EQUIVALENCE;
pub use hash::HASHES;
pub use list::{LISTS, PAIRS};
pub use pattern::PERL_TEXT;
pub use string::{STRINGS, part};
pub use symbol::SYMBOLS;
pub use vector::VECTORS;
