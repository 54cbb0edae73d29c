//! Reads the forms that make and use libraries. Nothing here depends on what has run.

use crate::languages::scheme::number::Precision;
use crate::languages::scheme::syntax::{Datum, Syntax, bad_syntax};
use crate::source::{Span, SyntaxError};
use crate::value::Symbol;

/// A form of the top level or of a library that is carried out, not compiled.
#[derive(Clone)]
pub enum Declaration {
    Library(LibraryName, Vec<Syntax>),
    Import(Vec<ImportSet>),
    Export(Vec<Export>),
    /// One file; a form that names several counts as several forms.
    Include(String, Inclusion),
}

/// How an included file is read.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Inclusion {
    #[default]
    Forms,
    FoldedForms,
    Declarations,
}

impl Inclusion {
    pub fn of_keyword(keyword: &str) -> Option<Inclusion> {
        match keyword {
            "include" => Some(Inclusion::Forms),
            "include-ci" => Some(Inclusion::FoldedForms),
            "include-library-declarations" => Some(Inclusion::Declarations),
            _ => None,
        }
    }
}

#[derive(Clone)]
pub struct LibraryName {
    parts: Vec<String>,
    pub span: Span,
}

impl LibraryName {
    /// R6RS may end a name with a version, which is ignored.
    pub fn read(syntax: &Syntax) -> Result<LibraryName, SyntaxError> {
        let malformed = || bad_syntax("expected a library's name, such as (scheme base)", syntax.span);
        let items = match syntax.items().ok_or_else(malformed)? {
            [items @ .., version] if version.items().is_some() => items,
            items => items,
        };
        let part = |item: &Syntax| match &item.datum {
            Datum::Name(name) => Some(name.symbol().to_string()),
            Datum::Number(number) => {
                let mut text = String::new();
                number.write(10, Precision::Full, &mut text);
                text.bytes().all(|byte| byte.is_ascii_digit()).then_some(text)
            }
            _ => None,
        };
        let parts: Option<Vec<_>> = items.iter().map(part).collect();
        let parts = parts.filter(|parts| !parts.is_empty()).ok_or_else(malformed)?;
        Ok(LibraryName { parts, span: syntax.span })
    }

    pub fn parts(&self) -> &[String] {
        &self.parts
    }

    /// Its written form.
    pub fn symbol(&self) -> Symbol {
        Symbol::new(&format!("({})", self.parts.join(" ")))
    }

    /// The files that may define it, in the order in which they are looked for.
    pub fn files(&self) -> [String; 4] {
        ["sld", "sls", "scm", "ss"].map(|extension| format!("{}.{extension}", self.parts.join("/")))
    }
}

#[derive(Clone, Copy)]
pub struct Export {
    pub inner: Symbol,
    pub outer: Symbol,
    pub span: Span,
}

impl Export {
    /// Reads `name`, `(rename inner outer)` or, as R6RS has it, `(rename (inner outer) ...)`.
    pub fn read(syntax: &Syntax) -> Result<Vec<Export>, SyntaxError> {
        let export = |inner: &Syntax, outer| Ok(Export { inner: name(inner)?, outer, span: inner.span });
        match syntax.items() {
            None => Ok(vec![export(syntax, name(syntax)?)?]),
            Some([word, inner, outer]) if word.is_spelled("rename") && inner.name().is_some() => {
                Ok(vec![export(inner, name(outer)?)?])
            }
            Some([word, renamings @ ..]) if word.is_spelled("rename") => renamings
                .iter()
                .map(|it| renaming(it).and_then(|(inner, outer)| export(inner, outer)))
                .collect(),
            _ => Err(bad_syntax("expected a name or (rename inner outer)", syntax.span)),
        }
    }
}

fn name(syntax: &Syntax) -> Result<Symbol, SyntaxError> {
    syntax.name().map(|name| name.symbol()).ok_or_else(|| bad_syntax("expected a name", syntax.span))
}

fn renaming(syntax: &Syntax) -> Result<(&Syntax, Symbol), SyntaxError> {
    match syntax.items() {
        Some([old, new]) => Ok((old, name(new)?)),
        _ => Err(bad_syntax("expected (old-name new-name)", syntax.span)),
    }
}

/// A name under which something is imported, and the global that it stands for.
pub type Imported = (Symbol, Symbol);

#[derive(Clone)]
pub struct ImportSet {
    pub library: LibraryName,
    /// Outermost first.
    modifiers: Vec<Modifier>,
}

#[derive(Clone)]
struct Modifier {
    action: Action,
    /// The names that it picks, leaves out or renames.
    names: Vec<(Symbol, Span)>,
}

#[derive(Clone)]
enum Action {
    Only,
    Except,
    Prefix(Symbol),
    Rename(Vec<Symbol>),
}

impl ImportSet {
    pub fn read(mut syntax: &Syntax) -> Result<ImportSet, SyntaxError> {
        let mut modifiers = Vec::new();
        while let Some([word, inner, rest @ ..]) = syntax.items()
            && let Some(word) = word.name().filter(|_| inner.items().is_some())
        {
            let (action, names): (_, Vec<_>) = match (word.symbol().name(), rest) {
                ("only", _) => (Action::Only, rest.iter().collect()),
                ("except", _) => (Action::Except, rest.iter().collect()),
                ("prefix", [prefix]) => (Action::Prefix(name(prefix)?), Vec::new()),
                ("prefix", _) => return Err(bad_syntax("expected (prefix library name)", syntax.span)),
                ("rename", _) => {
                    let (olds, news) = rest.iter().map(renaming).collect::<Result<(Vec<_>, Vec<_>), _>>()?;
                    (Action::Rename(news), olds)
                }
                // These two of R6RS pick no names.
                ("for" | "library", _) => (Action::Except, Vec::new()),
                _ => break,
            };
            let names = names.into_iter().map(|it| Ok((name(it)?, it.span)));
            modifiers.push(Modifier { action, names: names.collect::<Result<_, SyntaxError>>()? });
            syntax = inner;
        }
        Ok(ImportSet { library: LibraryName::read(syntax)?, modifiers })
    }

    /// Whether it takes all that its library exports, as that is named.
    pub fn is_whole(&self) -> bool {
        self.modifiers.is_empty()
    }

    /// What it makes of its library's exports.
    pub fn select(&self, mut imports: Vec<Imported>) -> Result<Vec<Imported>, SyntaxError> {
        for Modifier { action, names } in self.modifiers.iter().rev() {
            if let Some((name, span)) = names.iter().find(|(name, _)| imports.iter().all(|it| it.0 != *name))
            {
                let message = format!("{name} is not among the names from {}", self.library.symbol());
                let near = crate::source::nearest_name(name.name(), imports.iter().map(|it| it.0.name()));
                let help = near.map(|near| format!("did you mean {near}?"));
                return Err(SyntaxError { help, ..SyntaxError::new(message, *span) });
            }
            let position = |name: Symbol| names.iter().position(|it| it.0 == name);
            imports.retain_mut(|(name, _)| {
                match (action, position(*name)) {
                    (Action::Only, None) | (Action::Except, Some(_)) => return false,
                    (Action::Prefix(prefix), _) => *name = Symbol::new(&format!("{prefix}{name}")),
                    (Action::Rename(news), Some(index)) => *name = news[index],
                    _ => {}
                }
                true
            });
        }
        Ok(imports)
    }
}

/// The name and the declarations of a `define-library`, or of a `library` of R6RS.
pub fn library_parts(form: &Syntax) -> Option<(&Syntax, &[Syntax])> {
    let [keyword, name, parts @ ..] = form.items()? else { return None };
    // The excerpt that a reload runs may lack the exports, so they cannot tell a library from a call.
    let is_named = || !parts.is_empty() && LibraryName::read(name).is_ok();
    match keyword.name()?.symbol().name() {
        "define-library" => Some((name, parts)),
        "library" if is_named() => Some((name, parts)),
        _ => None,
    }
}
