//! The likely mistakes of a program, found without running it.
//!
//! An unknown name is just itself in STP, so a mistake seldom fails where it is. Each warning here is
//! given only where the code is almost surely not what its author meant.

mod bindings;
mod slips;

use std::mem;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::analysis::own_keys;
use super::keyword::Keyword;
use super::outline::{dynamically_bound_names, everything, file_name, is_include, outline};
use super::read::read_leniently;
use super::run::unbound_head;
use super::syntax::{Marks, Shape, Signature, Syntax, without_block};
use super::types::Type;
use super::{Stp, builtins, diagnose};
use crate::compiler::Names;
use crate::machine::{FindLibrary, Machine, NameLog, Outline, Referent, Runtime};
use crate::source::{Diagnostic, Source, Span, nearest_name, with_deep_stack};
use crate::value::{Symbol, symbol};

/// No more warnings are given. Each may search all names, and nobody reads so many.
const MOST_WARNINGS: usize = 200;

pub fn check(source: &Rc<Source>, library: FindLibrary) -> Vec<Diagnostic> {
    match read_leniently(source.text()) {
        (_, Some(error)) => vec![diagnose(error, source)],
        (forms, None) => walk(source, forms, library, NameLog::default()).0,
    }
}

pub fn names(source: &Rc<Source>, library: FindLibrary) -> NameLog {
    walk(source, read_leniently(source.text()).0, library, NameLog::recording()).1
}

fn walk(
    source: &Rc<Source>,
    forms: Vec<Syntax>,
    library: FindLibrary,
    log: NameLog,
) -> (Vec<Diagnostic>, NameLog) {
    let Ok(runtime) = Machine::sealed(&Stp) else { return (Vec::new(), log) };
    let is_one_block = matches!(&forms[..], [only] if only.keyword() == Some(Keyword::Block));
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
        log,
    };
    let top = Context { is_top: true, ..Context::default() };
    with_deep_stack(|| {
        checker.in_context(top, [], &forms, |this| {
            if !(is_one_block && this.check_arrow(&forms)) {
                this.visit_all(&forms);
            }
        })
    });
    (checker.warnings, checker.log)
}

/// Whether a name is written as `NEWLINE` is. A word in small letters, or one letter, is often meant as data.
fn is_spelled_as_constant(name: Symbol) -> bool {
    name.name().len() > 1 && name.name().bytes().all(|byte| byte.is_ascii_uppercase())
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
    referent: Referent,
    holds: Holds,
    /// The `def` that first bound it, if that looks like an attempt to change the hidden one.
    suspect: Option<Span>,
    /// A `def` first bound it, so it holds no error.
    is_from_def: bool,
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
    is_top: bool,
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
    log: NameLog,
}

impl Checker<'_> {
    fn warn(&mut self, warning: Diagnostic, span: Span) {
        self.warnings.extend((self.warnings.len() < MOST_WARNINGS).then(|| warning.at(self.source, span)));
    }

    fn declare(&mut self, name: Symbol, span: Span, holds: Holds) -> usize {
        let hides = self.names.get(name);
        if let Some(own) = hides.filter(|&index| index >= self.context.first) {
            return own;
        }
        self.names.bind(name, self.variables.len());
        let referent = if self.context.is_top { Referent::Global } else { Referent::Local(span) };
        self.variables.push(Variable {
            name,
            hides,
            referent,
            holds,
            suspect: None,
            is_from_def: false,
            is_read: false,
            last_read: 0,
        });
        self.variables.len() - 1
    }

    fn in_context(
        &mut self,
        context: Context,
        parameters: impl IntoIterator<Item = (Symbol, Span)>,
        code: &[Syntax],
        visit: impl FnOnce(&mut Self),
    ) {
        let (first, mut keys) = (self.variables.len(), Vec::new());
        let outer = mem::replace(&mut self.context, Context { first, loop_start: None, ..context });
        for (name, span) in parameters {
            let index = self.declare(name, span, Holds::Anything);
            self.log.note(name, span, self.variables[index].referent);
        }
        own_keys(code, &mut keys);
        for key in keys {
            if !key.reaches_out || self.names.get(key.name).is_none() {
                let index = self.declare(key.name, key.span, Holds::Nothing);
                if key.reaches_out && self.is_given(key.name) {
                    self.variables[index].referent = Referent::Global;
                }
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

    /// What a name means here. A variable that is not bound yet counts only from inside a function.
    fn referent(&self, name: Symbol) -> Option<Referent> {
        let is_bound = |&index: &usize| {
            self.variables[index].holds != Holds::Nothing || index < self.context.first_in_function
        };
        self.all(name).find(is_bound).map(|index| self.variables[index].referent)
    }

    fn note_use(&mut self, syntax: &Syntax) {
        if let Some(name) = syntax.name() {
            self.log.note(name, syntax.span, self.referent(name).unwrap_or(Referent::Global));
        }
    }

    /// Whether a library or the language binds a name.
    fn is_given(&self, name: Symbol) -> bool {
        self.included.contains(&name) || self.runtime.global(name).is_some()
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
            self.note_use(syntax);
            if syntax.name().is_some_and(is_spelled_as_constant) {
                self.check_included(syntax);
            }
            return self.visit_data(syntax);
        };
        self.note_use(head);
        let primitive = head.symbol().filter(|&name| head.name().is_none() || !self.is_rebound(name));
        if let Some((name, builtin)) = primitive.and_then(|name| Some((name, self.runtime.builtin(name)?))) {
            let arity_error = builtins::arity_error(self.runtime, name, builtin, operands.len());
            arity_error
                .into_iter()
                .for_each(|message| self.warn(builtins::with_signature(message, name), syntax.span));
            self.check_primitive(name.name(), syntax);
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

    /// Visits an atom that stands for itself, though code that is made from it may read it.
    fn visit_data(&mut self, atom: &Syntax) {
        if let Some(name) = atom.name() {
            self.read(name, atom.span);
        }
    }

    fn visit_special(&mut self, keyword: Keyword, syntax: &Syntax) {
        let (operands, inner) =
            (syntax.operands(), Context { is_block: true, is_top: false, ..self.context });
        match keyword {
            Keyword::Ignore => {}
            Keyword::Quote | Keyword::Quasiquote => {
                self.visit_quoted(operands, keyword == Keyword::Quasiquote)
            }
            Keyword::Block if self.check_arrow(operands) => {}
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
            Keyword::Map | Keyword::Member => {
                for (index, operand) in operands.iter().enumerate() {
                    let is_key = if keyword == Keyword::Map { index % 2 == 0 } else { index == 1 };
                    if is_key && !operand.is_list() { self.visit_data(operand) } else { self.visit(operand) }
                }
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
                _ if !syntax.is_list() => self.visit_data(syntax),
                Some(Keyword::Unquote) if is_template => self.visit_all(syntax.operands()),
                _ => self.visit_quoted(syntax.items(), is_template),
            }
        }
    }

    fn visit_function(&mut self, syntax: &Syntax, signature: &Signature) {
        let context = Context { first_in_function: self.variables.len(), ..Context::default() };
        let spans: FxHashMap<_, _> = signature.written_names().collect();
        let names = signature.names().chain([symbol!("@args")]);
        let parameters = names.map(|name| (name, spans.get(&name).copied().unwrap_or(syntax.span)));
        self.in_context(context, parameters, syntax.operands(), |this| {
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
            this.check_returns(signature.body, true);
            this.visit_all(signature.body);
        });
    }
}
