//! Templates for arithmetic and comparisons. They agree with `machine::fast`.
//!
//! A double is decoded once, and then stays in a register of its own beside its word.

use super::Translator;
use super::state::Known;
use crate::compiler::{Op, Operand, Register};
use crate::machine::jit::assembler::Condition::{Above, Equal, GreaterOrEqual, Less, NotEqual};
use crate::machine::jit::assembler::{
    A, B, Binary, C, Condition, Label, REAL_A, REAL_B, RealOperation, RealReg, Reg, Shift, Source,
};
use crate::machine::jit::feedback::Numbers;
use crate::value::layout::REAL_OFFSET;
use crate::value::{Kind, Value};

/// A double holds every integer below this exactly.
const EXACT: i64 = 1 << 53;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Division {
    Quotient,
    Remainder,
    Modulo,
}

/// An operand, with the kinds that its template is written for.
#[derive(Clone, Copy)]
struct Number {
    operand: Operand,
    kinds: Numbers,
    /// The integer 0 must take the slow path where it meets a double.
    refuses_zero: bool,
}

/// The two operands, and which ways there are to compute with them.
struct Paths {
    operands: [Number; 2],
    has_ints: bool,
    has_reals: bool,
}

impl Translator<'_> {
    fn paths(&self, left: Register, right: Operand) -> Paths {
        let seen = if self.has_been_slow() { [Numbers::ANY; 2] } else { self.seen[self.index].numbers };
        let number = |operand: Operand, seen: Numbers| Number {
            operand,
            kinds: self.known(operand).kind.map_or(seen, Numbers::of),
            refuses_zero: false,
        };
        let operands = [number(Operand::Register(left), seen[0]), number(right, seen[1])];
        let [left, right] = operands.map(|number| number.kinds);
        let is_mixed = self.dialect.mixes_numbers && (left.int && right.real || left.real && right.int);
        Paths { operands, has_ints: left.int && right.int, has_reals: left.real && right.real || is_mixed }
    }

    /// Reads both operands, and goes on if they are integers. Other values go to `reals` if there is such a path.
    fn read_ints(&mut self, paths: &Paths, reals: Label) -> [Source; 2] {
        let sources = paths.operands.map(|number| self.read_operand(number.operand));
        for (Number { operand, .. }, source) in paths.operands.into_iter().zip(sources) {
            if let (Operand::Register(register), Source::Register(value)) = (operand, source) {
                if !paths.has_reals {
                    self.read_kind(register, Kind::Int);
                } else if self.known(operand).kind.is_none() {
                    self.branch_on_kind(value, Kind::Int, false, reals);
                }
            }
        }
        sources
    }

    /// Gives both operands as doubles. They are not both integers.
    fn read_reals(&mut self, paths: &Paths) -> [RealReg; 2] {
        let [left, right] = paths.operands;
        [(left, REAL_A), (right, REAL_B)]
            .map(|(number, scratch)| self.read_real(number, scratch, !paths.has_ints))
    }

    /// Only the one path of an operation may change the state.
    fn read_real(&mut self, number: Number, scratch: RealReg, is_only_path: bool) -> RealReg {
        let (known, slow) = (self.known(number.operand), self.slow_path());
        if let Some(real) = known.real {
            self.allocator.touch_real(real);
            return real;
        }
        let (Operand::Register(register), None) = (number.operand, known.constant) else {
            match known.constant.and_then(|constant| self.constant_as_real(constant, number)) {
                Some(real) => self.out.load_real(scratch, real),
                None => self.out.jump(slow),
            }
            return scratch;
        };
        let takes_ints = number.kinds.int && self.dialect.mixes_numbers;
        if is_only_path && !takes_ints {
            let (value, real) = (self.read_kind(register, Kind::Real), self.fresh_real());
            self.decode_real(real, value);
            self.state.learn(register, Known { real: Some(real), ..Known::default() });
            return real;
        }
        let (value, [no_real, done]) = (self.read(register), [(); 2].map(|()| self.out.label()));
        if number.kinds.real {
            self.branch_on_kind(value, Kind::Real, false, if takes_ints { no_real } else { slow });
            self.decode_real(scratch, value);
        }
        if takes_ints {
            if number.kinds.real {
                self.out.jump(done);
            }
            self.out.place(no_real);
            self.convert_exact(scratch, value, number.refuses_zero, slow);
            self.out.place(done);
        }
        scratch
    }

    fn constant_as_real(&self, constant: Value, number: Number) -> Option<f64> {
        let is_exact = |int: &i64| int.abs() < EXACT && !(number.refuses_zero && *int == 0);
        let converted = constant.as_int().filter(is_exact).filter(|_| self.dialect.mixes_numbers);
        constant.as_inline_real().or(converted.map(|int| int as f64))
    }

    fn convert_exact(&mut self, dest: RealReg, value: Reg, refuses_zero: bool, otherwise: Label) {
        self.branch_on_kind(value, Kind::Int, false, otherwise);
        if refuses_zero {
            self.out.branch(value, Equal, Value::ZERO, otherwise);
        }
        self.out.copy(A, value);
        self.out.shift(Shift::Signed, A, 1);
        self.out.real_from_integer(dest, A);
        self.out.operate(Binary::Add, A, EXACT - 1);
        self.out.branch(A, Above, 2 * (EXACT - 1), otherwise);
    }

    /// It changes `A`.
    pub(super) fn decode_real(&mut self, dest: RealReg, value: impl Into<Source>) {
        self.out.copy(A, value);
        self.out.shift(Shift::RotateRight, A, 4);
        self.out.operate(Binary::Subtract, A, REAL_OFFSET as i64);
        self.out.real_from_bits(dest, A);
    }

    /// Branches if the double does not fit a word. It changes `A`.
    pub(super) fn encode_real(&mut self, dest: Reg, real: RealReg, otherwise: Label) {
        self.out.bits_from_real(dest, real);
        self.out.operate(Binary::Add, dest, REAL_OFFSET as i64);
        self.out.shift(Shift::RotateLeft, dest, 4);
        self.branch_on_kind(dest, Kind::Real, false, otherwise);
    }

    pub(super) fn arithmetic(
        &mut self,
        operation: RealOperation,
        dest: Register,
        left: Register,
        right: Operand,
    ) {
        let mut paths = self.paths(left, right);
        paths.operands[0].refuses_zero = matches!(operation, RealOperation::Multiply | RealOperation::Divide);
        paths.operands[1].refuses_zero = operation == RealOperation::Multiply;
        let (result, slow, [reals, done]) =
            (self.fresh(), self.slow_path(), [(); 2].map(|()| self.out.label()));
        let mut known = Known::default();
        if paths.has_ints {
            let [left, right] = self.read_ints(&paths, reals);
            self.compute_with_ints(operation, result, left, right, slow);
            known = Known::of_kind(Kind::Int);
        } else if !paths.has_reals {
            self.out.jump(slow);
        }
        if paths.has_reals {
            if paths.has_ints {
                self.out.jump(done);
                self.out.place(reals);
            }
            let [left, right] = self.read_reals(&paths);
            let real = self.fresh_real();
            if operation == RealOperation::Divide {
                self.out.load_real(real, 0.0);
                self.out.branch_on_reals(right, Equal, real, true, slow);
            }
            self.out.operate_on_reals(RealOperation::Copy, real, left);
            self.out.operate_on_reals(operation, real, right);
            self.encode_real(result, real, slow);
            self.out.place(done);
            known = if paths.has_ints {
                Known::default()
            } else {
                Known { real: Some(real), ..Known::of_kind(Kind::Real) }
            };
        }
        self.write(dest, result, known);
    }

    fn compute_with_ints(
        &mut self,
        operation: RealOperation,
        result: Reg,
        left: Source,
        right: Source,
        slow: Label,
    ) {
        self.out.copy(result, left);
        match (operation, right) {
            (RealOperation::Add, _) => self.out.operate_checked(Binary::Add, result, right, slow),
            (RealOperation::Subtract, _) => self.out.operate_checked(Binary::Subtract, result, right, slow),
            (RealOperation::Multiply, Source::Number(word)) => {
                self.out.operate_checked(Binary::Multiply, result, Source::Number(word >> 1), slow);
            }
            (RealOperation::Multiply, _) => {
                self.out.shift(Shift::Signed, result, 1);
                self.out.operate_checked(Binary::Multiply, result, right, slow);
            }
            _ if matches!(self.op(), Op::DivideReals { .. }) => self.out.jump(slow),
            _ => {
                self.divide_words(result, right, slow);
                self.out.branch(C, NotEqual, 0, slow);
                self.out.copy(result, A);
                self.out.operate_checked(Binary::Add, result, A.into(), slow);
            }
        }
    }

    pub(super) fn compare(&mut self, when: bool, left: Register, condition: Condition, right: Operand) {
        let (paths, [reals, done]) = (self.paths(left, right), [(); 2].map(|()| self.out.label()));
        let fork = self.fork(when);
        if paths.has_ints {
            let value = self.read(left);
            let [_, right] = self.read_ints(&paths, reals);
            self.out.branch(value, condition.giving(fork.sense), right, fork.label);
        } else if !paths.has_reals {
            let slow = self.slow_path();
            self.out.jump(slow);
        }
        if paths.has_reals {
            if paths.has_ints {
                self.out.jump(done);
                self.out.place(reals);
            }
            let [left, right] = self.read_reals(&paths);
            self.out.branch_on_reals(left, condition, right, fork.sense, fork.label);
            self.out.place(done);
        }
        self.end_fork(fork, None);
    }

    pub(super) fn divide(&mut self, division: Division, dest: Register, left: Register, right: Operand) {
        let (dividend, slow) = (self.read_kind(left, Kind::Int), self.slow_path());
        let divisor = match (right, self.known(right).constant) {
            (Operand::Register(register), None) => self.read_kind(register, Kind::Int).into(),
            (_, Some(constant)) if constant.is(Kind::Int) => constant.into(),
            _ => Source::Number(0),
        };
        match (division, divisor) {
            (Division::Modulo, Source::Number(word @ 1..)) if word.count_ones() == 1 => {
                self.out.copy(C, dividend);
                self.out.operate(Binary::And, C, word - 1);
            }
            _ => {
                self.divide_words(dividend, divisor, slow);
                if division == Division::Modulo {
                    self.give_sign_of(divisor);
                }
            }
        }
        if division == Division::Quotient {
            self.out.operate_checked(Binary::Add, A, A.into(), slow);
        }
        self.write(dest, if division == Division::Quotient { A } else { C }, Known::of_kind(Kind::Int));
    }

    /// Turns the remainder in `C` into the modulus.
    fn give_sign_of(&mut self, divisor: Source) {
        let done = self.out.label();
        let adjust = self.cold(move |this| {
            this.out.branch(C, Equal, 0, done);
            this.out.operate(Binary::Add, C, divisor);
            this.out.jump(done);
        });
        self.out.copy(A, C);
        self.out.operate(Binary::Xor, A, divisor);
        self.out.branch(A, Less, 0, adjust);
        self.out.place(done);
    }

    /// Divides by a number that is not -1, or branches if it is 0. The quotient is in `A`, and the remainder in `C`.
    /// Neither operand may lie in a scratch register, and `B` is changed.
    pub(super) fn divide_words(&mut self, dividend: Reg, divisor: Source, by_zero: Label) {
        let in_general = move |this: &mut Self| {
            this.out.copy(B, divisor);
            this.out.branch(B, Equal, 0, by_zero);
            this.out.copy(A, dividend);
            this.out.divide(B);
        };
        let Source::Number(divisor @ 2..) = divisor else { return in_general(self) };
        let done = self.out.label();
        let negative = self.cold(move |this| {
            in_general(this);
            this.out.jump(done);
        });
        // Granlund and Montgomery's multiplication by the reciprocal, which is exact for 63 bits.
        let bits = (divisor - 1).ilog2() + 1;
        let reciprocal = (1_u128 << (63 + bits)) / divisor as u128 + 1;
        self.out.branch(dividend, Less, 0, negative);
        self.out.copy(A, reciprocal as i64);
        self.out.multiply_high(dividend);
        self.out.shift(Shift::Right, C, bits - 1);
        self.out.copy(A, C);
        self.out.operate(Binary::Multiply, C, -divisor);
        self.out.operate(Binary::Add, C, dividend);
        self.out.place(done);
    }

    /// Does positive whole numbers as integers, and asks Rust about the rest.
    pub(super) fn real_remainder(&mut self, dest: Register, left: Register, right: Register) {
        let number = |register| Number {
            operand: Operand::Register(register),
            kinds: Numbers::of(Kind::Real),
            refuses_zero: false,
        };
        let whole =
            |real: f64| (real.fract() == 0.0 && real >= 1.0 && real < EXACT as f64).then_some(real as i64);
        let constant = self.state.get(right).constant.and_then(Value::as_inline_real).and_then(whole);
        for register in [left, right] {
            self.read_kind(register, Kind::Real);
        }
        let reals =
            [(left, REAL_A), (right, REAL_B)].map(|(it, scratch)| self.read_real(number(it), scratch, true));
        let (words, real) = ([self.fresh(), self.fresh()], self.fresh_real());
        self.state.forget_reals();
        let (op, slow, cached, done) = (self.op(), self.slow_path(), self.state.cached(), self.out.label());
        let ask = self.cold(move |this| {
            this.operate_in_rust(op, slow);
            this.reload(&cached);
            this.out.copy(words[0], A);
            this.decode_real(real, words[0]);
            this.out.jump(done);
        });
        for (word, operand) in words.into_iter().zip(reals).take(if constant.is_some() { 1 } else { 2 }) {
            self.out.integer_from_real(word, operand);
            self.out.real_from_integer(real, word);
            self.out.branch_on_reals(real, Equal, operand, false, ask);
            self.out.branch(word, Less, 1, ask);
            self.out.branch(word, GreaterOrEqual, EXACT, ask);
        }
        self.divide_words(words[0], constant.map_or(words[1].into(), Source::Number), ask);
        self.out.real_from_integer(real, C);
        self.encode_real(words[0], real, slow);
        self.out.place(done);
        self.write(dest, words[0], Known { real: Some(real), ..Known::of_kind(Kind::Real) });
    }
}
