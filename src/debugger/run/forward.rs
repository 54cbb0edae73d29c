//! Moving forwards: where a move is heading, and the hooks that tell when it is there.
//!
//! A tail call or a jump skips the after-probes of what it leaves, so no goal waits for one probe
//! alone. They go by the depth of the stack, and an entry probe tells that a frame is a new one.

use crate::compiler::{Code, Probe, ProbeKind, Role};
use crate::debugger::stops::Stops;
use crate::debugger::{Cause, Debugger, Refusal, SLICE};
use crate::machine::{Hooks, Listening, Machine, SoftError, Stop};
use crate::source::Span;

/// How long an interrupt waits for a step in the user's code, in fuel, before it pauses between two steps.
const PATIENCE: u64 = 4 * SLICE;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::debugger) enum Goal {
    /// Only a breakpoint, an error or the end.
    Onward,
    /// The next step in the user's code.
    Step,
    /// The same, or wherever the machine is once it has done this much work.
    Interrupt(u64),
    /// The next step in the frame at this depth that is not inside `skipped`, or any further out.
    Over { strand: u64, depth: usize, skipped: Option<Span> },
    /// The first step below this depth. If `enters_siblings`, also code at that depth that is no function.
    Out { strand: u64, depth: usize, enters_siblings: bool },
    /// Exactly this step, past all breakpoints.
    To(u64),
}

struct ForwardHooks<'p> {
    goal: &'p mut Goal,
    stops: &'p mut Stops,
    wants_checkpoint: bool,
    has_arrived: bool,
}

impl ForwardHooks<'_> {
    fn obeys_stops(&self) -> bool {
        !matches!(self.goal, Goal::To(_))
    }

    /// Whether the goal can lie in the running strand. Once its own has ended, any step will do.
    fn follows_strand(&mut self, machine: &Machine) -> bool {
        let (Goal::Over { strand, .. } | Goal::Out { strand, .. }) = *self.goal else { return true };
        let has_ended = machine.ended_strand() == Some(strand);
        if has_ended {
            *self.goal = Goal::Out { strand: machine.strand(), depth: usize::MAX, enters_siblings: false };
        }
        has_ended || machine.strand() == strand
    }

    /// A frame at or below the goal's depth has been replaced by a new one.
    fn enter(&mut self, code: &Code, at: usize) {
        if let Goal::Over { strand, depth, .. } | Goal::Out { strand, depth, enters_siblings: true } =
            *self.goal
            && at <= depth
        {
            // The next form of a file, or the next part of a loop that a library runs, is not a call to pass over.
            *self.goal = match code.role {
                Role::Function | Role::Evaluated => Goal::Out { strand, depth: at, enters_siblings: true },
                Role::TopLevel | Role::Thunk => Goal::Over { strand, depth: at, skipped: None },
            };
        }
    }

    /// Once the frame has returned to a library or a built-in, the next thing that calls is not to be passed over.
    fn follow_return(&mut self, machine: &Machine) {
        if let Goal::Over { depth, .. } | Goal::Out { depth, enters_siblings: true, .. } = *self.goal
            && machine.depth() <= depth
            && machine.is_returning()
        {
            *self.goal = Goal::Step;
            machine.alert_probes();
        }
    }

    fn is_goal(&self, machine: &Machine, code: &Code, probe: &Probe) -> bool {
        match *self.goal {
            Goal::To(step) => machine.steps() >= step,
            _ if !self.stops.shows(code) => false,
            Goal::Onward => false,
            Goal::Step | Goal::Interrupt(_) => true,
            Goal::Over { depth, skipped, .. } if machine.depth() == depth => {
                skipped.is_none_or(|span| !span.contains(probe.span) || span == probe.span)
            }
            Goal::Over { depth, .. } | Goal::Out { depth, .. } => machine.depth() < depth,
        }
    }
}

impl Hooks for ForwardHooks<'_> {
    fn listening(&self) -> Listening {
        self.stops.listening()
    }

    fn wake_at(&self) -> u64 {
        match *self.goal {
            _ if self.wants_checkpoint => 0,
            Goal::To(step) => step,
            _ => self.stops.wake_at(),
        }
    }

    fn wake_depth(&self) -> usize {
        let own = match *self.goal {
            Goal::Over { depth, .. } | Goal::Out { depth, enters_siblings: true, .. } => depth + 1,
            Goal::Out { depth, .. } => depth,
            _ => 0,
        };
        if self.obeys_stops() { own.max(self.stops.wake_depth()) } else { own }
    }

    fn is_interested(&self, code: &Code, probe: &Probe) -> bool {
        matches!(self.goal, Goal::Step | Goal::Interrupt(_)) && self.stops.shows(code)
            || self.obeys_stops() && self.stops.is_interested(code, probe)
    }

    fn probe(&mut self, machine: &Machine, code: &Code, probe: &Probe) -> bool {
        let may_stop = self.obeys_stops() && self.stops.may_stop(machine, code, probe);
        let is_near = self.follows_strand(machine);
        if probe.kind == ProbeKind::Enter {
            if is_near {
                self.enter(code, machine.depth());
            }
            return false;
        }
        self.has_arrived = is_near && self.is_goal(machine, code, probe);
        if is_near && !self.has_arrived && machine.probe_value().is_some() {
            self.follow_return(machine);
        }
        self.has_arrived || may_stop || self.wants_checkpoint
    }

    fn soft_error(&mut self, machine: &Machine, soft_error: &SoftError) -> bool {
        self.obeys_stops() && self.stops.pauses_on(machine, soft_error)
    }
}

impl Debugger {
    /// Goes on to the next stop.
    pub fn resume(&mut self) -> Result<(), Refusal> {
        self.move_on(|_| Goal::Onward)
    }

    pub fn step(&mut self) -> Result<(), Refusal> {
        self.move_on(|_| Goal::Step)
    }

    /// Goes past the expression that the selected frame stands before or is in.
    pub fn step_over(&mut self) -> Result<(), Refusal> {
        self.move_on(|debugger| {
            let (machine, Some(frame)) = (debugger.machine(), debugger.selected_view()) else {
                return Goal::Step;
            };
            let is_after = frame.depth == machine.depth() && machine.probe_value().is_some();
            if is_after && machine.is_returning() {
                return Goal::Step;
            }
            Goal::Over {
                strand: machine.strand(),
                depth: frame.depth,
                skipped: Some(frame.span).filter(|_| !is_after),
            }
        })
    }

    /// Goes to the next step in the selected frame: into its expression, but past any call.
    pub fn step_in_frame(&mut self) -> Result<(), Refusal> {
        self.step_over()?;
        if let Some(Goal::Over { skipped, .. }) = &mut self.goal {
            *skipped = None;
        }
        Ok(())
    }

    /// Goes to just after the selected call.
    pub fn step_out(&mut self) -> Result<(), Refusal> {
        self.move_on(|debugger| match debugger.selected_call() {
            Some(frame) => {
                Goal::Out { strand: debugger.machine().strand(), depth: frame.depth, enters_siblings: false }
            }
            None => Goal::Onward,
        })
    }

    fn move_on(&mut self, goal: impl FnOnce(&Debugger) -> Goal) -> Result<(), Refusal> {
        if !self.is_in_run() {
            return Err(Refusal::NotRunning);
        }
        self.prepare_move()?;
        self.run_towards(goal(self));
        Ok(())
    }

    pub(in crate::debugger) fn run_towards(&mut self, goal: Goal) {
        self.pin();
        self.goal = Some(goal);
        self.pause = None;
        self.work_limit = self.present.machine.work_limit();
        self.select_innermost();
        self.stops.arm(&mut self.present.machine);
    }

    /// Pauses at the next step in the user's code, if one comes soon.
    pub(in crate::debugger) fn pause_soon(&mut self, at_once: bool) {
        if at_once {
            self.pause_here(Cause::Interrupt);
        } else if !matches!(self.goal, Some(Goal::Interrupt(_))) {
            self.run_towards(Goal::Interrupt(self.present.machine.work() + PATIENCE));
        }
    }

    pub(in crate::debugger) fn advance_forward(&mut self) {
        let Some(mut goal) = self.goal else { return };
        let (epoch, wants_checkpoint) = (self.present.epoch, self.timeline.wants(&self.present));
        let budget = self.slice();
        let mut hooks =
            ForwardHooks { goal: &mut goal, stops: &mut self.stops, wants_checkpoint, has_arrived: false };
        let stop = self.timeline.replay(&mut self.present, None, u64::MAX, budget, &mut hooks);
        let has_arrived = hooks.has_arrived;
        self.goal = Some(goal);
        self.stack_height.take();
        self.follow_run();
        if self.present.epoch != epoch {
            self.stops.arm_watchpoints(&mut self.present.machine);
        }
        let arrival = if matches!(goal, Goal::Interrupt(_)) { Cause::Interrupt } else { Cause::Arrival };
        if matches!(stop, Stop::Finished | Stop::Failed(_) | Stop::Exited(_))
            && arrival == Cause::Arrival
            && self.approach_end(&stop)
        {
            return;
        }
        match stop {
            Stop::OutOfFuel if self.present.machine.work() >= self.work_limit => self.pause_on_limit(),
            Stop::Paused => {
                if wants_checkpoint {
                    self.present.machine.heap.free_spare_copy();
                    self.timeline.keep_copy(&mut self.present);
                }
                let cause = self.pass_stops();
                if let Some(cause) = cause.or(has_arrived.then_some(arrival)) {
                    self.pause_here(cause);
                }
            }
            Stop::OutOfFuel | Stop::Blocked => match goal {
                Goal::Interrupt(work) if stop == Stop::Blocked || self.present.machine.work() >= work => {
                    self.pause_here(arrival)
                }
                _ => self.is_blocked = stop == Stop::Blocked,
            },
            Stop::SoftError(soft_error) => self.pause_on_soft_error(soft_error),
            Stop::Failed(failure) => self.fail(failure),
            Stop::Finished => self.finish(),
            Stop::Exited(status) => self.exit(status),
        }
    }
}
