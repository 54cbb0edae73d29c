//! A stepl that is still running, and answers line by line.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

pub struct Talk {
    pub child: Child,
    pub lines: Receiver<String>,
}

impl Talk {
    pub fn start(mut command: Command) -> Talk {
        let (mut child, (sender, lines)) = (command.spawn().unwrap(), mpsc::channel());
        let output = BufReader::new(child.stdout.take().unwrap());
        std::thread::spawn(move || output.lines().try_for_each(|line| sender.send(line.ok()?).ok()));
        Talk { child, lines }
    }

    #[track_caller]
    pub fn read_line(&self) -> String {
        self.lines.recv_timeout(Duration::from_secs(60)).expect("a line of output")
    }

    #[track_caller]
    pub fn ask(&self, line: &str) -> String {
        writeln!(self.child.stdin.as_ref().unwrap(), "{line}").unwrap();
        self.read_line()
    }
}

impl Drop for Talk {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}
