//! How a line falls into columns of a fixed width, which indentation aligns by.
//!
//! The unit is the grapheme cluster, which the cursor never splits. A column counts cells from 0.

use std::borrow::Cow;

use unicode_segmentation::UnicodeSegmentation;
use unicode_width::UnicodeWidthStr;

use crate::source::escape_controls;

const TAB_WIDTH: usize = 4;

/// One cluster and where it stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cluster<'a> {
    /// Empty at the end of the line.
    pub text: &'a str,
    pub byte: usize,
    pub column: usize,
}

impl<'a> Cluster<'a> {
    fn at(line: &'a str, byte: usize, column: usize) -> Cluster<'a> {
        let length = match line.as_bytes()[byte..] {
            [] => 0,
            [0..0x80] | [0..0x80, 0..0x80, ..] => 1,
            _ => line[byte..].graphemes(true).next().map_or(0, str::len),
        };
        Cluster { text: &line[byte..byte + length], byte, column }
    }

    pub fn next(self, line: &'a str) -> Cluster<'a> {
        Cluster::at(line, self.byte + self.text.len(), self.column + self.width())
    }

    /// What is drawn. It is never a control character, and never invisible.
    pub fn symbol(self) -> Cow<'a, str> {
        match self.text.as_bytes() {
            [] | [b'\t'] => " ".into(),
            [b' '..=b'~'] => self.text.into(),
            _ => Some(escape_controls(self.text))
                .filter(|symbol| symbol.width() > 0)
                .unwrap_or("\u{fffd}".into()),
        }
    }

    pub fn width(self) -> usize {
        match self.text.as_bytes() {
            [b'\t'] => TAB_WIDTH - self.column % TAB_WIDTH,
            [] | [_] => 1,
            _ => self.symbol().width(),
        }
    }
}

/// The column at which a byte of the line is shown.
pub fn column_of(line: &str, byte: usize) -> usize {
    seek(line, byte, usize::MAX).column
}

/// The cluster that covers a column, or the end of the line.
pub fn at_column(line: &str, column: usize) -> Cluster<'_> {
    seek(line, line.len(), column)
}

/// The first cluster that holds `byte` or covers `column`.
fn seek(line: &str, byte: usize, column: usize) -> Cluster<'_> {
    const STRIDE: usize = 64;
    let mut cluster = Cluster::at(line, 0, 0);
    while !cluster.text.is_empty()
        && cluster.byte + cluster.text.len() <= byte
        && cluster.column + cluster.width() <= column
    {
        // Long runs of plain ASCII are crossed in strides that the compiler checks in parallel. The
        // last character of a run is left out, since a combining mark may follow it.
        let room = (byte - cluster.byte).min(column - cluster.column);
        let is_plain =
            |stride: &&[u8]| stride.iter().fold(true, |plain, byte| plain & matches!(byte, b' '..=b'~'));
        let ahead = if cluster.text.len() == 1 { &line.as_bytes()[cluster.byte..][..room] } else { &[] };
        cluster = match ahead.chunks_exact(STRIDE).take_while(is_plain).count() * STRIDE {
            0 => cluster.next(line),
            run => Cluster::at(line, cluster.byte + run - 1, cluster.column + run - 1),
        };
    }
    cluster
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_count_cells() {
        for (before, column) in [("a\t", 4), ("日本", 4), ("e\u{301}", 1), ("👨‍👩‍👧", 2), ("\x1b\u{200b}", 2)]
        {
            for padding in [0, 64, 256] {
                let line = format!("{}{before}x", "-".repeat(padding));
                assert_eq!(column_of(&line, line.len() - 1), padding + column, "{before}");
                assert_eq!(at_column(&line, padding + column).text, "x");
            }
        }
        assert_eq!(at_column("日本", 3).text, "本");
        assert_eq!(at_column("日本", 9), Cluster { text: "", byte: 6, column: 4 });
    }
}
