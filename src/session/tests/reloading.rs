//! Reloads that transcripts cannot show: those that do not end by themselves, and those behind links.

use std::time::Duration;

use super::{Bench, PRINTER};

const ENDLESS: &str = "(define rate 2) (let loop () (loop))";

impl Bench {
    /// Works until an event's line starts with some text, and gives that line.
    fn work_until(&mut self, start: &str) -> String {
        for _ in 0..100_000 {
            self.session.work(Duration::from_millis(1));
            let mut lines =
                std::iter::from_fn(|| self.session.next_event()).flat_map(|event| PRINTER.lines(&event));
            if let Some(line) = lines.find(|line| line.starts_with(start)) {
                return line;
            }
        }
        panic!("no line started with {start}");
    }
}

fn with_library(text: &str) -> Bench {
    let mut bench = Bench::new("scheme");
    bench.save("l.scm", text);
    assert!(bench.enter(":load l.scm").starts_with("loaded l.scm"));
    bench
}

#[test]
fn an_endless_reload_is_shown_and_can_be_rolled_back_or_replaced() {
    let mut bench = with_library("(define rate 1)");
    bench.save("l.scm", ENDLESS);
    assert_eq!(bench.work_until("reloading"), "reloading l.scm; Ctrl+C rolls it back");
    bench.session.interrupt();
    assert_eq!(bench.run_until_idle(), "reload failed l.scm: cancelled\n");
    assert_eq!(bench.enter("rate"), "1\n");
    bench.save("l.scm", &format!("{ENDLESS} 0"));
    bench.work_until("reloading");
    bench.save("l.scm", "(define rate 3)");
    assert_eq!(bench.run_until_idle(), "reloaded l.scm: rate\n");
    assert_eq!(bench.enter("rate"), "3\n");
}

#[test]
fn a_library_is_reloaded_while_its_load_still_runs_the_main_loop() {
    let text = |answer: &str| {
        format!("(define (done?) {answer}) (let loop () (unless (done?) (loop))) (define after 1)")
    };
    let mut bench = Bench::new("scheme");
    bench.save("l.scm", &text("#f"));
    bench.session.enter(":load l.scm");
    (0..3).for_each(|_| bench.session.work(Duration::ZERO));
    bench.save("l.scm", &text("#t"));
    assert_eq!(bench.work_until("reloaded"), "reloaded l.scm: done?");
    bench.run_until_idle();
    assert_eq!(bench.enter("(list (done?) after)"), "(#t 1)\n");
}

#[test]
fn files_that_are_saved_together_wait_for_a_malformed_one() {
    let mut bench = with_library("(define rate 1)");
    bench.save("other.scm", "(define size 1)");
    bench.enter(":load other.scm");
    let texts = ["(define rate (+ size", "(define size 2)"];
    let libraries = bench.session.debugger().libraries().iter().zip(texts);
    let sources: Vec<_> = libraries.map(|(status, text)| status.source.with_text(text)).collect();
    bench.session.debugger.update(&sources);
    assert!(PRINTER.lines(&bench.session.next_event().unwrap())[0].starts_with("reload failed l.scm:1:"));
    assert!(!bench.session.debugger().is_reloading() && bench.session.next_event().is_none());
    bench.session.debugger.update(&[sources[0].with_text("(define rate 5)")]);
    (0..100).for_each(|_| bench.session.debugger.advance());
    let lines: Vec<_> =
        std::iter::from_fn(|| bench.session.next_event()).flat_map(|event| PRINTER.lines(&event)).collect();
    assert_eq!(lines, ["reloaded other.scm: size", "reloaded l.scm: rate"]);
}

#[cfg(unix)]
#[test]
fn a_library_follows_a_link_that_is_pointed_elsewhere() {
    let mut bench = Bench::new("scheme");
    let folder = bench.folder.path().to_owned();
    for number in 1..=3 {
        bench.save(&format!("{number}.scm"), &format!("(define rate {number})"));
        std::os::unix::fs::symlink(format!("{number}.scm"), folder.join("link")).unwrap();
        std::fs::rename(folder.join("link"), folder.join("l.scm")).unwrap();
        if number == 1 {
            bench.enter("(load \"l.scm\")");
        } else {
            assert_eq!(bench.work_until("reload"), "reloaded l.scm: rate");
        }
        assert_eq!(bench.enter("rate"), format!("{number}\n"));
    }
}
