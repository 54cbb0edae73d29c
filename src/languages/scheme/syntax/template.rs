//! The templates of `syntax-rules`, and filling them in.
//!
//! Each use of a pattern variable is a *slot* of its own, since one template may both walk through
//! a variable and repeat it whole, as in `((x x ...) ...)`.

use rustc_hash::FxHashMap;

use super::pattern::{Match, Variables};
use super::rules::{Words, detached_atom};
use super::{Budget, Datum, Name, Site, Syntax, bad_syntax};
use crate::source::{Span, SyntaxError};

/// The work of making a part, where that of copying one is 1.
const PART_WORK: usize = 8;

pub struct Template {
    root: Part,
    /// The number of each slot's variable.
    slots: Vec<usize>,
    /// The names that the template brings in.
    names: Vec<Name>,
}

enum Part {
    Slot(usize),
    Name(usize),
    Atom(Datum),
    List(Vec<Part>, Option<Box<Part>>),
    Vector(Vec<Part>),
    Hash(Vec<Part>),
    /// A part before an ellipsis, and the slots that it walks through.
    Repeated(Box<Part>, Vec<usize>),
}

/// A slot that still needs ellipses around it.
struct Waiting<'w> {
    slot: usize,
    /// Those of its variable's ellipses that no ellipsis of the template stands for yet.
    ellipses: &'w [usize],
    syntax: &'w Syntax,
}

struct Reader<'r> {
    words: &'r Words<'r>,
    variables: &'r Variables,
    slots: Vec<usize>,
    names: Vec<Name>,
    name_numbers: FxHashMap<Name, usize>,
    waiting: Vec<Waiting<'r>>,
}

impl<'r> Reader<'r> {
    /// `is_escaped` is set inside `(... template)`, where an ellipsis is a name like any other.
    fn part(&mut self, syntax: &'r Syntax, is_escaped: bool) -> Result<Part, SyntaxError> {
        let is_ellipsis = |syntax: &Syntax| !is_escaped && self.words.is_ellipsis(syntax);
        Ok(match &syntax.datum {
            Datum::Name(_) if is_ellipsis(syntax) => {
                return Err(bad_syntax("an ellipsis must follow a template", syntax.span));
            }
            Datum::Name(name) => self.name(name, syntax),
            Datum::List(items, None) if items.len() == 2 && is_ellipsis(&items[0]) => {
                self.part(&items[1], true)?
            }
            Datum::List(items, tail) => {
                let parts = self.parts(items, is_escaped)?;
                Part::List(
                    parts,
                    tail.as_ref().map(|it| self.part(it, is_escaped).map(Box::new)).transpose()?,
                )
            }
            Datum::Vector(items) => Part::Vector(self.parts(items, is_escaped)?),
            Datum::Hash(items) => Part::Hash(self.parts(items, is_escaped)?),
            _ => Part::Atom(detached_atom(syntax)?),
        })
    }

    fn name(&mut self, name: &Name, syntax: &'r Syntax) -> Part {
        let Some(variable) = self.variables.get(name) else {
            return Part::Name(*self.name_numbers.entry(name.clone()).or_insert_with(|| {
                self.names.push(name.clone());
                self.names.len() - 1
            }));
        };
        let slot = self.slots.len();
        self.slots.push(variable.number);
        if !variable.ellipses.is_empty() {
            self.waiting.push(Waiting { slot, ellipses: &variable.ellipses, syntax });
        }
        Part::Slot(slot)
    }

    fn parts(&mut self, items: &'r [Syntax], is_escaped: bool) -> Result<Vec<Part>, SyntaxError> {
        let (mut parts, mut items) = (Vec::new(), items.iter().peekable());
        while let Some(item) = items.next() {
            let first = self.waiting.len();
            let mut part = self.part(item, is_escaped)?;
            while let Some(ellipsis) = items.next_if(|next| !is_escaped && self.words.is_ellipsis(next)) {
                part = Part::Repeated(Box::new(part), self.walked_slots(first, ellipsis.span)?);
            }
            parts.push(part);
        }
        Ok(parts)
    }

    /// The slots from `first` on that an ellipsis walks through. One that was matched further out than
    /// its neighbour waits for the ellipsis that they share, as `key` does in `((key value) ...) ...`.
    fn walked_slots(&mut self, first: usize, span: Span) -> Result<Vec<usize>, SyntaxError> {
        let inside = self.waiting.split_off(first);
        let Some(deepest) = inside.iter().map(|slot| slot.ellipses).max_by_key(|it| it.len()) else {
            return Err(bad_syntax("no pattern variable before this ellipsis is repeated", span));
        };
        let mut walked = Vec::new();
        for mut slot in inside {
            if slot.ellipses.len() == deepest.len() || !deepest.starts_with(slot.ellipses) {
                walked.push(slot.slot);
                slot.ellipses = &slot.ellipses[..slot.ellipses.len() - 1];
            }
            self.waiting.extend((!slot.ellipses.is_empty()).then_some(slot));
        }
        Ok(walked)
    }
}

impl Template {
    pub fn new(syntax: &Syntax, words: &Words, variables: &Variables) -> Result<Template, SyntaxError> {
        let (slots, names, name_numbers, waiting) = Default::default();
        let mut reader = Reader { words, variables, slots, names, name_numbers, waiting };
        let root = reader.part(syntax, false)?;
        match reader.waiting.first() {
            Some(Waiting { syntax, .. }) => {
                Err(bad_syntax("this variable needs as many ellipses as it has in the pattern", syntax.span))
            }
            None => Ok(Template { root, slots: reader.slots, names: reader.names }),
        }
    }

    /// The expansion of the use at `span`, for a macro that was defined at `level`.
    pub fn fill(
        &self,
        matches: &[Match],
        site: Site,
        span: Span,
        budget: &mut Budget,
    ) -> Result<Syntax, SyntaxError> {
        budget.spend(PART_WORK * (1 + self.names.len()), span)?;
        let alias = |name: &Name| Syntax::generated(Datum::Name(name.alias(site)), span);
        let slots = self.slots.iter().map(|&number| &matches[number]).collect();
        Filler { slots, names: self.names.iter().map(alias).collect(), span, budget }.one(&self.root)
    }
}

struct Filler<'f> {
    slots: Vec<&'f Match>,
    names: Vec<Syntax>,
    span: Span,
    budget: &'f mut Budget,
}

impl Filler<'_> {
    fn one(&mut self, part: &Part) -> Result<Syntax, SyntaxError> {
        let mut filled = self.all(std::slice::from_ref(part))?;
        filled.pop().ok_or_else(|| bad_syntax("the template gives nothing", self.span))
    }

    fn all(&mut self, parts: &[Part]) -> Result<Vec<Syntax>, SyntaxError> {
        let mut out = Vec::with_capacity(parts.len());
        parts.iter().try_for_each(|part| self.add(part, &mut out))?;
        Ok(out)
    }

    fn add(&mut self, part: &Part, out: &mut Vec<Syntax>) -> Result<(), SyntaxError> {
        let is_copy = matches!(part, Part::Slot(_) | Part::Name(_));
        self.budget.spend(if is_copy { 1 } else { PART_WORK }, self.span)?;
        let syntax = match part {
            Part::Slot(slot) => match self.slots[*slot] {
                Match::One(syntax) => syntax.clone(),
                Match::Many(_) => unreachable!("reading the template gave each slot its ellipses"),
            },
            Part::Name(number) => self.names[*number].clone(),
            Part::Atom(datum) => Syntax::generated(datum.clone(), self.span),
            Part::List(parts, tail) => {
                let (items, tail) = (self.all(parts)?, tail.as_ref().map(|tail| self.one(tail)).transpose()?);
                self.budget.spend(tail.as_ref().map_or(0, |tail| tail.split().0.len()), self.span)?;
                Syntax::joined(items, tail, self.span)
            }
            Part::Vector(parts) => Syntax::generated(Datum::Vector(self.all(parts)?), self.span),
            Part::Hash(parts) => Syntax::generated(Datum::Hash(self.all(parts)?), self.span),
            Part::Repeated(part, slots) => return self.repeat(part, slots, out),
        };
        out.push(syntax);
        Ok(())
    }

    fn repeat(&mut self, part: &Part, slots: &[usize], out: &mut Vec<Syntax>) -> Result<(), SyntaxError> {
        let wholes: Vec<_> = slots.iter().map(|&slot| self.slots[slot]).collect();

        let columns: Vec<&[Match]> = wholes.iter().copied().map(Match::rows).collect();
        let length = columns[0].len();
        if columns.iter().any(|column| column.len() != length) {
            return Err(bad_syntax("the macro repeats lists of different lengths together", self.span));
        }
        for row in 0..length {
            slots.iter().zip(&columns).for_each(|(&slot, column)| self.slots[slot] = &column[row]);
            self.add(part, out)?;
        }
        slots.iter().zip(wholes).for_each(|(&slot, whole)| self.slots[slot] = whole);
        Ok(())
    }
}
