//! Splits text into tokens, which are what macros see.

use std::borrow::Cow;

use crate::languages::theory::number::Numeric;
use crate::languages::theory::syntax::{Anchor, Literal};
use crate::source::{Scanner, Span, SyntaxError, is_blank};
use crate::value::{Symbol, symbol};

const PUNCTUATION: [&str; 9] = ["(", ")", "[", "]", "{", "}", "%", "\\", ":"];

#[rustfmt::skip]
const KEYWORDS: [&str; 14] = [
    "define", "set!", "let", "if", "cond", "lambda", "automaton", "try", "catch", "include", "define-syntax",
    "->", "<-", ".",
];

#[derive(Clone, Debug)]
pub enum Lexeme {
    /// Punctuation or a keyword.
    Sign(&'static str),
    Literal(Literal),
    Name(Symbol),
}

#[derive(Clone, Debug)]
pub struct Token {
    pub lexeme: Lexeme,
    pub anchor: Anchor,
}

impl Token {
    /// The punctuation or keyword that it is, or else no text.
    pub fn sign(&self) -> &'static str {
        if let Lexeme::Sign(sign) = self.lexeme { sign } else { "" }
    }

    pub fn name(&self) -> Option<Symbol> {
        if let Lexeme::Name(name) = self.lexeme { Some(name) } else { None }
    }

    /// The closing bracket, if this is an opening one.
    pub fn closer(&self) -> Option<&'static str> {
        match self.sign() {
            "(" => Some(")"),
            "[" => Some("]"),
            "{" => Some("}"),
            _ => None,
        }
    }

    pub fn is_closer(&self) -> bool {
        matches!(self.sign(), ")" | "]" | "}")
    }

    /// Its source form.
    pub fn text(&self) -> Cow<'static, str> {
        match &self.lexeme {
            Lexeme::Sign(sign) => Cow::Borrowed(sign),
            Lexeme::Name(name) => Cow::Borrowed(name.name()),
            Lexeme::Literal(literal) => {
                let mut text = String::new();
                literal.write(true, &mut text);
                Cow::Owned(text)
            }
        }
    }
}

/// The tokens from the scanner's place to the end, or to the first that is malformed.
pub fn tokenize(mut scanner: Scanner) -> (Vec<Token>, Option<SyntaxError>) {
    let mut tokens = Vec::new();
    loop {
        scanner.skip_blanks(";");
        let start = scanner.offset;
        match scanner.peek().map(|_| lexeme(&mut scanner)) {
            Some(Ok(lexeme)) => {
                tokens
                    .push(Token { lexeme, anchor: Anchor { span: scanner.since(start), is_written: true } });
            }
            end => return (tokens, end.and_then(Result::err)),
        }
    }
}

fn lexeme(scanner: &mut Scanner) -> Result<Lexeme, SyntaxError> {
    let start = scanner.offset;
    if let Some(sign) = PUNCTUATION.iter().find(|sign| scanner.eat(sign)) {
        return Ok(Lexeme::Sign(sign));
    }
    if scanner.eat("\"") {
        let quote = scanner.since(start);
        let text = scanner.take_while(|character| character != '"');
        if !scanner.eat("\"") {
            return Err(SyntaxError::unfinished("this string is never closed", quote));
        }
        return Ok(Lexeme::Literal(Literal::Text(text.into())));
    }
    scanner.refuse_typographic_quote()?;
    let word = scanner.take_while(|it| !is_blank(it) && !"()[]{}%\\:;\"".contains(it));
    classify(word).map_err(|message| SyntaxError::new(message, scanner.since(start)))
}

fn classify(word: &str) -> Result<Lexeme, String> {
    if let Some(keyword) = KEYWORDS.iter().find(|keyword| **keyword == word) {
        return Ok(Lexeme::Sign(keyword));
    }
    Ok(Lexeme::Literal(match word {
        "#t" | "#f" => Literal::Boolean(word == "#t"),
        "null" => Literal::Null,
        _ => match Numeric::parse(word) {
            Some(number) => Literal::Number(number?),
            None if word.starts_with(|first: char| first.is_ascii_digit()) => {
                return Err(format!("{word} is not a number, and a name cannot start with a digit"));
            }
            None => {
                let name = Some(Symbol::new(word)).filter(|name| !name.is_hidden());
                return name.map(Lexeme::Name).ok_or_else(|| "this is not a character".to_owned());
            }
        },
    }))
}

/// The tokens as text, spaced as an expression is.
pub fn spell(tokens: &[Token]) -> String {
    let (mut text, mut is_tight) = (String::new(), true);
    for token in tokens {
        if !is_tight && !token.is_closer() && !matches!(token.sign(), "\\" | ":") {
            text.push(' ');
        }
        text.push_str(&token.text());
        is_tight = token.closer().is_some() || matches!(token.sign(), "%" | "\\" | ":");
    }
    text
}

/// The index past the item at `start`, which is one token or a balanced group. If there is none, the
/// index of the token that spoils it, or of the end.
pub fn item_end(tokens: &[Token], start: usize) -> Result<usize, usize> {
    let mut closers = Vec::new();
    for (index, token) in tokens.iter().enumerate().skip(start) {
        closers.extend(token.closer());
        if token.is_closer() && closers.pop() != Some(token.sign()) {
            return Err(index);
        }
        if closers.is_empty() {
            return Ok(index + 1);
        }
    }
    Err(tokens.len())
}

/// Whether a text is one `begin`, whose parts then count as its forms.
pub fn is_one_begin(tokens: &[Token]) -> bool {
    matches!(tokens, [opener, head, ..] if opener.sign() == "(" && head.name() == Some(symbol!("begin")))
        && item_end(tokens, 0) == Ok(tokens.len())
}

/// The most tokens that one macro use may unfold into, those of the uses inside it included.
pub const MAX_EXPANDED_TOKENS: usize = 1 << 23;

pub fn never_closed(opener: &Token) -> SyntaxError {
    SyntaxError::unfinished(format!("this {} is never closed", opener.sign()), opener.anchor.span)
}

pub fn too_long(span: Span) -> SyntaxError {
    SyntaxError::new(format!("the expansion is longer than the limit of {MAX_EXPANDED_TOKENS} tokens"), span)
}
