//! The commands that start, move and end a run.

use std::rc::Rc;
use std::str::FromStr;

use super::{Session, entry_source};
use crate::debugger::{Debugger, Phase, Refusal};

type Done = Result<(), Refusal>;

/// A command's argument as a number. `what` names it in the refusal.
pub(super) fn number<N: FromStr>(text: &str, what: &str) -> Result<N, Refusal> {
    text.parse().map_err(|_| Refusal::Other(format!("expected {what}, found {text}")))
}

fn start(session: &mut Session, pauses: bool) -> Done {
    session.forget_saves();
    let source = session.read_main()?;
    session.io.borrow_mut().input.clear();
    let is_same_language = session.language.profile().name == session.debugger.language().profile().name;
    let loads =
        session.debugger.loads().iter().filter(|load| is_same_language && !load.is_same_file(&source));
    // A file that is gone for the moment runs as it was last loaded.
    let libraries = loads.map(|load| super::read_again(load).unwrap_or_else(|_| Rc::clone(load))).collect();
    session.debugger.run(session.language, source, libraries, pauses)
}

/// Moves on if a run is under way, and else starts the file and pauses at its first step.
fn move_or_start(session: &mut Session, motion: fn(&mut Debugger) -> Done) -> Done {
    if session.debugger.is_in_run() { motion(&mut session.debugger) } else { start(session, true) }
}

pub(super) fn go(session: &mut Session, _: &str) -> Done {
    let has_failed =
        session.debugger.pause().is_some_and(|it| matches!(it.phase, Phase::Error { is_fatal: true, .. }));
    if session.debugger.is_in_run() && !has_failed {
        session.debugger.resume()
    } else {
        start(session, false)
    }
}

pub(super) fn run(session: &mut Session, file: &str) -> Done {
    if !file.is_empty() {
        session.open_named(file)?;
    }
    start(session, false)
}

pub(super) fn resume(session: &mut Session, _: &str) -> Done {
    let has_never_run = !session.debugger.is_in_run() && session.debugger.ending().is_none();
    if has_never_run && session.main.is_some() { start(session, false) } else { session.debugger.resume() }
}

pub(super) fn step(session: &mut Session, code: &str) -> Done {
    if code.is_empty() {
        move_or_start(session, Debugger::step)
    } else {
        session.debugger.step_into(entry_source(code))
    }
}

pub(super) fn next(session: &mut Session, _: &str) -> Done {
    move_or_start(session, Debugger::step_over)
}

pub(super) fn out(session: &mut Session, _: &str) -> Done {
    session.debugger.step_out()
}

pub(super) fn until(session: &mut Session, place: &str) -> Done {
    let position = super::marking::position(session, place)?;
    go(session, "")?;
    session.debugger.pause_also_at(position);
    Ok(())
}

pub(super) fn back(session: &mut Session, _: &str) -> Done {
    session.debugger.back()
}

pub(super) fn back_over(session: &mut Session, _: &str) -> Done {
    session.debugger.back_over()
}

pub(super) fn back_out(session: &mut Session, _: &str) -> Done {
    session.debugger.back_out()
}

pub(super) fn reverse(session: &mut Session, _: &str) -> Done {
    session.debugger.reverse()
}

pub(super) fn goto(session: &mut Session, step: &str) -> Done {
    let step = number(step, "the number of a step")?;
    if !session.debugger.is_in_run() && session.debugger.ending().is_none() {
        start(session, true)?;
    }
    session.debugger.goto(step)
}

pub(super) fn origin(session: &mut Session, name: &str) -> Done {
    session.debugger.origin(session.debugger.variable(name))
}

pub(super) fn retry(session: &mut Session, _: &str) -> Done {
    session.debugger.pause().ok_or(Refusal::NotPaused)?;
    let running = session.debugger.main().and_then(|main| super::read_again(main).ok());
    let mut sources: Vec<Rc<_>> =
        session.main.is_some().then(|| session.read_main()).transpose()?.into_iter().collect();
    for source in running.into_iter().chain(session.read_libraries()) {
        // An editor's text comes first, and goes before what its file holds.
        if !sources.iter().any(|known| known.is_version_of(&source)) {
            sources.push(source);
        }
    }
    session.debugger.retry(sources)
}

pub(super) fn stop(session: &mut Session, _: &str) -> Done {
    session.debugger.stop()
}
