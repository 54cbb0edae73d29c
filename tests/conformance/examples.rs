//! The programs in `examples` and in the manual print what they are said to, and get no warnings.

use std::fs;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::Stdio;

use crate::command::{Folder, LANGUAGES, Ran, extension, files_in, finish};

fn success(output: String) -> Ran {
    Ran { status: Some(0), output, errors: String::new() }
}

fn programs_in(folder: &str) -> impl Iterator<Item = PathBuf> {
    files_in(folder)
        .into_iter()
        .filter(|path| LANGUAGES.iter().any(|(_, it)| path.extension().is_some_and(|found| found == *it)))
}

#[test]
fn examples_print_their_recorded_output() {
    for recorded in files_in("tests/examples") {
        let example =
            Path::new(env!("CARGO_MANIFEST_DIR")).join("examples").join(recorded.file_stem().unwrap());
        let expected = fs::read_to_string(&recorded).unwrap();
        for mode in ["plain", "probes"] {
            let ran = finish(Folder::new().command(&["run"]).arg(&example).env("STEPL_TEST_MODE", mode), "");
            assert_eq!(
                (ran.status, &ran.output),
                (Some(0), &expected),
                "{}, {mode}: {}",
                example.display(),
                ran.errors
            );
        }
    }
}

#[test]
fn the_game_of_life_moves_its_glider() {
    let example = Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/life.stp");
    let folder = Folder::new();
    let mut child = folder.command(&["run"]).arg(example).stdout(Stdio::piped()).spawn().unwrap();
    let lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    let frame: Vec<_> = lines.skip_while(|line| line != "generation 4").skip(1).take(4).collect();
    child.kill().and_then(|()| child.wait()).unwrap();
    let corner: Vec<_> = frame.iter().map(|row| &row[..7]).collect();
    assert_eq!(corner, [". . . .", ". . # .", ". . . #", ". # # #"]);
}

#[test]
fn examples_and_benchmarks_get_no_warnings() {
    let programs = programs_in("examples").chain(programs_in("benches/programs"));
    let ran = finish(Folder::new().command(&["check"]).args(programs), "");
    assert!(ran == success(String::new()), "{}", ran.errors);
}

/// A block that is tagged with a language runs, and prints the `text` block right after it.
#[test]
fn programs_in_the_manual_run() {
    let mut count = 0;
    for page in ["", "docs", "docs/languages"]
        .into_iter()
        .flat_map(files_in)
        .filter(|it| it.extension().is_some_and(|it| it == "md"))
    {
        let text = fs::read_to_string(&page).unwrap();
        let parts: Vec<_> = text.split("\n```").collect();
        for index in (1..parts.len()).step_by(2) {
            let Some((language, code)) =
                parts[index].split_once('\n').filter(|(tag, _)| LANGUAGES.iter().any(|it| it.0 == *tag))
            else {
                continue;
            };
            let (folder, script) = (Folder::new(), format!("page.{}", extension(language)));
            folder.write(&script, code);
            let ran = finish(&mut folder.command(&["run", &script]), "");
            let output = parts
                .get(index + 2)
                .filter(|_| parts[index + 1].trim().is_empty())
                .and_then(|it| it.strip_prefix("text\n"));
            let holds = ran.status == Some(0)
                && output.is_none_or(|output| output.trim_end() == ran.output.trim_end());
            assert!(holds, "{}:\n{code}\n{}{}", page.display(), ran.output, ran.errors);
            count += 1;
        }
    }
    assert!(count > 0);
}
