//! Comparisons and logic.

use std::cmp::Ordering;

use super::control::keyword;
use super::support::{MANY, primitive};
use crate::compiler::Intrinsic;
use crate::compiler::shortcut::{Function, Term, Test};
use crate::languages::stp::context::{self, TOP};
use crate::languages::stp::number::{self, rational};
use crate::machine::{Native, Outcome, Runtime, Section, Signal};
use crate::value::{Heap, Kind, Symbol, Value};

fn are_equal(runtime: &mut Runtime, left: Value, right: Value) -> bool {
    let is_mixed = left != right && (left == TOP || right == TOP);
    let [left, right] =
        [left, right].map(|it| if is_mixed && it == TOP { context::copy(runtime, TOP) } else { it });
    if left.is(Kind::List) {
        runtime.charge(runtime.heap.list(left).len() / 4);
    }
    runtime.heap.equal(left, right)
}

fn equal(runtime: &mut Runtime, all: &[Value]) -> Outcome {
    Ok(all[1..].iter().all(|&other| are_equal(runtime, all[0], other)).into())
}

fn unequal(runtime: &mut Runtime, all: &[Value]) -> Outcome {
    Ok(all[1..].iter().all(|&other| !are_equal(runtime, all[0], other)).into())
}

/// `=` or `!=` without its intrinsic.
pub fn in_full(name: Symbol) -> Option<&'static Native> {
    static BOTH: [Native; 2] =
        [primitive("=", "", "", 2..=MANY, equal), primitive("!=", "", "", 2..=MANY, unequal)];
    BOTH.iter().find(|native| native.name() == name.name())
}

/// The order of two numbers, or of two strings.
#[inline]
pub fn order(runtime: &Runtime, left: Value, right: Value) -> Result<Ordering, Signal> {
    match (left.kind(), right.kind()) {
        (Kind::Int, Kind::Int) => Ok(left.bits().cmp(&right.bits())),
        (Kind::Text, Kind::Text) => Ok(runtime.heap.compare_texts(left, right)),
        (Kind::Text, _) => Err(Signal::expected("a String to compare with a String", right)),
        _ if left.is_exact() => Ok(number::compare(&rational(runtime, left)?, &rational(runtime, right)?)),
        _ => Err(Signal::expected("a Rational or a String", left)),
    }
}

fn ordered(runtime: &Runtime, arguments: &[Value], holds: fn(Ordering) -> bool) -> Outcome {
    let mut all = true;
    for &other in &arguments[1..] {
        all &= holds(order(runtime, arguments[0], other)?);
    }
    Ok(all.into())
}

/// The shortcut of a comparison of two strings with one character each.
fn compare_characters(_: &Heap, arguments: &[Value], holds: fn(Ordering) -> bool) -> Option<Term> {
    let is_single = |text: Term| text.apply(Function::Length(Kind::Text)).equals(Value::int(1));
    let [first, second] = [Term::FIRST, Term::SECOND].map(|text| text.character(Term::int(0)));
    let answer = Test::order(first, second, holds).answer();
    (arguments.len() == 2 && arguments[0].is(Kind::Text))
        .then(|| answer.given([Term::FIRST, Term::SECOND].map(is_single)))
}

fn not(_: &mut Runtime, arguments: &[Value]) -> Outcome {
    let truth = arguments[0].as_boolean().ok_or_else(|| Signal::expected("a Boolean", arguments[0]))?;
    Ok((!truth).into())
}

/// Atoms have no identity beyond their value, since nothing can change them.
fn is_identical(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    Ok(arguments.windows(2).all(|pair| runtime.heap.equal_atoms(pair[0], pair[1])).into())
}

#[rustfmt::skip]
pub const SECTION: Section = Section {
    title: "Comparisons and logic",
    natives: &[
        primitive("=", "(= first other…)", "Whether the first has the same contents as each other one.", 2..=MANY, equal).inline(&[Intrinsic::Equal]),
        primitive("!=", "(!= first other…)", "Whether the first differs from each other one.", 2..=MANY, unequal).inline(&[Intrinsic::NotEqual]),
        primitive("<", "(< first other…)", "Whether the first is less than each other one; all numbers or all strings.", 2..=MANY,
            |runtime, all| ordered(runtime, all, Ordering::is_lt)).inline(&[Intrinsic::Less]).with_shortcut(|heap, all| compare_characters(heap, all, Ordering::is_lt)),
        primitive(">", "(> first other…)", "Whether the first is greater than each other one.", 2..=MANY,
            |runtime, all| ordered(runtime, all, Ordering::is_gt)).inline(&[Intrinsic::Greater]).with_shortcut(|heap, all| compare_characters(heap, all, Ordering::is_gt)),
        primitive("<=", "(<= first other…)", "Whether the first is at most each other one.", 2..=MANY,
            |runtime, all| ordered(runtime, all, Ordering::is_le)).inline(&[Intrinsic::LessOrEqual]).with_shortcut(|heap, all| compare_characters(heap, all, Ordering::is_le)),
        primitive(">=", "(>= first other…)", "Whether the first is at least each other one.", 2..=MANY,
            |runtime, all| ordered(runtime, all, Ordering::is_ge)).inline(&[Intrinsic::GreaterOrEqual]).with_shortcut(|heap, all| compare_characters(heap, all, Ordering::is_ge)),
        primitive("is-identical", "(is-identical value…)", "Whether all are one and the same list, map or function, or equal atoms.", 0..=MANY, is_identical),
        keyword("and", "(and condition…)", "Whether all are true; stops at the first that is false.", 0..=MANY),
        keyword("or", "(or condition…)", "Whether one is true; stops at the first that is.", 0..=MANY),
        primitive("not", "(not condition)", "Whether a condition is false.", 1..=1, not),
    ],
    topics: &[],
};
