//! Draws a diagram as boxes and arrows on a grid of characters.
//!
//! `layout` decides where the boxes go, `boxes` draws each one, and `route` finds a way for each arrow
//! between them. A cell says what it shows, and leaves its colour to whoever puts it on a screen.

mod boxes;
mod grid;
mod layout;
mod route;

use std::fmt;
use std::ops::Range;

use super::Diagram;
use grid::Grid;

/// How often a picture is drawn again with more space, if some arrow finds no way.
const MOST_SLACK: usize = 2;

/// The most columns that boxes give up to make a picture fit.
const MOST_EXCESS: usize = 3;

/// What a piece of a picture shows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Ink {
    /// The name of a variable or a field, and blank space.
    #[default]
    Name,
    /// A value or code, in the program's language.
    Value,
    Changed,
    Note,
    Mark,
    Title,
    Border,
    /// The title and the border of the context that the selected frame works in.
    Current,
    /// An arrow to an object.
    Pointer,
    /// An arrow to a context.
    Link,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Picture {
    /// Each row is a run of texts.
    pub rows: Vec<Vec<(String, Ink)>>,
    /// In cells. It is only more than was asked for if the diagram cannot be folded to that.
    pub width: usize,
    /// The rows that are most worth seeing: the current call's, or else the first that has changed.
    pub focus: Option<Range<usize>>,
}

impl Diagram {
    /// A picture that is folded to a width.
    pub fn picture(&self, width: usize) -> Picture {
        let picture = self.draw(width, width);
        // Arrows that had to run outside get their lanes from the boxes.
        match picture.width.saturating_sub(width) {
            excess @ 1..=MOST_EXCESS => {
                std::cmp::min_by_key(picture, self.draw(width.saturating_sub(excess), width), |it| it.width)
            }
            _ => picture,
        }
    }

    fn draw(&self, width_for_boxes: usize, width: usize) -> Picture {
        let mut slack = 0;
        loop {
            let mut drawing = layout::draw(self, width_for_boxes, slack);
            if route::connect(&mut drawing, width) || slack == MOST_SLACK {
                return Picture::new(&drawing.grid, drawing.current);
            }
            slack += 1;
        }
    }
}

impl Picture {
    fn new(grid: &Grid, current: Option<Range<usize>>) -> Picture {
        let (rows, width) = grid.runs();
        let changed = rows.iter().position(|row| row.iter().any(|(_, ink)| *ink == Ink::Changed));
        let focus = current.or(changed.map(|row| row.saturating_sub(1)..row + 2));
        Picture { rows, width, focus }
    }
}

impl fmt::Display for Picture {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let line = |row: &Vec<(String, Ink)>| row.iter().map(|(text, _)| &**text).collect::<String>();
        out.write_str(&self.rows.iter().map(line).collect::<Vec<_>>().join("\n"))
    }
}
