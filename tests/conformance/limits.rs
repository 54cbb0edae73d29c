//! Past a limit comes a short, clear error with status 1; up to it, things work.

use std::io::Read;

use crate::command::{Folder, Ran, finish};

fn run(language: &str, flags: &[&str], code: &str) -> Ran {
    finish(Folder::new().command(&["run", "--print", "--lang", language, "-"]).args(flags), code)
}

fn assert_refused(language: &str, ran: &Ran, cause: &str) {
    let is_short = ran.errors.lines().count() < 30 && ran.errors.len() < 4000;
    assert!(
        ran.status == Some(1) && ran.errors.contains(cause) && is_short,
        "{language}: {:?} {:.2000}",
        ran.status,
        ran.errors
    );
}

const ENDLESS_RECURSION: [(&str, &str); 5] = [
    ("stp", "(def 'f {n -> (+ 1 (f n))}) (f 1)"),
    ("scheme", "(define (f n) (+ 1 (f n))) (f 1)"),
    ("skeleton", "(define f (lambda (n) (add1 (f n)))) (f 1)"),
    ("theory", "(define f (lambda (n) (+ 1 (f n)))) (f 1)"),
    ("amiant", "function f { return + $1 (~f); }; ~f;"),
];

#[test]
fn endless_recursion_ends_at_either_limit() {
    for (language, code) in ENDLESS_RECURSION {
        assert_refused(language, &run(language, &["--max-memory", "8M"], code), "out of memory");
        assert_refused(language, &run(language, &["--max-steps", "50000"], code), "limit of 50000 steps");
    }
}

#[test]
fn huge_values_and_steady_growth_run_out_of_memory() {
    for (language, code) in [
        ("stp", "(range 1 1000000000000)"),
        ("stp", "(def 's \"x\") (while true (def 's (join s s)))"),
        ("stp", "(def 'l (list)) (while true (add l 1))"),
        ("scheme", "(make-vector 1000000000000 0)"),
        ("scheme", "(make-string 1000000000000 #\\a)"),
        ("scheme", "(expt 7 1000000000000)"),
        ("scheme", "(let grow ((s \"x\")) (grow (string-append s s)))"),
        ("scheme", "(let grow ((l '())) (grow (cons 1 l)))"),
        ("scheme", "(do ((i 0 (+ i 1)) (l '() (cons (string->symbol (number->string i)) l))) (#f))"),
        (
            "scheme",
            "(do () (#f) (eval (list 'quote (gensym (make-string 9000 #\\a))) (interaction-environment)))",
        ),
        (
            "scheme",
            "(do ((i 0 (+ i 1))) (#f) (read (open-input-string (string-append \"s\" (number->string i)))))",
        ),
        ("skeleton", "(define grow (lambda (l) (grow (cons 1 l)))) (grow nil)"),
        ("theory", "(define grow (lambda (s) (grow (strcat s s)))) (grow \"x\")"),
        ("amiant", "var s .x; while true { assign s string s s; };"),
    ] {
        assert_refused(language, &run(language, &["--max-memory", "8M"], code), "out of memory");
    }
}

#[test]
fn dropped_symbols_are_freed_and_kept_ones_stay() {
    let scheme = r#"
        (define (name i) (string->symbol (string-append "s" (number->string i))))
        (define global (name -1))
        (define code (eval `(lambda () ',(name -2)) (interaction-environment)))
        (let ((local (name -3)) (inside (vector (name -4))))
          (do ((i 0 (+ i 1))) ((= i 60000))
            (write (gensym) (open-output-string))
            (symbol=? (name i) (string->symbol (symbol->string (name i)))))
          (list global (code) local inside (eq? local (name -3)) (eq? global 's-1)))"#;
    let stp = r#"
        (def 'name {i -> (Identifier (join "s" (String i)))})
        (def 'kept (name -1))
        (def 'i 0)
        (while (< i 60000) (list (String (name i)) (= (name i) kept) (def 'i (+ i 1))))
        (list kept (= kept (name -1)))"#;
    for (language, code, value) in
        [("scheme", scheme, "(s-1 s-2 s-3 #(s-4) #t #t)"), ("stp", stp, "(s-1 true)")]
    {
        let ran = run(language, &["--max-memory", "4M"], code);
        assert_eq!((ran.errors.as_str(), ran.output.trim()), ("", value), "{language}");
    }
}

/// With `--watch` the process lives on after the error, so the most memory that it ever had can be asked of the system.
#[cfg(target_os = "linux")]
#[test]
fn endless_growth_peaks_near_the_limit() {
    use std::io::{BufRead, BufReader};

    for (language, code) in [
        ("stp", "(def 'l (list)) (while true (add l (list l l l l l l)))"),
        ("scheme", "(let grow ((l '())) (grow (cons (make-vector 50 l) l)))"),
    ] {
        let folder = Folder::new();
        folder.write("grow", code);
        let arguments = ["run", "--watch", "--lang", language, "--max-memory", "128M", "grow"];
        let mut child = folder.command(&arguments).spawn().unwrap();
        let mut errors = BufReader::new(child.stderr.take().unwrap()).lines().map_while(Result::ok);
        let error = errors.find(|line| line.contains("error"));
        let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
        child.kill().and_then(|()| child.wait()).unwrap();
        let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.strip_suffix("kB"));
        let mebibytes = peak.unwrap().trim().parse::<usize>().unwrap() >> 10;
        assert!(error.unwrap().contains("out of memory") && mebibytes < 220, "{language}: {mebibytes} MiB");
    }
}

#[test]
fn nesting_works_up_to_the_limit() {
    for (language, open, innermost) in [
        ("stp", "(+ 1 ", "0"),
        ("scheme", "(+ 1 ", "0"),
        ("skeleton", "(add1 ", "0"),
        ("theory", "(+ 1 ", "0"),
        ("amiant", "(+ $1 ", "$0"),
    ] {
        let nest = |depth: usize| format!("{}{innermost}{}", open.repeat(depth), ")".repeat(depth));
        let ran = run(language, &[], &nest(9990));
        assert_eq!(ran.output.lines().last(), Some("9990"), "{language}: {:.500}", ran.errors);
        assert_refused(language, &run(language, &[], &nest(200_000)), "10000");
    }
}

#[test]
fn a_flat_form_that_makes_too_deep_a_tree_is_refused() {
    let code = format!("(cond {} (1 1))", "(nil 1) ".repeat(210_000));
    assert_refused("skeleton", &run("skeleton", &[], &code), "too large");
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let folder = Folder::new();
    folder.write("yes.scm", "(let again () (display \"y\") (newline) (again))");
    let mut child = folder.command(&["run", "yes.scm"]).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 2]).unwrap();
    let done = child.wait_with_output().unwrap();
    assert_eq!((done.status.code(), &done.stderr[..]), (Some(0), &b""[..]));
}
