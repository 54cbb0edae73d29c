//! Seeded fuzzing of every language. No program may panic, and probes may not change what one does.
//!
//! `STEPL_FUZZ=N` tries N times as many programs.

use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;
use std::sync::LazyLock;

use fastrand::Rng;
use regex::Regex;

use super::console::Console;
use crate::machine::{Language, Machine, NoHooks, Purpose, Settings, Stop, Task};
use crate::source::{Source, with_deep_stack};

/// How many of a language's programs must end within the limits, so that their outcomes can be compared.
const MIN_COMPARED_PERCENT: usize = 90;

/// What a program printed and how it ended, unless it ran into a limit.
fn outcome(fresh: &Machine, source: &Rc<Source>) -> Option<(String, String)> {
    let (mut machine, host) = (fresh.clone(), Rc::new(RefCell::new(Console::default())));
    machine.replace_host(host.clone());
    machine.begin(Task::Run { source: Rc::clone(source), purpose: Purpose::Expression });
    let end = match machine.run(20_000, &mut NoHooks) {
        Stop::Finished => machine.brief(machine.result()),
        Stop::Failed(failure) => {
            Some(failure.diagnostic.render(false)).filter(|text| !text.contains("out of memory"))?
        }
        Stop::Exited(status) => status.to_string(),
        _ => return None,
    };
    for frame in machine.frames().take(3) {
        let bindings =
            machine.language().scopes(&machine, Some(&frame)).into_iter().flat_map(|scope| scope.bindings);
        bindings.for_each(|binding| drop(machine.brief(machine.read_place(binding.place))));
    }
    machine.collect();
    Some((host.take().0, end))
}

/// Splits code so that the pieces can be shuffled and still often make a program.
fn pieces(code: &str) -> Vec<&str> {
    static PIECE: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r#""[^"]*"|[^\s()\[\]{};"]+|\s+|."#).unwrap());
    PIECE.find_iter(code).map(|piece| piece.as_str()).collect()
}

/// Values at the edges of what built-ins take.
fn odd_values(language: &str) -> Vec<&'static str> {
    let numbers = "0|1|-1|2|65|55296|1114112|4611686018427387903|9223372036854775807|-9223372036854775808";
    let own = match language {
        "stp" => {
            r#"1/2|-7/3|""|"äb"|"("|null|void|true|'a|(list)|(list 1 "a")|'(1 (2))|Map(a: 1)|{x -> x}|{-> 1}|+|if|(get-context)"#
        }
        "skeleton" => "nil|'a|'#t|(list 1)|(cons 1 2)|car|(lambda (x) x)",
        "theory" => {
            r#"1/2|2.5|nan|inf|""|"äb"|"("|null|(void)|#t|(cons 1 2)|(list 1 2)|car|(lambda (x) x)|{+ 1}|%(list 1 2)"#
        }
        "amiant" => {
            r#"$0|$1|$-1|$0.5|$300|$281474976710655|(/ $0 $0)|(/ $1 $0)|(vnumber $3)|""|"äb"|null|true|x|(list $1)|struct|(new $4)|(@ $2 $9)|{}"#
        }
        _ => {
            r#"1/2|2.5|+nan.0|-inf.0|1e308|1+2i|(expt 10 30)|""|(string #\ä #\b)|#\a|'a|'()|(list 1 2)|(cons 1 2)|(vector 1 2)|#f|car|(lambda x x)|(open-input-string "1 (")|(open-output-string)|(let ((c (list 1))) (set-cdr! c c) c)"#
        }
    };
    own.split('|').chain(numbers.split('|').filter(|_| language != "amiant")).collect()
}

fn random_call(names: &[&str], values: &[&str], random: &mut Rng) -> String {
    let operands: Vec<_> = (0..random.choice([0, 1, 1, 2, 2, 2, 3, 3, 4, 5]).unwrap())
        .filter_map(|_| random.choice(values).copied())
        .collect();
    format!("({} {})", random.choice(names).unwrap(), operands.join(" "))
}

fn mutant(corpus: &[Vec<&str>], values: &[&str], random: &mut Rng) -> String {
    let mut code = random.choice(corpus).unwrap().clone();
    let is_word = |piece: &str| !piece.trim().is_empty() && !"()[]{}".contains(piece);
    for _ in 0..random.usize(1..4) {
        let (at, other) = (
            random.usize(..code.len()),
            *random.choice(corpus).map(|it| random.choice(it).unwrap()).unwrap(),
        );
        code[at] = match random.u8(..20) {
            0 => other,
            1 => random.choice(["\u{0}", "é", "\"", "#", "\\", "'", "`", ".", ",", ":", "%", "…"]).unwrap(),
            _ if !is_word(code[at]) => continue,
            2..5 => "",
            5..10 => random.choice(values).unwrap(),
            10..15 if is_word(other) => other,
            _ => Some(code[random.usize(..code.len())]).filter(|piece| is_word(piece)).unwrap_or(code[at]),
        };
    }
    code.concat()
}

/// Gives the failures, and asserts that most programs ran to an end in both modes and were compared.
fn fuzz(language: &'static dyn Language) -> Vec<String> {
    let settings = |probes| Settings { probes, max_memory: 2 << 20, ..Settings::default() };
    let machines = [false, true].map(|probes| {
        Machine::new(language, settings(probes), Rc::new(RefCell::new(Console::default()))).unwrap()
    });
    let programs = crate::testing::case_programs(language.profile().name);
    let corpus: Vec<_> = programs.iter().map(|code| pieces(code)).filter(|code| !code.is_empty()).collect();
    let names: Vec<_> = language
        .documented_sections()
        .into_iter()
        .flat_map(|section| section.all_topics())
        .map(|topic| topic.name)
        .collect();
    let (values, mut random) = (odd_values(language.profile().name), Rng::with_seed(7));
    let factor = std::env::var("STEPL_FUZZ").map_or(1, |factor| factor.parse().unwrap());
    let (programs, mut compared) = (300 * factor, 0);
    let mut fails = |_| {
        let code = if random.bool() {
            random_call(&names, &values, &mut random)
        } else {
            mutant(&corpus, &values, &mut random)
        };
        let (source, is_checked) = (Source::snippet("fuzz", code.as_str()), random.u8(..4) == 0);
        let outcomes = catch_unwind(AssertUnwindSafe(|| {
            if is_checked {
                language
                    .check(&source, &|_, name| language.profile().library(name))
                    .iter()
                    .for_each(|it| drop(it.render(false)));
                drop((language.outline(&source), language.is_unfinished(&code)));
                drop(with_deep_stack(|| {
                    language.occurrences(&source, &|_, name| language.profile().library(name))
                }));
            }
            machines.each_ref().map(|machine| outcome(machine, &source))
        }));
        match outcomes {
            Ok([Some(plain), Some(probed)]) => {
                compared += 1;
                (plain != probed).then(|| format!("{code}\n{plain:.400?}\n{probed:.400?}"))
            }
            Ok(_) => None,
            Err(_) => Some(format!("{code}\npanics")),
        }
    };
    let failures: Vec<_> = (0..programs).filter_map(&mut fails).take(10).collect();
    assert!(
        !failures.is_empty() || compared * 100 >= programs * MIN_COMPARED_PERCENT,
        "{}: only {compared} of {programs} programs were compared; the others ran into a limit",
        language.profile().name
    );
    failures
}

#[test]
fn no_program_panics_and_probes_change_nothing() {
    let failures =
        with_deep_stack(|| super::LANGUAGES.iter().flat_map(|language| fuzz(*language)).collect::<Vec<_>>());
    assert!(failures.is_empty(), "{}", failures.join("\n\n"));
}
