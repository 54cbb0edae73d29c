//! Shortcuts: what native code may do in the place of an intrinsic that is written in Rust.
//!
//! While a function warms up, the machine shows the arguments of such a call to the built-in's
//! [`FindShortcut`]. That answers with a [`Term`] for arguments like those, such as "field 2 of a record of this
//! type". A term can fail, and then the Rust code runs. Where it does not fail, it must give what the
//! Rust code gives. It must test an object's kind before it reads a field.
//!
//! If no intrinsic of a built-in is written in Rust, its shortcuts stand for real calls. Those must
//! be calls that charge no fuel.

use std::cmp::Ordering;

use crate::value::{Heap, Kind, Value};

pub type FindShortcut = fn(&Heap, &[Value]) -> Option<Term>;

/// A computation of one value.
#[derive(Clone, Debug, PartialEq)]
pub enum Term {
    Argument(usize),
    /// An immediate value.
    Constant(Value),
    /// A term whose arguments are those after the first.
    AfterCallee(Box<Term>),
    /// Fails unless the tests hold.
    Require(Vec<Test>, Box<Term>),
    Choose(Box<Test>, Box<Term>, Box<Term>),
    Read(Box<Word>),
    /// Writes a value, and gives the last term, which must not fail. Only tests may enclose it.
    Write(Box<Word>, Box<Term>, Box<Term>),
    /// Adds an item to a list that has room for it, and gives the list. Only tests may enclose it.
    Push(Box<Term>, Box<Term>),
    /// A new object. Of its parts, only the first may be new too.
    New(Shape, Vec<Term>),
    /// Of two integers. It fails if the result does not fit a word.
    Integer(Operator, Box<Term>, Box<Term>),
    Apply(Function, Box<Term>),
    /// A closure with the code of the first, and the environment of the second. Both are known to be closures.
    Closure(Box<Term>, Box<Term>),
    /// The character of an ASCII text at an index.
    Character(Box<Term>, Box<Term>),
    /// A byte of a row, as an integer.
    Byte(Box<Packed>),
    /// Replaces it by an integer from 0 to 255, and gives void. Only tests may enclose it.
    SetByte(Box<Packed>, Box<Term>),
    /// As `memq` or, `by_key`, as `assq`. It fails at the pair with the number `limit`.
    Search {
        wanted: Box<Term>,
        chain: Box<Term>,
        by_key: bool,
        limit: usize,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub enum Test {
    Is(Term, Kind),
    /// An object of a kind and class that is not frozen.
    IsA(Term, Kind, u16),
    Same(Term, Term),
    /// Compares two integers or two characters, whose kinds have been tested.
    Less(Term, Term),
    /// Fails unless both are ASCII texts, and the first is shorter than [`Test::LONG_TEXT`].
    SameText(Term, Term),
    Not(Box<Test>),
    All(Vec<Test>),
}

/// One word of an object.
#[derive(Clone, Debug, PartialEq)]
pub enum Word {
    /// A field that the object is known to have.
    Field(Term, usize),
    /// An item of a list, by an integer. It fails for anything else.
    Item(Term, Term),
    /// A table's value, if this very key lies at this position. It fails for anything else.
    Entry(Term, Term, Term),
    /// The link of a table. It fails for anything else.
    Link(Term),
}

/// One of the bytes that an object holds in integers, seven to each and the lowest first.
#[derive(Clone, Debug, PartialEq)]
pub struct Packed {
    pub object: Term,
    pub first_field: usize,
    /// It fails unless this is an integer from 0 to below the length.
    pub index: Term,
    pub length: Term,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shape {
    /// An object with fields, of a class.
    Object(Kind, u16),
    /// A chain of pairs, whose last part is its end.
    Chain,
    /// As [`Heap::new_list`].
    List,
    /// The same, with room for two more items.
    ListWithRoom,
    /// As [`Heap::new_table_of`], for a few symbols that all differ.
    SmallTable,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    And,
    Or,
    Xor,
    /// These two fail if either is negative, or the divisor is 0. Only tests may enclose them.
    Quotient,
    Remainder,
}

/// Each fails unless its argument is of the right kind, and its result fits a word.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Function {
    /// Of a list, a table or a text.
    Length(Kind),
    /// Of an object that is known to have fields.
    FieldCount,
    Car,
    Cdr,
    CodePoint,
    /// The character of a code point below the surrogates.
    FromCodePoint,
    /// A new text of an ASCII character.
    Text,
    /// The double nearest to an integer.
    Real,
    /// The integer of a double that is whole.
    Whole,
    /// The same, if it is not negative.
    Index,
    /// Of a double, as are the next two.
    Negate,
    Absolute,
    /// It fails for a negative number.
    SquareRoot,
}

impl Function {
    pub fn result_kind(self) -> Option<Kind> {
        use Function::*;
        match self {
            Car | Cdr => None,
            Length(_) | FieldCount | CodePoint | Whole | Index => Some(Kind::Int),
            Real | Negate | Absolute | SquareRoot => Some(Kind::Real),
            FromCodePoint => Some(Kind::Char),
            Text => Some(Kind::Text),
        }
    }
}

impl Term {
    pub const FIRST: Term = Term::Argument(0);
    pub const SECOND: Term = Term::Argument(1);
    pub const THIRD: Term = Term::Argument(2);

    pub fn int(number: i32) -> Term {
        Term::Constant(Value::int(number))
    }

    pub fn count(number: usize) -> Term {
        Term::Constant(Value::count(number))
    }

    /// Whether it computes nothing.
    pub fn is_leaf(&self) -> bool {
        matches!(self, Term::Argument(_) | Term::Constant(_))
    }

    /// The part that gives the value, inside any tests.
    pub fn result(&self) -> &Term {
        if let Term::Require(_, inner) = self { inner.result() } else { self }
    }

    /// A shortcut that compares two texts, if the arguments are such.
    pub fn equal_texts(_: &Heap, arguments: &[Value]) -> Option<Term> {
        let are_texts = arguments.iter().all(|argument| argument.is(Kind::Text));
        are_texts.then(|| Test::SameText(Term::FIRST, Term::SECOND).answer())
    }

    pub fn arguments(positions: std::ops::Range<usize>) -> Vec<Term> {
        positions.map(Term::Argument).collect()
    }

    /// A new chain of pairs.
    pub fn chain(mut items: Vec<Term>, end: Value) -> Term {
        items.push(Term::Constant(end));
        Term::New(Shape::Chain, items)
    }

    /// This term, if all the tests hold.
    pub fn given(self, tests: impl Into<Vec<Test>>) -> Term {
        Term::Require(tests.into(), Box::new(self))
    }

    pub fn field(self, index: usize) -> Term {
        Word::Field(self, index).read()
    }

    pub fn apply(self, function: Function) -> Term {
        Term::Apply(function, Box::new(self))
    }

    pub fn with(self, operator: Operator, right: Term) -> Term {
        Term::Integer(operator, Box::new(self), Box::new(right))
    }

    pub fn character(self, index: Term) -> Term {
        Term::Character(Box::new(self), Box::new(index))
    }

    pub fn push(self, item: Term) -> Term {
        Term::Push(Box::new(self), Box::new(item))
    }

    pub fn is(self, kind: Kind) -> Test {
        Test::Is(self, kind)
    }

    pub fn other_than(self, kind: Kind) -> Test {
        !self.is(kind)
    }

    pub fn equals(self, value: Value) -> Test {
        Test::Same(self, Term::Constant(value))
    }

    /// For a built-in whose result depends on nothing but the kind of its first argument, which was `first`.
    pub fn for_kind_of(first: Value, result: Value) -> Term {
        Term::Constant(result).given([Term::FIRST.is(first.kind())])
    }

    /// The lesser or the greater of two integers.
    pub fn extreme(is_greatest: bool) -> Term {
        let (if_less, otherwise) =
            if is_greatest { (Term::SECOND, Term::FIRST) } else { (Term::FIRST, Term::SECOND) };
        let choice = Test::Less(Term::FIRST, Term::SECOND).choose(if_less, otherwise);
        choice.given([Term::FIRST.is(Kind::Int), Term::SECOND.is(Kind::Int)])
    }

    /// The negative of an integer or a double, whichever `number` is.
    pub fn negation(number: Value) -> Term {
        if number.is(Kind::Real) {
            Term::FIRST.apply(Function::Negate)
        } else {
            Term::int(0).with(Operator::Subtract, Term::FIRST)
        }
    }

    /// The same for the absolute value.
    pub fn magnitude(number: Value) -> Term {
        if number.is(Kind::Real) {
            return Term::FIRST.apply(Function::Absolute);
        }
        let choice = Test::Less(Term::FIRST, Term::int(0)).choose(Term::negation(Value::ZERO), Term::FIRST);
        choice.given([Term::FIRST.is(Kind::Int)])
    }
}

impl Test {
    pub const LONG_TEXT: usize = 32;

    /// One of the four tests of order, by which orders it accepts.
    pub fn order(left: Term, right: Term, accept: fn(Ordering) -> bool) -> Test {
        match (accept(Ordering::Less), accept(Ordering::Equal)) {
            (true, false) => Test::Less(left, right),
            (true, true) => !Test::Less(right, left),
            (false, false) => Test::Less(right, left),
            (false, true) => !Test::Less(left, right),
        }
    }

    pub fn choose(self, then: Term, otherwise: Term) -> Term {
        Term::Choose(Box::new(self), Box::new(then), Box::new(otherwise))
    }

    /// The answer as a Boolean.
    pub fn answer(self) -> Term {
        self.choose(Term::Constant(Value::TRUE), Term::Constant(Value::FALSE))
    }
}

impl std::ops::Not for Test {
    type Output = Test;

    fn not(self) -> Test {
        Test::Not(Box::new(self))
    }
}

impl Word {
    /// The entry of the first argument for the second, if those were a table and a key that it has.
    pub fn entry_like(heap: &Heap, arguments: &[Value]) -> Option<Word> {
        let (table, key) = (arguments[0], arguments[1]);
        let is_name = table.is(Kind::Table) && (key.is(Kind::Symbol) || key.is(Kind::Text));
        let position = is_name.then(|| heap.table_position(table, key))??;
        Some(Word::Entry(Term::FIRST, Term::SECOND, Term::count(position)))
    }

    pub fn read(self) -> Term {
        Term::Read(Box::new(self))
    }

    pub fn write(self, value: Term, result: Term) -> Term {
        Term::Write(Box::new(self), Box::new(value), Box::new(result))
    }
}
