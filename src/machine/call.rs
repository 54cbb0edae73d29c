//! The uncommon cases of calls: fitting arguments, and doing what built-ins ask for.

use super::codes::Internal;
use super::execute::Exit;
use super::signal::Action;
use super::{Fault, Frame, Native, Next, Outcome, Runtime, Signal, Stop, Waiting};
use crate::compiler::{Arity, Op};
use crate::value::{CodeId, Value};

/// Raises the fault of an unbound global inside a call, where the language can answer it like any other.
static UNBOUND: Native = Native::internal("", |runtime, arguments| {
    runtime.running = None;
    runtime.read_unbound(arguments[0].as_symbol().ok_or(Fault::NotCallable(arguments[0]))?)
});

impl Runtime {
    /// Makes the call at `base`, and gives whether the slice ends.
    #[inline(always)]
    pub(super) fn call_any(&mut self, base: usize, count: usize) -> Option<Exit> {
        let Some(native) = self.as_native(self.stack[base]) else {
            // This costs no more than a closure's tick, so native code may do it by itself.
            if self.apply(base, count).is_some() {
                return Some(Exit::Blocked);
            }
            return self.make_requested_calls();
        };
        match self.call_native(native, base, count) {
            Ok(value) => {
                self.stack[base] = value;
                self.is_pause_due().then_some(Exit::Yield)
            }
            signal => match self.finish_call(base, count, signal) {
                Some(_) => Some(Exit::Blocked),
                None => self.make_requested_calls(),
            },
        }
    }

    /// Makes the calls that built-ins ask for, until there is an operation to go on with.
    fn make_requested_calls(&mut self) -> Option<Exit> {
        while !self.is_pause_due() {
            match self.next {
                Next::Apply { base, count } => {
                    self.charge(1);
                    if self.apply(base, count).is_some() {
                        return Some(Exit::Blocked);
                    }
                }
                Next::Fetch | Next::Resume => {
                    self.next = Next::Resume;
                    return None;
                }
                Next::Probes { .. } | Next::Ended(_) => break,
            }
        }
        Some(Exit::Yield)
    }

    #[inline]
    fn is_pause_due(&self) -> bool {
        self.state.clock.fuel <= 0 || self.heap.bytes() > self.collect_at
    }

    /// Makes the call whose callee lies at `base` of the stack.
    pub(super) fn apply(&mut self, base: usize, count: usize) -> Option<Stop> {
        let mut callee = self.stack[base];
        self.running = None;
        if let (Value::UNBOUND, &Op::CallGlobal { cell, .. } | &Op::TailCallGlobal { cell, .. }) =
            (callee, self.last_op(self.current))
        {
            match self.unbound_callee(self.state.globals.name(cell), base, count) {
                Ok(substitute) => (callee, self.stack[base]) = (substitute, substitute),
                signal => return self.finish_call(base, count, signal),
            }
        }
        let outcome = if let Some(code) = callee.as_code() {
            match self.fit_arguments(code, base, count) {
                Some(count) => {
                    self.enter(code, base, count);
                    return None;
                }
                None => Err(Fault::Arity { callee, found: count }.into()),
            }
        } else if let Some(native) = self.as_native(callee) {
            self.call_native(native, base, count)
        } else {
            self.with_arguments(base, count, |runtime, arguments| {
                runtime.language.call(runtime, callee, arguments)
            })
        };
        self.finish_call(base, count, outcome)
    }

    /// Leaves one value for each parameter and gives their number, or nothing if the function refuses the call.
    fn fit_arguments(&mut self, code: CodeId, base: usize, count: usize) -> Option<usize> {
        self.make_room(base);
        let code = self.codes.get(code);
        let (parameters, first) = (code.parameters, base + 1);
        match code.arity {
            Arity::Checked if count < parameters || count > parameters && !code.has_rest => return None,
            Arity::Lenient(missing) if count < parameters => {
                self.stack[first + count..first + parameters].fill(missing)
            }
            _ => {}
        }
        if code.has_rest {
            let rest = &self.stack[first + parameters..first + count.max(parameters)];
            self.stack[first + parameters] = if self.dialect.rest_is_list {
                self.heap.new_list(rest)
            } else {
                self.heap.new_chain(rest, Value::NULL)
            };
        }
        Some(parameters + usize::from(code.has_rest))
    }

    fn enter(&mut self, code: CodeId, from: usize, count: usize) {
        let mut base = from;
        if self.last_op(self.current).is_tail_call() {
            // A built-in keeps its caller's frame for as long as it works. Its last call can drop both.
            while self.codes.is_internal(self.current)
                && let Some(&caller) =
                    self.frames.last().filter(|&&caller| self.last_op(caller).is_tail_call())
            {
                self.frames.pop();
                self.current = caller;
            }
            base = self.current.base();
            self.stack.copy_within(from..=from + count, base);
            self.merge_bindings(base);
        } else {
            self.suspend_current();
        }
        self.current = Frame::new(self.codes.get(code).ops().as_ptr(), base);
        self.next = Next::Fetch;
        self.state.clock.fuel -= 1;
    }

    fn suspend_current(&mut self) {
        self.frames.push(self.current.waiting_since(self.state.steps));
    }

    /// Deals with the outcome of the call at `base`.
    #[inline]
    pub(super) fn finish_call(&mut self, base: usize, count: usize, outcome: Outcome) -> Option<Stop> {
        match outcome {
            Ok(value) => (self.stack[base], self.next) = (value, Next::Resume),
            Err(signal) => {
                match &*signal.0 {
                    Action::Call { call, then, from } => {
                        self.request_call(base, call.as_slice(), *then, *from)
                    }
                    &Action::Resume { continuation, value } => self.reinstate(continuation, value),
                    _ => return self.handle_rare_signal(base, count, signal),
                }
                signal.recycle();
            }
        }
        None
    }

    fn request_call(
        &mut self,
        base: usize,
        call: &[Value],
        then: Option<(&'static Native, Value)>,
        from: Option<Waiting>,
    ) {
        if from.is_some() {
            self.note_jump();
        }
        let mut base = from.map_or(base, |waiting| self.unwind_to(waiting));
        if let Some((then, state)) = then {
            let then = self.native(then);
            // A built-in that goes on from an earlier call of its own uses the same frame again.
            if !(self.codes.is_internal(self.current) && self.current.base() == base) {
                self.suspend_current();
            }
            self.open_internal(Internal::Resume, base, [then, state]);
            base += 2;
        }
        self.place_call(base, call);
    }

    #[cold]
    fn handle_rare_signal(&mut self, base: usize, count: usize, signal: Signal) -> Option<Stop> {
        let outcome = match *signal.0 {
            Action::Fault(fault) => self.language.fault(self, fault),
            _ => Err(signal),
        };
        match outcome.map_err(|signal| *signal.0) {
            Ok(value) => return self.finish_call(base, count, Ok(value)),
            Err(Action::Call { call, then, from }) => self.request_call(base, call.as_slice(), then, from),
            Err(Action::Resume { continuation, value }) => self.reinstate(continuation, value),
            Err(Action::Blocked) => {
                self.next = Next::Apply { base, count };
                return Some(Stop::Blocked);
            }
            Err(Action::Fault(fault)) => self.end(Stop::Failed(self.failure(format!("{fault:?}")))),
            Err(Action::Fail(failure)) => self.end(Stop::Failed(*failure)),
            Err(Action::Exit(status)) => self.end(Stop::Exited(status)),
        }
        None
    }

    /// Makes an internal frame the current one, waiting for a call at its register 2.
    fn open_internal(&mut self, kind: Internal, base: usize, registers: [Value; 2]) {
        self.make_room(base);
        self.current = self.codes.internal_frame(kind, base);
        self.stack[base..base + 2].copy_from_slice(&registers);
    }

    /// Puts a callee and its arguments on the stack, to be applied next.
    pub(super) fn place_call(&mut self, base: usize, call: &[Value]) {
        self.make_room(base + call.len());
        self.stack[base..base + call.len()].copy_from_slice(call);
        self.next = Next::Apply { base, count: call.len() - 1 };
    }

    /// Starts a call above the current frame, wherever that stands.
    pub(super) fn interrupt(&mut self, kind: Internal, call: &[Value]) {
        let base = self.top();
        self.suspend_current();
        self.open_internal(kind, base, [Value::NULL; 2]);
        self.place_call(base + 2, call);
    }

    /// Has the language answer an unbound global, with a value for register `to`.
    fn answer_unbound(&mut self, cell: u32, dest: Option<u16>) {
        let call = [self.native(&UNBOUND), self.state.globals.name(cell).into()];
        self.interrupt(if dest.is_some() { Internal::Deliver } else { Internal::Discard }, &call);
        self.stack[self.current.base() + 1] = Value::count(dest.unwrap_or(0).into());
    }

    /// Finishes the last operation, of which the loop does only the common case.
    pub(super) fn finish_op(&mut self) -> Option<Stop> {
        let frame = self.current.base();
        let register = |runtime: &Runtime, register: u16| runtime.stack[frame + usize::from(register)];
        match *self.last_op(self.current) {
            Op::LoadGlobal { dest, cell } => self.answer_unbound(cell, Some(dest)),
            Op::StoreGlobal { source, cell } if self.state.globals.get(cell) == Value::UNBOUND => {
                if self.dialect.dynamic_scope {
                    self.bind_here(cell, register(self, source));
                } else {
                    self.answer_unbound(cell, None);
                }
            }
            Op::StoreGlobal { source, cell } => self.store_cell(cell, register(self, source)),
            Op::DefineGlobal { source, cell } => self.define_cell(cell, register(self, source)),
            Op::Bind { source, extent, cell } => {
                self.bind_cell(cell, register(self, source), frame + usize::from(extent))
            }
            Op::CallChain { base, .. } => {
                let (mut call, _) =
                    self.heap.chain(register(self, base + 1)).unwrap_or((Vec::new(), Value::NULL));
                call.push(register(self, base));
                call.reverse();
                self.place_call(frame + usize::from(base), &call);
            }
            Op::Deliver => {
                let (dest, value) = (register(self, 1).as_count().unwrap_or(0), register(self, 2));
                self.current = self.frames.pop().unwrap_or(self.current);
                self.stack[self.current.base() + dest] = value;
            }
            _ => self.end(Stop::Finished),
        }
        None
    }

    /// The index past the last register that is in use.
    pub(super) fn top(&self) -> usize {
        let frame_end = self.current.base() + self.code_at(self.current).frame_size();
        if let Next::Apply { base, count } = self.next { frame_end.max(base + count + 1) } else { frame_end }
    }

    /// Grows the stack so that a frame can start at `base`.
    #[inline]
    pub(super) fn make_room(&mut self, base: usize) {
        let needed = base + self.codes.margin;
        if self.stack.len() < needed {
            self.stack.resize(needed + 256 + (needed / 4).min(1 << 20), Value::ZERO);
        }
        self.base_limit = self.stack.len() - self.codes.margin;
    }

    /// The note of the call that the running built-in, or the fault being answered, came from.
    pub fn call_note(&self) -> Option<Value> {
        let frame = self.frames_from_top().find(|&frame| !self.codes.is_internal(frame))?;
        let note = self.code_at(frame).site(self.index_of(frame).checked_sub(1)?).note;
        (note != 0).then(|| self.constant(self.stack[frame.base()], note))
    }

    /// Ends the program with a message about the place where it stands.
    pub fn fail(&self, message: impl Into<String>) -> Signal {
        self.failure(message).into()
    }
}
