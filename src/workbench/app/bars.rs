//! The two bars: tabs and the program's status at the top, key hints and messages at the bottom.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::Line;
use ratatui::widgets::{Clear, Widget};
use unicode_width::UnicodeWidthStr;

use super::App;
use super::hints::{ALWAYS, Hint};
use crate::debugger::{Cause, Outcome, Pause, Phase, State};
use crate::workbench::cells::{fit, grouped};
use crate::workbench::commands::Command;
use crate::workbench::popup::{styled, wrap};
use crate::workbench::theme::Role;

/// A long message takes rows from the panes, but no more than this many.
const MESSAGE_ROWS: usize = 4;

impl App {
    /// How to give a command from here: by its key, or else as it is typed or found in the palette.
    pub(super) fn way_to(&self, name: &str) -> String {
        let command = Command::named(name);
        let key = command.and_then(|command| self.keymap.hint(command, self.takes_letters()));
        let lead = if command.and_then(Command::in_session).is_some() { ":" } else { "" };
        key.map_or_else(|| format!("{lead}{name}"), |key| key.to_string())
    }

    /// What the program is doing, in a word or two.
    fn state(&self) -> (&'static str, Role) {
        let debugger = self.session.debugger();
        match (debugger.state(), debugger.pause()) {
            (State::Blocked, _) if self.session.wants_input() => ("waiting for input", Role::PausedBadge),
            (State::Blocked, _) => ("waiting", Role::RunningBadge),
            (State::Running, _) if debugger.is_reloading() => ("reloading", Role::RunningBadge),
            (State::Running, _) => {
                (debugger.progress().map_or("running", |progress| progress.what), Role::RunningBadge)
            }
            (_, Some(Pause { phase: Phase::Error { .. }, .. })) => ("error", Role::ErrorBadge),
            (_, Some(Pause { cause: Cause::Stop { .. }, .. })) => ("breakpoint", Role::PausedBadge),
            (_, Some(_)) => ("paused", Role::PausedBadge),
            (_, None) => match debugger.ending().map(|ending| &ending.outcome) {
                Some(Outcome::Error(_)) => ("failed", Role::Error),
                Some(Outcome::Stopped) => ("stopped", Role::Muted),
                Some(_) => ("finished", Role::Success),
                None => ("ready", Role::Muted),
            },
        }
    }

    pub(super) fn draw_top_bar(&mut self, screen: &mut Buffer) {
        let (area, debugger, (state, role)) = (self.layout.top_bar(), self.session.debugger(), self.state());
        let rerun = if self.session.reruns_on_save() { "reruns on save · " } else { "" };
        let has_step = debugger.pause().is_some() || self.is_busy() && debugger.extent().now > 0;
        let step =
            if has_step { format!(" step {} ", grouped(debugger.extent().now)) } else { String::new() };
        let parts = [
            (format!(" {rerun}{} ", self.language().profile().title), Role::Muted),
            (format!(" {state} "), role),
            (step, Role::Text),
        ];
        let status: Line = parts.iter().map(|(text, role)| styled(text, *role, &self.theme)).collect();
        let status = fit(status, usize::from(area.width) * 2 / 3);
        screen.set_style(area, self.theme.style(Role::Bar));
        self.documents.draw_tabs(
            Rect { width: area.width - status.width() as u16, ..area },
            screen,
            &self.theme,
        );
        status.right_aligned().render(area, screen);
    }

    /// A hint as it is drawn.
    fn hint(&self, (name, label): Hint) -> Option<(Command, Line<'static>)> {
        let command = Command::named(name)?;
        let key = self.way_to(name);
        // A command that must be typed says its own name.
        let label = if key.starts_with(':') { String::new() } else { format!("{label} ") };
        let arrows = [("Left", "←"), ("Right", "→"), ("Up", "↑"), ("Down", "↓")];
        let key = arrows.iter().find(|(name, _)| *name == key).map_or(&*key, |(_, arrow)| arrow);
        let spans = vec![
            styled(&format!(" {key}"), Role::Key, &self.theme),
            styled(&format!(" {label}"), Role::Muted, &self.theme),
        ];
        Some((command, spans.into()))
    }

    pub(super) fn draw_bottom_bar(&mut self, screen: &mut Buffer) {
        let mut free = self.layout.bottom_bar();
        screen.set_style(free, self.theme.style(Role::Bar));
        let mut placed = Vec::new();
        let hints = ALWAYS.iter().copied().rev().chain(self.likely_commands());
        for (index, hint) in hints.enumerate() {
            let Some((command, line)) = self.hint(hint) else { continue };
            let Some(width) = free.width.checked_sub(line.width() as u16) else { break };
            let (x, rest) =
                if index < ALWAYS.len() { (free.x + width, free.x) } else { (free.x, free.right() - width) };
            let area = Rect { x, width: free.width - width, ..free };
            line.render(area, screen);
            placed.push((area, command));
            free = Rect { x: rest, width, ..free };
        }
        self.hints = placed;
        self.draw_message(screen);
    }

    /// A message stands just above the hints, on the panes' lower border.
    fn draw_message(&self, screen: &mut Buffer) {
        let (Some(message), bar) = (&self.message, self.layout.bottom_bar()) else { return };
        let text = &message.text[..message.text.floor_char_boundary(MESSAGE_ROWS * usize::from(bar.width))];
        let lines = wrap(text, usize::from(bar.width).saturating_sub(4));
        let width = lines.iter().map(|line| line.width() as u16 + 2).max().unwrap_or(0);
        let height = (lines.len().min(MESSAGE_ROWS) as u16).min(bar.y);
        let area = Rect::new(bar.x + 1, bar.y - height, width, height).intersection(screen.area);
        Clear.render(area, screen);
        screen.set_style(area, self.theme.style(Role::Popup));
        for (line, row) in lines.iter().zip(area.rows()) {
            styled(&format!(" {line}"), message.role, &self.theme).render(row, screen);
        }
    }
}
