//! Watchpoints: stops at the step after each write to one variable, whoever makes it.
//!
//! The machine keeps the variable's place, at the watchpoint's index. A place means nothing in another
//! copy of the machine, so after going back the variable is looked up again in the frame it belongs to.

use std::fmt;

use crate::compiler::Code;
use crate::debugger::inspect::variable::find_binding;
use crate::debugger::{Cause, Debugger, Event, Refusal};
use crate::machine::{Machine, Place, ScopeKind};
use crate::source::Location;
use crate::value::Value;

/// Stands for a variable that does not exist at this time.
const NOWHERE: Place = Place::Computed(Value::UNBOUND);

#[derive(Clone, Debug)]
pub struct Watchpoint {
    pub number: usize,
    pub name: String,
    /// Nothing for a global.
    home: Option<Home>,
    /// A write has been seen, and the user's code has not taken a step since.
    is_written: bool,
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
}

impl Home {
    fn is(&self, code: &Code, depth: usize) -> bool {
        code.span == self.function.span
            && self.depth.is_none_or(|own| own == depth)
            && code.source.whole().is_same_file(&self.function.source)
    }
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

    /// Whether it needs to see every step, and not only of those after a write.
    pub(in crate::debugger) fn needs_every_step(&self) -> bool {
        self.is_written || self.home.is_some()
    }

    pub(in crate::debugger) fn arm(&mut self, machine: &mut Machine, index: usize) {
        self.is_written = false;
        if self.home.is_none() || machine.kept_place(index).is_none_or(|place| place == NOWHERE) {
            let place = match self.look_up(machine) {
                // A binding that is hidden now is the newest again whenever it can be written.
                Place::Shadowed(_) => Place::Global(machine.language().symbol(&self.name)),
                place => place,
            };
            let places = machine.kept_places();
            places.resize(places.len().max(index + 1), NOWHERE);
            places[index] = place;
        }
    }

    fn look_up(&self, machine: &Machine) -> Place {
        let Some(home) = &self.home else {
            let global = Place::Global(machine.language().symbol(&self.name));
            return find_binding(machine, None, &self.name).map_or(global, |(place, _)| place);
        };
        let frame = match home.depth {
            Some(depth) => machine.frame(depth).filter(|frame| home.is(&frame.code, depth)),
            None => machine.frames().find(|frame| home.is(&frame.code, frame.depth)),
        };
        let found = frame.and_then(|frame| find_binding(machine, Some(frame.depth), &self.name));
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
            if place == NOWHERE {
                return home.is(code, machine.depth()) && home.ended_at.is_none_or(|end| step < end);
            }
            // A variable in the heap may outlive its call; one on the stack does not.
            if matches!(place, Place::Register(_) | Place::Global(_)) {
                if step > home.seen_at && home.depth.is_some_and(|depth| machine.depth() < depth) {
                    home.ended_at = Some(home.ended_at.map_or(step, |end| end.min(step)));
                }
                if home.ended_at.is_some_and(|end| step >= end) {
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
        });
        let number = self.stops.next_number();
        let remark = if found.is_none() { ", a global that is not defined yet" } else { "" };
        self.emit(Event::Note(format!("watchpoint {number} on {name}{remark}")));
        self.stops.watchpoints.push(Watchpoint { number, name: name.to_owned(), home, is_written: false });
        self.stops.arm_watchpoints(&mut self.present.machine);
        self.rearm();
        Ok(())
    }
}
