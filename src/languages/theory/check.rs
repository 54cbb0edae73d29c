//! What can be told of a program without running any of it, its macros included.
//!
//! The library's macros and plain `syntax-rules` need no code to run, so they are expanded. The use of
//! any other macro is passed over.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::native;
use super::profile::PROFILE;
use super::read::{self, Action, LibraryMacro, Macro, Reader};
use super::syntax::{Body, Expr, Facts, Form, Literal, Procedure, State};
use super::{builtins, message, occurrences, tape};
use crate::machine::{Definition, FindLibrary, NameLog, Native, Outline};
use crate::source::{Diagnostic, Scanner, Source, Span, SyntaxError, with_deep_stack};
use crate::value::{Symbol, symbol};

/// Checking happens as the user types, so rules are expanded only up to this many tokens in all.
const EXPANSION_BUDGET: usize = 300_000;

enum Known {
    Library(&'static LibraryMacro),
    /// Its procedure, if the definition is just that.
    Defined(Option<Rc<Procedure>>),
}

/// What one source holds, as far as it can be read.
#[derive(Default)]
struct Contents {
    /// Those that run while it is read come first.
    exprs: Vec<Rc<Expr>>,
    outline: Outline,
    missing_files: Vec<(Rc<str>, Span)>,
    error: Option<SyntaxError>,
}

/// What is known of a program and the files that it includes.
struct Checker<'s> {
    find: FindLibrary<'s>,
    sources: Vec<Rc<Source>>,
    macros: FxHashMap<Symbol, Known>,
    budget: usize,
    /// Every name that is bound anywhere, with its procedure if a definition of that is its only binding.
    bound: FxHashMap<Symbol, Option<Rc<Procedure>>>,
    /// Code that could not be seen may bind any name.
    is_incomplete: bool,
}

impl<'s> Checker<'s> {
    fn new(find: FindLibrary<'s>) -> Checker<'s> {
        let bound = builtins::all().map(|native| (Symbol::new(native.name()), None)).collect();
        let (sources, macros) = Default::default();
        Checker { find, sources, macros, budget: EXPANSION_BUDGET, bound, is_incomplete: false }
    }

    fn read(&mut self, source: &Rc<Source>) -> Contents {
        self.sources.push(Rc::clone(source));
        let (tokens, bad_token) = read::tokenize(Scanner::new(source));
        let (mut reader, mut contents) = (Reader::new(tokens), Contents::default());
        let error = self.read_all(&mut reader, source, &mut contents).err();
        let mut has_failed = error.is_some();
        // The outline should have the definitions after a malformed form too.
        while has_failed && reader.skip_to_margin(source.text()) {
            has_failed = self.read_all(&mut reader, source, &mut contents).is_err();
        }
        contents.error = bad_token.or(error.map(|error| read::blame_brackets(error, source)));
        contents.exprs.extend(reader.into_expressions());
        self.is_incomplete |= contents.error.is_some() || !contents.missing_files.is_empty();
        for expr in &contents.exprs {
            visit(expr, true, &mut |expr| self.note(expr, source, &mut contents.outline));
        }
        let mut pending: Vec<_> = contents.exprs.iter().collect();
        while let Some(expr) = pending.pop() {
            match &expr.form {
                Form::Define(name, _) if !source.is_corelib() || read::is_library_variable(*name) => {
                    contents
                        .outline
                        .definitions
                        .push(Definition { name: name.to_string(), span: expr.span() });
                }
                Form::Builtin(native, parts) if native.name() == "begin" => pending.extend(parts),
                _ => {}
            }
        }
        contents.outline.definitions.sort_by_key(|definition| definition.span.start);
        contents
    }

    fn read_all(
        &mut self,
        reader: &mut Reader,
        source: &Source,
        contents: &mut Contents,
    ) -> Result<(), SyntaxError> {
        loop {
            let find = |name| match self.macros.get(&name)? {
                Known::Library(known) => Some(Macro::Library(known)),
                Known::Defined(_) => Some(Macro::Defined),
            };
            let find_own = |name| LibraryMacro::find(name).map(Macro::Library);
            let Some(action) = reader.read(if source.is_corelib() { &find_own } else { &find })? else {
                return Ok(());
            };
            let span = reader.pending.span;
            match action {
                Action::Expand(name) => {
                    self.expand(name, reader)?;
                    continue;
                }
                Action::Include(name) => {
                    contents.outline.includes.push(name.to_string());
                    contents.missing_files.extend((!self.include(source, &name)).then_some((name, span)));
                }
                Action::DefineSyntax(name, expr) => {
                    let own = LibraryMacro::find(name).filter(|_| source.is_corelib());
                    self.macros.insert(
                        name,
                        own.map_or_else(|| Known::Defined(as_procedure(&expr)), Known::Library),
                    );
                    contents.outline.definitions.push(Definition { name: name.to_string(), span });
                    contents.exprs.extend(own.is_none().then_some(expr));
                }
                Action::Substitute(expr) | Action::Run(expr) => contents.exprs.push(expr),
            }
            reader.replace_with_void()?;
        }
    }

    fn expand(&mut self, name: Symbol, reader: &mut Reader) -> Result<(), SyntaxError> {
        if let (Some(Known::Defined(Some(procedure))), 1..) = (self.macros.get(&name), self.budget)
            && let Body::Rules(rules) = &procedure.body
        {
            self.budget = self.budget.saturating_sub(reader.apply_rules(rules)?);
            return Ok(());
        }
        self.is_incomplete = true;
        reader.skip_macro_use()
    }

    /// Reads a file unless it has been read, and gives whether it exists.
    fn include(&mut self, including: &Source, name: &str) -> bool {
        let own = PROFILE.library(name).filter(|_| including.is_corelib());
        let Some(source) = own.or_else(|| (self.find)(including, name)) else { return false };
        if !self.sources.iter().any(|known| known.is_same_file(&source)) {
            self.read(&source);
        }
        true
    }

    /// Notes the names that an expression binds, and the files that it loads.
    fn note(&mut self, expr: &Expr, source: &Source, outline: &mut Outline) {
        let mut bind = |name: Symbol, procedure: Option<Rc<Procedure>>| {
            self.bound.entry(name).and_modify(|known| *known = None).or_insert(procedure);
        };
        match &expr.form {
            Form::Define(name, value) if !source.is_corelib() || read::is_library_variable(*name) => {
                bind(*name, as_procedure(value));
            }
            _ if source.is_corelib() => {}
            Form::Set(name, _) | Form::Try { name, .. } => bind(*name, None),
            Form::Let(bindings, _) => bindings.iter().for_each(|(name, _)| bind(*name, None)),
            Form::Procedure(procedure) if let Body::Lambda { parameters, .. } = &procedure.body => {
                parameters.iter().for_each(|name| bind(*name, None));
            }
            Form::Builtin(native, arguments) if native::sees_variables(native) => {
                match (native.name(), arguments.first().map(|argument| &argument.form)) {
                    ("load", Some(Form::Literal(Literal::Text(file)))) => {
                        outline.includes.push(file.to_string());
                        self.is_incomplete |= !self.include(source, file);
                    }
                    // The program expects that the name may be unbound.
                    ("defined?", Some(Form::Literal(Literal::Text(name)))) => bind(Symbol::new(name), None),
                    _ => self.is_incomplete = true,
                }
            }
            Form::Name(name) => {
                self.is_incomplete |= builtins::find(*name).is_some_and(native::sees_variables)
            }
            _ => {}
        }
    }

    /// Adds warnings of what would fail if an expression ran.
    fn warnings(&self, expr: &Expr, warnings: &mut Vec<(Diagnostic, Span)>) {
        let mut warn = |message: Option<String>, span| {
            warnings.extend(message.map(|it| (Diagnostic::warning(it), span)))
        };
        let mut names = Vec::new();
        match &expr.form {
            Form::Name(name) => names.push((*name, expr.span())),
            Form::Procedure(procedure) => {
                names.extend(&procedure.captures);
                if let Body::Automaton(states) = &procedure.body
                    && let Some((target, span)) = State::unknown_target(states)
                {
                    warn(
                        Some(tape::unknown_state(target.name(), states.iter().map(|state| state.name))),
                        span,
                    );
                }
            }
            Form::Builtin(native, arguments) => {
                let is_variadic = *native.arity.end() == Native::MANY;
                warn(arity_error(native.name(), *native.arity.start(), is_variadic, arguments), expr.span());
            }
            Form::Call(callee, arguments) if !self.is_incomplete => {
                if let Form::Name(name) = callee.form
                    && let Some(Some(procedure)) = self.bound.get(&name)
                    && let Body::Lambda { parameters, is_variadic, .. } = &procedure.body
                {
                    warn(arity_error(name.name(), parameters.len(), *is_variadic, arguments), expr.span());
                }
            }
            Form::If([test, ..]) | Form::While { test, .. } | Form::Do { test, .. } => {
                warn(never_boolean(test), test.span())
            }
            Form::Cond(clauses) => {
                clauses.iter().take(1).for_each(|[test, _]| warn(never_boolean(test), test.span()))
            }
            _ => {}
        }
        for (name, span) in names.into_iter().filter(|&(name, _)| !self.may_be_bound(name)) {
            let help = message::suggestion(name, self.bound.keys().chain(self.macros.keys()).copied());
            warnings.push((Diagnostic { help, ..Diagnostic::warning(message::unbound(name)) }, span));
        }
    }

    /// With dynamic scope, a binding anywhere may be the one that a use sees.
    fn may_be_bound(&self, name: Symbol) -> bool {
        let is_implicit = Facts::of_name(name).reads_operands() || name == symbol!("va_args");
        self.is_incomplete || is_implicit || self.bound.contains_key(&name)
    }
}

fn as_procedure(expr: &Expr) -> Option<Rc<Procedure>> {
    if let Form::Procedure(procedure) = &expr.form { Some(Rc::clone(procedure)) } else { None }
}

fn arity_error(name: &str, least: usize, is_variadic: bool, arguments: &[Rc<Expr>]) -> Option<String> {
    let is_unknown = arguments.iter().any(|it| matches!(it.form, Form::Spread(_) | Form::Unexpanded(_)));
    let fits = arguments.len() == least || is_variadic && arguments.len() > least;
    (!is_unknown && !fits)
        .then(|| message::wrong_arity(name, &message::arguments(least, is_variadic), arguments.len()))
}

fn never_boolean(test: &Expr) -> Option<String> {
    let is_other = matches!(test.form, Form::Literal(_) | Form::Procedure(_)) && !test.facts.is_boolean;
    is_other.then(|| "a test must give a boolean, and this one never does".to_owned())
}

/// Shows `see` an expression and all that is inside it. What a `try` guards may fail on purpose, so it
/// can be left out.
fn visit(root: &Expr, enters_try: bool, see: &mut dyn FnMut(&Expr)) {
    let mut pending = vec![root];
    while let Some(expr) = pending.pop() {
        see(expr);
        let guarded = usize::from(!enters_try && matches!(expr.form, Form::Try { .. }));
        pending.extend(expr.form.children().into_iter().skip(guarded).rev().map(|child| &**child));
    }
}

pub fn outline(source: &Rc<Source>) -> Outline {
    with_deep_stack(|| Checker::new(&|_, name| PROFILE.library(name)).read(source).outline)
}

/// The built-ins, and the names that a source binds anywhere.
pub fn bound_names(source: &Rc<Source>) -> Vec<Symbol> {
    let mut checker = Checker::new(&|_, name| PROFILE.library(name));
    with_deep_stack(|| checker.read(source));
    checker.bound.into_keys().collect()
}

pub fn names(source: &Rc<Source>, find: FindLibrary) -> NameLog {
    with_deep_stack(|| occurrences::resolve(source, &Checker::new(find).read(source).exprs))
}

pub fn check(source: &Rc<Source>, find: FindLibrary) -> Vec<Diagnostic> {
    let mut checker = Checker::new(find);
    let contents = with_deep_stack(|| checker.read(source));
    // A missing file may have held macros, without which the rest cannot be read properly.
    let comes_first = |(_, span): &&(_, Span)| contents.error.as_ref().is_none_or(|error| *span < error.span);
    if let Some((name, span)) = contents.missing_files.first().filter(comes_first) {
        return vec![Diagnostic::error(format!("cannot find the file {name}")).at(source, *span)];
    }
    if let Some(error) = contents.error {
        return vec![error.in_source(source)];
    }
    let mut warnings = Vec::new();
    for expr in &contents.exprs {
        visit(expr, false, &mut |expr| checker.warnings(expr, &mut warnings));
    }
    warnings.sort_by_key(|&(_, span)| span);
    // A macro may have copied an expression.
    let mut seen = FxHashSet::default();
    warnings.retain(|(mistake, span)| seen.insert((mistake.message.clone(), *span)));
    warnings.into_iter().map(|(mistake, span)| mistake.at(source, span)).collect()
}
