//! Cuts a line into words, brackets, strings and comments, without regular expressions.
//!
//! It is far faster than colouring, so it can run over a whole file to learn the state in
//! which the visible part starts. Offsets count bytes of the line, and lie on character boundaries.

use std::ops::Range;

use super::Rules;

/// What a place in the text is inside of.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Mode {
    #[default]
    Code,
    /// A string, by its quote.
    String(u8),
    /// So many block comments.
    Comment(u32),
}

/// All that the text before a token means for the text from there on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct State {
    pub mode: Mode,
    /// The count of open brackets.
    pub depth: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenKind {
    Open,
    Close,
    /// A closing bracket where none is open.
    Stray,
    Word,
    /// A string, or as much of it as is on this line.
    String,
    Comment,
    Terminator,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Token {
    pub kind: TokenKind,
    pub range: Range<usize>,
    /// The state at the token's start.
    pub state: State,
}

impl Token {
    /// The count of brackets around the token. Both brackets of a pair have the same.
    pub fn depth(&self) -> u32 {
        self.state.depth - u32::from(self.kind == TokenKind::Close)
    }
}

/// The tokens of one line, from an offset on.
pub struct Scanner<'a> {
    rules: &'a Rules,
    line: &'a [u8],
    offset: usize,
    state: State,
}

impl<'a> Scanner<'a> {
    /// `offset` is the start of the line or lies between tokens, and `state` the state there.
    pub fn new(rules: &'a Rules, line: &'a str, offset: usize, state: State) -> Scanner<'a> {
        Scanner { rules, line: line.as_bytes(), offset, state }
    }

    /// The state after the last token.
    pub fn state(&self) -> State {
        self.state
    }

    /// Passes over tokens more quickly than by taking them, up to the first space or bracket of code at
    /// or after `limit`. Gives that offset, or nothing at the end of the line.
    pub fn skip_to(&mut self, limit: usize) -> Option<usize> {
        loop {
            let byte = *self.line.get(self.offset)?;
            match byte {
                _ if self.state.mode != Mode::Code => drop(self.next()),
                _ if self.rules.continues_word[usize::from(byte)] => self.offset += 1,
                b' ' | b'(' | b'[' | b'{' | b')' | b']' | b'}' if self.offset >= limit => {
                    return Some(self.offset);
                }
                b' ' | b'\t' => self.offset += 1,
                b'(' | b'[' | b'{' | b')' | b']' | b'}' => drop(self.bracket(byte)),
                _ => drop(self.next()),
            }
        }
    }

    /// The state at the end of the line.
    pub fn finish(mut self) -> State {
        self.skip_to(usize::MAX);
        self.state
    }

    fn bracket(&mut self, bracket: u8) -> TokenKind {
        self.offset += 1;
        let (kind, depth) = match (bracket, self.state.depth) {
            (b'(' | b'[' | b'{', depth) => (TokenKind::Open, depth + 1),
            (_, 0) => (TokenKind::Stray, 0),
            (_, depth) => (TokenKind::Close, depth - 1),
        };
        self.state.depth = depth;
        kind
    }

    fn is_at(&self, sign: Option<&str>) -> bool {
        sign.is_some_and(|sign| {
            self.line.get(self.offset) == sign.as_bytes().first()
                && self.line[self.offset..].starts_with(sign.as_bytes())
        })
    }

    fn take(&mut self, sign: Option<&str>) -> bool {
        let found = self.is_at(sign);
        self.offset += sign.filter(|_| found).map_or(0, str::len);
        found
    }

    /// The length of the white space character at the offset, or 0.
    fn space(&self) -> usize {
        match self.line[self.offset..] {
            [b' ' | b'\t' | 0x0c, ..] => 1,
            [0xc2, 0xa0, ..] => 2,
            _ => 0,
        }
    }

    fn is_at_break(&self) -> bool {
        self.line.get(self.offset).is_none_or(|byte| b"()[]{}".contains(byte))
            || self.space() > 0
            || self.is_at(self.rules.terminator)
    }

    fn string(&mut self, quote: u8) -> TokenKind {
        self.state.mode = Mode::String(quote);
        while let Some(&byte) = self.line.get(self.offset) {
            let length = if byte == b'\\' && self.rules.string_escapes { 2 } else { 1 };
            self.offset = (self.offset + length).min(self.line.len());
            if byte == quote {
                self.state.mode = Mode::Code;
                break;
            }
        }
        TokenKind::String
    }

    fn block_comment(&mut self, mut levels: u32) -> TokenKind {
        let signs = self.rules.block_comment;
        while levels > 0 && self.offset < self.line.len() {
            if self.take(signs.map(|(_, closer)| closer)) {
                levels -= 1;
            } else if self.take(signs.map(|(opener, _)| opener)) {
                levels += 1;
            } else {
                self.offset += 1;
            }
        }
        self.state.mode = if levels == 0 { Mode::Code } else { Mode::Comment(levels) };
        TokenKind::Comment
    }

    fn word(&mut self) -> TokenKind {
        let (rules, start) = (self.rules, self.offset);
        loop {
            let rest = &self.line[self.offset..];
            self.offset += rest.iter().take_while(|&&byte| rules.continues_word[usize::from(byte)]).count();
            if self.is_at_break() {
                return TokenKind::Word;
            }
            if self.take(rules.raw_word_prefix) {
                while !self.is_at_break() {
                    self.offset += 1;
                }
            } else if self.take(rules.character_prefix) {
                // Taking one byte is enough: the other bytes of a character continue any word.
                self.offset = (self.offset + 1).min(self.line.len());
            } else if self.offset > start
                && (self.is_at(rules.line_comment)
                    || self.is_at(rules.block_comment.map(|(opener, _)| opener))
                    || rules.quotes.as_bytes().contains(&self.line[self.offset]))
            {
                return TokenKind::Word;
            } else {
                self.offset += 1;
            }
        }
    }

    fn code(&mut self, first: u8) -> TokenKind {
        let rules = self.rules;
        match first {
            _ if rules.continues_word[usize::from(first)] => self.word(),
            b'(' | b'[' | b'{' | b')' | b']' | b'}' => self.bracket(first),
            _ if rules.quotes.as_bytes().contains(&first) => {
                self.offset += 1;
                self.string(first)
            }
            _ if self.take(rules.block_comment.map(|(opener, _)| opener)) => self.block_comment(1),
            _ if self.take(rules.line_comment) => {
                self.offset = self.line.len();
                TokenKind::Comment
            }
            _ if self.take(rules.terminator) => TokenKind::Terminator,
            _ => self.word(),
        }
    }
}

impl Iterator for Scanner<'_> {
    type Item = Token;

    fn next(&mut self) -> Option<Token> {
        while self.state.mode == Mode::Code && self.space() > 0 {
            self.offset += self.space();
        }
        let (start, state) = (self.offset, self.state);
        let first = *self.line.get(start)?;
        let kind = match state.mode {
            Mode::Code => self.code(first),
            Mode::String(quote) => self.string(quote),
            Mode::Comment(levels) => self.block_comment(levels),
        };
        Some(Token { kind, range: start..self.offset, state })
    }
}
