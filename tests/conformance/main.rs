//! Runs the built `stepl` on programs whose results are known. `tests/cases/README.md` has the format of the cases.

mod calls;
mod cases;
mod command;
mod dap;
mod examples;
mod files;
mod format;
mod hot;
mod limits;
mod lsp;
#[cfg(unix)]
mod readme;
mod repl;
mod talk;
#[cfg(unix)]
mod terminal;
mod watch;

#[path = "../../examples/embed.rs"]
mod embed;

#[test]
fn the_embedding_example_runs() {
    assert_eq!(embed::main(), Ok(()));
}
