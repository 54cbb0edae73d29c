//! What an operation has been given so far. Translations are written for that, and check it.

use crate::compiler::shortcut::{Function, Term, Word};
use crate::compiler::{Arity, Code, Op, Register};
use crate::machine::Runtime;
use crate::value::{Kind, Value};

/// With more shortcuts than this, an operation does without.
const MOST_SHORTCUTS: usize = 2;

#[derive(Clone, Default)]
pub struct Seen {
    /// How often the operation has run while it was watched.
    pub count: u32,
    pub numbers: [Numbers; 2],
    pub callee: Option<Callee>,
    shortcuts: Vec<Term>,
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
        Seen { count: 1, numbers: [Numbers::ANY; 2], ..Seen::default() }
    }

    pub fn is_reached(&self) -> bool {
        self.count > 0
    }

    pub fn shortcuts(&self) -> &[Term] {
        if self.shortcuts.len() > MOST_SHORTCUTS { &[] } else { &self.shortcuts }
    }

    /// Looks at the operation that the machine is about to run, and gives whether anything was new.
    pub fn note(&mut self, runtime: &Runtime, code: &Code, index: usize) -> bool {
        let (op, registers) = (&code.ops()[index], &runtime.stack[runtime.current.base()..]);
        let get = |register: Register| registers[usize::from(register)];
        let before = (self.is_reached(), self.numbers, self.callee, self.shortcuts.len());
        self.count = self.count.saturating_add(1);
        match *op {
            Op::Call { base, count } | Op::TailCall { base, count } => {
                self.note_callee(runtime, code, get(base), count.into());
            }
            Op::CallGlobal { cell, count, .. } | Op::TailCallGlobal { cell, count, .. } => {
                self.note_callee(runtime, code, runtime.state.globals.get(cell), count.into());
            }
            _ if let Some(operands) = number_operands(op) => {
                for (numbers, register) in self.numbers.iter_mut().zip(operands) {
                    numbers.int |= get(register).is(Kind::Int);
                    numbers.real |= get(register).is(Kind::Real);
                }
            }
            Op::Compute { .. }
            | Op::Gather { .. }
            | Op::Store { .. }
            | Op::ListGetOr { .. }
            | Op::TableGet { .. }
            | Op::TableGetK { .. }
                if self.shortcuts.len() <= MOST_SHORTCUTS =>
            {
                let arguments: Vec<_> = arguments_of(op).into_iter().map(get).collect();
                let found = find_shortcut(runtime, code, index, &arguments);
                self.shortcuts.extend(found.filter(|term| !self.shortcuts.contains(term)));
            }
            _ => {}
        }
        before != (true, self.numbers, self.callee, self.shortcuts.len())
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
fn number_operands(op: &Op) -> Option<[Register; 2]> {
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

/// The registers that a shortcut for an operation knows as its arguments.
pub fn arguments_of(op: &Op) -> Vec<Register> {
    match *op {
        Op::Compute { left, right, .. } => vec![left, right],
        Op::Gather { first, count, .. } | Op::MakeList { first, count, .. } => {
            (first..first + count).collect()
        }
        Op::Store { container, key, value, .. } => vec![container, key, value],
        Op::ListGetOr { container, key, .. }
        | Op::TableGet { container, key, .. }
        | Op::TextGet { container, key, .. } => vec![container, key],
        Op::ListGetK { container, .. } | Op::TableGetK { container, .. } => vec![container],
        Op::Length { source, .. } => vec![source],
        _ => Vec::new(),
    }
}

fn find_shortcut(runtime: &Runtime, code: &Code, index: usize, arguments: &[Value]) -> Option<Term> {
    let heap = &runtime.heap;
    match code.ops()[index] {
        Op::TableGet { .. } => Some(Word::entry_like(heap, arguments[0], arguments[1])?.read()),
        Op::TableGetK { constant, .. } => match Word::entry_like(heap, arguments[0], constant)? {
            Word::Entry(table, _, position) => {
                Some(Word::Entry(table, Term::Constant(constant), position).read())
            }
            _ => None,
        },
        Op::ListGetOr { .. } if arguments[0].is(Kind::List) => {
            Some(Word::Item(Term::FIRST, Term::SECOND).read())
        }
        _ => code.site(index).shortcut?(heap, arguments),
    }
}

/// The shortcut of an operation that needs no feedback to have one.
pub fn fixed_shortcut(op: &Op) -> Option<Term> {
    Some(match *op {
        Op::ListGetK { index, .. } => {
            Word::Item(Term::FIRST, Term::Constant(Value::count(index as usize))).read()
        }
        Op::TextGet { .. } => Term::FIRST.character(Term::SECOND),
        Op::Length { kind: Kind::Vector, .. } => {
            Term::FIRST.apply(Function::FieldCount).given([Term::FIRST.is(Kind::Vector)])
        }
        Op::Length { kind, .. } => Term::FIRST.apply(Function::Length(kind)),
        Op::MakeList { count, .. } => {
            Term::New(crate::compiler::shortcut::Shape::List, Term::arguments(0..count.into()))
        }
        _ => return None,
    })
}
