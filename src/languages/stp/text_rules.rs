//! How STP writes comments, strings and brackets, and how it is indented.

use crate::machine::TextRules;

pub static RULES: TextRules = TextRules {
    line_comment: Some(";"),
    quotes: "\"",
    name_breaks: "'`?,.:;",
    block_brackets: "{",
    definers: &["def", "overwrite", "overload", "let"],
    ..TextRules::PLAIN
};
