//! The screen: panes, editor, keymap, highlighting and themes.
//!
//! [`run`] joins the real terminal to an [`App`], which knows no terminal and so can be tested in
//! memory. The panes (`documents`, `repl`, `inspector`, `debugging`) know nothing of each other.

mod app;
mod burst;
mod cells;
mod commands;
mod debugging;
mod documents;
mod editor;
mod event_loop;
mod fuzzy;
mod highlight;
mod inspector;
mod key;
mod layout;
mod list;
mod popup;
mod repl;
mod store;
mod terminal;
mod theme;

use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::sync::{Arc, mpsc};

use crate::machine::{Language, Settings};
use crate::source::{Diagnostic, ReadError};
use app::{App, Surroundings};
pub use store::{Folders, History};
use terminal::{Message, Terminal};
use theme::Colours;

/// What the command line asks of the workbench.
pub struct Launch {
    /// Without any, the tour is opened.
    pub files: Vec<PathBuf>,
    /// The language of those files, whatever their names say.
    pub language: Option<&'static dyn Language>,
    pub settings: Settings,
}

#[derive(Debug, thiserror::Error)]
pub enum WorkbenchError {
    #[error("the workbench needs a terminal; without one, use `stepl run FILE` or `stepl repl`")]
    NoTerminal,
    #[error("cannot read {}: {error}", .path.display())]
    Unreadable { path: PathBuf, error: ReadError },
    #[error("{0}")]
    Language(Box<Diagnostic>),
    #[error("the terminal failed: {0}")]
    Terminal(#[from] io::Error),
}

/// Shows the workbench until the user or a signal ends it, and gives the status to exit with.
pub fn run(launch: Launch) -> Result<u8, WorkbenchError> {
    if !io::stdin().is_terminal()
        || !io::stdout().is_terminal()
        || std::env::var_os("TERM").is_some_and(|name| name == "dumb")
    {
        return Err(WorkbenchError::NoTerminal);
    }
    let (sender, messages) = mpsc::channel();
    let waking = sender.clone();
    let surroundings = Surroundings {
        root: std::env::current_dir().unwrap_or_default(),
        folders: Folders::of_user(),
        colours: Colours::detect(|name| std::env::var(name).ok()),
        waker: Arc::new(move || drop(waking.send(Message::Wake))),
    };
    let app = App::new(launch, surroundings)?;
    // The application is dropped first, so unsaved text is safe before a lost terminal can get in the way.
    let ending = event_loop::run(app, &mut Terminal::open(&sender)?, &messages);
    match ending {
        // There is nobody left to read a complaint.
        Err(_) if terminal::has_hung_up() => Ok(terminal::HUNG_UP),
        ending => Ok(ending?),
    }
}

#[cfg(test)]
mod tests;
