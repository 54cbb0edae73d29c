//! The loop. It does the common case of each operation, and returns for everything else.

use std::hint::cold_path;

use super::cursor::Cursor;
use super::footprint::Access;
use super::{Frame, Machine, Next, fast};
use crate::compiler::Op;
use crate::value::{Kind, Value};

/// Why the loop returned. `Machine::current` is up to date, and past the operation in question.
pub(super) enum Exit {
    /// The slice of ticks is used up, or `Machine::next` says what to do.
    Yield,
    /// The last operation needs `Machine::finish_op`.
    Unfinished,
    /// A built-in waits for the host.
    Blocked,
}

impl Machine {
    /// Code with probes has one before most other operations, so its loop looks for that first.
    #[inline(never)]
    pub(super) fn execute<const HAS_PROBES: bool>(&mut self) -> Exit {
        let mut at = Cursor::at(self.current, self);

        macro_rules! leave {
            ($exit:expr) => {{
                cold_path();
                self.current = at.frame(self);
                return $exit;
            }};
        }
        macro_rules! tick {
            () => {{
                self.ledger.clock.fuel -= 1;
                if self.ledger.clock.fuel <= 0 {
                    self.next = Next::Fetch;
                    leave!(Exit::Yield);
                }
            }};
        }
        // Does `$then` with the result of a common case, or else takes the detour.
        macro_rules! attempt {
            ($common:expr, |$result:pat_param| $then:expr) => {
                match $common {
                    Some($result) => $then,
                    None => {
                        cold_path();
                        at.enter(self.detour(at.frame(self)), 0);
                    }
                }
            };
        }
        macro_rules! compute {
            ($to:expr, $common:expr) => {
                attempt!($common, |value| at.set($to, value))
            };
            ($to:expr, $operation:ident, $a:expr, $b:expr) => {
                compute!($to, fast::$operation(at.get($a), $b, &self.dialect.mixes_numbers))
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
            ($when:expr, $jump:expr, $operation:ident, $a:expr, $b:expr) => {
                test!($when, $jump, fast::$operation(at.get($a), $b, &self.dialect.mixes_numbers))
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
                at = Cursor::at(self.current, self);
            }};
        }
        macro_rules! call {
            ($callee:expr, $base:expr, $count:expr) => {{
                let frame = at.frame(self);
                match self.codes.entry($callee, $count) {
                    Some(start) if frame.base() + usize::from($base) <= self.base_limit => {
                        self.frames.push(frame);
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
        macro_rules! give {
            ($value:expr) => {{
                at.set(0, $value);
                let Some(frame) = self.frames.pop() else { leave!(Exit::Unfinished) };
                at = Cursor::at(frame, self);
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
                self.ledger.globals.get($cell)
            }};
        }
        macro_rules! pass {
            ($alert:expr, $count:expr, $steps:expr, $first:expr) => {{
                let steps = self.ledger.steps + u64::from($steps);
                if self.wake.is_due(steps, self.frames.len()) || $alert.get() {
                    self.next = Next::Probes { next: $first, end: $first + u32::from($count) };
                    leave!(Exit::Yield);
                }
                self.ledger.steps = steps;
            }};
        }

        loop {
            let mut op = at.fetch();
            if HAS_PROBES && let Op::Probe { ref alert, count, steps, first } = *op {
                pass!(alert, count, steps, first);
                op = at.fetch();
            }
            match *op {
                Op::Move { to, a } => at.set(to, at.get(a)),
                Op::MoveTwo { to, a, then_to, b } => {
                    at.set(to, at.get(a));
                    at.set(then_to, at.get(b));
                }
                Op::Load { to, k } => at.set(to, k),
                Op::LoadConstant { to, index } => at.set(to, self.constant(at.get(0), index)),
                Op::LoadGlobal { to, cell } => match global!(cell) {
                    Value::UNBOUND => leave!(Exit::Unfinished),
                    value => at.set(to, value),
                },
                Op::PeekGlobal { to, cell } => at.set(to, global!(cell)),
                Op::StoreGlobal { a, cell } => {
                    trace!(cell, Assign);
                    if !self.ledger.globals.try_store(cell, at.get(a)) {
                        leave!(Exit::Unfinished);
                    }
                }
                Op::DefineGlobal { a, cell } => {
                    if !self.try_define(at.get(0), cell, at.get(a)) {
                        leave!(Exit::Unfinished);
                    }
                }
                Op::LoadField { to, from, field, hops } => {
                    let environment = self.heap.environment(at.get(from), hops as usize);
                    at.set(to, self.heap.field(environment, field.into()));
                }
                Op::StoreField { a, from, field, hops } => {
                    let environment = self.heap.environment(at.get(from), hops as usize);
                    self.heap.set_field(environment, field.into(), at.get(a));
                }
                Op::NewEnvironment { to, outer, first, count } => {
                    at.set(to, self.heap.new_environment(at.get(outer), at.row(first, count)));
                }
                Op::NewClosure { to, environment, code } => {
                    at.set(to, Value::closure(code, at.get(environment)))
                }
                Op::Bind { a, extent, cell } => {
                    if !self.try_bind(cell, at.get(a), at.frame(self).base() + usize::from(extent)) {
                        leave!(Exit::Unfinished);
                    }
                }
                Op::Unbind { extent } => self.unbind(at.frame(self).base() + usize::from(extent)),

                Op::Jump { jump } => at.jump(jump),
                Op::Repeat { jump } => {
                    at.jump(jump);
                    tick!();
                }
                Op::JumpFalseOrNull { when, a, jump } => {
                    jump_if!(matches!(at.get(a), Value::FALSE | Value::NULL) == when, jump);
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
                Op::Force { a, base, jump } => {
                    let thunk = at.get(a);
                    match thunk.is(Kind::Thunk).then(|| self.heap.thunk_result(thunk)) {
                        None => at.jump(jump),
                        Some(Ok(result)) => at.set(base, result),
                        Some(Err(closure)) => {
                            at.set(base, closure);
                            call!(closure, base, 0_u16);
                        }
                    }
                }
                Op::Forced { a, base } => {
                    self.heap.finish_thunk(at.get(a), at.get(base));
                    at.set(a, at.get(base));
                }
                Op::Return { a } => give!(at.get(a)),
                Op::ReturnK { k } => give!(k),
                Op::ReturnUnbinding { a } => {
                    self.unbind(at.frame(self).base());
                    give!(at.get(a));
                }
                Op::CallChain { .. } | Op::Deliver | Op::Halt => leave!(Exit::Unfinished),

                Op::Probe { ref alert, count, steps, first } => pass!(alert, count, steps, first),

                Op::Add { to, a, b } => compute!(to, add, a, at.get(b)),
                Op::AddK { to, a, k } => compute!(to, add, a, k),
                Op::Subtract { to, a, b } => compute!(to, subtract, a, at.get(b)),
                Op::SubtractK { to, a, k } => compute!(to, subtract, a, k),
                Op::Multiply { to, a, b } => compute!(to, multiply, a, at.get(b)),
                Op::MultiplyK { to, a, k } => compute!(to, multiply, a, k),
                Op::DivideReals { to, a, b } => compute!(to, divide_reals, a, at.get(b)),
                Op::Divide { to, a, b } => compute!(to, divide, a, at.get(b)),
                Op::Quotient { to, a, b } => compute!(to, quotient, a, at.get(b)),
                Op::QuotientK { to, a, k } => compute!(to, quotient, a, k),
                Op::Remainder { to, a, b } => compute!(to, remainder, a, at.get(b)),
                Op::RemainderK { to, a, k } => compute!(to, remainder, a, k),
                Op::RealRemainder { to, a, b } => compute!(to, real_remainder, a, at.get(b)),
                Op::Modulo { to, a, b } => compute!(to, modulo, a, at.get(b)),
                Op::ModuloK { to, a, k } => compute!(to, modulo, a, k),

                Op::Cons { to, a, b } => at.set(to, self.heap.cons(at.get(a), at.get(b))),
                Op::Car { to, a } => compute!(to, at.get(a).is(Kind::Pair).then(|| self.heap.car(at.get(a)))),
                Op::Cdr { to, a } => compute!(to, at.get(a).is(Kind::Pair).then(|| self.heap.cdr(at.get(a)))),
                Op::SetCar { a, b } => {
                    attempt!(at.get(a).changeable(Kind::Pair), |pair| self
                        .heap
                        .set(self.heap.car_slot(pair), at.get(b)));
                }
                Op::SetCdr { a, b } => {
                    attempt!(at.get(a).changeable(Kind::Pair), |pair| self
                        .heap
                        .set(self.heap.cdr_slot(pair), at.get(b)));
                }
                Op::VectorGet { to, a, b } => {
                    compute!(
                        to,
                        fast::vector_slot(&self.heap, at.get(a), at.get(b)).map(|slot| self.heap.get(slot))
                    );
                }
                Op::VectorSet { a, b, c } => {
                    let vector = at.get(a).changeable(Kind::Vector);
                    let slot = vector.and_then(|vector| fast::vector_slot(&self.heap, vector, at.get(b)));
                    attempt!(slot, |slot| self.heap.set(slot, at.get(c)));
                }
                Op::ListGetK { to, a, index } => {
                    compute!(to, fast::list_get(&self.heap, at.get(a), Some(index.into())))
                }
                Op::ListGetOr { to, a, b, run } => {
                    let item = fast::list_get(&self.heap, at.get(a), at.get(b).as_int());
                    compute!(to, item.or_else(|| run.0(&mut self.heap, at.get(a), at.get(b))))
                }
                Op::TextGet { to, a, b } => compute!(to, fast::text_get(&self.heap, at.get(a), at.get(b))),
                Op::TableGet { to, a, b } => compute!(to, fast::table_get(&self.heap, at.get(a), at.get(b))),
                Op::TableGetK { to, a, k } => compute!(to, fast::table_get(&self.heap, at.get(a), k)),
                Op::Length { kind, to, a } => compute!(to, fast::length(&self.heap, kind, at.get(a))),
                Op::MakeList { to, first, count } => at.set(to, self.heap.new_list(at.row(first, count))),
                Op::Compute { to, a, b, run } => {
                    let is_traced = HAS_PROBES && self.ledger.recording.is_tracing_tables;
                    compute!(to, if is_traced { None } else { run.0(&mut self.heap, at.get(a), at.get(b)) })
                }
                Op::Gather { to, first, count, run } => {
                    compute!(to, run.0(&mut self.heap, at.row(first, count)))
                }
                Op::Store { a, b, c, run } => {
                    attempt!(run.0(&mut self.heap, at.get(a), at.get(b), at.get(c)).then_some(()), |()| {});
                }

                Op::JumpLess { when, a, b, jump } => test!(when, jump, less, a, at.get(b)),
                Op::JumpLessOrEqual { when, a, b, jump } => test!(when, jump, less_or_equal, a, at.get(b)),
                Op::JumpNumberEqual { when, a, b, jump } => test!(when, jump, number_equal, a, at.get(b)),
                Op::JumpLessK { when, a, jump, k } => test!(when, jump, less, a, k),
                Op::JumpLessOrEqualK { when, a, jump, k } => test!(when, jump, less_or_equal, a, k),
                Op::JumpGreaterK { when, a, jump, k } => test!(when, jump, greater, a, k),
                Op::JumpGreaterOrEqualK { when, a, jump, k } => test!(when, jump, greater_or_equal, a, k),
                Op::JumpNumberEqualK { when, a, jump, k } => test!(when, jump, number_equal, a, k),
                Op::JumpSame { when, a, b, jump } => jump_if!((at.get(a) == at.get(b)) == when, jump),
                Op::JumpSameK { when, a, jump, k } => jump_if!((at.get(a) == k) == when, jump),
                Op::JumpSameOf { when, kind, a, b, jump } => {
                    let (a, b) = (at.get(a), at.get(b));
                    test!(when, jump, (a.has_tag(kind) && b.has_tag(kind)).then_some(a == b));
                }
                Op::JumpEqual { when, a, b, jump } => {
                    let (a, b) = (at.get(a), at.get(b));
                    test!(when, jump, fast::equal(a, b).or_else(|| self.equal_texts(a, b)));
                }
                Op::JumpEqualK { when, a, jump, k } => {
                    test!(when, jump, (!at.get(a).is(Kind::Error)).then_some(at.get(a) == k));
                }
                Op::JumpKind { when, kind, a, jump } => jump_if!(at.get(a).has_tag(kind) == when, jump),
                Op::JumpWants { when, a, jump, position } => {
                    test!(when, jump, self.wants(at.get(a), position as usize))
                }
            }
        }
    }

    /// Where the detour of a frame's last operation starts.
    #[inline(never)]
    fn detour(&self, frame: Frame) -> *const Op {
        let code = self.code_at(frame);
        &code.ops()[code.site(self.index_of(frame) - 1).detour as usize]
    }

    #[inline(never)]
    fn equal_texts(&self, a: Value, b: Value) -> Option<bool> {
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
        let Some(native) = self.as_native(self.stack[base]) else {
            self.next = Next::Apply { base, count };
            return self.make_requested_calls();
        };
        match self.call_native(native, base, count) {
            Ok(value) => {
                self.stack[base] = value;
                self.is_pause_due().then_some(Exit::Yield)
            }
            signal => match self.settle(base, count, signal) {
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
        self.ledger.clock.fuel <= 0 || self.heap.bytes() > self.collect_at
    }
}
