//! Draws the pane: the row of tabs, the editor with the find bar, and the popups over everything.

use std::path::Path;

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::text::Span;
use ratatui::widgets::Widget;

use super::Documents;
use super::asking::Popup;
use crate::source::Origin;
use crate::workbench::editor::Decorations;
use crate::workbench::popup::styled;
use crate::workbench::theme::{Role, Theme};

impl Documents {
    /// What a tab is called: its file's name, with the folder if another has that name too.
    pub(super) fn title(&self, index: usize) -> String {
        let document = &self.tabs[index];
        let file_name = Path::new(&document.name).file_name();
        let is_shared = self
            .tabs
            .iter()
            .any(|other| other.name != document.name && Path::new(&other.name).file_name() == file_name);
        let name =
            file_name.filter(|_| !is_shared).map_or((&*document.name).into(), |name| name.to_string_lossy());
        match document.origin {
            Origin::File(_) if document.editor.is_read_only() => format!("{name} (as it ran)"),
            Origin::Corelib => format!("{name} (built in)"),
            Origin::Snippet if document.editor.is_read_only() && !name.starts_with('<') => {
                format!("{name} (as it ran)")
            }
            _ => name.into_owned(),
        }
    }

    /// Draws the tabs in a row, leaving out as many at the start as it takes to show the active one.
    pub fn draw_tabs(&mut self, area: Rect, screen: &mut Buffer, theme: &Theme) {
        let title = |index: usize| {
            let mark = if self.tabs[index].is_modified() { " ●" } else { "" };
            styled(
                &format!(" {}{mark} ", self.title(index)),
                if index == self.active { Role::ActiveTab } else { Role::Tab },
                theme,
            )
        };
        let spans: Vec<Span> = (0..self.tabs.len()).map(title).collect();
        let fits = |first: &usize| {
            spans[*first..=self.active].iter().map(Span::width).sum::<usize>() + 2 <= usize::from(area.width)
        };
        let first = (0..self.active).find(fits).unwrap_or(self.active);
        let mut free = area.intersection(screen.area);
        let mut put = |span: &Span| {
            let taken = Rect { width: usize::from(free.width).min(span.width()) as u16, ..free };
            span.render(taken, screen);
            free = Rect { x: taken.right(), width: free.width - taken.width, ..free };
            taken
        };
        if first > 0 {
            put(&styled("‹", Role::Muted, theme));
        }
        self.titles = spans
            .iter()
            .zip(&self.tabs)
            .skip(first)
            .map(|(span, document)| (put(span), document.number))
            .collect();
    }

    /// Draws the active document with the caller's decorations and its own, and gives the cursor's cell.
    pub fn draw(
        &mut self,
        area: Rect,
        screen: &mut Buffer,
        theme: &Theme,
        decorations: Decorations,
    ) -> Option<Position> {
        let area = area.intersection(screen.area);
        let text_area = Rect { height: area.height.saturating_sub(self.find.height()), ..area };
        let document = &mut self.tabs[self.active];
        let mut decorations = Decorations {
            diagnostics: &document.diagnostics,
            unfinished_line: document.typed_line,
            ..decorations
        };
        // The marks of a paused program matter more than those of a name.
        if self.highlights_uses && decorations.is_focused && decorations.highlights.is_empty() {
            decorations.highlights = document.use_highlights();
        }
        if let Some((highlight, note)) = &document.evaluation {
            decorations.highlights.push(highlight.clone());
            decorations.notes.splice(0..0, note.clone());
        }
        let cursor = document.editor.draw(text_area, screen, theme, &decorations);
        if !self.find.is_open() {
            return cursor;
        }
        self.find.draw(
            Rect { y: text_area.bottom(), height: area.height - text_area.height, ..area },
            screen,
            theme,
        )
    }

    /// Draws the completions or the popup over the whole screen, and gives the cursor's cell in a popup.
    pub fn draw_popups(&mut self, screen: &mut Buffer, theme: &Theme) -> Option<Position> {
        match &mut self.popup {
            Some(Popup::Files(picker, _) | Popup::Places(picker, _)) => return picker.draw(screen, theme),
            Some(
                Popup::Line(prompt) | Popup::Rename(prompt) | Popup::Search(prompt) | Popup::Name(prompt, ..),
            ) => return prompt.draw(screen, theme),
            Some(Popup::Question { question, .. }) => question.draw(screen, theme),
            None => self.active().editor.draw_completion(screen, theme),
        }
        None
    }
}
