//! What reloading a file needs: its top forms, and the bindings of keys of every kind.

use std::rc::Rc;

use super::keyword::Keyword;
use super::outline::is_include;
use super::read::read;
use super::syntax::{Shape, Signature, Syntax, pairs, without_block};
use super::{context, diagnose};
use crate::machine::{FormKind, Name, Reading, Runtime, TopForm};
use crate::source::{Diagnostic, Source, Span};
use crate::value::Value;

pub fn top_forms(source: &Rc<Source>) -> Result<Vec<TopForm>, Diagnostic> {
    let forms = without_block(read(source.text()).map_err(|error| diagnose(error, source))?);
    let mut found = Vec::new();
    for form in forms.iter().flat_map(without_begin) {
        if has_separate_keys(form) {
            found.extend(key_forms(form));
        } else {
            let kind = if is_include(form) { FormKind::Include } else { FormKind::Other };
            let head = form.items().first().and_then(Syntax::symbol);
            found
                .push(TopForm { head, ..TopForm::new(form.span, kind, reading(Reading::default(), [form])) });
        }
    }
    Ok(found)
}

/// The spans of the expressions and the keys that start a top form, within an expression at the top of a file.
pub fn form_starts(expression: &Syntax) -> impl Iterator<Item = Span> {
    without_begin(expression).into_iter().flat_map(|form| match has_separate_keys(form) {
        true => pairs(form.operands()).map(|(key, _)| key.span).collect(),
        false => vec![form.span],
    })
}

/// An expression, or those that it stands for if it is a `begin`.
fn without_begin(expression: &Syntax) -> Vec<&Syntax> {
    let (mut forms, mut pending) = (Vec::new(), vec![expression]);
    while let Some(next) = pending.pop() {
        match next.keyword() {
            Some(Keyword::Begin) => pending.extend(next.operands().iter().rev()),
            _ => forms.push(next),
        }
    }
    forms
}

/// Whether it is a well-formed definition, of which each key counts as a form.
fn has_separate_keys(form: &Syntax) -> bool {
    let count = form.operands().len();
    matches!(form.keyword(), Some(Keyword::Def | Keyword::Overload)) && count > 0 && count.is_multiple_of(2)
}

fn key_forms(definition: &Syntax) -> impl Iterator<Item = TopForm> {
    let (operands, whole) = (definition.operands(), definition.span);
    let opening = Span { start: whole.start, end: operands[0].span.start };
    let closing = Span { start: operands[operands.len() - 1].span.end, end: whole.end };
    let is_overload = definition.keyword() == Some(Keyword::Overload);
    pairs(operands).map(move |(key, value)| {
        // The first and the last key take the brackets, so that the whole definition lies within forms.
        let start = if key.span.start == opening.end { whole.start } else { key.span.start };
        let end = if value.span.end == closing.start { whole.end } else { value.span.end };
        let kind = match Signature::of(value) {
            _ if is_overload => FormKind::Extension,
            Some(_) => FormKind::Function,
            None => FormKind::Definition,
        };
        let mut head = Reading::default();
        head.add(whole, is_overload);
        TopForm {
            names: key.quoted_name().or(key.name()).map(Name::Variable).into_iter().collect(),
            context: vec![opening, closing],
            needs_unbound_names: is_overload || key.quoted().is_none(),
            ..TopForm::new(Span { start, end }, kind, reading(head, [key, value]))
        }
    })
}

fn reading<const N: usize>(mut reading: Reading, expressions: [&Syntax; N]) -> Reading {
    let mut pending = expressions.to_vec();
    while let Some(syntax @ Syntax { shape, span }) = pending.pop() {
        let kind = std::mem::discriminant(shape);
        match shape {
            Shape::Name(name) | Shape::Operator(name) => reading.add(*span, name),
            Shape::Constant(value) => reading.add(*span, (kind, value)),
            Shape::Number(number) => reading.add(*span, (kind, number.to_string())),
            Shape::Text(text) => reading.add(*span, (kind, text)),
            Shape::List(_) | Shape::Embedded(_) => reading.add(*span, (kind, syntax.items().len())),
        }
        pending.extend(syntax.items());
    }
    reading
}

/// The key of a context that a name stands for.
fn key(runtime: &Runtime, context: Value, name: Name) -> Option<Value> {
    let Name::Literal(_) = name else { return Some(name.symbol().into()) };
    let table = if context == context::TOP { runtime.global(context::rebound_atoms())? } else { context };
    runtime.heap.table_entries(table).map(|(key, _)| key).find(|&key| context::name_of(runtime, key) == name)
}

pub fn binding(runtime: &Runtime, scope: Value, name: Name) -> Option<Value> {
    let context = context::of_scope(scope);
    context::own(runtime, context, key(runtime, context, name)?)
}

pub fn rebind(runtime: &mut Runtime, scope: Value, name: Name, value: Option<Value>) {
    let context = context::of_scope(scope);
    match (key(runtime, context, name), value) {
        (Some(key), Some(value)) => context::replace(runtime, context, key, value),
        (Some(key), None) => context::unbind(runtime, context, key),
        (None, _) => {}
    }
}
