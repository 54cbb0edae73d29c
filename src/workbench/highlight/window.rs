//! Colours the visible part of a line, however long the line is.

use std::ops::Range;

use super::Syntax;
use crate::ide::{Buffer, Lines, Point, TokenKind};
use crate::workbench::theme::Role;

/// The bytes on either side of a window that are coloured with it, so that its edges come out right.
const MARGIN: usize = 24;

/// How many bytes before a window a token may start and still be handed to the grammar.
const LONGEST_LEAD: usize = 512;

impl Syntax {
    /// The role of each byte in a window of a line.
    pub fn window_roles(&self, buffer: &Buffer<impl Lines>, line: usize, window: Range<usize>) -> Vec<Role> {
        let text = buffer.text().line(line);
        let from = window.start.saturating_sub(MARGIN);
        let mut roles = vec![Role::Text; window.len()];
        let mut scanner = buffer.scanner_before(Point::new(line, from));
        let Some(first) = scanner.find(|token| token.range.end > from) else { return roles };
        let (mut start, mut state) = (first.range.start, first.state);
        if start + LONGEST_LEAD < from {
            // A token that began far to the left is too long to hand to the grammar.
            roles.fill(match first.kind {
                TokenKind::String => Role::String,
                TokenKind::Comment => Role::Comment,
                _ => Role::Text,
            });
            (start, state) = (first.range.end, scanner.state());
        }
        if start < window.end {
            let piece = self.roles(&text[start..text.floor_char_boundary(window.end + MARGIN)], state);
            let shown = start.max(window.start);
            roles[shown - window.start..].copy_from_slice(&piece[shown - start..window.end - start]);
        }
        roles
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_window_far_into_a_line_is_coloured() {
        let syntax = Syntax::named("stp");
        let line = format!("\"{}\" 1 {}2", "s".repeat(5000), "x ".repeat(5000));
        let buffer = Buffer::new(vec![line], syntax.rules().clone());
        assert_eq!(syntax.window_roles(&buffer, 0, 5001..5004), [Role::String, Role::Text, Role::Number]);
        assert_eq!(syntax.window_roles(&buffer, 0, 15_004..15_006), [Role::Text, Role::Number]);
    }
}
