//! What reloading a file needs: its top forms, and the bindings of variables and macros.
//!
//! Macros cannot be expanded without running them, so forms are told apart by their brackets alone.

use std::rc::Rc;

use super::read::{self, Token};
use super::reading;
use crate::machine::{FormKind, Name, Reading, Runtime, TopForm};
use crate::source::{Diagnostic, Scanner, Source};
use crate::value::Value;

pub fn top_forms(source: &Rc<Source>) -> Result<Vec<TopForm>, Diagnostic> {
    if let Some(error) = read::bracket_error(source) {
        return Err(error.in_source(source));
    }
    let (tokens, _) = read::tokenize(Scanner::new(source));
    let mut rest = if read::is_one_begin(&tokens) { &tokens[2..tokens.len() - 1] } else { &tokens[..] };
    let mut forms = Vec::new();
    while let Ok(end) = read::item_end(rest, 0) {
        forms.push(top_form(&rest[..end]));
        rest = &rest[end..];
    }
    Ok(forms)
}

fn top_form(tokens: &[Token]) -> TopForm {
    let mut reading = Reading::default();
    tokens.iter().for_each(|token| reading.add(token.anchor.span, token.text()));
    let word = |index: usize| tokens.get(index).map(Token::text).unwrap_or_default();
    let name = |index: usize| tokens.get(index).and_then(Token::name);
    let (kind, defined) = match &*word(1) {
        _ if word(0) != "(" => (FormKind::Other, None),
        "define" if word(3) == "{" || word(4) == "lambda" && word(5) != "[" => {
            (FormKind::Function, name(2).map(Name::Variable))
        }
        "define" | "define-constexpr" => (FormKind::Definition, name(2).map(Name::Variable)),
        "defun" => (FormKind::Function, name(3).map(Name::Variable)),
        "define-syntax" => (FormKind::Definition, name(2).map(Name::Macro)),
        "include" | "load" => (FormKind::Include, None),
        _ => (FormKind::Other, None),
    };
    let span = tokens[0].anchor.span.to(tokens[tokens.len() - 1].anchor.span);
    TopForm { names: defined.into_iter().collect(), head: name(1), ..TopForm::new(span, kind, reading) }
}

pub fn binding(runtime: &Runtime, name: Name) -> Option<Value> {
    match name {
        Name::Macro(name) => reading::macro_procedure(runtime, name),
        _ => runtime.outermost_global(name.symbol()),
    }
}

pub fn rebind(runtime: &mut Runtime, name: Name, value: Option<Value>) {
    match name {
        Name::Macro(name) => reading::set_macro(runtime, name, value),
        _ => runtime.rebind_global(name.symbol(), value),
    }
}
