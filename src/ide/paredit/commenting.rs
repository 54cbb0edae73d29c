//! Commenting lines out and in by whole expressions.

use std::ops::RangeInclusive;

use super::{Change, insertion};
use crate::ide::{Buffer, Lines, Mode, Placed, Point, Scanner, State, TokenKind};

impl<L: Lines> Buffer<L> {
    /// Comments out `lines` and the rest of each expression that starts on them. Brackets that close
    /// earlier lists stay code, on a line of their own.
    pub fn balanced_comment(&self, lines: RangeInclusive<usize>, cursor: Point) -> Option<Change> {
        let (sign, text) = (self.rules().line_comment?, self.text());
        let start = Point::new(*lines.start(), 0);
        if self.state_at_line(start.line).mode != Mode::Code || self.imbalance(start).is_some() {
            return None;
        }
        let margin =
            lines.clone().filter(|&line| !text.is_blank(line)).map(|line| text.indentation_end(line).byte);
        let margin = margin.min()?;
        let (mut splices, mut depth) = (Vec::new(), 0_usize);
        let mut previous: Option<(Placed, bool)> = None;
        for placed in self.tokens_after(start) {
            let stays = placed.kind() == TokenKind::Close && depth == 0;
            match previous.filter(|(earlier, _)| earlier.line == placed.line) {
                None if placed.line > *lines.end() && depth == 0 && placed.token.state.mode == Mode::Code => {
                    break;
                }
                None if !stays => {
                    let byte = text.line(placed.line).floor_char_boundary(margin.min(placed.start().byte));
                    splices.push(insertion(Point::new(placed.line, byte), format!("{sign} ")));
                }
                Some((_, true)) if matches!(placed.kind(), TokenKind::Comment | TokenKind::Terminator) => {
                    previous = Some((placed, true));
                    continue;
                }
                Some((earlier, stayed)) if stayed != stays => {
                    let lead = if stays { String::new() } else { format!("{sign} ") };
                    splices.push((earlier.end()..placed.start(), format!("\n{}{lead}", " ".repeat(margin))));
                }
                _ => {}
            }
            match placed.kind() {
                TokenKind::Open => depth += 1,
                TokenKind::Close => depth = depth.saturating_sub(1),
                _ => {}
            }
            previous = Some((placed, stays));
        }
        let mut change = Change::following(cursor, splices);
        if change.cursor.line != cursor.line && lines.start() == lines.end() {
            // The cursor stays on the comment, so that the same key takes it back.
            change.cursor = change.moved(text.indentation_end(cursor.line));
        }
        Some(change)
    }

    /// `lines`, which are comments, and as many comments around them as it takes to hold whole expressions.
    pub fn balanced_uncomment(&self, lines: RangeInclusive<usize>) -> RangeInclusive<usize> {
        // Counting from this depth, a bracket that closes an earlier list shows as a lower depth.
        const BASE: u32 = 1 << 16;
        const MOST_LINES: usize = 1000;
        let Some(sign) = self.rules().line_comment else { return lines };
        let code = |line| self.text().line(line).trim_start().trim_start_matches(sign);
        let is_comment = |&line: &usize| {
            line <= self.text().last_line()
                && (self.text().is_blank(line) || self.text().line(line).trim_start().starts_with(sign))
        };
        let whole = State { depth: BASE, mode: Mode::Code };
        let last_from = |first: usize| {
            let mut state = whole;
            for line in (first..).take_while(is_comment) {
                let mut scanner = Scanner::new(self.rules(), code(line), 0, state);
                if scanner.by_ref().any(|token| token.depth() < BASE) {
                    return None;
                }
                state = scanner.state();
                if line >= *lines.end() && state == whole {
                    return Some(line);
                }
            }
            None
        };
        let mut firsts = (0..=*lines.start()).rev().take_while(is_comment).take(MOST_LINES);
        firsts.find_map(|first| Some(first..=last_from(first)?)).unwrap_or(lines)
    }
}
