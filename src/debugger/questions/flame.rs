//! The stack at evenly spaced steps of a stretch of the run, for a flame chart.

use super::pass::Pass;
use super::query::{Query, Question};
use crate::compiler::{Code, Probe, Role};
use crate::debugger::timeline::Moment;
use crate::debugger::{Debugger, Refusal};
use crate::machine::{Hooks, Machine};

/// Of a deeper stack, the outermost calls are kept.
const MOST_CALLS: usize = 256;

#[derive(Clone, Debug, PartialEq)]
pub struct FlameColumn {
    /// The calls under way at its step, outermost first.
    pub calls: Vec<FlameCall>,
    /// The stack has more calls inside these.
    pub is_cut_short: bool,
}

/// Neighbouring columns show one call if these are equal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FlameCall {
    pub function: &'static str,
    /// Its first step, or that of the call which it has replaced by a tail call, if that is known.
    pub first_step: Option<u64>,
}

struct Sampler {
    /// The steps that are still to be sampled, the next one last.
    steps: Vec<u64>,
    columns: Vec<FlameColumn>,
    shows_corelib: bool,
}

impl Hooks for Sampler {
    fn wake_at(&self) -> u64 {
        self.steps.last().copied().unwrap_or(u64::MAX)
    }

    fn is_interested(&self, _: &Code, _: &Probe) -> bool {
        false
    }

    fn probe(&mut self, machine: &Machine, _: &Code, _: &Probe) -> bool {
        while self.steps.pop_if(|step| *step <= machine.steps()).is_some() {
            let call = |depth: usize| {
                let code = machine.code_at_depth(depth)?;
                let is_shown =
                    code.role == Role::Function && (self.shows_corelib || !code.source.is_corelib());
                is_shown.then(|| FlameCall {
                    function: machine.language().spelling(code.title()),
                    first_step: machine.waiting_since(depth - 1),
                })
            };
            let mut stack = (1..=machine.depth()).filter_map(call);
            let calls = stack.by_ref().take(MOST_CALLS).collect();
            self.columns.push(FlameColumn { calls, is_cut_short: stack.next().is_some() });
        }
        false
    }
}

struct FlameQuestion {
    pass: Pass,
    sampler: Sampler,
}

impl Question<Vec<FlameColumn>> for FlameQuestion {
    fn advance(&mut self, debugger: &mut Debugger) -> Option<Vec<FlameColumn>> {
        let next = Moment::at(*self.sampler.steps.last().unwrap_or(&0));
        let nearest = debugger.timeline.before(next).last();
        if let Some(checkpoint) = nearest.filter(|run| run.steps() > self.pass.run.steps()) {
            self.pass.skip_to(checkpoint, debugger);
        }
        self.pass.advance(debugger, &mut self.sampler);
        (self.pass.is_over() || self.sampler.steps.is_empty())
            .then(|| std::mem::take(&mut self.sampler.columns))
    }

    fn pass(&self) -> &Pass {
        &self.pass
    }
}

impl Debugger {
    /// Asks for the stack in the middle of each of `columns` equal parts of the steps from `first` to `last`.
    pub fn flame_chart(
        &self,
        first: u64,
        last: u64,
        columns: usize,
    ) -> Result<Query<Vec<FlameColumn>>, Refusal> {
        let extent = self.extent();
        let (first, last) = (first.max(extent.first).max(1), last.min(extent.last));
        let (length, columns) = (u128::from((last + 1).saturating_sub(first)), columns as u128);
        let middle = |column: u128| first + ((2 * column + 1) * length / (2 * columns)) as u64;
        let steps = (0..columns).rev().map(middle).collect();
        let sampler = Sampler { steps, columns: Vec::new(), shows_corelib: self.stops.enters_corelib };
        Ok(self.query(FlameQuestion { pass: Pass::new(self, first, last)?, sampler }))
    }
}
