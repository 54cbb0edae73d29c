//! Pairs and lists. No built-in here runs for ever on a circular list.

use std::cell::Cell;

use super::argument::{self, kind_test, out_of_range};
use super::equivalence::{equal, equal_at_once, eqv};
use crate::compiler::shortcut::Term;
use crate::compiler::{Computation, Gathering, Intrinsic};
use crate::languages::scheme::flavour::Flavour;
use crate::machine::{Native, Outcome, Runtime, Section, Signal, ValueFlow};
use crate::value::{Heap, Kind, Symbol, Value, symbol};

pub const PAIRS: Section = Section { title: "Pairs", natives: PAIR_NATIVES, topics: &[] };
pub const LISTS: Section = Section { title: "Lists", natives: LIST_NATIVES, topics: &[] };

/// The bytes of a pair.
const PAIR: usize = 2 * size_of::<Value>();

/// The most pairs that an intrinsic walks, since it cannot pay for them.
const SHORT: usize = 64;

/// Declares a built-in by the letters between its `c` and its `r`.
macro_rules! path {
    ($letters:literal) => {
        path!($letters, "A car for each a and a cdr for each d, from right to left.")
    };
    ($letters:literal, $summary:literal) => {
        Native::new(
            concat!("c", $letters, "r"),
            concat!("(c", $letters, "r pair)"),
            $summary,
            1..=1,
            |runtime, arguments| follow(&runtime.heap, $letters, arguments[0]),
        )
        .inline(&[Intrinsic::PairPath($letters)])
    };
}

static PAIR_NATIVES: &[Native] = &[
    kind_test!("pair?", "Whether it is a pair.", Pair),
    Native::new("cons", "(cons x y)", "A new pair.", 2..=2, |runtime, arguments| {
        Ok(runtime.heap.cons(arguments[0], arguments[1]))
    })
    .inline(&[Intrinsic::Cons]),
    path!("a", "The first half of a pair: the first item of a list."),
    path!("d", "The second half of a pair: a list without its first item."),
    path!("aa"),
    path!("ad"),
    path!("da"),
    path!("dd"),
    path!("aaa"),
    path!("aad"),
    path!("ada"),
    path!("add"),
    path!("daa"),
    path!("dad"),
    path!("dda"),
    path!("ddd"),
    path!("aaaa"),
    path!("aaad"),
    path!("aada"),
    path!("aadd"),
    path!("adaa"),
    path!("adad"),
    path!("adda"),
    path!("addd"),
    path!("daaa"),
    path!("daad"),
    path!("dada"),
    path!("dadd"),
    path!("ddaa"),
    path!("ddad"),
    path!("ddda"),
    path!("dddd"),
];

/// Declares a search by what it looks at in each pair and by how it compares.
macro_rules! search {
    ($name:literal, $list:literal, $summary:literal, $candidate:ident, $same:ident) => {
        Native::new($name, concat!("(", $name, " x ", $list, ")"), $summary, 2..=2, |runtime, arguments| {
            search(runtime, arguments, $candidate, $same)
        })
        .inline(&[Intrinsic::Compute(
            2,
            Computation(|heap, wanted, list| search_short(heap, wanted, list, $candidate, $same)),
        )])
        .with_shortcut(|_, it| {
            search_shortcut(it[0], stringify!($candidate) == "entry", stringify!($same) == "is_same")
        })
    };
}

/// Declares a search by `equal?`, and the library procedure that takes another comparison.
macro_rules! search_equal {
    ($name:literal, $list:literal, $summary:literal, $candidate:ident, $general:literal) => {
        Native::new($name, concat!("(", $name, " x ", $list, " [same?])"), $summary, 2..=3, |runtime, all| {
            search_equal(runtime, symbol!(hidden $general), all, $candidate)
        })
        .inline(&[Intrinsic::Compute(
            2,
            Computation(|heap, wanted, list| {
                if is_only_itself(wanted) {
                    return search_short(heap, wanted, list, $candidate, is_same);
                }
                let is_long = Cell::new(false);
                let same = |heap: &Heap, left, right| {
                    equal_at_once(heap, left, right).unwrap_or_else(|| !is_long.replace(true))
                };
                search_short(heap, wanted, list, $candidate, same).filter(|_| !is_long.get())
            }),
        )])
        .with_shortcut(|_, it| search_shortcut(it[0], stringify!($candidate) == "entry", false))
    };
}

static LIST_NATIVES: &[Native] = &[
    Native::new("null?", "(null? x)", "Whether it is the empty list.", 1..=1, |_, arguments| {
        Ok((arguments[0] == Value::NULL).into())
    })
    .inline(&[Intrinsic::Is(Value::NULL)]),
    Native::new("list?", "(list? x)", "Whether it is pairs that end in ().", 1..=1, |runtime, arguments| {
        Ok(matches!(measure(runtime, arguments[0]), Some((_, Value::NULL))).into())
    })
    .inline(&[Intrinsic::Compute(
        1,
        Computation(|heap, list, _| {
            (!list.is(Kind::Pair) && list != Value::NULL)
                .then_some(Value::FALSE)
                .or_else(|| short_length(heap, list).map(|_| Value::TRUE))
        }),
    )]),
    Native::new("list", "(list x ...)", "A new list.", 0..=Native::MANY, |runtime, arguments| {
        Ok(runtime.heap.new_chain(arguments, Value::NULL))
    })
    .inline(&[Intrinsic::Gather(Gathering(|heap, items| Some(heap.new_chain(items, Value::NULL))))])
    .with_shortcut(|_, items| Some(Term::chain(Term::arguments(0..items.len()), Value::NULL))),
    Native::new("make-list", "(make-list count [fill])", "A new list of that length.", 1..=2, make_list),
    Native::new("length", "(length list)", "The number of items.", 1..=1, |runtime, arguments| {
        length(runtime, arguments[0]).map(Value::count)
    })
    .inline(&[Intrinsic::Compute(
        1,
        Computation(|heap, list, _| short_length(heap, list).map(Value::count)),
    )]),
    Native::new(
        "append",
        "(append list ...)",
        "The lists joined. The last is shared, not copied, and may be any value.",
        0..=Native::MANY,
        append,
    )
    .with_flow(ValueFlow::Copies)
    .inline(&[
        Intrinsic::Compute(2, Computation(|heap, front, back| append_short(heap, &[front, back]))),
        Intrinsic::Gather(Gathering(append_short)),
    ]),
    Native::new("reverse", "(reverse list)", "A new list of the items, last first.", 1..=1, reverse)
        .with_flow(ValueFlow::Reverses)
        .inline(&[Intrinsic::Compute(
            1,
            Computation(|heap, list, _| short_length(heap, list).map(|_| reversed(heap, list))),
        )]),
    Native::new("list-tail", "(list-tail list k)", "The list less k items.", 2..=2, |runtime, arguments| {
        tail(runtime, arguments[0], arguments[1])
    })
    .selecting()
    .inline(&[Intrinsic::Compute(2, Computation(|heap, list, index| short_tail(heap, list, index)))]),
    Native::new("list-ref", "(list-ref list k)", "The item at k, from 0.", 2..=2, |runtime, arguments| {
        pair_at(runtime, arguments[0], arguments[1]).map(|pair| runtime.heap.car(pair))
    })
    .with_flow(ValueFlow::INDEXES)
    .inline(&[Intrinsic::Compute(
        2,
        Computation(|heap, list, index| Some(heap.pair(short_tail(heap, list, index)?)?.0)),
    )]),
    Native::new("list-copy", "(list-copy list)", "New pairs with the same items and end.", 1..=1, copy)
        .with_flow(ValueFlow::Copies),
    search!("memq", "list", "The list from the first item that is eq? to x, or #f.", item, is_same),
    search!("memv", "list", "The list from the first item that is eqv? to x, or #f.", item, eqv),
    search_equal!(
        "member",
        "list",
        "The list from the first item that is equal? to x, or #f.",
        item,
        "member-by"
    ),
    search!("assq", "pairs", "The first pair whose car is eq? to x, or #f.", entry, is_same),
    search!("assv", "pairs", "The first pair whose car is eqv? to x, or #f.", entry, eqv),
    search_equal!("assoc", "pairs", "The first pair whose car is equal? to x, or #f.", entry, "assoc-by"),
];

#[inline]
fn follow(heap: &Heap, letters: &str, start: Value) -> Outcome {
    letters.bytes().rev().try_fold(start, |value, letter| {
        argument::pair(value).map(|pair| if letter == b'a' { heap.car(pair) } else { heap.cdr(pair) })
    })
}

/// Goes along a chain of pairs, and stops on a circle after at most three rounds.
struct Walk<'h> {
    heap: &'h Heap,
    /// What comes next. After the walk it is still a pair only if the chain is a circle.
    rest: Value,
    passed: usize,
    /// The pair that was reached when `passed` was last a power of two.
    landmark: Value,
}

impl Walk<'_> {
    #[inline]
    fn new(heap: &Heap, list: Value) -> Walk<'_> {
        Walk { heap, rest: list, passed: 0, landmark: Value::NULL }
    }
}

impl Iterator for Walk<'_> {
    type Item = Value;

    #[inline]
    fn next(&mut self) -> Option<Value> {
        let pair = self.rest;
        if !pair.is(Kind::Pair) || pair == self.landmark {
            return None;
        }
        if self.passed & self.passed.wrapping_sub(1) == 0 {
            self.landmark = pair;
        }
        self.rest = self.heap.cdr(pair);
        self.passed += 1;
        Some(pair)
    }
}

/// The number of pairs in a chain and what it ends in, or nothing for a circle.
fn measure(runtime: &mut Runtime, list: Value) -> Option<(usize, Value)> {
    let mut walk = Walk::new(&runtime.heap, list);
    let (length, end) = (walk.by_ref().count(), walk.rest);
    runtime.charge(length / 8);
    (!end.is(Kind::Pair)).then_some((length, end))
}

pub(super) fn length(runtime: &mut Runtime, list: Value) -> Result<usize, Signal> {
    match measure(runtime, list) {
        Some((length, Value::NULL)) => Ok(length),
        _ => Err(Signal::expected("LIST", list)),
    }
}

#[inline]
fn short_length(heap: &Heap, mut list: Value) -> Option<usize> {
    for length in 0..SHORT {
        if !list.is(Kind::Pair) {
            return (list == Value::NULL).then_some(length);
        }
        list = heap.cdr(list);
    }
    None
}

#[inline]
fn short_tail(heap: &Heap, list: Value, index: Value) -> Option<Value> {
    (0..index.as_count().filter(|&count| count < SHORT)?).try_fold(list, |rest, _| Some(heap.pair(rest)?.1))
}

#[inline]
fn append_short(heap: &mut Heap, lists: &[Value]) -> Option<Value> {
    let (&last, copied) = lists.split_last()?;
    let are_short = copied.iter().all(|&list| short_length(heap, list).is_some());
    are_short.then(|| copied.iter().rev().fold(last, |rest, &list| heap.copy_chain(list, rest)))
}

fn make_list(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let count = argument::count(runtime, "length", arguments[0])?;
    let fill = arguments.get(1).copied().unwrap_or(Flavour::of(runtime).unspecified());
    runtime.reserve(count, PAIR)?;
    Ok((0..count).fold(Value::NULL, |rest, _| runtime.heap.cons(fill, rest)))
}

fn append(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let Some((&last, copied)) = arguments.split_last() else { return Ok(Value::NULL) };
    let mut total = 0;
    for &list in copied {
        total += length(runtime, list)?;
    }
    runtime.reserve(total, PAIR)?;
    Ok(copied.iter().rev().fold(last, |rest, &list| runtime.heap.copy_chain(list, rest)))
}

fn copy(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let (_, end) = measure(runtime, arguments[0]).ok_or_else(|| Signal::expected("LIST", arguments[0]))?;
    Ok(runtime.heap.copy_chain(arguments[0], end))
}

fn reverse(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    length(runtime, arguments[0])?;
    Ok(reversed(&mut runtime.heap, arguments[0]))
}

#[inline]
fn reversed(heap: &mut Heap, mut list: Value) -> Value {
    let mut reversed = Value::NULL;
    while let Some((item, later)) = heap.pair(list) {
        list = later;
        reversed = heap.cons(item, reversed);
    }
    reversed
}

fn tail(runtime: &mut Runtime, list: Value, index: Value) -> Outcome {
    let count = argument::count(runtime, "index", index)?;
    let mut walk = Walk::new(&runtime.heap, list);
    let (passed, mut rest) = (walk.by_ref().take(count).count(), walk.rest);
    if passed < count {
        if !rest.is(Kind::Pair) {
            return Err(too_short(runtime, list, index));
        }
        // Whole rounds of a circle lead nowhere, so they are left out.
        let rounds = Walk::new(&runtime.heap, runtime.heap.cdr(rest));
        let period = 1 + rounds.take_while(|&pair| pair != rest).count();
        rest = (0..(count - passed) % period).fold(rest, |pair, _| runtime.heap.cdr(pair));
    }
    runtime.charge(passed / 8);
    Ok(rest)
}

/// The pair that holds the item at an index.
pub(super) fn pair_at(runtime: &mut Runtime, list: Value, index: Value) -> Outcome {
    let rest = tail(runtime, list, index)?;
    if rest.is(Kind::Pair) { Ok(rest) } else { Err(too_short(runtime, list, index)) }
}

fn too_short(runtime: &mut Runtime, list: Value, index: Value) -> Signal {
    match length(runtime, list) {
        Ok(length) => out_of_range(runtime, "index", index, &format!("the length is {length}")),
        Err(signal) => signal,
    }
}

/// What `member` compares in a pair of the list, and what it then gives.
#[inline]
fn item(heap: &Heap, pair: Value) -> Option<(Value, Value)> {
    Some((heap.car(pair), pair))
}

/// The same for `assoc`, or nothing if the item is no pair.
#[inline]
fn entry(heap: &Heap, pair: Value) -> Option<(Value, Value)> {
    let entry = heap.car(pair);
    entry.is(Kind::Pair).then(|| (heap.car(entry), entry))
}

#[inline]
fn is_same(_: &Heap, left: Value, right: Value) -> bool {
    left == right
}

/// Whether no other word is `equal?` to the value.
#[inline]
pub(super) fn is_only_itself(value: Value) -> bool {
    value.is_immediate() && !value.is(Kind::Real)
}

#[inline]
fn search_short(
    heap: &Heap,
    wanted: Value,
    mut list: Value,
    candidate: impl Fn(&Heap, Value) -> Option<(Value, Value)>,
    same: impl Fn(&Heap, Value, Value) -> bool,
) -> Option<Value> {
    for _ in 0..SHORT {
        if !list.is(Kind::Pair) {
            return (list == Value::NULL).then_some(Value::FALSE);
        }
        let (key, result) = candidate(heap, list)?;
        if same(heap, wanted, key) {
            return Some(result);
        }
        list = heap.cdr(list);
    }
    None
}

/// [`search_short`], where comparing words will do.
fn search_shortcut(wanted: Value, by_key: bool, compares_words: bool) -> Option<Term> {
    let search =
        Term::Search { wanted: Term::FIRST.into(), chain: Term::SECOND.into(), by_key, limit: SHORT };
    if compares_words {
        return Some(search);
    }
    is_only_itself(wanted).then(|| search.given([Term::FIRST.is(wanted.kind())]))
}

#[inline]
fn search(
    runtime: &mut Runtime,
    arguments: &[Value],
    candidate: impl Fn(&Heap, Value) -> Option<(Value, Value)>,
    same: impl Fn(&Heap, Value, Value) -> bool,
) -> Outcome {
    let (heap, wanted, list) = (&runtime.heap, arguments[0], arguments[1]);
    let mut walk = Walk::new(heap, list);
    let result = loop {
        let Some(pair) = walk.next() else {
            break if walk.rest == Value::NULL {
                Value::FALSE
            } else {
                return Err(Signal::expected("LIST", list));
            };
        };
        let (key, result) = candidate(heap, pair).ok_or_else(|| Signal::expected("PAIR", heap.car(pair)))?;
        if same(heap, wanted, key) {
            break result;
        }
    };
    runtime.charge(walk.passed / 4);
    Ok(result)
}

/// A search with a comparison of the program's own is left to the library procedure `general`, since it calls back.
#[inline]
fn search_equal(
    runtime: &mut Runtime,
    general: Symbol,
    arguments: &[Value],
    candidate: impl Fn(&Heap, Value) -> Option<(Value, Value)>,
) -> Outcome {
    if arguments.len() > 2 {
        return Err(Signal::call(runtime.global(general).unwrap_or(Value::FALSE), arguments));
    } else if is_only_itself(arguments[0]) {
        return search(runtime, arguments, candidate, is_same);
    }
    let work = Cell::new(0);
    let result = search(runtime, arguments, candidate, |heap, left, right| equal(heap, left, right, &work));
    runtime.charge(work.get());
    result
}
