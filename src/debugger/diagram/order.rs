//! Reads a diagram from the top: that orders its contexts, numbers its shared objects, and tells which
//! node of one moment is which of the next.
//!
//! The order depends on names and not on addresses, so little moves from one step to the next.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::contexts::Home;
use super::{Content, Diagram, NodeId, Shape};
use crate::value::Value;

impl Diagram {
    /// All nodes, depth first from the global context and then from each call. Each comes with a hash of the path to it.
    fn reading_order(&self) -> Vec<(NodeId, u64)> {
        let is_root =
            |node: NodeId| !self.nodes[node].shape.is_object() && self.nodes[node].shape != Shape::Kept;
        let root = |node: NodeId| {
            let depth = if let Shape::Call(depth) = self.nodes[node].shape { Some(depth) } else { None };
            (node, FxBuildHasher.hash_one((depth, &self.nodes[node].title)))
        };
        let mut pending: Vec<_> = (0..self.nodes.len()).rev().filter(|&it| is_root(it)).map(root).collect();
        let (mut order, mut is_seen) = (Vec::new(), vec![false; self.nodes.len()]);
        while let Some((id, path)) = pending.pop() {
            if std::mem::replace(&mut is_seen[id], true) {
                continue;
            }
            order.push((id, path));
            let node = &self.nodes[id];
            let slots = node.slots.iter().enumerate().filter_map(|(index, slot)| {
                let side = (node.shape == Shape::Pair).then_some(index);
                Some((slot.target()?, FxBuildHasher.hash_one((path, side, &slot.label))))
            });
            let link = node.link.map(|link| (link, FxBuildHasher.hash_one(path)));
            pending.extend(slots.chain(link).rev().filter(|&(next, _)| !is_root(next)));
        }
        order
    }

    /// Fills in the column and the marks.
    pub(super) fn put_in_order(&mut self) {
        let mut holders = vec![0; self.nodes.len()];
        self.nodes.iter().flat_map(|node| node.pointers()).for_each(|target| holders[target] += 1);
        let mut marks = 1..;
        for (id, _) in self.reading_order() {
            if holders[id] > 1 {
                self.nodes[id].mark = marks.next();
            }
            if !self.nodes[id].shape.is_object() {
                self.column.push(id);
            }
        }
        self.column.sort_by_key(|&id| match self.nodes[id].shape {
            Shape::Expression => 0,
            Shape::Global => 1,
            Shape::Kept => 2,
            _ => 3,
        });
    }

    /// Marks the slots that held something else in an earlier diagram, or are new in their nodes.
    pub fn mark_changes(&mut self, earlier: &Diagram) {
        let old_nodes: FxHashMap<u64, _> =
            earlier.reading_order().into_iter().map(|(id, path)| (path, &earlier.nodes[id])).collect();
        for (id, path) in self.reading_order() {
            let node = &mut self.nodes[id];
            let Some(old) = old_nodes.get(&path).filter(|old| old.shape == node.shape) else { continue };
            for (index, slot) in node.slots.iter_mut().enumerate() {
                let old_slot = match node.shape {
                    Shape::Pair => old.slots.get(index),
                    _ => old.slots.iter().find(|old| old.label == slot.label),
                };
                slot.is_changed = match (old_slot.map(|old| &old.content), &slot.content) {
                    (_, Content::Note(_) | Content::Functions(_))
                    | (Some(Content::Pointer(_)), Content::Pointer(_)) => false,
                    (old, new) => old != Some(new),
                };
            }
        }
    }
}

/// Which objects of the present are reached twice. It holds until the machine runs again.
#[derive(Default)]
pub(in crate::debugger) struct Sharing {
    diagram: Diagram,
    homes: FxHashMap<Home, NodeId>,
}

impl Sharing {
    pub(super) fn new(diagram: Diagram, homes: FxHashMap<Home, NodeId>) -> Sharing {
        Sharing { diagram, homes }
    }

    /// The marks run from 1 to this.
    pub fn count(&self) -> usize {
        self.diagram.nodes.iter().filter(|node| node.mark.is_some()).count()
    }

    pub fn mark(&self, object: Value) -> Option<usize> {
        self.diagram.nodes[*self.homes.get(&Home::Object(object))?].mark
    }

    /// The marks of the objects that lie somewhere inside an object, or in what it has captured.
    pub fn marks_inside(&self, object: Value) -> Vec<usize> {
        let nodes = &self.diagram.nodes;
        let mut pending: Vec<NodeId> = self.homes.get(&Home::Object(object)).copied().into_iter().collect();
        let (mut marks, mut is_seen) = (Vec::new(), vec![false; nodes.len()]);
        while let Some(id) = pending.pop() {
            let link = nodes[id].link.filter(|&link| nodes[link].shape != Shape::Global);
            for next in nodes[id].pointers().chain(link) {
                if !std::mem::replace(&mut is_seen[next], true) {
                    marks.extend(nodes[next].mark);
                    pending.push(next);
                }
            }
        }
        marks
    }
}
