//! Diagrams of awkward programs: large ones, tangled ones, and ones whose strings look like markup.

use std::io::{ErrorKind, Write};
use std::process::{Command, Stdio};
use std::rc::Rc;

use super::{Diagram, Ink};
use crate::debugger::{Debugger, Events};
use crate::languages;
use crate::machine::{Answer, Request, Settings};
use crate::source::{Source, with_deep_stack};

/// The diagram at the end of a Scheme program, or at its error.
fn diagram_after(program: &str) -> Diagram {
    with_deep_stack(|| {
        let (language, world) =
            (languages::by_name("scheme").unwrap(), Rc::new(|_: &Request| Ok(Answer::Nothing)));
        let mut debugger = Debugger::new(language, Settings::default(), world, Events::default()).unwrap();
        debugger.run(language, Source::snippet("main.scm", program), Vec::new(), false).unwrap();
        while debugger.has_work() {
            debugger.advance();
        }
        debugger.diagram()
    })
}

#[test]
fn what_is_too_large_is_cut_short_with_a_count() {
    let nest = "(define (nest n inner) (if (= n 0) inner (nest (- n 1) (wrap inner))))";
    for (program, count) in [
        ("(define a (make-list 1000000 0))", "… 999,988 more"),
        ("(define a (make-list 100 0)) (set-cdr! (list-tail a 99) a)", "… 88 more, circular"),
        ("(define (f n) (if (= n 0) (car n) (+ 1 (f (- n 1))))) (f 10000)", "9,993 more calls"),
        (&format!("(define (wrap x) (lambda () x)) {nest} (define a (nest 10000 0))"), "9,984 more contexts"),
        (&format!("(define wrap vector) {nest} (define a (nest 10000 0))"), "9,880 more objects"),
        (&format!("(define wrap list) {nest} (define a (nest 100000 0))"), "at least 25,000 more objects"),
    ] {
        let picture = diagram_after(program).picture(100);
        assert!(picture.to_string().contains(count), "{program}\n{picture}");
        assert!(picture.rows.len() < 1000, "{program}");
    }
}

const TANGLE: &str = "
    (define (counter n) (lambda () (set! n (+ n 1)) n))
    (define a (list 1 2 3)) (define b a) (define tail (cdr a))
    (define ring (list 'x 'y)) (set-cdr! (cdr ring) ring)
    (define tree '((a . 1) (b 2 3) \"日本\"))
    (define v (vector a 0)) (vector-set! v 1 v)
    (define c (counter 1)) (define d (counter a))
    (define (walk rest) (if (null? rest) (car rest) (+ 1 (walk (cdr rest)))))
    (walk a)";

#[test]
fn every_pointer_has_its_dot_at_every_width() {
    let diagram = diagram_after(TANGLE);
    let pointers = diagram.nodes.iter().flat_map(|node| node.pointers()).count();
    for width in 0..130 {
        let picture = diagram.picture(width);
        let lost = picture.rows.iter().flatten().any(|(text, ink)| *ink == Ink::Link && text.contains('…'));
        if width >= 22 {
            assert_eq!(picture.to_string().matches('●').count(), pointers, "{width}\n{picture}");
            assert!(!lost && picture.width <= width + 8, "{width}\n{picture}");
        }
    }
}

#[test]
fn only_what_differs_is_marked_as_changed() {
    let program =
        |n| format!("(define (box n) (lambda () n)) (define a (list 1 {n})) (define b (box (* 2 {n})))");
    let mut diagram = diagram_after(&program(7));
    diagram.mark_changes(&diagram_after(&program(3)));
    let runs = diagram.picture(80).rows.concat();
    let changed: Vec<_> = runs.iter().filter(|(_, ink)| *ink == Ink::Changed).map(|(text, _)| text).collect();
    assert_eq!(changed, ["7", "14"]);
}

/// Names of symbols, which are written as they are or between bars.
const MARKUP: [&str; 9] = ["a\"b", "<b>x</b>", "{a}", "&amp;", "]]>", "\\N", "\\\\G\\", "a|b", "<!--"];

/// The graph as SVG, unless Graphviz is not installed.
fn render(graph: &str) -> Option<String> {
    let mut command = Command::new("dot");
    command.arg("-Tsvg").stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut dot = match command.spawn() {
        Err(error) if error.kind() == ErrorKind::NotFound => return None,
        started => started.unwrap(),
    };
    dot.stdin.take().unwrap().write_all(graph.as_bytes()).unwrap();
    let output = dot.wait_with_output().unwrap();
    assert!(output.status.success(), "{}\n{graph}", String::from_utf8_lossy(&output.stderr));
    Some(String::from_utf8(output.stdout).unwrap())
}

#[test]
fn a_programs_text_stays_text_in_graphviz() {
    use super::{Content, Node, Shape, Slot, printable};
    let texts = MARKUP.into_iter().chain(["one\ntwo", "\0\x1b[2J\u{9b}\u{ffff}"]);
    for text in texts {
        let slots = vec![Slot::new(text, Content::Text(printable(text))), Slot::note(text)];
        let diagram =
            Diagram { nodes: vec![Node { slots, ..Node::new(Shape::Global, text) }], ..Diagram::default() };
        let graph = diagram.dot();
        assert_eq!(graph.lines().count(), 6, "{graph}");
        // One opens the label, and the others are the tags of a table with three rows and four cells.
        assert_eq!(graph.matches('<').count(), 1 + 2 * (1 + 3 + 4), "{graph}");
        let Some(svg) = render(&graph) else { continue };
        let entities = [("&quot;", "\""), ("&lt;", "<"), ("&gt;", ">"), ("&#45;", "-"), ("&amp;", "&")];
        let unescaped =
            |text: &str| entities.iter().fold(text.to_owned(), |it, (from, to)| it.replace(from, to));
        let shown = svg.lines().filter_map(|line| line.strip_suffix("</text>")?.split_once('>'));
        assert_eq!(shown.map(|(_, text)| unescaped(text)).collect::<Vec<_>>(), [&*printable(text); 4]);
    }
}

#[test]
fn control_characters_in_strings_are_shown_as_signs() {
    let diagram = diagram_after("(define |a\\x1b;b| (list \"\\x9b;\\x202e;\" (string->symbol \"x\\ny\")))");
    for text in [diagram.dot(), diagram.picture(80).to_string()] {
        assert!(text.contains("a␛b"), "{text}");
        assert!(!text.contains(|it: char| it.is_control() && it != '\n' || it == '\u{202e}'), "{text}");
    }
    assert!(render(&diagram_after(TANGLE).dot()).is_none_or(|svg| svg.contains("counter (kept)")));
}
