//! Where the panes and bars lie on a screen of any size, and how the user changes that.
//!
//! Four panes share two dividers. A narrow screen shows the editor above one other pane, and a low
//! one only the pane that has the focus. Every area lies within the screen, and may be empty.

use ratatui::layout::{Margin, Position, Rect};

/// The least width and height of a pane that has a neighbour, with its border.
const SMALLEST: (u16, u16) = (16, 4);
const WIDTH_FOR_FOUR: u16 = 64;
const HEIGHT_FOR_TWO: u16 = 12;

/// The share of the width and of the height that the editor starts with.
const EDITOR_SHARE: f32 = 0.62;

/// On a narrow screen it starts with more: up to this width, as long as the panes beside it keep theirs.
const EDITOR_WIDTH: u16 = 62;
const SIDE_WIDTH: u16 = 26;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pane {
    Editor,
    Repl,
    Inspector,
    Debugger,
}

impl Pane {
    pub const ALL: [Pane; 4] = [Pane::Editor, Pane::Repl, Pane::Inspector, Pane::Debugger];

    pub fn title(self) -> &'static str {
        ["Editor", "REPL", "Inspector", "Debugger"][self as usize]
    }

    /// The pane that comes `steps` later, going round.
    pub fn after(self, steps: usize) -> Pane {
        Pane::ALL[(self as usize + steps) % Pane::ALL.len()]
    }

    fn is_left(self) -> bool {
        matches!(self, Pane::Editor | Pane::Repl)
    }

    fn is_upper(self) -> bool {
        matches!(self, Pane::Editor | Pane::Inspector)
    }
}

/// The dividers that a drag has hold of, each by how far the mouse is from it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Grip {
    columns: Option<u16>,
    rows: Option<u16>,
}

#[derive(Debug)]
pub struct Layout {
    focus: Pane,
    /// The pane under the editor on a narrow screen.
    companion: Pane,
    is_zoomed: bool,
    /// The shares of the width and the height that the editor has, once the user has chosen them.
    shares: Option<(f32, f32)>,
    screen: Rect,
}

impl Default for Layout {
    fn default() -> Layout {
        let (focus, companion) = (Pane::Editor, Pane::Repl);
        Layout { focus, companion, is_zoomed: false, shares: None, screen: Rect::default() }
    }
}

impl Layout {
    pub fn focus(&self) -> Pane {
        self.focus
    }

    pub fn set_focus(&mut self, pane: Pane) {
        self.focus = pane;
        if pane != Pane::Editor {
            self.companion = pane;
        }
    }

    pub fn is_zoomed(&self) -> bool {
        self.is_zoomed
    }

    pub fn toggle_zoom(&mut self) {
        self.is_zoomed = !self.is_zoomed;
    }

    pub fn set_screen(&mut self, screen: Rect) {
        self.screen = screen;
    }

    /// The row of the tabs and the status.
    pub fn top_bar(&self) -> Rect {
        Rect { height: self.screen.height.min(1), ..self.screen }
    }

    /// The row of the key hints.
    pub fn bottom_bar(&self) -> Rect {
        Rect { y: self.body().bottom(), height: self.screen.height.saturating_sub(1).min(1), ..self.screen }
    }

    fn body(&self) -> Rect {
        Rect { y: self.top_bar().bottom(), height: self.screen.height.saturating_sub(2), ..self.screen }
    }

    /// The width and the height of the editor among all four panes.
    fn split(&self) -> (u16, u16) {
        let part = |whole: u16, share: f32, least: u16| {
            ((f32::from(whole) * share).round() as u16).max(least).min(whole.saturating_sub(least))
        };
        let body = self.body();
        let shares = self.shares.unwrap_or((EDITOR_SHARE, EDITOR_SHARE));
        let mut width = part(body.width, shares.0, SMALLEST.0);
        if self.shares.is_none() {
            width = width.max(EDITOR_WIDTH.min(body.width.saturating_sub(SIDE_WIDTH)));
        }
        (width, part(body.height, shares.1, SMALLEST.1))
    }

    fn shows_one(&self) -> bool {
        self.is_zoomed || self.screen.height < HEIGHT_FOR_TWO
    }

    /// The panes that are in view, with their borders.
    pub fn panes(&self) -> Vec<(Pane, Rect)> {
        let (body, (width, height)) = (self.body(), self.split());
        let (upper, lower) =
            (Rect { height, ..body }, Rect { y: body.y + height, height: body.height - height, ..body });
        if self.shows_one() {
            return vec![(self.focus, body)];
        }
        if body.width < WIDTH_FOR_FOUR {
            return vec![(Pane::Editor, upper), (self.companion, lower)];
        }
        let area = |pane: Pane| {
            let row = if pane.is_upper() { upper } else { lower };
            if pane.is_left() {
                Rect { width, ..row }
            } else {
                Rect { x: row.x + width, width: row.width - width, ..row }
            }
        };
        Pane::ALL.map(|pane| (pane, area(pane))).into()
    }

    pub fn pane_at(&self, cell: Position) -> Option<Pane> {
        self.panes().into_iter().find(|(_, area)| area.contains(cell)).map(|(pane, _)| pane)
    }

    pub fn is_inside_border(&self, cell: Position) -> bool {
        self.panes().iter().any(|(_, area)| area.inner(Margin::new(1, 1)).contains(cell))
    }

    /// Makes the pane that has the focus larger by some cells.
    pub fn grow(&mut self, columns: i16, rows: i16) {
        let (width, height) = self.split();
        let is_upper =
            self.focus == Pane::Editor || self.focus.is_upper() && self.screen.width >= WIDTH_FOR_FOUR;
        self.is_zoomed = false;
        self.set_split(
            width.saturating_add_signed(if self.focus.is_left() { columns } else { -columns }),
            height.saturating_add_signed(if is_upper { rows } else { -rows }),
        );
    }

    fn set_split(&mut self, width: u16, height: u16) {
        let share = |part: u16, whole: u16| f32::from(part) / f32::from(whole.max(1));
        self.shares = Some((share(width, self.body().width), share(height, self.body().height)));
    }

    /// The dividers at a cell. A divider is the two borders that meet there.
    pub fn grip(&self, cell: Position) -> Option<Grip> {
        let (body, (width, height)) = (self.body(), self.split());
        let near = |divider: u16, place: u16| divider.checked_sub(place).filter(|&distance| distance <= 1);
        let columns = near(body.x + width, cell.x).filter(|_| body.width >= WIDTH_FOR_FOUR);
        let rows = near(body.y + height, cell.y);
        (!self.shows_one() && body.contains(cell) && columns.or(rows).is_some())
            .then_some(Grip { columns, rows })
    }

    pub fn drag(&mut self, grip: Grip, cell: Position) {
        let (body, (width, height)) = (self.body(), self.split());
        self.set_split(
            grip.columns.map_or(width, |distance| cell.x.saturating_add(distance).saturating_sub(body.x)),
            grip.rows.map_or(height, |distance| cell.y.saturating_add(distance).saturating_sub(body.y)),
        );
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn on_screen(width: u16, height: u16) -> Layout {
        Layout { screen: Rect::new(0, 0, width, height), ..Layout::default() }
    }

    #[test]
    fn panes_and_bars_fill_a_screen_of_any_size() {
        for (width, height) in (0..90).flat_map(|width| (0..30).map(move |height| (width, height))) {
            let layout = on_screen(width, height);
            let panes = layout.panes().into_iter().map(|(_, area)| area);
            let areas: Vec<Rect> = panes.chain([layout.top_bar(), layout.bottom_bar()]).collect();
            assert_eq!(areas.iter().map(|area| area.area()).sum::<u32>(), layout.screen.area());
            assert!(areas.iter().all(|area| area.right() <= width && area.bottom() <= height));
        }
    }

    #[test]
    fn the_editor_has_a_larger_share_of_a_narrow_screen() {
        assert_eq!([64, 80, 90, 100, 200].map(|width| on_screen(width, 24).split().0), [40, 54, 62, 62, 124]);
    }

    #[test]
    fn a_divider_follows_the_mouse_and_leaves_every_pane_some_room() {
        let mut layout = on_screen(80, 24);
        let grip = layout.grip(Position::new(53, 3)).unwrap();
        layout.drag(grip, Position::new(29, 20));
        assert_eq!(layout.panes()[0].1, Rect::new(0, 1, 30, 14));
        layout.drag(grip, Position::new(500, 0));
        layout.set_focus(Pane::Debugger);
        layout.grow(2, 100);
        assert_eq!(layout.panes()[3].1, Rect::new(62, 5, 18, 18));
    }
}
