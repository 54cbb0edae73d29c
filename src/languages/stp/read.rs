//! From tokens to syntax.
//!
//! ```text
//! expression = prefix expression | range [ "?:" expression ]
//! range      = suffixed { ".." suffixed }
//! suffixed   = primary { "(" items ")" | "[" items "]" | "." primary | "?." primary }
//! primary    = atom | "(" items ")" | "{" [ items "->" ] items "}"
//! ```

use super::syntax::{Shape, Syntax};
use super::token::{Lexer, Token, TokenKind, parse_number};
use crate::source::{Brackets, MAX_NESTING, Span, SyntaxError, is_blank, with_deep_stack};
use crate::value::{Number, Symbol, Value, symbol};

type Read<T> = Result<T, SyntaxError>;

/// The expressions of a text.
pub fn read(text: &str) -> Read<Vec<Syntax>> {
    let (forms, error) = read_leniently(text);
    error.map_or(Ok(forms), Err)
}

/// Whether a text is one word that surely reads as a name.
pub fn is_plain_name(text: &str) -> bool {
    let is_whole_name = |token: Token| token.kind == TokenKind::Name && token.text == text;
    text.starts_with(char::is_alphabetic)
        && !matches!(text, "true" | "false" | "null" | "void")
        && Lexer::new(text).token().ok().flatten().is_some_and(is_whole_name)
}

/// The expressions before the first error, and that error.
pub fn read_leniently(text: &str) -> (Vec<Syntax>, Option<SyntaxError>) {
    let mut reader =
        Reader { text, lexer: Lexer::new(text), next: None, brackets: Brackets::new(text), depth: 0 };
    let mut top = Items::default();
    let outcome = with_deep_stack(|| {
        reader.advance()?;
        reader.items(&mut top, false)?;
        reader.next.map_or(Ok(()), |stray| reader.brackets.close(stray.span.start as usize))
    });
    (top.items, outcome.err())
}

struct Reader<'s> {
    text: &'s str,
    lexer: Lexer<'s>,
    next: Option<Token<'s>>,
    brackets: Brackets<'s>,
    depth: usize,
}

/// What stands between two brackets.
#[derive(Default)]
struct Items {
    items: Vec<Syntax>,
    /// The indexes of the items that follow a colon, in order.
    after_colon: Vec<usize>,
    /// The index of the item that follows the arrow, and the arrow's place.
    arrow: Option<(usize, Span)>,
}

fn operator(name: Symbol, span: Span) -> Syntax {
    Syntax { shape: Shape::Operator(name), span }
}

/// The long form of an operator that stands between two expressions.
fn infix(name: Symbol, at: Span, left: Syntax, right: Syntax) -> Read<Syntax> {
    let span = left.span.to(at).to(right.span);
    Syntax::list(vec![operator(name, at), left, right], span)
}

impl<'s> Reader<'s> {
    fn advance(&mut self) -> Read<()> {
        self.next = self.lexer.token()?;
        Ok(())
    }

    /// Moves past the next token if it is this one, and gives its place.
    fn eat(&mut self, text: &str) -> Read<Option<Span>> {
        let Some(token) = self.next.filter(|token| token.text == text) else { return Ok(None) };
        self.advance()?;
        Ok(Some(token.span))
    }

    /// Whether no expression can start right after a token.
    fn stands_alone(&self, token: Token) -> bool {
        let after = self.text[token.span.end as usize..].chars().next();
        after.is_none_or(|after| is_blank(after) || ")]};".contains(after))
    }

    /// Reads up to a closing bracket or the end of the text.
    fn items(&mut self, found: &mut Items, in_braces: bool) -> Read<()> {
        let mut is_separated = true;
        while let Some(token) = self.next.filter(|token| !matches!(token.text, ")" | "]" | "}")) {
            let follows_item = !found.items.is_empty();
            match token.text {
                ":" if follows_item => found.after_colon.push(found.items.len()),
                "," if self.stands_alone(token) => {}
                "." if follows_item && self.depth > 0 && self.stands_alone(token) => {}
                "->" if in_braces && found.arrow.is_none() => {
                    found.arrow = Some((found.items.len(), token.span))
                }
                _ if is_separated || token.is_spaced => {
                    found.items.push(self.expression()?);
                    is_separated = false;
                    continue;
                }
                text => {
                    let first = text.chars().next().unwrap_or_default();
                    let error = SyntaxError::new(
                        format!("this {first} touches the expression before it"),
                        token.span,
                    );
                    let side = if first == ',' { "after" } else { "before" };
                    return Err(error.with_help(format!("put a space {side} it")));
                }
            }
            is_separated = true;
            self.advance()?;
        }
        Ok(())
    }

    /// Reads from an opening bracket to the one that closes it.
    fn bracketed(&mut self, opener: Token) -> Read<(Items, Span)> {
        self.brackets.open(opener.span.start as usize)?;
        self.advance()?;
        let mut found = Items::default();
        self.items(&mut found, opener.text == "{")?;
        let closer = self.next.ok_or_else(|| self.brackets.unclosed())?;
        self.brackets.close(closer.span.start as usize)?;
        self.advance()?;
        Ok((found, opener.span.to(closer.span)))
    }

    fn expression(&mut self) -> Read<Syntax> {
        self.depth += 1;
        if let Some(token) = self.next.filter(|_| self.depth > MAX_NESTING + 1) {
            return Err(SyntaxError::too_deep(token.span));
        }
        let expression = self.prefixed();
        self.depth -= 1;
        expression
    }

    fn prefixed(&mut self) -> Read<Syntax> {
        let (name, prefix) = match self.next {
            Some(token @ Token { text: "'", .. }) => (symbol!("quote"), token),
            Some(token @ Token { text: "?", .. }) => (symbol!("eval"), token),
            Some(token @ Token { text: "`", .. }) => (symbol!("quasiquote"), token),
            Some(token @ Token { text: ",", .. }) => (symbol!("unquote"), token),
            _ => return self.infixed(),
        };
        self.pass_touching(prefix)?;
        let operand = self.expression()?;
        let span = prefix.span.to(operand.span);
        Syntax::list(vec![operator(name, prefix.span), operand], span)
    }

    /// Moves past a token that an expression must follow at once.
    fn pass_touching(&mut self, token: Token) -> Read<()> {
        if self.stands_alone(token) {
            let message = format!("expected an expression right after this {}", token.text);
            return Err(SyntaxError::new(message, token.span));
        }
        self.advance()
    }

    fn infixed(&mut self) -> Read<Syntax> {
        let mut left = self.suffixed()?;
        while let Some(dots) = self.eat("..")? {
            left = infix(symbol!("range"), dots, left, self.suffixed()?)?;
        }
        match self.eat("?:")? {
            Some(elvis) => infix(symbol!("coalesce"), elvis, left, self.expression()?),
            None => Ok(left),
        }
    }

    fn suffixed(&mut self) -> Read<Syntax> {
        let (mut left, mut was_called) = (self.primary()?, false);
        while let Some(token) = self.next.filter(|token| !token.is_spaced) {
            left = match token.text {
                "(" if was_called => {
                    let error = SyntaxError::new("a call cannot follow a call directly", token.span);
                    return Err(error.with_help("write (a(b) c) to call the result of a(b)"));
                }
                "(" => {
                    let (Items { mut items, .. }, span) = self.bracketed(token)?;
                    let span = left.span.to(span);
                    items.insert(0, left);
                    Syntax::list(items, span)?
                }
                "[" => self.indexed(left, token)?,
                "." | "?." => {
                    self.pass_touching(token)?;
                    let name = if token.text == "." { symbol!("get-prop") } else { symbol!("safe-prop") };
                    infix(name, token.span, left, self.primary()?)?
                }
                _ => break,
            };
            was_called = token.text == "(";
        }
        Ok(left)
    }

    fn indexed(&mut self, left: Syntax, opener: Token) -> Read<Syntax> {
        let (Items { mut items, .. }, span) = self.bracketed(opener)?;
        let index = match items.len() {
            0 => return Err(SyntaxError::new("expected an index between these brackets", span)),
            1 => items.remove(0),
            _ => Syntax::list(items, span)?,
        };
        infix(symbol!("get"), span, left, index)
    }

    fn primary(&mut self) -> Read<Syntax> {
        let Some(token) = self.next else {
            let end = self.text.trim_end().len();
            return Err(SyntaxError::unfinished(
                "expected an expression, but the text ends",
                Span::new(end, end),
            ));
        };
        let shape = match (token.kind, token.text) {
            (TokenKind::Number, text) => {
                number_shape(parse_number(text).map_err(|message| SyntaxError::new(message, token.span))?)
            }
            (TokenKind::Text, text) => Shape::Text(text[1..text.len() - 1].into()),
            (TokenKind::Name, "true") => Shape::Constant(Value::TRUE),
            (TokenKind::Name, "false") => Shape::Constant(Value::FALSE),
            (TokenKind::Name, "null") => Shape::Constant(Value::NULL),
            (TokenKind::Name, "void") => Shape::Constant(Value::VOID),
            (TokenKind::Name, name) => Shape::Name(Symbol::new(name)),
            (_, "(") => {
                return self.bracketed(token).and_then(|(found, span)| Syntax::list(found.items, span));
            }
            (_, "{") => return self.bracketed(token).and_then(|(found, span)| braced(found, span)),
            (_, "[") => {
                let error = SyntaxError::new("this [ follows nothing that it could index", token.span);
                return Err(
                    error.with_help("an index touches its list, as in l[0]; a list is made by (list 1 2)")
                );
            }
            (_, text) => {
                return Err(SyntaxError::new(format!("expected an expression, found {text}"), token.span));
            }
        };
        self.advance()?;
        Ok(Syntax { shape, span: token.span })
    }
}

pub fn number_shape(number: Number) -> Shape {
    match number {
        Number::Int(int) if let Some(value) = Value::try_int(int) => Shape::Constant(value),
        number => Shape::Number(number),
    }
}

/// The long form of a block or a function literal.
fn braced(Items { mut items, after_colon, arrow }: Items, span: Span) -> Read<Syntax> {
    let Some((first_of_body, arrow)) = arrow else {
        items.insert(0, operator(symbol!("@block"), span));
        return Syntax::list(items, span);
    };
    let mut body = items.split_off(first_of_body);
    body.insert(0, operator(symbol!("begin"), arrow));
    // Each parameter, followed by its constraints.
    let mut groups: Vec<Vec<Syntax>> = Vec::new();
    for (index, item) in items.into_iter().enumerate() {
        match groups.last_mut().filter(|_| after_colon.binary_search(&index).is_ok()) {
            Some(group) => group.push(item),
            None => groups.push(vec![item]),
        }
    }
    let parameters = groups.into_iter().map(|mut group| {
        if group.len() == 1 {
            return Ok(group.remove(0));
        }
        let span = group[0].span.to(group[group.len() - 1].span);
        group.insert(0, operator(symbol!("constrain"), span));
        Syntax::list(group, span)
    });
    let parameters = Syntax::list(parameters.collect::<Read<_>>()?, Span { end: arrow.start, ..span })?;
    let body = Syntax::list(body, Span { start: arrow.start, ..span })?;
    Syntax::list(vec![operator(symbol!("Function"), span), parameters, body], span)
}
