//! Vectors.

use std::ops::Range;

use super::argument::{self, changeable, kind_test, vector};
use super::list;
use super::string::{self, spell};
use crate::compiler::shortcut::{Shape, Term};
use crate::compiler::{Computation, Gathering, Intrinsic};
use crate::languages::scheme::flavour::Flavour;
use crate::machine::{Native, Outcome, Runtime, Section, Signal, ValueFlow};
use crate::value::{Heap, Kind, Value};

pub const VECTORS: Section = Section { title: "Vectors", natives: NATIVES, topics: &[] };

const ITEM: usize = size_of::<Value>();

static NATIVES: &[Native] = &[
    kind_test!("vector?", "Whether it is a vector.", Vector),
    Native::new("vector", "(vector x ...)", "A new vector.", 0..=Native::MANY, new_vector)
        .inline(&[Intrinsic::Gather(Gathering(|heap, items| Some(heap.new_object(Kind::Vector, 0, items))))])
        .with_shortcut(|_, items| {
            Some(Term::New(Shape::Object(Kind::Vector, 0), Term::arguments(0..items.len())))
        }),
    Native::new("make-vector", "(make-vector count [fill])", "A new vector of that length.", 1..=2, make)
        .inline(&[Intrinsic::Compute(2, Computation(make_short))])
        .with_shortcut(|_, it| {
            let fields = vec![Term::SECOND; it[0].as_count().filter(|&count| count <= 8)?];
            Some(Term::New(Shape::Object(Kind::Vector, 0), fields).given([Term::FIRST.equals(it[0])]))
        }),
    Native::new("vector-length", "(vector-length vector)", "How many items.", 1..=1, |runtime, arguments| {
        Ok(Value::count(runtime.heap.field_count(vector(arguments[0])?)))
    })
    .inline(&[Intrinsic::Length(Kind::Vector)]),
    Native::new(
        "vector-ref",
        "(vector-ref vector k)",
        "The item at k, from 0.",
        2..=2,
        |runtime, arguments| {
            let items = runtime.heap.fields(vector(arguments[0])?);
            Ok(items[argument::index(runtime, arguments[1], items.len())?])
        },
    )
    .with_flow(ValueFlow::INDEXES)
    .inline(&[Intrinsic::VectorGet]),
    Native::new(
        "vector->list",
        "(vector->list vector [start [end]])",
        "A list of the items.",
        1..=3,
        to_list,
    )
    .with_flow(ValueFlow::Slices),
    Native::new("list->vector", "(list->vector list)", "A vector of the items.", 1..=1, from_list)
        .with_flow(ValueFlow::Copies),
    Native::new(
        "vector->string",
        "(vector->string vector [start [end]])",
        "A string of the items, which are characters.",
        1..=3,
        |runtime, arguments| items(runtime, arguments).and_then(|items| spell(runtime, &items)),
    ),
    Native::new(
        "string->vector",
        "(string->vector text [start [end]])",
        "A vector of the characters.",
        1..=3,
        from_string,
    ),
    Native::new(
        "vector-copy",
        "(vector-copy vector [start [end]])",
        "A copy of it, or of a part.",
        1..=3,
        |runtime, arguments| items(runtime, arguments).and_then(|items| new_vector(runtime, &items)),
    )
    .with_flow(ValueFlow::Slices),
    Native::new(
        "vector-copy!",
        "(vector-copy! to at from [start [end]])",
        "Copies items into a vector, from position at on. The two parts may overlap.",
        3..=5,
        copy_into,
    ),
    Native::new(
        "vector-append",
        "(vector-append vector ...)",
        "The vectors joined.",
        0..=Native::MANY,
        append,
    )
    .with_flow(ValueFlow::Copies),
    Native::new(
        "vector-fill!",
        "(vector-fill! vector x [start [end]])",
        "Replaces every item, or those of a part.",
        2..=4,
        fill,
    ),
];

fn new_vector(runtime: &mut Runtime, items: &[Value]) -> Outcome {
    Ok(runtime.heap.new_object(Kind::Vector, 0, items))
}

/// The part of a vector that optional bounds pick out.
fn part(runtime: &mut Runtime, whole: Value, bounds: &[Value]) -> Result<Range<usize>, Signal> {
    let range = argument::range(runtime, bounds, runtime.heap.field_count(vector(whole)?))?;
    runtime.charge(range.len() / 8);
    Ok(range)
}

/// The items of a vector and its optional bounds.
fn items(runtime: &mut Runtime, arguments: &[Value]) -> Result<Vec<Value>, Signal> {
    let range = part(runtime, arguments[0], &arguments[1..])?;
    Ok(runtime.heap.fields(arguments[0])[range].to_vec())
}

fn make_short(heap: &mut Heap, count: Value, fill: Value) -> Option<Value> {
    Some(heap.new_filled(Kind::Vector, count.as_count().filter(|&count| count <= 64)?, fill))
}

fn make(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let count = argument::count(runtime, "length", arguments[0])?;
    let fill = arguments.get(1).copied().unwrap_or_else(|| Flavour::of(runtime).unspecified());
    runtime.reserve(count, ITEM)?;
    Ok(runtime.heap.new_filled(Kind::Vector, count, fill))
}

fn to_list(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let range = part(runtime, arguments[0], &arguments[1..])?;
    runtime.reserve(range.len(), 2 * ITEM)?;
    let heap = &mut runtime.heap;
    Ok(range.rev().fold(Value::NULL, |rest, index| heap.cons(heap.field(arguments[0], index), rest)))
}

fn from_list(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let length = list::length(runtime, arguments[0])?;
    let (heap, mut rest) = (&mut runtime.heap, arguments[0]);
    let vector = heap.new_filled(Kind::Vector, length, Value::ZERO);
    for index in 0..length {
        heap.set_field(vector, index, heap.car(rest));
        rest = heap.cdr(rest);
    }
    Ok(vector)
}

fn from_string(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let range = string::part(runtime, arguments[0], &arguments[1..])?;
    runtime.reserve(range.len(), ITEM)?;
    let characters: Vec<_> = runtime.heap.text_range(arguments[0], range).chars().map(Value::char).collect();
    new_vector(runtime, &characters)
}

fn copy_into(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let (to, copied) = (changeable(runtime, vector(arguments[0])?)?, items(runtime, &arguments[2..])?);
    let at = argument::destination(runtime, arguments[1], copied.len(), runtime.heap.field_count(to))?;
    (at..).zip(copied).for_each(|(index, item)| runtime.heap.set_field(to, index, item));
    Ok(Flavour::of(runtime).unspecified())
}

fn append(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let mut total = 0;
    for &next in arguments {
        total += runtime.heap.field_count(vector(next)?);
    }
    runtime.reserve(total, ITEM)?;
    let joined = arguments.iter().map(|&next| runtime.heap.fields(next)).collect::<Vec<_>>().concat();
    new_vector(runtime, &joined)
}

fn fill(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let whole = changeable(runtime, vector(arguments[0])?)?;
    part(runtime, whole, &arguments[2..])?
        .for_each(|index| runtime.heap.set_field(whole, index, arguments[1]));
    Ok(Flavour::of(runtime).unspecified())
}
