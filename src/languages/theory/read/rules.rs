//! `syntax-rules`: patterns and templates over unexpanded items.
//!
//! A variable stands for tokens of the use, which are copied with their places. So the debugger
//! steps through what the user wrote, and all that a template adds points at the use.

use std::ops::Range;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::token::{MAX_EXPANDED_TOKENS, Token, item_end, never_closed, spell, too_long};
use crate::languages::theory::syntax::Anchor;
use crate::source::{MAX_NESTING, Span, SyntaxError};
use crate::value::{Symbol, symbol};

pub struct Rules {
    /// The whole form. Patterns and templates are indexes into it.
    form: Items,
    literals: FxHashSet<Symbol>,
    rules: Vec<Rule>,
}

struct Rule {
    pattern: usize,
    template: usize,
}

/// Balanced tokens, and for each the index past the item that starts there.
struct Items {
    tokens: Vec<Token>,
    ends: Vec<usize>,
}

impl Items {
    /// The group that opens at `start`.
    fn read(tokens: &[Token], start: usize) -> Result<Items, SyntaxError> {
        let end = item_end(tokens, start).map_err(|index| match tokens.get(index) {
            Some(closer) => {
                SyntaxError::new(format!("this {} closes nothing", closer.text()), closer.anchor.span)
            }
            None => never_closed(&tokens[start]),
        })?;
        let tokens = tokens[start..end].to_vec();
        let (mut ends, mut open): (Vec<_>, _) = ((1..=tokens.len()).collect(), Vec::new());
        for (index, token) in tokens.iter().enumerate() {
            open.extend(token.closer().map(|_| index));
            if open.len() > MAX_NESTING {
                return Err(SyntaxError::too_deep(token.anchor.span));
            }
            if let Some(opener) = open.pop_if(|_| token.is_closer()) {
                ends[opener] = index + 1;
            }
        }
        Ok(Items { tokens, ends })
    }

    fn is_group(&self, item: usize) -> bool {
        self.tokens[item].closer().is_some()
    }

    fn is_ellipsis(&self, item: usize) -> bool {
        self.tokens[item].name() == Some(symbol!("..."))
    }

    /// The items inside a group.
    fn inside(&self, group: usize) -> Vec<usize> {
        let items = std::iter::successors(Some(group + 1), |&item| self.ends.get(item).copied());
        items.take_while(|&item| item + 1 < self.ends[group]).collect()
    }

    fn range(&self, item: usize) -> Range<usize> {
        item..self.ends[item]
    }

    fn expected(&self, what: &str, item: usize) -> SyntaxError {
        let span = self.tokens[item].anchor.to(self.tokens[self.ends[item] - 1].anchor).span;
        SyntaxError::new(format!("expected {what}"), span)
            .with_help("the form is (syntax-rules (literal …) (pattern template) …)")
    }
}

/// What a variable has matched.
#[derive(Clone)]
enum Match {
    /// An item of the use, and whether it is that of a round.
    One(usize, bool),
    Rounds(Rc<[Match]>),
}

type Matches = FxHashMap<Symbol, Match>;

impl Rules {
    /// Reads the form that opens at `start`, and gives the index of its `)` too.
    pub fn read(tokens: &[Token], start: usize) -> Result<(Rules, usize), SyntaxError> {
        let form = Items::read(tokens, start)?;
        let (parts, end) = (form.inside(0), start + form.tokens.len() - 1);
        let is_list = |item: usize| form.tokens[item].sign() == "(";
        let list = parts.get(1).copied().filter(|&list| is_list(list));
        let list = list.ok_or_else(|| form.expected("a list of literals after syntax-rules", 0))?;
        let literals = form.inside(list).into_iter().filter_map(|item| form.tokens[item].name()).collect();
        let rule = |&item: &usize| match form.inside(item)[..] {
            [pattern, template] if is_list(item) => Ok(Rule { pattern, template }),
            _ => Err(form.expected("a pattern and one template, in brackets", item)),
        };
        let rules = parts[2..].iter().map(rule).collect::<Result<_, _>>()?;
        let rules = Rules { form, literals, rules };
        rules.rules.iter().try_for_each(|rule| rules.check_ellipses(rule.pattern))?;
        Ok((rules, end))
    }

    fn check_ellipses(&self, pattern: usize) -> Result<(), SyntaxError> {
        let tokens = &self.form.tokens;
        let is_misplaced = |&index: &usize| {
            self.is_repeat(index) && (!tokens[index + 1].is_closer() || self.form.is_group(index - 1))
        };
        match self.form.range(pattern).find(is_misplaced) {
            Some(index) => Err(self.form.expected("... to stand last in its group, after an item", index)),
            None => Ok(()),
        }
    }

    pub fn text(&self) -> String {
        spell(&self.form.tokens)
    }

    fn is_repeat(&self, item: usize) -> bool {
        self.form.is_ellipsis(item) && !self.literals.contains(&symbol!("..."))
    }

    /// Expands the use whose operands start at `position`, and gives the index of its `)` too.
    pub fn apply(
        &self,
        tokens: &[Token],
        position: usize,
        span: Span,
    ) -> Result<(Vec<Token>, usize), SyntaxError> {
        let start = position.checked_sub(2).filter(|&start| tokens[start].sign() == "(");
        let misplaced =
            || SyntaxError::new("pattern matching failed: the stream is not just after a macro's name", span);
        let start = start.ok_or_else(misplaced)?;
        let call = Items::read(tokens, start)?;
        let span = span.to(call.tokens[call.tokens.len() - 1].anchor.span);
        for rule in &self.rules {
            let mut matches = Matches::default();
            if self.fits(rule.pattern, &call, 0, false, &mut matches) {
                let mut filling = Filling { form: &self.form, call: &call, span, out: Vec::new() };
                filling.item(rule.template, &matches)?;
                return Ok((filling.out, start + call.tokens.len() - 1));
            }
        }
        let patterns = self.rules.iter().map(|rule| spell(&self.form.tokens[self.form.range(rule.pattern)]));
        let message = format!("pattern matching failed: no rule of {} fits this use", call.tokens[1].text());
        let help = format!("the patterns are: {}", patterns.collect::<Vec<_>>().join(", "));
        Err(SyntaxError::new(message, span).with_help(help))
    }

    fn fits(&self, pattern: usize, call: &Items, item: usize, is_round: bool, matches: &mut Matches) -> bool {
        let token = &self.form.tokens[pattern];
        if let Some(variable) = token.name().filter(|name| !self.literals.contains(name)) {
            matches.insert(variable, Match::One(item, is_round));
            return true;
        }
        if token.text() != call.tokens[item].text() {
            return false;
        }
        let (mut patterns, items) = (self.form.inside(pattern), call.inside(item));
        let repeated = patterns.pop_if(|last| self.is_repeat(*last)).and_then(|_| patterns.pop());
        let Some((fixed, rest)) = items.split_at_checked(patterns.len()) else { return false };
        if repeated.is_some() == rest.is_empty()
            || !patterns
                .iter()
                .zip(fixed)
                .all(|(&pattern, &item)| self.fits(pattern, call, item, is_round, matches))
        {
            return false;
        }
        let Some(repeated) = repeated else { return true };
        let mut rounds = FxHashMap::<Symbol, Vec<Match>>::default();
        for &item in rest {
            let mut round = Matches::default();
            if !self.fits(repeated, call, item, true, &mut round) {
                return false;
            }
            round.into_iter().for_each(|(variable, found)| rounds.entry(variable).or_default().push(found));
        }
        matches.extend(rounds.into_iter().map(|(variable, found)| (variable, Match::Rounds(found.into()))));
        true
    }
}

/// A template that is being filled.
struct Filling<'f> {
    form: &'f Items,
    call: &'f Items,
    span: Span,
    out: Vec<Token>,
}

impl Filling<'_> {
    fn item(&mut self, template: usize, matches: &Matches) -> Result<(), SyntaxError> {
        let token = &self.form.tokens[template];
        match token.name().and_then(|name| matches.get(&name)) {
            Some(Match::Rounds(_)) => {
                let message =
                    format!("{} is repeated in the pattern, so it needs ... in the template", token.text());
                return Err(SyntaxError::new(message, self.span));
            }
            Some(found) => return self.copy(found),
            None => self.make_up(template),
        }
        if self.form.is_group(template) {
            let mut items = self.form.inside(template).into_iter().peekable();
            while let Some(item) = items.next() {
                let is_followed = items.peek().is_some_and(|&next| self.form.is_ellipsis(next));
                if is_followed && self.repeat(item, matches)? {
                    items.next();
                } else {
                    self.item(item, matches)?;
                }
            }
            self.make_up(self.form.ends[template] - 1);
        }
        Ok(())
    }

    /// Fills an item that `...` follows, if it has repeated variables.
    fn repeat(&mut self, template: usize, matches: &Matches) -> Result<bool, SyntaxError> {
        let names = self.form.tokens[self.form.range(template)].iter().filter_map(Token::name);
        let found = names.filter_map(|name| Some((name, matches.get(&name)?)));
        let repeated: Vec<_> = found.filter(|(_, found)| !matches!(found, Match::One(_, false))).collect();
        let Some(&(_, first)) = repeated.first() else { return Ok(false) };
        if !self.form.is_group(template) {
            return self.copy(first).map(|()| true);
        }
        let rounds = repeated.iter().filter_map(|&(name, found)| match found {
            Match::Rounds(rounds) => Some((name, rounds)),
            Match::One(..) => None,
        });
        let rounds: Vec<_> = rounds.collect();
        let count = rounds.first().map_or(1, |(_, rounds)| rounds.len());
        if let Some((odd, _)) = rounds.iter().find(|(_, rounds)| rounds.len() != count) {
            let message = format!("{} and {odd} are repeated together, but have unequal rounds", rounds[0].0);
            return Err(SyntaxError::new(message, self.span));
        }
        let mut round = matches.clone();
        for index in 0..count {
            round.extend(rounds.iter().map(|&(name, rounds)| (name, rounds[index].clone())));
            self.item(template, &round)?;
        }
        Ok(true)
    }

    fn copy(&mut self, found: &Match) -> Result<(), SyntaxError> {
        match found {
            _ if self.out.len() > MAX_EXPANDED_TOKENS => return Err(too_long(self.span)),
            Match::One(item, _) => self.out.extend_from_slice(&self.call.tokens[self.call.range(*item)]),
            Match::Rounds(rounds) => rounds.iter().try_for_each(|round| self.copy(round))?,
        }
        Ok(())
    }

    fn make_up(&mut self, index: usize) {
        self.out.push(Token { anchor: Anchor::made_up(self.span), ..self.form.tokens[index].clone() });
    }
}
