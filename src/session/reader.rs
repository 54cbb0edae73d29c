//! Reads what is typed into a REPL as a [`Request`]. It changes nothing.

use std::rc::Rc;
use std::str::FromStr;

use super::{Command, Place, Request};
use crate::debugger::{Debugger, Position, Refusal, Subject, Switch};
use crate::machine::Language;
use crate::source::{Source, with_deep_stack};

/// A list ends after this many rows, unless `all` comes before the command's arguments.
pub const MOST_ROWS: usize = 1000;

/// An entry is a command if it starts with a colon, and else code.
pub fn read_entry(entry: &str, debugger: &Debugger) -> Result<Request, Refusal> {
    match split_command(entry) {
        Some((name, arguments)) => Command::find(name)?.read(arguments, debugger),
        None => Ok(Request::Evaluate(entry_source(entry))),
    }
}

/// Code that the user typed.
pub fn entry_source(text: &str) -> Rc<Source> {
    Source::snippet("<repl>", text)
}

/// Whether more lines could complete an entry. A command is always one line.
pub fn is_unfinished(language: &dyn Language, entry: &str) -> bool {
    split_command(entry).is_none() && with_deep_stack(|| language.is_unfinished(entry))
}

/// The name of the command in an entry, and the text after it.
fn split_command(entry: &str) -> Option<(&str, &str)> {
    let rest = entry.trim_start().strip_prefix(':')?;
    Some(rest.split_once(char::is_whitespace).unwrap_or((rest, "")))
}

/// What follows a command's name. The table of commands reads it with these methods.
#[derive(Clone, Copy)]
pub(super) struct Arguments<'a> {
    /// Without white space around it.
    pub text: &'a str,
    /// Tells which variable or watch a name means.
    pub debugger: &'a Debugger,
}

impl Arguments<'_> {
    pub fn optional_text(self) -> Option<String> {
        (!self.text.is_empty()).then(|| self.text.to_owned())
    }

    /// `what` names the number in a refusal.
    pub fn number<N: FromStr>(self, what: &str) -> Result<N, Refusal> {
        self.text.parse().map_err(|_| expected(what, self.text))
    }

    pub fn optional_number<N: FromStr>(self, what: &str) -> Result<Option<N>, Refusal> {
        if self.text.is_empty() { Ok(None) } else { self.number(what).map(Some) }
    }

    pub fn frame_count(self) -> Result<isize, Refusal> {
        let count: u32 = self.optional_number("a number of frames")?.unwrap_or(1);
        Ok(count as isize)
    }

    pub fn place(self) -> Result<Place, Refusal> {
        match split_place(self.text) {
            Some((_, 0, _) | (_, _, Some(0))) => {
                Err(Refusal::Other("lines and columns count from 1".to_owned()))
            }
            Some((name, line, column)) => Ok(Place::InFile { name: name.map(str::to_owned), line, column }),
            None if self.text.contains(char::is_whitespace) => {
                Err(expected("[FILE:]LINE[:COLUMN] or a function's name", self.text))
            }
            None => Ok(Place::Resolved(Position::Function(self.text.to_owned()))),
        }
    }

    pub fn optional_place(self) -> Result<Option<Place>, Refusal> {
        if self.text.is_empty() { Ok(None) } else { self.place().map(Some) }
    }

    pub fn switch(self, switch: Switch) -> Result<Request, Refusal> {
        let is_on = match self.text {
            "" => None,
            "on" => Some(true),
            "off" => Some(false),
            other => return Err(expected("on or off", other)),
        };
        Ok(Request::Switch { switch, is_on })
    }
}

fn expected(what: &str, found: &str) -> Refusal {
    Refusal::Other(format!("expected {what}, found {found}"))
}

/// The parts of `[FILE:]LINE[:COLUMN]`. A file's name may hold colons and spaces itself.
fn split_place(text: &str) -> Option<(Option<&str>, usize, Option<usize>)> {
    let (rest, last) = split_last_number(text)?;
    match rest.and_then(split_last_number) {
        Some((file, line)) => Some((file, line, Some(last))),
        None => Some((rest, last, None)),
    }
}

/// The parts of `[TEXT:]NUMBER`.
fn split_last_number(text: &str) -> Option<(Option<&str>, usize)> {
    let (rest, digits) = text.rsplit_once(':').map_or((None, text), |(rest, digits)| (Some(rest), digits));
    let number = digits.parse().ok().filter(|_| !digits.starts_with('+'))?;
    Some((rest, number))
}

pub(super) fn step(arguments: Arguments) -> Result<Request, Refusal> {
    Ok(match arguments.text {
        "" => Request::Step,
        code => Request::StepInto(entry_source(code)),
    })
}

pub(super) fn breakpoint(arguments: Arguments) -> Result<Request, Refusal> {
    if arguments.text.is_empty() {
        return Ok(Request::ListStops);
    }
    let padded = format!("{} ", arguments.text);
    let (text, condition) = match padded.split_once(" if ") {
        Some((_, "")) => return Err(Refusal::Other("expected a condition after if".to_owned())),
        Some((place, condition)) => (place.trim(), Some(condition.trim().to_owned())),
        None => (arguments.text, None),
    };
    let place = Arguments { text, ..arguments }.place()?;
    Ok(Request::Break { place, condition })
}

pub(super) fn stop_on(Arguments { text, .. }: Arguments) -> Result<Request, Refusal> {
    if text.contains(char::is_whitespace) {
        return Err(expected("the name of one variable", text));
    }
    Ok(Request::StopOn(text.to_owned()))
}

/// A watch is named by its expression or by its number.
pub(super) fn unwatch(arguments: Arguments) -> Result<Request, Refusal> {
    let mut watches = arguments.debugger.watches().iter();
    let number = match watches.position(|watch| watch.expression == arguments.text) {
        Some(index) => Some(index + 1),
        None => arguments.optional_number("the number of a watch")?,
    };
    Ok(Request::DeleteWatch(number))
}

pub(super) fn set(Arguments { text, debugger }: Arguments) -> Result<Request, Refusal> {
    let missing = || Refusal::Other("expected :set NAME EXPR".to_owned());
    let (name, code) = text.split_once(char::is_whitespace).ok_or_else(missing)?;
    Ok(Request::Set { variable: debugger.variable(name), code: entry_source(code.trim_start()) })
}

pub(super) fn diagram(Arguments { text, .. }: Arguments) -> Result<Request, Refusal> {
    let after_dot =
        text.strip_prefix("dot").filter(|rest| rest.chars().next().is_none_or(char::is_whitespace));
    let expression = Some(after_dot.unwrap_or(text).trim()).filter(|rest| !rest.is_empty());
    Ok(Request::Diagram { expression: expression.map(str::to_owned), as_dot: after_dot.is_some() })
}

pub(super) fn expand(Arguments { text, .. }: Arguments) -> Result<Request, Refusal> {
    let after_all = text.strip_prefix("all ");
    Ok(Request::Expand { code: entry_source(after_all.unwrap_or(text)), fully: after_all.is_some() })
}

/// The limit on the rows of a list, which a leading `all` lifts, and the rest of the arguments.
/// `all` alone is an argument if the command needs one.
fn split_limit(arguments: Arguments, needs_more: bool) -> (Option<usize>, Arguments) {
    match arguments.text.strip_prefix("all") {
        Some(rest) if rest.starts_with(char::is_whitespace) || rest.is_empty() && !needs_more => {
            (None, Arguments { text: rest.trim_start(), ..arguments })
        }
        _ => (Some(MOST_ROWS), arguments),
    }
}

pub(super) fn calls(arguments: Arguments) -> Result<Request, Refusal> {
    let (limit, arguments) = split_limit(arguments, false);
    if arguments.text.contains(char::is_whitespace) {
        return Err(expected("the name of one function", arguments.text));
    }
    Ok(Request::Calls { function: arguments.optional_text(), limit })
}

pub(super) fn why(arguments: Arguments) -> Result<Request, Refusal> {
    let (limit, Arguments { text, debugger }) = split_limit(arguments, true);
    let subject = match (text, text.parse()) {
        ("", _) => Subject::Current,
        (_, Ok(0)) => return Err(Refusal::Other("operands count from 1".to_owned())),
        (_, Ok(number)) => Subject::Operand(Some(number)),
        (name, Err(_)) => Subject::Variable(debugger.variable(name)),
    };
    Ok(Request::Why { subject, limit })
}

pub(super) fn log(arguments: Arguments) -> Result<Request, Refusal> {
    let (limit, arguments) = split_limit(arguments, true);
    let missing = || Refusal::Other("expected :log PLACE EXPR".to_owned());
    let (text, expression) = arguments.text.split_once(char::is_whitespace).ok_or_else(missing)?;
    let place = Arguments { text, ..arguments }.place()?;
    Ok(Request::Log { place, expression: expression.trim_start().to_owned(), limit })
}

pub(super) fn find(arguments: Arguments) -> Result<Request, Refusal> {
    let (limit, arguments) = split_limit(arguments, true);
    Ok(Request::Find { expression: arguments.text.to_owned(), limit })
}

pub(super) fn printed(Arguments { text, .. }: Arguments) -> Result<Request, Refusal> {
    Ok(Request::Printed(text.to_owned()))
}

#[cfg(test)]
mod tests {
    use super::split_place;

    #[test]
    fn a_place_is_read_from_its_end() {
        assert_eq!(split_place("3"), Some((None, 3, None)));
        assert_eq!(split_place("3:9"), Some((None, 3, Some(9))));
        assert_eq!(split_place("my shapes.stp:3"), Some((Some("my shapes.stp"), 3, None)));
        assert_eq!(split_place(r"C:\a.stp:3:9"), Some((Some(r"C:\a.stp"), 3, Some(9))));
        assert_eq!((split_place("list:sort"), split_place("+1")), (None, None));
    }
}
