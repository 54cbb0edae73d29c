//! Keys and what they make of a text.

use super::*;

#[test]
fn moving() {
    check(
        "stp",
        &[
            ("a¦\nb", "<Right><Right><Right>", "a\nb¦"),
            ("e\u{301}👨‍👩‍👧¦", "<Left>", "e\u{301}¦👨‍👩‍👧"),
            ("abcd¦e\nx\n日本語\n\ty", "<Down><Down>", "abcde\nx\n日本¦語\n\ty"),
            ("abcd¦e\n\ty", "<Down>", "abcde\n\t¦y"),
            ("  a¦b", "<Home>", "  ¦ab"),
            ("  a¦b", "<Home><Home>", "¦  ab"),
            ("¦(größe  x)", "<Ctrl+Right><Ctrl+Right><Ctrl+Right>", "(größe  x¦)"),
            ("(¦f(x \")\").y z)", "<Alt+Right>", "(f(x \")\").y¦ z)"),
            ("(a '(b)¦)", "<Alt+Left>", "(a ¦'(b))"),
            ("¦(a ; )\n \")\")", "<Alt+M>", "(a ; )\n \")\")¦"),
            ("(a [b]\n)¦", "<Alt+M>", "¦(a [b]\n)"),
        ],
    );
}

#[test]
fn selecting() {
    check(
        "stp",
        &[
            ("¦ab\ncd", "<Shift+Right><Shift+Down>", "‸ab\nc¦d"),
            ("‸ab¦c", "<Left>", "¦abc"),
            ("‸ab¦c", "<Esc>", "ab¦c"),
            ("a¦\nb\nc", "<Alt+L><Alt+L>", "‸a\nb\n¦c"),
            ("(a (b cd¦))", "<Alt+Up>", "(a (b ‸cd¦))"),
            ("(a (b cd¦))", "<Alt+Up><Alt+Up>", "(a ‸(b cd)¦)"),
            ("(a (b cd¦))", "<Alt+Up><Alt+Up><Alt+Up><Alt+Up>", "‸(a (b cd))¦"),
            ("(a (b cd¦))", "<Alt+Up><Alt+Up><Alt+Down><Alt+Down>", "(a (b cd¦))"),
            ("(f \"a\n\nb¦c\")", "<Alt+Up>", "(f ‸\"a\n\nbc\"¦)"),
        ],
    );
    check("amiant", &[("a; { var ¦x $1; b }", "<Alt+Up><Alt+Up>", "a; { ‸var x $1;¦ b }")]);
}

#[test]
fn deleting_and_the_clipboard() {
    check(
        "stp",
        &[
            ("a\n¦b", "<Backspace><Backspace><Backspace>", "¦b"),
            ("¦e\u{301}x", "<Delete>", "¦x"),
            ("(one two ¦)", "<Ctrl+W>", "(one ¦)"),
            ("a¦b\nc", "<Ctrl+K><Ctrl+K>", "a¦c"),
            ("a\nbc¦d", "<Ctrl+U>", "a\n¦d"),
            ("‸a\nb¦c", "x", "x¦c"),
            ("‸ab¦c", "<Ctrl+X><End><Ctrl+V>", "cab¦"),
            ("a¦\nb\nc", "<Ctrl+X><Down><End><Ctrl+V>", "b\na\nc¦"),
            ("a\nb¦", "<Ctrl+C><Ctrl+V>", "a\nb\nb¦"),
            ("a¦b", "<Ctrl+D>", "ab\na¦b"),
        ],
    );
}

#[test]
fn undoing_goes_by_word_or_action() {
    check(
        "stp",
        &[
            ("¦", "one two<Ctrl+Z>", "one ¦"),
            ("¦", "one two<Ctrl+Z><Ctrl+Z><Ctrl+Z><Ctrl+Y>", "one ¦"),
            ("¦", "ab<Left>c<Ctrl+Z>", "a¦b"),
            ("abc¦", "<Backspace><Backspace><Ctrl+Z>", "abc¦"),
            ("‸a\nb¦", "<Ctrl+/><Ctrl+Z>", "‸a\nb¦"),
            ("(a ¦b)", "<Enter><Ctrl+Z>", "(a ¦b)"),
            ("¦", "a<Ctrl+Z>b<Ctrl+Y>", "b¦"),
            ("¦", &("a ".repeat(300) + &"<Ctrl+Z>".repeat(299)), "a ¦"),
        ],
    );
}

#[test]
fn indenting() {
    check(
        "stp",
        &[
            ("(def 'f {n ->¦", "<Enter>(if n <Enter>1", "(def 'f {n ->\n  (if n\n    1¦"),
            ("(f Map(a: 1¦", "<Enter>", "(f Map(a: 1\n       ¦"),
            ("(f \"a ¦", "<Enter>", "(f \"a \n¦"),
            ("(f\n  x)¦", "<Enter>", "(f\n  x)\n¦"),
            ("(f (g\n¦x", "<Tab>", "(f (g\n     ¦x"),
            ("a‸\n\nb¦", "<Tab><Tab><Shift+Tab>", "  a‸\n\n  b¦"),
        ],
    );
    check(
        "scheme",
        &[
            (
                "¦(define (f x)\n(let ((a 1)\n(b 2))\n   \n(if a\n\"x\n y\"\nb)))\n x",
                "<Alt+Q>",
                "¦(define (f x)\n  (let ((a 1)\n        (b 2))\n\n    (if a\n        \"x\n y\"\n        b)))\n x",
            ),
            ("'(a b¦", "<Enter>", "'(a b\n  ¦"),
            ("(list #\\( ¦", "<Enter>", "(list #\\(\n      ¦"),
        ],
    );
    check(
        "amiant",
        &[
            ("if x {¦}", "<Enter>y;", "if x {\n    y;¦\n}"),
            ("function f {¦", "<Enter>a;<Enter>};", "function f {\n    a;\n};¦"),
        ],
    );
}

#[test]
fn commenting() {
    check(
        "stp",
        &[
            ("  a¦", "<Ctrl+/>", "  ; a¦"),
            ("  ;; a¦", "<Ctrl+/>", "  a¦"),
            (" a‸\n\n  ; b\n¦c", "<Ctrl+/>", " ; a‸\n\n ;  ; b\n¦c"),
            (" a‸\n\n  ; b\n¦c", "<Ctrl+/><Ctrl+/>", " a‸\n\n  ; b\n¦c"),
        ],
    );
    check("amiant", &[("a;¦", "<Alt+;>", "# a;¦")]);
}

#[test]
fn completing() {
    check(
        "stp",
        &[
            ("(out¦", "<Tab>", "(output¦"),
            ("(le¦", "<Tab><Enter>", "(let¦"),
            ("(le¦", "<Tab><Down><Tab>", "(length¦"),
            ("(le¦", "<Tab>ng<Enter>", "(length¦"),
            ("(le¦", "<Tab><Esc><Enter>", "(le\n  ¦"),
            ("(le¦", "<Tab> <Enter>", "(le\n  ¦"),
            ("'größe (f x.gr¦", "<Tab>", "'größe (f x.größe¦"),
        ],
    );
    let mut editor = editor("stp", "output ou¦");
    assert!(editor.invites_suggestions());
    editor.suggest(Vec::new());
    assert!(editor.completion.is_some());
    press(&mut editor, "<Enter>");
    assert_eq!(marked(&editor), "output ou\n¦");
}

#[test]
fn an_input_leaves_some_keys_to_the_caller() {
    let mut input = Editor::new(Kind::Input, "", Syntax::named("stp"));
    assert_eq!(press(&mut input, "(f<Enter>"), Outcome::Submit);
    assert_eq!(press(&mut input, "<Alt+Enter>x<Up>"), Outcome::Done);
    assert_eq!(press(&mut input, "<Up>"), Outcome::Ignored);
    assert_eq!(input.contents(), "(f\n  x");
}

#[test]
fn a_read_only_text_can_be_copied_but_not_changed() {
    let (mut editor, mut clipboard) = (editor("stp", "‸hi¦").read_only(), Clipboard::default());
    for &action in Action::ALL.iter().filter(|action| action.edits()) {
        assert_eq!(editor.perform(action, &mut clipboard), Outcome::ReadOnly);
    }
    assert_eq!((press(&mut editor, "x"), editor.paste("x")), (Outcome::ReadOnly, Outcome::ReadOnly));
    editor.perform(Action::Copy, &mut clipboard);
    assert_eq!(clipboard.take_escape_sequence().as_deref(), Some("\x1b]52;c;aGk=\x07"));
    assert_eq!(clipboard.take_escape_sequence(), None);
}
