//! Groups tokens into forms.
//!
//! A bracket is cut at its own semicolons into *runs*. A run is a row of *items*: tokens and whole
//! inner brackets, each by the index of its token. Most keywords take all the rest of their run.

use rustc_hash::FxHashSet;

use super::token::{Lexeme, Token};
use super::{Expr, Form, Id, Keyword, Literal};
use crate::languages::amiant::error_code::ErrorCode;
use crate::languages::amiant::runtime::program;
use crate::source::{MAX_NESTING, Source, Span, SyntaxError};
use crate::value::Symbol;

type Parsed<T> = Result<T, SyntaxError>;

/// All expressions, and the block that is the whole text.
pub fn parse(source: &Source, lexemes: &[Lexeme]) -> Parsed<(Vec<Expr>, Id)> {
    let mut parser = Parser { source, lexemes, exprs: Vec::new(), depth: 0 };
    let root = parser.block(0, lexemes.len(), Span::new(source.code_start(), source.text().len()))?;
    Ok((parser.exprs, root))
}

struct Parser<'p> {
    source: &'p Source,
    lexemes: &'p [Lexeme],
    exprs: Vec<Expr>,
    /// How many keywords are waiting for their operands. These nest even without brackets.
    depth: usize,
}

impl<'p> Parser<'p> {
    fn token(&self, item: usize) -> &'p Token {
        &self.lexemes[item].token
    }

    fn text(&self, item: usize) -> &'p str {
        self.source.slice(self.lexemes[item].span)
    }

    fn add(&mut self, form: Form, span: Span) -> Id {
        let any_reflects = |ids: &[Id]| ids.iter().any(|id| self.exprs[id.0].reflects);
        let reflects = match &form {
            Form::Block { statements, .. } => any_reflects(statements),
            Form::Keyword(keyword, _, operands) => keyword.reflects() || any_reflects(operands),
            _ => false,
        };
        self.exprs.push(Expr { form, span, reflects });
        Id(self.exprs.len() - 1)
    }

    fn block(&mut self, mut next: usize, end: usize, span: Span) -> Parsed<Id> {
        let mut items = Vec::new();
        while next < end {
            items.push(next);
            next = if let Token::Bracket { end } = self.token(next) { *end } else { next + 1 };
        }
        let lexemes = self.lexemes;
        let is_semicolon = |item: &usize| matches!(lexemes[*item].token, Token::Semicolon);
        let mut statements = Vec::new();
        for run in items.split(is_semicolon) {
            let operands = self.operands(run)?;
            statements.extend(operands.into_iter().map(|operand| self.as_statement(operand)));
        }
        Ok(self.add(Form::Block { statements, has_semicolon: items.iter().any(is_semicolon) }, span))
    }

    /// A bracket around one statement does the job of a semicolon, so that `(yield x)` is a `yield`.
    fn as_statement(&self, id: Id) -> Id {
        match &self.exprs[id.0].form {
            Form::Block { statements, has_semicolon: false } if statements.len() == 1 => statements[0],
            _ => id,
        }
    }

    fn operands(&mut self, mut items: &[usize]) -> Parsed<Vec<Id>> {
        let mut operands = Vec::new();
        while !items.is_empty() {
            operands.push(self.operand(&mut items)?);
        }
        Ok(operands)
    }

    /// Takes one operand from the front of `items`, which is not empty.
    fn operand(&mut self, items: &mut &[usize]) -> Parsed<Id> {
        let (first, mut length) = (items[0], 1);
        let span = self.lexemes[first].span;
        let form = match *self.token(first) {
            Token::Bracket { end } => {
                *items = &items[1..];
                return self.block(first + 1, end, span);
            }
            Token::Literal(ref literal) => Form::Literal(literal.clone()),
            Token::Name(name) => Form::Variable(name),
            Token::Keyword(Keyword::Else) => wrong_token("this else has no if; is there a ; before it?"),
            Token::Colon | Token::Semicolon => wrong_token("a : belongs after a label, in ~ or async"),
            Token::Dot => wrong_token("a . needs the text of its string right after it"),
            Token::Keyword(Keyword::Error) if items.get(1).is_some_and(|&next| self.text(next) == "line") => {
                length = 2;
                Form::Keyword(Keyword::ErrorLine, Vec::new(), Vec::new())
            }
            Token::Keyword(
                keyword @ (Keyword::Pointer | Keyword::Await | Keyword::Defined | Keyword::Avm),
            ) => {
                length = items.len().min(2);
                self.pair(keyword, first, &items[1..length])
            }
            Token::Keyword(keyword) if keyword.is_open() => {
                length = items.len();
                self.depth += 1;
                if self.depth > MAX_NESTING {
                    return Err(SyntaxError::too_deep(span));
                }
                let form = self.open_form(keyword, first, &items[1..])?;
                self.depth -= 1;
                form
            }
            Token::Keyword(keyword) => Form::Keyword(keyword, Vec::new(), Vec::new()),
        };
        let span = span.to(self.lexemes[items[length - 1]].span);
        *items = &items[length..];
        Ok(self.add(form, span))
    }

    /// The name that must be the first of `items`, after the keyword `word`.
    fn name(&self, word: usize, items: &[usize]) -> Result<Symbol, Form> {
        let word = self.text(word);
        let Some(&item) = items.first() else { return Err(malformed(format!("{word} needs a name"))) };
        let found = match self.token(item) {
            Token::Name(name) => return Ok(*name),
            Token::Bracket { .. } => "a bracket".to_owned(),
            _ if self.text(item).starts_with('"') => "a string".to_owned(),
            _ if self.text(item).starts_with(char::is_alphabetic) => {
                format!("the keyword {}", self.text(item))
            }
            _ => self.text(item).to_owned(),
        };
        Err(wrong_token(format!("{word} needs a name, but found {found}")))
    }

    fn pair(&self, keyword: Keyword, word: usize, rest: &[usize]) -> Form {
        match (keyword, self.name(word, rest)) {
            (_, Err(flaw)) => flaw,
            (Keyword::Avm, Ok(name)) => match name.name() {
                "version" => Form::Literal(Literal::Number(0.98)),
                "compver" => Form::Literal(Literal::Number(201_112.0)),
                "restart" => Form::Keyword(Keyword::Builtin(&program::RESTART), Vec::new(), Vec::new()),
                other => wrong_token(format!("avm knows version, compver and restart, but not {other}")),
            },
            (_, Ok(name)) => Form::Keyword(keyword, vec![name], Vec::new()),
        }
    }

    fn open_form(&mut self, keyword: Keyword, word: usize, rest: &[usize]) -> Parsed<Form> {
        use Keyword::*;
        let (names, operands) = match keyword {
            If => return self.branch(word, rest),
            While | When | Catch => (Vec::new(), self.headed(rest)?),
            Var | Assign | Const | Delete | Function | Native | Call | Async | Expect => {
                match (keyword, self.name(word, rest)) {
                    (_, Err(flaw)) => return Ok(flaw),
                    (Call | Async, Ok(name)) => return self.labelled(keyword, word, name, &rest[1..]),
                    (Expect, Ok(name)) => return self.expectation(word, name, &rest[1..]),
                    (_, Ok(name)) => (vec![name], self.operands(&rest[1..])?),
                }
            }
            _ => (Vec::new(), self.operands(rest)?),
        };
        Ok(self.counted(keyword, word, names, operands))
    }

    /// The form, if it has the right number of operands.
    fn counted(&self, keyword: Keyword, word: usize, names: Vec<Symbol>, operands: Vec<Id>) -> Form {
        if self.text(word) == "random" && operands.len() == 1 {
            return malformed("random takes no operand or 2, but has 1");
        } else if keyword.operands().contains(&operands.len()) {
            return Form::Keyword(keyword, names, operands);
        }
        let expected = match keyword.operands().into_inner() {
            (0, 0) => "no operand".to_owned(),
            (0, 1) => "at most 1 operand".to_owned(),
            (1, 1) => "1 operand".to_owned(),
            (1, usize::MAX) => "at least 1 operand".to_owned(),
            (least, usize::MAX) => format!("at least {least} operands"),
            (least, most) if least == most => format!("{least} operands"),
            (least, most) => format!("{least} to {most} operands"),
        };
        let place = if names.is_empty() { "" } else { " after the name" };
        let starts = operands.iter().map(|id| self.source.line_of(self.exprs[id.0].span.start));
        let is_run_on = operands.len() > *keyword.operands().end()
            && starts.max() > Some(self.source.line_of(self.lexemes[word].span.start));
        let hint = if is_run_on { "; is a ; missing?" } else { "" };
        malformed(format!("{} takes {expected}{place}, but has {}{hint}", self.text(word), operands.len()))
    }

    /// Operands, of which a last bracket is kept from an open keyword at the start, to be the body.
    fn headed(&mut self, items: &[usize]) -> Parsed<Vec<Id>> {
        if let &[first, .., last] = items
            && matches!((self.token(first), self.token(last)), (Token::Keyword(head), Token::Bracket { .. }) if head.is_open())
        {
            return Ok(vec![self.operand(&mut &items[..items.len() - 1])?, self.operand(&mut &[last][..])?]);
        }
        self.operands(items)
    }

    fn branch(&mut self, word: usize, rest: &[usize]) -> Parsed<Form> {
        let cut = rest.iter().position(|&item| matches!(self.token(item), Token::Keyword(Keyword::Else)));
        let head = self.headed(&rest[..cut.unwrap_or(rest.len())])?;
        let mut form = self.counted(Keyword::If, word, Vec::new(), head);
        if let (Some(cut), Form::Keyword(_, _, operands)) = (cut, &mut form) {
            let tail = self.operands(&rest[cut + 1..])?;
            if tail.len() != 1 {
                let hint = if tail.is_empty() { "" } else { "; is a ; missing?" };
                return Ok(malformed(format!("else takes 1 operand, but has {}{hint}", tail.len())));
            }
            operands.extend(tail);
        }
        Ok(form)
    }

    /// The further names and the body of `expect`.
    fn expectation(&mut self, word: usize, first: Symbol, mut rest: &[usize]) -> Parsed<Form> {
        let mut names = vec![first];
        while !rest.is_empty() {
            let (name, operand) = (self.name(word, rest), self.operand(&mut rest)?);
            match name {
                _ if rest.is_empty() => return Ok(Form::Keyword(Keyword::Expect, names, vec![operand])),
                Ok(name) => names.push(name),
                Err(flaw) => return Ok(flaw),
            }
        }
        Ok(malformed("expect needs a body after its names"))
    }

    /// The labelled operands of `~`, or those and the body of `async`.
    fn labelled(&mut self, keyword: Keyword, word: usize, name: Symbol, mut rest: &[usize]) -> Parsed<Form> {
        let (mut names, mut operands, mut seen) = (vec![name], Vec::new(), FxHashSet::default());
        // A wrong token counts before any other flaw, wherever it stands.
        let (mut flaw, mut needs_body) = (None, matches!(keyword, Keyword::Async));
        while let Some(&first) = rest.first() {
            let is_colon = |item: usize| matches!(self.token(item), Token::Colon);
            if is_colon(first) || rest.get(1).copied().is_some_and(is_colon) {
                let label = match self.name(word, rest) {
                    Ok(label) => label,
                    Err(flaw) => return Ok(flaw),
                };
                rest = &rest[2..];
                if rest.is_empty() {
                    flaw.get_or_insert(format!("the label {label} has no value"));
                    break;
                }
                if !seen.insert(label) {
                    flaw.get_or_insert(format!("the label {label} is used twice"));
                }
                names.push(label);
            }
            operands.push(self.operand(&mut rest)?);
            if operands.len() == names.len() && !(rest.is_empty() && std::mem::take(&mut needs_body)) {
                flaw.get_or_insert(format!(
                    "each value for {name} needs a label, as in n:$1; is a ; missing?"
                ));
            }
        }
        let flaw = flaw.or_else(|| needs_body.then(|| "async needs a body after its captures".to_owned()));
        Ok(flaw.map_or(Form::Keyword(keyword, names, operands), malformed))
    }
}

fn wrong_token(message: impl Into<String>) -> Form {
    Form::Flawed(ErrorCode::WrongToken, message.into())
}

fn malformed(message: impl Into<String>) -> Form {
    Form::Flawed(ErrorCode::Malformed, message.into())
}
