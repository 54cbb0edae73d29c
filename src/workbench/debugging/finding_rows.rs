//! Draws the heading and the rows of a list of findings.

use ratatui::text::{Line, Span};

use super::findings::{Completeness, Content, FindingList, FindingRow};
use super::rows::{Rows, place};
use crate::debugger::{Call, CallOutcome, Finding, excerpt};
use crate::machine::Transfer;
use crate::source::Location;
use crate::workbench::cells::{counted, fit, grouped};
use crate::workbench::list::Columns;
use crate::workbench::theme::Role;

/// The widths from which a row has room for whole words, for its place too, and for its step as well.
const NARROW: usize = 30;
const MEDIUM: usize = 36;
const WIDE: usize = 56;

/// What an expression did with a value, as the words before the expression: in full, and for a narrow pane.
fn describe(transfer: Transfer) -> (&'static str, &'static str) {
    match transfer {
        Transfer::Made => ("made at", "made"),
        Transfer::Computed => ("computed by", "from"),
        Transfer::Read => ("passed on by", "via"),
        Transfer::Selected => ("taken out by", "taken"),
        Transfer::Returned => ("returned by", "result"),
        Transfer::Assigned => ("assigned by", "set"),
        Transfer::Stored => ("stored by", "stored"),
    }
}

impl Rows<'_> {
    pub(super) fn findings_heading(&self, list: &FindingList) -> Columns {
        let (question, subject) = list.title.split_once(' ').unwrap_or((&list.title, ""));
        let (initial, rest) = question.split_at(question.ceil_char_boundary(1));
        let mut left = Line::from(self.span(&format!("{}{rest} ", initial.to_uppercase()), Role::Heading));
        left.extend(self.code(subject));
        if let Some(Content::Found(Finding::Value { value, .. })) = list.rows.first().map(|row| &row.content)
            && list.is_trace()
            && value != subject
        {
            left.push_span(self.span(" is ", Role::Heading));
            left.extend(self.code(value));
        }
        let shown = list.rows.len() as u64;
        let remark = match list.completeness {
            Completeness::Arriving => format!("{} so far", grouped(shown)),
            Completeness::Cancelled => format!("{}, cut short", grouped(shown)),
            Completeness::Complete { .. } if list.is_trace() && self.width < MEDIUM => String::new(),
            Completeness::Complete { .. } if list.is_trace() => "latest first".to_owned(),
            Completeness::Complete { omitted: 0 } => counted(shown, "time"),
            Completeness::Complete { omitted } => {
                format!("{} of {}", grouped(shown), grouped(shown + omitted))
            }
        };
        Columns { left, right: self.span(&remark, Role::Muted).into() }
    }

    pub(super) fn finding(&self, row: &FindingRow) -> Columns {
        let mut left = Line::from(self.present_mark(row.step()));
        left.extend(self.indentation("│", row.level));
        match &row.content {
            Content::Operands { is_open, .. } => {
                left.push_span(
                    self.span(if *is_open { "▾ its operands" } else { "▸ its operands" }, Role::Key),
                );
            }
            Content::Found(Finding::Operand { number, value }) => {
                left.push_span(self.span(&format!("operand {number} is "), Role::Text));
                left.extend(self.code(value));
            }
            Content::Found(Finding::Note(text)) => left.push_span(self.span(text, Role::Muted)),
            Content::Found(Finding::Logged { value: Ok(value), .. }) => left.extend(self.code(value)),
            Content::Found(Finding::Logged { value: Err(message), .. }) => {
                left.push_span(self.failure(message))
            }
            Content::Found(Finding::Call(call)) => left.extend(self.call(call)),
            Content::Found(Finding::Value { location, transfer, .. }) => {
                if let Some((full, short)) = transfer.map(describe) {
                    let words = if self.width < NARROW { short } else { full };
                    left.push_span(self.span(&format!("{words} "), Role::Muted));
                }
                left.extend(self.code(&excerpt(location)));
            }
        }
        Columns { left, right: self.span(&self.whereabouts(row), Role::Muted).into() }
    }

    /// A deep level is given as a number, so that the row's text stays in view.
    fn indentation(&self, unit: &str, level: usize) -> Option<Span<'static>> {
        let text = match level {
            0 => return None,
            _ if level > self.width / 8 => {
                format!("{}{level} ", unit.repeat((self.width / 8).saturating_sub(2)))
            }
            _ => format!("{} ", unit.repeat(level)),
        };
        Some(self.span(&text, Role::Dimmed))
    }

    fn failure(&self, message: &str) -> Span<'static> {
        self.span(&format!("✗ {message}"), Role::Error)
    }

    fn call(&self, call: &Call) -> Line<'static> {
        let mut line: Line = self.indentation("│", call.level).into_iter().collect();
        line.extend(fit(self.code(&call.text()).into(), self.width / 2));
        line.push_span(" ");
        match &call.outcome {
            CallOutcome::Returned(value) => {
                line.push_span(self.span("⇒ ", Role::InlineValue));
                line.extend(self.code(value));
            }
            CallOutcome::Failed(message) => line.push_span(self.failure(message)),
            CallOutcome::Escaped => line.push_span(self.span("left by a jump", Role::Warning)),
            CallOutcome::Unfinished => line.push_span(self.span("has not returned", Role::Muted)),
        }
        line
    }

    /// Where and when a row happened, as far as the pane has room for that.
    fn whereabouts(&self, row: &FindingRow) -> String {
        let Some(step) = row.step().map(|step| format!("step {}", grouped(step))) else {
            return String::new();
        };
        match &row.content {
            Content::Found(Finding::Value { location, .. }) if self.width >= WIDE => {
                format!("{} · {step}", self.line_name(location))
            }
            Content::Found(Finding::Value { transfer: Some(_), .. } | Finding::Call(_))
                if self.width < MEDIUM =>
            {
                String::new()
            }
            Content::Found(Finding::Value { location, transfer: Some(_), .. }) => self.line_name(location),
            _ => step,
        }
    }

    fn line_name(&self, location: &Location) -> String {
        let line = location.start().line;
        let is_main = self.debugger.main().is_some_and(|main| main.is_version_of(&location.source));
        if is_main { format!("line {line}") } else { place(&location.source, line) }
    }
}
