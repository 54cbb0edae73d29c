//! The hosts of a debugged program: one that reaches the world, and one that records and replays it.
//!
//! Each write and request is a *turn*. The journal stores the answers by turn, and nothing for a
//! write, so endless output takes no room.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;

use super::{Event, Events};
use crate::machine::{Answer, Host, HostError, Language, Machine, Request, Settings, Stream};
use crate::source::Diagnostic;

/// Answers a program's requests for real.
pub type World = Rc<dyn Fn(&Request) -> Result<Answer, HostError>>;

/// The host of code that runs outside the timeline.
#[derive(Clone)]
pub(super) struct Outside {
    pub world: World,
    pub events: Events,
}

impl Outside {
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

impl Host for Outside {
    fn write(&mut self, stream: Stream, text: &str) -> Result<(), HostError> {
        self.events.push(Event::Output { stream, text: text.to_owned(), mark: None });
        Ok(())
    }

    fn ask(&mut self, request: &Request) -> Result<Answer, HostError> {
        (self.world)(request)
    }
}

type Entry = (u64, Result<Answer, HostError>);

pub(super) struct Journal {
    outside: Outside,
    /// The mark of turn 0.
    pub first_mark: u64,
    pub has_marks: bool,
    /// The turn that comes next, in the machine that is running.
    pub cursor: u64,
    /// The turns that have been taken for real.
    recorded: u64,
    entries: VecDeque<Entry>,
    bytes: usize,
}

fn size((_, answer): &Entry) -> usize {
    size_of::<Entry>()
        + match answer {
            Ok(Answer::Text(text)) | Err(HostError::Failed(text)) => text.len(),
            Ok(Answer::Path(path)) => path.as_os_str().len(),
            _ => 0,
        }
}

impl Journal {
    pub fn new(outside: Outside, first_mark: u64, turns: u64) -> Journal {
        Journal {
            outside,
            first_mark,
            has_marks: true,
            cursor: turns,
            recorded: turns,
            entries: VecDeque::new(),
            bytes: 0,
        }
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// Forgets the turns from `first` on, and goes on recording at turn `next`.
    pub fn forget_from(&mut self, first: u64, next: u64) {
        let kept = self.entries.partition_point(|&(turn, _)| turn < first);
        self.bytes -= self.entries.drain(kept..).map(|entry| size(&entry)).sum::<usize>();
        if self.recorded > first && self.has_marks {
            self.outside.events.push(Event::Undone { from: self.first_mark + first });
        }
        self.recorded = next;
    }

    pub fn forget_before(&mut self, first: u64) {
        let dropped = self.entries.partition_point(|&(turn, _)| turn < first);
        self.bytes -= self.entries.drain(..dropped).map(|entry| size(&entry)).sum::<usize>();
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
            self.outside.events.push(Event::Output { stream, text: text.to_owned(), mark });
        }
        self.end_turn();
        Ok(())
    }

    fn ask(&mut self, request: &Request) -> Result<Answer, HostError> {
        let answer = if self.cursor < self.recorded {
            match self.entries.binary_search_by_key(&self.cursor, |&(turn, _)| turn) {
                Ok(index) => self.entries[index].1.clone(),
                Err(_) => Err(HostError::Failed("the replay has left the recorded run".to_owned())),
            }
        } else {
            let entry = (self.cursor, self.outside.ask(request));
            if entry.1 == Err(HostError::Pending) {
                return entry.1;
            }
            self.bytes += size(&entry);
            self.entries.push_back(entry.clone());
            entry.1
        };
        self.end_turn();
        answer
    }
}
