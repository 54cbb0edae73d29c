//! The hooks that turn entries and returns into a tree of calls.
//!
//! A tail call replaces its caller's frame, and all calls in such a chain have one result. They are listed
//! side by side under the first, so a loop is one row with its passes inside, and no staircase.

use rustc_hash::FxHashMap;

use super::calls::{Call, CallOutcome};
use super::findings::VALUE_BYTES;
use crate::compiler::{Code, Probe, ProbeKind, Role};
use crate::debugger::inspect::stack::arguments_of;
use crate::machine::{CallDepths, Hooks, Listening, Machine, SoftError, Style};
use crate::value::Symbol;

/// Which calls are listed.
#[derive(Clone, Copy)]
pub(super) struct CallFilter {
    pub name: Option<Symbol>,
    pub shows_corelib: bool,
}

impl CallFilter {
    pub fn is_entry(self, code: &Code, probe: &Probe) -> bool {
        probe.kind == ProbeKind::Enter && self.shows(code)
    }

    pub fn shows(self, code: &Code) -> bool {
        code.role == Role::Function
            && (self.shows_corelib || !code.source.is_corelib())
            && self.name.is_none_or(|name| code.name == Some(name))
    }
}

/// A call that is under way.
pub(super) struct Open {
    /// Nothing for a call that began before the listing, or that is not listed.
    row: Option<usize>,
    depth: usize,
    /// See [`Machine::waiting_since`].
    since: Option<u64>,
    /// The level of the calls that it makes.
    inner_level: usize,
    is_tail: bool,
    /// The rows of earlier tail calls in its chain, which wait for its result.
    replaced: Vec<usize>,
}

impl Open {
    pub fn unlisted(machine: &Machine, depth: usize, inner_level: usize, is_tail: bool) -> Open {
        let since = machine.waiting_since(depth - 1);
        Open { row: None, depth, since, inner_level, is_tail, replaced: Vec::new() }
    }

    fn is_abandoned(&self, machine: &Machine) -> bool {
        let has_other_caller =
            self.since.zip(machine.waiting_since(self.depth - 1)).is_some_and(|(then, now)| then != now);
        machine.depth() < self.depth || has_other_caller
    }
}

pub(super) struct CallTracker {
    pub rows: Vec<Call>,
    /// The first step of the first call that did not fit.
    pub overflow: Option<u64>,
    /// The calls of the strand that is running, outermost first.
    pub open: Vec<Open>,
    strand: u64,
    waiting_strands: FxHashMap<u64, Vec<Open>>,
    filter: CallFilter,
    most_rows: usize,
    /// Calls at this level and deeper are not listed.
    levels: usize,
    style: Style,
    /// The row whose arguments are read at the next step, when every language has bound them.
    unread: Option<usize>,
    last_error: Option<(u64, String)>,
}

impl CallTracker {
    pub fn new(filter: CallFilter, most_rows: usize, levels: usize, style: Style) -> CallTracker {
        CallTracker {
            rows: Vec::new(),
            overflow: None,
            open: Vec::new(),
            strand: 0,
            waiting_strands: FxHashMap::default(),
            filter,
            most_rows,
            levels,
            style,
            unread: None,
            last_error: None,
        }
    }

    pub fn begin_in(&mut self, strand: u64) {
        self.strand = strand;
    }

    /// Whether a listed call has not ended yet.
    pub fn has_open_rows(&self) -> bool {
        self.waiting_strands.values().chain([&self.open]).flatten().any(|open| open.row.is_some())
    }

    /// The innermost call, if nothing that it calls needs to be seen.
    fn opaque_call(&self) -> Option<&Open> {
        let open = self.open.last()?;
        let is_known_to_call = open.row.is_none_or(|row| self.rows[row].makes_calls);
        (self.overflow.is_some() || open.inner_level >= self.levels && is_known_to_call).then_some(open)
    }

    /// The depth of a frame whose present call can be skipped without missing anything.
    pub fn skippable_depth(&self) -> Option<usize> {
        let open =
            self.open.last().filter(|open| self.overflow.is_some() || open.inner_level >= self.levels)?;
        // A tail call ends when the next replaces it, in its own frame.
        Some(if open.is_tail { open.depth } else { open.depth - 1 })
    }

    /// What was skipped may have held calls.
    pub fn note_skip(&mut self) {
        if let Some(row) = self.open.last().and_then(|open| open.row) {
            self.rows[row].makes_calls = true;
        }
    }

    fn close(&mut self, open: Open, step: u64, outcome: &CallOutcome) {
        if let Some(row) = open.row {
            self.rows[row].last_step = step;
        }
        for row in open.row.into_iter().chain(open.replaced) {
            self.rows[row].outcome = outcome.clone();
        }
    }

    /// Ends the calls that are still open at the end of the replay.
    pub fn close_all(&mut self, step: u64, outcome: &CallOutcome) {
        for open in std::mem::take(&mut self.open) {
            self.close(open, step, outcome);
        }
        for open in std::mem::take(&mut self.waiting_strands).into_values().flatten() {
            self.close(open, step, &CallOutcome::Unfinished);
        }
    }

    fn close_abandoned(&mut self, machine: &Machine) {
        while let Some(open) = self.open.pop_if(|open| open.is_abandoned(machine)) {
            let began = open.row.map_or(0, |row| self.rows[row].step);
            let soft_error = self.last_error.as_ref().map(|(step, message)| (*step, message.as_str()));
            let outcome = match soft_error.or(machine.jump_cause()) {
                Some((step, message)) if step + 1 >= began => CallOutcome::Failed(message.to_owned()),
                _ => CallOutcome::Escaped,
            };
            self.close(open, machine.steps(), &outcome);
        }
        self.last_error = None;
    }

    fn enter(&mut self, machine: &Machine, code: &Code) {
        let (depth, step) = (machine.depth(), machine.steps() + 1);
        if let Some(replaced) = self.open.pop_if(|open| open.depth == depth && open.is_tail) {
            replaced.row.inspect(|&row| self.rows[row].last_step = step - 1);
            match self.open.last_mut().filter(|head| head.depth == depth) {
                Some(head) => head.replaced.extend(replaced.row),
                // The listing was of that tail call's own calls.
                None => return,
            }
        }
        let caller = self.open.last();
        let (level, is_tail) =
            caller.map_or((0, false), |caller| (caller.inner_level, caller.depth == depth));
        if let Some(row) = caller.and_then(|caller| caller.row) {
            self.rows[row].makes_calls = true;
        }
        if level >= self.levels {
            return;
        }
        if self.rows.len() >= self.most_rows {
            self.overflow.get_or_insert(step);
            return;
        }
        self.unread = Some(self.rows.len());
        self.open.push(Open { row: self.unread, ..Open::unlisted(machine, depth, level + 1, is_tail) });
        self.rows.push(Call {
            step,
            last_step: step,
            function: machine.language().spelling(code.title()).to_owned(),
            arguments: Vec::new(),
            outcome: CallOutcome::Unfinished,
            location: code.location(),
            level,
            is_tail,
            makes_calls: false,
            task: self.strand,
            depth,
        });
    }
}

impl Hooks for CallTracker {
    fn listening(&self) -> Listening {
        let returns = self.open.last().map_or(0, |open| open.depth + 1);
        let entries = match self.opaque_call() {
            Some(open) => open.depth + usize::from(open.is_tail),
            None if self.overflow.is_some() => 0,
            None => usize::MAX,
        };
        Listening { call_depths: Some(CallDepths { entries, returns }), ..Listening::default() }
    }

    fn wake_at(&self) -> u64 {
        self.unread.map_or(u64::MAX, |row| self.rows[row].step)
    }

    fn is_interested(&self, code: &Code, probe: &Probe) -> bool {
        matches!(probe.kind, ProbeKind::Return(_)) || self.filter.is_entry(code, probe)
    }

    fn probe(&mut self, machine: &Machine, code: &Code, probe: &Probe) -> bool {
        if machine.strand() != self.strand {
            let resumed = self.waiting_strands.remove(&machine.strand()).unwrap_or_default();
            let left = std::mem::replace(&mut self.open, resumed);
            self.waiting_strands.extend((!left.is_empty()).then_some((self.strand, left)));
            self.strand = machine.strand();
        }
        self.close_abandoned(machine);
        if let Some(row) = self.unread.take_if(|_| probe.kind.is_step()) {
            let frame = machine.frame(self.rows[row].depth);
            self.rows[row].arguments =
                frame.map_or_else(Vec::new, |frame| arguments_of(machine, &frame, self.style));
        }
        match probe.kind {
            ProbeKind::Enter if self.filter.shows(code) => self.enter(machine, code),
            ProbeKind::Return(value)
                if self.open.last().is_some_and(|open| open.depth == machine.depth()) =>
            {
                let text =
                    machine.language().print(machine, machine.operand_value(value), self.style, VALUE_BYTES);
                let outcome = CallOutcome::Returned(text);
                while let Some(open) = self.open.pop_if(|open| open.depth == machine.depth()) {
                    self.close(open, machine.steps(), &outcome);
                }
            }
            _ => {}
        }
        false
    }

    fn soft_error(&mut self, machine: &Machine, error: &SoftError) -> bool {
        if !error.is_latent {
            self.last_error = Some((machine.steps(), error.message.clone()));
        }
        false
    }
}
