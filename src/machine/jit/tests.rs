//! What the comparison of the tiers in `languages::tiers` cannot see.

use std::cell::RefCell;
use std::rc::Rc;

use super::shortcuts::find_call_shortcut;
use super::{HAS_NATIVE_TIER, Tiering};
use crate::languages::{self, LANGUAGES};
use crate::machine::{Machine, NoHooks, NoHost, Purpose, Settings, Stop, Task};
use crate::source::Source;
use crate::value::{Symbol, Value};

fn scheme(tiering: Tiering) -> Machine {
    let (language, settings) =
        (languages::by_name("scheme").unwrap(), Settings { tiering, ..Settings::default() });
    Machine::new(language, settings, Rc::new(RefCell::new(NoHost))).unwrap()
}

fn run(machine: &mut Machine, code: &str) -> String {
    machine.begin(Task::Run { source: Source::snippet("test", code), purpose: Purpose::Entry });
    assert_eq!(machine.run(u64::MAX, &mut NoHooks), Stop::Finished, "{code}");
    let result = machine.written(machine.result());
    machine.leave();
    result
}

const SUM: &str = "(define (sum n) (do ((i 0 (+ i 1)) (total 0 (+ total i))) ((= i n) total)))";

#[test]
fn only_hot_functions_are_translated() {
    let mut machine = scheme(Tiering::Hot);
    assert_eq!(run(&mut machine, &format!("{SUM} (sum 100)")), "4950");
    assert_eq!(machine.native_runs(), 0);
    assert_eq!(run(&mut machine, "(sum 10000)"), "49995000");
    assert_eq!(machine.native_runs() > 0, HAS_NATIVE_TIER);
}

#[test]
fn a_hot_loop_leaves_native_code_only_between_slices() {
    let mut machine = scheme(Tiering::Hot);
    run(&mut machine, &format!("{SUM} (sum 1000000)"));
    assert!(machine.native_runs() < 300, "{}", machine.native_runs());
}

#[test]
fn native_code_is_freed_with_its_function() {
    let mut machine = scheme(Tiering::Hot);
    run(&mut machine, &format!("{SUM} (sum 10000)"));
    let id = machine.global(Symbol::new("sum")).and_then(Value::as_code).unwrap();
    let translation =
        machine.codes.function(id).borrow().suitable(machine.code(id)).map(|it| Rc::downgrade(&it));
    assert_eq!(translation.is_some(), HAS_NATIVE_TIER);
    run(&mut machine, "(set! sum 0)");
    machine.collect();
    run(&mut machine, "0");
    assert!(translation.is_none_or(|translation| translation.upgrade().is_none()));
}

/// Native code does not pay for such a call, so the interpreter must not either.
#[test]
fn a_call_that_has_a_shortcut_costs_no_fuel() {
    let (mut compared, mut charging) = (0, Vec::new());
    for &language in LANGUAGES {
        let mut machine = Machine::sealed(language).unwrap();
        let (pair, text) = (machine.heap.cons(Value::int(1), Value::NULL), machine.heap.new_text("a"));
        let samples =
            [Value::int(7), Value::int(1 << 30), Symbol::new("x").into(), Value::char('c'), pair, text];
        for native in language.sections().iter().flat_map(|section| section.natives) {
            let callee = machine.native(native);
            for call in
                samples.iter().flat_map(|&sample| [vec![callee, sample], vec![callee, sample, sample]])
            {
                if find_call_shortcut(&machine, &call).is_some() {
                    let before = machine.work();
                    compared += usize::from((native.run)(&mut machine, &call[1..]).is_ok());
                    charging.extend((machine.work() > before).then(|| format!("{} {call:?}", native.name())));
                }
            }
        }
    }
    assert!(charging.is_empty(), "{charging:#?}");
    assert!(compared > 300, "only {compared} calls were compared");
}
