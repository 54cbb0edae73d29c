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
use crate::machine::{Machine, Native, Outcome, Purpose, Signal};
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
/// Its number for the debugger; see `Machine::strand`.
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
fn running(machine: &Machine) -> Option<(Value, Value)> {
    machine.waiting(&ENDED).next().map(|waiting| (waiting.state, machine.heap.field(waiting.state, RUN)))
}

pub fn is_running(machine: &Machine) -> bool {
    running(machine).is_some()
}

pub fn level(machine: &Machine) -> usize {
    running(machine).and_then(|(task, _)| machine.heap.field(task, LEVEL).as_count()).unwrap_or(0)
}

pub fn launch(machine: &Machine) -> Option<Rc<Launch>> {
    machine.heap.foreign(machine.heap.field(running(machine)?.1, LAUNCH))
}

/// What the run was started with, if the running code stands outside all functions.
fn top_level_launch(machine: &Machine) -> Option<Rc<Launch>> {
    machine.frames().next().filter(|frame| frame.code.role == Role::TopLevel).and_then(|_| launch(machine))
}

/// Whether definitions replace those that are there, because a part of a file runs again.
pub fn is_reloading(machine: &Machine) -> bool {
    top_level_launch(machine).is_some_and(|it| it.source.is_excerpt())
}

/// Whether the running code is at the top of an entry, where `function` replaces one from another text.
pub fn is_entry(machine: &Machine) -> bool {
    top_level_launch(machine).is_some_and(|it| it.purpose == Purpose::Entry)
}

fn queue(heap: &Heap, run: Value) -> Queue {
    Queue(heap.field(run, QUEUE))
}

fn enqueue(heap: &mut Heap, run: Value, task: Value) {
    let ticket = queue(heap, run).push(heap, task);
    heap.set_field(task, TICKET, ticket);
}

/// Starts a run with its main program.
pub fn start_run(machine: &mut Machine, launch: Launch, program: Value) -> Signal {
    let strand = Value::count(machine.strand() as usize);
    let (counts, heap, none) = (error::take_counts(machine), &mut machine.heap, Value::NULL);
    let fields =
        [heap.new_foreign(Rc::new(launch), 0), Queue::new(heap).0, none, none, none, none, counts, strand];
    let run = heap.new_object(Kind::Record, 0, &fields);
    start_main(machine, run, program)
}

/// Abandons the main program and all tasks, and starts another main program.
pub fn restart(machine: &mut Machine, program: Value) -> Outcome {
    let Some((_, run)) = running(machine) else { return Ok(Value::NULL) };
    Err(start_main(machine, run, program))
}

fn start_main(machine: &mut Machine, run: Value, program: Value) -> Signal {
    let main = new_task(&mut machine.heap, run, 0, &[program]);
    machine.heap.set_field(run, MAIN, main);
    switch(machine, run, main, Value::NULL)
}

/// Runs a meta program to its end.
pub fn start_meta_program(machine: &mut Machine, program: Value) -> Outcome {
    let (Some((_, run)), level) = (running(machine), level(machine)) else { return Ok(Value::NULL) };
    let task = new_task(&mut machine.heap, run, level + 1, &[program]);
    Err(begin(machine, task))
}

fn begin(machine: &mut Machine, task: Value) -> Signal {
    let call = machine.heap.fields(machine.heap.field(task, WORK));
    let signal = Signal::call_then(call[0], &call[1..], &ENDED, task);
    machine.heap.set_field(task, WORK, Value::NULL);
    signal
}

static BEGIN: Native = Native::internal("async", |machine, arguments| Err(begin(machine, arguments[0])));

/// Tells the debugger which task has the stack next. The current one has ended unless it is suspended.
fn give_strand(machine: &mut Machine, run: Value, task: Value) {
    let (heap, current) = (&machine.heap, machine.heap.field(run, CURRENT));
    let strand = heap.field(task, STRAND).as_count().unwrap_or(0) as u64;
    if strand != machine.strand() {
        machine.switch_strand(strand, heap.field(current, WORK) == Value::NULL);
    }
}

/// Gives the stack to a task that is not in the queue. If it has run before, it goes on with `value`.
fn switch(machine: &mut Machine, run: Value, task: Value, value: Value) -> Signal {
    give_strand(machine, run, task);
    machine.heap.set_field(run, CURRENT, task);
    machine.heap.set_field(task, TICKET, Value::NULL);
    let work = machine.heap.field(task, WORK);
    if work.is(Kind::Continuation) {
        machine.heap.set_field(task, WORK, Value::NULL);
        return Signal::resume(work, value);
    }
    let outermost = machine.waiting(&ENDED).last();
    match outermost {
        Some(waiting) => Signal::unwind(waiting, machine.native(&BEGIN), &[task]),
        None => begin(machine, task),
    }
}

/// Keeps what the current task has left to do after the running built-in.
fn suspend(machine: &mut Machine, run: Value) -> Value {
    let (task, rest) = (machine.heap.field(run, CURRENT), machine.capture_continuation());
    machine.heap.set_field(task, WORK, rest);
    task
}

fn start_turn(machine: &mut Machine) {
    machine.set_timer(Some(TURN + machine.depth() as u64));
}

/// Gives a turn to the first task in the queue, or ends the run if there is none.
fn next_turn(machine: &mut Machine, run: Value) -> Outcome {
    if let Some(next) = queue(&machine.heap, run).pop(&mut machine.heap) {
        start_turn(machine);
        return Err(switch(machine, run, next, Value::NULL));
    }
    give_strand(machine, run, machine.heap.field(run, MAIN));
    error::print_counts(machine, machine.heap.field(run, EARLIER_COUNTS))?;
    let result = machine.heap.field(run, RESULT);
    if machine
        .heap
        .foreign::<Launch>(machine.heap.field(run, LAUNCH))
        .is_some_and(|it| it.purpose == Purpose::Expression)
    {
        bytes::place_sequence(machine, result)?;
    }
    Ok(result)
}

/// Ends a turn, between two operations.
pub fn preempt(machine: &mut Machine) -> Outcome {
    if let Some((_, run)) =
        running(machine).filter(|&(_, run)| !queue(&machine.heap, run).is_empty(&machine.heap))
    {
        let task = suspend(machine, run);
        enqueue(&mut machine.heap, run, task);
        return next_turn(machine, run);
    }
    // A REPL entry must not use up the timer of the program that is paused below it.
    if machine.task_count() > 1 {
        start_turn(machine);
    }
    Ok(Value::NULL)
}

/// Gives an async block's variable its result, and frees it.
fn release(machine: &mut Machine, task: Value, result: Value) {
    let [scope, name, state] = [SCOPE, NAME, STATE].map(|field| machine.heap.field(task, field));
    // A reload may have replaced the variable in the meantime.
    if let Some(name) = name.as_symbol().filter(|&name| scope::state(machine, scope, name) == task) {
        scope::set(machine, scope, name, result);
        scope::set_state(machine, scope, name, state);
    }
}

/// Has a busy variable become constant once it is free.
pub fn leave_constant(machine: &mut Machine, task: Value) {
    machine.heap.set_field(task, STATE, Value::TRUE);
}

/// Takes a task and its result.
static ENDED: Native = Native::internal("async", |machine, arguments| {
    let (task, result) = (arguments[0], arguments[1]);
    release(machine, task, result);
    let heap = &mut machine.heap;
    let run = heap.field(task, RUN);
    let (main, is_awaited) = (heap.field(run, MAIN), heap.field(run, AWAITED) == task);
    if task != heap.field(run, CURRENT) {
        if is_awaited {
            enqueue(heap, run, main);
        }
        return Ok(if heap.field(task, NAME) == Value::NULL { Value::NULL } else { Value::TRUE });
    } else if is_awaited {
        return Err(switch(machine, run, main, Value::NULL));
    } else if task == main {
        heap.set_field(run, RESULT, result);
    }
    next_turn(machine, run)
});

/// Takes a scope, a name, the closure of the body, and the captures.
pub static ASYNC: Native = Native::internal("async", |machine, arguments| {
    let name = name_of(arguments[1]);
    let (scope, value) = scope::find_variable(machine, arguments[0], name)?;
    let state = scope::state(machine, scope, name);
    if state.is(Kind::Record) {
        return Err(ErrorCode::AlreadyBusy.raise(format!("{name} is waiting for another async block")));
    } else if value != Value::NULL {
        return Err(Signal::expected("a variable that holds null", value));
    }
    let (Some((_, run)), level) = (running(machine), level(machine)) else { return Ok(Value::NULL) };
    let task = new_task(&mut machine.heap, run, level + 1, &arguments[2..]);
    for (field, value) in [(SCOPE, scope), (NAME, name.into()), (STATE, state)] {
        machine.heap.set_field(task, field, value);
    }
    scope::set_state(machine, scope, name, task);
    if level > 0 {
        return Err(begin(machine, task));
    }
    if queue(&machine.heap, run).is_empty(&machine.heap) {
        start_turn(machine);
    }
    enqueue(&mut machine.heap, run, task);
    Ok(Value::TRUE)
});

/// Takes a scope and a name, and comes back when the variable is not busy, if it can wait for that.
pub static WAIT: Native = Native::internal("await", |machine, arguments| {
    let name = name_of(arguments[1]);
    let Some((scope, Value::NULL)) = scope::find(machine, arguments[0], name) else { return Ok(Value::NULL) };
    let task = scope::state(machine, scope, name);
    if !task.is(Kind::Record) {
        return Ok(Value::NULL);
    }
    let run = machine.heap.field(task, RUN);
    if running(machine) != Some((machine.heap.field(run, MAIN), run)) {
        return Ok(Value::NULL);
    }
    suspend(machine, run);
    machine.heap.set_field(run, AWAITED, task);
    match machine.heap.field(task, TICKET) {
        // It runs inside another task, which is somewhere in the queue.
        Value::NULL => next_turn(machine, run),
        ticket => {
            queue(&machine.heap, run).cancel(&mut machine.heap, ticket);
            Err(switch(machine, run, task, Value::NULL))
        }
    }
});

/// Empties the queue. The variables of its tasks stay null.
pub fn drop_waiting_tasks(machine: &mut Machine) {
    let Some((_, run)) = running(machine) else { return };
    while let Some(task) = queue(&machine.heap, run).pop(&mut machine.heap) {
        release(machine, task, Value::NULL);
    }
}

pub fn exit(machine: &mut Machine, _: &[Value]) -> Outcome {
    if level(machine) == 0 {
        drop_waiting_tasks(machine);
    }
    let Some(waiting) = machine.waiting(&ENDED).next() else { return Ok(Value::NULL) };
    Err(Signal::unwind(waiting, machine.native(&ENDED), &[waiting.state, Value::NULL]))
}

/// An entry that is typed into a paused program counts on from that program's level.
pub fn current_level(machine: &mut Machine, _: &[Value]) -> Outcome {
    let (heap, run) = (&machine.heap, running(machine).map(|(_, run)| run));
    let is_entry = launch(machine).is_some_and(|launch| launch.purpose == Purpose::Entry);
    let tasks = is_entry.then(|| machine.waiting_from(0, &ENDED)).into_iter().flatten();
    let paused = tasks.map(|waiting| waiting.state).find(|&task| Some(heap.field(task, RUN)) != run);
    let below = paused.and_then(|task| heap.field(task, LEVEL).as_count()).unwrap_or(0);
    Ok(counted((below + level(machine)) as u64))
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
/// Each is named by its variable, if it has one.
pub fn overview(machine: &Machine) -> impl Iterator<Item = (Option<Symbol>, Activity)> + '_ {
    let heap = &machine.heap;
    let mut stack: Vec<_> = machine.waiting_from(0, &ENDED).map(|waiting| waiting.state).collect();
    stack.reverse();
    let run = stack.first().map(|&task| heap.field(task, RUN));
    stack.retain(|&task| Some(heap.field(task, RUN)) == run);
    let name = move |task: Value| heap.field(task, NAME).as_symbol();
    let is_suspended = move |task: Value| heap.field(task, WORK).is(Kind::Continuation);
    let awaiting = run.and_then(|run| {
        let main = heap.field(run, MAIN);
        let is_waiting = is_suspended(main) && heap.field(main, TICKET) == Value::NULL;
        Some((None, Activity::Awaiting(is_waiting.then(|| name(heap.field(run, AWAITED)))??)))
    });
    let level = move |task: Value| heap.field(task, LEVEL).as_count().unwrap_or(0);
    let queued = run.into_iter().flat_map(|run| queue(heap, run).members(heap));
    let on_stack = stack.into_iter().map(move |task| (name(task), Activity::Running { level: level(task) }));
    on_stack.chain(awaiting).chain(queued.map(move |task| {
        (name(task), if is_suspended(task) { Activity::Interrupted } else { Activity::NotStarted })
    }))
}
