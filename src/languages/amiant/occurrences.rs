//! Which binding each name refers to, noted as the checker walks a source.
//!
//! A function has no list of parameters, so the first label of a name in the calls of a function stands
//! for the binding. Calls are matched to functions by name.

use rustc_hash::FxHashMap;

use super::runtime::scope::function_key;
use super::syntax::{Form, Id, Keyword, Lexeme, Syntax, Token};
use crate::compiler::Names;
use crate::machine::{NameLog, NameTokens, Referent};
use crate::source::Span;
use crate::value::Symbol;

#[derive(Clone, Copy)]
struct Binding {
    referent: Referent,
    /// The offset from which the code of its own function sees it. Inner functions always do.
    visible_from: u32,
    function_depth: usize,
    /// The index of the binding of the same name around it.
    hides: Option<usize>,
}

#[derive(Clone, Copy, Default)]
pub struct Scope {
    /// Its start in [`Resolver::names`].
    mark: usize,
    /// How many functions lie around it.
    function_depth: usize,
}

pub struct Resolver<'s> {
    pub log: NameLog,
    syntax: &'s Syntax,
    tokens: NameTokens,
    /// For each name that is called, where each of its labels is first written.
    labels: FxHashMap<Symbol, FxHashMap<Symbol, Span>>,
    bindings: Vec<Binding>,
    names: Names<usize>,
    scope: Scope,
}

impl<'s> Resolver<'s> {
    pub fn new(syntax: &'s Syntax, lexemes: &[Lexeme]) -> Resolver<'s> {
        let names = lexemes.iter().filter_map(|lexeme| match lexeme.token {
            Token::Name(name) => Some((name, lexeme.span)),
            _ => None,
        });
        let mut resolver = Resolver {
            log: NameLog::recording(),
            syntax,
            tokens: NameTokens::new(names),
            labels: FxHashMap::default(),
            bindings: Vec::new(),
            names: Names::default(),
            scope: Scope::default(),
        };
        for expr in syntax.exprs() {
            let Form::Keyword(Keyword::Call, names, operands) = &expr.form else { continue };
            for (label, span) in resolver.labels_of(expr.span, names, operands) {
                let first = resolver.labels.entry(names[0]).or_default().entry(label).or_insert(span);
                *first = span.min(*first);
            }
        }
        resolver.declare_all(syntax.root, |_| Referent::Global);
        resolver
    }

    /// The labels of a call or an `async`, with their spans.
    fn labels_of(&self, form: Span, names: &[Symbol], operands: &[Id]) -> Vec<(Symbol, Span)> {
        let placed = |(&label, &value): (&Symbol, &Id)| {
            (label, self.tokens.last_before(label, form, self.syntax[value].span))
        };
        names[1..].iter().zip(operands).map(placed).collect()
    }

    /// Adds a name to the current scope. If it is there already, the first stays.
    fn bind(&mut self, key: Symbol, referent: Referent, visible_from: u32) {
        if !self.names.is_bound_since(key, self.scope.mark) {
            let (function_depth, hides) = (self.scope.function_depth, self.names.get(key));
            self.names.bind(key, self.bindings.len());
            self.bindings.push(Binding { referent, visible_from, function_depth, hides });
        }
    }

    fn declare_all(&mut self, body: Id, referent: fn(Span) -> Referent) {
        for declaration in self.syntax.declarations(body) {
            let (name, form) = (declaration.name, declaration.span);
            let key = if declaration.is_function { function_key(name.name()) } else { name };
            self.bind(key, referent(self.tokens.first_in(name, form)), form.end);
        }
    }

    /// Opens the scope of an operand of `form`, and gives the scope around it.
    pub fn open_scope(&mut self, form: Id, body: Id) -> Scope {
        let (around, form) = (self.scope, &self.syntax[form]);
        self.scope.mark = self.names.mark();
        let labels = match &form.form {
            Form::Keyword(Keyword::Function, names, _) => {
                self.scope.function_depth += 1;
                self.labels.get(&names[0]).cloned().into_iter().flatten().collect()
            }
            Form::Keyword(Keyword::Async, names, operands) => self.labels_of(form.span, names, operands),
            _ => Vec::new(),
        };
        for (label, span) in labels {
            self.bind(label, Referent::Local(span), 0);
        }
        self.declare_all(body, Referent::Local);
        around
    }

    pub fn close_scope(&mut self, around: Scope) {
        self.names.restore(self.scope.mark);
        self.scope = around;
    }

    /// What a name means at an offset of the current scope.
    fn find(&self, key: Symbol, offset: u32) -> Option<Referent> {
        let indices = std::iter::successors(self.names.get(key), |&index| self.bindings[index].hides);
        let is_visible = |binding: &Binding| {
            binding.visible_from <= offset || binding.function_depth < self.scope.function_depth
        };
        indices.map(|index| self.bindings[index]).find(is_visible).map(|binding| binding.referent)
    }

    /// Notes the names that a form holds itself, not those in its operands.
    pub fn note_names(&mut self, id: Id) {
        let form = self.syntax[id].span;
        let (keyword, names, operands) = match &self.syntax[id].form {
            Form::Variable(name) => return self.note(*name, *name, form, form.start),
            Form::Keyword(keyword, names, operands) if !names.is_empty() => (keyword, names, operands),
            _ => return,
        };
        let (name, function) = (names[0], function_key(names[0].name()));
        let is_known = |key| self.find(key, form.start).is_some();
        let (key, offset) = match (keyword, operands.len()) {
            (Keyword::Var, _) | (Keyword::Const, 1) => (name, form.end),
            (Keyword::Function | Keyword::Native, _) => (function, form.end),
            (Keyword::Call | Keyword::Pointer, _) if is_known(function) || !is_known(name) => {
                (function, form.start)
            }
            _ => (name, form.start),
        };
        self.note(name, key, form, offset);
        match keyword {
            Keyword::Expect => names[1..].iter().for_each(|&other| self.note(other, other, form, offset)),
            Keyword::Call | Keyword::Async => {
                for (label, span) in self.labels_of(form, names, operands) {
                    let first =
                        if matches!(keyword, Keyword::Call) { self.labels[&name][&label] } else { span };
                    self.log.note(label, span, Referent::Local(first));
                }
            }
            _ => {}
        }
    }

    /// Notes the first `name` in a form, as meaning what `key` does at an offset.
    fn note(&mut self, name: Symbol, key: Symbol, form: Span, offset: u32) {
        let referent = self.find(key, offset).unwrap_or(Referent::Global);
        self.log.note(key, self.tokens.first_in(name, form), referent);
    }
}
