//! The client's open documents and the files around them. An open document stands in for its file.

use std::path::{Component, Path, PathBuf};
use std::rc::Rc;

use lsp_types::{self as lsp, Uri};

use super::{Error, convert};
use crate::ide::{Buffer, Definitions, Project, References, Rules};
use crate::languages::{self, LANGUAGES};
use crate::machine::{FindLibrary, Language};
use crate::session::batch;
use crate::source::{self, Diagnostic, Location, MAX_SOURCE_BYTES, MOST_ENTRIES, Source, list_files};

#[derive(Clone)]
pub struct Document {
    pub uri: Uri,
    pub version: i32,
    pub language: &'static dyn Language,
    pub source: Rc<Source>,
    is_checked: bool,
}

impl Document {
    pub fn buffer(&self) -> Buffer {
        self.buffer_of(self.source.text())
    }

    /// The tokens of any text in this document's language.
    pub fn buffer_of(&self, text: &str) -> Buffer {
        Buffer::new(text.split('\n').map(String::from).collect(), Rules::new(self.language.text_rules()))
    }
}

pub struct Workspace {
    /// The language of all files, if the command line names one.
    language: Option<&'static dyn Language>,
    library_path: Vec<PathBuf>,
    roots: Vec<PathBuf>,
    /// The one that was edited last comes first.
    documents: Vec<Document>,
    pub client: lsp::ClientCapabilities,
}

impl Workspace {
    pub fn new(language: Option<&'static dyn Language>, library_path: Vec<PathBuf>) -> Workspace {
        Workspace {
            language,
            library_path,
            roots: Vec::new(),
            documents: Vec::new(),
            client: Default::default(),
        }
    }

    pub fn initialize(&mut self, params: lsp::InitializeParams) {
        #[expect(deprecated, reason = "a client without workspace folders sends only this")]
        let root = params.root_uri;
        let folders = params.workspace_folders.into_iter().flatten().map(|folder| folder.uri);
        self.roots = folders.chain(root).filter_map(|uri| convert::path(&uri)).collect();
        self.roots.sort();
        self.roots.dedup_by(|inner, outer| inner.starts_with(outer));
        self.client = params.capabilities;
    }

    pub fn open(&mut self, params: lsp::DidOpenTextDocumentParams) {
        let lsp::TextDocumentItem { uri, language_id, version, text } = params.text_document;
        let path = convert::path(&uri);
        let language = self.language.or_else(|| languages::by_extension(path.as_ref()?));
        let language = language.or_else(|| languages::by_name(&language_id)).unwrap_or(LANGUAGES[0]);
        let source = match path {
            Some(path) => {
                Source::file(path.display().to_string(), path.clone(), source::real_path(&path), text)
            }
            None => Source::snippet(uri.as_str(), text),
        };
        self.put(Document { uri, version, language, source, is_checked: false });
    }

    pub fn change(&mut self, params: lsp::DidChangeTextDocumentParams) -> Result<(), Error> {
        let mut document = self.document(&params.text_document.uri)?.clone();
        document.version = params.text_document.version;
        for change in params.content_changes {
            let old = &document.source;
            let text = match change.range {
                Some(lsp::Range { start, end }) => {
                    let [start, end] = [start, end].map(|position| convert::offset(old, position) as usize);
                    [&old.text()[..start], &change.text, &old.text()[end.max(start)..]].concat()
                }
                None => change.text,
            };
            if text.len() > MAX_SOURCE_BYTES {
                // Later changes would not fit the text that is kept.
                self.close(&document.uri);
                return Err(Error::InvalidRequest("the document has grown too large, and is closed"));
            }
            document.source = old.with_text(text);
        }
        self.put(document);
        Ok(())
    }

    fn put(&mut self, document: Document) {
        self.documents.retain(|known| known.uri != document.uri);
        self.documents.insert(0, document);
        // Any of the others may include it.
        self.check_all_again();
    }

    pub fn close(&mut self, uri: &Uri) {
        self.documents.retain(|known| known.uri != *uri);
        self.check_all_again();
    }

    pub fn check_all_again(&mut self) {
        self.documents.iter_mut().for_each(|document| document.is_checked = false);
    }

    /// A document whose diagnostics may be out of date. From now on it counts as checked.
    pub fn take_unchecked(&mut self) -> Option<Document> {
        let document = self.documents.iter_mut().find(|document| !document.is_checked)?;
        document.is_checked = true;
        Some(document.clone())
    }

    pub fn document(&self, uri: &Uri) -> Result<&Document, Error> {
        let found = self.documents.iter().find(|document| document.uri == *uri);
        found.ok_or_else(|| Error::NotOpen(uri.as_str().into()))
    }

    /// The document and the offset that a request is about.
    pub fn place(&self, place: &lsp::TextDocumentPositionParams) -> Result<(&Document, u32), Error> {
        let document = self.document(&place.text_document.uri)?;
        Ok((document, convert::offset(&document.source, place.position)))
    }

    fn document_of(&self, source: &Source) -> Option<&Document> {
        self.documents.iter().find(|document| document.source.is_same_file(source))
    }

    /// Nothing for a built-in library, which has no file.
    pub fn uri(&self, source: &Source) -> Option<Uri> {
        if let Some(document) = self.document_of(source) {
            return Some(document.uri.clone());
        }
        // Clients tell files apart by their URIs, so `..` must not be in one.
        let is_plain = |path: &&Path| !path.components().any(|part| part == Component::ParentDir);
        convert::uri(source.watched_path().filter(is_plain).or(source.path())?)
    }

    pub fn location(&self, Location { source, span }: &Location) -> Option<lsp::Location> {
        Some(lsp::Location::new(self.uri(source)?, convert::range(source, *span)))
    }

    /// The file that a source includes by a name.
    pub fn library(&self, language: &dyn Language, including: &Source, name: &str) -> Option<Rc<Source>> {
        let found = batch::find_library(language, &self.library_path, including, name)?;
        Some(self.document_of(&found).map_or(found, |document| Rc::clone(&document.source)))
    }

    fn with_libraries<T>(&self, language: &dyn Language, work: impl FnOnce(FindLibrary) -> T) -> T {
        source::with_deep_stack(|| work(&|including, name| self.library(language, including, name)))
    }

    pub fn check(&self, Document { language, source, .. }: &Document) -> Vec<Diagnostic> {
        self.with_libraries(*language, |library| language.check(source, library))
    }

    pub fn definitions(&self, Document { language, source, .. }: &Document) -> Definitions<'static> {
        self.with_libraries(*language, |library| Definitions::of(*language, source, library))
    }

    pub fn references(&self, language: &'static dyn Language, source: &Rc<Source>) -> References<'static> {
        self.with_libraries(language, |library| References::of(language, source, library))
    }

    /// Does some work on a document together with the files of its language in its workspace folder or,
    /// if it has none, in and under its own folder.
    pub fn with_project<T>(&self, document: &Document, work: impl FnOnce(&Project) -> T) -> T {
        let Document { language, source, .. } = document;
        let folder = source.watched_path().and_then(|path| {
            self.roots.iter().map(PathBuf::as_path).find(|root| path.starts_with(root)).or(path.parent())
        });
        let others = self.sources(folder, |other| other.profile().name == language.profile().name);
        let others = others.into_iter().map(|(_, source)| source);
        self.with_libraries(*language, |library| work(&Project::new(*language, source, others, library)))
    }

    /// The open documents, and the other sources in all workspace folders.
    pub fn all_sources(&self) -> Vec<(&'static dyn Language, Rc<Source>)> {
        self.sources(self.roots.iter().map(PathBuf::as_path), |_| true)
    }

    fn sources<'f>(
        &self,
        folders: impl IntoIterator<Item = &'f Path>,
        is_wanted: impl Fn(&dyn Language) -> bool,
    ) -> Vec<(&'static dyn Language, Rc<Source>)> {
        let paths = folders.into_iter().flat_map(|folder| {
            list_files(folder, MOST_ENTRIES).files.into_iter().map(move |file| folder.join(file))
        });
        let files = paths.filter_map(|path| {
            let usual = languages::by_extension(&path)?;
            let language = Some(self.language.unwrap_or(usual)).filter(|&language| is_wanted(language))?;
            let source = batch::read_source(&path).ok()?;
            self.document_of(&source).is_none().then_some((language, source))
        });
        let open = self.documents.iter().filter(|document| is_wanted(document.language));
        open.map(|document| (document.language, Rc::clone(&document.source))).chain(files).collect()
    }
}
