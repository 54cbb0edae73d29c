//! The tree of calls: as one list for `:calls`, and a page of one call's own calls at a time for a view.
//!
//! Neither keeps more than its rows. A call whose inside is not listed is skipped from checkpoint to
//! checkpoint, so even the outermost calls of a long run are found quickly.

use std::fmt;

use super::call_tracker::{CallFilter, CallTracker, Open};
use super::findings::{Finding, RowSink};
use super::pass::{CountedCode, Pass};
use super::query::{Query, Question};
use crate::compiler::{Code, Probe};
use crate::debugger::{Debugger, Outcome, Progress, Refusal, Replay};
use crate::machine::{Hooks, Listening, Machine, SoftError};
use crate::source::Location;

/// The most calls in a page.
const PAGE: usize = 200;

#[derive(Clone, Debug, PartialEq)]
pub struct Call {
    /// The first step inside it, and the last. A tail call ends where the next one replaces it.
    pub step: u64,
    pub last_step: u64,
    pub function: String,
    /// The parameters, with their values at the call.
    pub arguments: Vec<(String, String)>,
    pub outcome: CallOutcome,
    /// The function, in the text that it was compiled from.
    pub location: Location,
    /// How many of the listed calls lie around it.
    pub level: usize,
    /// It took over the frame of the call that it is listed under, and has the same outcome.
    pub is_tail: bool,
    /// It may have calls of its own. If this is false, it has none.
    pub makes_calls: bool,
    /// The task that made it, in a language that has tasks. The program's own is 0.
    pub task: u64,
    pub(super) depth: usize,
}

#[derive(Clone, Debug, PartialEq)]
pub enum CallOutcome {
    Returned(String),
    Failed(String),
    /// A continuation or an exception left it.
    Escaped,
    /// The recorded run ends inside it.
    Unfinished,
}

impl Call {
    /// As it could be written: `(fib 3)`.
    pub fn text(&self) -> String {
        let arguments: String = self.arguments.iter().flat_map(|(_, value)| [" ", value]).collect();
        format!("({}{arguments})", self.function)
    }
}

impl fmt::Display for Call {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{} ", self.text())?;
        match &self.outcome {
            CallOutcome::Returned(value) => write!(out, "=> {value}")?,
            CallOutcome::Failed(message) => write!(out, "error {message}")?,
            CallOutcome::Escaped => write!(out, "left by a jump")?,
            CallOutcome::Unfinished => write!(out, "has not returned")?,
        }
        if self.is_tail {
            write!(out, "  (tail call)")?;
        }
        if self.task != 0 && self.level == 0 {
            write!(out, "  (task {})", self.task)?;
        }
        Ok(())
    }
}

/// Where a page of calls starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PageStart {
    /// It lists calls that begin after this step.
    pub after_step: u64,
    /// By then a tail call has replaced the call whose page it is.
    pub is_in_tail_call: bool,
}

impl PageStart {
    /// The first page of a call's own calls, or of the outermost calls.
    pub fn first(parent: Option<&Call>) -> PageStart {
        PageStart { after_step: parent.map_or(0, |parent| parent.step), is_in_tail_call: false }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct CallPage {
    pub calls: Vec<Call>,
    pub next: Option<PageStart>,
}

/// Skips ahead to the last checkpoint inside a call that the tracker does not look into.
fn skip_unlisted(pass: &mut Pass, tracker: &mut CallTracker, debugger: &Debugger) {
    if tracker.skippable_depth().is_some_and(|depth| pass.skip_call_made_by(debugger, depth)) {
        tracker.note_skip();
    }
}

/// The rows of `:calls`.
struct CallListing {
    pass: Pass,
    tracker: CallTracker,
    filter: CallFilter,
    sink: RowSink,
    when_empty: String,
}

impl Replay for CallListing {
    fn advance(mut self: Box<Self>, debugger: &mut Debugger) -> Option<Box<dyn Replay>> {
        self.pass.advance(debugger, &mut self.tracker);
        let is_full = self.tracker.overflow.is_some();
        if !self.pass.is_over() && (!is_full || self.tracker.has_open_rows()) {
            skip_unlisted(&mut self.pass, &mut self.tracker, debugger);
            return Some(self);
        }
        let CallListing { pass, mut tracker, filter, mut sink, when_empty } = *self;
        tracker.close_all(pass.end, &debugger.outcome_of_open_calls());
        tracker.rows.into_iter().for_each(|call| sink.add(|| Finding::Call(call)));
        let Some(from) = tracker.overflow else {
            sink.finish(debugger, &when_empty);
            return None;
        };
        sink.flush(debugger);
        let pass = Pass::new(debugger, from - 1, pass.end).ok()?;
        let counter =
            CallCounter { filter, from, is_counting: false, counted: CountedCode::default(), count: 0 };
        Some(Box::new(RestOfCalls { pass, counter, sink }))
    }

    fn progress(&self) -> Progress {
        self.pass.progress("listing calls")
    }
}

/// Counts the calls whose first step is `from` or later.
struct CallCounter {
    filter: CallFilter,
    from: u64,
    is_counting: bool,
    counted: CountedCode,
    count: u64,
}

impl Hooks for CallCounter {
    fn listening(&self) -> Listening {
        Listening { counts: true, ..Listening::default() }
    }

    fn wake_at(&self) -> u64 {
        if self.is_counting { u64::MAX } else { self.from - 1 }
    }

    fn is_interested(&self, code: &Code, probe: &Probe) -> bool {
        self.is_counting && self.filter.is_entry(code, probe)
    }

    fn probe(&mut self, machine: &Machine, code: &Code, probe: &Probe) -> bool {
        if !self.is_counting && machine.steps() + 1 >= self.from {
            self.is_counting = true;
            machine.alert_probes();
        }
        self.counted.add_current(machine);
        self.count += u64::from(self.is_interested(code, probe));
        false
    }
}

struct RestOfCalls {
    pass: Pass,
    counter: CallCounter,
    sink: RowSink,
}

impl Replay for RestOfCalls {
    fn advance(mut self: Box<Self>, debugger: &mut Debugger) -> Option<Box<dyn Replay>> {
        self.pass.advance(debugger, &mut self.counter);
        let CallCounter { filter, ref counted, ref mut count, .. } = self.counter;
        counted.take(|code, index, passes| {
            *count += passes * u64::from(filter.is_entry(code, &code.probes[index]))
        });
        if !self.pass.is_over() {
            return Some(self);
        }
        self.sink.omitted = self.counter.count;
        self.sink.finish(debugger, "");
        None
    }

    fn progress(&self) -> Progress {
        self.pass.progress("counting calls")
    }
}

/// A tracker that starts in the midst of the run, inside the call whose own calls are wanted.
struct PageHooks {
    tracker: CallTracker,
    filter: CallFilter,
    parent: Option<Call>,
    start: PageStart,
    has_begun: bool,
    /// Only the next call is wanted, whatever calls lie around it.
    is_single: bool,
}

impl PageHooks {
    fn begin(&mut self, machine: &Machine) {
        self.has_begun = true;
        self.tracker.begin_in(machine.strand());
        if self.is_single {
            return;
        }
        let (open, mut outer_depth) = (&mut self.tracker.open, 0);
        if let Some(parent) = &self.parent {
            outer_depth = parent.depth;
            open.push(Open::unlisted(machine, parent.depth, 0, parent.is_tail));
            let code = machine.code_at_depth(parent.depth);
            let is_replaced =
                code.is_some_and(|code| self.filter.shows(code) && code.location() != parent.location);
            self.start.is_in_tail_call |= is_replaced;
            if self.start.is_in_tail_call {
                open.push(Open::unlisted(machine, parent.depth, 1, true));
                return;
            }
        }
        let is_call =
            |&depth: &usize| machine.code_at_depth(depth).is_some_and(|code| self.filter.shows(code));
        let under_way = (outer_depth + 1..=machine.depth()).find(is_call);
        open.extend(under_way.map(|depth| Open::unlisted(machine, depth, 1, false)));
    }

    fn is_foreign(&self, machine: &Machine) -> bool {
        self.parent.as_ref().is_some_and(|parent| parent.task != machine.strand())
    }

    fn is_done(&self) -> bool {
        let has_parent_ended = self.has_begun && self.parent.is_some() && self.tracker.open.is_empty();
        let is_full = self.tracker.overflow.is_some() || self.is_single && !self.tracker.rows.is_empty();
        has_parent_ended || is_full && !self.tracker.has_open_rows()
    }
}

impl Hooks for PageHooks {
    fn listening(&self) -> Listening {
        let mut listening = self.tracker.listening();
        listening.call_depths.iter_mut().filter(|_| !self.has_begun).for_each(|depths| depths.entries = 0);
        listening
    }

    fn wake_at(&self) -> u64 {
        if self.has_begun { self.tracker.wake_at() } else { self.start.after_step }
    }

    fn is_interested(&self, code: &Code, probe: &Probe) -> bool {
        self.tracker.is_interested(code, probe)
    }

    fn probe(&mut self, machine: &Machine, code: &Code, probe: &Probe) -> bool {
        if self.is_foreign(machine) || machine.steps() < self.start.after_step {
            return false;
        }
        if !self.has_begun {
            self.begin(machine);
        }
        self.tracker.probe(machine, code, probe);
        self.is_done()
    }

    fn soft_error(&mut self, machine: &Machine, error: &SoftError) -> bool {
        self.tracker.soft_error(machine, error)
    }
}

struct PageQuestion {
    pass: Pass,
    hooks: PageHooks,
}

impl Question<CallPage> for PageQuestion {
    fn advance(&mut self, debugger: &mut Debugger) -> Option<CallPage> {
        self.pass.advance(debugger, &mut self.hooks);
        if !self.pass.is_over() && !self.hooks.is_done() {
            skip_unlisted(&mut self.pass, &mut self.hooks.tracker, debugger);
            return None;
        }
        let PageHooks { tracker, parent, start, .. } = &mut self.hooks;
        let outcome = match parent {
            Some(parent) if !matches!(parent.outcome, CallOutcome::Returned(_)) => parent.outcome.clone(),
            _ => debugger.outcome_of_open_calls(),
        };
        tracker.close_all(self.pass.run.steps(), &outcome);
        let mut calls = std::mem::take(&mut tracker.rows);
        if let Some(parent) = parent {
            calls.retain(|call| call.step <= parent.last_step);
            calls
                .iter_mut()
                .filter(|call| call.is_tail)
                .for_each(|call| call.outcome = parent.outcome.clone());
        }
        let is_in_tail_call = start.is_in_tail_call || calls.iter().any(|call| call.is_tail);
        let next = tracker.overflow.map(|step| PageStart { after_step: step - 1, is_in_tail_call });
        Some(CallPage { calls, next })
    }

    fn pass(&self) -> &Pass {
        &self.pass
    }
}

impl Debugger {
    fn call_filter(&self, name: Option<&str>) -> CallFilter {
        // A name may be that of a variable which holds a function of another name.
        let symbol = name.map(|name| self.language().symbol(name));
        let is_own_name = self.machine().all_code().any(|code| code.name == symbol);
        let held =
            symbol.filter(|_| !is_own_name).and_then(|name| self.language().function(self.machine(), name));
        let name = held.and_then(|held| self.machine().code_of(held)?.name).or(symbol);
        CallFilter { name, shows_corelib: self.stops.enters_corelib }
    }

    /// What has become of the calls that are under way at the last recorded step.
    fn outcome_of_open_calls(&self) -> CallOutcome {
        let ended_with = self.timeline.ending.as_ref().and_then(|ending| match &ending.outcome {
            Outcome::Error(diagnostic) => Some(diagnostic),
            _ => None,
        });
        let failure = ended_with.or(self.timeline.failure.as_ref());
        failure.map_or(CallOutcome::Unfinished, |diagnostic| CallOutcome::Failed(diagnostic.message.clone()))
    }

    /// Lists the calls of the whole run, or those of one function, up to a limit.
    pub fn calls(&mut self, name: Option<&str>, limit: Option<usize>) -> Result<(), Refusal> {
        self.prepare_replay()?;
        let filter = self.call_filter(name);
        self.replay = Some(Box::new(CallListing {
            pass: Pass::new(self, 0, self.extent().last)?,
            tracker: CallTracker::new(filter, limit.unwrap_or(usize::MAX), usize::MAX, self.style),
            filter,
            sink: RowSink::new(name.map_or("calls".to_owned(), |name| format!("calls {name}")), limit),
            when_empty: name
                .map_or("no function was called".to_owned(), |name| format!("no calls of {name}")),
        }));
        Ok(())
    }

    /// Asks for a page of the calls that `parent` makes itself, or else of the outermost calls. With a
    /// name, only calls of that function count.
    pub fn call_page(
        &self,
        parent: Option<&Call>,
        name: Option<&str>,
        start: PageStart,
    ) -> Result<Query<CallPage>, Refusal> {
        Ok(self.query(self.page_question(parent, name, start, PAGE)?))
    }

    /// Asks for a page with just the call whose first step is `step`.
    pub fn single_call(&self, name: Option<&str>, step: u64) -> Result<Query<CallPage>, Refusal> {
        let start = PageStart { after_step: step.saturating_sub(1), is_in_tail_call: false };
        let mut question = self.page_question(None, name, start, 1)?;
        question.hooks.is_single = true;
        Ok(self.query(question))
    }

    fn page_question(
        &self,
        parent: Option<&Call>,
        name: Option<&str>,
        start: PageStart,
        most_calls: usize,
    ) -> Result<PageQuestion, Refusal> {
        let filter = self.call_filter(name);
        // A call's return comes after its last step.
        let end = self.extent().last.min(parent.map_or(u64::MAX, |parent| parent.last_step + 1));
        let pass = Pass::new(self, start.after_step, end)?;
        let tracker = CallTracker::new(filter, most_calls, 1, self.style);
        let has_begun = start.after_step == 0;
        let hooks =
            PageHooks { tracker, filter, parent: parent.cloned(), start, has_begun, is_single: false };
        Ok(PageQuestion { pass, hooks })
    }

    /// The first steps of the calls that are under way inside `parent`, outermost first, where they are known.
    pub fn calls_under_way(
        &self,
        parent: Option<&Call>,
        name: Option<&str>,
    ) -> impl Iterator<Item = Option<u64>> + Clone + use<'_> {
        let (machine, filter) = (self.machine(), self.call_filter(name));
        (parent.map_or(1, |parent| parent.depth + 1)..=machine.depth())
            .filter(move |&depth| machine.code_at_depth(depth).is_some_and(|code| filter.shows(code)))
            .map(|depth| machine.waiting_since(depth - 1))
    }

    /// The start of a page of `parent`'s calls that leads up to the present, which lies inside `parent`.
    /// `earlier` is the start of any page between the first and the present.
    pub fn page_at_present(
        &self,
        parent: Option<&Call>,
        name: Option<&str>,
        earlier: PageStart,
    ) -> PageStart {
        const LEAD: u64 = 100;
        let began = self.calls_under_way(parent, name).next().flatten().unwrap_or(self.machine().steps());
        PageStart { after_step: began.saturating_sub(LEAD).max(earlier.after_step), ..earlier }
    }
}
