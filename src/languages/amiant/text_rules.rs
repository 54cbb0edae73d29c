//! How Amiant writes comments, strings and brackets, and how it is indented.

use crate::machine::TextRules;

pub static RULES: TextRules = TextRules {
    line_comment: Some("#"),
    quotes: "\"",
    string_escapes: true,
    raw_word_prefix: Some("."),
    terminator: Some(";"),
    name_breaks: ";:.#$~\\@",
    bracket_prefixes: Some(&[]),
    block_brackets: "{[",
    indent: 4,
    definers: &["function", "func", "var", "let", "const", "constant"],
    ..TextRules::PLAIN
};
