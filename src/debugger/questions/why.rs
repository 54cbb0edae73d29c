//! `:why`: the way that a value has come, back to the expression that made it.
//!
//! The machine traces values as it replays, which is slow. So the replay starts at the nearest checkpoint,
//! and again from further back for as long as the way's start is not found.

use super::findings::{Finding, RowSink, VALUE_BYTES};
use super::origin::is_written;
use crate::debugger::timeline::{Moment, Run};
use crate::debugger::{Debugger, Progress, Refusal, Replay, SLICE, Variable};
use crate::machine::{Link, NoHooks, Place, Stop, Transfer};
use crate::source::{Location, Span};

/// The value that is asked about.
#[derive(Clone, Debug)]
pub enum Subject {
    Variable(Variable),
    /// The value of the step that the program stands at.
    Current,
    /// The value that an expression gave at a step.
    Step(u64),
    /// An operand, counted from 1, of the computation that the last answer ended in; or all its operands.
    Operand(Option<usize>),
}

/// The computation that the last answer ended in, as its step and its place in the text that ran.
pub(in crate::debugger) type Computation = (u64, Span);

/// A value's written form, and its way.
type Way = (String, Vec<Link>);

struct Why {
    subject: Subject,
    run: Run,
    /// The replay runs from step `start` to step `end`, which lie in one epoch.
    start: u64,
    end: u64,
    /// The epoch that a change by the user started at `end`, if the search has come back across one.
    later_epoch: Option<u64>,
    limit: Option<usize>,
}

fn is_complete(links: &[Link]) -> bool {
    links.last().is_some_and(|first| matches!(first.transfer, Transfer::Made | Transfer::Computed))
}

impl Why {
    fn ways(&self, debugger: &Debugger) -> Vec<Way> {
        let machine = &self.run.machine;
        let place = match &self.subject {
            Subject::Variable(variable) => variable.locate(machine),
            Subject::Current | Subject::Step(_) => machine.probe_place(),
            Subject::Operand(None) => return machine.operand_provenance(),
            Subject::Operand(Some(number)) => {
                return machine
                    .operand_provenance()
                    .into_iter()
                    .skip(number.saturating_sub(1))
                    .take(1)
                    .collect();
            }
        };
        let way = |place: Place| {
            let mut links = machine.provenance(place);
            // The probes of one operation are traced together, and some of them may lie ahead.
            links.retain(|link| {
                link.step <= self.end || !matches!(link.transfer, Transfer::Read | Transfer::Returned)
            });
            if let (Place::Computed(_), Some(frame)) = (place, machine.frame(machine.depth())) {
                links.push(Link {
                    step: self.end,
                    location: frame.location(),
                    transfer: Transfer::Made,
                    follows_gap: false,
                });
            }
            (machine.language().print(machine, machine.read_place(place), debugger.style, VALUE_BYTES), links)
        };
        place.map(way).into_iter().collect()
    }

    /// Starts the replay again from well before its last start, if its epoch reaches back that far.
    fn widen(&mut self, debugger: &Debugger) -> bool {
        let bound = self.start.saturating_sub(3 * (self.end - self.start));
        let mut earlier = debugger
            .timeline
            .checkpoints()
            .iter()
            .filter(|run| run.epoch == self.run.epoch && run.steps() < self.start);
        let Some(oldest) = earlier.next() else { return false };
        self.begin_at(earlier.rfind(|run| run.steps() < bound).unwrap_or(oldest), debugger);
        true
    }

    /// Goes on in the epoch before, for a variable that this one has not written.
    fn cross_change(&mut self, debugger: &Debugger) -> bool {
        let Subject::Variable(variable) = &self.subject else { return false };
        let checkpoints = debugger.timeline.checkpoints();
        let pin = checkpoints.iter().find(|run| run.epoch == self.run.epoch);
        let earlier = checkpoints.iter().rfind(|run| run.epoch < self.run.epoch);
        let Some((pin, earlier)) = pin.filter(|pin| variable.locate(&pin.machine).is_some()).zip(earlier)
        else {
            return false;
        };
        self.end = pin.steps();
        self.later_epoch = Some(pin.epoch);
        self.begin_at(earlier, debugger);
        true
    }

    fn begin_at(&mut self, checkpoint: &Run, debugger: &Debugger) {
        self.run = checkpoint.clone();
        self.start = checkpoint.steps();
        self.run
            .machine
            .trace_values(debugger.computation.filter(|_| matches!(self.subject, Subject::Operand(_))));
    }

    fn report(&self, ways: Vec<Way>, debugger: &mut Debugger) {
        let title = match (&self.subject, &ways[..]) {
            (Subject::Variable(variable), _) => format!("why {}", variable.name()),
            (_, [(value, _)]) => format!("why {value}"),
            _ => "why the operands".to_owned(),
        };
        let (mut sink, first_step) = (RowSink::new(title, self.limit), debugger.extent().first);
        let row = |step: u64, location: &Location, value: &str, transfer| Finding::Value {
            step: step.clamp(first_step.min(self.end), self.end),
            location: location.clone(),
            compiled: location.span,
            value: value.to_owned(),
            transfer: Some(transfer),
        };
        for (index, (value, links)) in ways.iter().enumerate() {
            if ways.len() > 1 {
                sink.add(|| Finding::Operand { number: index + 1, value: value.clone() });
            }
            for link in links {
                sink.add(|| row(link.step, &link.location, value, link.transfer));
                if link.follows_gap {
                    sink.add(|| Finding::Note("… its earlier way is left out, up to its start:".to_owned()));
                }
            }
            if !is_complete(links) {
                sink.add(|| Finding::Note(self.untraced(value)));
            }
        }
        if let [(_, links)] = &ways[..] {
            let computed = links.last().filter(|first| first.transfer == Transfer::Computed);
            debugger.computation = computed.map(|link| (link.step, link.location.span));
        }
        sink.finish(debugger, "there is no such value to trace");
    }

    /// What can be said of a value whose start was not found.
    fn untraced(&self, value: &str) -> String {
        match self.start {
            0 => format!("{value} is built in, or came by a way that cannot be traced"),
            step => format!(
                "{value} was already there at step {step}, where the recording starts or you made a change"
            ),
        }
    }
}

impl Replay for Why {
    fn advance(mut self: Box<Self>, debugger: &mut Debugger) -> Option<Box<dyn Replay>> {
        if self.run.steps() < self.end {
            let stop = debugger.timeline.run_until(&mut self.run, self.end, SLICE / 32, &mut NoHooks);
            if stop == Stop::OutOfFuel {
                return Some(self);
            }
        }
        let pin = debugger.timeline.checkpoints().iter().find(|pin| Some(pin.epoch) == self.later_epoch);
        if let (Subject::Variable(variable), Some(pin)) = (&self.subject, pin)
            && is_written(variable, &self.run.machine, &pin.machine)
        {
            let name = variable.name();
            let remark = format!("{name} was set by an evaluation or a reload at step {}", self.end);
            RowSink::new(String::new(), None).finish(debugger, &remark);
            return None;
        }
        let ways = self.ways(debugger);
        let is_unwritten = ways.iter().all(|(_, links)| links.is_empty());
        let is_found = ways.iter().all(|(_, links)| is_complete(links));
        if !is_found && (self.widen(debugger) || is_unwritten && self.cross_change(debugger)) {
            return Some(self);
        }
        self.report(ways, debugger);
        None
    }

    fn progress(&self) -> Progress {
        Progress::new("tracing", self.run.steps() - self.start, self.end.saturating_sub(self.start))
    }
}

impl Debugger {
    /// Goes on into the operands of any computed value among the rows of an earlier answer.
    pub fn why_operands(&mut self, step: u64, compiled: Span, limit: Option<usize>) -> Result<(), Refusal> {
        self.computation = Some((step, compiled));
        self.why(Subject::Operand(None), limit)
    }

    /// Lists how a value got where it is, latest first.
    pub fn why(&mut self, subject: Subject, limit: Option<usize>) -> Result<(), Refusal> {
        let refusal = |text: &str| Refusal::Other(text.to_owned());
        let now = self.machine().steps();
        let end = match &subject {
            Subject::Variable(variable) => variable.require(self.machine()).map(|_| now)?,
            Subject::Current if self.is_in_run() && self.machine().probe_value().is_none() => {
                return Err(refusal(
                    "this step has no value yet; name a variable, or step past the expression",
                ));
            }
            Subject::Current => now,
            Subject::Step(step) => self.extent().last.min(*step),
            Subject::Operand(_) => {
                self.computation
                    .ok_or_else(|| refusal("the last answer of :why did not end in a computation"))?
                    .0
            }
        };
        self.prepare_replay()?;
        let (checkpoints, is_variable) =
            (self.timeline.checkpoints(), matches!(subject, Subject::Variable(_)));
        // A variable is the present's, with any change that was made there. A step's value is from before that.
        let start = match self.timeline.before(Moment::at(end + u64::from(is_variable))) {
            [.., nearest] if is_variable && nearest.epoch > self.present.epoch => {
                checkpoints.iter().rfind(|run| run.epoch == self.present.epoch && run.steps() <= end)
            }
            earlier => earlier.last(),
        };
        let start = start.ok_or_else(|| refusal("that moment is no longer in the recorded past"))?;
        let end = end.min(self.extent().last);
        let mut why = Why { subject, run: start.clone(), start: 0, end, later_epoch: None, limit };
        why.begin_at(start, self);
        self.replay = Some(Box::new(why));
        Ok(())
    }
}
