//! The operands of the portable instructions that templates are written in.
//!
//! A back end provides an `Assembler` with the methods of the one in `x64`, and names a register for each role.

pub use super::x64::{
    A, Assembler, B, C, CACHE, CONTEXT, FRAME, FUEL, GLOBALS, HEAP, HEAP_TOP, LINKS, Label, REAL_A, REAL_B,
    REAL_CACHE, STACK_POINTER, STEPS,
};
use crate::value::Value;

/// The bytes of a word.
pub const WORD: usize = size_of::<Value>();

/// A register of the processor. A `Register` is one of a frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reg(pub u8);

/// A register of the processor for a double.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RealReg(pub u8);

/// `base`, plus `index` words, plus `offset` bytes.
#[derive(Clone, Copy)]
pub struct Address {
    pub base: Reg,
    pub index: Option<Reg>,
    pub offset: i32,
}

impl Reg {
    pub fn at(self, bytes: usize) -> Address {
        self.plus(bytes as i32)
    }

    pub fn plus(self, bytes: i32) -> Address {
        Address { base: self, index: None, offset: bytes }
    }

    pub fn word(self, index: impl Into<usize>) -> Address {
        self.at(index.into() * WORD)
    }

    /// The word that lies `offset` words after the one with the index in a register.
    pub fn indexed(self, index: Reg, offset: usize) -> Address {
        Address { index: Some(index), ..self.word(offset) }
    }
}

#[derive(Clone, Copy)]
pub enum Source {
    Register(Reg),
    Number(i64),
    Memory(Address),
}

impl From<Reg> for Source {
    fn from(register: Reg) -> Source {
        Source::Register(register)
    }
}

impl From<i64> for Source {
    fn from(number: i64) -> Source {
        Source::Number(number)
    }
}

impl From<Value> for Source {
    fn from(value: Value) -> Source {
        Source::Number(value.bits())
    }
}

impl From<Address> for Source {
    fn from(address: Address) -> Source {
        Source::Memory(address)
    }
}

/// Where a jump or a call leads.
#[derive(Clone, Copy)]
pub enum Target {
    Label(Label),
    Register(Reg),
    /// To the address that is stored there.
    Memory(Address),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Bits {
    Low8,
    Low16,
    Low32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    And,
    Or,
    Xor,
}

#[derive(Clone, Copy)]
pub enum Shift {
    Left,
    Right,
    /// To the right, keeping the sign.
    Signed,
    RotateLeft,
    RotateRight,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum RealOperation {
    Copy,
    Add,
    Subtract,
    Multiply,
    Divide,
    SquareRoot,
}

/// Those that say *below* and *above* compare without signs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Condition {
    Equal,
    NotEqual,
    Less,
    GreaterOrEqual,
    LessOrEqual,
    Greater,
    Below,
    AboveOrEqual,
    BelowOrEqual,
    Above,
}

impl Condition {
    /// The condition that holds of two integers when this one gives `answer`.
    pub fn giving(self, answer: bool) -> Condition {
        use Condition::*;
        match self {
            _ if answer => self,
            Equal => NotEqual,
            NotEqual => Equal,
            Less => GreaterOrEqual,
            GreaterOrEqual => Less,
            LessOrEqual => Greater,
            Greater => LessOrEqual,
            Below => AboveOrEqual,
            AboveOrEqual => Below,
            BelowOrEqual => Above,
            Above => BelowOrEqual,
        }
    }
}
