//! What only the workbench shows of a session: the inspector's tree, hidden output, counts and edits.

use std::time::Duration;

use super::Bench;
use crate::debugger::{Event, Inspector, Row, State};
use crate::session::{Request, entry_source};
use crate::source::Source;

fn started(program: &str, commands: &[&str]) -> Bench {
    let mut bench = Bench::new("scheme");
    bench.session.set_main(Source::snippet("main", program));
    commands.iter().for_each(|command| drop(bench.enter(command)));
    bench
}

fn row(inspector: &mut Inspector, bench: &Bench, label: &str) -> Row {
    inspector.rows(bench.session.debugger()).iter().rfind(|row| row.label == label).expect(label).clone()
}

fn unfold(inspector: &mut Inspector, bench: &Bench, labels: &[&str]) {
    for label in labels {
        let row = row(inspector, bench, label);
        assert_eq!(row.is_open, Some(false), "{label}");
        inspector.toggle(&row);
    }
}

#[test]
fn long_and_circular_values_unfold_in_pages() {
    let program =
        "(define v (make-vector 1000000 0)) (vector-set! v 654321 'here) (define s (make-string 100000 #\\a))
        (define c (list 1 2 3)) (set-cdr! (cddr c) (cdr c)) (define add (let ((n 5)) (lambda (x) (+ x n))))";
    let (bench, mut inspector) = (started(program, &[":run"]), Inspector::default());
    unfold(&mut inspector, &bench, &["v", "650000…659999", "654300…654399", "add"]);
    assert_eq!(row(&mut inspector, &bench, "654321").value, "here");
    assert_eq!(row(&mut inspector, &bench, "n").value, "5");
    assert_eq!(row(&mut inspector, &bench, "s").size, "100000 characters");
    assert!(inspector.rows(bench.session.debugger()).len() < 320);
    inspector.set_filter("C");
    unfold(&mut inspector, &bench, &["c"]);
    let rows = inspector.rows(bench.session.debugger());
    assert_eq!(rows.iter().map(|row| &*row.label).collect::<Vec<_>>(), ["global", "c", "0", "1", "2"]);
}

#[test]
fn a_row_is_marked_edited_and_traced() {
    let program =
        "(define v (vector 1 2))\n(vector-set! v 1 20)\n(define k 0)\n(vector-set! v 0 10)\n(vector-ref v 0)";
    let (mut bench, mut inspector) = (started(program, &[":break 4", ":run"]), Inspector::default());
    unfold(&mut inspector, &bench, &["v"]);
    row(&mut inspector, &bench, "0");
    bench.enter(":next");
    let changed = inspector.rows(bench.session.debugger()).iter().filter(|row| row.is_changed);
    assert_eq!(changed.map(|row| &*row.label).collect::<Vec<_>>(), ["v", "0"]);
    let (first, second) = (row(&mut inspector, &bench, "0"), row(&mut inspector, &bench, "1"));
    bench.session.request(Request::Set { variable: first.variable, code: entry_source("(* 6 7)") });
    bench.run_until_idle();
    assert!(bench.enter(":continue").ends_with("=> 42\n"));
    bench.session.request(Request::Origin(second.variable));
    assert!(bench.run_until_idle().starts_with("paused main:2:1 step 6 after (vector-set! v 1 20)"));
}

#[test]
fn going_back_hides_output_and_a_change_takes_it_away() {
    let mut bench = started("(define x 1)\n(display x)\n(display (+ x 1))", &[":break 3"]);
    let mut marks = Vec::new();
    let mut shown_after = |command: &str| {
        bench.session.enter(command);
        bench.session.work(Duration::MAX);
        while let Some(event) = bench.session.next_event() {
            match event {
                Event::Output { text, mark: Some(mark), .. } => marks.push((mark, text)),
                Event::Undone { from } => marks.retain(|&(mark, _)| mark < from),
                _ => {}
            }
        }
        let horizon = bench.session.debugger().output_horizon();
        marks.iter().filter(|(mark, _)| *mark < horizon).map(|(_, text)| &**text).collect::<String>()
    };
    let commands = [":run", ":continue", ":reverse", ":goto 1", ":continue", ":set x 7", ":continue", ":run"];
    assert_eq!(commands.map(&mut shown_after), ["1", "12", "1", "", "1", "1", "18", "181"]);
}

#[test]
fn lines_are_counted_and_breakpoints_follow_edits() {
    let program = "(define (f n)\n  (if (> n 0)\n      (f (- n 1))\n      (list n)))\n(define (never)\n  (car 1))\n(f 3)";
    let mut bench = started(program, &[":run"]);
    bench.session.debugger.set_counts_lines(true);
    bench.run_until_idle();
    let counts = bench.session.debugger().line_counts(&Source::snippet("main", program)).unwrap();
    assert_eq!(counts, [(1, 1), (2, 4), (3, 3), (4, 1), (5, 1), (6, 0), (7, 1)].into());
    bench.enter(":break 4");
    bench.session.set_main(Source::snippet("main", format!("; one\n; two\n{program}")));
    assert_eq!(bench.session.debugger().breakpoints()[0].to_string(), "main:6");
    assert!(bench.enter("(f 1)").starts_with("paused main:6:7"), "unedited code moves with its text");
    assert!(bench.enter(":run").starts_with("paused main:6:7"));
}

#[test]
fn endless_work_can_be_interrupted() {
    let mut bench = started("(define n 0)\n(let loop () (set! n (+ n 1)) (loop))", &[]);
    let mut interrupt = |entry: &str| {
        bench.session.enter(entry);
        (0..3).for_each(|_| bench.session.work(Duration::ZERO));
        assert_eq!(bench.session.debugger().state(), State::Running);
        bench.session.interrupt();
        bench.run_until_idle()
    };
    assert!(interrupt(":run").starts_with("paused main:2:"));
    assert_eq!(interrupt("(let loop () (set! n -1) (loop))"), "cancelled\n");
    assert_eq!(bench.enter("(> n 0)"), "#t\n");
}

#[test]
fn many_entries_and_reloads_leave_nothing_behind() {
    let mut bench = Bench::new("skeleton");
    bench.save("same.skl", "(DEFINE SAME (LAMBDA (X) X))");
    bench.enter(":load same.skl");
    let mut memory_after = |count: usize| {
        for number in 0..count {
            let old = &bench.session.debugger().libraries()[0].source;
            // Symbols are never freed, so the names repeat.
            let number = number % 50;
            let text = format!("(DEFINE SAME (LAMBDA (X{number}) X{number}))");
            let new = Source::new(old.name(), old.origin().clone(), text);
            bench.session.debugger.update(&[new]);
            bench.enter("(SAME (QUOTE (A B)))");
        }
        let mut machine = bench.session.debugger().machine().clone();
        machine.collect();
        machine.memory() + bench.session.debugger().recorded_bytes()
    };
    let (early, late) = (memory_after(50), memory_after(500));
    assert!(late < early + early / 8, "{early} grew to {late}");
}

#[test]
fn loads_in_a_row_do_not_keep_the_collector_from_running() {
    let mut bench = Bench::new("skeleton");
    bench.save("wide.skl", &format!("(DEFINE SAME (LAMBDA (X) X)) ; {}", "x".repeat(50_000)));
    (0..100).for_each(|_| drop(bench.enter(":load wide.skl")));
    let memory = bench.session.debugger().machine().memory();
    assert!(memory < 4 << 20, "{memory} bytes");
}
