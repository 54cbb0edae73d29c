//! Decides when the inspector looks at the globals of a running program.
//!
//! It counts the program's slices, not seconds, so a sample costs a small share of the work on any machine.

use crate::debugger::{Debugger, State};

/// The fewest slices between two samples, which make about a quarter of a second.
const SLICES: usize = 32;

/// A longer list is sampled less often: after one slice for this many rows.
const ROWS_PER_SLICE: usize = 8;

#[derive(Default)]
pub struct Sampler {
    /// Since the last sample, or since the program left its stop.
    slices: usize,
    /// The revision and the step of the last sample.
    sampled: Option<(u64, u64)>,
}

fn moment(debugger: &Debugger) -> (u64, u64) {
    (debugger.revision(), debugger.machine().steps())
}

impl Sampler {
    /// Counts a slice. A program that waits has no more of them, so it is sampled at once.
    pub fn is_due(&mut self, debugger: &Debugger, rows: usize) -> bool {
        self.slices += 1;
        let has_waited = self.slices >= SLICES.max(rows / ROWS_PER_SLICE);
        (has_waited || debugger.state() == State::Blocked) && self.sampled != Some(moment(debugger))
    }

    pub fn note_sample(&mut self, debugger: &Debugger) {
        *self = Sampler { slices: 0, sampled: Some(moment(debugger)) };
    }

    pub fn has_sampled(&self) -> bool {
        self.sampled.is_some()
    }
}
