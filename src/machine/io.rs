//! Input, output, the clock and random numbers, as built-ins use them.
//!
//! Reading a line, fetching a page or waiting can stop the machine, and the built-in then starts again
//! from its beginning. So it must do that before anything else that has an effect.

use std::cell::RefCell;
use std::rc::Rc;

use super::{Answer, Fault, Host, HostError, Machine, Request, Runtime, Signal, Stream};

#[derive(Clone, Default)]
pub(super) struct Console {
    /// Input that was read from the host, and how much of it the program has taken.
    input: Rc<String>,
    taken: usize,
    random: Option<fastrand::Rng>,
    turns: u64,
}

impl Console {
    /// A snapshot that differs from an earlier one if input or random numbers have been taken since.
    pub fn state(&self) -> (String, Option<u64>) {
        (self.input[self.taken..].to_owned(), self.random.as_ref().map(fastrand::Rng::get_seed))
    }
}

/// A piece of output.
#[derive(Clone, Debug)]
pub struct Written {
    pub turn: u64,
    /// The step after the expression that wrote it or, if the language printed a result, that result's step.
    pub step: u64,
    pub text: String,
}

impl Runtime {
    pub(super) fn host_turns(&self) -> u64 {
        self.state.console.turns
    }

    fn take_turn<T>(
        &mut self,
        turn: impl FnOnce(&mut dyn Host) -> Result<T, HostError>,
    ) -> Result<T, Signal> {
        let result = if self.is_trial { Err(HostError::Refused) } else { turn(&mut *self.host.borrow_mut()) };
        self.state.console.turns += u64::from(!matches!(result, Err(HostError::Pending)));
        result.map_err(|error| match error {
            HostError::Pending => Signal::blocked(),
            HostError::Closed => Signal::exit(0),
            HostError::Refused => self.fail(error.to_string()),
            HostError::Failed(message) => Fault::Io(message).into(),
        })
    }

    pub fn write(&mut self, stream: Stream, text: &str) -> Result<(), Signal> {
        self.charge(4 + text.len() / 8);
        if self.tracking.output.is_some() {
            let step = self.steps() + u64::from(self.frames().next().is_some());
            let written = Written { turn: self.host_turns(), step, text: text.to_owned() };
            self.tracking.output.iter_mut().for_each(|output| output.push(written.clone()));
        }
        self.take_turn(|host| host.write(stream, text))
    }

    pub fn ask(&mut self, request: &Request) -> Result<Answer, Signal> {
        self.charge(if *request == Request::Now { 4 } else { 200 });
        // Paying for a large answer ends the slice, so the limits are checked before the next.
        self.take_turn(|host| host.ask(request)).inspect(|answer| self.charge(answer.bytes() / 128))
    }

    /// Asks for something whose answer is text.
    pub fn ask_text(&mut self, request: &Request) -> Result<String, Signal> {
        Ok(if let Answer::Text(text) = self.ask(request)? { text } else { String::new() })
    }

    fn ask_number(&mut self, request: &Request) -> Result<u64, Signal> {
        Ok(if let Answer::Number(number) = self.ask(request)? { number } else { 0 })
    }

    /// Microseconds since 1970.
    pub fn now(&mut self) -> Result<u64, Signal> {
        self.ask_number(&Request::Now)
    }

    pub fn random(&mut self) -> Result<&mut fastrand::Rng, Signal> {
        let seed = if self.state.console.random.is_none() { self.ask_number(&Request::Seed)? } else { 0 };
        Ok(self.state.console.random.get_or_insert_with(|| fastrand::Rng::with_seed(seed)))
    }

    /// The input that has been read and not yet taken.
    pub fn buffered_input(&self) -> &str {
        &self.state.console.input[self.state.console.taken..]
    }

    /// The same without a borrow of the machine: a text, and the offset where that input starts in it.
    pub fn shared_input(&self) -> (Rc<String>, usize) {
        (Rc::clone(&self.state.console.input), self.state.console.taken)
    }

    /// Adds a line to the buffered input, or gives false at the end.
    pub fn buffer_line(&mut self) -> Result<bool, Signal> {
        let line = self.ask_text(&Request::ReadLine)?;
        let input = Rc::make_mut(&mut self.state.console.input);
        input.drain(..std::mem::take(&mut self.state.console.taken));
        input.push_str(&line);
        Ok(!line.is_empty())
    }

    /// Takes this many bytes of the buffered input.
    pub fn take_input(&mut self, bytes: usize) {
        self.state.console.taken += bytes;
    }

    /// The next character of input, which stays there.
    pub fn peek_char(&mut self) -> Result<Option<char>, Signal> {
        if self.buffered_input().is_empty() {
            self.buffer_line()?;
        }
        Ok(self.buffered_input().chars().next())
    }

    pub fn read_char(&mut self) -> Result<Option<char>, Signal> {
        Ok(self.peek_char()?.inspect(|character| self.take_input(character.len_utf8())))
    }

    /// The rest of the line of input, without its end.
    pub fn read_line(&mut self) -> Result<Option<String>, Signal> {
        self.peek_char()?;
        let Some(line) = self.buffered_input().split_inclusive('\n').next() else { return Ok(None) };
        let (length, text) = (line.len(), line.trim_end_matches(['\r', '\n']).to_owned());
        self.take_input(length);
        Ok(Some(text))
    }
}

impl Machine {
    /// The output since the last call. The first call starts keeping it.
    pub fn take_output(&mut self) -> Vec<Written> {
        self.tracking.output.replace(Vec::new()).unwrap_or_default()
    }

    /// Gives the machine another host, and returns the one it had. Clones share their host.
    pub fn replace_host(&mut self, host: Rc<RefCell<dyn Host>>) -> Rc<RefCell<dyn Host>> {
        std::mem::replace(&mut self.host, host)
    }

    /// How many writes and requests the host has dealt with: the machine's place in a journal.
    pub fn host_turns(&self) -> u64 {
        self.runtime.host_turns()
    }
}
