//! Debugs, interrupts, limits and reloads a program in the middle of a loop that has long been hot.
//! Each test runs with the native tier and with `--interpret`, and the two must give the same, right text.

use std::io::Write;
use std::process::Command;
use std::time::Duration;

use crate::command::{Folder, Ran, finish};
use crate::talk::Talk;

const TIERS: [&[&str]; 2] = [&[], &["--interpret"]];

const PROGRAM: &str = "\
(define total 0)
(define mark 0)
(define (twice n) (* 2 n))
(define (rare n) (set! mark n) n)
(define (sum count)
  (let ((last 0))
    (do ((i 0 (+ i 1))) ((= i count) last)
      (set! total (+ total (twice i)))
      (when (= i 120000)
        (set! last (rare i))))))
(display (sum 150000))
(newline)
total
";

/// The command for `main.scm`, with the flags of a tier.
fn command(folder: &Folder, arguments: &[&str], tier: &[&str]) -> Command {
    let mut command = folder.command(arguments);
    command.args(tier).arg("main.scm").env_remove("STEPL_TEST_MODE");
    command
}

#[track_caller]
fn run_in_both_tiers(program: &str, arguments: &[&str], input: &str) -> Ran {
    let folder = Folder::new();
    folder.write("main.scm", program);
    let [native, interpreted] = TIERS.map(|tier| finish(&mut command(&folder, arguments, tier), input));
    assert_eq!(native, interpreted);
    native
}

/// Types what stands before each ` → ` into a REPL on [`PROGRAM`], and expects the rest as its output.
#[track_caller]
fn assert_session(transcript: &str) {
    let (mut input, mut expected) = (String::new(), Vec::new());
    for line in transcript.trim().lines().map(str::trim) {
        let (entry, output) = line.split_once(" → ").unzip();
        input.extend(entry.map(|entry| format!("{entry}\n")));
        expected.push(output.unwrap_or(line));
    }
    let ran = run_in_both_tiers(PROGRAM, &["repl"], &input);
    assert_eq!(ran.output.lines().map(str::trim).collect::<Vec<_>>(), expected, "{}", ran.errors);
}

fn start_repl(folder: &Folder, tier: &[&str]) -> Talk {
    Talk::start(command(folder, &["repl"], tier))
}

#[test]
fn a_breakpoint_stops_in_a_rare_branch_and_one_set_there_stops_the_next_pass() {
    assert_session(
        ":break rare → breakpoint 1 at rare
         :run → paused main.scm:4:18 step 1920030 before (set! mark n)
         :where → > #0 rare n=120000 at main.scm:4:18
         #1 sum count=150000 at main.scm:10:20
         #2 top level at main.scm:11:10
         total → 14400120000
         :break twice → breakpoint 2 at twice
         :continue → paused main.scm:3:19 step 1920044 before (* 2 n)
         n → 120001
         :continue → paused main.scm:3:19 step 1920060 before (* 2 n)
         n → 120002
         :delete → deleted all breakpoints
         :continue → 120000
         finished step 2400032 => 22499850000",
    );
}

#[test]
fn a_conditional_breakpoint_stops_at_its_pass() {
    assert_session(
        ":break rare → breakpoint 1 at rare
         :run → paused main.scm:4:18 step 1920030 before (set! mark n)
         :break 8 if (= i 130000) → breakpoint 2 at main.scm:8 if (= i 130000)
         :continue → paused main.scm:8:7 step 2080025 before (set! total (+ total (twice i)))
         :locals → i = 130000
         last = 120000
         count = 150000
         total → 16899870000
         :delete → deleted all breakpoints
         :continue → 120000
         finished step 2400032 => 22499850000",
    );
}

#[test]
fn a_watchpoint_on_a_global_sees_a_rare_write_and_a_frequent_one() {
    assert_session(
        ":step → paused main.scm:1:1 step 1 before (define total 0)
         :goto 1600017 → paused main.scm:8:7 step 1600017 before (set! total (+ total (twice i)))
         :stop-on mark → watchpoint 1 on mark
         :continue → paused main.scm:4:18 step 1920031 after (set! mark n) => #<unspecified>
         watchpoint 1: mark is now 120000
         :stop-on total → watchpoint 2 on total
         :continue → paused main.scm:8:7 step 1920048 after (set! total (+ total (twice i))) => #<unspecified>
         watchpoint 2: total is now 14400360002
         :delete → deleted all breakpoints
         :continue → 120000
         finished step 2400032 => 22499850000",
    );
}

#[test]
fn a_watchpoint_on_a_local_sees_its_write() {
    assert_session(
        ":step → paused main.scm:1:1 step 1 before (define total 0)
         :goto 1600017 → paused main.scm:8:7 step 1600017 before (set! total (+ total (twice i)))
         :stop-on last → watchpoint 1 on last
         :continue → paused main.scm:10:9 step 1920035 after (set! last (rare i)) => #<unspecified>
         watchpoint 1: last is now 120000
         i → 120000
         :continue → 120000
         finished step 2400032 => 22499850000",
    );
}

#[test]
fn stepping_goes_into_over_and_out_of_hot_code() {
    assert_session(
        ":break rare → breakpoint 1 at rare
         :run → paused main.scm:4:18 step 1920030 before (set! mark n)
         :delete → deleted all breakpoints
         :out → paused main.scm:10:20 step 1920034 after (rare i) => 120000
         :until 8 → paused main.scm:8:7 step 1920041 before (set! total (+ total (twice i)))
         :next → paused main.scm:8:7 step 1920048 after (set! total (+ total (twice i))) => #<unspecified>
         :until 8 → paused main.scm:8:7 step 1920057 before (set! total (+ total (twice i)))
         :step → paused main.scm:8:19 step 1920058 before (+ total (twice i))
         :step → paused main.scm:8:28 step 1920059 before (twice i)
         :step → paused main.scm:3:19 step 1920060 before (* 2 n)
         :out → paused main.scm:8:28 step 1920062 after (twice i) => 240004
         :next → paused main.scm:8:19 step 1920063 after (+ total (twice i)) => 14400600006
         :out → paused main.scm:11:10 step 2400029 after (sum 150000) => 120000
         :continue → 120000
         finished step 2400032 => 22499850000",
    );
}

#[test]
fn going_back_reaches_any_pass() {
    assert_session(
        ":break rare → breakpoint 1 at rare
         :run → paused main.scm:4:18 step 1920030 before (set! mark n)
         :delete → deleted all breakpoints
         :back → paused main.scm:10:20 step 1920029 before (rare i)
         :back-over → paused main.scm:10:9 step 1920028 before (set! last (rare i))
         :goto 1700000 → paused main.scm:7:26 step 1700000 after (= i count) => #f
         :locals → i = 106249
         last = 0
         count = 150000
         total → 11288743752
         :break 8 if (= i 106000) → breakpoint 2 at main.scm:8 if (= i 106000)
         :reverse → paused main.scm:8:7 step 1696017 before (set! total (+ total (twice i)))
         total → 11235894000
         :delete → deleted all breakpoints
         :continue → 120000
         finished step 2400032 => 22499850000
         :origin mark → paused main.scm:4:18 step 1920031 after (set! mark n) => #<unspecified>",
    );
}

#[test]
fn the_loop_goes_on_with_a_global_of_another_type() {
    assert_session(
        ":break rare → breakpoint 1 at rare
         :run → paused main.scm:4:18 step 1920030 before (set! mark n)
         :delete → deleted all breakpoints
         :set total 0.5 → total = 0.5
         :continue → 120000
         finished step 2400032 => 8099730000.5",
    );
}

#[test]
fn the_loop_goes_on_with_a_local_of_another_type() {
    assert_session(
        ":break rare → breakpoint 1 at rare
         :run → paused main.scm:4:18 step 1920030 before (set! mark n)
         :delete → deleted all breakpoints
         :out → paused main.scm:10:20 step 1920034 after (rare i) => 120000
         :until 8 → paused main.scm:8:7 step 1920041 before (set! total (+ total (twice i)))
         :set i 149000.0 → i = 149000.0
         :continue → 120000
         finished step 1936048 => 1.4699119e10",
    );
}

#[test]
fn the_loop_fails_on_a_variable_that_is_no_longer_a_number() {
    assert_session(
        ":break rare → breakpoint 1 at rare
         :run → paused main.scm:4:18 step 1920030 before (set! mark n)
         :delete → deleted all breakpoints
         :set total 'none → total = none
         :continue → paused main.scm:8:19 step 1920046 error + on non-NUMBER 'none' (is a SYMBOL)
         i → 120001",
    );
}

#[test]
fn questions_see_every_pass() {
    assert_session(
        ":run → 120000
         finished step 2400032 => 22499850000
         :profile → calls        steps  share  function
         1      2100012  87.5%  sum at main.scm:5:1
         150000       300000  12.5%  twice at main.scm:3:1
         1           16   0.0%  top level at main.scm:1:1
         1            4   0.0%  rare at main.scm:4:1
         :find 299998 → step 2400013 main.scm:3:19 (* 2 n) => 299998
         step 2400014 main.scm:8:28 (twice i) => 299998
         :calls rare → step 1920030 (rare 120000) => 120000
         :history rare → step 1920030 (rare 120000) => 120000
         :history 10 → values of (set! last (rare i)) at main.scm:10:9
         step 1920035 => #<unspecified>",
    );
}

#[test]
fn the_limit_on_steps_ends_or_pauses_the_loop_at_the_same_place() {
    let ran = run_in_both_tiers(PROGRAM, &["run", "--max-steps", "250000"], "");
    assert!(ran.status == Some(1) && ran.errors.contains("the limit of 250000 steps"), "{ran:?}");
    let ran =
        run_in_both_tiers(PROGRAM, &["repl", "--max-steps", "250000"], ":run\nmark\ntotal\n:continue\n");
    let lines: Vec<_> = ran.output.lines().collect();
    assert!(lines[0].ends_with("error the program has reached the limit of 250000 steps"), "{ran:?}");
    assert_eq!(lines[1], "120000");
}

#[test]
fn the_limit_on_memory_ends_a_loop_and_a_recursion() {
    for program in
        ["(let grow ((all '())) (grow (cons 1 all)))", "(define (down n) (+ 1 (down (+ n 1)))) (down 0)"]
    {
        let folder = Folder::new();
        folder.write("main.scm", program);
        // Native code may count as memory, so the depth that the message goes on to give can differ.
        for tier in TIERS {
            let ran = finish(&mut command(&folder, &["run", "--max-memory", "8M"], tier), "");
            let expected = "error: out of memory: the program needs more than 8 MiB";
            assert_eq!((ran.status, ran.errors.lines().next()), (Some(1), Some(expected)), "{tier:?}");
        }
    }
}

#[test]
fn garbage_does_not_count_against_the_limit_on_memory() {
    let program = "(do ((i 0 (+ i 1)) (last #f (list i i i i))) ((= i 300000) (display last)))";
    let ran = run_in_both_tiers(program, &["run", "--max-memory", "4M"], "");
    assert_eq!((ran.status, &*ran.output), (Some(0), "(299999 299999 299999 299999)"));
}

#[cfg(unix)]
#[test]
fn an_interrupt_pauses_a_loop_that_calls_nothing() {
    use nix::sys::signal::{Signal, kill};
    use nix::unistd::Pid;

    let program = "(let loop ((n 0) (double 0))
          (if (= n 200000) (display \"hot\\n\"))
          (if (< n 0) 'left (loop (+ n 1) (+ double 2))))";
    for tier in TIERS {
        let folder = Folder::new();
        folder.write("main.scm", program);
        let talk = start_repl(&folder, tier);
        assert_eq!(talk.ask(":run"), "hot");
        kill(Pid::from_raw(talk.child.id() as i32), Signal::SIGINT).unwrap();
        assert!(talk.read_line().starts_with("paused main.scm:"), "{tier:?}");
        assert!(talk.ask(":until 3").starts_with("paused main.scm:3:"), "{tier:?}");
        assert_eq!(talk.ask("(list (>= n 200000) (- double n n))"), "(#t 0)");
        assert_eq!(talk.ask(":set n -5"), "n = -5");
        assert!(talk.ask(":continue").ends_with("=> left"), "{tier:?}");
    }
}

#[test]
fn a_running_loop_calls_the_reloaded_function() {
    let program = "(load \"rule.scm\")
        (let loop ((n 0))
          (if (= n 200000) (display \"hot\\n\"))
          (if (eqv? (rule n) n) (loop (+ n 1)) (rule 1)))";
    for tier in TIERS {
        let folder = Folder::new();
        folder.write("main.scm", program);
        folder.write("rule.scm", "(define (rule n) (* n 1))");
        let talk = start_repl(&folder, tier);
        assert_eq!(talk.ask(":run"), "hot");
        folder.replace("rule.scm", "(define (rule n) (* n 0.5))");
        assert_eq!(talk.read_line(), "reloaded rule.scm: rule");
        let end = talk.read_line();
        assert!(end.starts_with("finished") && end.ends_with("=> 0.5"), "{tier:?}: {end}");
    }
}

#[test]
fn a_paused_loop_calls_the_reloaded_function_from_the_next_pass_on() {
    let program = "(load \"rule.scm\")
        (do ((i 0 (+ i 1)) (sum 0 (+ sum (rule i)))) ((= i 150000) sum)
          (if (= i 120000)
            (display \"on\\n\")))";
    let [native, interpreted] = TIERS.map(|tier| {
        let folder = Folder::new();
        folder.write("main.scm", program);
        folder.write("rule.scm", "(define (rule n) 1)");
        let talk = start_repl(&folder, tier);
        talk.ask(":break 4");
        assert!(talk.ask(":run").starts_with("paused main.scm:4:"));
        folder.replace("rule.scm", "(define (rule n) 0.5)");
        assert_eq!(talk.read_line(), "reloaded rule.scm: rule");
        assert_eq!(talk.ask(":continue"), "on");
        talk.read_line()
    });
    assert_eq!(native, interpreted);
    assert!(native.ends_with("=> 135000.0"), "{native}");
}

/// This samples the mappings while one function after another gets hot, so it can miss a brief lapse.
#[cfg(target_os = "linux")]
#[test]
fn no_memory_is_writable_and_executable_at_once() {
    let program = "(do ((round 0 (+ round 1))) ((= round 40) 'done)
          (eval `(let loop ((n 0) (sum ,round)) (if (< n 20000) (loop (+ n 1) (+ sum n)) sum))
                (interaction-environment)))";
    for tier in TIERS {
        let folder = Folder::new();
        folder.write("main.scm", program);
        let talk = start_repl(&folder, tier);
        let check = || {
            let maps = std::fs::read_to_string(format!("/proc/{}/maps", talk.child.id())).unwrap();
            assert!(!maps.is_empty(), "{tier:?}: stepl has ended");
            for line in maps.lines() {
                let rights = line.split(' ').nth(1).unwrap();
                assert!(!(rights.contains('w') && rights.contains('x')), "{tier:?}: {line}");
            }
        };
        writeln!(talk.child.stdin.as_ref().unwrap(), ":run").unwrap();
        let end = (0..300_000).find_map(|_| {
            check();
            talk.lines.recv_timeout(Duration::from_micros(200)).ok()
        });
        assert!(end.expect("the end of the run").ends_with("=> done"), "{tier:?}");
        check();
    }
}

#[test]
fn a_watchpoint_sees_a_captured_variable_that_a_hot_closure_writes() {
    let program = "\
(define (count-to limit)
  (let* ((seen 0) (other 0)
         (note (lambda (i) (set! other i) (if (= 0 (modulo i 50000)) (set! seen (+ seen 1))))))
    (do ((i 1 (+ i 1))) ((> i limit) seen)
      (note i))))
(count-to 100000)
";
    let input = ":break main.scm:4\n:run\n:delete\n:stop-on seen\n:continue\nother\n:continue\nother\n:continue\n:reverse\nother\n";
    let ran = run_in_both_tiers(program, &["repl"], input);
    let values: Vec<_> = ran.output.lines().filter(|line| line.parse::<u32>().is_ok()).collect();
    assert_eq!(values, ["50000", "100000", "100000"], "{}", ran.output);
}
