//! The Calls tab of the debugger pane: the tree of a run's calls, which unfolds by itself to the present.

mod draw;
mod outline;
mod pages;

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use crossterm::event::MouseEvent;

use crate::debugger::{Call, Debugger, Progress};
use crate::session::{Request, Session};
use crate::workbench::editor::Action;
use crate::workbench::list::Cursor;
use outline::{Outline, Outliner, Row, RowKind};
use pages::{PageName, Pages};

#[derive(Default)]
pub struct CallTree {
    pages: Pages,
    outline: Outline,
    /// Whether the user has unfolded a call or folded it, by its first step.
    choices: BTreeMap<u64, bool>,
    /// The page that the user has asked for.
    requested: Option<PageName>,
    /// The user has asked for the outer calls of a deep stack.
    shows_outer: bool,
    /// The step at which the program was paused when the rows were laid out.
    present: Option<u64>,
    /// The rows must be laid out again.
    is_changed: bool,
    cursor: Cursor,
    /// The user has moved the cursor since the present last moved.
    is_browsing: bool,
    targets: Vec<draw::Targets>,
    progress: Option<Progress>,
}

impl CallTree {
    /// The tree of all calls, or of those of one function.
    pub fn new(function: Option<String>) -> CallTree {
        CallTree { pages: Pages::of_function(function), is_changed: true, ..CallTree::default() }
    }

    pub fn function(&self) -> Option<&str> {
        self.pages.function.as_deref()
    }

    pub fn has_work(&self) -> bool {
        self.is_changed || self.wanted_page().is_some()
    }

    pub fn progress(&self) -> Option<Progress> {
        self.progress
    }

    fn wanted_page(&self) -> Option<&PageName> {
        self.requested.as_ref().or(self.outline.missing.as_ref())
    }

    /// Catches up with the debugger, and fetches pages until the deadline.
    pub fn work(&mut self, session: &mut Session, deadline: Instant) {
        self.follow(session.debugger());
        self.progress = None;
        while let Some(page) = self.wanted_page().cloned() {
            let time = deadline.saturating_duration_since(Instant::now());
            self.progress = self.pages.fetch(&page, session, time);
            if self.progress.is_none() {
                self.requested = None;
                self.lay_out(session.debugger());
            }
            if self.progress.is_some() || time == Duration::ZERO {
                break;
            }
        }
    }

    fn follow(&mut self, debugger: &Debugger) {
        let present = debugger.pause().map(|_| debugger.extent().now);
        if std::mem::replace(&mut self.present, present) != present {
            (self.is_changed, self.is_browsing, self.shows_outer) = (true, false, false);
            self.choices.retain(|_, is_unfolded| *is_unfolded);
        }
        if self.pages.follow_recording(debugger) {
            (self.is_changed, self.requested) = (true, None);
        }
        if self.is_changed {
            self.lay_out(debugger);
        }
    }

    fn lay_out(&mut self, debugger: &Debugger) {
        let chosen = self.chosen_row().map(Row::step);
        let outliner =
            Outliner { pages: &self.pages, debugger, choices: &self.choices, outline: Outline::default() };
        (self.outline, self.is_changed) = (outliner.lay_out(self.shows_outer), false);
        let rows = &self.outline.rows;
        if self.is_browsing || self.present.is_none() {
            self.cursor.follow(rows.iter().position(|row| Some(row.step()) == chosen).unwrap_or(0));
        } else {
            // Between two outermost calls, the one that has just ended is the nearest.
            let latest = || rows.iter().rposition(|row| row.level == 0 && Some(row.step()) <= self.present);
            self.cursor.choose(self.outline.current.or_else(latest).unwrap_or(0));
        }
    }

    fn chosen_row(&self) -> Option<&Row> {
        self.outline.rows.get(self.cursor.chosen())
    }

    pub fn chosen_call(&self) -> Option<&Call> {
        Some(&self.chosen_row()?.call()?.call)
    }

    pub fn rows_below(&self) -> usize {
        self.cursor.rows_below(self.outline.rows.len())
    }

    pub fn move_cursor(&mut self, action: Action) {
        self.is_browsing |= self.cursor.travel(action, self.outline.rows.len());
    }

    fn is_unfolded(&self) -> Option<bool> {
        self.chosen_row()?.call()?.is_unfolded
    }

    /// Folds or unfolds the chosen call, or shows the calls that the chosen row stands for.
    pub fn toggle(&mut self) {
        match self.outline.rows.get(self.cursor.chosen()).map(|row| &row.kind) {
            Some(RowKind::Call(row)) => self.choices.extend(row.is_unfolded.map(|it| (row.call.step, !it))),
            Some(RowKind::More(page)) => self.requested = Some(page.clone()),
            Some(RowKind::Outer(_)) => self.shows_outer = true,
            None => {}
        }
        (self.is_changed, self.is_browsing) = (true, true);
    }

    /// In a call that is unfolded already, goes to its first call.
    pub fn unfold(&mut self) {
        if self.is_unfolded() == Some(true) { self.move_cursor(Action::Down) } else { self.toggle() }
    }

    /// In a row that has nothing to fold, goes to its caller.
    pub fn fold(&mut self) {
        if self.is_unfolded() == Some(true) {
            return self.toggle();
        }
        let Some(level) = self.chosen_row().map(|row| row.level) else { return };
        let above = &self.outline.rows[..self.cursor.chosen()];
        if let Some(caller) = above.iter().rposition(|row| row.level < level) {
            self.cursor.choose(caller);
            self.is_browsing = true;
        }
    }

    pub fn go_to_call(&mut self, session: &mut Session) {
        match self.chosen_call() {
            Some(call) => self.go_to(call.step, session),
            None => self.toggle(),
        }
    }

    pub fn go_to_return(&mut self, session: &mut Session) {
        match self.chosen_row().and_then(Row::call) {
            Some(row) => self.go_to(row.return_step, session),
            None => self.toggle(),
        }
    }

    /// What the present has unfolded stays so, lest the rows move from under the cursor.
    fn go_to(&mut self, step: u64, session: &mut Session) {
        let calls = self.outline.rows.iter().filter_map(Row::call);
        self.choices
            .extend(calls.filter(|row| row.is_unfolded == Some(true)).map(|row| (row.call.step, true)));
        session.request(Request::Goto(step));
    }

    /// A click on a call's arrow folds or unfolds it, one on its result goes to its return, and any other to the call.
    pub fn mouse(&mut self, event: MouseEvent, session: &mut Session) {
        if !self.cursor.mouse(event, self.outline.rows.len()) {
            return;
        }
        self.is_browsing = true;
        match self.targets.iter().find(|targets| targets.y == event.row) {
            Some(targets) if event.column < targets.call_start => self.toggle(),
            Some(targets) if targets.outcome.contains(&event.column) => self.go_to_return(session),
            _ => self.go_to_call(session),
        }
    }
}
