//! What a reload did, for the user.

use std::fmt;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::plan::Plan;
use crate::debugger::event::short_name;
use crate::machine::{Language, Name};
use crate::source::Source;

/// What the reload of one file did, by the names of definitions.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Reloaded {
    pub file: String,
    /// New or edited.
    pub changed: Vec<String>,
    /// Unedited, and run again. A form that defines nothing is named by its place.
    pub again: Vec<String>,
    pub removed: Vec<String>,
    /// Not overwritten, since the program has assigned or defined them itself.
    pub kept: Vec<String>,
}

impl fmt::Display for Reloaded {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lists = [
            ("", &self.changed),
            ("again: ", &self.again),
            ("removed: ", &self.removed),
            ("kept: ", &self.kept),
        ];
        let parts = lists.iter().filter(|(_, names)| !names.is_empty());
        let text =
            parts.map(|(label, names)| format!("{label}{}", names.join(", "))).collect::<Vec<_>>().join("; ");
        write!(
            out,
            "reloaded {}: {}",
            self.file,
            if text.is_empty() { "no definition changed" } else { &text }
        )
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Finding {
    Changed,
    Again,
    Removed,
    Kept,
}

enum Subject {
    Name(Name),
    Place(String),
}

/// What a sweep has found, in order, each with the edited file that it was found in.
#[derive(Default)]
pub struct Findings {
    rows: Vec<(Option<Rc<Source>>, Finding, Subject)>,
    /// The names that were defined, and so are not gone whichever form has lost them.
    defined: FxHashSet<Name>,
}

impl Findings {
    pub fn add(&mut self, plan: &Plan, file: usize, finding: Finding, name: Name) {
        self.defined.extend(matches!(finding, Finding::Changed | Finding::Again).then_some(name));
        self.push(plan, file, finding, Subject::Name(name));
    }

    /// Adds a form without a name that has run again.
    pub fn add_place(&mut self, plan: &Plan, position: usize) {
        let source = &plan.file_of(position).source;
        let place = format!("{}:{}", short_name(source), source.line_of(plan.text_of(position).span.start));
        self.push(plan, plan.forms[position].file, Finding::Again, Subject::Place(place));
    }

    pub fn add_redefinition(&mut self, name: Name) {
        self.defined.insert(name);
    }

    fn push(&mut self, plan: &Plan, file: usize, finding: Finding, subject: Subject) {
        let file = &plan.files[file];
        self.rows.push((file.is_edited.then(|| Rc::clone(&file.source)), finding, subject));
    }

    /// One report for each of the saved files. What was found in other files goes with the last.
    pub fn reports(&self, language: &dyn Language, saved: &[Rc<Source>]) -> Vec<Reloaded> {
        let new =
            |source: &Rc<Source>| Reloaded { file: short_name(source).to_owned(), ..Reloaded::default() };
        let (mut reports, mut seen): (Vec<_>, _) = (saved.iter().map(new).collect(), FxHashSet::default());
        for (file, finding, subject) in &self.rows {
            let own = file.as_ref().map(|file| saved.iter().position(|saved| saved.is_version_of(file)));
            // An edited file that was not saved just now only makes up for a reload that has been reported.
            let Some(index) = own.unwrap_or(saved.len().checked_sub(1)) else { continue };
            let text = match subject {
                Subject::Name(name) if *finding == Finding::Removed && self.defined.contains(name) => {
                    continue;
                }
                Subject::Name(name) => language.spelling(name.symbol().name()).to_owned(),
                Subject::Place(place) => place.clone(),
            };
            if seen.insert((index, *finding, text.clone())) {
                reports[index].list(*finding).push(text);
            }
        }
        for report in &mut reports {
            let changed: FxHashSet<_> = report.changed.iter().collect();
            report.again.retain(|name| !changed.contains(name));
            report.removed.retain(|name| !changed.contains(name));
        }
        reports
    }
}

impl Reloaded {
    fn list(&mut self, finding: Finding) -> &mut Vec<String> {
        match finding {
            Finding::Changed => &mut self.changed,
            Finding::Again => &mut self.again,
            Finding::Removed => &mut self.removed,
            Finding::Kept => &mut self.kept,
        }
    }
}
