//! Reading from ports.
//!
//! Waiting for the keyboard starts a built-in again from its beginning, so each one first makes
//! sure that all it needs is there, and only then takes it.

use std::rc::Rc;

use super::state::{CONTENTS, Direction, FOLDS_CASE, Medium, POSITION, open_port};
use crate::compiler::{Computation, Intrinsic};
use crate::languages::scheme::data::argument;
use crate::languages::scheme::flavour::Flavour;
use crate::languages::scheme::reader::read_value;
use crate::machine::{Native, Outcome, Purpose, Runtime, Section, Signal};
use crate::source::SyntaxError;
use crate::value::{Heap, Symbol, Value, symbol};

pub const INPUT: Section = Section { title: "Input", natives: NATIVES, topics: &[] };

static NATIVES: &[Native] = &[
    Native::new("read", "(read [port])", "The next datum, or the end-of-file object.", 0..=1, read),
    Native::new("read-char", "(read-char [port])", "The next character.", 0..=1, |runtime, arguments| {
        let mut input = Input::new(runtime, arguments.first())?;
        let next = input.peek()?;
        input.take(next.map_or(0, char::len_utf8));
        Ok(next.map_or(Value::END_OF_FILE, Value::char))
    })
    .inline(&[Intrinsic::Compute(1, Computation(|heap, port, _| read_at_once(heap, port)))]),
    Native::new(
        "peek-char",
        "(peek-char [port])",
        "The same, left in place.",
        0..=1,
        |runtime, arguments| {
            Ok(Input::new(runtime, arguments.first())?.peek()?.map_or(Value::END_OF_FILE, Value::char))
        },
    )
    .inline(&[Intrinsic::Compute(
        1,
        Computation(|heap, port, _| Some(Value::char(peek_at_once(heap, port)?.0))),
    )]),
    Native::new("read-line", "(read-line [port])", "The next line, without its end.", 0..=1, read_line),
    Native::new(
        "read-string",
        "(read-string k [port])",
        "The next k characters at most.",
        1..=2,
        read_string,
    ),
    Native::new(
        "char-ready?",
        "(char-ready? [port])",
        "Always #t for an open port, though reading the console may wait for a line.",
        0..=1,
        |runtime, arguments| Input::new(runtime, arguments.first()).map(|_| Value::TRUE),
    ),
    Native::new("eof-object", "(eof-object)", "The end-of-file object.", 0..=0, |_, _| {
        Ok(Value::END_OF_FILE)
    }),
    Native::new(
        "eof-object?",
        "(eof-object? x)",
        "Whether it marks the end of input.",
        1..=1,
        |_, arguments| Ok((arguments[0] == Value::END_OF_FILE).into()),
    )
    .inline(&[Intrinsic::Is(Value::END_OF_FILE)]),
];

/// The hidden global that tells whether an entry of the REPL is running, and not a program.
fn in_entry() -> Symbol {
    symbol!(hidden "in an entry")
}

/// Notes who reads the keyboard from now on. Libraries and entries in a pause change nothing.
pub fn note_reader(runtime: &mut Runtime, purpose: Purpose) {
    if runtime.task_count() == 1 && !matches!(purpose, Purpose::Library | Purpose::Reload) {
        runtime.set_global(in_entry(), (purpose == Purpose::Entry).into());
    }
}

/// The next character of an open port on a string or a file, and its position.
#[inline]
fn peek_at_once(heap: &Heap, port: Value) -> Option<(char, usize)> {
    if !Medium::Text.is_open_in(heap, port) {
        return None;
    }
    let position = heap.field(port, POSITION).as_count()?;
    let text = heap.foreign_ref::<String>(heap.field(port, CONTENTS))?;
    Some((text.get(position..)?.chars().next()?, position))
}

fn read_at_once(heap: &mut Heap, port: Value) -> Option<Value> {
    let (next, position) = peek_at_once(heap, port)?;
    heap.set_field(port, POSITION, Value::count(position + next.len_utf8()));
    Some(Value::char(next))
}

/// An open input port.
struct Input<'m> {
    runtime: &'m mut Runtime,
    port: Value,
    is_keyboard: bool,
}

impl<'m> Input<'m> {
    fn new(runtime: &'m mut Runtime, given: Option<&Value>) -> Result<Input<'m>, Signal> {
        let (port, medium) = open_port(runtime, given, Direction::Input)?;
        Ok(Input { runtime, port, is_keyboard: medium == Medium::Keyboard })
    }

    fn position(&self) -> usize {
        self.runtime.heap.field(self.port, POSITION).as_count().unwrap_or(0)
    }

    /// Lets `look` see the text that is there and not yet taken.
    fn look<T>(&mut self, look: impl FnOnce(&mut Runtime, &str) -> T) -> T {
        let (text, start): (Rc<String>, _) = if self.is_keyboard {
            self.runtime.shared_input()
        } else {
            let heap = &self.runtime.heap;
            (heap.foreign(heap.field(self.port, CONTENTS)).unwrap_or_default(), self.position())
        };
        look(self.runtime, &text[start..])
    }

    /// Adds a line to the text, or gives false at the end.
    fn refill(&mut self) -> Result<bool, Signal> {
        Ok(self.is_keyboard && self.runtime.buffer_line()?)
    }

    fn take(&mut self, bytes: usize) {
        self.runtime.charge(bytes / 8);
        if self.is_keyboard {
            self.runtime.take_input(bytes);
        } else {
            let position = Value::count(self.position() + bytes);
            self.runtime.heap.set_field(self.port, POSITION, position);
        }
    }

    /// Takes the blank rest of a line that was typed for an entry of the REPL. Left behind, it would
    /// answer the next `read-line`, and the line that is meant for that would run as code.
    fn finish_typed_line(&mut self) {
        let rest = self.runtime.buffered_input();
        if self.is_keyboard && rest.trim().is_empty() && self.runtime.global(in_entry()) == Some(Value::TRUE)
        {
            self.take(rest.len());
        }
    }

    fn peek(&mut self) -> Result<Option<char>, Signal> {
        if self.is_keyboard { self.runtime.peek_char() } else { Ok(self.look(|_, text| text.chars().next())) }
    }

    /// Reads lines until they may complete a datum, or gives false if there are none.
    ///
    /// Trying again after each line would take quadratic time. So a long text waits until it has
    /// doubled, or until a count that knows nothing of strings and comments finds its brackets closed.
    fn refill_for_datum(&mut self) -> Result<bool, Signal> {
        const LONG: usize = 4096;
        let balance = |text: &str| text.matches('(').count() as isize - text.matches(')').count() as isize;
        let (first, mut open) = self.look(|_, text| (text.len(), balance(text)));
        let mut seen = first;
        while self.refill()? {
            let line = &self.runtime.buffered_input()[seen..];
            seen += line.len();
            open += balance(line);
            if first < LONG || seen > 2 * first || open <= 0 && line.contains([')', '"', '|']) {
                break;
            }
        }
        Ok(seen > first)
    }
}

fn read_fault(error: &SyntaxError) -> Signal {
    Signal::fault("read", error.message.clone())
}

fn read(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let flavour = Flavour::of(runtime);
    let mut input = Input::new(runtime, arguments.first())?;
    loop {
        let mut folds_case = input.runtime.heap.field(input.port, FOLDS_CASE) == Value::TRUE;
        let (result, length) = input.look(|runtime, text| {
            (read_value(&mut runtime.heap, flavour, text, &mut folds_case), text.len())
        });
        let needs_more = result.as_ref().map_or_else(|error| error.unfinished, Option::is_none);
        if needs_more && input.refill_for_datum()? {
            continue;
        }
        // Bad text is taken too, so that a program that goes on reading gets past it.
        let (outcome, used) = match result {
            Ok(Some((datum, used))) => (Ok(datum), used),
            Ok(None) => (Ok(Value::END_OF_FILE), length),
            Err(error) if error.unfinished => (Err(read_fault(&error)), length),
            Err(error) => (Err(read_fault(&error)), error.span.range().end.max(1)),
        };
        let used = input.look(|_, text| text.ceil_char_boundary(used));
        input.take(used);
        input.finish_typed_line();
        input.runtime.heap.set_field(input.port, FOLDS_CASE, folds_case.into());
        return outcome;
    }
}

fn read_line(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let mut input = Input::new(runtime, arguments.first())?;
    if input.peek()?.is_none() {
        return Ok(Value::END_OF_FILE);
    }
    let (line, used) = input.look(|runtime, text| {
        let (line, after) = text.split_at(text.find(['\n', '\r']).unwrap_or(text.len()));
        (
            runtime.heap.new_text(line),
            line.len() + if after.starts_with("\r\n") { 2 } else { after.len().min(1) },
        )
    });
    input.take(used);
    Ok(line)
}

fn read_string(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let wanted = argument::count(runtime, "length", arguments[0])?;
    let mut input = Input::new(runtime, arguments.get(1))?;
    let (mut count, mut used) = (0, 0);
    loop {
        input.look(|_, text| {
            for next in text[used..].chars().take(wanted - count) {
                count += 1;
                used += next.len_utf8();
            }
        });
        if count == wanted || !input.refill()? {
            break;
        }
    }
    if count == 0 && wanted > 0 {
        return Ok(Value::END_OF_FILE);
    }
    let string = input.look(|runtime, text| runtime.heap.new_text(&text[..used]));
    input.take(used);
    Ok(string)
}
