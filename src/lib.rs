//! stepl: a terminal workbench with a debugger that steps forwards and backwards.

mod cli;
mod compiler;
mod dap;
mod debugger;
mod ide;
mod languages;
mod lsp;
mod machine;
mod protocol;
mod session;
mod source;
#[cfg(test)]
mod testing;
mod value;
mod workbench;

pub use cli::main;
pub use machine::Datum;
pub use session::embedding::{Error, Evaluated, Interpreter};
