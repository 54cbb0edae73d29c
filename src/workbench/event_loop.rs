//! The loop that shares one thread among the user's input, the program's work and drawing.
//!
//! While a program runs, it works in slices with a look at the input after each. While nothing
//! does, the loop sleeps until a message or a deadline comes, and uses no processor time.

use std::io;
use std::sync::mpsc::Receiver;
use std::time::{Duration, Instant};

use super::app::{App, Effect};
use super::terminal::{Message, Terminal};

/// The longest that a key waits for a running program.
const SLICE: Duration = Duration::from_millis(8);

/// The time between frames while only the program changes the screen.
const FRAME: Duration = Duration::from_millis(50);

/// Gives the status to exit with.
pub fn run(mut app: App, terminal: &mut Terminal, messages: &Receiver<Message>) -> io::Result<u8> {
    // What is left of a burst comes before any later message.
    let mut unfinished = None;
    loop {
        terminal.draw(|screen| app.draw(screen))?;
        let mut next = unfinished.take().or_else(|| wait(&app, messages));
        let (start, mut has_answered) = (Instant::now(), false);
        // Keys that have piled up share a frame, but each step is taken before the next key is read.
        loop {
            has_answered |= next.is_some();
            match next {
                Some(Message::Input(event)) => app.input(event),
                Some(Message::Burst(mut text)) => {
                    app.input_burst(&mut text);
                    unfinished = (!text.is_empty()).then_some(Message::Burst(text));
                }
                Some(Message::Suspend) => terminal.suspend()?,
                Some(Message::Resume) => terminal.reset()?,
                Some(Message::Terminate(status)) => return Ok(status),
                Some(Message::Failed(error)) => return Err(error),
                Some(Message::Wake) | None => {}
            }
            app.work(Instant::now(), SLICE);
            app.answer_call_queries(SLICE);
            for effect in app.take_effects() {
                match effect {
                    Effect::Quit => return Ok(0),
                    Effect::Suspend => terminal.suspend()?,
                    Effect::Redraw => terminal.reset()?,
                    Effect::Send(sequence) => terminal.send(&sequence)?,
                }
            }
            if start.elapsed() >= FRAME {
                break;
            }
            next = unfinished.take().or_else(|| messages.try_recv().ok());
            if next.is_none() && (has_answered || !app.has_work()) {
                break;
            }
        }
    }
}

fn wait(app: &App, messages: &Receiver<Message>) -> Option<Message> {
    match app.deadline() {
        _ if app.has_work() => messages.try_recv().ok(),
        Some(deadline) => messages.recv_timeout(deadline.saturating_duration_since(Instant::now())).ok(),
        None => messages.recv().ok(),
    }
}
