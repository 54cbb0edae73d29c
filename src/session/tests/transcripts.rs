//! Plays the transcripts in `tests/transcripts`, and compares them with what the session says now.
//!
//! A transcript is named `LANGUAGE.SUBJECT.txt`. A line `=== NAME` starts a file, which is saved when
//! the next such line comes; the first file is the main one. After a bare `===`, lines that start with
//! `>> ` are typed, lines that start with `## ` are comments, and all others are what the session says.

use std::fs;
use std::path::Path;

use super::Bench;
use crate::machine::Tiering;
use crate::testing::assert_current;

fn play(language: &str, tiering: Tiering, transcript: &str) -> String {
    let (mut bench, mut played) = (Bench::with_tiering(language, tiering), String::new());
    let mut file: Option<(&str, String)> = None;
    for line in transcript.lines() {
        let mut said = String::new();
        if let Some(heading) = line.strip_prefix("===") {
            if let Some((name, text)) = file.take() {
                bench.save(name, &text);
                if bench.session.main().is_none() {
                    bench.open(name);
                }
            }
            file = heading.strip_prefix(' ').map(|name| (name, String::new()));
            said = if file.is_none() { bench.run_until_idle() } else { said };
        } else if let Some((_, text)) = &mut file {
            text.extend([line, "\n"]);
        } else if let Some(entry) = line.strip_prefix(">> ") {
            said = bench.enter(entry);
        } else if !line.starts_with("## ") {
            continue;
        }
        played.extend([line, "\n", &said, if said.is_empty() || said.ends_with('\n') { "" } else { "\n" }]);
    }
    played
}

#[test]
fn sessions_say_what_their_transcripts_do() {
    play_all(Tiering::Hot);
}

#[test]
fn so_do_sessions_in_native_code() {
    play_all(Tiering::Eager);
}

fn play_all(tiering: Tiering) {
    for entry in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/transcripts")).unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_name().unwrap().to_str().unwrap();
        let played = play(name.split('.').next().unwrap(), tiering, &fs::read_to_string(&path).unwrap());
        assert_current(&format!("tests/transcripts/{name}"), &played);
    }
}
