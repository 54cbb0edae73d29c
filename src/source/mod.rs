//! Program text: decoding and saving it, naming places in it, and reporting on those places.
//!
//! This is the lowest layer and knows nothing of the others. Offsets count bytes of the decoded
//! text, in which every line ends in `\n`. Lines and columns count from 1, columns in characters.

mod brackets;
mod diagnostic;
mod encoding;
mod escape;
mod file;
mod listing;
mod save;
mod scanner;
mod suggest;

pub use brackets::Brackets;
pub use diagnostic::{Diagnostic, Severity, SyntaxError, TraceLine};
pub use encoding::{
    Decoded, EncodeError, Format, ReadError, decode, decode_verbatim, is_utf16, read_bytes, read_file,
    read_text, unify_line_ends,
};
pub use escape::escape_controls;
pub use file::{Location, Origin, Position, Source, Span};
pub use listing::{MOST_ENTRIES, list_files};
pub use save::{SaveError, Stamp, real_path, save};
pub use scanner::{Scanner, is_blank};
pub use suggest::nearest_name;

/// The largest file that is read, in bytes.
pub const MAX_SOURCE_BYTES: usize = 64 << 20;

/// How deep brackets and macro expansions may nest.
pub const MAX_NESTING: usize = 10_000;

/// Runs `work` with enough Rust stack for readers and compilers to recurse to [`MAX_NESTING`].
///
/// The stack is only reserved, so it costs nothing until it is used, and a call inside another
/// call is free.
pub fn with_deep_stack<T>(work: impl FnOnce() -> T) -> T {
    const NEEDED: usize = 384 << 20;
    stacker::maybe_grow(NEEDED, NEEDED + (16 << 20), work)
}

/// Runs one level of a recursion that can go deeper than [`MAX_NESTING`], on a new stack if this one is nearly full.
#[inline]
pub fn with_more_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(1 << 20, 64 << 20, work)
}
