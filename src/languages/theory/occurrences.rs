//! Which binding each name refers to.
//!
//! Scope is dynamic, so only a run can tell for sure. Here a name means the nearest binding around it in
//! the text, and one that only a caller could bind counts as global.

use std::rc::Rc;

use super::read;
use super::syntax::{Body, Expr, Form};
use crate::compiler::Names;
use crate::machine::{NameLog, NameTokens, Referent};
use crate::source::{Scanner, Source, Span, with_more_stack};
use crate::value::Symbol;

pub fn resolve(source: &Source, exprs: &[Rc<Expr>]) -> NameLog {
    let tokens = read::tokenize(Scanner::new(source)).0;
    let tokens = NameTokens::new(tokens.iter().filter_map(|token| Some((token.name()?, token.anchor.span))));
    let mut resolver = Resolver { tokens, scope: Names::default(), log: NameLog::recording() };
    exprs.iter().for_each(|expr| resolver.visit(expr));
    resolver.log
}

struct Resolver {
    tokens: NameTokens,
    scope: Names<Span>,
    log: NameLog,
}

impl Resolver {
    fn note_use(&mut self, name: Symbol, span: Span) {
        self.log.note(name, span, self.scope.get(name).map_or(Referent::Global, Referent::Local));
    }

    /// Binds a name that is written in `form`, before its `part`.
    fn bind(&mut self, name: Symbol, form: Span, part: &Expr) {
        let span = self.tokens.last_before(name, form, part.span());
        self.scope.bind(name, span);
        self.note_use(name, span);
    }

    fn visit(&mut self, expr: &Expr) {
        let around = self.scope.mark();
        with_more_stack(|| self.visit_form(&expr.form, expr.span()));
        self.scope.restore(around);
    }

    fn visit_form(&mut self, form: &Form, span: Span) {
        match form {
            Form::Let(bindings, body) => {
                for (name, value) in bindings {
                    self.visit(value);
                    self.bind(*name, span, value);
                }
                return self.visit(body);
            }
            Form::Try { body, name, handler } => {
                self.visit(body);
                self.bind(*name, span, handler);
                return self.visit(handler);
            }
            Form::Procedure(procedure) => {
                procedure.captures.iter().for_each(|&(name, span)| self.note_use(name, span));
                if let Body::Lambda { parameters, body, .. } = &procedure.body {
                    parameters.iter().for_each(|&name| self.bind(name, span, body));
                }
            }
            Form::Name(name) => self.note_use(*name, span),
            Form::Set(name, _) => self.note_use(*name, self.tokens.first_in(*name, span)),
            Form::Define(name, _) => self.note_global(*name, span),
            Form::Builtin(native, _) => self.note_global(Symbol::new(native.name()), span),
            _ => {}
        }
        form.children().into_iter().for_each(|child| self.visit(child));
    }

    fn note_global(&mut self, name: Symbol, form: Span) {
        self.log.note(name, self.tokens.first_in(name, form), Referent::Global);
    }
}
