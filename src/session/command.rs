//! The table of commands. It serves the REPL, the keys, the palette, the help and the reference page.

use super::{Session, asking, marking, moving};
use crate::debugger::Refusal;
use crate::source::nearest_name;

/// The work of a command, which gets the text after its name.
type Action = fn(&mut Session, &str) -> Result<(), Refusal>;

#[derive(Debug)]
pub struct Command {
    /// Without its colon.
    pub name: &'static str,
    /// As the help shows them. What is in square brackets may be left out.
    pub arguments: &'static str,
    pub description: &'static str,
    /// The default keys in the workbench, the best known first.
    pub keys: &'static [&'static str],
    /// Its key in the debugger pane. In a REPL it is short for the name.
    pub letter: Option<char>,
    pub(super) action: Action,
}

const fn command(
    name: &'static str,
    arguments: &'static str,
    description: &'static str,
    action: Action,
) -> Command {
    Command { name, arguments, description, keys: &[], letter: None, action }
}

#[rustfmt::skip]
pub static COMMANDS: &[Command] = &[
    command("go", "", "Go on if the program is paused, else run the file", moving::go).on(&["F5"]),
    command("run", "[FILE]", "Run the file afresh", moving::run).or('r'),
    command("continue", "", "Go on to the next stop", moving::resume).or('c'),
    command("step", "[EXPR]", "Take one step; starts the file if nothing runs, or steps into EXPR", moving::step).on(&["F8"]).or('s'),
    command("next", "", "Step past this expression", moving::next).on(&["F10"]).or('n'),
    command("out", "", "Go to just after the selected call", moving::out).on(&["Shift+F8"]).or('o'),
    command("until", "PLACE", "Go on to [FILE:]LINE[:COLUMN] or a function, without setting a breakpoint", moving::until),
    command("back", "", "Take one step back", moving::back).on(&["F7"]).or('b'),
    command("back-over", "", "Step back over this expression", moving::back_over).on(&["Shift+F7"]).or('N'),
    command("back-out", "", "Go back to just before the selected call", moving::back_out).or('O'),
    command("reverse", "", "Go back to the stop before this one", moving::reverse).on(&["Shift+F5"]).or('C'),
    command("goto", "N", "Go to step N", moving::goto),
    command("origin", "NAME", "Go back to just after the last write to a variable", moving::origin),
    command("retry", "", "Start the selected call again, with today's code", moving::retry).or('R'),
    command("stop", "", "End the run", moving::stop),
    command("break", "[PLACE] [if EXPR]", "Stop at [FILE:]LINE[:COLUMN] or in a function; alone, list the stops", marking::add_breakpoint),
    command("stop-on", "NAME", "Stop when a variable is written", marking::stop_on),
    command("delete", "[N]", "Delete a breakpoint or watchpoint, or all of them", marking::delete),
    command("watch", "[EXPR]", "Show an expression at every stop; alone, list the watches", marking::watch),
    command("unwatch", "[N]", "Delete a watch, or all of them", marking::unwatch),
    command("where", "", "Show the call stack", asking::stack),
    command("up", "[N]", "Select the caller's frame", asking::up).or('u'),
    command("down", "[N]", "Select the callee's frame", asking::down).or('d'),
    command("locals", "", "Show the variables of the selected frame", asking::locals),
    command("set", "NAME EXPR", "Change a variable; in the past, that starts a new future", asking::set),
    command("history", "[PLACE]", "List every value of the expression at [FILE:]LINE[:COLUMN], or of this one", asking::history),
    command("profile", "", "List the functions that ran, with their calls and steps", asking::profile),
    command("expand", "[all] EXPR", "Expand a macro use by one level, or all the way", asking::expand),
    command("load", "FILE", "Include a file, and reload it whenever it is saved", asking::load),
    command("reload", "[FILE]", "Run a library again whole, or all of them, for fresh state", Session::reload_whole),
    command("corelib", "[on|off]", "Switch stepping into the built-in libraries", marking::corelib),
    command("errors", "[on|off]", "Switch pausing on the errors of entries, and on those that a program survives", marking::errors),
    command("rerun", "[on|off]", "Switch running the file again whenever it or a library is saved", marking::rerun),
    command("help", "[NAME]", "List the commands, or explain a command or a built-in", asking::help),
    command("quit", "", "Leave stepl", asking::quit).on(&["Ctrl+Q"]),
];

impl Command {
    const fn on(self, keys: &'static [&'static str]) -> Command {
        Command { keys, ..self }
    }

    const fn or(self, letter: char) -> Command {
        Command { letter: Some(letter), ..self }
    }

    /// The command with this name or letter, or the only one whose name starts so.
    pub fn find(name: &str) -> Result<&'static Command, Refusal> {
        let is_letter = |command: &&Command| command.letter.is_some_and(|letter| name.chars().eq([letter]));
        let exact = COMMANDS.iter().find(|command| command.name == name || is_letter(command));
        let started: Vec<_> =
            COMMANDS.iter().filter(|it| !name.is_empty() && it.name.starts_with(name)).collect();
        let hint = match (exact, &started[..]) {
            (Some(command), _) | (None, &[command]) => return Ok(command),
            (None, []) => nearest_name(name, COMMANDS.iter().map(|command| command.name)).map(str::to_owned),
            (None, several) => Some(several.iter().map(|it| it.name).collect::<Vec<_>>().join(" or :")),
        };
        let hint = hint.map_or(":help lists them".to_owned(), |names| format!("did you mean :{names}?"));
        Err(Refusal::Other(format!("there is no command :{name}; {hint}")))
    }

    /// Whether it cannot be given without arguments.
    pub fn needs_arguments(&self) -> bool {
        !self.arguments.is_empty() && !self.arguments.ends_with(']')
    }

    /// As it is typed: `:goto N`.
    pub fn usage(&self) -> String {
        format!(":{} {}", self.name, self.arguments).trim_end().to_owned()
    }
}
