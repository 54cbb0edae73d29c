//! The Rust functions that native code calls.
//!
//! Each takes the context that `run_native` made. Its machine is not borrowed while native code runs.

use std::panic::{AssertUnwindSafe, catch_unwind};

use super::context::{Context, Departure};
use crate::compiler::{Op, Register};
use crate::machine::execute::Exit;
use crate::machine::{Frame, Next, Place, Runtime, fast};
use crate::value::{Value, layout};

/// What native code wants of [`serve`], at an operation of the current frame.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Request {
    /// The interpreter is to run the operation.
    Decline,
    /// The slice has run out of ticks before it.
    Yield,
    /// Its call is to be made.
    Call,
    /// A return has come to a frame that has no native code. There is no operation.
    Resume,
}

impl Request {
    const ALL: [Request; 4] = [Request::Decline, Request::Yield, Request::Call, Request::Resume];

    /// The request and the address of its operation, in one word.
    pub fn at(self, op: &Op) -> i64 {
        const _: () = assert!(align_of::<Op>() >= Request::ALL.len());
        (std::ptr::from_ref(op).expose_provenance() + self as usize) as i64
    }
}

/// The answers of [`serve`]. Any other is the address of a callee, which has been entered and paid for.
pub const LEAVE: usize = 0;
/// Drop the calls on the processor's stack, and start at `Context::entry`.
pub const RESTART: usize = 1;
/// The call has given its result.
pub const RETURNED: usize = 2;

/// One in so many calls is left to the interpreter, whose feedback may bring a better translation.
const SAMPLED_CALLS: u64 = 1021;

/// Runs a service. After a panic it gives `failed`, and the panic goes on once native code has been left.
#[inline(always)]
fn with_runtime<T>(
    context: &mut Context,
    failed: T,
    service: impl FnOnce(&mut Context, &mut Runtime) -> T,
) -> T {
    // SAFETY: see the top of this file.
    let runtime = unsafe { &mut *context.runtime };
    catch_unwind(AssertUnwindSafe(|| service(context, runtime))).unwrap_or_else(|panic| {
        context.panic = Some(panic);
        failed
    })
}

pub extern "C" fn serve(context: &mut Context, word: usize) -> usize {
    let request = Request::ALL[word % Request::ALL.len()];
    let op = std::ptr::with_exposed_provenance::<Op>(word - request as usize);
    with_runtime(context, LEAVE, |context, runtime| {
        let base = context.store(runtime);
        if request == Request::Resume {
            runtime.current = runtime.frames[context.floor];
            runtime.frames.truncate(context.floor);
            return go_on(context, runtime);
        }
        context.store_frames(runtime, base);
        runtime.codes.links.calls += u64::from(request == Request::Call);
        let is_sampled = runtime.codes.links.calls.is_multiple_of(SAMPLED_CALLS);
        if request == Request::Call && !is_sampled && context.panic.is_none() {
            return call(context, runtime, op, base);
        }
        runtime.current = Frame::new(op, base);
        if request == Request::Yield {
            runtime.next = Next::Fetch;
            return leave(context, Departure::EndsSlice(Exit::Yield));
        }
        leave(context, Departure::Declined)
    })
}

fn leave(context: &mut Context, departure: Departure) -> usize {
    context.departure = departure;
    LEAVE
}

/// Makes the call of an operation, in the frame at `base`.
#[inline(always)]
fn call(context: &mut Context, runtime: &mut Runtime, op: *const Op, base: usize) -> usize {
    let (caller, depth) = (Frame::new(op.wrapping_add(1), base), runtime.frames.len());
    runtime.current = caller;
    // SAFETY: the running translation belongs to the code with this operation, which the machine holds.
    let (register, count, is_tail) = match *unsafe { &*op } {
        Op::Call { base, count } | Op::CallGlobal { base, count, .. } => (base, count, false),
        Op::TailCall { base, count } | Op::TailCallGlobal { base, count, .. } => (base, count, true),
        Op::Force { base, .. } => (base, 0, false),
        _ => unreachable!("only these operations ask for a call"),
    };
    let base = caller.base() + usize::from(register);
    runtime.codes.links.is_disturbed = false;
    if let Some(exit) = runtime.call_any(base, count.into()) {
        return leave(context, Departure::EndsSlice(exit));
    }
    if !runtime.codes.links.is_disturbed && (!context.has_probes || runtime.suits_native_code(context.floor))
    {
        let now = (runtime.frames.len(), runtime.current.base());
        let answer = if now == (depth, caller.base()) && runtime.current.next == caller.next {
            Some(RETURNED)
        } else if now == if is_tail { (depth, caller.base()) } else { (depth + 1, base) } {
            runtime.native_entry()
        } else {
            None
        };
        if let Some(answer) = answer {
            context.load(runtime, caller.base());
            return answer;
        }
    }
    go_on(context, runtime)
}

/// Runs the machine's own frames, until it comes to a function's.
#[inline(never)]
fn go_on(context: &mut Context, runtime: &mut Runtime) -> usize {
    while runtime.running_code().is_none() {
        match runtime.execute::<true, true>() {
            Exit::Stepped => {}
            exit => return leave(context, Departure::EndsSlice(exit)),
        }
    }
    match runtime.native_entry().filter(|_| runtime.suits_native_code(runtime.frames.len())) {
        Some(entry) => {
            context.restart(runtime, entry);
            RESTART
        }
        None => leave(context, Departure::Moved),
    }
}

/// Does the common case of an operation. It gives the result or the answer, or else a header.
pub extern "C" fn operate(context: &mut Context, op: &Op, frame: *const Value) -> Value {
    // SAFETY: the verifier has checked the operands, and nothing here changes the stack.
    let row = |first: Register, count: u16| unsafe {
        std::slice::from_raw_parts(frame.add(first.into()), count.into())
    };
    let get = |register: Register| row(register, 1)[0];
    let result = with_runtime(context, None, |context, runtime| {
        context.store_heap(runtime);
        match *op {
            Op::Compute { left, right, run, .. } => run.0(&mut runtime.heap, get(left), get(right)),
            Op::Gather { first, count, run, .. } => run.0(&mut runtime.heap, row(first, count)),
            Op::MakeList { first, count, .. } => Some(runtime.heap.new_list(row(first, count))),
            Op::StoreField { .. } | Op::NewEnvironment { .. } => {
                runtime.state.steps = context.steps;
                report_write(runtime, op, get)
            }
            _ => operate_otherwise(runtime, op, get),
        }
    });
    with_runtime(context, (), Context::load_heap);
    result.unwrap_or(layout::header(0))
}

/// Tells the watchpoints of an operation that native code has done, and gives nothing if the hooks are then due.
#[inline(never)]
fn report_write(runtime: &mut Runtime, op: &Op, get: impl Fn(Register) -> Value) -> Option<Value> {
    match *op {
        Op::StoreField { from, field, hops, .. } => {
            let environment = runtime.heap.environment(get(from), hops as usize);
            runtime.note_variable_write(Place::Field(environment, field.into()));
        }
        Op::NewEnvironment { dest, count, .. } => runtime.note_new_environment(get(dest), count.into()),
        _ => {}
    }
    (!runtime.tracking.has_news).then_some(Value::VOID)
}

#[inline(always)]
fn operate_otherwise(runtime: &mut Runtime, op: &Op, get: impl Fn(Register) -> Value) -> Option<Value> {
    let heap = &mut runtime.heap;
    match *op {
        Op::Store { container, key, value, run } => {
            run.0(heap, get(container), get(key), get(value)).then_some(Value::VOID)
        }
        Op::ListGetK { container, index, .. } => fast::list_get(heap, get(container), Some(index.into())),
        Op::ListGetOr { container, key, run, .. } => fast::list_get(heap, get(container), get(key).as_int())
            .or_else(|| run.0(heap, get(container), get(key))),
        Op::TextGet { container, key, .. } => fast::text_get(heap, get(container), get(key)),
        Op::TableGet { container, key, .. } => fast::table_get(heap, get(container), get(key)),
        Op::TableGetK { container, constant, .. } => fast::table_get(heap, get(container), constant),
        Op::Length { kind, source, .. } => fast::length(heap, kind, get(source)),
        Op::RealRemainder { left, right, .. } => fast::real_remainder(get(left), get(right), &false),
        Op::JumpEqual { left, right, .. } => fast::equal(get(left), get(right))
            .or_else(|| runtime.equal_texts(get(left), get(right)))
            .map(Value::from),
        Op::JumpWants { source, position, .. } => {
            runtime.wants(get(source), position as usize).map(Value::from)
        }
        Op::DefineGlobal { source, cell } => {
            runtime.try_define(get(0), cell, get(source)).then_some(Value::VOID)
        }
        _ => unreachable!("{op:?} has a template of its own"),
    }
}

/// Writes a word of the heap that lies behind the barrier, and so is older than all that native code has made.
pub extern "C" fn write(context: &mut Context, index: usize, value: Value) {
    with_runtime(context, (), |_, runtime| runtime.heap.set_word(index, value));
}
