//! Goes to the step that printed something. The recording keeps no output, so a replay finds it again.

use crate::debugger::timeline::seek::{Arrival, Target};
use crate::debugger::timeline::{Checkpoint, Run};
use crate::debugger::{Cause, Debugger, Progress, Refusal, Replay, SLICE};
use crate::machine::{NoHooks, Stop, Written};

enum Wanted {
    /// The last write that completes this text.
    Text(String),
    Turn(u64),
}

struct OutputSearch {
    run: Run,
    wanted: Wanted,
    /// The end of the output so far, since a text may be printed in pieces.
    tail: String,
    found: Option<u64>,
    end: u64,
}

impl OutputSearch {
    fn examine(&mut self, piece: &Written) {
        match &self.wanted {
            Wanted::Turn(turn) if piece.turn == *turn => self.found = Some(piece.step),
            Wanted::Turn(_) => {}
            Wanted::Text(text) => {
                self.tail.push_str(&piece.text);
                if self.tail.contains(text) {
                    self.found = Some(piece.step);
                }
                let too_old = (self.tail.len() + 1).saturating_sub(text.len());
                self.tail.drain(..self.tail.ceil_char_boundary(too_old));
            }
        }
    }
}

impl Replay for OutputSearch {
    fn advance(mut self: Box<Self>, debugger: &mut Debugger) -> Option<Box<dyn Replay>> {
        let timeline = &mut debugger.timeline;
        let change = timeline.checkpoints().iter().find(|pin| pin.epoch > self.run.epoch);
        // A run that has ended may print its last value after its last step. That is recorded, and safe to replay.
        let is_ending = change.is_some_and(|pin| pin.machine.task_count() == 0 && pin.steps() == self.end)
            && timeline.ending.as_ref().is_some_and(|ending| ending.is_natural());
        let fence = if is_ending { u64::MAX } else { change.map_or(self.end, Checkpoint::steps) };
        let mut has_ended = self.run.steps() >= fence;
        if !has_ended {
            self.run.machine.take_output();
            has_ended = timeline.run_until(&mut self.run, fence, SLICE, &mut NoHooks) != Stop::OutOfFuel;
            self.run.machine.take_output().iter().for_each(|piece| self.examine(piece));
        }
        if !(matches!(self.wanted, Wanted::Turn(_)) && self.found.is_some()) {
            let change = timeline.checkpoints().iter().find(|pin| pin.epoch > self.run.epoch);
            match change.filter(|pin| pin.steps() < self.end) {
                _ if !has_ended => return Some(self),
                Some(pin) => {
                    self.run.go_to(pin, Some(&debugger.present));
                    return Some(self);
                }
                None => {}
            }
        }
        match (self.found, self.wanted) {
            (Some(step), _) => {
                let step = step.clamp(debugger.extent().first, self.end);
                debugger.seek(Target::Step(step), Arrival::OrLater(Cause::Arrival));
            }
            (None, Wanted::Text(text)) => {
                debugger.refuse(Refusal::Other(format!("the run has not printed {text}")))
            }
            (None, Wanted::Turn(_)) => debugger.refuse(not_recorded()),
        }
        None
    }

    fn progress(&self) -> Progress {
        Progress::new("searching", self.run.steps(), self.end)
    }
}

fn not_recorded() -> Refusal {
    Refusal::Other("that was not printed by a step of the recorded run".to_owned())
}

impl Debugger {
    /// Goes to the step that last printed a text, anywhere in the recorded run.
    pub fn go_to_printed(&mut self, text: &str) -> Result<(), Refusal> {
        self.prepare_replay()?;
        self.search_output(self.timeline.checkpoints().first().cloned(), Wanted::Text(text.to_owned()))
    }

    /// Goes to the step that printed the output with a mark.
    pub fn go_to_output(&mut self, mark: u64) -> Result<(), Refusal> {
        self.prepare_replay()?;
        let mut checkpoints = self.timeline.checkpoints().iter();
        let start = checkpoints
            .rfind(|run| self.timeline.mark(run.machine.host_turns()) <= mark)
            .ok_or_else(not_recorded)?;
        let turn = start.machine.host_turns() + (mark - self.timeline.mark(start.machine.host_turns()));
        self.search_output(Some(start.clone()), Wanted::Turn(turn))
    }

    fn search_output(&mut self, start: Option<Checkpoint>, wanted: Wanted) -> Result<(), Refusal> {
        let (run, end) = (start.ok_or(Refusal::NoPast)?.open(&self.present), self.extent().last);
        run.machine.alert_probes();
        self.replay = Some(Box::new(OutputSearch { run, wanted, tail: String::new(), found: None, end }));
        Ok(())
    }
}
