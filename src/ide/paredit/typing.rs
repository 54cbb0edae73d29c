//! What a typed character means for the pairs of a text, and wrapping a range in a pair.

use std::ops::Range;

use super::{Change, insertion};
use crate::ide::{Buffer, Lines, Mode, Point, Scanner, TokenKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Typed {
    /// It opens a list or a string.
    Opener,
    /// It closes a list or a string.
    Closer,
    /// It makes a comment of the rest of the line.
    LineComment,
    /// It completes `#;`, after which tokens cannot tell code from comment.
    DatumComment,
    /// Anything else, such as a bracket in a string, in a comment or in a character literal.
    Text,
}

/// The partner of an opening bracket. A quote is its own.
pub fn closer_of(opener: char) -> char {
    match opener {
        '(' => ')',
        '[' => ']',
        '{' => '}',
        quote => quote,
    }
}

impl<L: Lines> Buffer<L> {
    /// What `character` would be if it were typed at `point`. Only the text before it decides that.
    pub fn typed_at(&self, point: Point, character: char) -> Typed {
        let rules = self.rules();
        if character.is_whitespace() || character.is_alphanumeric() {
            return Typed::Text;
        }
        let before = self.text().split(point).0;
        let line = format!("{before}{character}");
        let mut scanner = Scanner::new(rules, &line, 0, self.state_at_line(point.line));
        let Some(token) = scanner.by_ref().last() else { return Typed::Text };
        let starts_in_code = token.state.mode == Mode::Code;
        match token.kind {
            TokenKind::Open => Typed::Opener,
            TokenKind::Close | TokenKind::Stray => Typed::Closer,
            TokenKind::String if scanner.state().mode == Mode::Code => Typed::Closer,
            TokenKind::String if starts_in_code && token.range.start == point.byte => Typed::Opener,
            TokenKind::Comment if starts_in_code && rules.line_comment == Some(&line[token.range]) => {
                if before.ends_with('#') {
                    Typed::DatumComment
                } else {
                    Typed::LineComment
                }
            }
            _ => Typed::Text,
        }
    }

    /// Puts `range` between an opening bracket or quote and its partner, with the cursor after the first.
    /// Code that becomes a string gets the escapes that it needs.
    pub fn wrapped(&self, range: &Range<Point>, opener: char) -> Change {
        let closer = closer_of(opener);
        let cursor = Point::new(range.start.line, range.start.byte + opener.len_utf8());
        let mut splices = vec![insertion(range.start, opener)];
        if opener == closer && self.rules().string_escapes {
            let text = self.text().slice(range).replace('\\', "\\\\").replace(opener, &format!("\\{opener}"));
            splices.push((range.clone(), text));
        }
        let is_after_comment = opener != closer
            && self.typed_at(range.start, opener) == Typed::Opener
            && self.is_in_line_comment(range.end);
        splices.push(insertion(range.end, format!("{}{closer}", if is_after_comment { "\n" } else { "" })));
        Change { splices, cursor }
    }

    pub(super) fn is_in_line_comment(&self, point: Point) -> bool {
        self.token_behind(point).is_some_and(|placed| {
            let has_sign =
                self.rules().line_comment.is_some_and(|sign| self.token_text(&placed).starts_with(sign));
            has_sign && placed.kind() == TokenKind::Comment && placed.token.state.mode == Mode::Code
        })
    }

    /// The column at which new code belongs on a line, even if a closing bracket starts it for now.
    pub fn indentation_for_code(&self, line: usize) -> Option<usize> {
        let opener = self.opener_around(Point::new(line, 0))?;
        let empty_line = self.text().last_line() + 1;
        (self.state_at_line(line).mode == Mode::Code).then(|| self.column_inside(&opener, empty_line))
    }
}
