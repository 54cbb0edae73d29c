//! The popup that completes the name at the cursor from candidates that the caller knows.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};
use ratatui::widgets::{Clear, Widget};
use unicode_width::UnicodeWidthStr;

use super::history::Cause;
use super::{Action, Editor};
use crate::ide::{Candidate, Lines, Point, TokenKind};
use crate::source::escape_controls;
use crate::workbench::cells::fit;
use crate::workbench::fuzzy::{self, Match};
use crate::workbench::theme::{Role, Theme};

const MOST_ROWS: usize = 8;
const MOST_COLUMNS: usize = 72;

pub(super) struct Completion {
    /// Where the name starts.
    start: Point,
    candidates: Vec<Candidate>,
    /// Indices of candidates; never empty.
    matches: Vec<(usize, Match)>,
    /// An index of `matches`. A popup that nobody asked for has none, and leaves Enter to the editor.
    chosen: Option<usize>,
    was_asked_for: bool,
}

impl Editor {
    /// The part of a name that stands before the cursor.
    pub fn name_before_cursor(&self) -> &str {
        let cursor = self.selection.cursor;
        &self.text().line(cursor.line)[self.content.name_at(cursor).start.byte..cursor.byte]
    }

    /// Whether the cursor is at the end of enough of a name in code to offer completions unasked.
    pub fn invites_suggestions(&self) -> bool {
        let (cursor, name) = (self.selection.cursor, self.name_before_cursor());
        self.completion.is_none()
            && name.chars().count() >= 2
            && name.starts_with(char::is_alphabetic)
            && self.content.name_at(cursor).end == cursor
            && self.content.token_behind(cursor).is_some_and(|placed| placed.kind() == TokenKind::Word)
    }

    /// Answers [`Outcome::WantsCompletion`](super::Outcome). A single match is taken at once.
    /// Says whether anything matched.
    pub fn complete(&mut self, candidates: Vec<Candidate>) -> bool {
        self.open_completion(candidates, true);
        let count = self.completion.as_ref().map_or(0, |completion| completion.matches.len());
        if count == 1 {
            self.accept_completion();
        }
        count > 0
    }

    /// Offers the candidates that go on from what was typed, without choosing one.
    pub fn suggest(&mut self, candidates: Vec<Candidate>) {
        self.open_completion(candidates, false);
    }

    fn open_completion(&mut self, candidates: Vec<Candidate>, was_asked_for: bool) {
        let cursor = self.selection.cursor;
        let candidates = self.content.candidates_at(cursor, candidates);
        let start = self.content.name_at(cursor).start;
        let completion = Completion { start, candidates, matches: Vec::new(), chosen: None, was_asked_for };
        self.completion = Some(completion).filter(|_| !self.is_read_only);
        self.filter_completion();
    }

    /// Fits the popup to the name as it is now, and closes it if nothing is left.
    pub(super) fn filter_completion(&mut self) {
        let Some(mut completion) = self.completion.take() else { return };
        let typed = self.name_before_cursor();
        let Completion { candidates, was_asked_for, .. } = &completion;
        let mut matches = fuzzy::rank(typed, candidates.iter().map(|candidate| &*candidate.name));
        // Among a thousand names, some always hold the typed letters in order. Those are the last resort.
        let start = typed.to_lowercase();
        let has_start =
            |(index, _): &(usize, Match)| candidates[*index].name.to_lowercase().starts_with(&start);
        if matches.iter().any(has_start) {
            matches.retain(has_start);
        }
        if !was_asked_for {
            let is_likely = |found: &Match| found.offsets.first() == Some(&0);
            matches.retain(|(index, found)| is_likely(found) && candidates[*index].name != typed);
        }
        (completion.chosen, completion.matches) = (was_asked_for.then_some(0), matches);
        let is_same_name = self.content.name_at(self.selection.cursor).start == completion.start;
        self.completion =
            Some(completion).filter(|completion| is_same_name && !completion.matches.is_empty());
    }

    fn accept_completion(&mut self) {
        let Some(completion) = self.completion.take() else { return };
        let mut name =
            Editor::admit(&completion.candidates[completion.matches[completion.chosen.unwrap_or(0)].0].name);
        if self.content.rules().ignores_case && self.name_before_cursor().contains(char::is_lowercase) {
            name = name.to_lowercase();
        }
        self.change(Cause::Action, |editor| editor.splice(completion.start..editor.selection.cursor, &name));
    }

    /// Lets an open popup take an action, and says whether it did. Most other actions close it.
    pub(super) fn steer_completion(&mut self, action: Action) -> bool {
        let Some(completion) = &mut self.completion else { return false };
        let count = completion.matches.len();
        match (action, completion.chosen) {
            (Action::Down, chosen) => {
                completion.chosen = Some(chosen.map_or(0, |chosen| (chosen + 1) % count))
            }
            (Action::Up | Action::Outdent, Some(chosen)) => {
                completion.chosen = Some((chosen + count - 1) % count)
            }
            (Action::Indent, _) | (Action::Enter, Some(_)) => self.accept_completion(),
            (Action::DeleteLeft, _) => return false,
            _ => {
                self.completion = None;
                return action == Action::Cancel;
            }
        }
        true
    }

    /// Draws the popup, if it is open, under or over the cursor. Call it after all panes are drawn,
    /// since it may cover any part of the screen.
    pub fn draw_completion(&self, screen: &mut Buffer, theme: &Theme) {
        let (Some(completion), Some(cursor)) = (&self.completion, self.viewport.cursor_cell) else { return };
        let bounds = screen.area;
        let (below, above) =
            (bounds.bottom().saturating_sub(cursor.y + 1), cursor.y.saturating_sub(bounds.y));
        let lines = completion.lines(usize::from(if below >= 5 { below } else { below.max(above) }), theme);
        let width = lines.iter().map(|line| line.width() + 1).max().unwrap_or(0).min(MOST_COLUMNS) as u16;
        let height = lines.len() as u16;
        let x = cursor.x.saturating_sub(self.name_before_cursor().width() as u16 + 1);
        let y = if height <= below { cursor.y + 1 } else { cursor.y.saturating_sub(height) };
        let area = Rect::new(x, y, width, height).clamp(bounds);
        Clear.render(area, screen);
        screen.set_style(area, theme.style(Role::Popup));
        for (line, row) in lines.into_iter().zip(area.rows()) {
            screen.set_style(row, line.style);
            fit(line, usize::from(row.width).saturating_sub(1)).render(row, screen);
        }
    }
}

impl Completion {
    fn lines(&self, room: usize, theme: &Theme) -> Vec<Line<'static>> {
        let muted =
            |text: String| Span::styled(escape_controls(&text).into_owned(), theme.style(Role::Muted));
        let summary = &self.candidates[self.matches[self.chosen.unwrap_or(0)].0].summary;
        let has_summary = !summary.is_empty() && room > 2;
        let rows = MOST_ROWS.min(room - usize::from(has_summary));
        let first = (self.chosen.unwrap_or(0) + 1).saturating_sub(rows);
        let shown = || self.matches.iter().enumerate().skip(first).take(rows);
        let names = shown().map(|(_, (index, _))| self.candidates[*index].name.width()).max().unwrap_or(0);
        let row = |(place, (index, found)): (usize, &(usize, Match))| {
            let Candidate { name, detail, .. } = &self.candidates[*index];
            let mut spans = vec![Span::raw(" ")];
            spans.extend(found.spans(name, theme.style(Role::Matched)));
            if !detail.is_empty() {
                spans.push(muted(format!("{}  {detail}", " ".repeat(names - name.width()))));
            }
            let line = Line::from(spans);
            if self.chosen == Some(place) { line.style(theme.style(Role::Selected)) } else { line }
        };
        shown()
            .map(row)
            .chain(has_summary.then(|| {
                Span::styled(format!(" {}", escape_controls(summary)), theme.style(Role::Comment)).into()
            }))
            .collect()
    }
}
