//! The rows of the debugger pane's lists.

use std::path::Path;

use ratatui::text::{Line, Span};
use unicode_width::UnicodeWidthStr;

use super::{Listing, Mark};
use crate::debugger::{Debugger, FrameRow, HistoryRow, Position};
use crate::source::Source;
use crate::workbench::cells::{counted, fit, grouped, value_spans};
use crate::workbench::highlight::Syntax;
use crate::workbench::list::Columns;
use crate::workbench::popup::styled;
use crate::workbench::theme::{Role, Theme};

/// What all rows of one drawing need.
pub struct Rows<'a> {
    pub debugger: &'a Debugger,
    pub syntax: &'a Syntax,
    pub theme: &'a Theme,
    pub width: usize,
}

impl Rows<'_> {
    pub(super) fn span(&self, text: &str, role: Role) -> Span<'static> {
        styled(text, role, self.theme)
    }

    pub(super) fn code(&self, text: &str) -> Vec<Span<'static>> {
        value_spans(text, self.syntax, self.theme)
    }

    /// What a row starts with: a pointer if its step is the present.
    pub(super) fn present_mark(&self, step: Option<u64>) -> Span<'static> {
        self.span(if step == Some(self.debugger.extent().now) { "▶ " } else { "  " }, Role::Warning)
    }

    pub fn frame(&self, frame: &FrameRow, is_selected: bool) -> Columns {
        let mut left = Line::from(self.span(if is_selected { "▶ " } else { "  " }, Role::Warning));
        left.push_span(self.span(&frame.function, if is_selected { Role::Definition } else { Role::Call }));
        for (name, value) in &frame.arguments {
            left.push_span(self.span(&format!(" {name}="), Role::Muted));
            left.extend(self.code(value));
        }
        let (source, line) = (&frame.location.source, frame.location.start().line);
        let mut place = place(source, line);
        if left.width() + place.width() >= self.width {
            // The arguments say more than the name of the main file, and the line more than any name.
            let is_main = self.debugger.main().is_some_and(|main| main.is_version_of(source));
            let line = format!(":{line}");
            let room = if is_main { 0 } else { (self.width * 2 / 5).saturating_sub(line.len()) };
            let name = place.strip_suffix(&line).unwrap_or_default().to_owned();
            place = format!("{}{line}", fit(name.into(), room));
        }
        Columns { left, right: self.span(&place, Role::Muted).into() }
    }

    pub(super) fn mark(&self, mark: Mark) -> Columns {
        match mark {
            Mark::Watch(index) => {
                let watch = &self.debugger.watches()[index];
                let mut left = Line::from(self.span("◇ ", Role::RunCount));
                left.extend(self.code(&watch.expression));
                let value: Line = match &watch.value {
                    Ok(value) => {
                        [self.span(" = ", Role::Muted)].into_iter().chain(self.code(value)).collect()
                    }
                    Err(error) => self.span(&format!("  {error}"), Role::Dimmed).into(),
                };
                left = fit(left, self.width.saturating_sub(value.width()).max(self.width / 2));
                left.extend(value);
                left.into()
            }
            Mark::Breakpoint(index) => {
                let breakpoint = &self.debugger.breakpoints()[index];
                let text = match &breakpoint.position {
                    Position::Line { source, line, .. } => place(source, *line),
                    Position::Function(name) => name.clone(),
                };
                let mut left =
                    Line::from(vec![self.span("● ", Role::Breakpoint), self.span(&text, Role::Text)]);
                if let Some(condition) = &breakpoint.condition {
                    left.push_span(self.span(" if ", Role::Muted));
                    left.extend(self.code(condition));
                }
                self.numbered(left, breakpoint.number)
            }
            Mark::Watchpoint(index) => {
                let watchpoint = &self.debugger.watchpoints()[index];
                let spans =
                    [("● ", Role::Breakpoint), ("writes to ", Role::Muted), (&watchpoint.name, Role::Text)];
                self.numbered(
                    spans.into_iter().map(|(text, role)| self.span(text, role)).collect(),
                    watchpoint.number,
                )
            }
        }
    }

    fn numbered(&self, left: Line<'static>, number: usize) -> Columns {
        Columns { left, right: self.span(&format!("#{number}"), Role::Muted).into() }
    }

    pub fn heading(&self, listing: &Listing) -> Columns {
        match listing {
            Listing::History(history) => {
                let mut left = Line::from(self.span("History ", Role::Heading));
                left.extend(self.code(history.location.text().lines().next().unwrap_or_default()));
                let shown = history.values.len() as u64;
                let count = match history.omitted {
                    0 => counted(shown, "value"),
                    omitted => format!("{} of {}", grouped(shown), grouped(shown + omitted)),
                };
                Columns { left, right: self.span(&count, Role::Muted).into() }
            }
            Listing::Findings(list) => self.findings_heading(list),
            Listing::Profile(_) => Columns {
                left: self.span("Profile", Role::Heading).into(),
                right: self.span(&format!("calls {:>8}", "steps"), Role::Muted).into(),
            },
        }
    }

    pub fn choice(&self, listing: &Listing, index: usize) -> Columns {
        match listing {
            Listing::History(history) => {
                let HistoryRow { step, value, arguments } = &history.values[index];
                let mut left = Line::from(self.present_mark(Some(*step)));
                left.extend(self.code(value));
                if !arguments.is_empty() {
                    left = fit(left, self.width / 2);
                    left.push_span(self.span(&format!("  with {arguments}"), Role::Muted));
                }
                Columns { left, right: self.span(&format!("step {}", grouped(*step)), Role::Muted).into() }
            }
            Listing::Findings(list) => self.finding(&list.rows[index]),
            Listing::Profile(functions) => {
                let (function, total) = (&functions[index], functions.iter().map(|it| it.steps).sum::<u64>());
                let share = format!("{:>3}% ", (function.steps * 100 + total / 2) / total.max(1));
                Columns {
                    left: vec![self.span(&share, Role::RunCount), self.span(&function.name, Role::Call)]
                        .into(),
                    right: self
                        .span(
                            &format!("{} {:>8}", grouped(function.calls), grouped(function.steps)),
                            Role::Text,
                        )
                        .into(),
                }
            }
        }
    }
}

/// A line as `file:line`, without the file's folders.
pub(super) fn place(source: &Source, line: usize) -> String {
    let name =
        Path::new(source.name()).file_name().map_or(source.name().into(), |name| name.to_string_lossy());
    format!("{name}:{line}")
}
