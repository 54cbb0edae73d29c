//! The commands that set and delete breakpoints, watchpoints and watches, and the switches.

use super::Session;
use super::batch::find_library;
use super::moving::number;
use crate::debugger::{Event, Position, Refusal};
use crate::machine::Outline;
use crate::source::Source;

type Done = Result<(), Refusal>;

/// The parts of `[FILE:]LINE[:COLUMN]`. A file's name may hold colons and spaces itself.
fn split_place(text: &str) -> Option<(Option<&str>, usize, Option<usize>)> {
    let split_number = |text| -> Option<(Option<&str>, usize)> {
        let (rest, digits) =
            str::rsplit_once(text, ':').map_or((None, text), |(rest, digits)| (Some(rest), digits));
        Some((rest, digits.parse().ok().filter(|_| !digits.starts_with('+'))?))
    };
    let (rest, last) = split_number(text)?;
    Some(rest.and_then(split_number).map_or((rest, last, None), |(file, line)| (file, line, Some(last))))
}

/// The position that `text` names: a place in a file, or else a function.
pub(super) fn position(session: &mut Session, text: &str) -> Result<Position, Refusal> {
    let (file, line, column) = match split_place(text) {
        Some((_, 0, _) | (_, _, Some(0))) => {
            return Err(Refusal::Other("lines and columns count from 1".to_owned()));
        }
        Some(place) => place,
        None if text.contains(char::is_whitespace) => {
            return Err(Refusal::Other(format!(
                "expected [FILE:]LINE[:COLUMN] or a function's name, found {text}"
            )));
        }
        None => return Ok(Position::Function(text.to_owned())),
    };
    let paused_in = session.debugger.pause().map(|pause| pause.location.source.clone());
    let last_loaded = session.debugger.libraries().last().map(|status| status.source.clone());
    let source = match file {
        Some(name) => session.find_file(name)?,
        None if session.main.is_some() => session.read_main()?,
        None => paused_in
            .or(last_loaded)
            .ok_or_else(|| Refusal::Other(format!("which file? Write FILE:{text}")))?,
    };
    session.debugger.follow_edit(&source);
    Ok(Position::Line { source, line, column })
}

pub(super) fn add_breakpoint(session: &mut Session, arguments: &str) -> Done {
    if arguments.is_empty() {
        let breakpoints = session.debugger.breakpoints().iter().map(|it| (it.number, it.to_string()));
        let watchpoints = session.debugger.watchpoints().iter().map(|it| (it.number, it.to_string()));
        let mut stops: Vec<_> = breakpoints.chain(watchpoints).collect();
        stops.sort();
        session.list(stops.into_iter().map(|(number, stop)| format!("{number}: {stop}")), "no breakpoints");
        return Ok(());
    }
    let padded = format!("{arguments} ");
    let (place, condition) = match padded.split_once(" if ") {
        Some((_, "")) => return Err(Refusal::Other("expected a condition after if".to_owned())),
        Some((place, condition)) => (place.trim(), Some(condition.trim().to_owned())),
        None => (arguments, None),
    };
    if let Some(condition) = condition.as_ref().filter(|it| session.debugger.language().is_unfinished(it)) {
        return Err(Refusal::Other(format!("the condition {condition} is not complete")));
    }
    let position = position(session, place)?;
    let (language, main) = (session.debugger.language(), session.read_main().ok());
    let folders = session.debugger.machine().settings().library_path.clone();
    let library = |including: &Source, name: &str| find_library(language, &folders, including, name);
    let is_written = |name| {
        main.is_some_and(|main| Outline::names_with_includes(language, &main, &library).0.contains(&name))
    };
    session.debugger.add_checked_breakpoint(position, condition, is_written)
}

pub(super) fn stop_on(session: &mut Session, name: &str) -> Done {
    if name.contains(char::is_whitespace) {
        return Err(Refusal::Other(format!("expected the name of one variable, found {name}")));
    }
    session.debugger.stop_on(name)
}

fn optional_number(text: &str, what: &str) -> Result<Option<usize>, Refusal> {
    (!text.is_empty()).then(|| number(text, what)).transpose()
}

pub(super) fn delete(session: &mut Session, which: &str) -> Done {
    let which = optional_number(which, "the number of a breakpoint")?;
    session.debugger.delete(which)?;
    session.note(
        which.map_or("deleted all breakpoints".to_owned(), |number| format!("deleted breakpoint {number}")),
    );
    Ok(())
}

pub(super) fn watch(session: &mut Session, expression: &str) -> Done {
    if expression.is_empty() {
        let watches = session.debugger.watches().iter().zip(1..);
        session.list(watches.map(|(watch, number)| format!("{number}: {watch}")), "no watches");
    } else {
        session.debugger.add_watch(expression);
    }
    Ok(())
}

pub(super) fn unwatch(session: &mut Session, which: &str) -> Done {
    let written = session.debugger.watches().iter().position(|watch| watch.expression == which);
    let which = written
        .map_or_else(|| optional_number(which, "the number of a watch"), |index| Ok(Some(index + 1)))?;
    session.debugger.delete_watch(which)?;
    session.note(which.map_or("deleted all watches".to_owned(), |number| format!("deleted watch {number}")));
    Ok(())
}

/// The new state of a switch, which is also told to the user.
fn switch(session: &Session, what: &str, is_on: bool, argument: &str) -> Result<bool, Refusal> {
    let is_on = match argument {
        "" => !is_on,
        "on" | "off" => argument == "on",
        _ => return Err(Refusal::Other(format!("expected on or off, found {argument}"))),
    };
    session.events.push(Event::Note(format!("{what} is {}", if is_on { "on" } else { "off" })));
    Ok(is_on)
}

pub(super) fn corelib(session: &mut Session, argument: &str) -> Done {
    let is_on =
        switch(session, "stepping into the built-in libraries", session.debugger.enters_corelib(), argument)?;
    session.debugger.set_enters_corelib(is_on);
    Ok(())
}

pub(super) fn errors(session: &mut Session, argument: &str) -> Done {
    let is_on = switch(
        session,
        "pausing on errors that the program survives",
        session.debugger.pauses_on_errors(),
        argument,
    )?;
    session.debugger.set_pauses_on_errors(is_on);
    Ok(())
}

pub(super) fn rerun(session: &mut Session, argument: &str) -> Done {
    session.reruns_on_save =
        switch(session, "running again on every save", session.reruns_on_save, argument)?;
    session.forget_saves();
    session.watch_files();
    Ok(())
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
