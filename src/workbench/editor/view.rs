//! Draws an editor cell by cell: gutter, coloured text, the layers over it, and notes.
//!
//! Only the part of each line that is in view is coloured or measured.

use std::ops::Range;

use ratatui::buffer::Buffer;
use ratatui::layout::{Position as Cell, Rect};
use ratatui::style::{Modifier, Style};
use ratatui::text::{Line, Span};
use unicode_width::UnicodeWidthStr;

use super::decorations::{Decorations, Note, Sign};
use super::wrap::{RowIndex, Wrapping};
use super::{Editor, Kind};
use crate::ide::{Cluster, Lines, Placed, Point, at_column};
use crate::source::escape_controls;
use crate::workbench::theme::{Role, Theme};

/// The cells for breakpoints and pointers, left of the line numbers.
const SIGN_WIDTH: u16 = 2;
const COUNT_WIDTH: u16 = 6;

/// A note that would be cut to fewer cells says nothing, and is left out.
const SHORTEST_NOTE: u16 = 12;

/// How many tokens are searched for the partner of the bracket at the cursor.
const PARTNER_REACH: usize = 3000;

/// What is the same for every line of one drawing.
struct Frame<'a> {
    theme: &'a Theme,
    decorations: &'a Decorations<'a>,
    /// Stretches of text with a style, the lowest first.
    layers: Vec<(Range<Point>, Role)>,
}

impl Editor {
    /// Draws the editor on a painted background, and gives the cell of the cursor if it is in view.
    pub fn draw(
        &mut self,
        area: Rect,
        screen: &mut Buffer,
        theme: &Theme,
        decorations: &Decorations,
    ) -> Option<Cell> {
        let area = area.intersection(screen.area);
        let gutter =
            Some(self.gutter_width(decorations)).filter(|width| width + 4 <= area.width).unwrap_or(0);
        let text_area = Rect { x: area.x + gutter, width: area.width - gutter, ..area };
        if text_area.is_empty() {
            self.viewport.cursor_cell = None;
            self.viewport.follow_cursor();
            return None;
        }
        let wrapping = self.wrapping(text_area.width, decorations);
        self.viewport.scroll_into_view(
            text_area,
            wrapping,
            self.content.text(),
            self.selection.cursor,
            self.kind,
        );
        let visible: Vec<RowIndex> = self.viewport.visible_rows(self.text()).collect();
        let lines = visible.first()?.line..visible.last()?.line + 1;
        let mut decorations = decorations.clone();
        decorations.notes.splice(0..0, self.folds.notes(&lines));
        decorations.spell_out_diagnostics(&lines);
        let frame = Frame { theme, decorations: &decorations, layers: self.layers(&lines, &decorations) };
        for (index, area) in visible.into_iter().zip(area.rows()) {
            self.draw_row(index, area, gutter, screen, &frame);
        }
        self.viewport.cursor_cell
    }

    /// A note that insists never covers code: if its line leaves too little room, it gets a row of its own.
    fn wrapping(&self, width: u16, decorations: &Decorations) -> Wrapping {
        let width = usize::from(width);
        let mut wrapping = Wrapping::new(decorations.wraps.then_some(width), self.folds.clone());
        let insisting = || decorations.notes.iter().filter(|note| note.insists);
        for note in insisting() {
            let line = note.line.saturating_sub(1);
            let (_, used) = wrapping.locate(self.text(), self.text().line_end(line));
            let beside = insisting().filter(|other| other.line == note.line);
            let wanted: usize =
                beside.map(|other| note_text(&other.text, width).width().min(width / 2)).sum();
            if used + wanted > width && !wrapping.noted_lines.contains(&line) {
                wrapping.noted_lines.push(line);
            }
        }
        wrapping
    }

    /// Draws a row of text or of notes in `area`, of which the gutter takes `gutter` cells.
    fn draw_row(&self, index: RowIndex, area: Rect, gutter: u16, screen: &mut Buffer, frame: &Frame) {
        let Frame { theme, decorations, .. } = frame;
        let (line, wrapping) = (index.line, &self.viewport.wrapping);
        let is_marked = self.kind == Kind::File && decorations.is_focused && self.selection.is_empty();
        if is_marked && line == self.selection.cursor.line {
            screen.set_style(area, theme.style(Role::CursorLine));
        }
        let rows = wrapping.rows(self.text().line(line));
        let count = decorations.run_counts.and_then(|counts| counts(line + 1));
        if index.row == 0 {
            screen.set_line(area.x, area.y, &self.gutter(line, count, frame), gutter);
            if gutter > 0 && self.folds.is_head(line) {
                screen[(area.x + gutter - 1, area.y)].set_symbol("▸").set_style(theme.style(Role::Key));
            }
        } else if index.row < rows.len() {
            let mark = format!("{:>1$}", "↪", usize::from(SIGN_WIDTH) + self.number_width());
            screen.set_span(area.x, area.y, &Span::styled(mark, theme.style(Role::LineNumber)), gutter);
        }
        let indent = gutter + rows.get(index.row).map_or(0, |row| row.indent as u16);
        let area = Rect { x: area.x + indent, width: area.width - indent, ..area };
        let used = match rows.get(index.row) {
            Some(row) => self.draw_text(line, &row.columns, count == Some(0), area, screen, frame),
            None => 0,
        };
        if index == wrapping.last_row(self.text(), line) {
            draw_notes(
                decorations.notes.iter().filter(|note| note.line == line + 1),
                used,
                area,
                screen,
                theme,
            );
        }
    }

    fn number_width(&self) -> usize {
        (self.text().lines().len().ilog10() as usize + 1).max(2)
    }

    fn gutter_width(&self, decorations: &Decorations) -> u16 {
        let counts = if decorations.run_counts.is_some() { COUNT_WIDTH } else { 0 };
        if self.kind == Kind::File { SIGN_WIDTH + self.number_width() as u16 + counts + 2 } else { 0 }
    }

    fn gutter(&self, line: usize, count: Option<u64>, frame: &Frame) -> Line<'static> {
        let Frame { theme, decorations, .. } = frame;
        let sign = |signs: &[Sign]| {
            let sign = signs.iter().find(|sign| sign.line == line + 1);
            sign.map_or(Span::raw(" "), |sign| Span::styled(sign.symbol.to_string(), theme.style(sign.role)))
        };
        let role = if line == self.selection.cursor.line { Role::Text } else { Role::LineNumber };
        let number = Span::styled(format!("{:1$}", line + 1, self.number_width()), theme.style(role));
        let mut spans = vec![sign(&decorations.signs), sign(&decorations.pointers), number];
        if let Some(count) = count {
            let role = if count == 0 { Role::Dimmed } else { Role::RunCount };
            spans.push(Span::styled(format!("{:>5}×", short_count(count)), theme.style(role)));
        }
        Line::from(spans)
    }

    fn layers(&self, lines: &Range<usize>, decorations: &Decorations) -> Vec<(Range<Point>, Role)> {
        let mut layers = Vec::new();
        if let Some(bracket) =
            decorations.is_focused.then(|| self.content.bracket_near(self.selection.cursor)).flatten()
        {
            let mut reach = 0..PARTNER_REACH;
            let within = |placed: &Placed| lines.contains(&placed.line) && reach.next().is_some();
            if let Some(partner) = self.content.partner(&bracket, within) {
                let pair =
                    format!("{}{}", self.content.token_text(&bracket), self.content.token_text(&partner));
                let fits = ["()", ")(", "[]", "][", "{}", "}{"].contains(&&*pair);
                let role = if fits { Role::MatchingBracket } else { Role::ErrorSpan };
                layers.extend([bracket, partner].map(|placed| (placed.start()..placed.end(), role)));
            }
        }
        for highlight in &decorations.highlights {
            let Range { start, end } = highlight.range;
            if start.line <= lines.end && end.line > lines.start {
                layers.push((self.text().point(start)..self.text().point(end), highlight.role));
            }
        }
        layers
    }

    /// The style of each byte in a window of a line, and of one cell more for the line's end.
    fn styles(&self, line: usize, window: &Range<usize>, is_dimmed: bool, frame: &Frame) -> Vec<Style> {
        let theme = frame.theme;
        let roles = if is_dimmed {
            vec![Role::Dimmed; window.len()]
        } else {
            self.syntax.window_roles(&self.content, line, window.clone())
        };
        let mut styles: Vec<Style> =
            roles.into_iter().chain([Role::Text]).map(|role| theme.style(role)).collect();
        let mut lay = |range: Range<usize>, role: Role| {
            let within = |byte: usize| byte.saturating_sub(window.start).min(window.len() + 1);
            for style in styles.iter_mut().take(within(range.end)).skip(within(range.start)) {
                *style = style.patch(theme.style(role));
            }
        };
        let (text, spanned) = (self.text().line(line), |range: &Range<Point>| {
            (range.start.line..=range.end.line).contains(&line)
        });
        for (range, role) in frame.layers.iter().filter(|(range, _)| spanned(range)) {
            // Leaving out the indentation gives an expression of several lines its true outline.
            let start =
                if range.start.line == line { range.start } else { self.text().indentation_end(line) };
            lay(start.byte..if range.end.line == line { range.end.byte } else { text.len() }, *role);
        }
        for range in self.search.iter().flat_map(|search| search.matches_near(text, window)) {
            lay(range, Role::Found);
        }
        if let Some(Range { start, end }) = Some(self.selection.range()).filter(spanned) {
            let end = if end.line == line { end.byte } else { text.len() + 1 };
            lay(start.max(Point::new(line, 0)).byte..end, Role::Selection);
        }
        styles
    }

    /// Draws some columns of a line, and says how many cells of the row they took.
    fn draw_text(
        &self,
        line: usize,
        shown: &Range<usize>,
        is_dimmed: bool,
        row: Rect,
        screen: &mut Buffer,
        frame: &Frame,
    ) -> u16 {
        let text = self.text().line(line);
        let scrolled = self.viewport.left_of(text);
        let left = shown.start + scrolled;
        let right = shown.end.min(left + usize::from(row.width));
        let mut clusters: Vec<Cluster> = Vec::with_capacity(usize::from(row.width));
        let mut end = at_column(text, left);
        while !end.text.is_empty() && end.column < right {
            clusters.push(end);
            end = end.next(text);
        }
        let window = clusters.first().map_or(end.byte, |first| first.byte)..end.byte;
        let styles = self.styles(line, &window, is_dimmed, frame);
        for cluster in clusters.iter().chain([&end]) {
            let columns = cluster.column..cluster.column + cluster.width();
            // A wide character that an edge cuts is left blank.
            let is_whole = left <= columns.start && columns.end <= right;
            for column in columns.start.max(left)..columns.end.min(right) {
                let cell = &mut screen[(row.x + (column - left) as u16, row.y)];
                cell.set_style(styles[cluster.byte - window.start]);
                if is_whole && column == columns.start {
                    cell.set_symbol(&cluster.symbol())
                } else {
                    cell.set_symbol(" ")
                };
            }
        }
        let mut mark_edge = |x: u16, symbol: &str| {
            if self.viewport.cursor_cell != Some(Cell::new(x, row.y)) {
                screen[(x, row.y)].set_symbol(symbol).set_style(frame.theme.style(Role::Muted));
            }
        };
        if scrolled > 0 && !text.is_empty() {
            mark_edge(row.x, "‹");
        }
        if !end.text.is_empty() && !self.viewport.wrapping.wraps(text) {
            let last = clusters.last().map_or(left, |last| last.column.max(left));
            mark_edge(row.x + (last - left) as u16, "›");
        }
        (end.column.clamp(left, right) - left) as u16
    }
}

/// A note with the gap before it, and no more of it than a row of `width` cells can need.
fn note_text(text: &str, width: usize) -> String {
    format!("  {}", escape_controls(&text[..text.floor_char_boundary(8 * width)]))
}

/// Draws the notes of a line whose text takes `used` cells of `row`.
fn draw_notes<'a>(
    notes: impl Iterator<Item = &'a Note>,
    used: u16,
    row: Rect,
    screen: &mut Buffer,
    theme: &Theme,
) {
    let mut start = used;
    for note in notes {
        let span = Span::styled(note_text(&note.text, row.width.into()), theme.style(note.role));
        let width = span.width().min(usize::from(u16::MAX)) as u16;
        let room = row.width - start;
        if room == 0 || room < width.min(SHORTEST_NOTE) && !note.insists {
            return;
        }
        let area = Rect { x: row.x + start, width: width.min(room), ..row };
        screen.set_style(area, Style::new().remove_modifier(Modifier::all()));
        let (end, _) = screen.set_span(area.x, area.y, &span, area.width - u16::from(width > room));
        for value in &note.values {
            let column =
                |byte: usize| note_text(&note.text[..byte], row.width.into()).width().min(room.into()) as u16;
            let (left, right) = (column(value.start), column(value.end));
            let cells = Rect { x: area.x + left, width: right - left, ..area };
            screen.set_style(cells, theme.style(Role::InlineValue).patch(theme.style(Role::Substituted)));
        }
        if width > room {
            screen.set_string(end, area.y, "…", span.style);
        }
        start += area.width;
    }
}

/// A count in at most four cells.
fn short_count(count: u64) -> String {
    let scales = [(1, ""), (1_000, "k"), (1_000_000, "M"), (1_000_000_000, "G")];
    let fitting =
        scales.iter().find(|(scale, unit)| count / scale < if unit.is_empty() { 10_000 } else { 1000 });
    fitting.map_or("many".into(), |(scale, unit)| format!("{}{unit}", count / scale))
}
