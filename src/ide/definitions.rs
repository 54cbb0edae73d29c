//! What a source and the libraries that it names define, found without running them.

use std::rc::Rc;

use super::Candidate;
use crate::debugger::short_place;
use crate::machine::{Definition, FindLibrary, Language, Outline};
use crate::source::{Location, Source, with_deep_stack};

/// How many definitions are offered as completions. More would be felt while typing.
const MOST_NAMES: usize = 2000;

/// How many bytes of a definition's first line stand for it.
const DETAIL_BYTES: usize = 48;

/// The global definitions of a source, and then those of its libraries.
pub struct Definitions<'l> {
    language: &'l dyn Language,
    /// Each name with its whole defining form.
    forms: Vec<(String, Location)>,
}

/// A source and all that it includes, each with its outline.
pub fn outlines(
    language: &dyn Language,
    source: &Rc<Source>,
    library: FindLibrary,
) -> Vec<(Rc<Source>, Outline)> {
    with_deep_stack(|| Outline::with_includes(language, source, library).0)
}

impl<'l> Definitions<'l> {
    pub fn of(language: &'l dyn Language, source: &Rc<Source>, library: FindLibrary) -> Definitions<'l> {
        let forms = outlines(language, source, library).into_iter().flat_map(|(source, outline)| {
            let placed = move |Definition { name, span }| (name, Location::new(&source, span));
            outline.definitions.into_iter().map(placed)
        });
        Definitions { language, forms: forms.collect() }
    }

    /// The first form that defines a name.
    pub fn find(&self, name: &str) -> Option<&Location> {
        let symbol = self.language.symbol(name);
        self.forms.iter().find(|(known, _)| self.language.symbol(known) == symbol).map(|(_, place)| place)
    }

    /// Each name with the start of its definition and the comment above that.
    pub fn candidates(&self) -> Vec<Candidate> {
        self.forms.iter().take(MOST_NAMES).map(|(name, place)| self.describe(name, place)).collect()
    }

    fn describe(&self, name: &str, place: &Location) -> Candidate {
        if place.source.is_corelib()
            && let Some(documented) = super::library_candidate(self.language, name)
        {
            return documented;
        }
        let start = &place.text()[..place.text().floor_char_boundary(DETAIL_BYTES)];
        let head = start.lines().next().unwrap_or_default().trim_end();
        let detail = if head.len() < place.text().len() { format!("{head} …") } else { head.into() };
        let comment = self.language.text_rules().line_comment.and_then(|sign| comment_above(place, sign));
        let summary = comment.unwrap_or_else(|| format!("Defined at {}.", short_place(place)));
        Candidate { name: name.into(), detail, summary }
    }
}

/// The first line of the comment that stands right above a place.
fn comment_above(place: &Location, sign: &str) -> Option<String> {
    let above = (1..place.source.line_of(place.span.start)).rev().map(|line| place.source.line(line).trim());
    let comment = above
        .take(20)
        .map_while(|line| line.strip_prefix(sign))
        .map(|text| text.trim_start_matches(sign).trim());
    comment.filter(|text| !text.is_empty()).last().map(Into::into)
}
