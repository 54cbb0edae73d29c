//! What the debugger tells whoever shows it.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::fmt;
use std::path::Path;
use std::rc::Rc;

use super::reload::Versions;
use super::{Answer, Findings, FunctionCount, History, Reloaded, Substitution, Watch};
use crate::machine::Stream;
use crate::source::{Diagnostic, Location, Position, Source, Span};

/// The most characters of an expression on an event's line.
const EXPRESSION_WIDTH: usize = 120;

#[derive(Clone, Debug)]
pub enum Event {
    /// The program wrote something, for the first time. What has a `mark` belongs to the timeline, and
    /// is hidden while that is not below `Debugger::output_horizon`. Marks only rise, but for `Undone`.
    Output {
        stream: Stream,
        text: String,
        mark: Option<u64>,
    },
    /// The output with this mark and higher ones belongs to a future that was dropped.
    Undone {
        from: u64,
    },
    /// A source starts to run afresh.
    Started {
        name: String,
    },
    /// It could not even start, as with a syntax error, and all is as it was before.
    NotStarted(Diagnostic),
    Paused(Pause),
    Finished(Ending),
    /// An entry has given this value, or one that the language does not show.
    Evaluated(Option<String>),
    /// An entry has failed, or work that was under way could not be finished.
    Error(Diagnostic),
    /// A request was not carried out.
    Refused(Refusal),
    Answered(Answer),
    /// A remark on one line.
    Note(String),
    /// The code that a macro use stands for.
    Expanded(String),
    /// The watches at a stop.
    Watched(Vec<Watch>),
    History(History),
    /// A part of the answer to a question about the whole run.
    Found(Findings),
    Substituted(Substitution),
    /// Functions, those with the most steps first.
    Profile(Vec<FunctionCount>),
    /// A reload has been running for a while.
    Reloading {
        files: Vec<String>,
    },
    Reloaded(Reloaded),
    ReloadFailed {
        file: String,
        diagnostic: Diagnostic,
    },
    /// The user asked to leave, by a command or by an entry that exits with this status.
    Quit(u8),
}

/// The events that nobody has taken yet. Clones share one queue.
#[derive(Clone, Default)]
pub struct Events(Rc<RefCell<VecDeque<Event>>>);

impl Events {
    pub fn push(&self, event: Event) {
        self.0.borrow_mut().push_back(event);
    }

    pub fn pop(&self) -> Option<Event> {
        self.0.borrow_mut().pop_front()
    }

    pub fn count(&self) -> usize {
        self.0.borrow().len()
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Pause {
    /// In today's text, unless the function has been edited.
    pub location: Location,
    pub step: u64,
    pub phase: Phase,
    pub cause: Cause,
    /// The place in the text that the code was compiled from, and the function around it there.
    pub(super) compiled: (Location, Span),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Phase {
    Before,
    /// With the written form of the value.
    After(String),
    /// The program cannot go on from a fatal error; `:retry` and going back remain.
    Error {
        diagnostic: Diagnostic,
        is_fatal: bool,
    },
}

/// Why the program stands where it does.
#[derive(Clone, Debug, PartialEq)]
pub enum Cause {
    /// A move came to its end, or an error arose.
    Arrival,
    /// The breakpoint or watchpoint with this number, and what more there is to say.
    Stop {
        number: usize,
        remark: Option<String>,
    },
    /// The last write to a variable was asked for.
    Origin,
    Interrupt,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Ending {
    pub step: u64,
    pub outcome: Outcome,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Outcome {
    /// The last value's written form, and whether the language shows such a value.
    Value {
        text: String,
        is_shown: bool,
    },
    Error(Diagnostic),
    Exited(u8),
    Stopped,
}

/// Why a request cannot be met.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Refusal {
    #[error("an evaluation is under way")]
    Busy,
    #[error("nothing is running; :run or :step starts the file")]
    NotRunning,
    #[error("nothing is paused; :step starts the file, and :back enters a run from its end")]
    NotPaused,
    #[error("nothing has run yet; :run or :step starts the file")]
    NoPast,
    #[error("this is the {0} frame")]
    LastFrame(&'static str),
    #[error("there is no variable {name} here{}", near.as_ref().map(|near| format!("; did you mean {near}?")).unwrap_or_default())]
    NoVariable { name: String, near: Option<String> },
    #[error("there is no {what} {number}")]
    NoNumber { what: &'static str, number: usize },
    #[error("{file} has no code on line {line} or after it")]
    NoCode { file: String, line: usize },
    #[error("{0} is no library that the program has included so far; :load includes one")]
    NoLibrary(String),
    #[error("{0}")]
    Other(String),
}

/// A source's name without its folders.
pub(super) fn short_name(source: &Source) -> &str {
    Path::new(source.name()).file_name().and_then(|name| name.to_str()).unwrap_or(source.name())
}

/// A place as `file:line:column`, without the file's folders.
pub fn short_place(location: &Location) -> String {
    let Position { line, column } = location.start();
    format!("{}:{line}:{column}", short_name(&location.source))
}

/// The start of an expression on one line, with each line break and its indentation as one space.
pub fn excerpt(location: &Location) -> String {
    let lines = location.text().lines().map(str::trim).filter(|line| !line.is_empty());
    let mut characters = lines.flat_map(|line| [" ", line]).skip(1).flat_map(str::chars);
    let start: String = characters.by_ref().take(EXPRESSION_WIDTH).collect();
    start.replace('\t', " ") + if characters.next().is_some() { "…" } else { "" }
}

impl fmt::Display for Pause {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "paused {} step {} ", short_place(&self.location), self.step)?;
        match &self.phase {
            Phase::Before => write!(out, "before {}", excerpt(&self.location)),
            Phase::After(value) => write!(out, "after {} => {value}", excerpt(&self.location)),
            Phase::Error { diagnostic, .. } => write!(out, "error {}", diagnostic.message),
        }
    }
}

impl Ending {
    /// Whether the program came to this end by itself.
    pub(super) fn is_natural(&self) -> bool {
        self.outcome != Outcome::Stopped
    }
}

impl fmt::Display for Ending {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "finished step {} ", self.step)?;
        match &self.outcome {
            Outcome::Value { text, .. } => write!(out, "=> {text}"),
            Outcome::Error(diagnostic) => write!(out, "error {}", diagnostic.message),
            Outcome::Exited(status) => write!(out, "exit {status}"),
            Outcome::Stopped => write!(out, "stopped"),
        }
    }
}

impl Event {
    /// Moves its places to today's text, where their code is unedited.
    pub(super) fn follow_edits(&mut self, versions: &Versions) {
        match self {
            Event::Error(diagnostic)
            | Event::ReloadFailed { diagnostic, .. }
            | Event::Paused(Pause { phase: Phase::Error { diagnostic, .. }, .. })
            | Event::Finished(Ending { outcome: Outcome::Error(diagnostic), .. }) => {
                versions.follow_diagnostic(diagnostic)
            }
            Event::History(History { location, .. }) => *location = versions.follow(location, location.span),
            Event::Profile(functions) => {
                functions
                    .iter_mut()
                    .for_each(|it| it.location = versions.follow(&it.location, it.location.span));
            }
            _ => {}
        }
    }

    /// The error that the event is about, to be shown in full.
    pub fn diagnostic(&self) -> Option<&Diagnostic> {
        match self {
            Event::Error(diagnostic)
            | Event::NotStarted(diagnostic)
            | Event::ReloadFailed { diagnostic, .. }
            | Event::Paused(Pause { phase: Phase::Error { diagnostic, is_fatal: true }, .. }) => {
                Some(diagnostic)
            }
            _ => None,
        }
    }
}
