//! Shows what the session has to tell: in the transcript, in a message, and by moving the editor.

use std::mem::Discriminant;
use std::rc::Rc;

use super::App;
use crate::debugger::{Answer, Cause, Ending, Event, FrameRow, Outcome, Pause, Phase};
use crate::session::{AnswerText, EventPrinter, LEAVING_AN_ERROR, Request};
use crate::source::{Diagnostic, Source, escape_controls};
use crate::workbench::cells::{counted, fit};
use crate::workbench::debugging::Listing;
use crate::workbench::layout::Pane;
use crate::workbench::repl::Entry;
use crate::workbench::theme::Role;

/// What the screen has taken in of the session so far.
#[derive(Default)]
pub struct Following {
    /// The selected frame, as of the debugger's `revision`.
    pub frame: Option<FrameRow>,
    revision: Option<u64>,
    /// The last request was typed into the REPL, so that is where its answer belongs.
    pub is_asked_in_repl: bool,
    /// Code has run. Until then the REPL takes the language of whatever the editor shows.
    pub is_used: bool,
    /// The kind of the last request that a command made.
    pub last_request: Option<Discriminant<Request>>,
    /// The version of an edited file that is shown in a tab of its own, for a call that still runs it.
    pub old_text: Option<Rc<Source>>,
    /// The run's latest error, which is not printed again when the user returns to it.
    fault: Option<Diagnostic>,
    /// The pane that had the focus before the program asked for input.
    before_input: Option<Pane>,
}

impl App {
    pub(super) fn follow_session(&mut self) {
        if !self.following.is_used {
            let name = self.documents.active().language().to_owned();
            self.speak(&name);
        }
        self.follow_language();
        let mut has_moved = false;
        while let Some(event) = self.session.next_event() {
            has_moved |= matches!(event, Event::Paused(_));
            self.tell(event);
        }
        if self.session.debugger().pause().is_some() {
            self.share_texts();
        }
        self.follow_frame(has_moved);
        self.inspector.refresh(self.session.debugger());
        self.follow_input();
        self.follow_questions();
        self.following.is_asked_in_repl &= self.is_busy();
    }

    fn follow_frame(&mut self, has_moved: bool) {
        let debugger = self.session.debugger();
        let revision = (debugger.pause().is_some() || !self.is_busy()).then(|| debugger.revision());
        if std::mem::replace(&mut self.following.revision, revision) == revision && !has_moved {
            return;
        }
        let frame = debugger.pause().and_then(|_| debugger.selected_frame());
        let number = |frame: &Option<FrameRow>| frame.as_ref().map_or(0, |frame| frame.number);
        let is_other = number(&frame) != number(&self.following.frame);
        self.debugging.follow_frame(number(&frame));
        self.following.frame = frame;
        if let Some(place) = self.current_place().filter(|_| has_moved || is_other).cloned() {
            self.show(&place);
        }
        if !self.is_busy() {
            self.close_old_text();
        }
    }

    /// Lends the focus to the REPL while the program reads, and takes it back at the next stop.
    fn follow_input(&mut self) {
        if self.session.wants_input() && self.following.before_input.is_none() {
            self.following.before_input = Some(self.layout.focus());
            self.focus(Pane::Repl);
        } else if !self.is_busy()
            && let Some(pane) =
                self.following.before_input.take().filter(|_| self.layout.focus() == Pane::Repl)
        {
            self.focus(pane);
        }
    }

    fn print(&mut self, entry: Entry) {
        self.repl.transcript.push(entry);
    }

    /// A remark goes where the user is looking.
    fn remark(&mut self, role: Role, text: String) {
        if self.following.is_asked_in_repl {
            self.print(Entry::Note(role, text))
        } else {
            self.say(role, text)
        }
    }

    fn tell(&mut self, event: Event) {
        let now = self.session.debugger().extent().now;
        match event {
            Event::Output { stream, text, mark } => self.repl.transcript.write(stream, &text, mark),
            Event::Undone { from } => self.repl.transcript.revise(|entry| entry.undo(from)),
            Event::Started { name } => self.tell_start(name),
            Event::NotStarted(diagnostic) => {
                diagnostic.location.iter().for_each(|place| self.show(place));
                self.say(Role::Error, diagnostic.message.clone());
                self.print(Entry::Fault(Box::new(diagnostic)));
            }
            Event::Paused(pause) => self.tell_pause(pause),
            Event::Finished(ending) => self.tell_ending(ending),
            Event::Evaluated(value) => {
                self.documents.show_result(Ok(value.as_deref().unwrap_or("done")));
                value.iter().for_each(|value| self.print(Entry::value(value, self.repl.syntax())));
            }
            Event::Error(diagnostic) => self.tell_error(diagnostic),
            Event::Refused(refusal) => {
                let printer = EventPrinter { interrupt_key: &self.way_to("interrupt") };
                self.tell_error(printer.refusal(&refusal));
            }
            Event::Note(text) => self.remark(Role::Muted, text),
            Event::Answered(Answer::Diagram { diagram, as_dot: false }) => {
                let repl = self.layout.panes().into_iter().find(|(pane, _)| *pane == Pane::Repl);
                let width = repl.map_or(self.layout.top_bar(), |(_, area)| area).width.saturating_sub(4);
                self.print_listing(diagram.picture(width.into()).to_string());
            }
            Event::Answered(answer) => match AnswerText::of(&answer) {
                AnswerText::Listing(lines) => self.print_listing(lines.join("\n")),
                AnswerText::Remark(text) => self.remark(Role::Muted, text),
            },
            Event::Expanded(code) => self.print_listing(code),
            Event::Found(part) => self.show_findings(part),
            Event::Substituted(expression) => self.print_listing(expression.to_string()),
            Event::Watched(_) => {}
            Event::History(history) if self.awaits_history() => self.ask_why_in_history(&history, now),
            Event::History(history) => self.open_listing(Listing::History(history), now),
            Event::Profile(functions) => self.open_listing(Listing::Profile(functions), now),
            Event::Reloading { .. } => self.say(Role::Warning, self.line_of(&event)),
            Event::Reloaded(_) => {
                self.documents.check_disk();
                let text = self.line_of(&event);
                self.print(Entry::Note(Role::Success, format!("↻ {text}")));
                self.say(Role::Success, text);
            }
            Event::ReloadFailed { file, diagnostic } => {
                self.documents.check_disk();
                let text = format!("{file} was not reloaded, and keeps its old definitions");
                self.print(Entry::Note(Role::Warning, format!("↻ {text}")));
                self.print(Entry::Fault(Box::new(diagnostic)));
                self.say(Role::Error, text);
            }
            Event::Quit(_) => self.documents.quit(),
        }
    }

    /// The line that `stepl repl` prints for an event, with the workbench's own key in it.
    fn line_of(&self, event: &Event) -> String {
        EventPrinter { interrupt_key: &self.way_to("interrupt") }.lines(event).concat()
    }

    fn tell_error(&mut self, diagnostic: Diagnostic) {
        self.documents.show_result(Err(&diagnostic.message));
        match diagnostic.location {
            Some(_) => self.print(Entry::Fault(Box::new(diagnostic))),
            None => self.remark(Role::Error, diagnostic.message),
        }
    }

    /// Prints in the REPL, and brings that into view.
    fn print_listing(&mut self, text: String) {
        self.print(Entry::Listing(text));
        self.repl.transcript.scroll_to_end();
        if self.layout.panes().iter().all(|(pane, _)| *pane != Pane::Repl) {
            self.focus(Pane::Repl);
        }
    }

    fn open_listing(&mut self, listing: Listing, now: u64) {
        self.debugging.open(listing, now);
        self.focus(Pane::Debugger);
    }

    fn tell_start(&mut self, name: String) {
        (self.following.is_used, self.following.fault) = (true, None);
        self.documents.clear_result();
        self.debugging.begin_run();
        self.inspector.begin_run();
        self.repl.transcript.revise(Entry::make_permanent);
        self.repl.transcript.scroll_to_end();
        self.print(Entry::Rule(name));
        self.warn_of_unsaved_libraries();
    }

    fn tell_pause(&mut self, pause: Pause) {
        self.documents.clear_result();
        self.repl.transcript.take_back_ending();
        match pause.cause {
            Cause::Stop { remark: Some(remark), .. } => self.say(Role::Warning, remark),
            Cause::Origin => self.say(Role::Success, "This is where the value was written"),
            Cause::Stop { .. } | Cause::Arrival | Cause::Interrupt => {}
        }
        if let Phase::Error { diagnostic, is_fatal } = pause.phase {
            // The REPL has the whole message, so one row of it will do here.
            let width = usize::from(self.layout.bottom_bar().width).saturating_sub(4);
            self.say(
                Role::Error,
                fit(escape_controls(&diagnostic.message).into_owned().into(), width).to_string(),
            );
            // A program that survives an error has printed its own warning.
            if is_fatal {
                self.tell_fault(diagnostic);
            }
            if self.session.debugger().is_in_failed_entry() {
                self.print(Entry::Note(Role::Muted, LEAVING_AN_ERROR.to_owned()));
            }
        }
    }

    fn tell_fault(&mut self, mut diagnostic: Diagnostic) {
        // The debugger pane has the stack, which would push the message out of a small REPL.
        diagnostic.trace.clear();
        if self.following.fault.replace(diagnostic.clone()).as_ref() != Some(&diagnostic) {
            self.print(Entry::Fault(Box::new(diagnostic)));
        }
    }

    fn tell_ending(&mut self, Ending { step, outcome }: Ending) {
        self.repl.transcript.take_back_ending();
        let note = |role, what: &str| Entry::Note(role, format!("{what} after {}", counted(step, "step")));
        let entry = match outcome {
            Outcome::Value { text, is_shown: true } => Entry::value(&text, self.repl.syntax()),
            Outcome::Value { .. } => note(Role::Muted, "finished"),
            Outcome::Exited(status) => note(Role::Muted, &format!("exited with status {status}")),
            Outcome::Stopped => note(Role::Muted, "stopped"),
            Outcome::Error(diagnostic) => {
                self.tell_fault(diagnostic);
                note(Role::Error, "failed")
            }
        };
        self.print(Entry::Ending(Box::new(entry)));
    }
}
