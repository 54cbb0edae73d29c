//! `stepl repl`: a session, line by line.
//!
//! Another thread reads the lines, one whenever it is asked to. So a line's work is done before the
//! next is read, and events are still printed while the user is thinking.

mod pipe;
mod terminal;

use std::io::{self, IsTerminal};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::Duration;

use super::{Options, PROGRAM_FAULT, SUCCESS, WRONG_CALL, render, report};
use crate::debugger::Event;
use crate::machine::{Host, HostError, Stream};
use crate::session::host::Console;
use crate::session::{EventPrinter, LEAVING_AN_ERROR, Session};
use crate::source::{Diagnostic, Source};

/// How long the session works before signals are looked at and output is flushed.
const SLICE: Duration = Duration::from_millis(10);

const EVENT_PRINTER: EventPrinter = EventPrinter { interrupt_key: "Ctrl+C" };

enum Message {
    /// An entry or a line of input, or the end of the input.
    Read(Option<String>),
    /// The input cannot be read any more, for this reason.
    Unreadable(String),
    Interrupt,
    Wake,
}

/// What the reading thread is to read next.
enum Wanted {
    /// A whole entry, with the prompt and the names to complete.
    Entry { prompt: String, names: Vec<String>, language: &'static str },
    /// One line for the program, whose own prompt is the rest of its last line of output.
    Input { prompt: String },
}

struct Repl {
    session: Session,
    console: Console,
    requests: Sender<Wanted>,
    /// Prints above the prompt, if there is one.
    printer: Option<terminal::Printer>,
    is_reading: bool,
    /// The program's output since its last line break.
    open_line: String,
}

pub fn run(options: &Options, file: Option<Rc<Source>>) -> u8 {
    let language = options.language(file.as_ref().map(|source| std::path::Path::new(source.name())));
    let (messages, inbox) = mpsc::channel();
    let (requests, wanted) = mpsc::channel();
    let wakes = messages.clone();
    let waker = Arc::new(move || drop(wakes.send(Message::Wake)));
    let mut session = match Session::new(language, options.settings(), waker) {
        Ok(session) => session,
        Err(diagnostic) => {
            report(&diagnostic);
            return PROGRAM_FAULT;
        }
    };
    if let Some(source) = file {
        session.open(source);
    }
    let is_terminal = io::stdin().is_terminal() && io::stdout().is_terminal();
    let printer = match is_terminal.then(|| terminal::Reader::new(language)).flatten() {
        Some((reader, printer)) => {
            println!(
                "stepl {}, {}. :help lists the commands; Ctrl+D leaves.",
                env!("CARGO_PKG_VERSION"),
                language.profile().title
            );
            session.show_details();
            reader.start(wanted, messages.clone());
            Some(printer)
        }
        None => {
            pipe::start(wanted, messages.clone());
            None
        }
    };
    forward_interrupts(messages);
    Repl {
        session,
        console: Console::default(),
        requests,
        printer,
        is_reading: false,
        open_line: String::new(),
    }
    .serve(&inbox)
}

#[cfg(unix)]
fn forward_interrupts(messages: Sender<Message>) {
    if let Ok(mut signals) = signal_hook::iterator::Signals::new([signal_hook::consts::SIGINT]) {
        std::thread::spawn(move || {
            signals.forever().try_for_each(|_| messages.send(Message::Interrupt).ok())
        });
    }
}

#[cfg(not(unix))]
fn forward_interrupts(messages: Sender<Message>) {
    use std::sync::atomic::{AtomicBool, Ordering};
    let flag = Arc::new(AtomicBool::new(false));
    if signal_hook::flag::register(signal_hook::consts::SIGINT, Arc::clone(&flag)).is_ok() {
        std::thread::spawn(move || {
            while !flag.swap(false, Ordering::AcqRel) || messages.send(Message::Interrupt).is_ok() {
                std::thread::sleep(5 * SLICE);
            }
        });
    }
}

impl Repl {
    fn serve(mut self, inbox: &Receiver<Message>) -> u8 {
        let mut typed_ahead = None;
        loop {
            self.session.work(SLICE);
            if let Some(status) = self.show_events() {
                return status;
            }
            let is_ready =
                !self.session.has_work() && (self.session.wants_input() || !self.session.is_blocked());
            match typed_ahead.take_if(|_| is_ready) {
                Some(line) if self.session.wants_input() => self.session.give_input(line),
                Some(Some(entry)) => self.session.enter(&entry),
                Some(None) => return SUCCESS,
                None => {
                    if is_ready && !self.is_reading {
                        self.ask_for_line();
                    }
                    let message =
                        if self.session.has_work() { inbox.try_recv().ok() } else { inbox.recv().ok() };
                    match message {
                        Some(Message::Read(line)) => {
                            typed_ahead = Some(line);
                            self.is_reading = false;
                        }
                        Some(Message::Unreadable(reason)) => {
                            report(&Diagnostic::error(reason));
                            return WRONG_CALL;
                        }
                        Some(Message::Interrupt) => {
                            self.show_interrupt();
                            self.session.interrupt();
                        }
                        Some(Message::Wake) | None => {}
                    }
                }
            }
        }
    }

    /// A terminal has echoed `^C`, so what follows needs a new line.
    fn show_interrupt(&mut self) {
        if self.printer.is_some() && !self.is_reading {
            let _ = self.write(Stream::Output, "\n");
        }
    }

    fn ask_for_line(&mut self) {
        let debugger = self.session.debugger();
        let language = debugger.language().profile().name;
        let wanted = if self.session.wants_input() {
            Wanted::Input { prompt: std::mem::take(&mut self.open_line) }
        } else if self.printer.is_some() {
            self.console.end_terminal_line();
            let place = debugger.selected_frame().map_or_else(|| language.to_owned(), |frame| frame.function);
            let names = self.session.completions().into_iter().map(|completion| completion.name).collect();
            Wanted::Entry { prompt: format!("{place}› "), names, language }
        } else {
            Wanted::Entry { prompt: String::new(), names: Vec::new(), language }
        };
        if matches!(wanted, Wanted::Input { .. }) && self.printer.is_some() {
            self.console.take_back_line();
        }
        let _ = self.console.flush();
        self.is_reading = self.requests.send(wanted).is_ok();
    }

    /// Gives the status to leave with, if it is time to.
    fn show_events(&mut self) -> Option<u8> {
        while let Some(event) = self.session.next_event() {
            let shown = match &event {
                Event::Quit(status) => return Some(*status),
                Event::Output { stream, text, .. } => self.write(*stream, text),
                _ => EVENT_PRINTER.lines(&event).iter().try_for_each(|line| self.write_line(line)),
            };
            if let Some(diagnostic) = EVENT_PRINTER.diagnostic(&event) {
                self.console.end_terminal_line();
                let _ = self.write(Stream::Error, &render(&diagnostic));
            }
            if self.printer.is_some()
                && matches!(event, Event::Paused(_))
                && self.session.debugger().is_in_failed_entry()
            {
                let _ = self.write_line(LEAVING_AN_ERROR);
            }
            if shown == Err(HostError::Closed) {
                return Some(SUCCESS);
            }
        }
        (self.console.flush() == Err(HostError::Closed)).then_some(SUCCESS)
    }

    fn write(&mut self, stream: Stream, text: &str) -> Result<(), HostError> {
        let Some(printer) = &self.printer else { return self.console.write(stream, text) };
        self.open_line.push_str(text);
        let whole_lines: String =
            self.open_line.drain(..self.open_line.rfind('\n').map_or(0, |end| end + 1)).collect();
        if self.is_reading {
            printer.print(&whole_lines);
            return Ok(());
        }
        self.open_line.drain(..self.open_line.floor_char_boundary(self.open_line.len().saturating_sub(1000)));
        self.console.write(stream, text)
    }

    fn write_line(&mut self, line: &str) -> Result<(), HostError> {
        let before = std::mem::take(&mut self.open_line);
        match self.printer.as_ref().filter(|_| self.is_reading) {
            Some(printer) => {
                printer.print(&format!("{before}{}{line}\n", if before.is_empty() { "" } else { "\n" }))
            }
            None => self.console.write_line(line)?,
        }
        Ok(())
    }
}
