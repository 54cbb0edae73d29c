//! Finds a way for each arrow between the boxes, by an A* search that dislikes bends and crossings.
//!
//! Arrows to one node join, and share a head. Arrows to different nodes only meet at right angles, where
//! the upright one is drawn over the other. So lines that touch always lead to the same place.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Ink;
use super::boxes::{Arrow, Drawing};
use super::grid::{Cell, Frame, Grid, Ground, LEVEL, Point, Side, UPRIGHT};
use crate::debugger::diagram::Shape;

/// A cell is about twice as high as it is wide.
const ROW_COST: usize = 2;
const BEND_COST: usize = 3;
const CROSSING_COST: usize = 5;
/// For each row that a line runs right beside a box.
const HUGGING_COST: usize = 1;
/// For each cell beyond the width that was asked for.
const OUTSIDE_COST: usize = 6;
/// For a second head on one box, so that arrows would rather join.
const HEAD_COST: usize = 6;
/// For a head that stands in the border of its box.
const BORDER_COST: usize = 8;
/// How far arrows may run to the right of all boxes and below them.
const MARGIN: usize = 6;
/// The most states that the searches of one picture look at, and that one search does.
const PICTURE_BUDGET: usize = 150_000;
const ARROW_BUDGET: usize = 15_000;

/// A cell, and the way that the line goes as it enters it.
type State = (Point, Side);

/// How far a cell is from the cells next to a frame.
fn distance((x, y): Point, frame: Frame) -> usize {
    let columns = frame.left.saturating_sub(x + 1).max(x.saturating_sub(frame.right + 1));
    let rows = frame.top.saturating_sub(y).max(y.saturating_sub(frame.bottom));
    columns + ROW_COST * rows
}

/// Where the arrows to a node may end.
struct Goal {
    frame: Frame,
    shape: Shape,
    /// The straight pieces of the arrows that lead there so far.
    wires: Vec<Frame>,
}

impl Goal {
    /// An arrow to a context ends at its title, or it would seem to mean one variable.
    fn new(frame: Frame, shape: Shape) -> Goal {
        let frame = if shape.is_object() { frame } else { Frame { bottom: frame.top, ..frame } };
        Goal { frame, shape, wires: Vec::new() }
    }

    fn estimate(&self, point: Point) -> usize {
        let to_wires = self.wires.iter().map(|&wire| distance(point, wire));
        to_wires.fold(distance(point, self.frame) + HEAD_COST, usize::min)
    }

    /// Whether a head in this state points at the node. A pair is only entered by its first half.
    fn is_reached(&self, ((x, y), side): State) -> bool {
        let (frame, is_pair) = (self.frame, self.shape == Shape::Pair);
        let is_beside =
            if self.shape.is_object() { frame.top < y && y < frame.bottom } else { y == frame.top };
        let end = if is_pair { frame.left + 3 } else { frame.right };
        let is_over = self.shape.is_object() && frame.left < x && x < end;
        match side {
            Side::Right => is_beside && x + 1 == frame.left,
            Side::Left => is_beside && x == frame.right + 1 && !is_pair,
            Side::Down => is_over && y + 1 == frame.top,
            Side::Up => is_over && y == frame.bottom + 1,
        }
    }

    /// Whether a head may stand in this cell of an object's upper or lower border, if there is no room beside it.
    fn takes_head(&self, grid: &Grid, ((x, y), side): State) -> bool {
        let Frame { left, top, right, bottom } = self.frame;
        let columns = if self.shape == Shape::Pair { left..left + 2 } else { left + 1..right };
        let is_on_border = side == Side::Down && y == top || side == Side::Up && y == bottom;
        let is_plain = |cell: &Cell| cell.text.is_none() && (cell.sides == LEVEL || x == left);
        self.shape.is_object()
            && is_on_border
            && columns.contains(&x)
            && grid.get((x, y)).is_some_and(is_plain)
    }

    fn add_wire(&mut self, path: &[State]) {
        for piece in path.chunk_by(|a, b| a.1 == b.1) {
            let (a, b) = (piece[0].0, piece[piece.len() - 1].0);
            let ((left, top), (right, bottom)) = (a.min(b), a.max(b));
            self.wires.push(Frame { left, top, right, bottom });
        }
    }
}

/// Draws the arrows, and gives false if more space might help one that found no way.
/// Such an arrow shows only the mark of its target.
pub fn connect(drawing: &mut Drawing, width: usize) -> bool {
    let frames = &drawing.frames;
    let arrows = std::mem::take(&mut drawing.arrows).into_iter();
    let mut arrows: Vec<_> = arrows.filter_map(|arrow| Some((frames[arrow.target]?, arrow))).collect();
    // Short arrows get the straight ways, and the links to the topmost context get the outermost lane.
    arrows.sort_by_key(|(frame, arrow)| {
        let is_link = arrow.dot.is_none();
        (is_link, is_link && frame.top == 0, distance(arrow.start, *frame))
    });
    let (columns, rows) = drawing.grid.size();
    let mut router = Router { bounds: (columns + MARGIN, rows + MARGIN), width, budget: PICTURE_BUDGET };
    let (mut goals, mut is_complete) = (FxHashMap::default(), true);
    for (frame, arrow) in arrows {
        let target = &drawing.diagram.nodes[arrow.target];
        let ink = if target.shape.is_object() { Ink::Pointer } else { Ink::Link };
        let goal = goals.entry(arrow.target).or_insert_with(|| Goal::new(frame, target.shape));
        if let Some(path) = router.search(&drawing.grid, &arrow, goal) {
            goal.add_wire(&path);
            draw_path(&mut drawing.grid, &arrow, &path, ink);
            continue;
        }
        is_complete = false;
        let sign = target.mark.map_or("…".to_owned(), |mark| format!("#{mark}"));
        let is_in_cell = |&(x, y): &Point| drawing.grid.get((x - 2, y)).is_none_or(|it| it.text.is_none());
        match arrow.dot {
            Some(dot) if dot.0 < 2 || is_in_cell(&dot) => drop(drawing.grid.write(dot, &sign, Ink::Mark)),
            Some(_) => {}
            None => drop(drawing.grid.write(arrow.start, "…", ink)),
        }
    }
    is_complete || router.budget == 0
}

struct Router {
    /// The first column and row that arrows may not use.
    bounds: Point,
    width: usize,
    budget: usize,
}

impl Router {
    /// The cheapest way to the target or to a line that leads there.
    fn search(&mut self, grid: &Grid, arrow: &Arrow, goal: &Goal) -> Option<Vec<State>> {
        // The cost of each state, and the state before it.
        let mut best: FxHashMap<State, (usize, Option<State>)> = FxHashMap::default();
        // Each has its estimate, whether the way goes on from there, its cost so far, and its state.
        let mut open = BinaryHeap::new();
        let first = (arrow.side.of(arrow.start)?, arrow.side);
        self.entry_cost(grid, arrow, first)?;
        best.insert(first, (0, None));
        open.push(Reverse((0, true, Reverse(0), first)));
        for _ in 0..ARROW_BUDGET {
            // Even when the budget is spent, an arrow to a neighbour is drawn.
            if self.budget == 0 && best.len() > 8 * MARGIN {
                break;
            }
            self.budget = self.budget.saturating_sub(1);
            let Reverse((_, goes_on, Reverse(cost), state)) = open.pop()?;
            let (point, heading) = state;
            let ground = grid.get(point).map_or(Ground::Free, |cell| cell.ground);
            if !goes_on || ground == Ground::Wire(arrow.target) {
                let mut path: Vec<_> = std::iter::successors(Some(state), |state| best[state].1).collect();
                path.reverse();
                // A way may not loop through itself to turn round.
                let points: FxHashSet<Point> = path.iter().map(|&(point, _)| point).collect();
                if points.len() == path.len() {
                    return Some(path);
                }
                continue;
            }
            if cost > best[&state].0 {
                continue;
            }
            let is_crossing = matches!(ground, Ground::Wire(_));
            if !is_crossing && goal.is_reached(state) {
                open.push(Reverse((cost + HEAD_COST, false, Reverse(cost), state)));
            }
            for side in Side::ALL {
                if side == heading.opposite() || is_crossing && side != heading {
                    continue;
                }
                let Some(next) = side.of(point).map(|point| (point, side)) else { continue };
                let is_last = goal.takes_head(grid, next);
                let entry =
                    if is_last { Some(HEAD_COST + BORDER_COST) } else { self.entry_cost(grid, arrow, next) };
                let Some(entry) = entry else { continue };
                let cost = cost + entry + if side == heading { 0 } else { BEND_COST };
                if best.get(&next).is_none_or(|&(known, _)| cost < known) {
                    best.insert(next, (cost, Some(state)));
                    let joins = grid.get(next.0).is_some_and(|it| it.ground == Ground::Wire(arrow.target));
                    let rest = if joins || is_last { 0 } else { goal.estimate(next.0) };
                    open.push(Reverse((cost + rest, !is_last, Reverse(cost), next)));
                }
            }
        }
        None
    }

    /// What it costs an arrow to enter a cell, if it may.
    fn entry_cost(&self, grid: &Grid, arrow: &Arrow, (point, side): State) -> Option<usize> {
        if point.0 >= self.bounds.0 || point.1 >= self.bounds.1 {
            return None;
        }
        let (step, across) = if side.is_level() { (1, UPRIGHT) } else { (ROW_COST, LEVEL) };
        let step = step + if point.0 >= self.width { OUTSIDE_COST } else { 0 };
        let is_wall = |side: Side| {
            side.of(point).and_then(|it| grid.get(it)).is_some_and(|it| it.ground == Ground::Taken)
        };
        let is_hugging = !side.is_level() && (is_wall(Side::Left) || is_wall(Side::Right));
        let step = step + if is_hugging { HUGGING_COST } else { 0 };
        match grid.get(point).map_or((Ground::Free, 0), |cell| (cell.ground, cell.sides)) {
            (Ground::Free, _) => Some(step),
            (Ground::Reserved(target) | Ground::Wire(target), _) if target == arrow.target => Some(step),
            (Ground::Wire(_), sides) if sides == across => Some(step + CROSSING_COST),
            _ => None,
        }
    }
}

fn draw_path(grid: &mut Grid, arrow: &Arrow, path: &[State], ink: Ink) {
    grid.at(arrow.start).sides |= arrow.side.bit();
    for (index, &(point, heading)) in path.iter().enumerate() {
        let (cell, onward) = (grid.at(point), path.get(index + 1).map(|(_, side)| side.bit()));
        match (cell.ground, onward) {
            (Ground::Wire(_), None) => cell.sides |= heading.opposite().bit(),
            (Ground::Wire(_), Some(_)) => {
                (cell.sides, cell.ground) = (UPRIGHT, Ground::Taken);
                cell.ink = if heading.is_level() { cell.ink } else { ink };
            }
            (_, None) => drop(grid.write(point, ["◀", "▶", "▲", "▼"][heading as usize], ink)),
            (_, Some(onward)) => {
                cell.sides = heading.opposite().bit() | onward;
                // A joint right beside a link's corner would look like part of the box.
                let is_closed =
                    index == 0 && arrow.dot.is_none() && arrow.side == Side::Left && cell.sides == LEVEL;
                (cell.ink, cell.ground) =
                    (ink, if is_closed { Ground::Taken } else { Ground::Wire(arrow.target) });
            }
        }
    }
}
