//! What each language's names refer to, and whole texts indented, written as data.

use std::fs;
use std::path::Path;
use std::rc::Rc;

use super::*;
use crate::languages::{by_extension, by_name};
use crate::machine::{Occurrence, Referent};
use crate::source::{Location, Source, Span};

const MARKS: &str = "₀₁₂₃₄₅₆₇₈₉";

fn references(language: &str, source: &Rc<Source>) -> References<'static> {
    let language = by_name(language).unwrap();
    References::of(language, source, &|_, name| language.profile().library(name))
}

/// Checks programs in which each local name is followed by the number of its binding, counted from 1 in
/// the order of the text, and each global name by 0.
fn check(language: &str, programs: &[&str]) {
    let mut wrong = Vec::new();
    for &expected in programs {
        let source = Source::snippet("a", expected.replace(|it| MARKS.contains(it), ""));
        let found = references(language, &source);
        let mut bindings: Vec<_> =
            (0..source.text().len() as u32).filter_map(|it| found.local_definition(it)).collect();
        bindings.sort();
        bindings.dedup();
        let mut marked = String::new();
        for (offset, character) in source.text().char_indices() {
            marked.push(character);
            let Some(name) =
                found.at(offset as u32).filter(|it| it.span.range().end == offset + character.len_utf8())
            else {
                continue;
            };
            let number = match name.referent {
                Referent::Local(span) => bindings.binary_search(&span).unwrap() + 1,
                Referent::Global => 0,
            };
            marked.extend(MARKS.chars().nth(number));
        }
        wrong.extend((marked != expected).then(|| format!("expected {expected}\n   found {marked}")));
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn scheme_names() {
    check(
        "scheme",
        &[
            "(define (f₀ x₁ . r₂) (lambda (x₃) (cons₀ x₃ r₂)) (set! x₁ 'x))",
            "(let ((a₁ a₀) (b₂ a₀)) (let* ((a₃ a₁) (a₄ a₃)) `(a ,a₄ ,b₂)))",
            "(define (f₀) (define (even₁) (odd₂)) (define (odd₂) (even₁)) odd₂)",
            "(let loop₁ ((i₂ 0)) (do ((i₃ i₂ (+₀ i₃ 1))) (i₃ (loop₁ i₃))))",
            "(lambda (if₁) (if₁ (guard (e₂ (else e₂)) e₀)))",
            "(lambda () (define-record-type t₁ (make₂ x) is₃ (x get₄)) (get₄ (make₂ 1)))",
            "(define-syntax my₀ (syntax-rules () ((_ v e) (let ((t₀ 1) (v 2)) e)))) (lambda (t₁) (my₀ u₂ (+₀ t₁ u₂)))",
            "(lambda (größe₁) größe₁) (lambda (y) y",
        ],
    );
    check("perl-lisp", &["(define (f₀ Abc₁) aBC₁ (local ((abc₁ 1) (g₀ 2)) g₀))"]);
}

#[test]
fn skeleton_names() {
    check(
        "skeleton",
        &["(define f₀ (lambda (x₁ y₂) (lambda (X₃) (cons₀ x₃ Y₂))))", "((lambda (cond₁) (cond₁ 'cond)) x₀)"],
    );
}

#[test]
fn stp_names() {
    check(
        "stp",
        &[
            "(def₀ 'f₀ {x₁ y₂ -> {x₃ -> (+₀ x₃ y₂ 'x)}})",
            "(def₀ 'n₀ 1) {-> (def₀ 'n₁ (+₀ n₀ 1)) (overwrite₀ 'n₁ n₁)} {-> (overwrite₀ 'n₀ 2)}",
            "{a₁ -> (let₀ 'a₂ a₁ (list₀ a₂)) a₁}",
            "{-> (def₀ 'f₁ {-> (g₂)}) (def₀ 'g₂ {-> (f₁)})}",
            "{m₁ k₂ -> m₁.k Map₀(k: k₂)}",
            "{list₁ -> (list₁ 1)} (list₀ 1)",
        ],
    );
}

#[test]
fn theory_names() {
    check(
        "theory",
        &[
            "(define f₀ (lambda (x₁ y₂) (lambda [y₂] (x₃) (+₀ x₃ y₂ z₀))))",
            "(let ((a₁ a₀) (a₂ a₁)) (set! a₂ a₂)) a₀",
            "(lambda (e₁) (try e₁ (catch (e₂) (define e₀ e₂))))",
            "(include \"util.tl\") (defun (f₀ n₁) (inc! n₁))",
        ],
    );
}

#[test]
fn amiant_names() {
    check(
        "amiant",
        &[
            "var n₀ $1; function f₀ { var n₁ + n₀ $1; if true { var n₂; assign n₂ $2 } else { println n₁ } };",
            "var n₀; function f₀ { return + n₁ m₀ }; ~f₀ n₁:n₀; ~f₀ n₁:$2;",
            "function f₀ { var g₁; function g₂ { ~h₃ }; function h₃ { return g₁ }; ~g₂ };",
            "var r₀; var x₀; async r₀ x₁:x₀ { return x₁ }; await r₀;",
        ],
    );
}

#[test]
fn in_the_examples_every_binding_is_an_occurrence_of_its_name() {
    let mut pending = vec![Path::new(env!("CARGO_MANIFEST_DIR")).join("examples")];
    let mut locals = 0;
    while let Some(path) = pending.pop() {
        pending.extend(fs::read_dir(&path).into_iter().flatten().map(|entry| entry.unwrap().path()));
        let Some(language) = by_extension(&path) else { continue };
        let source = Source::snippet(path.display().to_string(), fs::read_to_string(&path).unwrap());
        let found = references(language.profile().name, &source);
        for name in (0..source.text().len() as u32)
            .filter_map(|offset| found.at(offset).filter(|it| it.span.start == offset))
        {
            let Referent::Local(binding) = name.referent else { continue };
            let place = Location::new(&source, name.span);
            assert_eq!(found.at(binding.start), Some(&Occurrence { span: binding, ..*name }), "{place}");
            locals += 1;
        }
    }
    assert!(locals > 200, "only {locals} local names were compared");
}

#[test]
fn the_definition_and_the_uses_of_the_name_at_an_offset() {
    for (language, text, offset, definition, uses) in [
        ("scheme", "(f 1) (define (f f) f) f", 2, Some(15), &[1, 15, 23][..]),
        ("scheme", "(f 1) (define (f f) f) f", 20, Some(17), &[17, 20]),
        ("scheme", "(car (car 1))", 1, None, &[1, 6]),
        ("scheme", "(car 12)", 6, None, &[]),
        ("amiant", "var n; function n {}; ~n; n", 23, Some(16), &[16, 23]),
    ] {
        let found = references(language, &Source::snippet("a", text));
        let start = |span: Span| span.start;
        assert_eq!(found.definition(offset).map(start), definition, "{text}");
        assert_eq!(found.uses(offset).into_iter().map(start).collect::<Vec<_>>(), uses, "{text}");
    }
}

#[test]
fn whole_texts_are_indented() {
    for (language, text, expected) in [
        ("scheme", " (define (f)\n(g 1\n \n\"a\n b\"))\n", "(define (f)\n  (g 1\n\n     \"a\n b\"))\n"),
        ("amiant", "function f {\nif x {\n\ty\n}\n  };", "function f {\n    if x {\n        y\n    }\n};"),
    ] {
        let rules = Rules::new(by_name(language).unwrap().text_rules());
        assert_eq!(reindented(text, rules.clone()).unwrap(), expected);
        assert_eq!(reindented(expected, rules).unwrap(), expected);
    }
}
