//! Finds a `;` that is missing after a `}`, where the form before it takes the next statement as one
//! more operand and so has no flaw.

use super::{Form, Id, Keyword, Syntax};
use crate::source::{Diagnostic, Span};

pub fn warnings(syntax: &Syntax) -> Vec<Diagnostic> {
    let mut found = Vec::new();
    for expr in syntax.exprs() {
        let Form::Keyword(keyword, _, operands) = &expr.form else { continue };
        if let Some(pair) = operands.windows(2).find(|pair| runs_on(syntax, *keyword, pair[0], pair[1])) {
            let end = syntax[pair[0]].span.range().end;
            let line = syntax.source.line_of(syntax[pair[1]].span.start);
            let message = format!(
                "no ; follows this }}, so the statement in line {line} belongs to the form before it"
            );
            let warning = Diagnostic::warning(message).with_help("write }; to end the form here");
            found.push(warning.at(&syntax.source, Span::new(end - 1, end)));
        }
    }
    found
}

/// Whether an operand looks like a body, and the next one like a statement of its own.
fn runs_on(syntax: &Syntax, keyword: Keyword, operand: Id, next: Id) -> bool {
    let (source, span) = (&syntax.source, syntax[operand].span);
    let (Form::Block { statements, has_semicolon }, Form::Keyword(..)) =
        (&syntax[operand].form, &syntax[next].form)
    else {
        return false;
    };
    // In these, an `else` or a label stands between the two, or the parser has found the flaw.
    if !source.slice(span).starts_with('{') || matches!(keyword, Keyword::If | Keyword::Call | Keyword::Async)
    {
        return false;
    }
    let is = |wanted: fn(&Keyword) -> bool| {
        statements.iter().any(|&id| matches!(&syntax[id].form, Form::Keyword(it, ..) if wanted(it)))
    };
    let has_no_value = is(|it| matches!(it, Keyword::Return))
        || statements.len() != 1 && !is(|it| matches!(it, Keyword::Yield));
    let starts_line = source.line_of(syntax[next].span.start) > source.line_of(span.end);
    match keyword {
        Keyword::When => {
            has_no_value || starts_line && (*has_semicolon || is_not_continued(syntax, operand, next))
        }
        _ => has_no_value && starts_line,
    }
}

/// Whether the line of `next` is indented no further than the one where `operand` starts.
fn is_not_continued(syntax: &Syntax, operand: Id, next: Id) -> bool {
    let indentation = |id: Id| {
        let line = syntax.source.slice(syntax.source.line_span(syntax.source.line_of(syntax[id].span.start)));
        line.len() - line.trim_start().len()
    };
    indentation(next) <= indentation(operand)
}
