//! The three equivalences, and the Booleans.

use std::cell::Cell;

use super::argument::{all_neighbours, kind_test};
use crate::compiler::shortcut::{Term, Test};
use crate::compiler::{Computation, Intrinsic};
use crate::languages::scheme::flavour::Flavour;
use crate::languages::scheme::number::is_number;
use crate::machine::{Native, Outcome, Runtime, Section, Signal};
use crate::value::{Heap, Kind, Value};

pub const EQUIVALENCE: Section = Section { title: "Equivalence and Booleans", natives: NATIVES, topics: &[] };

static NATIVES: &[Native] = &[
    Native::new("eq?", "(eq? x y)", "Whether they are the same object.", 2..=2, |_, arguments| {
        Ok((arguments[0] == arguments[1]).into())
    })
    .inline(&[Intrinsic::Same]),
    Native::new(
        "eqv?",
        "(eqv? x y)",
        "Whether they are the same object, or equal numbers of the same exactness.",
        2..=2,
        |runtime, arguments| Ok(eqv(&runtime.heap, arguments[0], arguments[1]).into()),
    )
    .inline(&[Intrinsic::Equal])
    .with_shortcut(|_, it| {
        let by_word = || Test::Same(Term::FIRST, Term::SECOND).answer().given([Term::FIRST.is(it[0].kind())]);
        (it[0].is(Kind::Int) || !is_number(it[0]) && !it[0].is(Kind::Tuple)).then(by_word)
    }),
    Native::new(
        "equal?",
        "(equal? x y)",
        "Whether they have the same contents. Cycles are fine.",
        2..=2,
        are_equal,
    )
    .inline(&[Intrinsic::Compute(2, Computation(|heap, x, y| equal_at_once(heap, x, y).map(Value::from)))])
    .with_shortcut(equal_shortcut),
    Native::new("not", "(not x)", "Whether x counts as false.", 1..=1, |runtime, arguments| {
        Ok((!Flavour::of(runtime).is_true(arguments[0])).into())
    })
    .inline(&[Intrinsic::Not]),
    kind_test!("boolean?", "Whether it is #t or #f.", Boolean),
    Native::new(
        "boolean=?",
        "(boolean=? a b ...)",
        "Whether the Booleans are all #t or all #f.",
        1..=Native::MANY,
        |_, arguments| {
            all_neighbours(
                arguments,
                |it| it.as_boolean().ok_or_else(|| Signal::expected("BOOLEAN", it)),
                bool::eq,
            )
        },
    ),
];

#[inline]
pub fn eqv(heap: &Heap, left: Value, right: Value) -> bool {
    left == right || !left.is(Kind::Int) && is_number(left) && heap.equal(left, right)
}

/// The answer of `equal?`, if it takes no long walk to find.
#[inline]
pub(super) fn equal_at_once(heap: &Heap, left: Value, right: Value) -> Option<bool> {
    /// The most pairs that are compared without paying. This also bounds the recursion.
    const FEW_PAIRS: usize = 48;
    equal_within(heap, left, right, &mut { FEW_PAIRS })
}

fn equal_shortcut(heap: &Heap, arguments: &[Value]) -> Option<Term> {
    let Some(atom) = arguments.iter().position(|&argument| super::list::is_only_itself(argument)) else {
        return Term::equal_texts(heap, arguments);
    };
    Some(
        Test::Same(Term::FIRST, Term::SECOND)
            .answer()
            .given([Term::Argument(atom).is(arguments[atom].kind())]),
    )
}

fn equal_within(heap: &Heap, mut left: Value, mut right: Value, pairs: &mut usize) -> Option<bool> {
    /// The same for characters.
    const SHORT: usize = 256;
    while left != right && left.is(Kind::Pair) && right.is(Kind::Pair) {
        *pairs = pairs.checked_sub(1)?;
        let (one, other) = (heap.car(left), heap.car(right));
        if one != other && !equal_within(heap, one, other, pairs)? {
            return Some(false);
        }
        left = heap.cdr(left);
        right = heap.cdr(right);
    }
    if left == right || left.is_immediate() || right.is_immediate() {
        Some(left == right || left.is_immediate() && heap.equal(left, right))
    } else if left.is(Kind::Text) && heap.text_length(left) <= SHORT {
        Some(right.is(Kind::Text) && heap.compare_texts(left, right).is_eq())
    } else {
        None
    }
}

/// Compares by contents, and adds the fuel that this cost to `work`.
#[inline]
pub(super) fn equal(heap: &Heap, left: Value, right: Value, work: &Cell<usize>) -> bool {
    equal_at_once(heap, left, right).unwrap_or_else(|| {
        heap.equal_by(left, right, |left, right| {
            work.set(work.get() + 1 + if left.is(Kind::Text) { heap.text_length(left) / 64 } else { 0 });
            heap.equal_atoms(left, right)
        })
    })
}

fn are_equal(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let work = Cell::new(0);
    let answer = equal(&runtime.heap, arguments[0], arguments[1], &work);
    runtime.charge(work.get());
    Ok(answer.into())
}
