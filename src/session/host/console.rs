//! The host of a plain run: the process's own input and output.

use std::io::{self, BufWriter, IsTerminal, Stdout, Write};

use super::System;
use super::input::read_line;
use crate::machine::{Answer, Host, HostError, Request, Stream};

pub struct Console {
    system: System,
    output: BufWriter<Stdout>,
    is_terminal: bool,
    is_at_line_start: bool,
}

impl Default for Console {
    fn default() -> Console {
        let output = BufWriter::with_capacity(1 << 16, io::stdout());
        Console {
            system: System::default(),
            output,
            is_terminal: io::stdout().is_terminal(),
            is_at_line_start: true,
        }
    }
}

fn closed(error: io::Error) -> HostError {
    match error.kind() {
        io::ErrorKind::BrokenPipe => HostError::Closed,
        kind => HostError::Failed(format!("cannot write the output: {kind}")),
    }
}

impl Console {
    pub fn flush(&mut self) -> Result<(), HostError> {
        self.output.flush().map_err(closed)
    }

    /// Writes text on a line of its own.
    pub fn write_line(&mut self, text: &str) -> Result<(), HostError> {
        let before = if self.is_at_line_start { "" } else { "\n" };
        self.write(Stream::Output, &format!("{before}{text}\n"))
    }

    /// Moves a terminal's cursor to the start of its line, for a line editor that draws the line again.
    pub fn take_back_line(&mut self) {
        let _ = self.output.write_all(b"\r");
        self.is_at_line_start = true;
    }

    /// Ends a line that the program left open on a terminal, so that a message or a prompt starts afresh.
    pub fn end_terminal_line(&mut self) {
        if self.is_terminal && !self.is_at_line_start {
            let _ = self.write(Stream::Output, "\n");
        }
    }
}

impl Host for Console {
    fn write(&mut self, stream: Stream, text: &str) -> Result<(), HostError> {
        if stream == Stream::Error {
            self.flush()?;
            // A warning that nobody can read is no reason to stop.
            let _ = io::stderr().write_all(text.as_bytes());
            return Ok(());
        }
        self.is_at_line_start = text.bytes().last().map_or(self.is_at_line_start, |last| last == b'\n');
        self.output.write_all(text.as_bytes()).map_err(closed)?;
        if text.is_empty() || self.is_terminal && self.is_at_line_start { self.flush() } else { Ok(()) }
    }

    fn ask(&mut self, request: &Request) -> Result<Answer, HostError> {
        if matches!(request, Request::ReadLine | Request::Fetch(_) | Request::WaitUntil(_)) {
            self.flush()?;
        }
        if *request != Request::ReadLine {
            return self.system.ask(request);
        }
        read_line(io::stdin().lock())
    }
}
