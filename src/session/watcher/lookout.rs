//! The watcher's thread: it turns each burst of events into one notification, and polls what the system cannot watch.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::{Duration, Instant, SystemTime};

use notify::EventKind;
use notify::event::{AccessKind, AccessMode};

use super::folders::{Folders, Interest};
use super::route::route;
use super::{Message, Shared};
use crate::session::Waker;

/// A burst is over after this much quiet, or at the latest after the longer time.
pub(super) const QUIET: Duration = Duration::from_millis(25);
const LONGEST_BURST: Duration = Duration::from_secs(1);

/// How often files are looked at whose folders cannot be watched.
const POLLING: Duration = Duration::from_millis(300);

/// What polling compares: a file's times of creation and of change, and its length.
type Stamp = Option<(Option<SystemTime>, Option<SystemTime>, u64)>;

fn stamp(file: &Path) -> Stamp {
    file.metadata().ok().map(|metadata| (metadata.created().ok(), metadata.modified().ok(), metadata.len()))
}

pub(super) struct Lookout {
    files: BTreeSet<PathBuf>,
    /// The entries on the routes to all the files. Events on others are ignored.
    entries: BTreeSet<PathBuf>,
    /// For each file, where its route ended and what was there, when that was last looked at.
    ends: Vec<(Option<PathBuf>, Stamp)>,
    folders: Folders,
    /// When to look next, if the system does not report on every entry.
    next_poll: Option<Instant>,
    /// The first and the last event of the burst that is going on.
    burst: Option<(Instant, Instant)>,
    shared: Arc<Shared>,
    waker: Waker,
}

impl Lookout {
    pub fn new(folders: Folders, shared: Arc<Shared>, waker: Waker) -> Lookout {
        let (files, entries) = (BTreeSet::new(), BTreeSet::new());
        Lookout { files, entries, ends: Vec::new(), folders, next_poll: None, burst: None, shared, waker }
    }

    pub fn run(mut self, messages: &Receiver<Message>) {
        loop {
            let burst_end = self.burst.map(|(first, last)| (last + QUIET).min(first + LONGEST_BURST));
            let deadline = burst_end.or(self.next_poll);
            let message = match deadline.map(|end| end.saturating_duration_since(Instant::now())) {
                Some(Duration::ZERO) => Err(RecvTimeoutError::Timeout),
                Some(rest) => messages.recv_timeout(rest),
                None => messages.recv().map_err(RecvTimeoutError::from),
            };
            match message {
                Ok(Message::Watch(files)) => {
                    self.files = files;
                    self.follow_paths();
                    self.extend_burst();
                }
                Ok(Message::Event(event)) => self.handle_event(event),
                Err(RecvTimeoutError::Timeout) if self.burst.is_some() => self.end_burst(),
                Err(RecvTimeoutError::Timeout) => self.poll(),
                Ok(Message::End) | Err(RecvTimeoutError::Disconnected) => return,
            }
        }
    }

    fn handle_event(&mut self, event: notify::Result<notify::Event>) {
        let Some(event) = event.ok().filter(|event| !event.need_rescan()) else {
            // After an error or an overflow, anything may have happened.
            self.folders.unwatch_if(|_, _| true);
            self.extend_burst();
            return;
        };
        if matches!(event.kind, EventKind::Access(kind) if kind != AccessKind::Close(AccessMode::Write)) {
            return;
        }
        for path in &event.paths {
            if self.entries.contains(path) {
                self.folders.unwatch_if(|folder, _| folder.starts_with(path));
                self.extend_burst();
            }
        }
    }

    /// Starts a burst, or makes the one that is going on last longer.
    fn extend_burst(&mut self) {
        let now = Instant::now();
        self.burst = Some((self.burst.map_or(now, |(first, _)| first), now));
    }

    /// The watches are renewed before the owner is notified, so no change can fall between the owner's
    /// reading and the watching.
    fn end_burst(&mut self) {
        let has_moved = self.follow_paths();
        let is_overdue = self.burst.is_some_and(|(first, _)| first.elapsed() >= LONGEST_BURST);
        if !has_moved || is_overdue {
            self.burst = None;
            self.shared.has_news.store(true, Ordering::Release);
            (self.waker)();
        }
        // The burst may have gone on unseen in the places that were not yet watched.
        if has_moved {
            self.extend_burst();
        }
    }

    fn poll(&mut self) {
        let ends = std::mem::take(&mut self.ends);
        if self.follow_paths() || self.ends != ends {
            self.extend_burst();
        }
    }

    /// Resolves the paths anew and watches the folders on their routes. Gives whether a route or a watch is new.
    fn follow_paths(&mut self) -> bool {
        let routes: Vec<_> = self.files.iter().map(|file| route(file)).collect();
        let passed = routes.iter().flatten().filter_map(|entry| Some((entry.parent()?, Interest::Entries)));
        let last = routes.iter().filter_map(|route| Some((route.last()?.parent()?, Interest::Contents)));
        let mut wanted: BTreeMap<_, _> = passed.collect();
        wanted.extend(last);
        let has_new_watch = self.folders.watch(&wanted);

        let ends = routes.iter().zip(&self.files).map(|(route, file)| (route.last().cloned(), stamp(file)));
        self.ends = ends.collect();
        let entries: BTreeSet<_> = routes.into_iter().flatten().collect();
        let has_new_route = entries != self.entries;
        self.entries = entries;
        self.plan_polling();
        has_new_watch || has_new_route
    }

    fn plan_polling(&mut self) {
        self.next_poll = None;
        // A watched folder reports its own move or removal, so its parent may be one that cannot be listed.
        let entries = self.entries.iter().filter(|entry| !self.folders.is_watched(entry));
        // The deepest folder comes first, since it says most to the user.
        for folder in entries.rev().filter_map(|entry| entry.parent()) {
            if !self.folders.is_watched(folder) {
                self.next_poll = Some(Instant::now() + POLLING);
            }
            if let Some(reason) = self.folders.failure(folder) {
                self.shared.trouble.get_or_init(|| {
                    format!("cannot watch {} ({reason}); polling its files instead", folder.display())
                });
            }
        }
    }
}
