//! The map of options that the functions of the library `csv` take.

use crate::languages::stp::builtins::support::{invalid, map, string};
use crate::languages::stp::context;
use crate::machine::{Runtime, Signal};
use crate::value::{Kind, Value};

#[derive(Default)]
pub struct Options {
    /// An ASCII character.
    pub separator: Option<u8>,
    /// How many lines at the top are not read.
    pub skip: usize,
    /// Whether cells are read without the white space at their ends. If not given, only a header's are.
    pub trim: Option<bool>,
    /// Whether text that looks like a formula is written as it is.
    pub formulas: bool,
}

impl Options {
    /// Reads the operand after the first. Each function takes all options, so one map serves them all.
    pub fn of(runtime: &Runtime, arguments: &[Value]) -> Result<Options, Signal> {
        let mut options = Options::default();
        let Some(&given) = arguments.get(1).filter(|&&given| given != Value::NULL) else {
            return Ok(options);
        };
        for (key, value) in context::entries(runtime, map(given)?) {
            match &*runtime.plain(key) {
                "separator" => options.separator = Some(separator(&string(runtime, value)?)?),
                "skip" => {
                    let count = value.as_count();
                    options.skip =
                        count.ok_or_else(|| Signal::expected("a number of lines to skip", value))?;
                }
                "trim" => options.trim = Some(boolean(value)?),
                "formulas" => options.formulas = boolean(value)?,
                _ => {
                    let (key, known) = (runtime.brief(key), "separator, skip, trim and formulas");
                    return Err(invalid(format!("{key} is not an option for CSV; there are {known}")));
                }
            }
        }
        Ok(options)
    }
}

fn boolean(value: Value) -> Result<bool, Signal> {
    if value.is(Kind::Boolean) { Ok(value == Value::TRUE) } else { Err(Signal::expected("a Boolean", value)) }
}

fn separator(text: &str) -> Result<u8, Signal> {
    match text.as_bytes() {
        &[byte] if !b"\"\r\n".contains(&byte) => Ok(byte),
        b"\\t" => Err(invalid("strings have no escapes; for a tab, use TAB from the library text")),
        _ => Err(invalid("the separator must be one ASCII character, and not a quote or a line break")),
    }
}
