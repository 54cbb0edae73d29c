//! The debugger pane's two views of the whole run, the tree of calls and the flame chart: their commands and their work.

use std::time::{Duration, Instant};

use super::DebuggerPane;
use super::calls::CallTree;
use super::flame::FlameChart;
use crate::debugger::Debugger;
use crate::session::Session;
use crate::workbench::commands::{CallsAction, DebuggerAction};
use crate::workbench::editor::Action;

impl DebuggerPane {
    /// Shows the tree of all calls, or of those of one function.
    pub fn open_calls(&mut self, function: Option<String>) {
        if !self.shows_calls || self.calls.function() != function.as_deref() {
            self.calls = CallTree::new(function);
        }
        (self.shows_calls, self.listing) = (true, None);
    }

    pub fn open_stack(&mut self) {
        self.shows_calls = false;
    }

    /// Whether the tree of calls is shown, with no list over it.
    pub fn is_in_calls(&self) -> bool {
        self.shows_calls && self.listing.is_none()
    }

    /// The function that the tree is filtered by.
    pub fn filter(&self) -> Option<&str> {
        self.calls.function().filter(|_| self.shows_calls)
    }

    /// Closes a list, or else takes the filter off the tree. Says whether there was either.
    pub fn cancel(&mut self) -> bool {
        let is_filtered = self.is_in_calls() && self.filter().is_some();
        if is_filtered {
            self.open_calls(None);
        }
        is_filtered || self.close()
    }

    /// Forgets all that was about the last run.
    pub fn begin_run(&mut self) {
        self.close();
        self.calls = CallTree::new(self.calls.function().map(str::to_owned));
        self.chart = FlameChart::default();
    }

    pub fn has_queries(&self, debugger: &Debugger) -> bool {
        self.is_in_calls() && self.calls.has_work() || self.chart.has_work(debugger)
    }

    /// Lets both views follow the debugger, which must be idle, and replays for them for about `time`.
    pub fn answer_queries(&mut self, session: &mut Session, time: Duration) {
        let deadline = Instant::now() + time;
        if self.is_in_calls() {
            self.calls.work(session, deadline);
        }
        self.chart.work(session, deadline);
    }

    /// Gives the keys of the stack and the timeline their meaning in the tree. Says whether this one has any.
    pub(super) fn perform_in_calls(&mut self, action: DebuggerAction, session: &mut Session) -> bool {
        match action {
            DebuggerAction::Earlier => self.calls.fold(),
            DebuggerAction::Later => self.calls.unfold(),
            DebuggerAction::First => self.calls.move_cursor(Action::TextStart),
            DebuggerAction::Last => self.calls.move_cursor(Action::TextEnd),
            DebuggerAction::Choose => self.calls.go_to_call(session),
            // The watches and breakpoints are out of sight.
            DebuggerAction::Remove => {}
            _ => return false,
        }
        true
    }

    /// The name of the chosen call's function, while the tree is shown.
    pub fn chosen_function(&self) -> Option<&str> {
        self.calls.chosen_call().filter(|_| self.is_in_calls()).map(|call| call.function.as_str())
    }

    pub fn perform_on_calls(&mut self, action: CallsAction, session: &mut Session) {
        let debugger = session.debugger();
        match action {
            CallsAction::ZoomIn => self.chart.zoom(true, debugger),
            CallsAction::ZoomOut => self.chart.zoom(false, debugger),
            CallsAction::PanEarlier => self.chart.pan(false, debugger),
            CallsAction::PanLater => self.chart.pan(true, debugger),
            CallsAction::WholeRun => self.chart.show_whole_run(),
            // No call is chosen until the tree is in view.
            _ if !self.is_in_calls() => self.open_calls(None),
            CallsAction::Toggle => self.calls.toggle(),
            CallsAction::Return => self.calls.go_to_return(session),
            CallsAction::ChartCall => {
                if let Some(call) = self.calls.chosen_call() {
                    self.chart.show_steps(call.step, call.last_step, debugger);
                }
            }
            // The application asks for the name.
            CallsAction::Filter => {}
        }
    }
}
