//! Datum labels in the text of a program.
//!
//! Inside a literal they stay, and make its parts shared or circular. Anywhere else a reference is
//! just short for the text that it refers to, so the expander never meets one.

use rustc_hash::FxHashMap;

use super::{Datum, MAX_WORK, Syntax, bad_syntax};
use crate::source::{MAX_NESTING, Span, SyntaxError};

/// A top-level form in which each reference lies in the same literal as its label.
pub fn without_labels_in_code(form: &Syntax) -> Result<Syntax, SyntaxError> {
    let mut resolver = Resolver::default();
    let resolved = resolver.resolve(form, None);
    match resolver.circular {
        Some(span) => Err(bad_syntax("only a literal can be circular", span)),
        None if resolved.depth > MAX_NESTING => Err(SyntaxError::too_deep(form.span)),
        None if resolved.size > MAX_WORK => Err(bad_syntax("this code is too large", form.span)),
        None => Ok(resolved),
    }
}

#[derive(Default)]
struct Resolver {
    /// What each label stands for, once its datum has ended.
    known: FxHashMap<usize, Syntax>,
    /// The first reference to code that it lies in.
    circular: Option<Span>,
}

impl Resolver {
    /// `literal` is the offset at which the literal around the syntax starts, if there is one.
    fn resolve(&mut self, syntax: &Syntax, literal: Option<usize>) -> Syntax {
        syntax.rewrite(&mut |part| match part.datum {
            _ if literal.is_none() && is_literal(part) => {
                Some(self.resolve(part, Some(part.span.range().start)))
            }
            Datum::Labelled(label, ref inner) => {
                let mut resolved = self.resolve(inner, literal);
                if literal.is_some() {
                    resolved = Syntax::written(Datum::Labelled(label, resolved), part.span);
                }
                self.known.insert(label, resolved.clone());
                Some(resolved)
            }
            Datum::Reference(label) if literal.is_none_or(|start| label < start) => {
                let known = self.known.get(&label).cloned();
                if known.is_none() {
                    self.circular.get_or_insert(part.span);
                }
                known
            }
            _ => None,
        })
    }
}

fn is_literal(syntax: &Syntax) -> bool {
    match &syntax.datum {
        Datum::Labelled(_, inner) => matches!(inner.datum, Datum::Vector(_)),
        Datum::Vector(_) => true,
        _ => matches!(syntax.items(), Some([keyword, _]) if keyword.is_spelled("quote")),
    }
}
