//! How Theory Lisp writes comments, strings and brackets, and how it is indented.

use crate::machine::TextRules;

pub static RULES: TextRules = TextRules {
    line_comment: Some(";"),
    quotes: "\"",
    name_breaks: "%\\:;",
    bracket_prefixes: Some(&["%"]),
    body_forms: Some(&["define", "define-syntax", "lambda", "let", "automaton", "try", "catch", "begin"]),
    definers: &["define", "define-syntax"],
    ..TextRules::PLAIN
};
