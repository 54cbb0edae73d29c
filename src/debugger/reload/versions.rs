//! The versions of files: their forms, which form of one version is which of another, and where old
//! code stands in *today's text*, which is the newest text of its file.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::{Rc, Weak};

use rustc_hash::FxHashMap;

use crate::debugger::lines;
use crate::machine::{Language, TopForm};
use crate::source::{Diagnostic, Location, Source, Span, TraceLine, with_deep_stack};

/// What has become of a form in another version of its file. The numbers are indexes of forms there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fate {
    Same(usize),
    Edited(usize),
    Gone,
}

impl Fate {
    pub fn index(self) -> Option<usize> {
        match self {
            Fate::Same(index) | Fate::Edited(index) => Some(index),
            Fate::Gone => None,
        }
    }
}

/// A cache whose keys are `N` sources. An entry lasts as long as its sources do.
struct Cache<const N: usize, T>(RefCell<Vec<([Weak<Source>; N], T)>>);

impl<const N: usize, T: Clone> Cache<N, T> {
    /// Each save makes a version, and one function can keep it alive.
    const MOST_ANSWERS: usize = 48;

    fn new() -> Self {
        Cache(RefCell::default())
    }

    fn get(&self, sources: [&Rc<Source>; N], compute: impl FnOnce() -> T) -> T {
        let is_meant = |known: &[Weak<Source>; N]| known.iter().map(Weak::as_ptr).eq(sources.map(Rc::as_ptr));
        if let Some((_, answer)) = self.0.borrow().iter().rfind(|(known, _)| is_meant(known)) {
            return answer.clone();
        }
        let (answer, mut answers) = (compute(), self.0.borrow_mut());
        answers.retain(|(known, _)| known.iter().all(|source| source.strong_count() > 0));
        if answers.len() == Self::MOST_ANSWERS {
            answers.remove(0);
        }
        answers.push((sources.map(Rc::downgrade), answer.clone()));
        answer
    }
}

pub struct Versions {
    language: &'static dyn Language,
    /// The newest text of each file: an editor's, saved or not, or else the file's own.
    today: Vec<Rc<Source>>,
    forms: Cache<1, Option<Rc<[TopForm]>>>,
    fates: Cache<2, Rc<[Fate]>>,
    /// How many bytes two texts have in common at their start, and after that at their end.
    common_ends: Cache<2, (u32, u32)>,
}

impl Versions {
    pub fn new(language: &'static dyn Language) -> Versions {
        Versions {
            language,
            today: Vec::new(),
            forms: Cache::new(),
            fates: Cache::new(),
            common_ends: Cache::new(),
        }
    }

    /// The forms of a text. One with a syntax error has none.
    pub fn forms(&self, source: &Rc<Source>) -> Rc<[TopForm]> {
        self.try_forms(source).unwrap_or_default()
    }

    fn try_forms(&self, source: &Rc<Source>) -> Option<Rc<[TopForm]>> {
        self.forms.get([source], || with_deep_stack(|| self.language.top_forms(source)).ok().map(Rc::from))
    }

    /// Finds the forms of a new text from those of an old one, reading only what lies between their common ends.
    pub fn read_edit(&self, old: &Rc<Source>, new: &Rc<Source>) {
        if let Some(forms) = self.splice(old, new) {
            self.forms.get([new], || Some(forms));
        }
    }

    /// An unedited form on either side is read with the edit. If those come out as they were, the edit ends between them.
    fn splice(&self, old: &Rc<Source>, new: &Rc<Source>) -> Option<Rc<[TopForm]>> {
        let (forms, (head, tail)) = (self.try_forms(old)?, self.common_ends(old, new));
        let shift = (new.text().len() as u32).wrapping_sub(old.text().len() as u32);
        let first = forms.partition_point(|form| form.span.end <= head).checked_sub(1)?;
        let last = forms.partition_point(|form| form.span.start < old.text().len() as u32 - tail);
        let mut after = forms[last..].iter().map(|form| form.shifted(shift)).peekable();
        let sides = [&forms[first], after.peek()?];
        // A directive to the reader holds for all that follows it.
        if [old, new].iter().any(|source| source.text()[source.code_start()..].contains("#!")) {
            return None;
        }
        let excerpt = Source::excerpt(new, [sides[0].span.to(sides[1].span)]);
        let middle = with_deep_stack(|| self.language.top_forms(&excerpt)).ok()?;
        let marks = |form: &TopForm| (form.span, form.reading.digest(), form.context.clone());
        ([middle.first()?, middle.last()?].map(marks) == sides.map(marks))
            .then(|| forms[..first].iter().cloned().chain(middle).chain(after.skip(1)).collect())
    }

    pub fn syntax_error(&self, source: &Rc<Source>) -> Option<Diagnostic> {
        self.try_forms(source).is_none().then(|| with_deep_stack(|| self.language.top_forms(source)).err())?
    }

    /// Whether two texts differ in nothing but comments and layout.
    pub fn read_the_same(&self, one: &Rc<Source>, other: &Rc<Source>) -> bool {
        one.text() == other.text()
            || self
                .try_forms(one)
                .zip(self.try_forms(other))
                .is_some_and(|(one, other)| digests(&one) == digests(&other))
    }

    /// The fate of each form of `old`.
    pub fn fates(&self, old: &Rc<Source>, new: &Rc<Source>) -> Rc<[Fate]> {
        self.fates.get([old, new], || align(&self.forms(old), &self.forms(new)).into())
    }

    /// Takes a text as today's of its file, and gives whether it was not that already.
    pub fn set_today(&mut self, source: &Rc<Source>) -> bool {
        let is_new = self.today(source).is_none_or(|known| !Rc::ptr_eq(known, source));
        self.today.retain(|known| !known.is_version_of(source));
        self.today.push(Rc::clone(source));
        is_new
    }

    pub fn today(&self, source: &Source) -> Option<&Rc<Source>> {
        self.today.iter().find(|known| known.is_version_of(source))
    }

    /// A place in today's text if the code `around` it is unedited there, and else the place as it is.
    pub fn follow(&self, place: &Location, around: Span) -> Location {
        let today = self.today(&place.source);
        today.and_then(|today| self.find(place, around, today)).unwrap_or_else(|| place.clone())
    }

    /// Moves the places of a diagnostic to today's text.
    pub fn follow_diagnostic(&self, diagnostic: &mut Diagnostic) {
        let calls = diagnostic.trace.iter_mut().filter_map(|line| match line {
            TraceLine::Call { location, .. } => Some(location),
            TraceLine::Omitted(_) => None,
        });
        for place in calls.chain(&mut diagnostic.location) {
            let forms = self.today(&place.source).filter(|today| !Rc::ptr_eq(today, &place.source));
            let Some(forms) = forms.map(|_| self.forms(&place.source)) else { continue };
            let around = form_at(&forms, place.span.start).map_or(place.span, |index| forms[index].span);
            *place = self.follow(place, around.to(place.span));
        }
    }

    /// The same place in another version, if the code `around` it is unedited there.
    pub fn find(&self, place: &Location, around: Span, new: &Rc<Source>) -> Option<Location> {
        let (old, Span { start, end }) = (&place.source, place.span);
        let moved_to = |new_start: u32| {
            let shift = |offset: u32| new_start.wrapping_add(offset.wrapping_sub(around.start));
            Span { start: shift(start), end: shift(end) }
        };
        let by_forms = || {
            let [start, end] =
                [(start, Edge::Start), (end, Edge::End)].map(|it| self.find_edge(old, new, it));
            Some(Span { start: start?, end: end? })
        };
        let span = (self.find_at_ends(old, new, around).map(moved_to))
            .or_else(by_forms)
            .or_else(|| find_by_lines(old, new, around).map(moved_to))?;
        Some(Location::new(new, span))
    }

    fn common_ends(&self, old: &Rc<Source>, new: &Rc<Source>) -> (u32, u32) {
        self.common_ends.get([old, new], || {
            let (old, new) = (old.text().as_bytes(), new.text().as_bytes());
            let head = old.iter().zip(new).take_while(|(old, new)| old == new).count();
            let rests = old[head..].iter().rev().zip(new[head..].iter().rev());
            (head as u32, rests.take_while(|(old, new)| old == new).count() as u32)
        })
    }

    /// Where a span starts in a new text, if it lies before or after all that differs.
    fn find_at_ends(&self, old: &Rc<Source>, new: &Rc<Source>, span: Span) -> Option<u32> {
        let (head, tail) = self.common_ends(old, new);
        let from_end = (old.text().len() as u32).checked_sub(span.start)?;
        if span.end <= head {
            Some(span.start)
        } else {
            (from_end <= tail).then(|| new.text().len() as u32 - from_end)
        }
    }

    /// Where the start or the end of an expression lies in a new text, if its form reads the same there.
    fn find_edge(&self, old: &Rc<Source>, new: &Rc<Source>, (offset, edge): (u32, Edge)) -> Option<u32> {
        let old_forms = self.forms(old);
        let index = form_at(&old_forms, if edge == Edge::End { offset.checked_sub(1)? } else { offset })?;
        let Fate::Same(new_index) = self.fates(old, new)[index] else { return None };
        let edge_of = |span: &Span| if edge == Edge::End { span.end } else { span.start };
        let part = old_forms[index].reading.parts().iter().position(|span| edge_of(span) == offset)?;
        self.forms(new)[new_index].reading.parts().get(part).map(edge_of)
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Edge {
    Start,
    End,
}

/// Where the very text of a span starts in a new text, which need not be well-formed.
fn find_by_lines(old: &Source, new: &Source, span: Span) -> Option<u32> {
    let (line, _) = lines::follow(old, new, old.line_of(span.start));
    let first_line = old.slice(span).lines().next()?;
    let start = new.line_span(line).start as usize + new.line(line).find(first_line)?;
    new.text()[start..].starts_with(old.slice(span)).then_some(start as u32)
}

/// The index of the form that holds an offset.
pub fn form_at(forms: &[TopForm], offset: u32) -> Option<usize> {
    forms
        .partition_point(|form| form.span.start <= offset)
        .checked_sub(1)
        .filter(|&it| offset < forms[it].span.end)
}

fn digests(forms: &[TopForm]) -> Vec<u64> {
    forms.iter().map(|form| form.reading.digest()).collect()
}

/// Pairs the forms that read the same, wherever they stand. Of the others, it pairs definitions of one
/// name, and then forms without a name that follow the same unedited form.
fn align(old: &[TopForm], new: &[TopForm]) -> Vec<Fate> {
    let (old_digests, new_digests) = (digests(old), digests(new));
    let mut pairing = Pairing { fates: vec![Fate::Gone; old.len()], is_taken: vec![false; new.len()] };
    // Equal forms are paired in order, so those after the last edit have to be taken out first.
    let head = old_digests.iter().zip(&new_digests).take_while(|(old, new)| old == new).count();
    let ends = (head..old.len()).rev().zip((head..new.len()).rev());
    for (index, new_index) in ends.take_while(|&(old, new)| old_digests[old] == new_digests[new]) {
        pairing.fates[index] = Fate::Same(new_index);
        pairing.is_taken[new_index] = true;
    }
    pairing.pair_by(Fate::Same, |index| Some(old_digests[index]), |index| Some(new_digests[index]));
    let old_anchors = anchors(pairing.fates.iter().map(|fate| fate.index()));
    let new_anchors =
        anchors(pairing.is_taken.iter().enumerate().map(|(index, is_taken)| is_taken.then_some(index)));
    let name = |form: &TopForm| form.names.first().copied();
    pairing.pair_by(Fate::Edited, |index| name(&old[index]), |index| name(&new[index]));
    // Those that start alike are tried first, in case a form was added beside an edited one.
    for goes_by_start in [true, false] {
        let key = |source: &[TopForm], anchors: &[Option<usize>], index: usize| {
            let form = &source[index];
            form.names.is_empty().then_some((anchors[index], form.kind, form.head.filter(|_| goes_by_start)))
        };
        pairing.pair_by(Fate::Edited, |it| key(old, &old_anchors, it), |it| key(new, &new_anchors, it));
    }
    pairing.fates
}

/// For each form, the last of the given indexes up to it.
fn anchors(indexes: impl Iterator<Item = Option<usize>>) -> Vec<Option<usize>> {
    let (mut anchors, mut last) = (Vec::new(), None);
    for index in indexes {
        last = index.or(last);
        anchors.push(last);
    }
    anchors
}

struct Pairing {
    fates: Vec<Fate>,
    /// For each new form, whether an old one has become it.
    is_taken: Vec<bool>,
}

impl Pairing {
    /// Pairs, in order, the forms that are still free and have equal keys.
    fn pair_by<K: std::hash::Hash + Eq>(
        &mut self,
        fate: fn(usize) -> Fate,
        old_key: impl Fn(usize) -> Option<K>,
        new_key: impl Fn(usize) -> Option<K>,
    ) {
        let mut free = FxHashMap::<K, VecDeque<usize>>::default();
        for index in (0..self.is_taken.len()).filter(|&index| !self.is_taken[index]) {
            new_key(index).into_iter().for_each(|key| free.entry(key).or_default().push_back(index));
        }
        for (index, own) in self.fates.iter_mut().enumerate().filter(|(_, own)| **own == Fate::Gone) {
            if let Some(new_index) = old_key(index).and_then(|key| free.get_mut(&key)?.pop_front()) {
                *own = fate(new_index);
                self.is_taken[new_index] = true;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::languages::LANGUAGES;
    use crate::testing::case_programs;

    #[test]
    fn reading_only_an_edit_gives_the_forms_of_the_whole_text() {
        let (mut random, mut compared) = (fastrand::Rng::with_seed(5), 0);
        for &language in LANGUAGES {
            let (versions, programs) = (Versions::new(language), case_programs(language.profile().name));
            for _ in 0..400 {
                let old = random.choose_multiple(programs.iter().map(|it| it.as_str()), 3).join("\n");
                let [cut, copy] = [(); 2].map(|()| {
                    let start = old.floor_char_boundary(random.usize(..old.len()));
                    start..old.floor_char_boundary(start + random.usize(..8))
                });
                let new = format!("{}{}{}", &old[..cut.start], &old[copy], &old[cut.end..]);
                let [old, new] = [old, new].map(|text| Source::snippet("case", text));
                if let Some(spliced) = versions.splice(&old, &new) {
                    assert_eq!(
                        format!("{spliced:?}"),
                        format!("{:?}", versions.forms(&new)),
                        "{}",
                        new.text()
                    );
                    compared += 1;
                }
            }
        }
        assert!(compared > 400, "only {compared} edits were read in part");
    }
}
