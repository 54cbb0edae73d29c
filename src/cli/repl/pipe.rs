//! Reads a REPL's entries from a pipe or a file, without prompts.

use std::sync::mpsc::{Receiver, Sender};

use super::{Message, Wanted};
use crate::languages;
use crate::machine::{Answer, Host, HostError, Language, Request};
use crate::session::host::Console;
use crate::session::{COMMANDS, is_unfinished};

#[derive(Default)]
struct Lines {
    console: Console,
    /// A command that cut an unfinished entry short.
    held: Option<String>,
    /// Why the input could not be read, which is not the same as its end.
    error: Option<HostError>,
}

impl Lines {
    fn next(&mut self) -> Option<String> {
        self.held.take().or_else(|| match self.console.ask(&Request::ReadLine) {
            Ok(Answer::Text(line)) => Some(line.trim_end_matches('\n').to_owned()),
            Ok(_) => None,
            Err(error) => {
                self.error = Some(error);
                None
            }
        })
    }

    fn entry(&mut self, language: &dyn Language) -> Option<String> {
        let is_command = |line: &str| {
            let name = line.strip_prefix(':').and_then(|rest| rest.split(' ').next());
            COMMANDS.iter().any(|command| Some(command.name) == name)
        };
        let mut entry = self.next()?;
        while is_unfinished(language, &entry) {
            match self.next() {
                Some(line) if !is_command(&line) => entry.extend(["\n", &line]),
                other => {
                    self.held = other;
                    break;
                }
            }
        }
        Some(entry)
    }
}

pub(super) fn start(requests: Receiver<Wanted>, messages: Sender<Message>) {
    std::thread::spawn(move || {
        let mut lines = Lines::default();
        crate::source::with_deep_stack(|| {
            requests.iter().try_for_each(|wanted| {
                let read = match wanted {
                    Wanted::Entry { language, .. } => {
                        languages::by_name(language).and_then(|it| lines.entry(it))
                    }
                    Wanted::Input { .. } => lines.next(),
                };
                let message = match lines.error.take() {
                    Some(error) => Message::Unreadable(error.to_string()),
                    None => Message::Read(read),
                };
                messages.send(message).ok()
            })
        })
    });
}
