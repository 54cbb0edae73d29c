//! Runs a program by a plan, and notes all that must not depend on the tier.

use std::cell::RefCell;
use std::fmt::Write;
use std::rc::Rc;

use fastrand::Rng;

use crate::compiler::{Code, Probe};
use crate::languages::console::Console;
use crate::machine::{Hooks, Machine, Purpose, SoftError, Stop, Task};
use crate::source::Source;

/// A program that needs more fuel than this counts as one that does not end.
const MOST_FUEL: u64 = 2_000_000;

/// After this many calls the hooks lose interest, which bounds the time that they take.
const MOST_SAMPLES: usize = 150;

/// How a program is run. Every tier gets the same plan.
#[derive(Clone, Copy, Debug)]
pub struct Plan {
    /// For the budgets, the collections and the steps at which the hooks wake.
    seed: u64,
    /// The most fuel for one call of `Machine::run`. Between two calls the collector may run.
    largest_budget: Option<u64>,
    /// The most fuel in all. As with `Settings::max_steps`, the caller of `Machine::run` enforces it.
    pub max_steps: Option<u64>,
    /// The most steps between two that wake the hooks.
    largest_gap: Option<u64>,
    /// The hooks are interested in the probes whose span starts at a multiple of this, as for breakpoints.
    breakpoint_spacing: Option<u32>,
}

impl Plan {
    pub fn random(random: &mut Rng) -> Plan {
        Plan {
            seed: random.u64(..),
            largest_budget: random.choice([None, None, Some(3), Some(40), Some(700)]).flatten(),
            max_steps: (random.u8(..8) == 0).then(|| random.u64(1..2000)),
            largest_gap: random.choice([None, Some(60), Some(300), Some(2000)]).flatten(),
            breakpoint_spacing: (random.u8(..4) == 0).then(|| random.u32(100..400)),
        }
    }
}

/// What a run did.
pub struct Trace {
    pub stop: Stop,
    /// The output, what the hooks saw, and then the result or the error with the counts of steps and fuel.
    pub text: String,
    pub printed_bytes: usize,
    pub samples: usize,
    pub native_runs: u64,
}

/// Hooks that note where the machine stands, at random steps and at breakpoints. At some they pause.
struct Sampler {
    plan: Plan,
    random: Rng,
    wake_at: u64,
    samples: usize,
    notes: String,
}

impl Sampler {
    fn sleep(&mut self, now: u64) {
        let gap = self.plan.largest_gap.filter(|_| self.samples < MOST_SAMPLES);
        // Some gaps are of one step, as when the user steps.
        let gap = gap.map(|largest| if self.random.u8(..4) == 0 { 1 } else { self.random.u64(1..=largest) });
        self.wake_at = gap.map_or(u64::MAX, |gap| now + gap);
    }
}

impl Hooks for Sampler {
    fn wake_at(&self) -> u64 {
        self.wake_at
    }

    fn is_interested(&self, _: &Code, probe: &Probe) -> bool {
        let is_breakpoint = |spacing| probe.span.start.is_multiple_of(spacing);
        self.samples < MOST_SAMPLES && self.plan.breakpoint_spacing.is_some_and(is_breakpoint)
    }

    fn probe(&mut self, machine: &Machine, _: &Code, probe: &Probe) -> bool {
        let (step, work, depth) = (machine.steps(), machine.work(), machine.depth());
        let value = machine.probe_value().map(|value| machine.brief(value));
        // Listing the variables is slow.
        let (span, variables) = (probe.span, self.samples.is_multiple_of(4).then(|| variables(machine)));
        writeln!(self.notes, "step {step}, work {work}, depth {depth}, {span:?}: {value:?} {variables:?}")
            .unwrap();
        self.samples += 1;
        self.sleep(step);
        self.random.bool()
    }

    fn soft_error(&mut self, machine: &Machine, error: &SoftError) -> bool {
        writeln!(self.notes, "step {}, work {}: {}", machine.steps(), machine.work(), error.message).unwrap();
        false
    }
}

/// The first few variables that the debugger would show.
fn variables(machine: &Machine) -> Vec<String> {
    let Some(frame) = machine.frames().next() else { return Vec::new() };
    let scopes = machine.language().scopes(machine, Some(&frame));
    let bindings = scopes.into_iter().flat_map(|scope| scope.bindings).take(6);
    bindings.map(|binding| machine.brief(machine.read_place(binding.place))).collect()
}

/// Runs a source in a machine that has run nothing yet.
pub fn run(mut machine: Machine, source: &Rc<Source>, plan: Plan) -> Trace {
    let console = Rc::new(RefCell::new(Console::default()));
    machine.replace_host(console.clone());
    machine.alert_probes();
    let mut random = Rng::with_seed(plan.seed);
    let mut sampler = Sampler { plan, random: random.fork(), wake_at: 0, samples: 0, notes: String::new() };
    sampler.sleep(0);
    let earlier_runs = machine.native_runs();
    let end = machine.work() + plan.max_steps.unwrap_or(MOST_FUEL);
    machine.begin(Task::Run { source: Rc::clone(source), purpose: Purpose::Script });
    let stop = loop {
        let budget = plan.largest_budget.map_or(u64::MAX, |largest| random.u64(1..=largest));
        match machine.run(budget.min(end.saturating_sub(machine.work())), &mut sampler) {
            Stop::OutOfFuel if machine.work() >= end => break Stop::OutOfFuel,
            // This makes objects old, so that later writes to them need the barrier.
            Stop::OutOfFuel if random.u64(..400) < budget => machine.collect_young(),
            Stop::OutOfFuel | Stop::Paused => {}
            stop => break stop,
        }
    };
    let ending = match &stop {
        Stop::Finished => machine.brief(machine.result()),
        Stop::Failed(failure) => failure.diagnostic.render(false),
        Stop::OutOfFuel => machine.out_of_steps().render(false),
        other => format!("{other:?}"),
    };
    let (output, notes) = (console.take().0, sampler.notes);
    let text = format!("{output}\n{notes}{ending}\nsteps {}, work {}", machine.steps(), machine.work());
    // A word that is no value, left in a register or in the heap, would lead the collector astray.
    machine.collect();
    let native_runs = machine.native_runs() - earlier_runs;
    Trace { stop, text, printed_bytes: output.len(), samples: sampler.samples, native_runs }
}
