//! Every value that one expression has had, or the latest of them.
//!
//! A first replay only counts the steps before and after the expression. If they match, a second one
//! reads the values at the steps after it, from where the latest ones start. They do not match if the
//! expression ends in a tail call, which has no step after it. The second replay then follows each
//! evaluation, and its value is the one that its frame hands to the caller.

use std::collections::VecDeque;
use std::rc::Rc;

use super::findings::VALUE_BYTES;
use super::pass::{CountedCode, Pass};
use crate::compiler::{Code, Probe, ProbeKind};
use crate::debugger::event::excerpt;
use crate::debugger::inspect::stack::arguments_of;
use crate::debugger::stops::locator::{Locator, starts_form};
use crate::debugger::{Debugger, Event, Progress, Refusal, Replay, short_place};
use crate::machine::{Hooks, Listening, Machine, Style};
use crate::source::{Location, Source, Span};

/// Of more values than this, the latest are kept.
const MOST_VALUES: usize = 100_000;

#[derive(Clone, Debug, PartialEq)]
pub struct History {
    pub location: Location,
    /// The earliest first.
    pub values: Vec<HistoryRow>,
    /// How many earlier values are left out.
    pub omitted: u64,
}

#[derive(Clone, Debug, PartialEq)]
pub struct HistoryRow {
    pub step: u64,
    pub value: String,
    /// The arguments of the call around it, as in `n=3`. Only a person is shown them; see [`Debugger::show_details`].
    pub arguments: String,
}

impl History {
    pub fn lines(&self) -> Vec<String> {
        let what = format!("{} at {}", excerpt(&self.location), short_place(&self.location));
        let heading = match (self.values.is_empty(), self.omitted) {
            (true, _) => format!("no values of {what}"),
            (false, 0) => format!("values of {what}"),
            (false, omitted) => format!("values of {what}, without the first {omitted}"),
        };
        let values = self.values.iter().map(|HistoryRow { step, value, arguments }| match &**arguments {
            "" => format!("step {step} => {value}"),
            _ => format!("step {step} => {value}  with {arguments}"),
        });
        [heading].into_iter().chain(values).collect()
    }
}

/// Lets a locator learn from all the code that a replay starts with. Gives its expression, if that is among it.
fn prime(locator: &mut Locator, machine: &Machine) -> Option<Location> {
    machine.all_code().filter_map(|code| locator.learn(machine, code, false)).last()
}

struct Counter {
    locator: Locator,
    location: Option<Location>,
    counted: CountedCode,
    starts: u64,
    values: u64,
}

impl Counter {
    fn add(&mut self, code: &Code, probe: &Probe, passes: u64) {
        self.starts += passes * u64::from(self.locator.is_at(code, probe));
        self.values += passes * u64::from(self.locator.is_after(code, probe));
    }
}

impl Hooks for Counter {
    fn listening(&self) -> Listening {
        Listening { counts: true, ..Listening::default() }
    }

    fn wake_at(&self) -> u64 {
        u64::MAX
    }

    fn is_interested(&self, code: &Code, probe: &Probe) -> bool {
        self.locator.is_interested(code, probe) || self.locator.is_after(code, probe)
    }

    fn probe(&mut self, machine: &Machine, code: &Code, probe: &Probe) -> bool {
        self.location = self.locator.learn(machine, code, starts_form(code, probe)).or(self.location.take());
        self.counted.add_current(machine);
        self.add(code, probe, 1);
        false
    }
}

struct FirstPass {
    pass: Pass,
    counter: Counter,
    /// The locator as it was before it learned anything.
    locator: Locator,
    /// Some steps, each with the number of values up to it.
    marks: Vec<(u64, u64)>,
}

impl Replay for FirstPass {
    fn advance(mut self: Box<Self>, debugger: &mut Debugger) -> Option<Box<dyn Replay>> {
        self.pass.advance(debugger, &mut self.counter);
        let counted = std::mem::take(&mut self.counter.counted);
        counted.take(|code, index, passes| self.counter.add(code, &code.probes[index], passes));
        self.counter.counted = counted;
        if !self.pass.is_over() {
            self.marks.push((self.pass.run.steps(), self.counter.values));
            return Some(self);
        }
        let Counter { location, starts, values, .. } = self.counter;
        let Some(location) = location else {
            debugger.emit(Event::Note("no code at that place has run".to_owned()));
            return None;
        };
        let is_inside =
            |at: Location| at.source.is_version_of(&location.source) && location.span.contains(at.span);
        let under_way =
            self.pass.machine().frames().filter(|frame| is_inside(frame.location())).count() as u64;
        let follows_frames = !(values..=values + under_way).contains(&starts);
        let mark = self
            .marks
            .iter()
            .rfind(|&&(_, earlier)| !follows_frames && values - earlier > MOST_VALUES as u64);
        let (after_step, omitted) = mark.copied().unwrap_or_default();
        let pass = Pass::new(debugger, after_step + 1, self.pass.end).ok()?;
        let mut locator = if mark.is_some() { Locator::of(&location) } else { self.locator };
        prime(&mut locator, pass.machine());
        let (open, rows, style) = (Vec::new(), VecDeque::new(), debugger.style);
        let collector = Collector {
            locator,
            after_step,
            has_begun: mark.is_none(),
            follows_frames,
            open,
            rows,
            omitted,
            style,
        };
        Some(Box::new(SecondPass { pass, collector, location }))
    }

    fn progress(&self) -> Progress {
        self.pass.progress("counting")
    }
}

/// Evaluations of the expression that are under way in the frame at one depth.
#[derive(Default)]
struct Open {
    depth: usize,
    span: Span,
    /// While one is being evaluated, the arguments of its call.
    evaluating: Option<String>,
    /// The same for the latest of those that have left by a tail call, and wait for the frame's value.
    waiting: VecDeque<String>,
    /// How many more wait.
    forgotten: u64,
    /// The last value that the frame had, where the caller is a built-in and has no step to show it.
    latest: Option<(u64, String)>,
}

struct Collector {
    locator: Locator,
    /// Values up to this step are left out.
    after_step: u64,
    has_begun: bool,
    follows_frames: bool,
    open: Vec<Open>,
    rows: VecDeque<HistoryRow>,
    omitted: u64,
    style: Style,
}

impl Collector {
    fn add(&mut self, (step, value): (u64, String), arguments: String) {
        self.rows.push_back(HistoryRow { step, value, arguments });
        if self.rows.len() > MOST_VALUES {
            self.rows.pop_front();
            self.omitted += 1;
        }
    }

    fn value(&self, machine: &Machine) -> Option<(u64, String)> {
        Some((
            machine.steps(),
            machine.language().print(machine, machine.probe_value()?, self.style, VALUE_BYTES),
        ))
    }

    fn arguments(&self, machine: &Machine) -> String {
        let frame = (self.style == Style::Detailed).then(|| machine.frame(machine.depth())).flatten();
        let arguments = frame.map_or_else(Vec::new, |frame| arguments_of(machine, &frame, self.style));
        arguments.iter().map(|(name, value)| format!("{name}={value}")).collect::<Vec<_>>().join(" ")
    }

    /// Gives the evaluations in frames that have ended the value of their frame.
    fn close_ended_frames(&mut self, machine: &Machine, is_next_form: bool) {
        let depth = machine.depth();
        while let Some(left) =
            self.open.pop_if(|open| open.depth > depth || open.depth == depth && is_next_form)
        {
            let value = if left.depth == depth + 1 { self.value(machine) } else { left.latest };
            if let Some(value) = value {
                self.omitted += left.forgotten;
                left.waiting.into_iter().for_each(|arguments| self.add(value.clone(), arguments));
            }
        }
    }

    fn follow_frames(&mut self, machine: &Machine, code: &Code, probe: &Probe) {
        let depth = machine.depth();
        self.close_ended_frames(machine, starts_form(code, probe));
        let mut open =
            self.open.pop_if(|open| open.depth == depth).unwrap_or(Open { depth, ..Open::default() });
        match probe.kind {
            ProbeKind::Enter => open.waiting.extend(open.evaluating.take()),
            ProbeKind::After(_) if !open.waiting.is_empty() && machine.frame(depth - 1).is_none() => {
                open.latest = self.value(machine);
            }
            _ => open.latest = None,
        }
        if open.waiting.len() > MOST_VALUES {
            open.waiting.pop_front();
            open.forgotten += 1;
        }
        let has_ended = probe.span == open.span && probe.kind != ProbeKind::Before;
        if let Some(arguments) = open.evaluating.take_if(|_| has_ended)
            && let Some(value) = self.value(machine)
        {
            self.add(value, arguments);
        }
        if self.locator.is_at(code, probe) {
            open = Open { span: probe.span, evaluating: Some(self.arguments(machine)), latest: None, ..open };
        }
        if open.evaluating.is_some() || !open.waiting.is_empty() {
            self.open.push(open);
        }
    }
}

impl Hooks for Collector {
    fn wake_at(&self) -> u64 {
        if self.has_begun { u64::MAX } else { self.after_step }
    }

    fn wake_depth(&self) -> usize {
        self.open.last().map_or(0, |open| open.depth + 1)
    }

    fn is_interested(&self, code: &Code, probe: &Probe) -> bool {
        let is_start = self.locator.is_at(code, probe);
        let is_learning = !is_start && self.locator.is_interested(code, probe);
        is_learning
            || self.has_begun
                && if self.follows_frames { is_start } else { self.locator.is_after(code, probe) }
    }

    fn probe(&mut self, machine: &Machine, code: &Code, probe: &Probe) -> bool {
        self.locator.learn(machine, code, starts_form(code, probe));
        if self.follows_frames {
            self.follow_frames(machine, code, probe);
        } else if machine.steps() > self.after_step
            && self.locator.is_after(code, probe)
            && let Some(value) = self.value(machine)
        {
            self.add(value, self.arguments(machine));
        }
        if !self.has_begun && machine.steps() > self.after_step {
            self.has_begun = true;
            machine.alert_probes();
        }
        false
    }
}

struct SecondPass {
    pass: Pass,
    collector: Collector,
    location: Location,
}

impl Replay for SecondPass {
    fn advance(mut self: Box<Self>, debugger: &mut Debugger) -> Option<Box<dyn Replay>> {
        self.pass.advance(debugger, &mut self.collector);
        if !self.pass.is_over() {
            return Some(self);
        }
        let Collector { rows, omitted, .. } = self.collector;
        debugger.emit(Event::History(History { location: self.location, values: rows.into(), omitted }));
        None
    }

    fn progress(&self) -> Progress {
        self.pass.progress("collecting")
    }
}

impl Debugger {
    /// Lists the values of the first expression at a place in a file.
    pub fn history_at(
        &mut self,
        source: &Rc<Source>,
        line: usize,
        column: Option<usize>,
    ) -> Result<(), Refusal> {
        let with_code = self.line_with_code(source, line)?;
        self.collect_history(Locator::new(source, with_code, column.filter(|_| with_code == line), false))
    }

    /// Lists the values of the expression that the selected frame has reached.
    pub fn history(&mut self) -> Result<(), Refusal> {
        let frame = self.selected_view().ok_or(Refusal::NotPaused)?;
        self.collect_history(Locator::of(&frame.location()))
    }

    /// Lists the calls of a function, with their results.
    pub fn function_history(&mut self, name: &str) -> Result<(), Refusal> {
        self.calls(Some(name), Some(MOST_VALUES))
    }

    fn collect_history(&mut self, locator: Locator) -> Result<(), Refusal> {
        self.prepare_replay()?;
        let (pass, mut learning) = (Pass::new(self, 0, self.extent().last)?, locator.clone());
        let location = prime(&mut learning, pass.machine());
        let counter =
            Counter { locator: learning, location, counted: CountedCode::default(), starts: 0, values: 0 };
        self.replay = Some(Box::new(FirstPass { pass, counter, locator, marks: Vec::new() }));
        Ok(())
    }
}
