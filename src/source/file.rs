//! A piece of program text and the places in it.

use std::fmt;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::rc::Rc;

/// A range of bytes in a [`Source`], without its end.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// The span between two offsets. Sources are far shorter than 4 GiB, so the offsets fit.
    pub fn new(start: usize, end: usize) -> Span {
        Span { start: start as u32, end: end as u32 }
    }

    /// The smallest span that covers both.
    pub fn to(self, other: Span) -> Span {
        Span { start: self.start.min(other.start), end: self.end.max(other.end) }
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// Whether `inner` lies wholly within this span.
    pub fn contains(self, inner: Span) -> bool {
        self.start <= inner.start && inner.end <= self.end
    }
}

/// A line and a column, both from 1. The column counts characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Position {
    pub line: usize,
    pub column: usize,
}

/// Where a source came from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Origin {
    /// A user's file, by the canonical path that it had when it was read.
    File(PathBuf),
    /// A library that is compiled into stepl. Stepping passes over it unless asked.
    Corelib,
    /// Text without a file: a REPL entry, standard input, or code that a program made.
    Snippet,
}

/// One version of a program's text. It never changes: an edited file is a new `Source`, and code
/// that was compiled from the old one keeps the old one alive.
#[derive(Debug)]
pub struct Source {
    name: String,
    origin: Origin,
    /// The absolute path by which a file was found, with its symbolic links unresolved.
    found_at: Option<PathBuf>,
    text: String,
    line_starts: Vec<u32>,
    /// The source that this is an [excerpt](Source::excerpt) of.
    whole: Option<Rc<Source>>,
}

impl Source {
    /// `name` is what messages call the source. Any CR or CRLF in `text` becomes `\n`.
    pub fn new(name: impl Into<String>, origin: Origin, text: impl Into<String>) -> Rc<Source> {
        Source::build(name.into(), origin, None, text.into())
    }

    /// A file that was found at an absolute path, which led to the `canonical` one.
    pub fn file(
        name: impl Into<String>,
        found_at: PathBuf,
        canonical: PathBuf,
        text: impl Into<String>,
    ) -> Rc<Source> {
        Source::build(name.into(), Origin::File(canonical), Some(found_at), text.into())
    }

    /// A new version with another text, and the same name and paths.
    pub fn with_text(&self, text: impl Into<String>) -> Rc<Source> {
        Source::build(self.name.clone(), self.origin.clone(), self.found_at.clone(), text.into())
    }

    fn build(name: String, origin: Origin, found_at: Option<PathBuf>, text: String) -> Rc<Source> {
        let text = super::encoding::unify_line_ends(text);
        let breaks = text.match_indices('\n').map(|(offset, _)| offset as u32 + 1);
        let line_starts = std::iter::once(0).chain(breaks).collect();
        Rc::new(Source { name, origin, found_at, text, line_starts, whole: None })
    }

    /// A source without a file.
    pub fn snippet(name: impl Into<String>, text: impl Into<String>) -> Rc<Source> {
        Source::new(name, Origin::Snippet, text)
    }

    /// A source in which all but some spans is blank. Running it runs only those, and its locations are in `whole`.
    pub fn excerpt(whole: &Rc<Source>, spans: impl IntoIterator<Item = Span>) -> Rc<Source> {
        let mut bytes: Vec<_> =
            whole.text.bytes().map(|byte| if byte == b'\n' { byte } else { b' ' }).collect();
        for (span, kept) in
            spans.into_iter().map(|span| (span, whole.slice(span))).filter(|(_, kept)| !kept.is_empty())
        {
            bytes[span.range()].copy_from_slice(kept.as_bytes());
        }
        Rc::new(Source {
            name: whole.name.clone(),
            origin: whole.origin.clone(),
            found_at: whole.found_at.clone(),
            text: String::from_utf8_lossy(&bytes).into_owned(),
            line_starts: whole.line_starts.clone(),
            whole: Some(Rc::clone(whole)),
        })
    }

    /// The source itself, unless it is an excerpt of another.
    pub fn whole(self: &Rc<Source>) -> &Rc<Source> {
        self.whole.as_ref().unwrap_or(self)
    }

    pub fn is_excerpt(&self) -> bool {
        self.whole.is_some()
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn origin(&self) -> &Origin {
        &self.origin
    }

    /// The canonical path of the file that this text was read from.
    pub fn path(&self) -> Option<&Path> {
        match &self.origin {
            Origin::File(path) => Some(path),
            Origin::Corelib | Origin::Snippet => None,
        }
    }

    /// The path to watch and to read again: the one by which the file was found. By now it may
    /// lead to another file than [`Source::path`].
    pub fn watched_path(&self) -> Option<&Path> {
        self.found_at.as_deref().or_else(|| self.path())
    }

    /// The folder in which the file was found, if the file itself lies in `folder` and that is
    /// another path. The two are one folder unless the file itself is a link, or a link has changed.
    pub fn alias_of_folder(&self, folder: &Path) -> Option<&Path> {
        let alias = self.watched_path()?.parent()?;
        (self.path()?.parent()? == folder && alias != folder).then_some(alias)
    }

    pub fn is_corelib(&self) -> bool {
        self.origin == Origin::Corelib
    }

    /// Whether both are versions of one file, or the same built-in library. Files are the same if they
    /// have one canonical path or were found by one path, as before and after a link is changed.
    pub fn is_same_file(&self, other: &Source) -> bool {
        match self.origin {
            Origin::File(_) => self.origin == other.origin || self.watched_path() == other.watched_path(),
            Origin::Corelib => other.is_corelib() && self.name == other.name,
            Origin::Snippet => std::ptr::eq(self, other),
        }
    }

    /// As [`Source::is_same_file`], and also true of two texts of one editor's buffer, which have its name.
    /// Names in angle brackets, such as `<repl>`, are shared by unrelated texts.
    pub fn is_version_of(&self, other: &Source) -> bool {
        let is_buffer = self.origin == Origin::Snippet && !self.name.starts_with('<');
        self.is_same_file(other) || is_buffer && (&self.origin, &self.name) == (&other.origin, &other.name)
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// Whether it holds nothing but white space.
    pub fn is_blank(&self) -> bool {
        self.text.trim().is_empty()
    }

    /// The offset at which a reader starts: past a first line `#!/…`, which is for the shell.
    pub fn code_start(&self) -> usize {
        match self.text.strip_prefix("#!") {
            Some(rest) if rest.starts_with(['/', ' ']) => self.line(1).len(),
            _ => 0,
        }
    }

    /// The text of a span, or nothing if the span is not of this source.
    pub fn slice(&self, span: Span) -> &str {
        self.text.get(span.range()).unwrap_or_default()
    }

    /// The span of a line without its line break; empty at the end for a line past the last.
    pub fn line_span(&self, line: usize) -> Span {
        let length = self.text.len() as u32;
        let start = self.line_starts.get(line.saturating_sub(1)).map_or(length, |&start| start);
        let end = self.line_starts.get(line.max(1)).map_or(length, |&next| next - 1);
        Span { start, end }
    }

    pub fn line(&self, line: usize) -> &str {
        self.slice(self.line_span(line))
    }

    /// The line that holds an offset.
    pub fn line_of(&self, offset: u32) -> usize {
        self.line_starts.partition_point(|&start| start <= offset)
    }

    pub fn position(&self, offset: u32) -> Position {
        let line = self.line_of(offset);
        let before = self.slice(Span { start: self.line_starts[line - 1], end: offset });
        Position { line, column: before.chars().count() + 1 }
    }

    /// The offset of a position, or of its line's end if the line is shorter.
    pub fn offset(&self, position: Position) -> u32 {
        let line = self.line_span(position.line);
        let found = self.slice(line).char_indices().nth(position.column.saturating_sub(1));
        found.map_or(line.end, |(offset, _)| line.start + offset as u32)
    }
}

/// A span together with its source. It is displayed as `name:line:column`.
#[derive(Clone, Debug)]
pub struct Location {
    pub source: Rc<Source>,
    pub span: Span,
}

impl Location {
    pub fn new(source: &Rc<Source>, span: Span) -> Location {
        Location { source: Rc::clone(source.whole()), span }
    }

    pub fn start(&self) -> Position {
        self.source.position(self.span.start)
    }

    pub fn end(&self) -> Position {
        self.source.position(self.span.end)
    }

    pub fn text(&self) -> &str {
        self.source.slice(self.span)
    }
}

impl PartialEq for Location {
    fn eq(&self, other: &Location) -> bool {
        Rc::ptr_eq(&self.source, &other.source) && self.span == other.span
    }
}

impl fmt::Display for Location {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Position { line, column } = self.start();
        write!(out, "{}:{line}:{column}", self.source.name)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn positions_count_characters_and_map_back() {
        let source = Source::snippet("test", "größe\r\n  (x)");
        for (offset, line, column) in [(0, 1, 1), (6, 1, 5), (8, 2, 1), (10, 2, 3), (13, 2, 6)] {
            assert_eq!(source.position(offset), Position { line, column });
            assert_eq!(source.offset(Position { line, column }), offset);
        }
        assert_eq!((source.line(2), source.line(3)), ("  (x)", ""));
    }

    #[test]
    fn files_are_the_same_by_either_of_their_paths() {
        let file = |found_at: &str, canonical: &str| Source::file("a", found_at.into(), canonical.into(), "");
        let source = file("/link", "/one");
        assert!(source.is_same_file(&file("/link", "/two")));
        assert!(source.is_same_file(&file("/other-link", "/one")));
        assert!(!source.is_same_file(&file("/other-link", "/two")));
        assert!(!source.is_same_file(&Source::snippet("a", "")));
    }

    #[test]
    fn versions_and_excerpts_keep_the_name_and_both_paths() {
        let source = Source::file("a", "/link".into(), "/one".into(), "1 2");
        let (version, excerpt) = (source.with_text("3\r\n4"), Source::excerpt(&source, [Span::new(2, 3)]));
        assert_eq!((version.line(2), excerpt.text()), ("4", "  2"));
        for made in [version, excerpt] {
            assert_eq!(made.name(), "a");
            assert_eq!(made.watched_path(), Some(Path::new("/link")));
            assert_eq!(made.path(), Some(Path::new("/one")));
        }
    }

    #[test]
    fn only_a_line_for_the_shell_is_skipped() {
        assert_eq!(Source::snippet("test", "#!/bin/stepl\n1").code_start(), 12);
        assert_eq!(Source::snippet("test", "#!fold-case\n1").code_start(), 0);
    }
}
