//! Finds the source that a [`Place`] means, and sets breakpoints there.

use super::batch::find_library;
use super::{Place, Session};
use crate::debugger::{Position, Refusal};
use crate::machine::Outline;
use crate::source::Source;

impl Session {
    /// A line without a file is in the main file, or else where the program is paused, or else in the
    /// library that was included last.
    pub(super) fn resolve(&mut self, place: Place) -> Result<Position, Refusal> {
        let (name, line, column) = match place {
            Place::Resolved(position) => return Ok(position),
            Place::InFile { name, line, column } => (name, line, column),
        };
        let paused_in = self.debugger.pause().map(|pause| pause.location.source.clone());
        let last_loaded = self.debugger.libraries().last().map(|status| status.source.clone());
        let source = match name {
            Some(name) => self.find_file(&name)?,
            None if self.main.is_some() => self.read_main()?,
            None => paused_in.or(last_loaded).ok_or_else(|| {
                let column = column.map(|column| format!(":{column}")).unwrap_or_default();
                Refusal::Other(format!("which file? Write FILE:{line}{column}"))
            })?,
        };
        self.debugger.follow_edit(&source);
        Ok(Position::Line { source, line, column })
    }

    pub(super) fn add_breakpoint(&mut self, place: Place, condition: Option<String>) -> Result<(), Refusal> {
        let language = self.debugger.language();
        if let Some(condition) = condition.as_ref().filter(|it| language.is_unfinished(it)) {
            return Err(Refusal::Other(format!("the condition {condition} is not complete")));
        }
        let position = self.resolve(place)?;
        let main = self.read_main().ok();
        let folders = self.debugger.machine().settings().library_path.clone();
        let library = |including: &Source, name: &str| find_library(language, &folders, including, name);
        let is_written = |name| {
            main.is_some_and(|main| Outline::names_with_includes(language, &main, &library).0.contains(&name))
        };
        self.debugger.add_checked_breakpoint(position, condition, is_written)
    }
}
