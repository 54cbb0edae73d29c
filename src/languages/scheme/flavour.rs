//! Which of the two languages is running.

use crate::machine::Runtime;
use crate::value::{Symbol, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flavour {
    Scheme,
    PerlLisp,
}

impl Flavour {
    #[inline]
    pub fn of(runtime: &Runtime) -> Flavour {
        if runtime.language().profile().dialect.null_is_false { Flavour::PerlLisp } else { Flavour::Scheme }
    }

    pub fn is_perl(self) -> bool {
        self == Flavour::PerlLisp
    }

    /// The symbol that a name stands for when it is written in a program.
    pub fn symbol(self, name: &str) -> Symbol {
        if self.is_perl() { Symbol::new(&name.to_uppercase()) } else { Symbol::new(name) }
    }

    /// Whether a value passes a test.
    #[inline]
    pub fn is_true(self, value: Value) -> bool {
        value != Value::FALSE && !(self.is_perl() && value == Value::NULL)
    }

    /// The result of what the Scheme reports leave open.
    #[inline]
    pub fn unspecified(self) -> Value {
        self.gives(Value::NULL)
    }

    /// The result of what gives `in_perl` in Lisp in Perl and is unspecified in Scheme.
    #[inline]
    pub fn gives(self, in_perl: Value) -> Value {
        if self.is_perl() { in_perl } else { Value::VOID }
    }

    /// Marks a new pair, string or vector as a literal, which only Lisp in Perl refuses to change.
    pub fn literal(self, value: Value) -> Value {
        if self.is_perl() { value.frozen() } else { value }
    }
}
