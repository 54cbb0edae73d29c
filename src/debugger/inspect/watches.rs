//! Expressions that are shown at every stop. Like conditions, they run as trials, and change nothing.

use std::fmt;

use crate::debugger::{Debugger, Event, Refusal};
use crate::machine::{Machine, Purpose, Task};
use crate::source::Source;
use crate::value::Value;

/// The fuel that a watch or a condition may take: about a hundredth of a second.
pub(in crate::debugger) const TRIAL_BUDGET: u64 = 1 << 20;
const VALUE_BYTES: usize = 1000;

#[derive(Clone, Debug, PartialEq)]
pub struct Watch {
    pub expression: String,
    /// The written form of its value in the selected frame, or the error.
    pub value: Result<String, String>,
}

impl fmt::Display for Watch {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.value {
            Ok(value) => write!(out, "watch {} = {value}", self.expression),
            Err(message) => write!(out, "watch {}: error {message}", self.expression),
        }
    }
}

/// Evaluates an expression in the frame at a depth or at the top level, and puts everything back.
pub(in crate::debugger) fn try_expression<T>(
    machine: &mut Machine,
    expression: &str,
    depth: Option<usize>,
    read: impl FnOnce(&Machine, Value) -> T,
) -> Result<T, String> {
    let source = Source::snippet("<watch>", expression);
    let task = match depth {
        Some(depth) => Task::InFrame { source, depth },
        None => Task::Run { source, purpose: Purpose::Entry },
    };
    machine.trial(task, TRIAL_BUDGET, |machine, result| {
        result.map(|value| read(machine, value)).map_err(|diagnostic| diagnostic.message)
    })
}

impl Debugger {
    /// They are numbered from 1.
    pub fn watches(&self) -> &[Watch] {
        &self.watches
    }

    pub fn add_watch(&mut self, expression: &str) {
        self.watches.retain(|watch| watch.expression != expression);
        self.watches
            .push(Watch { expression: expression.to_owned(), value: Err("not evaluated yet".to_owned()) });
        self.refresh_watches();
        // Before a run, an error would only say that nothing is defined yet.
        let event = match self.watches.last() {
            Some(watch) if watch.value.is_ok() || self.pause.is_some() => Event::Watched(vec![watch.clone()]),
            _ => Event::Note(format!("watching {expression}")),
        };
        self.emit(event);
    }

    /// Deletes the watch with a number, or all of them.
    pub fn delete_watch(&mut self, number: Option<usize>) -> Result<(), Refusal> {
        match number {
            Some(number) if (1..=self.watches.len()).contains(&number) => {
                drop(self.watches.remove(number - 1))
            }
            Some(number) => return Err(Refusal::NoNumber { what: "watch", number }),
            None => self.watches.clear(),
        }
        Ok(())
    }

    pub(in crate::debugger) fn refresh_watches(&mut self) {
        if self.watches.is_empty() {
            return;
        }
        let (style, depth, mut watches) =
            (self.style, self.selection.depth, std::mem::take(&mut self.watches));
        let print = |machine: &Machine, value| machine.language().print(machine, value, style, VALUE_BYTES);
        for watch in &mut watches {
            watch.value = try_expression(self.machine_mut(), &watch.expression, depth, print);
        }
        self.watches = watches;
        self.rearm();
    }
}
