//! What ran, and how often: counts for lines and for functions, found by replay.
//!
//! The counts belong to a timeline and cover its steps up to one point, so bringing them up to date
//! only replays what is new.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::pass::{CountedCode, Pass};
use crate::compiler::{Code, Probe, ProbeKind, Role};
use crate::debugger::{Debugger, Event, Progress, Refusal, Replay, short_place};
use crate::machine::{Hooks, Listening, Machine};
use crate::source::{Location, Source, Span};

#[derive(Clone, Debug, PartialEq)]
pub struct FunctionCount {
    pub name: String,
    pub location: Location,
    pub calls: u64,
    /// Those in its own body, not in what it calls.
    pub steps: u64,
}

impl FunctionCount {
    pub fn table(functions: &[FunctionCount]) -> Vec<String> {
        let total = functions.iter().map(|function| function.steps).sum::<u64>().max(1);
        let row = |FunctionCount { name, location, calls, steps }: &FunctionCount| {
            let share = *steps as f64 * 100.0 / total as f64;
            format!("{calls:>10} {steps:>12} {share:>5.1}%  {name} at {}", short_place(location))
        };
        let heading = format!("{:>10} {:>12} {:>6}  function", "calls", "steps", "share");
        [heading].into_iter().chain(functions.iter().map(row)).collect()
    }
}

/// The counts of one piece of code.
struct CodeCounts {
    /// It is kept so that no other code can get its address.
    code: Rc<Code>,
    calls: u64,
    steps: u64,
    /// How often each of its probes was passed.
    passes: Vec<u64>,
}

#[derive(Default)]
pub(in crate::debugger) struct Profiler {
    by_code: FxHashMap<*const Code, CodeCounts>,
    /// The last step that is counted.
    covered: u64,
}

impl Profiler {
    pub fn forget_after(&mut self, step: u64) {
        if self.covered > step {
            *self = Profiler::default();
        }
    }

    fn functions(&self) -> Vec<FunctionCount> {
        let mut by_code: Vec<_> = self.by_code.values().collect();
        // A form that defines a function may have the same span as that, and is not inside it.
        by_code.sort_by_key(|it| {
            (
                it.code.source.name(),
                it.code.source.text().len(),
                it.code.span.start,
                std::cmp::Reverse(it.code.span.end),
                it.code.role == Role::Function,
            )
        });
        let (mut rows, mut around) = (BTreeMap::new(), Vec::<&Rc<Code>>::new());
        for CodeCounts { code, calls, steps, .. } in by_code {
            around.retain(|outer| {
                outer.source.name() == code.source.name()
                    && outer.source.text().len() == code.source.text().len()
                    && outer.span.contains(code.span)
            });
            // A built-in library may make its procedures look like parts of their callers.
            let is_function = code.role == Role::Function || code.source.is_corelib() && code.name.is_some();
            around.extend(is_function.then_some(code));
            if around.is_empty() && code.source.is_corelib() {
                continue;
            }
            // Code that is no function counts for the one around it, or else for its file.
            let (name, span) =
                around.last().map_or(("top level", Span::default()), |it| (it.title(), it.span));
            let location = Location::new(&code.source, span);
            let new = FunctionCount {
                name: name.to_owned(),
                location,
                calls: u64::from(around.is_empty()),
                steps: 0,
            };
            let row = rows.entry((code.source.name(), span, name)).or_insert(new);
            row.calls += if is_function { *calls } else { 0 };
            row.steps += steps;
        }
        let mut rows: Vec<_> = rows.into_values().collect();
        rows.retain(|row| row.steps > 0 || !row.location.source.is_corelib());
        rows.sort_by_key(|row| std::cmp::Reverse(row.steps));
        rows
    }
}

impl Profiler {
    fn add(&mut self, code: &Rc<Code>, index: usize, passes: u64) {
        let new =
            || CodeCounts { code: Rc::clone(code), passes: vec![0; code.probes.len()], calls: 0, steps: 0 };
        let counts = self.by_code.entry(Rc::as_ptr(code)).or_insert_with(new);
        counts.passes[index] += passes;
        match code.probes[index].kind {
            ProbeKind::Before | ProbeKind::After(_) => counts.steps += passes,
            ProbeKind::Enter => counts.calls += passes,
            ProbeKind::Return(_) | ProbeKind::Wrote(_) => {}
        }
    }
}

/// Counts every probe after the last step that is covered.
struct CountingHooks {
    profiler: Profiler,
    counted: CountedCode,
    is_counting: bool,
}

impl Hooks for CountingHooks {
    fn listening(&self) -> Listening {
        Listening { counts: true, ..Listening::default() }
    }

    fn wake_at(&self) -> u64 {
        if self.is_counting { u64::MAX } else { self.profiler.covered }
    }

    fn is_interested(&self, _: &Code, _: &Probe) -> bool {
        self.is_counting
    }

    fn probe(&mut self, machine: &Machine, _: &Code, probe: &Probe) -> bool {
        // An entry probe comes after the step whose number it has.
        if !self.is_counting && machine.steps() + u64::from(!probe.kind.is_step()) > self.profiler.covered {
            self.is_counting = true;
            machine.alert_probes();
        }
        if let (true, Some(code), Some(index)) =
            (self.is_counting, machine.code_at_depth(machine.depth()), machine.probe_index())
        {
            self.counted.add_current(machine);
            self.profiler.add(code, index, 1);
        }
        false
    }
}

struct Count {
    pass: Pass,
    hooks: CountingHooks,
    is_for_profile: bool,
}

impl Replay for Count {
    fn advance(mut self: Box<Self>, debugger: &mut Debugger) -> Option<Box<dyn Replay>> {
        self.hooks.profiler = std::mem::take(&mut debugger.timeline.profiler);
        self.pass.advance(debugger, &mut self.hooks);
        // A count that is cancelled is taken up at a step, so it must not end after the entry that follows one.
        let end = self.pass.end;
        self.pass.end = end.min(self.pass.run.steps() + 1);
        self.pass.advance(debugger, &mut self.hooks);
        self.pass.end = end;
        let CountingHooks { profiler, counted, .. } = &mut self.hooks;
        counted.take(|code, index, passes| profiler.add(code, index, passes));
        profiler.covered =
            profiler.covered.max(if self.pass.is_over() { end } else { self.pass.run.steps() });
        debugger.timeline.profiler = std::mem::take(profiler);
        if !self.pass.is_over() {
            return Some(self);
        }
        debugger.revision += 1;
        if self.is_for_profile {
            debugger.emit(Event::Profile(debugger.timeline.profiler.functions()));
        }
        None
    }

    fn progress(&self) -> Progress {
        self.pass.progress("counting")
    }

    fn is_background(&self) -> bool {
        !self.is_for_profile
    }
}

impl Debugger {
    /// Lists the functions that ran anywhere on the timeline.
    pub fn profile(&mut self) -> Result<(), Refusal> {
        self.prepare_replay()?;
        if !self.count(true) {
            self.emit(Event::Profile(self.timeline.profiler.functions()));
        }
        Ok(())
    }

    pub fn counts_lines(&self) -> bool {
        self.counts_lines
    }

    /// Switches whether [`Debugger::line_counts`] is brought up to date at every stop.
    pub fn set_counts_lines(&mut self, counts: bool) {
        self.counts_lines = counts;
        if !self.has_work() {
            self.count_lines_if_due();
        }
    }

    /// How often the code on each line of a text ran, for the lines where an expression is known to
    /// start. There is nothing if counting is off, or no code of this text has run as it is there.
    pub fn line_counts(&self, file: &Rc<Source>) -> Option<BTreeMap<usize, u64>> {
        let is_meant = |code: &Code| self.counts_lines && code.source.is_version_of(file);
        // Each replay compiles its own copy of some code, so counts are first added up by place.
        let mut passes = FxHashMap::<Span, u64>::default();
        let counted = self
            .timeline
            .profiler
            .by_code
            .values()
            .map(|counts_of_code| (&counts_of_code.code, &counts_of_code.passes[..]));
        for (code, counts) in counted
            .chain(self.machine().all_code().map(|code| (code, &[][..])))
            .filter(|(it, _)| is_meant(it))
        {
            let find = |span: Span| self.versions.find(&Location::new(&code.source, span), code.span, file);
            if code.role != Role::TopLevel && find(code.span).is_none() {
                continue;
            }
            for (index, probe) in
                code.probes.iter().enumerate().filter(|(_, probe)| probe.kind == ProbeKind::Before)
            {
                if let Some(place) = find(probe.span) {
                    *passes.entry(place.span).or_default() += counts.get(index).unwrap_or(&0);
                }
            }
        }
        let mut lines = BTreeMap::new();
        for (span, count) in passes {
            lines
                .entry(file.line_of(span.start))
                .and_modify(|most: &mut u64| *most = count.max(*most))
                .or_insert(count);
        }
        (!lines.is_empty()).then_some(lines)
    }

    pub(in crate::debugger) fn count_lines_if_due(&mut self) {
        if self.counts_lines {
            self.count(false);
        }
    }

    /// Starts counting the steps that are not counted yet, and gives whether there are any.
    fn count(&mut self, is_for_profile: bool) -> bool {
        let (covered, end) = (self.timeline.profiler.covered, self.extent().last);
        let pass = Pass::new(self, covered + 1, end).ok().filter(|pass| covered < end && !pass.is_over());
        let hooks = CountingHooks {
            profiler: Profiler::default(),
            counted: CountedCode::default(),
            is_counting: false,
        };
        self.replay = pass.map(|pass| Box::new(Count { pass, hooks, is_for_profile }) as _);
        self.replay.is_some()
    }
}
