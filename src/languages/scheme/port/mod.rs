//! Ports on the console, on strings, on bytevectors and on files. Their whole state lies in the heap.

mod binary;
mod input;
mod output;
mod state;

pub use binary::BINARY;
pub use input::{INPUT, note_reader};
pub use output::{OUTPUT, fresh_line};
pub use state::{PORTS, prepare, set_program_folder};
