//! The common cases of the intrinsics. Each gives nothing if its slow path must be taken.

use crate::value::{Heap, Kind, Slot, Value};

/// The words of two integers. Each is twice its integer, which sums and comparisons do not mind.
#[inline(always)]
fn ints(a: Value, b: Value) -> Option<(i64, i64)> {
    ((a.bits() | b.bits()) & 1 == 0).then_some((a.bits(), b.bits()))
}

/// Two doubles; or, if the language `mixes` them, a double and an integer that a double holds exactly.
#[inline(always)]
fn as_reals(a: Value, b: Value, mixes: impl FnOnce() -> bool) -> Option<(f64, f64)> {
    if let Some(both) = Value::both_reals(a, b) {
        return Some(both);
    }
    std::hint::cold_path();
    let exact =
        |value: Value| value.as_int().filter(|int| int.unsigned_abs() < 1 << 53).map(|int| int as f64);
    match a.as_inline_real() {
        _ if !mixes() => None,
        Some(a) => Some((a, exact(b)?)),
        None => exact(a).zip(b.as_inline_real()),
    }
}

#[inline(always)]
pub fn add(a: Value, b: Value, mixes: &bool) -> Option<Value> {
    match ints(a, b) {
        Some((a, b)) => a.checked_add(b).map(Value::from_int_bits),
        None => as_reals(a, b, || *mixes).and_then(|(a, b)| Value::try_real(a + b)),
    }
}

#[inline(always)]
pub fn subtract(a: Value, b: Value, mixes: &bool) -> Option<Value> {
    match ints(a, b) {
        Some((a, b)) => a.checked_sub(b).map(Value::from_int_bits),
        None => as_reals(a, b, || *mixes).and_then(|(a, b)| Value::try_real(a - b)),
    }
}

/// An exact zero times a double is left to the language.
#[inline(always)]
pub fn multiply(a: Value, b: Value, mixes: &bool) -> Option<Value> {
    match ints(a, b) {
        Some((a, b)) => (a >> 1).checked_mul(b).map(Value::from_int_bits),
        None => as_reals(a, b, || *mixes && a != Value::ZERO && b != Value::ZERO)
            .and_then(|(a, b)| Value::try_real(a * b)),
    }
}

#[inline(always)]
pub fn divide_reals(a: Value, b: Value, mixes: &bool) -> Option<Value> {
    let (a, b) = as_reals(a, b, || *mixes && a != Value::ZERO).filter(|&(_, b)| b != 0.0)?;
    Value::try_real(a / b)
}

#[inline(always)]
pub fn divide(a: Value, b: Value, mixes: &bool) -> Option<Value> {
    match ints(a, b) {
        Some((a, b)) => Value::try_int(a.checked_div(b).filter(|quotient| quotient.wrapping_mul(b) == a)?),
        None => divide_reals(a, b, mixes),
    }
}

#[inline(always)]
pub fn quotient(a: Value, b: Value, _: &bool) -> Option<Value> {
    ints(a, b).and_then(|(a, b)| Value::try_int(a.checked_div(b)?))
}

#[inline(always)]
pub fn remainder(a: Value, b: Value, _: &bool) -> Option<Value> {
    ints(a, b).and_then(|(a, b)| a.checked_rem(b)).map(Value::from_int_bits)
}

#[inline(always)]
pub fn modulo(a: Value, b: Value, _: &bool) -> Option<Value> {
    let (a, b) = ints(a, b)?;
    if a >= 0 && b > 0 {
        return Some(Value::from_int_bits((a as u64 % b as u64) as i64));
    }
    let rest = a.checked_rem(b)?;
    Some(Value::from_int_bits(if rest != 0 && (rest ^ b) < 0 { rest + b } else { rest }))
}

#[inline(always)]
pub fn real_remainder(a: Value, b: Value, _: &bool) -> Option<Value> {
    let (a, b) = Value::both_reals(a, b)?;
    // Dividing whole numbers as integers is many times faster than the library's `fmod`.
    let (whole_a, whole_b) = (a as i64, b as i64);
    let is_whole = whole_a as f64 == a
        && whole_b as f64 == b
        && (1..1 << 53).contains(&whole_a)
        && (1..1 << 53).contains(&whole_b);
    Value::try_real(if is_whole { (whole_a as u64 % whole_b as u64) as i64 as f64 } else { a % b })
}

/// Defines a comparison of two numbers.
macro_rules! comparison {
    ($($name:ident $operator:tt)*) => {$(
        #[inline(always)]
        pub fn $name(a: Value, b: Value, mixes: &bool) -> Option<bool> {
            if let Some((a, b)) = ints(a, b) {
                return Some(a $operator b);
            }
            as_reals(a, b, || *mixes).map(|(a, b)| a $operator b)
        }
    )*};
}

comparison!(less < less_or_equal <= greater > greater_or_equal >= number_equal ==);

#[inline(always)]
pub fn equal(a: Value, b: Value) -> Option<bool> {
    let is_atom = |value: Value| {
        value.is_immediate() && !value.is(Kind::Int) && !value.is(Kind::Real) && !value.is(Kind::Native)
    };
    if let Some((a, b)) = ints(a, b) {
        Some(a == b)
    } else if let Some((a, b)) = Value::both_reals(a, b) {
        a.partial_cmp(&b).map(|order| order.is_eq())
    } else {
        (is_atom(a) && !b.is(Kind::Error) || is_atom(b) && !a.is(Kind::Error)).then_some(a == b)
    }
}

#[inline(always)]
pub fn vector_slot(heap: &Heap, vector: Value, index: Value) -> Option<Slot> {
    let index = index.as_int().filter(|_| vector.is(Kind::Vector))? as usize;
    (index < heap.field_count(vector)).then(|| heap.field_slot(vector, index))
}

#[inline(always)]
pub fn list_get(heap: &Heap, list: Value, index: Option<i64>) -> Option<Value> {
    heap.list_slot(list.is(Kind::List).then_some(list)?, index? as usize).map(|slot| heap.get(slot))
}

#[inline(always)]
pub fn text_get(heap: &Heap, text: Value, index: Value) -> Option<Value> {
    heap.text_char(text.is(Kind::Text).then_some(text)?, index.as_count()?).map(Value::char)
}

#[inline(always)]
pub fn table_get(heap: &Heap, table: Value, key: Value) -> Option<Value> {
    heap.table_get(table.is(Kind::Table).then_some(table)?, key)
}

#[inline(always)]
pub fn length(heap: &Heap, kind: Kind, value: Value) -> Option<Value> {
    match kind {
        Kind::Vector if value.is(Kind::Vector) => Some(heap.field_count(value)),
        Kind::List if value.is(Kind::List) => Some(heap.list(value).len()),
        Kind::Text if value.is(Kind::Text) => Some(heap.text_length(value)),
        _ => None,
    }
    .map(Value::count)
}
