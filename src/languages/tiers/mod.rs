//! Compares the native tier with the interpreter, on random programs. Results, output, errors, steps, fuel
//! and what the hooks see must all be the same.
//!
//! `STEPL_FUZZ=N` tries N times as many programs, and `STEPL_SEED=N` only the one with that seed. The
//! programs of a language share the code of its libraries, so a mismatch in there may need the earlier ones.

mod generator;
mod trace;

use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;

use fastrand::Rng;

use super::console::Console;
use crate::machine::{HAS_NATIVE_TIER, Language, Machine, Settings, Stop, Tiering};
use crate::source::{Source, with_deep_stack};
use generator::Grammar;
use trace::Plan;

/// The others are compared with the first.
const TIERINGS: [(&str, Tiering); 3] =
    [("Interpret", Tiering::Interpret), ("Hasty", Tiering::Hasty), ("Eager", Tiering::Eager)];

/// How many of the runs without a limit must end without an error.
const MIN_FINISHED_PERCENT: usize = 60;

/// How many of the runs that may use native code must do so. A small limit can end one before it does.
const MIN_NATIVE_PERCENT: usize = 80;

/// What has been compared.
#[derive(Debug, Default)]
struct Tally {
    comparisons: usize,
    /// The comparisons in which native code ran.
    native: usize,
    /// The interpreter's runs without a limit, and those of them that ended without an error.
    unlimited: usize,
    finished: usize,
    printed_bytes: usize,
    samples: usize,
}

/// The first place where two traces differ, with the text around it.
fn difference(expected: &str, found: &str) -> String {
    let same = expected.chars().zip(found.chars()).take_while(|(expected, found)| expected == found).count();
    let around = |text: &str| text.chars().skip(same.saturating_sub(200)).take(400).collect::<String>();
    format!("--- the interpreter:\n{}\n--- this tier:\n{}", around(expected), around(found))
}

/// A machine for each of [`TIERINGS`]. Setting one up takes longer than most programs, so each run has a clone.
fn machines(language: &'static dyn Language, probes: bool) -> [Machine; 3] {
    TIERINGS.map(|(_, tiering)| {
        let settings = Settings { probes, tiering, ..Settings::default() };
        Machine::new(language, settings, Rc::new(RefCell::new(Console::default()))).unwrap()
    })
}

/// Runs a program in every tier, without and with probes, and tells of the first mismatch.
fn compare(machines: &[[Machine; 3]; 2], code: &str, seed: u64, tally: &mut Tally) -> Result<(), String> {
    let (source, mut random) = (Source::snippet("tiers", code), Rng::with_seed(!seed));
    for machines in machines {
        let (plan, probes) = (Plan::random(&mut random), machines[0].settings().probes);
        let complain =
            |tier: usize, what: &str| format!("{}, probes: {probes}, {plan:?}\n{what}", TIERINGS[tier].0);
        let run_in = |tier: usize| {
            catch_unwind(AssertUnwindSafe(|| trace::run(machines[tier].clone(), &source, plan)))
                .map_err(|_| complain(tier, "it panics"))
        };
        let expected = run_in(0)?;
        if expected.native_runs > 0 {
            return Err(complain(0, "native code ran"));
        }
        if plan.max_steps.is_none() {
            tally.unlimited += 1;
            tally.finished += usize::from(expected.stop == Stop::Finished);
        }
        tally.printed_bytes += expected.printed_bytes;
        tally.samples += expected.samples;
        for tier in 1..TIERINGS.len() {
            let found = run_in(tier)?;
            if found.text != expected.text {
                return Err(complain(tier, &difference(&expected.text, &found.text)));
            }
            tally.comparisons += 1;
            tally.native += usize::from(found.native_runs > 0);
        }
    }
    Ok(())
}

fn assert_tiers_agree(name: &str, programs: usize) {
    let (language, grammar) = (super::by_name(name).unwrap(), Grammar::of(name));
    let number = |variable: &str| std::env::var(variable).ok().map(|text| text.parse::<usize>().unwrap());
    let (programs, only_seed) = (programs * number("STEPL_FUZZ").unwrap_or(1), number("STEPL_SEED"));
    let machines = with_deep_stack(|| [false, true].map(|probes| machines(language, probes)));
    let mut tally = Tally::default();
    for seed in only_seed.map_or(0..programs, |seed| seed..seed + 1) {
        let code = grammar.program(seed as u64);
        // The test harness shows this if the test fails. With `--nocapture` it tells where a crash came.
        println!("{name}: seed {seed}");
        if only_seed.is_some() {
            println!("{code}");
        }
        if let Err(mismatch) = with_deep_stack(|| compare(&machines, &code, seed as u64, &mut tally)) {
            panic!("{code}\n{name}, STEPL_SEED={seed}: {mismatch}");
        }
    }
    if only_seed.is_some() {
        return;
    }
    println!("{name}: {tally:?}");
    assert_eq!(tally.comparisons, programs * 2 * (TIERINGS.len() - 1));
    assert!(tally.printed_bytes >= programs * 1000 && tally.samples >= programs * 10, "too little was seen");
    assert!(
        tally.finished * 100 >= tally.unlimited * MIN_FINISHED_PERCENT,
        "too few programs ran to their end"
    );
    assert!(
        !HAS_NATIVE_TIER || tally.native * 100 >= tally.comparisons * MIN_NATIVE_PERCENT,
        "native code ran too seldom"
    );
}

#[test]
fn the_tiers_agree_on_scheme() {
    assert_tiers_agree("scheme", 30);
}

#[test]
fn the_tiers_agree_on_stp() {
    assert_tiers_agree("stp", 14);
}

#[test]
fn the_tiers_agree_on_skeleton_lisp() {
    assert_tiers_agree("skeleton", 14);
}

#[test]
fn the_tiers_agree_on_theory_lisp() {
    assert_tiers_agree("theory", 14);
}

#[test]
fn the_tiers_agree_on_amiant() {
    assert_tiers_agree("amiant", 14);
}
