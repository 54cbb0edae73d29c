//! Program data: values, the heap they point into, its collector, symbols and numbers.
//!
//! A [`Value`] is one word. Objects lie in one vector of such words, the old ones first. Old objects
//! seldom move, so the saved states of a [`Heap`] share most of its pages. Nothing here recurses over data.
//!
//! The collector moves objects, but runs only between steps of the machine. A built-in may hold
//! values in Rust variables for as long as it runs, and no longer.

mod collect;
mod compact;
mod compare;
mod copy;
mod fraction;
mod generations;
mod heap;
mod interner;
pub mod layout;
mod likeness;
mod list;
mod number;
mod observe;
mod prefix;
mod print;
mod symbol;
mod symbol_set;
mod table;
mod text;
mod thunk;
mod versions;
mod word;

pub use collect::{Collector, Pass};
pub use fraction::{common_divisor, simplest_fraction};
pub use generations::{Generation, Remembered};
pub use heap::{Heap, Slot};
pub use number::Number;
pub use print::{Cycles, Layout, Notation, Printer};
pub use symbol::Symbol;
pub(crate) use symbol::symbol;
pub use symbol_set::{SymbolLog, SymbolSet};
pub use versions::SavedWords;
pub use word::{CodeId, Kind, Value};
