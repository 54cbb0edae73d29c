//! Runs the workbench on a real pseudo-terminal, and checks that it always gives the terminal back.

use std::fs::{self, File};
use std::io::{Read, Write};
use std::os::fd::{AsFd, OwnedFd};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};

use nix::poll::{PollFd, PollFlags, poll};
use nix::pty::{Winsize, openpty};
use nix::sys::signal::{Signal, kill};
use nix::sys::termios::{LocalFlags, tcgetattr};
use nix::unistd::Pid;
use tempfile::TempDir;

const PATIENCE_IN_MILLISECONDS: u16 = 30_000;
const LEAVE_ALTERNATE_SCREEN: &str = "\x1b[?1049l";

struct Workbench {
    process: Child,
    /// The two ends of the pseudo-terminal.
    keyboard: File,
    terminal: OwnedFd,
    /// What has been read and not yet expected.
    output: String,
    home: TempDir,
}

fn command(home: &TempDir, arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_stepl"));
    command
        .args(arguments)
        .arg("main.scm")
        .current_dir(home)
        .env_clear()
        .env("HOME", home.path())
        .env("TERM", "xterm-256color");
    command
}

impl Workbench {
    fn start(program: &str) -> Workbench {
        Workbench::start_as(&[], program, "Editor")
    }

    fn start_as(arguments: &[&str], program: &str, greeting: &str) -> Workbench {
        let home = tempfile::tempdir().unwrap();
        fs::write(home.path().join("main.scm"), program).unwrap();
        let pair = openpty(&Winsize { ws_row: 24, ws_col: 80, ws_xpixel: 0, ws_ypixel: 0 }, None).unwrap();
        // Unlike the original, a copy is not inherited, so closing it hangs the terminal up.
        let keyboard = File::from(pair.master.try_clone().unwrap());
        drop(pair.master);
        let end = || Stdio::from(pair.slave.try_clone().unwrap());
        let process = command(&home, arguments).stdin(end()).stdout(end()).stderr(end()).spawn().unwrap();
        let mut workbench =
            Workbench { process, keyboard, terminal: pair.slave, output: String::new(), home };
        workbench.expect(greeting);
        assert!(!workbench.is_cooked());
        workbench
    }

    fn is_cooked(&self) -> bool {
        tcgetattr(&self.terminal).unwrap().local_flags.contains(LocalFlags::ICANON | LocalFlags::ECHO)
    }

    fn press(&mut self, keys: &str) {
        self.keyboard.write_all(keys.as_bytes()).unwrap();
    }

    /// Reads until the text comes. Only changed cells are sent, so it should be one word in a new colour.
    fn expect(&mut self, text: &str) {
        let mut bytes = [0; 1 << 14];
        while !self.output.contains(text) {
            let ready =
                poll(&mut [PollFd::new(self.keyboard.as_fd(), PollFlags::POLLIN)], PATIENCE_IN_MILLISECONDS);
            assert_ne!(ready, Ok(0), "{text:?} never came after {:?}", self.output);
            let count = self.keyboard.read(&mut bytes).unwrap();
            self.output += &String::from_utf8_lossy(&bytes[..count]);
        }
        self.output.drain(..self.output.find(text).unwrap() + text.len());
    }

    fn expect_end(&mut self, status: i32) {
        self.expect("\x1b[?1000l");
        self.expect(LEAVE_ALTERNATE_SCREEN);
        assert_eq!(self.process.wait().unwrap().code(), Some(status));
        assert!(self.is_cooked());
    }
}

impl Drop for Workbench {
    fn drop(&mut self) {
        let _ = self.process.kill();
    }
}

#[test]
fn endless_output_is_paused_and_quitting_restores_the_terminal() {
    let mut workbench = Workbench::start("(let loop () (display (list->string '(#\\Q #\\Z))) (loop))");
    workbench.press("\x1b[15~");
    workbench.expect("QZQZ");
    workbench.press("\x03");
    workbench.expect("paused");
    workbench.press("\x11");
    workbench.expect_end(0);
}

#[test]
fn the_line_repl_takes_bursts_of_keys_and_reports_a_reload_above_the_entry() {
    let mut repl = Workbench::start_as(&["repl"], "(define (twice n) (* 2 n))", "scheme› ");
    repl.press(":load main.scm\r(twi\t 20");
    repl.expect("loaded main.scm: twice");
    repl.expect(" 20");
    fs::write(repl.home.path().join("main.scm"), "(define (twice n) (+ n n 1))").unwrap();
    repl.expect("reloaded main.scm: twice\r\nscheme› (twice 20");
    repl.press("\r)\r");
    repl.expect("41\r\n");
    repl.expect("scheme› ");
    repl.press("\x04");
    assert_eq!((repl.process.wait().unwrap().code(), repl.is_cooked()), (Some(0), true));
}

#[test]
fn the_line_repl_warns_of_bytes_that_are_not_utf8_and_keeps_the_entry() {
    let mut repl = Workbench::start_as(&["repl"], "", "scheme› ");
    for latin1 in [&b"\xfc"[..], b"\xe9 ", b"\xa4"] {
        repl.press("(+ 40 ");
        repl.keyboard.write_all(latin1).unwrap();
        repl.expect("not UTF-8");
        repl.expect("scheme› (+ 40 ");
        repl.press("2)\r");
        repl.expect("42\r\n");
        repl.expect("scheme› ");
    }
    repl.press("\x04");
    assert_eq!((repl.process.wait().unwrap().code(), repl.is_cooked()), (Some(0), true));
}

#[test]
fn a_signal_restores_the_terminal_and_keeps_unsaved_text() {
    for signal in [Signal::SIGTERM, Signal::SIGHUP] {
        let mut workbench = Workbench::start("");
        // This is more than one read of the terminal takes.
        workbench.press(&format!("{}\x1b[200~precious\x1b[201~", "\x1b[C".repeat(500)));
        workbench.expect("precious");
        kill(Pid::from_raw(workbench.process.id() as i32), signal).unwrap();
        workbench.expect_end(128 + signal as i32);
        let entries = |folder: PathBuf| fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
        let mut copies = entries(workbench.home.path().join(".local/state/stepl/recovery")).flat_map(entries);
        assert!(copies.any(|copy| fs::read_to_string(copy).unwrap().contains("precious")));
    }
}

#[test]
fn a_paste_without_brackets_is_kept_as_it_is_when_the_terminal_goes_away_without_a_signal() {
    let mut workbench = Workbench::start("");
    workbench.press("(define (f x)\r  (g x\r\tprecious))");
    workbench.expect("precious");
    workbench.keyboard = tempfile::tempfile().unwrap();
    assert_eq!(workbench.process.wait().unwrap().code(), Some(128 + Signal::SIGHUP as i32));
    let entries = |folder: PathBuf| fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let mut copies = entries(workbench.home.path().join(".local/state/stepl/recovery")).flat_map(entries);
    assert!(copies.any(|copy| fs::read_to_string(copy).unwrap().contains("\n  (g x\n")));
}

#[test]
fn without_a_terminal_it_points_to_run() {
    let output = command(&tempfile::tempdir().unwrap(), &[]).output().unwrap();
    assert_eq!((output.status.code(), &*output.stdout), (Some(2), &b""[..]));
    assert!(String::from_utf8_lossy(&output.stderr).contains("stepl run"));
}
