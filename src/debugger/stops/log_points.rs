//! Log points: breakpoints that print a message when the program passes them forwards, and never stop it.

use crate::debugger::inspect::watches::try_expression;
use crate::debugger::{Cause, Debugger, Event, Refusal};
use crate::machine::{Machine, Style};

const VALUE_BYTES: usize = 1000;

/// Splits a text into what comes before its first braces, what is in them, and what follows. Braces nest.
fn split_at_braces(text: &str) -> Option<(&str, &str, &str)> {
    let (before, rest) = text.split_once('{')?;
    let mut depth = 1;
    let end = rest.find(|character| {
        depth += i32::from(character == '{') - i32::from(character == '}');
        depth == 0
    })?;
    Some((before, &rest[..end], &rest[end + 1..]))
}

/// Replaces each expression in braces by its value in the innermost frame.
fn interpolate(machine: &mut Machine, mut message: &str) -> String {
    let print =
        |machine: &Machine, value| machine.language().print(machine, value, Style::Written, VALUE_BYTES);
    let (mut text, depth) = (String::new(), machine.depth());
    while let Some((before, expression, after)) = split_at_braces(message) {
        let value = try_expression(machine, expression, Some(depth), print);
        text += before;
        text += &value.unwrap_or_else(|error| format!("<error: {error}>"));
        message = after;
    }
    text + message
}

impl Debugger {
    /// Turns the breakpoint with a number into a log point.
    pub fn set_log_message(&mut self, number: usize, message: String) -> Result<(), Refusal> {
        let breakpoint = self.stops.breakpoints.iter_mut().find(|it| it.number == number);
        breakpoint.ok_or(Refusal::NoNumber { what: "breakpoint", number })?.message = Some(message);
        Ok(())
    }

    /// Prints the messages of the log points on the present step, and gives the reason to stop there, if any.
    pub(in crate::debugger) fn pass_stops(&mut self) -> Option<Cause> {
        let machine = &mut self.present.machine;
        let reached = self.stops.reached.iter().map(|&index| &self.stops.breakpoints[index]);
        let due = reached.filter(|it| it.message.is_some() && it.stop_cause(machine).is_some());
        let messages: Vec<_> = due.filter_map(|it| it.message.clone()).collect();
        let cause = self.stops.stop_cause(machine);
        for message in messages {
            let text = interpolate(&mut self.present.machine, &message);
            self.emit(Event::Note(text));
            self.rearm();
        }
        cause
    }
}
