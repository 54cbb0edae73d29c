//! Finding one's way: definitions, references and symbols.

use std::rc::Rc;

use lsp_types as lsp;

use super::workspace::{Document, Workspace};
use super::{Error, assist, convert};
use crate::machine::{Definition, FormKind, Language};
use crate::source::{Location, Source, Span, with_deep_stack};

/// The most symbols that a search of the workspace gives. The client asks again as its user types on.
const MOST_SYMBOLS: usize = 1000;

pub fn definition(
    workspace: &Workspace,
    params: lsp::GotoDefinitionParams,
) -> Result<Option<lsp::Location>, Error> {
    let (document, offset) = workspace.place(&params.text_document_position_params)?;
    let found = binding(workspace, document, offset).or_else(|| library(workspace, document, offset));
    Ok(found.and_then(|location| workspace.location(&location)))
}

/// Where the name at an offset is bound, in the document or in one of its libraries.
fn binding(workspace: &Workspace, document: &Document, offset: u32) -> Option<Location> {
    let Document { language, source, .. } = document;
    let references = workspace.references(*language, source);
    if let Some(span) = references.definition(offset) {
        return Some(Location::new(source, span));
    }
    let span = references.at(offset).map(|name| name.span).or_else(|| assist::name_at(document, offset))?;
    let name = source.slice(span);
    let form = workspace.definitions(document).find(name)?.clone();
    let is_name = |span: &Span| {
        form.span.contains(*span) && language.symbol(form.source.slice(*span)) == language.symbol(name)
    };
    let span = workspace.references(*language, &form.source).all().iter().map(|it| it.span).find(is_name);
    Some(Location::new(&form.source, span.unwrap_or(form.span)))
}

/// The start of the file that the string at an offset names.
fn library(workspace: &Workspace, document: &Document, offset: u32) -> Option<Location> {
    let buffer = document.buffer();
    let name = buffer.string_at(convert::point(&document.source, offset))?;
    Some(Location::new(&workspace.library(document.language, &document.source, name)?, Span::default()))
}

pub fn references(workspace: &Workspace, params: lsp::ReferenceParams) -> Result<Vec<lsp::Location>, Error> {
    let (document, offset) = workspace.place(&params.text_document_position)?;
    let uses = workspace.with_project(document, |project| project.uses(offset));
    let mut locations: Vec<_> = uses.iter().filter_map(|place| workspace.location(place)).collect();
    if !params.context.include_declaration {
        let declaration = binding(workspace, document, offset).and_then(|place| workspace.location(&place));
        locations.retain(|location| Some(location) != declaration.as_ref());
    }
    Ok(locations)
}

pub fn highlights(
    workspace: &Workspace,
    params: lsp::DocumentHighlightParams,
) -> Result<Vec<lsp::DocumentHighlight>, Error> {
    let (Document { language, source, .. }, offset) =
        workspace.place(&params.text_document_position_params)?;
    let highlight = |span| lsp::DocumentHighlight { range: convert::range(source, span), kind: None };
    Ok(workspace.references(*language, source).uses(offset).into_iter().map(highlight).collect())
}

pub fn symbols(
    workspace: &Workspace,
    params: lsp::DocumentSymbolParams,
) -> Result<Vec<lsp::SymbolInformation>, Error> {
    let document = workspace.document(&params.text_document.uri)?;
    Ok(symbols_of(workspace, document.language, &document.source))
}

/// The definitions in the workspace whose names have the letters of the query in order, in any case.
pub fn search(workspace: &Workspace, params: lsp::WorkspaceSymbolParams) -> Vec<lsp::SymbolInformation> {
    let query = params.query.to_lowercase();
    let is_match = |symbol: &lsp::SymbolInformation| {
        let mut letters = symbol.name.chars().flat_map(char::to_lowercase);
        query.chars().all(|wanted| letters.any(|letter| letter == wanted))
    };
    let sources = workspace.all_sources();
    let all = sources.iter().flat_map(|(language, source)| symbols_of(workspace, *language, source));
    all.filter(is_match).take(MOST_SYMBOLS).collect()
}

fn symbols_of(
    workspace: &Workspace,
    language: &dyn Language,
    source: &Rc<Source>,
) -> Vec<lsp::SymbolInformation> {
    let Some(uri) = workspace.uri(source) else { return Vec::new() };
    let (outline, forms) = with_deep_stack(|| (language.outline(source), language.top_forms(source)));
    let forms = forms.unwrap_or_default();
    let symbol = |Definition { name, span }| {
        let form = forms.get(forms.partition_point(|form| form.span.end <= span.start));
        let is_function = form.is_some_and(|form| form.kind == FormKind::Function);
        #[expect(deprecated, reason = "the type has no way to leave out its field `deprecated`")]
        lsp::SymbolInformation {
            name,
            kind: if is_function { lsp::SymbolKind::FUNCTION } else { lsp::SymbolKind::VARIABLE },
            location: lsp::Location::new(uri.clone(), convert::range(source, span)),
            tags: None,
            deprecated: None,
            container_name: None,
        }
    };
    outline.definitions.into_iter().filter(|form| !form.name.trim().is_empty()).map(symbol).collect()
}
