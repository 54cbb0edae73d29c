//! How control flows between the operations of a function that have been reached.

use crate::compiler::{Code, Flow, Interest, Op};
use crate::machine::jit::feedback::Seen;

pub struct Graph {
    /// For each operation, how many ways lead to it. The jump back of a loop does not count.
    pub predecessors: Vec<u32>,
    /// For the head of a loop, the last jump back to it.
    pub loop_ends: Vec<Option<usize>>,
    /// Native code can be entered at the start, at the head of a loop, and after a call of a function or of the hooks.
    pub is_entry: Vec<bool>,
}

impl Graph {
    pub fn new(code: &Code, seen: &[Seen]) -> Graph {
        let (mut predecessors, mut loop_ends) = (vec![0; seen.len()], vec![None; seen.len()]);
        let mut is_entry = vec![false; seen.len()];
        is_entry[0] = true;
        for (index, op) in code.ops().iter().enumerate().filter(|&(index, _)| seen[index].is_reached()) {
            if let (Op::Repeat { .. }, Some(head)) = (op, op.target(index)) {
                loop_ends[head] = Some(index);
                is_entry[head] = true;
            } else if op.callee().is_some() || calls_hooks(op) {
                is_entry[index + 1] = true;
            }
            successors(code, seen, index).for_each(|next| predecessors[next] += 1);
        }
        Graph { predecessors, loop_ends, is_entry }
    }

    pub fn is_loop_head(&self, index: usize) -> bool {
        self.loop_ends[index].is_some()
    }

    /// Whether control can come to an operation in several ways.
    pub fn is_join(&self, index: usize) -> bool {
        self.predecessors[index] > 1 || self.is_entry[index]
    }
}

fn calls_hooks(op: &Op) -> bool {
    matches!(op, Op::Probe { interest, .. } if interest.get() == Interest::Call)
}

pub fn slow_path(code: &Code, index: usize) -> Option<usize> {
    (code.ops()[index].flow() == Flow::NextOrSlowPath).then(|| code.site(index).slow_path as usize)
}

/// The reached operations that can follow one, other than by going round a loop.
pub fn successors<'s>(code: &Code, seen: &'s [Seen], index: usize) -> impl Iterator<Item = usize> + use<'s> {
    let op = &code.ops()[index];
    let next = (op.flow() != Flow::Leaves).then_some(index + 1);
    let target = op.target(index).filter(|_| !matches!(op, Op::Repeat { .. }));
    [next, target, slow_path(code, index)].into_iter().flatten().filter(|&next| seen[next].is_reached())
}
