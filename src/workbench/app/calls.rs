//! Joins the tree of calls and the flame chart to the application: their commands, their tab, and time for their replays.

use std::time::Duration;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::widgets::Widget;

use super::App;
use crate::workbench::commands::{AppAction, CallsAction, Command};
use crate::workbench::editor::Field;
use crate::workbench::layout::Pane;
use crate::workbench::popup::styled;
use crate::workbench::theme::Role;

const TAB: &str = " 5 Calls ";

impl App {
    fn debugger_area(&self) -> Option<Rect> {
        self.layout.panes().into_iter().find(|(pane, _)| *pane == Pane::Debugger).map(|(_, area)| area)
    }

    fn may_query_calls(&self) -> bool {
        !self.is_busy() && self.debugger_area().is_some()
    }

    /// Whether [`App::answer_call_queries`] has something to do right now.
    pub fn has_call_queries(&self) -> bool {
        self.may_query_calls() && self.debugging.has_queries(self.session.debugger())
    }

    /// While the debugger is idle, replays for about `time` to find what the tree and the chart lack.
    pub fn answer_call_queries(&mut self, time: Duration) {
        if self.may_query_calls() {
            self.debugging.answer_queries(&mut self.session, time);
        }
    }

    pub(super) fn open_calls(&mut self, function: Option<String>) {
        self.debugging.open_calls(function);
        self.focus(Pane::Debugger);
    }

    pub(super) fn perform_on_calls(&mut self, action: CallsAction) {
        match action {
            CallsAction::Filter => return self.ask_for_function(),
            CallsAction::Toggle | CallsAction::Return => {}
            // Only a zoomed pane has the chart.
            _ if !self.layout.is_zoomed() => self.layout.toggle_zoom(),
            _ => {}
        }
        self.debugging.perform_on_calls(action, &mut self.session);
    }

    fn ask_for_function(&mut self) {
        let name = self.debugging.chosen_function().unwrap_or_default();
        self.ask_with_field("calls", Field::suggesting(name));
    }

    /// Draws the second tab of the debugger pane beside the pane's title, and lets both be clicked.
    pub(super) fn draw_calls_tab(&mut self, screen: &mut Buffer) {
        let Some((area, calls)) = self.debugger_area().zip(Command::named("calls")) else { return };
        let title_width = format!(" 4 {} ", Pane::Debugger.title()).len() as u16;
        let title = Rect::new(area.x + 1, area.y, title_width, 1);
        let tab = Rect::new(title.right() + 1, area.y, TAB.len() as u16, 1);
        if area.is_empty() || tab.right() >= area.right() {
            return;
        }
        let is_shown = self.debugging.is_in_calls();
        let role = match is_shown {
            true if self.layout.focus() == Pane::Debugger => Role::FocusedTitle,
            true => Role::Title,
            false => Role::Dimmed,
        };
        let mut write = |place: Rect, text: &str, role: Role| {
            screen.set_style(place, Style::reset().patch(self.theme.style(Role::Screen)));
            styled(text, role, &self.theme).render(place, screen);
        };
        write(tab, TAB, role);
        if is_shown {
            write(title, "", Role::Dimmed);
            screen.set_style(title, self.theme.style(Role::Dimmed));
            self.hints.push((title, Command::App(AppAction::FocusDebugger)));
        } else {
            self.hints.push((tab, calls));
        }
    }
}
