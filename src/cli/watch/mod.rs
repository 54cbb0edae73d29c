//! `stepl run --watch`: runs a program again whenever it or one of its libraries changes.

mod files;
mod host;

use std::cell::RefCell;
use std::io::{self, Write};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver};

use super::report;
use crate::machine::Purpose;
use crate::session::batch::Batch;
use crate::session::host::{Console, Input};
use crate::session::{Waker, Watcher, read_again};
use crate::source::Source;
use files::Files;
use host::WatchHost;

/// What lasts from one run to the next.
struct Runner {
    watcher: Watcher,
    input: Rc<RefCell<Input>>,
    /// Is called for news of the files, for input and for a fetched page.
    waker: Waker,
    woken: Receiver<()>,
}

impl Runner {
    fn new() -> Runner {
        let (wake, woken) = mpsc::channel();
        let waker: Waker = Arc::new(move || wake.send(()).unwrap_or(()));
        let input = Rc::new(RefCell::new(Input::new(Arc::clone(&waker))));
        Runner { watcher: Watcher::new(Arc::clone(&waker)), input, waker, woken }
    }

    /// Runs the program, and returns as soon as there is a reason to run it again, with that reason.
    fn run_until_change(&mut self, batch: &Batch, program: &Rc<Source>) -> String {
        let console = Rc::new(RefCell::new(Console::default()));
        let host = WatchHost::new(Rc::clone(&console), Rc::clone(&self.input), Arc::clone(&self.waker));
        let host = Rc::new(RefCell::new(host));
        let mut files = Files::new(Rc::clone(program));
        let mut change = None;
        let outcome = batch.run_while(
            Rc::clone(program),
            Purpose::Script,
            &console,
            host.clone(),
            &mut |machine, is_blocked| {
                files.add_libraries(machine, &host.borrow());
                change = change.take().or_else(|| self.look(&mut files, &host.borrow(), is_blocked));
                change.is_none()
            },
        );
        let host = host.borrow();
        if let Err(diagnostic) = &outcome {
            report(diagnostic);
            // Any file that was not found may be the cause, whatever its name.
            files.add_missing(host.missed());
        }
        if change.is_none() {
            say("waiting for a save; Ctrl+C ends");
        }
        loop {
            match change {
                Some(change) => return change,
                None => change = self.look(&mut files, &host, true),
            }
        }
    }

    /// Looks for a reason to run again. With `waits`, it first sleeps until anything happens.
    fn look(&mut self, files: &mut Files, host: &WatchHost, waits: bool) -> Option<String> {
        self.watcher.watch(files.paths());
        if waits {
            let _ = self.woken.recv();
        }
        self.watcher.take_trouble().inspect(|trouble| say(trouble));
        // A line that follows a save is meant for the new run, even if it is here before the news.
        let has_input = self.input.borrow_mut().receive();
        if self.watcher.take_news() || has_input { files.find_change(host) } else { None }
    }
}

fn say(text: &str) {
    let _ = writeln!(io::stderr(), "[{text}]");
}

/// Only a signal ends this.
pub fn run(batch: &Batch, mut program: Rc<Source>) -> u8 {
    let mut runner = Runner::new();
    loop {
        let change = runner.run_until_change(batch, &program);
        say(&format!("{change}; running again"));
        program = read_again(&program).ok().filter(|new| !new.text().is_empty()).unwrap_or(program);
    }
}
