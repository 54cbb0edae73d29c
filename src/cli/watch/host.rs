//! The host of one watched run. It never waits, and it notes which files the program did not find.

use std::cell::RefCell;
use std::collections::{BTreeSet, VecDeque};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use crate::machine::{Answer, Host, HostError, Request, Stream};
use crate::session::Waker;
use crate::session::host::{Console, Input, System};
use crate::source::Source;

/// A program may try any number of paths. Only this many of the latest are kept.
const MOST_MISSED: usize = 1024;

pub(super) struct WatchHost {
    console: Rc<RefCell<Console>>,
    input: Rc<RefCell<Input>>,
    system: System,
    missed: VecDeque<PathBuf>,
    written: BTreeSet<PathBuf>,
}

impl WatchHost {
    /// `waker` is called when a page that was pending is there.
    pub fn new(console: Rc<RefCell<Console>>, input: Rc<RefCell<Input>>, waker: Waker) -> WatchHost {
        let system = System::waking(waker);
        WatchHost { console, input, system, missed: VecDeque::new(), written: BTreeSet::new() }
    }

    /// The paths at which the program found nothing, or nothing that it could read.
    pub fn missed(&self) -> impl Iterator<Item = &Path> {
        self.missed.iter().map(PathBuf::as_path)
    }

    /// Whether the program itself wrote the file of a source.
    pub fn has_written(&self, source: &Source) -> bool {
        self.written.iter().any(|path| path.canonicalize().is_ok_and(|file| source.path() == Some(&file)))
    }

    fn note_missed(&mut self, path: &Path) {
        if !self.missed.iter().any(|known| known.as_os_str() == path.as_os_str()) {
            if self.missed.len() == MOST_MISSED {
                self.missed.pop_front();
            }
            self.missed.push_back(path.to_owned());
        }
    }
}

impl Host for WatchHost {
    fn write(&mut self, stream: Stream, text: &str) -> Result<(), HostError> {
        self.console.borrow_mut().write(stream, text)
    }

    fn ask(&mut self, request: &Request) -> Result<Answer, HostError> {
        if *request == Request::ReadLine {
            return self.input.borrow_mut().next_line();
        }
        let answer = self.system.ask(request);
        match (request, &answer) {
            (Request::Locate(path), Ok(Answer::Nothing)) | (Request::ReadFile(path), Err(_)) => {
                self.note_missed(path);
            }
            (Request::WriteFile { path, .. } | Request::ReplaceFile { path, .. }, Ok(_))
                if !self.written.contains(path) =>
            {
                self.written.insert(path.clone());
            }
            _ => {}
        }
        answer
    }
}
