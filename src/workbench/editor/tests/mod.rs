//! The editor's tests. In their texts `¦` is the cursor, and `‸` the other end of a selection.

mod drawing;
mod editing;
mod paredit;
mod queries;

use super::*;
use crate::ide::Candidate;
use crate::workbench::commands::Keymap;

fn editor(language: &str, marked: &str) -> Editor {
    let point = |mark: char| {
        marked.split_once(mark).map(|(before, _)| Point::default().after(&before.replace(['¦', '‸'], "")))
    };
    let mut editor = Editor::new(Kind::File, &marked.replace(['¦', '‸'], ""), Syntax::named(language));
    let cursor = point('¦').unwrap_or_default();
    editor.select(point('‸').unwrap_or(cursor)..cursor);
    editor
}

fn marked(editor: &Editor) -> String {
    let (Range { start, end }, text) = (editor.selection.range(), editor.text());
    let marks = match editor.selection {
        selection if selection.is_empty() => ["", "¦"],
        selection if selection.cursor == end => ["‸", "¦"],
        _ => ["¦", "‸"],
    };
    let [before, inside, after] =
        [Point::default()..start, start..end, end..text.end()].map(|range| text.slice(&range));
    [&before, marks[0], &inside, marks[1], &after].concat()
}

/// Presses the keys of a script, and gives the outcome of the last.
fn press(editor: &mut Editor, keys: &str) -> Outcome {
    let mut clipboard = Clipboard::default();
    let (keymap, mut outcome) = (Keymap::new(&Default::default()), Outcome::Ignored);
    for key in Key::script(keys) {
        outcome = editor.press(key, &|key| keymap.action(key), &mut clipboard);
        if outcome == Outcome::WantsCompletion {
            let candidate = |name: &str| Candidate {
                name: name.into(),
                detail: format!("({name} x)"),
                summary: String::new(),
            };
            editor.complete(["length", "let", "output"].map(candidate).into());
        }
    }
    outcome
}

/// Checks cases of text before, keys, and text after.
fn check(language: &str, cases: &[(&str, &str, &str)]) {
    for (before, keys, after) in cases {
        let mut editor = editor(language, before);
        press(&mut editor, keys);
        assert_eq!(marked(&editor), *after, "{before:?} with {keys}");
    }
}
