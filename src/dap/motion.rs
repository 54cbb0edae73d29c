//! Moves through the run. A session steps by expression, so a step by line is a series of its steps.

use serde::Deserialize;
use serde_json::json;

use super::breakpoints::FATAL_ERRORS;
use super::{Adapter, Reply};
use crate::debugger::{Cause, Debugger, Pause, Phase, Refusal};
use crate::session::Request;
use crate::source::Location;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Motion {
    /// Starts the program, and pauses at its first step.
    Enter,
    Continue,
    Over,
    In,
    Out,
    Back,
    Reverse,
    Restart,
}

impl Motion {
    pub fn request(self) -> Request {
        match self {
            Motion::Continue => Request::Continue,
            Motion::Over => Request::Next,
            Motion::Enter | Motion::In => Request::Step,
            Motion::Out => Request::Out,
            Motion::Back => Request::Back,
            Motion::Reverse => Request::Reverse,
            Motion::Restart => Request::Retry,
        }
    }

    /// The next part of a step by line. An expression of several lines is entered, but not the calls in it.
    fn request_within_line(self, pause: &Pause) -> Request {
        match self {
            Motion::Over if pause.location.start().line < pause.location.end().line => Request::NextInFrame,
            Motion::Back => Request::BackOver,
            _ => self.request(),
        }
    }
}

#[derive(Clone, Copy, Deserialize, PartialEq)]
#[serde(rename_all = "camelCase")]
pub(super) enum Granularity {
    Statement,
    Line,
    #[serde(alias = "instruction")]
    Expression,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct MoveArguments {
    granularity: Option<Granularity>,
    frame_id: Option<usize>,
}

/// A move that is under way.
pub(super) struct Move {
    pub motion: Motion,
    line: Option<LineStep>,
}

impl Move {
    pub fn single(motion: Motion) -> Move {
        Move { motion, line: None }
    }
}

/// Where a step by line began.
struct LineStep {
    start: Location,
    depth: usize,
    /// The step that the latest part set out from.
    latest: u64,
}

impl LineStep {
    fn is_over(&self, debugger: &Debugger, pause: &Pause, motion: Motion) -> bool {
        let (depth, location) = (debugger.machine().depth(), &pause.location);
        let is_same_line = location.source.is_version_of(&self.start.source)
            && location.start().line == self.start.start().line;
        match pause.phase {
            _ if pause.cause != Cause::Arrival || pause.step == self.latest => true,
            Phase::Error { .. } => true,
            Phase::After(_) => depth < self.depth && motion != Motion::Back,
            // A loop on one line comes back to the same expression.
            Phase::Before => !is_same_line || depth != self.depth || location.span == self.start.span,
        }
    }
}

impl Adapter<'_> {
    pub(super) fn begin_move(&mut self, motion: Motion, arguments: MoveArguments) -> Reply {
        let debugger = self.session.debugger();
        let pause = debugger.pause().ok_or(Refusal::NotPaused)?;
        let asked = arguments.granularity.filter(|it| *it != Granularity::Statement);
        let granularity = asked.or(self.launch.as_ref().and_then(|launch| launch.stepping));
        let is_by_line = matches!(motion, Motion::Over | Motion::In | Motion::Back)
            && granularity != Some(Granularity::Expression);
        let request = if is_by_line { motion.request_within_line(pause) } else { motion.request() };
        let line = is_by_line.then(|| LineStep {
            start: pause.location.clone(),
            depth: debugger.machine().depth(),
            latest: pause.step,
        });
        self.select_frame(arguments.frame_id)?;
        self.request(request)?;
        self.moving = Some(Move { motion, line });
        self.nodes.clear();
        Ok(if motion == Motion::Continue { json!({ "allThreadsContinued": true }) } else { json!({}) })
    }

    /// Goes on from a pause that the client is not to see, and gives whether this is one.
    pub(super) fn move_on(&mut self) -> bool {
        let debugger = self.session.debugger();
        let Some(pause) = debugger.pause() else { return false };
        let request = match &mut self.moving {
            Some(Move { motion: Motion::Continue, .. })
                if matches!(pause.phase, Phase::Error { is_fatal: true, .. }) =>
            {
                (!self.pauses_on(FATAL_ERRORS)).then_some(Request::Continue)
            }
            Some(Move { motion, line: Some(line) }) if !line.is_over(debugger, pause, *motion) => {
                line.latest = pause.step;
                Some(motion.request_within_line(pause))
            }
            _ => None,
        };
        request.is_some_and(|request| self.request(request).is_ok())
    }

    pub(super) fn pause(&mut self) -> Reply {
        if let Some(moving) = &mut self.moving {
            moving.line = None;
        }
        self.session.interrupt();
        Ok(json!({}))
    }
}
