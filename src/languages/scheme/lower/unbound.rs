//! Lists that start with a name that nothing defines: `amb`, `require`, `provide`, and forms that we do not know.
//!
//! `amb` and `require` are no keywords, since readers of SICP define both as procedures, often below
//! their first use.

use rustc_hash::FxHashSet;

use super::{Halt, Lowered, Lowering};
use crate::compiler::{Lambda, Role};
use crate::languages::scheme::header::{PRIMITIVE_PROVIDE, PRIMITIVE_REQUIRE};
use crate::languages::scheme::namespace::unqualified;
use crate::languages::scheme::require::{LOAD_ONCE, Module};
use crate::languages::scheme::syntax::{Binding, Syntax, bad_syntax};
use crate::languages::scheme::{amb, autoload, fault, outline, reader};
use crate::source::{Span, SyntaxError};
use crate::value::Symbol;

impl Lowering<'_> {
    /// Lowers a list that starts with neither a keyword nor a macro.
    pub(super) fn application(&mut self, syntax: &Syntax) -> Lowered {
        let Some(Binding::Global(name)) = syntax.head().map(|head| self.scopes.resolve(head)) else {
            return self.call(syntax);
        };
        match (name.name(), syntax.items()) {
            ("amb", Some([_, alternatives @ ..])) if self.is_undefined(name) => {
                self.amb(alternatives, syntax.span)
            }
            ("require" | PRIMITIVE_REQUIRE, Some([_, modules @ ..]))
                if self.is_at_top() && self.is_undefined(name) =>
            {
                self.require(modules, syntax.span)
            }
            ("provide" | PRIMITIVE_PROVIDE, Some(_)) if self.is_at_top() && self.is_undefined(name) => {
                Ok(self.unspecified(syntax.span))
            }
            _ => self.call(syntax).map_err(|halt| match halt {
                Halt::Error(error) if fault::is_about_form(&error.message) && self.is_undefined(name) => {
                    self.unknown_form(name, syntax.leftmost().span, *error).into()
                }
                other => other,
            }),
        }
    }

    /// Whether a global has no value, and no definition in this file will give it one.
    fn is_undefined(&mut self, name: Symbol) -> bool {
        let is_offered = autoload::offered(self.runtime, name).is_some();
        if is_offered || self.is_known(name) || self.assumed.contains(&name) {
            return false;
        }
        let (source, flavour) = (self.tree.source().whole(), self.flavour);
        let variables = self.variables_of_file.get_or_insert_with(|| {
            let (forms, _) = reader::read_source(source, flavour);
            let forms = forms.iter().flat_map(outline::without_begin);
            let forms = forms.filter(|form| !form.leftmost().is_spelled("define-syntax"));
            forms.flat_map(|form| outline::defined_names(form, flavour)).collect::<FxHashSet<_>>()
        });
        !variables.contains(&name)
    }

    /// The error for a form that we do not know, whose parts made no sense as those of a call.
    fn unknown_form(&self, name: Symbol, span: Span, inner: SyntaxError) -> SyntaxError {
        let error = SyntaxError::new(fault::unbound(unqualified(name)), span);
        if !inner.message.starts_with("bad syntax") {
            return SyntaxError { help: inner.help, ..error };
        }
        let advice = fault::advice_on(self.runtime, name, self.runtime.global_names());
        let advice = advice.unwrap_or_else(|| "a macro must be defined before it is used".to_owned());
        error.with_help(format!("{advice} (as a call, this is {})", inner.message))
    }

    fn amb(&mut self, alternatives: &[Syntax], span: Span) -> Lowered {
        if alternatives.is_empty() {
            let backtrack = self.call_native(&amb::BACKTRACK, Vec::new(), span);
            return Ok(self.keeping_frame(backtrack));
        }
        let first_choice = self.tree.constant(self.runtime.native(&amb::FIRST_CHOICE), span);
        let mut arguments = vec![self.call_builtin("call/cc", vec![first_choice], span)];
        for alternative in alternatives {
            let body = self.in_scope(|this| this.result(alternative))?;
            let thunk =
                Lambda { name: Some(Symbol::new("amb")), ..Lambda::new(Role::Thunk, Vec::new(), body) };
            arguments.push(self.tree.lambda(thunk, alternative.span));
        }
        Ok(self.call_native(&amb::CHOOSE, arguments, span))
    }

    fn require(&mut self, modules: &[Syntax], span: Span) -> Lowered {
        let mut steps = Vec::new();
        for module in modules {
            match Module::named_by(module) {
                Some(Module::BuiltIn) => {}
                Some(Module::File(name)) => {
                    let name = self.quoted(name);
                    steps.push(self.call_native(&LOAD_ONCE, vec![name], module.span));
                }
                None => {
                    let error =
                        bad_syntax("require takes sicp, racket/..., srfi/... or a file's name", module.span);
                    return Err(error
                        .with_help("the require of SICP 4.3 is (define (require p) (if (not p) (amb)))")
                        .into());
                }
            }
        }
        steps.push(self.unspecified(span));
        Ok(self.in_order(steps, span))
    }
}
