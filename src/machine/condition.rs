//! Testing a breakpoint's condition, which may happen millions of times at one place.
//!
//! A [trial](Machine::trial) reads and compiles its text each time, and saves much. So the code of a
//! condition that did not hold is kept, and is afterwards run by itself, one operation at a time.
//! That only serves to rule a stop out. If the condition holds, fails, writes or does anything
//! unusual, a whole trial decides.

use std::rc::Rc;

use super::codes::Internal;
use super::execute::Exit;
use super::frames::VariableAddress;
use super::task::Level;
use super::{Machine, Next, RunState, Task};
use crate::compiler::{Code, Op};
use crate::source::{Diagnostic, Source};
use crate::value::{Kind, Value};

/// The most operations that kept code may run.
const MOST_OPERATIONS: usize = 4000;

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
        let (clock, code_count, soft_error) =
            (self.state.clock.clone(), self.codes.len(), self.soft_error.take());
        self.is_trial = true;
        self.interrupt(Internal::Halt, &[closure]);
        self.runtime.levels.push(Level::new(depth + 1, next.clone()));
        let mut used = Used { stack: top + 3, state: None };
        let value = self.run_operations(&mut used);

        let mut has_written = self.heap.was_written();
        if let Some(state) = used.state {
            has_written |= self.state.globals.differs_from(&state.globals) || self.state.trail != state.trail;
            self.state = state;
        }
        self.unbind(top);
        self.state.clock = clock;
        self.levels.pop();
        self.frames.truncate(depth);
        self.current = current;
        self.next = next;
        self.soft_error = soft_error;
        self.is_trial = false;
        self.codes.truncate(code_count);
        self.heap.undo_trial();
        // These registers may point at objects that are gone now.
        self.stack[top..used.stack].fill(Value::ZERO);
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

    fn run_operations(&mut self, used: &mut Used) -> Option<Value> {
        for _ in 0..MOST_OPERATIONS {
            used.stack = used.stack.max(self.top() + 2);
            if let Next::Apply { base, count } = self.next {
                self.codes.entry(self.stack[base], u16::try_from(count).ok()?)?;
                self.apply(base, count);
                continue;
            }
            let (code, base) = (self.code_at(self.current), self.current.base());
            let call = match code.ops()[self.index_of(self.current)] {
                Op::Probe { .. } => {
                    self.current.next = self.current.next.wrapping_add(1);
                    continue;
                }
                Op::Halt => return Some(self.stack[base + 2]),
                Op::StoreGlobal { .. } | Op::DefineGlobal { .. } => return None,
                Op::Call { base: callee, count } | Op::TailCall { base: callee, count } => {
                    Some((self.stack[base + usize::from(callee)], callee, count))
                }
                Op::CallGlobal { base: callee, count, cell }
                | Op::TailCallGlobal { base: callee, count, cell } => {
                    Some((self.state.globals.get(cell), callee, count))
                }
                _ => None,
            };
            match call.filter(|(callee, ..)| !callee.is(Kind::Closure)) {
                Some((callee, register, count)) => {
                    self.call_built_in(callee, base + usize::from(register), count.into(), used)?
                }
                None => {
                    self.state.clock.end_slice();
                    self.next = Next::Resume;
                    matches!(self.execute::<true, true>(), Exit::Yield).then_some(())?;
                }
            }
        }
        None
    }

    /// Does the next operation, which calls something other than a closure, if that gives a plain result.
    fn call_built_in(&mut self, callee: Value, base: usize, count: usize, used: &mut Used) -> Option<()> {
        let native = self.as_native(callee)?;
        used.state.get_or_insert_with(|| self.state.clone());
        self.current.next = self.current.next.wrapping_add(1);
        self.next = Next::Resume;
        self.stack[base] = callee;
        self.stack[base] = self.call_native(native, base, count).ok()?;
        Some(())
    }
}

/// What running kept code has touched.
struct Used {
    /// The index past the last register.
    stack: usize,
    /// The state from before the first call of a built-in. Operations alone leave it as it is.
    state: Option<RunState>,
}
