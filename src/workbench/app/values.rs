//! Values in place: the enclosing expression with its finished operands as values, and the value of each line.
//!
//! Both take a replay, so they are queries. They are asked anew at each stop, and worked on while the
//! debugger has nothing else to do.

use std::rc::Rc;
use std::time::Duration;

use ratatui::text::Line;

use super::App;
use crate::debugger::{LineValue, Phase, Piece, Polled, Query, RecordingId, Substitution, excerpt};
use crate::session::Session;
use crate::source::{Location, Source};
use crate::workbench::cells::fit;
use crate::workbench::editor::Note;
use crate::workbench::theme::Role;

/// The most cells of a line's value, and of code that stands before a value.
const VALUE_WIDTH: usize = 40;
const CODE_WIDTH: usize = 20;

/// A query on its way to its answer.
#[derive(Default)]
pub enum Inquiry<T> {
    #[default]
    None,
    Pending(Query<T>),
    Ready(T),
}

impl<T> Inquiry<T> {
    pub fn of<E>(query: Result<Query<T>, E>) -> Inquiry<T> {
        query.map_or(Inquiry::None, Inquiry::Pending)
    }

    pub fn is_pending(&self) -> bool {
        matches!(self, Inquiry::Pending(_))
    }

    pub fn answer(&self) -> Option<&T> {
        if let Inquiry::Ready(answer) = self { Some(answer) } else { None }
    }

    pub fn poll(&mut self, session: &mut Session, time: Duration) {
        let Inquiry::Pending(query) = self else { return };
        match session.poll(query, time) {
            Polled::Pending(_) => {}
            Polled::Ready(answer) => *self = Inquiry::Ready(answer),
            Polled::Stale => *self = Inquiry::None,
        }
    }
}

/// All that the answers depend on.
struct Stop {
    revision: u64,
    recording: RecordingId,
    frame: usize,
    text: Rc<Source>,
}

impl PartialEq for Stop {
    fn eq(&self, other: &Stop) -> bool {
        (self.revision, self.recording, self.frame) == (other.revision, other.recording, other.frame)
            && Rc::ptr_eq(&self.text, &other.text)
    }
}

#[derive(Default)]
pub struct Values {
    shows_lines: bool,
    asked_at: Option<Stop>,
    substitution: Inquiry<Substitution>,
    lines: Inquiry<Vec<LineValue>>,
}

impl App {
    fn present_stop(&self) -> Option<Stop> {
        let debugger = self.session.debugger();
        Some(Stop {
            revision: debugger.revision(),
            recording: debugger.recording_id(),
            frame: self.following.frame.as_ref()?.number,
            text: Rc::clone(&self.current_place()?.source),
        })
    }

    /// Whether [`App::poll_values`] has something to do.
    pub(super) fn awaits_values(&self) -> bool {
        let Values { asked_at, substitution, lines, .. } = &self.values;
        let is_pending = substitution.is_pending() || lines.is_pending() || self.questions.is_pending();
        !self.is_busy() && (is_pending || *asked_at != self.present_stop())
    }

    /// Asks for the values of the present stop, and works on the answers for about `time`.
    pub(super) fn poll_values(&mut self, time: Duration) {
        if self.is_busy() {
            return;
        }
        let (stop, debugger) = (self.present_stop(), self.session.debugger());
        let values = &mut self.values;
        if values.asked_at != stop {
            *values = Values { shows_lines: values.shows_lines, asked_at: stop, ..Values::default() };
            if values.asked_at.is_some() {
                values.substitution = Inquiry::of(debugger.substitution());
            }
            if values.asked_at.is_some() && values.shows_lines {
                values.lines = Inquiry::of(debugger.line_values());
            }
        }
        values.substitution.poll(&mut self.session, time / 2);
        values.lines.poll(&mut self.session, time / 2);
        self.poll_question(time);
    }

    pub(super) fn toggle_line_values(&mut self) {
        self.values.shows_lines = !self.values.shows_lines;
        self.values.asked_at = None;
        let text = match self.session.debugger().pause() {
            _ if !self.values.shows_lines => "The values of lines are hidden",
            Some(_) => "Lines show their values in this call; those to come are dimmed",
            None => "Each line will show its value once the program is paused",
        };
        self.say(Role::Muted, text);
    }

    /// The notes for the text that holds `place`, the selected frame's.
    pub(super) fn value_notes(&self, place: &Location) -> Vec<Note> {
        let debugger = self.session.debugger();
        let Some(pause) = debugger.pause().filter(|_| self.values.asked_at == self.present_stop()) else {
            return Vec::new();
        };
        let line = place.start().line;
        let insists = !matches!(pause.phase, Phase::Error { .. });
        let substitution = self.values.substitution.answer().and_then(|it| substitution_note(it, line));
        let is_said = |value: &LineValue| value.step == pause.step && value.location.span == place.span;
        let lines = self.values.lines.answer().into_iter().flatten();
        let lines =
            lines.filter(|value| self.documents.active().holds(&value.location.source) && !is_said(value));
        let substitution = substitution.map(|note| Note { insists, ..note });
        substitution.into_iter().chain(lines.map(|value| line_note(value, line, pause.step))).collect()
    }
}

fn shortened(text: &str, width: usize) -> String {
    fit(Line::from(text.replace('\n', "↵")), width).to_string()
}

/// Code without its middle if it is long, so that the value after it stays in view.
fn abridged(code: &str) -> String {
    let (count, kept) = (code.chars().count(), CODE_WIDTH / 2);
    if count <= CODE_WIDTH + kept {
        return code.to_owned();
    }
    code.chars().take(kept).chain(['…']).chain(code.chars().skip(count - kept)).collect()
}

/// There is none if it would only repeat the code or the value, or if the parts are not operands.
fn substitution_note(
    Substitution { pieces, is_among_statements, .. }: &Substitution,
    line: usize,
) -> Option<Note> {
    let mut note = Note::new(line, "in ".to_owned(), Role::Muted);
    for (index, piece) in pieces.iter().enumerate() {
        let start = note.text.len();
        match piece {
            Piece::Code(code) if index + 1 < pieces.len() => note.text += &abridged(code),
            Piece::Code(code) => note.text += &shortened(code, VALUE_WIDTH),
            Piece::Value(value) => {
                note.text += &shortened(value, CODE_WIDTH);
                note.values.push(start..note.text.len());
            }
        }
    }
    let has_code = pieces.iter().any(|piece| matches!(piece, Piece::Code(code) if !code.is_empty()));
    (has_code && !is_among_statements && !note.values.is_empty()).then_some(note)
}

/// It names the expression, unless that is the one that the line starts with. On the current line, other
/// values stand beside it.
fn line_note(LineValue { location, step, value }: &LineValue, current_line: usize, now: u64) -> Note {
    let start = location.start();
    let is_first = location.source.line(start.line).chars().take(start.column - 1).all(char::is_whitespace);
    let subject = match is_first {
        true if start.line == current_line => "line ".to_owned(),
        true => String::new(),
        false => shortened(&excerpt(location), CODE_WIDTH) + " ",
    };
    let text = format!("{subject}⇒ {}", shortened(value, VALUE_WIDTH));
    let role = if *step <= now { Role::Success } else { Role::Dimmed };
    Note { insists: true, ..Note::new(start.line, text, role) }
}
