//! The back end for x86-64 with the System V calling convention. It uses nothing newer than SSE2.
//!
//! In native code the stack pointer is a multiple of 16, so Rust can be called from anywhere.
//! Any instruction may change the flags, and none reads those of another.

#![allow(clippy::useless_conversion, reason = "dynasm converts the number of every register")]

use dynasmrt::x64::X64Relocation;
use dynasmrt::{DynasmApi, DynasmLabelApi, VecAssembler, dynasm};

use super::assembler::{
    Address, Binary, Bits, Condition, RealOperation, RealReg, Reg, Shift, Source, Target,
};

pub type Label = dynasmrt::DynamicLabel;

/// Scratch registers. `A` also carries results.
pub const A: Reg = Reg(0);
pub const B: Reg = Reg(1);
pub const C: Reg = Reg(2);
/// These hold copies of a frame's registers.
pub const CACHE: [Reg; 4] = [Reg(6), Reg(7), Reg(8), Reg(9)];
/// The address of the globals, and the heap's length. A call of Rust loses these two and all above.
pub const GLOBALS: Reg = Reg(10);
pub const HEAP_TOP: Reg = Reg(11);
/// The address of the frame's register 0.
pub const FRAME: Reg = Reg(3);
pub const STACK_POINTER: Reg = Reg(4);
pub const LINKS: Reg = Reg(5);
pub const HEAP: Reg = Reg(12);
pub const CONTEXT: Reg = Reg(13);
pub const FUEL: Reg = Reg(14);
pub const STEPS: Reg = Reg(15);

pub const REAL_A: RealReg = RealReg(0);
pub const REAL_B: RealReg = RealReg(1);
pub const REAL_CACHE: std::ops::Range<u8> = 2..16;

/// Where Rust takes its first arguments.
const ARGUMENTS: [Reg; 3] = [Reg(7), Reg(6), Reg(2)];

macro_rules! emit {
    ($this:ident; $($instructions:tt)*) => { dynasm!($this.code; .arch x64; $($instructions)*) };
}

/// Emits one instruction, with an address between two runs of tokens.
macro_rules! emit_at {
    ($this:ident, $address:expr; [$($before:tt)*] [$($after:tt)*]) => {{
        let Address { base: Reg(base), index, offset } = $address;
        match (index, i8::try_from(offset)) {
            (None, Ok(near)) => emit!($this; $($before)* [BYTE Rq(base) + near] $($after)*),
            (None, Err(_)) => emit!($this; $($before)* [Rq(base) + offset] $($after)*),
            (Some(Reg(index)), Ok(near)) => {
                emit!($this; $($before)* [BYTE Rq(base) + Rq(index) * 8 + near] $($after)*)
            }
            (Some(Reg(index)), Err(_)) => {
                emit!($this; $($before)* [Rq(base) + Rq(index) * 8 + offset] $($after)*)
            }
        }
    }};
}

/// Emits an instruction with a register and any source.
macro_rules! emit_binary {
    ($this:ident, $name:ident, $dest:ident, $source:expr) => {
        match $source {
            Source::Register(Reg(source)) => emit!($this; $name Rq($dest), Rq(source)),
            Source::Memory(address) => emit_at!($this, address; [$name Rq($dest),] []),
            Source::Number(number) => match (i8::try_from(number), i32::try_from(number)) {
                (Ok(tiny), _) => emit!($this; $name Rq($dest), BYTE tiny as _),
                (_, Ok(small)) => emit!($this; $name Rq($dest), DWORD small),
                _ => {
                    let literal = $this.literal(number);
                    emit!($this; $name Rq($dest), [=>literal]);
                }
            },
        }
    };
}

pub struct Assembler {
    code: VecAssembler<X64Relocation>,
    /// Numbers that do not fit an instruction. They follow the code.
    literals: Vec<(i64, Label)>,
}

impl Assembler {
    pub fn new() -> Assembler {
        Assembler { code: VecAssembler::new(0), literals: Vec::new() }
    }

    /// The code, which can run at any address; or nothing if a label has not been placed.
    pub fn finish(mut self) -> Option<Vec<u8>> {
        emit!(self; ud2; .align 64);
        for (number, label) in std::mem::take(&mut self.literals) {
            self.place(label);
            self.code.push_i64(number);
        }
        self.code.finalize().ok()
    }

    pub fn offset(&self) -> usize {
        self.code.offset().0
    }

    pub fn label(&mut self) -> Label {
        self.code.new_dynamic_label()
    }

    pub fn place(&mut self, label: Label) {
        emit!(self; =>label);
    }

    fn literal(&mut self, number: i64) -> Label {
        if let Some(&(_, label)) = self.literals.iter().find(|(known, _)| *known == number) {
            return label;
        }
        let label = self.label();
        self.literals.push((number, label));
        label
    }

    pub fn copy(&mut self, Reg(dest): Reg, source: impl Into<Source>) {
        match source.into() {
            Source::Register(Reg(source)) if source == dest => {}
            Source::Register(Reg(source)) => emit!(self; mov Rq(dest), Rq(source)),
            Source::Memory(address) => emit_at!(self, address; [mov Rq(dest),] []),
            Source::Number(number) => match u32::try_from(number) {
                Ok(small) => emit!(self; mov Rd(dest), small as i32),
                Err(_) => emit!(self; mov Rq(dest), QWORD number),
            },
        }
    }

    /// Loads some bits, and clears the others.
    pub fn load_low(&mut self, bits: Bits, Reg(dest): Reg, address: Address) {
        match bits {
            Bits::Low8 => emit_at!(self, address; [movzx Rd(dest), BYTE] []),
            Bits::Low16 => emit_at!(self, address; [movzx Rd(dest), WORD] []),
            Bits::Low32 => emit_at!(self, address; [mov Rd(dest),] []),
        }
    }

    /// A source that is neither a register nor a number of 32 bits passes through `A`.
    pub fn store(&mut self, address: Address, source: impl Into<Source>) {
        match source.into() {
            Source::Register(Reg(source)) => emit_at!(self, address; [mov] [, Rq(source)]),
            Source::Number(number) if let Ok(small) = i32::try_from(number) => {
                emit_at!(self, address; [mov QWORD] [, small])
            }
            source => {
                self.copy(A, source);
                self.store(address, A);
            }
        }
    }

    pub fn store_low16(&mut self, address: Address, Reg(source): Reg) {
        emit_at!(self, address; [mov] [, Rw(source)]);
    }

    pub fn store_low32(&mut self, address: Address, Reg(source): Reg) {
        emit_at!(self, address; [mov] [, Rd(source)]);
    }

    pub fn increment_low32(&mut self, address: Address) {
        emit_at!(self, address; [inc DWORD] []);
    }

    /// Computes an address, which is also a way to add without changing an operand.
    pub fn sum(&mut self, Reg(dest): Reg, address: Address) {
        emit_at!(self, address; [lea Rq(dest),] []);
    }

    /// The same, keeping only 32 bits.
    pub fn sum_low32(&mut self, Reg(dest): Reg, address: Address) {
        emit_at!(self, address; [lea Rd(dest),] []);
    }

    pub fn operate(&mut self, operation: Binary, Reg(dest): Reg, source: impl Into<Source>) {
        match (operation, source.into()) {
            (Binary::Add, source) => emit_binary!(self, add, dest, source),
            (Binary::Subtract, source) => emit_binary!(self, sub, dest, source),
            (Binary::And, source) => emit_binary!(self, and, dest, source),
            (Binary::Or, source) => emit_binary!(self, or, dest, source),
            (Binary::Xor, source) => emit_binary!(self, xor, dest, source),
            (Binary::Multiply, Source::Register(Reg(source))) => emit!(self; imul Rq(dest), Rq(source)),
            (Binary::Multiply, Source::Memory(address)) => emit_at!(self, address; [imul Rq(dest),] []),
            (Binary::Multiply, Source::Number(number)) => match i32::try_from(number) {
                Ok(small) => emit!(self; imul Rq(dest), Rq(dest), small),
                Err(_) => {
                    let literal = self.literal(number);
                    emit!(self; imul Rq(dest), [=>literal]);
                }
            },
        }
    }

    pub fn operate_checked(&mut self, operation: Binary, dest: Reg, source: Source, overflow: Label) {
        self.operate(operation, dest, source);
        emit!(self; jo =>overflow);
    }

    pub fn shift(&mut self, shift: Shift, Reg(dest): Reg, distance: u32) {
        let distance = distance as i8;
        match shift {
            Shift::Left => emit!(self; shl Rq(dest), distance),
            Shift::Right => emit!(self; shr Rq(dest), distance),
            Shift::Signed => emit!(self; sar Rq(dest), distance),
            Shift::RotateLeft => emit!(self; rol Rq(dest), distance),
            Shift::RotateRight => emit!(self; ror Rq(dest), distance),
        }
    }

    /// Divides `A` by a number that is neither 0 nor -1. The quotient is in `A`, and the remainder in `C`.
    pub fn divide(&mut self, Reg(divisor): Reg) {
        emit!(self; cqo; idiv Rq(divisor));
    }

    /// Puts in `C` the high word of the product of `A` and a factor, without signs. It changes `A`.
    pub fn multiply_high(&mut self, Reg(factor): Reg) {
        emit!(self; mul Rq(factor));
    }

    pub fn branch(&mut self, Reg(left): Reg, condition: Condition, right: impl Into<Source>, to: Label) {
        emit_binary!(self, cmp, left, right.into());
        self.jump_if(condition, to);
    }

    /// Branches if whether some bits of a register or of memory equal a number is `when`.
    pub fn branch_on_low(&mut self, bits: Bits, left: impl Into<Source>, right: u32, when: bool, to: Label) {
        let (byte, short, long) = (right as i8, right as i16, right as i32);
        match (left.into(), bits) {
            (Source::Register(Reg(left)), Bits::Low8) => emit!(self; cmp Rb(left), byte),
            (Source::Register(Reg(left)), Bits::Low16) => emit!(self; cmp Rw(left), short),
            (Source::Register(Reg(left)), Bits::Low32) => emit!(self; cmp Rd(left), long),
            (Source::Memory(address), Bits::Low8) => emit_at!(self, address; [cmp BYTE] [, byte]),
            (Source::Memory(address), Bits::Low16) => emit_at!(self, address; [cmp WORD] [, short]),
            (Source::Memory(address), Bits::Low32) => emit_at!(self, address; [cmp DWORD] [, long]),
            (Source::Number(_), _) => unreachable!("two numbers are compared while translating"),
        }
        self.jump_if(Condition::Equal.giving(when), to);
    }

    /// Branches if whether all bits of a mask are clear is `when`.
    pub fn branch_on_clear(&mut self, Reg(register): Reg, mask: u8, when: bool, to: Label) {
        emit!(self; test Rb(register), mask as i8);
        self.jump_if(Condition::Equal.giving(when), to);
    }

    /// Takes 1 from a register, and branches if whether it is still positive is `when`.
    pub fn count_down(&mut self, Reg(register): Reg, when: bool, to: Label) {
        emit!(self; dec Rq(register));
        self.jump_if(Condition::Greater.giving(when), to);
    }

    fn jump_if(&mut self, condition: Condition, to: Label) {
        match condition {
            Condition::Equal => emit!(self; je =>to),
            Condition::NotEqual => emit!(self; jne =>to),
            Condition::Less => emit!(self; jl =>to),
            Condition::GreaterOrEqual => emit!(self; jge =>to),
            Condition::LessOrEqual => emit!(self; jle =>to),
            Condition::Greater => emit!(self; jg =>to),
            Condition::Below => emit!(self; jb =>to),
            Condition::AboveOrEqual => emit!(self; jae =>to),
            Condition::BelowOrEqual => emit!(self; jbe =>to),
            Condition::Above => emit!(self; ja =>to),
        }
    }

    pub fn jump(&mut self, to: Label) {
        self.jump_to(Target::Label(to));
    }

    pub fn jump_to(&mut self, target: Target) {
        match target {
            Target::Label(label) => emit!(self; jmp =>label),
            Target::Register(Reg(register)) => emit!(self; jmp Rq(register)),
            Target::Memory(address) => emit_at!(self, address; [jmp QWORD] []),
        }
    }

    pub fn call(&mut self, target: Target) {
        match target {
            Target::Label(label) => emit!(self; call =>label),
            Target::Register(Reg(register)) => emit!(self; call Rq(register)),
            Target::Memory(address) => emit_at!(self, address; [call QWORD] []),
        }
    }

    /// Calls with a `NativeCall` on the processor's stack.
    pub fn call_function(&mut self, target: Target, site: u32, has_steps: bool) {
        emit!(self; push DWORD site as i32);
        if has_steps {
            self.store_low32(STACK_POINTER.at(4), STEPS);
        }
        self.call(target);
        emit!(self; add rsp, 8);
    }

    pub fn return_to_caller(&mut self) {
        emit!(self; ret);
    }

    /// Calls an `extern "C"` function, whose result is then in `A`. No argument may come from the cache.
    pub fn call_rust(&mut self, function: *const (), arguments: &[Source]) {
        ARGUMENTS.into_iter().zip(arguments).for_each(|(register, &source)| self.copy(register, source));
        let literal = self.literal(function.addr() as i64);
        emit!(self; call QWORD [=>literal]);
    }

    /// Opens a routine that native code calls and that calls Rust, and saves an even number of registers.
    pub fn open_routine(&mut self, saved: &[Reg]) {
        saved.iter().chain([&C]).for_each(|&Reg(register)| emit!(self; push Rq(register)));
    }

    pub fn close_routine(&mut self, saved: &[Reg]) {
        saved.iter().chain([&C]).rev().for_each(|&Reg(register)| emit!(self; pop Rq(register)));
        self.return_to_caller();
    }

    /// Opens an `extern "C"` function whose argument is the context.
    pub fn open_gate(&mut self) {
        emit!(self; push rbx; push rbp; push r12; push r13; push r14; push r15);
        self.copy(CONTEXT, ARGUMENTS[0]);
    }

    pub fn close_gate(&mut self) {
        emit!(self; pop r15; pop r14; pop r13; pop r12; pop rbp; pop rbx; ret);
    }

    pub fn load_real(&mut self, RealReg(dest): RealReg, number: f64) {
        let literal = self.literal(number.to_bits() as i64);
        emit!(self; movsd Rx(dest), QWORD [=>literal]);
    }

    pub fn real_from_bits(&mut self, RealReg(dest): RealReg, Reg(source): Reg) {
        emit!(self; movq Rx(dest), Rq(source));
    }

    pub fn bits_from_real(&mut self, Reg(dest): Reg, RealReg(source): RealReg) {
        emit!(self; movq Rq(dest), Rx(source));
    }

    pub fn real_from_integer(&mut self, RealReg(dest): RealReg, Reg(source): Reg) {
        emit!(self; xorps Rx(dest), Rx(dest); cvtsi2sd Rx(dest), Rq(source));
    }

    /// Rounds towards zero. What does not fit gives the least integer.
    pub fn integer_from_real(&mut self, Reg(dest): Reg, RealReg(source): RealReg) {
        emit!(self; cvttsd2si Rq(dest), Rx(source));
    }

    pub fn operate_on_reals(&mut self, operation: RealOperation, RealReg(dest): RealReg, source: RealReg) {
        let RealReg(source) = source;
        match operation {
            RealOperation::Copy if source == dest => {}
            RealOperation::Copy => emit!(self; movaps Rx(dest), Rx(source)),
            RealOperation::Add => emit!(self; addsd Rx(dest), Rx(source)),
            RealOperation::Subtract => emit!(self; subsd Rx(dest), Rx(source)),
            RealOperation::Multiply => emit!(self; mulsd Rx(dest), Rx(source)),
            RealOperation::Divide => emit!(self; divsd Rx(dest), Rx(source)),
            RealOperation::SquareRoot => emit!(self; sqrtsd Rx(dest), Rx(source)),
        }
    }

    /// Branches if the answer is `when`. The condition is `Equal` or an order with signs, and NaN never meets it.
    pub fn branch_on_reals(
        &mut self,
        left: RealReg,
        condition: Condition,
        right: RealReg,
        when: bool,
        to: Label,
    ) {
        let is_swapped = matches!(condition, Condition::Less | Condition::LessOrEqual);
        let (RealReg(high), RealReg(low)) = if is_swapped { (right, left) } else { (left, right) };
        emit!(self; ucomisd Rx(high), Rx(low));
        match condition {
            Condition::Less | Condition::Greater => self.jump_if(Condition::Above.giving(when), to),
            Condition::Equal if when => {
                let unordered = self.label();
                emit!(self; jp =>unordered; je =>to; =>unordered);
            }
            Condition::Equal => emit!(self; jp =>to; jne =>to),
            _ => self.jump_if(Condition::AboveOrEqual.giving(when), to),
        }
    }

    /// Branches if either is NaN.
    pub fn branch_on_unordered(&mut self, RealReg(left): RealReg, RealReg(right): RealReg, to: Label) {
        emit!(self; ucomisd Rx(left), Rx(right); jp =>to);
    }
}
