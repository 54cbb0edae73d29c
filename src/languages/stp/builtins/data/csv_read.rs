//! `csv-parse` and `csv-rows`: rows as maps or as lists, built straight on the heap.

use rustc_hash::FxHashSet;

use super::budget::Budget;
use super::csv_options::Options;
use super::csv_records::{CsvError, Records, line_at, line_starts};
use super::csv_separator;
use crate::machine::{Outcome, Runtime, Signal};
use crate::value::Value;

pub fn lists(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let mut text = super::input(runtime, arguments[0])?;
    let mut cells = Vec::new();
    Table::open(&mut text, &Options::of(runtime, arguments)?, false)?.collect(runtime, |runtime, table| {
        cells.clear();
        cells.extend(table.cells().map(|cell| runtime.heap.new_text(cell)));
        Ok(runtime.heap.new_list(&cells))
    })
}

pub fn maps(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let mut text = super::input(runtime, arguments[0])?;
    let mut table = Table::open(&mut text, &Options::of(runtime, arguments)?, true)?;
    if !table.advance(runtime)? {
        return Ok(runtime.heap.new_list(&[]));
    }
    let mut header = Header::read(runtime, &table)?;
    table.collect(runtime, |runtime, table| header.new_map(runtime, table))
}

fn fault(text: &str, error: CsvError) -> Signal {
    Signal::fault("Parse-Error", format!("line {} of the CSV: {}", line_at(text, error.offset), error.cause))
}

/// The rows of a text, as the options have them read.
struct Table<'t> {
    text: &'t str,
    records: Records<'t>,
    separator: u8,
    trim: Option<bool>,
}

impl<'t> Table<'t> {
    /// A row with more cells than this could fill the memory by itself.
    const WIDE: usize = 1 << 12;

    fn open(text: &'t mut String, options: &Options, has_header: bool) -> Result<Table<'t>, Signal> {
        let declared = csv_separator::declared(text);
        let start = line_starts(text).nth(options.skip.max(declared.iter().len())).unwrap_or(text.len());
        let separator = match options.separator.or(declared) {
            Some(separator) => separator,
            None => csv_separator::detect(text, start).map_err(|error| fault(text, error))?,
        };
        if options.trim.unwrap_or_else(|| has_header && csv_separator::is_padded(&text[start..], separator)) {
            csv_separator::remove_padding(text, start, separator);
        }
        let text = text.as_str();
        Ok(Table { text, records: Records::new(text, start, separator), separator, trim: options.trim })
    }

    fn advance(&mut self, runtime: &mut Runtime) -> Result<bool, Signal> {
        let has_row = self.records.advance().map_err(|error| fault(self.text, error))?;
        if self.records.width > Table::WIDE {
            runtime.reserve(self.records.width, 4 * size_of::<Value>())?;
        }
        Ok(has_row)
    }

    fn cells(&self) -> impl Iterator<Item = &str> {
        self.records.cells().map(|cell| if self.trim == Some(true) { cell.trim() } else { cell })
    }

    /// A list of what `make` gives for each row that is left.
    fn collect(
        mut self,
        runtime: &mut Runtime,
        mut make: impl FnMut(&mut Runtime, &Table) -> Outcome,
    ) -> Outcome {
        let (mut budget, mut rows) = (Budget::new(runtime), Vec::new());
        while self.advance(runtime)? {
            rows.push(make(runtime, &self)?);
            budget.check(runtime, size_of_val(&rows[..]))?;
        }
        Ok(runtime.heap.new_list(&rows))
    }

    /// A fault in the current row.
    fn fault(&self, cause: String) -> Signal {
        fault(self.text, CsvError { offset: self.records.start, cause })
    }
}

struct Header {
    /// Where it starts in the text.
    offset: usize,
    /// Its cells, with any empty ones at the end. Those are no columns, and rows must leave them empty.
    width: usize,
    /// The names, each followed by its value in the latest row.
    entries: Vec<Value>,
    /// The first row's map, whose layout the others copy.
    model: Option<Value>,
}

impl Header {
    fn read(runtime: &mut Runtime, table: &Table) -> Result<Header, Signal> {
        let mut names: Vec<_> =
            table.cells().map(|name| if table.trim.is_none() { name.trim() } else { name }).collect();
        while names.pop_if(|name| name.trim().is_empty()).is_some() {}
        let mut seen = FxHashSet::default();
        if let Some(name) = names.iter().find(|&name| !seen.insert(name)) {
            let name =
                if name.is_empty() { "no name".to_owned() } else { format!("the name \"{name:.60}\"") };
            let advice = "if it is a title, pass over it with the option skip, or else use csv-rows";
            return Err(table.fault(format!("two columns of the header have {name}; {advice}")));
        }
        let entries = names.iter().flat_map(|name| [runtime.heap.new_text(name), Value::NULL]).collect();
        Ok(Header { offset: table.records.start, width: table.records.width, entries, model: None })
    }

    fn new_map(&mut self, runtime: &mut Runtime, table: &Table) -> Outcome {
        let (heap, mut cells) = (&mut runtime.heap, table.cells());
        let fits = (self.entries.len() / 2..=self.width).contains(&table.records.width);
        for (entry, cell) in self.entries.chunks_exact_mut(2).zip(&mut cells) {
            entry[1] = heap.new_text(cell);
        }
        if !fits || cells.any(|cell| !cell.trim().is_empty()) {
            return Err(self.misfit(table));
        }
        let copy = self.model.and_then(|model| heap.new_table_like(model, &self.entries));
        Ok(copy.unwrap_or_else(|| *self.model.insert(heap.new_table_of(&self.entries))))
    }

    fn misfit(&self, table: &Table) -> Signal {
        let (found, columns) = (table.records.width, self.entries.len() / 2);
        let header_line = line_at(table.text, self.offset);
        let mut cause = format!(
            "the row has {found} {}, but the header in line {header_line} names {columns} (separated by {})",
            if found == 1 { "cell" } else { "cells" },
            csv_separator::name(table.separator),
        );
        if columns == 1 || self.model.is_none() {
            let skip = line_at(table.text, table.records.start) - 1;
            cause +=
                &format!("; if a title stands above the real header, pass over it with Map(skip: {skip})");
        } else if found > columns {
            cause += "; a cell that holds the separator needs quotes";
        }
        table.fault(cause)
    }
}
