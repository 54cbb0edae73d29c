//! Draws a frame: the panes in their borders, the two bars, and any popup over them.

use ratatui::buffer::Buffer;
use ratatui::layout::{Margin, Position, Rect};
use ratatui::text::Line;
use ratatui::widgets::{Block, BorderType, Widget};

use super::App;
use crate::workbench::cells::{fit, grouped};
use crate::workbench::debugging::DebuggerPane;
use crate::workbench::editor::Decorations;
use crate::workbench::inspector::TABS_WIDTH;
use crate::workbench::layout::Pane;
use crate::workbench::list::Canvas;
use crate::workbench::popup::styled;
use crate::workbench::theme::Role;

impl App {
    /// Gives the cell of the cursor, if something is being typed.
    pub fn draw(&mut self, screen: &mut Buffer) -> Option<Position> {
        let cursor = self.draw_layers(screen);
        self.theme.ensure_contrast(screen);
        cursor
    }

    fn draw_layers(&mut self, screen: &mut Buffer) -> Option<Position> {
        self.layout.set_screen(screen.area);
        screen.set_style(screen.area, self.theme.style(Role::Screen));
        let mut cursor = None;
        for (pane, area) in self.layout.panes() {
            let is_focused = pane == self.layout.focus();
            let cell = self.draw_inside(pane, area, screen, is_focused);
            self.draw_border(pane, area, screen, is_focused);
            cursor = cursor.or(cell.filter(|_| is_focused));
        }
        self.draw_top_bar(screen);
        self.draw_bottom_bar(screen);
        self.draw_calls_tab(screen);
        if self.documents.is_asking() {
            return self.documents.draw_popups(screen, &self.theme);
        }
        match (&mut self.popup, self.layout.focus()) {
            (Some(popup), _) => return popup.draw(screen, &self.theme),
            (None, Pane::Editor) => drop(self.documents.draw_popups(screen, &self.theme)),
            (None, Pane::Repl) => self.repl.input.draw_completion(screen, &self.theme),
            (None, Pane::Inspector | Pane::Debugger) => {}
        }
        cursor
    }

    fn draw_inside(
        &mut self,
        pane: Pane,
        area: Rect,
        screen: &mut Buffer,
        is_focused: bool,
    ) -> Option<Position> {
        if pane == Pane::Editor {
            let counts = self.run_counts();
            let count_of = |line: usize| counts.as_ref()?.get(&line).copied();
            let mut decorations: Decorations = self.decorations(is_focused);
            decorations.wraps = self.settings.wrap;
            decorations.run_counts = counts.is_some().then_some(&count_of);
            return self.documents.draw(area.inner(Margin::new(1, 1)), screen, &self.theme, decorations);
        }
        let inside = Some(area.inner(Margin::new(2, 1))).filter(|inside| !inside.is_empty())?;
        let (debugger, canvas) = (self.session.debugger(), Canvas { screen, theme: &self.theme, is_focused });
        match pane {
            Pane::Repl => self.repl.draw(inside, canvas, &self.prompt(), debugger.output_horizon()),
            Pane::Inspector => self.inspector.draw(inside, canvas, debugger),
            _ => {
                self.debugging.draw(inside, canvas, debugger, &self.advice(), self.layout.is_zoomed());
                None
            }
        }
    }

    fn advice(&self) -> Vec<Line<'static>> {
        let line = |(name, text): &(&str, &str)| {
            vec![
                styled(&self.way_to(name), Role::Key, &self.theme),
                styled(&format!(" {text}"), Role::Muted, &self.theme),
            ]
            .into()
        };
        self.suggestions().iter().map(line).collect()
    }

    /// What the lower border of a pane says, at its left and at its right.
    fn captions(&self, pane: Pane) -> [String; 2] {
        let more =
            |count: usize| if count == 0 { String::new() } else { format!("↓ {}", grouped(count as u64)) };
        let debugger = self.session.debugger();
        match pane {
            Pane::Editor => self.editor_captions(),
            Pane::Repl => {
                [String::new(), if self.repl.transcript.is_scrolled() { "↓ more" } else { "" }.into()]
            }
            Pane::Inspector if let Some(caption) = self.inspector.picture_caption() => {
                [String::new(), caption]
            }
            Pane::Inspector => [String::new(), more(self.inspector.rows_below())],
            Pane::Debugger => [more(self.debugging.frames_below(debugger)), DebuggerPane::caption(debugger)],
        }
    }

    fn draw_border(&mut self, pane: Pane, area: Rect, screen: &mut Buffer, is_focused: bool) {
        let (border, title) =
            if is_focused { (Role::FocusedBorder, Role::FocusedTitle) } else { (Role::Border, Role::Title) };
        let label = |text: &str, role: Role| {
            Line::from(styled(
                &if text.is_empty() { String::new() } else { format!(" {text} ") },
                role,
                &self.theme,
            ))
        };
        let [left, right] = self.captions(pane);
        let mut name = label(&format!("{} {}", pane as usize + 1, pane.title()), title);
        if pane == Pane::Inspector && area.width < name.width() as u16 + TABS_WIDTH + 2 {
            name = label(&(pane as usize + 1).to_string(), title);
        }
        let name_width = name.width() as u16;
        let block = Block::bordered()
            .border_type(BorderType::Rounded)
            .border_style(self.theme.style(border))
            .title_top(name)
            .title_top(
                label(if self.layout.is_zoomed() { "zoomed" } else { "" }, Role::Muted).right_aligned(),
            )
            .title_bottom(fit(
                label(&left, Role::Muted),
                usize::from(area.width).saturating_sub(right.chars().count() + 6),
            ))
            .title_bottom(label(&right, Role::Muted).right_aligned());
        block.render(area, screen);
        if pane == Pane::Inspector {
            let (x, width) = (area.x + 1 + name_width, area.width.saturating_sub(name_width + 2));
            let free = Rect { x, width, height: 1, ..area }.intersection(area);
            self.inspector.draw_tabs(free, screen, &self.theme);
        }
    }
}
