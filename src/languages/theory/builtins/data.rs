//! Equality, booleans, pairs and the predicates of types.

use std::cmp::Ordering;

use rustc_hash::FxHashSet;

use crate::compiler::shortcut::Term;
use crate::compiler::{Computation, Intrinsic};
use crate::languages::theory::fraction::is_rational;
use crate::languages::theory::native::computed;
use crate::languages::theory::number::Numeric;
use crate::languages::theory::object;
use crate::machine::{Native, Outcome, Runtime, Signal};
use crate::value::{Heap, Kind, Value};

const MANY: usize = Native::MANY;

/// A built-in that folds booleans with an operator, from `empty` on.
macro_rules! connective {
    ($name:literal, $summary:literal, $empty:literal, $operator:tt) => {
        Native::new($name, concat!("(", $name, " boolean …)"), $summary, 0..=MANY, |_, arguments| {
            arguments.iter().try_fold($empty, |total, &it| Ok(total $operator boolean(it)?)).map(Value::boolean)
        })
        .inline(&[Intrinsic::Compute(2, Computation(|_, a, b| Some((a.as_boolean()? $operator b.as_boolean()?).into())))])
        .with_shortcut(|_, _| {
            let row = |first: bool| {
                let [if_true, if_false] = [true, false].map(|second| Term::Constant((first $operator second).into()));
                Term::SECOND.equals(Value::TRUE).choose(if_true, if_false)
            };
            let answer = Term::FIRST.equals(Value::TRUE).choose(row(true), row(false));
            Some(answer.given([Term::FIRST.is(Kind::Boolean), Term::SECOND.is(Kind::Boolean)]))
        })
    };
}

pub static NATIVES: [Native; 10] = [
    Native::new(
        "=",
        "(= a b …)",
        "Whether all have equal contents. No procedure equals anything.",
        1..=MANY,
        all_equal,
    )
    .inline(&[Intrinsic::Equal]),
    Native::new("!=", "(!= a b …)", "Whether any of them differ.", 1..=MANY, |runtime, arguments| {
        Ok(Value::boolean(all_equal(runtime, arguments)? == Value::FALSE))
    })
    .inline(&[Intrinsic::NotEqual]),
    connective!("&", "Whether all are #t. Every argument is evaluated.", true, &),
    connective!("|", "Whether any is #t. Every argument is evaluated.", false, |),
    connective!("xor", "Whether an odd number of them are #t.", false, ^),
    Native::new("not", "(not boolean)", "The other boolean.", 1..=1, |_, it| {
        Ok(Value::boolean(!boolean(it[0])?))
    }),
    Native::new("cons", "(cons a b)", "A new pair.", 2..=2, |runtime, it| {
        Ok(runtime.heap.cons(it[0], it[1]))
    })
    .inline(&[Intrinsic::Cons]),
    Native::new("car", "(car pair)", "The first half of a pair.", 1..=1, |runtime, it| {
        Ok(pair(runtime, it[0])?.0)
    })
    .inline(&[Intrinsic::PairPath("a")]),
    Native::new("cdr", "(cdr pair)", "The second half of a pair.", 1..=1, |runtime, it| {
        Ok(pair(runtime, it[0])?.1)
    })
    .inline(&[Intrinsic::PairPath("d")]),
    Native::new(
        "list",
        "(list x …)",
        "A chain of pairs that ends in null.",
        0..=MANY,
        |runtime, arguments| Ok(runtime.heap.new_chain(arguments, Value::NULL)),
    ),
];

macro_rules! predicate {
    ($name:literal, $summary:literal, is $value:expr) => {
        Native::new($name, concat!("(", $name, " x)"), $summary, 1..=1, |_, it| Ok((it[0] == $value).into()))
            .inline(&[Intrinsic::Is($value)])
    };
    ($name:literal, $summary:literal, of $kind:expr) => {
        Native::new($name, concat!("(", $name, " x)"), $summary, 1..=1, |_, it| Ok(it[0].is($kind).into()))
            .inline(&[Intrinsic::IsKind($kind)])
    };
    ($name:literal, $summary:literal, by $test:expr) => {
        computed!($name, concat!("(", $name, " x)"), $summary, 1, |_, value, _| Value::boolean($test(value)))
            .with_shortcut(|_, it| {
                // What an object with fields is depends on its class.
                (!it[0].kind().has_fields()).then(|| Term::for_kind_of(it[0], $test(it[0]).into()))
            })
    };
}

pub static PREDICATES: [Native; 10] = [
    predicate!("null?", "Whether x is null.", is Value::NULL),
    predicate!("void?", "Whether x is void.", is Value::VOID),
    predicate!("boolean?", "Whether x is #t or #f.", of Kind::Boolean),
    predicate!("integer?", "Whether x is stored as an integer, which 1.0 and (/ 2 1) are not.", by is_integer),
    predicate!("rational?", "Whether x is stored as a rational, which 2 is not.", by is_rational),
    predicate!("real?", "Whether x is stored in floating point.", by Value::is_real),
    predicate!("number?", "Whether x is an integer, a rational or a real.", by is_number),
    predicate!("string?", "Whether x is a string.", of Kind::Text),
    predicate!("pair?", "Whether x is a pair.", of Kind::Pair),
    predicate!("procedure?", "Whether x can be called.", by object::is_procedure),
];

/// `=` where one side is known to be a number, and where it is known to be a string.
pub static EQUAL_TO_NUMBER: Native = Native::internal("=", all_equal).inline(&[Intrinsic::NumberEqual]);
pub static EQUAL_TO_TEXT: Native = computed!("=", 2, |heap, left, right| equal_atoms(heap, left, right)
    .into())
.with_shortcut(Term::equal_texts);

pub static IS_SAME: Native =
    Native::internal("", |_, it| Ok((it[0] == it[1]).into())).inline(&[Intrinsic::Same]);

fn is_integer(value: Value) -> bool {
    value.is(Kind::Int) || value.is(Kind::Big)
}

fn is_number(value: Value) -> bool {
    value.is_number() || is_rational(value)
}

fn boolean(value: Value) -> Result<bool, Signal> {
    value.as_boolean().ok_or_else(|| Signal::expected("a boolean", value))
}

fn pair(runtime: &Runtime, value: Value) -> Result<(Value, Value), Signal> {
    runtime.heap.pair(value).ok_or_else(|| Signal::expected("a pair", value))
}

fn all_equal(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    Ok(Value::boolean(arguments[1..].iter().all(|&other| equal(runtime, arguments[0], other))))
}

#[inline]
fn equal_atoms(heap: &Heap, left: Value, right: Value) -> bool {
    if left.is(Kind::Int) && right.is(Kind::Int) {
        left == right
    } else if left.is(Kind::Text) || right.is(Kind::Text) {
        left.is(Kind::Text) && right.is(Kind::Text) && heap.compare_texts(left, right).is_eq()
    } else if is_number(left) {
        Numeric::order(heap, left, right) == Some(Some(Ordering::Equal))
    } else {
        left == right && !object::is_procedure(left)
    }
}

/// After this many pairs, a comparison remembers its branches, since shared ones multiply the work.
const UNWATCHED_PAIRS: usize = 10_000;

/// Even a pair and itself must be compared part by part, as it may hold a procedure or NaN.
#[inline]
pub fn equal(runtime: &mut Runtime, left: Value, right: Value) -> bool {
    if left.is(Kind::Pair) && right.is(Kind::Pair) {
        equal_pairs(runtime, left, right)
    } else {
        equal_atoms(&runtime.heap, left, right)
    }
}

fn equal_pairs(runtime: &mut Runtime, left: Value, right: Value) -> bool {
    let (heap, mut next, mut pending) = (&runtime.heap, Some((left, right)), Vec::new());
    let (mut pairs, mut seen, mut is_equal) = (0, FxHashSet::default(), true);
    while let Some((left, right)) = next.take().or_else(|| pending.pop()).filter(|_| is_equal) {
        let Some(((left_car, left_cdr), (right_car, right_cdr))) = heap.pair(left).zip(heap.pair(right))
        else {
            is_equal = equal_atoms(heap, left, right);
            continue;
        };
        pairs += 1;
        next = Some((left_cdr, right_cdr));
        if !left_car.is(Kind::Pair) {
            is_equal = equal_atoms(heap, left_car, right_car);
        } else if pairs < UNWATCHED_PAIRS || seen.insert((left, right)) {
            pending.push((left_car, right_car));
        } else {
            next = None;
        }
    }
    runtime.charge(pairs / 2);
    is_equal
}
