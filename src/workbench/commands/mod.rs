//! Every command of the workbench as one list, which feeds the keys, the palette, the help and
//! `docs/commands.md`.
//!
//! Each command is declared once, in the table of the part that carries it out. Names are unique
//! across the tables, since the settings file goes by them.

mod help;
mod keymap;
mod palette;
mod reference;
mod tables;

pub use help::Help;
pub use keymap::Keymap;
pub use palette::palette_items;
pub use reference::sections;
pub use tables::{AppAction, CallsAction, DebuggerAction, InspectorAction, ListAction, ReplAction};

use super::documents::FileAction;
use super::editor::Action;
use super::layout::Pane;
use crate::session::{self, COMMANDS};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Command {
    /// By its index in the session's table.
    Session(usize),
    App(AppAction),
    File(FileAction),
    Repl(ReplAction),
    List(ListAction),
    Inspector(InspectorAction),
    Debugger(DebuggerAction),
    Calls(CallsAction),
    Edit(Action),
}

/// What a table says about a command.
pub struct Facts {
    pub name: &'static str,
    pub description: &'static str,
    pub keys: &'static [&'static str],
}

impl Command {
    pub fn all() -> impl Iterator<Item = Command> {
        fn table<T: Copy>(all: &'static [T], wrap: fn(T) -> Command) -> impl Iterator<Item = Command> {
            all.iter().copied().map(wrap)
        }
        (0..COMMANDS.len())
            .map(Command::Session)
            .chain(table(AppAction::ALL, Command::App))
            .chain(table(FileAction::ALL, Command::File))
            .chain(table(ReplAction::ALL, Command::Repl))
            .chain(table(ListAction::ALL, Command::List))
            .chain(table(InspectorAction::ALL, Command::Inspector))
            .chain(table(DebuggerAction::ALL, Command::Debugger))
            .chain(table(CallsAction::ALL, Command::Calls))
            .chain(table(Action::ALL, Command::Edit))
    }

    pub fn named(name: &str) -> Option<Command> {
        Command::all().find(|command| command.facts().name == name)
    }

    pub fn facts(self) -> Facts {
        macro_rules! facts {
            ($action:expr) => {
                Facts {
                    name: $action.name(),
                    description: $action.description(),
                    keys: $action.default_keys(),
                }
            };
        }
        match self {
            Command::Session(index) => {
                let session::Command { name, description, .. } = COMMANDS[index];
                // The editor has a `find` too, which settings files know by that name.
                let name = if name == "find" { "find-value" } else { name };
                Facts { name, description, keys: keymap::session_keys(name) }
            }
            Command::App(action) => facts!(action),
            Command::File(action) => facts!(action),
            Command::Repl(action) => facts!(action),
            Command::List(action) => facts!(action),
            Command::Inspector(action) => facts!(action),
            Command::Debugger(action) => facts!(action),
            Command::Calls(action) => facts!(action),
            Command::Edit(action) => facts!(action),
        }
    }

    /// The row of the session's table, for a command that a REPL takes too.
    pub fn in_session(self) -> Option<&'static session::Command> {
        if let Command::Session(index) = self { COMMANDS.get(index) } else { None }
    }

    /// The panes in which the command's keys work.
    pub fn panes(self) -> &'static [Pane] {
        match self {
            Command::File(action) if !action.is_global() => &[Pane::Editor],
            Command::Repl(_) => &[Pane::Repl],
            Command::List(_) => &[Pane::Inspector, Pane::Debugger],
            Command::Inspector(_) => &[Pane::Inspector],
            Command::Debugger(_) | Command::Calls(_) => &[Pane::Debugger],
            Command::Session(_) | Command::App(_) | Command::File(_) | Command::Edit(_) => &Pane::ALL,
        }
    }
}
