//! Finding and replacing. A match lies within one line, and is never empty.

use std::ops::Range;

use regex::{Regex, RegexBuilder};

use super::Editor;
use super::history::Cause;
use crate::ide::{Lines, Point};

#[derive(Clone, Debug)]
pub struct Search {
    regex: Regex,
    is_pattern: bool,
}

impl Search {
    /// A search for plain text, or with `is_pattern` for a regular expression. Case counts only if the
    /// query has a capital letter. Gives nothing for an empty query or a broken pattern.
    pub fn new(query: &str, is_pattern: bool) -> Option<Search> {
        let pattern = if is_pattern { query.to_owned() } else { regex::escape(query) };
        let regex = RegexBuilder::new(&pattern).case_insensitive(!query.contains(char::is_uppercase)).build();
        Some(Search { regex: regex.ok().filter(|_| !query.is_empty())?, is_pattern })
    }

    /// The bytes of each match in a line.
    pub fn matches(&self, line: &str) -> impl Iterator<Item = Range<usize>> {
        self.regex.find_iter(line).map(|found| found.range()).filter(|range| !range.is_empty())
    }

    /// The matches that can be seen in a window of a line, without searching all of a long line.
    pub(super) fn matches_near(&self, line: &str, window: &Range<usize>) -> Vec<Range<usize>> {
        const MARGIN: usize = 512;
        let start = line.floor_char_boundary(window.start.saturating_sub(MARGIN));
        let part = &line[start..line.floor_char_boundary(window.end + MARGIN)];
        self.matches(part).map(|range| start + range.start..start + range.end).collect()
    }

    /// What takes the place of the match at `start`. After a pattern, `$1` stands for its first group.
    fn replacement(&self, line: &str, start: usize, template: &str) -> String {
        let mut text = String::new();
        match self.is_pattern.then(|| self.regex.captures_at(line, start)).flatten() {
            Some(groups) => groups.expand(template, &mut text),
            None => text.push_str(template),
        }
        text
    }
}

/// Which match to go to, seen from the selection.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// The first from its start on, as while the query is being typed.
    Here,
    Next,
    Previous,
}

impl Editor {
    /// Sets what is searched for. Its matches are marked on the screen.
    pub fn set_search(&mut self, search: Option<Search>) {
        self.search = search;
    }

    fn matches_in(&self, lines: impl Iterator<Item = usize>) -> impl Iterator<Item = Range<Point>> {
        lines.flat_map(move |line| {
            let matches = self.search.iter().flat_map(move |search| search.matches(self.text().line(line)));
            matches.map(move |range| Point::new(line, range.start)..Point::new(line, range.end))
        })
    }

    /// Selects a match, going round the end of the text if need be. Says whether there was one.
    pub fn find(&mut self, direction: Direction) -> bool {
        let (selected, count) = (self.selection.range(), self.text().lines().len());
        let from = if direction == Direction::Next { selected.end } else { selected.start };
        let mut here = self.matches_in(from.line..from.line + 1);
        let found = if direction == Direction::Previous {
            let mut above = (1..=count).map(|step| (from.line + count - step) % count);
            let last_in = |line| self.matches_in(line..line + 1).last();
            here.filter(|range| range.start < from).last().or_else(|| above.find_map(last_in))
        } else {
            let below = (1..=count).map(|step| (from.line + step) % count);
            let first = here.find(|range| range.start >= from);
            drop(here);
            first.or_else(|| self.matches_in(below).next())
        };
        let Some(range) = found else { return false };
        self.viewport.reveal_cursor();
        self.select(range);
        true
    }

    /// How many matches start at or before the selection, and how many there are.
    pub fn count_matches(&self) -> (usize, usize) {
        let start = self.selection.range().start;
        let matches = self.matches_in(0..self.text().lines().len());
        matches.fold((0, 0), |(before, all), range| (before + usize::from(range.start <= start), all + 1))
    }

    /// Replaces the selection if it is a match, and selects the next.
    pub fn replace_match(&mut self, template: &str) {
        let range = self.selection.range();
        let is_match = self.matches_in(range.start.line..range.start.line + 1).any(|found| found == range);
        if let Some(search) = self.search.as_ref().filter(|_| is_match && !self.is_read_only) {
            let text = search.replacement(self.text().line(range.start.line), range.start.byte, template);
            self.change(Cause::Action, |editor| editor.insert(&text));
        }
        self.find(Direction::Next);
    }

    /// Replaces every match as one step to undo, and says how many there were.
    pub fn replace_all(&mut self, template: &str) -> usize {
        let Some(search) = self.search.clone().filter(|_| !self.is_read_only) else { return 0 };
        let (mut count, cursor) = (0, self.cursor());
        self.change(Cause::Action, |editor| {
            for line in (0..editor.text().lines().len()).rev() {
                let old = editor.text().line(line);
                let (mut new, mut copied) = (String::new(), 0);
                for range in search.matches(old) {
                    new += &old[copied..range.start];
                    new += &search.replacement(old, range.start, template);
                    (copied, count) = (range.end, count + 1);
                }
                editor.splice(Point::new(line, 0)..Point::new(line, copied), &new);
            }
            editor.place(editor.text().point(cursor), false);
        });
        count
    }
}
