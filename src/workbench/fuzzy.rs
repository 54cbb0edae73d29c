//! Fuzzy matching, for the file picker, completion and the palette.
//!
//! A text matches if it holds the query's characters in order, in either case. `nucleo-matcher` finds
//! and scores them. Before its score counts the [`Closeness`], so that no lucky scattering of letters
//! beats the very text that was typed.

use std::cmp::Reverse;

use nucleo_matcher::chars::to_lower_case;
use nucleo_matcher::{Config, Matcher, Utf32String};
use ratatui::style::Style;
use ratatui::text::Span;

use crate::source::escape_controls;

/// A longer query matches nothing, since its score would not fit the matcher's 16 bits.
const LONGEST_QUERY: usize = 1000;

/// How much of a text the query is, the closest first. Of a path, the last part counts as well.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Closeness {
    Whole,
    Start,
    /// The characters stand together.
    Part,
    #[default]
    Scattered,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Match {
    pub closeness: Closeness,
    score: u16,
    /// The length of the text, or 0 for an empty query.
    length: usize,
    /// The byte offsets of the matched characters, in order.
    pub offsets: Vec<usize>,
}

impl Match {
    /// A key that sorts the best match first.
    pub fn order(&self) -> impl Ord + use<> {
        (self.closeness, Reverse(self.score), self.length)
    }

    /// The text that was matched, with `matched` on the characters that the query found.
    pub fn spans(&self, text: &str, matched: Style) -> Vec<Span<'static>> {
        use unicode_segmentation::UnicodeSegmentation;
        let span = |(offset, cluster): (usize, &str)| {
            let style = if self.offsets.contains(&offset) { matched } else { Style::new() };
            Span::styled(escape_controls(cluster).into_owned(), style)
        };
        text.grapheme_indices(true).map(span).collect()
    }
}

/// What was typed, ready to be matched with many texts.
pub struct Query {
    /// In lower case, and without white space.
    needle: Utf32String,
    matcher: Matcher,
}

impl Query {
    pub fn new(typed: &str) -> Query {
        let needle: String = typed.chars().filter(|it| !it.is_whitespace()).map(to_lower_case).collect();
        let mut config = Config::DEFAULT;
        config.normalize = false;
        config.prefer_prefix = true;
        Query { needle: characters(&needle), matcher: Matcher::new(config) }
    }

    /// How well `text` matches, if it does. The last part of a path is tried first.
    pub fn find(&mut self, text: &str) -> Option<Match> {
        if self.needle.is_empty() {
            return Some(Match::default());
        }
        if self.needle.len() > LONGEST_QUERY {
            return None;
        }
        let in_name = text.rfind('/').and_then(|slash| self.find_from(text, slash + 1));
        let mut in_all = self.find_from(text, 0)?;
        if in_all.closeness == Closeness::Start && text.contains('/') {
            // The start of a folder's name says less than the start of a file's.
            in_all.closeness = Closeness::Part;
        }
        in_name.into_iter().chain([in_all]).min_by_key(|found| found.closeness)
    }

    fn find_from(&mut self, text: &str, start: usize) -> Option<Match> {
        let haystack = characters(&text[start..]);
        let mut indices = Vec::new();
        let score = self.matcher.fuzzy_indices(haystack.slice(..), self.needle.slice(..), &mut indices)?;
        let (first, last) = (*indices.first()? as usize, *indices.last()? as usize);
        let closeness = match first {
            _ if last + 1 != first + indices.len() => Closeness::Scattered,
            0 if indices.len() == haystack.len() => Closeness::Whole,
            0 => Closeness::Start,
            _ => Closeness::Part,
        };
        let numbered = (0..).zip(text[start..].char_indices());
        let matched = numbered.filter(|(index, _)| indices.contains(index));
        let offsets = matched.map(|(_, (offset, _))| start + offset).collect();
        Some(Match { closeness, score, length: text.len(), offsets })
    }
}

/// The matcher's own conversion drops combining marks, after which its indices would not fit the text.
/// And it folds letters such as `ς` when it searches but not when it scores, so they are folded here.
fn characters(text: &str) -> Utf32String {
    if text.is_ascii() {
        return Utf32String::Ascii(text.into());
    }
    Utf32String::Unicode(text.chars().map(to_lower_case).collect())
}

/// The indices of the texts that match, each with its match, best first. Equals keep their order.
pub fn rank<'a>(typed: &str, texts: impl IntoIterator<Item = &'a str>) -> Vec<(usize, Match)> {
    let mut query = Query::new(typed);
    let numbered = texts.into_iter().enumerate();
    let mut matches: Vec<_> = numbered.filter_map(|(index, text)| Some((index, query.find(text)?))).collect();
    matches.sort_by_key(|(_, found)| found.order());
    matches
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_likeliest_text_comes_first() {
        for (query, texts, expected) in [
            ("map", "vector-map make-pair filter map", "map vector-map make-pair"),
            ("sl", "isolate string-length", "string-length isolate"),
            ("inv", "inventory/a.stp examples/invoice.stp", "examples/invoice.stp inventory/a.stp"),
            ("GRÖ e", "gross größe", "größe"),
            ("a.stp", "data.stp lib/a.stp a.stp", "a.stp lib/a.stp data.stp"),
            ("", "bb a", "bb a"),
        ] {
            let texts: Vec<&str> = texts.split(' ').collect();
            let ranked: Vec<&str> =
                rank(query, texts.clone()).iter().map(|(index, _)| texts[*index]).collect();
            assert_eq!(ranked.join(" "), expected);
        }
    }

    #[test]
    fn the_best_place_in_a_text_is_marked() {
        assert_eq!(Query::new("st").find("list/stack").unwrap().offsets, [5, 6]);
        assert_eq!(Query::new("x").find("e\u{301}x").unwrap().offsets, [3]);
    }

    #[test]
    fn any_text_is_found_by_itself_and_marked_at_its_characters() {
        let mut random = fastrand::Rng::with_seed(1);
        let letters: Vec<char> = "aAbB-/1ßẞİıſKσςΣé\u{301}日".chars().collect();
        for _ in 0..5000 {
            let [typed, text]: [String; 2] = [4, 12].map(|most| {
                (0..random.usize(1..most)).map(|_| letters[random.usize(..letters.len())]).collect()
            });
            assert_eq!(
                Query::new(&text).find(&text).map(|it| it.closeness),
                Some(Closeness::Whole),
                "{text}"
            );
            let offsets = Query::new(&typed).find(&text).unwrap_or_default().offsets;
            assert!(offsets.iter().all(|&offset| text.is_char_boundary(offset)), "{typed} in {text}");
        }
    }
}
