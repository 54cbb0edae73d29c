//! One live program: its debugger, its files and its input.
//!
//! A front end gives it [`Request`]s and takes [`Event`]s, both typed. The REPL's text is a layer over
//! them: `reader` and the table in `command` make requests of entries, and `printer` makes lines of events.
//!
//! A session runs on its caller's thread, and no method takes long. [`Session::request`] only starts
//! work. While [`Session::has_work`], call [`Session::work`] and take the events. After that, sleep
//! until the user acts or the [`Waker`] is called, and then call `work` again.
//!
//! What is shown all the time, such as the timeline, can be read from [`Session::debugger`].

pub mod batch;
mod command;
pub mod embedding;
mod files;
mod help;
pub mod host;
mod perform;
mod places;
mod printer;
mod reader;
mod request;
mod running;
#[cfg(test)]
mod tests;
mod watcher;

use std::cell::RefCell;
use std::collections::VecDeque;
use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;
use std::time::{Duration, Instant};

pub use command::{COMMANDS, Command};
pub use files::read_again;
pub use printer::{AnswerText, EventPrinter};
pub use reader::{MOST_ROWS, entry_source, is_unfinished, read_entry};
pub use request::{Place, Request};
pub use watcher::Watcher;

use crate::debugger::{Debugger, Event, Events, Item, Polled, Query, Refusal, Root, State};
use crate::machine::{self, Answer, HostError, Language, Settings};
use crate::source::{Diagnostic, with_deep_stack};
use host::System;

/// Called from another thread when a session has work again: a file was saved, a page has come, or a wait is over.
pub type Waker = Arc<dyn Fn() + Send + Sync>;

/// What a person is told when an entry has paused at an error.
pub const LEAVING_AN_ERROR: &str =
    "paused in the failed call; :stop or a definition returns to the top level";

/// `work` returns early when this many events wait, so that endless output cannot pile up.
const MOST_EVENTS: usize = 2000;

/// The program's access to files, the network and typed input.
struct ProgramIo {
    system: System,
    /// Lines that the user has typed for the program; `None` stands for the end of the input.
    input: VecDeque<Option<String>>,
    wants_input: bool,
}

impl ProgramIo {
    fn ask(&mut self, request: &machine::Request) -> Result<Answer, HostError> {
        self.wants_input = *request == machine::Request::ReadLine && self.input.is_empty();
        match request {
            machine::Request::ReadLine => match self.input.pop_front() {
                Some(line) => Ok(line.map_or(Answer::Nothing, |line| Answer::Text(line + "\n"))),
                None => Err(HostError::Pending),
            },
            _ => self.system.ask(request),
        }
    }
}

pub struct Session {
    debugger: Debugger,
    events: Events,
    io: Rc<RefCell<ProgramIo>>,
    /// The source that `:run` runs.
    main: Option<files::Main>,
    /// The language of the next run.
    language: &'static dyn Language,
    watcher: Watcher,
    reruns_on_save: bool,
}

impl Session {
    pub fn new(
        language: &'static dyn Language,
        settings: Settings,
        waker: Waker,
    ) -> Result<Session, Diagnostic> {
        let system = System::waking(Arc::clone(&waker));
        let io = Rc::new(RefCell::new(ProgramIo { system, input: VecDeque::new(), wants_input: false }));
        let (events, shared) = (Events::default(), Rc::clone(&io));
        let world = Rc::new(move |request: &machine::Request| shared.borrow_mut().ask(request));
        let debugger = Debugger::new(language, settings, world, events.clone())?;
        Ok(Session {
            debugger,
            events,
            io,
            main: None,
            language,
            watcher: Watcher::new(waker),
            reruns_on_save: false,
        })
    }

    /// See [`Debugger::show_details`].
    pub fn show_details(&mut self) {
        self.debugger.show_details();
    }

    pub fn debugger(&self) -> &Debugger {
        &self.debugger
    }

    /// Carries out a request, or starts to. Its answer or refusal comes as an event.
    pub fn request(&mut self, request: Request) {
        match with_deep_stack(|| self.perform(request)) {
            Ok(Some(answer)) => self.events.push(Event::Answered(answer)),
            Ok(None) => {}
            Err(refusal) => self.refuse(refusal),
        }
    }

    /// As [`Session::request`], but drops the answer. For a front end that shows the change itself.
    pub fn request_quietly(&mut self, request: Request) {
        if let Err(refusal) = with_deep_stack(|| self.perform(request)) {
            self.refuse(refusal);
        }
    }

    /// Works on a view's own question for about this long at most; see [`Debugger::poll`].
    pub fn poll<T>(&mut self, query: &mut Query<T>, time: Duration) -> Polled<T> {
        let start = Instant::now();
        with_deep_stack(|| self.debugger.poll(query, || start.elapsed() < time))
    }

    /// See [`Debugger::children`].
    pub fn children(&mut self, root: &Root, path: &[usize], page: Range<usize>) -> Result<Vec<Item>, String> {
        with_deep_stack(|| self.debugger.children(root, path, page))
    }

    /// Reports a refusal in its turn among the events.
    pub fn refuse(&self, refusal: Refusal) {
        self.events.push(Event::Refused(refusal));
    }

    /// Takes what was typed into a REPL.
    pub fn enter(&mut self, entry: &str) {
        if entry.trim().is_empty() {
            return;
        }
        match read_entry(entry, &self.debugger) {
            Ok(request) => self.request(request),
            Err(refusal) => self.refuse(refusal),
        }
    }

    /// Whether a REPL should ask for another line of this entry.
    pub fn is_unfinished(&self, entry: &str) -> bool {
        is_unfinished(self.debugger.language(), entry)
    }

    /// Pauses the program, or cancels an evaluation or a long seek.
    pub fn interrupt(&mut self) {
        with_deep_stack(|| self.debugger.interrupt());
    }

    /// Whether the program waits for [`Session::give_input`].
    pub fn wants_input(&self) -> bool {
        self.is_blocked() && self.io.borrow().wants_input
    }

    /// Whether the program waits for input, for a page or for a time.
    pub fn is_blocked(&self) -> bool {
        self.debugger.state() == State::Blocked
    }

    /// Gives the program a line without its line break, or the end of the input.
    pub fn give_input(&mut self, line: Option<String>) {
        self.io.borrow_mut().input.push_back(line);
        self.debugger.unblock();
    }

    /// Whether [`Session::work`] has something to do right now.
    pub fn has_work(&self) -> bool {
        self.debugger.state() == State::Running || self.watcher.has_news()
    }

    /// Works for about this long at most. It is harmless to call when there is nothing to do.
    pub fn work(&mut self, time: Duration) {
        let start = Instant::now();
        with_deep_stack(|| {
            self.follow_files();
            self.debugger.unblock();
            loop {
                self.debugger.advance();
                if self.debugger.state() != State::Running
                    || self.events.count() >= MOST_EVENTS
                    || start.elapsed() >= time
                {
                    break;
                }
            }
            self.watch_files();
        });
    }

    pub fn next_event(&mut self) -> Option<Event> {
        self.events.pop()
    }
}
