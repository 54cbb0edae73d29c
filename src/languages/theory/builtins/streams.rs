//! The token streams that macros read from.

use std::rc::Rc;

use crate::languages::theory::native::own_fault;
use crate::languages::theory::read::spell;
use crate::languages::theory::reading::{self, POSITION, Waiting};
use crate::languages::theory::syntax::{Body, Procedure};
use crate::machine::{Native, Outcome, Runtime, Signal};
use crate::value::Value;

pub static NATIVES: [Native; 4] = [
    Native::new(
        "peek-tkn",
        "(peek-tkn stream)",
        "The text of the current token.",
        1..=1,
        |runtime, arguments| take(runtime, arguments[0], 0, 0),
    ),
    Native::new(
        "pop-tkn",
        "(pop-tkn stream)",
        "The text of the current token; moves past it.",
        1..=1,
        |runtime, it| take(runtime, it[0], 0, 1),
    ),
    Native::new(
        "prev-tkn",
        "(prev-tkn stream)",
        "Moves back one token, and gives its text.",
        1..=1,
        |runtime, it| take(runtime, it[0], -1, -1),
    ),
    Native::new(
        "parse",
        "(parse stream)",
        "Reads one expression, expanding its macros, and gives its source form.",
        1..=1,
        |runtime, arguments| {
            let (waiting, position) = open(runtime, arguments[0])?;
            reading::parse(runtime, arguments[0], &waiting.reading, position)
        },
    ),
];

/// The body of a `syntax-rules` procedure, for a program that calls one itself. Takes the stream and
/// the procedure's expression.
pub static APPLY_RULES: Native = Native::internal("syntax-rules", |runtime, arguments| {
    let ((waiting, position), procedure) =
        (open(runtime, arguments[0])?, runtime.heap.foreign::<Procedure>(arguments[1]));
    let Some(Body::Rules(rules)) = procedure.as_ref().map(|procedure| &procedure.body) else {
        return Ok(Value::VOID);
    };
    let reader = &waiting.reading.reader;
    let applied = rules.apply(&reader.input.tokens, position, reader.pending.span);
    let (tokens, end) = applied.map_err(|error| waiting.reading.diagnose(error))?;
    runtime.heap.set_field(arguments[0], POSITION, Value::count(end));
    runtime.charge(tokens.len() * 8);
    Ok(runtime.heap.new_text(&spell(&tokens)))
});

/// The reader behind a stream, and the stream's position.
fn open(runtime: &Runtime, stream: Value) -> Result<(Rc<Waiting>, usize), Signal> {
    let waiting = Waiting::of(runtime, stream).ok_or_else(|| Signal::expected("a token stream", stream))?;
    let position = runtime.heap.field(stream, POSITION).as_count();
    Ok((
        waiting,
        position.ok_or_else(|| own_fault(runtime, "the macro that this stream belongs to has returned"))?,
    ))
}

/// Gives the text of the token at `offset` from the current one, and moves by `distance`.
fn take(runtime: &mut Runtime, stream: Value, offset: isize, distance: isize) -> Outcome {
    let (waiting, position) = open(runtime, stream)?;
    let Some(token) =
        position.checked_add_signed(offset).and_then(|it| waiting.reading.reader.input.tokens.get(it))
    else {
        let end = if offset < 0 { "start" } else { "end" };
        return Err(own_fault(runtime, &format!("there is no token beyond the {end} of the text")));
    };
    if distance != 0 {
        runtime.heap.set_field(stream, POSITION, Value::count(position.saturating_add_signed(distance)));
    }
    Ok(runtime.heap.new_text(&token.text()))
}
