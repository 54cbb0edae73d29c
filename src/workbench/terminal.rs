//! The real terminal: taking it over, giving it back, and the threads that wait for what it sends.
//!
//! [`restore`] is the one way back. A normal end, a signal, a panic and suspending all go through it.

use std::io::{self, BufWriter, Stdout, Write};
use std::mem::ManuallyDrop;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::Sender;
use std::{panic, thread};

use crossterm::cursor::{SetCursorStyle, Show};
use crossterm::event::{
    self, DisableBracketedPaste, DisableFocusChange, DisableMouseCapture, EnableBracketedPaste,
    EnableFocusChange, EnableMouseCapture, Event, MouseEventKind,
};
use crossterm::execute;
use crossterm::terminal::{EnterAlternateScreen, LeaveAlternateScreen, disable_raw_mode, enable_raw_mode};
use ratatui::backend::CrosstermBackend;
use ratatui::buffer::Buffer;
use ratatui::layout::Position;

use super::burst::{Burst, key_event};

/// Enough for a whole frame, which then reaches the terminal in one piece and does not flicker.
const FRAME_BYTES: usize = 256 << 10;

/// By custom, a process that a signal ended has this status plus the signal's number.
const SIGNALLED: u8 = 128;

/// The status after the terminal has gone away: that of SIGHUP, whether or not it was sent.
pub const HUNG_UP: u8 = SIGNALLED + 1;

static IS_TAKEN: AtomicBool = AtomicBool::new(false);

/// What wakes the event loop.
#[derive(Debug)]
pub enum Message {
    Input(Event),
    /// The text of a [`Burst`] that is taken for a paste.
    Burst(String),
    /// The session has news, such as a saved library.
    Wake,
    Suspend,
    /// The process goes on after it was stopped, and the shell may have used the terminal.
    Resume,
    /// The process was told to end, and should do so with this status.
    Terminate(u8),
    Failed(io::Error),
}

/// The terminal in raw mode on its alternate screen, until this is dropped.
pub struct Terminal {
    /// Dropping it would print a complaint if the terminal has hung up, and printing would panic.
    inner: ManuallyDrop<ratatui::Terminal<CrosstermBackend<BufWriter<Stdout>>>>,
}

impl Terminal {
    /// Takes the terminal over, and from then on sends its input, its hangup and the process's signals to `messages`.
    pub fn open(messages: &Sender<Message>) -> io::Result<Terminal> {
        forward_signals(messages.clone())?;
        let (report, owner) = (panic::take_hook(), thread::current().id());
        panic::set_hook(Box::new(move |panic| {
            if thread::current().id() == owner {
                restore();
            }
            report(panic);
        }));
        // The theme sees to NO_COLOR, which the settings may overrule.
        crossterm::style::force_color_output(true);
        let backend = CrosstermBackend::new(BufWriter::with_capacity(FRAME_BYTES, io::stdout()));
        let terminal = Terminal { inner: ManuallyDrop::new(ratatui::Terminal::new(backend)?) };
        take_over()?;
        forward_input(messages.clone());
        Ok(terminal)
    }

    /// Shows what `paint` draws, with the cursor in the cell that it gives.
    pub fn draw(&mut self, paint: impl FnOnce(&mut Buffer) -> Option<Position>) -> io::Result<()> {
        self.inner.draw(|frame| {
            if let Some(cell) = paint(frame.buffer_mut()) {
                frame.set_cursor_position(cell);
            }
        })?;
        Ok(())
    }

    /// Sends an escape sequence along with the next frame.
    pub fn send(&mut self, sequence: &str) -> io::Result<()> {
        self.inner.backend_mut().write_all(sequence.as_bytes())
    }

    /// Sets the terminal up afresh, so that the next frame is drawn in full.
    pub fn reset(&mut self) -> io::Result<()> {
        restore();
        take_over()?;
        self.inner.clear()
    }

    /// Gives the terminal to the shell, and returns once the shell gives it back.
    pub fn suspend(&mut self) -> io::Result<()> {
        restore();
        stop_job()?;
        self.reset()
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        restore();
    }
}

fn take_over() -> io::Result<()> {
    enable_raw_mode()?;
    IS_TAKEN.store(true, Ordering::SeqCst);
    execute!(
        io::stdout(),
        EnterAlternateScreen,
        EnableMouseCapture,
        EnableFocusChange,
        SetCursorStyle::SteadyBar
    )?;
    // The old Windows console has no bracketed paste, and does well without.
    let _ = execute!(io::stdout(), EnableBracketedPaste);
    Ok(())
}

/// Each step is tried whatever came of the last, since there is nobody left to tell of a failure.
fn restore() {
    if IS_TAKEN.swap(false, Ordering::SeqCst) {
        let _ = execute!(io::stdout(), DisableBracketedPaste);
        let _ =
            execute!(io::stdout(), DisableFocusChange, DisableMouseCapture, SetCursorStyle::DefaultUserShape);
        let _ = execute!(io::stdout(), LeaveAlternateScreen, Show);
        let _ = disable_raw_mode();
    }
}

/// Reads on a thread of its own, which is the only one that crossterm allows to read.
fn forward_input(messages: Sender<Message>) {
    thread::spawn(move || {
        loop {
            let batch = read_input().unwrap_or_else(|error| vec![Message::Failed(error)]);
            for message in batch {
                let is_last = matches!(message, Message::Failed(_));
                if messages.send(message).is_err() || is_last {
                    return;
                }
            }
        }
    });
}

/// Waits for an event, and takes with it all the text that follows at once.
fn read_input() -> io::Result<Vec<Message>> {
    let mut burst = Burst::default();
    let after_burst = loop {
        let event = event::read()?;
        if !burst.push(&event) {
            break Some(event);
        }
        if !event::poll(burst.gap())? {
            break None;
        }
    };
    let mut batch = Vec::new();
    if burst.is_paste() {
        batch.push(Message::Burst(burst.into_text()));
    } else {
        batch.extend(burst.into_text().chars().map(|it| Message::Input(Event::Key(key_event(it)))));
    }
    // Every move of the mouse is reported, and none is worth a frame.
    let is_move = |event: &Event| matches!(event, Event::Mouse(mouse) if mouse.kind == MouseEventKind::Moved);
    batch.extend(after_burst.filter(|event| !is_move(event)).map(Message::Input));
    Ok(batch)
}

/// Asks the event loop to end, and ends the process if the loop turns out to be stuck.
#[cfg(unix)]
fn terminate(messages: &Sender<Message>, status: u8) -> ! {
    const GRACE: std::time::Duration = std::time::Duration::from_secs(10);
    let _ = messages.send(Message::Terminate(status));
    thread::sleep(GRACE);
    restore();
    std::process::exit(status.into())
}

#[cfg(unix)]
fn forward_signals(messages: Sender<Message>) -> io::Result<()> {
    use signal_hook::consts::{SIGCONT, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP};
    let mut signals =
        signal_hook::iterator::Signals::new([SIGTERM, SIGHUP, SIGINT, SIGQUIT, SIGTSTP, SIGCONT])?;
    let hangups = messages.clone();
    thread::spawn(move || {
        for signal in signals.forever() {
            let _ = match signal {
                SIGTSTP => messages.send(Message::Suspend),
                SIGCONT => messages.send(Message::Resume),
                _ => terminate(&messages, SIGNALLED + signal as u8),
            };
        }
    });
    // Not every process gets SIGHUP, and crossterm reads a dead terminal for ever without reporting it.
    thread::spawn(move || {
        if wait_for_hangup(nix::poll::PollTimeout::NONE) {
            terminate(&hangups, HUNG_UP);
        }
    });
    Ok(())
}

/// Says whether the terminal has gone away. Where it cannot be polled, that is never known.
#[cfg(unix)]
fn wait_for_hangup(timeout: nix::poll::PollTimeout) -> bool {
    use nix::poll::{PollFd, PollFlags, poll};
    use std::os::fd::AsFd;
    let (input, output) = (io::stdin(), io::stdout());
    // A hangup is reported unasked, and asking for nothing else leaves the keys to their own thread.
    let mut ends = [input.as_fd(), output.as_fd()].map(|end| PollFd::new(end, PollFlags::empty()));
    while poll(&mut ends, timeout) == Err(nix::errno::Errno::EINTR) {}
    let mut events = ends.iter().filter_map(PollFd::revents);
    events.any(|events| events.intersects(PollFlags::POLLHUP | PollFlags::POLLERR))
}

#[cfg(unix)]
pub fn has_hung_up() -> bool {
    wait_for_hangup(nix::poll::PollTimeout::ZERO)
}

#[cfg(not(unix))]
pub fn has_hung_up() -> bool {
    false
}

#[cfg(not(unix))]
fn forward_signals(_: Sender<Message>) -> io::Result<()> {
    Ok(())
}

/// Stops the whole process group, since the shell may be waiting for a script that started stepl.
#[cfg(unix)]
fn stop_job() -> io::Result<()> {
    use nix::sys::signal::{Signal, killpg};
    use nix::unistd::{getpgrp, getsid};
    // The group that leads a session has no shell above it to continue it.
    if getsid(None)? == getpgrp() { Ok(()) } else { Ok(killpg(getpgrp(), Signal::SIGSTOP)?) }
}

#[cfg(not(unix))]
fn stop_job() -> io::Result<()> {
    Ok(())
}
