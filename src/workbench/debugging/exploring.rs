//! What the debugger pane does with a list of findings: takes in its parts, unfolds it, and travels to its rows.

use super::findings::{Content, FindingList, FindingRow};
use super::{DebuggerPane, Listing};
use crate::debugger::{Findings, Subject};
use crate::session::{Request, Session};
use crate::source::Location;
use crate::workbench::commands::DebuggerAction;
use crate::workbench::list::Cursor;

impl DebuggerPane {
    pub fn findings(&self) -> Option<&FindingList> {
        if let Some((Listing::Findings(list), _)) = &self.listing { Some(list) } else { None }
    }

    fn findings_mut(&mut self) -> Option<(&mut FindingList, &mut Cursor)> {
        if let Some((Listing::Findings(list), cursor)) = &mut self.listing {
            Some((list, cursor))
        } else {
            None
        }
    }

    pub fn chosen_finding(&self) -> Option<&FindingRow> {
        self.findings()?.rows.get(self.listing.as_ref()?.1.chosen())
    }

    /// The value in the chosen row of a history or of the answer to `:find`.
    pub fn chosen_subject(&self) -> Option<Subject> {
        let step = match self.listing.as_ref()? {
            (Listing::History(history), cursor) => history.values.get(cursor.chosen())?.step,
            _ => self.chosen_finding()?.value_step()?,
        };
        Some(Subject::Step(step))
    }

    /// Takes a part of an answer, and says whether it has opened a new list.
    pub fn add_findings(&mut self, mut part: Findings) -> bool {
        let title = part.title.take().filter(|_| !self.findings().is_some_and(FindingList::is_unfolding));
        let is_new = title.is_some();
        if let Some(title) = title {
            self.listing = Some((Listing::Findings(FindingList::new(title)), Cursor::default()));
        }
        if let Some((list, cursor)) = self.findings_mut() {
            if list.is_unfolding() {
                cursor.reveal_from_chosen();
            }
            list.add(part);
        }
        is_new
    }

    /// Notes that the debugger no longer works on the open list.
    pub fn stop_waiting(&mut self) {
        if let Some((list, _)) = self.findings_mut() {
            list.stop_waiting();
        }
    }

    /// Carries out an action that means something else in a list of findings, and says whether it is one.
    pub(super) fn explore(&mut self, action: DebuggerAction, session: &mut Session) -> bool {
        let Some((list, cursor)) = self.findings_mut() else { return false };
        match action {
            DebuggerAction::Later if list.is_trace() => {
                if let Some(index) = list.operands_from(cursor.chosen()) {
                    cursor.choose(index);
                    ask_for_operands(list, index, session);
                }
            }
            DebuggerAction::Earlier if list.is_trace() => {
                if let Some(index) = list.fold(cursor.chosen()) {
                    cursor.choose(index);
                }
            }
            DebuggerAction::First => cursor.choose(0),
            DebuggerAction::Last => cursor.choose(list.rows.len().saturating_sub(1)),
            DebuggerAction::Choose => self.take_finding(session),
            _ => return false,
        }
        true
    }

    /// Travels to the chosen row, or unfolds or folds it. The list stays open.
    pub(super) fn take_finding(&mut self, session: &mut Session) {
        let Some((list, cursor)) = self.findings_mut() else { return };
        let index = cursor.chosen();
        match list.rows.get(index).map(|row| (&row.content, row.step())) {
            Some((Content::Operands { is_open: true, .. }, _)) => drop(list.fold(index)),
            Some((Content::Operands { .. }, _)) => ask_for_operands(list, index, session),
            Some((_, Some(step))) => {
                list.stop_waiting();
                session.request(Request::Goto(step));
            }
            _ => {}
        }
    }

    pub fn place_of_finding(&self) -> Option<Location> {
        self.chosen_finding()?.location().cloned()
    }
}

fn ask_for_operands(list: &mut FindingList, index: usize, session: &mut Session) {
    if let Some(request) = list.unfold(index) {
        session.request(request);
    }
}
