//! Plays the scripts in `tests/screens`, whose README has their format, and compares their screens.

use std::fs;
use std::path::Path;

use crossterm::event::{Event, MouseButton, MouseEventKind};
use ratatui::buffer::Cell;

use super::{Bench, write_by_rename};
use crate::testing::assert_current;
use crate::workbench::theme::{Colours, Role, Theme};

fn pair(text: &str) -> (u16, u16) {
    let (one, other) = text.split_once([',', 'x']).unwrap();
    (one.parse().unwrap(), other.parse().unwrap())
}

/// The screen, and under it the text that has the debugger's colours.
fn picture(bench: &Bench) -> String {
    let (theme, mut picture) = (Theme::standard(Colours::True), bench.text() + "\n");
    for (name, role) in [
        ("before", Role::Before),
        ("after", Role::After),
        ("failed", Role::Failed),
        ("changed", Role::Changed),
        ("substituted", Role::Substituted),
    ] {
        let style = theme.style(role);
        let has_style = |cell: &Cell| {
            let mut styled = cell.clone();
            styled.set_style(style) == cell
                && (style.bg.is_some() || cell.modifier == style.add_modifier)
                && !cell.symbol().starts_with(|first| ('▁'..='█').contains(&first))
        };
        let marked = bench.cells(has_style).join(" ");
        let words: Vec<&str> = marked.split_whitespace().collect();
        if !words.is_empty() {
            picture += &format!("{name}: {}\n", words.join(" "));
        }
    }
    picture
}

/// Gives the script again, with the screens as they are now.
fn play(script: &str) -> String {
    let (root, mut running, mut played) = (tempfile::tempdir().unwrap(), None::<Bench>, String::new());
    for block in format!("\n{script}").trim_end_matches('\n').split("\n@").skip(1) {
        let (head, body) = block.split_once('\n').unwrap_or((block, ""));
        let (directive, rest) = head.split_once(' ').unwrap_or((head, ""));
        let words: Vec<&str> = rest.split(' ').collect();
        match (directive, &mut running) {
            ("note", _) => {}
            ("file", _) => write_by_rename(&root, rest, &format!("{body}\n")),
            ("start", _) => {
                running.take();
                running = Some(Bench::start(&root, &words[1..], pair(words[0])));
            }
            ("keys", Some(bench)) => bench.press(rest),
            ("paste", Some(bench)) => bench.send(Event::Paste(body.into())),
            ("burst", Some(bench)) => {
                let mut text = body.replace('\n', "\r");
                while !text.is_empty() {
                    bench.app.input_burst(&mut text);
                    bench.run_and_draw();
                }
            }
            ("resize", Some(bench)) => bench.resize(pair(rest).0, pair(rest).1),
            ("wait", Some(bench)) => bench.wait_for(rest),
            ("mouse", Some(bench)) => {
                let kinds = [MouseEventKind::Down(MouseButton::Left)]
                    .into_iter()
                    .chain(std::iter::repeat(MouseEventKind::Drag(MouseButton::Left)));
                kinds.zip(&words).for_each(|(kind, cell)| bench.mouse(kind, pair(cell).0, pair(cell).1));
                bench.mouse(
                    MouseEventKind::Up(MouseButton::Left),
                    pair(words[words.len() - 1]).0,
                    pair(words[words.len() - 1]).1,
                );
            }
            ("right-click", Some(bench)) => {
                bench.mouse(MouseEventKind::Down(MouseButton::Right), pair(rest).0, pair(rest).1);
            }
            ("shows", Some(bench)) => {
                assert!(bench.text().contains(rest), "{rest:?} is missing:\n{}", bench.text())
            }
            ("hides", Some(bench)) => {
                assert!(!bench.text().contains(rest), "{rest:?} is there:\n{}", bench.text())
            }
            ("screen", Some(bench)) => {
                played += &format!("@screen\n{}", picture(bench));
                continue;
            }
            _ => panic!("@{head} makes no sense here"),
        }
        played += &format!("@{block}\n");
    }
    played
}

#[test]
fn every_script_shows_its_screens() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/screens");
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let scripts: Vec<_> = paths.filter(|path| path.extension().is_some_and(|it| it == "txt")).collect();
    assert!(!scripts.is_empty());
    std::thread::scope(|scope| {
        for path in &scripts {
            let name = format!("tests/screens/{}", path.file_name().unwrap().display());
            let thread = std::thread::Builder::new().name(name.clone());
            thread
                .spawn_scoped(scope, move || assert_current(&name, &play(&fs::read_to_string(path).unwrap())))
                .unwrap();
        }
    });
}
