//! `:why`: the way that a value has come, back to the expression that made it.
//!
//! The machine traces values as it replays, which is slow. So the replay starts at the nearest checkpoint,
//! and again from further back for as long as the way's start is not found. It hands its traces on
//! across each change that the user has made.

use super::findings::{Finding, RowSink, VALUE_BYTES};
use super::origin::is_written;
use crate::debugger::timeline::{Checkpoint, Moment, Run};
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
    /// The epoch and the step that the replay starts at.
    start_epoch: u64,
    start: u64,
    /// Those that it ends at.
    end_epoch: u64,
    end: u64,
    /// The step of the last change on the way that wrote to the variable which is asked about.
    set_at: Option<u64>,
    limit: Option<usize>,
}

fn is_complete(links: &[Link]) -> bool {
    links.last().is_some_and(|first| matches!(first.transfer, Transfer::Made | Transfer::Computed))
}

/// Of links in a row that have one place, only the earliest is worth showing.
fn without_repeats(links: &[Link]) -> impl Iterator<Item = &Link> {
    links
        .chunk_by(|later, earlier| later.location == earlier.location && !later.follows_gap)
        .filter_map(<[_]>::last)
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

    /// Starts the replay again from well before its last start, if the recording reaches back that far.
    fn widen(&mut self, debugger: &Debugger) -> bool {
        let bound = self.start.saturating_sub(3 * (self.end - self.start));
        let checkpoints = debugger.timeline.checkpoints().iter();
        let mut earlier = checkpoints.filter(|run| (run.epoch, run.steps()) < (self.start_epoch, self.start));
        let Some(oldest) = earlier.next() else { return false };
        self.begin_at(earlier.rfind(|run| run.steps() < bound).unwrap_or(oldest), debugger);
        true
    }

    /// The checkpoint just after the next change by the user that lies on the way.
    fn next_change<'d>(&self, debugger: &'d Debugger) -> Option<&'d Checkpoint> {
        let pin = debugger.timeline.checkpoints().iter().find(|pin| pin.epoch > self.run.epoch);
        pin.filter(|pin| pin.epoch <= self.end_epoch)
    }

    fn cross_change(&mut self, pin: Run) {
        if let Subject::Variable(variable) = &self.subject
            && variable.locate(&pin.machine).is_some()
            && is_written(variable, &self.run.machine, &pin.machine)
        {
            self.set_at = Some(pin.steps());
        }
        let mut before = std::mem::replace(&mut self.run, pin);
        self.run.machine.inherit_tracing(&mut before.machine);
    }

    fn begin_at(&mut self, checkpoint: &Checkpoint, debugger: &Debugger) {
        self.run.go_to(checkpoint, Some(&debugger.present));
        self.start_epoch = checkpoint.epoch;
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
            for link in without_repeats(links) {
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
            // After an operand that leads no further, the other operands can still be asked for.
            let kept = debugger.computation.filter(|_| matches!(self.subject, Subject::Operand(_)));
            debugger.computation = computed.map(|link| (link.step, link.location.span)).or(kept);
        }
        sink.finish(debugger, "there is no such value to trace");
    }

    /// What can be said of a value whose start was not found.
    fn untraced(&self, value: &str) -> String {
        match self.start {
            0 if self.start_epoch < self.end_epoch => {
                format!("{value} was set by an evaluation or a reload, or is built in")
            }
            0 => format!("{value} is built in, or came by a way that cannot be traced"),
            step => format!("{value} was already there at step {step}, where the recording starts"),
        }
    }
}

impl Replay for Why {
    fn advance(mut self: Box<Self>, debugger: &mut Debugger) -> Option<Box<dyn Replay>> {
        let fence = self.next_change(debugger).map_or(self.end, Checkpoint::steps);
        if self.run.steps() < fence {
            let stop = debugger.timeline.run_until(&mut self.run, fence, SLICE / 32, &mut NoHooks);
            if stop == Stop::OutOfFuel {
                return Some(self);
            }
        }
        if let Some(pin) = self.next_change(debugger) {
            self.cross_change(pin.open(&debugger.present));
            return Some(self);
        }
        let ways = self.ways(debugger);
        if let (Subject::Variable(variable), Some(step)) = (&self.subject, self.set_at)
            && ways.iter().all(|(_, links)| links.is_empty())
        {
            let remark = format!("{} was set by an evaluation or a reload at step {step}", variable.name());
            RowSink::new(String::new(), None).finish(debugger, &remark);
            return None;
        }
        if !ways.iter().all(|(_, links)| is_complete(links)) && self.widen(debugger) {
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
        let (run, epoch) = (start.open(&self.present), start.epoch);
        let mut why =
            Why { subject, run, start_epoch: epoch, start: 0, end_epoch: epoch, end, set_at: None, limit };
        why.begin_at(start, self);
        self.replay = Some(Box::new(why));
        Ok(())
    }
}
