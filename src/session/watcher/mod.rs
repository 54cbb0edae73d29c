//! Notices that files may have changed, without costing any time while they do not.
//!
//! It follows what a path means, not one file. So it watches every folder that the path leads through,
//! links included, and resolves the path again after each change. It waits for a burst of events to end, and
//! then only says that it is time to look: whoever owns the files reads them and compares.

mod folders;
mod lookout;
mod route;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Sender};
use std::sync::{Arc, OnceLock};

use super::Waker;
use folders::Folders;
use lookout::Lookout;

enum Message {
    Watch(BTreeSet<PathBuf>),
    Event(notify::Result<notify::Event>),
    End,
}

#[derive(Default)]
struct Shared {
    has_news: AtomicBool,
    /// Why polling had to take over, the first time that it did.
    trouble: OnceLock<String>,
}

pub struct Watcher {
    files: BTreeSet<PathBuf>,
    /// The thread only starts with the first file.
    thread: Option<Sender<Message>>,
    shared: Arc<Shared>,
    waker: Waker,
    has_told_trouble: bool,
}

impl Watcher {
    pub fn new(waker: Waker) -> Watcher {
        Watcher {
            files: BTreeSet::new(),
            thread: None,
            shared: Arc::default(),
            waker,
            has_told_trouble: false,
        }
    }

    /// Watches just these files, by their absolute paths. They need not exist. A new one counts as changed at
    /// once, since it may have changed between being read and being watched.
    pub fn watch<'p>(&mut self, files: impl IntoIterator<Item = &'p Path>) {
        let files: BTreeSet<_> = files.into_iter().map(Path::to_owned).collect();
        if files == self.files {
            return;
        }
        self.files = files.clone();
        let thread = self.thread.get_or_insert_with(|| {
            let (sender, receiver) = mpsc::channel();
            let (events, shared, waker) = (sender.clone(), Arc::clone(&self.shared), Arc::clone(&self.waker));
            std::thread::spawn(move || {
                Lookout::new(Folders::new(&events), shared, waker).run(&receiver);
            });
            sender
        });
        let _ = thread.send(Message::Watch(files));
    }

    pub fn has_news(&self) -> bool {
        self.shared.has_news.load(Ordering::Acquire)
    }

    /// Whether a file may have changed since this was last asked.
    pub fn take_news(&self) -> bool {
        self.shared.has_news.swap(false, Ordering::AcqRel)
    }

    /// Says, once, that files are polled and why.
    pub fn take_trouble(&mut self) -> Option<String> {
        let trouble = self.shared.trouble.get().filter(|_| !self.has_told_trouble)?;
        self.has_told_trouble = true;
        Some(trouble.clone())
    }
}

impl Drop for Watcher {
    fn drop(&mut self) {
        let _ = self.thread.take().map(|thread| thread.send(Message::End));
    }
}
