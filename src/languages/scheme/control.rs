//! Calling procedures: `apply`, continuations, several values, and the objects that can be called.
//!
//! An *extent* is the inside of one `dynamic-wind`. The library describes it and travels between
//! extents; here it is only kept in a hidden global, and remembered by continuations.

use super::object::{self, CASE_LAMBDA, CONTINUATION, PARAMETER, PROMISE, VALUES};
use super::{exception, library, record};
use crate::compiler::shortcut::{Function, Shape, Term, Test};
use crate::compiler::{Computation, Gathering, Intrinsic};
use crate::machine::{Fault, Native, Outcome, Runtime, Section, Signal, Topic, ValueFlow};
use crate::value::{Heap, Kind, Value, symbol};

pub const CONTROL: Section = Section { title: "Procedures and control", natives: &NATIVES, topics: TOPICS };

const TOPICS: &[Topic] = &[
    Topic::new(
        "map",
        "(map procedure list ...)",
        "The results of the procedure on the items, up to the shortest list.",
    ),
    Topic::new(
        "for-each",
        "(for-each procedure list ...)",
        "Calls the procedure on the items, from left to right.",
    ),
    Topic::new("vector-map", "(vector-map procedure vector ...)", "As map, for vectors."),
    Topic::new("vector-for-each", "(vector-for-each procedure vector ...)", "As for-each, for vectors."),
    Topic::new("string-map", "(string-map procedure string ...)", "As map, for strings."),
    Topic::new("string-for-each", "(string-for-each procedure string ...)", "As for-each, for strings."),
    Topic::new(
        "dynamic-wind",
        "(dynamic-wind before thunk after)",
        "Calls the thunk, with before on every way in and after on every way out.",
    ),
    Topic::new(
        "make-parameter",
        "(make-parameter value [converter])",
        "Makes a parameter object for parameterize.",
    ),
    Topic::new("force", "(force promise)", "A promise's value, which is computed only once."),
    Topic::new("stream-car", "(stream-car stream)", "A stream's first item."),
    Topic::new("stream-cdr", "(stream-cdr stream)", "The rest of a stream, which is forced."),
    Topic::new("stream-null?", "(stream-null? object)", "Whether it is the empty stream."),
    Topic::new("empty-stream?", "(empty-stream? object)", "The same as stream-null?."),
    Topic::new("the-empty-stream", "the-empty-stream", "The empty stream, which is the empty list."),
    Topic::new("stream-nil", "stream-nil", "The same as the-empty-stream."),
];

static NATIVES: [Native; 9] = [
    Native::new("procedure?", "(procedure? object)", "Whether it can be called.", 1..=1, |_, arguments| {
        Ok(object::is_procedure(arguments[0]).into())
    })
    .inline(&[Intrinsic::Compute(1, Computation(|_, value, _| Some(object::is_procedure(value).into())))])
    .with_shortcut(|_, it| {
        (!it[0].is(Kind::Record)).then(|| Term::for_kind_of(it[0], object::is_procedure(it[0]).into()))
    }),
    Native::new(
        "apply",
        "(apply procedure argument ... list)",
        "Calls the procedure on the arguments and the items of the list.",
        2..=Native::MANY,
        apply,
    ),
    Native::new(
        "call-with-current-continuation",
        "(call-with-current-continuation procedure)",
        "Calls the procedure on another one, which returns from this call whenever it is called.",
        1..=1,
        call_with_continuation,
    ),
    Native::new(
        "call/cc",
        "(call/cc procedure)",
        "Short for call-with-current-continuation.",
        1..=1,
        call_with_continuation,
    ),
    Native::new(
        "values",
        "(values object ...)",
        "Gives all its arguments as results.",
        0..=Native::MANY,
        |runtime, arguments| Ok(values(&mut runtime.heap, arguments)),
    )
    .with_flow(ValueFlow::FirstArgument)
    .inline(&[Intrinsic::Gather(Gathering(|heap, results| Some(values(heap, results))))])
    .with_shortcut(|_, results| {
        let several = Term::New(Shape::Object(Kind::Record, VALUES), Term::arguments(0..results.len()));
        Some(if results.len() == 1 { Term::FIRST } else { several })
    }),
    Native::new(
        "call-with-values",
        "(call-with-values producer consumer)",
        "Calls the consumer on the results of the producer.",
        2..=2,
        |_, arguments| {
            Err(Signal::call_then(procedure(arguments[0])?, &[], &CONSUME, procedure(arguments[1])?))
        },
    ),
    Native::new("promise?", "(promise? object)", "Whether it is a promise.", 1..=1, |_, arguments| {
        Ok(object::is(arguments[0], PROMISE).into())
    }),
    Native::new(
        "make-promise",
        "(make-promise object)",
        "The object if it is a promise, or else a promise of it.",
        1..=1,
        |runtime, arguments| {
            let value = arguments[0];
            Ok(if object::is(value, PROMISE) {
                value
            } else {
                library::new_promise(&mut runtime.heap, Value::TRUE, value)
            })
        },
    ),
    Native::new(
        "stream-pair?",
        "(stream-pair? object)",
        "Whether it is a stream with a first item.",
        1..=1,
        |runtime, arguments| {
            Ok(runtime.heap.pair(arguments[0]).is_some_and(|(_, rest)| object::is(rest, PROMISE)).into())
        },
    ),
];

pub fn procedure(value: Value) -> Outcome {
    if object::is_procedure(value) { Ok(value) } else { Err(Signal::expected("PROCEDURE", value)) }
}

fn apply(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let (list, first) = (arguments[arguments.len() - 1], &arguments[1..arguments.len() - 1]);
    if let Some(call) = Signal::call_spreading(&runtime.heap, arguments[0], first, list) {
        return Err(call);
    }
    let Some((mut items, Value::NULL)) = runtime.heap.chain(list) else {
        return Err(Signal::expected("LIST", list));
    };
    runtime.charge(items.len() / 4);
    items.splice(..0, first.iter().copied());
    Err(Signal::call(arguments[0], &items))
}

fn values(heap: &mut Heap, results: &[Value]) -> Value {
    if let [only] = results { *only } else { heap.new_object(Kind::Record, VALUES, results) }
}

/// The results that a value stands for.
fn results<'r>(heap: &'r Heap, value: &'r Value) -> &'r [Value] {
    if object::is(*value, VALUES) { heap.fields(*value) } else { std::slice::from_ref(value) }
}

/// Takes a consumer and results.
pub static CONSUME: Native = Native::internal("call-with-values", |runtime, arguments| {
    Err(Signal::call(arguments[0], results(&runtime.heap, &arguments[1])))
});

fn has_count(heap: &Heap, results: Value, count: Value) -> bool {
    object::is(results, VALUES) && Value::count(heap.field_count(results)) == count
}

fn count_test() -> Test {
    let has_count = Test::Same(Term::FIRST.apply(Function::FieldCount), Term::SECOND);
    Test::All(vec![Test::IsA(Term::FIRST, Kind::Record, VALUES), has_count])
}

/// Takes results and a number that is not 1, and gives whether they are so many.
pub static HAS_COUNT: Native =
    Native::internal("", |runtime, it| Ok(has_count(&runtime.heap, it[0], it[1]).into()))
        .inline(&[Intrinsic::Compute(
            2,
            Computation(|heap, results, count| Some(has_count(heap, results, count).into())),
        )])
        .with_shortcut(|_, _| Some(count_test().answer()));

/// Takes results, how many are needed, and whether further ones go into a list. Gives them as an object's fields.
pub static UNPACK_VALUES: Native = Native::internal("", |runtime, arguments| {
    let (needed, has_rest) = (arguments[1].as_count().unwrap_or(0), arguments[2] == Value::TRUE);
    let mut items = results(&runtime.heap, &arguments[0]).to_vec();
    if items.len() < needed || items.len() > needed && !has_rest {
        let least = if has_rest { "at least " } else { "" };
        let message = format!("wrong number of values: expected {least}{needed}, but got {}", items.len());
        return exception::raise_message(runtime, &message);
    } else if has_rest {
        let rest = runtime.heap.new_chain(&items.split_off(needed), Value::NULL);
        items.push(rest);
    }
    Ok(runtime.heap.new_object(Kind::Record, VALUES, &items))
})
.inline(&[Intrinsic::Gather(Gathering(|heap, arguments| {
    (has_count(heap, arguments[0], arguments[1]) && arguments[2] == Value::FALSE).then_some(arguments[0])
}))])
.with_shortcut(|_, _| Some(Term::FIRST.given([count_test(), Term::THIRD.equals(Value::FALSE)])));

/// Takes what [`UNPACK_VALUES`] gave, and an index.
pub static ITEM: Native = Native::internal("", |runtime, arguments| {
    Ok(runtime.heap.field(arguments[0], arguments[1].as_count().unwrap_or(0)))
})
.inline(&[Intrinsic::Compute(
    2,
    Computation(|heap, items, index| Some(heap.field(items, index.as_count()?))),
)])
.with_shortcut(|_, it| Some(Term::FIRST.field(it[1].as_count()?).given([Term::SECOND.equals(it[1])])));

pub static MAKE_CASE_LAMBDA: Native = Native::internal("case-lambda", |runtime, clauses| {
    Ok(runtime.heap.new_object(Kind::Record, CASE_LAMBDA, clauses))
});

/// The innermost extent that has been entered.
pub fn extent(runtime: &Runtime) -> Value {
    runtime.global(symbol!(hidden "extent")).unwrap_or(Value::FALSE)
}

/// Whether one of the extents that have been entered is a program's own, and does more than swap values.
pub fn is_in_dynamic_wind(runtime: &Runtime) -> bool {
    let mut here = extent(runtime);
    while let &[_depth, outer, _before, _after, only_swaps] = runtime.heap.fields(here) {
        if only_swaps == Value::FALSE {
            return true;
        }
        here = outer;
    }
    false
}

fn call_with_continuation(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let receiver = procedure(arguments[0])?;
    let fields = [runtime.capture_continuation(), extent(runtime)];
    Err(Signal::call(receiver, &[runtime.heap.new_object(Kind::Record, CONTINUATION, &fields)]))
}

/// Its state is a pair of a continuation's stack and the result for it.
static ARRIVE: Native = Native::internal("call/cc", |runtime, arguments| {
    Err(Signal::resume(runtime.heap.car(arguments[0]), runtime.heap.cdr(arguments[0])))
});

/// Calls a value that is neither a closure nor a built-in.
pub fn call(runtime: &mut Runtime, callee: Value, arguments: &[Value]) -> Outcome {
    let wrong_count = || Fault::Arity { callee, found: arguments.len() }.into();
    match callee.is(Kind::Record).then(|| callee.class()) {
        Some(PARAMETER) if arguments.is_empty() => Ok(runtime.heap.field(callee, 0)),
        Some(PARAMETER) => Err(wrong_count()),
        Some(CASE_LAMBDA) => {
            let fits =
                |&&clause: &&Value| runtime.arity(clause).is_some_and(|it| it.contains(&arguments.len()));
            Err(runtime
                .heap
                .fields(callee)
                .iter()
                .find(fits)
                .map_or_else(wrong_count, |&it| Signal::call(it, arguments)))
        }
        Some(CONTINUATION) => {
            let (stack, target) = (runtime.heap.field(callee, 0), runtime.heap.field(callee, 1));
            let result = values(&mut runtime.heap, arguments);
            if target == extent(runtime) {
                return Err(Signal::resume(stack, result));
            }
            let state = runtime.heap.cons(stack, result);
            Err(Signal::call_then(library::hidden(runtime, "travel"), &[target], &ARRIVE, state))
        }
        _ if object::is_record_procedure(callee) => record::call(runtime, callee, arguments),
        _ => Err(Fault::NotCallable(callee).into()),
    }
}

pub fn call_shortcut(heap: &Heap, call: &[Value]) -> Option<Term> {
    match *call {
        [callee] if object::is(callee, PARAMETER) => {
            Some(Term::FIRST.field(0).given([Test::IsA(Term::FIRST, Kind::Record, PARAMETER)]))
        }
        _ => record::shortcut(heap, call),
    }
}
