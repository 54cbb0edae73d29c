//! Structural editing: pairs that close themselves, balanced deleting, and the commands.

use super::*;

fn structural(language: &str, marked: &str) -> Editor {
    let mut editor = editor(language, marked);
    editor.set_structural(true);
    editor
}

fn check(language: &str, cases: &[(&str, &str, &str)]) {
    let results = cases.iter().map(|&(before, keys, after)| {
        let mut editor = structural(language, before);
        press(&mut editor, keys);
        (before, keys, after, marked(&editor))
    });
    let wrong: Vec<_> = results.filter(|(_, _, expected, actual)| expected != actual).collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn pairs_close_themselves_and_are_typed_over() {
    check(
        "scheme",
        &[
            ("¦", "(a [\"b", "(a [\"b¦\"])"),
            ("(a¦)", ")", "(a)¦"),
            ("¦", "(a #\\( #\\) #\\\" \"(\\\"", "(a #\\( #\\) #\\\" \"(\\\"¦\")"),
            ("¦", "(a ; (\"", "(a ; (\"¦\n)"),
            ("¦", "(a #;(b) c)", "(a #;(b) c)¦"),
            ("¦", "(define (f)<Enter>", "(define (f)\n  ¦)"),
            ("‸a b¦", "(", "(¦a b)"),
            ("‸a \"b\"¦", "\"", "\"¦a \\\"b\\\"\""),
        ],
    );
    check("amiant", &[("¦", "if x {<Enter>y;", "if x {\n    y;¦\n}")]);
    check("", &[("¦", "(", "(¦")]);
}

#[test]
fn unbalanced_text_can_be_mended() {
    check(
        "scheme",
        &[
            ("¦a)", "(", "(¦a)"),
            ("((a¦)", ")", "((a)¦)"),
            ("¦a\"", "\"", "\"¦a\""),
            ("(a))¦", "<Backspace>", "(a)¦"),
            ("((¦a)", "<Backspace>", "(¦a)"),
            ("(a]¦", "<Backspace>", "(a¦"),
            ("(a ¦b))", "(c)", "(a (c)¦b))"),
        ],
    );
}

#[test]
fn deleting_and_commenting_keep_the_balance() {
    check(
        "scheme",
        &[
            ("(a (¦))", "<Backspace>", "(a ¦)"),
            ("(a)¦", "<Backspace>", "(a¦)"),
            ("(¦a)", "<Backspace>", "¦(a)"),
            ("\"a\\\"\"¦", "<Backspace><Backspace><Backspace><Backspace>", "¦"),
            ("¦(a)", "<Delete><Delete><Delete>", "¦"),
            ("(a ; b\n¦)", "<Backspace>", "(a ; b¦\n)"),
            ("(a ¦b (c\n d) e)", "<Ctrl+K>", "(a ¦ e)"),
            ("(a ¦b \")\") c", "<Ctrl+K>", "(a ¦) c"),
            ("(a \"b¦ c\" d)", "<Ctrl+K>", "(a \"b¦\" d)"),
            ("(a (b¦))", "<Ctrl+U>", "¦(())"),
            ("(a\n  ¦b)", "<Ctrl+/>", "(a\n  ; ¦b\n  )"),
            ("¦(a\n  b)\nc", "<Ctrl+/>", "; ¦(a\n;   b)\nc"),
            ("; (a\n;   ¦b)\n; c", "<Ctrl+/>", "(a\n  ¦b)\n; c"),
        ],
    );
}

#[test]
fn each_command_is_one_step_of_undo() {
    for (language, before, key, after) in [
        ("scheme", "(a¦) '(b)", "<Alt+Shift+S>", "(a¦ '(b))"),
        ("scheme", "((¦) a)", "<Alt+Shift+S>", "((¦a))"),
        ("scheme", "(f¦ a) ; )\nb", "<Alt+Shift+S>", "(f¦ a ; )\n   b)"),
        ("scheme", "(a \"b\"¦)", "<Alt+Shift+B>", "(a¦) \"b\""),
        ("scheme", "a '(¦b)", "<Ctrl+Alt+S>", "'(a ¦b)"),
        ("scheme", "(¦a b)", "<Ctrl+Alt+B>", "a (¦b)"),
        ("scheme", "(a b¦c)", "<Alt+(>", "(a (¦bc))"),
        ("stp", "(a [b¦ c])", "<Alt+)>", "(a b¦ c)"),
        ("stp", "(a (b ¦f(c) d))", "<Alt+Shift+X>", "(a ¦f(c))"),
        ("scheme", "(a ¦(b c))", "<Alt+Shift+Up>", "(¦(b c) a)"),
        ("amiant", "{ ¦f x; g y; }", "<Alt+Shift+Down>", "{ g y; ¦f x; }"),
    ] {
        check(language, &[(before, key, after), (before, &format!("{key}<Ctrl+Z>"), before)]);
    }
}

#[test]
fn a_paste_is_unchanged_and_may_bring_the_closers() {
    for (keys, pasted, expected) in
        [("", "(a \"", "(a \"¦"), ("(", "(a)", "((a)¦)"), ("(\"", "a\")", "(\"a\")¦")]
    {
        let mut editor = structural("scheme", "");
        press(&mut editor, keys);
        editor.paste(pasted);
        assert_eq!(marked(&editor), expected);
    }
}

/// Enter indents, so the measure is what the same keys give without structural editing.
#[test]
fn typing_every_closer_gives_the_text_that_was_typed() {
    let (mut random, mut compared) = (fastrand::Rng::with_seed(19), 0);
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/examples")).unwrap();
    let mut paths: Vec<_> = folder.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    for path in paths {
        let Some(language) = crate::languages::by_extension(&path) else { continue };
        let mut keys = String::new();
        for character in std::fs::read_to_string(&path).unwrap().chars() {
            let previous = keys.chars().next_back();
            if ")]}".contains(character) && previous != Some('\\') && random.u8(..12) == 0 {
                keys += "<Enter>";
            }
            match character {
                '\n' => keys += "<Enter>",
                '<' => keys += "<lt>",
                ' ' | '\t' => keys += "<Space>",
                _ => keys.push(character),
            }
        }
        let name = language.profile().name;
        let (mut plain, mut paired) = (editor(name, ""), structural(name, ""));
        press(&mut plain, &keys);
        press(&mut paired, &keys);
        // A line break in a comment can make code of a closer, which is then typed over by right.
        if plain.content.tokens_after(Point::default()).all(|it| it.kind() != crate::ide::TokenKind::Stray) {
            assert_eq!(paired.contents(), plain.contents(), "{}", path.display());
            compared += plain.lines().len();
        }
    }
    assert!(compared > 300, "{compared}");
}

#[test]
fn no_structural_key_unbalances_a_text() {
    let keys = Key::script(
        "([\"x <Enter><Left><Left><Right><Up><Down><Backspace><Delete><Ctrl+K><Ctrl+W><Ctrl+U><Alt+Shift+S>\
         <Alt+Shift+B><Ctrl+Alt+S><Ctrl+Alt+B><Alt+(><Alt+)><Alt+Shift+X><Alt+Shift+Up><Alt+Shift+Down>",
    );
    let mut random = fastrand::Rng::with_seed(7);
    for language in ["scheme", "stp", "amiant"].repeat(20) {
        let mut editor = structural(language, "(a [ä \"b (\n c\"]\n  '(d ¦e) {f (g)})\n(h)");
        for _ in 0..25 {
            let (before, key) = (marked(&editor), keys[random.usize(..keys.len())]);
            press(&mut editor, &format!("<{key}>"));
            let mut lines = (0..editor.lines().len()).map(|line| Point::new(line, 0));
            assert_eq!(
                lines.find_map(|start| editor.content.imbalance(start)),
                None,
                "{before:?} with {key}"
            );
        }
    }
}
