//! Finds syntax errors and likely mistakes without running anything.
//!
//! The forms are lowered on a machine of their own, which has no host and never runs them. A
//! `syntax-rules` macro is expanded. A `macro` is not, and since it could define any name, a file that
//! uses one gets no warnings about names.

mod libraries;

use std::cell::RefCell;
use std::mem;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::evaluate::{Goal, Group};
use super::flavour::Flavour;
use super::keyword::{self, DEFINE_MACRO, DEFINE_SYNTAX};
use super::libraries::files::Destination;
use super::library::SWAP_GLOBAL;
use super::lower::{Halt, Lowering, Progress, TopLevel};
use super::namespace::{spelling, unqualified};
use super::syntax::{Datum, Syntax};
use super::{autoload, fault, outline, reader, system};
use crate::compiler::{Call, ExprId, Node, Tree};
use crate::machine::{Autoload, FindLibrary, Language, Machine, NameLog, Native, NoHost, Settings};
use crate::source::{Diagnostic, Location, Source, with_deep_stack};
use crate::value::{Symbol, Value};

pub fn check(language: &'static dyn Language, source: &Rc<Source>, library: FindLibrary) -> Vec<Diagnostic> {
    let mut checker = match Checker::after_reading(language, source, library, NameLog::default()) {
        Ok(checker) => checker,
        Err(diagnostic) => return vec![*diagnostic],
    };
    checker.load_used_names();
    let mut diagnostics = checker.warnings();
    diagnostics.append(&mut checker.facts.errors);
    diagnostics
        .retain(|it| it.location.as_ref().is_some_and(|location| Rc::ptr_eq(&location.source, source)));
    diagnostics.sort_by_key(|it| it.location.as_ref().map(|location| location.span));
    diagnostics.dedup();
    diagnostics
}

pub fn names(language: &'static dyn Language, source: &Rc<Source>, library: FindLibrary) -> NameLog {
    let checker = Checker::after_reading(language, source, library, NameLog::recording());
    checker.map(|checker| checker.log).unwrap_or_default()
}

#[derive(Default)]
struct Facts {
    sources: Vec<(Rc<Source>, Destination)>,
    errors: Vec<Diagnostic>,
    /// The globals that get a value. One that only gets a `lambda`, once, has its parameters' number
    /// and whether it takes more.
    given: FxHashMap<Symbol, Option<(usize, bool)>>,
    defined: FxHashSet<Symbol>,
    /// Each use of a global, with the number of arguments if it is called.
    uses: Vec<(Symbol, Location, Option<usize>)>,
    /// Some code could not be seen, so any name may be defined.
    is_open: bool,
    /// The built-ins that are called to run such code. A program's own procedures of these names do not.
    evaluators: FxHashSet<Symbol>,
    /// The globals that are called above their definitions, where a built-in may still be meant.
    called_early: FxHashSet<Symbol>,
}

impl Facts {
    fn sees_all_code(&self) -> bool {
        !self.is_open && self.evaluators.is_subset(&self.defined)
    }

    fn note_any_value(&mut self, name: Symbol) {
        self.given.insert(name, None);
        self.defined.insert(name);
    }
}

struct Checker<'c> {
    machine: Machine,
    library: FindLibrary<'c>,
    facts: Facts,
    log: NameLog,
}

impl<'c> Checker<'c> {
    fn after_reading(
        language: &'static dyn Language,
        source: &Rc<Source>,
        library: FindLibrary<'c>,
        log: NameLog,
    ) -> Result<Checker<'c>, Box<Diagnostic>> {
        let machine = Machine::new(language, Settings::default(), Rc::new(RefCell::new(NoHost)));
        let machine = machine.map_err(|failure| Box::new(failure.diagnostic))?;
        let mut checker = Checker { machine, library, facts: Facts::default(), log };
        with_deep_stack(|| {
            if Flavour::of(&checker.machine).is_perl()
                && let Some(autoload) = system::AUTOLOAD.iter().find_map(|name| library(source, name))
                && !autoload.is_same_file(source)
            {
                checker.read_library(&autoload, Destination::default());
            }
            checker.read(source, Destination::default());
        });
        Ok(checker)
    }

    /// Reads another file, whose names are not logged.
    fn read_library(&mut self, source: &Rc<Source>, destination: Destination) {
        let log = mem::take(&mut self.log);
        self.read(source, destination);
        self.log = log;
    }

    fn read(&mut self, source: &Rc<Source>, destination: Destination) {
        if self.facts.sources.iter().any(|known| known.0.is_same_file(source) && known.1 == destination) {
            return;
        }
        self.facts.sources.push((Rc::clone(source), destination));
        let flavour = Flavour::of(&self.machine);
        let (forms, error) = reader::read_source(source, flavour);
        self.facts.is_open |= error.is_some();
        self.facts.errors.extend(error.map(|error| error.in_source(source)));
        let group = Group::new(source, forms, Goal::Run).bound_for(destination);
        autoload::claim(&mut self.machine, &group);
        for form in group.forms.iter() {
            if let Err(error) = self.form(&group, form) {
                self.facts.errors.push(*error);
                self.note_malformed(form, flavour);
            }
            for name in outline::loaded_files(form, flavour) {
                match name.map(|name| (self.library)(source, &name)) {
                    Some(Some(loaded)) => self.read_library(&loaded, Destination::default()),
                    Some(None) => self.facts.is_open = true,
                    None => self.facts.evaluators.extend([flavour.symbol("load")]),
                }
            }
        }
    }

    /// Keeps one malformed form from causing warnings about the names that it was meant to define.
    fn note_malformed(&mut self, form: &Syntax, flavour: Flavour) {
        self.facts.is_open |= !form.split().0.first().is_some_and(|keyword| keyword.is_spelled("define"));
        for name in outline::defined_names(form, flavour) {
            self.facts.note_any_value(name);
        }
    }

    fn forms(&mut self, group: &Group) -> Result<(), Box<Diagnostic>> {
        group.forms.iter().try_for_each(|form| self.form(group, form))
    }

    fn form(&mut self, group: &Group, form: &Syntax) -> Result<(), Box<Diagnostic>> {
        let mut progress = Progress::NONE;
        loop {
            let mut lowering =
                Lowering::new(&mut self.machine, &group.context(Value::NULL, Value::NULL), progress);
            lowering.log = mem::take(&mut self.log);
            lowering.finder = Some(self.library);
            lowering.assumed = mem::take(&mut self.facts.defined);
            let lowered = lowering.top_level(form);
            self.facts.defined = mem::take(&mut lowering.assumed);
            self.log = mem::take(&mut lowering.log);
            match lowered {
                Ok(TopLevel::Expression(root)) => {
                    let Lowering { tree, defined, .. } = lowering;
                    for name in defined {
                        keyword::forget(&mut self.machine, name);
                        self.hide_library_macro(name);
                    }
                    self.note_globals(&tree, root);
                    return Ok(());
                }
                Ok(TopLevel::Group(forms)) => return self.forms(&group.inner(form, forms)),
                Ok(TopLevel::Declarations(forms)) => return self.forms(&group.spliced(form, forms)),
                Ok(TopLevel::Declaration(declaration)) => return self.declaration(group, form, declaration),
                Err(Halt::Error(error)) => return Err(Box::new(error.in_source(&group.source))),
                Err(Halt::Call(_, skipped)) => {
                    progress = lowering.progress;
                    progress.answer(Syntax::generated(Datum::Immediate(Value::VOID), skipped.span));
                    self.facts.is_open = true;
                }
            }
        }
    }

    /// Notes what a form does with globals.
    fn note_globals(&mut self, tree: &Tree, root: ExprId) {
        let mut pending = vec![root];
        while let Some(next) = pending.pop() {
            let place = || Location::new(tree.source(), tree[next].span);
            match &tree[next].node {
                Node::Global(name) => self.facts.uses.push((*name, place(), None)),
                Node::SetGlobal(name, _) => {
                    self.facts.uses.push((*name, place(), None));
                    self.facts.given.insert(*name, None);
                }
                Node::DefineGlobal(name, value) => {
                    let shape = match &tree[*value].node {
                        Node::Lambda(lambda) => Some((lambda.parameters.len(), lambda.rest.is_some())),
                        _ => None,
                    };
                    self.facts.given.entry(*name).and_modify(|known| *known = None).or_insert(shape);
                    self.facts.defined.insert(*name);
                }
                Node::Call(call) => self.note_call(tree, call, place()),
                _ => {}
            }
            tree[next].node.for_each_child(|child| pending.push(child));
        }
    }

    fn note_call(&mut self, tree: &Tree, call: &Call, place: Location) {
        let constant =
            |expr: Option<&ExprId>| if let Node::Constant(it) = tree[*expr?].node { Some(it) } else { None };
        if let Node::Global(name) = tree[call.callee].node {
            if ["eval", "try-to-eval"].iter().any(|it| spelling(name.name()).eq_ignore_ascii_case(it)) {
                self.facts.evaluators.insert(name);
            }
            if !self.facts.defined.contains(&name) {
                self.facts.called_early.insert(name);
            }
            self.facts.uses.push((name, place, Some(call.arguments.len())));
            return;
        }
        let native = constant(Some(&call.callee)).and_then(|callee| self.machine.as_native(callee));
        let Some((native, name)) = native.zip(constant(call.arguments.first()).and_then(Value::as_symbol))
        else {
            return;
        };
        if std::ptr::eq(native, &DEFINE_SYNTAX) || std::ptr::eq(native, &DEFINE_MACRO) {
            let entry = constant(call.arguments.get(1)).filter(|_| std::ptr::eq(native, &DEFINE_SYNTAX));
            let entry = entry.unwrap_or_else(|| self.machine.native(Native::IDENTITY));
            keyword::define(&mut self.machine, name.into(), entry);
        } else if std::ptr::eq(native, &SWAP_GLOBAL) {
            self.facts.note_any_value(name);
        }
    }

    /// A run would bind the name, after which it is no longer a library's macro.
    fn hide_library_macro(&mut self, name: Symbol) {
        if autoload::offered(&self.machine, name).is_some_and(|definition| definition.is_macro) {
            self.machine.set_global(name, Value::VOID);
        }
    }

    /// Binds the libraries' procedures that are used, and takes their other variables as defined.
    /// One that is assigned stays unbound, since `(set! count 0)` most likely lacks its definition.
    fn load_used_names(&mut self) {
        let names: FxHashSet<_> = self.facts.uses.iter().map(|&(name, ..)| name).collect();
        for name in names {
            if !self.facts.given.contains_key(&name)
                && self.machine.global(name).is_none()
                && let Ok(Some(Autoload::Deferred(_))) = autoload::variable(&mut self.machine, name)
            {
                self.facts.note_any_value(name);
            }
        }
    }

    fn warnings(&self) -> Vec<Diagnostic> {
        let (Checker { machine, facts, .. }, mut reported) = (self, FxHashSet::default());
        let mut uses: Vec<_> = facts.uses.iter().filter(|_| facts.sees_all_code()).collect();
        uses.sort_by_key(|(_, place, _)| place.span);
        let warnings = uses.into_iter().filter_map(|&(name, ref place, count)| {
            let warning = match count {
                Some(count) => Diagnostic::warning(self.wrong_count(name, count)?),
                None if facts.defined.contains(&name) || machine.global(name).is_some() => return None,
                None if !reported.insert((name, Rc::as_ptr(&place.source))) => return None,
                None => {
                    let known = machine.global_names().chain(facts.defined.iter().copied());
                    Diagnostic {
                        help: fault::advice_on(machine, name, known),
                        ..Diagnostic::warning(fault::unbound(unqualified(name)))
                    }
                }
            };
            Some(warning.at(&place.source, place.span))
        });
        warnings.collect()
    }

    fn wrong_count(&self, name: Symbol, count: usize) -> Option<String> {
        let may_be_meant = |builtin: Value| {
            self.facts.called_early.contains(&name)
                && self.machine.arity(builtin).is_none_or(|arity| arity.contains(&count))
        };
        match (self.facts.given.get(&name), self.machine.global(name)) {
            (Some(_), Some(builtin)) if may_be_meant(builtin) => None,
            (Some(&Some((least, has_rest))), _) if count < least || count > least && !has_rest => {
                let expected = format!("{}{least}", if has_rest { "at least " } else { "" });
                Some(fault::wrong_count_for(spelling(name.name()), &expected, count))
            }
            (None, Some(builtin)) if !self.machine.arity(builtin)?.contains(&count) => {
                Some(fault::wrong_count(&self.machine, builtin, count))
            }
            _ => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::languages::scheme::{PERL_LISP, SCHEME};

    /// The messages for a program. `lib.scm` and `autoload.lisp` are the files that exist.
    fn messages(language: &'static dyn Language, code: &str) -> Vec<String> {
        let library = |_: &Source, name: &str| match name {
            "lib.scm" => Some(Source::snippet(
                name,
                "(define-syntax m (syntax-rules () ((_ a) 'a))) (define (lib) oops)",
            )),
            "autoload.lisp" => Some(Source::snippet(name, "(define preset 1)")),
            _ => None,
        };
        check(language, &Source::snippet("a", code), &library).iter().map(Diagnostic::to_string).collect()
    }

    #[test]
    fn mistakes_are_found() {
        for (code, expected) in [
            ("(define (f)\n  (lenght f) lenght)", &["a:2:4: unbound 'lenght'"][..]),
            ("(define (eval x env) (eval y env))", &["a:1:28: unbound 'y'"]),
            (
                "(define (eval x env) (eval x))",
                &["a:1:22: wrong number of arguments: eval takes 2, but got 1"],
            ),
            ("(define (load x) x) (load y)", &["a:1:27: unbound 'y'"]),
            ("(define-thing (a . b) ())", &["a:1:2: unbound 'define-thing'"]),
            ("(load \"lib.scm\") (lib (if))", &["a:1:23: bad syntax: expected (if test then [else])"]),
            ("(#%require \"lib.scm\") (lib) (amb x)", &["a:1:34: unbound 'x'"]),
            ("(set! count 1)", &["a:1:1: unbound 'count'"]),
            (
                "(define (f a . b) a) (f)",
                &["a:1:22: wrong number of arguments: f takes at least 1, but got 0"],
            ),
            ("(cons 1)", &["a:1:1: wrong number of arguments: cons takes 2, but got 1"]),
            ("(load \"lib.scm\") (m x) (lib) (m)", &["a:1:30: bad syntax: no rule of m fits this use"]),
            (
                "(define (f) (if)) (f g)",
                &["a:1:13: bad syntax: expected (if test then [else])", "a:1:22: unbound 'g'"],
            ),
            (
                "(cube 1 2) (unbox (box (λ () 1)))",
                &["a:1:1: wrong number of arguments: cube takes 1, but got 2"],
            ),
            ("(later) (display \"", &["a:1:18: unexpected end: this \" is never closed"]),
        ] {
            assert_eq!(messages(&SCHEME, code), expected);
        }
    }

    #[test]
    fn names_that_may_get_any_value_get_no_warning() {
        for code in [
            "(define (f) (g 1)) (define (g x) x)",
            "(define (f) 1) (set! f -) (f 2)",
            "(car '(1)) (define (car) 1) (car)",
            "(define (when) 1) (when)",
            "(define (f) (time)) (define (time) (sort)) (define (sort) 1) (time)",
            "(eval '(define made 1)) made",
            "(load \"absent.scm\") (anything)",
        ] {
            assert_eq!(messages(&SCHEME, code), [""; 0], "{code}");
        }
        for code in
            ["preset", "(define (f) x) (local ((x 1)) (f))", "(macro m (lambda (f) (exit))) (m (if) y) y"]
        {
            assert_eq!(messages(&PERL_LISP, code), [""; 0], "{code}");
        }
    }
}
