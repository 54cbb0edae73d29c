//! Templates for dynamic bindings. They agree with `machine::dynamic`.

use std::mem::offset_of;

use super::Translator;
use crate::compiler::{Op, Register};
use crate::machine::dynamic::{FEW, Shadowed};
use crate::machine::jit::assembler::Condition::{Above, AboveOrEqual, Below, BelowOrEqual, Equal, NotEqual};
use crate::machine::jit::assembler::{
    A, Address, B, Binary, Bits, C, FRAME, GLOBALS, Label, Reg, Shift, WORD,
};
use crate::machine::jit::context::context;

const ENTRY: i32 = size_of::<Shadowed>() as i32;

/// The cell and the extent of an entry are also read and written as one word, with the extent above.
const NAME: usize = offset_of!(Shadowed, cell);
const EXTENT_SHIFT: u32 = u32::BITS;
const _: () = assert!(offset_of!(Shadowed, extent) == NAME + size_of::<u32>());

/// A field of the entry that lies so many entries from an address in the trail.
fn entry(start: Reg, number: i32, field: usize) -> Address {
    start.plus(number * ENTRY + field as i32)
}

impl Translator<'_> {
    /// Puts in `C` the least word that names a binding in an extent.
    fn find_extent(&mut self, extent: Register) {
        self.out.sum(C, FRAME.word(extent));
        self.out.operate(Binary::Subtract, C, context!(stack));
        self.out.shift(Shift::Left, C, EXTENT_SHIFT - WORD.ilog2());
    }

    /// The sources and cells of this binding and of those that directly follow it, such as a call's parameters.
    fn bindings_in_a_row(&self, wanted: Register) -> Vec<(Register, u32)> {
        let mut row = Vec::new();
        for (index, op) in self.code.ops().iter().enumerate().skip(self.index).take(FEW) {
            let follows = row.is_empty() || self.seen[index].is_reached() && !self.graph.is_join(index);
            match *op {
                Op::Bind { source, extent, cell }
                    if follows && extent == wanted && row.iter().all(|&(_, known)| known != cell) =>
                {
                    row.push((source, cell))
                }
                _ => break,
            }
        }
        row
    }

    /// The first binding of a row makes them all. The interpreter can repeat what it has begun.
    pub(super) fn bind(&mut self, extent: Register) {
        if self.bound.contains(&self.index) {
            return;
        }
        let (row, searched, decline) = (self.bindings_in_a_row(extent), self.fresh(), self.decline());
        self.bound = self.index..self.index + row.len();
        let (count, [is_new, is_open, shadowed]) = (row.len() as i32, [(); 3].map(|()| self.out.label()));
        self.decline_if_stamped();
        self.find_extent(extent);
        self.out.copy(B, context!(trail.top));
        self.out.sum(A, entry(B, count, 0));
        self.out.branch(A, Above, context!(trail.end), decline);
        self.out.branch(B, Equal, context!(trail.start), is_new);
        self.out.branch(C, BelowOrEqual, entry(B, -1, NAME), is_open);
        self.out.place(is_new);
        self.out.store(context!(trail.top), A);
        (0..).zip(&row).for_each(|(number, &(_, cell))| self.shadow(number, cell));
        self.out.place(shadowed);
        row.iter()
            .for_each(|&(source, cell)| self.out.store(GLOBALS.word(cell as usize), self.source(source)));
        self.cold(move |this| {
            this.out.place(is_open);
            this.find_same_row(&row, shadowed);
            row.iter().for_each(|&(_, cell)| this.shadow_unless_bound(cell, searched, decline));
            this.out.jump(shadowed);
        });
    }

    /// Writes the entry for a cell, so many entries past `B`.
    fn shadow(&mut self, number: i32, cell: u32) {
        self.out.store(entry(B, number, offset_of!(Shadowed, value)), GLOBALS.word(cell as usize));
        self.out.sum(A, C.at(cell as usize));
        self.out.store(entry(B, number, NAME), A);
    }

    /// Branches if the trail ends with these very bindings, as it does when a function has called itself last.
    fn find_same_row(&mut self, row: &[(Register, u32)], found: Label) {
        let (first, differs) = (-(row.len() as i32), self.out.label());
        self.out.sum(A, entry(B, first, 0));
        self.out.branch(A, Below, context!(trail.start), differs);
        for (number, &(_, cell)) in (first..).zip(row) {
            self.out.sum(A, C.at(cell as usize));
            self.out.branch(A, NotEqual, entry(B, number, NAME), differs);
        }
        self.out.jump(found);
        self.out.place(differs);
    }

    /// As `Runtime::shadow`, for an extent with few bindings.
    fn shadow_unless_bound(&mut self, cell: u32, searched: Reg, has_many: Label) {
        let [search, is_unbound, done] = [(); 3].map(|()| self.out.label());
        self.out.copy(searched, B);
        self.out.place(search);
        self.out.branch(searched, Equal, context!(trail.start), is_unbound);
        self.out.branch(C, Above, entry(searched, -1, NAME), is_unbound);
        self.out.branch_on_low(Bits::Low32, entry(searched, -1, NAME), cell, true, done);
        self.out.sum(searched, entry(searched, -1, 0));
        self.out.sum(A, entry(searched, FEW as i32, 0));
        self.out.branch(A, AboveOrEqual, B, search);
        self.out.jump(has_many);
        self.out.place(is_unbound);
        self.shadow(0, cell);
        self.out.sum(B, entry(B, 1, 0));
        self.out.store(context!(trail.top), B);
        self.out.place(done);
    }

    /// As `Runtime::unbind`. The interpreter can finish what this has begun.
    pub(super) fn unbind(&mut self, extent: Register) {
        let (decline, [again, test, done]) = (self.decline(), [(); 3].map(|()| self.out.label()));
        let cell = self.fresh();
        let is_at_index = self.cold(move |this| {
            this.out.store(context!(trail.top), B);
            this.out.branch(B, Equal, context!(trail.start), done);
            this.out.branch(C, Above, entry(B, -1, NAME), done);
            this.out.jump(decline);
        });
        self.decline_if_stamped();
        self.out.copy(B, context!(trail.top));
        self.out.branch(B, Equal, context!(trail.start), done);
        self.find_extent(extent);
        self.out.jump(test);
        self.out.place(again);
        self.out.load_low(Bits::Low32, cell, entry(B, -1, NAME));
        self.out.store(GLOBALS.indexed(cell, 0), entry(B, -1, offset_of!(Shadowed, value)));
        self.out.sum(B, entry(B, -1, 0));
        self.out.place(test);
        self.out.branch(B, BelowOrEqual, context!(trail.indexed), is_at_index);
        self.out.branch(C, BelowOrEqual, entry(B, -1, NAME), again);
        self.out.store(context!(trail.top), B);
        self.out.place(done);
    }
}
