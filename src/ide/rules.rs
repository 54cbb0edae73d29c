//! A language's [`TextRules`], prepared for scanning.

use std::ops::Deref;

use crate::machine::TextRules;

#[derive(Clone)]
pub struct Rules {
    stated: &'static TextRules,
    /// For each byte, whether it is plainly in the middle of a word. The scanner spends most of its time here.
    pub(super) continues_word: [bool; 256],
}

impl Deref for Rules {
    type Target = TextRules;

    fn deref(&self) -> &TextRules {
        self.stated
    }
}

impl Rules {
    pub fn new(stated: &'static TextRules) -> Rules {
        let block_opener = stated.block_comment.map(|(opener, _)| opener);
        let signs = [
            stated.line_comment,
            block_opener,
            stated.character_prefix,
            stated.raw_word_prefix,
            stated.terminator,
        ];
        let firsts = signs.into_iter().flatten().filter_map(|sign| sign.bytes().next());
        let mut continues_word = [true; 256];
        // 0xc2 starts a non-breaking space.
        for byte in firsts.chain(stated.quotes.bytes()).chain(*b" \t\x0c\xc2()[]{}") {
            continues_word[usize::from(byte)] = false;
        }
        Rules { stated, continues_word }
    }

    pub fn is_name_character(&self, character: char) -> bool {
        !(character.is_whitespace()
            || "()[]{}".contains(character)
            || self.quotes.contains(character)
            || self.name_breaks.contains(character))
    }

    pub fn same_name(&self, one: &str, other: &str) -> bool {
        let folded = |name| str::chars(name).flat_map(char::to_lowercase);
        one == other || self.ignores_case && folded(one).eq(folded(other))
    }
}
