//! Changes the files under `stepl run --watch`, and types to it.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::process::Child;
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use crate::command::Folder;

const WAITING: &str = "[waiting for a save; Ctrl+C ends]";

struct Watch {
    child: Child,
    /// The output and the messages, in the order in which they were written.
    lines: Receiver<String>,
}

impl Watch {
    fn start(folder: &Folder, arguments: &[&str]) -> Watch {
        let ((reader, writer), (sender, lines)) = (std::io::pipe().unwrap(), mpsc::channel());
        let mut command = folder.command(&["run", "--watch"]);
        let child =
            command.args(arguments).stdout(writer.try_clone().unwrap()).stderr(writer).spawn().unwrap();
        std::thread::spawn(move || {
            BufReader::new(reader).lines().try_for_each(|line| sender.send(line.ok()?).ok())
        });
        Watch { child, lines }
    }

    #[track_caller]
    fn next_line(&self) -> String {
        self.lines.recv_timeout(Duration::from_secs(60)).expect("a line")
    }

    #[track_caller]
    fn expect(&self, lines: &[&str]) {
        for line in lines {
            assert_eq!(self.next_line(), *line);
        }
    }

    #[track_caller]
    fn expect_failure(&self) {
        assert!(self.next_line().starts_with("error"));
        while self.next_line() != WAITING {}
    }

    #[track_caller]
    fn expect_silence(&self) {
        assert_eq!(self.lines.recv_timeout(Duration::from_millis(250)).ok(), None);
    }

    fn type_text(&self, text: &str) {
        self.child.stdin.as_ref().unwrap().write_all(text.as_bytes()).unwrap();
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

#[test]
fn a_save_ends_the_wait_for_input_and_each_line_goes_to_one_run() {
    let program =
        |name: &str| format!("(display \"{name}?\\n\") (display (read-line)) (display \" {name}\\n\")");
    let (folder, saved) = (Folder::new(), "[main.scm was saved; running again]");
    folder.write("main.scm", program("first"));
    let mut watch = Watch::start(&folder, &["main.scm"]);
    watch.expect(&["first?"]);
    watch.type_text("half a ");
    folder.replace("main.scm", &program("second"));
    watch.expect(&[saved, "second?"]);
    // This line comes right after a save, and one more comes before any run asks for it.
    folder.replace("main.scm", &program("third"));
    watch.type_text("line\nahead\n");
    watch.expect(&[saved, "third?", "half a line third", WAITING]);
    folder.replace("main.scm", &program("fourth"));
    watch.expect(&[saved, "fourth?", "ahead fourth", WAITING]);
    drop(watch.child.stdin.take());
    folder.replace("main.scm", "(display (eof-object? (read-line))) (newline)");
    watch.expect(&[saved, "#t", WAITING]);
}

#[test]
fn a_missing_library_may_appear_wherever_it_was_looked_for() {
    for (name, place) in [
        ("name", "app/name.scm"),
        ("name", "name"),
        ("parts/name.scm", "app/parts/name.scm"),
        ("name.scm", "shelf/new/name.scm"),
    ] {
        let folder = Folder::new();
        folder.write("app/main.scm", format!("(load \"{name}\") (display name) (newline)"));
        let watch = Watch::start(&folder, &["-I", "shelf/new", "app/main.scm"]);
        watch.expect_failure();
        folder.write(place, "(define name 'here)");
        assert!(watch.next_line().ends_with(&format!("{place} has appeared; running again]")));
        watch.expect(&["here", WAITING]);
    }
}

#[test]
fn a_library_may_appear_while_a_program_that_did_without_it_waits() {
    let folder = Folder::new();
    folder
        .write("main.scm", "(guard (error (#t (display \"without\\n\"))) (load \"extra.scm\")) (read-line)");
    let watch = Watch::start(&folder, &["main.scm"]);
    watch.expect(&["without"]);
    folder.write("extra.scm", "(display \"with\\n\")");
    assert!(watch.next_line().ends_with("extra.scm has appeared; running again]"));
    watch.expect(&["with"]);
}

#[test]
fn data_files_and_the_programs_own_files_are_no_missing_libraries() {
    let folder = Folder::new();
    let program = "(display (list (file-exists? \"data.txt\") (file-exists? \"made.scm\"))) (newline)
        (call-with-output-file \"made.scm\" (lambda (port) (write 1 port)))";
    folder.write("main.scm", program);
    let watch = Watch::start(&folder, &["main.scm"]);
    watch.expect(&["(#f #f)", WAITING]);
    folder.write("data.txt", "1");
    watch.expect_silence();
}

#[test]
fn the_program_may_be_deleted_and_come_back() {
    let (folder, program) = (Folder::new(), "(display \"ran\\n\")");
    folder.write("app/main.scm", program);
    let watch = Watch::start(&folder, &["app/main.scm"]);
    watch.expect(&["ran", WAITING]);
    fs::remove_dir_all(folder.path("app")).unwrap();
    watch.expect(&["[cannot read app/main.scm: no such file]"]);
    folder.write("app/main.scm", program);
    watch.expect(&["[app/main.scm is back; running again]", "ran", WAITING]);
}

#[test]
fn an_empty_file_is_no_reason_to_run_again() {
    let folder = Folder::new();
    folder.write("main.scm", "(load \"name.scm\") (display name) (newline)");
    folder.write("name.scm", "(define name 'first)");
    let watch = Watch::start(&folder, &["main.scm"]);
    watch.expect(&["first", WAITING]);
    folder.write("main.scm", "");
    folder.write("name.scm", "");
    watch.expect_silence();
    folder.write("name.scm", "(define name 'second)");
    watch.expect(&["[name.scm was saved; running again]", "second", WAITING]);
}

#[cfg(unix)]
#[test]
fn a_link_to_the_programs_folder_may_be_pointed_elsewhere() {
    let folder = Folder::new();
    for version in ["one", "two"] {
        folder.write(&format!("{version}/main.scm"), "(load \"name.scm\") (display name) (newline)");
        folder.write(&format!("{version}/name.scm"), format!("(define name '{version})"));
    }
    std::os::unix::fs::symlink("one", folder.path("current")).unwrap();
    std::os::unix::fs::symlink("two", folder.path("next")).unwrap();
    let watch = Watch::start(&folder, &["current/main.scm"]);
    watch.expect(&["one", WAITING]);
    fs::rename(folder.path("next"), folder.path("current")).unwrap();
    assert!(watch.next_line().ends_with(" leads to another file; running again]"));
    watch.expect(&["two", WAITING]);
    folder.replace("two/name.scm", "(define name 'three)");
    watch.expect(&["[current/name.scm was saved; running again]", "three", WAITING]);
}
