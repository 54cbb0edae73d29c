//! Leaving calls early: finding a built-in that waits further down the stack, and returning to it.

use super::{Native, Runtime};
use crate::value::Value;

/// A built-in that waits for a call that it asked for. It holds until the machine runs again.
#[derive(Clone, Copy, Debug)]
pub struct Waiting {
    depth: usize,
    /// The state that it gave `Signal::call_then`.
    pub state: Value,
}

impl Waiting {
    pub fn depth(self) -> usize {
        self.depth
    }
}

impl Runtime {
    /// The built-ins of the current task that will go on with `then`, innermost first.
    pub fn waiting(&self, then: &'static Native) -> impl Iterator<Item = Waiting> + '_ {
        self.waiting_from(self.floor(), then)
    }

    /// As [`Runtime::waiting`], in all tasks from a depth on.
    pub fn waiting_from(&self, floor: usize, then: &'static Native) -> impl Iterator<Item = Waiting> + '_ {
        (floor..=self.frames.len()).rev().filter_map(move |depth| {
            let frame = self.frame_at(depth);
            let is_waiting = frame.next == self.codes.internal_frame(super::codes::Internal::Resume, 0).next;
            let native = self.as_native(self.stack[frame.base()]).filter(|_| is_waiting)?;
            std::ptr::eq(native, then).then(|| Waiting { depth, state: self.stack[frame.base() + 1] })
        })
    }

    /// Drops the frames down to a waiting one and that one too, and gives the base of the call that made it.
    pub(super) fn unwind_to(&mut self, waiting: Waiting) -> usize {
        let base = self.frame_at(waiting.depth).base();
        self.frames.truncate(waiting.depth);
        self.current = self.frames.pop().unwrap_or(self.current);
        self.unbind(base);
        base
    }
}
