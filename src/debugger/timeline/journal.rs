//! The hosts of a debugged program: one that reaches the world, and one that records and replays it.
//!
//! Each write and request is a *turn*. The journal stores the answers by turn, and nothing for a
//! write, so endless output takes no room.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::mem::{Discriminant, discriminant};
use std::rc::Rc;

use crate::debugger::{Event, Events};
use crate::machine::{Answer, Host, HostError, Language, Machine, Request, Settings, Stream};
use crate::source::Diagnostic;

/// Answers a program's requests for real.
pub type World = Rc<dyn Fn(&Request) -> Result<Answer, HostError>>;

/// The host of code that runs outside the timeline.
#[derive(Clone)]
pub(in crate::debugger) struct DirectHost {
    pub world: World,
    pub events: Events,
}

impl DirectHost {
    pub fn host(&self) -> Rc<RefCell<dyn Host>> {
        Rc::new(RefCell::new(self.clone()))
    }

    pub fn new_machine(
        &self,
        language: &'static dyn Language,
        settings: Settings,
    ) -> Result<Machine, Diagnostic> {
        Machine::new(language, settings, self.host()).map_err(|failure| failure.diagnostic)
    }
}

impl Host for DirectHost {
    fn write(&mut self, stream: Stream, text: &str) -> Result<(), HostError> {
        self.events.push(Event::Output { stream, text: text.to_owned(), mark: None });
        Ok(())
    }

    fn ask(&mut self, request: &Request) -> Result<Answer, HostError> {
        (self.world)(request)
    }
}

struct Entry {
    turn: u64,
    /// The kind of request, by which a replay is checked.
    kind: Discriminant<Request>,
    answer: Result<Answer, HostError>,
}

impl Entry {
    fn bytes(&self) -> usize {
        let held = match &self.answer {
            Ok(answer) => answer.bytes(),
            Err(HostError::Failed(message)) => message.len(),
            Err(HostError::Pending | HostError::Closed | HostError::Refused) => 0,
        };
        size_of::<Entry>() + held
    }
}

pub(in crate::debugger) struct Journal {
    direct_host: DirectHost,
    /// The mark of turn 0.
    pub first_mark: u64,
    pub has_marks: bool,
    /// The turn that comes next, in the machine that is running.
    pub cursor: u64,
    /// The turns that have been taken for real.
    recorded: u64,
    entries: VecDeque<Entry>,
    bytes: usize,
    /// A replay has made another kind of turn than the recorded run did.
    pub has_diverged: bool,
}

impl Journal {
    pub fn new(direct_host: DirectHost, first_mark: u64, turns: u64) -> Journal {
        Journal {
            direct_host,
            first_mark,
            has_marks: true,
            cursor: turns,
            recorded: turns,
            entries: VecDeque::new(),
            bytes: 0,
            has_diverged: false,
        }
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// Forgets the turns from `first` on, and goes on recording at turn `next`.
    pub fn forget_from(&mut self, first: u64, next: u64) {
        let kept = self.entries.partition_point(|entry| entry.turn < first);
        self.bytes -= self.entries.drain(kept..).map(|entry| entry.bytes()).sum::<usize>();
        if self.recorded > first && self.has_marks {
            self.direct_host.events.push(Event::Undone { from: self.first_mark + first });
        }
        self.recorded = next;
    }

    pub fn forget_before(&mut self, first: u64) {
        let dropped = self.entries.partition_point(|entry| entry.turn < first);
        self.bytes -= self.entries.drain(..dropped).map(|entry| entry.bytes()).sum::<usize>();
    }

    /// The turns that have been taken for real.
    pub fn recorded(&self) -> u64 {
        self.recorded
    }

    /// The entry of the turn that comes next, unless that was a write.
    fn current_entry(&self) -> Option<&Entry> {
        let index = self.entries.binary_search_by_key(&self.cursor, |entry| entry.turn).ok()?;
        self.entries.get(index)
    }

    fn end_turn(&mut self) {
        self.cursor += 1;
        self.recorded = self.recorded.max(self.cursor);
    }
}

impl Host for Journal {
    fn write(&mut self, stream: Stream, text: &str) -> Result<(), HostError> {
        if self.cursor >= self.recorded {
            let mark = self.has_marks.then_some(self.first_mark + self.cursor);
            self.direct_host.events.push(Event::Output { stream, text: text.to_owned(), mark });
        } else if self.current_entry().is_some() {
            self.has_diverged = true;
        }
        self.end_turn();
        Ok(())
    }

    fn ask(&mut self, request: &Request) -> Result<Answer, HostError> {
        let answer = if self.cursor < self.recorded {
            let entry = self.current_entry().filter(|entry| entry.kind == discriminant(request));
            let answer = entry.map(|entry| entry.answer.clone());
            self.has_diverged |= answer.is_none();
            answer
                .unwrap_or_else(|| Err(HostError::Failed("the replay has left the recorded run".to_owned())))
        } else {
            let answer = self.direct_host.ask(request);
            if answer == Err(HostError::Pending) {
                return answer;
            }
            let entry = Entry { turn: self.cursor, kind: discriminant(request), answer: answer.clone() };
            self.bytes += entry.bytes();
            self.entries.push_back(entry);
            answer
        };
        self.end_turn();
        answer
    }
}
