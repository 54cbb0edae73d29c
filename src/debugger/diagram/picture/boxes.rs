//! Measures and draws single boxes, and notes where their arrows start.
//!
//! A box has its slots either side by side in *cells*, as a pair does, or in *rows* with their labels.

use std::ops::Range;

use super::Ink;
use super::grid::{Frame, Grid, Ground, Point, Side, cut, width_of};
use crate::debugger::diagram::{Content, Diagram, Node, NodeId, Shape, Slot};

/// The most cells for a label and for a value.
const WIDEST_LABEL: usize = 24;
const WIDEST_VALUE: usize = 26;
/// The list of functions is cut to the width of its box, and widens the box only up to this.
const WIDEST_FUNCTIONS: usize = 12;
/// How far to the right of an open context's border its objects start.
pub const BRACKET_INDENT: usize = 3;
const KEPT: &str = " kept ";

/// An arrow that is still to be drawn.
pub struct Arrow {
    /// The cell of the border that it leaves through, and the side.
    pub start: Point,
    pub side: Side,
    /// The dot that it starts from. A link has none.
    pub dot: Option<Point>,
    pub target: NodeId,
}

pub struct Drawing<'d> {
    pub diagram: &'d Diagram,
    pub grid: Grid,
    /// The border of each node that has been drawn.
    pub frames: Vec<Option<Frame>>,
    pub arrows: Vec<Arrow>,
    /// The rows of the current context, unless that is the global one.
    pub current: Option<Range<usize>>,
    /// The blank cells on each side of the text in a pair. A narrow picture has none.
    pub padding: usize,
    /// Objects stand under their variables, so a closure's link leaves at the right.
    pub is_stacked: bool,
}

fn label_width(node: &Node) -> usize {
    node.slots.iter().map(|slot| width_of(&slot.label)).max().unwrap_or(0).min(WIDEST_LABEL)
}

fn title_of(node: &Node) -> String {
    if node.is_current { format!("▶ {}", node.title) } else { node.title.clone() }
}

impl Drawing<'_> {
    /// What stands for a slot's content. In a row, the dot of a pointer has the target's mark before it.
    fn text_of(&self, slot: &Slot, is_row: bool) -> (String, Ink) {
        let (text, ink) = match &slot.content {
            Content::Text(text) => (text.clone(), Ink::Value),
            Content::Note(text) | Content::Functions(text) => (text.clone(), Ink::Note),
            Content::End => ("╱".to_owned(), Ink::Note),
            Content::Pointer(target) => match self.diagram.nodes[*target].mark.filter(|_| is_row) {
                Some(mark) => (format!("#{mark} ●"), Ink::Mark),
                None => ("●".to_owned(), Ink::Pointer),
            },
        };
        (text, if slot.is_changed { Ink::Changed } else { ink })
    }

    /// The width that the top and the bottom border need for what is written in them.
    fn border_width(&self, node: &Node) -> usize {
        let title = width_of(&node.heading()).min(WIDEST_LABEL) + 2 * usize::from(node.is_current);
        let remark = if node.shape == Shape::Kept { KEPT.len() } else { 0 };
        let link = node.link.map_or(0, |_| node.link_name().len());
        // A piece of the border stays between the two words.
        let foot = link + remark + usize::from(link > 0 && remark > 0);
        if node.shape == Shape::Pair { title + 2 } else { title.max(foot) + 4 }
    }

    fn padding_of(&self, node: &Node) -> usize {
        if node.shape == Shape::Pair { self.padding } else { 1 }
    }

    /// The widths of a box's cells, between their walls. `room` bounds a pair.
    fn cell_widths(&self, node: &Node, room: usize) -> Vec<usize> {
        let widest = if node.shape == Shape::Pair {
            room.saturating_sub(4 + 4 * self.padding).max(3)
        } else {
            usize::MAX
        };
        let width = |slot| width_of(&self.text_of(slot, false).0).clamp(1, WIDEST_VALUE.min(widest));
        let mut widths: Vec<_> =
            node.slots.iter().map(|slot| width(slot) + 2 * self.padding_of(node)).collect();
        let total = widths.iter().sum::<usize>() + widths.len() + 1;
        if let Some(last) = widths.last_mut() {
            *last += self.border_width(node).saturating_sub(total);
        }
        widths
    }

    pub fn width_in_cells(&self, node: &Node, room: usize) -> usize {
        self.cell_widths(node, room).iter().map(|width| width + 1).sum::<usize>() + 1
    }

    /// The width that a box of rows would like to have.
    pub fn width_in_rows(&self, node: &Node) -> usize {
        let labels = label_width(node);
        let width = |slot: &Slot| match (&slot.content, width_of(&self.text_of(slot, true).0)) {
            (Content::Functions(_), width) => width.min(WIDEST_FUNCTIONS * (1 + self.padding)),
            (Content::Note(_), width) => width,
            (_, width) if labels == 0 => width.min(WIDEST_VALUE),
            (_, width) => labels + 2 + width.min(WIDEST_VALUE),
        };
        (node.slots.iter().map(width).max().unwrap_or(0) + 4).max(self.border_width(node))
    }

    pub fn draw_cells(&mut self, id: NodeId, (left, top): Point, room: usize) -> Frame {
        let node = &self.diagram.nodes[id];
        let frame = Frame { left, top, right: left + self.width_in_cells(node, room) - 1, bottom: top + 2 };
        self.grid.border(frame, true, Ink::Border);
        let mut wall = left;
        for (index, (slot, width)) in node.slots.iter().zip(self.cell_widths(node, room)).enumerate() {
            self.grid.line((wall, top), (wall, frame.bottom), Ink::Border);
            let ((text, ink), start) =
                (self.text_of(slot, false), (wall + 1 + self.padding_of(node), top + 1));
            self.grid.write(start, &cut(&text, width - 2 * self.padding_of(node)), ink);
            let border = if index == 0 { (start.0, frame.bottom) } else { (frame.right, start.1) };
            self.start_arrow(start, border, slot);
            wall += width + 1;
        }
        self.write_borders(id, frame);
        frame
    }

    /// `rows` has the row of each slot.
    pub fn draw_rows(&mut self, id: NodeId, frame: Frame, rows: &[usize]) {
        let node = &self.diagram.nodes[id];
        let is_square = matches!(node.shape, Shape::Sequence | Shape::Fields);
        self.grid.border(frame, is_square, if node.is_current { Ink::Current } else { Ink::Border });
        for (slot, &y) in node.slots.iter().zip(rows) {
            if let Some(dot) = self.write_row(node, slot, frame, y) {
                self.start_arrow(dot, (frame.right, y), slot);
            }
        }
        self.write_borders(id, frame);
    }

    /// Draws a context without its right border. `rows` has the row of each slot, and whether its arrow
    /// runs along the left border, to the nearest object.
    pub fn draw_bracket(&mut self, id: NodeId, frame: Frame, rows: &[(usize, bool)]) {
        let (node, Frame { left, top, right, bottom }) = (&self.diagram.nodes[id], frame);
        let ink = if node.is_current { Ink::Current } else { Ink::Border };
        let foot = if node.link.is_some() { right } else { left + BRACKET_INDENT };
        for (from, to) in
            [((left, top), (right, top)), ((left, top), (left, bottom)), ((left, bottom), (foot, bottom))]
        {
            self.grid.wall(from, to, ink);
        }
        for (slot, &(y, is_near)) in node.slots.iter().zip(rows) {
            let Some(target) = slot.target().filter(|_| is_near) else {
                if let Some(dot) = self.write_row(node, slot, frame, y) {
                    self.start_arrow(dot, dot, slot);
                }
                continue;
            };
            let (dot, ink) = ((left + 2, y), if slot.is_changed { Ink::Changed } else { Ink::Pointer });
            let mark = self.diagram.nodes[target].mark.map(|mark| format!(" #{mark}")).unwrap_or_default();
            let label = cut(&slot.label, (right - left).saturating_sub(3 + mark.len()));
            let x = self.grid.write(dot, "●", ink);
            let x = self.grid.write((x, y), &format!(" {label}"), Ink::Name);
            self.grid.write((x, y), &mark, Ink::Mark);
            self.add_arrow(Arrow { start: dot, side: Side::Left, dot: Some(dot), target });
        }
        self.write_borders(id, frame);
    }

    /// Writes a slot's label and its content, and gives the dot of a pointer.
    fn write_row(&mut self, node: &Node, slot: &Slot, frame: Frame, y: usize) -> Option<Point> {
        let (left, inside) = (frame.left + 2, (frame.right - frame.left).saturating_sub(3));
        let (text, ink) = self.text_of(slot, true);
        // A pointer, or the start of a value, is never cut for the sake of a label.
        let least = if slot.target().is_some() { width_of(&text) } else { width_of(&text).min(inside / 3) };
        let column = label_width(node).min(inside.saturating_sub(least + 1));
        self.grid.write((left, y), &" ".repeat(inside), Ink::Name);
        let label_ink = if node.shape == Shape::Sequence { Ink::Note } else { Ink::Name };
        self.grid.write((left, y), &cut(&slot.label, column), label_ink);
        if slot.target().is_none() {
            let gap = if self.width_in_rows(node) <= inside + 4 { 2 } else { 1 };
            let indent = if slot.label.is_empty() { 0 } else { column + gap };
            self.grid.write((left + indent, y), &cut(&text, inside.saturating_sub(indent)), ink);
            return None;
        }
        let dot = (frame.right - 2, y);
        self.grid.write(((left + inside).saturating_sub(least), y), &text, ink);
        self.grid.write(dot, "●", if slot.is_changed { Ink::Changed } else { Ink::Pointer });
        Some(dot)
    }

    /// A line of text, which an arrow can point at.
    pub fn draw_gap(&mut self, id: NodeId, (left, top): Point) -> Frame {
        let end = self.grid.write((left, top), &format!("⋮ {}", self.diagram.nodes[id].title), Ink::Note);
        let frame = Frame { left, top, right: end - 1, bottom: top };
        self.frames[id] = Some(frame);
        frame
    }

    /// Writes the mark and the title into the top border, and the name of the link into the bottom one.
    fn write_borders(&mut self, id: NodeId, frame: Frame) {
        let node = &self.diagram.nodes[id];
        self.frames[id] = Some(frame);
        let mut x = frame.left + 1;
        if let Some(mark) = node.mark {
            let gap = if node.shape == Shape::Pair { "" } else { " " };
            x = self.grid.write((x, frame.top), &format!("{gap}#{mark}"), Ink::Mark);
        }
        if !node.title.is_empty() {
            let title = cut(&title_of(node), frame.right.saturating_sub(x + 2));
            let ink = match node.shape {
                _ if node.is_current => Ink::Current,
                Shape::Sequence | Shape::Fields => Ink::Note,
                _ => Ink::Title,
            };
            self.grid.write((x, frame.top), &format!(" {title} "), ink);
        }
        if node.shape == Shape::Kept && frame.left + node.link_name().len() + KEPT.len() + 3 <= frame.right {
            self.grid.write((frame.right - KEPT.len(), frame.bottom), KEPT, Ink::Note);
        }
        if let Some(target) = node.link {
            let name = cut(node.link_name(), (frame.right - frame.left).saturating_sub(3));
            self.grid.write((frame.left + 1, frame.bottom), &format!(" {name} "), Ink::Link);
            let is_boxed_in = self.is_stacked && node.shape == Shape::Closure;
            let (x, side) = if is_boxed_in { (frame.right, Side::Right) } else { (frame.left, Side::Left) };
            self.add_arrow(Arrow { start: (x, frame.bottom), side, dot: None, target });
        }
        if node.is_current && node.shape != Shape::Global {
            self.current = Some(frame.top..frame.bottom + 1);
        }
    }

    /// Draws the line from a dot to the border that lies below it or to its right, if the slot is a pointer.
    fn start_arrow(&mut self, dot: Point, start: Point, slot: &Slot) {
        let Some(target) = slot.target() else { return };
        let (side, border_ink) =
            (if dot.1 == start.1 { Side::Right } else { Side::Down }, self.grid.at(start).ink);
        let dot_ink = self.grid.at(dot).ink;
        self.grid.line(dot, start, Ink::Pointer);
        (self.grid.at(dot).ink, self.grid.at(start).ink) = (dot_ink, border_ink);
        self.add_arrow(Arrow { start, side, dot: Some(dot), target });
    }

    fn add_arrow(&mut self, arrow: Arrow) {
        let first = arrow.side.of(arrow.start).map(|point| self.grid.at(point));
        if let Some(cell) = first.filter(|cell| cell.ground == Ground::Free) {
            cell.ground = Ground::Reserved(arrow.target);
        }
        self.arrows.push(arrow);
    }
}
