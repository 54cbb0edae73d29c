//! Cuts a source into tokens and matches its brackets. A token's first character decides what it is.

use super::{Keyword, Literal};
use crate::languages::amiant::decimal::read_number;
use crate::source::{Brackets, Scanner, Source, Span, SyntaxError, is_blank};
use crate::value::Symbol;

pub enum Token {
    Literal(Literal),
    Name(Symbol),
    Keyword(Keyword),
    /// An opening bracket. Its contents are the tokens before index `end`, and its span covers them.
    Bracket {
        end: usize,
    },
    Semicolon,
    Colon,
    /// A dot with nothing after it.
    Dot,
}

pub struct Lexeme {
    pub token: Token,
    pub span: Span,
}

const OPERATORS: &str = "+-*/<>&|!=@?^\\%~";

/// The tokens up to the first syntax error, and that error. Brackets that are open there count as closed.
pub fn scan(source: &Source) -> (Vec<Lexeme>, Option<SyntaxError>) {
    let mut lexer = Lexer {
        scanner: Scanner::new(source),
        brackets: Brackets::new(source.text()),
        lexemes: Vec::new(),
        open: Vec::new(),
    };
    let error = lexer.scan().err();
    while !lexer.open.is_empty() {
        lexer.close_bracket();
    }
    (lexer.lexemes, error)
}

struct Lexer<'s> {
    scanner: Scanner<'s>,
    brackets: Brackets<'s>,
    lexemes: Vec<Lexeme>,
    /// The indexes of the brackets that are still open.
    open: Vec<usize>,
}

impl Lexer<'_> {
    fn scan(&mut self) -> Result<(), SyntaxError> {
        loop {
            self.scanner.skip_blanks("#");
            self.scanner.refuse_typographic_quote()?;
            let (start, rest) = (self.scanner.offset, self.scanner.rest());
            let Some(first) = self.scanner.bump() else { return self.brackets.finish() };
            let token = match first {
                '(' | '[' | '{' => {
                    self.brackets.open(start)?;
                    self.open.push(self.lexemes.len());
                    Token::Bracket { end: 0 }
                }
                ')' | ']' | '}' => {
                    self.brackets.close(start)?;
                    self.close_bracket();
                    continue;
                }
                ';' => Token::Semicolon,
                ':' => Token::Colon,
                '"' => Token::Literal(Literal::Text(self.string(start)?)),
                '.' => match self.take_until("") {
                    "" => Token::Dot,
                    text => Token::Literal(Literal::Text(text.to_owned())),
                },
                '$' => Token::Literal(Literal::Number(read_number(self.take_until("\"#")))),
                _ if OPERATORS.contains(first) => word(&rest[..1]),
                _ => word(&rest[..first.len_utf8() + self.take_until(":.\"#$").len()]),
            };
            self.lexemes.push(Lexeme { token, span: self.scanner.since(start) });
        }
    }

    /// Takes all up to a break or one of `ends`.
    fn take_until(&mut self, ends: &str) -> &str {
        self.scanner.take_while(|next| !is_blank(next) && !"()[]{};".contains(next) && !ends.contains(next))
    }

    fn close_bracket(&mut self) {
        let end = self.lexemes.len();
        if let Some(bracket) = self.open.pop().map(|index| &mut self.lexemes[index]) {
            let span = self.scanner.since(bracket.span.start as usize);
            *bracket = Lexeme { token: Token::Bracket { end }, span };
        }
    }

    /// The rest of the string whose quote is at `start`.
    fn string(&mut self, start: usize) -> Result<String, SyntaxError> {
        let mut text = String::new();
        loop {
            text += self.scanner.take_while(|next| next != '"' && next != '\\');
            match self.scanner.bump() {
                Some('"') => return Ok(text),
                Some(_) if self.scanner.eat("\"") => text.push('"'),
                Some(_) => {
                    self.scanner.eat("\\");
                    text.push('\\');
                }
                None => {
                    return Err(SyntaxError::unfinished(
                        "this string is never closed",
                        Span::new(start, start + 1),
                    ));
                }
            }
        }
    }
}

fn word(text: &str) -> Token {
    let reserved =
        Keyword::named(text).map(Token::Keyword).or_else(|| Literal::named(text).map(Token::Literal));
    // A name that starts like the machine's hidden ones must not be one of them.
    let visible =
        |name: Symbol| if name.is_hidden() { Symbol::new(&format!("\u{fffd}{name}")) } else { name };
    reserved.unwrap_or_else(|| Token::Name(visible(Symbol::new(text))))
}
