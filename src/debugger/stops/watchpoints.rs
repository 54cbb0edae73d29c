//! Watchpoints: stops at the step after each write to one variable, whoever makes it.
//!
//! The machine keeps the variable's place, at the watchpoint's index. A place means nothing in another
//! copy of the machine, so after going back the variable is looked up again in the frame it belongs to.
//!
//! The machine wakes the hooks after a write to that place. Besides, a watchpoint only needs to see the
//! variable come to be, and its call end. Variables in tables are the exception: for them, every step is looked at.

use std::fmt;

use crate::compiler::{Code, Probe, ProbeKind, Storage};
use crate::debugger::inspect::variable::find_binding;
use crate::debugger::{Cause, Debugger, Event, Refusal};
use crate::machine::{Machine, Place, ScopeKind, Tracked};
use crate::source::Location;
use crate::value::{Symbol, Value};

const NOWHERE: Place = Place::NOWHERE;

#[derive(Clone, Debug)]
pub struct Watchpoint {
    pub number: usize,
    pub name: String,
    /// Nothing for a global.
    home: Option<Home>,
    /// A write has been seen, and the user's code has not taken a step since.
    is_written: bool,
    /// Where the variable was last found. Only the kind of place stays true.
    place: Place,
    /// What must be tracked to see its writes. That is nothing for a lexical variable.
    tracked: Tracked,
}

/// The call in which a variable was named.
#[derive(Clone, Debug)]
struct Home {
    function: Location,
    /// Any call of a closure sees its captured variables, so those have no depth.
    depth: Option<usize>,
    /// A step at which the call was under way, and the first at which it was over.
    seen_at: u64,
    ended_at: Option<u64>,
    /// The step that was last looked at.
    now: u64,
    variable: Symbol,
}

impl Home {
    fn is(&self, code: &Code, depth: usize) -> bool {
        self.depth.is_none_or(|own| own == depth) && self.runs(code)
    }

    fn runs(&self, code: &Code) -> bool {
        code.span == self.function.span && code.source.whole().is_same_file(&self.function.source)
    }

    fn is_over(&self) -> bool {
        self.ended_at.is_some_and(|end| self.now >= end)
    }

    /// Where a scope of the function keeps its own variable of this name, if it sees one.
    fn storage(&self, code: &Code, scope: u32) -> Option<Storage> {
        let mut variables = code.scope_chain(scope).flat_map(|scope| &scope.variables);
        variables.find(|(name, _)| *name == self.variable).map(|&(_, storage)| storage)
    }
}

/// What must be tracked to see the writes to a variable that the frame at a depth finds in a place.
fn tracking_for(machine: &Machine, depth: Option<usize>, name: &str, place: Place) -> Tracked {
    let variable = (machine.language().symbol(name), place);
    let scopes = depth.and_then(|depth| machine.frame(depth)).map(|frame| machine.variables(&frame));
    let is_lexical = scopes.iter().flatten().any(|scope| scope.places.contains(&variable));
    if is_lexical { Tracked::Nothing } else { place.tracked_by() }
}

impl fmt::Display for Watchpoint {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "writes to {}", self.name)
    }
}

impl Watchpoint {
    pub(in crate::debugger) fn begin_run(&mut self) {
        if let Some(home) = &mut self.home {
            home.seen_at = u64::MAX;
            home.ended_at = None;
        }
    }

    pub(in crate::debugger) fn tracked(&self) -> Tracked {
        self.tracked
    }

    /// The call whose end would be the variable's end too. One in the heap may outlive its call.
    fn mortal_home(&self) -> Option<&Home> {
        let is_on_stack = matches!(self.place, Place::Register(_) | Place::Global(_));
        self.home.as_ref().filter(|home| is_on_stack && home.depth.is_some() && !home.is_over())
    }

    /// The step from which on it needs to see every one.
    pub(in crate::debugger) fn wake_at(&self) -> u64 {
        if self.is_written && !self.home.as_ref().is_some_and(Home::is_over) {
            return 0;
        }
        self.mortal_home().filter(|home| home.now < home.seen_at).map_or(u64::MAX, |home| home.seen_at)
    }

    /// A step below this depth shows that the call has ended.
    pub(in crate::debugger) fn wake_depth(&self) -> usize {
        self.mortal_home().filter(|home| home.now >= home.seen_at).and_then(|home| home.depth).unwrap_or(0)
    }

    /// Only frames below this depth can hold the variable in a register.
    pub(in crate::debugger) fn write_depth(&self) -> usize {
        self.home.as_ref().and_then(|home| home.depth).map_or(0, |depth| depth + 1)
    }

    /// Whether a probe follows a write to the variable's register, or is one where the variable may first be found.
    pub(in crate::debugger) fn is_interested(&self, code: &Code, probe: &Probe) -> bool {
        let Some(home) = self.home.as_ref().filter(|home| home.runs(code) && !home.is_over()) else {
            return false;
        };
        let is_own_lexical = self.tracked == Tracked::Nothing && home.depth.is_some();
        match home.storage(code, probe.scope) {
            Some(Storage::Register(register)) if is_own_lexical => probe.kind == ProbeKind::Wrote(register),
            None if is_own_lexical => false,
            _ => self.place == NOWHERE && probe.kind.is_step(),
        }
    }

    pub(in crate::debugger) fn arm(&mut self, machine: &mut Machine, index: usize) {
        self.is_written = false;
        if let Some(home) = &mut self.home {
            home.now = machine.steps();
        }
        if self.home.is_none() || machine.kept_place(index).is_none_or(|place| place == NOWHERE) {
            let place = match self.look_up(machine) {
                // A binding that is hidden now is the newest again whenever it can be written.
                Place::Shadowed(_) => Place::Global(machine.language().symbol(&self.name)),
                place => place,
            };
            if place != NOWHERE {
                let tracked = tracking_for(machine, self.home_depth(machine), &self.name, place);
                self.tracked = if self.home.is_some() { self.tracked.max(tracked) } else { tracked };
            }
            let places = machine.kept_places();
            places.resize(places.len().max(index + 1), NOWHERE);
            places[index] = place;
        }
        self.place = machine.kept_place(index).unwrap_or(NOWHERE);
    }

    /// The depth of the frame that sees the variable, if there is one now.
    fn home_depth(&self, machine: &Machine) -> Option<usize> {
        let home = self.home.as_ref()?;
        let frame = match home.depth {
            Some(depth) => machine.frame(depth).filter(|frame| home.is(&frame.code, depth)),
            None => machine.frames().find(|frame| home.is(&frame.code, frame.depth)),
        };
        frame.map(|frame| frame.depth)
    }

    fn look_up(&self, machine: &Machine) -> Place {
        if self.home.is_none() {
            let global = Place::Global(machine.language().symbol(&self.name));
            return find_binding(machine, None, &self.name).map_or(global, |(place, _)| place);
        }
        let found = self.home_depth(machine).and_then(|depth| find_binding(machine, Some(depth), &self.name));
        found.filter(|&(_, kind)| kind != ScopeKind::Global).map_or(NOWHERE, |(place, _)| place)
    }

    /// Gives whether there is a stop to decide at this step.
    pub(in crate::debugger) fn may_stop(
        &mut self,
        machine: &Machine,
        code: &Code,
        index: usize,
        is_shown: bool,
    ) -> bool {
        let (place, step) = (machine.kept_place(index).unwrap_or(NOWHERE), machine.steps());
        if let Some(home) = &mut self.home {
            home.now = step;
            if place == NOWHERE {
                return home.is(code, machine.depth()) && !home.is_over();
            }
            // A variable in the heap may outlive its call; one on the stack does not.
            if matches!(place, Place::Register(_) | Place::Global(_)) {
                if step > home.seen_at && home.depth.is_some_and(|depth| machine.depth() < depth) {
                    home.ended_at = Some(home.ended_at.map_or(step, |end| end.min(step)));
                }
                if home.is_over() {
                    return false;
                }
            }
        }
        let is_fresh = |place| machine.written_at(place) == Some(step);
        self.is_written |= match place {
            // A register serves other variables once this one's scope is over.
            Place::Register(_) => is_fresh(place) && self.look_up(machine) == place,
            // With dynamic scope, the newest binding of the name may be another one.
            Place::Global(_) if machine.language().profile().dialect.dynamic_scope => {
                is_fresh(place) && is_fresh(self.look_up(machine))
            }
            _ => is_fresh(place),
        };
        self.is_written && is_shown
    }

    pub(in crate::debugger) fn stop_cause(
        &mut self,
        machine: &mut Machine,
        index: usize,
        is_shown: bool,
    ) -> Option<Cause> {
        if machine.kept_place(index).is_none_or(|place| place == NOWHERE) {
            self.arm(machine, index);
            self.is_written = machine.written_at(machine.kept_place(index)?) == Some(machine.steps());
        }
        if !is_shown || !std::mem::take(&mut self.is_written) {
            return None;
        }
        let value =
            Some(machine.read_place(machine.kept_place(index)?)).filter(|&value| value != Value::UNBOUND);
        let value = value.map_or_else(|| "nothing".to_owned(), |value| machine.brief(value));
        let remark = format!("watchpoint {}: {} is now {value}", self.number, self.name);
        Some(Cause::Stop { number: self.number, remark: Some(remark) })
    }
}

impl Debugger {
    pub fn watchpoints(&self) -> &[Watchpoint] {
        &self.stops.watchpoints
    }

    /// Watches the variable that the selected frame knows by this name, or else a global that is yet to be defined.
    pub fn stop_on(&mut self, name: &str) -> Result<(), Refusal> {
        if self.active_job.is_some() {
            return Err(Refusal::Busy);
        }
        let found = find_binding(self.machine(), self.selection.depth, name);
        let home = found.zip(self.selected_view()).filter(|((_, kind), _)| *kind != ScopeKind::Global);
        let home = home.map(|((_, kind), frame)| Home {
            function: frame.code.location(),
            depth: Some(frame.depth).filter(|_| kind == ScopeKind::Local),
            seen_at: self.present.steps(),
            ended_at: None,
            now: self.present.steps(),
            variable: self.machine().language().symbol(name),
        });
        let number = self.stops.next_number();
        let remark = if found.is_none() { ", a global that is not defined yet" } else { "" };
        self.emit(Event::Note(format!("watchpoint {number} on {name}{remark}")));
        let (place, tracked) = (NOWHERE, Tracked::Nothing);
        self.stops.watchpoints.push(Watchpoint {
            number,
            name: name.to_owned(),
            home,
            is_written: false,
            place,
            tracked,
        });
        self.stops.arm_watchpoints(&mut self.present.machine);
        self.rearm();
        Ok(())
    }
}
