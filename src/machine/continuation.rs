//! Continuations that can be entered any number of times.
//!
//! A continuation is a copy of the current task's frames, without their dynamic bindings. Frames
//! that have not run since the last one was made are marked as captured and shared with it, so the
//! cost of making or entering one follows what differs, not the depth of the stack.
//!
//! ```text
//! parent | first | count | base and operation of each frame … | registers …
//! ```
//!
//! It holds `count` frames from depth `first` on, and `parent` has those below. Depths and bases
//! count from the task's first frame.

use super::{Frame, Next, Runtime};
use crate::value::{CodeId, Kind, Value};

const PARENT: usize = 0;
const FIRST: usize = 1;
const COUNT: usize = 2;
const FRAMES: usize = 3;

fn count(value: Value) -> usize {
    value.as_count().unwrap_or(0)
}

impl Runtime {
    /// The base of the call that the current frame is making.
    fn call_base(&self) -> usize {
        self.current.base() + usize::from(self.last_op(self.current).callee().unwrap_or(0))
    }

    /// The innermost continuation that the task still shares frames with, and how many those are.
    fn shared_frames(&self) -> (Value, usize) {
        let last = self.frames[self.floor()..].iter().rposition(|frame| frame.is_captured());
        let shared = last.map_or(0, |last| last + 1);
        let mut part = self.levels.last().map_or(Value::NULL, |level| level.continuation);
        while part != Value::NULL && self.first_depth(part) >= shared {
            part = self.heap.field(part, PARENT);
        }
        (part, shared)
    }

    fn share_frames_with(&mut self, continuation: Value) {
        if let Some(level) = self.levels.last_mut() {
            level.continuation = continuation;
        }
    }

    /// Must be called when the debugger or a built-in writes a register of a waiting frame.
    pub(super) fn stop_sharing_frames(&mut self) {
        self.frames.iter_mut().for_each(|frame| frame.flags &= !Frame::CAPTURED);
    }

    fn first_depth(&self, continuation: Value) -> usize {
        count(self.heap.field(continuation, FIRST))
    }

    /// What is left to do after the running built-in, for [`super::Signal::resume`].
    pub fn capture_continuation(&mut self) -> Value {
        let (floor, (parent, first)) = (self.floor(), self.shared_frames());
        let (bottom, frames) = (self.frame_at(floor).base(), self.depth() + 1 - floor - first);
        let registers = self.frame_at(floor + first).base()..self.call_base();
        let length = FRAMES + 2 * frames + registers.len();
        let continuation = self.heap.start_object(Kind::Continuation, length);
        self.heap.add_fields(&[parent, Value::count(first), Value::count(frames)]);
        for depth in floor + first..=self.depth() {
            let frame = self.frame_at(depth);
            let operation = self.index_of(frame) * 2 + usize::from(self.codes.is_internal(frame));
            self.heap.add_fields(&[Value::count(frame.base() - bottom), Value::count(operation)]);
        }
        self.heap.add_fields(&self.stack[registers]);
        self.frames[floor + first..].iter_mut().for_each(|frame| frame.flags |= Frame::CAPTURED);
        self.charge(length / 16);
        self.share_frames_with(continuation);
        continuation
    }

    /// Makes a continuation's frames the current task's, with `value` as the result of the call that captured it.
    pub(super) fn reinstate(&mut self, continuation: Value, value: Value) {
        self.note_jump();
        let (floor, (mut present, mut kept)) = (self.floor(), self.shared_frames());
        // Both chains are followed to where they meet. Each part of the new one counts up to a depth.
        let (mut parts, mut wanted, mut end) = (Vec::new(), continuation, usize::MAX);
        while wanted != present && wanted != Value::NULL {
            if present != Value::NULL && self.first_depth(present) > self.first_depth(wanted) {
                kept = kept.min(self.first_depth(present));
                present = self.heap.field(present, PARENT);
            } else {
                parts.push((wanted, end));
                (wanted, end) = (self.heap.field(wanted, PARENT), self.first_depth(wanted));
            }
        }
        let bottom = self.frame_at(floor).base();
        self.frames.truncate(floor + kept.min(end));
        let shared = Some((wanted, end)).filter(|_| wanted != Value::NULL && kept < end);
        let mut call_base = bottom;
        for (part, end) in shared.into_iter().chain(parts.into_iter().rev()) {
            call_base = self.push_frames(part, end, bottom);
        }
        self.current = self.frames.pop().unwrap_or(self.current);
        self.share_frames_with(continuation);
        self.charge(1);
        self.stack[call_base] = value;
        self.next = Next::Resume;
    }

    /// Adds the frames that the stack lacks from one part of a continuation, up to the depth `end`,
    /// and gives the index past their registers.
    fn push_frames(&mut self, part: Value, end: usize, bottom: usize) -> usize {
        let (first, length) = (self.first_depth(part), count(self.heap.field(part, COUNT)));
        let wanted = self.frames.len() - self.floor() - first..length.min(end - first);
        let (frames, registers) = self.heap.fields(part)[FRAMES..].split_at(2 * length);
        let start = bottom + count(frames[0]);
        let base_of = |index: usize| {
            frames.get(2 * index).map_or(start + registers.len(), |&base| bottom + count(base))
        };
        let span = base_of(wanted.start)..base_of(wanted.end);
        self.make_room(span.end);
        self.charge(span.len() / 16);
        let (frames, registers) = self.heap.fields(part)[FRAMES..].split_at(2 * length);
        self.stack[span.clone()].copy_from_slice(&registers[span.start - start..span.end - start]);
        for frame in frames[2 * wanted.start..2 * wanted.end].chunks_exact(2) {
            let (base, operation) = (bottom + count(frame[0]), count(frame[1]));
            let code = self.stack[base].as_code().filter(|_| operation % 2 == 0).unwrap_or(CodeId(0));
            let frame = Frame::new(&self.codes.get(code).ops()[operation / 2], base);
            self.frames.push(Frame { flags: Frame::CAPTURED, ..frame });
        }
        span.end
    }
}
