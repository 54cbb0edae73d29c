//! The work that follows an edit after a while: looking for faults, and copies for recovery.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use super::asking::{Answer, Then};
use super::disk::read_file;
use super::{Documents, Request};
use crate::workbench::theme::Role;

/// How long typing must pause before the text is checked. In tests no pause is long enough by
/// accident, so that a screen never depends on how busy the machine is.
const CHECK_DELAY: Duration = Duration::from_millis(if cfg!(test) { 3_600_000 } else { 400 });

/// How long an edit waits for its copy, whether or not typing goes on.
const COPY_DELAY: Duration = Duration::from_secs(1);

/// Checking more bytes than this would hold up the keys, so it waits for being asked.
const MOST_CHECKED_UNASKED: usize = 512 << 10;

impl Documents {
    pub(super) fn note_edit(&mut self, index: usize) {
        let (document, now) = (&mut self.tabs[index], Instant::now());
        let (count, line) = (document.editor.lines().len(), document.editor.cursor().line);
        let have_lines_moved = std::mem::replace(&mut document.line_count, count) != count;
        document.evaluation = None;
        // Faults elsewhere stay marked until the next check, so that they do not blink with each key.
        document.diagnostics.retain(|fault| {
            !have_lines_moved
                && fault.location.as_ref().is_some_and(|place| place.source.line_of(place.span.start) != line)
        });
        self.requests.extend(have_lines_moved.then_some(Request::LinesMoved(index)));
        self.check_at = Some(now + CHECK_DELAY);
        self.copy_at.get_or_insert(now + COPY_DELAY);
    }

    pub(super) fn note_saved(&mut self, index: usize) {
        self.recovery.forget(self.tabs[index].number);
        self.tabs[index].copied = None;
        // The file may be a library of any other tab.
        self.tabs.iter_mut().for_each(|document| document.checked = None);
        self.check_at = Some(Instant::now());
    }

    /// When [`Documents::tick`] next has work. An idle pane has none.
    pub fn deadline(&self) -> Option<Instant> {
        self.check_at.into_iter().chain(self.copy_at).min()
    }

    /// Does the work that is due.
    pub fn tick(&mut self, now: Instant) {
        if self.copy_at.take_if(|due| *due <= now).is_some() {
            self.copy_unsaved();
        }
        if self.check_at.take_if(|due| *due <= now).is_some()
            && self.active().editor.lines().iter().map(String::len).sum::<usize>() <= MOST_CHECKED_UNASKED
        {
            self.check();
        }
    }

    pub(super) fn check(&mut self) {
        let document = &mut self.tabs[self.active];
        let version = Some(document.editor.version());
        if document.checked != version && !document.editor.is_read_only() {
            document.diagnostics = self.languages.check(&document.source(), &document.language);
            document.names = self.languages.names(&document.source(), &document.language);
            document.checked = version;
            self.document().references = self.references();
        }
    }

    /// Brings the recovery files up to date, and says whether that worked.
    fn copy_unsaved(&mut self) -> bool {
        let mut failure = None;
        for document in &mut self.tabs {
            let wanted = document.is_modified().then(|| document.editor.version());
            match wanted {
                _ if wanted == document.copied => continue,
                Some(_) => {
                    failure = self.recovery.keep(document.number, &document.unsaved()).err().or(failure)
                }
                None => self.recovery.forget(document.number),
            }
            document.copied = wanted.filter(|_| failure.is_none());
        }
        if let Some(error) = &failure {
            self.say(Role::Warning, format!("No copy of the unsaved text could be kept: {}", error.kind()));
        }
        failure.is_none()
    }

    pub(super) fn quit_without_saving(&mut self) {
        for document in &mut self.tabs {
            self.recovery.forget(document.number);
            // As the copy counts as made, only a later edit would bring it back.
            document.copied = Some(document.editor.version());
        }
        self.requests.push(Request::Quit);
    }

    /// Asks about each text that an earlier stepl left unsaved. Call it once, after opening the files.
    pub fn offer_recovery(&mut self) {
        self.abandoned = self.recovery.abandoned();
        self.offer_next_abandoned();
    }

    pub(super) fn offer_next_abandoned(&mut self) {
        let Some(next) = self.abandoned.last() else { return };
        let path = next.unsaved.path.as_deref();
        if path.is_some_and(|path| read_file(path).is_ok_and(|on_disk| on_disk.text == next.unsaved.text)) {
            return self.answer_recovery_offer(false);
        }
        let name = path.map_or_else(|| next.unsaved.name.clone(), |path| self.short_name(path));
        let age = in_words(next.written.elapsed().unwrap_or_default());
        let mut text = format!("stepl ended {age} ago with unsaved changes to {name}.");
        if path
            .and_then(|path| path.metadata().ok()?.modified().ok())
            .is_some_and(|modified| modified > next.written)
        {
            text += " The file has changed since.";
        }
        let choices =
            [("Restore", Answer::Restore), ("Discard", Answer::DiscardCopy), ("Later", Answer::GoOn)];
        self.ask("Recover", text, &choices, PathBuf::new(), Then::Recover);
    }

    /// Restores or discards the text on offer, and offers the next.
    pub(super) fn answer_recovery_offer(&mut self, restore: bool) {
        let Some(abandoned) = self.abandoned.pop() else { return };
        let unsaved = &abandoned.unsaved;
        if restore {
            let is_opened =
                unsaved.path.as_ref().is_some_and(|path| self.open_as(path, &unsaved.language).is_ok());
            if !is_opened || self.active().is_edited() {
                self.open_text(&unsaved.name, &unsaved.language, "");
            }
            let first_change = self.editor().update_text(&unsaved.text);
            self.editor().go_to(first_change);
            self.note_edit(self.active);
        }
        // The old copy goes only once there is a new one.
        if !restore || self.copy_unsaved() {
            abandoned.discard();
        }
        self.offer_next_abandoned();
    }
}

/// A panic, a signal or a lost terminal all end here, with the last second's edits not yet copied.
impl Drop for Documents {
    fn drop(&mut self) {
        self.copy_unsaved();
    }
}

fn in_words(time: Duration) -> String {
    let units = [(86_400, "day"), (3600, "hour"), (60, "minute")];
    match units.iter().map(|(seconds, unit)| (time.as_secs() / seconds, unit)).find(|(count, _)| *count > 0) {
        Some((1, unit)) => format!("1 {unit}"),
        Some((count, unit)) => format!("{count} {unit}s"),
        None => "a moment".into(),
    }
}
