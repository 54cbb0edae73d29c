//! Tells the client what has happened in the session: output, pauses, reloads and the end.

use serde_json::{Value, json};

use super::Adapter;
use super::motion::Motion;
use crate::debugger::{Cause, Event, Outcome, Phase};
use crate::machine::Stream;
use crate::session::EventPrinter;

pub(super) const PRINTER: EventPrinter = EventPrinter { interrupt_key: "Pause" };
const FAILURE: u8 = 1;

impl Adapter<'_> {
    pub(super) fn report(&mut self) {
        loop {
            while let Some(event) = self.session.next_event() {
                self.forward(event);
            }
            if !self.is_idle() || !self.move_on() {
                break;
            }
        }
        self.report_moved_breakpoints();
        self.ask_for_input();
        if self.is_idle() {
            self.client.send_events();
            self.settle_evaluation();
            self.report_arrival();
        }
        self.client.send_events();
    }

    pub(super) fn forward(&mut self, event: Event) {
        if self.answer_evaluation(&event) {
            return;
        }
        match &event {
            Event::Output { stream: Stream::Output, text, .. } => self.client.output("stdout", text),
            Event::Output { stream: Stream::Error, text, .. } => self.client.output("stderr", text),
            Event::Paused(_) => self.has_paused = true,
            Event::Quit(status) => self.exit_status = Some(*status),
            Event::NotStarted(diagnostic) => {
                self.client.output("stderr", &diagnostic.render(false));
                // A run that could not start again leaves nothing to go on with either.
                self.exit_status = Some(FAILURE);
            }
            Event::Finished(ending) => {
                self.exit_status = Some(match &ending.outcome {
                    Outcome::Error(diagnostic) => {
                        self.client.output("stderr", &diagnostic.render(false));
                        FAILURE
                    }
                    Outcome::Exited(status) => *status,
                    Outcome::Value { .. } | Outcome::Stopped => 0,
                });
            }
            _ => {
                for line in PRINTER.lines(&event) {
                    self.client.output("console", &(line + "\n"));
                }
                if let Some(diagnostic) = PRINTER.diagnostic(&event) {
                    self.client.output("stderr", &diagnostic.render(false));
                }
                if matches!(event, Event::Reloaded(_)) {
                    self.client.invalidate("all");
                }
            }
        }
    }

    fn report_arrival(&mut self) {
        let motion = self.moving.take().map(|moving| moving.motion);
        let has_paused = std::mem::take(&mut self.has_paused);
        if let Some(status) = self.exit_status.take() {
            self.client.event("exited", json!({ "exitCode": status }));
            self.client.event("terminated", Value::Null);
        } else if has_paused || motion.is_some() {
            self.report_pause(motion);
        }
    }

    fn report_pause(&mut self, motion: Option<Motion>) {
        let Some(pause) = self.session.debugger().pause() else { return };
        let (mut hit, mut text) = (None, None);
        let reason = match (&pause.phase, &pause.cause) {
            (Phase::Error { diagnostic, .. }, _) => {
                text = Some(diagnostic.message.clone());
                "exception"
            }
            _ if motion == Some(Motion::Enter) => "entry",
            (_, Cause::Stop { number, remark }) => {
                text.clone_from(remark);
                let known = self.breakpoints.hit(*number);
                hit = known.map(|(id, _)| [id]);
                known.map_or("breakpoint", |(_, reason)| reason)
            }
            (_, Cause::Interrupt) => "pause",
            _ if motion == Some(Motion::Restart) => "restart",
            _ => "step",
        };
        let body = json!({
            "reason": reason,
            "description": pause.to_string(),
            "text": text,
            "hitBreakpointIds": hit,
            "threadId": self.running_thread(),
            "allThreadsStopped": true,
        });
        self.nodes.clear();
        self.report_threads();
        self.client.event("stopped", body);
    }
}
