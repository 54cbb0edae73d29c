//! What the debugger lays over the editor's text: the current expression, its value, breakpoints and counts.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::App;
use super::program::is_version_of;
use crate::debugger::Switch;
use crate::debugger::{Phase, Position};
use crate::session::Request;
use crate::source::{Location, Source};
use crate::workbench::editor::{Decorations, Highlight, Note, Sign};
use crate::workbench::theme::Role;

const SHORT_VALUE_BYTES: usize = 16;

/// The counts of lines, and the revision of the debugger and the text that they were found for.
#[derive(Default)]
pub struct RunCounts {
    found_for: Option<(u64, Rc<Source>)>,
    counts: Option<Rc<BTreeMap<usize, u64>>>,
}

impl App {
    /// How often each line of the active document ran, if that is asked for and this very text has run.
    pub(super) fn run_counts(&mut self) -> Option<Rc<BTreeMap<usize, u64>>> {
        let debugger = Some(self.session.debugger()).filter(|debugger| debugger.counts_lines())?;
        let (known, source) = (&mut self.run_counts, self.documents.active().source());
        let is_current = |(revision, text): &(u64, Rc<Source>)| {
            Rc::ptr_eq(text, &source) && (*revision == debugger.revision() || self.session.has_work())
        };
        if !known.found_for.as_ref().is_some_and(is_current) {
            known.counts = debugger.line_counts(&source).map(Rc::new);
            known.found_for = Some((debugger.revision(), source));
        }
        known.counts.clone()
    }

    pub(super) fn toggle_run_counts(&mut self) {
        let is_on = !self.session.debugger().counts_lines();
        self.session.request_quietly(Request::Switch { switch: Switch::CountLines, is_on: Some(is_on) });
        self.run_counts = RunCounts::default();
        let text = match self.run_counts() {
            _ if !is_on => "Run counts are off",
            Some(_) => "The gutter shows how often each line ran; code that never ran is dimmed",
            None => "Run counts will show in the gutter once this text has run",
        };
        self.say(Role::Muted, text);
    }

    /// The expression that the program is paused at, or the call that the selected frame waits for.
    pub(super) fn current_place(&self) -> Option<&Location> {
        let pause = self.session.debugger().pause()?;
        Some(
            self.following
                .frame
                .as_ref()
                .filter(|frame| frame.number > 0)
                .map_or(&pause.location, |frame| &frame.location),
        )
    }

    pub(super) fn decorations(&mut self, is_focused: bool) -> Decorations<'static> {
        let mut decorations =
            Decorations { is_focused, signs: self.breakpoint_signs(), ..Decorations::default() };
        self.mark_finding(&mut decorations);
        let debugger = self.session.debugger();
        let place =
            self.current_place().filter(|place| self.documents.active().holds(&place.source)).cloned();
        let Some((place, pause)) = place.zip(debugger.pause()) else { return decorations };
        let (pointer, role, note) = match &pause.phase {
            _ if self.following.frame.as_ref().is_some_and(|frame| frame.number > 0) => {
                (Role::Heading, Role::Selection, None)
            }
            Phase::Before => (Role::Warning, Role::Before, None),
            Phase::After(value) => {
                (Role::Success, Role::After, Some((format!("⇒ {value}"), Role::InlineValue)))
            }
            Phase::Error { diagnostic, .. } => {
                (Role::Error, Role::Failed, Some((format!("✗ {}", diagnostic.message), Role::Error)))
            }
        };
        // The first line is the one that is sure to be in view.
        let line = place.start().line;
        decorations.highlights.push(Highlight::of(&place, role));
        decorations.pointers.insert(0, Sign { line, symbol: '▶', role: pointer });
        let note = note
            .map(|(text, role)| Note { insists: role == Role::InlineValue, ..Note::new(line, text, role) });
        decorations.notes.extend(note.into_iter().chain(self.value_notes(&place)));
        if let Some(frame) = &self.following.frame {
            decorations.notes.extend_from_slice(self.inline.notes(
                debugger,
                frame,
                &place,
                self.inspector.variables(),
            ));
        }
        decorations
    }

    /// The value of the current expression, if the end of its line may have too little room for it.
    pub(super) fn long_value(&self) -> Option<String> {
        match &self.session.debugger().pause()?.phase {
            Phase::After(value) if value.len() > SHORT_VALUE_BYTES => Some(format!("⇒ {value}")),
            _ => None,
        }
    }

    fn breakpoint_signs(&self) -> Vec<Sign> {
        let document = self.documents.active();
        let sign = |breakpoint: &crate::debugger::Breakpoint| {
            let line = match &breakpoint.position {
                Position::Function(name) => document.editor().definition_of(name)?.line,
                _ if document.editor().is_read_only() => breakpoint.line_in_version(&document.source())?,
                Position::Line { source, line, .. } if is_version_of(document, source) => *line,
                _ => return None,
            };
            let symbol = if breakpoint.condition.is_some() { '◆' } else { '●' };
            Some(Sign { line, symbol, role: Role::Breakpoint })
        };
        self.session.debugger().breakpoints().iter().filter_map(sign).collect()
    }
}
