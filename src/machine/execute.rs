//! The loop. It does the common case of each operation, and returns for everything else.

use std::hint::cold_path;

use super::cursor::Cursor;
use super::footprint::Access;
use super::{Frame, Next, Place, Runtime, fast};
use crate::compiler::{Interest, Op};
use crate::value::{Kind, Value};

/// Why the loop returned. `Runtime::current` is up to date, and past the operation in question.
pub(super) enum Exit {
    /// The slice of ticks is used up, or `Runtime::next` says what to do.
    Yield,
    /// The last operation needs `Runtime::finish_op`.
    Unfinished,
    /// A built-in waits for the host.
    Blocked,
    /// The one operation that was asked for is done, and the slice goes on.
    Stepped,
}

impl Runtime {
    /// Code with probes has one before most other operations, so its loop looks for that first.
    /// With `ONE_OP` it returns after a single operation.
    #[inline(never)]
    #[allow(unsafe_code)]
    pub(super) fn execute<const HAS_PROBES: bool, const ONE_OP: bool>(&mut self) -> Exit {
        macro_rules! cursor_at {
            ($frame:expr) => {
                // SAFETY: this loop uses only the operands of verified code. It calls nothing that resizes
                // the stack or changes code, apart from `call_quickly`, after which it makes a new cursor.
                unsafe { Cursor::at($frame, self) }
            };
        }
        Cursor::check(self.current, self);
        let mut at = cursor_at!(self.current);

        macro_rules! leave {
            ($exit:expr) => {{
                cold_path();
                self.current = at.frame(self);
                return $exit;
            }};
        }
        macro_rules! tick {
            () => {{
                self.state.clock.fuel -= 1;
                if self.state.clock.fuel <= 0 {
                    self.next = Next::Fetch;
                    leave!(Exit::Yield);
                }
            }};
        }
        // Does `$then` with the result of a common case, or else takes the slow path.
        macro_rules! attempt {
            ($common:expr, |$result:pat_param| $then:expr) => {
                match $common {
                    Some($result) => $then,
                    None => {
                        cold_path();
                        at.enter(self.slow_path(at.frame(self)), 0);
                    }
                }
            };
        }
        macro_rules! compute {
            ($dest:expr, $common:expr) => {
                attempt!($common, |value| at.set($dest, value))
            };
            ($dest:expr, $operation:ident, $left:expr, $right:expr) => {
                compute!($dest, fast::$operation(at.get($left), $right, &self.dialect.mixes_numbers))
            };
        }
        macro_rules! jump_if {
            ($condition:expr, $jump:expr) => {
                if $condition {
                    at.jump($jump);
                    // Without this the branch becomes a conditional move, which the processor cannot predict past.
                    std::sync::atomic::compiler_fence(std::sync::atomic::Ordering::SeqCst);
                }
            };
        }
        macro_rules! test {
            ($when:expr, $jump:expr, $common:expr) => {
                attempt!($common, |answer| jump_if!(answer == $when, $jump))
            };
            ($when:expr, $jump:expr, $operation:ident, $left:expr, $right:expr) => {
                test!($when, $jump, fast::$operation(at.get($left), $right, &self.dialect.mixes_numbers))
            };
        }
        // Calls what is not a closure that takes just these arguments.
        macro_rules! call_other {
            ($base:expr, $count:expr) => {{
                self.current = at.frame(self);
                if let Some(exit) = self.call_quickly(self.current.base() + usize::from($base), $count.into())
                {
                    return exit;
                }
                at = cursor_at!(self.current);
            }};
        }
        macro_rules! call {
            ($callee:expr, $base:expr, $count:expr) => {{
                let frame = at.frame(self);
                match self.codes.entry($callee, $count) {
                    Some(start) if frame.base() + usize::from($base) <= self.base_limit => {
                        self.frames.push(if HAS_PROBES {
                            frame.waiting_since(self.state.steps)
                        } else {
                            frame
                        });
                        at.enter(start, $base);
                        tick!();
                    }
                    _ => call_other!($base, $count),
                }
            }};
        }
        macro_rules! tail_call {
            ($callee:expr, $base:expr, $count:expr) => {
                if let Some(start) = self.codes.entry($callee, $count) {
                    at.set(0, $callee);
                    at.slide($base, $count);
                    at.enter(start, 0);
                    tick!();
                } else {
                    at.set($base, $callee);
                    call_other!($base, $count);
                }
            };
        }
        macro_rules! return_value {
            ($value:expr) => {{
                at.set(0, $value);
                let Some(frame) = self.frames.pop() else { leave!(Exit::Unfinished) };
                at = cursor_at!(frame);
            }};
        }
        // Notes an access to a global for the library that is being run, if one is.
        macro_rules! trace {
            ($cell:expr, $access:ident) => {
                if HAS_PROBES && self.is_tracing() {
                    cold_path();
                    self.note_cell($cell, Access::$access);
                }
            };
        }
        macro_rules! global {
            ($cell:expr) => {{
                trace!($cell, Use);
                self.state.globals.get($cell)
            }};
        }
        macro_rules! pass {
            ($base:expr, $interest:expr, $count:expr, $steps:expr, $first:expr, $filter:expr, $passes:expr) => {{
                let steps = self.state.steps + u64::from($steps);
                let mut calls_hooks = self.wake.is_due(steps, self.frames.len());
                if $interest.get() != Interest::None && !calls_hooks {
                    cold_path();
                    let filter = usize::from($filter.get());
                    let is_wanted =
                        || filter == 0 || self.wake.filter.accepts(self.stack[$base.base(self) + filter]);
                    match $interest.get() {
                        Interest::None | Interest::Call => calls_hooks = is_wanted(),
                        Interest::Count => $passes.set($passes.get() + u32::from(is_wanted())),
                        Interest::Entry => calls_hooks = self.frames.len() < self.wake.call_depths.entries,
                        Interest::Return => calls_hooks = self.frames.len() < self.wake.call_depths.returns,
                        Interest::Write => calls_hooks = self.frames.len() < self.wake.write_depth,
                    }
                }
                if calls_hooks {
                    self.next = Next::Probes { next: $first, end: $first + u32::from($count) };
                    leave!(Exit::Yield);
                }
                self.state.steps = steps;
            }};
        }

        loop {
            let registers = at.registers();
            let mut op = at.fetch();
            if HAS_PROBES
                && !ONE_OP
                && let Op::Probe { ref interest, count, steps, first, ref filter, ref passes } = *op
            {
                pass!(registers, interest, count, steps, first, filter, passes);
                op = at.fetch();
            }
            match *op {
                Op::Move { dest, source } => at.set(dest, at.get(source)),
                Op::MoveTwo { dest, source, second_dest, second_source } => {
                    at.set(dest, at.get(source));
                    at.set(second_dest, at.get(second_source));
                }
                Op::Load { dest, constant } => at.set(dest, constant),
                Op::LoadConstant { dest, index } => at.set(dest, self.constant(at.get(0), index)),
                Op::LoadGlobal { dest, cell } => match global!(cell) {
                    Value::UNBOUND => leave!(Exit::Unfinished),
                    value => at.set(dest, value),
                },
                Op::PeekGlobal { dest, cell } => at.set(dest, global!(cell)),
                Op::StoreGlobal { source, cell } => {
                    trace!(cell, Assign);
                    if !self.state.globals.try_store(cell, at.get(source)) {
                        leave!(Exit::Unfinished);
                    }
                }
                Op::DefineGlobal { source, cell } => {
                    if !self.try_define(at.get(0), cell, at.get(source)) {
                        leave!(Exit::Unfinished);
                    }
                }
                Op::LoadField { dest, from, field, hops } => {
                    let environment = self.heap.environment(at.get(from), hops as usize);
                    at.set(dest, self.heap.field(environment, field.into()));
                }
                Op::StoreField { source, from, field, hops } => {
                    let environment = self.heap.environment(at.get(from), hops as usize);
                    self.heap.set_field(environment, field.into(), at.get(source));
                    if HAS_PROBES && self.tracking.watch.is_on {
                        cold_path();
                        self.note_variable_write(Place::Field(environment, field.into()));
                    }
                }
                Op::NewEnvironment { dest, outer, first, count } => {
                    at.set(dest, self.heap.new_environment(at.get(outer), at.row(first, count)));
                    if HAS_PROBES && self.tracking.watch.is_on {
                        cold_path();
                        self.note_new_environment(at.get(dest), count.into());
                    }
                }
                Op::NewClosure { dest, environment, code } => {
                    at.set(dest, Value::closure(code, at.get(environment)))
                }
                Op::Bind { source, extent, cell } => {
                    if !self.try_bind(cell, at.get(source), at.frame(self).base() + usize::from(extent)) {
                        leave!(Exit::Unfinished);
                    }
                }
                Op::Unbind { extent } => self.unbind(at.frame(self).base() + usize::from(extent)),

                Op::Jump { jump } => at.jump(jump),
                Op::Repeat { jump } => {
                    at.jump(jump);
                    tick!();
                }
                Op::JumpFalseOrNull { when, source, jump } => {
                    jump_if!(matches!(at.get(source), Value::FALSE | Value::NULL) == when, jump);
                }

                Op::Call { base, count } => call!(at.get(base), base, count),
                Op::CallGlobal { base, count, cell } => {
                    let callee = global!(cell);
                    at.set(base, callee);
                    call!(callee, base, count);
                }
                Op::TailCall { base, count } => {
                    let callee = at.get(base);
                    tail_call!(callee, base, count);
                }
                Op::TailCallGlobal { base, count, cell } => {
                    let callee = global!(cell);
                    tail_call!(callee, base, count);
                }
                Op::Force { source, base, jump } => {
                    let thunk = at.get(source);
                    match thunk.is(Kind::Thunk).then(|| self.heap.thunk_result(thunk)) {
                        None => at.jump(jump),
                        Some(Ok(result)) => at.set(base, result),
                        Some(Err(closure)) => {
                            at.set(base, closure);
                            call!(closure, base, 0_u16);
                        }
                    }
                }
                Op::Forced { dest, base } => {
                    self.heap.finish_thunk(at.get(dest), at.get(base));
                    at.set(dest, at.get(base));
                }
                Op::Return { source } => return_value!(at.get(source)),
                Op::ReturnK { constant } => return_value!(constant),
                Op::ReturnUnbinding { source } => {
                    self.unbind(at.frame(self).base());
                    return_value!(at.get(source));
                }
                Op::CallChain { .. } | Op::Deliver | Op::Halt => leave!(Exit::Unfinished),

                Op::Probe { ref interest, count, steps, first, ref filter, ref passes } => {
                    pass!(registers, interest, count, steps, first, filter, passes)
                }

                Op::Add { dest, left, right } => compute!(dest, add, left, at.get(right)),
                Op::AddK { dest, left, constant } => compute!(dest, add, left, constant),
                Op::Subtract { dest, left, right } => compute!(dest, subtract, left, at.get(right)),
                Op::SubtractK { dest, left, constant } => compute!(dest, subtract, left, constant),
                Op::Multiply { dest, left, right } => compute!(dest, multiply, left, at.get(right)),
                Op::MultiplyK { dest, left, constant } => compute!(dest, multiply, left, constant),
                Op::DivideReals { dest, left, right } => compute!(dest, divide_reals, left, at.get(right)),
                Op::Divide { dest, left, right } => compute!(dest, divide, left, at.get(right)),
                Op::Quotient { dest, left, right } => compute!(dest, quotient, left, at.get(right)),
                Op::QuotientK { dest, left, constant } => compute!(dest, quotient, left, constant),
                Op::Remainder { dest, left, right } => compute!(dest, remainder, left, at.get(right)),
                Op::RemainderK { dest, left, constant } => compute!(dest, remainder, left, constant),
                Op::RealRemainder { dest, left, right } => {
                    compute!(dest, real_remainder, left, at.get(right))
                }
                Op::Modulo { dest, left, right } => compute!(dest, modulo, left, at.get(right)),
                Op::ModuloK { dest, left, constant } => compute!(dest, modulo, left, constant),

                Op::Cons { dest, left, right } => at.set(dest, self.heap.cons(at.get(left), at.get(right))),
                Op::Car { dest, source } => {
                    compute!(dest, at.get(source).is(Kind::Pair).then(|| self.heap.car(at.get(source))))
                }
                Op::Cdr { dest, source } => {
                    compute!(dest, at.get(source).is(Kind::Pair).then(|| self.heap.cdr(at.get(source))))
                }
                Op::SetCar { pair, value } => {
                    attempt!(at.get(pair).changeable(Kind::Pair), |pair| self
                        .heap
                        .set(self.heap.car_slot(pair), at.get(value)));
                }
                Op::SetCdr { pair, value } => {
                    attempt!(at.get(pair).changeable(Kind::Pair), |pair| self
                        .heap
                        .set(self.heap.cdr_slot(pair), at.get(value)));
                }
                Op::VectorGet { dest, container, key } => {
                    compute!(
                        dest,
                        fast::vector_slot(&self.heap, at.get(container), at.get(key))
                            .map(|slot| self.heap.get(slot))
                    );
                }
                Op::VectorSet { container, key, value } => {
                    let vector = at.get(container).changeable(Kind::Vector);
                    let slot = vector.and_then(|vector| fast::vector_slot(&self.heap, vector, at.get(key)));
                    attempt!(slot, |slot| self.heap.set(slot, at.get(value)));
                }
                Op::ListGetK { dest, container, index } => {
                    compute!(dest, fast::list_get(&self.heap, at.get(container), Some(index.into())))
                }
                Op::ListGetOr { dest, container, key, run } => {
                    let item = fast::list_get(&self.heap, at.get(container), at.get(key).as_int());
                    compute!(dest, item.or_else(|| run.0(&mut self.heap, at.get(container), at.get(key))))
                }
                Op::TextGet { dest, container, key } => {
                    compute!(dest, fast::text_get(&self.heap, at.get(container), at.get(key)))
                }
                Op::TableGet { dest, container, key } => {
                    compute!(dest, fast::table_get(&self.heap, at.get(container), at.get(key)))
                }
                Op::TableGetK { dest, container, constant } => {
                    compute!(dest, fast::table_get(&self.heap, at.get(container), constant))
                }
                Op::Length { kind, dest, source } => {
                    compute!(dest, fast::length(&self.heap, kind, at.get(source)))
                }
                Op::MakeList { dest, first, count } => at.set(dest, self.heap.new_list(at.row(first, count))),
                Op::Compute { dest, left, right, run } => {
                    let is_traced = HAS_PROBES && self.state.recording.is_tracing_tables;
                    compute!(
                        dest,
                        if is_traced { None } else { run.0(&mut self.heap, at.get(left), at.get(right)) }
                    )
                }
                Op::Gather { dest, first, count, run } => {
                    compute!(dest, run.0(&mut self.heap, at.row(first, count)))
                }
                Op::Store { container, key, value, run } => {
                    attempt!(
                        run.0(&mut self.heap, at.get(container), at.get(key), at.get(value)).then_some(()),
                        |()| {}
                    );
                }

                Op::JumpLess { when, left, right, jump } => test!(when, jump, less, left, at.get(right)),
                Op::JumpLessOrEqual { when, left, right, jump } => {
                    test!(when, jump, less_or_equal, left, at.get(right))
                }
                Op::JumpNumberEqual { when, left, right, jump } => {
                    test!(when, jump, number_equal, left, at.get(right))
                }
                Op::JumpLessK { when, left, jump, constant } => test!(when, jump, less, left, constant),
                Op::JumpLessOrEqualK { when, left, jump, constant } => {
                    test!(when, jump, less_or_equal, left, constant)
                }
                Op::JumpGreaterK { when, left, jump, constant } => test!(when, jump, greater, left, constant),
                Op::JumpGreaterOrEqualK { when, left, jump, constant } => {
                    test!(when, jump, greater_or_equal, left, constant)
                }
                Op::JumpNumberEqualK { when, left, jump, constant } => {
                    test!(when, jump, number_equal, left, constant)
                }
                Op::JumpSame { when, left, right, jump } => {
                    jump_if!((at.get(left) == at.get(right)) == when, jump)
                }
                Op::JumpSameK { when, left, jump, constant } => {
                    jump_if!((at.get(left) == constant) == when, jump)
                }
                Op::JumpSameOf { when, kind, left, right, jump } => {
                    let (left, right) = (at.get(left), at.get(right));
                    test!(when, jump, (left.has_tag(kind) && right.has_tag(kind)).then_some(left == right));
                }
                Op::JumpEqual { when, left, right, jump } => {
                    let (left, right) = (at.get(left), at.get(right));
                    test!(when, jump, fast::equal(left, right).or_else(|| self.equal_texts(left, right)));
                }
                Op::JumpEqualK { when, left, jump, constant } => {
                    test!(when, jump, (!at.get(left).is(Kind::Error)).then_some(at.get(left) == constant));
                }
                Op::JumpKind { when, kind, source, jump } => {
                    jump_if!(at.get(source).has_tag(kind) == when, jump)
                }
                Op::JumpWants { when, source, jump, position } => {
                    test!(when, jump, self.wants(at.get(source), position as usize))
                }
            }
            if ONE_OP {
                leave!(Exit::Stepped);
            }
        }
    }

    /// Where the slow path of a frame's last operation starts.
    #[inline(never)]
    fn slow_path(&self, frame: Frame) -> *const Op {
        let code = self.code_at(frame);
        &code.ops()[code.site(self.index_of(frame) - 1).slow_path as usize]
    }

    #[inline(never)]
    pub(super) fn equal_texts(&self, a: Value, b: Value) -> Option<bool> {
        (self.dialect.equates_texts && a.is(Kind::Text) && b.is(Kind::Text)).then(|| self.heap.equal(a, b))
    }

    /// Whether a closure or a built-in has the argument at `position` evaluated at the call.
    #[inline]
    pub fn wants(&self, callee: Value, position: usize) -> Option<bool> {
        match callee.as_code() {
            Some(code) => Some(position >= 64 || self.codes.lazy(code) >> position & 1 == 0),
            None => self.as_native(callee).map(|native| !native.is_lazy),
        }
    }

    /// Makes a call that the loop cannot, and gives whether the loop must return.
    #[inline(never)]
    fn call_quickly(&mut self, base: usize, count: usize) -> Option<Exit> {
        if self.defers_built_ins {
            self.next = Next::Apply { base, count };
            return Some(Exit::Yield);
        }
        self.call_any(base, count)
    }
}
