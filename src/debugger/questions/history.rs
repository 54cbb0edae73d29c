//! Every value that one expression has had, found by replaying the whole timeline.
//!
//! An expression that ends in a tail call has no step after it. Its value is then the one that its
//! frame hands to the caller, at the step where that sees it.

use std::collections::VecDeque;
use std::rc::Rc;

use crate::compiler::{Code, Probe, ProbeKind, Role};
use crate::debugger::event::excerpt;
use crate::debugger::stops::locator::{Locator, starts_form};
use crate::debugger::timeline::Run;
use crate::debugger::{Debugger, Event, Progress, Refusal, Replay, SLICE, short_place};
use crate::machine::{Hooks, Machine, SoftError, Stop, Style};
use crate::source::{Location, Source, Span};

/// Of more values than this, the latest are kept.
const MOST_VALUES: usize = 100_000;
const VALUE_BYTES: usize = 200;

#[derive(Clone, Debug, PartialEq)]
pub struct History {
    pub location: Location,
    /// Each value's step and written form, the earliest first.
    pub values: Vec<(u64, String)>,
    /// How many earlier values are left out.
    pub omitted: u64,
}

impl History {
    pub fn lines(&self) -> Vec<String> {
        let what = format!("{} at {}", excerpt(&self.location), short_place(&self.location));
        let heading = match (self.values.is_empty(), self.omitted) {
            (true, _) => format!("no values of {what}"),
            (false, 0) => format!("values of {what}"),
            (false, omitted) => format!("values of {what}, without the first {omitted}"),
        };
        let values = self.values.iter().map(|(step, value)| format!("step {step} => {value}"));
        [heading].into_iter().chain(values).collect()
    }
}

/// Evaluations of the expression that are under way in the frame at one depth.
struct Open {
    depth: usize,
    span: Span,
    is_evaluating: bool,
    /// How many have left by a tail call, and wait for the frame's value.
    waiting: usize,
    /// The last value that the frame had, where the caller is a built-in and has no step to show it.
    latest: Option<(u64, String)>,
}

struct Collector {
    locator: Locator,
    location: Option<Location>,
    open: Vec<Open>,
    values: VecDeque<(u64, String)>,
    omitted: u64,
    style: Style,
}

impl Collector {
    fn add(&mut self, value: Option<(u64, String)>, times: usize) {
        self.values.extend(value.into_iter().flat_map(|value| std::iter::repeat_n(value, times)));
        let surplus = self.values.len().saturating_sub(MOST_VALUES);
        self.omitted += self.values.drain(..surplus).count() as u64;
    }

    fn follow(&mut self, machine: &Machine, code: &Code, probe: &Probe) {
        let (depth, style) = (machine.depth(), self.style);
        let value = || {
            let print = |value| machine.language().print(machine, value, style, VALUE_BYTES);
            machine.probe_value().map(|value| (machine.steps(), print(value)))
        };
        let is_sibling = probe.kind == ProbeKind::Enter && code.role == Role::TopLevel;
        while let Some(left) =
            self.open.pop_if(|open| open.depth > depth || open.depth == depth && is_sibling)
        {
            if left.waiting > 0 {
                self.add(if left.depth == depth + 1 { value() } else { left.latest }, left.waiting);
            }
        }
        let Some(open) = self.open.last_mut().filter(|open| open.depth == depth) else { return };
        match probe.kind {
            ProbeKind::Enter => open.waiting += usize::from(std::mem::take(&mut open.is_evaluating)),
            ProbeKind::After(_) if open.waiting > 0 && machine.frame(depth - 1).is_none() => {
                open.latest = value()
            }
            _ => open.latest = None,
        }
        if open.is_evaluating && probe.span == open.span && probe.kind != ProbeKind::Before {
            open.is_evaluating = false;
            self.open.pop_if(|open| open.waiting == 0);
            self.add(value(), 1);
        }
    }
}

impl Hooks for Collector {
    fn wake_at(&self) -> u64 {
        u64::MAX
    }

    fn wake_depth(&self) -> usize {
        self.open.last().map_or(0, |open| open.depth + 1)
    }

    fn is_interested(&self, code: &Code, probe: &Probe) -> bool {
        self.locator.is_interested(code, probe)
    }

    fn probe(&mut self, machine: &Machine, code: &Code, probe: &Probe) -> bool {
        if let Some(location) = self.locator.learn(machine, code, starts_form(code, probe)) {
            self.location = Some(location);
        }
        self.follow(machine, code, probe);
        if self.locator.is_at(code, probe) {
            let depth = machine.depth();
            let waiting = self.open.pop_if(|open| open.depth == depth).map_or(0, |open| open.waiting);
            self.open.push(Open { depth, span: probe.span, is_evaluating: true, waiting, latest: None });
        }
        false
    }

    fn soft_error(&mut self, _: &Machine, _: &SoftError) -> bool {
        false
    }
}

struct HistoryReplay {
    collector: Collector,
    run: Run,
    end: u64,
}

impl Replay for HistoryReplay {
    fn advance(mut self: Box<Self>, debugger: &mut Debugger) -> Option<Box<dyn Replay>> {
        if debugger.timeline.replay(&mut self.run, self.end, SLICE, &mut self.collector) == Stop::OutOfFuel
            && self.run.steps() < self.end
        {
            return Some(self);
        }
        let Collector { location, values, omitted, .. } = self.collector;
        match location {
            Some(location) => {
                debugger.emit(Event::History(History { location, values: values.into(), omitted }))
            }
            None => debugger.emit(Event::Note("no code at that place has run".to_owned())),
        }
        None
    }

    fn progress(&self) -> Progress {
        Progress::new("collecting", self.run.steps(), self.end)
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

    fn collect_history(&mut self, mut locator: Locator) -> Result<(), Refusal> {
        self.prepare_replay()?;
        let run = self.timeline.checkpoints().first().ok_or(Refusal::NoPast)?.clone();
        let location =
            run.machine.all_code().filter_map(|code| locator.learn(&run.machine, code, false)).last();
        run.machine.alert_probes();
        let collector = Collector {
            locator,
            location,
            open: Vec::new(),
            values: VecDeque::new(),
            omitted: 0,
            style: self.style,
        };
        self.replay = Some(Box::new(HistoryReplay { collector, run, end: self.extent().last }));
        Ok(())
    }
}
