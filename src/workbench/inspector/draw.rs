//! Draws the inspector: its list, the field of the filter above it, and the field of an edit within it.

use ratatui::layout::{Position, Rect};
use ratatui::text::{Line, Span};
use ratatui::widgets::{Clear, Widget};
use unicode_width::UnicodeWidthStr;

use super::views::{library_remark, view_rows};
use super::{InspectorPane, Typing, groups};
use crate::debugger::{Debugger, Row, RowKind};
use crate::workbench::cells::{fit, value_spans};
use crate::workbench::highlight::Syntax;
use crate::workbench::list::{Canvas, Columns};
use crate::workbench::popup::styled;
use crate::workbench::theme::{Role, Theme};

/// Rows that are nested deeper than this are indented no further.
const DEEPEST_INDENT: usize = 8;

/// In a narrower list, a count of parts would leave no room for the value.
const WIDTH_FOR_COUNTS: usize = 30;

/// How far around a row its siblings are measured, to align their values.
const SIBLING_REACH: usize = 200;

/// Highlights a row if it holds the object with a mark, itself or somewhere in what is folded.
fn as_holder(mut columns: Columns, row: &Row, mark: usize, theme: &Theme) -> Columns {
    let is_inside = row.mark != Some(mark) && row.marks_inside.contains(&mark);
    if is_inside {
        columns.right = styled(&format!("has #{mark}"), Role::Shared, theme).into();
    }
    if is_inside || row.mark == Some(mark) {
        for span in columns.left.spans.iter_mut().skip(1) {
            span.style = span.style.patch(theme.style(Role::Holder));
        }
    }
    columns
}

impl InspectorPane {
    /// How many rows lie below the view.
    pub fn rows_below(&self) -> usize {
        self.cursor.rows_below(self.length())
    }

    /// What lies out of view, while the picture is shown.
    pub fn picture_caption(&self) -> Option<String> {
        self.shows_picture().then(|| self.picture.caption())
    }

    /// Gives the cell of the cursor while a field is open.
    pub fn draw(&mut self, mut area: Rect, mut canvas: Canvas, debugger: &Debugger) -> Option<Position> {
        if self.shows_picture() {
            self.picture.draw(area, canvas.screen, canvas.theme, debugger);
            return None;
        }
        let (theme, width) = (canvas.theme, usize::from(area.width));
        let is_outdated = super::is_moving(debugger) && !self.sampler.has_sampled();
        let old_count = std::mem::replace(&mut self.views, view_rows(&debugger.views(), width, theme)).len();
        if let Some(row) = self.cursor.chosen().checked_sub(old_count).filter(|&row| row > 0) {
            self.cursor.follow(row + self.views.len());
        }
        let mut cursor = None;
        if matches!(self.typing, Some(Typing::Filter)) || !self.filter.text().is_empty() {
            let row = area.rows().next()?;
            styled("/ ", Role::Prompt, theme).render(row, canvas.screen);
            let field = Rect { x: row.x + 2, width: row.width.saturating_sub(2), ..row };
            cursor = self.filter.draw(field, canvas.screen, theme);
            area = Rect { y: area.y + 1, height: area.height - 1, ..area };
        }
        let syntax = Syntax::named(debugger.language().profile().name);
        let main = debugger.main().map(|main| main.name()).unwrap_or_default();
        let chosen = self.chosen_row().filter(|_| canvas.is_focused);
        let shared = chosen.and_then(|(index, row)| Some((index, row.mark?)));
        let mut list = std::mem::take(&mut self.cursor);
        list.draw(self.length(), area, canvas.reborrow(), |index| {
            match index.checked_sub(self.views.len()) {
                None => self.views[index].clone().into(),
                Some(index) => match groups::library_of(&self.rows[index]) {
                    Some(name) => {
                        let (left, status) = (self.lead(index, width, theme), groups::status(debugger, name));
                        let right = library_remark(status, theme);
                        // Only news is worth cutting the name short.
                        let has_news = status.is_some_and(|it| it.error.is_some() || it.reloaded.is_some());
                        let fits = left.width() + right.width() < width;
                        if fits || has_news { Columns { left, right } } else { left.into() }
                    }
                    None => {
                        let columns = self.columns(index, width, main, &syntax, theme);
                        match shared {
                            Some((chosen, mark)) if chosen != index => {
                                as_holder(columns, &self.rows[index], mark, theme)
                            }
                            _ => columns,
                        }
                    }
                },
            }
        });
        if self.rows.iter().all(|row| row.indent == 0 && row.is_open == Some(true)) && !is_outdated {
            let text =
                if self.filter.text().is_empty() { "  No variables yet" } else { "  No name has that in it" };
            area.rows()
                .nth(self.length())
                .into_iter()
                .for_each(|row| styled(text, Role::Dimmed, theme).render(row, canvas.screen));
        }
        self.cursor = list;
        if is_outdated {
            canvas.screen.set_style(area, theme.style(Role::Dimmed));
        }
        let lead = self.chosen_row().map(|(index, _)| self.lead(index, width, theme).width() as u16);
        match (&mut self.typing, self.cursor.chosen_area().zip(lead)) {
            (Some(Typing::Value(_, field)), Some((row, lead))) => {
                let place =
                    Rect { x: row.x + lead.min(row.width), width: row.width.saturating_sub(lead), ..row };
                Clear.render(place, canvas.screen);
                canvas.screen.set_style(place, theme.style(Role::Popup));
                field.draw(place, canvas.screen, theme)
            }
            (Some(Typing::Filter), _) => cursor,
            _ => None,
        }
    }

    /// A row's indentation, fold mark and name, padded to where the values of its siblings start.
    fn lead(&self, index: usize, width: usize, theme: &Theme) -> Line<'static> {
        let row = &self.rows[index];
        let mark = row.is_open.map_or(' ', |is_open| if is_open { '▾' } else { '▸' });
        let indent = format!("{}{mark} ", "  ".repeat(row.indent.min(DEEPEST_INDENT)));
        let mut lead = Line::from(styled(&indent, Role::Muted, theme));
        if let RowKind::Scope(_) = row.kind {
            lead.push_span(styled(
                &row.label,
                if row.file.is_some() { Role::Call } else { Role::Heading },
                theme,
            ));
            return lead;
        }
        let role = match row.kind {
            _ if row.is_changed => Role::Changed,
            _ if row.is_hidden => Role::Dimmed,
            RowKind::Variable => Role::Text,
            _ => Role::Muted,
        };
        let is_within = |other: &&Row| other.indent >= row.indent;
        let above = self.rows[..index].iter().rev().take(SIBLING_REACH).take_while(is_within);
        let siblings = above.chain(self.rows[index..].iter().take(SIBLING_REACH).take_while(is_within));
        let widths = siblings.filter(|other| other.indent == row.indent).map(|other| other.label.width());
        let column = widths.max().unwrap_or(0).min(width / 3);
        let label = fit(styled(&row.label, role, theme).into(), width / 2);
        let padding = " ".repeat(column.saturating_sub(label.width()) + 2);
        lead.extend(label.into_iter().chain([Span::raw(padding)]));
        lead
    }

    /// `main` is the name of the main file, which a row need not mention.
    fn columns(&self, index: usize, width: usize, main: &str, syntax: &Syntax, theme: &Theme) -> Columns {
        let (row, mut left) = (&self.rows[index], self.lead(index, width, theme));
        left.extend(row.mark.map(|mark| styled(&format!("#{mark} "), Role::Shared, theme)));
        match row {
            Row { is_hidden: true, .. } => left.push_span(styled(&row.value, Role::Dimmed, theme)),
            Row { is_changed: true, .. } => left.push_span(styled(&row.value, Role::Changed, theme)),
            _ => left.extend(value_spans(&row.value, syntax, theme)),
        }
        let is_foreign = |file: &&str| !main.is_empty() && !main.ends_with(file) && !file.starts_with('<');
        // A count is worth its room if there are many parts and not all of them are in view.
        let is_many = row.size.split(' ').next().is_some_and(|count| count.len() > 1);
        let size = Some(&*row.size).filter(|_| is_many && left.width() > width && width >= WIDTH_FOR_COUNTS);
        let remark = row.is_hidden.then_some("hidden").or(row.file.as_deref().filter(is_foreign)).or(size);
        Columns { left, right: styled(remark.unwrap_or_default(), Role::Muted, theme).into() }
    }
}
