//! Programs as the expander sees them: data with places, whose names know which macro made them.
//!
//! Syntax never changes and holds no value that points into the heap, so it can be kept while the
//! machine runs. A part that came from a value names it by an index into a list of *objects*.

mod convert;
mod labels;
mod pattern;
mod rules;
mod scopes;
mod template;

use std::cell::OnceCell;
use std::hash::{Hash, Hasher};
use std::ops::Deref;
use std::rc::Rc;

pub use convert::{Builder, from_expansion, from_value};
pub use labels::without_labels_in_code;
pub use rules::Rules;
pub use scopes::{Binding, Renamings, Scopes, Site};

use super::autoload::Library;
use super::number::Complex;
use crate::source::{MAX_NESTING, Span, SyntaxError};
use crate::value::{Symbol, Value};

/// How much work the macros of one top-level form may cause, in parts of syntax handled.
pub const MAX_WORK: usize = 10_000_000;

/// An identifier. Each expansion gives the names in its template new aliases, so that they neither
/// capture the user's variables nor are captured by them.
#[derive(Clone)]
pub enum Name {
    Plain(Symbol),
    Alias(Rc<Alias>),
}

/// Unless something binds the alias itself, it means what `name` means at `site`.
pub struct Alias {
    name: Name,
    site: Site,
    symbol: Symbol,
    /// The built-in library whose macro brought the name in.
    library: Option<&'static Library>,
    /// Its macro, if a `let-syntax` at the top level made it. No scope outlasts a top-level form, but
    /// a global macro may go on using this one. One that uses itself is never freed, as a symbol is not.
    rules: OnceCell<Rc<Rules>>,
}

impl Name {
    pub fn alias(&self, site: Site) -> Name {
        self.alias_in(site, self.library())
    }

    /// A name that means at the top level what it means in a built-in library.
    pub fn in_library(symbol: Symbol, library: &'static Library) -> Name {
        Name::Plain(symbol).alias_in(Site::TOP, Some(library))
    }

    pub fn library(&self) -> Option<&'static Library> {
        if let Name::Alias(alias) = self { alias.library } else { None }
    }

    fn alias_in(&self, site: Site, library: Option<&'static Library>) -> Name {
        Name::Alias(Rc::new(Alias {
            name: self.clone(),
            site,
            symbol: self.symbol(),
            library,
            rules: OnceCell::new(),
        }))
    }

    /// Makes an alias stand for a macro wherever no scope binds it.
    pub fn bind_globally(&self, rules: Rc<Rules>) {
        if let Name::Alias(alias) = self {
            alias.rules.get_or_init(|| rules);
        }
    }

    /// The name as it was written.
    pub fn symbol(&self) -> Symbol {
        match self {
            Name::Plain(symbol) => *symbol,
            Name::Alias(alias) => alias.symbol,
        }
    }

    fn identity(&self) -> (bool, usize) {
        match self {
            Name::Plain(symbol) => (false, symbol.number()),
            Name::Alias(alias) => (true, Rc::as_ptr(alias).addr()),
        }
    }
}

impl PartialEq for Name {
    fn eq(&self, other: &Name) -> bool {
        self.identity() == other.identity()
    }
}

impl Eq for Name {}

impl Hash for Name {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.identity().1.hash(hasher);
    }
}

#[derive(Clone)]
pub enum Datum {
    /// A Boolean, a character or another value that is all in its word.
    Immediate(Value),
    Number(Box<Complex>),
    Text(String),
    Name(Name),
    /// The items, and what follows a dot. That is never a list, and comes after at least one item.
    List(Vec<Syntax>, Option<Syntax>),
    Vector(Vec<Syntax>),
    /// Keys and values by turns.
    Hash(Vec<Syntax>),
    Bytes(Vec<u8>),
    /// A datum after `#0=`. The label is the offset at which that stands. Macros take it for an atom.
    Labelled(usize, Syntax),
    /// `#0#`, with the label of the datum that it stands for.
    Reference(usize),
    /// A value that is only known by its origin.
    Object,
}

pub struct Node {
    pub datum: Datum,
    /// Where it was written; for what a macro made, where the macro was used.
    pub span: Span,
    /// The user wrote it just so at `span`.
    pub is_written: bool,
    /// The index among the objects of the value that quoting it must give.
    pub origin: Option<usize>,
    /// How many parts it has, itself included. A part that is shared counts each time.
    pub size: usize,
    pub depth: usize,
}

#[derive(Clone)]
pub struct Syntax(Rc<Node>);

impl Deref for Syntax {
    type Target = Node;

    fn deref(&self) -> &Node {
        &self.0
    }
}

impl Datum {
    /// A list, joined with its tail if that is one too.
    pub fn list(mut items: Vec<Syntax>, tail: Option<Syntax>) -> Datum {
        match tail.as_ref().map(|tail| &tail.datum) {
            Some(Datum::List(more, end)) => {
                items.extend_from_slice(more);
                Datum::List(items, end.clone())
            }
            _ => Datum::List(items, tail),
        }
    }

    pub fn parts(&self) -> impl Iterator<Item = &Syntax> {
        let (items, tail): (&[Syntax], _) = match self {
            Datum::List(items, tail) => (items, tail.as_ref()),
            Datum::Vector(items) | Datum::Hash(items) => (items, None),
            Datum::Labelled(_, inner) => (&[], Some(inner)),
            _ => (&[], None),
        };
        items.iter().chain(tail)
    }

    fn take_children(&mut self, parts: &mut Vec<Syntax>) {
        if let Datum::List(_, tail) = self {
            parts.extend(tail.take());
        } else if let Datum::Labelled(_, inner) = self {
            parts.push(inner.clone());
            *self = Datum::Object;
        }
        if let Datum::List(items, _) | Datum::Vector(items) | Datum::Hash(items) = self {
            parts.append(items);
        }
    }
}

impl Drop for Node {
    /// Takes deep syntax apart in a loop, since it may be dropped where the Rust stack is small.
    fn drop(&mut self) {
        if self.depth > 32 {
            let mut parts = Vec::new();
            self.datum.take_children(&mut parts);
            while let Some(part) = parts.pop() {
                if let Some(mut node) = Rc::into_inner(part.0) {
                    node.datum.take_children(&mut parts);
                }
            }
        }
    }
}

impl Syntax {
    fn new(datum: Datum, span: Span, is_written: bool, origin: Option<usize>) -> Syntax {
        let (size, depth) = datum.parts().fold((1, 0), |(size, depth): (usize, usize), part| {
            (size.saturating_add(part.size), depth.max(part.depth + 1))
        });
        Syntax(Rc::new(Node { datum, span, is_written, origin, size, depth }))
    }

    pub fn written(datum: Datum, span: Span) -> Syntax {
        Syntax::new(datum, span, true, None)
    }

    pub fn generated(datum: Datum, span: Span) -> Syntax {
        Syntax::new(datum, span, false, None)
    }

    /// The list of `items` that ends in `tail`, or just that if there are no items.
    pub fn joined(items: Vec<Syntax>, tail: Option<Syntax>, span: Span) -> Syntax {
        match tail {
            Some(tail) if items.is_empty() => tail,
            tail => Syntax::generated(Datum::list(items, tail), span),
        }
    }

    /// The same for clones, and different for any other syntax that is alive.
    pub fn identity(&self) -> usize {
        Rc::as_ptr(&self.0).addr()
    }

    pub fn name(&self) -> Option<&Name> {
        if let Datum::Name(name) = &self.datum { Some(name) } else { None }
    }

    /// The items, if this is a proper list.
    pub fn items(&self) -> Option<&[Syntax]> {
        if let Datum::List(items, None) = &self.datum { Some(items) } else { None }
    }

    /// The items and what follows the dot. Anything but a list is all tail.
    pub fn split(&self) -> (&[Syntax], Option<&Syntax>) {
        if let Datum::List(items, tail) = &self.datum { (items, tail.as_ref()) } else { (&[], Some(self)) }
    }

    /// The name that a list starts with.
    pub fn head(&self) -> Option<&Name> {
        self.split().0.first()?.name()
    }

    /// The first item of the first item and so on, as `add` is of `((add a) b)`.
    pub fn leftmost(&self) -> &Syntax {
        std::iter::successors(Some(self), |outer| outer.split().0.first()).last().unwrap_or(self)
    }

    /// Whether this is a name that is spelled so, in any case.
    pub fn is_spelled(&self, spelling: &str) -> bool {
        self.name().is_some_and(|name| name.symbol().name().eq_ignore_ascii_case(spelling))
    }

    /// A copy in which each part that `replace` answers for is replaced.
    pub fn rewrite(&self, replace: &mut dyn FnMut(&Syntax) -> Option<Syntax>) -> Syntax {
        if let Some(replacement) = replace(self) {
            return replacement;
        }
        let mut all = |items: &[Syntax]| items.iter().map(|item| item.rewrite(replace)).collect::<Vec<_>>();
        let datum = match &self.datum {
            Datum::List(items, tail) => Datum::list(all(items), all(tail.as_slice()).pop()),
            Datum::Vector(items) => Datum::Vector(all(items)),
            Datum::Hash(items) => Datum::Hash(all(items)),
            _ => return self.clone(),
        };
        if datum.parts().map(Syntax::identity).eq(self.datum.parts().map(Syntax::identity)) {
            return self.clone();
        }
        Syntax::new(datum, self.span, self.is_written, self.origin)
    }
}

pub fn bad_syntax(reason: impl std::fmt::Display, span: Span) -> SyntaxError {
    SyntaxError::new(format!("bad syntax: {reason}"), span)
}

/// What is left of the work that the macros of one top-level form may cause.
#[derive(Clone, Copy)]
pub struct Budget(usize);

impl Budget {
    pub const FULL: Budget = Budget(MAX_WORK);

    pub fn spend(&mut self, work: usize, span: Span) -> Result<(), SyntaxError> {
        self.0 = self.0.checked_sub(work).ok_or_else(|| endless_expansion(span))?;
        Ok(())
    }

    pub fn spent_since(self, earlier: Budget) -> usize {
        earlier.0 - self.0
    }
}

pub fn endless_expansion(span: Span) -> SyntaxError {
    let message = format!(
        "this macro expansion does not end: it is too large, or its nesting is deeper than {MAX_NESTING} levels"
    );
    SyntaxError::new(message, span).with_help("a recursive macro needs a case that does not use it again")
}
