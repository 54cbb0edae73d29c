//! Telling the separator of CSV from its first rows: it is the one that gives them the same width.

use super::csv_records::{CsvError, Records};

pub const SEPARATORS: [u8; 3] = [b',', b';', b'\t'];

const SAMPLE_ROWS: usize = 50;

/// A separator as a message calls it.
pub fn name(separator: u8) -> String {
    match separator {
        b',' => "commas".to_owned(),
        b';' => "semicolons".to_owned(),
        b'\t' => "tabs".to_owned(),
        other => format!("\"{}\"", char::from(other)),
    }
}

/// The separator that a first line such as `sep=;` declares, as spreadsheets write it.
pub fn declared(text: &str) -> Option<u8> {
    match text.as_bytes().strip_prefix(b"sep=")? {
        [separator] | [separator, b'\r' | b'\n', ..] => Some(*separator).filter(|it| !b"\"\r\n".contains(it)),
        _ => None,
    }
}

/// How well a separator splits the first rows. Fields compare in their order, and greater is better.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Fit {
    /// It splits the first two rows, and every other one, into equally many cells.
    is_perfect: bool,
    /// It does so for the first two.
    starts_well: bool,
    /// The most rows that it splits into equally many cells.
    agreeing_rows: usize,
    first_width: usize,
    separator: u8,
}

impl Fit {
    /// Gives nothing if the separator splits neither the first row nor, as under a title, most others.
    fn of(text: &str, start: usize, separator: u8) -> Option<Fit> {
        let (mut records, mut widths) = (Records::new(text, start, separator), Vec::new());
        let mut is_well_quoted = true;
        while widths.len() < SAMPLE_ROWS && is_well_quoted {
            match records.advance() {
                Ok(true) => widths.push(records.width),
                Ok(false) => break,
                Err(_) => is_well_quoted = false,
            }
        }
        let rows_of = |width: &usize| widths.iter().filter(|&other| other == width).count();
        let agreeing_rows = widths.iter().filter(|&&width| width > 1).map(rows_of).max()?;
        let first_width = *widths.first()?;
        let starts_well = first_width > 1 && widths.get(1) == Some(&first_width);
        let is_perfect = starts_well && is_well_quoted && agreeing_rows == widths.len();
        let fit = Fit { is_perfect, starts_well, agreeing_rows, first_width, separator };
        (first_width > 1 || agreeing_rows * 2 > widths.len()).then_some(fit)
    }
}

/// The separator of the rows from an offset on. A single column counts as separated by commas.
pub fn detect(text: &str, start: usize) -> Result<u8, CsvError> {
    let mut fits: Vec<_> = SEPARATORS.into_iter().filter_map(|it| Fit::of(text, start, it)).collect();
    fits.sort();
    match &fits[..] {
        [.., second, best] if second.is_perfect => {
            let [best, second] = [best, second].map(|fit| name(fit.separator));
            let advice = "say which with an option such as Map(separator: \";\")";
            Err(CsvError {
                offset: start,
                cause: format!("both {best} and {second} fit as the separator; {advice}"),
            })
        }
        fits => Ok(fits.last().map_or(b',', |fit| fit.separator)),
    }
}

/// Whether a space follows every separator in the first row, as when a person types `a, b, c`.
pub fn is_padded(rows: &str, separator: u8) -> bool {
    let first = rows.trim_start().split(['\r', '\n']).next().unwrap_or_default();
    let outside_quotes = first.split('"').step_by(2);
    let mut cells = outside_quotes.flat_map(|piece| piece.split(char::from(separator)).skip(1)).peekable();
    cells.peek().is_some() && cells.all(|cell| cell.starts_with(' '))
}

/// Removes the spaces at the start of each cell from an offset on, so that a quote after them opens the cell.
pub fn remove_padding(text: &mut String, start: usize, separator: u8) {
    let (mut offset, mut at_cell_start, mut is_quoted_cell, mut in_quotes) = (0, true, false, false);
    text.retain(|character| {
        offset += character.len_utf8();
        let ends_cell = !in_quotes && ['\r', '\n', separator.into()].contains(&character);
        if offset <= start {
            return true;
        } else if at_cell_start && character == ' ' && !ends_cell {
            return false;
        } else if at_cell_start {
            is_quoted_cell = character == '"';
        }
        in_quotes ^= is_quoted_cell && character == '"';
        at_cell_start = ends_cell;
        true
    });
}
