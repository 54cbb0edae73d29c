//! Failures with their place and call stack.

use super::{Failure, Runtime};
use crate::source::{Diagnostic, Location, Span, TraceLine};
use crate::value::{Kind, Value};

/// A stack trace shows this many lines from its inner end, and from its outer end.
const INNER_LINES: usize = 12;
const OUTER_LINES: usize = 3;

/// A closure and the place that it has reached, `times` in a row; or, without a closure, frames left out.
#[derive(Clone, Copy)]
struct Entry {
    closure: Value,
    span: Span,
    times: usize,
}

impl Runtime {
    /// The place in the user's code that is running; failing that, in a built-in library.
    pub fn location(&self) -> Option<Location> {
        let frames = || (self.floor()..=self.depth()).rev().filter_map(|depth| self.frame(depth));
        frames()
            .find(|frame| !frame.code.source.is_corelib())
            .or_else(|| frames().next())
            .map(|frame| frame.location())
    }

    /// A failure at the place where the machine stands, with the call stack.
    pub fn failure(&self, message: impl Into<String>) -> Failure {
        self.failure_with(Diagnostic::error(message))
    }

    /// Adds the call stack to a diagnostic, and the machine's place if it has none of its own.
    pub fn failure_with(&self, mut diagnostic: Diagnostic) -> Failure {
        diagnostic.location = diagnostic.location.or_else(|| self.location());
        diagnostic.trace = self.trace_lines(&self.sample_stack(usize::MAX));
        diagnostic.into()
    }

    /// The place and the call stack as a value, for an error that may end the program later.
    pub fn capture_trace(&mut self) -> Value {
        let offset = |offset: u32| Value::count(offset as usize);
        let fields =
            self.sample_stack(4 * INNER_LINES).into_iter().flat_map(|Entry { closure, span, times }| {
                [closure, offset(span.start), offset(span.end), Value::count(times)]
            });
        self.heap.new_object(Kind::Vector, 0, &fields.collect::<Vec<_>>())
    }

    /// A message about the place and the call stack of [`Runtime::capture_trace`].
    pub fn diagnostic_at(&self, trace: Value, message: impl Into<String>) -> Diagnostic {
        let count = |value: Value| value.as_count().unwrap_or(0);
        let entry = |it: &[Value]| Entry {
            closure: it[0],
            span: Span::new(count(it[1]), count(it[2])),
            times: count(it[3]),
        };
        let trace = self.trace_lines(&self.heap.fields(trace).chunks_exact(4).map(entry).collect::<Vec<_>>());
        let places = || {
            trace.iter().filter_map(|line| {
                if let TraceLine::Call { location, .. } = line { Some(location) } else { None }
            })
        };
        let location = places().find(|place| !place.source.is_corelib()).or_else(|| places().next()).cloned();
        Diagnostic { location, trace, ..Diagnostic::error(message) }
    }

    /// The two ends of the current task's stack, having looked at `effort` frames from the inner end at most.
    fn sample_stack(&self, effort: usize) -> Vec<Entry> {
        let (mut entries, mut depths) = (Vec::<Entry>::new(), (self.floor()..self.depth() + 1).rev());
        let entry_at = |depth| {
            self.frame(depth).map(|frame| Entry { closure: frame.closure, span: frame.span, times: 1 })
        };
        for entry in depths.by_ref().take(effort).filter_map(entry_at) {
            match entries.last_mut() {
                Some(last)
                    if (last.closure.as_code(), last.span) == (entry.closure.as_code(), entry.span) =>
                {
                    last.times += 1
                }
                _ => entries.push(entry),
            }
            if entries.len() == INNER_LINES {
                break;
            }
        }
        let mut rest = depths.rev();
        let outermost: Vec<_> = rest.by_ref().filter_map(entry_at).take(OUTER_LINES).collect();
        entries.extend((rest.len() > 0).then(|| Entry {
            closure: Value::NULL,
            span: Span::default(),
            times: rest.len(),
        }));
        entries.extend(outermost.into_iter().rev());
        entries
    }

    fn trace_lines(&self, entries: &[Entry]) -> Vec<TraceLine> {
        let line = |&Entry { closure, span, times }: &Entry| match self.code_of(closure) {
            Some(code) => TraceLine::Call {
                function: code.title().to_owned(),
                location: Location::new(&code.source, span),
                times,
            },
            None => TraceLine::Omitted(times),
        };
        entries.iter().map(line).collect()
    }
}
