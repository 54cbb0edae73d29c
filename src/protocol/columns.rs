//! Converts between byte offsets in a line and columns in UTF-16 code units. Both count from 0.

/// The column of the first character that starts at or after `offset`, or else of the line's end.
pub fn utf16_column(line: &str, offset: usize) -> usize {
    let before = line.char_indices().take_while(|(start, _)| *start < offset);
    before.map(|(_, character)| character.len_utf16()).sum()
}

/// The offset of the character that covers `column`, or else the line's length.
pub fn byte_offset(line: &str, column: usize) -> usize {
    let mut end = 0;
    for (offset, character) in line.char_indices() {
        end += character.len_utf16();
        if end > column {
            return offset;
        }
    }
    line.len()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_character_beyond_the_basic_plane_takes_two_columns() {
        let line = "aλ😀b";
        assert_eq!([0, 1, 3, 7, 8, 99].map(|offset| utf16_column(line, offset)), [0, 1, 2, 4, 5, 5]);
        assert_eq!([0, 1, 2, 3, 4, 5, 99].map(|column| byte_offset(line, column)), [0, 1, 3, 3, 7, 8, 8]);
    }
}
