//! What the machine tells a debugger.
//!
//! A probe that nobody waits for only adds to the count of steps. The hooks are called for a probe in two
//! cases: its step is due, or they have said that they are interested in it.

use super::jit::Links;
use super::{Machine, Next, Place, Runtime};
use crate::compiler::{Code, Interest, Op, Operand, Probe, ProbeKind, Register};
use crate::value::{Kind, Value};

/// An error that does not stop the program, but where a debugger may want to.
#[derive(Clone, Debug, PartialEq)]
pub struct SoftError {
    /// Counts the machine's soft errors from 1.
    pub number: u64,
    pub message: String,
    /// The error is a value, which the program may yet deal with.
    pub is_latent: bool,
}

/// How hooks want the probes that interest them. Leaving the loop for a call costs as much as several
/// steps, so a question about a whole run lets the loop sift and count.
#[derive(Clone, Copy, Default)]
pub struct Listening {
    /// With this they are called for [`ProbeKind::Return`] too, and the loop may leave out deep entries and returns.
    pub call_depths: Option<CallDepths>,
    /// The loop may count passes in place of calling them; see [`Code::take_passes`]. The first pass is always a call.
    pub counts: bool,
    /// The loop may leave out steps after an expression whose value this refuses.
    pub filter: ValueFilter,
    /// Unless this is 0, the loop may leave out the [`ProbeKind::Wrote`] of frames that are not below this depth.
    pub write_depth: usize,
}

/// Only frames below these depths are of interest.
#[derive(Clone, Copy, Default)]
pub struct CallDepths {
    pub entries: usize,
    pub returns: usize,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub enum ValueFilter {
    #[default]
    Any,
    Exactly(Value),
    /// A kind of object in the heap.
    Kind(Kind),
}

impl ValueFilter {
    #[inline(always)]
    pub fn accepts(self, value: Value) -> bool {
        match self {
            ValueFilter::Any => true,
            ValueFilter::Exactly(wanted) => value == wanted,
            ValueFilter::Kind(kind) => value.has_tag(kind),
        }
    }
}

pub trait Hooks {
    /// It is asked whenever `wake_at` is. After a change, [`Machine::alert_probes`] is due.
    fn listening(&self) -> Listening {
        Listening::default()
    }

    /// The step from which on every probe is due. It is asked again after each call of `probe`.
    fn wake_at(&self) -> u64;

    /// Every probe of a frame below this depth is due as well. It is asked whenever `wake_at` is.
    fn wake_depth(&self) -> usize {
        0
    }

    /// Whether to be called for this probe every time. A no is remembered until [`Machine::alert_probes`].
    fn is_interested(&self, code: &Code, probe: &Probe) -> bool;

    /// The machine stands at a probe; gives whether to pause there.
    fn probe(&mut self, machine: &Machine, code: &Code, probe: &Probe) -> bool;

    /// A built-in has just had a soft error; gives whether to pause there.
    fn soft_error(&mut self, _machine: &Machine, _soft_error: &SoftError) -> bool {
        false
    }
}

/// When the hooks are next due, in a form that the loop tests quickly.
#[derive(Clone, Copy, Default)]
pub(super) struct Wake {
    /// Before this step, neither of the others needs a look.
    check_at: u64,
    pub step: u64,
    pub depth: usize,
    pub filter: ValueFilter,
    pub call_depths: CallDepths,
    pub write_depth: usize,
}

impl Wake {
    pub const NEVER: Wake = Wake {
        check_at: u64::MAX,
        step: u64::MAX,
        depth: 0,
        filter: ValueFilter::Any,
        call_depths: CallDepths { entries: 0, returns: 0 },
        write_depth: 0,
    };

    #[inline(always)]
    pub fn is_due(&self, step: u64, depth: usize) -> bool {
        step >= self.check_at && {
            std::hint::cold_path();
            step >= self.step || depth < self.depth
        }
    }
}

/// A language whose tasks take turns on the stack numbers them as *strands*. Depths can only be
/// compared within one, so stepping over and out goes by this too.
#[derive(Clone, Copy, Default)]
pub(super) struct Strands {
    current: u64,
    just_ended: Option<u64>,
    switches: u64,
}

/// The hooks of a run that nobody watches.
pub struct NoHooks;

impl Hooks for NoHooks {
    fn wake_at(&self) -> u64 {
        u64::MAX
    }

    fn is_interested(&self, _: &Code, _: &Probe) -> bool {
        false
    }

    fn probe(&mut self, _: &Machine, _: &Code, _: &Probe) -> bool {
        false
    }
}

impl Machine {
    pub fn set_steps(&mut self, steps: u64) {
        self.state.steps = steps;
        self.heap.set_clock(steps + 1);
    }

    /// Makes every probe ask the hooks again whether they are interested. Clones share their code,
    /// so this is due whenever the hooks change, or a run with other hooks came between.
    pub fn alert_probes(&self) {
        self.codes.all().for_each(|code| code.alert_probes());
        Links::note_alert();
    }

    /// The strand that had the stack before, if it will never have it again.
    pub fn ended_strand(&self) -> Option<u64> {
        self.state.strands.just_ended
    }

    /// The number of the latest soft error.
    pub fn soft_error_count(&self) -> u64 {
        self.state.soft_errors
    }

    pub(super) fn ask_wake(&mut self, hooks: &dyn Hooks) {
        let (step, depth) = (
            if self.tracking.is_on() || self.tracking.has_news { 0 } else { hooks.wake_at() },
            hooks.wake_depth(),
        );
        let Listening { filter, call_depths, write_depth, .. } = hooks.listening();
        let check_at = if depth > 0 { 0 } else { step };
        self.wake =
            Wake { check_at, step, depth, filter, call_depths: call_depths.unwrap_or_default(), write_depth };
    }

    /// Passes the probes from `next` to `end` one by one, and gives whether the hooks paused at one.
    pub(super) fn pass_probes(&mut self, next: u32, end: u32, hooks: &mut dyn Hooks) -> bool {
        let code = std::rc::Rc::clone(self.code_at(self.current));
        let Op::Probe { interest, first, filter, .. } = &code.ops()[self.index_of(self.current) - 1] else {
            return false;
        };
        let listening = hooks.listening();
        if interest.get() != Interest::None && !self.is_trial {
            let probes = code.probes[*first as usize..end as usize].iter();
            let (wanted, register) =
                interest_in(probes.filter(|probe| hooks.is_interested(&code, probe)), listening);
            interest.set(wanted);
            filter.set(register);
        }
        for index in next..end {
            let probe = &code.probes[index as usize];
            self.next = Next::Probes { next: index + 1, end };
            match probe.kind {
                ProbeKind::Wrote(register) => {
                    let index = self.current.base() + usize::from(register);
                    self.stamp_register(index);
                    if self.tracking.watch.is_on {
                        self.note_variable_write(Place::Register(index));
                    }
                    continue;
                }
                ProbeKind::Return(_) if listening.call_depths.is_none() => continue,
                ProbeKind::Enter | ProbeKind::Return(_) => {}
                ProbeKind::Before | ProbeKind::After(_) => self.set_steps(self.state.steps + 1),
            }
            let has_news = probe.kind.is_step() && std::mem::take(&mut self.tracking.has_news);
            let is_due = has_news || self.state.steps >= hooks.wake_at() || self.depth() < self.wake.depth;
            // The hooks may have alerted the probes at an earlier one of these.
            if is_due || interest.get() != Interest::None && hooks.is_interested(&code, probe) {
                let pauses = hooks.probe(self, &code, probe);
                self.ask_wake(hooks);
                if pauses {
                    return true;
                }
            }
        }
        self.next = Next::Fetch;
        false
    }
}

impl Runtime {
    /// The steps passed. While paused at a step, it is that step's number.
    pub fn steps(&self) -> u64 {
        self.state.steps
    }

    /// The probe that the machine is paused at.
    pub fn current_probe(&self) -> Option<Probe> {
        self.code_at(self.current).probes.get(self.probe_index()?).copied()
    }

    /// That probe's index among those of its code.
    pub fn probe_index(&self) -> Option<usize> {
        let Next::Probes { next, .. } = self.next else { return None };
        (next as usize).checked_sub(1)
    }

    /// The strand that has the stack. It is 0 until the language says otherwise.
    pub fn strand(&self) -> u64 {
        self.state.strands.current
    }

    /// How often the stack has gone from one strand to another.
    pub(crate) fn strand_switches(&self) -> u64 {
        self.state.strands.switches
    }

    /// Notes that the stack goes to another strand. The hooks are called for its first probe.
    pub fn switch_strand(&mut self, next: u64, has_ended: bool) {
        let (just_ended, switches) = (has_ended.then_some(self.strand()), self.strand_switches() + 1);
        self.state.strands = Strands { current: next, just_ended, switches };
        self.wake = Wake { check_at: 0, depth: usize::MAX, ..self.wake };
    }

    /// Notes an error that a handler is about to deal with. It counts as the cause of the next jump out of calls.
    pub fn note_caught_error(&mut self, message: impl FnOnce(&Runtime) -> String) {
        if self.settings.probes {
            self.state.caught_error = Some(message(self).into());
        }
    }

    /// Notes that calls are being left without returning.
    pub(super) fn note_jump(&mut self) {
        self.codes.links.is_disturbed = true;
        self.state.jump_cause = self.state.caught_error.take().map(|message| (self.state.steps, message));
    }

    /// If an error caused the last jump out of calls: the jump's step, and the error's message.
    pub fn jump_cause(&self) -> Option<(u64, &str)> {
        self.state.jump_cause.as_ref().map(|(step, message)| (*step, &**message))
    }

    /// Reports an error that the program survives, and gives its number.
    pub fn report(&mut self, message: String, is_latent: bool) -> u64 {
        self.state.soft_errors += 1;
        self.soft_error = Some(SoftError { number: self.state.soft_errors, message, is_latent });
        self.state.clock.end_slice();
        self.state.soft_errors
    }
}

/// What the loop is to do at an operation of which these probes interest the hooks, and the register
/// whose value it may filter by, or 0.
fn interest_in<'p>(
    mut probes: impl Iterator<Item = &'p Probe>,
    listening: Listening,
) -> (Interest, Register) {
    let Some(first) = probes.next() else { return (Interest::None, 0) };
    let mut probes = probes.peekable();
    let wanted = if listening.counts { Interest::Count } else { Interest::Call };
    match first.kind {
        ProbeKind::Enter if listening.call_depths.is_some() && probes.peek().is_none() => {
            (Interest::Entry, 0)
        }
        ProbeKind::Return(_) if listening.call_depths.is_some() => (Interest::Return, 0),
        ProbeKind::Wrote(_) if listening.write_depth > 0 && probes.peek().is_none() => (Interest::Write, 0),
        _ if listening.filter == ValueFilter::Any => (wanted, 0),
        _ if probes.any(|other| other.kind != first.kind) => (Interest::Call, 0),
        ProbeKind::After(Operand::Register(register @ 1..)) => (wanted, register),
        // The hooks have seen this constant, and want it.
        ProbeKind::After(Operand::Immediate(_)) => (wanted, 0),
        _ => (Interest::Call, 0),
    }
}
