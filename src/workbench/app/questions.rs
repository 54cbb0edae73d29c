//! Asks about the run from wherever the user is: why a value is what it is, a log, the step behind some output.

use std::mem::discriminant;
use std::rc::Rc;
use std::time::Duration;

use crossterm::event::{MouseButton, MouseEvent, MouseEventKind};

use super::App;
use super::program::is_version_of;
use super::values::Inquiry;
use crate::debugger::{Findings, History, LineValue, Phase, Position, Subject};
use crate::session::{MOST_ROWS, Place, Request};
use crate::source::{self, Source};
use crate::workbench::editor::{Decorations, Highlight, Sign};
use crate::workbench::layout::Pane;
use crate::workbench::theme::Role;

/// The search for the step at which an expression in the editor gave its value.
enum Search {
    /// The selected call comes first, since a recursive function has had other values there since.
    InCall { values: Inquiry<Vec<LineValue>>, text: Rc<Source>, start: source::Position },
    /// The expression's history has been asked for.
    InRun,
}

#[derive(Default)]
pub struct Questions {
    search: Option<Search>,
    /// The mark of the output that was last gone to.
    visited_output: Option<u64>,
}

impl Questions {
    pub fn is_pending(&self) -> bool {
        matches!(self.search, Some(Search::InCall { .. }))
    }
}

impl App {
    /// Gives up the answers that are still expected, since the debugger has turned to something else.
    pub(super) fn drop_questions(&mut self) {
        self.questions.search = None;
        self.debugging.stop_waiting();
    }

    /// Notices that the debugger has ended its work without the rest of an answer.
    pub(super) fn follow_questions(&mut self) {
        if !self.is_busy() && !self.questions.is_pending() {
            self.drop_questions();
        }
    }

    pub(super) fn show_findings(&mut self, part: Findings) {
        if self.debugging.add_findings(part) {
            self.focus(Pane::Debugger);
            self.debugging.place_of_finding().inspect(|place| self.show(place));
        }
    }

    /// Closes the debugger pane's list, and cancels the work on it. Says whether one was open.
    pub(super) fn close_listing(&mut self) -> bool {
        if self.debugging.findings().is_some_and(|list| list.is_waiting()) {
            self.session.interrupt();
        }
        self.debugging.cancel()
    }

    /// Marks the expression of the chosen finding, unless the program stands there.
    pub(super) fn mark_finding(&self, decorations: &mut Decorations) {
        let now = self.session.debugger().extent().now;
        let row = self.debugging.chosen_finding().filter(|row| row.step() != Some(now));
        let place = row.and_then(|row| row.location()).filter(|_| self.layout.focus() == Pane::Debugger);
        if let Some(place) = place.filter(|place| self.documents.active().holds(&place.source)) {
            decorations.highlights.push(Highlight::of(place, Role::Found));
            decorations.pointers.push(Sign { line: place.start().line, symbol: '▷', role: Role::Matched });
        }
    }

    fn ask_why(&mut self, subject: Subject) {
        self.send(Request::Why { subject, limit: Some(MOST_ROWS) });
    }

    /// Asks about the value that the pane with the focus points at.
    pub(super) fn ask_why_here(&mut self) {
        match self.layout.focus() {
            Pane::Editor => self.ask_why_at_cursor(),
            Pane::Inspector => match self.inspector.chosen_variable() {
                Some(variable) => self.ask_why(Subject::Variable(variable)),
                None => self.say(Role::Muted, "Choose a variable, or a part of its value, first"),
            },
            Pane::Debugger => self.ask_why(self.debugging.chosen_subject().unwrap_or(Subject::Current)),
            Pane::Repl => self.ask_why(Subject::Current),
        }
    }

    fn ask_why_at_cursor(&mut self) {
        self.share_texts();
        let (document, debugger) = (self.documents.active(), self.session.debugger());
        let editor = document.editor();
        let is_current = debugger.pause().is_some_and(|pause| {
            matches!(pause.phase, Phase::After(_))
                && document.holds(&pause.location.source)
                && pause.location.start() == editor.cursor()
                && self.following.frame.as_ref().is_none_or(|frame| frame.number == 0)
        });
        let expression = editor.expression_at_cursor();
        // On the name of a called function or on a number, it is the call that is meant.
        let is_variable = |name: &String| {
            let is_called = |text: &str| text.strip_prefix('(').is_some_and(|rest| rest.starts_with(name));
            !name.starts_with(|first: char| first.is_ascii_digit())
                && expression
                    .as_ref()
                    .is_none_or(|it| !is_called(&it.text) && !editor.has_selection() || it.text == *name)
        };
        match (editor.name_at_cursor().filter(is_variable), expression) {
            _ if is_current => self.ask_why(Subject::Current),
            (Some(name), _) => self.ask_why(Subject::Variable(debugger.variable(&name))),
            (None, Some(expression)) => {
                let (values, text) = (Inquiry::of(debugger.expression_values()), document.source());
                self.questions.search = Some(Search::InCall { values, text, start: expression.range.start });
            }
            (None, None) => self.say(Role::Muted, "Put the cursor on a variable or an expression first"),
        }
    }

    /// Goes on with the search for a value in the selected call.
    pub(super) fn poll_question(&mut self, time: Duration) {
        let Some(Search::InCall { values, text, start }) = &mut self.questions.search else { return };
        values.poll(&mut self.session, time);
        if values.is_pending() {
            return;
        }
        let is_meant =
            |it: &&LineValue| it.location.source.is_version_of(text) && it.location.start() == *start;
        if let Some(step) = values.answer().into_iter().flatten().find(is_meant).map(|value| value.step) {
            self.ask_why(Subject::Step(step));
        } else {
            let position =
                Position::Line { source: Rc::clone(text), line: start.line, column: Some(start.column) };
            self.send(Request::History(Some(Place::Resolved(position))));
            self.questions.search = Some(Search::InRun);
        }
        self.process_requests();
    }

    /// Whether the next history is only wanted for [`App::ask_why_in_history`].
    pub(super) fn awaits_history(&self) -> bool {
        matches!(self.questions.search, Some(Search::InRun))
    }

    /// Asks about the latest value up to the present, or else the first.
    pub(super) fn ask_why_in_history(&mut self, History { values, .. }: &History, now: u64) {
        match values.iter().rfind(|row| row.step <= now).or(values.first()) {
            Some(row) => self.ask_why(Subject::Step(row.step)),
            None => self.say(Role::Muted, "That expression has had no value yet"),
        }
    }

    /// A click of the right button asks about the value under it, in the editor or the inspector.
    pub(super) fn ask_why_at_mouse(&mut self, event: MouseEvent) {
        let cell = (event.column, event.row).into();
        let press = MouseEvent { kind: MouseEventKind::Down(MouseButton::Left), ..event };
        match self.layout.pane_at(cell).filter(|_| self.layout.is_inside_border(cell)) {
            Some(Pane::Editor) => {
                self.focus(Pane::Editor);
                self.documents.mouse(press);
                self.documents.mouse(MouseEvent { kind: MouseEventKind::Up(MouseButton::Left), ..event });
            }
            Some(Pane::Inspector) if self.inspector.point_at(press) => self.focus(Pane::Inspector),
            _ => return,
        }
        self.ask_why_here();
    }

    /// Asks for an expression to log at the cursor's line.
    pub(super) fn ask_for_log(&mut self) {
        let document = self.documents.active();
        let is_main = self.session.main().is_none_or(|main| is_version_of(document, main));
        let file = if is_main { String::new() } else { format!("{}:", document.source().name()) };
        let selected = document.editor().selected().map(|it| it.text).filter(|text| !text.contains('\n'));
        let text = format!("{file}{} {}", document.editor().cursor().line, selected.unwrap_or_default());
        self.ask_for_arguments("log", &text);
    }

    /// Goes to the step that printed something. A program that runs or reads is left alone.
    pub(super) fn go_to_output(&mut self, mark: u64) {
        if !self.is_busy() {
            self.send(Request::GotoOutput(mark));
            self.questions.visited_output = Some(mark);
        }
    }

    /// Goes to the step that printed the last line in view or, asked again, the line before that.
    pub(super) fn go_to_last_output(&mut self) {
        let is_repeated = self.following.last_request == Some(discriminant(&Request::GotoOutput(0)));
        let horizon = self.session.debugger().output_horizon();
        let visited = self.questions.visited_output.filter(|_| is_repeated);
        match self.repl.transcript.last_line_mark(visited.map_or(horizon, |mark| mark.min(horizon))) {
            Some(mark) => self.go_to_output(mark),
            None => self.say(Role::Muted, "The run has printed nothing before this step"),
        }
    }
}
