//! The exact values of JSON's numbers.
//!
//! `serde_json` hands over a double for any number that is not a 64-bit integer. Its digits are found
//! again in the text, by counting numbers, which spares a string for each one.

use num_bigint::BigInt;

use crate::languages::stp::number::is_in_range;
use crate::value::Number;

/// Both are well beyond what a double needs, and keep the work for one number short.
const MAX_DIGITS: usize = 2000;
const MAX_EXPONENT: i64 = 2000;

#[derive(Clone, Copy, Debug, thiserror::Error)]
pub enum NumberError {
    #[error("the number is outside the range of numbers, -2^63 to 2^63-1")]
    OutOfRange,
    #[error("the number has more than {MAX_DIGITS} digits, or an exponent beyond {MAX_EXPONENT}")]
    TooLong,
}

/// The numbers of a JSON text as they are written. The text must be valid as far as they are taken.
pub struct Numerals<'t> {
    pub rest: &'t str,
}

impl<'t> Iterator for Numerals<'t> {
    type Item = &'t str;

    fn next(&mut self) -> Option<&'t str> {
        let (bytes, mut start, mut in_string) = (self.rest.as_bytes(), 0, false);
        loop {
            match bytes.get(start)? {
                b'"' => in_string = !in_string,
                b'\\' => start += 1,
                b'-' | b'0'..=b'9' if !in_string => break,
                _ => {}
            }
            start += 1;
        }
        let is_part = |byte: &&u8| matches!(byte, b'0'..=b'9' | b'-' | b'+' | b'.' | b'e' | b'E');
        let end = start + bytes[start..].iter().take_while(is_part).count();
        let numeral = &self.rest[start..end];
        self.rest = &self.rest[end..];
        Some(numeral)
    }
}

/// The value of a number in JSON's syntax.
pub fn exact(numeral: &str) -> Result<Number, NumberError> {
    let (mantissa, exponent) = numeral.split_once(['e', 'E']).unwrap_or((numeral, "0"));
    let exponent = exponent.parse::<i64>().ok().filter(|it| (-MAX_EXPONENT..=MAX_EXPONENT).contains(it));
    let exponent = exponent.filter(|_| mantissa.len() <= MAX_DIGITS).ok_or(NumberError::TooLong)?;
    let places = mantissa.bytes().rev().position(|byte| byte == b'.').unwrap_or(0);
    let shift = exponent - places as i64;
    let (digits, scale) = (signed_digits(mantissa), power_of_ten(shift.unsigned_abs() as u32));
    let number = if shift < 0 { digits.divide(&scale) } else { Some(digits.multiply(&scale)) };
    number.filter(is_in_range).ok_or(NumberError::OutOfRange)
}

/// The integer that a mantissa spells without its point.
fn signed_digits(mantissa: &str) -> Number {
    let digits = || mantissa.bytes().filter(u8::is_ascii_digit).map(|digit| digit - b'0');
    let short = digits().try_fold(0_i64, |sum, digit| sum.checked_mul(10)?.checked_add(digit.into()));
    let long = || digits().fold(BigInt::ZERO, |sum, digit| sum * 10_u8 + digit).into();
    let magnitude = short.map_or_else(long, Number::Int);
    if mantissa.starts_with('-') { magnitude.negate() } else { magnitude }
}

fn power_of_ten(exponent: u32) -> Number {
    10_i64.checked_pow(exponent).map_or_else(|| BigInt::from(10).pow(exponent).into(), Number::Int)
}
