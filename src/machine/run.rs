//! Runs the machine in slices. Between two slices come the collector, the timer and the hooks.

use std::rc::Rc;

use super::codes::Internal;
use super::execute::Exit;
use super::{Failure, Hooks, Machine, Native, Next, Runtime, SoftError};
use crate::source::Diagnostic;
use crate::value::SymbolLog;

/// Why the machine is not running.
#[derive(Clone, Debug, PartialEq)]
pub enum Stop {
    /// The budget is spent.
    OutOfFuel,
    /// The hooks paused at a probe.
    Paused,
    /// The hooks paused after a soft error.
    SoftError(SoftError),
    /// The host has no answer yet.
    Blocked,
    /// The task is over; see `Machine::result`.
    Finished,
    /// The task is over, with its frames as they were at the failure.
    Failed(Failure),
    /// The program has ended itself, with this status.
    Exited(u8),
}

/// The most fuel in a slice. Operations allocate without asking, so this bounds how late the collector is.
const SLICE: u64 = 4096;

/// Counts fuel in two parts: *ticks*, which are calls of closures and passes of loops, and what built-ins pay.
#[derive(Clone, Default)]
pub(super) struct Clock {
    /// The ticks left in this slice.
    pub fuel: i64,
    /// The count of ticks at the end of this slice.
    slice_end: u64,
    /// What built-ins have paid for their work. Unlike ticks, it does not move the timer.
    paid: u64,
    /// The tick at which the timer is up.
    timer: Option<u64>,
}

impl Clock {
    fn ticks(&self) -> u64 {
        self.slice_end.wrapping_sub(self.fuel as u64)
    }

    /// Makes the loop return as soon as it can.
    pub fn end_slice(&mut self) {
        self.start_slice(0);
    }

    /// Whether the timer is up. It is then off.
    fn take_timer(&mut self) -> bool {
        let now = self.ticks();
        self.timer.take_if(|timer| *timer <= now).is_some()
    }

    /// The ticks since an earlier copy.
    pub fn ticks_since(&self, earlier: &Clock) -> u64 {
        self.ticks() - earlier.ticks()
    }

    pub fn start_slice(&mut self, length: u64) {
        self.slice_end = self.ticks() + length;
        self.fuel = length as i64;
    }
}

static TIMER: Native = Native::internal("timer", |runtime, _| runtime.language.timer(runtime));

impl Machine {
    /// Runs the current task until something stops it, or it has done about `budget` [work](Runtime::work).
    pub fn run(&mut self, budget: u64, hooks: &mut dyn Hooks) -> Stop {
        let end = self.work().saturating_add(budget);
        self.ask_wake(hooks);
        let _log = SymbolLog::open();
        crate::source::with_deep_stack(|| {
            loop {
                if let Some(stop) = self.advance(end, hooks) {
                    self.state.symbols.add_logged();
                    return stop;
                }
            }
        })
    }

    fn advance(&mut self, end: u64, hooks: &mut dyn Hooks) -> Option<Stop> {
        if let Some(soft_error) = self.soft_error.take()
            && hooks.soft_error(self, &soft_error)
        {
            return Some(Stop::SoftError(soft_error));
        }
        match self.next {
            Next::Ended(ref stop) => return Some(Stop::clone(stop)),
            Next::Probes { next, end } => return self.pass_probes(next, end, hooks).then_some(Stop::Paused),
            _ if self.work() >= end => return Some(Stop::OutOfFuel),
            _ => {}
        }
        if let Err(failure) = self.collect_if_due() {
            self.end(Stop::Failed(failure));
        } else if !matches!(self.next, Next::Apply { .. }) && self.state.clock.take_timer() {
            let timer = self.native(&TIMER);
            self.interrupt(Internal::Discard, &[timer]);
        } else if self.tracking.tracer.is_some() {
            return self.advance_traced();
        } else if let Next::Apply { base, count } = self.next {
            return self.apply_due(base, count);
        } else {
            return self.run_slice(end, hooks);
        }
        None
    }

    /// Runs one operation. Without fuel, it makes none of the calls that a built-in asks for.
    pub(super) fn execute_one(&mut self) -> Option<Stop> {
        self.state.clock.end_slice();
        self.next = Next::Resume;
        let exit = self.execute::<true, true>();
        self.handle_exit(exit)
    }

    /// The [work](Runtime::work) at which what starts now has used up `Settings::max_steps`.
    pub fn work_limit(&self) -> u64 {
        self.work().saturating_add(self.settings.max_steps.unwrap_or(u64::MAX))
    }

    /// The error for a program that has come to its [`Machine::work_limit`].
    pub fn out_of_steps(&self) -> Diagnostic {
        let message = format!(
            "the program has reached the limit of {} steps",
            self.settings.max_steps.unwrap_or(u64::MAX)
        );
        self.failure(message).diagnostic.with_help("--max-steps sets the limit")
    }
}

impl Runtime {
    /// Makes the call that [`Next::Apply`] stands for.
    pub(super) fn apply_due(&mut self, base: usize, count: usize) -> Option<Stop> {
        self.state.clock.paid += 1;
        self.apply(base, count)
    }

    fn run_slice(&mut self, end: u64, hooks: &dyn Hooks) -> Option<Stop> {
        let longest = if self.settings.collect_always { 1 } else { SLICE.min(end - self.work()) };
        let clock = &mut self.state.clock;
        clock.start_slice(clock.timer.map_or(longest, |timer| longest.min(timer - clock.ticks())));
        self.next = Next::Resume;
        let exit = self.execute_tiered(hooks);
        self.handle_exit(exit)
    }

    /// Runs the rest of the slice in the interpreter.
    pub(super) fn interpret(&mut self) -> Exit {
        if self.settings.probes { self.execute::<true, false>() } else { self.execute::<false, false>() }
    }

    fn handle_exit(&mut self, exit: Exit) -> Option<Stop> {
        match exit {
            Exit::Yield | Exit::Stepped => None,
            Exit::Unfinished => self.finish_op(),
            Exit::Blocked => Some(Stop::Blocked),
        }
    }

    pub(super) fn end(&mut self, stop: Stop) {
        self.next = Next::Ended(Rc::new(stop));
    }

    /// The fuel used so far. It is the same with and without probes.
    pub fn work(&self) -> u64 {
        self.state.clock.ticks() + self.state.clock.paid
    }

    /// Pays for long work in a built-in. A unit of fuel is worth a few nanoseconds, or a few items handled.
    #[inline]
    pub fn charge(&mut self, fuel: usize) {
        let clock = &mut self.state.clock;
        clock.paid += fuel as u64;
        // The slice gets shorter by as much, so a budget runs out at one place, wherever earlier slices have ended.
        let taken = (clock.fuel.max(0) as u64).min(fuel as u64);
        clock.fuel -= taken as i64;
        clock.slice_end -= taken;
    }

    /// Has `Language::timer` run once, after this many more calls of closures and passes of loops.
    pub fn set_timer(&mut self, ticks: Option<u64>) {
        let clock = &mut self.state.clock;
        clock.end_slice();
        clock.timer = ticks.map(|ticks| clock.ticks() + ticks.max(1));
    }
}
