//! Brackets, expressions and names, found from tokens alone, so that broken code has them too.

use std::iter;
use std::ops::Range;

use super::{Buffer, Lines, Mode, Placed, Point, TokenKind};

impl<L: Lines> Buffer<L> {
    /// The other bracket of a pair, among the tokens for which `within` holds.
    pub fn partner(&self, bracket: &Placed, mut within: impl FnMut(&Placed) -> bool) -> Option<Placed> {
        let is_partner = |other: &Placed| other.token.depth() == bracket.token.depth();
        match bracket.kind() {
            TokenKind::Open => self.tokens_after(bracket.end()).take_while(&mut within).find(is_partner),
            TokenKind::Close => self.tokens_before(bracket.start()).take_while(&mut within).find(is_partner),
            _ => None,
        }
    }

    /// The bracket that opens at `point`, or else closes just before it, or else touches it.
    pub fn bracket_near(&self, point: Point) -> Option<Placed> {
        let (at, behind) = (self.token_at(point), self.token_behind(point));
        let choices = [
            (&at, TokenKind::Open),
            (&behind, TokenKind::Close),
            (&at, TokenKind::Close),
            (&behind, TokenKind::Open),
        ];
        choices.into_iter().find_map(|(placed, kind)| placed.clone().filter(|placed| placed.kind() == kind))
    }

    /// The innermost bracket that is open at `point`.
    pub fn opener_around(&self, point: Point) -> Option<Placed> {
        self.opener_within(point, usize::MAX)
    }

    fn opener_within(&self, point: Point, tokens: usize) -> Option<Placed> {
        let mut before = self.tokens_before(point).take(tokens).peekable();
        let last = before.peek()?;
        let depth = (last.token.depth() + u32::from(last.kind() == TokenKind::Open)).checked_sub(1)?;
        before.find(|placed| placed.token.depth() == depth)
    }

    /// The name that the parentheses at or around `point` call. It is asked for very often, so it
    /// looks only a little way back.
    pub fn callee_around(&self, point: Point) -> Option<Range<Point>> {
        const REACH: usize = 200;
        let at = self.token_at(point).filter(|placed| placed.kind() == TokenKind::Open);
        let opener = at
            .or_else(|| self.opener_within(point, REACH))
            .filter(|opener| self.token_text(opener) == "(")?;
        let before = Some(self.name_at(opener.start())).filter(|_| self.rules().bracket_prefixes.is_none());
        before.into_iter().chain([self.name_at(opener.end())]).find(|name| !name.is_empty())
    }

    /// Whether two neighbouring tokens are parts of one expression, as in `'(a)` or `f(x).y`.
    fn joins(&self, left: &Placed, right: &Placed) -> bool {
        use TokenKind::{Close, Open, String, Word};
        let is_prefix = |prefixes: &[&str]| prefixes.contains(&self.token_text(left));
        matches!(right.token.state.mode, Mode::String(_))
            || left.end() == right.start()
                && matches!((left.kind(), right.kind()), (Word | String | Close, Word | String | Open))
                && self.rules().bracket_prefixes.is_none_or(is_prefix)
    }

    /// The whole expression that a word, a string or a bracket is part of.
    pub fn expression_of(&self, placed: &Placed) -> Range<Point> {
        let depth = placed.token.depth();
        let mut first = placed.clone();
        for earlier in self.tokens_before(placed.start()) {
            if first.token.state.depth <= depth && !self.joins(&earlier, &first) {
                break;
            }
            first = earlier;
        }
        let mut last = placed.clone();
        for later in self.tokens_after(placed.end()) {
            if later.token.state.depth <= depth && !self.joins(&last, &later) {
                break;
            }
            last = later;
        }
        first.start()..last.end()
    }

    /// The statement that a token is part of, in a language that has a terminator.
    pub(super) fn statement_of(&self, placed: &Placed) -> Option<Range<Point>> {
        self.rules().terminator?;
        let depth = placed.token.depth();
        let ends = |other: &Placed| other.kind() == TokenKind::Terminator && other.token.depth() == depth;
        let inside = |other: &Placed| other.token.depth() >= depth;
        let before = self.tokens_before(placed.start()).take_while(|other| inside(other) && !ends(other));
        let start = before.filter(is_code).last().map_or(placed.start(), |first| first.start());
        let mut end = placed.end();
        for later in self.tokens_after(placed.start()).take_while(inside).filter(is_code) {
            end = later.end();
            if ends(&later) {
                break;
            }
        }
        Some(start..end)
    }

    /// The token of code at `point`, or else the nearest on its line, looking back first.
    fn code_near(&self, point: Point) -> Option<Placed> {
        let on_line = |placed: &Placed| placed.line == point.line;
        (self.token_at(point).filter(is_code))
            .or_else(|| self.tokens_before(point).take_while(on_line).find(is_code))
            .or_else(|| self.tokens_after(point).take_while(on_line).find(is_code))
    }

    /// What one means to evaluate with the cursor at `point`: the brackets that it touches from
    /// outside, or else the innermost brackets or statement around it, or else what is on its line.
    pub fn expression_at(&self, point: Point) -> Option<Range<Point>> {
        let is_expression =
            |bracket: &Placed| self.rules().terminator.is_none() || "()".contains(self.token_text(bracket));
        let bracket = self.bracket_near(point).or_else(|| self.opener_around(point));
        if let Some(bracket) = bracket.filter(is_expression) {
            return Some(self.expression_of(&bracket));
        }
        let near = self.code_near(point)?;
        self.statement_of(&near).or_else(|| Some(self.expression_of(&near)))
    }

    /// The outermost expression or statement at `point`.
    pub fn top_level_at(&self, point: Point) -> Option<Range<Point>> {
        let near = self.code_near(point).or_else(|| self.opener_around(point))?;
        let outer = iter::once(near.clone())
            .chain(self.tokens_before(near.start()))
            .find(|placed| placed.token.depth() == 0)?;
        self.statement_of(&outer).or_else(|| Some(self.expression_of(&outer)))
    }

    /// The smallest expression or statement that holds `range` and more.
    pub fn enclosing(&self, range: &Range<Point>) -> Option<Range<Point>> {
        let word_behind = self.token_behind(range.start).filter(|placed| range.is_empty() && is_word(placed));
        let at = self.token_at(range.start).filter(is_code);
        let first =
            at.clone().filter(is_word).or(word_behind).or(at).or_else(|| self.opener_around(range.start));
        let first = first.or_else(|| self.code_near(range.start));
        let outwards = iter::successors(first, |inner| self.opener_around(self.expression_of(inner).start));
        outwards
            .flat_map(|placed| [Some(self.expression_of(&placed)), self.statement_of(&placed)])
            .flatten()
            .find(|outer| {
                range.is_empty() || outer.start <= range.start && range.end <= outer.end && outer != range
            })
    }

    /// The end of the next expression. At the end of a list, that is the end of the list.
    pub fn next_expression_end(&self, point: Point) -> Point {
        self.tokens_after(point).find(is_code).map_or(point, |next| self.expression_of(&next).end)
    }

    pub fn previous_expression_start(&self, point: Point) -> Point {
        self.tokens_before(point).find(is_code).map_or(point, |last| self.expression_of(&last).start)
    }

    /// The name that touches `point`. It is empty if there is none.
    pub fn name_at(&self, point: Point) -> Range<Point> {
        const LONGEST: usize = 200;
        let (before, after) = self.text().split(point);
        let length = |characters: &mut dyn Iterator<Item = char>| -> usize {
            let name =
                characters.take(LONGEST).take_while(|&character| self.rules().is_name_character(character));
            name.map(char::len_utf8).sum()
        };
        let (back, forth) = (length(&mut before.chars().rev()), length(&mut after.chars()));
        Point::new(point.line, point.byte - back)..Point::new(point.line, point.byte + forth)
    }

    /// The text between the quotes of a string of one line at `point`.
    pub fn string_at(&self, point: Point) -> Option<&str> {
        let is_quote = |character| self.rules().quotes.contains(character);
        self.token_text(&self.token_at(point)?).strip_prefix(is_quote)?.strip_suffix(is_quote)
    }

    /// The names that the words around `point` hold, nearest first, without the word at `point`.
    pub fn names_near(&self, point: Point) -> Vec<&str> {
        const REACH: usize = 400;
        let tokens = self.tokens_before(point).take(REACH).chain(self.tokens_after(point).take(REACH));
        let words = tokens.filter(|placed| {
            placed.kind() == TokenKind::Word && !(placed.start()..=placed.end()).contains(&point)
        });
        let names = words.flat_map(|word| {
            self.token_text(&word).split(|character| !self.rules().is_name_character(character))
        });
        let mut seen = rustc_hash::FxHashSet::default();
        names
            .filter(|name| name.len() > 2 && name.starts_with(char::is_alphabetic) && seen.insert(*name))
            .collect()
    }

    /// Where the text defines `name`: the last place before `near`, or else the first after it.
    pub fn definition_of(&self, name: &str, near: Point) -> Option<Point> {
        let rules = self.rules();
        let (mut found, mut is_defining) = (None, false);
        for placed in self.tokens_after(Point::default()).filter(|placed| placed.kind() != TokenKind::Open) {
            let word = self.token_text(&placed);
            let bare = word.trim_start_matches(|character| !rules.is_name_character(character));
            if is_defining && rules.same_name(bare, name) && (found.is_none() || placed.start() <= near) {
                found = Some(Point::new(placed.line, placed.token.range.end - bare.len()));
            }
            is_defining = rules.definers.iter().any(|definer| rules.same_name(definer, word));
        }
        found
    }
}

fn is_code(placed: &Placed) -> bool {
    placed.kind() != TokenKind::Comment
}

fn is_word(placed: &Placed) -> bool {
    matches!(placed.kind(), TokenKind::Word | TokenKind::String)
}
