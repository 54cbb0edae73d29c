//! What an operation has been given so far. Translations are written for that, and check it.

use super::shortcuts::{arguments_of, find_call_shortcut, find_shortcut};
use crate::compiler::shortcut::Term;
use crate::compiler::{Arity, Code, Op, Register};
use crate::machine::Runtime;
use crate::value::{Kind, Value};

/// With more shortcuts than this, an intrinsic does without.
const MOST_SHORTCUTS: usize = 4;

/// A call keeps the first so many, since one comparison rules each of them out.
const MOST_CALL_SHORTCUTS: usize = 16;

#[derive(Clone, Default)]
pub struct Seen {
    /// How often the operation has run while it was watched.
    pub count: u32,
    pub numbers: [Numbers; 2],
    pub callee: Option<Callee>,
    pub shortcuts: Vec<Term>,
    /// Native code has declined it, or it had no shortcut, so it must not count on one.
    pub has_missed: bool,
    /// It has had too many shortcuts.
    is_varied: bool,
}

/// The kinds of number that an operand has been.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Numbers {
    pub int: bool,
    pub real: bool,
}

impl Numbers {
    pub const ANY: Numbers = Numbers { int: true, real: true };

    pub fn of(kind: Kind) -> Numbers {
        Numbers { int: kind == Kind::Int, real: kind == Kind::Real }
    }
}

/// The kind of closure that a call expects.
#[derive(Clone, Copy, PartialEq)]
pub enum Callee {
    /// One with the running code, which takes just these arguments.
    Itself,
    /// Any that takes just these arguments.
    Exact,
    /// One with so many parameters, which gathers further arguments.
    Rest(usize),
    /// One with so many parameters, which ignores further arguments.
    Surplus(usize),
}

impl Seen {
    /// What an operation would know that had been given everything.
    pub fn everything() -> Seen {
        Seen { count: 1, numbers: [Numbers::ANY; 2], has_missed: true, ..Seen::default() }
    }

    pub fn is_reached(&self) -> bool {
        self.count > 0
    }

    /// Looks at the operation that the machine is about to run, and gives whether anything was new.
    pub fn note(&mut self, runtime: &Runtime, code: &Code, index: usize, was_declined: bool) -> bool {
        let (op, registers) = (&code.ops()[index], &runtime.stack[runtime.current.base()..]);
        let get = |register: Register| registers[usize::from(register)];
        let arguments = || arguments_of(op).into_iter().map(get).collect::<Vec<_>>();
        let summary = |it: &Seen| (it.is_reached(), it.numbers, it.callee, it.shortcuts.len(), it.has_missed);
        let before = summary(self);
        self.has_missed |= was_declined && self.is_reached() && op.callee().is_none();
        self.count = self.count.saturating_add(1);
        for (numbers, register) in self.numbers.iter_mut().zip(number_operands(op).into_iter().flatten()) {
            numbers.int |= get(register).is(Kind::Int);
            numbers.real |= get(register).is(Kind::Real);
        }
        let callee = match *op {
            Op::Call { base, count } | Op::TailCall { base, count } => Some((get(base), count)),
            Op::CallGlobal { cell, count, .. } | Op::TailCallGlobal { cell, count, .. } => {
                Some((runtime.state.globals.get(cell), count))
            }
            _ => None,
        };
        match (callee, op) {
            (Some((callee, _)), _)
                if !callee.is(Kind::Closure) && self.shortcuts.len() < MOST_CALL_SHORTCUTS =>
            {
                let mut call = arguments();
                call[0] = callee;
                self.add_shortcut(find_call_shortcut(runtime, &call));
            }
            (Some((callee, count)), _) => self.note_callee(runtime, code, callee, count.into()),
            (
                _,
                Op::Compute { .. }
                | Op::Gather { .. }
                | Op::Store { .. }
                | Op::ListGetOr { .. }
                | Op::TableGet { .. }
                | Op::TableGetK { .. }
                | Op::JumpEqual { .. },
            ) if !self.is_varied => {
                self.add_shortcut(find_shortcut(runtime, code, index, &arguments()));
                self.is_varied = self.shortcuts.len() > MOST_SHORTCUTS;
                self.shortcuts.retain(|_| !self.is_varied);
            }
            _ => {}
        }
        before != summary(self)
    }

    fn add_shortcut(&mut self, found: Option<Term>) {
        self.has_missed |= found.is_none();
        self.shortcuts.extend(found.filter(|term| !self.shortcuts.contains(term)));
    }

    fn note_callee(&mut self, runtime: &Runtime, caller: &Code, callee: Value, count: usize) {
        let Some(code) = runtime.code_of(callee) else { return };
        let found = match code.arity {
            _ if count < code.parameters => return,
            _ if code.has_rest => Callee::Rest(code.parameters),
            _ if count == code.parameters && std::ptr::eq(&**code, caller) => Callee::Itself,
            Arity::Lenient(_) if count > code.parameters => Callee::Surplus(code.parameters),
            _ => Callee::Exact,
        };
        // Whatever a call expects, it tries an exact fit next.
        self.callee = match (self.callee, found) {
            (Some(Callee::Itself), Callee::Exact) | (Some(Callee::Exact), Callee::Itself) => {
                Some(Callee::Exact)
            }
            (Some(known @ (Callee::Rest(_) | Callee::Surplus(_))), _) => Some(known),
            _ => Some(found),
        };
    }
}

/// The two registers of an operation that treats integers and doubles apart. With a constant, both are the same.
pub fn number_operands(op: &Op) -> Option<[Register; 2]> {
    match *op {
        Op::Add { left, right, .. }
        | Op::Subtract { left, right, .. }
        | Op::Multiply { left, right, .. }
        | Op::Divide { left, right, .. }
        | Op::DivideReals { left, right, .. }
        | Op::JumpLess { left, right, .. }
        | Op::JumpLessOrEqual { left, right, .. }
        | Op::JumpNumberEqual { left, right, .. }
        | Op::JumpEqual { left, right, .. } => Some([left, right]),
        Op::AddK { left, .. }
        | Op::SubtractK { left, .. }
        | Op::MultiplyK { left, .. }
        | Op::JumpLessK { left, .. }
        | Op::JumpLessOrEqualK { left, .. }
        | Op::JumpGreaterK { left, .. }
        | Op::JumpGreaterOrEqualK { left, .. }
        | Op::JumpNumberEqualK { left, .. } => Some([left; 2]),
        _ => None,
    }
}
