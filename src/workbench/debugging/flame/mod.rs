//! The flame chart, which the timeline becomes in a zoomed pane: which stretch of the run it shows, and fetching that.

mod draw;

use std::time::Instant;

use crossterm::event::{MouseButton, MouseEvent, MouseEventKind};
use ratatui::layout::Rect;

use crate::debugger::{Debugger, FlameColumn, Polled, Progress, Query, RecordingId};
use crate::session::{Request, Session};

/// Zooming in ends at this many steps.
const FEWEST_STEPS: u64 = 4;

/// A stretch of the run, of at least one step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Window {
    first: u64,
    steps: u64,
}

impl Window {
    fn whole(debugger: &Debugger) -> Window {
        let extent = debugger.extent();
        let first = extent.first.max(1);
        Window { first, steps: extent.last.saturating_sub(first) + 1 }
    }

    fn last(self) -> u64 {
        self.first + self.steps - 1
    }

    fn contains(self, step: u64) -> bool {
        (self.first..=self.last()).contains(&step)
    }

    /// Moved and shortened as far as it takes to lie in `whole`.
    fn within(self, whole: Window) -> Window {
        let steps = self.steps.max(FEWEST_STEPS).min(whole.steps);
        Window { first: self.first.clamp(whole.first, whole.last() + 1 - steps), steps }
    }

    /// The column in the middle of a step that lies in the window.
    fn column(self, step: u64, columns: u16) -> u16 {
        let halves = 2 * u128::from(step - self.first) + 1;
        (halves * u128::from(columns) / (2 * u128::from(self.steps))) as u16
    }

    /// The step in the middle of a column.
    fn step(self, column: u16, columns: u16) -> u64 {
        let halves = 2 * u128::from(column) + 1;
        self.first + (halves * u128::from(self.steps) / (2 * u128::from(columns.max(1)))) as u64
    }
}

/// The most calls that any column has.
fn deepest(columns: &[FlameColumn]) -> usize {
    columns.iter().map(|column| column.calls.len()).max().unwrap_or(0)
}

/// All that a chart depends on.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Subject {
    recording: RecordingId,
    shows_corelib: bool,
    window: Window,
    columns: u16,
}

/// Where the mouse button went down, and what was in view then.
#[derive(Clone, Copy)]
struct Grip {
    x: u16,
    window: Window,
    has_moved: bool,
}

#[derive(Default)]
pub struct FlameChart {
    /// Nothing for the whole run, however that grows.
    window: Option<Window>,
    /// The latest answer, which is drawn until the next has come.
    shown: Option<(Subject, Vec<FlameColumn>)>,
    query: Option<(Subject, Query<Vec<FlameColumn>>)>,
    progress: Option<Progress>,
    most_levels: usize,
    /// The step that the window was last moved to hold.
    present: u64,
    /// Where it was last drawn. It is empty while the chart is hidden.
    area: Rect,
    grip: Option<Grip>,
}

impl FlameChart {
    fn window(&self, debugger: &Debugger) -> Window {
        let whole = Window::whole(debugger);
        self.window.map_or(whole, |window| window.within(whole))
    }

    fn set_window(&mut self, window: Window, debugger: &Debugger) {
        let whole = Window::whole(debugger);
        self.window = Some(window.within(whole)).filter(|window| *window != whole);
    }

    fn subject(&self, debugger: &Debugger) -> Subject {
        Subject {
            recording: debugger.recording_id(),
            shows_corelib: debugger.enters_corelib(),
            window: self.window(debugger),
            columns: self.area.width,
        }
    }

    pub fn hide(&mut self) {
        (self.area, self.query, self.progress) = (Rect::default(), None, None);
    }

    pub fn progress(&self) -> Option<Progress> {
        self.progress
    }

    pub fn has_work(&self, debugger: &Debugger) -> bool {
        !self.area.is_empty() && self.shown.as_ref().is_none_or(|(shown, _)| *shown != self.subject(debugger))
    }

    /// Brings a present that has moved into view, and works on the chart until the deadline.
    pub fn work(&mut self, session: &mut Session, deadline: Instant) {
        let debugger = session.debugger();
        let (now, window) = (debugger.extent().now, self.window(debugger));
        if std::mem::replace(&mut self.present, now) != now && !window.contains(now) {
            self.set_window(Window { first: now.saturating_sub(window.steps / 2), ..window }, debugger);
        }
        self.progress = None;
        if !self.has_work(debugger) {
            return;
        }
        let subject = self.subject(debugger);
        if self.query.as_ref().is_none_or(|(asked, _)| *asked != subject) {
            let query =
                debugger.flame_chart(subject.window.first, subject.window.last(), subject.columns.into());
            self.query = query.ok().map(|query| (subject, query));
        }
        let time = deadline.saturating_duration_since(Instant::now());
        match self.query.as_mut().map(|(_, query)| session.poll(query, time)) {
            Some(Polled::Pending(progress)) => self.progress = Some(progress),
            Some(Polled::Ready(columns)) => {
                self.most_levels = self.most_levels.max(deepest(&columns));
                (self.shown, self.query) = (Some((subject, columns)), None);
            }
            Some(Polled::Stale) => self.query = None,
            None => self.shown = Some((subject, Vec::new())),
        }
    }

    /// Halves or doubles the steps in view, around the present if that is in view.
    pub fn zoom(&mut self, is_inwards: bool, debugger: &Debugger) {
        let (window, now) = (self.window(debugger), debugger.extent().now);
        let is_at_present = debugger.pause().is_some() && window.contains(now);
        self.zoom_around(
            if is_at_present { now } else { window.first + window.steps / 2 },
            is_inwards,
            debugger,
        );
    }

    fn zoom_around(&mut self, step: u64, is_inwards: bool, debugger: &Debugger) {
        let window = self.window(debugger);
        let scaled = |steps: u64| if is_inwards { steps / 2 } else { steps.saturating_mul(2) };
        if !is_inwards || window.steps > FEWEST_STEPS {
            let first = step.saturating_sub(scaled(step - window.first));
            self.set_window(Window { first, steps: scaled(window.steps) }, debugger);
        }
    }

    pub fn show_steps(&mut self, first: u64, last: u64, debugger: &Debugger) {
        self.set_window(Window { first, steps: last.saturating_sub(first) + 1 }, debugger);
    }

    pub fn show_whole_run(&mut self) {
        self.window = None;
    }

    /// Moves the view by a quarter of its width.
    pub fn pan(&mut self, is_onwards: bool, debugger: &Debugger) {
        let window = self.window(debugger);
        let distance = window.steps.div_ceil(4);
        let first = if is_onwards { window.first + distance } else { window.first.saturating_sub(distance) };
        self.set_window(Window { first, ..window }, debugger);
    }

    /// How many steps a column stands for, while the chart is shown.
    pub fn stride(&self, debugger: &Debugger) -> Option<u64> {
        (!self.area.is_empty()).then(|| self.window(debugger).steps.div_ceil(self.area.width.into()))
    }

    /// A click travels, a drag pans, and the wheel zooms. Says whether the event was meant for the chart.
    pub fn mouse(&mut self, event: MouseEvent, session: &mut Session) -> bool {
        let (debugger, columns) = (session.debugger(), self.area.width);
        let window = self.window(debugger);
        let step =
            window.step(event.column.saturating_sub(self.area.x).min(columns.saturating_sub(1)), columns);
        match (event.kind, self.grip) {
            (MouseEventKind::Drag(_), Some(grip)) => {
                let cells = i128::from(grip.x) - i128::from(event.column);
                let distance = cells * i128::from(grip.window.steps) / i128::from(columns.max(1));
                let first = grip.window.first.saturating_add_signed(distance as i64);
                self.set_window(Window { first, ..grip.window }, debugger);
                self.grip = Some(Grip { has_moved: grip.has_moved || cells != 0, ..grip });
            }
            (MouseEventKind::Up(_), Some(grip)) => {
                self.grip = None;
                if !grip.has_moved {
                    session.request(Request::GotoNear(step));
                }
            }
            _ if !self.area.contains((event.column, event.row).into()) => return false,
            (MouseEventKind::Down(MouseButton::Left), _) => {
                self.grip = Some(Grip { x: event.column, window, has_moved: false });
            }
            (MouseEventKind::ScrollUp, _) => self.zoom_around(step, true, debugger),
            (MouseEventKind::ScrollDown, _) => self.zoom_around(step, false, debugger),
            (MouseEventKind::ScrollLeft, _) => self.pan(false, debugger),
            (MouseEventKind::ScrollRight, _) => self.pan(true, debugger),
            _ => {}
        }
        true
    }
}
