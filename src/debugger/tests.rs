//! The property that time travel rests on: after any walk through time, the state at a step is the
//! one that a straight run had there, and the world has been asked and told nothing twice.

use std::cell::Cell;
use std::fs;
use std::path::Path;
use std::rc::Rc;

use super::*;
use crate::languages::{self, LANGUAGES};
use crate::machine::{Answer, HostError, Request, Style};
use crate::source::{Origin, with_deep_stack};
use crate::testing::case_programs;

/// The steps of a program that are walked over.
const MOST_STEPS: u64 = 150;

struct Walker {
    debugger: Debugger,
    events: Events,
    /// How often the world was asked; its answers depend on that.
    asked: Rc<Cell<u64>>,
    output: Vec<(u64, String)>,
}

impl Walker {
    fn new(language: &'static dyn Language, source: Rc<Source>, max_recording: usize) -> Walker {
        let (events, asked) = (Events::default(), Rc::new(Cell::new(0)));
        let count = Rc::clone(&asked);
        let world = Rc::new(move |request: &Request| {
            count.set(count.get() + 1);
            match request {
                Request::Now | Request::Seed => Ok(Answer::Number(count.get() * 7919)),
                Request::ReadLine if count.get() < 9 => Ok(Answer::Text(format!("{}\n", count.get()))),
                Request::Locate(path) => Ok(fs::canonicalize(path).map_or(Answer::Nothing, Answer::Path)),
                Request::ReadFile(path) => {
                    fs::read_to_string(path).map(Answer::Text).map_err(|_| HostError::Refused)
                }
                _ => Ok(Answer::Nothing),
            }
        });
        let settings = Settings { max_memory: 32 << 20, max_recording, ..Settings::default() };
        let mut debugger = Debugger::new(language, settings, world, events.clone()).unwrap();
        debugger.run(language, source, Vec::new(), true).unwrap();
        Walker { debugger, events, asked, output: Vec::new() }
    }

    /// Makes a request, and gives whether its work came to an end soon.
    fn ask(&mut self, slices: usize, request: impl FnOnce(&mut Debugger) -> Result<(), Refusal>) -> bool {
        let _ = request(&mut self.debugger);
        let is_done = (0..slices).any(|_| {
            self.debugger.advance();
            !self.debugger.has_work()
        });
        while let Some(event) = self.events.pop() {
            match event {
                Event::Output { text, mark: Some(mark), .. } => self.output.push((mark, text)),
                Event::Error(error) if error.message.contains("diverged") => panic!("{}", error.message),
                Event::Undone { .. } => panic!("looking at the program dropped its future"),
                _ => {}
            }
        }
        is_done
    }

    /// All that a user can see of the present, if that is a step.
    fn state(&self) -> Option<(u64, String)> {
        let (debugger, machine) = (&self.debugger, self.debugger.machine());
        let pause = debugger.pause().filter(|_| !debugger.present.moment().is_past)?;
        let mut text = pause.to_string();
        for frame in machine.frames().map(Some).take(3).chain([None]) {
            text.extend(frame.iter().map(|frame| frame.location().to_string()));
            for binding in
                debugger.language().scopes(machine, frame.as_ref()).into_iter().flat_map(|it| it.bindings)
            {
                let value = debugger.language().print(
                    machine,
                    machine.read_place(binding.place),
                    Style::Written,
                    100,
                );
                text.extend([" ", &binding.name, "=", &value]);
            }
        }
        let shown = self.output.iter().filter(|(mark, _)| *mark < debugger.output_horizon());
        text.extend(shown.map(|(_, text)| &**text));
        Some((pause.step, text))
    }

    fn move_at_random(&mut self, random: &mut fastrand::Rng, last: u64) {
        let locals = self.debugger.locals().variables;
        let name = random.choice(&locals).map_or("x", |(name, _)| name);
        let (kind, step) = (random.u8(..14), random.u64(1..=last));
        let is_done = self.ask(10_000, |debugger| match kind {
            0 | 1 => debugger.back(),
            2 => debugger.back_over(),
            3 => debugger.back_out(),
            4 => debugger.reverse(),
            5 => debugger.origin(debugger.variable(name)),
            6 => debugger.history(),
            7 => debugger.profile(),
            8 => debugger.move_selection(1),
            9 => {
                debugger.add_watch(name);
                Ok(())
            }
            10 if debugger.watchpoints().is_empty() => debugger.stop_on(name),
            11 if debugger.extent().now < last => {
                debugger.run_towards(run::forward::Goal::To(debugger.extent().now + 1));
                Ok(())
            }
            _ => debugger.goto(step),
        });
        assert!(is_done, "move {kind} did not end");
    }
}

fn walk(language: &'static dyn Language, source: Rc<Source>, random: &mut fastrand::Rng) {
    let mut walker = Walker::new(language, Rc::clone(&source), 64 << 20);
    let mut straight = std::collections::BTreeMap::new();
    let mut is_done = walker.ask(20, |_| Ok(()));
    while let Some((step, state)) = walker.state().filter(|_| is_done && (straight.len() as u64) < MOST_STEPS)
    {
        straight.insert(step, state);
        // Short programs would never get a checkpoint by themselves.
        if random.u8(..20) == 0 {
            walker.debugger.timeline.keep_copy(&mut walker.debugger.present);
        }
        is_done = walker.ask(20, Debugger::step);
    }
    let (asked, output) = (walker.asked.get(), walker.output.clone());
    let Some(&last) = straight.keys().last().filter(|_| is_done) else { return };
    walker.ask(10_000, |debugger| debugger.goto(last));
    for _ in 0..25 {
        if let Some((step, state)) = walker.state().filter(|(step, _)| straight.contains_key(step)) {
            assert_eq!(state, straight[&step], "at step {step} of\n{}", source.text());
        }
        walker.move_at_random(random, last);
    }
    assert_eq!((walker.asked.get(), walker.output), (asked, output), "in\n{}", source.text());
}

/// `STEPL_WALKS=N` walks over N cases of each language, where the default is a quick sample.
#[test]
fn a_walk_through_time_meets_the_states_of_a_straight_run() {
    let count = std::env::var("STEPL_WALKS").map_or(40, |count| count.parse().unwrap());
    let mut random = fastrand::Rng::with_seed(4);
    with_deep_stack(|| {
        for &language in LANGUAGES {
            for program in random.choose_multiple(case_programs(language.profile().name), count) {
                walk(language, Source::snippet("case", program), &mut random);
            }
        }
        let mut examples: Vec<_> =
            fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("examples")).unwrap().collect();
        examples.sort_by_key(|entry| entry.as_ref().unwrap().path());
        for path in examples.into_iter().map(|entry| entry.unwrap().path()) {
            if let Some(language) = languages::by_extension(&path) {
                let text = fs::read_to_string(&path).unwrap();
                walk(language, Source::new("example", Origin::File(path), text), &mut random);
            }
        }
    });
}

fn finished(program: &str, budget: usize) -> Walker {
    let mut walker =
        Walker::new(languages::by_name("scheme").unwrap(), Source::snippet("long", program), budget);
    assert!(walker.ask(1, |_| Ok(())) && walker.ask(100_000, Debugger::resume));
    walker
}

#[test]
fn checkpoints_thin_out_within_the_budget() {
    let program = "(define (grow n kept) (if (= n 0) (length kept) (grow (- n 1) (if (= 0 (modulo n 50)) (cons n kept) kept))))
        (grow 600000 '())";
    with_deep_stack(|| {
        let mut walker = finished(program, 1 << 20);
        let (extent, count) = (walker.debugger.extent(), walker.debugger.timeline.checkpoints().len());
        assert!(
            walker.debugger.recorded_bytes() <= 1 << 20 && count > 3 && !extent.has_dropped_past,
            "{count}"
        );
        let states = [extent.last / 3, extent.last, 5, extent.last / 3].map(|step| {
            assert!(walker.ask(100_000, |debugger| debugger.goto(step)));
            walker.state().unwrap()
        });
        assert_eq!((states[0].0, &states[0]), (extent.last / 3, &states[3]));
    });
}

#[test]
fn a_journal_that_outgrows_the_budget_loses_its_oldest_past() {
    with_deep_stack(|| {
        let mut walker = finished("(do ((i 0 (+ i 1))) ((= i 60000)) (current-jiffy))", 1 << 20);
        let (extent, asked) = (walker.debugger.extent(), walker.asked.get());
        assert!(extent.has_dropped_past && extent.first > 1 && walker.debugger.recorded_bytes() <= 1 << 20);
        assert!(walker.ask(100_000, |debugger| debugger.goto(1)));
        assert_eq!((walker.debugger.extent().now, walker.asked.get()), (extent.first, asked));
    });
}
