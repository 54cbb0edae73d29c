//! Programs and async blocks under way, and how they take turns.
//!
//! A *run* is one main program or REPL entry, with its queue. The main program, each async block and
//! each meta program is a *task*, and runs inside a call that [`ENDED`] waits for. Above level 0 a
//! task just runs inside the one that started it. The others take turns: one that has to wait is
//! kept as a continuation, and the stack is given to the next.

use std::rc::Rc;

use super::error;
use super::queue::Queue;
use super::{name_of, scope};
use crate::compiler::Role;
use crate::languages::amiant::builtins::bytes;
use crate::languages::amiant::error_code::ErrorCode;
use crate::languages::amiant::value::counted;
use crate::machine::{Native, Outcome, Purpose, Runtime, Signal};
use crate::source::Source;
use crate::value::{Heap, Kind, Symbol, Value};

/// The calls and passes of loops in a turn. A deep stack adds its depth, since it has to be copied.
const TURN: u64 = 10_000;

/// What a run was started with.
pub struct Launch {
    pub source: Rc<Source>,
    pub purpose: Purpose,
}

/// The fields of a run. It keeps the counts of warnings from before it, and the main program's result.
const LAUNCH: usize = 0;
const QUEUE: usize = 1;
const MAIN: usize = 2;
const CURRENT: usize = 3;
const AWAITED: usize = 4;
const RESULT: usize = 5;
const EARLIER_COUNTS: usize = 6;
const LAST_STRAND: usize = 7;

/// The fields of a task. Its work is a vector of a closure and its arguments, or a continuation.
const RUN: usize = 0;
const LEVEL: usize = 1;
const WORK: usize = 2;
const TICKET: usize = 3;
/// An async block's variable: its scope, its name, and the state that it has afterwards.
const SCOPE: usize = 4;
const NAME: usize = 5;
const STATE: usize = 6;
/// Its number for the debugger; see `Runtime::strand`.
const STRAND: usize = 7;

fn new_task(heap: &mut Heap, run: Value, level: usize, call: &[Value]) -> Value {
    let (work, none) = (heap.new_object(Kind::Vector, 0, call), Value::NULL);
    let strand = heap.field(run, LAST_STRAND).as_count().unwrap_or(0) + usize::from(level > 0);
    heap.set_field(run, LAST_STRAND, Value::count(strand));
    heap.new_object(
        Kind::Record,
        0,
        &[run, Value::count(level), work, none, none, none, none, Value::count(strand)],
    )
}

/// The innermost task and its run.
fn running(runtime: &Runtime) -> Option<(Value, Value)> {
    runtime.waiting(&ENDED).next().map(|waiting| (waiting.state, runtime.heap.field(waiting.state, RUN)))
}

pub fn is_running(runtime: &Runtime) -> bool {
    running(runtime).is_some()
}

pub fn level(runtime: &Runtime) -> usize {
    running(runtime).and_then(|(task, _)| runtime.heap.field(task, LEVEL).as_count()).unwrap_or(0)
}

pub fn launch(runtime: &Runtime) -> Option<Rc<Launch>> {
    runtime.heap.foreign(runtime.heap.field(running(runtime)?.1, LAUNCH))
}

/// What the run was started with, if the running code stands outside all functions.
fn top_level_launch(runtime: &Runtime) -> Option<Rc<Launch>> {
    runtime.frames().next().filter(|frame| frame.code.role == Role::TopLevel).and_then(|_| launch(runtime))
}

/// Whether definitions replace those that are there, because a part of a file runs again.
pub fn is_reloading(runtime: &Runtime) -> bool {
    top_level_launch(runtime).is_some_and(|it| it.source.is_excerpt())
}

/// Whether the running code is at the top of an entry, where `function` replaces one from another text.
pub fn is_entry(runtime: &Runtime) -> bool {
    top_level_launch(runtime).is_some_and(|it| it.purpose == Purpose::Entry)
}

fn queue(heap: &Heap, run: Value) -> Queue {
    Queue(heap.field(run, QUEUE))
}

fn enqueue(heap: &mut Heap, run: Value, task: Value) {
    let ticket = queue(heap, run).push(heap, task);
    heap.set_field(task, TICKET, ticket);
}

/// Starts a run with its main program.
pub fn start_run(runtime: &mut Runtime, launch: Launch, program: Value) -> Signal {
    let strand = Value::count(runtime.strand() as usize);
    let (counts, heap, none) = (error::take_counts(runtime), &mut runtime.heap, Value::NULL);
    let fields =
        [heap.new_foreign(Rc::new(launch), 0), Queue::new(heap).0, none, none, none, none, counts, strand];
    let run = heap.new_object(Kind::Record, 0, &fields);
    start_main(runtime, run, program)
}

/// Abandons the main program and all tasks, and starts another main program.
pub fn restart(runtime: &mut Runtime, program: Value) -> Outcome {
    let Some((_, run)) = running(runtime) else { return Ok(Value::NULL) };
    Err(start_main(runtime, run, program))
}

fn start_main(runtime: &mut Runtime, run: Value, program: Value) -> Signal {
    let main = new_task(&mut runtime.heap, run, 0, &[program]);
    runtime.heap.set_field(run, MAIN, main);
    switch(runtime, run, main, Value::NULL)
}

/// Runs a meta program to its end.
pub fn start_meta_program(runtime: &mut Runtime, program: Value) -> Outcome {
    let (Some((_, run)), level) = (running(runtime), level(runtime)) else { return Ok(Value::NULL) };
    let task = new_task(&mut runtime.heap, run, level + 1, &[program]);
    Err(begin(runtime, task))
}

fn begin(runtime: &mut Runtime, task: Value) -> Signal {
    let work = runtime.heap.field(task, WORK);
    runtime.note_spread(work);
    let call = runtime.heap.fields(work);
    let signal = Signal::call_then(call[0], &call[1..], &ENDED, task);
    runtime.heap.set_field(task, WORK, Value::NULL);
    signal
}

static BEGIN: Native = Native::internal("async", |runtime, arguments| Err(begin(runtime, arguments[0])));

/// Tells the debugger which task has the stack next. The current one has ended unless it is suspended.
fn give_strand(runtime: &mut Runtime, run: Value, task: Value) {
    let (heap, current) = (&runtime.heap, runtime.heap.field(run, CURRENT));
    let strand = heap.field(task, STRAND).as_count().unwrap_or(0) as u64;
    if strand != runtime.strand() {
        runtime.switch_strand(strand, heap.field(current, WORK) == Value::NULL);
    }
}

/// Gives the stack to a task that is not in the queue. If it has run before, it goes on with `value`.
fn switch(runtime: &mut Runtime, run: Value, task: Value, value: Value) -> Signal {
    give_strand(runtime, run, task);
    runtime.heap.set_field(run, CURRENT, task);
    runtime.heap.set_field(task, TICKET, Value::NULL);
    let work = runtime.heap.field(task, WORK);
    if work.is(Kind::Continuation) {
        runtime.heap.set_field(task, WORK, Value::NULL);
        return Signal::resume(work, value);
    }
    let outermost = runtime.waiting(&ENDED).last();
    match outermost {
        Some(waiting) => Signal::unwind(waiting, runtime.native(&BEGIN), &[task]),
        None => begin(runtime, task),
    }
}

/// Keeps what the current task has left to do after the running built-in.
fn suspend(runtime: &mut Runtime, run: Value) -> Value {
    let (task, rest) = (runtime.heap.field(run, CURRENT), runtime.capture_continuation());
    runtime.heap.set_field(task, WORK, rest);
    task
}

fn start_turn(runtime: &mut Runtime) {
    runtime.set_timer(Some(TURN + runtime.depth() as u64));
}

/// Gives a turn to the first task in the queue, or ends the run if there is none.
fn next_turn(runtime: &mut Runtime, run: Value) -> Outcome {
    if let Some(next) = queue(&runtime.heap, run).pop(&mut runtime.heap) {
        start_turn(runtime);
        return Err(switch(runtime, run, next, Value::NULL));
    }
    give_strand(runtime, run, runtime.heap.field(run, MAIN));
    error::print_counts(runtime, runtime.heap.field(run, EARLIER_COUNTS))?;
    let result = runtime.heap.field(run, RESULT);
    if runtime
        .heap
        .foreign::<Launch>(runtime.heap.field(run, LAUNCH))
        .is_some_and(|it| it.purpose == Purpose::Expression)
    {
        bytes::place_sequence(runtime, result)?;
    }
    Ok(result)
}

/// Ends a turn, between two operations.
pub fn preempt(runtime: &mut Runtime) -> Outcome {
    if let Some((_, run)) =
        running(runtime).filter(|&(_, run)| !queue(&runtime.heap, run).is_empty(&runtime.heap))
    {
        let task = suspend(runtime, run);
        enqueue(&mut runtime.heap, run, task);
        return next_turn(runtime, run);
    }
    // A REPL entry must not use up the timer of the program that is paused below it.
    if runtime.task_count() > 1 {
        start_turn(runtime);
    }
    Ok(Value::NULL)
}

/// Gives an async block's variable its result, and frees it.
fn release(runtime: &mut Runtime, task: Value, result: Value) {
    let [scope, name, state] = [SCOPE, NAME, STATE].map(|field| runtime.heap.field(task, field));
    // A reload may have replaced the variable in the meantime.
    if let Some(name) = name.as_symbol().filter(|&name| scope::state(runtime, scope, name) == task) {
        scope::set(runtime, scope, name, result);
        scope::set_state(runtime, scope, name, state);
    }
}

/// Has a busy variable become constant once it is free.
pub fn leave_constant(runtime: &mut Runtime, task: Value) {
    runtime.heap.set_field(task, STATE, Value::TRUE);
}

/// Takes a task and its result.
static ENDED: Native = Native::internal("async", |runtime, arguments| {
    let (task, result) = (arguments[0], arguments[1]);
    release(runtime, task, result);
    let heap = &mut runtime.heap;
    let run = heap.field(task, RUN);
    let (main, is_awaited) = (heap.field(run, MAIN), heap.field(run, AWAITED) == task);
    if task != heap.field(run, CURRENT) {
        if is_awaited {
            enqueue(heap, run, main);
        }
        return Ok(if heap.field(task, NAME) == Value::NULL { Value::NULL } else { Value::TRUE });
    } else if is_awaited {
        return Err(switch(runtime, run, main, Value::NULL));
    } else if task == main {
        heap.set_field(run, RESULT, result);
    }
    next_turn(runtime, run)
});

/// Takes a scope, a name, the closure of the body, and the captures.
pub static ASYNC: Native = Native::internal("async", |runtime, arguments| {
    let name = name_of(arguments[1]);
    let (scope, value) = scope::find_variable(runtime, arguments[0], name)?;
    let state = scope::state(runtime, scope, name);
    if state.is(Kind::Record) {
        return Err(ErrorCode::AlreadyBusy.raise(format!("{name} is waiting for another async block")));
    } else if value != Value::NULL {
        return Err(Signal::expected("a variable that holds null", value));
    }
    let (Some((_, run)), level) = (running(runtime), level(runtime)) else { return Ok(Value::NULL) };
    let task = new_task(&mut runtime.heap, run, level + 1, &arguments[2..]);
    for (field, value) in [(SCOPE, scope), (NAME, name.into()), (STATE, state)] {
        runtime.heap.set_field(task, field, value);
    }
    scope::set_state(runtime, scope, name, task);
    if level > 0 {
        return Err(begin(runtime, task));
    }
    if queue(&runtime.heap, run).is_empty(&runtime.heap) {
        start_turn(runtime);
    }
    enqueue(&mut runtime.heap, run, task);
    Ok(Value::TRUE)
});

/// Takes a scope and a name, and comes back when the variable is not busy, if it can wait for that.
pub static WAIT: Native = Native::internal("await", |runtime, arguments| {
    let name = name_of(arguments[1]);
    let Some((scope, Value::NULL)) = scope::find(runtime, arguments[0], name) else { return Ok(Value::NULL) };
    let task = scope::state(runtime, scope, name);
    if !task.is(Kind::Record) {
        return Ok(Value::NULL);
    }
    let run = runtime.heap.field(task, RUN);
    if running(runtime) != Some((runtime.heap.field(run, MAIN), run)) {
        return Ok(Value::NULL);
    }
    suspend(runtime, run);
    runtime.heap.set_field(run, AWAITED, task);
    match runtime.heap.field(task, TICKET) {
        // It runs inside another task, which is somewhere in the queue.
        Value::NULL => next_turn(runtime, run),
        ticket => {
            queue(&runtime.heap, run).cancel(&mut runtime.heap, ticket);
            Err(switch(runtime, run, task, Value::NULL))
        }
    }
});

/// Empties the queue. The variables of its tasks stay null.
pub fn drop_waiting_tasks(runtime: &mut Runtime) {
    let Some((_, run)) = running(runtime) else { return };
    while let Some(task) = queue(&runtime.heap, run).pop(&mut runtime.heap) {
        release(runtime, task, Value::NULL);
    }
}

pub fn exit(runtime: &mut Runtime, _: &[Value]) -> Outcome {
    if level(runtime) == 0 {
        drop_waiting_tasks(runtime);
    }
    let Some(waiting) = runtime.waiting(&ENDED).next() else { return Ok(Value::NULL) };
    Err(Signal::unwind(waiting, runtime.native(&ENDED), &[waiting.state, Value::NULL]))
}

/// An entry that is typed into a paused program counts on from that program's level.
pub fn current_level(runtime: &mut Runtime, _: &[Value]) -> Outcome {
    let (heap, run) = (&runtime.heap, running(runtime).map(|(_, run)| run));
    let is_entry = launch(runtime).is_some_and(|launch| launch.purpose == Purpose::Entry);
    let tasks = is_entry.then(|| runtime.waiting_from(0, &ENDED)).into_iter().flatten();
    let paused = tasks.map(|waiting| waiting.state).find(|&task| Some(heap.field(task, RUN)) != run);
    let below = paused.and_then(|task| heap.field(task, LEVEL).as_count()).unwrap_or(0);
    Ok(counted((below + level(runtime)) as u64))
}

/// What a task is doing.
#[derive(Clone, Copy)]
pub enum Activity {
    Running { level: usize },
    NotStarted,
    Interrupted,
    Awaiting(Symbol),
}

/// The tasks of the oldest run: those on the stack, the main program if it waits, and then the queue.
/// Each comes with its strand, and is named by its variable if it has one.
pub fn overview(runtime: &Runtime) -> impl Iterator<Item = (u64, Option<Symbol>, Activity)> + '_ {
    let heap = &runtime.heap;
    let mut stack: Vec<_> = runtime.waiting_from(0, &ENDED).map(|waiting| waiting.state).collect();
    stack.reverse();
    let run = stack.first().map(|&task| heap.field(task, RUN));
    stack.retain(|&task| Some(heap.field(task, RUN)) == run);
    let name = move |task: Value| heap.field(task, NAME).as_symbol();
    let strand = move |task: Value| heap.field(task, STRAND).as_count().unwrap_or(0) as u64;
    let is_suspended = move |task: Value| heap.field(task, WORK).is(Kind::Continuation);
    let awaiting = run.and_then(|run| {
        let main = heap.field(run, MAIN);
        let is_waiting = is_suspended(main) && heap.field(main, TICKET) == Value::NULL;
        Some((strand(main), None, Activity::Awaiting(is_waiting.then(|| name(heap.field(run, AWAITED)))??)))
    });
    let level = move |task: Value| heap.field(task, LEVEL).as_count().unwrap_or(0);
    let queued = run.into_iter().flat_map(|run| queue(heap, run).members(heap));
    let on_stack = stack
        .into_iter()
        .map(move |task| (strand(task), name(task), Activity::Running { level: level(task) }));
    on_stack.chain(awaiting).chain(queued.map(move |task| {
        (
            strand(task),
            name(task),
            if is_suspended(task) { Activity::Interrupted } else { Activity::NotStarted },
        )
    }))
}
