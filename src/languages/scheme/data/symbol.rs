//! Symbols and their names.

use super::argument::{self, all_neighbours, kind_test};
use crate::languages::scheme::flavour::Flavour;
use crate::machine::{Native, Outcome, Runtime, Section, Signal};
use crate::value::{Kind, Symbol, Value};

pub const SYMBOLS: Section = Section { title: "Symbols", natives: NATIVES, topics: &[] };

static NATIVES: &[Native] = &[
    kind_test!("symbol?", "Whether it is a symbol.", Symbol),
    Native::new(
        "symbol=?",
        "(symbol=? a b ...)",
        "Whether the symbols have the same name.",
        1..=Native::MANY,
        |_, arguments| all_neighbours(arguments, symbol, Value::eq),
    ),
    Native::new("symbol->string", "(symbol->string symbol)", "The name.", 1..=1, |runtime, arguments| {
        let name = symbol(arguments[0])?.symbol_name().unwrap_or_default();
        let name = runtime.heap.new_text(&name);
        Ok(Flavour::of(runtime).literal(name))
    }),
    Native::new("string->symbol", "(string->symbol text)", "The symbol with just that name.", 1..=1, named),
];

fn symbol(value: Value) -> Outcome {
    if value.is(Kind::Symbol) { Ok(value) } else { Err(Signal::expected("SYMBOL", value)) }
}

fn named(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let name = argument::text(&runtime.heap, arguments[0])?.into_owned();
    if Symbol::is_hidden_name(&name) {
        return Err(Signal::fault("range", "the name starts with a code point that is not a character"));
    }
    runtime.charge(4 + runtime.heap.text_length(arguments[0]) / 16);
    Ok(runtime.new_symbol(&name))
}
