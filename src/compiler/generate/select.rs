//! Chooses the operations for each intrinsic, by what its operands are.

use super::Generator;
use super::inline::Inlined;
use crate::compiler::Intrinsic::{self, *};
use crate::compiler::Operand::{self, Immediate};
use crate::compiler::assemble::Mark;
use crate::compiler::{Gives, Op, Register};
use crate::value::Value;

impl Generator<'_> {
    /// Writes an intrinsic that is not a test. It leaves its result in `to`, or says where else it is.
    pub(super) fn select_operation(&mut self, inlined: &Inlined, dest: Register) -> Option<Operand> {
        let operands = &inlined.operands[..];
        let op = match inlined.intrinsic {
            Add | Subtract | Multiply | DivideReals | Divide | Quotient | Remainder | RealRemainder
            | Modulo => {
                // The operands must stay as they are until the last operation, for the slow path's sake.
                let mut left = operands[0];
                for &right in &operands[1..operands.len() - 1] {
                    let partial = self.reserve(1);
                    let op = self.arithmetic(inlined.intrinsic, partial, left, right);
                    self.emit_inlined(op, inlined);
                    left = Operand::Register(partial);
                }
                self.arithmetic(inlined.intrinsic, dest, left, operands[operands.len() - 1])
            }
            AddInt(number) => self.arithmetic(Add, dest, operands[0], Immediate(Value::int(number))),
            PairPath(path) => {
                let mut source = self.in_register(operands[0]);
                for (remaining, letter) in path.bytes().enumerate().rev() {
                    let dest = if remaining == 0 { dest } else { self.reserve(1) };
                    self.emit_inlined(
                        if letter == b'a' { Op::Car { dest, source } } else { Op::Cdr { dest, source } },
                        inlined,
                    );
                    source = dest;
                }
                return None;
            }
            MakeList | Gather(_) => {
                let (first, count) =
                    (operands.first().map_or(0, |&first| self.in_register(first)), operands.len() as u16);
                match inlined.intrinsic {
                    Gather(run) => Op::Gather { dest, first, count, run },
                    _ => Op::MakeList { dest, first, count },
                }
            }
            ListGetOr(_)
                if let Immediate(constant) = operands[1]
                    && let Some(index) = constant.as_int().and_then(|index| u32::try_from(index).ok()) =>
            {
                Op::ListGetK { dest, container: self.in_register(operands[0]), index }
            }
            TableGet if let Immediate(constant) = operands[1] => {
                Op::TableGetK { dest, container: self.in_register(operands[0]), constant }
            }
            intrinsic => {
                let [first, second, third] =
                    [0, 1, 2].map(|index| operands.get(index).map_or(0, |&it| self.in_register(it)));
                match intrinsic {
                    Cons => Op::Cons { dest, left: first, right: second },
                    SetCar(_) => Op::SetCar { pair: first, value: second },
                    SetCdr(_) => Op::SetCdr { pair: first, value: second },
                    VectorGet => Op::VectorGet { dest, container: first, key: second },
                    VectorSet(_) => Op::VectorSet { container: first, key: second, value: third },
                    ListGetOr(run) => Op::ListGetOr { dest, container: first, key: second, run },
                    TextGet => Op::TextGet { dest, container: first, key: second },
                    TableGet => Op::TableGet { dest, container: first, key: second },
                    Length(kind) => Op::Length { kind, dest, source: first },
                    Compute(count, run) => {
                        Op::Compute { dest, left: first, right: if count == 1 { first } else { second }, run }
                    }
                    Store(run) | Change(run) => {
                        Op::Store { container: first, key: second, value: third, run }
                    }
                    other => unreachable!("{other:?} is a test"),
                }
            }
        };
        self.emit_inlined(op, inlined);
        match inlined.intrinsic {
            SetCar(gives) | SetCdr(gives) | VectorSet(gives) => match gives {
                Gives::Void => Some(Immediate(Value::VOID)),
                Gives::Stored => operands.last().copied(),
            },
            Store(_) => Some(operands[0]),
            Change(_) => Some(Immediate(self.dialect.unspecified)),
            _ => None,
        }
    }

    fn arithmetic(&mut self, intrinsic: Intrinsic, dest: Register, left: Operand, right: Operand) -> Op {
        let can_swap = matches!((intrinsic, left), (Add | Multiply, Immediate(_)));
        let (left, right) = if can_swap { (right, left) } else { (left, right) };
        let left = self.in_register(left);
        match (intrinsic, right) {
            (Add, Immediate(constant)) => Op::AddK { dest, left, constant },
            (Subtract, Immediate(constant)) => Op::SubtractK { dest, left, constant },
            (Multiply, Immediate(constant)) => Op::MultiplyK { dest, left, constant },
            (Quotient, Immediate(constant)) => Op::QuotientK { dest, left, constant },
            (Remainder, Immediate(constant)) => Op::RemainderK { dest, left, constant },
            (Modulo, Immediate(constant)) => Op::ModuloK { dest, left, constant },
            _ => {
                let right = self.in_register(right);
                match intrinsic {
                    Add => Op::Add { dest, left, right },
                    Subtract => Op::Subtract { dest, left, right },
                    Multiply => Op::Multiply { dest, left, right },
                    DivideReals => Op::DivideReals { dest, left, right },
                    Divide => Op::Divide { dest, left, right },
                    Quotient => Op::Quotient { dest, left, right },
                    Remainder => Op::Remainder { dest, left, right },
                    RealRemainder => Op::RealRemainder { dest, left, right },
                    _ => Op::Modulo { dest, left, right },
                }
            }
        }
    }

    /// Writes a test that jumps to `mark` if its answer is `when`.
    pub(super) fn select_test(&mut self, inlined: &Inlined, when: bool, mark: Mark) {
        let (first, zero, jump) = (inlined.operands[0], Immediate(Value::ZERO), mark.jump());
        let op = match inlined.intrinsic {
            IsZero => self.comparison(NumberEqual, first, zero, when, jump),
            IsPositive => self.comparison(Greater, first, zero, when, jump),
            IsNegative => self.comparison(Less, first, zero, when, jump),
            Is(constant) => Op::JumpSameK { when, left: self.in_register(first), jump, constant },
            IsKind(kind) => Op::JumpKind { when, kind, source: self.in_register(first), jump },
            Not => {
                let source = self.in_register(first);
                self.test_false(source, when, mark)
            }
            NotEqual => self.comparison(Equal, first, inlined.operands[1], !when, jump),
            test => self.comparison(test, first, inlined.operands[1], when, jump),
        };
        self.emit_inlined(op, inlined);
    }

    fn comparison(&mut self, test: Intrinsic, left: Operand, right: Operand, when: bool, jump: i32) -> Op {
        let (test, left, right) = match (test, left) {
            (Wants, _) | (_, Operand::Register(_)) => (test, left, right),
            (Less, _) => (Greater, right, left),
            (Greater, _) => (Less, right, left),
            (LessOrEqual, _) => (GreaterOrEqual, right, left),
            (GreaterOrEqual, _) => (LessOrEqual, right, left),
            _ => (test, right, left),
        };
        let left = self.in_register(left);
        match (test, right) {
            (Less, Immediate(constant)) => Op::JumpLessK { when, left, jump, constant },
            (LessOrEqual, Immediate(constant)) => Op::JumpLessOrEqualK { when, left, jump, constant },
            (Greater, Immediate(constant)) => Op::JumpGreaterK { when, left, jump, constant },
            (GreaterOrEqual, Immediate(constant)) => Op::JumpGreaterOrEqualK { when, left, jump, constant },
            (NumberEqual, Immediate(constant)) => Op::JumpNumberEqualK { when, left, jump, constant },
            (Equal, Immediate(constant)) if !constant.is_number() => {
                Op::JumpEqualK { when, left, jump, constant }
            }
            (Equal, Immediate(constant)) if !self.dialect.mixes_numbers => {
                Op::JumpNumberEqualK { when, left, jump, constant }
            }
            (Same, Immediate(constant)) => Op::JumpSameK { when, left, jump, constant },
            (Wants, Immediate(constant)) => Op::JumpWants {
                when,
                source: left,
                jump,
                position: constant.as_count().map_or(64, |it| it.min(64) as u32),
            },
            _ => {
                let right = self.in_register(right);
                match test {
                    Less => Op::JumpLess { when, left, right, jump },
                    LessOrEqual => Op::JumpLessOrEqual { when, left, right, jump },
                    Greater => Op::JumpLess { when, left: right, right: left, jump },
                    GreaterOrEqual => Op::JumpLessOrEqual { when, left: right, right: left, jump },
                    NumberEqual => Op::JumpNumberEqual { when, left, right, jump },
                    Equal => Op::JumpEqual { when, left, right, jump },
                    Same => Op::JumpSame { when, left, right, jump },
                    SameOf(kind) => Op::JumpSameOf { when, kind, left, right, jump },
                    other => unreachable!("{other:?} does not compare two values"),
                }
            }
        }
    }
}
