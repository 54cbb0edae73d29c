//! Draws the debugger pane, and shares its rows among the lists and the timeline.

use ratatui::layout::Rect;
use ratatui::text::Line;
use ratatui::widgets::Widget;

use super::rows::Rows;
use super::timeline::{self, Scale};
use super::{DebuggerPane, frame_count, marks};
use crate::debugger::{Debugger, Progress, State};
use crate::workbench::cells::{counted, fit, grouped};
use crate::workbench::highlight::Syntax;
use crate::workbench::list::Canvas;
use crate::workbench::popup::styled;
use crate::workbench::theme::Role;

/// A column of the timeline shows the mean of up to this many depths, as the greatest alone would make a flat wall.
const MOST_SAMPLES: u64 = 16;

/// A lower pane has no room for a flame chart.
const LEAST_FOR_CHART: u16 = 8;

/// The first `rows` of an area, and the rest.
pub(super) fn cut(area: Rect, rows: u16) -> (Rect, Rect) {
    let height = rows.min(area.height);
    (Rect { height, ..area }, Rect { y: area.y + height, height: area.height - height, ..area })
}

impl DebuggerPane {
    /// What the pane's lower border says about the timeline.
    pub fn caption(debugger: &Debugger) -> String {
        let extent = debugger.extent();
        let lost = if extent.has_dropped_past {
            format!("kept from {} · ", grouped(extent.first))
        } else {
            String::new()
        };
        match extent.last {
            0 => String::new(),
            last if debugger.pause().is_none() && last == extent.now => lost + &counted(last, "step"),
            last @ 100_000.. => format!("{lost}{} of {}", grouped(extent.now), grouped(last)),
            last => format!("{lost}step {} of {}", grouped(extent.now), grouped(last)),
        }
    }

    /// `advice` is shown in place of the stack while there is none.
    pub fn draw(
        &mut self,
        area: Rect,
        mut canvas: Canvas,
        debugger: &Debugger,
        advice: &[Line<'static>],
        is_zoomed: bool,
    ) {
        let (theme, syntax) = (canvas.theme, Syntax::named(debugger.language().profile().name));
        let rows = Rows { debugger, syntax: &syntax, theme, width: area.width.into() };
        let has_run = debugger.extent().last > 0;
        // The chart takes replays, for which a running program leaves no time.
        let is_running =
            debugger.state() == State::Running && debugger.progress().is_none() && debugger.pause().is_none();
        let has_chart = is_zoomed && has_run && !is_running && area.height >= LEAST_FOR_CHART;
        let height = if !has_run || area.height < 2 {
            0
        } else if has_chart {
            self.chart.wanted_height().clamp(area.height / 3, area.height * 3 / 5)
        } else if self.is_in_calls() {
            (area.height / 5).clamp(1, 3)
        } else if self.findings().is_some() {
            // Findings need the rows more than the timeline does.
            (area.height / 7).max(debugger.progress().is_some().into())
        } else {
            (area.height.saturating_sub(1) * 3 / 8).clamp(1, 8)
        };
        let (lists, timeline) = cut(area, area.height - height);
        if has_chart {
            self.timeline = Rect::default();
            self.chart.draw(timeline, canvas.reborrow(), debugger);
        } else {
            self.chart.hide();
            self.draw_timeline(timeline, canvas.reborrow(), debugger);
        }
        match &mut self.listing {
            Some((listing, cursor)) => {
                let (heading, rest) = cut(lists, 1);
                rows.heading(listing).draw(heading, canvas.screen);
                cursor.draw(listing.length(), rest, canvas.reborrow(), |index| rows.choice(listing, index));
            }
            None if self.shows_calls && has_run => self.calls.draw(lists, canvas.reborrow(), &rows),
            None => self.draw_lists(lists, canvas.reborrow(), &rows, advice),
        }
        let of_calls = self.calls.progress().filter(|_| self.is_in_calls());
        let progress = debugger.progress().or(of_calls).or(self.chart.progress());
        if let Some((progress, row)) = progress.zip(timeline.rows().next()) {
            draw_progress(progress, row, canvas);
        }
    }

    fn draw_lists(&mut self, area: Rect, mut canvas: Canvas, rows: &Rows, advice: &[Line<'static>]) {
        let (debugger, has_focus) = (rows.debugger, canvas.is_focused);
        let (frames, marks) = (frame_count(debugger), marks(debugger));
        let wanted = if frames == 0 { advice.len() } else { frames }.min(area.height.into()) as u16;
        let lower =
            (marks.len().min(area.height.into()) as u16).min((area.height - wanted).max(area.height / 2));
        let (upper, lower) = cut(area, area.height - lower);
        self.is_in_marks &= !marks.is_empty();
        canvas.is_focused = has_focus && (self.is_in_marks || frames == 0);
        self.marks.draw(marks.len(), lower, canvas.reborrow(), |index| rows.mark(marks[index]));
        for (line, row) in advice.iter().zip(upper.rows()).filter(|_| frames == 0) {
            fit(line.clone(), row.width.into()).render(row, canvas.screen);
        }
        // Finding a frame takes as long as it is deep, so those in view are fetched together.
        let (selected, mut page) = (self.frames.chosen(), None);
        canvas.is_focused = has_focus && !self.is_in_marks;
        self.frames.draw(frames, upper, canvas, |number| {
            let page = page.get_or_insert_with(|| debugger.stack(number, upper.height.into()).into_iter());
            page.next().map(|frame| rows.frame(&frame, number == selected)).unwrap_or_default()
        });
    }

    /// How many frames, calls or rows of a listing lie below the view.
    pub fn frames_below(&self, debugger: &Debugger) -> usize {
        match &self.listing {
            Some((listing, cursor)) => cursor.rows_below(listing.length()),
            None if self.shows_calls => self.calls.rows_below(),
            None => self.frames.rows_below(frame_count(debugger)),
        }
    }

    /// Puts the cursor on the frame that the debugger has selected.
    pub fn follow_frame(&mut self, number: usize) {
        self.frames.choose(number);
    }

    fn draw_timeline(&mut self, area: Rect, canvas: Canvas, debugger: &Debugger) {
        self.timeline = area;
        if !area.is_empty() {
            let extent = debugger.extent();
            let scale = Scale::new(&extent, area.width);
            let now = self.scrubbed.unwrap_or(scale.column(extent.now));
            let samples = scale.stride().min(MOST_SAMPLES) as usize;
            timeline::draw(
                &debugger.depths(usize::from(area.width) * samples),
                now,
                area,
                canvas.screen,
                canvas.theme,
            );
        }
    }
}

/// A bar that fills from the left, with the work's name written across it.
fn draw_progress(Progress { what, fraction }: Progress, row: Rect, Canvas { screen, theme, .. }: Canvas) {
    let text = format!(" {what} {:.0}%", fraction * 100.0);
    styled(&format!("{text:0$}", usize::from(row.width)), Role::Bar, theme).render(row, screen);
    let done = Rect { width: (f64::from(row.width) * fraction) as u16, ..row };
    screen.set_style(done, theme.style(Role::Selected));
}
