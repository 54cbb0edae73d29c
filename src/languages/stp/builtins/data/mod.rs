//! The libraries `json` and `csv`. Their files in `corelib` bind these built-ins, which have no global name before.

mod budget;
mod csv_options;
mod csv_read;
mod csv_records;
mod csv_separator;
mod csv_write;
mod json_numbers;
mod json_read;
mod json_write;

use super::support::{primitive, string};
use crate::languages::stp::number::decimal_text;
use crate::machine::{Native, Runtime, Section, Signal};
use crate::value::{Number, Value};

#[rustfmt::skip]
static NATIVES: [Native; 5] = [
    primitive("json-parse", "(json-parse text)", "The value of a JSON text: objects are maps with string keys, and numbers are exact.", 1..=1, json_read::parse),
    primitive("json-string", "(json-string value [indent])", "The value as JSON: on one line, or indented by so many spaces a level.", 1..=2, json_write::write),
    primitive("csv-parse", "(csv-parse text [options])", "A map for each row, from the header's names to strings. The options are separator, skip and trim.", 1..=2, csv_read::maps),
    primitive("csv-rows", "(csv-rows text [options])", "A list of strings for each row, the header too. The options are as for csv-parse.", 1..=2, csv_read::lists),
    primitive("csv-string", "(csv-string rows [options])", "A list of maps or of lists as CSV. The options are separator and formulas.", 1..=2, csv_write::write),
];

pub const JSON: Section =
    Section { title: "The library json", natives: &[], topics: &[NATIVES[0].topic, NATIVES[1].topic] };

pub const CSV: Section = Section {
    title: "The library csv",
    natives: &[],
    topics: &[NATIVES[2].topic, NATIVES[3].topic, NATIVES[4].topic],
};

/// The built-in that a library's file calls `@` and its name.
pub fn helper(name: &str) -> Option<&'static Native> {
    NATIVES.iter().find(|native| name.strip_prefix('@') == Some(native.name()))
}

/// A copy of the text to parse, since the heap grows meanwhile. It has no byte-order mark.
fn input(runtime: &mut Runtime, text: Value) -> Result<String, Signal> {
    let mut text = string(runtime, text)?.into_owned();
    if text.starts_with('\u{feff}') {
        text.remove(0);
    }
    runtime.charge(text.len() / 4);
    Ok(text)
}

/// Appends a number in decimal. One whose digits never end keeps 16 places, and more if it is small.
fn append_number(runtime: &mut Runtime, number: &Number, out: &mut String) {
    let Number::Ratio(ratio) = number else {
        return out.push_str(&number.to_string());
    };
    let leading_zeros = ratio.denom().bits().saturating_sub(ratio.numer().bits()) * 3 / 10;
    out.push_str(&decimal_text(runtime, number, 16 + leading_zeros as usize));
}
