//! The table of text commands. It serves the REPL, the palette, the help and the reference page.

use super::Request;
use super::reader::{self, Arguments};
use crate::debugger::{Debugger, Refusal, Switch};
use crate::source::nearest_name;

type Parser = fn(Arguments) -> Result<Request, Refusal>;

#[derive(Clone, Debug)]
pub struct Command {
    /// Without its colon.
    pub name: &'static str,
    /// As the help shows them. What is in square brackets may be left out.
    pub arguments: &'static str,
    pub description: &'static str,
    /// Short for the name. A front end may also use it as a key.
    pub letter: Option<char>,
    /// A start of a name means a command of the lowest rank that has it. Commands that are added after a
    /// release get a higher rank than all before them, so that no abbreviation changes its meaning.
    rank: u8,
    parser: Parser,
}

const fn command(
    rank: u8,
    name: &'static str,
    arguments: &'static str,
    description: &'static str,
    parser: Parser,
) -> Command {
    Command { name, arguments, description, letter: None, rank, parser }
}

#[rustfmt::skip]
pub static COMMANDS: &[Command] = &[
    command(1, "go", "", "Go on if the program is paused, else run the file",
        |_| Ok(Request::Go)),
    command(1, "run", "[FILE]", "Run the file afresh",
        |it| Ok(Request::Run { file: it.optional_text() })).or('r'),
    command(1, "continue", "", "Go on to the next stop",
        |_| Ok(Request::Continue)).or('c'),
    command(1, "step", "[EXPR]", "Take one step; starts the file if nothing runs, or steps into EXPR",
        reader::step).or('s'),
    command(1, "next", "", "Step past this expression",
        |_| Ok(Request::Next)).or('n'),
    command(1, "out", "", "Go to just after the selected call",
        |_| Ok(Request::Out)).or('o'),
    command(1, "until", "PLACE", "Go on to [FILE:]LINE[:COLUMN] or a function, without setting a breakpoint",
        |it| Ok(Request::Until(it.place()?))),
    command(1, "back", "", "Take one step back",
        |_| Ok(Request::Back)).or('b'),
    command(1, "back-over", "", "Step back over this expression",
        |_| Ok(Request::BackOver)).or('N'),
    command(1, "back-out", "", "Go back to just before the selected call",
        |_| Ok(Request::BackOut)).or('O'),
    command(1, "reverse", "", "Go back to the stop before this one",
        |_| Ok(Request::Reverse)).or('C'),
    command(1, "goto", "N", "Go to step N",
        |it| Ok(Request::Goto(it.number("the number of a step")?))),
    command(1, "origin", "NAME", "Go back to just after the last write to a variable",
        |it| Ok(Request::Origin(it.debugger.variable(it.text)))),
    command(1, "retry", "", "Start the selected call again, with today's code",
        |_| Ok(Request::Retry)).or('R'),
    command(1, "stop", "", "End the run",
        |_| Ok(Request::Stop)),
    command(1, "break", "[PLACE] [if EXPR]", "Stop at [FILE:]LINE[:COLUMN] or in a function; alone, list the stops",
        reader::breakpoint),
    command(1, "stop-on", "NAME", "Stop when a variable is written",
        reader::stop_on),
    command(1, "delete", "[N]", "Delete a breakpoint or watchpoint, or all of them",
        |it| Ok(Request::DeleteStop(it.optional_number("the number of a breakpoint")?))),
    command(1, "watch", "[EXPR]", "Show an expression at every stop; alone, list the watches",
        |it| Ok(it.optional_text().map_or(Request::ListWatches, Request::Watch))),
    command(1, "unwatch", "[N]", "Delete a watch, or all of them",
        reader::unwatch),
    command(1, "where", "", "Show the call stack",
        |_| Ok(Request::Stack)),
    command(1, "up", "[N]", "Select the caller's frame",
        |it| Ok(Request::MoveSelection(it.frame_count()?))).or('u'),
    command(1, "down", "[N]", "Select the callee's frame",
        |it| Ok(Request::MoveSelection(-it.frame_count()?))).or('d'),
    command(1, "locals", "", "Show the variables of the selected frame",
        |_| Ok(Request::Locals)),
    command(2, "diagram", "[dot] [EXPR]", "Draw the contexts and what they hold, or one value; dot writes Graphviz",
        reader::diagram),
    command(1, "set", "NAME EXPR", "Change a variable; in the past, that starts a new future",
        reader::set),
    command(1, "history", "[PLACE]", "List every value of the expression at [FILE:]LINE[:COLUMN], of this one, or of a function",
        |it| Ok(Request::History(it.optional_place()?))),
    command(1, "profile", "", "List the functions that ran, with their calls and steps",
        |_| Ok(Request::Profile)),
    command(2, "calls", "[all] [NAME]", "List the tree of calls with their results, or the calls of one function",
        reader::calls),
    command(2, "why", "[all] [NAME]", "List how a value got here; a number for NAME picks an operand",
        reader::why),
    command(2, "log", "[all] PLACE EXPR", "List what an expression was at every pass of a place",
        reader::log),
    command(2, "find", "[all] EXPR", "List the steps that gave an equal value",
        reader::find),
    command(2, "printed", "TEXT", "Go to the step that last printed this text",
        reader::printed),
    command(2, "substitute", "", "Show the enclosing expression with its finished operands as values",
        |_| Ok(Request::Substitute)),
    command(1, "expand", "[all] EXPR", "Expand a macro use by one level, or all the way",
        reader::expand),
    command(1, "load", "FILE", "Include a file, and reload it whenever it is saved",
        |it| Ok(Request::Load { file: it.text.to_owned() })),
    command(1, "reload", "[FILE]", "Run a library again whole, or all of them, for fresh state",
        |it| Ok(Request::Reload { file: it.optional_text() })),
    command(1, "corelib", "[on|off]", "Switch stepping into the built-in libraries",
        |it| it.switch(Switch::EnterCorelib)),
    command(1, "errors", "[on|off]", "Switch pausing on the errors of entries, and on those that a program survives",
        |it| it.switch(Switch::PauseOnErrors)),
    command(1, "rerun", "[on|off]", "Switch running the file again whenever it or a library is saved",
        |it| it.switch(Switch::RerunOnSave)),
    command(1, "help", "[NAME]", "List the commands, or explain a command or a built-in",
        |it| Ok(Request::Help(it.optional_text()))),
    command(1, "quit", "", "Leave stepl",
        |_| Ok(Request::Quit)),
];

impl Command {
    const fn or(self, letter: char) -> Command {
        Command { letter: Some(letter), ..self }
    }

    /// The command with this name or letter, or else the only one of the lowest rank whose name starts so.
    pub fn find(name: &str) -> Result<&'static Command, Refusal> {
        find_among(COMMANDS, name)
    }

    /// The request that the command makes with the text after its name.
    pub fn read(&self, arguments: &str, debugger: &Debugger) -> Result<Request, Refusal> {
        let text = arguments.trim();
        let is_missing = text.is_empty() && self.needs_arguments();
        let is_surplus = !text.is_empty() && self.arguments.is_empty();
        if is_missing || is_surplus {
            return Err(Refusal::Other(format!("expected {}", self.usage())));
        }
        (self.parser)(Arguments { text, debugger })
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

fn find_among<'a>(commands: &'a [Command], name: &str) -> Result<&'a Command, Refusal> {
    let is_letter = |command: &Command| command.letter.is_some_and(|letter| name.chars().eq([letter]));
    if let Some(command) = commands.iter().find(|command| command.name == name || is_letter(command)) {
        return Ok(command);
    }
    let started: Vec<_> =
        commands.iter().filter(|it| !name.is_empty() && it.name.starts_with(name)).collect();
    let lowest_rank = started.iter().map(|command| command.rank).min();
    let preferred: Vec<_> = started.iter().filter(|command| Some(command.rank) == lowest_rank).collect();
    let suggestion = match preferred[..] {
        [command] => return Ok(command),
        [] => nearest_name(name, commands.iter().map(|command| command.name)).map(str::to_owned),
        _ => Some(started.iter().map(|command| command.name).collect::<Vec<_>>().join(" or :")),
    };
    let hint = suggestion.map_or(":help lists them".to_owned(), |names| format!("did you mean :{names}?"));
    Err(Refusal::Other(format!("there is no command :{name}; {hint}")))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The commands of rank 1. This list never changes.
    const FIRST_NAMES: &str = "go run continue step next out until back back-over back-out reverse goto origin \
        retry stop break stop-on delete watch unwatch where up down locals set history \
        profile expand load reload corelib errors rerun help quit";

    /// The real table, and commands of a later rank whose names start as earlier ones do.
    fn with_later_commands() -> Vec<Command> {
        let mut commands = COMMANDS.to_vec();
        for name in ["calls", "log", "find", "why", "printed", "substitute"] {
            if commands.iter().all(|command| command.name != name) {
                commands.push(command(2, name, "", "", |_| Ok(Request::Quit)));
            }
        }
        commands
    }

    #[test]
    fn abbreviations_keep_their_meaning_when_commands_are_added() {
        let names: Vec<_> = FIRST_NAMES.split_whitespace().collect();
        let extended = with_later_commands();
        let mut checked = 0;
        for name in &names {
            for prefix in (1..=name.len()).map(|length| &name[..length]) {
                let is_unique = names.iter().filter(|other| other.starts_with(prefix)).count() == 1;
                if is_unique || prefix == *name {
                    assert_eq!(Command::find(prefix).map(|it| it.name), Ok(*name), ":{prefix}");
                    assert_eq!(find_among(&extended, prefix).map(|it| it.name), Ok(*name), ":{prefix}");
                    checked += 1;
                }
            }
        }
        assert_eq!(checked, 121);
    }

    #[test]
    fn a_later_command_gets_the_abbreviations_that_are_free() {
        let commands = with_later_commands();
        let found = |prefix| find_among(&commands, prefix).ok().map(|command| command.name);
        assert_eq!(
            ["pr", "pri", "f", "wh", "why"].map(found),
            ["profile", "printed", "find", "where", "why"].map(Some)
        );
        assert_eq!(found("lo"), None);
    }
}
