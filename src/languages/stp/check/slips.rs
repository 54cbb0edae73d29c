//! Slips that come from the habits of other languages: code that runs, but does not do what it seems to.

use super::Checker;
use crate::languages::stp::builtins::library_of;
use crate::languages::stp::keyword::Keyword;
use crate::languages::stp::outline::everything;
use crate::languages::stp::syntax::{Shape, Syntax};
use crate::source::{Diagnostic, Span};
use crate::value::symbol;

fn is_named(syntax: &Syntax, name: &str) -> bool {
    syntax.name().or(syntax.quoted_name()).is_some_and(|it| it.name() == name)
}

fn is_call_of(syntax: &Syntax, name: &str) -> bool {
    syntax.items().first().is_some_and(|head| is_named(head, name))
}

/// What a test such as `(instanceof r Error)` or `(= (type-of r) Error)` asks about.
fn tested_for_error(syntax: &Syntax) -> Option<&Syntax> {
    let [left, right] = syntax.operands() else { return None };
    let other = [(left, right), (right, left)].into_iter().find(|(_, kind)| is_named(kind, "Error"))?.0;
    if is_call_of(syntax, "instanceof") {
        return Some(other);
    }
    let is_comparison = is_call_of(syntax, "=") || is_call_of(syntax, "!=");
    other.operands().first().filter(|_| is_comparison && is_call_of(other, "type-of"))
}

/// Where an expression uses `x` without binding it.
fn free_x(syntax: &Syntax) -> Option<Span> {
    use Keyword::*;
    match syntax.keyword() {
        Some(Function | Quote | Quasiquote | Pipe | Let | Block | Map | Ignore) => None,
        Some(Member) => syntax.operands().first().and_then(free_x),
        _ if syntax.name() == Some(symbol!("x")) => Some(syntax.span),
        _ => syntax.items().iter().find_map(free_x),
    }
}

impl Checker<'_> {
    fn explain(&mut self, span: Span, message: impl Into<String>, help: impl Into<String>) {
        self.warn(Diagnostic::warning(message.into()).with_help(help.into()), span);
    }

    /// Checks a call of the primitive with this name.
    pub(super) fn check_primitive(&mut self, name: &str, call: &Syntax) {
        let operands = call.operands();
        self.check_error_test(call);
        match (name, operands) {
            ("split" | "joinl" | "join", _) => self.check_separators(name, operands),
            ("pipe", [_, stages @ ..]) => stages.iter().for_each(|stage| self.check_stage(stage)),
            ("foreach" | "keep" | "find" | "sort", [_, function])
            | ("call" | "multi-call", [function, ..]) => self.check_included(function),
            _ => {}
        }
    }

    fn check_error_test(&mut self, test: &Syntax) {
        let Some(name) = tested_for_error(test).and_then(Syntax::name) else { return };
        if self.names.get(name).is_some_and(|index| self.variables[index].is_from_def) {
            let message =
                format!("{name} is never an error here: its def passes an error on and binds nothing");
            self.explain(
                test.span,
                message,
                format!("only let and parameters hold an error: (let '{name} … body)"),
            );
        }
    }

    fn check_separators(&mut self, name: &str, operands: &[Syntax]) {
        for operand in operands.iter().skip(usize::from(name != "join")) {
            let Shape::Text(text) = &operand.shape else { continue };
            let constant = match &**text {
                r"\n" | r"\n\n" | r"\r\n" => "NEWLINE",
                r"\t" => "TAB",
                _ => continue,
            };
            let is_meant = name == "split"
                && matches!(&operands[0].shape, Shape::Text(whole) if whole.contains(&**text));
            if !is_meant {
                let message =
                    format!("strings have no escapes, so the backslash in \"{text}\" is a backslash");
                self.explain(operand.span, message, format!("use {constant}, from (include \"text\")"));
            }
        }
    }

    fn check_stage(&mut self, stage: &Syntax) {
        self.check_included(stage);
        if let Some(span) = free_x(stage).filter(|_| stage.is_list() && self.is_unbound(symbol!("x"))) {
            let message = "this stage of the pipe is evaluated before x is bound";
            self.explain(span, message, "quote the stage, as in '(+ x 1), or write {x -> …}");
        }
    }

    /// Warns of a name that stands for itself only because its library is not included.
    pub(super) fn check_included(&mut self, atom: &Syntax) {
        let Some(name) = atom.name().filter(|&name| self.is_unbound(name)) else { return };
        if let Some(library) = library_of(name) {
            let message = format!("{name} is not bound, so it stands for itself");
            self.explain(atom.span, message, format!("(include \"{library}\") defines it"));
        }
    }

    /// Warns of a block that is a function but for the spaces around its arrow, and gives whether it is one.
    pub(super) fn check_arrow(&mut self, items: &[Syntax]) -> bool {
        for item in items {
            let mut names =
                everything(std::slice::from_ref(item)).filter_map(|it| Some((it.name()?, it.span)));
            let Some((name, span)) = names.next().filter(|(_, span)| span.start == item.span.start) else {
                break;
            };
            if name.name().contains("->") && self.is_unbound(name) {
                let message = format!("{name} is read as one name, so this is a block and not a function");
                self.explain(span, message, "put spaces around the arrow: {x -> …}");
                return true;
            } else if item.is_list() {
                break;
            }
        }
        false
    }

    /// Warns of each `return` in a sequence after which the function goes on. `is_last` tells that nothing follows it.
    pub(super) fn check_returns(&mut self, sequence: &[Syntax], is_last: bool) {
        for (index, syntax) in sequence.iter().enumerate() {
            self.check_return(syntax, is_last && index + 1 == sequence.len());
        }
    }

    fn check_return(&mut self, syntax: &Syntax, is_last: bool) {
        // An error does end the sequences around it.
        let is_about_errors =
            |it: &Syntax| everything(std::slice::from_ref(it)).any(|part| is_named(part, "Error"));
        let (Some(keyword), Some(head)) = (syntax.keyword(), syntax.items().first()) else { return };
        if head.name().is_some_and(|name| self.is_rebound(name)) {
            return;
        }
        match (keyword, syntax.operands()) {
            (Keyword::Identity, _) if !is_last && is_named(head, "return") && !is_about_errors(syntax) => {
                let message = "return only gives its operand, so the function goes on after this";
                self.explain(
                    syntax.span,
                    message,
                    "make it the last thing that the function does, with the rest in an else branch",
                );
            }
            (Keyword::Begin | Keyword::Block | Keyword::NewSubcontext, body) => {
                self.check_returns(body, is_last)
            }
            (Keyword::If, [test, branches @ ..]) if !is_about_errors(test) => {
                branches.iter().for_each(|branch| self.check_return(branch, is_last))
            }
            (Keyword::Cond, clauses) => {
                for (test, body) in clauses.iter().filter_map(|clause| clause.items().split_first()) {
                    if !is_about_errors(test) {
                        self.check_returns(body, is_last);
                    }
                }
            }
            (Keyword::Let, [.., body]) => self.check_return(body, is_last),
            (Keyword::While | Keyword::For, [.., body]) => self.check_return(body, false),
            _ => {}
        }
    }
}
