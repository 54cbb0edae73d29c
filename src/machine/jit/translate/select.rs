//! Chooses the template for each operation.

use super::Translator;
use super::numbers::Division;
use crate::compiler::Op;
use crate::compiler::Operand::{Immediate, Register};
use crate::machine::jit::assembler::{Condition, RealOperation};

impl Translator<'_> {
    pub(super) fn operation(&mut self) {
        use Condition::{Equal, Greater, GreaterOrEqual, Less, LessOrEqual};
        match *self.op() {
            // The context has the trail only with dynamic scope.
            Op::Bind { .. } | Op::Unbind { .. } | Op::ReturnUnbinding { .. }
                if !self.dialect.dynamic_scope =>
            {
                self.leave()
            }
            Op::Jump { .. } => self.go_to(self.target()),
            Op::Repeat { .. } => self.repeat(),
            Op::Call { base, count } | Op::TailCall { base, count } => self.call(base, count, None),
            Op::CallGlobal { base, count, cell } | Op::TailCallGlobal { base, count, cell } => {
                self.call(base, count, Some(cell))
            }
            Op::Force { source, base, .. } => self.force(source, base),
            Op::Return { source } => self.return_value(Register(source)),
            Op::ReturnK { constant } => self.return_value(Immediate(constant)),
            Op::ReturnUnbinding { source } => {
                self.unbind(0);
                self.return_value(Register(source));
            }
            Op::CallChain { .. } | Op::Deliver | Op::Halt => self.leave(),

            Op::JumpLess { when, left, right, .. } => self.compare(when, left, Less, Register(right)),
            Op::JumpLessOrEqual { when, left, right, .. } => {
                self.compare(when, left, LessOrEqual, Register(right))
            }
            Op::JumpNumberEqual { when, left, right, .. } => self.compare(when, left, Equal, Register(right)),
            Op::JumpLessK { when, left, constant, .. } => self.compare(when, left, Less, Immediate(constant)),
            Op::JumpLessOrEqualK { when, left, constant, .. } => {
                self.compare(when, left, LessOrEqual, Immediate(constant))
            }
            Op::JumpGreaterK { when, left, constant, .. } => {
                self.compare(when, left, Greater, Immediate(constant))
            }
            Op::JumpGreaterOrEqualK { when, left, constant, .. } => {
                self.compare(when, left, GreaterOrEqual, Immediate(constant))
            }
            Op::JumpNumberEqualK { when, left, constant, .. } => {
                self.compare(when, left, Equal, Immediate(constant))
            }
            Op::JumpFalseOrNull { when, source, .. } => self.test_false_or_null(when, source),
            Op::JumpSame { when, left, right, .. } => self.test_same(when, left, Register(right)),
            Op::JumpSameK { when, left, constant, .. } => self.test_same(when, left, Immediate(constant)),
            Op::JumpSameOf { when, kind, left, right, .. } => {
                self.read_kind(left, kind);
                self.read_kind(right, kind);
                self.test_same(when, left, Register(right));
            }
            Op::JumpEqual { when, left, right, .. } => self.test_equal(when, left, right),
            Op::JumpEqualK { when, left, constant, .. } => self.test_equal_to_atom(when, left, constant),
            Op::JumpKind { when, kind, source, .. } => self.test_kind(when, source, kind),
            Op::JumpWants { when, source, position, .. } => self.test_wants(when, source, position),

            _ => {
                self.straight_operation();
                self.go_to(self.index + 1);
            }
        }
    }

    /// The operations that always go on with the next.
    fn straight_operation(&mut self) {
        use RealOperation::{Add, Divide, Multiply, Subtract};
        match *self.op() {
            Op::Add { dest, left, right } => self.arithmetic(Add, dest, left, Register(right)),
            Op::AddK { dest, left, constant } => self.arithmetic(Add, dest, left, Immediate(constant)),
            Op::Subtract { dest, left, right } => self.arithmetic(Subtract, dest, left, Register(right)),
            Op::SubtractK { dest, left, constant } => {
                self.arithmetic(Subtract, dest, left, Immediate(constant))
            }
            Op::Multiply { dest, left, right } => self.arithmetic(Multiply, dest, left, Register(right)),
            Op::MultiplyK { dest, left, constant } => {
                self.arithmetic(Multiply, dest, left, Immediate(constant))
            }
            Op::Divide { dest, left, right } | Op::DivideReals { dest, left, right } => {
                self.arithmetic(Divide, dest, left, Register(right))
            }
            Op::Quotient { dest, left, right } => {
                self.divide(Division::Quotient, dest, left, Register(right))
            }
            Op::QuotientK { dest, left, constant } => {
                self.divide(Division::Quotient, dest, left, Immediate(constant))
            }
            Op::Remainder { dest, left, right } => {
                self.divide(Division::Remainder, dest, left, Register(right))
            }
            Op::RemainderK { dest, left, constant } => {
                self.divide(Division::Remainder, dest, left, Immediate(constant))
            }
            Op::Modulo { dest, left, right } => self.divide(Division::Modulo, dest, left, Register(right)),
            Op::ModuloK { dest, left, constant } => {
                self.divide(Division::Modulo, dest, left, Immediate(constant))
            }
            Op::RealRemainder { dest, left, right } => self.real_remainder(dest, left, right),
            _ => self.data_operation(),
        }
    }

    /// The operations that neither branch nor compute numbers.
    fn data_operation(&mut self) {
        match *self.op() {
            Op::Move { dest, source } => self.move_value(dest, source),
            Op::MoveTwo { dest, source, second_dest, second_source } => {
                self.move_value(dest, source);
                self.move_value(second_dest, second_source);
            }
            Op::Load { dest, constant } => self.load(dest, constant),
            Op::LoadConstant { dest, index } => self.load_constant(dest, index),
            Op::LoadGlobal { dest, cell } => self.load_global(dest, cell, true),
            Op::PeekGlobal { dest, cell } => self.load_global(dest, cell, false),
            Op::StoreGlobal { source, cell } => self.store_global(source, cell),
            Op::DefineGlobal { .. } => self.define_global(),
            Op::LoadField { dest, from, field, hops } => self.load_field(dest, from, field, hops),
            Op::StoreField { source, from, field, hops } => self.store_field(source, from, field, hops),
            Op::NewEnvironment { dest, outer, first, count } => {
                self.new_environment(dest, outer, first, count)
            }
            Op::NewClosure { dest, environment, code } => self.new_closure(dest, environment, code),
            Op::Bind { extent, .. } => self.bind(extent),
            Op::Unbind { extent } => self.unbind(extent),
            Op::Forced { dest, base } => self.finish_thunk(dest, base),
            Op::Probe { .. } => self.probe(),

            Op::Cons { dest, left, right } => self.cons(dest, left, right),
            Op::Car { dest, source } => self.load_half(dest, source, 0),
            Op::Cdr { dest, source } => self.load_half(dest, source, 1),
            Op::SetCar { pair, value } => self.store_half(pair, 0, value),
            Op::SetCdr { pair, value } => self.store_half(pair, 1, value),
            Op::VectorGet { dest, container, key } => self.load_item(dest, container, key),
            Op::VectorSet { container, key, value } => self.store_item(container, key, value),
            Op::ListGetK { dest, .. }
            | Op::ListGetOr { dest, .. }
            | Op::TextGet { dest, .. }
            | Op::TableGet { dest, .. }
            | Op::TableGetK { dest, .. }
            | Op::Length { dest, .. }
            | Op::MakeList { dest, .. }
            | Op::Compute { dest, .. }
            | Op::Gather { dest, .. } => self.operate_with_shortcuts(Some(dest)),
            Op::Store { .. } => self.operate_with_shortcuts(None),
            ref other => unreachable!("{other:?} branches or computes numbers"),
        }
    }
}
