//! What stands between two brackets, and a cursor that takes it apart with uniform errors.

use std::rc::Rc;

use super::token::{Lexeme, Token};
use crate::languages::theory::builtins;
use crate::languages::theory::syntax::{Anchor, Body, Expr, Form, Literal};
use crate::source::{Span, SyntaxError};
use crate::value::{Number, Symbol};

#[derive(Clone)]
pub enum Item {
    Token(Token),
    Expr(Rc<Expr>),
    /// A part of a form that is not an expression itself.
    Group(Rc<Group>),
}

pub struct Group {
    pub opener: &'static str,
    pub anchor: Anchor,
    pub items: Vec<Item>,
}

/// Groups in square brackets may be nested to the limit, and dropped on any stack.
impl Drop for Group {
    fn drop(&mut self) {
        stacker::maybe_grow(64 << 10, 1 << 20, || self.items.clear());
    }
}

impl Item {
    pub fn to_expr(&self) -> Option<Rc<Expr>> {
        match self {
            Item::Token(Token { lexeme: Lexeme::Name(name), anchor }) => {
                Some(Expr::new(Form::Name(*name), *anchor))
            }
            Item::Token(Token { lexeme: Lexeme::Literal(literal), anchor }) => {
                Some(Expr::new(Form::Literal(literal.clone()), *anchor))
            }
            Item::Expr(expr) => Some(Rc::clone(expr)),
            Item::Token(_) | Item::Group(_) => None,
        }
    }

    fn token(&self) -> Option<&Token> {
        if let Item::Token(token) = self { Some(token) } else { None }
    }
}

pub fn unexpected(expected: &str, found: &Item) -> SyntaxError {
    let (found, span) = match found {
        Item::Token(token) if token.sign().starts_with(char::is_alphabetic) => {
            (format!("the keyword {}", token.sign()), token.anchor.span)
        }
        Item::Token(token) => (token.text().into_owned(), token.anchor.span),
        Item::Expr(expr) => ("an expression".to_owned(), expr.span()),
        Item::Group(group) => (group.opener.to_owned(), group.anchor.span),
    };
    SyntaxError::new(format!("expected {expected}, found {found}"), span)
}

/// The items of a group that have not been taken yet. Each method takes what to call the next one
/// if it is not as expected.
pub struct Items<'g> {
    rest: &'g [Item],
    pub anchor: Anchor,
}

impl<'g> Items<'g> {
    pub fn of(group: &'g Group) -> Items<'g> {
        Items { rest: &group.items, anchor: group.anchor }
    }

    pub fn len(&self) -> usize {
        self.rest.len()
    }

    pub fn is_empty(&self) -> bool {
        self.rest.is_empty()
    }

    /// Takes the next item if `convert` accepts it.
    pub fn take_if<T>(&mut self, convert: impl FnOnce(&'g Item) -> Option<T>) -> Option<T> {
        let (next, rest) = self.rest.split_first()?;
        convert(next).inspect(|_| self.rest = rest)
    }

    pub fn take<T>(
        &mut self,
        what: &str,
        convert: impl FnOnce(&'g Item) -> Option<T>,
    ) -> Result<T, SyntaxError> {
        self.take_if(convert).ok_or_else(|| match self.rest.first() {
            Some(found) => unexpected(what, found),
            None => SyntaxError::new(format!("expected {what}, found the end of the form"), self.anchor.span),
        })
    }

    /// Takes a keyword or a mark, if one comes next.
    pub fn sign(&mut self) -> Option<&'static str> {
        self.take_if(|item| item.token().map(Token::sign).filter(|sign| !sign.is_empty()))
    }

    /// Takes a sign or a name, if it comes next.
    pub fn eat(&mut self, text: &str) -> bool {
        self.take_if(|item| item.token().filter(|token| token.text() == text)).is_some()
    }

    pub fn expect(&mut self, text: &str) -> Result<(), SyntaxError> {
        self.take(text, |item| item.token().filter(|token| token.text() == text)).map(drop)
    }

    pub fn name_if(&mut self) -> Option<(Symbol, Anchor)> {
        self.take_if(named)
    }

    pub fn name(&mut self, what: &str) -> Result<(Symbol, Anchor), SyntaxError> {
        self.take(what, named)
    }

    pub fn text(&mut self, what: &str) -> Result<Rc<str>, SyntaxError> {
        self.take(what, |item| match &item.token()?.lexeme {
            Lexeme::Literal(Literal::Text(text)) => Some(Rc::clone(text)),
            _ => None,
        })
    }

    pub fn expression(&mut self, what: &str) -> Result<Rc<Expr>, SyntaxError> {
        self.take(what, Item::to_expr)
    }

    /// The last item, which is an expression.
    pub fn last_expression(&mut self, what: &str) -> Result<Rc<Expr>, SyntaxError> {
        let expr = self.expression(what)?;
        self.finish().map(|()| expr)
    }

    /// Takes all the rest, each by `next`.
    pub fn all<T>(
        &mut self,
        mut next: impl FnMut(&mut Self) -> Result<T, SyntaxError>,
    ) -> Result<Vec<T>, SyntaxError> {
        std::iter::from_fn(|| (!self.is_empty()).then(|| next(self))).collect()
    }

    pub fn expressions(&mut self) -> Result<Vec<Rc<Expr>>, SyntaxError> {
        self.all(|items| items.expression("an expression"))
    }

    /// A part in round brackets.
    pub fn part(&mut self, what: &str) -> Result<Items<'g>, SyntaxError> {
        self.take(what, |item| bracketed(item, "("))
    }

    /// The `N` of a `\N`, if one comes next.
    pub fn count(&mut self) -> Result<Option<usize>, SyntaxError> {
        let count = |item: &Item| match &item.token()?.lexeme {
            Lexeme::Literal(Literal::Number(count)) if !count.is_rational => match count.number {
                Number::Int(count) => u32::try_from(count).ok().map(|count| count as usize),
                _ => None,
            },
            _ => None,
        };
        self.eat("\\").then(|| self.take("an arity, which is an integer from 0 up", count)).transpose()
    }

    /// The names of a capture list, if one comes next.
    pub fn captures(&mut self) -> Result<Vec<(Symbol, Span)>, SyntaxError> {
        let Some(mut list) = self.take_if(|item| bracketed(item, "[")) else { return Ok(Vec::new()) };
        list.all(|list| list.name("a name to capture").map(|(name, anchor)| (name, anchor.span)))
    }

    /// A PN expression, if one comes next.
    pub fn output(&mut self) -> Option<Rc<Expr>> {
        let is_polish =
            |expr: &Rc<Expr>| matches!(&expr.form, Form::Procedure(it) if matches!(it.body, Body::Polish(_)));
        self.take_if(|item| item.to_expr().filter(is_polish))
    }

    pub fn finish(&self) -> Result<(), SyntaxError> {
        self.rest.first().map_or(Ok(()), |surplus| Err(unexpected("the end of the form", surplus)))
    }
}

fn bracketed<'g>(item: &'g Item, opener: &str) -> Option<Items<'g>> {
    match item {
        Item::Group(group) if group.opener == opener => Some(Items::of(group)),
        _ => None,
    }
}

fn named(item: &Item) -> Option<(Symbol, Anchor)> {
    item.token().and_then(|token| Some((token.name()?, token.anchor)))
}

/// A call of the built-in with this name, or of the variable if there is none.
pub fn call_of(name: Symbol, anchor: Anchor, arguments: Vec<Rc<Expr>>) -> Form {
    match builtins::find(name) {
        Some(native) => Form::Builtin(native, arguments),
        None => Form::Call(Expr::new(Form::Name(name), anchor), arguments),
    }
}
