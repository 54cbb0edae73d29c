//! Terms that compute with numbers, or apply a function.

use super::{CONTENTS, STACK, Scope};
use crate::compiler::shortcut::{Function, Operator, Term};
use crate::machine::jit::assembler::Condition::{AboveOrEqual, Equal, Less};
use crate::machine::jit::assembler::{
    A, Binary, C, HEAP, HEAP_TOP, REAL_A, REAL_B, RealOperation, Shift, Source,
};
use crate::machine::jit::translate::Translator;
use crate::machine::jit::translate::objects::INDEX_SHIFT;
use crate::value::{Kind, Value, layout};

impl Translator<'_> {
    pub(super) fn integer(&mut self, operator: Operator, left: &Term, right: &Term, scope: Scope) {
        // Dividing needs all scratch registers.
        let inner =
            scope.above(if matches!(operator, Operator::Quotient | Operator::Remainder) { 2 } else { 0 });
        let left = self.term_of_kind(left, Kind::Int, inner);
        let right = match self.known_of(right, scope).constant.filter(|constant| constant.is(Kind::Int)) {
            Some(constant) => constant.into(),
            None => self.term_of_kind(right, Kind::Int, inner.above(1)).into(),
        };
        match operator {
            Operator::Add => self.out.operate_checked(Binary::Add, left, right, scope.fail),
            Operator::Subtract => self.out.operate_checked(Binary::Subtract, left, right, scope.fail),
            Operator::Multiply => {
                self.out.shift(Shift::Signed, left, 1);
                self.out.operate_checked(Binary::Multiply, left, right, scope.fail);
            }
            Operator::And => self.out.operate(Binary::And, left, right),
            Operator::Or => self.out.operate(Binary::Or, left, right),
            Operator::Xor => self.out.operate(Binary::Xor, left, right),
            Operator::Quotient | Operator::Remainder => {
                self.out.copy(A, left);
                self.out.operate(Binary::Or, A, right);
                self.out.branch(A, Less, 0, scope.fail);
                self.divide_words(left, right, scope.fail);
                self.out.operate(Binary::Add, A, A);
                self.out.copy(STACK[scope.depth], if operator == Operator::Quotient { A } else { C });
            }
        }
    }

    pub(super) fn apply(&mut self, function: Function, argument: &Term, scope: Scope) {
        let (result, fail) = (STACK[scope.depth], scope.fail);
        match function {
            Function::Length(kind) => {
                self.body(argument, kind, scope);
                self.out.copy(result, A);
                if kind == Kind::Text {
                    self.out.shift(Shift::Right, result, 2);
                    self.out.shift(Shift::Left, result, 1);
                }
            }
            Function::FieldCount => {
                self.term(argument, scope);
                self.index_of(result, result);
                self.load_size(result, result);
                self.out.shift(Shift::Left, result, 1);
            }
            Function::Car | Function::Cdr => {
                self.term_of_kind(argument, Kind::Pair, scope);
                self.index_of(result, result);
                self.out.copy(result, HEAP.indexed(result, usize::from(function == Function::Cdr)));
            }
            Function::CodePoint => {
                self.term_of_kind(argument, Kind::Char, scope);
                self.out.shift(Shift::Right, result, INDEX_SHIFT - 1);
            }
            Function::FromCodePoint => {
                const FIRST_SURROGATE: usize = 0xd800;
                self.term_of_kind(argument, Kind::Int, scope);
                self.out.branch(result, AboveOrEqual, Value::count(FIRST_SURROGATE), fail);
                self.out.shift(Shift::Left, result, INDEX_SHIFT - 1);
                self.out.operate(Binary::Or, result, Value::char('\0'));
            }
            Function::Text => {
                self.term_of_kind(argument, Kind::Char, scope);
                self.index_of(result, result);
                self.out.branch(result, AboveOrEqual, 0x80, fail);
                self.reserve(CONTENTS + 1, fail);
                let words =
                    [layout::raw_header(CONTENTS).into(), Value::count(2).into(), Source::from(result)];
                (0..)
                    .zip(words)
                    .for_each(|(offset, word)| self.out.store(HEAP.indexed(HEAP_TOP, offset), word));
                self.allocate(result, layout::prototype(Kind::Text, 0), CONTENTS + 1);
            }
            Function::Real => {
                self.term_of_kind(argument, Kind::Int, scope);
                self.out.shift(Shift::Signed, result, 1);
                self.out.real_from_integer(REAL_A, result);
                self.encode_real(result, REAL_A, fail);
            }
            _ => self.apply_to_real(function, argument, scope),
        }
    }

    fn apply_to_real(&mut self, function: Function, argument: &Term, scope: Scope) {
        let (result, fail) = (self.claim(scope), scope.fail);
        if let Some(real) = self.known_of(argument, scope).real {
            self.out.operate_on_reals(RealOperation::Copy, REAL_A, real);
        } else {
            self.term_of_kind(argument, Kind::Real, scope);
            self.decode_real(REAL_A, result);
        }
        match function {
            Function::Whole | Function::Index => {
                self.out.integer_from_real(result, REAL_A);
                self.out.real_from_integer(REAL_B, result);
                self.out.branch_on_reals(REAL_A, Equal, REAL_B, false, fail);
                if function == Function::Index {
                    self.out.branch(result, Less, 0, fail);
                }
                return self.out.operate_checked(Binary::Add, result, result.into(), fail);
            }
            Function::SquareRoot => {
                self.out.operate_on_reals(RealOperation::SquareRoot, REAL_A, REAL_A);
                self.out.branch_on_unordered(REAL_A, REAL_A, fail);
            }
            _ => {
                let (operation, mask) = if function == Function::Negate {
                    (Binary::Xor, i64::MIN)
                } else {
                    (Binary::And, i64::MAX)
                };
                self.out.bits_from_real(A, REAL_A);
                self.out.operate(operation, A, mask);
                self.out.real_from_bits(REAL_A, A);
            }
        }
        self.encode_real(result, REAL_A, fail);
    }
}
