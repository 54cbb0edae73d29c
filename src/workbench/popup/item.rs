//! An item of a picker, and the order in which a query finds items.
//!
//! What is typed in full wins: first a name, then an alias. Parts of those come next, then scattered
//! letters of a name, and last the words of a description.

use crate::workbench::fuzzy::{Closeness, Match, Query};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Item {
    pub name: String,
    /// Other names, which are searched but not shown.
    pub aliases: &'static [&'static str],
    pub description: &'static str,
    /// Shown at the right edge, such as a key.
    pub hint: String,
}

/// Why an item was found, the best reason first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Reason {
    Name,
    Alias,
    PartOfName,
    PartOfAlias,
    LettersOfName,
    Description,
}

impl Item {
    pub fn new(name: impl Into<String>, hint: impl Into<String>) -> Item {
        Item { name: name.into(), hint: hint.into(), ..Item::default() }
    }

    /// `typed` is the words of the query, in lower case. `found` is how it matches the name.
    fn reason(&self, typed: &[&str], found: Option<&Match>) -> Option<Reason> {
        let closeness = found.map(|found| found.closeness);
        let is_typed = |text: &str| words(text).eq(typed.iter().copied());
        let has_words = |text: &str| {
            let text = text.to_lowercase();
            typed.iter().all(|start| words(&text).any(|word| word.starts_with(start)))
        };
        // A hyphen in a name may be typed as a space.
        if closeness == Some(Closeness::Whole) || found.is_some() && is_typed(&self.name) {
            Some(Reason::Name)
        } else if self.aliases.iter().any(|alias| is_typed(alias)) {
            Some(Reason::Alias)
        } else if closeness.is_some_and(|it| it != Closeness::Scattered) {
            Some(Reason::PartOfName)
        } else if typed.is_empty() {
            closeness.map(|_| Reason::LettersOfName)
        } else if self.aliases.iter().any(|alias| has_words(alias)) {
            Some(Reason::PartOfAlias)
        } else if found.is_some() {
            Some(Reason::LettersOfName)
        } else {
            let is_described =
                !self.description.is_empty() && has_words(&format!("{} {}", self.name, self.description));
            is_described.then_some(Reason::Description)
        }
    }
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|character: char| !character.is_alphanumeric()).filter(|word| !word.is_empty())
}

/// The indices of the items that match, each with the match of its name, best first.
pub fn rank(typed: &str, items: &[Item]) -> Vec<(usize, Match)> {
    let mut query = Query::new(typed);
    let lower_case = typed.to_lowercase();
    let typed: Vec<&str> = words(&lower_case).collect();
    let mut matches = Vec::new();
    for (index, item) in items.iter().enumerate() {
        let found = query.find(&item.name);
        if let Some(reason) = item.reason(&typed, found.as_ref()) {
            matches.push((reason, index, found.unwrap_or_default()));
        }
    }
    matches.sort_by_key(|(reason, _, found)| (*reason, found.order()));
    matches.into_iter().map(|(_, index, found)| (index, found)).collect()
}
