//! Requests that are answered with edits: renaming and formatting. The client applies them.

use lsp_types as lsp;

use super::workspace::{Document, Workspace};
use super::{Error, convert};
use crate::ide::{self, SourceEdits};
use crate::source::Span;

pub fn prepare_rename(
    workspace: &Workspace,
    params: lsp::TextDocumentPositionParams,
) -> Result<lsp::Range, Error> {
    let (document, offset) = workspace.place(&params)?;
    let span = workspace.with_project(document, |project| project.renamable(offset))?;
    Ok(convert::range(&document.source, span))
}

pub fn rename(workspace: &Workspace, params: lsp::RenameParams) -> Result<lsp::WorkspaceEdit, Error> {
    let (document, offset) = workspace.place(&params.text_document_position)?;
    let name = params.new_name;
    let change = |SourceEdits { source, spans }| {
        let uri =
            workspace.uri(&source).ok_or_else(|| Error::Refused(format!("{} has no URI", source.name())))?;
        let edit = |span| lsp::TextEdit::new(convert::range(&source, span), name.clone());
        Ok((uri, spans.into_iter().map(edit).collect()))
    };
    let edits = workspace.with_project(document, |project| project.rename(offset, &name))?;
    Ok(lsp::WorkspaceEdit::new(edits.into_iter().map(change).collect::<Result<_, Error>>()?))
}

/// The language's rules decide, so the client's tab size is ignored.
pub fn format(
    workspace: &Workspace,
    params: lsp::DocumentFormattingParams,
) -> Result<Vec<lsp::TextEdit>, Error> {
    indentation_edits(workspace.document(&params.text_document.uri)?)
}

/// Indents the lines that a range touches as formatting the whole document would.
pub fn format_range(
    workspace: &Workspace,
    params: lsp::DocumentRangeFormattingParams,
) -> Result<Vec<lsp::TextEdit>, Error> {
    let lsp::Range { start, end } = params.range;
    let mut edits = indentation_edits(workspace.document(&params.text_document.uri)?)?;
    edits.retain(|edit| {
        let line_start = edit.range.start;
        line_start.line == start.line || (start..end).contains(&line_start)
    });
    Ok(edits)
}

/// One edit for each line that moves, so that the client keeps its cursors and its line ends.
fn indentation_edits(Document { language, source, .. }: &Document) -> Result<Vec<lsp::TextEdit>, Error> {
    let indentation = |line: &str| line.len() - line.trim_start().len();
    let text = ide::formatted(*language, source)?;
    let changed = (1..).zip(text.split('\n')).filter(|&(number, new)| new != source.line(number));
    let edits = changed.map(|(number, new)| {
        let start = source.line_span(number).start as usize;
        let old = Span::new(start, start + indentation(source.line(number)));
        lsp::TextEdit::new(convert::range(source, old), new[..indentation(new)].into())
    });
    Ok(edits.collect())
}
