//! Questions that a view asks for itself. They never pause the program, and they do not count as its work.

use super::pass::Pass;
use crate::debugger::{Debugger, Progress, Replay};

pub(super) trait Question<T> {
    /// Does a slice, and gives the answer once there is one.
    fn advance(&mut self, debugger: &mut Debugger) -> Option<T>;

    fn pass(&self) -> &Pass;
}

/// A question that is being answered. Dropping it cancels it.
pub struct Query<T> {
    question: Box<dyn Question<T>>,
    recording: RecordingId,
}

/// Changes whenever the recorded run does. Until then, what a query has answered stays true.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RecordingId {
    timeline: u64,
    last_step: u64,
}

impl RecordingId {
    /// Whether this is an earlier recording again, or that one with more steps.
    pub fn extends(self, earlier: RecordingId) -> bool {
        self.timeline == earlier.timeline && self.last_step >= earlier.last_step
    }
}

pub enum Polled<T> {
    Pending(Progress),
    Ready(T),
    /// The recorded run is another now, so the question must be asked again.
    Stale,
}

/// A query that the user has asked for, with what is to become of its answer.
struct Asked<T> {
    query: Query<T>,
    report: fn(&mut Debugger, T),
}

impl<T: 'static> Replay for Asked<T> {
    fn advance(mut self: Box<Self>, debugger: &mut Debugger) -> Option<Box<dyn Replay>> {
        let Some(answer) = self.query.question.advance(debugger) else { return Some(self) };
        (self.report)(debugger, answer);
        None
    }

    fn progress(&self) -> Progress {
        self.query.question.pass().progress("replaying")
    }
}

impl Debugger {
    pub fn recording_id(&self) -> RecordingId {
        RecordingId { timeline: self.timeline.version(), last_step: self.extent().last }
    }

    pub(super) fn query<T>(&self, question: impl Question<T> + 'static) -> Query<T> {
        Query { question: Box::new(question), recording: self.recording_id() }
    }

    /// Answers a query as the debugger's own work.
    pub(super) fn answer<T: 'static>(&mut self, query: Query<T>, report: fn(&mut Debugger, T)) {
        self.replay = Some(Box::new(Asked { query, report }));
    }

    /// Works on a query for as long as `has_time` holds, unless the debugger has work of its own.
    pub fn poll<T>(&mut self, query: &mut Query<T>, mut has_time: impl FnMut() -> bool) -> Polled<T> {
        if query.recording != self.recording_id() {
            return Polled::Stale;
        }
        if !self.has_work() {
            self.pin();
            // Other hooks have had the probes since the last poll.
            query.question.pass().machine().alert_probes();
            loop {
                if let Some(answer) = query.question.advance(self) {
                    return Polled::Ready(answer);
                }
                if !has_time() {
                    break;
                }
            }
        }
        Polled::Pending(query.question.pass().progress("replaying"))
    }
}
