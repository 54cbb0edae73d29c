//! Integers as 64 bits in two's complement.

use super::support::primitive;
use crate::compiler::shortcut::{Operator, Term};
use crate::compiler::{Computation, Intrinsic};
use crate::languages::stp::number::integer;
use crate::machine::Section;
use crate::value::Value;

/// A primitive of one or two integers, which the machine does itself while they and the result are small.
macro_rules! bits {
    ($name:literal, $signature:literal, $summary:literal, $count:literal, $operation:expr) => {{
        const OPERATION: fn(i64, i64) -> i64 = $operation;
        primitive($name, $signature, $summary, $count..=$count, |runtime, operands| {
            let result = OPERATION(integer(runtime, operands[0])?, integer(runtime, operands[$count - 1])?);
            Ok(runtime.heap.new_int(result))
        })
        .inline(&[Intrinsic::Compute(
            $count,
            Computation(|_, a, b| Value::try_int(OPERATION(a.as_int()?, [a, b][$count - 1].as_int()?))),
        )])
    }};
}

/// Shifts left by a positive count and right by a negative one, filling from the left with zeros.
fn shift_logically(bits: i64, count: i64) -> i64 {
    let distance = count.unsigned_abs().min(64) as u32;
    (if count < 0 { (bits as u64).unbounded_shr(distance) } else { (bits as u64).unbounded_shl(distance) })
        as i64
}

fn shift_arithmetically(bits: i64, count: i64) -> i64 {
    if count < 0 { bits >> count.unsigned_abs().min(63) } else { shift_logically(bits, count) }
}

#[rustfmt::skip]
pub const SECTION: Section = Section {
    title: "Bits",
    natives: &[
        bits!("bitand", "(bitand a b)", "The bits that are set in both.", 2, |a, b| a & b)
            .with_shortcut(|_, _| Some(Term::FIRST.with(Operator::And, Term::SECOND))),
        bits!("bitior", "(bitior a b)", "The bits that are set in either.", 2, |a, b| a | b)
            .with_shortcut(|_, _| Some(Term::FIRST.with(Operator::Or, Term::SECOND))),
        bits!("bitxor", "(bitxor a b)", "The bits in which they differ.", 2, |a, b| a ^ b)
            .with_shortcut(|_, _| Some(Term::FIRST.with(Operator::Xor, Term::SECOND))),
        bits!("bitnor", "(bitnor a b)", "The bits that are set in neither.", 2, |a, b| !(a | b)),
        bits!("biteqv", "(biteqv a b)", "The bits in which they agree.", 2, |a, b| !(a ^ b)),
        bits!("bitnot", "(bitnot a)", "Flips every bit.", 1, |a, _| !a),
        bits!("bitcount", "(bitcount a)", "How many of the 64 bits are set.", 1, |a, _| a.count_ones().into()),
        bits!("bitash", "(bitash a count)", "Shifts left, or right by a negative count, keeping the sign.", 2, shift_arithmetically),
        bits!("bitlsh", "(bitlsh a count)", "Shifts left, or right by a negative count, filling with zeros.", 2, shift_logically),
    ],
    topics: &[],
};
