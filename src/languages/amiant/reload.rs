//! What reloading a file needs: its top forms, and the bindings of variables and functions.

use std::rc::Rc;

use super::runtime::{function, scope};
use super::syntax::{Form, Id, Keyword, Lexeme, Syntax, Token};
use crate::machine::{FormKind, Name, Reading, Runtime, TopForm};
use crate::source::{Diagnostic, Source};
use crate::value::{Symbol, Value};

pub fn top_forms(source: &Rc<Source>) -> Result<Vec<TopForm>, Diagnostic> {
    let (syntax, lexemes) = Syntax::read_with_tokens(source).map_err(|error| error.in_source(source))?;
    Ok(syntax.top_statements().into_iter().map(|id| top_form(&syntax, &lexemes, id)).collect())
}

fn top_form(syntax: &Syntax, lexemes: &[Lexeme], id: Id) -> TopForm {
    let mut span = syntax[id].span;
    let [first, end] =
        [span.start, span.end].map(|offset| lexemes.partition_point(|it| it.span.start < offset));
    let mut reading = Reading::default();
    for (index, Lexeme { token, span }) in (first..).zip(&lexemes[first..end]) {
        match token {
            Token::Bracket { end } => reading.add(*span, end - index),
            _ => reading.add(*span, syntax.source.slice(*span)),
        }
    }
    // To run beside other forms, a statement needs the brackets or the semicolon that end it.
    match (first.checked_sub(1).map(|before| &lexemes[before]), lexemes.get(end)) {
        (Some(Lexeme { token: Token::Bracket { end: closed }, span: brackets }), _) if *closed == end => {
            span = *brackets
        }
        (_, Some(Lexeme { token: Token::Semicolon, span: semicolon })) => span = span.to(*semicolon),
        _ => {}
    }
    let (kind, name) = match &syntax[id].form {
        Form::Keyword(Keyword::Function, names, _) => {
            (FormKind::Function, Some(scope::function_key(names[0].name())))
        }
        Form::Keyword(Keyword::Var, names, _) => (FormKind::Definition, Some(names[0])),
        Form::Keyword(Keyword::Const, names, value) if !value.is_empty() => {
            (FormKind::Definition, Some(names[0]))
        }
        Form::Keyword(Keyword::Reflective(native), ..) if native.name() == "include" => {
            (FormKind::Include, None)
        }
        _ => (FormKind::Other, None),
    };
    let head = lexemes
        .get(first)
        .filter(|it| matches!(it.token, Token::Keyword(_)))
        .map(|it| Symbol::new(syntax.source.slice(it.span)));
    TopForm {
        names: name.map(Name::Variable).into_iter().collect(),
        head,
        ..TopForm::new(span, kind, reading)
    }
}

pub fn binding(runtime: &Runtime, scope: Value, name: Name) -> Option<Value> {
    scope::get(runtime, scope, name.symbol())
}

pub fn rebind(runtime: &mut Runtime, scope: Value, name: Name, value: Option<Value>) {
    match (name.symbol(), value) {
        (key, Some(function)) if key.name().starts_with('~') => {
            function::define(runtime, scope, key, function)
        }
        (key, Some(value)) => scope::set(runtime, scope, key, value),
        (key, None) => function::undefine(runtime, scope, key),
    }
}
