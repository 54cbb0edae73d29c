//! Where a variable or a part of a value lies, and when it was last written.
//!
//! While writes are tracked, each is stamped with the number of the step that follows it. That is
//! slow, so the debugger turns it on only to answer a question. A watchpoint on a lexical variable does
//! without; see `watch`.

use super::{Machine, Runtime};
use crate::value::{Slot, Symbol, Value};

/// A place that names an object holds until the machine runs again, unless it is [kept](Machine::kept_places).
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Place {
    /// By its index in the stack.
    Register(usize),
    /// The newest binding of a global.
    Global(Symbol),
    /// A binding that a dynamic one hides, by its index in the trail.
    Shadowed(usize),
    Field(Value, usize),
    Car(Value),
    Cdr(Value),
    /// An item of a list.
    Item(Value, usize),
    /// A table and a key.
    Entry(Value, Value),
    /// A value that is worked out, and cannot be written.
    Computed(Value),
}

/// Which writes are stamped. Those to globals cost little; the others slow every step down.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Tracked {
    Nothing,
    Globals,
    Everything,
}

impl Place {
    /// Stands for a variable that does not exist at this time.
    pub const NOWHERE: Place = Place::Computed(Value::UNBOUND);

    /// What must be tracked to see the writes to this place.
    pub fn tracked_by(self) -> Tracked {
        if matches!(self, Place::Global(_) | Place::Shadowed(_)) {
            Tracked::Globals
        } else {
            Tracked::Everything
        }
    }
}

#[derive(Clone, Default)]
pub(super) struct Tracking {
    /// A kept variable has been written, so the hooks are due at the next step.
    pub has_news: bool,
    /// The stamps of the stack, while writes are tracked.
    registers: Option<Vec<u64>>,
    trail: Vec<u64>,
    pub kept: Vec<Place>,
    pub watch: super::watch::Watch,
    pub user_writes: Vec<Place>,
    pub has_unknown_writes: bool,
    pub held: Vec<Value>,
    pub conditions: Vec<super::condition::KeptCondition>,
    /// During a trial, the closure of each tree that it has compiled.
    pub compiled: Vec<Value>,
    /// What there was when the machine began to notice changes.
    pub before: Option<super::changes::Before>,
    pub tracer: Option<Box<super::provenance::Tracer>>,
    /// See [`Runtime::note_spread`]. It is only read right after the built-in that has set it.
    pub spread: Option<Value>,
    /// While values are traced, the cells that the operation at hand has written.
    written_cells: Option<Vec<u32>>,
    /// The output since [`Machine::take_output`] was last called, if it ever was.
    pub output: Option<Vec<super::Written>>,
}

impl Tracking {
    pub fn is_on(&self) -> bool {
        self.registers.is_some()
    }

    pub fn trace_values(&mut self, tracer: super::provenance::Tracer) {
        self.tracer = Some(Box::new(tracer));
        self.written_cells = Some(Vec::new());
        // The tracer keeps its own record of the stack.
        self.registers = None;
    }

    pub fn take_written_cells(&mut self) -> Vec<u32> {
        self.written_cells.as_mut().map(std::mem::take).unwrap_or_default()
    }

    pub fn roots(&mut self) -> impl Iterator<Item = &mut Value> {
        let places = self.kept.iter_mut().chain(&mut self.user_writes).chain(&mut self.watch.writes);
        let values = places.flat_map(|place| match place {
            Place::Register(_) | Place::Global(_) | Place::Shadowed(_) => [None, None],
            Place::Field(object, _) | Place::Item(object, _) => [Some(object), None],
            Place::Car(value) | Place::Cdr(value) | Place::Computed(value) => [Some(value), None],
            Place::Entry(table, key) => [Some(table), Some(key)],
        });
        values
            .flatten()
            .chain(&mut self.held)
            .chain(self.conditions.iter_mut().flat_map(super::condition::KeptCondition::roots))
            .chain(self.before.iter_mut().flat_map(|before| &mut before.bindings))
    }
}

fn stamp_at(stamps: Option<&Vec<u64>>, index: usize) -> u64 {
    stamps.and_then(|stamps| stamps.get(index)).copied().unwrap_or(0)
}

fn set_stamp(stamps: &mut Vec<u64>, index: usize, time: u64) {
    stamps.resize(stamps.len().max(index + 1), 0);
    stamps[index] = time;
}

impl Runtime {
    pub(super) fn slot_of(&self, place: Place) -> Option<Slot> {
        match place {
            Place::Field(object, index) => Some(self.heap.field_slot(object, index)),
            Place::Car(pair) => Some(self.heap.car_slot(pair)),
            Place::Cdr(pair) => Some(self.heap.cdr_slot(pair)),
            Place::Item(list, index) => self.heap.list_slot(list, index),
            Place::Entry(table, key) => self.heap.table_slot(table, key),
            Place::Register(_) | Place::Global(_) | Place::Shadowed(_) | Place::Computed(_) => None,
        }
    }

    /// What a place holds, or [`Value::UNBOUND`].
    pub fn read_place(&self, place: Place) -> Value {
        match place {
            Place::Register(index) => self.stack.get(index).copied(),
            Place::Global(name) => self.global(name),
            Place::Shadowed(index) => self.state.trail.get(index).map(|entry| entry.value),
            Place::Computed(value) => Some(value),
            _ => self.slot_of(place).map(|slot| self.heap.get(slot)),
        }
        .unwrap_or(Value::UNBOUND)
    }

    /// Writes to a place, and gives whether that can be done.
    pub fn write_place(&mut self, place: Place, value: Value) -> bool {
        match (place, self.slot_of(place)) {
            (_, Some(slot)) => self.heap.set(slot, value),
            (Place::Register(index), _) if index < self.top() => {
                self.stack[index] = value;
                self.stop_sharing_frames();
                self.stamp_register(index);
            }
            (Place::Global(name), _) => self.set_global(name, value),
            (Place::Shadowed(index), _) if index < self.state.trail.len() => {
                self.store_shadowed(index, value)
            }
            _ => return false,
        }
        if self.tracking.before.is_some() {
            self.tracking.user_writes.push(place);
        }
        true
    }

    /// Makes the hooks due at the next step, if the global in a cell that was just stamped is a kept one.
    pub(super) fn announce_write(&mut self, cell: u32) {
        if let Some(cells) = &mut self.tracking.written_cells {
            cells.push(cell);
        }
        if self.tracking.kept.contains(&Place::Global(self.state.globals.name(cell))) {
            self.wake_at_next_step();
        }
    }

    pub(super) fn stamp_cell(&mut self, cell: u32, stamp: u64) {
        if let Some(stamps) = &mut self.state.globals.stamps {
            set_stamp(stamps, cell as usize, stamp);
        }
    }

    /// Stamps a global, or a binding that one hides.
    pub(super) fn stamp_binding(&mut self, place: Place, stamp: u64) {
        match place {
            Place::Global(name) if let Some(cell) = self.state.globals.find(name) => {
                self.stamp_cell(cell, stamp)
            }
            Place::Shadowed(index) => set_stamp(&mut self.tracking.trail, index, stamp),
            _ => {}
        }
    }

    /// The stamps of the heap, the globals and the bindings that those hide.
    pub(super) fn all_stamps(&self) -> impl Iterator<Item = u64> + '_ {
        let globals = self.state.globals.stamps.iter().flatten();
        self.heap.stamps().iter().chain(globals).chain(&self.tracking.trail).copied()
    }

    pub(super) fn stamp_register(&mut self, index: usize) {
        if let Some(stamps) = &mut self.tracking.registers {
            set_stamp(stamps, index, self.state.steps + 1);
        }
    }

    /// Assigns the binding that an entry of the trail hides.
    pub(super) fn store_shadowed(&mut self, index: usize, value: Value) {
        self.state.trail[index].value = value;
        if self.state.globals.stamps.is_some() {
            set_stamp(&mut self.tracking.trail, index, self.state.steps + 1);
            self.announce_write(self.state.trail[index].cell);
        }
    }

    /// Lets a binding that has gone to the trail take its stamp along.
    pub(super) fn shadow_stamp(&mut self, cell: u32, index: usize) {
        if let Some(stamps) = &self.state.globals.stamps {
            set_stamp(&mut self.tracking.trail, index, stamp_at(Some(stamps), cell as usize));
        }
    }

    #[cold]
    pub(super) fn restore_stamp(&mut self, cell: u32, index: usize) {
        if let Some(stamps) = &mut self.state.globals.stamps {
            set_stamp(stamps, cell as usize, stamp_at(Some(&self.tracking.trail), index));
        }
    }
}

impl Machine {
    /// Places that the collector keeps up to date, for watchpoints.
    pub fn kept_places(&mut self) -> &mut Vec<Place> {
        &mut self.tracking.kept
    }

    pub fn kept_place(&self, index: usize) -> Option<Place> {
        self.tracking.kept.get(index).copied()
    }

    /// Starts or stops tracking writes. Either way, earlier stamps are forgotten.
    pub fn track_writes(&mut self, tracked: Tracked) {
        self.tracking.registers = (tracked == Tracked::Everything).then(Vec::new);
        self.tracking.has_news = false;
        self.tracking.watch = super::watch::Watch::default();
        self.tracking.trail.clear();
        self.state.globals.stamps = (tracked > Tracked::Nothing).then(Vec::new);
        self.heap.keep_stamps(tracked == Tracked::Everything);
        self.runtime.heap.set_clock(self.runtime.state.steps + 1);
    }

    /// The step just after the last write to a place, if there was one since writes are tracked.
    pub fn written_at(&self, place: Place) -> Option<u64> {
        let globals = &self.state.globals;
        let stamp = match place {
            Place::Register(index) => stamp_at(self.tracking.registers.as_ref(), index),
            Place::Global(name) => stamp_at(globals.stamps.as_ref(), globals.find(name)? as usize),
            Place::Shadowed(index) => stamp_at(Some(&self.tracking.trail), index),
            _ => self.heap.stamp(self.slot_of(place)?),
        };
        self.tracking.watch.written_at(place).or((stamp > 0).then_some(stamp))
    }
}
