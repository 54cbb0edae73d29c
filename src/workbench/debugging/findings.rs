//! The answer to `:why`, `:log`, `:find` or `:history NAME`, as a list that grows while its parts arrive.
//!
//! Under each computed value stands a row for its operands. It unfolds into the way of each, so the
//! answer to `:why` is a tree, which is kept as rows with levels.

use crate::debugger::{Finding, Findings};
use crate::machine::Transfer;
use crate::session::{MOST_ROWS, Request};
use crate::source::{Location, Span};

pub enum Content {
    Found(Finding),
    /// Stands for the operands of what was computed at a step.
    Operands {
        step: u64,
        location: Location,
        compiled: Span,
        is_open: bool,
    },
}

pub struct FindingRow {
    /// How many unfolded computations lie around it.
    pub level: usize,
    pub content: Content,
}

impl FindingRow {
    pub fn step(&self) -> Option<u64> {
        match &self.content {
            Content::Found(finding) => finding.step(),
            Content::Operands { .. } => None,
        }
    }

    /// The step at which the row's expression gave its value.
    pub fn value_step(&self) -> Option<u64> {
        self.step().filter(|_| matches!(self.content, Content::Found(Finding::Value { .. })))
    }

    pub fn location(&self) -> Option<&Location> {
        match &self.content {
            Content::Found(Finding::Value { location, .. }) | Content::Operands { location, .. } => {
                Some(location)
            }
            Content::Found(Finding::Call(call)) => Some(&call.location),
            Content::Found(Finding::Logged { .. } | Finding::Operand { .. } | Finding::Note(_)) => None,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Completeness {
    Arriving,
    Cancelled,
    Complete { omitted: u64 },
}

pub struct FindingList {
    /// The question, as in `find 2`.
    pub title: String,
    pub rows: Vec<FindingRow>,
    pub completeness: Completeness,
    /// The row whose operands have been asked for.
    unfolding: Option<usize>,
}

/// The rows for some findings, with one for the operands after each computed value.
fn rows_of(findings: Vec<Finding>, level: usize) -> Vec<FindingRow> {
    let mut rows = Vec::new();
    for finding in findings {
        let operands = match &finding {
            Finding::Value { step, location, compiled, transfer: Some(Transfer::Computed), .. } => {
                Some(Content::Operands {
                    step: *step,
                    location: location.clone(),
                    compiled: *compiled,
                    is_open: false,
                })
            }
            _ => None,
        };
        let contents = [Content::Found(finding)].into_iter().chain(operands);
        rows.extend(contents.map(|content| FindingRow { level, content }));
    }
    rows
}

impl FindingList {
    pub fn new(title: String) -> FindingList {
        FindingList { title, rows: Vec::new(), completeness: Completeness::Arriving, unfolding: None }
    }

    /// Whether it answers `:why`.
    pub fn is_trace(&self) -> bool {
        self.title.starts_with("why ")
    }

    pub fn is_unfolding(&self) -> bool {
        self.unfolding.is_some()
    }

    pub fn is_waiting(&self) -> bool {
        self.completeness == Completeness::Arriving || self.is_unfolding()
    }

    /// Takes the next part of the answer, or the operands that were asked for.
    pub fn add(&mut self, Findings { rows, omitted, .. }: Findings) {
        if let Some(index) = self.unfolding.take() {
            return self.add_operands(index, rows);
        }
        self.rows.extend(rows_of(rows, 0));
        if let Some(omitted) = omitted {
            self.completeness = Completeness::Complete { omitted };
        }
    }

    fn add_operands(&mut self, index: usize, mut findings: Vec<Finding>) {
        // Only the ways of several operands come with headings.
        if let Some(Finding::Value { value, .. }) = findings.first() {
            findings.insert(0, Finding::Operand { number: 1, value: value.clone() });
        }
        self.set_open(index, true);
        let rows = rows_of(findings, self.rows[index].level + 1);
        self.rows.splice(index + 1..index + 1, rows);
    }

    /// Notes that no more of an answer will come.
    pub fn stop_waiting(&mut self) {
        self.unfolding = None;
        if self.completeness == Completeness::Arriving {
            self.completeness = Completeness::Cancelled;
        }
    }

    fn set_open(&mut self, index: usize, is_now_open: bool) {
        if let Content::Operands { is_open, .. } = &mut self.rows[index].content {
            *is_open = is_now_open;
        }
    }

    /// The row of operands that the way of a row ends in.
    pub fn operands_from(&self, index: usize) -> Option<usize> {
        let level = self.rows.get(index)?.level;
        let is_heading = |at: usize| matches!(self.rows[at].content, Content::Found(Finding::Operand { .. }));
        (index..self.rows.len())
            .take_while(|&at| self.rows[at].level == level && (at == index || !is_heading(at)))
            .find(|&at| matches!(self.rows[at].content, Content::Operands { .. }))
    }

    /// Gives the request that fills a folded row of operands, and waits for the answer.
    pub fn unfold(&mut self, index: usize) -> Option<Request> {
        let Content::Operands { step, compiled, is_open: false, .. } = self.rows.get(index)?.content else {
            return None;
        };
        self.unfolding = Some(index);
        Some(Request::WhyOperands { step, compiled, limit: Some(MOST_ROWS) })
    }

    /// Folds the row if it is open, or else the one that it lies under. Gives the row that was folded.
    pub fn fold(&mut self, index: usize) -> Option<usize> {
        let row = self.rows.get(index)?;
        let parent = match row.content {
            Content::Operands { is_open: true, .. } => index,
            _ => self.rows[..index].iter().rposition(|above| above.level < row.level)?,
        };
        let level = self.rows[parent].level;
        let count = self.rows[parent + 1..].iter().take_while(|below| below.level > level).count();
        self.rows.drain(parent + 1..parent + 1 + count);
        self.set_open(parent, false);
        self.unfolding = None;
        Some(parent)
    }
}
