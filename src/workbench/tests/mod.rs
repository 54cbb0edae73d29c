//! Drives the whole application in memory, in a folder of its own.

mod fuzz;
mod screens;
mod tutorial;

use std::fs;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use crossterm::event::{Event, KeyModifiers, MouseEvent, MouseEventKind};
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use tempfile::TempDir;
use unicode_width::UnicodeWidthStr;

use super::Launch;
use super::app::{App, Surroundings};
use super::key::Key;
use super::store::Folders;
use super::theme::Colours;
use crate::machine::Settings;

/// A program that is still running after this many slices is taken to be endless.
const MOST_SLICES: usize = 300;

/// The pause that is taken to follow each input. The text is checked after it, however fast the test runs.
const PAUSE: Duration = Duration::from_millis(500);

/// How long the news of a saved file may take on a busy machine.
const PATIENCE: Duration = Duration::from_secs(20);

fn write_by_rename(root: &TempDir, name: &str, text: &str) {
    let (path, draft) = (root.path().join(name), root.path().join("draft"));
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(&draft, text).unwrap();
    fs::rename(draft, path).unwrap();
}

struct Bench {
    app: App,
    wakes: Receiver<()>,
    screen: Buffer,
    cursor: Option<Position>,
    slices: usize,
}

impl Bench {
    fn start(root: &TempDir, files: &[&str], (width, height): (u16, u16)) -> Bench {
        let (waker, wakes) = mpsc::channel();
        let surroundings = Surroundings {
            root: root.path().into(),
            folders: Folders::under(root.path()),
            colours: Colours::True,
            waker: Arc::new(move || waker.send(()).unwrap_or_default()),
        };
        let launch = Launch {
            files: files.iter().map(Into::into).collect(),
            language: None,
            settings: Settings::default(),
        };
        let (app, screen) = (App::new(launch, surroundings).unwrap(), Buffer::default());
        let mut bench = Bench { app, wakes, screen, cursor: None, slices: MOST_SLICES };
        bench.resize(width, height);
        bench
    }

    /// Lets the program run and draws a frame, as the event loop does after each input.
    fn run_and_draw(&mut self) {
        let now = Instant::now() + PAUSE;
        self.app.work(now, Duration::ZERO);
        for _ in 0..self.slices {
            if self.app.has_work() {
                self.app.work(now, Duration::ZERO);
            }
        }
        self.answer_queries();
        self.draw();
        // A chart knows its width only once it has been drawn.
        if self.app.has_call_queries() {
            self.answer_queries();
            self.draw();
        }
    }

    fn answer_queries(&mut self) {
        for _ in 0..self.slices.max(1) {
            self.app.answer_call_queries(Duration::ZERO);
            if !self.app.has_call_queries() {
                break;
            }
        }
    }

    fn draw(&mut self) {
        self.screen.reset();
        self.cursor = self.app.draw(&mut self.screen);
    }

    fn send(&mut self, event: Event) {
        self.app.input(event);
        self.run_and_draw();
    }

    fn press(&mut self, script: &str) {
        Key::script(script).into_iter().for_each(|key| self.send(Event::Key(key.to_event())));
    }

    fn mouse(&mut self, kind: MouseEventKind, column: u16, row: u16) {
        self.send(Event::Mouse(MouseEvent { kind, column, row, modifiers: KeyModifiers::NONE }));
    }

    fn resize(&mut self, width: u16, height: u16) {
        self.screen = Buffer::empty(Rect::new(0, 0, width, height));
        self.send(Event::Resize(width, height));
    }

    /// Sleeps as the event loop does, until the screen shows a text.
    fn wait_for(&mut self, text: &str) {
        while !self.text().contains(text) {
            assert!(self.wakes.recv_timeout(PATIENCE).is_ok(), "{text:?} never came:\n{}", self.text());
            self.run_and_draw();
        }
    }

    /// The screen, of which only the cells that `is_wanted` are not blank.
    fn cells(&self, is_wanted: impl Fn(&ratatui::buffer::Cell) -> bool) -> Vec<String> {
        let line = |row: Rect| {
            let mut line = String::new();
            for cell in row.positions() {
                // The cell after a wide character is covered by it.
                if line.width() <= usize::from(cell.x) {
                    line += if is_wanted(&self.screen[cell]) { self.screen[cell].symbol() } else { " " };
                }
            }
            line.trim_end().to_owned()
        };
        self.screen.area.rows().map(line).collect()
    }

    fn text(&self) -> String {
        self.cells(|_| true).join("\n")
    }
}
