//! The numeric tower: integers of any size, fractions, doubles and complex numbers.
//!
//! `complex` holds the arithmetic, `parse` and `format` the notation, and the other files the
//! built-ins. The machine does the common cases of `+`, `<` and their like by itself, and
//! `common` holds those of the other built-ins.

mod arithmetic;
mod bits;
mod common;
mod complex;
mod format;
mod functions;
mod integers;
mod kinds;
mod operand;
mod parse;
mod power;

pub use arithmetic::ARITHMETIC;
pub use bits::BITWISE;
pub use complex::{Complex, is_number};
pub use format::Precision;
pub use functions::FUNCTIONS;
pub use integers::INTEGERS;
pub use kinds::KINDS;
pub use operand::{exact_if_whole, wrong_number};
