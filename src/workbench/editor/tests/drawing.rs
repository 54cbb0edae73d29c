//! What the editor puts on the screen, and what the mouse finds there.

use crossterm::event::{KeyModifiers, MouseButton, MouseEvent, MouseEventKind};
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Modifier;

use super::*;
use crate::workbench::theme::{Colours, Role, Theme};

fn draw(editor: &mut Editor, (width, height): (u16, u16), decorations: &Decorations) -> Buffer {
    thread_local!(static THEME: Theme = Theme::standard(Colours::None));
    let mut screen = Buffer::empty(Rect::new(0, 0, width, height));
    THEME.with(|theme| {
        editor.draw(screen.area, &mut screen, theme, decorations);
        editor.draw_completion(&mut screen, theme);
    });
    screen
}

/// The rows of a screen. A wide character is followed by the blank cell that it covers.
fn rows(screen: &Buffer) -> Vec<String> {
    let row = |row: Rect| {
        row.positions().map(|cell| screen[cell].symbol()).collect::<String>().trim_end().to_owned()
    };
    screen.area.rows().filter(|row| !row.is_empty()).map(row).collect()
}

fn with(screen: &Buffer, modifier: Modifier) -> String {
    screen.content.iter().filter(|cell| cell.modifier.contains(modifier)).map(|cell| cell.symbol()).collect()
}

fn mouse(kind: MouseEventKind, column: u16, row: u16) -> MouseEvent {
    MouseEvent { kind, column, row, modifiers: KeyModifiers::NONE }
}

#[test]
fn decorations_stand_around_the_text() {
    let mut editor = editor("stp", "¦(f (g\n    x))\n(never)\n(a very long line that leaves no room)");
    let note = |line, text: &str, insists| Note {
        line,
        text: text.into(),
        role: Role::Muted,
        insists,
        values: Vec::new(),
    };
    let range = Position { line: 1, column: 4 }..Position { line: 2, column: 7 };
    let decorations = Decorations {
        is_focused: true,
        wraps: false,
        highlights: vec![Highlight { range, role: Role::Before }],
        notes: vec![
            note(2, "⇒ \x1b", true),
            note(3, "a note that is far too long", false),
            note(4, "⇒ 7", true),
        ],
        signs: vec![Sign { line: 1, symbol: '●', role: Role::Breakpoint }],
        pointers: vec![Sign { line: 1, symbol: '▶', role: Role::Warning }],
        diagnostics: &[],
        unfinished_line: None,
        run_counts: Some(&|line| [Some(12_345), None, Some(0), Some(1)][line - 1]),
    };
    let screen = draw(&mut editor, (40, 5), &decorations);
    assert_eq!(
        rows(&screen),
        [
            "●▶ 1  12k×  (f (g",
            "   2            x))  ⇒ ␛",
            "   3    0×  (never)  a note that is far…",
            "   4    1×  (a very long line that leav›",
            "              ⇒ 7",
        ]
    );
    assert_eq!(with(&screen, Modifier::REVERSED), "(gx)");
    assert_eq!(with(&screen, Modifier::UNDERLINED), "()");
}

#[test]
fn the_cursor_stands_on_its_cell() {
    let mut editor = editor("stp", "\t日e\u{301}\x07¦x");
    assert_eq!(rows(&draw(&mut editor, (20, 1), &Decorations::default())), ["   1      日 e\u{301}␇x"]);
    assert_eq!(editor.viewport.cursor_cell, Some((14, 0).into()));
}

#[test]
fn the_view_follows_the_cursor() {
    let mut editor = editor("stp", &format!("{}0123456789abcdef¦\nend", "x\n".repeat(98)));
    assert_eq!(
        rows(&draw(&mut editor, (19, 3), &Decorations::default())),
        ["   98  ‹", "   99  ‹9abcdef", "  100  ‹"]
    );
    press(&mut editor, "<Home>");
    assert_eq!(rows(&draw(&mut editor, (19, 3), &Decorations::default()))[1], "   99  0123456789a›");
}

#[test]
fn a_long_line_wraps_at_spaces_under_its_own_indentation() {
    let mut editor = editor("stp", "¦  (one two three four five)\n日本語日本語日本語日本語");
    let notes = vec![Note {
        line: 1,
        text: "⇒ 12345".into(),
        role: Role::InlineValue,
        insists: true,
        values: Vec::new(),
    }];
    let screen = draw(&mut editor, (22, 6), &Decorations { wraps: true, notes, ..Decorations::default() });
    let expected = [
        "   1    (one two",
        "   ↪      three four",
        "   ↪      five)",
        "        ⇒ 12345",
        "   2  日 本 語 日 本 語 日",
        "   ↪    本 語 日 本 語",
    ];
    assert_eq!(rows(&screen), expected);
}

#[test]
fn keys_and_the_mouse_go_by_the_rows_of_a_wrapped_line() {
    let wrapped = Decorations { wraps: true, ..Decorations::default() };
    let mut editor = editor("stp", "(one¦ two three four five)\nnext line");
    draw(&mut editor, (22, 4), &wrapped);
    for (keys, expected) in [
        ("<Down>", "(one two three fo¦ur five)\nnext line"),
        ("<Down>", "(one two three four five)\nnext¦ line"),
        ("<Up><End><Up>", "(one two thr¦ee four five)\nnext line"),
    ] {
        press(&mut editor, keys);
        assert_eq!(marked(&editor), expected);
    }
    let down = MouseEventKind::Down(MouseButton::Left);
    editor.mouse(mouse(down, 13, 1));
    assert_eq!(marked(&editor), "(one two three four ¦five)\nnext line");
    assert_eq!(
        [1, 2, 3].map(|row| editor.mouse(mouse(down, 0, row))),
        [Outcome::Gutter(1), Outcome::Gutter(2), Outcome::Ignored]
    );
}

#[test]
fn the_cursor_stays_in_view_in_a_line_of_any_length() {
    for words in [40, 40_000] {
        let mut editor = editor("stp", &format!("{}end¦", "word ".repeat(words)));
        let screen = draw(&mut editor, (30, 3), &Decorations { wraps: true, ..Decorations::default() });
        let cursor = editor.viewport.cursor_cell.unwrap();
        assert!(rows(&screen)[usize::from(cursor.y)].ends_with("end"));
    }
}

#[test]
fn completions_hang_under_the_name() {
    let mut editor = editor("stp", "(le¦");
    press(&mut editor, "<Tab>");
    let expected = ["   1  (le", "       let     (let x)", "       length  (length x)"];
    assert_eq!(rows(&draw(&mut editor, (30, 3), &Decorations::default())), expected);
}

#[test]
fn the_mouse_places_selects_and_scrolls() {
    let mut editor = editor("stp", &"日本 x\n".repeat(20));
    let (down, drag) = (MouseEventKind::Down(MouseButton::Left), MouseEventKind::Drag(MouseButton::Left));
    draw(&mut editor, (20, 4), &Decorations::default());
    editor.mouse(mouse(MouseEventKind::ScrollDown, 9, 0));
    draw(&mut editor, (20, 4), &Decorations::default());
    assert_eq!(editor.mouse(mouse(down, 1, 1)), Outcome::Gutter(5));
    editor.mouse(mouse(down, 9, 0));
    assert_eq!(editor.cursor(), Position { line: 4, column: 2 });
    editor.mouse(mouse(drag, 19, 1));
    assert_eq!(editor.selected().unwrap().text, "本 x\n日本 x");
}

#[test]
fn random_use_at_any_size_can_be_undone_to_the_start() {
    let start = "(define (f x)\n\t\"日本\" #| c\n|# {e\u{301}; .a})\n";
    let pieces = [
        "(",
        ")",
        "{",
        "}",
        "\"",
        ";",
        "#",
        "\\",
        " ",
        "\u{a0}",
        "le",
        "👨‍👩‍👧",
        "\u{301}",
        "\r\n",
        "\t",
        "\x1b",
    ];
    let buttons = [
        MouseEventKind::Down(MouseButton::Left),
        MouseEventKind::Drag(MouseButton::Left),
        MouseEventKind::ScrollRight,
    ];
    for (seed, language) in ["stp", "scheme", "amiant", "plain"].into_iter().enumerate() {
        let mut random = fastrand::Rng::with_seed(seed as u64);
        let (mut editor, mut clipboard) = (editor(language, start), Clipboard::default());
        editor.set_search(Search::new("e", false));
        for _ in 0..2500 {
            let (action, piece) =
                (Action::ALL[random.usize(..Action::ALL.len())], pieces[random.usize(..pieces.len())]);
            match random.u8(..10) {
                0..3 => drop(editor.paste(piece)),
                3 if action.is_motion() => drop(editor.travel(action, true)),
                3 => editor.suggest(Vec::new()),
                4 => drop(editor.mouse(mouse(buttons[random.usize(..3)], random.u16(..30), random.u16(..8)))),
                5 => drop((
                    editor.expression_at_cursor(),
                    editor.top_level_at_cursor(),
                    editor.find(Direction::Previous),
                )),
                _ => drop(editor.perform(action, &mut clipboard)),
            }
            let notes = vec![Note {
                line: 1,
                text: piece.repeat(9),
                role: Role::Muted,
                insists: random.bool(),
                values: Vec::new(),
            }];
            let decorations =
                Decorations { is_focused: true, wraps: random.bool(), notes, ..Decorations::default() };
            let screen = draw(&mut editor, (random.u16(..30), random.u16(..6)), &decorations);
            assert!(!rows(&screen).concat().contains(char::is_control));
        }
        editor.completion = None;
        while editor.state() != 0 {
            editor.perform(Action::Undo, &mut clipboard);
        }
        assert_eq!(editor.contents(), start);
    }
}
