//! `stepl fmt`: its properties over all our sources, and how it treats files.

use std::fs;
use std::path::{Path, PathBuf};

use crate::command::{Folder, LANGUAGES, Ran, files_in, finish};

const CROOKED: &str = "(define (f)\n\"é\n é\" ; c\n      (g 1\n2))\n";
const STRAIGHT: &str = "(define (f)\n  \"é\n é\" ; c\n  (g 1\n     2))\n";

fn stepl(folder: &Folder, arguments: &[&str]) -> Ran {
    finish(&mut folder.command(arguments), "")
}

fn sources_in(folder: &str) -> Vec<PathBuf> {
    let is_source = |path: &PathBuf| LANGUAGES.iter().any(|(_, it)| path.extension() == Some(it.as_ref()));
    files_in(folder).into_iter().filter(is_source).collect()
}

fn file_name(path: &Path) -> &str {
    path.file_name().unwrap().to_str().unwrap()
}

/// Formats copies of some sources twice.
fn format_copies(sources: &[PathBuf], line_end: &str) {
    let folder = Folder::new();
    let read = |path: &Path| fs::read_to_string(path).unwrap();
    sources.iter().for_each(|path| folder.write(file_name(path), read(path).replace('\n', line_end)));
    let names: Vec<_> = sources.iter().map(|path| file_name(path)).collect();
    for command in [&["fmt"][..], &["fmt", "--check"]] {
        // The formatter fails if the language's reader sees a difference.
        let ran = stepl(&folder, &[command, &names].concat());
        assert_eq!(ran, Ran { status: Some(0), output: String::new(), errors: String::new() });
    }
    for path in sources {
        let (old, new) = (read(path), read(&folder.path(file_name(path))));
        let is_kept = old.split('\n').map(str::trim_start).eq(new.split(line_end).map(str::trim_start));
        assert!(is_kept, "more than the indentation of {} has changed", path.display());
    }
}

#[test]
fn our_sources_keep_their_reading_comments_and_line_ends_and_change_only_once() {
    let mut compared = 0;
    for folder in
        ["examples", "benches/programs", "corelib", "corelib/scheme", "corelib/skeleton", "corelib/theory"]
    {
        let sources = sources_in(folder);
        for line_end in ["\n", "\r\n", "\r"] {
            format_copies(&sources, line_end);
            compared += sources.len();
        }
    }
    assert!(compared > 300, "{compared}");
}

#[test]
fn the_old_indentation_of_code_does_not_matter() {
    let folder = Folder::new();
    let mut compared = 0;
    for path in sources_in("benches/programs") {
        let (name, text) = (file_name(&path), fs::read_to_string(&path).unwrap());
        let results = [text.clone(), text.replace('\n', "\n\t ")].map(|text| {
            folder.write(name, text);
            assert_eq!(stepl(&folder, &["fmt", name]).status, Some(0));
            fs::read_to_string(folder.path(name)).unwrap()
        });
        assert_eq!(results[0], results[1], "{name}");
        compared += 1;
    }
    assert!(compared > 30, "{compared}");
}

#[test]
fn encodings_marks_mixed_line_ends_and_page_breaks_are_kept() {
    let encodings: [fn(&str) -> Vec<u8>; 6] = [
        |text| format!("\u{feff}{text}").into(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |text| text.chars().map(|character| character as u8).collect(),
        |text| text.replacen('\n', "\r\n", 2).replacen("c\n", "c\r", 1).into(),
        |text| format!("{text}\x0c\n1").into(),
    ];
    let folder = Folder::new();
    for encode in encodings {
        folder.write("a.scm", encode(CROOKED));
        assert_eq!(stepl(&folder, &["fmt", "a.scm"]).status, Some(0));
        assert_eq!(fs::read(folder.path("a.scm")).unwrap(), encode(STRAIGHT));
    }
}

#[test]
fn a_malformed_file_stays_as_it_is_and_the_next_is_still_formatted() {
    let (folder, malformed) = (Folder::new(), "  (f\n(g\n");
    for (_, extension) in LANGUAGES {
        let name = format!("bad.{extension}");
        folder.write(&name, malformed);
        folder.write("good.scm", CROOKED);
        let ran = stepl(&folder, &["fmt", &name, "good.scm"]);
        assert!(ran.status == Some(1) && ran.errors.contains(&name), "{ran:?}");
        assert_eq!(fs::read_to_string(folder.path(&name)).unwrap(), malformed);
        assert_eq!(fs::read_to_string(folder.path("good.scm")).unwrap(), STRAIGHT);
    }
    assert_eq!(stepl(&folder, &["fmt", "missing.scm"]).status, Some(2));
}

#[test]
fn checking_names_the_files_that_would_change() {
    let folder = Folder::new();
    folder.write("a.scm", CROOKED);
    folder.write("b.scm", STRAIGHT);
    let ran = stepl(&folder, &["fmt", "--check", "a.scm", "b.scm"]);
    assert_eq!((ran.status, &*ran.output), (Some(1), "a.scm\n"));
    assert_eq!(fs::read_to_string(folder.path("a.scm")).unwrap(), CROOKED);
}

#[test]
fn a_dash_filters_standard_input() {
    let folder = Folder::new();
    for (input, status, output) in [(CROOKED, 0, STRAIGHT), (STRAIGHT, 0, STRAIGHT), ("(f", 1, "")] {
        let ran = finish(&mut folder.command(&["fmt", "--lang", "scheme", "-"]), input);
        assert_eq!((ran.status, &*ran.output), (Some(status), output));
    }
}

#[test]
fn a_file_that_would_read_differently_stays_as_it_is() {
    let (folder, name_of_two_lines) = (Folder::new(), "(list '|a\nb|)\n");
    folder.write("a.scm", name_of_two_lines);
    let ran = stepl(&folder, &["fmt", "a.scm"]);
    assert!(ran.status == Some(1) && ran.errors.contains("would change what it reads as"), "{ran:?}");
    assert_eq!(fs::read_to_string(folder.path("a.scm")).unwrap(), name_of_two_lines);
}
