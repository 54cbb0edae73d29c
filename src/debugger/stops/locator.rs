//! Finds the expression that a line and column stand for, in every version of a file.
//!
//! Only compiled code tells where steps are, and a file is compiled form by form as it runs. So a position
//! listens to the code around it until it knows its expression: the first that starts there or later.

use std::rc::Rc;

use crate::compiler::{Code, Probe, ProbeKind, Role};
use crate::debugger::lines;
use crate::machine::Machine;
use crate::source::{Location, Position, Source, Span};

/// Each save of a file makes a version, as does including it again; only so many are remembered.
const MOST_VERSIONS: usize = 256;

#[derive(Clone, Debug)]
pub(in crate::debugger) struct Locator {
    source: Rc<Source>,
    line: usize,
    column: Option<usize>,
    /// Whether a definition's line also stands for the function's body, if that starts on it.
    includes_body: bool,
    /// Of several expressions that start at the position, the outermost that is no longer than this is meant.
    longest: usize,
    resolutions: Vec<Resolution>,
}

/// The position in one version of its file.
#[derive(Clone, Debug)]
struct Resolution {
    source: Rc<Source>,
    /// From the position to the end of its line, unless this version lacks the line.
    rest: Option<Span>,
    found: Vec<Span>,
    /// No code at the position has been missed, so the first code past it holds the answer.
    looks_ahead: bool,
    /// The code around the position has nothing at it or after it.
    is_exhausted: bool,
}

impl Resolution {
    fn is_around(&self, code: &Code) -> bool {
        self.rest.is_some_and(|rest| code.span.start <= rest.end && code.span.end > rest.start)
    }

    fn could_learn_from(&self, code: &Code) -> bool {
        let is_past = self.rest.is_some_and(|rest| code.span.start >= rest.start);
        self.found.is_empty() && (self.looks_ahead && is_past || !self.is_exhausted && self.is_around(code))
    }

    fn resolve(&mut self, machine: &Machine, includes_body: bool, longest: usize) {
        let Some(rest) = self.rest else { return };
        let codes = machine.all_code().filter(|code| Rc::ptr_eq(code.source.whole(), &self.source));
        let mut starts: Vec<_> = codes
            .flat_map(|code| code.probes.iter().map(move |probe| (code, probe)))
            .filter(|(_, probe)| probe.kind == ProbeKind::Before && probe.span.start >= rest.start)
            .filter(|(_, probe)| probe.span.range().len() <= longest)
            .collect();
        starts.sort_by_key(|(_, probe)| (probe.span.start, std::cmp::Reverse(probe.span.end)));
        let is_body = |(code, probe): &&(&Rc<Code>, &Probe)| {
            code.role == Role::Function && code.name.is_some() && probe.span.start <= rest.end
        };
        let first = starts.first();
        let is_definition = includes_body && first.is_some_and(|(code, _)| code.role == Role::TopLevel);
        let body = starts.iter().find(is_body).filter(|_| is_definition);
        self.found = first.into_iter().chain(body).map(|(_, probe)| probe.span).collect();
        self.looks_ahead = true;
        self.is_exhausted = true;
    }
}

impl Locator {
    pub fn new(source: &Rc<Source>, line: usize, column: Option<usize>, includes_body: bool) -> Locator {
        let includes_body = includes_body && column.is_none();
        Locator {
            source: Rc::clone(source),
            line,
            column,
            includes_body,
            longest: usize::MAX,
            resolutions: Vec::new(),
        }
    }

    /// The position of an expression that is known.
    pub fn of(location: &Location) -> Locator {
        let Position { line, column } = location.start();
        Locator {
            longest: location.text().len(),
            ..Locator::new(&location.source, line, Some(column), false)
        }
    }

    fn resolution(&self, code: &Code) -> Option<&Resolution> {
        self.resolutions.iter().find(|resolution| Rc::ptr_eq(&resolution.source, code.source.whole()))
    }

    /// Whether this probe is the step before the position's expression.
    pub fn is_at(&self, code: &Code, probe: &Probe) -> bool {
        probe.kind == ProbeKind::Before
            && self.resolution(code).is_some_and(|resolution| resolution.found.contains(&probe.span))
    }

    /// Whether this probe is the step after it.
    pub fn is_after(&self, code: &Code, probe: &Probe) -> bool {
        matches!(probe.kind, ProbeKind::After(_))
            && self.is_at(code, &Probe { kind: ProbeKind::Before, ..*probe })
    }

    pub fn is_interested(&self, code: &Code, probe: &Probe) -> bool {
        match self.resolution(code) {
            Some(resolution) => resolution.could_learn_from(code) || self.is_at(code, probe),
            None => code.source.whole().is_version_of(&self.source),
        }
    }

    /// Learns from code that is running or at hand. `is_first` tells that it may be the first of its
    /// source to run. Gives the position's expression, if that has just become known.
    pub fn learn(&mut self, machine: &Machine, code: &Code, is_first: bool) -> Option<Location> {
        if self.resolution(code).is_none() && code.source.whole().is_version_of(&self.source) {
            // Of a version that runs in part, code at the position may never be compiled.
            let runs_whole = || machine.running_sources().next().is_none_or(|source| !source.is_excerpt());
            self.add_resolution(code.source.whole(), is_first && runs_whole());
        }
        let resolution = self
            .resolutions
            .iter_mut()
            .find(|resolution| Rc::ptr_eq(&resolution.source, code.source.whole()))?;
        if !resolution.could_learn_from(code) {
            return None;
        }
        let longest = if resolution.source.text() == self.source.text() { self.longest } else { usize::MAX };
        resolution.resolve(machine, self.includes_body, longest);
        // Probes that said no before the answer was known must ask again.
        machine.alert_probes();
        resolution.found.first().map(|&span| Location::new(&resolution.source, span))
    }

    fn add_resolution(&mut self, source: &Rc<Source>, looks_ahead: bool) {
        let (line, is_there) = lines::follow(&self.source, source, self.line);
        let indentation =
            |source: &Source, line| source.line(line).chars().take_while(|it| it.is_whitespace()).count();
        let column = self.column.map_or(1, |column| {
            (column + indentation(source, line)).saturating_sub(indentation(&self.source, self.line))
        });
        let rest = Span { start: source.offset(Position { line, column }), end: source.line_span(line).end };
        if self.resolutions.len() == MOST_VERSIONS {
            self.resolutions.remove(0);
        }
        let (source, rest) = (Rc::clone(source), is_there.then_some(rest));
        self.resolutions.push(Resolution {
            source,
            rest,
            found: Vec::new(),
            looks_ahead,
            is_exhausted: false,
        });
    }
}

/// Whether a probe is the entry of a form at the top of a source.
pub(in crate::debugger) fn starts_form(code: &Code, probe: &Probe) -> bool {
    probe.kind == ProbeKind::Enter && code.role == Role::TopLevel
}

/// The first line from `line` on that holds more than a comment or closing brackets.
pub(in crate::debugger) fn next_line_with_code(source: &Source, line: usize, comment: &str) -> Option<usize> {
    let has_code = |text: &str| {
        let rest = text.trim_start_matches(|it: char| {
            it.is_whitespace() || ")]};".contains(it) && !comment.starts_with(it)
        });
        !rest.is_empty() && (comment.is_empty() || !rest.starts_with(comment))
    };
    let first = line.max(if source.code_start() > 0 { 2 } else { 1 });
    source.text().lines().zip(1..).skip(first - 1).find(|(text, _)| has_code(text)).map(|(_, line)| line)
}
