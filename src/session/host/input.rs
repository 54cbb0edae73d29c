//! Lines of standard input, read either at once or on a thread so that the reader need not wait.

use std::collections::VecDeque;
use std::io::{self, BufRead, BufReader, Read};
use std::sync::mpsc::{self, Receiver, Sender};

use crate::machine::{Answer, HostError};
use crate::session::Waker;
use crate::source::{MAX_SOURCE_BYTES, decode, is_utf16, read_bytes};

/// An answer to `Request::ReadLine`.
type Line = Result<Answer, HostError>;

/// Waits for the next line. UTF-16 cannot be split at a byte, so all of its lines come as one answer.
pub(super) fn read_line(mut reader: impl BufRead) -> Line {
    let mut line = Vec::new();
    let read = reader.by_ref().take(MAX_SOURCE_BYTES as u64).read_until(b'\n', &mut line);
    read.map_err(|error| HostError::Failed(format!("cannot read the input: {}", error.kind())))?;
    if is_utf16(&line) {
        let all = read_bytes(line.as_slice().chain(reader));
        line = all.map_err(|error| HostError::Failed(format!("cannot read the input: {error}")))?;
    }
    Ok(match decode(&line) {
        _ if line.is_empty() => Answer::Nothing,
        Ok(decoded) => Answer::Text(decoded.text),
        Err(_) => Answer::Text(String::from_utf8_lossy(&line).into_owned()),
    })
}

/// Standard input that is read on a thread, and only once a line is asked for. It can outlive a run:
/// a line that one program asked for and never took goes to the next that asks.
pub struct Input {
    requests: Sender<()>,
    answers: Receiver<Vec<Line>>,
    /// The thread has a request whose answer has not been received.
    is_reading: bool,
    lines: VecDeque<Line>,
}

impl Input {
    /// `waker` is called when a line that was pending is there.
    pub fn new(waker: Waker) -> Input {
        let ((requests, requested), (answer, answers)) = (mpsc::channel(), mpsc::channel());
        std::thread::spawn(move || {
            let mut reader = BufReader::new(io::stdin());
            for () in requested {
                let mut lines = vec![read_line(&mut reader)];
                // Lines that came together go together, which saves a change of threads for each.
                while reader.buffer().contains(&b'\n') {
                    lines.push(read_line(&mut reader));
                }
                if answer.send(lines).is_ok() {
                    waker();
                }
            }
        });
        Input { requests, answers, is_reading: false, lines: VecDeque::new() }
    }

    /// Takes in the lines that the thread has read, if any. Only then does [`Input::next_line`] give them.
    pub fn receive(&mut self) -> bool {
        let Ok(lines) = self.answers.try_recv() else { return false };
        self.lines.extend(lines);
        self.is_reading = false;
        true
    }

    /// The next line that was received, or else `Pending`.
    pub fn next_line(&mut self) -> Line {
        if self.lines.is_empty() && !self.is_reading {
            self.is_reading = self.requests.send(()).is_ok();
        }
        self.lines.pop_front().unwrap_or(Err(HostError::Pending))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn input_in_utf16_is_decoded_as_a_whole() {
        for text in ["\u{feff}a;ä\r\n1;2\r\n", "a;ä\n1;2\n"] {
            for order in [u16::to_le_bytes, u16::to_be_bytes] {
                let bytes: Vec<_> = text.encode_utf16().flat_map(order).collect();
                assert_eq!(read_line(&bytes[..]), Ok(Answer::Text("a;ä\n1;2\n".into())));
            }
        }
    }
}
