//! The forms at the top of a file, for reloading it.

use std::rc::Rc;

use super::diagnose;
use super::read::{Form, Shape, read};
use crate::machine::{FormKind, Name, Reading, TopForm};
use crate::source::{Diagnostic, Source};
use crate::value::symbol;

pub fn top_forms(source: &Rc<Source>) -> Result<Vec<TopForm>, Diagnostic> {
    match read(source) {
        (_, Some(error)) => Err(diagnose(error, source)),
        (forms, None) => Ok(forms.iter().map(top_form).collect()),
    }
}

fn top_form(form: &Form) -> TopForm {
    let head = |form: &Form| form.items()?.first()?.name();
    let (kind, name) = match form.items() {
        Some([_, name, value]) if head(form) == Some(symbol!("DEFINE")) => {
            let is_function = head(value) == Some(symbol!("LAMBDA"));
            (if is_function { FormKind::Function } else { FormKind::Definition }, name.name())
        }
        _ if head(form) == Some(symbol!("LOAD")) => (FormKind::Include, None),
        _ => (FormKind::Other, None),
    };
    TopForm {
        names: name.map(Name::Variable).into_iter().collect(),
        head: head(form),
        ..TopForm::new(form.span, kind, reading(form))
    }
}

fn reading(form: &Form) -> Reading {
    let (mut reading, mut pending) = (Reading::default(), vec![form]);
    while let Some(Form { shape, span }) = pending.pop() {
        let kind = std::mem::discriminant(shape);
        match shape {
            Shape::Nil => reading.add(*span, kind),
            Shape::Integer(number) => reading.add(*span, (kind, number.to_string())),
            Shape::Name(name) | Shape::Quoted(name) => reading.add(*span, (kind, name)),
            Shape::Text(text) => reading.add(*span, (kind, text)),
            Shape::List(items) => {
                reading.add(*span, (kind, items.len()));
                pending.extend(items.iter().rev());
            }
        }
    }
    reading
}
