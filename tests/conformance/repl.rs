//! Talks to `stepl repl` and `stepl run --watch` through pipes, as a script or an editor would.

use crate::command::{Folder, finish};
use crate::talk::Talk;

#[test]
fn a_pipe_gets_values_and_events_on_lines_of_their_own() {
    let folder = Folder::new();
    folder.write("ask.scm", "(display \"name? \")\n(string-length (read-line))");
    let input = "(+ 1\n 2)\n(car 1)\n:run\nAda\n:back\n(list 1\n:quit\n4";
    let ran = finish(&mut folder.command(&["repl", "ask.scm"]), input);
    let expected =
        "3\nname? \nfinished step 6 => 3\npaused ask.scm:2:1 step 6 after (string-length (read-line)) => 3\n";
    assert_eq!((ran.status, &*ran.output), (Some(0), expected));
    assert_eq!(ran.errors.matches("error: ").count(), 2, "{}", ran.errors);
}

#[test]
fn a_reload_follows_each_save_by_rename_while_the_repl_waits() {
    let folder = Folder::new();
    folder.write("shapes.scm", "(define (area r) r) (define old 1)");
    let talk = Talk::start(folder.command(&["repl", "--lang", "scheme"]));
    assert_eq!(talk.ask(":load shapes.scm"), "loaded shapes.scm: area, old");
    folder.replace("shapes.scm", "(define (area r) (* r r))");
    assert_eq!(
        (talk.read_line(), talk.ask("(area 3)")),
        ("reloaded shapes.scm: area; removed: old".into(), "9".into())
    );
    folder.replace("shapes.scm", "(define (area r) 0)\n(car 1)");
    assert!(talk.read_line().starts_with("reload failed shapes.scm:2:1: "));
    assert_eq!(talk.ask("(area 3)"), "9");
    folder.replace("shapes.scm", "(define (area r) (* 3 r r))");
    assert_eq!((talk.read_line(), talk.ask("(area 3)")), ("reloaded shapes.scm: area".into(), "27".into()));
}

#[test]
fn the_limit_on_steps_pauses_a_run_and_ends_an_evaluation() {
    let folder = Folder::new();
    folder.write("loop.scm", "(define (spin n) (spin (+ n 1)))\n(spin 0)");
    let ran =
        finish(&mut folder.command(&["repl", "--max-steps", "5000", "loop.scm"]), ":run\n(spin 0)\n(> n 0)");
    assert!(ran.output.ends_with("error the program has reached the limit of 5000 steps\n#t\n"), "{ran:?}");
    assert!(ran.errors.contains("--max-steps sets the limit"), "{ran:?}");
}

#[cfg(unix)]
#[test]
fn an_interrupt_pauses_an_endless_loop() {
    let folder = Folder::new();
    folder.write("loop.scm", "(display \"go\\n\")\n(let loop ((n 0)) (loop (+ n 1)))");
    let talk = Talk::start(folder.command(&["repl", "loop.scm"]));
    assert_eq!(talk.ask(":run"), "go");
    let kill = format!("kill -INT {}", talk.child.id());
    assert!(std::process::Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    assert!(talk.read_line().starts_with("paused loop.scm:2:"));
    assert_eq!(talk.ask("(> n 0)"), "#t");
}

#[test]
fn a_watched_run_starts_again_on_every_save_even_from_an_endless_loop() {
    let folder = Folder::new();
    folder.write("main.scm", "(load \"name.scm\") (display name) (newline) (let loop () (loop))");
    folder.write("name.scm", "(define name 'first)");
    let talk = Talk::start(folder.command(&["run", "--watch", "main.scm"]));
    assert_eq!(talk.read_line(), "first");
    folder.replace("name.scm", "(define name 'second)");
    assert_eq!(talk.read_line(), "second");
    for text in ["third", "fourth"] {
        folder.replace("main.scm", &format!("(display '{text}) (newline)"));
        assert_eq!(talk.read_line(), text);
    }
}

#[test]
fn piped_input_may_be_latin1_and_unreadable_input_is_an_error() {
    let folder = Folder::new();
    folder.write("entries", b"(display \"caf\xe9\")\n(+ 1 2)\n");
    for (input, status, output, errors) in
        [("entries", 0, "café\n3\n", ""), (".", 2, "", "cannot read the input")]
    {
        let input = std::fs::File::open(folder.path(input)).unwrap();
        let done = folder.command(&["repl", "--lang", "scheme"]).stdin(input).output().unwrap();
        assert_eq!((done.status.code(), &*String::from_utf8_lossy(&done.stdout)), (Some(status), output));
        assert!(String::from_utf8_lossy(&done.stderr).contains(errors));
    }
}
