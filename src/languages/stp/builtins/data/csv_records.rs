//! Splitting CSV into rows of cells, in buffers that every row uses again.
//!
//! `csv_core` accepts any text, so a lost quote would silently join rows. Quotes are checked here.

use csv_core::{ReadRecordResult, Reader, ReaderBuilder};

/// A fault in the text, at an offset in bytes.
pub struct CsvError {
    pub offset: usize,
    pub cause: String,
}

/// The line, from 1, that an offset is in. A line ends in LF, CRLF or CR.
pub fn line_at(text: &str, offset: usize) -> usize {
    line_starts(text).take_while(|&start| start <= offset).count()
}

/// The offset at which each line starts.
pub fn line_starts(text: &str) -> impl Iterator<Item = usize> {
    let ends = text.match_indices(['\r', '\n']).filter(|&(offset, _)| !text[offset..].starts_with("\r\n"));
    std::iter::once(0).chain(ends.map(|(offset, _)| offset + 1))
}

pub struct Records<'t> {
    text: &'t str,
    separator: u8,
    reader: Reader,
    /// The offset of the current row, and of what follows it.
    pub start: usize,
    end: usize,
    /// The contents of the row's cells with nothing between them, and where each ends.
    contents: Vec<u8>,
    ends: Vec<usize>,
    /// The number of cells in the current row.
    pub width: usize,
    /// How many bytes of `contents` it fills.
    length: usize,
}

impl<'t> Records<'t> {
    /// Reads from an offset on.
    pub fn new(text: &'t str, start: usize, separator: u8) -> Records<'t> {
        let reader = ReaderBuilder::new().delimiter(separator).build();
        let (contents, ends) = (vec![0; 1024], vec![0; 64]);
        Records { text, separator, reader, start, end: start, contents, ends, width: 0, length: 0 }
    }

    /// Goes to the next row that is not empty, or gives false at the end.
    pub fn advance(&mut self) -> Result<bool, CsvError> {
        while self.read_row() {
            self.check_quotes()?;
            if !self.contents[..self.length].trim_ascii_start().is_empty() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> {
        // Only ASCII characters were taken out of the text, so the rest is still UTF-8.
        let contents = std::str::from_utf8(&self.contents[..self.length]).unwrap_or_default();
        let mut start = 0;
        self.ends[..self.width]
            .iter()
            .map(move |&end| contents.get(std::mem::replace(&mut start, end)..end).unwrap_or_default())
    }

    fn read_row(&mut self) -> bool {
        let bytes = self.text.as_bytes();
        self.start = self.end + bytes[self.end..].iter().take_while(|byte| b"\r\n".contains(byte)).count();
        (self.length, self.width) = (0, 0);
        loop {
            let (contents, ends) = (&mut self.contents[self.length..], &mut self.ends[self.width..]);
            let (result, read, written, cells) = self.reader.read_record(&bytes[self.end..], contents, ends);
            self.end += read;
            self.length += written;
            self.width += cells;
            match result {
                ReadRecordResult::InputEmpty => {}
                ReadRecordResult::OutputFull => self.contents.resize(self.contents.len() * 2, 0),
                ReadRecordResult::OutputEndsFull => self.ends.resize(self.ends.len() * 2, 0),
                ReadRecordResult::Record => return true,
                ReadRecordResult::End => return false,
            }
        }
    }

    /// A cell that opens with a quote must close with one, and double any between.
    fn check_quotes(&self) -> Result<(), CsvError> {
        let row = self.text.as_bytes().get(self.start..self.end).unwrap_or_default();
        // If all that was dropped is a byte after each cell, then no cell was in quotes.
        if row.len() == self.length + self.width && self.end < self.text.len() {
            return Ok(());
        }
        let next_quote = |from: usize| Some(from + row.get(from..)?.iter().position(|&byte| byte == b'"')?);
        let mut position = 0;
        while let Some(opening) = next_quote(position) {
            position = opening + 1;
            if opening > 0 && row[opening - 1] != self.separator {
                continue;
            }
            let error = |cause: &str| CsvError { offset: self.start + opening, cause: cause.to_owned() };
            loop {
                position = 1 + next_quote(position).ok_or_else(|| error("a cell's quote is never closed"))?;
                match row.get(position) {
                    Some(b'"') => position += 1,
                    None | Some(b'\r' | b'\n') => break,
                    Some(&byte) if byte == self.separator => break,
                    Some(_) => return Err(error(STRAY_QUOTE)),
                }
            }
        }
        Ok(())
    }
}

const STRAY_QUOTE: &str = "a cell goes on after its closing quote; either a quote is missing, or one inside the cell is not doubled";
