//! The commands that look at the program or run code on top of it.

use super::moving::number;
use super::{Session, entry_source, help, marking};
use crate::debugger::{Event, Position, Refusal};
use crate::machine::{View, ViewPart};

type Done = Result<(), Refusal>;

/// Of a deep stack, `:where` shows this many frames around the selected one, and of its outer end.
const INNER_FRAMES: usize = 100;
const OUTER_FRAMES: usize = 5;

pub(super) fn stack(session: &mut Session, _: &str) -> Done {
    let debugger = &session.debugger;
    debugger.pause().ok_or(Refusal::NotPaused)?;
    let selected = debugger.selected_frame().map_or(0, |frame| frame.number);
    let first = selected.saturating_sub(INNER_FRAMES / 2);
    let outer = debugger.stack_height().saturating_sub(OUTER_FRAMES).max(first + INNER_FRAMES);
    let (mut lines, mut expected) = (Vec::new(), 0);
    for frame in debugger.stack(first, INNER_FRAMES).into_iter().chain(debugger.stack(outer, OUTER_FRAMES)) {
        lines.extend(
            (frame.number > expected).then(|| format!("  … {} more frames", frame.number - expected)),
        );
        lines.push(format!("{} {frame}", if frame.number == selected { '>' } else { ' ' }));
        expected = frame.number + 1;
    }
    session.list(lines, "no frames");
    Ok(())
}

fn select(session: &mut Session, count: &str, direction: isize) -> Done {
    let count: u32 = if count.is_empty() { 1 } else { number(count, "a number of frames")? };
    session.debugger.move_selection(direction * count as isize)?;
    session.list(session.debugger.selected_frame().map(|frame| frame.to_string()), "no frames");
    Ok(())
}

pub(super) fn up(session: &mut Session, count: &str) -> Done {
    select(session, count, 1)
}

pub(super) fn down(session: &mut Session, count: &str) -> Done {
    select(session, count, -1)
}

pub(super) fn locals(session: &mut Session, _: &str) -> Done {
    let locals = session.debugger.locals();
    let variables = locals.variables.iter().map(|(name, value)| format!("{name} = {value}"));
    let functions =
        (!locals.functions.is_empty()).then(|| format!("functions: {}", locals.functions.join(", ")));
    session.list(
        variables.chain(functions).chain(session.debugger.views().iter().flat_map(view_lines)),
        "no variables",
    );
    Ok(())
}

/// A language's own view as text, with the marked cell of a row in square brackets.
fn view_lines(view: &View) -> Vec<String> {
    let line = |part: &ViewPart| match part {
        ViewPart::Text { label, text } => format!("  {label}: {text}"),
        ViewPart::Cells { label, first, cells, marked, length } => {
            let cell = |(index, cell): (usize, &String)| {
                if index == *marked { format!("[{cell}]") } else { cell.clone() }
            };
            let more = |is_there: bool| is_there.then(|| "…".to_owned());
            let row = more(*first > 0).into_iter().chain((*first..).zip(cells).map(cell));
            format!(
                "  {label}: {}",
                row.chain(more(first + cells.len() < *length)).collect::<Vec<_>>().join(" ")
            )
        }
    };
    [format!("{}:", view.title)].into_iter().chain(view.parts.iter().map(line)).collect()
}

pub(super) fn set(session: &mut Session, arguments: &str) -> Done {
    let missing = || Refusal::Other("expected :set NAME EXPR".to_owned());
    let (name, code) = arguments.split_once(char::is_whitespace).ok_or_else(missing)?;
    session.debugger.set(session.debugger.variable(name), entry_source(code.trim_start()))
}

pub(super) fn history(session: &mut Session, place: &str) -> Done {
    match (!place.is_empty()).then(|| marking::position(session, place)).transpose()? {
        None => session.debugger.history(),
        Some(Position::Line { source, line, column }) => session.debugger.history_at(&source, line, column),
        Some(Position::Function(_)) => {
            Err(Refusal::Other(format!("expected [FILE:]LINE[:COLUMN], found {place}")))
        }
    }
}

pub(super) fn profile(session: &mut Session, _: &str) -> Done {
    session.debugger.profile()
}

pub(super) fn expand(session: &mut Session, arguments: &str) -> Done {
    let all = arguments.strip_prefix("all ");
    session.debugger.expand(entry_source(all.unwrap_or(arguments)), all.is_some());
    Ok(())
}

pub(super) fn load(session: &mut Session, name: &str) -> Done {
    let source = session.find_file(name)?;
    session.debugger.load(source);
    Ok(())
}

pub(super) fn help(session: &mut Session, name: &str) -> Done {
    let text = if name.is_empty() { help::overview() } else { session.explain(name)? };
    session.events.push(Event::Listing(text));
    Ok(())
}

pub(super) fn quit(session: &mut Session, _: &str) -> Done {
    session.events.push(Event::Quit(0));
    Ok(())
}
