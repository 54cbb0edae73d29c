//! Tests of whole sessions, without a process or a screen.

mod inspecting;
#[cfg(unix)]
mod links;
mod reloading;
mod transcripts;

use std::fs;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use super::batch::read_source;
use super::{EventPrinter, Session};
use crate::debugger::Event;
use crate::languages;
use crate::machine::Settings;
use crate::machine::Tiering;
use crate::source::Source;

const PRINTER: EventPrinter = EventPrinter { interrupt_key: "Ctrl+C" };

/// A session with a folder of its own, whose path is the program's one argument.
struct Bench {
    session: Session,
    folder: tempfile::TempDir,
    woken: Receiver<()>,
}

impl Bench {
    fn new(language: &str) -> Bench {
        Bench::with_tiering(language, Tiering::Hot)
    }

    fn with_tiering(language: &str, tiering: Tiering) -> Bench {
        let (folder, (wake, woken)) = (tempfile::tempdir().unwrap(), mpsc::channel());
        let settings = Settings {
            library_path: vec![folder.path().to_owned()],
            arguments: vec![folder.path().display().to_string()],
            max_memory: 16 << 20,
            tiering,
            ..Settings::default()
        };
        let waker = Arc::new(move || wake.send(()).unwrap_or(()));
        let session = Session::new(languages::by_name(language).unwrap(), settings, waker).unwrap();
        Bench { session, folder, woken }
    }

    /// Saves a file as editors do, by renaming, and waits until the session has noticed that if it watches it.
    fn save(&mut self, name: &str, text: &str) {
        let (file, draft) = (self.folder.path().join(name), self.folder.path().join("draft"));
        let is_main = self.session.main().is_some_and(|main| main.name() == name);
        let mut libraries = self.session.debugger().libraries().iter();
        let is_watched =
            is_main || libraries.any(|it| it.source.path().is_some_and(|path| path.ends_with(name)));
        fs::write(&draft, text).unwrap();
        fs::rename(draft, file).unwrap();
        while is_watched && !self.session.watcher.has_news() {
            self.woken.recv_timeout(Duration::from_secs(30)).unwrap();
        }
    }

    fn open(&mut self, name: &str) {
        let source = read_source(&self.folder.path().join(name)).unwrap();
        self.session.open(Source::new(name, source.origin().clone(), source.text()));
    }

    /// Works until there is nothing to do, and gives what `stepl repl` would print. Errors start with `!`.
    fn run_until_idle(&mut self) -> String {
        let mut text = String::new();
        self.session.work(Duration::ZERO);
        while self.session.has_work() {
            self.session.work(Duration::from_secs(1));
        }
        while let Some(event) = self.session.next_event() {
            let lines = match &event {
                Event::Output { text: output, .. } => {
                    text += output;
                    continue;
                }
                Event::Error(diagnostic) => vec![format!("! {}", diagnostic.message)],
                Event::Refused(refusal) => vec![format!("! {}", PRINTER.refusal(refusal).message)],
                Event::Quit(status) => vec![format!("! quits with status {status}")],
                _ => PRINTER.lines(&event),
            };
            for line in lines {
                text.extend([if text.is_empty() || text.ends_with('\n') { "" } else { "\n" }, &line, "\n"]);
            }
        }
        text
    }

    fn enter(&mut self, entry: &str) -> String {
        if self.session.wants_input() {
            self.session.give_input(Some(entry.to_owned()));
        } else {
            self.session.enter(entry);
        }
        self.run_until_idle()
    }
}
