//! Sequencing, errors, reflection and files, and what the lowering calls for `try` and `%`.

use super::text::string;
use crate::languages::theory::native::fault;
use crate::languages::theory::native::{computed, proper_list};
use crate::languages::theory::reading;
use crate::machine::{Native, Outcome, Runtime, Search, Signal, ValueFlow};
use crate::source::Source;
use crate::value::{Kind, Symbol, Value};

const MANY: usize = Native::MANY;

/// The kind of the fault that `exit` raises.
pub const EXIT: &str = "exit";

pub static NATIVES: [Native; 8] = [
    Native::new(
        "begin",
        "(begin x …)",
        "The last argument, or void. That one is in tail position.",
        0..=MANY,
        |_, it| Ok(it.last().copied().unwrap_or(Value::VOID)),
    )
    .with_flow(ValueFlow::LastArgument),
    Native::new("begin0", "(begin0 x …)", "The first argument, or void.", 0..=MANY, |_, arguments| {
        Ok(arguments.first().copied().unwrap_or(Value::VOID))
    })
    .with_flow(ValueFlow::FirstArgument),
    Native::new("void", "(void x …)", "Void, whatever the arguments are.", 0..=MANY, |_, _| {
        Ok(Value::VOID)
    }),
    Native::new(
        "error",
        "(error message)",
        "Raises an error with exactly this string.",
        1..=1,
        |runtime, arguments| Err(fault(string(runtime, arguments[0])?)),
    ),
    Native::new(
        "exit",
        "(exit)",
        "Ends the program, unless a try catches it as \"NORMAL_EXIT\".",
        0..=0,
        |_, _| Err(Signal::fault(EXIT, "NORMAL_EXIT")),
    ),
    Native::new(
        "eval",
        "(eval string)",
        "Reads one expression and runs it in the current frame.",
        1..=1,
        |runtime, it| {
            let text = string(runtime, it[0])?.into_owned();
            reading::evaluate(runtime, &text)
        },
    ),
    Native::new(
        "defined?",
        "(defined? string)",
        "Whether a variable with this name is bound.",
        1..=1,
        |runtime, it| {
            let name = Symbol::existing(&string(runtime, it[0])?).filter(|name| !name.is_hidden());
            name.inspect(|&name| runtime.note_use(crate::machine::Name::Variable(name)));
            Ok(Value::boolean(name.and_then(|name| runtime.global(name)).is_some()))
        },
    ),
    Native::new(
        "load",
        "(load file)",
        "Runs a file in the current frame, unless it has run before.",
        1..=1,
        load,
    ),
];

/// What `include` calls.
pub static LOAD: Native = Native::internal("include", load);

fn load(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    static RUN: Native = Native::internal("load", |runtime, arguments| {
        runtime
            .heap
            .foreign::<Source>(arguments[0])
            .map_or(Ok(Value::VOID), |it| runtime.run_library(it, Value::NULL))
    });
    static VOID: Native = Native::internal("load", |_, _| Ok(Value::VOID));

    let name = string(runtime, arguments[0])?.into_owned();
    let source = runtime.find_source(&name, Search::default())?;
    if runtime.libraries().any(|library| library.source.is_same_file(&source))
        || runtime.running_sources().any(|running| running.is_same_file(&source))
    {
        return Ok(Value::VOID);
    }
    let source = runtime.heap.new_foreign(source, 0);
    Err(Signal::call_then(runtime.native(&RUN), &[source], &VOID, Value::NULL))
}

/// Goes on after a call with just its result.
pub static RESULT: Native = Native::internal("", |_, arguments| Ok(arguments[1]));

/// Calls a thunk. If that raises, the result is an error object, which only [`CAUGHT`] ever sees.
pub static TRY: Native = Native::internal("try", |_, arguments| {
    Err(Signal::call_then(arguments[0], &[], &RESULT_OF_TRY, Value::NULL))
});

/// Marks a `try` on the stack.
pub static RESULT_OF_TRY: Native = Native::internal("try", |_, arguments| Ok(arguments[1]));

/// The message of an error object.
pub static CAUGHT: Native = computed!("catch", 1, |heap, error, _| heap.field(error, 0));

/// Takes a value, and what to call it.
pub static NOT_BOOLEAN: Native = Native::internal("", |runtime, arguments| {
    let what = arguments[1].as_symbol().map_or("", Symbol::name);
    Err(fault(format!("expected a boolean as {what}, found {}", runtime.brief(arguments[0]))))
});

/// Makes a list of the machine's own kind, which no program has, and so marks its items for [`APPLY`].
pub static SPREAD: Native = Native::internal("%", |runtime, arguments| {
    let items = proper_list(runtime, arguments[0])?;
    Ok(runtime.heap.new_list(&items))
})
.with_flow(ValueFlow::Copies);

/// Takes the arguments of a call, some of them to be spread, and then the procedure.
pub static APPLY: Native = Native::internal("", |runtime, arguments| {
    let Some((&callee, parts)) = arguments.split_last() else { return Ok(Value::VOID) };
    let items = parts.iter().flat_map(|part| {
        if part.is(Kind::List) { runtime.heap.list(*part) } else { std::slice::from_ref(part) }
    });
    Err(Signal::call(callee, &items.copied().collect::<Vec<_>>()))
});

pub static MISPLACED_SPREAD: Native =
    Native::internal("%", |_, _| Err(fault("% spreads a list only among the arguments of a call")));
