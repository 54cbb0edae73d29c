//! Tests of going back: a debugger in a scripted world, and the budget of its recording.

pub(super) mod notation;
mod walk;

use std::cell::Cell;
use std::fs;
use std::path::Path;
use std::rc::Rc;

use super::*;
use crate::languages;
use crate::machine::{Answer, HostError, Request, Style, Tiering};
use crate::source::with_deep_stack;

/// The name, without its extension, of a library that only the scripted world has.
const LIBRARY: &str = "walked";

/// A request that takes more slices than this is taken to hang.
const MOST_SLICES: usize = 100_000;

struct Walker {
    debugger: Debugger,
    events: Events,
    /// How often the world was asked; its answers depend on that.
    asked: Rc<Cell<u64>>,
    /// The output on the timeline, with its marks.
    output: Vec<(u64, String)>,
    /// How often a future was dropped.
    dropped_futures: usize,
}

fn is_library(path: &Path) -> bool {
    path.file_stem().is_some_and(|stem| stem == LIBRARY)
}

impl Walker {
    /// Starts a program, and pauses at its first step. `library` is the text of [`LIBRARY`].
    fn new(
        language: &'static dyn Language,
        source: Rc<Source>,
        library: String,
        max_recording: usize,
        tiering: Tiering,
    ) -> Walker {
        let events = Events::default();
        let asked = Rc::new(Cell::new(0));
        let count = Rc::clone(&asked);
        let world = Rc::new(move |request: &Request| {
            count.set(count.get() + 1);
            match request {
                Request::Now | Request::Seed => Ok(Answer::Number(count.get() * 7919)),
                Request::ReadLine if count.get() < 12 => Ok(Answer::Text(format!("{}\n", count.get()))),
                Request::Locate(path) if is_library(path) => Ok(Answer::Path(path.clone())),
                Request::ReadFile(path) if is_library(path) => Ok(Answer::Text(library.clone())),
                Request::Locate(path) => Ok(fs::canonicalize(path).map_or(Answer::Nothing, Answer::Path)),
                Request::ReadFile(path) => {
                    fs::read_to_string(path).map(Answer::Text).map_err(|_| HostError::Refused)
                }
                _ => Ok(Answer::Nothing),
            }
        });
        let settings = Settings { max_memory: 32 << 20, max_recording, tiering, ..Settings::default() };
        let debugger = Debugger::new(language, settings, world, events.clone()).unwrap();
        let mut walker = Walker { debugger, events, asked, output: Vec::new(), dropped_futures: 0 };
        walker.ask(|debugger| debugger.run(language, source, Vec::new(), true)).unwrap();
        walker
    }

    /// Makes a request and does all its work. Gives the message of any refusal or error, at once or on the way.
    fn ask(&mut self, request: impl FnOnce(&mut Debugger) -> Result<(), Refusal>) -> Result<(), String> {
        let mut result = request(&mut self.debugger).map_err(|refusal| refusal.to_string());
        let is_done = (0..MOST_SLICES).any(|_| {
            self.debugger.advance();
            !self.debugger.has_work()
        });
        assert!(is_done, "the request did not end");
        while let Some(event) = self.events.pop() {
            match event {
                Event::Output { text, mark: Some(mark), .. } => self.output.push((mark, text)),
                Event::Error(diagnostic) | Event::ReloadFailed { diagnostic, .. } => {
                    result = result.and(Err(diagnostic.message));
                }
                Event::Undone { from } => {
                    self.output.retain(|(mark, _)| *mark < from);
                    self.dropped_futures += 1;
                }
                _ => {}
            }
        }
        result
    }

    fn goto(&mut self, step: u64) {
        self.ask(|debugger| debugger.goto(step)).unwrap();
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
}

fn finished(program: &str, budget: usize) -> Walker {
    let scheme = languages::by_name("scheme").unwrap();
    let mut walker =
        Walker::new(scheme, Source::snippet("long", program), String::new(), budget, Tiering::Hot);
    walker.ask(Debugger::resume).unwrap();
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
            walker.goto(step);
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
        walker.goto(1);
        assert_eq!((walker.debugger.extent().now, walker.asked.get()), (extent.first, asked));
    });
}
