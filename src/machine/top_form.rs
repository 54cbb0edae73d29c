//! The forms at the top of a file, as far as reading tells. A reload compares two texts by them.

use std::hash::{DefaultHasher, Hash, Hasher};

use crate::source::Span;
use crate::value::Symbol;

/// Something that a form can define or use.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Name {
    Variable(Symbol),
    /// What a name means at the head of a form, in a language that keeps macros apart from variables.
    Macro(Symbol),
    /// A key that is no identifier, such as a string in STP, by its written form.
    Literal(Symbol),
}

impl Name {
    pub fn symbol(self) -> Symbol {
        let (Name::Variable(symbol) | Name::Macro(symbol) | Name::Literal(symbol)) = self;
        symbol
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FormKind {
    /// Defines a function, and evaluates nothing else.
    Function,
    /// Any other definition.
    Definition,
    /// Adds to what earlier forms have defined under its name, as STP's `overload` does.
    Extension,
    /// Only includes other files.
    Include,
    /// Binds names that libraries export. Those run only once, so it can be repeated.
    Import,
    Other,
}

/// The smallest piece of a file that can run again by itself.
#[derive(Clone, Debug)]
pub struct TopForm {
    /// The spans of a file's forms are in order, and do not overlap.
    pub span: Span,
    pub kind: FormKind,
    /// What it plainly defines. It may define more when it runs.
    pub names: Vec<Name>,
    /// The name that it starts with, which may be that of a macro.
    pub head: Option<Symbol>,
    /// The text outside `span` that has to run with it, such as the `(def` and `)` around one key.
    pub context: Vec<Span>,
    /// It means something else once its names are bound, as an unquoted key does in STP.
    pub needs_unbound_names: bool,
    pub reading: Reading,
}

impl TopForm {
    pub fn new(span: Span, kind: FormKind, reading: Reading) -> TopForm {
        TopForm {
            span,
            kind,
            names: Vec::new(),
            head: None,
            context: Vec::new(),
            needs_unbound_names: false,
            reading,
        }
    }

    /// The form in a text where it stands `distance` bytes later. The addition wraps, so it can also stand earlier.
    pub fn shifted(&self, distance: u32) -> TopForm {
        let mut form = self.clone();
        for span in form.reading.parts.iter_mut().chain(&mut form.context).chain([&mut form.span]) {
            *span = Span { start: span.start.wrapping_add(distance), end: span.end.wrapping_add(distance) };
        }
        form
    }
}

/// What a form reads as, without its comments and layout.
#[derive(Clone, Debug, Default)]
pub struct Reading {
    hasher: DefaultHasher,
    parts: Vec<Span>,
}

impl Reading {
    /// Adds an atom with its value, or a list with its length. The items of a list follow it.
    pub fn add(&mut self, span: Span, contents: impl Hash) {
        contents.hash(&mut self.hasher);
        self.parts.push(span);
    }

    /// A hash, which is the same for forms that read the same.
    pub fn digest(&self) -> u64 {
        self.hasher.finish()
    }

    /// Where the atoms and lists stand. Forms with the same digest have them in the same order.
    pub fn parts(&self) -> &[Span] {
        &self.parts
    }
}
