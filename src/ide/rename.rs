//! The uses of a binding across files, and renaming it.
//!
//! No language's scope rules are repeated here. A rename is tried on copies of the sources, which the
//! language then resolves again: it stands only if every name still refers to what it did before.

use std::rc::Rc;

use super::{References, Rules, outlines};
use crate::machine::{FindLibrary, Language, Occurrence, Outline, Referent};
use crate::source::{Diagnostic, Location, Severity, Source, Span, with_deep_stack};

/// The places in one source where the new name goes, in order.
#[derive(Clone, Debug)]
pub struct SourceEdits {
    pub source: Rc<Source>,
    pub spans: Vec<Span>,
}

impl SourceEdits {
    /// The source's text with `name` in each of the places.
    pub fn applied(&self, name: &str) -> String {
        let (old, mut text, mut copied) = (self.source.text(), String::new(), 0);
        for span in &self.spans {
            text.extend([&old[copied..span.range().start], name]);
            copied = span.range().end;
        }
        text + &old[copied..]
    }

    /// Where a span of the source lies once the edits are applied.
    pub fn moved(&self, span: Span, name: &str) -> Span {
        let moved = |offset: u32| {
            let before = &self.spans[..self.spans.partition_point(|span| span.end <= offset)];
            let removed: usize = before.iter().map(|span| span.range().len()).sum();
            offset as usize - removed + before.len() * name.len()
        };
        Span::new(moved(span.start), moved(span.end))
    }
}

/// Why a binding is not renamed.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Refusal {
    #[error("There is no variable or function at the cursor")]
    NoName,
    #[error("{0} is built in, and cannot be renamed")]
    BuiltIn(String),
    #[error("`{0}` is not a valid name")]
    InvalidName(String),
    #[error("{0} is a keyword")]
    Keyword(String),
    #[error("{0} is built in, and is in use at {1}")]
    BuiltInInUse(String, Location),
    #[error("{0} is already in use at {1}")]
    Taken(String, Location),
    #[error("The name at {1} would then refer to another {0}")]
    Captured(String, Location),
    #[error("The name at {0} would then be read differently")]
    Misread(Location),
    #[error("The new name would cause an error in {0}: {1}")]
    NewError(String, String),
    #[error("{0} has a syntax error, so some uses may be missed")]
    Malformed(String),
}

/// A source together with the other sources of its language that may share names with it.
pub struct Project<'p> {
    language: &'p dyn Language,
    /// The first is the one that offsets are in.
    sources: Vec<Rc<Source>>,
    library: FindLibrary<'p>,
}

impl<'p> Project<'p> {
    /// `others` are the open texts and the files nearby; of two versions of a file, the first counts.
    /// They stand in for what `library` finds, so unsaved text is respected. Libraries need not be among them.
    pub fn new(
        language: &'p dyn Language,
        source: &Rc<Source>,
        others: impl IntoIterator<Item = Rc<Source>>,
        library: FindLibrary<'p>,
    ) -> Project<'p> {
        let mut sources = vec![Rc::clone(source)];
        others.into_iter().for_each(|other| add_new(&mut sources, &other));
        Project { language, sources, library }
    }

    /// Every place that names the same binding as the name at `offset`, those of the first source first.
    pub fn uses(&self, offset: u32) -> Vec<Location> {
        let Some(meant) = self.references(&self.sources[0]).at(offset).copied() else { return Vec::new() };
        let located =
            |edits: SourceEdits| edits.spans.into_iter().map(move |span| Location::new(&edits.source, span));
        self.places(&meant).into_iter().flat_map(located).collect()
    }

    /// The span of the name at `offset`, if it can be renamed at all.
    pub fn renamable(&self, offset: u32) -> Result<Span, Refusal> {
        self.target(offset).map(|(meant, _)| meant.span)
    }

    /// The edits that give the binding at `offset` a new name, for each source that changes.
    pub fn rename(&self, offset: u32, name: &str) -> Result<Vec<SourceEdits>, Refusal> {
        let (meant, mut edits) = self.target(offset)?;
        let old_name = self.sources[0].slice(meant.span);
        self.check_name(name)?;
        for own in edits.iter_mut().filter(|own| own.source.is_corelib()) {
            own.spans.clear();
        }
        let copies: Vec<_> = edits.iter().map(|own| own.source.with_text(own.applied(name))).collect();
        let others = copies[1..].iter().chain(&self.sources[1..]).cloned();
        let renamed = Project::new(self.language, &copies[0], others, self.library);
        if meant.referent == Referent::Global {
            self.check_global_is_free(&meant, name, &edits)?;
        }
        for (own, copy) in edits.iter().zip(&copies).filter(|(own, _)| !own.spans.is_empty()) {
            self.compare(own, name, &renamed, copy)?;
            let known = self.faults(&own.source, old_name).len();
            if let Some(message) = renamed.faults(copy, old_name).into_iter().nth(known) {
                return Err(Refusal::NewError(copy.name().into(), message));
            }
        }
        edits.retain(|own| !own.spans.is_empty());
        Ok(edits)
    }

    fn find(&self, including: &Source, name: &str) -> Option<Rc<Source>> {
        let found = (self.library)(including, name)?;
        Some(self.sources.iter().find(|known| known.is_same_file(&found)).cloned().unwrap_or(found))
    }

    fn references(&self, source: &Rc<Source>) -> References<'p> {
        References::of(self.language, source, &|including, name| self.find(including, name))
    }

    /// The uses of a binding in each source that can see it, even if there are none.
    ///
    /// A global is shared by a program: a source with all that it includes. Two programs share it only
    /// if a library of both names it.
    fn places(&self, meant: &Occurrence) -> Vec<SourceEdits> {
        let uses_in = |source: &Rc<Source>| SourceEdits {
            spans: self.references(source).uses_of(meant),
            source: Rc::clone(source),
        };
        let mut places = vec![uses_in(&self.sources[0])];
        if meant.referent != Referent::Global {
            return places;
        }
        let program_of = |source| -> Vec<Rc<Source>> {
            let files = outlines(self.language, source, &|including, name| self.find(including, name));
            files.into_iter().map(|(file, _)| file).collect()
        };
        let mut programs: Vec<_> = self.sources.iter().map(program_of).collect();
        let is_linked = |program: &[Rc<Source>], places: &[SourceEdits]| {
            let mut links = places.iter().filter(|own| !own.spans.is_empty() && !own.source.is_corelib());
            links.any(|own| program.iter().any(|file| file.is_same_file(&own.source)))
        };
        while let Some(index) = programs.iter().position(|program| is_linked(program, &places)) {
            for file in programs.remove(index) {
                if !places.iter().any(|own| own.source.is_same_file(&file)) {
                    places.push(uses_in(&file));
                }
            }
        }
        places
    }

    /// The name at an offset and its places, unless it is not the user's to rename.
    fn target(&self, offset: u32) -> Result<(Occurrence, Vec<SourceEdits>), Refusal> {
        let source = &self.sources[0];
        let meant = *self.references(source).at(offset).ok_or(Refusal::NoName)?;
        let (name, places) = (source.slice(meant.span), self.places(&meant));
        let is_defined = |in_corelib: bool| {
            let mut files = places.iter().filter(|own| own.source.is_corelib() == in_corelib);
            files.any(|own| self.defines(&own.source, name))
        };
        let is_built_in = match meant.referent {
            // A form such as `catch` may bind a name without writing it.
            Referent::Local(binding) => !places[0].spans.contains(&binding) && self.is_documented(name),
            Referent::Global => !is_defined(false) && (self.is_documented(name) || is_defined(true)),
        };
        if is_built_in || source.is_corelib() {
            return Err(Refusal::BuiltIn(name.into()));
        }
        let is_malformed =
            |own: &&SourceEdits| with_deep_stack(|| self.language.top_forms(&own.source)).is_err();
        match places.iter().filter(|own| !own.source.is_corelib()).find(is_malformed) {
            Some(own) => Err(Refusal::Malformed(own.source.name().into())),
            None => Ok((meant, places)),
        }
    }

    fn defines(&self, source: &Rc<Source>, name: &str) -> bool {
        let Outline { definitions, .. } = with_deep_stack(|| self.language.outline(source));
        let symbol = self.language.symbol(name);
        definitions.iter().any(|definition| self.language.symbol(&definition.name) == symbol)
    }

    fn is_documented(&self, name: &str) -> bool {
        super::signature(self.language, &[], name).is_some()
    }

    /// A name is valid if the language reads it as a variable, and a keyword if it does not at the head of a call.
    fn check_name(&self, name: &str) -> Result<(), Refusal> {
        let is_variable_in = |text: String, start: usize| {
            let found = self.references(&Source::snippet("<name>", text));
            found.at(start as u32).is_some_and(|it| it.span == Span::new(start, start + name.len()))
        };
        let is_variable = is_variable_in(name.into(), 0);
        if self.is_documented(name) && !(is_variable && is_variable_in(format!("({name} x)"), 1)) {
            return Err(Refusal::Keyword(name.into()));
        }
        if is_variable { Ok(()) } else { Err(Refusal::InvalidName(name.into())) }
    }

    /// Refuses a name that another global of the same kind has.
    fn check_global_is_free(
        &self,
        meant: &Occurrence,
        name: &str,
        edits: &[SourceEdits],
    ) -> Result<(), Refusal> {
        let rules = Rules::new(self.language.text_rules());
        let kind = |it: &Occurrence| it.name.name().replacen(self.language.spelling(it.name.name()), "", 1);
        for SourceEdits { source, .. } in edits {
            let is_rival = |other: &&Occurrence| {
                other.referent == Referent::Global
                    && other.name != meant.name
                    && rules.same_name(source.slice(other.span), name)
                    && kind(other) == kind(meant)
            };
            if let Some(rival) = self.references(source).all().iter().find(is_rival) {
                let is_own = edits.iter().any(|own| self.defines(&own.source, name));
                let refusal =
                    if !is_own && self.is_documented(name) { Refusal::BuiltInInUse } else { Refusal::Taken };
                return Err(refusal(name.into(), Location::new(source, rival.span)));
            }
        }
        Ok(())
    }

    /// Checks that `copy`, a source of `renamed` with the edits applied, means what the source did.
    fn compare(
        &self,
        edits: &SourceEdits,
        name: &str,
        renamed: &Project,
        copy: &Rc<Source>,
    ) -> Result<(), Refusal> {
        let after = renamed.references(copy);
        let before = self.references(&edits.source);
        for old in before.all() {
            let (place, span) = (Location::new(&edits.source, old.span), edits.moved(old.span, name));
            let Some(new) = after.at(span.start).filter(|new| new.span == span) else {
                return Err(Refusal::Misread(place));
            };
            let expected = match old.referent {
                Referent::Local(binding) => Referent::Local(edits.moved(binding, name)),
                Referent::Global => Referent::Global,
            };
            if new.referent != expected {
                let is_built_in = expected == Referent::Global
                    && self.is_documented(place.text())
                    && edits.spans.binary_search(&old.span).is_err();
                let refusal = if is_built_in { Refusal::BuiltInInUse } else { Refusal::Captured };
                return Err(refusal(name.into(), place));
            }
        }
        // A word such as `else` turns into a variable where one of its name is bound.
        let was_name = |new: &&Occurrence| {
            before.all().binary_search_by_key(&new.span, |old| edits.moved(old.span, name)).is_ok()
        };
        match after.all().iter().find(|new| !was_name(new)) {
            Some(new) => Err(Refusal::Misread(Location::new(copy, new.span))),
            None => Ok(()),
        }
    }

    /// The errors of a source, and its warnings about a name. After a rename, one about the old name
    /// tells of a use that was missed, as when a macro builds it from quoted data.
    fn faults(&self, source: &Rc<Source>, name: &str) -> Vec<String> {
        let faults =
            with_deep_stack(|| self.language.check(source, &|including, name| self.find(including, name)));
        let rules = Rules::new(self.language.text_rules());
        let is_about_name = |fault: &Diagnostic| {
            let mut words = fault.message.split(|character| !rules.is_name_character(character));
            words.any(|word| rules.same_name(word, name))
        };
        let counts = |fault: &Diagnostic| fault.severity == Severity::Error || is_about_name(fault);
        faults.into_iter().filter(counts).map(|fault| fault.message).collect()
    }
}

fn add_new(sources: &mut Vec<Rc<Source>>, source: &Rc<Source>) {
    if !sources.iter().any(|known| known.is_same_file(source)) {
        sources.push(Rc::clone(source));
    }
}
