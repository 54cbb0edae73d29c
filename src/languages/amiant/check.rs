//! What reading a source tells without running it: its outline, its flawed forms and its likely mistakes.
//!
//! Any label can bring a name into a function, and reflection can bring in any function. So a name
//! is only reported if nothing that the file or its libraries say could define it.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::decimal::is_decimal;
use super::error_code::ErrorCode;
use super::fault::{help_with_function, help_with_variable};
use super::lower::STRAY_BREAK;
use super::occurrences::Resolver;
use super::runtime::scope::function_key;
use super::syntax::{Form, Id, Keyword, Literal, Syntax, run_on};
use crate::machine::{Definition, FindLibrary, NameLog, Outline};
use crate::source::{Diagnostic, Scanner, Source, Span, with_deep_stack};
use crate::value::Symbol;

/// Near names are looked for only so often, since each search goes through all names.
const MAX_SUGGESTIONS: usize = 100;

pub fn outline(source: &Rc<Source>) -> Outline {
    let Some(syntax) = Syntax::read_start(source) else { return Outline::default() };
    let declarations = syntax.declarations(syntax.root).into_iter();
    Outline {
        definitions: declarations
            .map(|it| Definition { name: it.name.name().to_owned(), span: with_its_end(source, it.span) })
            .collect(),
        includes: first_operands(&syntax, "include").flatten().map(str::to_owned).collect(),
    }
}

/// A form with the semicolon or the brackets that end it, so that it can run beside other excerpts.
fn with_its_end(source: &Source, span: Span) -> Span {
    let (before, mut after) = (source.text()[..span.range().start].trim_end(), Scanner::over(source.text()));
    after.offset = span.range().end;
    after.skip_blanks("#");
    match after.bump() {
        Some(';') => after.since(span.range().start),
        Some(')' | ']' | '}') if before.ends_with(['(', '[', '{']) => after.since(before.len() - 1),
        _ => span,
    }
}

/// For each use of a reflective keyword, its first operand if that is a plain string.
fn first_operands<'s>(syntax: &'s Syntax, keyword: &'s str) -> impl Iterator<Item = Option<&'s str>> {
    syntax.exprs().iter().filter_map(move |expr| match &expr.form {
        Form::Keyword(Keyword::Reflective(native), _, operands) if native.name() == keyword => {
            match &syntax[syntax.unbracketed(operands[0])].form {
                Form::Literal(Literal::Text(text)) => Some(Some(text.as_str())),
                _ => Some(None),
            }
        }
        _ => None,
    })
}

pub fn check(source: &Rc<Source>, library: FindLibrary) -> Vec<Diagnostic> {
    let syntax = match Syntax::read(source) {
        Ok(syntax) => syntax,
        Err(error) => return vec![error.in_source(source)],
    };
    let mut checker = Checker {
        syntax: &syntax,
        known: Known::default(),
        found: run_on::warnings(&syntax),
        resolver: None,
    };
    let (mut pending, mut seen) = (vec![Rc::clone(&syntax)], vec![Rc::clone(source)]);
    while let Some(next) = pending.pop() {
        checker.known.add(&next);
        for name in first_operands(&next, "include") {
            match name.and_then(|name| library(&next.source, name)) {
                Some(file) if seen.iter().any(|known| known.is_same_file(&file)) => {}
                Some(file) => {
                    pending.extend(Syntax::read_start(&file));
                    seen.push(file);
                }
                None => checker.known.is_incomplete = true,
            }
        }
    }
    with_deep_stack(|| checker.visit(syntax.root, Context::TOP));
    checker.found
}

pub fn names(source: &Rc<Source>) -> NameLog {
    let Some((syntax, tokens)) = Syntax::read_start_with_tokens(source) else { return NameLog::default() };
    let known = Known { is_incomplete: true, ..Known::default() };
    let resolver = Some(Resolver::new(&syntax, &tokens));
    let mut checker = Checker { syntax: &syntax, known, found: Vec::new(), resolver };
    with_deep_stack(|| checker.visit(syntax.root, Context::TOP));
    checker.resolver.map(|resolver| resolver.log).unwrap_or_default()
}

/// The names that a source and its libraries could define. Functions have their `~`.
#[derive(Default)]
struct Known {
    names: FxHashSet<Symbol>,
    /// A library could not be read, so it may define anything.
    is_incomplete: bool,
    /// Some code is only a string. It may define any function, and call one with any labels.
    mounts: bool,
    pointed_to: FxHashSet<Symbol>,
}

impl Known {
    fn add(&mut self, syntax: &Syntax) {
        self.mounts |= first_operands(syntax, "mount").next().is_some();
        for expr in syntax.exprs() {
            match &expr.form {
                Form::Keyword(
                    Keyword::Var | Keyword::Const | Keyword::Defined | Keyword::Expect,
                    names,
                    _,
                ) => self.names.extend(names),
                Form::Keyword(Keyword::Call | Keyword::Async, names, _) => self.names.extend(&names[1..]),
                Form::Keyword(Keyword::Function | Keyword::Native, names, _) => {
                    self.names.extend([function_key(names[0].name())])
                }
                Form::Keyword(Keyword::Pointer, names, _) => self.pointed_to.extend(names),
                // What a flawed form meant to define is not worth a second message.
                Form::Flawed(..) => self.is_incomplete = true,
                _ => {}
            }
        }
    }

    fn sorted(&self) -> Vec<String> {
        let mut names: Vec<_> = self.names.iter().map(|name| name.name().to_owned()).collect();
        names.sort_unstable();
        names
    }
}

#[derive(Clone, Copy)]
struct Context {
    in_loop: bool,
    /// The calls that reach this code are in sight. Those of a library's functions are not.
    knows_labels: bool,
}

impl Context {
    const TOP: Context = Context { in_loop: false, knows_labels: true };
}

struct Checker<'c> {
    syntax: &'c Syntax,
    known: Known,
    found: Vec<Diagnostic>,
    /// Follows the walk, if the names are to be resolved.
    resolver: Option<Resolver<'c>>,
}

impl Checker<'_> {
    fn warn(&mut self, span: Span, message: String, help: Option<String>) {
        self.found.push(Diagnostic { help, ..Diagnostic::warning(message).at(&self.syntax.source, span) });
    }

    fn visit(&mut self, id: Id, context: Context) {
        let syntax = self.syntax;
        let span = syntax[id].span;
        if let Some(resolver) = &mut self.resolver {
            resolver.note_names(id);
        }
        match &syntax[id].form {
            Form::Literal(_) => self.literal(span),
            Form::Variable(name) => self.variable(*name, context, span),
            Form::Flawed(code, message) => self.warn(span, code.headed(message), None),
            Form::Block { statements, .. } => {
                statements.iter().for_each(|&statement| self.visit(statement, context))
            }
            Form::Keyword(keyword, names, operands) => {
                match keyword {
                    Keyword::Break if !context.in_loop => {
                        self.warn(span, ErrorCode::Malformed.headed(STRAY_BREAK), None)
                    }
                    Keyword::Assign | Keyword::Delete | Keyword::Await | Keyword::Async => {
                        self.variable(names[0], context, span)
                    }
                    Keyword::Call => self.function(names[0], context, span),
                    _ => {}
                }
                let (outside, inside) = operands.split_at(keyword.operands_in_scope(operands.len()));
                outside.iter().for_each(|&operand| self.visit(operand, context));
                let context = self.context_inside(*keyword, names, context);
                inside.iter().for_each(|&body| self.visit_scope(id, body, context));
            }
        }
    }

    /// Visits an operand of `form` that has a scope of its own.
    fn visit_scope(&mut self, form: Id, body: Id, context: Context) {
        let around = self.resolver.as_mut().map(|resolver| resolver.open_scope(form, body));
        self.visit(body, context);
        if let (Some(resolver), Some(around)) = (&mut self.resolver, around) {
            resolver.close_scope(around);
        }
    }

    fn context_inside(&self, keyword: Keyword, names: &[Symbol], around: Context) -> Context {
        match keyword {
            Keyword::While => Context { in_loop: true, ..around },
            Keyword::Async => Context::TOP,
            Keyword::Function => {
                let is_called = self.syntax.first_labels.contains_key(&names[0]);
                let has_other_calls = self.known.mounts || self.known.pointed_to.contains(&names[0]);
                Context { in_loop: false, knows_labels: around.knows_labels && is_called && !has_other_calls }
            }
            _ => around,
        }
    }

    fn literal(&mut self, span: Span) {
        if let Some(digits) =
            self.syntax.source.slice(span).strip_prefix('$').filter(|digits| !is_decimal(digits))
        {
            let help = "a number is decimal digits, as in $12, $-3 or $0.5".to_owned();
            self.warn(span, format!("${digits} is no number, so it means 0"), Some(help));
        }
    }

    fn suggestion(&self, name: Symbol, help: fn(&str, &[String]) -> Option<String>) -> Option<String> {
        (self.found.len() < MAX_SUGGESTIONS).then(|| help(name.name(), &self.known.sorted()))?
    }

    fn variable(&mut self, name: Symbol, context: Context, span: Span) {
        let is_in_sight = context.knows_labels && !self.known.is_incomplete;
        if (is_in_sight || is_decimal(name.name())) && !self.known.names.contains(&name) {
            self.warn(
                span,
                format!("no variable or label is named {name}"),
                self.suggestion(name, help_with_variable),
            );
        }
    }

    fn function(&mut self, name: Symbol, context: Context, span: Span) {
        let is_in_sight = context.knows_labels && !self.known.is_incomplete && !self.known.mounts;
        if is_in_sight && ![function_key(name.name()), name].iter().any(|key| self.known.names.contains(key))
        {
            self.warn(
                span,
                format!("no function is named {name}"),
                self.suggestion(name, help_with_function),
            );
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The messages for a program, with their help. `lib.amiant` is the one library that exists.
    fn messages(code: &str) -> Vec<String> {
        let library = |_: &Source, name: &str| {
            (name == "lib.amiant").then(|| Source::snippet(name, "var unit; function show {};"))
        };
        let found = check(&Source::snippet("a", code), &library).into_iter();
        found
            .map(|it| format!("{it}{}", it.help.as_ref().map_or(String::new(), |help| format!(" ({help})"))))
            .collect()
    }

    #[test]
    fn mistakes_are_found() {
        for (code, message) in [
            ("println (", "a:1:9: syntax error: this ( is never closed"),
            (
                "var count; println cuont;",
                "a:1:20: no variable or label is named cuont (did you mean count?)",
            ),
            ("prinln $1;", "a:1:1: no variable or label is named prinln (did you mean println?)"),
            (
                "function f { return 40 }",
                "a:1:21: no variable or label is named 40 (a number needs a $ before it, as in $40)",
            ),
            ("function f { return size }; ~f width:$1;", "a:1:21: no variable or label is named size"),
            ("include \"lib.amiant\"; ~shwo;", "a:1:23: no function is named shwo (did you mean ~show?)"),
            (
                "$1e3",
                "a:1:1: $1e3 is no number, so it means 0 (a number is decimal digits, as in $12, $-3 or $0.5)",
            ),
            (
                "if true {}\nprintln;",
                "a:1:1: error 3 (wrong use): if takes 2 operands, but has 3; is a ; missing?",
            ),
            (
                "function f when true {\n return $1;\n}\nprintln $2;",
                "a:3:1: no ; follows this }, so the statement in line 4 belongs to the form before it (write }; to end the form here)",
            ),
            ("var list;", "a:1:1: error 9 (wrong token): var needs a name, but found the keyword list"),
            (
                "while true { function f { break } };",
                "a:1:27: error 3 (wrong use): this break is in no loop of its function",
            ),
        ] {
            assert_eq!(messages(code), [message]);
        }
    }

    #[test]
    fn names_that_may_come_from_elsewhere_get_no_warning() {
        for code in [
            "function f { return + size ~helper };",
            "function f { when (defined size) return size }; ~f;",
            "include \"lib.amiant\"; ~show unit:unit;",
            "include \"absent.amiant\"; ~anything at:all;",
            "function f { return n }; ~f; mount \"g\" \"~f n:$1\"; ~g;",
            "native beep $1; ~beep; var r; async r job:\\beep { ~job };",
        ] {
            assert_eq!(messages(code), [""; 0], "{code}");
        }
    }

    #[test]
    fn an_outline_reaches_to_the_first_syntax_error() {
        let found =
            outline(&Source::snippet("a", "include \"b\"; (var x) function f { var y }; function g { \""));
        let names: Vec<_> = found.definitions.iter().map(|it| it.name.as_str()).collect();
        assert_eq!((names, found.includes), (vec!["x", "f", "g"], vec!["b".to_owned()]));
    }
}
