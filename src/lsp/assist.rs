//! Help while writing: completion, hover and signatures. It works on unfinished code too.

use std::iter;
use std::ops::Range;

use lsp_types as lsp;

use super::workspace::{Document, Workspace};
use super::{Error, convert};
use crate::ide::{self, Buffer, Candidate, Lines, Point, TokenKind};
use crate::protocol::utf16_column;
use crate::source::Span;

/// The words of a signature that stand for any number of arguments.
const REPEAT_MARKS: [&str; 3] = ["...", "…", "."];

pub fn completion(
    workspace: &Workspace,
    params: lsp::CompletionParams,
) -> Result<Vec<lsp::CompletionItem>, Error> {
    let (document, offset) = workspace.place(&params.text_document_position)?;
    let (buffer, point) = (document.buffer(), convert::point(&document.source, offset));
    if buffer
        .token_behind(point)
        .is_some_and(|it| matches!(it.kind(), TokenKind::String | TokenKind::Comment))
    {
        return Ok(Vec::new());
    }
    // A client's own idea of a word would end at the hyphen in a name.
    let typed = convert::span(&document.source, &(buffer.name_at(point).start..point));
    let range = convert::range(&document.source, typed);
    let item = |Candidate { name, detail, summary }| lsp::CompletionItem {
        text_edit: Some(lsp::TextEdit::new(range, name.clone()).into()),
        label: name,
        detail: (!detail.is_empty()).then_some(detail),
        documentation: documentation(summary),
        ..Default::default()
    };
    let known = ide::candidates(document.language, workspace.definitions(document).candidates());
    Ok(buffer.candidates_at(point, known).into_iter().map(item).collect())
}

pub fn hover(workspace: &Workspace, params: lsp::HoverParams) -> Result<Option<lsp::Hover>, Error> {
    let (document, offset) = workspace.place(&params.text_document_position_params)?;
    let Some(name) = name_at(document, offset) else { return Ok(None) };
    let Some(Candidate { detail, summary, .. }) = describe(workspace, document, name) else {
        return Ok(None);
    };
    let formats = || workspace.client.text_document.as_ref()?.hover.as_ref()?.content_format.as_ref();
    let contents = if formats().is_some_and(|formats| formats.contains(&lsp::MarkupKind::Markdown)) {
        let value = format!("```{}\n{detail}\n```\n{summary}", document.language.profile().name);
        lsp::MarkupContent { kind: lsp::MarkupKind::Markdown, value }
    } else {
        lsp::MarkupContent { kind: lsp::MarkupKind::PlainText, value: format!("{detail}\n\n{summary}") }
    };
    let range = Some(convert::range(&document.source, name));
    Ok(Some(lsp::Hover { contents: lsp::HoverContents::Markup(contents), range }))
}

pub fn signature(
    workspace: &Workspace,
    params: lsp::SignatureHelpParams,
) -> Result<Option<lsp::SignatureHelp>, Error> {
    let (document, offset) = workspace.place(&params.text_document_position_params)?;
    let (buffer, point) = (document.buffer(), convert::point(&document.source, offset));
    let Some(callee) = buffer.callee_around(point) else { return Ok(None) };
    let Some(Candidate { name, detail, summary }) =
        describe(workspace, document, convert::span(&document.source, &callee))
    else {
        return Ok(None);
    };
    let (parameters, repeats) = parameters(&document.buffer_of(&detail), &name);
    let given = expressions_after(&buffer, callee.end).take_while(|argument| argument.end < point).count();
    let active = if repeats { given.min(parameters.len().saturating_sub(1)) } else { given };
    let parameter = |bytes: &Range<usize>| {
        let label = if takes_label_offsets(&workspace.client) == Some(true) {
            lsp::ParameterLabel::LabelOffsets(
                [bytes.start, bytes.end].map(|at| utf16_column(&detail, at) as u32),
            )
        } else {
            lsp::ParameterLabel::Simple(detail[bytes.clone()].into())
        };
        lsp::ParameterInformation { label, documentation: None }
    };
    let information = lsp::SignatureInformation {
        parameters: Some(parameters.iter().map(parameter).collect()),
        label: detail,
        documentation: documentation(summary),
        active_parameter: None,
    };
    let active_parameter = Some(active as u32);
    Ok(Some(lsp::SignatureHelp {
        signatures: vec![information],
        active_signature: Some(0),
        active_parameter,
    }))
}

/// The name that touches an offset, unless that is in a string or a comment.
pub fn name_at(document: &Document, offset: u32) -> Option<Span> {
    let buffer = document.buffer();
    let name =
        Some(buffer.name_at(convert::point(&document.source, offset))).filter(|name| !name.is_empty())?;
    (buffer.token_at(name.start)?.kind() == TokenKind::Word).then(|| convert::span(&document.source, &name))
}

/// What is known of the name at a span. A local hides the global and the built-in of its name.
fn describe(workspace: &Workspace, document: &Document, span: Span) -> Option<Candidate> {
    let Document { language, source, .. } = document;
    let name = source.slice(span);
    let Some(binding) = workspace.references(*language, source).local_definition(span.start) else {
        return ide::signature(*language, &workspace.definitions(document).candidates(), name);
    };
    let summary = format!("A local name, bound on line {}.", source.line_of(binding.start));
    Some(Candidate { name: name.into(), detail: name.into(), summary })
}

fn documentation(summary: String) -> Option<lsp::Documentation> {
    (!summary.is_empty()).then_some(lsp::Documentation::String(summary))
}

fn takes_label_offsets(client: &lsp::ClientCapabilities) -> Option<bool> {
    let signatures =
        client.text_document.as_ref()?.signature_help.as_ref()?.signature_information.as_ref()?;
    signatures.parameter_information.as_ref()?.label_offset_support
}

/// The bytes of each parameter in a signature that holds `(name parameter…)`, and whether the last repeats.
fn parameters(signature: &Buffer, name: &str) -> (Vec<Range<usize>>, bool) {
    let line = signature.text().line(0);
    let head = signature.tokens_after(Point::default()).find(|word| {
        signature.rules().same_name(signature.token_text(word), name)
            && line[..word.start().byte].ends_with('(')
    });
    let all = head.into_iter().flat_map(|head| expressions_after(signature, head.end()));
    let bytes = all.filter(|it| it.end.line == 0).map(|it| it.start.byte..it.end.byte);
    let (marks, names): (Vec<_>, Vec<_>) = bytes.partition(|it| REPEAT_MARKS.contains(&&line[it.clone()]));
    let repeats = !marks.is_empty() || names.last().is_some_and(|last| line[last.clone()].ends_with("..."));
    (names, repeats)
}

/// The expressions from a point to the end of its list.
fn expressions_after(buffer: &Buffer, mut point: Point) -> impl Iterator<Item = Range<Point>> {
    iter::from_fn(move || {
        let first = buffer.tokens_after(point).find(|token| token.kind() != TokenKind::Comment)?;
        if matches!(first.kind(), TokenKind::Close | TokenKind::Stray) {
            return None;
        }
        point = buffer.expression_of(&first).end.max(first.end());
        Some(first.start()..point)
    })
}
