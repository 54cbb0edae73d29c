//! Decides where the boxes go.
//!
//! Contexts stand in a column at the left, beside a gutter for their parent links. An object stands to
//! the right of the first slot that holds it, and a box is stretched until that arrow is straight. What
//! has no room there goes below. In a narrow picture, each object stands under its variable instead.
//! Boxes only ever pile downwards, so one number a column says what is free.
//!
//! This recurses, but no deeper than a diagram has nodes.

use std::collections::VecDeque;
use std::ops::RangeInclusive;

use super::Ink;
use super::boxes::{BRACKET_INDENT, Drawing};
use super::grid::{Frame, Grid, Point};
use crate::debugger::diagram::{Diagram, Node, NodeId, Shape};

/// In a narrower picture, cells have no padding.
const WIDTH_FOR_PADDING: usize = 64;
/// The least room in which objects stand beside the contexts, and not below them.
const WIDTH_FOR_OBJECTS: usize = 20;
const WIDTH_FOR_CONTEXTS: usize = 16;
/// From this width on, arrows that run side by side keep a column apart.
const WIDTH_FOR_SPACED_LANES: usize = 100;
/// No box is squeezed to less, even if the picture then is too wide.
const NARROWEST_BOX: usize = 12;
/// The most columns that are kept free in one place for arrows to run along.
const MOST_LANES: usize = 3;

struct Layout<'d> {
    drawing: Drawing<'d>,
    nodes: &'d [Node],
    /// For each column, the first row below all boxes.
    floor: Vec<usize>,
    /// Whether a node has its place, or waits in `overflow` for one.
    is_claimed: Vec<bool>,
    /// The objects that had no room beside their holders.
    overflow: VecDeque<NodeId>,
    /// These three are as in [`Plan`].
    objects_left: usize,
    limit: usize,
    is_stacked: bool,
    slack: usize,
}

/// How many different nodes there are among some.
fn count_distinct(nodes: impl Iterator<Item = NodeId>) -> usize {
    nodes.collect::<rustc_hash::FxHashSet<_>>().len()
}

/// How a picture's width is shared out. All numbers are columns.
struct Plan {
    /// What is free to the left of the contexts, and their own width.
    gutter: usize,
    context_width: usize,
    /// Where the objects start, and the first column that boxes should leave free.
    objects_left: usize,
    limit: usize,
    /// The objects stand below the contexts, and not beside them.
    is_stacked: bool,
}

impl Plan {
    fn new(drawing: &Drawing, width: usize, slack: usize) -> Plan {
        let nodes = &drawing.diagram.nodes;
        let contexts = || drawing.diagram.column.iter().map(|&id| &nodes[id]);
        let closure_links = || nodes.iter().filter(|it| it.shape == Shape::Closure).filter_map(|it| it.link);
        let gutter = match count_distinct(contexts().filter_map(|node| node.link)) {
            0 => 0,
            parents => 1 + parents.min(MOST_LANES) + slack,
        };
        let boxes = contexts().filter(|node| node.shape != Shape::Gap);
        let wanted = boxes.map(|node| drawing.width_in_rows(node)).max().unwrap_or(0);

        let shared = contexts().flat_map(Node::pointers).filter(|&id| nodes[id].mark.is_some());
        let lanes = count_distinct(shared).min(1) + count_distinct(closure_links()).min(MOST_LANES) + slack;
        let channel = 2 + if width >= WIDTH_FOR_SPACED_LANES { 2 * lanes } else { lanes } + drawing.padding;
        let beside = width.saturating_sub(gutter + channel + WIDTH_FOR_OBJECTS + 2);

        let has_objects = nodes.iter().any(|node| node.shape.is_object());
        if has_objects && beside >= wanted.min(WIDTH_FOR_CONTEXTS) {
            let context_width = wanted.min(beside);
            let objects_left = gutter + context_width + channel;
            return Plan { gutter, context_width, objects_left, limit: width - 2, is_stacked: false };
        }
        let is_busy = nodes.iter().any(|node| node.mark.is_some() || node.shape == Shape::Closure);
        let limit = width.saturating_sub(usize::from(has_objects) + usize::from(is_busy));
        let context_width = wanted.min(limit.saturating_sub(gutter).max(NARROWEST_BOX));
        Plan { gutter, context_width, objects_left: gutter + BRACKET_INDENT, limit, is_stacked: true }
    }
}

/// Draws all boxes, and no arrows yet. `slack` is extra space between them.
pub fn draw(diagram: &Diagram, width: usize, slack: usize) -> Drawing<'_> {
    let nodes = &diagram.nodes[..];
    let (grid, frames) = (Grid::default(), vec![None; nodes.len()]);
    let padding = usize::from(width >= WIDTH_FOR_PADDING);
    let mut drawing =
        Drawing { diagram, grid, frames, arrows: Vec::new(), current: None, padding, is_stacked: false };
    let Plan { gutter, context_width, objects_left, limit, is_stacked } = Plan::new(&drawing, width, slack);
    drawing.is_stacked = is_stacked;
    let is_claimed = nodes.iter().map(|node| !node.shape.is_object()).collect();
    let (floor, overflow) = Default::default();
    let mut layout =
        Layout { drawing, nodes, floor, is_claimed, overflow, objects_left, limit, is_stacked, slack };
    for &id in &diagram.column {
        layout.place_context(id, gutter, context_width);
    }
    if let Some(rest) = &diagram.rest {
        let top = layout.floor_of(0..=usize::MAX);
        layout.drawing.grid.write((gutter, top), rest, Ink::Note);
    }
    layout.drawing
}

impl Layout<'_> {
    fn floor_of(&self, columns: RangeInclusive<usize>) -> usize {
        let floors = self.floor.iter().take(columns.end().saturating_add(1)).skip(*columns.start());
        floors.copied().max().unwrap_or(0)
    }

    fn raise_floor(&mut self, columns: RangeInclusive<usize>, row: usize) {
        self.floor.resize(self.floor.len().max(columns.end() + 1), 0);
        self.floor[columns].iter_mut().for_each(|floor| *floor = row.max(*floor));
    }

    /// Takes a node for the caller to place, unless it is taken.
    fn claim(&mut self, id: NodeId) -> bool {
        !std::mem::replace(&mut self.is_claimed[id], true)
    }

    fn room_from(&self, left: usize) -> usize {
        self.limit.saturating_sub(left).max(NARROWEST_BOX)
    }

    /// The width of an object's own box, and whether it has cells and not rows.
    fn measure(&self, id: NodeId, room: usize) -> (usize, bool) {
        let node = &self.nodes[id];
        let in_cells = self.drawing.width_in_cells(node, room);
        let is_flat = node.shape == Shape::Sequence && node.pointers().next().is_none();
        if node.shape == Shape::Pair || is_flat && in_cells <= room {
            (in_cells, true)
        } else {
            (self.drawing.width_in_rows(node).min(room), false)
        }
    }

    /// Whether an object can start at a column without being squeezed much.
    fn fits(&self, id: NodeId, left: usize) -> bool {
        let (width, _) = self.measure(id, self.room_from(self.objects_left));
        let least = if self.nodes[id].shape == Shape::Pair { width } else { width.min(WIDTH_FOR_OBJECTS) };
        left + least <= self.limit
    }

    fn place_context(&mut self, id: NodeId, left: usize, width: usize) {
        if self.nodes[id].shape == Shape::Gap {
            let top = self.floor_of(0..=usize::MAX);
            let frame = self.drawing.draw_gap(id, (left, top));
            return self.raise_floor(left..=frame.right, top + 1);
        }
        let top = if self.is_stacked { self.floor_of(0..=usize::MAX) } else { 0 };
        if self.is_stacked && self.nodes[id].pointers().any(|target| !self.is_claimed[target]) {
            self.place_bracket(id, (left, top), width);
        } else {
            self.place_rows(id, (left, top), width);
        }
    }

    /// Places a context that is open to the right, with each new object under its variable.
    fn place_bracket(&mut self, id: NodeId, (left, top): Point, width: usize) {
        let (mut rows, mut row, mut latest) = (Vec::new(), top + 1, None);
        for slot in &self.nodes[id].slots {
            let new = slot.target().filter(|&target| self.claim(target));
            latest = new.or(latest);
            rows.push((row, latest.is_some() && latest == slot.target()));
            row += 1;
            if let Some(target) = new {
                self.raise_floor(left..=left + width, row);
                self.place_object(target, (self.objects_left, row));
                self.place_overflow();
                row = self.floor_of(0..=usize::MAX);
            }
        }
        self.drawing.draw_bracket(id, Frame { left, top, right: left + width - 1, bottom: row }, &rows);
        self.raise_floor(left..=left + width, row + 1);
    }

    /// A pair gets a free row above it, since no arrow may come in from its right.
    fn place_overflow(&mut self) {
        while let Some(id) = self.overflow.pop_front() {
            let later = std::mem::take(&mut self.overflow);
            let rows = usize::from(self.nodes[id].shape == Shape::Pair);
            let top = self.floor_of(self.objects_left.saturating_sub(1)..=usize::MAX) + rows + self.slack;
            self.place_object(id, (self.objects_left, top));
            self.overflow.extend(later);
        }
    }

    /// Places an object and all that it is the first to hold, no higher than `at`. Gives its top row.
    fn place_object(&mut self, id: NodeId, at: Point) -> usize {
        let room = self.room_from(at.0);
        match self.measure(id, room) {
            _ if self.nodes[id].shape == Shape::Pair => self.place_pairs(id, at),
            (width, false) => self.place_rows(id, at, width),
            (width, true) => {
                let columns = at.0..=at.0 + width;
                let top = at.1.max(self.floor_of(columns.clone()));
                self.drawing.draw_cells(id, (at.0, top), room);
                self.raise_floor(columns, top + 3 + self.margin(id));
                top
            }
        }
    }

    /// The free rows below an object, for arrows that must get round it.
    fn margin(&self, id: NodeId) -> usize {
        let is_marked = |id: NodeId| self.nodes[id].mark.is_some();
        let is_busy = self.nodes[id].shape == Shape::Pair && self.nodes[id].pointers().any(is_marked);
        if self.nodes[id].shape.is_object() { self.slack.max(usize::from(is_busy)) } else { 0 }
    }

    fn place_rows(&mut self, id: NodeId, (left, top): Point, width: usize) -> usize {
        let (node, right) = (&self.nodes[id], left + width - 1);
        let is_context = !node.shape.is_object();
        let has_shared = node.pointers().any(|target| self.nodes[target].mark.is_some());
        let beside = match is_context && !self.is_stacked {
            true => self.objects_left,
            false => right + 3 + 2 * usize::from(has_shared) + self.slack,
        };
        let mut top = top.max(self.floor_of(left..=right + 1));
        let is_new = |target: NodeId| !self.is_claimed[target] && self.fits(target, beside);
        if let Some(index) = node.slots.iter().position(|slot| slot.target().is_some_and(is_new)) {
            top = top.max(self.floor_of(beside..=usize::MAX).saturating_sub(index));
        }
        let (mut rows, mut row, first_overflow) = (Vec::new(), top, self.overflow.len());
        for slot in &node.slots {
            row += 1;
            if let Some(target) = slot.target().filter(|&target| self.claim(target)) {
                let is_beside = is_context || self.fits(target, beside);
                if is_beside {
                    // A closure's link needs a lane at its left.
                    let lane = 2 * usize::from(!is_context && self.nodes[target].link.is_some());
                    row = self.place_object(target, (beside + lane, row - 1)) + 1;
                } else {
                    // The last slot's object comes first, so that their arrows nest and do not cross.
                    self.overflow.insert(first_overflow, target);
                }
                if is_context {
                    self.place_overflow();
                }
            }
            rows.push(row);
        }
        // An arrow needs a row to point at, even in an empty box.
        let frame = Frame { left, top, right, bottom: row.max(top + 1) + 1 };
        self.drawing.draw_rows(id, frame, &rows);
        self.raise_floor(left..=right + 1, frame.bottom + 1 + self.margin(id));
        top
    }

    /// Places as much of a chain as fits in one row, and below it the objects in its first halves.
    fn place_pairs(&mut self, first: NodeId, (left, top): Point) -> usize {
        let room = self.room_from(left);
        let (mut chain, mut end, mut tail) = (Vec::new(), left, Some(first));
        while let Some(id) = tail.filter(|&id| self.nodes[id].shape == Shape::Pair) {
            let width = self.measure(id, room).0;
            // The last pair of a chain needs no room for an arrow after it.
            let arrow = usize::from(self.nodes[id].slots[1].target().is_some());
            if id != first && end + width + arrow > self.limit + 1 {
                break;
            }
            chain.push((id, end));
            end += width + 1 + self.drawing.padding;
            tail = self.nodes[id].slots[1].target().filter(|&next| self.claim(next));
        }
        // Arrows into the middle of a chain come from above.
        let is_entered = chain[1..].iter().any(|&(id, _)| self.nodes[id].mark.is_some());
        let floor = self.floor_of(left..=end);
        let top = top.max(floor + usize::from(is_entered && floor > 0));
        let margin = chain.iter().map(|&(id, _)| self.margin(id)).max().unwrap_or(0);
        for &(id, left) in &chain {
            self.drawing.draw_cells(id, (left, top), room);
        }
        self.raise_floor(left..=end - 1, top + 3 + margin);
        match tail {
            Some(id) if self.nodes[id].shape != Shape::Pair && self.fits(id, end + 2) => {
                self.place_object(id, (end + 2, top));
            }
            Some(id) => self.overflow.push_back(id),
            None => {}
        }
        let mut held = Vec::new();
        for &(id, left) in &chain {
            held.extend(self.nodes[id].slots[0].target().filter(|&it| self.claim(it)).map(|it| (it, left)));
        }
        // The rightmost goes first, so that the others can pass below it.
        for (id, left) in held.into_iter().rev() {
            if self.fits(id, left) {
                self.place_object(id, (left, top + 4 + margin));
            } else {
                self.overflow.push_front(id);
            }
        }
        top
    }
}
