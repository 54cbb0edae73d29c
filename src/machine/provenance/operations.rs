//! How values flow through one operation.

use std::rc::Rc;

use super::{LinkId, Traced, Tracer, Transfer};
use crate::compiler::{Code, Field, Flow, Op, Operand, Probe, ProbeKind, Register, Role};
use crate::machine::{Machine, Place, Stop, fast};
use crate::source::{Location, Span};
use crate::value::{Kind, Slot};

/// A place in the user's code. Those in built-in libraries get no links, nor does what a function
/// does to bind its parameters, which has the place of the whole function.
pub(super) fn shown(code: &Code, span: Span) -> Option<Location> {
    let is_prologue = code.role == Role::Function && span == code.span;
    (!code.source.is_corelib() && !span.range().is_empty() && !is_prologue)
        .then(|| Location::new(&code.source, span))
}

/// The word of the heap that an operation is about to read its result from.
fn slot_read_by(op: &Op, machine: &Machine) -> Option<Slot> {
    let get = |register: Register| machine.stack[machine.current.base() + usize::from(register)];
    let pair = |register| Some(get(register)).filter(|value| value.is(Kind::Pair));
    let table = |register| Some(get(register)).filter(|value| value.is(Kind::Table));
    let heap = &machine.heap;
    match *op {
        Op::LoadField { from, field, hops, .. } => {
            Some(heap.field_slot(heap.environment(get(from), hops as usize), field.into()))
        }
        Op::Car { source, .. } => Some(heap.car_slot(pair(source)?)),
        Op::Cdr { source, .. } => Some(heap.cdr_slot(pair(source)?)),
        Op::VectorGet { container, key, .. } => fast::vector_slot(heap, get(container), get(key)),
        Op::ListGetK { container, index, .. } if get(container).is(Kind::List) => {
            heap.list_slot(get(container), index as usize)
        }
        Op::TableGet { container, key, .. } => heap.table_slot(table(container)?, get(key)),
        Op::TableGetK { container, constant, .. } => heap.table_slot(table(container)?, constant),
        _ => None,
    }
}

impl Tracer {
    pub(super) fn follow_operation(&mut self, machine: &mut Machine) -> Option<Stop> {
        let (code, index) = (Rc::clone(machine.code_at(machine.current)), machine.index_of(machine.current));
        let (op, site, base) = (&code.ops()[index], code.site(index), machine.current.base());
        let register = |register: Register| base + usize::from(register);
        match *op {
            Op::Probe { first, count, .. } => {
                self.follow_probes(machine, &code, &code.probes[first as usize..][..count.into()]);
                machine.execute_one()
            }
            // What these do is the language's own. The built-in that they stand for does the same, and can be followed.
            Op::Compute { .. } | Op::Gather { .. } | Op::Store { .. } | Op::ListGetOr { .. } => {
                machine.current.next = &code.ops()[site.slow_path as usize];
                None
            }
            Op::Call { base, count } | Op::TailCall { base, count } => {
                self.follow_call(machine, register(base), count.into(), Machine::execute_one)
            }
            Op::CallGlobal { base, count, cell } | Op::TailCallGlobal { base, count, cell } => {
                machine.stack[register(base)] = machine.state.globals.get(cell);
                self.follow_call(machine, register(base), count.into(), Machine::execute_one)
            }
            _ => {
                self.follow_plain(machine, op, shown(&code, site.span), &code.ops()[site.slow_path as usize])
            }
        }
    }

    fn follow_probes(&mut self, machine: &Machine, code: &Code, probes: &[Probe]) {
        let mut step = machine.steps();
        for probe in probes {
            step += u64::from(probe.kind.is_step());
            let opens_scope = code.scopes.get(probe.scope as usize).is_some_and(|it| it.span == probe.span);
            let (register, step, transfer) = match probe.kind {
                ProbeKind::After(Operand::Register(register)) => {
                    let is_atom = !code.source.text()[probe.span.range()].contains(['(', ' ']);
                    (register, step, if is_atom { Transfer::Read } else { Transfer::Returned })
                }
                ProbeKind::Wrote(register) if !opens_scope => (register, step + 1, Transfer::Assigned),
                _ => continue,
            };
            let index = machine.current.base() + usize::from(register);
            let link =
                self.extend(self.register(machine, index).link, &shown(code, probe.span), step, transfer);
            self.set_register(machine, index, link);
        }
    }

    /// Follows an operation that calls no built-in.
    fn follow_plain(
        &mut self,
        machine: &mut Machine,
        op: &Op,
        at: Option<Location>,
        slow_path: &Op,
    ) -> Option<Stop> {
        let (base, step) = (machine.current.base(), machine.steps());
        let (inputs, dest) = self.operands_of(machine, op, &at);
        let selected = slot_read_by(op, machine).map(|slot| Tracer::slot(machine, slot));
        let stop = machine.execute_one();
        if op.flow() == Flow::NextOrSlowPath && std::ptr::eq(machine.current.next, slow_path) {
            return stop;
        }
        let link = match *op {
            Op::Move { .. } => self.extend(inputs[0].link, &at, step, Transfer::Read),
            Op::Forced { .. } | Op::Load { .. } => inputs[0].link,
            Op::Return { .. } | Op::ReturnK { .. } | Op::ReturnUnbinding { .. } => {
                self.set_register(machine, base, inputs[0].link);
                None
            }
            Op::Force { base: result, .. } if machine.current.base() == base => {
                let index = base + usize::from(result);
                let held = Tracer::search(machine, &inputs, machine.stack[index]);
                self.set_register(machine, index, held.and_then(|held| held.link));
                None
            }
            Op::LoadGlobal { cell, .. } | Op::PeekGlobal { cell, .. } => {
                let written = self.place(machine, Place::Global(machine.state.globals.name(cell)));
                self.extend(written, &at, step, Transfer::Read)
            }
            Op::LoadField { .. } => self.extend(selected.and_then(|it| it.link), &at, step, Transfer::Read),
            _ if let Some(selected) = selected => self.select(selected.link, &inputs, &at, step + 1),
            Op::LoadConstant { .. } => self.start_here(machine, &at, step),
            Op::NewClosure { .. } | Op::Cons { .. } | Op::MakeList { .. } => {
                self.start_here(machine, &at, step + 1)
            }
            Op::NewEnvironment { .. } => None,
            _ if dest.is_none() => None,
            _ => self.compute(machine, &at.clone().or_else(|| machine.nearest_shown()), step + 1, &inputs),
        };
        if let Some(dest) = dest.filter(|_| machine.current.base() == base) {
            self.set_register(machine, base + usize::from(dest), link);
        }
        match op {
            Op::NewEnvironment { .. } | Op::Forced { .. } => {
                self.follow_writes(machine, &inputs, &None, None)
            }
            Op::StoreField { .. } => self.follow_assignments(machine, &inputs[..1], &at),
            _ => self.follow_writes(machine, &inputs, &at, None),
        }
        stop
    }

    /// The values that an operation reads, in order, and the register that it writes.
    fn operands_of(
        &mut self,
        machine: &Machine,
        op: &Op,
        at: &Option<Location>,
    ) -> (Vec<Traced>, Option<Register>) {
        let (base, mut inputs, mut dest, mut row) = (machine.current.base(), Vec::new(), None, 0);
        op.for_each_operand(|_, field| match field {
            Field::Write(register) => dest = Some(register),
            Field::Read(register) => inputs.push(self.register(machine, base + usize::from(register))),
            Field::Row(first) => row = base + usize::from(first),
            Field::Count(count) => {
                inputs.extend((row..row + usize::from(count)).map(|it| self.register(machine, it)))
            }
            Field::Immediate(value) if dest.is_some() || op.flow() == Flow::Leaves => {
                inputs.push(Traced { value, link: self.start_here(machine, at, machine.steps()) });
            }
            _ => {}
        });
        (inputs, dest)
    }

    /// Starts a chain. What a built-in library makes counts as made by the call of the user's that led there.
    pub(super) fn start_here(
        &mut self,
        machine: &Machine,
        at: &Option<Location>,
        step: u64,
    ) -> Option<LinkId> {
        self.start(&at.clone().or_else(|| machine.nearest_shown()), step, Transfer::Made)
    }

    /// The link of a part that is taken out of one of `containers`. A part with no way of its own, such
    /// as an item of a quoted list, was made with its container.
    pub(super) fn select(
        &mut self,
        part: Option<LinkId>,
        containers: &[Traced],
        at: &Option<Location>,
        step: u64,
    ) -> Option<LinkId> {
        let container = containers.iter().find(|it| !it.value.is_immediate()).and_then(|it| it.link);
        let previous = part.or(container.map(|link| self.graph.first(link)));
        self.extend(previous, at, step, Transfer::Selected)
    }
}

impl Machine {
    /// The innermost place in the user's code that is running, if that is near the top of the stack.
    pub(super) fn nearest_shown(&self) -> Option<Location> {
        let depths = (self.floor()..=self.depth()).rev().take(64);
        let mut frames =
            depths.filter(|&depth| self.code_at_depth(depth).is_some_and(|it| !it.source.is_corelib()));
        self.frame(frames.next()?).map(|frame| frame.location())
    }
}
