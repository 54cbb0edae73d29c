//! What `check` and `outline` tell.

use crate::languages::stp::{PROFILE, Stp};
use crate::machine::Analysis;
use crate::source::Source;
use crate::testing::case_programs;

/// Each warning as the text that it marks, its message and its help.
fn warnings(code: &str) -> Vec<String> {
    let library = |_: &Source, name: &str| PROFILE.library(&format!("{}.stp", name.trim_end_matches(".stp")));
    let diagnostics = Stp.check(&Source::snippet("test", code), &library).into_iter();
    diagnostics
        .map(|it| {
            format!("{}: {} / {}", it.location.unwrap().text(), it.message, it.help.unwrap_or_default())
        })
        .collect()
}

#[test]
fn each_mistake_gets_one_warning_at_its_place() {
    let mistakes = [
        ("(lenght (1 2))", "lenght: lenght is not bound", "did you mean length?"),
        ("{count -> (cuont 1)}", "cuont:", "did you mean count?"),
        ("(sqrt 4)", "sqrt:", "(include \"stdmath\") defines it"),
        ("{-> (def 'local {-> 1})} (local)", "local:", "quote it"),
        ("String(jion 1 2)", "jion:", "did you mean join?"),
        ("`(a ,(lenght l))", "lenght:", "length"),
        ("(def 'i 1) (def i 2)", "i: i is bound already", "quote it: 'i"),
        ("(def i 1) (def i 2)", "i: i is bound already", "'i"),
        ("(def 'n 0) {-> (overwrite n 1)}", "n: n is bound already", "'n"),
        ("{n -> (def n (+ n 1)) n}", "n:", "'n"),
        ("(def max 3)", "max:", "'max"),
        ("(include \"stdmath\") (def E 3)", "E:", "'E"),
        ("(while true {(def j 1)})", "j: j is bound after the loop's first pass", "'j"),
        ("(def 'n 0) (if true {(def 'n 1)})", "(def 'n 1): this def makes a new n", "(overwrite 'n …)"),
        ("(def 'n 0) (foreach (1) {x -> (def 'n (+ n x))})", "(def 'n (+ n x)):", "overwrite"),
        ("{n -> (while (< n 3) (if true {(def 'n (+ n 1))}))}", "(def 'n (+ n 1)):", "overwrite"),
        ("(length (1) 2)", "(length (1) 2): length takes 1 operand, found 2", "(length structure)"),
        ("(if true)", "(if true): if takes 2 to 3 operands, found 1", "(if condition then [else])"),
        ("(foreach (1))", "(foreach (1)): foreach takes 2 operands, found 1", "function"),
        ("(def 'a 1 'b)", "(def 'a 1 'b): def takes pairs", "'key value"),
        ("{x:Strng -> x}", "Strng: Strng is neither a type nor bound", "String"),
        ("{n -> (if (< n 0) (return 0)) n}", "(return 0): return only gives", "else branch"),
        ("{n -> (while true {(return n)})}", "(return n):", "last thing"),
        ("(def 'r (/ 1 0)) (instanceof r Error)", "(instanceof r Error): r is never an error", "(let 'r"),
        ("{n -> (def 'r (/ 1 n)) (= (type-of r) Error)}", "(= (type-of r) Error):", "let"),
        (r#"(split (input) "\n")"#, r#""\n": strings have no escapes"#, "NEWLINE"),
        ("(pipe 1 (+ x 1))", "x: this stage", "quote"),
        ("{x->(+ x 1)}", "x->: x-> is read as one name", "spaces"),
        ("{a b->a}", "b->a:", "spaces"),
        ("(* 2 PI)", "PI: PI is not bound", "stdmath"),
        ("(foreach (1 4) sqrt)", "sqrt:", "stdmath"),
        ("{0 -> 1}", "0: a parameter is a name", ""),
    ];
    for (code, start, help) in mistakes {
        let found = warnings(code);
        assert!(
            matches!(&found[..], [only] if only.starts_with(start) && only.contains(help)),
            "{code}: {found:?}"
        );
    }
}

#[test]
fn correct_scripts_get_no_warnings() {
    let scripts = [
        "(def 'f {-> (g)}) (def 'g {-> 1})",
        "(def f {x -> x}) (f 1)",
        "{n -> (if (< n 0) (return 0) {(output n) (return n)})}",
        "{r -> (if (instanceof r Error) (return r)) (if r (return (Error \"no\"))) 1}",
        "(let 'r (/ 1 0) (instanceof r Error))",
        r#"(split "a\nb" "\n") (regex "a" "\n" "")"#,
        "{x -> (pipe 1 (id x))} (pipe 1 '(+ x 1) {x -> x})",
        "(def 'a->b 1) {a->b} (list first E)",
        "(def 'key 'a) (def key {-> 1}) (a)",
        "{name value -> (overwrite name value)}",
        "{length -> (length 1 2 3)}",
        "(def 'n 0) {(def 'n (+ n 1)) (output n)}",
        "(def 'n 0) {(def 'show {-> n}) (def 'n 1) (show)}",
        "(def 'n 0) (while (< n 3) {(def 'n (+ n 1))})",
        "(def 'n 0) {(def 'n 1) (get-context)}",
        "(def 'i 0) {-> (def 'i 0) (while (< i 3) (def 'i (+ i 1)))}",
        "'(foo (bar)) (1 (baz)) (ignore (qux)) (io-read-string (url \"a\"))",
        "(cond (flag 1)) (let 'f {-> 1} (f)) (Function (g) (g))",
        "(include \"stdlib\") (first (sqrt 4))",
        "(include \"elsewhere\") (unknown 1)",
        "(eval '(def 'f {-> 1})) (f)",
        "(eval (parse \"(def 'f {-> 1})\")) (f)",
        "(put-prop (get-context) 'f {-> 1}) (f) (set-context Map(g: {-> 1})) (g)",
        "(sort (2 1)) (multi-call {i -> i}) (pipe + '(x 1 2))",
    ];
    for code in scripts {
        assert_eq!(warnings(code), [""; 0], "{code}");
    }
    for library in PROFILE.libraries.iter().filter_map(|(name, _)| PROFILE.library(name)) {
        assert_eq!(Stp.check(&library, &|_, name| PROFILE.library(name)), []);
    }
}

#[test]
fn checking_any_start_of_a_case_does_not_fail() {
    for code in case_programs("stp").iter().step_by(5) {
        let cut = &code[..code.floor_char_boundary(code.len() * 2 / 3)];
        let has_error = warnings(cut).iter().any(|warning| warning.contains("Parse-Error"));
        assert!(has_error || !Stp.is_unfinished(cut), "{cut}");
    }
}

#[test]
fn the_outline_has_the_top_definitions_before_an_error() {
    let source =
        Source::snippet("test", "(include \"a\" 'b) (def 'x 1 y 2) {(def 'inner 1)} (overload 'f g) (def");
    let outline = Stp.outline(&source);
    let definitions: Vec<_> =
        outline.definitions.iter().map(|it| (&*it.name, source.slice(it.span))).collect();
    assert_eq!(definitions, [("x", "(def 'x 1 y 2)"), ("y", "(def 'x 1 y 2)"), ("f", "(overload 'f g)")]);
    assert_eq!(outline.includes, ["a", "b"]);
}
