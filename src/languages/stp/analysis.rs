//! What the lowering must know of a whole file before it lowers the first expression.

use rustc_hash::{FxHashMap, FxHashSet};

use super::keyword::Keyword;
use super::outline::{alpha_includes, key_span};
use super::syntax::{Signature, Syntax, pairs};
use crate::machine::Runtime;
use crate::source::Span;
use crate::value::Symbol;

#[derive(Default)]
pub struct FileAnalysis {
    /// The names that the file may define in the context that it runs in.
    pub top_keys: FxHashSet<Symbol>,
    /// The names that it may assign anywhere, quoted code included.
    pub keys: FxHashSet<Symbol>,
    /// A primitive that needs its caller's context is used as a value, so any call may be of it.
    pub reflects_everywhere: bool,
    /// A context may be used as a map, and so gain or lose any key.
    pub exposes_contexts: bool,
    /// A key may be a number, a string or another literal.
    pub rebinds_atoms: bool,
}

/// A name that code may bind in the context that it runs in.
#[derive(Clone, Copy)]
pub struct Key {
    pub name: Symbol,
    pub span: Span,
    /// It is bound there only if no context has it yet.
    pub reaches_out: bool,
}

/// The quoted keys among the operands of an assignment or a `let`.
pub fn quoted_keys(operands: &[Syntax], reaches_out: bool) -> impl Iterator<Item = Key> {
    pairs(operands)
        .filter_map(move |(key, _)| Some(Key { name: key.quoted_name()?, span: key_span(key), reaches_out }))
}

/// Adds the quoted keys of the assignments that run in the same context as some expressions.
pub fn own_keys(expressions: &[Syntax], keys: &mut Vec<Key>) {
    for syntax in expressions.iter().filter(|syntax| syntax.marks().assigns) {
        match (syntax.keyword(), syntax.operands().split_last()) {
            (Some(Keyword::Block | Keyword::Let | Keyword::NewSubcontext), _) => {}
            (Some(Keyword::Function), _) if Signature::of(syntax).is_some() => {}
            (Some(Keyword::While | Keyword::For), Some((body, others))) => {
                own_keys(others, keys);
                own_keys(body.unblocked(), keys);
            }
            (keyword, _) => {
                own_keys(syntax.items(), keys);
                if keyword.is_some_and(Keyword::assigns) {
                    keys.extend(quoted_keys(syntax.operands(), keyword != Some(Keyword::Def)));
                }
            }
        }
    }
}

impl FileAnalysis {
    pub fn of(runtime: &Runtime, forms: &[Syntax]) -> FileAnalysis {
        let mut walk = Walk { runtime, analysis: FileAnalysis::default(), found: Found::default() };
        forms.iter().for_each(|form| walk.visit(form, false));
        let Walk { mut analysis, found, .. } = walk;
        let mut top_keys = Vec::new();
        own_keys(forms, &mut top_keys);
        analysis.top_keys = top_keys.into_iter().map(|key| key.name).collect();
        // Where a keyword is also assigned, only the running program knows which of the two a call means.
        analysis.reflects_everywhere |= found.as_value.iter().any(|name| !found.bindings.contains_key(name))
            || found.as_head.iter().any(|name| analysis.keys.contains(name));
        analysis.reflects_everywhere |= alpha_includes(forms).next().is_some();
        // An unquoted key is just itself the first time.
        analysis.rebinds_atoms |= analysis.exposes_contexts
            || found.unquoted.iter().any(|name| found.bindings[name] > 1 || runtime.global(*name).is_some());
        analysis
    }
}

#[derive(Default)]
struct Found {
    /// How often each name is a key or a parameter.
    bindings: FxHashMap<Symbol, usize>,
    unquoted: FxHashSet<Symbol>,
    /// The keywords that need a context, by how they are used.
    as_value: FxHashSet<Symbol>,
    as_head: FxHashSet<Symbol>,
}

struct Walk<'m> {
    runtime: &'m Runtime,
    analysis: FileAnalysis,
    found: Found,
}

fn needs_context(name: Symbol) -> bool {
    Keyword::of(name).is_some_and(Keyword::needs_context)
}

impl Walk<'_> {
    fn visit(&mut self, syntax: &Syntax, is_quoted: bool) {
        if let Some(name) = syntax.name().filter(|_| !is_quoted) {
            self.found.as_value.extend(needs_context(name).then_some(name));
            self.visit_name(name);
        }
        let Some((head, operands)) = syntax.items().split_first() else { return };
        let keyword = syntax.keyword();
        match head.name() {
            Some(name) if keyword.is_some_and(Keyword::needs_context) => _ = self.found.as_head.insert(name),
            Some(name) => self.visit_name(name),
            None => self.visit(head, is_quoted),
        }
        self.analysis.exposes_contexts |= keyword == Some(Keyword::ExposesContext);
        if let Some(keyword) = keyword.filter(|&keyword| keyword.assigns() || keyword == Keyword::Let) {
            pairs(operands).for_each(|(key, _)| self.visit_key(key, keyword));
        }
        for name in Signature::of(syntax).iter().flat_map(Signature::names) {
            *self.found.bindings.entry(name).or_default() += 1;
        }
        for (index, operand) in operands.iter().enumerate() {
            let is_quoted = match keyword {
                Some(Keyword::Quote | Keyword::Quasiquote | Keyword::Ignore) => true,
                Some(Keyword::Unquote) => false,
                Some(Keyword::Map) if index % 2 == 0 && operand.name().is_some() => true,
                Some(Keyword::Member) if index == 1 && operand.name().is_some() => true,
                _ => is_quoted,
            };
            self.visit(operand, is_quoted);
        }
    }

    /// Notices a global that earlier code has made another name for a keyword.
    fn visit_name(&mut self, name: Symbol) {
        let value = self.runtime.global(name).filter(|&value| Some(value) != self.runtime.builtin(name));
        let native = value.and_then(|value| self.runtime.as_native(value));
        self.analysis.reflects_everywhere |=
            native.is_some_and(|native| needs_context(Symbol::new(native.name())));
    }

    fn visit_key(&mut self, key: &Syntax, keyword: Keyword) {
        self.found.unquoted.extend(key.name());
        match key.quoted_name().or(key.name()) {
            Some(name) => {
                *self.found.bindings.entry(name).or_default() += 1;
                self.analysis.keys.extend(keyword.assigns().then_some(name));
            }
            None => self.analysis.rebinds_atoms = true,
        }
    }
}
