//! The template for probes.
//!
//! A probe that does not interest the hooks costs nothing: its steps are added later, with those of
//! others. One that did when it was translated is a *listener*, and looks at its interest on each pass.

use super::Translator;
use crate::compiler::{Code, Interest, Op, Register};
use crate::machine::jit::assembler::Condition::{Below, NotEqual};
use crate::machine::jit::assembler::{A, Address, B, Binary, Bits, Label, STACK_POINTER, Shift};
use crate::machine::jit::context::{NativeCall, context};

#[derive(PartialEq)]
pub struct Listener {
    pub index: usize,
    interest: Interest,
    filter: Register,
}

/// The operations whose probes interest the hooks now.
pub fn listeners_of(code: &Code) -> Vec<Listener> {
    let listener = |(index, op): (usize, &Op)| match op {
        Op::Probe { interest, filter, .. } if interest.get() != Interest::None => {
            Some(Listener { index, interest: interest.get(), filter: filter.get() })
        }
        _ => None,
    };
    code.ops().iter().enumerate().filter_map(listener).collect()
}

impl Translator<'_> {
    pub(super) fn probe(&mut self) {
        let op = self.op();
        let Op::Probe { interest, steps, filter, passes, .. } = op else { return };
        if interest.get() != Interest::None {
            let start = std::ptr::from_ref(op).expose_provenance();
            let [interest_now, filter_now, passes] =
                [interest.as_ptr().addr(), filter.as_ptr().addr(), passes.as_ptr().addr()]
                    .map(|it| A.at(it - start));
            let (decline, done) = (self.decline(), self.out.label());
            let has_changed = self.cold(move |this| {
                this.out.branch_on_low(Bits::Low8, interest_now, Interest::None as u32, true, done);
                this.out.jump(decline);
            });
            self.out.copy(A, start as i64);
            self.out.branch_on_low(Bits::Low8, interest_now, interest.get() as u32, false, has_changed);
            match interest.get() {
                Interest::Entry => self.branch_on_depth(context!(listening.entry_depth), decline),
                Interest::Return => self.branch_on_depth(context!(listening.return_depth), decline),
                Interest::Write => self.branch_on_depth(context!(listening.write_depth), decline),
                wanted => {
                    self.out.branch_on_low(Bits::Low16, filter_now, filter.get().into(), false, decline);
                    if filter.get() != 0 {
                        self.out.copy(B, self.source(filter.get()));
                        self.out.operate(Binary::And, B, context!(listening.mask));
                        self.out.branch(B, NotEqual, context!(listening.wanted), done);
                    }
                    if wanted == Interest::Count {
                        self.out.increment_low32(passes)
                    } else {
                        self.out.jump(decline)
                    }
                }
            }
            self.out.place(done);
        }
        self.state.steps += u32::from(*steps);
        self.state.unchecked_steps += u64::from(*steps);
        self.step_margin = self.step_margin.max(self.state.unchecked_steps);
    }

    /// Branches if the frame's depth is below a limit.
    fn branch_on_depth(&mut self, limit: Address, to: Label) {
        self.out.copy(B, context!(calls_end));
        self.out.operate(Binary::Subtract, B, STACK_POINTER);
        self.out.shift(Shift::Right, B, size_of::<NativeCall>().ilog2());
        self.out.operate(Binary::Add, B, context!(floor));
        self.out.branch(B, Below, limit, to);
    }
}
