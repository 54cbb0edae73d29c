//! The command line's own behaviour.

use crate::command::{Folder, finish};

#[test]
fn each_call_gives_its_status_and_its_text() {
    let folder = Folder::new();
    folder.write("value.stp", "(output 1) (+ 1 1)");
    folder.write("slip.stp", "(outptu 1)");
    folder.write("open.stp", "(output 1");
    folder.write("words.scm", "(command-line)");
    for (arguments, status, output, errors) in [
        (&["--version"][..], 0, env!("CARGO_PKG_VERSION"), ""),
        (&["--help"], 0, "Examples:", ""),
        (&["completions", "bash"], 0, "--max-memory", ""),
        (&["eval", "(+ 1/2 1/3)"], 0, "5/6\n", ""),
        (&["eval", "-5"], 0, "-5\n", ""),
        (&["--lang", "scheme", "eval", "(display 1) 2"], 0, "1\n2\n", ""),
        (&["eval", "--lang", "scheme", "(exit 7)"], 7, "", ""),
        (&["run", "--print", "value.stp"], 0, "1\n2\n", ""),
        (&["run", "words.scm", "--print", "-r", "--print"], 0, r#"("words.scm" "-r" "--print")"#, ""),
        (&["run", "--print", "words.scm", "--", "-I"], 0, r#"("words.scm" "-I")"#, ""),
        (&["check", "slip.stp"], 0, "", "slip.stp:1:"),
        (&["check", "value.stp", "open.stp"], 1, "", "open.stp:1:1"),
        (&["eval", "--lang", "cobol", "1"], 2, "", "perl-lisp"),
        (&["eval", "--max-memory", "3X", "1"], 2, "", "units"),
        (&["value.stp"], 2, "", "stepl run"),
    ] {
        let ran = finish(&mut folder.command(arguments), "");
        let shows = |text: &str, part: &str| text.contains(part) && text.is_empty() == part.is_empty();
        assert!(
            ran.status == Some(status) && shows(&ran.output, output) && shows(&ran.errors, errors),
            "{arguments:?}: {ran:?}"
        );
    }
}
