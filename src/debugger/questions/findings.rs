//! The rows that answer `:calls`, `:log`, `:find` and `:why`. They come in parts, as the replay finds them.

use std::fmt;

use super::calls::Call;
use crate::debugger::event::excerpt;
use crate::debugger::{Debugger, Event, short_place};
use crate::machine::Transfer;
use crate::source::{Location, Span};

/// The most bytes of a value in a row.
pub(super) const VALUE_BYTES: usize = 200;

#[derive(Clone, Debug, PartialEq)]
pub enum Finding {
    Call(Call),
    /// What an expression was at a step, or why it failed there.
    Logged {
        step: u64,
        value: Result<String, String>,
    },
    /// An expression had a value. In the answer to `:why`, `transfer` says what it did with that.
    Value {
        step: u64,
        location: Location,
        /// The place in the text that ran, which later edits do not move.
        compiled: Span,
        value: String,
        transfer: Option<Transfer>,
    },
    /// The rows after it are the way of this operand, counted from 1.
    Operand {
        number: usize,
        value: String,
    },
    /// A remark between rows.
    Note(String),
}

impl Finding {
    /// The step that the row stands for.
    pub fn step(&self) -> Option<u64> {
        match self {
            Finding::Call(Call { step, .. }) | Finding::Logged { step, .. } | Finding::Value { step, .. } => {
                Some(*step)
            }
            Finding::Operand { .. } | Finding::Note(_) => None,
        }
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Finding::Call(call) => {
                write!(out, "step {} {:indent$}{call}", call.step, "", indent = 2 * call.level.min(200))
            }
            Finding::Logged { step, value: Ok(value) } => write!(out, "step {step}: {value}"),
            Finding::Logged { step, value: Err(message) } => write!(out, "step {step}: error {message}"),
            Finding::Value { step, location, value, .. } => {
                write!(out, "step {step} {} {} => {value}", short_place(location), excerpt(location))
            }
            Finding::Operand { number, value } => write!(out, "operand {number}, {value}:"),
            Finding::Note(text) => out.write_str(text),
        }
    }
}

/// A part of an answer.
#[derive(Clone, Debug, PartialEq)]
pub struct Findings {
    /// The first part has the question, as in `calls fib`.
    pub title: Option<String>,
    pub rows: Vec<Finding>,
    /// The last part has the number of rows that were left out.
    pub omitted: Option<u64>,
}

/// Gathers the rows of an answer up to a limit, and counts the rest.
pub(super) struct RowSink {
    title: Option<String>,
    rows: Vec<Finding>,
    room: usize,
    is_empty: bool,
    pub omitted: u64,
}

impl RowSink {
    pub fn new(title: String, limit: Option<usize>) -> RowSink {
        RowSink {
            title: Some(title),
            rows: Vec::new(),
            room: limit.unwrap_or(usize::MAX),
            is_empty: true,
            omitted: 0,
        }
    }

    pub fn is_full(&self) -> bool {
        self.room == 0
    }

    pub fn add(&mut self, row: impl FnOnce() -> Finding) {
        self.is_empty = false;
        match self.room.checked_sub(1) {
            Some(room) => {
                self.room = room;
                self.rows.push(row());
            }
            None => self.omitted += 1,
        }
    }

    /// Reports the rows that are new.
    pub fn flush(&mut self, debugger: &Debugger) {
        if !self.rows.is_empty() {
            self.report(debugger, None);
        }
    }

    /// Ends the answer. `when_empty` is what it says if it has no row.
    pub fn finish(&mut self, debugger: &Debugger, when_empty: &str) {
        if self.is_empty {
            debugger.emit(Event::Note(when_empty.to_owned()));
        } else {
            self.report(debugger, Some(self.omitted));
        }
    }

    fn report(&mut self, debugger: &Debugger, omitted: Option<u64>) {
        let mut rows = std::mem::take(&mut self.rows);
        for row in &mut rows {
            if let Finding::Value { location, .. } = row {
                *location = debugger.versions.follow(location, location.span);
            }
        }
        debugger.emit(Event::Found(Findings { title: self.title.take(), rows, omitted }));
    }
}
