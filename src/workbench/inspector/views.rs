//! The rows of the inspector that are not variables: a language's own views, and the state of a library.

use ratatui::text::{Line, Span};
use unicode_width::UnicodeWidthStr;

use crate::debugger::FileStatus;
use crate::machine::{View, ViewPart};
use crate::workbench::cells::fit;
use crate::workbench::popup::styled;
use crate::workbench::theme::{Role, Theme};

const WIDEST_CELL: usize = 8;

pub fn view_rows(views: &[View], width: usize, theme: &Theme) -> Vec<Line<'static>> {
    let mut rows = Vec::new();
    for View { title, parts } in views {
        rows.push(styled(&format!("◆ {title}"), Role::Heading, theme).into());
        let label_of =
            |(ViewPart::Text { label, .. } | ViewPart::Cells { label, .. }): &ViewPart| label.width();
        let column = parts.iter().map(label_of).max().unwrap_or(0);
        let lead = |label: &str| {
            styled(&format!("  {label}{} ", " ".repeat(column - label.width())), Role::Muted, theme)
        };
        for part in parts {
            match part {
                ViewPart::Text { label, text } => {
                    rows.push(vec![lead(label), styled(text, Role::Text, theme)].into())
                }
                ViewPart::Cells { label, first, cells, marked, length } => {
                    let tape = Tape { first: *first, cells, marked: *marked, length: *length };
                    let [mut boxes, mut pointer] = tape.rows(width.saturating_sub(column + 3), theme);
                    boxes.spans.insert(0, lead(label));
                    pointer.spans.insert(0, lead(""));
                    rows.extend([boxes, pointer]);
                }
            }
        }
    }
    rows
}

/// The fields of [`ViewPart::Cells`].
struct Tape<'a> {
    first: usize,
    cells: &'a [String],
    marked: usize,
    length: usize,
}

impl Tape<'_> {
    /// As many cells around the marked one as fit, and a row that points at it.
    fn rows(&self, width: usize, theme: &Theme) -> [Line<'static>; 2] {
        let content = self.cells.iter().map(|cell| cell.width()).max().unwrap_or(1).clamp(1, WIDEST_CELL);
        // Cells have a space on each side while the whole tape fits that way.
        let padding = usize::from(self.cells.len() * (content + 3) + 3 <= width);
        let pitch = content + 2 * padding + 1;
        let count = (width.saturating_sub(3) / pitch).max(1).min(self.cells.len());
        let start = self.marked.saturating_sub(self.first + count / 2).min(self.cells.len() - count);
        let wall = styled("│", Role::Border, theme);
        let mut boxes = Line::from(styled(if self.first + start > 0 { "…" } else { "" }, Role::Muted, theme));
        let mut pointer = Line::default();
        for (index, cell) in (self.first..).zip(self.cells).skip(start).take(count) {
            boxes.push_span(wall.clone());
            let text = fit(styled(cell, Role::Text, theme).into(), content).to_string();
            let text = format!(
                "{0}{text}{1}{0}",
                " ".repeat(padding),
                " ".repeat(content - text.width().min(content))
            );
            if index == self.marked {
                pointer.extend([
                    Span::raw(" ".repeat(boxes.width() + padding)),
                    styled("▲", Role::Changed, theme),
                ]);
                pointer.push_span(styled(&format!(" {index}"), Role::Muted, theme));
            }
            boxes.push_span(styled(
                &text,
                if index == self.marked { Role::PausedBadge } else { Role::Text },
                theme,
            ));
        }
        let has_more = self.first + start + count < self.length;
        boxes.extend([wall, styled(if has_more { "…" } else { "" }, Role::Muted, theme)]);
        [boxes, pointer]
    }
}

/// What the heading of a library says about it. One that is built in has no status.
pub fn library_remark(library: Option<&FileStatus>, theme: &Theme) -> Line<'static> {
    let Some(library) = library else { return styled("built in", Role::Dimmed, theme).into() };
    let (remark, role) = match (&library.error, library.reloaded.map(|time| time.elapsed().as_secs() / 60)) {
        (Some(error), _) => (format!("✗ {error}"), Role::Error),
        (None, None) => ("watched".to_owned(), Role::Muted),
        (None, Some(0)) => ("reloaded".to_owned(), Role::Success),
        (None, Some(minutes)) => (format!("reloaded {minutes} min ago"), Role::Muted),
    };
    styled(&remark, role, theme).into()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::workbench::theme::Colours;

    #[test]
    fn a_tape_keeps_its_head_in_view() {
        let cells: Vec<String> = "abcdef".chars().map(String::from).collect();
        let rows = |marked, width| {
            let tape = Tape { first: 10, cells: &cells, marked, length: 16 };
            tape.rows(width, &Theme::standard(Colours::None)).map(|row| row.to_string())
        };
        assert_eq!(rows(10, 30), ["…│ a │ b │ c │ d │ e │ f │", "   ▲ 10"]);
        assert_eq!(rows(13, 9), ["…│c│d│e│…", "    ▲ 13"]);
        assert_eq!(rows(15, 9), ["…│d│e│f│", "      ▲ 15"]);
    }
}
