//! The debugger pane: the call stack, the watches and breakpoints, and the timeline under them.
//!
//! The answer to a question, such as `:history` or `:why`, takes the place of both lists until it is closed.
//! So does the tree of calls, which is the pane's second tab. In a zoomed pane, the timeline is a flame chart.

mod calls;
mod draw;
mod exploring;
mod finding_rows;
mod findings;
mod flame;
mod overview;
mod rows;
mod timeline;

use crossterm::event::{MouseButton, MouseEvent, MouseEventKind};
use ratatui::layout::Rect;

use super::commands::DebuggerAction;
use super::editor::Action;
use super::list::Cursor;
use crate::debugger::{Debugger, FunctionCount, History, Position};
use crate::session::{Request, Session};
use crate::source::{Location, Span};
use findings::FindingList;
use timeline::Scale;

/// A list to choose from.
pub enum Listing {
    Findings(FindingList),
    History(History),
    Profile(Vec<FunctionCount>),
}

impl Listing {
    fn length(&self) -> usize {
        match self {
            Listing::Findings(list) => list.rows.len(),
            Listing::History(history) => history.values.len(),
            Listing::Profile(functions) => functions.len(),
        }
    }
}

/// A row of the lower list, by its index among its kind.
#[derive(Clone, Copy)]
enum Mark {
    Watch(usize),
    Breakpoint(usize),
    Watchpoint(usize),
}

fn marks(debugger: &Debugger) -> Vec<Mark> {
    let watches = (0..debugger.watches().len()).map(Mark::Watch);
    let breakpoints = (0..debugger.breakpoints().len()).map(Mark::Breakpoint);
    watches.chain(breakpoints).chain((0..debugger.watchpoints().len()).map(Mark::Watchpoint)).collect()
}

/// The stack is shown only while it stands still.
fn frame_count(debugger: &Debugger) -> usize {
    debugger.pause().map_or(0, |_| debugger.stack_height())
}

#[derive(Default)]
pub struct DebuggerPane {
    /// It follows the debugger's selected frame.
    frames: Cursor,
    marks: Cursor,
    is_in_marks: bool,
    listing: Option<(Listing, Cursor)>,
    /// Where the timeline was last drawn.
    timeline: Rect,
    /// The column that the mouse holds.
    scrubbed: Option<u16>,
    calls: calls::CallTree,
    shows_calls: bool,
    chart: flame::FlameChart,
}

impl DebuggerPane {
    /// Shows a list. In a history, the latest value up to the step `now` is chosen.
    pub fn open(&mut self, listing: Listing, now: u64) {
        let mut cursor = Cursor::default();
        if let Listing::History(history) = &listing {
            cursor.choose(history.values.partition_point(|row| row.step <= now).saturating_sub(1));
        }
        self.listing = Some((listing, cursor));
    }

    /// Says whether a list was open.
    pub fn close(&mut self) -> bool {
        self.listing.take().is_some()
    }

    pub fn is_listing(&self) -> bool {
        self.listing.is_some()
    }

    fn chosen_mark(&self, debugger: &Debugger) -> Option<Mark> {
        let is_chosen = self.listing.is_none() && (self.is_in_marks || frame_count(debugger) == 0);
        marks(debugger).get(self.marks.chosen()).copied().filter(|_| is_chosen)
    }

    /// Moves the cursor, and goes to the frame or the step under it. Gives a place to show.
    pub fn travel(&mut self, action: Action, session: &mut Session) -> Option<Location> {
        if let Some((listing, cursor)) = &mut self.listing {
            return cursor.travel(action, listing.length()).then(|| self.choose(session))?;
        }
        if self.shows_calls {
            self.calls.move_cursor(action);
            return None;
        }
        let (frames, marks) = (frame_count(session.debugger()), marks(session.debugger()).len());
        let is_in_marks = self.chosen_mark(session.debugger()).is_some();
        match action {
            Action::Up if is_in_marks && self.marks.chosen() == 0 => self.is_in_marks = false,
            _ if is_in_marks => drop(self.marks.travel(action, marks)),
            Action::Down if self.frames.chosen() + 1 >= frames => {
                self.is_in_marks = marks > 0;
                self.marks.choose(0);
            }
            _ if frames > 0 && self.frames.travel(action, frames) => return self.choose(session),
            _ => {}
        }
        None
    }

    fn choose(&mut self, session: &mut Session) -> Option<Location> {
        match (&self.listing, self.chosen_mark(session.debugger())) {
            (Some((Listing::Findings(_), _)), _) => self.place_of_finding(),
            (Some((Listing::History(history), cursor)), _) => {
                let step = &history.values.get(cursor.chosen())?.step;
                session.request(Request::Goto(*step));
                None
            }
            (Some((Listing::Profile(functions), cursor)), _) => {
                Some(functions.get(cursor.chosen())?.location.clone())
            }
            (None, Some(Mark::Breakpoint(index))) => {
                let Position::Line { source, line, .. } = &session.debugger().breakpoints()[index].position
                else {
                    return None;
                };
                let start = source.line_span(*line).start;
                Some(Location::new(source, Span { start, end: start }))
            }
            (None, Some(_)) => None,
            (None, None) => {
                session.debugger().pause()?;
                session.request(Request::SelectFrame(self.frames.chosen()));
                Some(session.debugger().selected_frame()?.location)
            }
        }
    }

    /// Carries out the actions that concern the pane's own lists and timeline. Gives a place to show.
    pub fn perform(&mut self, action: DebuggerAction, session: &mut Session) -> Option<Location> {
        if self.explore(action, session) {
            return self.place_of_finding();
        }
        let extent = session.debugger().extent();
        let scale = Scale::new(&extent, self.timeline.width);
        let stride = self.chart.stride(session.debugger()).unwrap_or(scale.stride());
        match action {
            _ if self.is_in_calls() && self.perform_in_calls(action, session) => {}
            DebuggerAction::Earlier if stride == 1 => session.request(Request::Back),
            DebuggerAction::Later if stride == 1 && session.debugger().pause().is_some() => {
                session.request(Request::Step)
            }
            DebuggerAction::Earlier => go_near(extent.now.saturating_sub(stride).max(scale.step(0)), session),
            DebuggerAction::Later => go_near((extent.now + stride).min(extent.last), session),
            DebuggerAction::First => go_near(scale.step(0), session),
            DebuggerAction::Last => go_near(extent.last, session),
            DebuggerAction::Choose => {
                let place = self.choose(session);
                self.close();
                return place;
            }
            DebuggerAction::Remove => {
                let debugger = session.debugger();
                let request = match self.chosen_mark(debugger)? {
                    Mark::Watch(index) => Request::DeleteWatch(Some(index + 1)),
                    Mark::Breakpoint(index) => {
                        Request::DeleteStop(Some(debugger.breakpoints()[index].number))
                    }
                    Mark::Watchpoint(index) => {
                        Request::DeleteStop(Some(debugger.watchpoints()[index].number))
                    }
                };
                session.request_quietly(request);
            }
            _ => {}
        }
        None
    }

    /// Gives a place to show.
    pub fn mouse(&mut self, event: MouseEvent, session: &mut Session) -> Option<Location> {
        let cell = (event.column, event.row).into();
        let is_on_timeline = self.timeline.contains(cell);
        match event.kind {
            _ if self.chart.mouse(event, session) => {}
            MouseEventKind::Down(MouseButton::Left) if is_on_timeline => self.scrub(event.column, session),
            MouseEventKind::Drag(MouseButton::Left) if self.scrubbed.is_some() => {
                self.scrub(event.column, session)
            }
            MouseEventKind::Up(_) => self.scrubbed = None,
            MouseEventKind::ScrollUp if is_on_timeline => session.request(Request::Back),
            MouseEventKind::ScrollDown if is_on_timeline && session.debugger().pause().is_some() => {
                session.request(Request::Step)
            }
            _ if self.is_in_calls() => self.calls.mouse(event, session),
            _ => {
                let is_in_marks = self.marks.contains(cell);
                let is_hit = match &mut self.listing {
                    Some((listing, cursor)) => cursor.mouse(event, listing.length()),
                    None if is_in_marks => self.marks.mouse(event, marks(session.debugger()).len()),
                    None => self.frames.mouse(event, frame_count(session.debugger())),
                };
                if is_hit {
                    self.is_in_marks = is_in_marks;
                    self.take_finding(session);
                    return self.choose(session);
                }
            }
        }
        None
    }

    fn scrub(&mut self, x: u16, session: &mut Session) {
        let column = x.saturating_sub(self.timeline.x).min(self.timeline.width.saturating_sub(1));
        if self.scrubbed.replace(column) != Some(column) {
            go_near(Scale::new(&session.debugger().extent(), self.timeline.width).step(column), session);
        }
    }
}

fn go_near(step: u64, session: &mut Session) {
    session.request(Request::GotoNear(step));
}
