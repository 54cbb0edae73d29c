//! Ports on the console, on strings and on files. Their whole state lies in the heap.

mod input;
mod output;
mod state;

pub use input::INPUT;
pub use output::{OUTPUT, fresh_line};
pub use state::{PORTS, prepare, set_program_folder};
