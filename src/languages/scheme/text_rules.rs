//! How each flavour writes comments, strings and brackets, and how it is indented.

use crate::machine::TextRules;

/// The forms with a body that both flavours have, and then a flavour's own.
macro_rules! body_forms {
    ($($own:literal),*) => {
        Some(&[
            "define", "define-syntax", "define-values", "define-record-type", "lambda", "case-lambda",
            "let", "let*", "letrec", "letrec*", "let-values", "let*-values", "let-syntax", "letrec-syntax",
            "syntax-rules", "begin", "case", "when", "unless", "do", "parameterize", "guard",
            "dynamic-wind", "call/cc", "call-with-current-continuation", "call-with-values",
            "call-with-input-file", "call-with-output-file", "with-exception-handler",
            $($own),*
        ])
    };
}

pub static SCHEME: TextRules = TextRules {
    line_comment: Some(";"),
    block_comment: Some(("#|", "|#")),
    quotes: "\"",
    string_escapes: true,
    character_prefix: Some("#\\"),
    name_breaks: "'`,;",
    bracket_prefixes: Some(&["'", "`", ",", ",@", "#", "'#", "`#", "#u8", "'#u8", "#vu8"]),
    body_forms: body_forms![
        "λ",
        "named-lambda",
        "fluid-let",
        "define-macro",
        "define-integrable",
        "define-structure",
        "receive",
        "and-let*"
    ],
    definers: &["define", "define-syntax", "define-record-type", "define-macro", "define-integrable"],
    ..TextRules::PLAIN
};

pub static PERL_LISP: TextRules = TextRules {
    bracket_prefixes: Some(&["'", "`", ",", ",@", "#", "'#", "`#", "#u8", "'#u8", "#hash", "'#hash"]),
    body_forms: body_forms!["macro", "named-lambda", "local", "lambda-local"],
    definers: &["define", "define-syntax", "define-record-type", "macro"],
    ignores_case: true,
    ..SCHEME
};
