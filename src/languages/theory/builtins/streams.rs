//! The token streams that macros read from.

use std::rc::Rc;

use crate::languages::theory::native::own_fault;
use crate::languages::theory::read::spell;
use crate::languages::theory::reading::{self, POSITION, Waiting};
use crate::languages::theory::syntax::{Body, Procedure};
use crate::machine::{Machine, Native, Outcome, Signal};
use crate::value::Value;

pub static NATIVES: [Native; 4] = [
    Native::new(
        "peek-tkn",
        "(peek-tkn stream)",
        "The text of the current token.",
        1..=1,
        |machine, arguments| take(machine, arguments[0], 0, 0),
    ),
    Native::new(
        "pop-tkn",
        "(pop-tkn stream)",
        "The text of the current token; moves past it.",
        1..=1,
        |machine, it| take(machine, it[0], 0, 1),
    ),
    Native::new(
        "prev-tkn",
        "(prev-tkn stream)",
        "Moves back one token, and gives its text.",
        1..=1,
        |machine, it| take(machine, it[0], -1, -1),
    ),
    Native::new(
        "parse",
        "(parse stream)",
        "Reads one expression, expanding its macros, and gives its source form.",
        1..=1,
        |machine, arguments| {
            let (waiting, position) = open(machine, arguments[0])?;
            reading::parse(machine, arguments[0], &waiting.reading, position)
        },
    ),
];

/// The body of a `syntax-rules` procedure, for a program that calls one itself. Takes the stream and
/// the procedure's expression.
pub static APPLY_RULES: Native = Native::internal("syntax-rules", |machine, arguments| {
    let ((waiting, position), procedure) =
        (open(machine, arguments[0])?, machine.heap.foreign::<Procedure>(arguments[1]));
    let Some(Body::Rules(rules)) = procedure.as_ref().map(|procedure| &procedure.body) else {
        return Ok(Value::VOID);
    };
    let reader = &waiting.reading.reader;
    let applied = rules.apply(&reader.input.tokens, position, reader.pending.span);
    let (tokens, end) = applied.map_err(|error| waiting.reading.diagnose(error))?;
    machine.heap.set_field(arguments[0], POSITION, Value::count(end));
    machine.charge(tokens.len() * 8);
    Ok(machine.heap.new_text(&spell(&tokens)))
});

/// The reader behind a stream, and the stream's position.
fn open(machine: &Machine, stream: Value) -> Result<(Rc<Waiting>, usize), Signal> {
    let waiting = Waiting::of(machine, stream).ok_or_else(|| Signal::expected("a token stream", stream))?;
    let position = machine.heap.field(stream, POSITION).as_count();
    Ok((
        waiting,
        position.ok_or_else(|| own_fault(machine, "the macro that this stream belongs to has returned"))?,
    ))
}

/// Gives the text of the token at `offset` from the current one, and moves by `distance`.
fn take(machine: &mut Machine, stream: Value, offset: isize, distance: isize) -> Outcome {
    let (waiting, position) = open(machine, stream)?;
    let Some(token) =
        position.checked_add_signed(offset).and_then(|it| waiting.reading.reader.input.tokens.get(it))
    else {
        let end = if offset < 0 { "start" } else { "end" };
        return Err(own_fault(machine, &format!("there is no token beyond the {end} of the text")));
    };
    if distance != 0 {
        machine.heap.set_field(stream, POSITION, Value::count(position.saturating_add_signed(distance)));
    }
    Ok(machine.heap.new_text(&token.text()))
}
