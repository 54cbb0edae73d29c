//! Lays a written value out to a width, going by its brackets alone, so it serves every language.
//!
//! Only the spaces between tokens change. Items fill each line, an item that does not fit starts a
//! new one under the first item of its list, and so does whatever follows an item of several lines.

use std::ops::Range;

use unicode_width::UnicodeWidthStr;

use crate::ide::{Rules, Scanner, State, TokenKind};

/// Tokens that no space separates.
struct Piece {
    range: Range<usize>,
    /// The offsets just after its brackets, and whether each opens.
    brackets: Vec<(usize, bool)>,
    /// The column at which it ends if everything stands in one line.
    flat_end: usize,
    /// The last piece of the item that it starts.
    item_end: usize,
}

/// A bracket that is still open.
struct List {
    indent: usize,
    /// The line on which its latest item started.
    item_line: usize,
}

pub fn lay_out(text: &str, rules: &Rules, width: usize) -> String {
    if text.contains('\n') || text.width() <= width {
        return text.into();
    }
    let pieces = pieces(text, rules);
    let (mut laid, mut lists) = (String::new(), Vec::<List>::new());
    let (mut line, mut column) = (0, 0);
    for piece in &pieces {
        let own_width = text[piece.range.clone()].width();
        let item_width = pieces[piece.item_end].flat_end + own_width - piece.flat_end;
        if !laid.is_empty() {
            let (indent, item_line) = lists.last().map_or((0, line), |list| (list.indent, list.item_line));
            if item_line < line || column + 1 + item_width > width {
                laid.push('\n');
                laid.extend(std::iter::repeat_n(' ', indent));
                (line, column) = (line + 1, indent);
            } else {
                laid.push(' ');
                column += 1;
            }
        }
        if let Some(list) = lists.last_mut() {
            list.item_line = line;
        }
        let mut done = piece.range.start;
        for &(end, opens) in &piece.brackets {
            column += text[std::mem::replace(&mut done, end)..end].width();
            if opens {
                lists.push(List { indent: column.min(width / 2), item_line: line });
            } else {
                lists.pop();
            }
        }
        column += text[done..piece.range.end].width();
        laid += &text[piece.range.clone()];
    }
    laid
}

fn pieces(text: &str, rules: &Rules) -> Vec<Piece> {
    let mut pieces: Vec<Piece> = Vec::new();
    let mut openers = Vec::new();
    for token in Scanner::new(rules, text, 0, State::default()) {
        // A key such as `name:` stays with its value.
        let joins =
            |last: &Piece| last.range.end == token.range.start || text[last.range.clone()].ends_with(':');
        if !pieces.last().is_some_and(joins) {
            let (flat_end, start) = (pieces.last().map_or(0, |last| last.flat_end + 1), token.range.start);
            pieces.push(Piece {
                range: start..start,
                brackets: Vec::new(),
                flat_end,
                item_end: pieces.len(),
            });
        }
        let index = pieces.len() - 1;
        let piece = &mut pieces[index];
        piece.flat_end += text[piece.range.end..token.range.end].width();
        piece.range.end = token.range.end;
        match token.kind {
            TokenKind::Open => {
                piece.brackets.push((token.range.end, true));
                openers.push(index);
            }
            TokenKind::Close => {
                piece.brackets.push((token.range.end, false));
                if let Some(opener) = openers.pop() {
                    pieces[opener].item_end = index;
                }
            }
            _ => {}
        }
    }
    pieces
}

#[cfg(test)]
mod tests {
    use crate::workbench::highlight::Syntax;

    #[test]
    fn items_fill_lines_and_align_in_their_lists() {
        for (text, expected) in [
            ("(1 2 3)", "(1 2 3)"),
            ("(100 200 300 400 500 600)", "(100 200 300 400\n 500 600)"),
            ("((a 1 2 3) (b 4 5 6) c)", "((a 1 2 3)\n (b 4 5 6) c)"),
            ("(a (100 200 300 400 500) b)", "(a\n (100 200 300\n  400 500)\n b)"),
            ("(\"a ( b\" \"c d e f g h\")", "(\"a ( b\"\n \"c d e f g h\")"),
            ("(first: 1 second: 2 …", "(first: 1\n second: 2 …"),
        ] {
            assert_eq!(super::lay_out(text, Syntax::named("scheme").rules(), 16), expected);
        }
    }
}
