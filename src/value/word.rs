//! The word that holds a value.
//!
//! ```text
//!  63                 32 31        16 15     8 7    2 1 0
//! |           a signed integer of 63 bits             |0|  integer
//! |        a double, offset and rotated by 4        |0 1|  real
//! |  payload or index   |   class    | frozen | kind |1 1|  anything else
//! |  environment index  |        code         | kind |1 1|  closure
//! ```
//!
//! The offset gives the tag `01` to zero, the infinities, NaN and every double between about
//! 1e-38 and 1e38. The few others are boxed. Two words are equal if they are the same object.

use std::fmt;

use super::Symbol;

/// Declares [`Kind`] together with the table that turns a tag back into one.
macro_rules! kinds {
    ($($(#[$doc:meta])* $name:ident,)*) => {
        /// What a value is. Those from `Closure` to `Continuation` point into the heap.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub enum Kind { $($(#[$doc])* $name,)* }
        const KINDS: &[Kind] = &[$(Kind::$name,)*];
    };
}

kinds! {
    /// An integer that fits the word.
    Int,
    /// A double that fits the word.
    Real,
    Boolean,
    /// One of the constants on [`Value`], such as null.
    Special,
    Char,
    Symbol,
    /// A built-in function, by its number in the machine.
    Native,
    /// Inside the heap: opens an object whose words are values.
    Header,
    /// Inside the heap: opens words that are not values.
    RawHeader,
    /// Inside the heap: where an object or its contents now lie.
    Moved,
    Closure,
    Pair,
    /// A string. It can be changed in place, and is indexed by character in constant time.
    Text,
    /// A sequence that can grow.
    List,
    /// A map that keeps the order of insertion.
    Table,
    BoxedReal,
    /// A sequence of fixed length.
    Vector,
    /// Fields and a class, compared by contents.
    Tuple,
    /// Fields and a class, compared by identity.
    Record,
    /// Fields of an error that travels as a value.
    Error,
    /// Fields of an argument that waits to be evaluated.
    Thunk,
    /// The variables of one scope, after a link to the scope around it.
    Environment,
    Continuation,
    /// An integer too large for the word.
    Big,
    /// A fraction that is not whole.
    Ratio,
    /// A Rust object that never changes and holds no values.
    Foreign,
}

impl Kind {
    /// The lowest byte of a value of this kind, unless that is `Int` or `Real`.
    pub const fn tag(self) -> u64 {
        (self as u64) << 2 | 3
    }

    /// Whether objects of this kind are a row of fields.
    pub fn has_fields(self) -> bool {
        (Kind::Vector..=Kind::Continuation).contains(&self)
    }
}

/// The number of a compiled function in the machine. It has 24 bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct CodeId(pub u32);

impl CodeId {
    pub const LIMIT: usize = 1 << 24;
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(transparent)]
pub struct Value(u64);

const FROZEN: u64 = 1 << 8;
pub const REAL_OFFSET: u64 = 3 << 59;

impl Value {
    pub const FALSE: Value = Value::tagged(Kind::Boolean, 0);
    pub const TRUE: Value = Value::tagged(Kind::Boolean, 1);
    /// Null, and the end of a chain of pairs.
    pub const NULL: Value = Value::special(0);
    /// The result of what has no result.
    pub const VOID: Value = Value::special(1);
    pub const END_OF_FILE: Value = Value::special(2);
    /// What a variable holds before it is defined. Programs never get hold of it.
    pub const UNBOUND: Value = Value::special(3);
    /// What an optional parameter holds when no argument was given for it.
    pub const DEFAULT: Value = Value::special(4);
    pub const ZERO: Value = Value(0);

    /// A constant that equals only itself. Numbers from 16 up are free for a language's own use.
    pub const fn special(number: u32) -> Value {
        Value::tagged(Kind::Special, number)
    }

    pub(super) const fn tagged(kind: Kind, payload: u32) -> Value {
        Value((payload as u64) << 32 | kind.tag())
    }

    pub const fn boolean(truth: bool) -> Value {
        Value::tagged(Kind::Boolean, truth as u32)
    }

    pub const fn char(character: char) -> Value {
        Value::tagged(Kind::Char, character as u32)
    }

    pub const fn native(number: u32) -> Value {
        Value::tagged(Kind::Native, number)
    }

    pub const fn int(number: i32) -> Value {
        Value(((number as i64) << 1) as u64)
    }

    /// A length or an index, which always fits.
    pub const fn count(number: usize) -> Value {
        Value((number as u64) << 1)
    }

    /// The integer, if it fits the word. `Heap::new_int` takes any.
    #[inline]
    pub fn try_int(number: i64) -> Option<Value> {
        number.checked_add(number).map(|doubled| Value(doubled as u64))
    }

    /// The double, if it fits the word. `Heap::new_real` takes any.
    #[inline]
    pub fn try_real(number: f64) -> Option<Value> {
        let word = number.to_bits().wrapping_add(REAL_OFFSET).rotate_left(4);
        (word & 3 == 1).then_some(Value(word))
    }

    /// A function that runs `code` in the environment of another closure, or in that environment.
    #[inline]
    pub fn closure(code: CodeId, environment: Value) -> Value {
        Value(environment.0 & !0xffff_ffff | u64::from(code.0) << 8 | Kind::Closure.tag())
    }

    #[inline]
    pub fn kind(self) -> Kind {
        match self.0 & 3 {
            3 => KINDS[(self.0 as u8 >> 2) as usize],
            1 => Kind::Real,
            _ => Kind::Int,
        }
    }

    #[inline]
    pub fn is(self, kind: Kind) -> bool {
        match kind {
            Kind::Int => self.0 & 1 == 0,
            Kind::Real => self.0 & 3 == 1,
            _ => self.has_tag(kind),
        }
    }

    /// As [`Value::is`], and faster for a kind that is not known in advance, but never an `Int` or a `Real`.
    #[inline]
    pub fn has_tag(self, kind: Kind) -> bool {
        self.0 as u8 == kind.tag() as u8
    }

    /// The value, if it is of this kind and not frozen.
    #[inline]
    pub fn changeable(self, kind: Kind) -> Option<Value> {
        (self.0 as u16 == kind.tag() as u16).then_some(self)
    }

    pub fn is_exact(self) -> bool {
        matches!(self.kind(), Kind::Int | Kind::Big | Kind::Ratio)
    }

    pub fn is_real(self) -> bool {
        self.is(Kind::Real) || self.is(Kind::BoxedReal)
    }

    pub fn is_number(self) -> bool {
        self.is_exact() || self.is_real()
    }

    /// Whether the word is the whole value, so that the collector never changes it. It may free a
    /// symbol, though, unless that is [pinned](Value::pin).
    #[inline]
    pub fn is_immediate(self) -> bool {
        self.0 & 3 != 3 || (self.0 as u8) < Kind::Closure.tag() as u8
    }

    /// Whether the word's index is one of the heap's words.
    #[inline]
    pub(super) fn points_into_heap(self) -> bool {
        self.0 & 3 == 3 && (Kind::Moved.tag() as u8..Kind::Big.tag() as u8).contains(&(self.0 as u8))
    }

    #[inline]
    pub fn as_int(self) -> Option<i64> {
        self.is(Kind::Int).then_some(self.0 as i64 >> 1)
    }

    /// The value as a length or an index: an integer that is not negative.
    #[inline]
    pub fn as_count(self) -> Option<usize> {
        self.as_int().and_then(|number| usize::try_from(number).ok())
    }

    /// The double in the word. `Heap::real` also reads a boxed one.
    #[inline]
    pub fn as_inline_real(self) -> Option<f64> {
        self.is(Kind::Real).then(|| self.decode_real())
    }

    /// The doubles in two words, with one test for both.
    #[inline]
    pub fn both_reals(a: Value, b: Value) -> Option<(f64, f64)> {
        (a.0.wrapping_sub(1) | b.0.wrapping_sub(1))
            .is_multiple_of(4)
            .then(|| (a.decode_real(), b.decode_real()))
    }

    #[inline]
    fn decode_real(self) -> f64 {
        f64::from_bits(self.0.rotate_right(4).wrapping_sub(REAL_OFFSET))
    }

    pub fn as_boolean(self) -> Option<bool> {
        self.is(Kind::Boolean).then_some(self == Value::TRUE)
    }

    pub fn as_char(self) -> Option<char> {
        char::from_u32(self.payload()).filter(|_| self.is(Kind::Char))
    }

    #[inline]
    pub fn as_native(self) -> Option<usize> {
        self.is(Kind::Native).then_some(self.index())
    }

    /// The code of a closure.
    #[inline]
    pub fn as_code(self) -> Option<CodeId> {
        self.is(Kind::Closure).then_some(CodeId(self.0 as u32 >> 8))
    }

    /// The class that an object with fields was made with. Each language numbers its own.
    pub fn class(self) -> u16 {
        (self.0 >> 16) as u16
    }

    /// Whether this is an object with fields of this kind and class.
    #[inline]
    pub fn is_a(self, kind: Kind, class: u16) -> bool {
        self.is(kind) && self.class() == class
    }

    /// Gives a new object its class. That is part of the word, so it must be set before any copy is kept.
    #[must_use]
    pub fn with_class(self, class: u16) -> Value {
        Value(self.0 | u64::from(class) << 16)
    }

    /// Marks a new pair, text, list or vector as a constant. The mark is part of the word, so it
    /// must be set before any copy of the word is kept.
    #[must_use]
    pub fn frozen(self) -> Value {
        if self.can_freeze() { Value(self.0 | FROZEN) } else { self }
    }

    #[inline]
    pub fn is_frozen(self) -> bool {
        self.0 & FROZEN != 0 && self.can_freeze()
    }

    #[inline]
    fn can_freeze(self) -> bool {
        !self.is_immediate() && !self.is(Kind::Closure)
    }

    /// The word itself. Two integers can be added and compared in this form.
    #[inline]
    pub const fn bits(self) -> i64 {
        self.0 as i64
    }

    /// The integer whose word is `bits`, which is even.
    #[inline]
    pub fn from_int_bits(bits: i64) -> Value {
        debug_assert!(bits & 1 == 0);
        Value(bits as u64)
    }

    pub(super) const fn raw(word: u64) -> Value {
        Value(word)
    }

    #[inline]
    fn payload(self) -> u32 {
        (self.0 >> 32) as u32
    }

    #[inline]
    pub(super) fn index(self) -> usize {
        self.payload() as usize
    }

    #[inline]
    pub(super) fn with_index(self, index: usize) -> Value {
        Value(self.0 & 0xffff_ffff | (index as u64) << 32)
    }
}

impl From<Symbol> for Value {
    fn from(symbol: Symbol) -> Value {
        Value::of_name(symbol.0)
    }
}

impl From<bool> for Value {
    fn from(truth: bool) -> Value {
        Value::boolean(truth)
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.as_int(), self.as_inline_real(), self.symbol_name()) {
            (Some(number), ..) => write!(out, "{number}"),
            (_, Some(number), _) => write!(out, "{number:?}"),
            (.., Some(symbol)) => write!(out, "'{symbol}"),
            _ => write!(out, "{:?}#{}", self.kind(), self.payload()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn everyday_doubles_fit_the_word_and_come_back_exactly() {
        for number in [0.0, -0.0, 1.0, -0.1, 1e-37, 1e38, f64::INFINITY, f64::NAN] {
            let back = Value::try_real(number).and_then(Value::as_inline_real);
            assert_eq!(back.map(f64::to_bits), Some(number.to_bits()));
        }
        assert_eq!(Value::try_real(1e100), None);
    }

    #[test]
    fn integers_have_63_bits() {
        for number in [0, -1, (1 << 62) - 1, -(1 << 62)] {
            assert_eq!(Value::try_int(number).and_then(Value::as_int), Some(number));
        }
        assert_eq!(Value::try_int(1 << 62), None);
    }
}
