//! The built-ins that the machine can do without a call.

use super::Expect;
use crate::value::{Heap, Kind, Value};

/// What a built-in does in its common case. In every other case the built-in itself is called, so
/// it must handle all cases, and agree with the intrinsic where both apply.
///
/// "Numbers" are two integers whose result fits the word, or two doubles; see also
/// [`super::Dialect::mixes_numbers`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Intrinsic {
    /// A left fold over two or more numbers.
    Add,
    Subtract,
    Multiply,
    /// A double divided by one that is not zero.
    DivideReals,
    /// The same, or an integer divided by one of its divisors.
    Divide,
    /// Of two integers, rounded towards zero.
    Quotient,
    /// With the dividend's sign, of two integers.
    Remainder,
    /// With the dividend's sign, of two doubles.
    RealRemainder,
    /// With the divisor's sign, of two integers.
    Modulo,
    /// A number plus this integer.
    AddInt(i32),
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    NumberEqual,
    /// A number's comparison with the integer 0.
    IsZero,
    IsPositive,
    IsNegative,
    /// Whether two words are the same. It has no other case.
    Same,
    /// Whether two values of this immediate kind, which is not a number's, are the same.
    SameOf(Kind),
    /// Compares two integers; two doubles that are not NaN; or a Boolean, special, character or
    /// symbol with anything but an error. See also [`super::Dialect::equates_texts`].
    Equal,
    NotEqual,
    /// Whether the argument fails a test. It has no other case.
    Not,
    /// Whether the argument is this immediate value. It has no other case.
    Is(Value),
    /// Whether the argument is of this kind, which is not a number's. It has no other case.
    IsKind(Kind),
    Cons,
    /// The letters between `c` and `r`, as in `cadr`, where each step meets a pair.
    PairPath(&'static str),
    /// On a pair that is not frozen.
    SetCar(Gives),
    SetCdr(Gives),
    /// A vector and an integer index within it.
    VectorGet,
    /// A vector that is not frozen, an integer index within it, and a value.
    VectorSet(Gives),
    /// A text and an integer index within it; gives a character.
    TextGet,
    /// A table and a key that it has.
    TableGet,
    /// The length of a vector, list or text.
    Length(Kind),
    /// A new list of the arguments. It has no other case.
    MakeList,
    /// A function and an argument's position: whether the argument is to be evaluated at the call.
    /// A closure answers by [`super::Lambda::lazy`], and a built-in by whether it is lazy.
    Wants,
    /// A common case of the language's own, for a call with this many arguments, two at most.
    Compute(usize, Computation),
    /// A list and an integer index within it, or else a common case of the language's own.
    ListGetOr(Computation),
    /// A common case of the language's own, for a call with three arguments. Gives the first.
    Store(Storing),
    /// The same, but it gives [`super::Dialect::unspecified`].
    Change(Storing),
    /// A common case of the language's own, for a call with any number of arguments.
    Gather(Gathering),
}

/// Gives a result, or nothing and has no effect. It must ignore the values past its call's arguments.
#[derive(Clone, Copy, Debug)]
pub struct Computation(pub fn(&mut Heap, Value, Value) -> Option<Value>);

/// Gives a result, or nothing and has no effect.
#[derive(Clone, Copy, Debug)]
pub struct Gathering(pub fn(&mut Heap, &[Value]) -> Option<Value>);

/// Changes a container and gives true, or gives false and has no effect.
#[derive(Clone, Copy, Debug)]
pub struct Storing(pub fn(&mut Heap, Value, Value, Value) -> bool);

impl PartialEq for Computation {
    fn eq(&self, other: &Computation) -> bool {
        std::ptr::fn_addr_eq(self.0, other.0)
    }
}

impl PartialEq for Gathering {
    fn eq(&self, other: &Gathering) -> bool {
        std::ptr::fn_addr_eq(self.0, other.0)
    }
}

impl PartialEq for Storing {
    fn eq(&self, other: &Storing) -> bool {
        std::ptr::fn_addr_eq(self.0, other.0)
    }
}

/// The result of an intrinsic that stores a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Gives {
    Void,
    Stored,
}

impl Intrinsic {
    /// Whether it can stand for a call with this many arguments.
    pub fn takes(self, count: usize) -> bool {
        use Intrinsic::*;
        match self {
            Add | Subtract | Multiply => (2..=16).contains(&count),
            MakeList | Gather(_) => count <= 64,
            VectorSet(_) | Store(_) | Change(_) => count == 3,
            Compute(arguments, _) => count == arguments,
            AddInt(_) | IsZero | IsPositive | IsNegative | Not | Is(_) | IsKind(_) => count == 1,
            PairPath(_) | Length(_) => count == 1,
            _ => count == 2,
        }
    }

    /// Whether its common case is the language's own.
    pub fn calls_rust(self) -> bool {
        use Intrinsic::*;
        matches!(self, Compute(..) | ListGetOr(_) | Store(_) | Change(_) | Gather(_))
    }

    /// Whether its result is a Boolean, so that it compiles to a jump.
    pub(super) fn is_test(self) -> bool {
        use Intrinsic::*;
        matches!(self, Less | LessOrEqual | Greater | GreaterOrEqual | NumberEqual | IsZero | IsPositive)
            || matches!(
                self,
                IsNegative | Same | SameOf(_) | Equal | NotEqual | Not | Is(_) | IsKind(_) | Wants
            )
    }

    /// Whether every result of the common case is as expected.
    pub(super) fn meets(self, expect: Expect) -> bool {
        use Intrinsic::*;
        let gives_any_value =
            matches!(self, PairPath(_) | VectorGet | TableGet | ListGetOr(_) | Compute(..) | Gather(_))
                || matches!(self, SetCar(Gives::Stored) | SetCdr(Gives::Stored) | VectorSet(Gives::Stored));
        match expect {
            Expect::Boolean => self.is_test(),
            Expect::NoError | Expect::Bound => !gives_any_value,
            Expect::Inlined => true,
        }
    }
}
