//! STP's own reader, for programs.

use super::support::{primitive, string};
use crate::languages::stp::datum::to_data;
use crate::languages::stp::read::read;
use crate::languages::stp::token::{Lexer, TokenKind, parse_number};
use crate::machine::{Outcome, Runtime, Section, Signal};
use crate::source::SyntaxError;
use crate::value::{Symbol, Value, symbol};

/// The text of an operand that is to be read, paid for.
fn code(runtime: &mut Runtime, value: Value) -> Result<String, Signal> {
    let text = string(runtime, value)?.into_owned();
    runtime.reserve(text.len(), 16)?;
    Ok(text)
}

fn parse_error(text: &str, error: &SyntaxError) -> Signal {
    let offset = text.get(..error.span.start as usize).unwrap_or_default().chars().count();
    Signal::fault("Parse-Error", format!("{} (at index {offset} of the string)", error.message))
}

fn parse(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let text = code(runtime, arguments[0])?;
    let forms = read(&text).map_err(|error| parse_error(&text, &error))?;
    let forms: Vec<_> = forms.iter().map(|form| to_data(&mut runtime.heap, form, Value::NULL)).collect();
    match forms[..] {
        [] => Err(Signal::fault("Parse-Error", "expected an expression, but the string has none")),
        [only] => Ok(only),
        _ => Ok(runtime.heap.new_list(&[&[symbol!("begin").into()], &forms[..]].concat())),
    }
}

fn tokenize(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let text = code(runtime, arguments[0])?;
    let (mut lexer, mut tokens) = (Lexer::new(&text), Vec::new());
    // The start of the last token, in bytes and in characters.
    let (mut bytes, mut offset) = (0, 0);
    while let Some(token) = lexer.token().map_err(|error| parse_error(&text, &error))? {
        let kind = match token.kind {
            TokenKind::Number => {
                parse_number(token.text)
                    .map_err(|why| parse_error(&text, &SyntaxError::new(why, token.span)))?;
                "NUMBER"
            }
            TokenKind::Text => "STRING",
            TokenKind::Name => "IDENTIFIER",
            TokenKind::Punctuation => "PUNCTUATION",
        };
        offset += text[bytes..token.span.start as usize].chars().count();
        bytes = token.span.start as usize;
        let parts = [
            symbol!("Token").into(),
            Symbol::new(kind).into(),
            runtime.heap.new_text(token.text),
            Value::count(offset),
        ];
        tokens.push(runtime.heap.new_list(&parts));
    }
    Ok(runtime.heap.new_list(&tokens))
}

#[rustfmt::skip]
pub const SECTION: Section = Section {
    title: "Parsing",
    natives: &[
        primitive("parse", "(parse string)", "The expression in a string, as data; several come in a begin.", 1..=1, parse),
        primitive("is-valid-expression", "(is-valid-expression string)", "Whether parse accepts a string.", 1..=1,
            |runtime, arguments| Ok(read(&code(runtime, arguments[0])?).is_ok_and(|forms| !forms.is_empty()).into())),
        primitive("tokenize", "(tokenize string)", "The tokens of a string, each as (Token KIND text offset).", 1..=1, tokenize),
    ],
    topics: &[],
};
