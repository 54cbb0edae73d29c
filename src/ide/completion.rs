//! The names that could stand at a place, each with its signature and a summary.

use rustc_hash::FxHashSet;

use super::{Buffer, Lines, Point, Rules};
use crate::machine::{Language, Topic};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Candidate {
    pub name: String,
    /// A signature or a value.
    pub detail: String,
    /// A sentence, or nothing.
    pub summary: String,
}

impl From<&Topic> for Candidate {
    fn from(topic: &Topic) -> Candidate {
        Candidate { name: topic.name.into(), detail: topic.signature.into(), summary: topic.summary.into() }
    }
}

fn topics(language: &dyn Language) -> impl Iterator<Item = &'static Topic> + use<> {
    language.documented_sections().into_iter().flat_map(|section| section.all_topics())
}

/// What the manual says of a name that a built-in library defines.
pub fn library_candidate(language: &dyn Language, name: &str) -> Option<Candidate> {
    let mut topics = language.sections().iter().flat_map(|section| section.topics);
    topics.find(|topic| topic.name == name).map(Candidate::from)
}

/// The names that the caller knows, such as those of a live program, and then the language's own.
/// Of two with the same name, the first is kept.
pub fn candidates(language: &dyn Language, known: impl IntoIterator<Item = Candidate>) -> Vec<Candidate> {
    let mut seen = FxHashSet::default();
    let all = known.into_iter().chain(topics(language).map(Candidate::from));
    all.filter(|candidate| seen.insert(candidate.name.clone())).collect()
}

/// The signature and the summary of a name: one of those that the caller knows, or else a built-in.
pub fn signature(language: &dyn Language, known: &[Candidate], name: &str) -> Option<Candidate> {
    let rules = Rules::new(language.text_rules());
    let own = known.iter().find(|candidate| rules.same_name(&candidate.name, name)).cloned();
    own.or_else(|| topics(language).find(|topic| rules.same_name(topic.name, name)).map(Candidate::from))
}

/// The word that a text ends in, in any language. It may be empty.
pub fn last_word(text: &str) -> &str {
    let is_break = |character: char| character.is_whitespace() || "()[]{}'`,;\"".contains(character);
    text.rsplit(is_break).next().unwrap_or_default()
}

/// The names that start with a word, in any letter case.
pub fn starting_with(word: &str, names: impl Iterator<Item = String>) -> Vec<String> {
    let word = word.to_lowercase();
    names.filter(|name| name.to_lowercase().starts_with(&word)).collect()
}

impl<L: Lines> Buffer<L> {
    /// The candidates that the caller knows, each name once, and then the other names around `point`.
    pub fn candidates_at(&self, point: Point, mut known: Vec<Candidate>) -> Vec<Candidate> {
        let mut seen = FxHashSet::default();
        known.retain(|candidate| seen.insert(candidate.name.clone()));
        let is_known = |name: &str| {
            seen.contains(name) || self.rules().ignores_case && seen.contains(&name.to_uppercase())
        };
        let nearby = self.names_near(point).into_iter().filter(|name| !is_known(name));
        known.extend(nearby.map(|name| Candidate { name: name.into(), ..Candidate::default() }));
        known
    }
}
