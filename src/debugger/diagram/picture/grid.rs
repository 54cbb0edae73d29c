//! A grid of cells that grows as it is drawn on. Lines that meet in a cell join into one character.

use unicode_segmentation::UnicodeSegmentation;
use unicode_width::UnicodeWidthStr;

use super::Ink;
use crate::debugger::diagram::NodeId;

/// A column and a row.
pub type Point = (usize, usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Side {
    Left,
    Right,
    Up,
    Down,
}

impl Side {
    pub const ALL: [Side; 4] = [Side::Left, Side::Right, Side::Up, Side::Down];

    pub fn bit(self) -> u8 {
        1 << self as u8
    }

    pub fn opposite(self) -> Side {
        Side::ALL[self as usize ^ 1]
    }

    pub fn is_level(self) -> bool {
        matches!(self, Side::Left | Side::Right)
    }

    /// The neighbour on this side, unless it lies off the grid.
    pub fn of(self, (x, y): Point) -> Option<Point> {
        Some(match self {
            Side::Left => (x.checked_sub(1)?, y),
            Side::Right => (x + 1, y),
            Side::Up => (x, y.checked_sub(1)?),
            Side::Down => (x, y + 1),
        })
    }
}

/// The sides of a level line and of an upright one.
pub const LEVEL: u8 = 0b0011;
pub const UPRIGHT: u8 = 0b1100;

/// The characters for lines, by the bits of the sides that they touch.
const SQUARE: [char; 16] = [' ', '─', '─', '─', '│', '┘', '└', '┴', '│', '┐', '┌', '┬', '│', '┤', '├', '┼'];
const ROUND: [char; 16] = [' ', '─', '─', '─', '│', '╯', '╰', '┴', '│', '╮', '╭', '┬', '│', '┤', '├', '┼'];

/// What a cell means to an arrow that looks for a way.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Ground {
    #[default]
    Free,
    Taken,
    /// It is kept free for an arrow to this node, which starts beside it.
    Reserved(NodeId),
    /// It holds a line that leads to this node.
    Wire(NodeId),
}

#[derive(Clone, Debug, Default)]
pub struct Cell {
    /// It hides any line. The second cell of a wide character has an empty one.
    pub text: Option<Box<str>>,
    pub sides: u8,
    pub is_square: bool,
    pub ink: Ink,
    pub ground: Ground,
}

/// All four numbers name cells of the border.
#[derive(Clone, Copy, Debug)]
pub struct Frame {
    pub left: usize,
    pub top: usize,
    pub right: usize,
    pub bottom: usize,
}

#[derive(Default)]
pub struct Grid {
    rows: Vec<Vec<Cell>>,
}

/// The cells that a text takes. A cluster without a width of its own is dropped when it is drawn.
pub fn width_of(text: &str) -> usize {
    text.graphemes(true).map(UnicodeWidthStr::width).sum()
}

/// The text, cut short with `…` if it is wider than `width`.
pub fn cut(text: &str, width: usize) -> String {
    if width_of(text) <= width {
        return text.to_owned();
    }
    let mut used = 0;
    let fits = |cluster: &&str| {
        used += cluster.width();
        used < width
    };
    text.graphemes(true).take_while(fits).chain((width > 0).then_some("…")).collect()
}

impl Grid {
    pub fn size(&self) -> Point {
        (self.rows.iter().map(Vec::len).max().unwrap_or(0), self.rows.len())
    }

    pub fn get(&self, (x, y): Point) -> Option<&Cell> {
        self.rows.get(y)?.get(x)
    }

    pub fn at(&mut self, (x, y): Point) -> &mut Cell {
        self.rows.resize_with(self.rows.len().max(y + 1), Vec::new);
        let row = &mut self.rows[y];
        row.resize_with(row.len().max(x + 1), Cell::default);
        &mut row[x]
    }

    /// Gives the column after the text.
    pub fn write(&mut self, (mut x, y): Point, text: &str, ink: Ink) -> usize {
        for cluster in text.graphemes(true) {
            for part in 0..cluster.width() {
                let text = Some(if part == 0 { cluster } else { "" }.into());
                *self.at((x, y)) = Cell { text, ink, ground: Ground::Taken, ..Cell::default() };
                x += 1;
            }
        }
        x
    }

    /// Draws a level or an upright line from a cell to one that is further right or down.
    pub fn line(&mut self, from: Point, to: Point, ink: Ink) {
        let side = if from.1 == to.1 { Side::Right } else { Side::Down };
        for point in (from.1..=to.1).flat_map(|y| (from.0..=to.0).map(move |x| (x, y))) {
            let cell = self.at(point);
            cell.sides |= if point == to { 0 } else { side.bit() };
            cell.sides |= if point == from { 0 } else { side.opposite().bit() };
            cell.ink = ink;
        }
    }

    /// Draws a line that arrows cannot cross.
    pub fn wall(&mut self, from: Point, to: Point, ink: Ink) {
        self.line(from, to, ink);
        for point in (from.1..=to.1).flat_map(|y| (from.0..=to.0).map(move |x| (x, y))) {
            self.at(point).ground = Ground::Taken;
        }
    }

    /// Draws a border, and closes all that it holds to arrows.
    pub fn border(&mut self, Frame { left, top, right, bottom }: Frame, is_square: bool, ink: Ink) {
        for point in (top..=bottom).flat_map(|y| (left..=right).map(move |x| (x, y))) {
            let cell = self.at(point);
            (cell.ground, cell.is_square) = (Ground::Taken, is_square);
        }
        self.line((left, top), (right, top), ink);
        self.line((left, bottom), (right, bottom), ink);
        self.line((left, top), (left, bottom), ink);
        self.line((right, top), (right, bottom), ink);
    }

    /// The rows that show anything, as runs of one ink, and the width of the widest.
    pub fn runs(&self) -> (Vec<Vec<(String, Ink)>>, usize) {
        let (mut rows, mut width) = (Vec::new(), 0);
        for cells in &self.rows {
            let length = cells.iter().rposition(|it| it.text.is_some() || it.sides != 0).map_or(0, |x| x + 1);
            let run = |cells: &[Cell]| {
                let mut text = String::new();
                for cell in cells {
                    match &cell.text {
                        Some(cluster) => text.push_str(cluster),
                        None if cell.is_square => text.push(SQUARE[usize::from(cell.sides)]),
                        None => text.push(ROUND[usize::from(cell.sides)]),
                    }
                }
                (text, cells[0].ink)
            };
            rows.push(cells[..length].chunk_by(|a, b| a.ink == b.ink).map(run).collect::<Vec<_>>());
            width = width.max(length);
        }
        rows.truncate(rows.iter().rposition(|row| !row.is_empty()).map_or(0, |y| y + 1));
        (rows, width)
    }
}
