//! Dynamic scope, by shallow binding.
//!
//! A global's cell always holds its newest binding, and the trail holds what each binding hides.
//! An entry belongs to an *extent*, which is named by an index in the stack: a call's base, or a
//! register that the compiler set aside. Extents rise along the trail. A tail call keeps its base,
//! so it sees its caller's bindings, and binding a name again there only overwrites it.
//!
//! Only a call of a function that the user wrote is an extent. A thunk, a form at the top of a file
//! and evaluated code all run in the extent that they were called from.

use super::Runtime;
use crate::compiler::Role;
use crate::value::{Symbol, Value};

#[derive(Clone, Copy, PartialEq)]
#[repr(C)]
pub(super) struct Shadowed {
    pub value: Value,
    pub cell: u32,
    pub extent: u32,
}

/// An extent with up to this many bindings is searched in order.
pub(super) const FEW: usize = 16;

impl Runtime {
    /// Makes sure that the trail has what a binding in `extent` hides.
    #[inline(always)]
    fn shadow(&mut self, cell: u32, extent: usize) {
        let extent = extent as u32;
        if !self.is_bound_in(cell, extent) {
            self.state.trail.push(Shadowed { value: self.state.globals.get(cell), cell, extent });
        }
    }

    /// Whether an extent, or one inside it, binds a cell.
    #[inline(always)]
    fn is_bound_in(&mut self, cell: u32, extent: u32) -> bool {
        for (searched, entry) in self.state.trail.iter().rev().enumerate() {
            if entry.extent < extent || entry.cell == cell {
                return entry.extent >= extent;
            } else if searched == FEW {
                return self.is_bound_among_many(cell, extent);
            }
        }
        false
    }

    /// The same by the index of the trail, which is brought up to date only here.
    #[cold]
    fn is_bound_among_many(&mut self, cell: u32, extent: u32) -> bool {
        let (trail, index) = (&self.state.trail, &mut self.state.trail_index);
        for entry in &trail[index.mark()..] {
            index.bind(entry.cell, ());
        }
        index.is_bound_since(cell, trail.partition_point(|entry| entry.extent < extent))
    }

    /// Drops from the index the entries that have left the trail.
    #[inline(always)]
    fn trim_trail_index(&mut self) {
        if self.state.trail_index.mark() > self.state.trail.len() {
            self.state.trail_index.restore(self.state.trail.len());
        }
    }

    /// Binds a cell, unless writes are tracked. A language with dynamic scope inlines no global, so
    /// nothing in this file needs to look for code that did.
    #[inline(always)]
    pub(super) fn try_bind(&mut self, cell: u32, value: Value, extent: usize) -> bool {
        let is_plain = self.state.globals.stamps.is_none();
        if is_plain {
            self.shadow(cell, extent);
            self.state.globals.replace(cell, value);
        }
        is_plain
    }

    pub(super) fn bind_cell(&mut self, cell: u32, value: Value, extent: usize) {
        let length = self.state.trail.len();
        self.state.globals.mark_dynamic(cell);
        self.shadow(cell, extent);
        if self.state.trail.len() > length {
            self.shadow_stamp(cell, length);
        }
        self.store_cell(cell, value);
    }

    /// Binds a cell in the extent of the running code, or defines it if there is none.
    pub(super) fn bind_here(&mut self, cell: u32, value: Value) {
        match self.current_extent() {
            Some(extent) => self.bind_cell(cell, value, extent),
            None => self.define_cell(cell, value),
        }
    }

    /// Binds names, which all differ, in the extent of the code that called the running built-in.
    pub fn bind(&mut self, bindings: impl Iterator<Item = (Symbol, Value)>) {
        let extent = self.current_extent().unwrap_or(0) as u32;
        for (name, value) in bindings {
            let cell = self.state.globals.cell(name);
            if !self.is_bound_in(cell, extent) {
                self.state.globals.mark_dynamic(cell);
                self.shadow_stamp(cell, self.state.trail.len());
                self.state.trail.push(Shadowed { value: self.state.globals.get(cell), cell, extent });
            }
            self.store_cell(cell, value);
        }
    }

    /// The innermost extent around the running code. The top level has none.
    fn current_extent(&self) -> Option<usize> {
        let (mut depth, mut levels) = (self.depth(), self.levels.iter().rev().peekable());
        loop {
            if let Some(level) = levels.next_if(|level| level.floor >= depth) {
                depth = level.frame?;
                continue;
            }
            let frame = self.frame_at(depth);
            let code = self.code_at(frame);
            let register = usize::from(code.site(self.index_of(frame).saturating_sub(1)).extent);
            // A paused frame may stand past the start of an extent that its last operation knows nothing of.
            let newest = self.state.trail.last().map(|entry| entry.extent as usize);
            let own = (register > 0 || code.role == Role::Function).then_some(frame.base() + register);
            if let Some(extent) = own.max(newest.filter(|&newest| newest >= frame.base())) {
                return Some(extent);
            }
            depth = depth.checked_sub(1)?;
        }
    }

    /// Undoes the bindings of an extent and of those inside it.
    #[inline(always)]
    pub(super) fn unbind(&mut self, extent: usize) {
        while let Some(entry) = self.state.trail.pop_if(|entry| entry.extent as usize >= extent) {
            self.state.globals.replace(entry.cell, entry.value);
            if self.state.globals.stamps.is_some() {
                self.restore_stamp(entry.cell, self.state.trail.len());
            }
        }
        self.trim_trail_index();
    }

    /// Hands the bindings of the extents above `extent` over to it, when a tail call drops their frames.
    pub(super) fn merge_bindings(&mut self, extent: usize) {
        let above = self.state.trail.iter_mut().rev().take_while(|entry| entry.extent as usize > extent);
        above.for_each(|entry| entry.extent = extent as u32);
    }

    /// Whether a dynamic binding hides the global one of a cell.
    pub(super) fn is_rebound(&self, cell: u32) -> bool {
        self.state.globals.is_dynamic(cell) && self.state.trail.iter().rev().any(|entry| entry.cell == cell)
    }

    /// The value of a global beneath all dynamic bindings, if it is bound there.
    pub fn outermost_global(&self, name: Symbol) -> Option<Value> {
        let cell = self.state.globals.find(name)?;
        let value =
            self.oldest_binding(cell).map_or(self.state.globals.get(cell), |it| self.state.trail[it].value);
        (value != Value::UNBOUND).then_some(value)
    }

    /// The index in the trail of the entry that hides a cell's global binding.
    fn oldest_binding(&self, cell: u32) -> Option<usize> {
        let searched = if self.state.globals.is_dynamic(cell) { self.state.trail.len() } else { 0 };
        self.state.trail[..searched].iter().position(|entry| entry.cell == cell)
    }

    /// Assigns the binding of a global that all dynamic ones hide.
    pub(super) fn store_outermost(&mut self, cell: u32, value: Value) {
        match self.oldest_binding(cell) {
            Some(oldest) => self.store_shadowed(oldest, value),
            None => self.store_cell(cell, value),
        }
    }

    /// How many entries of the trail belong to the frame at a depth and those below it. With no
    /// frame, that is none.
    pub(super) fn visible_bindings(&self, depth: Option<usize>) -> usize {
        match depth {
            Some(depth) if depth < self.depth() => {
                let end = self.frame_at(depth + 1).base();
                self.state.trail.partition_point(|entry| (entry.extent as usize) < end)
            }
            Some(_) => self.state.trail.len(),
            None => 0,
        }
    }

    /// Lifts the bindings that a frame cannot see off the trail, each with its own value, so that a
    /// task can run as if in that frame.
    pub(super) fn suspend_bindings(&mut self, depth: Option<usize>) -> Vec<Shadowed> {
        let mut suspended = self.state.trail.split_off(self.visible_bindings(depth));
        self.trim_trail_index();
        for entry in suspended.iter_mut().rev() {
            entry.value = self.state.globals.replace(entry.cell, entry.value);
        }
        suspended
    }

    pub(super) fn resume_bindings(&mut self, suspended: Vec<Shadowed>) {
        for entry in suspended {
            let value = self.state.globals.replace(entry.cell, entry.value);
            self.state.trail.push(Shadowed { value, ..entry });
        }
    }
}
