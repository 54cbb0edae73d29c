//! The likely mistakes of a program, found without running it.
//!
//! An unknown name is just itself in STP, so a mistake seldom fails where it is. Each warning here is
//! given only where the code is almost surely not what its author meant.

use std::mem;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::analysis::own_keys;
use super::keyword::{Keyword, is_arithmetic};
use super::outline::{everything, file_name, is_include, key_name, outline};
use super::read::read_leniently;
use super::run::unbound_head;
use super::syntax::{Marks, Shape, Signature, Syntax, pairs, without_block};
use super::types::Type;
use super::{Stp, builtins, diagnose};
use crate::compiler::Names;
use crate::machine::{FindLibrary, Machine, Outline, Runtime};
use crate::source::{Diagnostic, Source, Span, nearest_name, with_deep_stack};
use crate::value::{Symbol, symbol};

/// No more warnings are given. Each may search all names, and nobody reads so many.
const MOST_WARNINGS: usize = 200;

pub fn check(source: &Rc<Source>, library: FindLibrary) -> Vec<Diagnostic> {
    let (forms, error) = read_leniently(source.text());
    let (Ok(runtime), None) = (Machine::sealed(&Stp), &error) else {
        return error.into_iter().map(|error| diagnose(error, source)).collect();
    };
    let forms = without_block(forms);
    let (defined, found_all) = Outline::names_with_includes(&Stp, source, library);
    let computes_files = |syntax: &Syntax| syntax.operands().iter().any(|it| file_name(it).is_none());
    let mut checker = Checker {
        runtime: &runtime,
        source,
        included: defined.into_iter().skip(outline(source).definitions.len()).collect(),
        unforeseen: dynamically_bound_names(&forms),
        knows_all_names: found_all && !everything(&forms).any(|it| is_include(it) && computes_files(it)),
        variables: Vec::new(),
        names: Names::default(),
        context: Context::default(),
        warnings: Vec::new(),
    };
    with_deep_stack(|| checker.in_context(Context::default(), [], &forms, |this| this.visit_all(&forms)));
    checker.warnings
}

/// The names that a program may bind other than by a plain `def`. If it reflects, that is any that it spells as data.
fn dynamically_bound_names(forms: &[Syntax]) -> FxHashSet<Symbol> {
    let (mut names, reflects) = (FxHashSet::default(), Marks::of(forms).reflects());
    let runs_code = everything(forms).any(|it| it.keyword() == Some(Keyword::RunsCode) && !is_include(it));
    let exposes = everything(forms).any(|it| it.keyword() == Some(Keyword::ExposesContext));
    for syntax in everything(forms).filter(|_| reflects) {
        match (syntax.keyword(), &syntax.shape) {
            (Some(keyword), _)
                if keyword.assigns() || keyword == Keyword::Let || keyword == Keyword::Map && exposes =>
            {
                names.extend(pairs(syntax.operands()).filter_map(|(key, _)| key.name()));
                names.extend(
                    pairs(syntax.operands()).filter_map(|(key, _)| key.quoted_name().filter(|_| runs_code)),
                );
            }
            (_, Shape::Text(text)) if runs_code => {
                let code = read_leniently(text).0;
                names.extend(everything(&code).filter_map(Syntax::quoted_name));
            }
            _ => {}
        }
        // A quoted name that is not a key itself may be on its way to one.
        if !syntax.keyword().is_some_and(|keyword| keyword.assigns() || keyword == Keyword::Let) {
            names.extend(syntax.items().iter().filter_map(Syntax::quoted_name));
        } else {
            names.extend(pairs(syntax.operands()).filter_map(|(_, value)| value.quoted_name()));
        }
    }
    names
}

/// What a variable is known to hold at the point that the check has reached.
#[derive(Clone, Copy, PartialEq)]
enum Holds {
    Nothing,
    /// Perhaps an identifier, so that it makes sense as an unquoted key.
    Anything,
    Data,
}

struct Variable {
    name: Symbol,
    /// The index of the variable of the same name around it.
    hides: Option<usize>,
    holds: Holds,
    /// The `def` that first bound it, if that looks like an attempt to change the hidden one.
    suspect: Option<Span>,
    /// Something may read it once it is bound.
    is_read: bool,
    /// Where its name was last read.
    last_read: u32,
}

#[derive(Clone, Copy, Default)]
struct Context {
    /// The index of its first variable, and of the first of the innermost function.
    first: usize,
    first_in_function: usize,
    is_block: bool,
    /// Where its outermost open loop starts.
    loop_start: Option<u32>,
}

struct Checker<'c> {
    runtime: &'c Runtime,
    source: &'c Rc<Source>,
    included: FxHashSet<Symbol>,
    unforeseen: FxHashSet<Symbol>,
    knows_all_names: bool,
    variables: Vec<Variable>,
    names: Names<usize>,
    context: Context,
    warnings: Vec<Diagnostic>,
}

/// Whether the value of an expression may be an identifier.
fn may_give_identifier(value: &Syntax) -> bool {
    let Some(head) = value.items().first() else { return value.name().is_some() };
    let gives_identifiers =
        ["quote", "Identifier", "parse", "get", "get-prop", "first", "last", "random", "if", "cond"];
    head.symbol().is_some_and(|head| gives_identifiers.contains(&head.name()))
}

/// Whether a value is worked out from what a name holds now, as in `(+ n 1)`.
fn advances(value: &Syntax, name: Symbol) -> bool {
    value.operands().iter().any(|operand| operand.name() == Some(name))
}

impl Checker<'_> {
    fn warn(&mut self, warning: Diagnostic, span: Span) {
        self.warnings.extend((self.warnings.len() < MOST_WARNINGS).then(|| warning.at(self.source, span)));
    }

    fn declare(&mut self, name: Symbol, holds: Holds) -> usize {
        let hides = self.names.get(name);
        if let Some(own) = hides.filter(|&index| index >= self.context.first) {
            return own;
        }
        self.names.bind(name, self.variables.len());
        self.variables.push(Variable { name, hides, holds, suspect: None, is_read: false, last_read: 0 });
        self.variables.len() - 1
    }

    fn in_context(
        &mut self,
        context: Context,
        parameters: impl IntoIterator<Item = Symbol>,
        code: &[Syntax],
        visit: impl FnOnce(&mut Self),
    ) {
        let (first, mut keys) = (self.variables.len(), Vec::new());
        let outer = mem::replace(&mut self.context, Context { first, loop_start: None, ..context });
        for name in parameters {
            self.declare(name, Holds::Anything);
        }
        own_keys(code, &mut keys);
        for key in keys {
            if !key.reaches_out || self.names.get(key.name).is_none() {
                self.declare(key.name, Holds::Nothing);
            }
        }
        visit(self);
        let is_opaque = Marks::of(code).reflects();
        for Variable { name, suspect, is_read, .. } in self.variables.split_off(first) {
            if let Some(span) = suspect.filter(|_| !is_read && !is_opaque) {
                let warning = Diagnostic::warning(format!(
                    "this def makes a new {name} that nothing reads, and leaves the outer {name} as it is"
                ));
                self.warn(
                    warning.with_help(format!("write (overwrite '{name} …) to change the outer one")),
                    span,
                );
            }
        }
        self.names.restore(first);
        self.context = outer;
    }

    /// The variables of a name, innermost first.
    fn all(&self, name: Symbol) -> impl Iterator<Item = usize> + '_ {
        std::iter::successors(self.names.get(name), |&index| self.variables[index].hides)
    }

    fn read(&mut self, name: Symbol, span: Span) {
        let mut next = self.names.get(name);
        while let Some(index) = next {
            let variable = &mut self.variables[index];
            variable.last_read = span.start;
            // A function can read a variable around it at any later time.
            variable.is_read |= variable.holds != Holds::Nothing || index < self.context.first_in_function;
            next = variable.hides.filter(|_| variable.holds == Holds::Nothing);
        }
    }

    fn is_rebound(&self, name: Symbol) -> bool {
        self.names.get(name).is_some() || self.included.contains(&name) || self.unforeseen.contains(&name)
    }

    fn is_unbound(&self, name: Symbol) -> bool {
        let is_helper = self.source.is_corelib() && builtins::helper(name).is_some();
        self.knows_all_names && !is_helper && !self.is_rebound(name) && self.runtime.global(name).is_none()
    }

    fn near_name(&self, name: Symbol) -> Option<&'static str> {
        let variables = self.variables.iter().map(|variable| variable.name);
        let known = variables.chain(self.included.iter().copied()).chain(self.runtime.global_names());
        (self.warnings.len() < MOST_WARNINGS).then(|| nearest_name(name.name(), known.map(Symbol::name)))?
    }

    fn visit_all(&mut self, code: &[Syntax]) {
        code.iter().for_each(|syntax| self.visit(syntax));
    }

    fn visit(&mut self, syntax: &Syntax) {
        let Some((head, operands)) = syntax.items().split_first() else {
            return syntax.name().into_iter().for_each(|name| self.read(name, syntax.span));
        };
        let primitive = head.symbol().filter(|&name| head.name().is_none() || !self.is_rebound(name));
        if let Some((name, builtin)) = primitive.and_then(|name| Some((name, self.runtime.builtin(name)?))) {
            let arity_error = builtins::arity_error(self.runtime, name, builtin, operands.len());
            arity_error
                .into_iter()
                .for_each(|message| self.warn(builtins::with_signature(message, name), syntax.span));
            return match syntax.keyword() {
                Some(keyword) => self.visit_special(keyword, syntax),
                None => self.visit_all(operands),
            };
        }
        match head.shape {
            Shape::Name(name) if name != symbol!("url") && self.is_unbound(name) => {
                self.warn(unbound_head(name, self.near_name(name)), head.span);
            }
            Shape::Name(_) | Shape::List(_) => self.visit(head),
            _ => return,
        }
        self.visit_all(operands);
    }

    fn visit_special(&mut self, keyword: Keyword, syntax: &Syntax) {
        let (operands, inner) = (syntax.operands(), Context { is_block: true, ..self.context });
        match keyword {
            Keyword::Ignore => {}
            Keyword::Quote | Keyword::Quasiquote => {
                self.visit_quoted(operands, keyword == Keyword::Quasiquote)
            }
            Keyword::Block | Keyword::NewSubcontext => {
                self.in_context(inner, [], operands, |this| this.visit_all(operands))
            }
            Keyword::Let => self.in_context(inner, [], operands, |this| this.visit_bindings(keyword, syntax)),
            Keyword::Def | Keyword::Overwrite | Keyword::Overload => self.visit_bindings(keyword, syntax),
            Keyword::Function if let Some(signature) = Signature::of(syntax) => {
                self.visit_function(syntax, &signature)
            }
            Keyword::Function if let Some(odd) = syntax.malformed_parameter() => {
                self.warn(Diagnostic::warning(super::error::MALFORMED_PARAMETER), odd.span);
            }
            Keyword::Cond => operands.iter().for_each(|clause| self.visit_all(clause.items())),
            Keyword::While | Keyword::For if let [header @ .., body] = operands => {
                let (once, repeated) =
                    header.split_at(usize::from(keyword == Keyword::For).min(header.len()));
                self.visit_all(once);
                let outer = self.context.loop_start;
                self.context.loop_start = outer.or(Some(syntax.span.start));
                self.visit_all(repeated);
                self.visit_all(body.unblocked());
                self.context.loop_start = outer;
            }
            Keyword::Conversion if operands.len() > 1 => {
                Syntax::list(operands.to_vec(), syntax.span).iter().for_each(|list| self.visit(list));
            }
            _ => self.visit_all(operands),
        }
    }

    /// Quoted code gets no warnings, but it may run later and read any name in it.
    fn visit_quoted(&mut self, code: &[Syntax], is_template: bool) {
        for syntax in code {
            match syntax.keyword() {
                _ if !syntax.is_list() => self.visit(syntax),
                Some(Keyword::Unquote) if is_template => self.visit_all(syntax.operands()),
                _ => self.visit_quoted(syntax.items(), is_template),
            }
        }
    }

    fn visit_function(&mut self, syntax: &Syntax, signature: &Signature) {
        let context = Context { first_in_function: self.variables.len(), ..Context::default() };
        self.in_context(context, signature.names().chain([symbol!("@args")]), syntax.operands(), |this| {
            for constraint in signature.constraints() {
                if let Some(name) = constraint.name().filter(|&name| this.is_unbound(name)) {
                    let types = Type::ALL.map(|(_, name)| name);
                    let warning = Diagnostic::warning(format!("{name} is neither a type nor bound"));
                    this.warn(
                        warning.with_help(format!("the types are {}", types.join(", "))),
                        constraint.span,
                    );
                }
                this.visit(constraint);
            }
            this.visit_all(signature.body);
        });
    }

    fn visit_bindings(&mut self, keyword: Keyword, syntax: &Syntax) {
        let is_local = matches!(keyword, Keyword::Def | Keyword::Let);
        if keyword == Keyword::Let {
            let names = pairs(syntax.operands()).filter_map(|(key, _)| key.quoted_name());
            for name in names {
                self.declare(name, Holds::Nothing);
            }
        }
        for (key, value) in pairs(syntax.operands()) {
            let is_computed = key.name().map_or(key.quoted_name().is_none(), |name| {
                self.check_unquoted(name, key.span, value, is_local)
            });
            if is_computed {
                self.visit(key);
            }
            self.visit(value);
            let Some(name) = key_name(key).filter(|_| !is_computed) else { continue };
            let index = self
                .names
                .get(name)
                .filter(|_| !is_local)
                .unwrap_or_else(|| self.declare(name, Holds::Nothing));
            let (context, variable) = (self.context, &mut self.variables[index]);
            let has_outer = variable.hides.is_some() || context.first > 0 && self.included.contains(&name);
            if keyword == Keyword::Def && variable.holds == Holds::Nothing && has_outer {
                variable.suspect = (context.is_block || advances(value, name)).then_some(syntax.span);
                variable.is_read |= context.loop_start.is_some_and(|start| variable.last_read > start);
            }
            variable.holds = if may_give_identifier(value) { Holds::Anything } else { Holds::Data };
        }
        if syntax.operands().len() % 2 == 1 {
            self.visit_all(&syntax.operands()[syntax.operands().len() - 1..]);
        }
    }

    /// Warns of an unquoted key that is bound by mistake, and gives whether it is bound at all.
    fn check_unquoted(&mut self, name: Symbol, span: Span, value: &Syntax, is_local: bool) -> bool {
        let holds =
            self.all(name).map(|index| self.variables[index].holds).find(|&holds| holds != Holds::Nothing);
        let is_given = self.included.contains(&name) || self.runtime.global(name).is_some();
        let counts = advances(value, name) && value.items()[0].symbol().is_some_and(is_arithmetic);
        let when = match holds {
            Some(Holds::Anything) if !counts => return true,
            None if !is_given && is_local && self.context.loop_start.is_some() => {
                "after the loop's first pass"
            }
            None if !is_given => return false,
            _ => "already",
        };
        let warning = Diagnostic::warning(format!(
            "{name} is bound {when}, so the key here is its value and not its name"
        ));
        self.warn(warning.with_help(format!("quote it: '{name}")), span);
        when == "already"
    }
}
