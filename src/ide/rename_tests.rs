//! Renaming in each language, written as data. `‸` marks the cursor.

use std::rc::Rc;

use super::Project;
use crate::languages::by_name;
use crate::source::{Origin, Source};

/// Renames in the first of some files, which are called `a`, `b` and so on. Gives the texts that
/// change, or the refusal.
fn renamed(language: &str, texts: &[&str], name: &str) -> String {
    let language = by_name(language).unwrap();
    let file = |(name, text): (char, &&str)| {
        Source::new(name, Origin::File(name.to_string().into()), text.replace('‸', ""))
    };
    let files: Vec<Rc<Source>> = ('a'..).zip(texts).map(file).collect();
    let library = |_: &Source, name: &str| {
        let own = files.iter().find(|file| Some(file.name()) == name.split('.').next());
        own.cloned().or_else(|| language.profile().library(name))
    };
    let project = Project::new(language, &files[0], files.clone(), &library);
    match project.rename(texts[0].find('‸').unwrap() as u32, name) {
        Ok(edits) => edits.iter().map(|edits| edits.applied(name)).collect::<Vec<_>>().join(" | "),
        Err(refusal) => refusal.to_string(),
    }
}

fn check(language: &str, cases: &[(&[&str], &str, &str)]) {
    let found: Vec<_> = cases.iter().map(|(texts, name, _)| renamed(language, texts, name)).collect();
    assert_eq!(found, cases.iter().map(|(.., expected)| *expected).collect::<Vec<_>>(), "{language}");
}

#[test]
fn scope_is_respected_in_every_language() {
    check(
        "scheme",
        &[
            (
                &["(lambda (‸x) (cons 'x (lambda (x) x)) x)"],
                "größe",
                "(lambda (größe) (cons 'x (lambda (x) x)) größe)",
            ),
            (&["(lambda (‸x) x) (list)"], "list", "(lambda (list) list) (list)"),
            (
                &[
                    "(define-library (l) (export f) (import (scheme base)) (begin (define (‸f) 1))) (import (l)) (f)",
                ],
                "g",
                "(define-library (l) (export g) (import (scheme base)) (begin (define (g) 1))) (import (l)) (g)",
            ),
            (
                &["(define (‸f) 1) (define-syntax m (syntax-rules () ((_) (f 'f)))) (m)"],
                "g",
                "(define (g) 1) (define-syntax m (syntax-rules () ((_) (g 'f)))) (m)",
            ),
        ],
    );
    check("perl-lisp", &[(&["(define (f ‸Abc) aBC)"], "n", "(define (f n) n)")]);
    check("skeleton", &[(&["(define ‸f (lambda (x) (F x)))"], "go", "(define go (lambda (x) (go x)))")]);
    check("stp", &[(&["(def '‸f {x -> (f x)}) {f -> f}"], "go", "(def 'go {x -> (go x)}) {f -> f}")]);
    check(
        "theory",
        &[(&["(define a 0) (let ((‸a a)) (set! a 1))"], "b", "(define a 0) (let ((b a)) (set! b 1))")],
    );
    check("amiant", &[(&["var n; function ‸f {}; ~f; n;"], "n", "var n; function n {}; ~n; n;")]);
}

#[test]
fn a_global_is_renamed_in_the_programs_that_share_it() {
    let files = ["(load \"b\") (‸f)", "(define (f) 1)", "(load \"b\") f", "(define (f) 2)"];
    let unshared = ["(load \"b\") (define (‸f) 1)", "1", "(load \"b\") (define (f) 2)"];
    check(
        "scheme",
        &[
            (&files, "g", "(load \"b\") (g) | (define (g) 1) | (load \"b\") g"),
            (&unshared, "g", "(load \"b\") (define (g) 1)"),
            (&["(define ‸f 1)", "(load \"a\") (define g 2)"], "g", "g is already in use at b:1:20"),
            (&["(define ‸f 1)", "(load \"a\") (f"], "g", "b has a syntax error, so some uses may be missed"),
        ],
    );
}

#[test]
fn clashes_are_refused() {
    check(
        "scheme",
        &[
            (&["(lambda (‸x) (lambda (y) x))"], "y", "The name at a:1:25 would then refer to another y"),
            (&["(lambda (y) (lambda (‸x) y))"], "y", "The name at a:1:25 would then refer to another y"),
            (&["(lambda (‸x) (car x))"], "car", "car is built in, and is in use at a:1:14"),
            (&["(define ‸x 1) (car x)"], "car", "car is built in, and is in use at a:1:15"),
            (&["(lambda (‸x) (cond (else 1)))"], "else", "The name at a:1:23 would then be read differently"),
            (&["(‸car 1)"], "head", "car is built in, and cannot be renamed"),
            (&["(car ‸1)"], "x", "There is no variable or function at the cursor"),
        ],
    );
    for (language, text, keyword) in [
        ("scheme", "(lambda (‸x) x)", "if"),
        ("skeleton", "(lambda (‸x) x)", "cond"),
        ("theory", "(lambda (‸x) x)", "let"),
        ("amiant", "var ‸x; x;", "while"),
    ] {
        assert_eq!(renamed(language, &[text], keyword), format!("{keyword} is a keyword"), "{language}");
        for name in ["", "a b", "(a", "\"a\""] {
            assert_eq!(
                renamed(language, &[text], name),
                format!("`{name}` is not a valid name"),
                "{language}"
            );
        }
    }
}
