//! The patterns of `syntax-rules`, and matching a macro use against them.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::rules::{Words, detached_atom};
use super::{Datum, Name, Scopes, Site, Syntax, bad_syntax};
use crate::source::{Span, SyntaxError};

pub enum Pattern {
    Anything,
    Variable(usize),
    Literal(Name),
    Atom(Datum),
    List(Sequence, Option<Box<Pattern>>),
    Vector(Sequence),
}

#[derive(Default)]
pub struct Sequence {
    before: Vec<Pattern>,
    /// The pattern before the ellipsis, and the numbers of its variables.
    repeated: Option<(Box<Pattern>, Range<usize>)>,
    after: Vec<Pattern>,
}

pub struct Variable {
    pub number: usize,
    /// Tells apart the ellipses that the variable lies under, outermost first.
    pub ellipses: Vec<usize>,
}

pub type Variables = FxHashMap<Name, Variable>;

/// What a variable stands for. It is nested once for each of its ellipses.
#[derive(Clone)]
pub enum Match {
    One(Syntax),
    Many(Vec<Match>),
}

impl Match {
    pub fn rows(&self) -> &[Match] {
        if let Match::Many(rows) = self { rows } else { &[] }
    }
}

pub struct PatternReader<'p> {
    words: &'p Words<'p>,
    pub variables: Variables,
    ellipses: Vec<usize>,
}

impl<'p> PatternReader<'p> {
    pub fn new(words: &'p Words<'p>) -> PatternReader<'p> {
        PatternReader { words, variables: Variables::default(), ellipses: Vec::new() }
    }

    /// The pattern of a rule, whose first item is ignored.
    pub fn whole(&mut self, syntax: &Syntax) -> Result<Pattern, SyntaxError> {
        let ([_, items @ ..], tail) = syntax.split() else {
            return Err(bad_syntax(
                "a pattern must be a list that starts with the macro's name",
                syntax.span,
            ));
        };
        let mut sequence = self.sequence(items)?;
        sequence.before.insert(0, Pattern::Anything);
        Ok(Pattern::List(sequence, self.tail(tail)?))
    }

    fn tail(&mut self, tail: Option<&Syntax>) -> Result<Option<Box<Pattern>>, SyntaxError> {
        tail.map(|tail| self.pattern(tail).map(Box::new)).transpose()
    }

    fn pattern(&mut self, syntax: &Syntax) -> Result<Pattern, SyntaxError> {
        Ok(match &syntax.datum {
            Datum::Name(name) if self.words.literals.contains(&name) => Pattern::Literal(name.clone()),
            Datum::Name(_) if self.words.is_ellipsis(syntax) => {
                return Err(bad_syntax("an ellipsis must follow a pattern, once in a list", syntax.span));
            }
            Datum::Name(name) if self.words.scopes.is_word(name, "_") => Pattern::Anything,
            Datum::Name(name) => {
                let number = self.variables.len();
                let variable = Variable { number, ellipses: self.ellipses.clone() };
                if self.variables.insert(name.clone(), variable).is_some() {
                    return Err(bad_syntax(format!("the pattern has {} twice", name.symbol()), syntax.span));
                }
                Pattern::Variable(number)
            }
            Datum::List(items, tail) => Pattern::List(self.sequence(items)?, self.tail(tail.as_ref())?),
            Datum::Vector(items) => Pattern::Vector(self.sequence(items)?),
            Datum::Hash(_) => return Err(bad_syntax("a pattern cannot hold a hash", syntax.span)),
            _ => Pattern::Atom(detached_atom(syntax)?),
        })
    }

    fn sequence(&mut self, items: &[Syntax]) -> Result<Sequence, SyntaxError> {
        let (mut sequence, mut items) = (Sequence::default(), items.iter().peekable());
        while let Some(item) = items.next() {
            if sequence.repeated.is_some() {
                sequence.after.push(self.pattern(item)?);
            } else if items.next_if(|next| self.words.is_ellipsis(next)).is_some() {
                let first = self.variables.len();
                self.ellipses.push(first);
                let pattern = self.pattern(item)?;
                self.ellipses.pop();
                sequence.repeated = Some((Box::new(pattern), first..self.variables.len()));
            } else {
                sequence.before.push(self.pattern(item)?);
            }
        }
        Ok(sequence)
    }
}

pub struct Matcher<'m> {
    scopes: &'m Scopes,
    /// Where the literals are looked up.
    site: Site,
    /// By the variables' numbers.
    pub matches: Vec<Match>,
    pub work: usize,
}

impl<'m> Matcher<'m> {
    pub fn new(scopes: &'m Scopes, site: Site, variables: usize) -> Matcher<'m> {
        Matcher { scopes, site, matches: vec![Match::Many(Vec::new()); variables], work: 0 }
    }

    pub fn fits(&mut self, pattern: &Pattern, syntax: &Syntax) -> bool {
        self.work += 1;
        match (pattern, &syntax.datum) {
            (Pattern::Anything, _) => true,
            (Pattern::Variable(number), _) => {
                self.matches[*number] = Match::One(syntax.clone());
                true
            }
            (Pattern::Literal(literal), Datum::Name(name)) => {
                self.scopes.is_literal(name, literal, self.site)
            }
            (Pattern::Atom(Datum::Immediate(left)), Datum::Immediate(right)) => left == right,
            (Pattern::Atom(Datum::Number(left)), Datum::Number(right)) => left == right,
            (Pattern::Atom(Datum::Text(left)), Datum::Text(right)) => left == right,
            (Pattern::Atom(Datum::Bytes(left)), Datum::Bytes(right)) => left == right,
            (Pattern::List(sequence, None), Datum::List(items, None))
            | (Pattern::Vector(sequence), Datum::Vector(items)) => self.fits_all(sequence, items),
            (Pattern::List(sequence, Some(rest)), _) => {
                let (items, tail) = syntax.split();
                self.fits_dotted(sequence, rest, items, tail, syntax.span)
            }
            _ => false,
        }
    }

    /// An ellipsis takes all the items that it can, and leaves only the end to the pattern after the dot.
    fn fits_dotted(
        &mut self,
        sequence: &Sequence,
        rest: &Pattern,
        items: &[Syntax],
        tail: Option<&Syntax>,
        span: Span,
    ) -> bool {
        let taken = if sequence.repeated.is_some() { items.len() } else { sequence.before.len() };
        items.split_at_checked(taken).is_some_and(|(items, left)| {
            self.fits_all(sequence, items) && {
                self.work += left.len();
                self.fits(rest, &Syntax::joined(left.to_vec(), tail.cloned(), span))
            }
        })
    }

    fn fits_all(&mut self, sequence: &Sequence, items: &[Syntax]) -> bool {
        let Some(spare) = items.len().checked_sub(sequence.before.len() + sequence.after.len()) else {
            return false;
        };
        let (before, rest) = items.split_at(sequence.before.len());
        let (middle, after) = rest.split_at(spare);
        let mut fixed = sequence.before.iter().zip(before).chain(sequence.after.iter().zip(after));
        (spare == 0 || sequence.repeated.is_some())
            && fixed.all(|(pattern, item)| self.fits(pattern, item))
            && sequence.repeated.as_ref().is_none_or(|(each, numbers)| self.fits_each(each, numbers, middle))
    }

    fn fits_each(&mut self, pattern: &Pattern, numbers: &Range<usize>, items: &[Syntax]) -> bool {
        let mut columns = vec![Vec::new(); numbers.len()];
        for item in items {
            if !self.fits(pattern, item) {
                return false;
            }
            for (column, found) in columns.iter_mut().zip(&mut self.matches[numbers.clone()]) {
                column.push(std::mem::replace(found, Match::Many(Vec::new())));
            }
        }
        self.matches.splice(numbers.clone(), columns.into_iter().map(Match::Many));
        true
    }
}
