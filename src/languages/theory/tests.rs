//! What cannot be told from a program's output: checking, outlines, and the library against its help.

use std::rc::Rc;

use super::read::LibraryMacro;
use super::{PROFILE, Theory, builtins};
use crate::machine::Analysis;
use crate::source::Source;
use crate::value::Symbol;

/// Each finding, after the text that it marks.
fn findings(text: &str) -> Vec<String> {
    let find = |_: &Source, name: &str| match name {
        "own.tl" => Some(Source::snippet(name, "(define own (lambda (a) a))")),
        _ => PROFILE.library(name),
    };
    let diagnostics = Theory.check(&Source::snippet("test", text), &find).into_iter();
    diagnostics
        .map(|it| format!("{}: {}", it.location.as_ref().map_or("", |at| at.text()), it.message))
        .collect()
}

fn defined_names(source: &Rc<Source>) -> Vec<String> {
    Theory.outline(source).definitions.into_iter().map(|definition| definition.name).collect()
}

#[test]
fn check_finds_what_would_fail() {
    for (text, expected) in [
        ("(lambda (count) cuont)", "cuont: the variable cuont is not bound"),
        ("(lambda [ghost] () 1)", "ghost: the variable ghost is not bound"),
        ("(car 1 2)", "(car 1 2): wrong arity: car takes 1 argument, but is given 2"),
        (r#"(load "own.tl") (own)"#, "(own): wrong arity: own takes 1 argument, but is given 0"),
        (r#"(include "util.tl") (refuse 1 2 3)"#, "refuse: the variable refuse is not bound"),
        ("(if 0 1 2)", "0: a test must give a boolean, and this one never does"),
        (r"(automaton\0 (a ({#t} acept)))", "acept: the automaton has no state acept; did you mean accept?"),
        (r#"(include "none.tl") (1)"#, r#"(include "none.tl"): cannot find the file none.tl"#),
        (
            r#"(include "match.tl") (define-syntax m (syntax-rules () ((m a) (+ a a)))) (m typo)"#,
            "typo: the variable typo is not bound",
        ),
    ] {
        assert_eq!(findings(text), [expected]);
    }
}

#[test]
fn check_accepts_what_may_be_meant() {
    for text in [
        "(define f (lambda () depth)) (let ((depth 1)) (f))",
        "(try (car nowhere 1) (catch (e) e))",
        r#"(if (defined? "option") option 0)"#,
        r#"(eval "(define made 1)") made"#,
        r#"(define-syntax m (lambda (s) (error "never run"))) (m -> ] (1 2)) made-by-m"#,
        "(define f (lambda (a) a)) (let ((f +)) (f 1 2)) (car %(list))",
    ] {
        assert_eq!(findings(text), [""; 0], "{text}");
    }
}

#[test]
fn the_outline_has_what_can_run_alone_even_past_an_error() {
    let text = "(include \"macro.tl\")\n(defun (f) (define inner 1))\n(if)\n(define-syntax m {\\1 \"1\"})\n(begin (define x 1))";
    assert_eq!(defined_names(&Source::snippet("test", text)), ["f", "m", "x"]);
}

#[test]
fn an_entry_is_unfinished_while_a_bracket_or_string_is_open() {
    let entries = ["(f {1", "\"a (", "(f) ; (", "(f))", "(1x"];
    assert_eq!(entries.map(|text| Theory.is_unfinished(text)), [true, true, false, false, false]);
}

#[test]
fn each_library_defines_the_names_in_its_help() {
    for section in &builtins::SECTIONS {
        let Some(library) = PROFILE.library(section.title) else { continue };
        let (mut defined, mut listed) =
            (defined_names(&library), Vec::from_iter(section.topics.iter().map(|it| it.name)));
        defined.sort();
        listed.sort_unstable();
        assert_eq!(defined, listed);
        for name in
            listed.into_iter().filter(|name| library.text().contains(&format!("(define-syntax {name} ")))
        {
            assert!(LibraryMacro::find(Symbol::new(name)).is_some(), "{name}");
        }
    }
}
