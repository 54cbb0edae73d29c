//! What the start of a file says of its dialect: `#lang`, and the lines that DrRacket writes.

use super::syntax::{Datum, Syntax};
use crate::source::{Span, SyntaxError};

/// What `require` and `provide` are called in Racket's `sicp` and `r5rs` languages.
pub const PRIMITIVE_REQUIRE: &str = "#%require";
pub const PRIMITIVE_PROVIDE: &str = "#%provide";

/// Whether this is a name of Racket's support for SICP. One from PLaneT may end in a version.
pub fn is_sicp(name: &str) -> bool {
    matches!(name.split(':').next(), Some("sicp" | "neil/sicp"))
}

/// Whether the language that a `#lang` names ignores case, or an error if it is not one of ours.
pub fn folds_case(language: &str, span: Span) -> Result<bool, SyntaxError> {
    if is_sicp(language) || matches!(language, "r5rs" | "r6rs" | "r7rs") {
        return Ok(language == "r5rs");
    }
    let supported = "#lang sicp, #lang planet neil/sicp, #lang r5rs, #lang r6rs and #lang r7rs";
    let error = SyntaxError::new(format!("#lang {language} is not supported; stepl runs {supported}"), span);
    Err(error.with_help("if the program is plain Scheme, remove this line or make it #lang sicp"))
}

/// Refuses the `#reader` of a file that DrRacket has saved in its own format.
pub fn require_plain_text(reader: &Syntax) -> Result<(), SyntaxError> {
    if reader.datum.parts().any(|part| matches!(&part.datum, Datum::Text(name) if name == "wxme")) {
        let error = SyntaxError::new("this file is in DrRacket's own format, not plain text", reader.span);
        return Err(error.with_help("in DrRacket, choose File, Save Other, Save Definitions As Text"));
    }
    Ok(())
}

/// Whether a line starts in a way that only a Scheme program's does.
pub fn is_plainly_scheme(text: &str) -> bool {
    const STARTS: [&str; 8] = [
        "#lang ",
        "#!r6rs",
        "(define ",
        "(define(",
        "(define-syntax ",
        "(define-record-type ",
        "(define-library ",
        "(import (",
    ];
    text.lines().any(|line| STARTS.iter().any(|start| line.starts_with(start)))
}
