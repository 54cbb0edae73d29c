//! The folders that the system reports on. Files are watched by their folders, since editors save by renaming.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::mpsc::Sender;

use notify::{Config, EventKindMask, RecommendedWatcher, RecursiveMode, Watcher as _};

use super::Message;

/// What must be reported of a folder. The second includes the first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Interest {
    /// Entries that come, go or change their permissions. That is enough for a folder that a path only
    /// passes through, and then writes to the files of a busy one, such as the home folder, cost nothing.
    Entries,
    /// Writes to its files as well.
    Contents,
}

pub(super) struct Folders {
    /// One for each [`Interest`], since each has one mask for all its folders; or why there is none.
    systems: [Result<RecommendedWatcher, String>; 2],
    watched: BTreeMap<PathBuf, Interest>,
    /// Why the folders that are wanted and not watched could not be.
    failures: BTreeMap<PathBuf, String>,
}

impl Folders {
    pub fn new(events: &Sender<Message>) -> Folders {
        // Neither mask has reads in it, which would include our own.
        let masks = [
            EventKindMask::CORE - EventKindMask::MODIFY_DATA,
            EventKindMask::CORE | EventKindMask::ACCESS_CLOSE,
        ];
        Folders::with_systems(masks.map(|mask| {
            let events = events.clone();
            let send = move |event| drop(events.send(Message::Event(event)));
            let config = Config::default().with_event_kinds(mask);
            RecommendedWatcher::new(send, config).map_err(|error| error.to_string())
        }))
    }

    pub fn with_systems(systems: [Result<RecommendedWatcher, String>; 2]) -> Folders {
        Folders { systems, watched: BTreeMap::new(), failures: BTreeMap::new() }
    }

    pub fn is_watched(&self, folder: &Path) -> bool {
        self.watched.contains_key(folder)
    }

    pub fn failure(&self, folder: &Path) -> Option<&str> {
        self.failures.get(folder).map(String::as_str)
    }

    /// Watches just these folders, as far as it can, and gives whether any watch is new.
    pub fn watch(&mut self, wanted: &BTreeMap<&Path, Interest>) -> bool {
        self.unwatch_if(|folder, interest| wanted.get(folder) != Some(&interest));
        self.failures.clear();
        let kept = self.watched.len();
        // Parents come first, so a folder that is swapped just after it is watched is reported.
        for (&folder, &interest) in wanted {
            if self.is_watched(folder) {
                continue;
            }
            let result = match &mut self.systems[interest as usize] {
                Ok(system) => system.watch(folder, RecursiveMode::NonRecursive),
                Err(reason) => Err(notify::Error::generic(reason)),
            };
            match result {
                Ok(()) => drop(self.watched.insert(folder.to_owned(), interest)),
                // It has gone since its path was resolved, which is not worth reporting.
                Err(error) if matches!(error.kind, notify::ErrorKind::PathNotFound) => {}
                Err(error) => drop(self.failures.insert(folder.to_owned(), error.to_string())),
            }
        }
        self.watched.len() > kept
    }

    /// Ends some watches. A watch stays with a folder that is moved, so it must end when the
    /// folder's path may have come to mean another.
    pub fn unwatch_if(&mut self, is_over: impl Fn(&Path, Interest) -> bool) {
        for (folder, interest) in self.watched.extract_if(.., |folder, interest| is_over(folder, *interest)) {
            let _ = self.systems[interest as usize].as_mut().map(|system| system.unwatch(&folder));
        }
    }
}
