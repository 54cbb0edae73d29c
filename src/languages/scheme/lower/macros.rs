//! Defining and expanding macros, and the top level, where a `begin` counts as its forms.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Form, Halt, Lowered, Lowering};
use crate::compiler::ExprId;
use crate::languages::scheme::keyword::{DEFINE_MACRO, DEFINE_SYNTAX, Keyword, Meaning};
use crate::languages::scheme::libraries::Declaration;
use crate::languages::scheme::syntax::{
    Binding, Budget, Builder, Datum, Name, Rules, Site, Syntax, bad_syntax, endless_expansion,
};
use crate::source::{MAX_NESTING, Span, SyntaxError};
use crate::value::Value;

/// What an earlier attempt at a form has found out.
#[derive(Clone)]
pub struct Progress {
    /// The macro uses in the order that they are met, each with what it became. A later attempt takes
    /// them from here, so that no procedure runs twice and the aliases stay the same.
    pub expansions: Vec<(Syntax, Syntax)>,
    pub budget: Budget,
    /// The last of them has yet to be expanded further.
    is_open: bool,
}

/// The work of calling a macro's procedure.
const CALL_WORK: usize = 400;

impl Progress {
    pub const NONE: Progress = Progress { expansions: Vec::new(), budget: Budget::FULL, is_open: false };

    /// Takes the result of the call that the last attempt halted for.
    pub fn answer(&mut self, result: Syntax) {
        if let Some((_, expansion)) = self.expansions.last_mut() {
            *expansion = result;
            self.is_open = true;
        }
    }
}

pub enum TopLevel {
    Expression(ExprId),
    /// Forms that are to be expanded and run one at a time.
    Group(Vec<Syntax>),
    /// The same, but among a library's declarations they are declarations too.
    Declarations(Vec<Syntax>),
    Declaration(Declaration),
}

impl Lowering<'_> {
    pub fn top_level(&mut self, written: &Syntax) -> Lowered<TopLevel> {
        let mut form = written.clone();
        while self.is_macro_use(&form) {
            form = self.expand(&form)?;
        }
        if self.depth >= MAX_NESTING {
            return Err(endless_expansion(form.span).into());
        }
        if let Some(declaration) = self.declaration(&form)? {
            return Ok(declaration);
        }
        Ok(match self.keyword_of(&form) {
            Some(Keyword::Begin) => TopLevel::Group(Form::new(Keyword::Begin, &form)?.parts.to_vec()),
            Some(keyword @ (Keyword::LetSyntax | Keyword::LetrecSyntax)) => {
                TopLevel::Group(self.bind_macros(Form::new(keyword, &form)?)?)
            }
            _ if form.identity() == written.identity() => TopLevel::Expression(self.expression(&form)?),
            _ => TopLevel::Expression(self.expression(&form).map(|lowered| self.stepped(lowered, written))?),
        })
    }

    pub fn is_macro_use(&mut self, syntax: &Syntax) -> bool {
        matches!(
            syntax.head().and_then(|name| self.meaning(name)),
            Some(Meaning::Rules(_) | Meaning::Procedure(_))
        )
    }

    pub(super) fn macro_use(&mut self, form: &Syntax) -> Lowered {
        if self.macro_depth == MAX_NESTING {
            return Err(endless_expansion(form.span).into());
        }
        let expansion = self.expand(form)?;
        self.progress.budget.spend(1, form.span)?;
        self.macro_depth += 1;
        self.expression(&expansion).inspect(|_| self.macro_depth -= 1)
    }

    /// Expands a macro use until it is none, or is another form that the user wrote.
    pub(super) fn expand(&mut self, form: &Syntax) -> Lowered<Syntax> {
        let index = self.replayed;
        self.replayed += 1;
        let mut current = match self.progress.expansions.get(index) {
            Some((_, expansion))
                if self.progress.is_open && self.replayed == self.progress.expansions.len() =>
            {
                expansion.clone()
            }
            Some((_, expansion)) => return Ok(expansion.clone()),
            None => {
                self.progress.expansions.push((form.clone(), form.clone()));
                form.clone()
            }
        };
        self.progress.is_open = false;
        while (!current.is_written || current.span == form.span)
            && let Some(next) = self.expand_once(&current)?
        {
            current = next;
        }
        self.progress.expansions[index].1 = current.clone();
        Ok(current)
    }

    /// Expands a form by one level, if it is a macro use.
    pub fn expand_once(&mut self, form: &Syntax) -> Lowered<Option<Syntax>> {
        let Some(name) = form.head() else { return Ok(None) };
        let meaning = self.meaning(name);
        if let (Some(Meaning::Rules(_) | Meaning::Procedure(_)), Binding::Global(_)) =
            (&meaning, self.scopes.resolve(name))
        {
            self.log.note_use(name.symbol(), form.split().0[0].span, None);
        }
        match meaning {
            Some(Meaning::Rules(rules)) => {
                match rules.expand(form, &self.scopes, &mut self.progress.budget)? {
                    None => Err(self.no_rule_fits(name, &rules, form)),
                    expansion => Ok(expansion),
                }
            }
            Some(Meaning::Procedure(procedure)) => {
                // The form becomes data, and the next attempt must find its way down to here again.
                let work = CALL_WORK + 8 * form.size + 4 * self.depth;
                self.progress.budget.spend(work, form.span)?;
                Err(Halt::Call(procedure, form.clone()))
            }
            _ => Ok(None),
        }
    }

    fn no_rule_fits(&mut self, name: &Name, rules: &Rules, form: &Syntax) -> Halt {
        let patterns: Vec<_> = rules.patterns().take(6).map(|pattern| self.brief(pattern)).collect();
        let what = if form.is_written { "this use".to_owned() } else { self.brief(form) };
        let error = bad_syntax(format!("no rule of {} fits {what}", name.symbol()), form.span);
        let help = (!patterns.is_empty()).then(|| format!("expected {}", patterns.join(" or ")));
        SyntaxError { help, ..error }.into()
    }

    fn brief(&mut self, syntax: &Syntax) -> String {
        let value = Builder::new(&mut self.runtime.heap, Value::NULL).build(syntax);
        self.runtime.brief(value)
    }

    pub(super) fn syntax_error(&mut self, form: Form) -> Halt {
        let Some((Datum::Text(message), forms)) =
            form.parts.split_first().map(|(it, rest)| (&it.datum, rest))
        else {
            return form.malformed();
        };
        let words: Vec<_> =
            [message.clone()].into_iter().chain(forms.iter().map(|it| self.brief(it))).collect();
        bad_syntax(words.join(" "), form.span).into()
    }

    /// The macro that a `syntax-rules` form, a use that expands to one, or a macro's name stands for.
    fn transformer(&mut self, form: Form, syntax: &Syntax) -> Lowered<Rc<Rules>> {
        let mut syntax = syntax.clone();
        while self.is_macro_use(&syntax) {
            syntax = self.expand(&syntax)?;
        }
        if let Some(Meaning::Rules(rules)) = syntax.name().and_then(|name| self.meaning(name)) {
            return Ok(rules);
        } else if self.keyword_of(&syntax) != Some(Keyword::SyntaxRules) {
            return Err(form.malformed_at(syntax.span));
        }
        let rules = Rules::new(&syntax, &self.scopes, self.macro_site())?;
        if self.log.is_on() {
            rules.template_names().for_each(|(name, span)| self.note_template_name(name, *span));
        }
        Ok(Rc::new(rules))
    }

    /// A name in a template refers to what it does where the macro is defined.
    fn note_template_name(&mut self, name: &Name, span: Span) {
        let is_keyword = matches!(self.meaning(name), Some(Meaning::Keyword(_)));
        match self.scopes.resolve(name) {
            Binding::Variable(variable) => self.log.note_use(name.symbol(), span, Some(variable)),
            Binding::Global(_) if !is_keyword => self.log.note_use(name.symbol(), span, None),
            _ => {}
        }
    }

    /// A macro of the top level outlives a paused frame, so it must not see that frame's variables.
    fn macro_site(&self) -> Site {
        self.scopes.site(if self.is_at_top() { 0 } else { self.scopes.level() })
    }

    fn syntax_definition<'f>(&mut self, form: Form<'f>) -> Lowered<(&'f Name, Rc<Rules>)> {
        let [name, transformer] = form.parts else { return Err(form.malformed()) };
        Ok((form.name(name)?, self.transformer(form, transformer)?))
    }

    pub(super) fn local_syntax(&mut self, form: Form) -> Lowered<()> {
        self.syntax_definition(form).map(|(name, rules)| self.scopes.bind(name, Binding::Macro(rules)))
    }

    pub(super) fn global_syntax(&mut self, form: Form) -> Lowered {
        self.require_top(form)?;
        let (name, rules) = self.syntax_definition(form)?;
        self.log.note_use(name.symbol(), form.parts[0].span, None);
        let entry = self.runtime.heap.new_foreign(rules, form.parts[1].size * 128);
        let arguments =
            [self.defined_global(name).into(), entry].map(|value| self.tree.constant(value, form.span));
        Ok(self.call_native(&DEFINE_SYNTAX, arguments.to_vec(), form.span))
    }

    pub(super) fn global_macro(&mut self, form: Form) -> Lowered {
        let [name, procedure] = form.parts else { return Err(form.malformed()) };
        let symbol = form.name(name)?.symbol();
        self.log.note_use(symbol, name.span, None);
        let arguments = vec![
            self.tree.constant(self.defined_global(form.name(name)?).into(), name.span),
            self.named(procedure, symbol)?,
        ];
        Ok(self.call_native(&DEFINE_MACRO, arguments, form.span))
    }

    /// Binds the macros of a `let-syntax` or `letrec-syntax` in the innermost scope, and gives its
    /// forms. They get fresh names that only those forms use, so the forms can join a body.
    pub(super) fn bind_macros(&mut self, form: Form) -> Lowered<Vec<Syntax>> {
        let Some(bindings) = form.parts.first() else { return Err(form.malformed()) };
        let renamed = self.rename_macros(form, bindings)?;
        let parts = renamed.split().0;
        let mut macros = Vec::new();
        for (name, transformer) in form.couples(&parts[0])? {
            macros.push((form.name(name)?, self.transformer(form, transformer)?));
        }
        for (name, rules) in macros {
            if self.is_at_top() {
                name.bind_globally(rules);
            } else {
                self.scopes.bind(name, Binding::Macro(rules));
            }
        }
        Ok(parts[1..].to_vec())
    }

    /// The parts of the form as one list, with new aliases for its macros wherever they can be seen.
    fn rename_macros(&mut self, form: Form, bindings: &Syntax) -> Lowered<Syntax> {
        self.replayed += 1;
        if let Some((_, renamed)) = self.progress.expansions.get(self.replayed - 1) {
            return Ok(renamed.clone());
        }
        let (couples, site) = (form.couples(bindings)?, self.macro_site());
        let aliases = couples.iter().map(|(name, _)| form.name(name).map(|name| (name, name.alias(site))));
        let aliases: FxHashMap<_, _> = aliases.collect::<Lowered<_>>()?;
        let rename = |syntax: &Syntax| {
            syntax.rewrite(&mut |part| {
                Some(Syntax::generated(Datum::Name(aliases.get(part.name()?)?.clone()), part.span))
            })
        };
        let list = |items: Vec<Syntax>, span: Span| Syntax::joined(items, None, span);
        let original = list(form.parts.to_vec(), form.span);
        self.progress.budget.spend(original.size, form.span)?;
        let bindings = couples.iter().map(|&(name, transformer)| {
            let transformer =
                if form.keyword == Keyword::LetSyntax { transformer.clone() } else { rename(transformer) };
            list(vec![rename(name), transformer], name.span)
        });
        let parts =
            [list(bindings.collect(), form.span)].into_iter().chain(form.parts[1..].iter().map(rename));
        let renamed = list(parts.collect(), form.span);
        self.progress.expansions.push((original, renamed.clone()));
        Ok(renamed)
    }
}
