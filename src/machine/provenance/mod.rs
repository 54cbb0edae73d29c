//! Traces where each value has come from, for the question why a variable holds what it does.
//!
//! While tracing, the machine runs one operation at a time. Each register, global and word of the heap
//! has the latest *link* of its value's way, and an operation that copies a value extends that chain.
//! So two equal numbers are told apart. Outside the stack, links are kept in the write stamps, which the
//! collector and dynamic bindings already carry along.

mod builtins;
mod changes;
mod graph;
mod items;
mod operations;

pub use graph::{Link, Transfer};

use super::{Machine, Place, Stop, Tracked};
use crate::compiler::{Operand, ProbeKind};
use crate::source::{Location, Span};
use crate::value::{Slot, Value};
use graph::{Graph, LinkId};

/// A value with the latest link of its way, if that is known.
#[derive(Clone, Copy)]
struct Traced {
    value: Value,
    link: Option<LinkId>,
}

/// What a register held when it got its link. The machine also writes registers behind the tracer's back,
/// as when it enters a continuation, so a link counts only while this still fits.
#[derive(Clone, Copy, PartialEq)]
enum Fingerprint {
    Immediate(Value),
    /// The collector moves objects, so only the kind is kept.
    Object(crate::value::Kind),
}

impl Fingerprint {
    fn of(value: Value) -> Fingerprint {
        if value.is_immediate() { Fingerprint::Immediate(value) } else { Fingerprint::Object(value.kind()) }
    }
}

#[derive(Clone, Default)]
pub(super) struct Tracer {
    graph: Graph,
    registers: Vec<Option<(Fingerprint, LinkId)>>,
    /// The step and the place of a computation whose operands are wanted.
    wanted: Option<(u64, Span)>,
    /// Those operands, each as its written form and its link.
    operands: Vec<(String, Option<LinkId>)>,
}

impl Tracer {
    fn register(&self, machine: &Machine, index: usize) -> Traced {
        let value = machine.stack[index];
        let known = self.registers.get(index).copied().flatten();
        Traced {
            value,
            link: known.filter(|&(print, _)| print == Fingerprint::of(value)).map(|(_, link)| link),
        }
    }

    fn set_register(&mut self, machine: &Machine, index: usize, link: Option<LinkId>) {
        if self.registers.len() <= index {
            self.registers.resize(index + 1, None);
        }
        self.registers[index] = link.map(|link| (Fingerprint::of(machine.stack[index]), link));
    }

    fn slot(machine: &Machine, slot: Slot) -> Traced {
        Traced { value: machine.heap.get(slot), link: LinkId::of_stamp(machine.heap.stamp(slot)) }
    }

    fn place(&self, machine: &Machine, place: Place) -> Option<LinkId> {
        match place {
            Place::Register(index) => self.register(machine, index).link,
            _ => machine.written_at(place).and_then(LinkId::of_stamp),
        }
    }

    /// Starts a chain.
    fn start(&mut self, at: &Option<Location>, step: u64, transfer: Transfer) -> Option<LinkId> {
        Some(self.graph.add(Link { step, location: at.clone()?, transfer, follows_gap: false }, None))
    }

    /// Extends a chain, unless the place is in a built-in library. An expression that only hands on
    /// the value of one of its own parts, as `if` does, is not worth a link either.
    fn extend(
        &mut self,
        previous: Option<LinkId>,
        at: &Option<Location>,
        step: u64,
        transfer: Transfer,
    ) -> Option<LinkId> {
        let Some(location) = at else { return previous };
        let is_repeat = previous.map(|id| self.graph.link(id)).is_some_and(|last| {
            let is_inside = std::rc::Rc::ptr_eq(&last.location.source, &location.source)
                && location.span.contains(last.location.span);
            match transfer {
                Transfer::Read | Transfer::Returned => is_inside,
                _ => is_inside && (last.location.span, last.step) == (location.span, step),
            }
        });
        if is_repeat {
            return previous;
        }
        Some(
            self.graph.add(Link { step, location: location.clone(), transfer, follows_gap: false }, previous),
        )
    }

    /// Starts the chain of a result, and keeps its operands if they are the wanted ones.
    fn compute(
        &mut self,
        machine: &Machine,
        at: &Option<Location>,
        step: u64,
        operands: &[Traced],
    ) -> Option<LinkId> {
        if let Some(location) = at.as_ref().filter(|at| self.wanted == Some((step, at.span))) {
            for operand in operands {
                // A sum of three is made by two operations, and the first one's result is no operand.
                let is_partial = operand.link.map(|id| self.graph.link(id)).is_some_and(|link| {
                    (link.step, link.location.span, link.transfer)
                        == (step, location.span, Transfer::Computed)
                });
                if !is_partial {
                    self.operands.push((machine.brief(operand.value), operand.link));
                }
            }
        }
        self.start(at, step, if operands.is_empty() { Transfer::Made } else { Transfer::Computed })
    }

    fn sweep(&mut self, machine: &Machine) {
        self.registers.truncate(machine.top());
        let registers = self.registers.iter().map(|known| known.map(|(_, link)| link));
        let stamps = machine.all_stamps().map(LinkId::of_stamp);
        self.graph.sweep(registers.chain(stamps).chain(self.operands.iter().map(|&(_, link)| link)));
    }
}

impl Machine {
    /// Traces values from now on. `operands_of` names a [`Transfer::Computed`] link by its step and place.
    pub fn trace_values(&mut self, operands_of: Option<(u64, Span)>) {
        self.track_writes(Tracked::Everything);
        self.tracking.trace_values(Tracer { wanted: operands_of, ..Tracer::default() });
    }

    /// The way of the value in a place, latest link first, as far as it has been traced.
    pub fn provenance(&self, place: Place) -> Vec<Link> {
        let tracer = self.tracking.tracer.as_ref();
        tracer.map_or_else(Vec::new, |tracer| tracer.graph.chain(tracer.place(self, place)))
    }

    /// The operands that [`Machine::trace_values`] asked for, each with its way.
    pub fn operand_provenance(&self) -> Vec<(String, Vec<Link>)> {
        let Some(tracer) = &self.tracking.tracer else { return Vec::new() };
        tracer.operands.iter().map(|(text, link)| (text.clone(), tracer.graph.chain(*link))).collect()
    }

    /// Where the value of the step that the machine stands at lies, if the step has one.
    pub fn probe_place(&self) -> Option<Place> {
        match self.current_probe()?.kind {
            ProbeKind::After(Operand::Register(register)) => {
                Some(Place::Register(self.current.base() + usize::from(register)))
            }
            ProbeKind::After(Operand::Immediate(value)) => Some(Place::Computed(value)),
            _ => None,
        }
    }

    /// Runs the next operation, or makes the call that is due, and follows the values.
    #[cold]
    pub(super) fn advance_traced(&mut self) -> Option<Stop> {
        let mut tracer = self.tracking.tracer.take()?;
        if tracer.graph.is_sweep_due() {
            tracer.sweep(self);
        }
        self.heap.begin_write_log();
        let stop = match self.next {
            super::Next::Apply { base, count } => {
                tracer.follow_call(self, base, count, |machine| machine.apply_due(base, count))
            }
            _ => tracer.follow_operation(self),
        };
        self.tracking.tracer = Some(tracer);
        stop
    }
}
