//! The console and the clock.

use super::support::{MANY, primitive};
use crate::languages::stp::print::append_plain;
use crate::machine::{Native, Outcome, Runtime, Section, Signal, Stream};
use crate::value::{Value, symbol};

fn print(runtime: &mut Runtime, value: Value, text: String, end: &str) -> Outcome {
    runtime.write(Stream::Output, &(text + end))?;
    Ok(value)
}

fn output(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let text = runtime.in_a_row(arguments.iter().copied(), append_plain)?;
    print(runtime, Value::VOID, text, "\n")
}

fn input(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    /// A built-in that has to wait for input starts again, so the prompt is written by another.
    static READ_LINE: Native = Native::internal("input", |runtime, _| match runtime.read_line()? {
        Some(line) => runtime.new_text(&line),
        None => Ok(Value::NULL),
    });
    let prompt = runtime.in_a_row(arguments.iter().copied(), append_plain)?;
    if !prompt.is_empty() {
        runtime.write(Stream::Output, &prompt)?;
    }
    Err(Signal::call(runtime.native(&READ_LINE), &[]))
}

/// The year, month and day that are so many days after 1 January 1970.
fn civil_date(mut days: u64) -> [u64; 3] {
    let is_leap =
        |year: u64| year.is_multiple_of(4) && (!year.is_multiple_of(100) || year.is_multiple_of(400));
    let (mut year, mut month) = (1970, 1);
    loop {
        let length = match month {
            2 => 28 + u64::from(is_leap(year)),
            4 | 6 | 9 | 11 => 30,
            _ => 31,
        };
        if days < length {
            return [year, month, days + 1];
        }
        days -= length;
        year += month / 12;
        month = month % 12 + 1;
    }
}

fn date_and_time(runtime: &mut Runtime, _: &[Value]) -> Outcome {
    let seconds = runtime.now()? / 1_000_000;
    let parts = civil_date(seconds / 86_400).into_iter().chain([
        seconds / 3600 % 24,
        seconds / 60 % 60,
        seconds % 60,
    ]);
    let items: Vec<_> = [symbol!("Date-And-Time").into()]
        .into_iter()
        .chain(parts.map(|it| Value::count(it as usize)))
        .collect();
    Ok(runtime.heap.new_list(&items))
}

fn current_time_millis(runtime: &mut Runtime, _: &[Value]) -> Outcome {
    let milliseconds = runtime.now()? / 1000;
    Ok(runtime.heap.new_int(milliseconds as i64))
}

#[rustfmt::skip]
pub const SECTION: Section = Section {
    title: "Console and clock",
    natives: &[
        primitive("output", "(output value…)", "Prints the plain forms and a line break, and gives void.", 0..=MANY, output),
        primitive("input", "(input prompt…)", "Prints the plain forms and reads a line, or gives null at the end of input.", 0..=MANY, input),
        primitive("printv", "(printv value)", "Prints the plain form, and gives the value.", 1..=1, |runtime, all| print(runtime, all[0], runtime.plain(all[0]), "")),
        primitive("printc", "(printc value)", "Prints the written form, and gives the value.", 1..=1, |runtime, all| print(runtime, all[0], runtime.written(all[0]), "")),
        primitive("printvln", "(printvln value)", "As printv, with a line break.", 1..=1, |runtime, all| print(runtime, all[0], runtime.plain(all[0]), "\n")),
        primitive("printcln", "(printcln value)", "As printc, with a line break.", 1..=1, |runtime, all| print(runtime, all[0], runtime.written(all[0]), "\n")),
        primitive("date-and-time", "(date-and-time)", "The time in UTC, as (Date-And-Time year month day hour minute second).", 0..=0, date_and_time),
        primitive("current-time-millis", "(current-time-millis)", "The milliseconds since 1970.", 0..=0, current_time_millis),
        primitive("get-version", "(get-version)", "The version of STP, as a string.", 0..=0, |runtime, _| runtime.new_text("1")),
    ],
    topics: &[],
};

#[cfg(test)]
mod tests {
    #[test]
    fn days_become_dates_across_leap_years() {
        let dates = [0, 11_016, 11_017, 20_088, 47_541].map(super::civil_date);
        assert_eq!(dates, [[1970, 1, 1], [2000, 2, 29], [2000, 3, 1], [2024, 12, 31], [2100, 3, 1]]);
    }
}
