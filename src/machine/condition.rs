//! Testing a breakpoint's condition, which may happen millions of times at one place.
//!
//! A [trial](Machine::trial) reads and compiles its text each time, and saves much. So the code of a
//! condition that did not hold is kept, and is afterwards run by itself.
//! That only serves to rule a stop out. If the condition holds, fails, writes or does anything
//! unusual, a whole trial decides.

use std::rc::Rc;

use super::codes::Internal;
use super::execute::Exit;
use super::frames::VariableAddress;
use super::hooks::Wake;
use super::task::Level;
use super::{Machine, Native, Next, RunState, Task};
use crate::compiler::{Code, Op};
use crate::source::{Diagnostic, Source};
use crate::value::{Kind, Value};

/// The most calls and passes of loops that kept code may make.
const MOST_TICKS: u64 = 1000;

/// So much code is kept between two calls of [`Machine::forget_conditions`], be it still of use or not.
const MOST_KEPT: usize = 32;

/// A condition as it was compiled for one scope of one function.
#[derive(Clone)]
pub(super) struct KeptCondition {
    text: String,
    function: Rc<Code>,
    scope: u32,
    closure: Value,
    variables: Vec<KeptVariable>,
}

#[derive(Clone)]
struct KeptVariable {
    address: VariableAddress,
    is_hidden: bool,
    /// Its value when the condition was compiled.
    first: Value,
}

impl KeptVariable {
    /// Whether a language would compile the same code for this value. It may build the value of a
    /// hidden variable into the code. Of the others it only asks whether they are bound and evaluated.
    fn fits(&self, value: Value) -> bool {
        let state = |value: Value| (value == Value::UNBOUND, value.is(Kind::Thunk));
        if self.is_hidden { value == self.first } else { state(value) == state(self.first) }
    }
}

impl KeptCondition {
    pub fn roots(&mut self) -> impl Iterator<Item = &mut Value> {
        self.variables.iter_mut().map(|variable| &mut variable.first).chain([&mut self.closure])
    }
}

impl Machine {
    /// Whether an expression holds in the current frame, which stands at a probe. It changes nothing.
    pub fn test_condition(&mut self, text: &str, budget: u64) -> Result<bool, Diagnostic> {
        let kept = self.find_condition(text);
        if kept.and_then(|index| self.run_condition(index)).is_some_and(|value| !self.holds(value)) {
            return Ok(false);
        }
        let source = Source::snippet("<watch>", text);
        let task = Task::InFrame { source: Rc::clone(&source), depth: self.depth() };
        let wants_code = kept.is_none() && self.tracking.conditions.len() < MOST_KEPT;
        let (verdict, closure) = self.trial_keeping_code(task, budget, |machine, result| {
            let verdict = result.map(|value| machine.holds(value));
            let is_whole = |closure: &Value| {
                machine.code_of(*closure).is_some_and(|code| code.parameters == 0 && !code.has_rest)
            };
            let closure = match machine.tracking.compiled[..] {
                [closure] if wants_code && verdict == Ok(false) => Some(closure).filter(is_whole),
                _ => None,
            };
            ((verdict, closure), closure.is_some())
        });
        if let Some(closure) = closure {
            self.keep_condition(text, closure);
        }
        verdict
    }

    /// This is due when the meaning of a condition's text may have changed, as by a reload.
    pub fn forget_conditions(&mut self) {
        self.tracking.conditions.clear();
    }

    fn holds(&self, value: Value) -> bool {
        value != Value::FALSE && !(self.dialect.null_is_false && value == Value::NULL)
    }

    fn read_variable(&self, address: VariableAddress) -> Value {
        self.read_place(self.place_of(address, self.current.base()))
    }

    fn keep_condition(&mut self, text: &str, closure: Value) {
        let (function, Some(probe)) = (Rc::clone(self.code_at(self.current)), self.current_probe()) else {
            return;
        };
        let variables = VariableAddress::all(&function, probe.scope).into_iter().map(|(name, address)| {
            KeptVariable { address, is_hidden: name.is_hidden(), first: self.read_variable(address) }
        });
        let variables = variables.collect();
        let kept = KeptCondition { text: text.to_owned(), function, scope: probe.scope, closure, variables };
        self.tracking.conditions.push(kept);
    }

    fn find_condition(&self, text: &str) -> Option<usize> {
        let (function, scope) = (self.code_at(self.current), self.current_probe()?.scope);
        self.tracking.conditions.iter().position(|kept| {
            (kept.scope, &*kept.text) == (scope, text)
                && Rc::ptr_eq(&kept.function, function)
                && kept.variables.iter().all(|variable| variable.fits(self.read_variable(variable.address)))
        })
    }

    /// Runs kept code and puts everything back. The result is only good for comparing with immediate values.
    fn run_condition(&mut self, index: usize) -> Option<Value> {
        if self.is_tracing() {
            return None;
        }
        self.heap.begin_trial();
        let closure = self.bind_condition(index);
        let (current, next, depth, top) = (self.current, self.next.clone(), self.depth(), self.top());
        let (clock, steps, code_count) = (self.state.clock.clone(), self.state.steps, self.codes.len());
        let soft_error = self.soft_error.take();
        // While globals have stamps, the loop leaves every write to them to the code around it.
        let stamps = self.state.globals.stamps.replace(Vec::new());
        let wake = std::mem::replace(&mut self.wake, Wake::NEVER);
        self.is_trial = true;
        self.defers_built_ins = true;
        self.interrupt(Internal::Halt, &[closure]);
        self.runtime.levels.push(Level::new(depth + 1, next.clone()));
        let mut saved_state = None;
        let value = self.run_kept_code(closure, &mut saved_state);

        let mut has_written = self.heap.was_written();
        if let Some(state) = saved_state {
            has_written |= self.state.globals.differs_from(&state.globals) || self.state.trail != state.trail;
            self.state = state;
        }
        // Registers from the top on may point at objects that are about to go. Each call has cost a tick.
        let ticks = self.state.clock.ticks_since(&clock);
        let used = if ticks > 1 || value.is_none() { self.stack.len() } else { top + 2 + self.codes.margin };
        let used = used.min(self.stack.len());
        self.stack[top..used].fill(Value::ZERO);
        self.state.clock = clock;
        self.state.steps = steps;
        self.state.globals.stamps = stamps;
        self.levels.pop();
        self.frames.truncate(depth);
        self.current = current;
        self.next = next;
        self.wake = wake;
        self.soft_error = soft_error;
        self.is_trial = false;
        self.defers_built_ins = false;
        self.codes.truncate(code_count);
        self.heap.undo_trial();
        value.filter(|_| !has_written)
    }

    /// A closure of kept code, over copies of the current frame's variables.
    fn bind_condition(&mut self, index: usize) -> Value {
        let count = self.tracking.conditions[index].variables.len();
        let locals = self.heap.start_object(Kind::Environment, count + 1);
        self.heap.add_fields(&[Value::NULL]);
        for number in 0..count {
            let value = self.read_variable(self.tracking.conditions[index].variables[number].address);
            self.heap.add_fields(&[value]);
        }
        // An assignment to one of the copies must count as a write.
        self.heap.notice_writes(true);
        let closure = self.tracking.conditions[index].closure;
        closure.as_code().map_or(closure, |code| Value::closure(code, locals))
    }

    /// Gives nothing at the first thing that needs more than the loop, or a built-in with a plain result.
    /// Only a built-in can change the [`RunState`], so that is saved before the first is called.
    fn run_kept_code(&mut self, closure: Value, saved_state: &mut Option<RunState>) -> Option<Value> {
        self.state.clock.start_slice(MOST_TICKS);
        while self.state.clock.fuel > 0 {
            match self.next {
                Next::Apply { base, count } if self.stack[base].is(Kind::Closure) => {
                    self.codes.entry(self.stack[base], u16::try_from(count).ok()?)?;
                    self.apply(base, count);
                }
                Next::Apply { base, count } => {
                    let native = self.as_native(self.stack[base])?;
                    if !std::ptr::eq(native, Native::IDENTITY) {
                        saved_state.get_or_insert_with(|| self.state.clone());
                    }
                    self.stack[base] = self.call_native(native, base, count).ok()?;
                }
                // The hooks are never asked about the condition's own probes.
                Next::Probes { .. } if self.stack[self.current.base()] == closure => {
                    self.code_at(self.current).silence_probes()
                }
                _ => {}
            }
            self.next = Next::Resume;
            if !matches!(self.execute::<true, false>(), Exit::Yield) {
                let has_ended = *self.last_op(self.current) == Op::Halt;
                return has_ended.then(|| self.stack[self.current.base() + 2]);
            }
        }
        None
    }
}
