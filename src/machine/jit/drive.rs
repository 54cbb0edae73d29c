//! Runs a slice in both tiers: natively where there is a translation, and else in the interpreter.

use std::rc::Rc;

use super::context::{Departure, run_native};
use super::gate::Gate;
use super::{HAS_NATIVE_TIER, Tiering};
use crate::compiler::{Interest, Op};
use crate::machine::execute::Exit;
use crate::machine::{Hooks, Runtime};
use crate::value::CodeId;

/// The length of a slice that starts in a cold function.
const COLD_TICKS: i64 = 16;

impl Runtime {
    pub(in crate::machine) fn execute_tiered(&mut self, hooks: &dyn Hooks) -> Exit {
        if !HAS_NATIVE_TIER || self.settings.tiering == Tiering::Interpret || self.is_trial {
            return self.interpret();
        }
        // Native code that stops before an operation leaves that one to the interpreter.
        let mut may_enter = true;
        loop {
            self.codes.links.tidy();
            if !self.suits_native_code(self.frames.len()) {
                return self.interpret();
            }
            if let Some(id) = self.running_code() {
                if self.codes.function(id).borrow_mut().is_still_cold(self.settings.tiering) {
                    self.state.clock.start_slice(self.state.clock.fuel.clamp(0, COLD_TICKS) as u64);
                    return self.interpret();
                }
                // A new translation may need a wider margin.
                if !self.prepare_function(id, hooks) || !self.suits_native_code(self.frames.len()) {
                    return self.interpret();
                }
                if may_enter
                    && let Some((entry, gate)) = self.native_entry().and_then(|it| Some((it, Gate::get()?)))
                {
                    match run_native(self, gate, entry) {
                        Departure::EndsSlice(exit) => return exit,
                        Departure::Declined => may_enter = false,
                        Departure::Moved => {}
                    }
                    continue;
                }
                let function = self.codes.function(id);
                function.borrow_mut().note(self, self.codes.get(id), self.index_of(self.current), !may_enter);
            }
            may_enter = true;
            match self.execute::<true, true>() {
                Exit::Stepped => {}
                exit => return exit,
            }
        }
    }

    /// Whether native code may run the frames from a depth up. It reports no reads and no bindings to a debugger.
    #[inline]
    pub(super) fn suits_native_code(&self, depth: usize) -> bool {
        if !self.settings.probes {
            return true;
        }
        let state = &self.state;
        let stamps_bindings = self.dialect.dynamic_scope && state.globals.stamps.is_some();
        let is_watched = stamps_bindings || self.is_tracing();
        let is_due = depth < self.wake.depth || state.steps + self.codes.links.step_margin >= self.wake.step;
        !is_watched && !is_due
    }

    /// The code of the current frame, unless that is the machine's own.
    #[inline]
    pub(super) fn running_code(&self) -> Option<CodeId> {
        self.stack[self.current.base()].as_code().filter(|_| !self.codes.is_internal(self.current))
    }

    /// Where native code can go on with the current frame.
    #[inline]
    pub(super) fn native_entry(&self) -> Option<usize> {
        self.codes.links.entry(self.stack[self.current.base()].as_code()?, self.current.next)
    }

    /// Links a translation of a function if there is one, or if one is due. Gives false if there never will be.
    fn prepare_function(&mut self, id: CodeId, hooks: &dyn Hooks) -> bool {
        let is_new = self.codes.links.resolve(id);
        let mut function = self.codes.function(id).borrow_mut();
        if function.is_refused {
            return false;
        }
        if is_new {
            self.silence_unwanted_probes(id, hooks);
        }
        let translation = if function.is_hot(self.settings.tiering) {
            function.up_to_date(self, id)
        } else {
            is_new.then(|| function.suitable(self.codes.get(id))).flatten()
        };
        drop(function);
        if let Some(translation) = translation {
            let code = Rc::clone(self.codes.get(id));
            self.codes.links.link(id, &code, translation);
        }
        true
    }

    /// Asks the hooks about all probes at once, where the interpreter asks at the first pass of each.
    fn silence_unwanted_probes(&self, id: CodeId, hooks: &dyn Hooks) {
        let code = self.codes.get(id);
        for op in code.ops() {
            if let Op::Probe { interest, first, count, .. } = op
                && interest.get() != Interest::None
            {
                let probes = &code.probes[*first as usize..][..usize::from(*count)];
                if !probes.iter().any(|probe| hooks.is_interested(code, probe)) {
                    interest.set(Interest::None);
                }
            }
        }
    }

    /// How often this machine has entered native code.
    #[cfg(test)]
    pub fn native_runs(&self) -> u64 {
        self.codes.links.runs
    }
}
