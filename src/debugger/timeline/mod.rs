//! The recorded past: checkpoints and a journal, from which any step can be reached by replay.
//!
//! A change by the user starts a new *epoch*. Replay cannot make the change again, so the first
//! checkpoint of each epoch is *pinned*: a replay that comes to its moment goes on from it. The other
//! checkpoints stand exactly at a step, and are thinned out with their distance from the newest.
//! There is always at least one checkpoint, and they are ordered by moment.

mod checkpoint;
pub(super) mod journal;
mod samples;
pub(super) mod search;
pub(super) mod seek;

use std::cell::RefCell;
use std::ops::RangeInclusive;
use std::rc::Rc;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::compiler::{Code, Probe};
use crate::debugger::Ending;
use crate::debugger::questions::profiler::Profiler;
use crate::machine::{Hooks, Listening, Machine, Snapshot, SoftError, Stop};
use crate::source::Diagnostic;
use crate::value::SavedWords;
use checkpoint::LEAST_INTERVAL;
pub(super) use checkpoint::{Checkpoint, Moment, Run};
use journal::{DirectHost, Journal};
use samples::Samples;

/// Large checkpoints are kept in smaller numbers, as if they had to fit `USUAL_BYTES`. New ones then
/// reuse the memory of old ones, which is several times faster than getting it from the system.
const CHECKPOINTS: RangeInclusive<usize> = 8..=96;
const USUAL_BYTES: usize = 16 << 20;
const MOST_PINS: usize = 256;

/// A replay of this many steps is too short to notice.
pub(in crate::debugger) const NEARBY: u64 = 1 << 12;

/// The steps that can be gone to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Extent {
    pub first: u64,
    pub now: u64,
    /// The furthest that the run has come.
    pub last: u64,
    /// The steps before `first` no longer fitted the budget.
    pub has_dropped_past: bool,
}

pub(in crate::debugger) struct Timeline {
    checkpoints: Vec<Checkpoint>,
    journal: Rc<RefCell<Journal>>,
    pub samples: Samples,
    pub profiler: Profiler,
    pub ending: Option<Ending>,
    /// The error that the run has come to at its last step, while it is paused there or earlier.
    pub failure: Option<Diagnostic>,
    version: u64,
    /// The step by which a replay has gone another way than the recorded run, until that is reported.
    pub divergence: Option<u64>,
    last: u64,
    has_dropped_past: bool,
    budget: usize,
}

fn new_version() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(0);
    NEXT.fetch_add(1, Ordering::Relaxed)
}

impl Timeline {
    /// No other timeline has this number, and neither has this one once it has lost its future.
    pub fn version(&self) -> u64 {
        self.version
    }

    /// Output is numbered with rising *marks*, by which that of the future is hidden. `first_mark` is the first.
    pub fn new(start: &mut Run, direct_host: &DirectHost, first_mark: u64) -> Timeline {
        let journal = Journal::new(direct_host.clone(), first_mark, start.machine.host_turns());
        Timeline {
            checkpoints: vec![start.checkpoint()],
            journal: Rc::new(RefCell::new(journal)),
            samples: Samples::default(),
            profiler: Profiler::default(),
            ending: None,
            failure: None,
            version: new_version(),
            divergence: None,
            last: 0,
            has_dropped_past: false,
            budget: start.machine.settings().max_recording,
        }
    }

    /// A timeline whose output has no marks, and so stays whatever becomes of it.
    pub fn unmarked(start: &mut Run, direct_host: &DirectHost) -> Timeline {
        let timeline = Timeline::new(start, direct_host, 0);
        timeline.journal.borrow_mut().has_marks = false;
        timeline
    }

    pub fn extent(&self, now: u64) -> Extent {
        let Moment { step, is_past } = self.checkpoints.first().map_or(Moment::at(now), Checkpoint::moment);
        let first = (step + u64::from(is_past)).min(self.last);
        Extent { first, now, last: self.last, has_dropped_past: self.has_dropped_past }
    }

    /// The mark that a machine's next output would get, after this many turns of the host.
    pub fn mark(&self, host_turns: u64) -> u64 {
        self.journal.borrow().first_mark + host_turns
    }

    /// The bytes that count against the budget. A pinned one that is the newest checkpoint does not, since it
    /// is the program's own state.
    pub fn bytes(&self) -> usize {
        let count = self.checkpoints.len();
        let counted = &self.checkpoints[..count - usize::from(count > 0 && self.is_pin(count - 1))];
        let pages = SavedWords::shared_bytes(self.checkpoints.iter().map(|it| it.machine.words()));
        counted.iter().map(|it| it.machine.own_bytes()).sum::<usize>() + pages + self.journal.borrow().bytes()
    }

    pub fn checkpoints(&self) -> &[Checkpoint] {
        &self.checkpoints
    }

    /// The checkpoints before a moment.
    pub fn before(&self, moment: Moment) -> &[Checkpoint] {
        &self.checkpoints[..self.checkpoints.partition_point(|run| run.moment() < moment)]
    }

    /// The checkpoint to replay from, to reach a step.
    pub fn start_for(&self, step: u64) -> Option<&Checkpoint> {
        self.before(Moment { step, is_past: true }).last()
    }

    fn is_pin(&self, index: usize) -> bool {
        index == 0 || self.checkpoints[index - 1].epoch != self.checkpoints[index].epoch
    }

    /// Whether a run has come far enough from the checkpoint before it to be worth another.
    pub fn wants(&self, run: &Run) -> bool {
        let earlier = self.start_for(run.steps()).map_or(0, |earlier| earlier.machine.work());
        // Saved pages can only be dropped with a checkpoint, so none may gather too many.
        let is_crowded = run.machine.heap.dirty_bytes() > self.budget / 16;
        let interval = if is_crowded { LEAST_INTERVAL / 16 } else { run.interval() };
        let is_far = run.machine.work().saturating_sub(earlier) >= interval;
        // A journal that is too long can only be cut at a checkpoint, however large that is.
        is_far && run.machine.unshared_bytes() <= self.budget / 2
            || self.checkpoints.len() == 1 && self.journal.borrow().bytes() > self.budget
    }

    /// Whether a step back from a run's moment would mean a long replay, which a nearer checkpoint could spare.
    pub fn is_far_behind(&self, run: &Run) -> bool {
        let earlier =
            self.start_for(run.steps()).filter(|earlier| earlier.steps() + 2 * NEARBY < run.steps());
        earlier.is_some_and(|earlier| run.machine.work() - earlier.machine.work() > LEAST_INTERVAL / 8)
            && run.machine.unshared_bytes() <= self.budget / 2
    }

    /// Keeps a run that stands at a step, without its young garbage.
    pub fn keep_copy(&mut self, run: &mut Run) {
        run.machine.prepare_for_snapshots();
        self.keep(run);
    }

    /// Keeps a run that stands at a step, or that starts an epoch.
    pub fn keep(&mut self, run: &mut Run) {
        self.keep_beside(run.checkpoint(), run.steps());
    }

    /// As [`Timeline::keep`], where `focus` is the step near which checkpoints should stay dense.
    pub fn keep_beside(&mut self, mut run: Checkpoint, focus: u64) {
        run.machine.forget_tracking();
        match self.checkpoints.binary_search_by_key(&run.moment(), Checkpoint::moment) {
            Ok(index) => self.checkpoints[index] = run,
            Err(index) => self.checkpoints.insert(index, run),
        }
        self.thin(focus);
    }

    fn thin(&mut self, focus: u64) {
        let largest = self.checkpoints.iter().map(|run| run.machine.own_bytes()).max().unwrap_or(1);
        let most = (USUAL_BYTES / largest).clamp(*CHECKPOINTS.start(), *CHECKPOINTS.end());
        loop {
            self.checkpoints.iter().for_each(|it| it.machine.words().release_unused());
            let loose: Vec<_> = (1..self.checkpoints.len()).filter(|&index| !self.is_pin(index)).collect();
            let has_many_pins = self.checkpoints.len() - loose.len() > MOST_PINS;
            let is_over_budget = self.bytes() > self.budget;
            if loose.len() <= most && !has_many_pins && !is_over_budget {
                return;
            }
            let is_journal_long = self.journal.borrow().bytes() > self.budget / 2 && is_over_budget;
            let size = |saved: &Snapshot| {
                if is_over_budget { saved.own_bytes() + saved.words().page_bytes() } else { 1 }
            };
            let worth =
                |index: usize| self.worth(index, focus) / size(&self.checkpoints[index].machine) as f64;
            // The checkpoint in focus stays, even a little over the budget. Or else it would be made again at every step.
            let (in_focus, others): (Vec<_>, Vec<_>) =
                loose.into_iter().partition(|&index| self.checkpoints[index].steps() == focus);
            let cheapest = others.into_iter().min_by(|&a, &b| worth(a).total_cmp(&worth(b)));
            match cheapest {
                Some(index) if !is_journal_long && !has_many_pins => drop(self.checkpoints.remove(index)),
                None if !in_focus.is_empty() && !is_journal_long && !has_many_pins => return,
                _ if self.checkpoints.get(1).is_some_and(|second| second.steps() <= focus) => {
                    self.drop_oldest()
                }
                _ => return,
            }
        }
    }

    /// The gap that dropping a checkpoint would leave, relative to its distance from the step in focus.
    fn worth(&self, index: usize, focus: u64) -> f64 {
        let next = self.checkpoints.get(index + 1).map_or(self.last, Checkpoint::steps);
        let gap = next.saturating_sub(self.checkpoints[index - 1].steps());
        // Far away, gaps stop growing: a question about any part of the run replays at most one of them.
        let distance = self.checkpoints[index].steps().abs_diff(focus).min(self.last / 8);
        gap as f64 / (distance + 1) as f64
    }

    fn drop_oldest(&mut self) {
        self.checkpoints.remove(0);
        self.journal.borrow_mut().forget_before(self.checkpoints[0].machine.host_turns());
        self.has_dropped_past = true;
    }

    /// Forgets all from a run's moment on, and makes the run the start of a new epoch, which the caller
    /// is to `keep`. `turns` is its count of host turns before the change.
    /// Gives whether earlier changes were lost.
    pub fn drop_future(&mut self, run: &mut Run, turns: u64) -> bool {
        let has_lost = self.checkpoints.last().is_some_and(|newest| newest.epoch > run.epoch);
        self.checkpoints.truncate(self.before(run.moment()).len());
        self.journal.borrow_mut().forget_from(turns, run.machine.host_turns());
        self.version = new_version();
        self.failure.take_if(|_| run.steps() < self.last);
        self.samples.forget_after(run.steps());
        self.profiler.forget_after(run.steps());
        self.last = run.steps();
        self.ending.take_if(|_| run.machine.task_count() > 0);
        run.epoch = run.epoch.max(self.checkpoints.last().map_or(0, |newest| newest.epoch)) + 1;
        has_lost
    }

    /// Runs a machine along the timeline up to step `end`: from the journal as far as that goes, and
    /// then for real. `present` is nothing if the run is itself the present.
    pub fn replay(
        &mut self,
        run: &mut Run,
        present: Option<&Run>,
        end: u64,
        budget: u64,
        hooks: &mut dyn Hooks,
    ) -> Stop {
        let pin = self.checkpoints.partition_point(|checkpoint| checkpoint.epoch <= run.epoch);
        let Some(fence) = self.checkpoints.get(pin).map(Checkpoint::steps) else {
            return self.run_until(run, end, budget, hooks);
        };
        let mut stop = Stop::OutOfFuel;
        if run.steps() < fence {
            stop = self.run_until(run, fence.min(end), budget, hooks);
            // A change made after a step only takes effect once that step is left.
            if run.steps() < fence || self.checkpoints[pin].moment().is_past {
                return stop;
            }
        }
        run.go_to(&self.checkpoints[pin], present);
        run.machine.alert_probes();
        stop
    }

    /// As [`Timeline::replay`], but it never leaves the run's epoch.
    pub fn run_until(&mut self, run: &mut Run, fence: u64, budget: u64, hooks: &mut dyn Hooks) -> Stop {
        // What the user wrote belongs to the start of the epoch alone.
        run.machine.clear_user_writes();
        self.journal.borrow_mut().cursor = run.machine.host_turns();
        run.machine.replace_host(self.journal.clone());
        let recorded_end = self.end_of_epoch(run.epoch);
        let (turns, bytes) = (self.journal.borrow().recorded(), self.journal.borrow().bytes());
        run.machine.set_replay_end(recorded_end);
        let mut recorder = Recorder { hooks, samples: &mut self.samples, fence, has_paused: false };
        let stop = run.machine.run(budget, &mut recorder);
        let is_at_fence = stop == Stop::Paused && !recorder.has_paused;
        run.machine.set_replay_end(0);
        self.last = self.last.max(run.steps());

        let has_ended = matches!(stop, Stop::Finished | Stop::Failed(_) | Stop::Exited(_));
        let has_new_turns = self.journal.borrow().recorded() > turns;
        let has_other_turns = std::mem::take(&mut self.journal.borrow_mut().has_diverged);
        if run.steps() < recorded_end && (has_ended || has_new_turns || has_other_turns) {
            self.divergence = Some(run.steps());
        }
        // A program with a very deep stack gets no new checkpoints, so the journal's growth is checked here too.
        let has_grown = self.journal.borrow().bytes() > bytes;
        if has_grown && self.is_newest(run.epoch) && self.bytes() > self.budget {
            self.thin(run.steps());
        }
        if is_at_fence { Stop::OutOfFuel } else { stop }
    }

    fn is_newest(&self, epoch: u64) -> bool {
        self.checkpoints.last().is_none_or(|newest| newest.epoch <= epoch)
    }

    /// The last step that the recorded run is known to have reached in an epoch.
    fn end_of_epoch(&self, epoch: u64) -> u64 {
        let next = self.checkpoints.partition_point(|checkpoint| checkpoint.epoch <= epoch);
        self.checkpoints.get(next).map_or(self.last, Checkpoint::steps)
    }
}

/// Wraps the hooks of every run on a timeline, to sample the stack's depth and to stop at a given step.
struct Recorder<'r> {
    hooks: &'r mut dyn Hooks,
    samples: &'r mut Samples,
    fence: u64,
    /// Whether the inner hooks asked for the pause.
    has_paused: bool,
}

impl Hooks for Recorder<'_> {
    fn listening(&self) -> Listening {
        self.hooks.listening()
    }

    fn wake_at(&self) -> u64 {
        self.hooks.wake_at().min(self.samples.due()).min(self.fence)
    }

    fn wake_depth(&self) -> usize {
        self.hooks.wake_depth()
    }

    fn is_interested(&self, code: &Code, probe: &Probe) -> bool {
        self.hooks.is_interested(code, probe)
    }

    fn probe(&mut self, machine: &Machine, code: &Code, probe: &Probe) -> bool {
        if machine.steps() >= self.samples.due() {
            self.samples.add(machine.depth());
        }
        self.has_paused = self.hooks.probe(machine, code, probe);
        self.has_paused || machine.steps() >= self.fence
    }

    fn soft_error(&mut self, machine: &Machine, soft_error: &SoftError) -> bool {
        self.hooks.soft_error(machine, soft_error)
    }
}

#[cfg(test)]
mod tests {
    use super::super::{Debugger, Event, Events, Refusal};
    use super::*;
    use crate::languages;
    use crate::machine::{Answer, Request, Settings};
    use crate::source::{Source, with_deep_stack};
    use crate::value::{Symbol, Value};

    const FILE_BYTES: usize = 64 << 10;

    /// A debugger at the start of a program, for which every file has [`FILE_BYTES`].
    fn start(language: &str, program: &str, settings: Settings) -> (Debugger, Events) {
        let world = Rc::new(|request: &Request| {
            Ok(match request {
                Request::ReadBytes(_) => Answer::Bytes(vec![0; FILE_BYTES]),
                Request::ReadFile(_) => Answer::Text("a".repeat(FILE_BYTES)),
                _ => Answer::Number(1),
            })
        });
        let (language, events) = (languages::by_name(language).unwrap(), Events::default());
        let mut debugger = Debugger::new(language, settings, world, events.clone()).unwrap();
        let errors = perform(&mut debugger, &events, |it| {
            it.run(language, Source::snippet("test", program), Vec::new(), true)
        });
        assert_eq!(errors, "");
        (debugger, events)
    }

    /// Carries a request out, and gives the messages of the errors on the way.
    fn perform(
        debugger: &mut Debugger,
        events: &Events,
        request: impl FnOnce(&mut Debugger) -> Result<(), Refusal>,
    ) -> String {
        request(debugger).unwrap();
        with_deep_stack(|| {
            while debugger.has_work() {
                debugger.advance();
            }
        });
        let events: Vec<Event> = std::iter::from_fn(|| events.pop()).collect();
        events.iter().filter_map(Event::diagnostic).map(|error| error.message.clone()).collect()
    }

    #[test]
    fn every_kind_of_answer_counts_against_the_budget() {
        const BUDGET: usize = 2 << 20;
        for reader in ["io-read-bytes", "io-read-string"] {
            // With 200,000 items, the program's data is too large for regular checkpoints.
            for items in [1, 200_000] {
                let reads = format!(
                    "(def 'i 0) (while (< i 100) (begin (length ({reader} \"file\")) (def 'i (+ i 1))))"
                );
                let program = format!("{reads} (def 'kept (range 1 {items})) {reads}");
                let settings = Settings { max_recording: BUDGET, ..Settings::default() };
                let (mut debugger, events) = start("stp", &program, settings);
                assert_eq!(perform(&mut debugger, &events, Debugger::resume), "");
                assert!(debugger.extent().has_dropped_past, "{program}");
                assert!(debugger.recorded_bytes() <= BUDGET, "{program}: {}", debugger.recorded_bytes());
            }
        }
    }

    #[test]
    fn the_newest_checkpoint_stays_when_changes_fill_the_budget() {
        let program = "(define data (make-vector 200000 0))
            (do ((round 0 (+ round 1))) ((= round 200))
              (do ((i 0 (+ i 50))) ((= i 200000)) (vector-set! data i round)))";
        let (mut debugger, events) =
            start("scheme", program, Settings { max_recording: 1 << 20, ..Settings::default() });
        assert_eq!(perform(&mut debugger, &events, |it| it.goto(20_000)), "");
        debugger.note_change(0);
        assert_eq!(perform(&mut debugger, &events, |it| it.goto(2_000_000)), "");
        let steps: Vec<_> = debugger.timeline.checkpoints().iter().map(Checkpoint::steps).collect();
        assert!(steps[0] == 0 && steps.last() > Some(&1_000_000), "{steps:?}");
    }

    #[test]
    fn a_replay_is_not_charged_for_symbols_of_the_future() {
        let program = "(do ((i 0 (+ i 1))) ((= i 40)) (make-vector 300000 0))
            (define kept (make-vector 65000 0))
            (do ((i 0 (+ i 1))) ((= i 65000)) (vector-set! kept i (string->symbol (number->string i))))";
        let (mut debugger, events) =
            start("scheme", program, Settings { max_memory: 8 << 20, ..Settings::default() });
        assert_eq!(perform(&mut debugger, &events, Debugger::resume), "");
        let last = debugger.extent().last;
        for (step, symbol_bytes) in [(100, 0), (last, 6 << 20), (100, 0)] {
            assert_eq!(perform(&mut debugger, &events, |it| it.goto(step)), "");
            debugger.present.machine.collect();
            assert_eq!(debugger.extent().now, step);
            assert!((symbol_bytes..symbol_bytes + (4 << 20)).contains(&debugger.machine().memory()));
        }
    }

    #[test]
    fn a_replay_that_diverges_says_so_and_leaves_the_present() {
        for detour in ["(exit)", "(car 0)", "(display i)", "(read-line)"] {
            let program = format!(
                "(define astray 0) (do ((i 0 (+ i 1))) ((= i 100)) (if (= astray 1) {detour} (current-jiffy)))"
            );
            let (mut debugger, events) = start("scheme", &program, Settings::default());
            assert_eq!(perform(&mut debugger, &events, |it| it.goto(20)), "");
            let mut corrupt = debugger.present.checkpoint().open(&debugger.present);
            corrupt.machine.set_global(Symbol::new("astray"), Value::int(1));
            assert_eq!(perform(&mut debugger, &events, |it| it.goto(300)), "");
            debugger.timeline.keep(&mut corrupt);
            let errors = perform(&mut debugger, &events, |it| it.goto(200));
            assert!(
                errors.starts_with("the replay diverged") && !errors.contains("no longer"),
                "{detour}: {errors}"
            );
            assert_eq!(debugger.extent().now, 300);
        }
    }
}
