//! The shape of each form of the core language.

use std::rc::Rc;

use super::items::{Group, Item, Items, call_of};
use super::{Action, LibraryMacro};
use crate::languages::theory::syntax::{Body, Expr, Form, Literal, Operation, Procedure, State, Transition};
use crate::languages::theory::topics;
use crate::source::{Span, SyntaxError};
use crate::value::{Symbol, symbol};

pub enum Built {
    Form(Form),
    Action(Action),
}

/// What a group in the place of an expression means.
pub fn build(group: &Group, library_macro: Option<&LibraryMacro>) -> Result<Built, SyntaxError> {
    let mut items = Items::of(group);
    let (head, built) = if group.opener == "{" {
        ("{", polish(&mut items).map(Built::Form))
    } else if let Some(known) = library_macro {
        items.name_if();
        (known.name, (known.build)(&mut items))
    } else if let Some(keyword) = items.sign() {
        (keyword, special(keyword, &mut items))
    } else {
        return call(&mut items).map(Built::Form);
    };
    let with_form = |error: SyntaxError| match topics::find(head) {
        Some(topic) => error.with_help(format!("the form is {}", topic.signature)),
        None => error,
    };
    let built = built.map_err(with_form)?;
    items.finish().map(|()| built).map_err(|error| match head {
        "lambda" | "let" | "defun" | "while" => {
            error.with_help("a body is one expression; (begin …) makes a sequence")
        }
        _ => with_form(error),
    })
}

fn call(items: &mut Items) -> Result<Form, SyntaxError> {
    if items.is_empty() {
        return Ok(Form::Literal(Literal::Null));
    }
    if let Some((name, anchor)) = items.name_if() {
        return Ok(call_of(name, anchor, items.expressions()?));
    }
    let callee = items.take("a procedure to call", |item| match item {
        Item::Expr(expr) if !matches!(expr.form, Form::Spread(_)) => Some(Rc::clone(expr)),
        _ => None,
    });
    let callee =
        callee.map_err(|error| error.with_help("a literal is not a procedure; (list …) makes a list"))?;
    Ok(Form::Call(callee, items.expressions()?))
}

fn special(keyword: &str, items: &mut Items) -> Result<Built, SyntaxError> {
    Ok(Built::Form(match keyword {
        "define" => Form::Define(items.name("a name to define")?.0, items.expression("a value")?),
        "set!" => Form::Set(items.name("a name to set")?.0, items.expression("a value")?),
        "if" => Form::If([
            items.expression("a test")?,
            items.expression("a branch for #t")?,
            items.expression("a branch for #f")?,
        ]),
        "let" => {
            let bindings = items.part("a list of bindings")?.all(|list| {
                let mut binding = list.part("a binding")?;
                Ok((binding.name("a name to bind")?.0, binding.last_expression("a value")?))
            });
            Form::Let(bindings?, items.expression("a body")?)
        }
        "cond" => Form::Cond(items.all(|items| {
            let mut clause = items.part("a clause")?;
            Ok([clause.expression("a test")?, clause.last_expression("a result")?])
        })?),
        "try" => attempt(items)?,
        "lambda" => {
            let (arity, captures) = (items.count()?, items.captures()?);
            let parameters = items.part("a list of parameters")?;
            lambda(arity, captures, parameters, items)?
        }
        "automaton" => automaton(items)?,
        "include" => return Ok(Built::Action(Action::Include(items.text("a file name in quotes")?))),
        "define-syntax" => {
            let (name, _) = items.name("a name for the macro")?;
            return Ok(Built::Action(Action::DefineSyntax(name, items.expression("a procedure")?)));
        }
        _ => {
            return Err(SyntaxError::new(
                format!("an expression cannot start with {keyword}"),
                items.anchor.span,
            ));
        }
    }))
}

fn attempt(items: &mut Items) -> Result<Form, SyntaxError> {
    let body = items.expression("an expression to try")?;
    let mut catch = items.part("(catch …)")?;
    catch.expect("catch")?;
    let mut names = catch.part("a name for the message, in brackets")?;
    let (name, _) = names.name("a name for the message")?;
    names.finish()?;
    Ok(Form::Try { body, name, handler: catch.last_expression("a handler")? })
}

/// A lambda with the parameters in `list`, whose body comes next in `items`.
pub fn lambda(
    arity: Option<usize>,
    captures: Vec<(Symbol, Span)>,
    mut list: Items,
    items: &mut Items,
) -> Result<Form, SyntaxError> {
    let mut parameters = list.all(|list| list.name("a parameter").map(|(name, _)| name))?;
    let is_variadic = parameters.pop_if(|last| *last == symbol!("...")).is_some();
    if parameters.contains(&symbol!("...")) {
        return Err(SyntaxError::new("... must be the last parameter", list.anchor.span));
    }
    let (named, prefix_arity) = (parameters.len(), arity.unwrap_or(parameters.len()));
    if prefix_arity < named || prefix_arity > named && !is_variadic {
        let bound = if is_variadic { "at least " } else { "" };
        let message =
            format!("expected a prefix arity of {bound}{named} for these parameters, found {prefix_arity}");
        return Err(SyntaxError::new(message, list.anchor.span));
    }
    let body = Body::Lambda { parameters, is_variadic, body: items.expression("a body")? };
    Ok(Form::Procedure(Rc::new(Procedure { prefix_arity, captures, body })))
}

fn polish(items: &mut Items) -> Result<Form, SyntaxError> {
    let (prefix_arity, captures) = (items.count()?.unwrap_or(0), items.captures()?);
    let first = items.expression("an item")?;
    let body = Body::Polish([first].into_iter().chain(items.expressions()?).collect::<Vec<Rc<Expr>>>());
    Ok(Form::Procedure(Rc::new(Procedure { prefix_arity, captures, body })))
}

fn automaton(items: &mut Items) -> Result<Form, SyntaxError> {
    let missing = SyntaxError::new("expected the number of tapes, as in automaton\\1", items.anchor.span);
    let (tapes, captures) = (items.count()?.ok_or(missing)?, items.captures()?);
    let mut states = vec![state(items, tapes)?];
    states.extend(items.all(|items| state(items, tapes))?);
    Ok(Form::Procedure(Rc::new(Procedure { prefix_arity: tapes, captures, body: Body::Automaton(states) })))
}

fn state(items: &mut Items, tapes: usize) -> Result<State, SyntaxError> {
    let mut state = items.part("a state")?;
    let (name, anchor) = state.name("the state's name")?;
    let base = state.eat(":").then(|| state.expression("a base machine")).transpose()?;
    let output = state.output();
    Ok(State { name, anchor, base, output, transitions: state.all(|state| transition(state, tapes))? })
}

fn transition(state: &mut Items, tapes: usize) -> Result<Transition, SyntaxError> {
    let mut items = state.part("a transition")?;
    let condition = items.expression("a condition")?;
    if items.len() != tapes + 1 {
        let message = format!(
            "expected an operation for each tape and a target after the condition: {} in all, found {}",
            tapes + 1,
            items.len()
        );
        return Err(SyntaxError::new(message, items.anchor.span));
    }
    let operations = (0..tapes).map(|_| operation(&mut items)).collect::<Result<_, _>>()?;
    let (target, place) = items.name("a target state")?;
    Ok(Transition {
        anchor: items.anchor,
        condition,
        operations,
        target: (target, place.span),
        output: state.output(),
    })
}

fn operation(items: &mut Items) -> Result<Operation, SyntaxError> {
    items.take("->, <-, . or a value to write", |item| match item {
        Item::Token(token) if token.sign() == "->" => Some(Operation::Right),
        Item::Token(token) if token.sign() == "<-" => Some(Operation::Left),
        Item::Token(token) if token.sign() == "." => Some(Operation::Stay),
        _ => item.to_expr().map(Operation::Write),
    })
}
