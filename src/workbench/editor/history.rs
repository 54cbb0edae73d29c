//! Undo and redo. A step is one action, or a run of typing or deleting up to the end of a word.

use std::collections::VecDeque;

use super::Selection;
use crate::ide::Point;

/// The oldest steps are forgotten once all together hold this many bytes.
const MEMORY_LIMIT: usize = 256 << 20;

#[derive(Clone, Debug)]
pub struct Edit {
    pub start: Point,
    pub removed: String,
    pub inserted: String,
}

/// What made a change, as far as joining it to the step before goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    TypingWord,
    TypingSpace,
    Deleting,
    Action,
}

#[derive(Clone, Debug)]
pub struct Step {
    pub edits: Vec<Edit>,
    pub before: Selection,
    pub after: Selection,
    /// Names the text after this step.
    state: u64,
}

fn size(edits: &[Edit]) -> usize {
    edits.iter().map(|edit| size_of::<Edit>() + edit.removed.len() + edit.inserted.len()).sum()
}

#[derive(Default)]
pub struct History {
    done: VecDeque<Step>,
    undone: Vec<Step>,
    /// The cause of the last change, while the next may still join it.
    open: Option<Cause>,
    /// Names the text before the oldest step.
    first_state: u64,
    states: u64,
    bytes: usize,
}

impl History {
    /// A number for the text as it is now. Undoing back to a text gives its number again.
    pub fn state(&self) -> u64 {
        self.done.back().map_or(self.first_state, |step| step.state)
    }

    /// Makes the next change a step of its own.
    pub fn seal(&mut self) {
        self.open = None;
    }

    pub fn record(&mut self, cause: Cause, edits: Vec<Edit>, before: Selection, after: Selection) {
        use Cause::{Deleting, TypingSpace, TypingWord};
        self.bytes += size(&edits);
        self.bytes -= self.undone.drain(..).map(|step| size(&step.edits)).sum::<usize>();
        self.states += 1;
        let joins = matches!(
            (self.open.replace(cause), cause),
            (Some(TypingWord), TypingWord | TypingSpace)
                | (Some(TypingSpace), TypingSpace)
                | (Some(Deleting), Deleting)
        );
        match self.done.back_mut().filter(|last| joins && last.after == before) {
            Some(last) => {
                last.edits.extend(edits);
                (last.after, last.state) = (after, self.states);
            }
            None => self.done.push_back(Step { edits, before, after, state: self.states }),
        }
        while self.bytes > MEMORY_LIMIT
            && self.done.len() > 1
            && let Some(oldest) = self.done.pop_front()
        {
            self.bytes -= size(&oldest.edits);
            self.first_state = oldest.state;
        }
    }

    /// The step to take back.
    pub fn undo(&mut self) -> Option<Step> {
        self.seal();
        let step = self.done.pop_back()?;
        self.undone.push(step.clone());
        Some(step)
    }

    /// The step to make again.
    pub fn redo(&mut self) -> Option<Step> {
        self.seal();
        let step = self.undone.pop()?;
        self.done.push_back(step.clone());
        Some(step)
    }
}
