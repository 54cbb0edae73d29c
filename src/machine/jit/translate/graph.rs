//! How control flows between the operations of a function that have been reached.

use crate::compiler::{Code, Flow, Op};
use crate::machine::jit::feedback::Seen;

pub struct Graph {
    /// For each operation, how many ways lead to it. The jump back of a loop does not count.
    pub predecessors: Vec<u32>,
    /// The function's start counts as one.
    pub is_loop_head: Vec<bool>,
    /// Native code can be entered at the head of a loop, and after a call.
    pub is_entry: Vec<bool>,
}

impl Graph {
    pub fn new(code: &Code, seen: &[Seen]) -> Graph {
        let (mut predecessors, mut is_loop_head) = (vec![0; seen.len()], vec![false; seen.len()]);
        let mut is_entry = is_loop_head.clone();
        is_loop_head[0] = true;
        for (index, op) in code.ops().iter().enumerate() {
            if let (Op::Repeat { .. }, Some(head)) = (op, op.target(index)) {
                is_loop_head[head] = true;
            } else if op.callee().is_some() {
                is_entry[index + 1] = true;
            }
            if seen[index].is_reached() {
                successors(code, seen, index).for_each(|next| predecessors[next] += 1);
            }
        }
        is_entry.iter_mut().zip(&is_loop_head).for_each(|(is_entry, is_head)| *is_entry |= is_head);
        Graph { predecessors, is_loop_head, is_entry }
    }

    /// Whether control can come to an operation in several ways.
    pub fn is_join(&self, index: usize) -> bool {
        self.predecessors[index] > 1 || self.is_entry[index]
    }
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
