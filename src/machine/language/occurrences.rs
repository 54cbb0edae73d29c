//! Which binding each name in a source refers to, and the means by which languages record that.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::Language;
use crate::compiler::VarId;
use crate::source::{Source, Span};
use crate::value::Symbol;

/// A name at one place, where it is bound, read, assigned or called.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Occurrence {
    /// As the machine knows it, so two names that are spelled alike may differ in kind.
    pub name: Symbol,
    pub span: Span,
    pub referent: Referent,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Referent {
    /// The span of the name where it is bound, or of the form if that binds it without writing it.
    Local(Span),
    /// Nothing around the name binds it: it is global, built in, bound by a caller, or unbound.
    Global,
}

/// Collects occurrences during a walk that has another purpose too. By default it is off, and keeps nothing.
#[derive(Default)]
pub struct NameLog {
    is_on: bool,
    variables: FxHashMap<VarId, Span>,
    found: Vec<Occurrence>,
}

impl NameLog {
    pub fn recording() -> NameLog {
        NameLog { is_on: true, ..NameLog::default() }
    }

    pub fn is_on(&self) -> bool {
        self.is_on
    }

    pub fn note(&mut self, name: Symbol, span: Span, referent: Referent) {
        if self.is_on {
            self.found.push(Occurrence { name, span, referent });
        }
    }

    /// Notes the name that declares a variable of the shared tree.
    pub fn note_declaration(&mut self, name: Symbol, span: Span, variable: VarId) {
        if self.is_on {
            self.variables.insert(variable, span);
            self.note(name, span, Referent::Local(span));
        }
    }

    /// Notes a use of a declared variable, or else of a global.
    pub fn note_use(&mut self, name: Symbol, span: Span, variable: Option<VarId>) {
        if self.is_on {
            let binding = variable.and_then(|variable| self.variables.get(&variable).copied());
            self.note(name, span, binding.map_or(Referent::Global, Referent::Local));
        }
    }

    /// The occurrences in order, without those that a reader or a macro made up. Where a macro has
    /// copied a name, the last note counts.
    pub fn finish(self, language: &dyn Language, source: &Source) -> Vec<Occurrence> {
        let is_written = |occurrence: &Occurrence| {
            let name = language.spelling(occurrence.name.name());
            let text = source.slice(occurrence.span);
            text == name || language.text_rules().ignores_case && is_same_folded(text, name)
        };
        let written = self.found.into_iter().filter(is_written);
        let by_span: BTreeMap<_, _> = written.map(|occurrence| (occurrence.span, occurrence)).collect();
        by_span.into_values().collect()
    }
}

fn is_same_folded(one: &str, other: &str) -> bool {
    let folded = |name| str::chars(name).flat_map(char::to_uppercase);
    folded(one).eq(folded(other))
}

/// Where each name is written, for a language whose forms keep the names that they bind without their spans.
pub struct NameTokens(FxHashMap<Symbol, Vec<Span>>);

impl NameTokens {
    /// Takes the tokens in the order of the text.
    pub fn new(tokens: impl Iterator<Item = (Symbol, Span)>) -> NameTokens {
        let mut spans = FxHashMap::<_, Vec<_>>::default();
        tokens.for_each(|(name, span)| spans.entry(name).or_default().push(span));
        NameTokens(spans)
    }

    fn inside(&self, name: Symbol, form: Span) -> &[Span] {
        let all = self.0.get(&name).map_or(&[][..], Vec::as_slice);
        let rest = &all[all.partition_point(|span| span.start < form.start)..];
        &rest[..rest.partition_point(|span| span.end <= form.end)]
    }

    /// The first place of a name in a form, or else the form.
    pub fn first_in(&self, name: Symbol, form: Span) -> Span {
        self.inside(name, form).first().copied().unwrap_or(form)
    }

    /// The last place of a name before one part of a form, or else as [`NameTokens::first_in`].
    pub fn last_before(&self, name: Symbol, form: Span, part: Span) -> Span {
        let before = self.inside(name, Span { start: form.start, end: part.start });
        before.last().copied().unwrap_or_else(|| self.first_in(name, form))
    }
}
