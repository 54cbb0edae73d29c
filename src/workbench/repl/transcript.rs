//! The REPL's scrollback: what was entered, printed and answered, kept as text and laid out when seen.
//!
//! Output carries the debugger's marks, and is hidden while its mark is not below the horizon. So going
//! back takes it off the screen, and going on brings it back without the program printing it again.

use std::collections::VecDeque;

use ratatui::text::Line;

use super::entry::{Entry, Look, Output};
use crate::machine::Stream;
use crate::source::Location;
use crate::workbench::popup::styled;
use crate::workbench::theme::Role;

/// The oldest entries are dropped beyond this many, or beyond this much text.
const MOST_ENTRIES: usize = 10_000;
const MOST_BYTES: usize = 16 << 20;

/// A row of the transcript: the number of its entry, counted from the first there ever was, and
/// its index among that entry's rows.
type Spot = (usize, usize);

#[derive(Default)]
pub struct Transcript {
    entries: VecDeque<Entry>,
    /// The number of the first entry that is still kept, and the size of them all.
    first: usize,
    bytes: usize,
    /// The lowest row in view, unless the view follows the end.
    anchor: Option<Spot>,
    /// Rows to scroll down by at the next drawing, when their width is known.
    pending: isize,
    /// The rows that were last in view, from the top.
    shown: Vec<Spot>,
}

impl Transcript {
    pub fn push(&mut self, entry: Entry) {
        self.bytes += entry.size();
        self.entries.push_back(entry);
        self.trim();
    }

    fn trim(&mut self) {
        while self.entries.len() > MOST_ENTRIES || self.bytes > MOST_BYTES && self.entries.len() > 1 {
            self.bytes -= self.entries.pop_front().map_or(0, |entry| entry.size());
            self.first += 1;
        }
    }

    pub fn write(&mut self, stream: Stream, mut text: &str, mark: Option<u64>) {
        let role = if stream == Stream::Error { Role::Warning } else { Role::Text };
        while !text.is_empty() {
            if !matches!(self.entries.back(), Some(Entry::Output(line)) if line.takes(role, mark)) {
                self.entries.push_back(Entry::Output(Output::new(role)));
            }
            let Some(entry) = self.entries.back_mut() else { return };
            self.bytes -= entry.size();
            if let Entry::Output(line) = entry {
                text = line.append(text, mark);
            }
            self.bytes += entry.size();
            self.trim();
        }
    }

    /// Lets `keep` change each entry, and drops those that it does not want.
    pub fn revise(&mut self, keep: impl FnMut(&mut Entry) -> bool) {
        self.entries.retain_mut(keep);
        self.bytes = self.entries.iter().map(Entry::size).sum();
    }

    /// Drops the line that told how the latest run ended.
    pub fn take_back_ending(&mut self) {
        if let Some(index) = self.entries.iter().rposition(|entry| matches!(entry, Entry::Ending(_))) {
            self.bytes -= self.entries.remove(index).map_or(0, |entry| entry.size());
        }
    }

    pub fn is_scrolled(&self) -> bool {
        self.anchor.is_some()
    }

    pub fn scroll(&mut self, rows: isize) {
        self.pending += rows;
    }

    pub fn scroll_to_end(&mut self) {
        (self.anchor, self.pending) = (None, 0);
    }

    /// The place that a row in view speaks of.
    pub fn location(&self, row: usize) -> Option<&Location> {
        self.entries.get(self.shown.get(row)?.0.checked_sub(self.first)?)?.location()
    }

    /// The mark of the output in a cell of the view, whose rows are `width` cells long.
    pub fn mark_at(&self, row: usize, column: usize, width: usize) -> Option<u64> {
        let (number, index) = *self.shown.get(row)?;
        let Entry::Output(line) = self.entries.get(number.checked_sub(self.first)?)? else { return None };
        line.mark_at(index * width + column)
    }

    /// The mark that starts the last line of output with one below `horizon`. Lines below the view do not count.
    pub fn last_line_mark(&self, horizon: u64) -> Option<u64> {
        let count = self.anchor.map_or(usize::MAX, |(number, _)| (number + 1).saturating_sub(self.first));
        self.entries.iter().take(count).rev().find_map(|entry| match entry {
            Entry::Output(line) => line.mark_at(0).filter(|&mark| mark < horizon),
            _ => None,
        })
    }

    /// The rows up to `last`, or up to the end, from the bottom upwards.
    fn rows_up(&self, last: Option<Spot>, look: &Look) -> impl Iterator<Item = (Spot, Line<'static>)> {
        let last = last.unwrap_or((usize::MAX, 0));
        let numbers = self.first..(self.first + self.entries.len()).min(last.0.saturating_add(1));
        numbers
            .rev()
            .flat_map(|number| self.rows_of(number, look).rev())
            .filter(move |(spot, _)| *spot <= last)
    }

    fn rows_of(
        &self,
        number: usize,
        look: &Look,
    ) -> impl DoubleEndedIterator<Item = (Spot, Line<'static>)> + use<> {
        let rows = self.entries[number - self.first].rows(look);
        rows.into_iter().enumerate().map(move |(index, row)| ((number, index), row))
    }

    /// The row that lies `count` rows below `spot`, unless the transcript ends before or with it.
    fn below(&self, spot: Spot, count: usize, look: &Look) -> Option<Spot> {
        let numbers = spot.0.max(self.first)..self.first + self.entries.len();
        let spots = numbers.flat_map(|number| self.rows_of(number, look)).map(|(spot, _)| spot);
        let mut later = spots.filter(|later| *later >= spot);
        later.nth(count).filter(|_| later.next().is_some())
    }

    /// The rows in view, `height` at most, from the top.
    pub fn view(&mut self, height: usize, look: &Look) -> Vec<Line<'static>> {
        let pending = std::mem::take(&mut self.pending);
        if pending < 0 {
            let above = self.rows_up(self.anchor, look).take(pending.unsigned_abs() + 1).last();
            self.anchor = above.map(|(spot, _)| spot);
        }
        self.anchor = self.anchor.and_then(|anchor| self.below(anchor, pending.max(0) as usize, look));
        let mut rows: Vec<_> = self.rows_up(self.anchor, look).take(height).collect();
        if self.anchor.is_some() && rows.len() < height {
            self.anchor = self.below((0, 0), height - 1, look);
            rows = self.rows_up(self.anchor, look).take(height).collect();
        }
        if self.first > 0 && rows.len() < height {
            rows.push(((0, 0), styled("Earlier lines were dropped.", Role::Dimmed, look.theme).into()));
        }
        let lines;
        (self.shown, lines) = rows.into_iter().rev().unzip();
        lines
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::workbench::theme::{Colours, Theme};

    fn view(transcript: &mut Transcript, horizon: u64) -> String {
        let look = Look { width: 8, theme: &Theme::standard(Colours::None), horizon };
        transcript.view(3, &look).iter().map(Line::to_string).collect::<Vec<_>>().join("|")
    }

    #[test]
    fn output_is_shown_up_to_the_horizon() {
        let mut transcript = Transcript::default();
        for (mark, text) in (0..).zip(["a", "b\nc", "\x1b\td\r\n"]) {
            transcript.write(Stream::Output, text, Some(mark));
        }
        assert_eq!(
            [0, 1, 2, 3].map(|horizon| view(&mut transcript, horizon)),
            ["", "a", "ab|c", "ab|c␛      |d"]
        );
        transcript.revise(|entry| entry.undo(1));
        transcript.write(Stream::Output, "x", Some(1));
        assert_eq!(view(&mut transcript, 9), "ax");
    }

    #[test]
    fn a_scrolled_view_stands_still_and_old_lines_are_dropped() {
        let mut transcript = Transcript::default();
        let print = |transcript: &mut Transcript, lines: std::ops::Range<usize>| {
            lines.for_each(|line| transcript.write(Stream::Output, &format!("{line}\n"), None));
        };
        print(&mut transcript, 0..10);
        transcript.scroll(-2);
        assert_eq!(view(&mut transcript, 0), "5|6|7");
        print(&mut transcript, 10..20);
        assert_eq!(view(&mut transcript, 0), "5|6|7");
        print(&mut transcript, 20..MOST_ENTRIES + 100);
        assert_eq!(view(&mut transcript, 0), "100|101|102");
        transcript.scroll(MOST_ENTRIES as isize);
        assert_eq!((&*view(&mut transcript, 0), transcript.is_scrolled()), ("10097|10098|10099", false));
    }
}
