//! One live program: its debugger, its files, its input, and the commands that a user gives it.
//!
//! A session runs on its caller's thread, and no method takes long. [`Session::enter`] and the like
//! only start work. While [`Session::has_work`], call [`Session::work`] and take the events. After
//! that, sleep until the user acts or the [`Waker`] is called, and then call `work` again.
//!
//! What is only looked at, such as the stack or the timeline, is read from [`Session::debugger`].

mod asking;
pub mod batch;
mod command;
pub mod embedding;
mod files;
mod help;
pub mod host;
mod marking;
mod moving;
#[cfg(test)]
mod tests;
mod watcher;

use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;
use std::sync::Arc;
use std::time::{Duration, Instant};

pub use command::{COMMANDS, Command};
pub use files::read_again;
pub use watcher::Watcher;

use crate::debugger::{Debugger, Event, Events, Refusal, State};
use crate::machine::{Answer, HostError, Language, Request, Settings};
use crate::source::{Diagnostic, Source, escape_controls, with_deep_stack};
use host::System;

/// Called from another thread when a session has work again: a file was saved, or a page has come.
pub type Waker = Arc<dyn Fn() + Send + Sync>;

/// What a person is told when an entry has paused at an error.
pub const LEAVING_AN_ERROR: &str =
    "paused in the failed call; :stop or a definition returns to the top level";

/// `work` returns early when this many events wait, so that endless output cannot pile up.
const MOST_EVENTS: usize = 2000;

/// The world as a session's program meets it.
struct ProgramIo {
    system: System,
    /// Lines that the user has typed for the program; nothing stands for the end of the input.
    input: VecDeque<Option<String>>,
    wants_input: bool,
}

impl ProgramIo {
    fn ask(&mut self, request: &Request) -> Result<Answer, HostError> {
        self.wants_input = *request == Request::ReadLine && self.input.is_empty();
        match request {
            Request::ReadLine => match self.input.pop_front() {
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
        let world = Rc::new(move |request: &Request| shared.borrow_mut().ask(request));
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

    /// Makes a request of the debugger. A refusal becomes an event.
    pub fn request(&mut self, request: impl FnOnce(&mut Debugger) -> Result<(), Refusal>) {
        self.attempt(|session| request(&mut session.debugger));
    }

    fn attempt(&mut self, action: impl FnOnce(&mut Session) -> Result<(), Refusal>) {
        if let Err(refusal) = with_deep_stack(|| action(self)) {
            self.events.push(Event::Error(Diagnostic::error(refusal.to_string())));
        }
    }

    /// Takes what was typed into a REPL: a command if it starts with a colon, and else code.
    pub fn enter(&mut self, entry: &str) {
        match split_command(entry) {
            Some((name, arguments)) => self.command(name, arguments),
            None if entry.trim().is_empty() => {}
            None => self.evaluate(entry_source(entry)),
        }
    }

    /// Whether a REPL should ask for another line of this entry.
    pub fn is_unfinished(&self, entry: &str) -> bool {
        is_unfinished(self.debugger.language(), entry)
    }

    /// Evaluates code in the selected frame, or at the top level if nothing is paused. For a part of
    /// a buffer, see `Source::excerpt`.
    pub fn evaluate(&mut self, source: Rc<Source>) {
        self.debugger.evaluate(source);
    }

    /// Carries out one of the [`COMMANDS`].
    pub fn command(&mut self, name: &str, arguments: &str) {
        self.attempt(|session| {
            let (command, arguments) = (Command::find(name)?, arguments.trim());
            if if arguments.is_empty() { command.needs_arguments() } else { command.arguments.is_empty() } {
                return Err(Refusal::Other(format!("expected {}", command.usage())));
            }
            (command.action)(session, arguments)
        });
    }

    /// Pauses the program, or cancels an evaluation or a long seek.
    pub fn interrupt(&mut self) {
        with_deep_stack(|| self.debugger.interrupt());
    }

    /// Whether the program waits for [`Session::give_input`].
    pub fn wants_input(&self) -> bool {
        self.is_blocked() && self.io.borrow().wants_input
    }

    /// Whether the program waits for input or for a page.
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

    /// Answers a question with lines, or with a note if there are none.
    fn list(&self, lines: impl IntoIterator<Item = String>, otherwise: &str) {
        let lines: Vec<_> = lines.into_iter().map(|line| escape_controls(&line).into_owned()).collect();
        self.events.push(if lines.is_empty() {
            Event::Note(otherwise.to_owned())
        } else {
            Event::Listing(lines.join("\n"))
        });
    }

    fn note(&self, text: impl Into<String>) {
        self.events.push(Event::Note(text.into()));
    }
}

/// Code that the user typed.
pub fn entry_source(text: &str) -> Rc<Source> {
    Source::snippet("<repl>", text)
}

/// The name of the command in an entry, and the text after it.
fn split_command(entry: &str) -> Option<(&str, &str)> {
    let rest = entry.trim_start().strip_prefix(':')?;
    Some(rest.split_once(char::is_whitespace).unwrap_or((rest, "")))
}

/// Whether more lines could complete an entry. A command is always one line.
pub fn is_unfinished(language: &dyn Language, entry: &str) -> bool {
    split_command(entry).is_none() && with_deep_stack(|| language.is_unfinished(entry))
}
