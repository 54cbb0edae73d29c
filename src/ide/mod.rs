//! What text alone tells: structure, indentation, completion, signatures, definitions and uses.
//!
//! It knows no screen and no running program. Callers pass in live names, and a way to find libraries.
//!
//! A [`Buffer`] answers from tokens, so it is quick after each edit and works on broken code.
//! [`Definitions`] and [`References`] have a language read a whole source, and answer in spans of it.
//! A [`Project`] follows a name across sources, and renames it.

mod buffer;
mod columns;
mod completion;
mod definitions;
mod format;
mod indent;
mod lines;
mod paredit;
mod references;
mod rename;
#[cfg(test)]
mod rename_tests;
mod rules;
mod scanner;
mod structure;
#[cfg(test)]
mod tests;

pub use buffer::{Buffer, Placed};
pub use columns::{Cluster, at_column, column_of};
pub use completion::{Candidate, candidates, last_word, library_candidate, signature, starting_with};
pub use definitions::{Definitions, outlines};
pub use format::formatted;
pub use indent::Indenter;
#[cfg(test)]
use indent::reindented;
pub use lines::{Lines, Point};
pub use paredit::{Change, Imbalance, Reshape, Typed, closer_of};
pub use references::References;
pub use rename::{Project, Refusal, SourceEdits};
pub use rules::Rules;
pub use scanner::{Mode, Scanner, State, Token, TokenKind};
