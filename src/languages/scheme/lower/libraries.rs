//! Follows imported names, and recognises declarations, `include` and `cond-expand`.
//!
//! Apart from `import`, these forms are not in the table of syntax. They count only where their names
//! are unbound, so that programs stay free to have a variable called `library` or `include`.

use std::rc::Rc;

use super::{Lowered, Lowering, TopLevel};
use crate::languages::scheme::keyword::{self, Keyword, Meaning};
use crate::languages::scheme::libraries::{
    Declaration, Export, ImportSet, Inclusion, LibraryName, features, files, library_parts, registry,
};
use crate::languages::scheme::namespace::{Namespace, unqualified};
use crate::languages::scheme::syntax::{Binding, Datum, Syntax, bad_syntax};
use crate::languages::scheme::{autoload, reader};
use crate::machine::Name;
use crate::source::{Source, Span, SyntaxError};
use crate::value::Symbol;

/// What a global name comes to when its imports are followed.
pub(super) enum Target {
    Global(Symbol),
    /// The built-in with this name, and the global that imported it.
    BuiltIn {
        name: Symbol,
        importer: Symbol,
    },
}

impl Lowering<'_> {
    pub(super) fn target(&mut self, mut global: Symbol) -> Target {
        self.runtime.note_use(Name::Macro(global));
        // An entry in a library's paused frame may also use what the top level has.
        if self.is_in_frame && !self.is_known(global) {
            global = unqualified(global);
        }
        if registry::imported_from(self.runtime, global).is_none() {
            return Target::Global(global);
        }
        let chain: Vec<_> = registry::import_chain(self.runtime, global).collect();
        chain.iter().for_each(|&link| self.runtime.note_use(Name::Macro(link)));
        match chain[..] {
            [.., importer, origin]
                if registry::is_built_in(origin)
                    && (importer == global || !self.defined.contains(&global)) =>
            {
                Target::BuiltIn { name: unqualified(origin), importer }
            }
            [.., origin] if !self.defined.contains(&global) => Target::Global(origin),
            _ => Target::Global(global),
        }
    }

    /// Whether a global is a variable, syntax or an import, or is being defined.
    pub(super) fn is_known(&self, global: Symbol) -> bool {
        self.defined.contains(&global)
            || self.runtime.global(global).or(keyword::entry(self.runtime, global)).is_some()
    }

    pub(super) fn global_meaning(&mut self, global: Symbol) -> Option<Meaning> {
        match self.target(global) {
            _ if self.defined.contains(&global) => None,
            Target::Global(origin) => {
                keyword::meaning(self.runtime, origin).or_else(|| self.offered_macro(origin))
            }
            Target::BuiltIn { importer, .. }
                if !self.is_at_top() && autoload::is_claimed(self.runtime, importer) =>
            {
                None
            }
            Target::BuiltIn { name, .. } => match keyword::original_entry(name) {
                Some(entry) => Some(keyword::decode(self.runtime, entry)),
                None => {
                    self.macro_of(autoload::public(name).filter(|_| self.runtime.builtin(name).is_none())?)
                }
            },
        }
    }

    /// The global that holds the value of a name. A library gets its own copy of each built-in that it
    /// uses, so that it can define that name anew, and a program cannot do so for it.
    pub(super) fn cell(&mut self, global: Symbol) -> Symbol {
        let (name, importer) = match self.target(global) {
            Target::Global(origin) => return origin,
            Target::BuiltIn { name, importer } => (name, importer),
        };
        let is_own = unqualified(importer) == name || self.defined.contains(&importer);
        let cell = if is_own { importer } else { Namespace::built_in().qualify(name) };
        match self.runtime.builtin(name) {
            _ if self.runtime.global(cell).is_some() => cell,
            None if self.defined.contains(&cell) || autoload::is_claimed(self.runtime, cell) => cell,
            None => autoload::public(name).map_or(cell, |definition| definition.global(name.name())),
            // A trial must not bind anything.
            Some(value) if !self.runtime.is_trial() => {
                self.runtime.rebind_global(cell, Some(value));
                cell
            }
            Some(_) => name,
        }
    }

    /// The word that a form starts with, if that has no meaning but the one that this file gives it.
    fn free_head(&mut self, form: &Syntax) -> Option<&'static str> {
        let Binding::Global(global) = self.scopes.resolve(form.head()?) else { return None };
        let word = self.scopes.original(global).name();
        if self.flavour.is_perl()
            || !matches!(word, "define-library" | "library" | "cond-expand" | "include" | "include-ci")
        {
            return None;
        }
        let is_free = match self.target(global) {
            Target::Global(origin) => !self.is_known(origin),
            Target::BuiltIn { .. } => !self.defined.contains(&global),
        };
        is_free.then_some(word)
    }

    /// What a form of the top level or of a library is, if it is a declaration.
    pub(super) fn declaration(&mut self, form: &Syntax) -> Lowered<Option<TopLevel>> {
        let (Some(head), Some([keyword, parts @ ..])) = (form.head(), form.items()) else { return Ok(None) };
        let word = match self.free_head(form) {
            _ if self.is_in_declarations && head.symbol().name() != "library" => head.symbol().name(),
            Some(word) => word,
            None if !self.flavour.is_perl() && self.keyword_of(form) == Some(Keyword::Import) => "import",
            None => return Ok(None),
        };
        let declaration = match (word, Inclusion::of_keyword(word), library_parts(form)) {
            ("begin", ..) => return Ok(Some(TopLevel::Group(parts.to_vec()))),
            ("cond-expand", ..) => return Ok(Some(TopLevel::Declarations(self.chosen_forms(parts)?))),
            ("import", ..) => {
                Declaration::Import(parts.iter().map(ImportSet::read).collect::<Result<_, _>>()?)
            }
            ("export", ..) => {
                Declaration::Export(parts.iter().map(Export::read).collect::<Result<Vec<_>, _>>()?.concat())
            }
            (_, Some(inclusion), _) if parts.len() == 1 => {
                Declaration::Include(file_name(&parts[0])?, inclusion)
            }
            (_, Some(_), _) => {
                let single =
                    |file: &Syntax| Syntax::joined(vec![keyword.clone(), file.clone()], None, form.span);
                return Ok(Some(TopLevel::Declarations(parts.iter().map(single).collect())));
            }
            (.., Some((name, forms))) => Declaration::Library(LibraryName::read(name)?, forms.to_vec()),
            ("define-library", ..) => {
                return Err(
                    bad_syntax("expected (define-library (name ...) declaration ...)", form.span).into()
                );
            }
            _ => return Ok(None),
        };
        Ok(Some(TopLevel::Declaration(declaration)))
    }

    /// The forms that a `cond-expand` or an `include` stands for in a body or an expression.
    pub(super) fn spliced_forms(&mut self, form: &Syntax) -> Lowered<Option<Vec<Syntax>>> {
        let (Some(word), Some([_, parts @ ..])) = (self.free_head(form), form.items()) else {
            return Ok(None);
        };
        match (word, Inclusion::of_keyword(word)) {
            ("cond-expand", _) => self.chosen_forms(parts).map(Some),
            (_, Some(inclusion)) if parts.iter().all(|part| file_name(part).is_ok()) => {
                let forms = parts.iter().map(|file| self.included_forms(file, inclusion));
                Ok(Some(forms.collect::<Lowered<Vec<_>>>()?.concat()))
            }
            ("define-library", _) => {
                Err(bad_syntax("a library can only be defined at the top level", form.span).into())
            }
            _ => Ok(None),
        }
    }

    fn chosen_forms(&mut self, clauses: &[Syntax]) -> Lowered<Vec<Syntax>> {
        Ok(features::chosen_forms(clauses, &mut |library| {
            registry::is_ready(self.runtime, library)
                || library.files().iter().any(|it| self.find_file(it).is_some())
        })?)
    }

    fn find_file(&mut self, name: &str) -> Option<Rc<Source>> {
        match self.finder {
            Some(finder) => finder(self.tree.source(), name),
            None => files::find(self.runtime, name).ok(),
        }
    }

    /// A tree has one source, so the forms all get the place of the file's name.
    fn included_forms(&mut self, file: &Syntax, inclusion: Inclusion) -> Lowered<Vec<Syntax>> {
        let (name, refuse) = (file_name(file)?, |message: String| SyntaxError::new(message, file.span));
        let source = self.find_file(&name).ok_or_else(|| refuse(format!("cannot find the file {name}")))?;
        self.progress.budget.spend(INCLUDE_WORK + source.text().len(), file.span)?;
        let (mut forms, error) = reader::read_source(&source, self.flavour);
        if let Some(error) = error {
            return Err(refuse(error.in_source(&source).to_string()).into());
        }
        if inclusion == Inclusion::FoldedForms {
            forms = forms.iter().map(|form| files::folded(form, &source)).collect();
        }
        Ok(forms.iter().map(|form| moved(form, file.span)).collect())
    }
}

/// The work of reading a file, which ends a file that includes itself soon.
const INCLUDE_WORK: usize = 10_000;

fn file_name(syntax: &Syntax) -> Result<String, SyntaxError> {
    match &syntax.datum {
        Datum::Text(name) => Ok(name.clone()),
        _ => Err(bad_syntax("expected a file's name, as a string", syntax.span)),
    }
}

fn moved(syntax: &Syntax, span: Span) -> Syntax {
    let mut is_whole = true;
    let copy = syntax.rewrite(&mut |part| (!std::mem::take(&mut is_whole)).then(|| moved(part, span)));
    Syntax::generated(copy.datum.clone(), span)
}
