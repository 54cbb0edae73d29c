//! The names of the inspector's two views, which stand in its upper border and can be clicked.

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::style::{Modifier, Style};
use ratatui::widgets::Widget;

use super::InspectorPane;
use crate::workbench::popup::styled;
use crate::workbench::theme::{Role, Theme};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Tab {
    #[default]
    Variables,
    Picture,
}

const TABS: [(Tab, &str); 2] = [(Tab::Variables, " Variables "), (Tab::Picture, " Picture ")];

/// The cells that both names take, with the line between them.
pub const TABS_WIDTH: u16 = (TABS[0].1.len() + 1 + TABS[1].1.len()) as u16;

impl InspectorPane {
    pub fn shows_picture(&self) -> bool {
        self.tab == Tab::Picture
    }

    pub(super) fn open(&mut self, tab: Tab) {
        if self.tab != tab {
            (self.tab, self.typing) = (tab, None);
            self.picture.forget();
        }
    }

    /// Draws the names from the start of a piece of the border. If that is too short, only the open view is named.
    pub fn draw_tabs(&mut self, mut free: Rect, screen: &mut Buffer, theme: &Theme) {
        free = free.intersection(screen.area);
        let has_room = free.width >= TABS_WIDTH;
        self.tabs.clear();
        for (tab, name) in TABS.into_iter().filter(|(tab, _)| has_room || *tab == self.tab) {
            let mut take = |width: usize| {
                let area = Rect { width: free.width.min(width as u16), ..free };
                free = Rect { x: area.right(), width: free.width - area.width, ..free };
                area
            };
            if !self.tabs.is_empty() {
                styled("│", Role::Border, theme).render(take(1), screen);
            }
            let area = take(name.len());
            screen.set_style(area, Style::new().remove_modifier(Modifier::all()));
            styled(name, if tab == self.tab { Role::OpenView } else { Role::Tab }, theme)
                .render(area, screen);
            self.tabs.push((area, tab));
        }
    }

    /// Opens the view whose name is at a cell, and says whether one is.
    pub fn click_tab(&mut self, cell: Position) -> bool {
        let clicked = self.tabs.iter().find(|(area, _)| area.contains(cell)).map(|&(_, tab)| tab);
        clicked.inspect(|&tab| self.open(tab)).is_some()
    }
}
