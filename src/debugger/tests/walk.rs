//! The property that time travel rests on. Wherever a walk through time lands, the state is the one
//! that a straight run has at that step, and the world has been asked and told nothing twice.
//!
//! A straight run only moves forwards. If the walk has made changes, it makes the same ones at the same steps.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::rc::Rc;

use fastrand::Rng;

use super::notation::{NOTATIONS, Notation, fill};
use super::{LIBRARY, Walker, is_library};
use crate::debugger::{Debugger, Refusal};
use crate::languages::{self, LANGUAGES};
use crate::machine::Language;
use crate::machine::Tiering;
use crate::source::{Origin, Source, with_deep_stack};
use crate::testing::case_programs;

/// A program that has not ended by this step is taken to be endless, and is walked up to here.
const MOST_STEPS: u64 = 30_000;

/// The moves before the first change, and after each.
const MOVES: usize = 14;

/// The variable that the library defines.
const RATE: &str = "walked-rate";

#[derive(Clone, Debug)]
enum Change {
    /// Sets the variable of this name.
    Set(String),
    /// Evaluates an assignment of [`RATE`].
    Evaluate,
    /// Saves an edit of the library.
    Reload,
}

/// What was done in one language.
#[derive(Debug, Default)]
struct Counts {
    programs: usize,
    comparisons: usize,
    /// The comparisons at steps that lie after a change.
    after_change: usize,
    /// The comparisons in the second half of a run of over 1,000 steps.
    late: usize,
    sets: usize,
    evaluations: usize,
    reloads: usize,
}

/// Writes and starts programs in one language. Each first includes the library, so that there is something to reload.
struct Programs {
    language: &'static dyn Language,
    notation: &'static Notation,
    tiering: Tiering,
}

impl Programs {
    fn number(&self, number: u32) -> String {
        fill(self.notation.number, "", &number.to_string())
    }

    fn library(&self, version: u32) -> String {
        let number = self.number(version);
        let sum = fill(self.notation.combine, "", &number).replace('%', "x");
        fill(self.notation.constant, RATE, &number) + "\n" + &fill(self.notation.function, "walked-add", &sum)
    }

    fn with_include(&self, code: &str) -> String {
        let file = format!("{LIBRARY}.{}", self.language.profile().extensions[0]);
        format!("{}\n{code}", fill(self.notation.include, &file, ""))
    }

    /// A program whose every later state depends on each kind of change.
    fn endless(&self) -> String {
        let call = fill(self.notation.call, "walked-add", RATE);
        fill(self.notation.endless, "", &fill(self.notation.assign, RATE, &call))
    }

    fn start(&self, source: &Rc<Source>) -> Walker {
        Walker::new(self.language, Rc::clone(source), self.library(1), 64 << 20, self.tiering)
    }

    fn apply(&self, change: &Change, debugger: &mut Debugger) -> Result<(), Refusal> {
        let entry = |code: String| Source::snippet("<repl>", &code);
        match change {
            Change::Set(name) => debugger.set(debugger.variable(name), entry(self.number(3)))?,
            Change::Evaluate => debugger.evaluate(entry(fill(self.notation.assign, RATE, &self.number(7)))),
            Change::Reload => {
                let mut sources = debugger.libraries().iter().map(|library| &library.source);
                let old = sources.find(|source| source.path().is_some_and(is_library)).unwrap();
                let origin = Origin::File(old.path().unwrap().to_owned());
                debugger.update(&[Source::new(old.name(), origin, self.library(2))]);
            }
        }
        Ok(())
    }
}

/// One walk through one program.
struct Walk<'w> {
    programs: &'w Programs,
    source: Rc<Source>,
    walker: Walker,
    /// The changes on the timeline, with their steps, in order.
    changes: Vec<(u64, Change)>,
    random: &'w mut Rng,
    counts: &'w mut Counts,
}

impl Walk<'_> {
    /// Runs on to the end. It leaves checkpoints on the way, which a short program would not get by itself.
    fn record(&mut self) {
        let mut step = self.walker.debugger.extent().now;
        while step < MOST_STEPS {
            step = MOST_STEPS.min(step + self.random.u64(1..step + 20));
            self.walker.goto(step);
            if self.walker.state().is_none_or(|(reached, _)| reached != step) {
                break;
            }
            let debugger = &mut self.walker.debugger;
            // A short program would not be collected either, and a replay of this stretch is not.
            match self.random.u8(..4) {
                0 => debugger.present.machine.collect(),
                1 | 2 => debugger.present.machine.collect_young(),
                _ => {}
            }
            if self.random.bool() {
                debugger.timeline.keep_copy(&mut debugger.present);
            }
        }
    }

    fn random_variable(&mut self) -> String {
        let locals = self.walker.debugger.locals().variables;
        let debugger = &self.walker.debugger;
        // A macro can make a variable that is listed, but whose name cannot be typed.
        let can_be_named = |name: &&str| debugger.variable(name).locate(debugger.machine()).is_some();
        let chosen = self.random.choice(&locals).map(|(name, _)| name.as_str());
        chosen.filter(can_be_named).unwrap_or(RATE).to_owned()
    }

    /// Makes a move that stays within the recorded run, and fails if it is refused without a reason.
    fn move_at_random(&mut self) {
        let name = self.random_variable();
        let debugger = &self.walker.debugger;
        let extent = debugger.extent();
        let step = self.random.u64(1..=extent.last);
        let is_paused = debugger.pause().is_some();
        let has_frame = debugger.selected_view().is_some();
        let can_run_on = debugger.timeline.ending.is_some() && is_paused;
        let has_variable = debugger.variable(&name).locate(debugger.machine()).is_some();
        let has_watchpoint = !debugger.watchpoints().is_empty();
        let kind = self.random.u8(..20);
        let result = self.walker.ask(|debugger| match kind {
            0 | 1 => debugger.back(),
            2 => debugger.back_over(),
            3 if has_frame => debugger.back_out(),
            4 => debugger.reverse(),
            5 if has_variable => debugger.origin(debugger.variable(&name)),
            6 if has_frame => debugger.history(),
            7 => debugger.profile(),
            8 if is_paused => debugger.move_selection(1),
            9 => {
                debugger.add_watch(&name);
                Ok(())
            }
            10 if has_variable && !has_watchpoint => debugger.stop_on(&name),
            11 if can_run_on => debugger.step(),
            12 if can_run_on => debugger.step_over(),
            13 if can_run_on => debugger.step_out(),
            14 => debugger.goto(extent.last.min(extent.now + 1)),
            _ => debugger.goto(step),
        });
        if let Err(message) = result {
            let is_expected = match kind {
                3 | 8 => message == Refusal::LastFrame("outermost").to_string(),
                5 => message == format!("the recorded past has no earlier write to {name}"),
                _ => false,
            };
            assert!(is_expected, "move {kind} from step {}: {message}\n{}", extent.now, self.context());
        }
    }

    /// Moves at random, and gives the states that it has met, by their steps.
    fn wander(&mut self) -> BTreeMap<u64, Vec<String>> {
        let effects = |walker: &Walker| (walker.asked.get(), walker.output.clone(), walker.dropped_futures);
        let effects_before = effects(&self.walker);
        let mut states = BTreeMap::<_, Vec<_>>::new();
        for _ in 0..MOVES {
            self.move_at_random();
            if let Some((step, state)) = self.walker.state() {
                states.entry(step).or_default().push(state);
            }
        }
        assert_eq!(effects(&self.walker), effects_before, "{}", self.context());
        states
    }

    /// Compares states with those of a straight run. Gives how often that run had asked the world at each of their steps.
    fn compare(&mut self, states: &BTreeMap<u64, Vec<String>>) -> BTreeMap<u64, u64> {
        let mut straight = self.programs.start(&self.source);
        let mut changes = self.changes.iter().peekable();
        let mut asked = BTreeMap::new();
        let last = self.walker.debugger.extent().last;
        for (&step, met) in states {
            while let Some((at, change)) = changes.next_if(|(at, _)| *at <= step) {
                straight.goto(*at);
                straight.ask(|debugger| self.programs.apply(change, debugger)).unwrap();
            }
            straight.goto(step);
            let (_, expected) = straight.state().unwrap();
            for state in met {
                assert_eq!(*state, expected, "{}", self.context());
            }
            asked.insert(step, straight.asked.get());
            self.counts.comparisons += met.len();
            if self.changes.first().is_some_and(|(at, _)| *at < step) {
                self.counts.after_change += met.len();
            }
            if last > 1000 && step > last / 2 {
                self.counts.late += met.len();
            }
        }
        asked
    }

    /// Makes a change at the present step. `asked` is how often a straight run has asked the world by then.
    fn change(&mut self, change: Change, asked: u64) {
        let step = self.walker.debugger.extent().now;
        let epoch = self.walker.debugger.present.epoch;
        let result = self.walker.ask(|debugger| self.programs.apply(&change, debugger));
        match (&change, result) {
            (Change::Set(name), Err(message)) if message == format!("{name} cannot be changed") => return,
            (_, Err(message)) => panic!("{change:?} at step {step}: {message}\n{}", self.context()),
            (Change::Set(_), Ok(())) => self.counts.sets += 1,
            // An Amiant task cannot see the variable, so the assignment writes nothing there.
            (Change::Evaluate, Ok(())) if self.walker.debugger.present.epoch == epoch => return,
            (Change::Evaluate, Ok(())) => self.counts.evaluations += 1,
            (Change::Reload, Ok(())) => self.counts.reloads += 1,
        }
        // Later changes go with the future, except that a saved file is taken in again at once.
        let dropped = self.changes.split_off(self.changes.partition_point(|(at, _)| *at <= step));
        self.changes.push((step, change));
        if dropped.iter().any(|(_, change)| matches!(change, Change::Reload)) {
            self.changes.push((step, Change::Reload));
        }
        // The new future must get the answers that a straight run gets.
        self.walker.asked.set(asked);
        self.record();
    }

    /// Walks the whole run, and again after each of three changes. Changes come after `included`, the library's last step.
    fn run(&mut self, included: u64) {
        if self.walker.debugger.is_in_run() {
            self.record();
        }
        if self.walker.debugger.extent().last <= included {
            // The program is malformed, or has no step of its own.
            return;
        }
        self.counts.programs += 1;
        let mut kinds = [0, 1, 2];
        self.random.shuffle(&mut kinds);
        for kind in kinds {
            let mut states = self.wander();
            let step = self.random.u64(included + 1..=self.walker.debugger.extent().last);
            states.entry(step).or_default();
            let asked = self.compare(&states);
            self.walker.goto(step);
            let change = match kind {
                0 => Change::Set(self.random_variable()),
                1 => Change::Evaluate,
                _ => Change::Reload,
            };
            self.change(change, asked[&step]);
        }
        let states = self.wander();
        self.compare(&states);
    }

    fn context(&self) -> String {
        format!("with the changes {:?} in\n{}", self.changes, self.source.text())
    }
}

/// The origins and texts of the examples in a language.
fn examples(language: &dyn Language) -> Vec<(Origin, String)> {
    let folder = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("examples")).unwrap();
    let mut paths: Vec<_> = folder.map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| {
        languages::by_extension(path).is_some_and(|it| it.profile().name == language.profile().name)
    });
    paths.sort();
    paths.into_iter().map(|path| (Origin::File(path.clone()), fs::read_to_string(path).unwrap())).collect()
}

fn walk_language(language: &'static dyn Language, tiering: Tiering, case_count: usize) -> Counts {
    let name = language.profile().name;
    let notation = NOTATIONS.iter().find(|notation| notation.language == name).unwrap();
    let programs = Programs { language, notation, tiering };
    let snippet = |code: &str| Source::snippet("case", programs.with_include(code));
    let mut only_include = programs.start(&snippet(""));
    only_include.goto(MOST_STEPS);
    let included = only_include.debugger.extent().last;

    let mut random = Rng::with_seed(4);
    let mut sources = vec![snippet(&programs.endless())];
    sources.extend(random.choose_multiple(case_programs(name), case_count).iter().map(|code| snippet(code)));
    for (origin, text) in examples(language) {
        sources.push(Source::new("example", origin, programs.with_include(&text)));
    }
    let mut counts = Counts::default();
    for source in sources {
        let walker = programs.start(&source);
        let changes = Vec::new();
        Walk { programs: &programs, source, walker, changes, random: &mut random, counts: &mut counts }
            .run(included);
    }
    counts
}

#[test]
fn a_walk_through_time_meets_the_states_of_a_straight_run() {
    walk_all_languages(Tiering::Hot);
}

#[test]
fn so_does_a_walk_in_native_code() {
    walk_all_languages(Tiering::Eager);
}

/// `STEPL_WALKS=N` walks over N cases of each language, where the default is a quick sample.
fn walk_all_languages(tiering: Tiering) {
    let case_count = std::env::var("STEPL_WALKS").map_or(12, |count| count.parse().unwrap());
    std::thread::scope(|scope| {
        for &language in LANGUAGES {
            scope.spawn(move || {
                let counts = with_deep_stack(|| walk_language(language, tiering, case_count));
                let report = format!("{}: {counts:?}", language.profile().name);
                println!("{report}");
                assert!(counts.programs >= 12, "{report}");
                assert!(counts.comparisons >= 45 * counts.programs, "{report}");
                assert!(counts.after_change >= 8 * counts.programs, "{report}");
                assert!(counts.late >= 15, "{report}");
                assert!(counts.sets.min(counts.evaluations) >= counts.programs * 3 / 4, "{report}");
                assert_eq!(counts.reloads, counts.programs, "{report}");
            });
        }
    });
}
