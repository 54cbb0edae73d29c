//! `csv-string`: maps or lists as CSV that a spreadsheet opens safely.

use super::append_number;
use super::budget::Budget;
use super::csv_options::Options;
use super::csv_separator::SEPARATORS;
use crate::languages::stp::builtins::support::{items, map};
use crate::languages::stp::context;
use crate::languages::stp::types::Type;
use crate::machine::{Outcome, Runtime, Signal};
use crate::value::Value;

pub fn write(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let (rows, options) = (items(runtime, arguments[0])?, Options::of(runtime, arguments)?);
    let mut writer = Writer {
        separator: options.separator.unwrap_or(b','),
        keeps_formulas: options.formulas,
        budget: Budget::new(runtime),
        is_first_row: true,
        cell: String::new(),
        out: String::new(),
    };
    if rows.first().is_some_and(|&row| Type::of(row) == Type::Map) {
        let columns = columns(runtime, &rows)?;
        writer.row(runtime, &columns)?;
        for &row in &rows {
            let cell = |&key: &Value| context::own(runtime, row, key).unwrap_or(Value::NULL);
            let cells: Vec<_> = columns.iter().map(cell).collect();
            writer.row(runtime, &cells)?;
        }
    } else {
        for &row in &rows {
            let cells = items(runtime, row)?;
            writer.row(runtime, &cells)?;
        }
    }
    runtime.new_text(&writer.out)
}

/// The keys of all the maps, in the order in which they first appear.
fn columns(runtime: &mut Runtime, rows: &[Value]) -> Result<Vec<Value>, Signal> {
    let keys = runtime.heap.new_table();
    for &row in rows {
        for (key, _) in context::entries(runtime, map(row)?) {
            runtime.heap.table_set(keys, key, Value::NULL);
        }
    }
    Ok(runtime.heap.table_entries(keys).map(|(key, _)| key).collect())
}

/// Whether a spreadsheet would compute the text. A sign alone, or before digits, is harmless.
fn is_formula(text: &str) -> bool {
    let is_numeric = |rest: &str| {
        rest.bytes().all(|byte| byte.is_ascii_digit() || b".,".contains(&byte))
            || rest.starts_with(|first: char| first.is_ascii_digit()) && rest.parse::<f64>().is_ok()
    };
    let visible = text.trim_start();
    text.starts_with(['\t', '\r'])
        || visible.starts_with(['=', '@'])
        || visible.strip_prefix(['+', '-']).is_some_and(|rest| !is_numeric(rest))
}

struct Writer {
    separator: u8,
    keeps_formulas: bool,
    budget: Budget,
    is_first_row: bool,
    /// The current cell, without quotes.
    cell: String,
    out: String,
}

impl Writer {
    fn row(&mut self, runtime: &mut Runtime, cells: &[Value]) -> Result<(), Signal> {
        runtime.charge(cells.len() * 4);
        for (index, &value) in cells.iter().enumerate() {
            if index > 0 {
                self.out.push(self.separator.into());
            }
            self.fill_cell(runtime, value)?;
            if self.cell.bytes().any(|byte| self.needs_quotes(byte))
                || cells.len() == 1 && self.cell.is_empty()
            {
                self.out.extend(["\"", &self.cell.replace('"', "\"\""), "\""]);
            } else {
                self.out.push_str(&self.cell);
            }
            self.budget.check(runtime, self.out.len())?;
        }
        self.out.push('\n');
        self.is_first_row = false;
        Ok(())
    }

    /// In the first row the other separators are quoted too, so that a reader can tell which is meant.
    fn needs_quotes(&self, byte: u8) -> bool {
        byte == self.separator || b"\"\r\n".contains(&byte) || self.is_first_row && SEPARATORS.contains(&byte)
    }

    fn fill_cell(&mut self, runtime: &mut Runtime, value: Value) -> Result<(), Signal> {
        self.cell.clear();
        match Type::of(value) {
            Type::Null | Type::Void => {}
            _ if let Some(number) = runtime.heap.number(value) => {
                append_number(runtime, &number, &mut self.cell)
            }
            atomic if atomic.is_atomic() => {
                let text = runtime.heap.as_text(value).unwrap_or_else(|| runtime.plain(value).into());
                if !self.keeps_formulas && is_formula(&text) {
                    self.cell.push('\'');
                }
                self.cell.push_str(&text);
            }
            _ => return Err(Signal::expected("a String, a number, a Boolean or null as a cell", value)),
        }
        Ok(())
    }
}
