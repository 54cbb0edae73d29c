//! The primitives, and the help for the keywords and the library.

use std::cmp::Ordering;

use crate::compiler::Intrinsic;
use crate::compiler::shortcut::Term;
use crate::machine::{Native, Outcome, Runtime, Search, Section, Signal, Topic};
use crate::value::{Kind, Number, Value};

pub const NIL: Value = Value::FALSE;

pub const ONLY_IDENTIFIERS: &str = "ONLY IDENTIFIERS CAN BE DEFINED";

const ANY: std::ops::RangeInclusive<usize> = 0..=Native::MANY;

#[rustfmt::skip]
static FORMS: [Native; 4] = [
    Native::new("DEFINE", "(DEFINE name expr)", "Sets a global and gives the value.", ANY, |_, _| Err(Signal::fault("", ONLY_IDENTIFIERS))),
    Native::new("AND", "(AND expr ...)", "The first value that is NIL, or else the last.", ANY, and),
    Native::new("OR", "(OR expr ...)", "The first value that is not NIL.", ANY, or),
    Native::new("EXIT", "(EXIT)", "Ends the program.", ANY, |_, _| Err(Signal::exit(0))),
];

#[rustfmt::skip]
static NUMBERS: [Native; 6] = [
    Native::new("ADD1", "(ADD1 n)", "One more than n.", 1..=1, add::<1>).inline(&[Intrinsic::AddInt(1)]),
    Native::new("SUB1", "(SUB1 n)", "One less than n.", 1..=1, add::<-1>).inline(&[Intrinsic::AddInt(-1)]),
    Native::new("ZERO?", "(ZERO? n)", "Whether n is 0.", 1..=1, has_sign::<0>).inline(&[Intrinsic::IsZero]),
    Native::new("POSITIVE?", "(POSITIVE? n)", "Whether n is above 0.", 1..=1, has_sign::<1>).inline(&[Intrinsic::IsPositive]),
    Native::new("NEGATIVE?", "(NEGATIVE? n)", "Whether n is below 0.", 1..=1, has_sign::<-1>).inline(&[Intrinsic::IsNegative]),
    Native::new("NUMBER?", "(NUMBER? x)", "Whether x is a number.", 1..=1, |_, it| Ok(it[0].is_number().into()))
        .with_shortcut(|_, it| Some(Term::for_kind_of(it[0], it[0].is_number().into()))),
];

#[rustfmt::skip]
static DATA: [Native; 9] = [
    Native::new("CONS", "(CONS a b)", "A new pair.", 2..=2, |runtime, it| Ok(runtime.heap.cons(it[0], it[1]))).inline(&[Intrinsic::Cons]),
    Native::new("CAR", "(CAR pair)", "The first half of a pair.", 1..=1, |runtime, it| Ok(pair(runtime, it[0])?.0)).inline(&[Intrinsic::PairPath("a")]),
    Native::new("CDR", "(CDR pair)", "The second half of a pair.", 1..=1, |runtime, it| Ok(pair(runtime, it[0])?.1)).inline(&[Intrinsic::PairPath("d")]),
    Native::new("LIST", "(LIST x ...)", "A list of the arguments.", ANY, |runtime, it| Ok(runtime.heap.new_chain(it, NIL)))
        .with_shortcut(|_, it| Some(Term::chain(Term::arguments(0..it.len()), NIL))),
    Native::new("PAIR?", "(PAIR? x)", "Whether x is a pair.", 1..=1, |_, it| Ok(it[0].is(Kind::Pair).into())).inline(&[Intrinsic::IsKind(Kind::Pair)]),
    Native::new("ATOM?", "(ATOM? x)", "Whether x is a symbol or a number.", 1..=1, |_, it| Ok((is_symbol(it[0]) || it[0].is_number()).into()))
        .with_shortcut(|_, it| {
            let answer = it[0].is(Kind::Symbol) || it[0].is_number();
            [Kind::Symbol, Kind::Int, Kind::Pair].contains(&it[0].kind()).then(|| Term::for_kind_of(it[0], answer.into()))
        }),
    Native::new("NULL?", "(NULL? x)", "Whether x is NIL.", 1..=1, is_nil).inline(&[Intrinsic::Not]),
    Native::new("NOT", "(NOT x)", "Whether x is NIL.", 1..=1, is_nil).inline(&[Intrinsic::Not]),
    Native::new("EQ?", "(EQ? a b)", "Whether two symbols are the same.", 2..=2, is_same).inline(&[Intrinsic::SameOf(Kind::Symbol)]),
];

#[rustfmt::skip]
static KEYWORDS: [Topic; 4] = [
    Topic::new("LAMBDA", "(LAMBDA (name ...) body)", "Makes a procedure."),
    Topic::new("COND", "(COND (test result) ...)", "The result of the first test that is not NIL."),
    Topic::new("LOAD", "(LOAD \"file\")", "Runs a file without printing its values."),
    Topic::new("NIL", "NIL", "The only false value, and the empty list."),
];

#[rustfmt::skip]
static LIBRARY: [Topic; 20] = [
    Topic::new("+", "(+ a b)", "The sum."),
    Topic::new("-", "(- a b)", "The difference."),
    Topic::new("*", "(* a b)", "The product."),
    Topic::new("QUOTIENT", "(QUOTIENT a b)", "The quotient, rounded towards zero."),
    Topic::new("REMAINDER", "(REMAINDER a b)", "The remainder, with the sign of a."),
    Topic::new("ABS", "(ABS n)", "The magnitude."),
    Topic::new("=", "(= a b)", "Whether two numbers are equal."),
    Topic::new("<", "(< a b)", "Whether a is below b."),
    Topic::new(">", "(> a b)", "Whether a is above b."),
    Topic::new("<=", "(<= a b)", "Whether a is at most b."),
    Topic::new(">=", "(>= a b)", "Whether a is at least b."),
    Topic::new("EQUAL?", "(EQUAL? a b)", "Whether two values have the same shape and atoms."),
    Topic::new("FOLD", "(FOLD f start list)", "Combines start with each item in turn, as (f so-far item)."),
    Topic::new("LENGTH", "(LENGTH list)", "The number of items."),
    Topic::new("REVERSE", "(REVERSE list)", "The items, last first."),
    Topic::new("APPEND", "(APPEND a b)", "The items of a, then those of b."),
    Topic::new("MAP", "(MAP f list)", "The result of f for each item."),
    Topic::new("FILTER", "(FILTER keep? list)", "The items that pass a test."),
    Topic::new("MEMBER", "(MEMBER x list)", "The list from the first item equal to x on, or NIL."),
    Topic::new("NTH", "(NTH n list)", "The item at a position, counted from 0."),
];

pub static SECTIONS: [Section; 4] = [
    Section { title: "Forms", natives: &FORMS, topics: &KEYWORDS },
    Section { title: "Numbers", natives: &NUMBERS, topics: &[] },
    Section { title: "Pairs and symbols", natives: &DATA, topics: &[] },
    Section { title: "After (LOAD \"library.skl\")", natives: &[], topics: &LIBRARY },
];

pub static NO_TRUE_CASE: Native =
    Native::internal("COND", |_, _| Err(Signal::fault("", "COND: NO TRUE CASE")));

pub static LOAD: Native = Native::internal("LOAD", |runtime, arguments| {
    let name = runtime.heap.text(arguments[0]).into_owned();
    let source = runtime.find_source(&name, Search::default())?;
    if runtime.running_sources().any(|running| running.is_same_file(&source)) {
        return Err(Signal::fault("", format!("LOAD: {name} LOADS ITSELF")));
    }
    runtime.run_library(source, Value::NULL)
});

fn and(_: &mut Runtime, values: &[Value]) -> Outcome {
    Ok(if values.contains(&NIL) { NIL } else { values.last().copied().unwrap_or(Value::TRUE) })
}

fn or(_: &mut Runtime, values: &[Value]) -> Outcome {
    Ok(values.iter().copied().find(|&value| value != NIL).unwrap_or(NIL))
}

fn number(runtime: &Runtime, value: Value) -> Result<Number, Signal> {
    runtime.heap.number(value).ok_or_else(|| Signal::expected("A NUMBER", value))
}

fn add<const STEP: i64>(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let sum = number(runtime, arguments[0])?.add(&Number::Int(STEP));
    Ok(runtime.heap.new_number(sum))
}

fn has_sign<const SIGN: i8>(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let sign: Option<Ordering> = number(runtime, arguments[0])?.compare(&Number::Int(0));
    Ok((sign == Some(SIGN.cmp(&0))).into())
}

fn pair(runtime: &Runtime, value: Value) -> Result<(Value, Value), Signal> {
    runtime.heap.pair(value).ok_or_else(|| Signal::expected("A PAIR", value))
}

fn is_nil(_: &mut Runtime, arguments: &[Value]) -> Outcome {
    Ok((arguments[0] == NIL).into())
}

fn is_symbol(value: Value) -> bool {
    value.is(Kind::Symbol) || value == Value::TRUE
}

fn is_same(_: &mut Runtime, arguments: &[Value]) -> Outcome {
    match arguments.iter().find(|&&argument| !is_symbol(argument)) {
        Some(&other) => Err(Signal::expected("A SYMBOL", other)),
        None => Ok((arguments[0] == arguments[1]).into()),
    }
}
