//! The values that expressions have had in the selected call: put in the place of the finished
//! operands of the enclosing expression, or listed by line.

use std::collections::BTreeMap;
use std::fmt;

use rustc_hash::FxHashMap;

use super::pass::Pass;
use super::query::{Query, Question};
use crate::compiler::{Code, Probe, ProbeKind};
use crate::debugger::inspect::variable::find_binding;
use crate::debugger::timeline::Moment;
use crate::debugger::{Debugger, Event, Refusal};
use crate::machine::{FrameView, Hooks, Machine, Style};
use crate::source::{Location, Span};

const VALUE_BYTES: usize = 60;

/// Of a call with more steps of its own, such as a long loop, only so many around the present are looked at.
const MOST_STEPS: u64 = 5000;

/// The enclosing expression, with its finished operands as values.
#[derive(Clone, Debug, PartialEq)]
pub struct Substitution {
    /// The expression, in today's text.
    pub location: Location,
    /// Its text on one line.
    pub pieces: Vec<Piece>,
    /// It holds finished statements, whose values nothing will use.
    pub is_among_statements: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Piece {
    Code(String),
    Value(String),
}

impl fmt::Display for Substitution {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.pieces.iter().try_for_each(|(Piece::Code(text) | Piece::Value(text))| out.write_str(text))
    }
}

/// The value of one expression in the selected call: its latest or, if it has had none yet, its first.
#[derive(Clone, Debug, PartialEq)]
pub struct LineValue {
    /// The expression, in today's text.
    pub location: Location,
    pub step: u64,
    pub value: String,
}

/// A value that an expression gave.
struct Recorded {
    step: u64,
    text: String,
    /// It is what the language's statements give, which says nothing.
    is_void: bool,
}

/// Notes the value of each expression in one frame.
struct ValueRecorder {
    depth: usize,
    strand: u64,
    now: u64,
    /// Earlier steps are passed over.
    first_step: u64,
    /// An expression that starts again forgets the values inside it.
    forgets: bool,
    style: Style,
    values: FxHashMap<Span, Recorded>,
    steps_seen: u64,
    has_begun: bool,
    has_call_ended: bool,
}

impl Hooks for ValueRecorder {
    fn wake_at(&self) -> u64 {
        if self.has_begun { u64::MAX } else { self.first_step }
    }

    fn wake_depth(&self) -> usize {
        if self.has_begun { self.depth + 1 } else { 0 }
    }

    fn is_interested(&self, _: &Code, _: &Probe) -> bool {
        false
    }

    fn probe(&mut self, machine: &Machine, _: &Code, probe: &Probe) -> bool {
        let step = machine.steps();
        self.has_begun = step >= self.first_step;
        if !self.has_begun || machine.depth() > self.depth || machine.strand() != self.strand {
            return false;
        }
        self.steps_seen += 1;
        match probe.kind {
            // This is another call, before or after the selected one.
            _ if probe.kind == ProbeKind::Enter || machine.depth() < self.depth => {
                self.has_call_ended = step >= self.now;
                self.values.retain(|_, _| self.has_call_ended);
            }
            ProbeKind::Before if self.forgets => self.values.retain(|&span, _| !probe.span.contains(span)),
            ProbeKind::After(value) if step <= self.now || !self.values.contains_key(&probe.span) => {
                let (language, value) = (machine.language(), machine.operand_value(value));
                let text = language.print(machine, value, self.style, VALUE_BYTES);
                self.values.insert(probe.span, Recorded { step, text, is_void: language.is_void(value) });
            }
            _ => {}
        }
        self.has_call_ended || self.steps_seen > 2 * MOST_STEPS
    }
}

/// What the values are for. It is decided when the question is asked, since the present may move on.
type Present<T> = Box<dyn Fn(&Debugger, &FxHashMap<Span, Recorded>) -> T>;

struct ValuesQuestion<T> {
    pass: Pass,
    recorder: ValueRecorder,
    present: Present<T>,
}

impl<T> Question<T> for ValuesQuestion<T> {
    fn advance(&mut self, debugger: &mut Debugger) -> Option<T> {
        let (pass, recorder) = (&mut self.pass, &mut self.recorder);
        pass.advance(debugger, recorder);
        let (is_long, near) = (recorder.steps_seen > 2 * MOST_STEPS, recorder.now.saturating_sub(MOST_STEPS));
        if pass.is_over() || recorder.has_call_ended || is_long && pass.run.steps() >= recorder.now {
            return Some((self.present)(debugger, &recorder.values));
        }
        if is_long {
            recorder.steps_seen = 0;
            if pass.run.steps() < near {
                recorder.values.clear();
                recorder.first_step = near;
                recorder.has_begun = false;
                let nearer = debugger.timeline.before(Moment::at(near)).last();
                nearer
                    .filter(|run| run.steps() > pass.run.steps())
                    .into_iter()
                    .for_each(|run| pass.skip_to(run, debugger));
            }
        } else if recorder.has_begun {
            pass.skip_call_made_by(debugger, recorder.depth);
        }
        None
    }

    fn pass(&self) -> &Pass {
        &self.pass
    }
}

/// The smallest expression around the one that a frame has reached, or else that one.
fn enclosing(frame: &FrameView) -> Span {
    let starts = frame.code.probes.iter().filter(|probe| probe.kind == ProbeKind::Before);
    let around =
        starts.map(|probe| probe.span).filter(|&span| span != frame.span && span.contains(frame.span));
    around.min_by_key(|span| span.range().len()).unwrap_or(frame.span)
}

fn starts_line(text: &str, span: Span) -> bool {
    text[..span.start as usize].trim_end_matches([' ', '\t']).ends_with('\n')
}

/// The text of `whole`, with the outermost of `values` in their places.
fn substitute(text: &str, whole: Span, mut values: Vec<(Span, String)>) -> Vec<Piece> {
    let code = |range: std::ops::Range<u32>| {
        let lines = text[range.start as usize..range.end as usize].split('\n');
        let count = lines.clone().count();
        let trimmed = lines.enumerate().map(|(index, line)| {
            let line = if index > 0 { line.trim_start() } else { line };
            if index + 1 < count { line.trim_end() } else { line }
        });
        Piece::Code(trimmed.collect::<Vec<_>>().join(" "))
    };
    values.sort_by_key(|(span, _)| (span.start, std::cmp::Reverse(span.end)));
    let (mut pieces, mut done) = (Vec::new(), whole.start);
    for (span, value) in values {
        if span.start >= done && span.end <= whole.end {
            pieces.extend([code(done..span.start), Piece::Value(value)]);
            done = span.end;
        }
    }
    pieces.push(code(done..whole.end));
    pieces
}

impl Debugger {
    /// Asks for the values in a frame up to step `end`.
    fn frame_values<T: 'static>(
        &self,
        frame: &FrameView,
        end: u64,
        present: Present<T>,
    ) -> Result<Query<T>, Refusal> {
        let (machine, now) = (self.machine(), self.machine().steps());
        let first_step = machine.waiting_since(frame.depth - 1).unwrap_or(now.saturating_sub(MOST_STEPS));
        let recorder = ValueRecorder {
            depth: frame.depth,
            strand: machine.strand(),
            now,
            first_step,
            forgets: end == now,
            style: self.style,
            values: FxHashMap::default(),
            steps_seen: 0,
            has_begun: false,
            has_call_ended: false,
        };
        Ok(self.query(ValuesQuestion { pass: Pass::new(self, first_step, end)?, recorder, present }))
    }

    /// The variables among the operands of `whole` that come before the frame's place. They have no steps of their own.
    fn passed_variables(&self, frame: &FrameView, whole: Span) -> Vec<(Span, String)> {
        let machine = self.machine();
        let is_nested = |span: Span| {
            let mut inner = frame
                .code
                .probes
                .iter()
                .map(|probe| probe.span)
                .filter(|&it| it != whole && whole.contains(it));
            inner.any(|it| it.contains(span))
        };
        let passed =
            frame.code.plain_arguments.iter().filter(|it| whole.contains(**it) && it.end <= frame.span.start);
        let value_of = |&span: &Span| {
            let (place, _) =
                find_binding(machine, Some(frame.depth), &frame.code.source.text()[span.range()])?;
            let value = Some(machine.read_place(place)).filter(|&value| machine.arity(value).is_none())?;
            Some((span, machine.language().print(machine, value, self.style, VALUE_BYTES)))
        };
        passed.filter(|&&span| !is_nested(span)).filter_map(value_of).collect()
    }

    /// Asks for the expression around the selected frame's place, with its finished operands as values.
    pub fn substitution(&self) -> Result<Query<Substitution>, Refusal> {
        let frame = self.selected_view().ok_or(Refusal::NotPaused)?;
        let (whole, code) = (enclosing(&frame), frame.code.clone());
        let variables = self.passed_variables(&frame, whole);
        let present = move |debugger: &Debugger, values: &FxHashMap<Span, Recorded>| {
            let finished = values.iter().map(|(&span, value)| (span, value.text.clone()));
            let is_statement = |(&span, value): (&Span, &Recorded)| {
                value.is_void
                    && span != whole
                    && whole.contains(span)
                    && starts_line(code.source.text(), span)
            };
            Substitution {
                is_among_statements: values.iter().any(is_statement),
                location: debugger.versions.follow(&Location::new(&code.source, whole), code.span),
                pieces: substitute(code.source.text(), whole, finished.chain(variables.clone()).collect()),
            }
        };
        self.frame_values(&frame, self.machine().steps(), Box::new(present))
    }

    /// Reports [`Debugger::substitution`] as an event.
    pub fn show_substitution(&mut self) -> Result<(), Refusal> {
        self.pause().ok_or(Refusal::NotPaused)?;
        self.prepare_move()?;
        self.answer(self.substitution()?, |debugger, answer| debugger.emit(Event::Substituted(answer)));
        Ok(())
    }

    /// Asks for the value of each expression that the selected call evaluates, as far as the run is recorded.
    pub fn expression_values(&self) -> Result<Query<Vec<LineValue>>, Refusal> {
        self.own_values(|values| values)
    }

    /// As [`Debugger::expression_values`], with only the main expression of each line.
    pub fn line_values(&self) -> Result<Query<Vec<LineValue>>, Refusal> {
        self.own_values(one_for_each_line)
    }

    fn own_values(
        &self,
        select: fn(Vec<LineValue>) -> Vec<LineValue>,
    ) -> Result<Query<Vec<LineValue>>, Refusal> {
        let frame = self.selected_view().ok_or(Refusal::NotPaused)?;
        let code = frame.code.clone();
        let present = move |debugger: &Debugger, values: &FxHashMap<Span, Recorded>| {
            let own =
                code.probes.iter().filter(|probe| probe.kind == ProbeKind::Before).filter_map(|probe| {
                    let Recorded { step, text, .. } = values.get(&probe.span).filter(|it| !it.is_void)?;
                    let location =
                        debugger.versions.follow(&Location::new(&code.source, probe.span), code.span);
                    Some(LineValue { location, step: *step, value: text.clone() })
                });
            select(own.collect())
        };
        self.frame_values(&frame, self.extent().last, Box::new(present))
    }
}

/// A line's main expression is the longest that lies on it, or else the longest that starts there.
fn one_for_each_line(mut values: Vec<LineValue>) -> Vec<LineValue> {
    values.sort_by_cached_key(|LineValue { location, .. }| {
        (location.start().line == location.end().line, location.span.range().len(), location.span.start)
    });
    let by_line: BTreeMap<_, _> =
        values.into_iter().map(|value| (value.location.start().line, value)).collect();
    by_line.into_values().collect()
}
