//! Where the name at an offset is defined, and where else it is used.

use std::rc::Rc;

use crate::machine::{FindLibrary, Language, Occurrence, Referent};
use crate::source::{Source, Span, with_deep_stack};

/// The names of one source, resolved. An offset means the name that holds it or ends at it.
pub struct References<'l> {
    language: &'l dyn Language,
    source: Rc<Source>,
    occurrences: Vec<Occurrence>,
}

impl<'l> References<'l> {
    pub fn of(language: &'l dyn Language, source: &Rc<Source>, library: FindLibrary) -> References<'l> {
        let occurrences = with_deep_stack(|| language.occurrences(source, library));
        References { language, source: Rc::clone(source), occurrences }
    }

    pub fn at(&self, offset: u32) -> Option<&Occurrence> {
        let started = self.occurrences.partition_point(|occurrence| occurrence.span.start <= offset);
        self.occurrences[..started].last().filter(|occurrence| offset <= occurrence.span.end)
    }

    /// All names of the source, in order.
    pub fn all(&self) -> &[Occurrence] {
        &self.occurrences
    }

    /// The places that name the same binding as `meant`, which may be a global of another source.
    pub fn uses_of(&self, meant: &Occurrence) -> Vec<Span> {
        let is_same = |other: &&Occurrence| other.name == meant.name && other.referent == meant.referent;
        self.occurrences.iter().filter(is_same).map(|occurrence| occurrence.span).collect()
    }

    /// The name in the form that binds a local name.
    pub fn local_definition(&self, offset: u32) -> Option<Span> {
        match self.at(offset)?.referent {
            Referent::Local(binding) => Some(binding),
            Referent::Global => None,
        }
    }

    /// Every place in this source that names the same binding, in order, the definition among them.
    pub fn uses(&self, offset: u32) -> Vec<Span> {
        self.at(offset).map(|meant| self.uses_of(meant)).unwrap_or_default()
    }

    /// The name in the form that binds a name, local or global, if that is in this source. For one of a
    /// library, see [`Definitions`](super::Definitions).
    pub fn definition(&self, offset: u32) -> Option<Span> {
        self.local_definition(offset).or_else(|| self.global_definition(offset))
    }

    fn global_definition(&self, offset: u32) -> Option<Span> {
        let name = self.language.symbol(self.source.slice(self.at(offset)?.span));
        let uses = self.uses(offset);
        let outline = with_deep_stack(|| self.language.outline(&self.source));
        let mut forms = outline.definitions.iter().filter(|form| self.language.symbol(&form.name) == name);
        forms.find_map(|form| uses.iter().copied().find(|&span| form.span.contains(span)))
    }
}
