//! Draws the tree of calls, and notes which cells of a row mean what to the mouse.

use std::ops::Range;

use ratatui::layout::Rect;
use ratatui::text::{Line, Span};
use ratatui::widgets::Widget;

use super::CallTree;
use super::outline::{CallRow, Row, RowKind};
use crate::debugger::{Call, CallOutcome};
use crate::source::escape_controls;
use crate::workbench::cells::{counted, fit, grouped};
use crate::workbench::debugging::draw::cut;
use crate::workbench::debugging::rows::Rows;
use crate::workbench::list::{Canvas, Columns};
use crate::workbench::theme::Role;

/// A narrower tree has no room for remarks at its right edge.
const WIDTH_FOR_REMARKS: usize = 50;

/// The columns of a drawn call's parts.
pub struct Targets {
    pub y: u16,
    pub call_start: u16,
    pub outcome: Range<u16>,
}

/// How the rows in view are indented, so that deep ones leave room for their text.
#[derive(Clone, Copy)]
struct Indentation {
    /// The level that stands at the left edge.
    base: usize,
    guide: &'static str,
    most_guides: usize,
}

impl Indentation {
    fn new(in_view: &[Row], chosen_level: usize, width: usize) -> Indentation {
        let levels = in_view.iter().map(|row| row.level);
        let (least, most) = (levels.clone().min().unwrap_or(0), levels.max().unwrap_or(0));
        let room = width / 3;
        let (guide, most_guides) =
            if 2 * (most - least) <= room { ("│ ", room / 2) } else { ("│", room) };
        let base = least.max((chosen_level + 1).min(most).saturating_sub(most_guides));
        Indentation { base, guide, most_guides }
    }

    fn of(self, row: &Row) -> String {
        self.guide.repeat(row.level.saturating_sub(self.base).min(self.most_guides))
    }
}

impl CallTree {
    pub fn draw(&mut self, mut area: Rect, canvas: Canvas, style: &Rows) {
        if let Some(function) = self.function() {
            let (heading, rest) = cut(area, 1);
            let left = vec![style.span("Calls of ", Role::Heading), style.span(function, Role::Definition)];
            Columns::from(Line::from(left)).draw(heading, canvas.screen);
            area = rest;
        }
        if self.outline.rows.is_empty() && !self.has_work() {
            let text = if self.function().is_some() { "It was not called" } else { "No function was called" };
            fit(style.span(text, Role::Muted).into(), style.width).render(area, canvas.screen);
        }
        let (rows, current) = (&self.outline.rows, self.outline.current);
        let chosen_level = self.chosen_row().map_or(0, |row| row.level);
        let (mut indentation, mut y) = (None, area.y);
        self.targets.clear();
        self.cursor.draw(rows.len(), area, canvas, |index| {
            let in_view = &rows[index..rows.len().min(index + usize::from(area.height))];
            let indentation =
                *indentation.get_or_insert_with(|| Indentation::new(in_view, chosen_level, style.width));
            let mut left =
                Line::from(style.span(if current == Some(index) { "▶" } else { " " }, Role::Warning));
            left.push_span(style.span(&indentation.of(&rows[index]), Role::Dimmed));
            y += 1;
            let text = match &rows[index].kind {
                RowKind::Call(row) => {
                    let (columns, [call, outcome, end]) = style.call_row(left, row, current == Some(index));
                    let x = |offset: usize| area.x + offset.min(style.width) as u16;
                    self.targets.push(Targets { y: y - 1, call_start: x(call), outcome: x(outcome)..x(end) });
                    return columns;
                }
                RowKind::More(_) => "… more".to_owned(),
                RowKind::Outer(count) => format!("… {}", counted(*count as u64, "outer call")),
            };
            left.push_span(style.span(&text, Role::Key));
            left.into()
        });
    }
}

impl Rows<'_> {
    /// Completes a row, and gives the columns at which its call starts, its outcome starts, and that ends.
    fn call_row(&self, mut left: Line<'static>, row: &CallRow, is_current: bool) -> (Columns, [usize; 3]) {
        let arrow = row.is_unfolded.map_or("  ", |is_unfolded| if is_unfolded { "▾ " } else { "▸ " });
        left.push_span(self.span(arrow, Role::Muted));
        let start = left.width();
        let right = self.remark(&row.call);
        let room = self.width.saturating_sub(start + right.width() + 2 * usize::from(right.width() > 0));
        let (text, outcome) = (self.call_text(&row.call, is_current), self.outcome(&row.call));
        // A tail call's outcome stands above it already, so it is the first to give way.
        let gives_way = row.call.is_tail && text.width() + outcome.width() > room;
        let outcome = if gives_way { Line::default() } else { outcome };
        // Each of the two has the room that the other leaves, and the call at least the larger half.
        let text = fit(text, room.saturating_sub(outcome.width()).max(room * 3 / 5));
        let middle = start + text.width();
        let outcome = fit(outcome, room.saturating_sub(text.width()));
        left.extend(text.into_iter().chain(outcome));
        let end = left.width();
        (Columns { left, right }, [start, middle, end])
    }

    fn call_text(&self, call: &Call, is_current: bool) -> Line<'static> {
        let mut text = Line::default();
        if call.task != 0 && self.width < WIDTH_FOR_REMARKS {
            text.push_span(self.span(&format!("#{} ", call.task), Role::RunCount));
        }
        if call.is_tail {
            text.push_span(self.span("↳ ", Role::Keyword));
        }
        let name = self.span(&call.function, if is_current { Role::Definition } else { Role::Call });
        let mut spans: Vec<Span> = vec![self.span("(", Role::Muted), name];
        for (_, value) in call.arguments.iter().filter(|(_, value)| !value.is_empty()) {
            spans.push(" ".into());
            spans.extend(self.code(value));
        }
        spans.push(self.span(")", Role::Muted));
        let mark = if is_current { self.theme.style(Role::CurrentCall) } else { Default::default() };
        text.extend(spans.into_iter().map(|span| span.patch_style(mark)));
        text
    }

    fn outcome(&self, call: &Call) -> Line<'static> {
        let is_wide = self.width >= WIDTH_FOR_REMARKS;
        match &call.outcome {
            CallOutcome::Returned(value) => {
                [self.span(" ⇒ ", Role::InlineValue)].into_iter().chain(self.code(value)).collect()
            }
            CallOutcome::Failed(message) => {
                let first_line = escape_controls(message.lines().next().unwrap_or_default());
                self.span(&format!(" ✗ {first_line}"), Role::Error).into()
            }
            CallOutcome::Escaped => {
                self.span(if is_wide { " ↑ left by a jump" } else { " ↑ jump" }, Role::Warning).into()
            }
            CallOutcome::Unfinished => {
                self.span(if is_wide { " … has not returned" } else { " …" }, Role::Muted).into()
            }
        }
    }

    fn remark(&self, call: &Call) -> Line<'static> {
        let mut remark = Line::default();
        if self.width >= WIDTH_FOR_REMARKS {
            if call.task != 0 {
                remark.push_span(self.span(&format!("task {}  ", call.task), Role::RunCount));
            }
            if call.is_tail {
                remark.push_span(self.span("tail call  ", Role::Keyword));
            }
            remark.push_span(self.span(&format!("step {}", grouped(call.step)), Role::Muted));
        }
        remark
    }
}
