//! Translates one function, in one pass over the operations that it has reached.
//!
//! A template does the cases that the feedback has seen, and *declines* the others: it leaves native code
//! before it has had any effect. What seldom runs is written after the function's end.

mod bindings;
mod branches;
mod calls;
mod graph;
mod intrinsics;
mod loops;
mod numbers;
mod objects;
mod probes;
mod select;
mod state;
mod terms;
mod variables;

use std::collections::BTreeSet;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::assembler::{A, Assembler, Binary, Condition, FUEL, Label, STEPS, Target};
use super::context::{NativeCall, context};
use super::feedback::Seen;
use super::gate::Gate;
use super::memory::Executable;
use super::services::Request;
use crate::compiler::{Code, Dialect, Op};
use crate::machine::Runtime;
use crate::value::CodeId;
use graph::Graph;
use loops::LoopHead;
pub use probes::{Listener, listeners_of};
use state::{Allocator, State};

pub struct Translation {
    code: Executable,
    /// For each operation, the address at which native code can be entered before it, or 0.
    pub entries: Vec<usize>,
    pub listeners: Vec<Listener>,
    /// The most steps that it passes between two looks at whether the hooks are due.
    pub step_margin: u64,
}

impl Translation {
    /// Where a call goes. It charges the call's tick.
    pub fn start(&self) -> usize {
        self.code.address(0)
    }
}

/// Gives nothing if the function is too large, or the system refuses executable memory.
pub fn translate(
    runtime: &Runtime,
    id: CodeId,
    seen: &[Seen],
    listeners: Vec<Listener>,
) -> Option<Translation> {
    let code = &**runtime.codes.get(id);
    if code.ops().len() > NativeCall::MOST_OPS {
        return None;
    }
    Gate::get()?;
    let mut out = Assembler::new();
    let mut translator = Translator {
        code,
        id,
        seen,
        dialect: runtime.dialect,
        has_probes: runtime.settings.probes,
        graph: Graph::new(code, seen),
        start: out.label(),
        labels: code.ops().iter().map(|_| out.label()).collect(),
        out,
        incoming: vec![None; seen.len()],
        index: 0,
        state: State::default(),
        state_before: State::default(),
        allocator: Allocator::default(),
        falls_to: None,
        exits: FxHashMap::default(),
        loops: FxHashMap::default(),
        bound: 0..0,
        cold: Vec::new(),
        entries: vec![0; seen.len()],
        step_margin: 0,
    };
    translator.function();
    let Translator { out, mut entries, step_margin, .. } = translator;
    let code = Executable::new(&out.finish()?)?;
    entries.iter_mut().filter(|offset| **offset != 0).for_each(|offset| *offset = code.address(*offset));
    Some(Translation { code, entries, listeners, step_margin })
}

/// Code that is written after the function's end.
type Cold<'t> = Box<dyn FnOnce(&mut Translator<'t>) + 't>;

struct Translator<'t> {
    code: &'t Code,
    id: CodeId,
    seen: &'t [Seen],
    dialect: Dialect,
    has_probes: bool,
    graph: Graph,
    out: Assembler,
    start: Label,
    /// For each operation: its place, and what is known on all ways to it so far.
    labels: Vec<Label>,
    incoming: Vec<Option<State>>,
    /// The operation at hand, what is known now, and what was known before it.
    index: usize,
    state: State,
    state_before: State,
    allocator: Allocator,
    /// The operation that the code so far leads on to, unless it has ended in a jump.
    falls_to: Option<usize>,
    /// The ways out, by request, operation and uncounted steps.
    exits: FxHashMap<(Request, usize, u32), Label>,
    loops: FxHashMap<usize, LoopHead>,
    /// The operations whose bindings have been made together with the first of them.
    bound: Range<usize>,
    cold: Vec<(Label, Cold<'t>)>,
    /// As in [`Translation`], but as offsets.
    entries: Vec<usize>,
    step_margin: u64,
}

impl<'t> Translator<'t> {
    /// Writes each operation after all that lead to it, apart from the jumps back of loops.
    fn function(&mut self) {
        self.out.place(self.start);
        let out_of_ticks = self.exit(Request::Yield, 0);
        self.out.count_down(FUEL, false, out_of_ticks);
        self.go_to(0);
        let mut waiting = self.graph.predecessors.clone();
        let is_first = |index: &usize| self.seen[*index].is_reached() && waiting[*index] == 0;
        let mut ready: BTreeSet<_> = (0..waiting.len()).filter(is_first).collect();
        while let Some(index) = self.falls_to.and_then(|next| ready.take(&next)).or_else(|| ready.pop_first())
        {
            if self.begin(index) {
                self.operation();
            }
            for successor in graph::successors(self.code, self.seen, index) {
                waiting[successor] -= 1;
                ready.extend((waiting[successor] == 0).then_some(successor));
            }
        }
        self.stop_falling();
        while let Some((label, write)) = self.cold.pop() {
            self.out.place(label);
            write(self);
        }
    }

    fn stop_falling(&mut self) {
        if let Some(next) = self.falls_to.take() {
            self.out.jump(self.labels[next]);
        }
    }

    /// Places an operation, unless nothing can come to it.
    fn begin(&mut self, index: usize) -> bool {
        let (is_entry, incoming) = (self.graph.is_entry[index], self.incoming[index].take());
        let Some(state) = incoming.or_else(|| is_entry.then(State::default)) else { return false };
        self.falls_to.take_if(|next| *next == index);
        self.stop_falling();
        self.out.place(self.labels[index]);
        self.index = index;
        self.state = if self.graph.is_loop_head(index) { State::default() } else { state };
        self.allocator.release_all();
        if is_entry {
            self.entry();
        }
        let successors: Vec<_> = graph::successors(self.code, self.seen, index).collect();
        if successors.iter().any(|&next| self.graph.is_join(next)) && successors != [index + 1] {
            self.count_steps();
        }
        self.state_before = self.state.clone();
        true
    }

    /// Lets native code be entered here, where nothing can be known, and looks whether the hooks are due.
    fn entry(&mut self) {
        self.state.forget_facts();
        let (index, cached) = (self.index, self.state.cached());
        if cached.is_empty() {
            self.entries[index] = self.out.offset();
        } else {
            self.cold(move |this| {
                this.entries[index] = this.out.offset();
                this.reload(&cached);
                this.out.jump(this.labels[index]);
            });
        }
        if let Some(end) = self.graph.loop_ends[index] {
            self.open_loop(end);
        }
        if self.has_probes {
            self.state.unchecked_steps = 0;
            let decline = self.decline();
            self.out.branch(STEPS, Condition::AboveOrEqual, context!(step_limit), decline);
        }
    }

    fn op(&self) -> &'t Op {
        &self.code.ops()[self.index]
    }

    /// Gives a label for code that is written after the function's end. It must not rely on the state.
    fn cold(&mut self, write: impl FnOnce(&mut Translator<'t>) + 't) -> Label {
        let label = self.out.label();
        self.cold.push((label, Box::new(write)));
        label
    }

    /// A way out of native code, with a request at an operation.
    fn exit(&mut self, request: Request, index: usize) -> Label {
        let steps = self.state.steps;
        if let Some(&label) = self.exits.get(&(request, index, steps)) {
            return label;
        }
        let label = self.cold(move |this| {
            if steps > 0 {
                this.out.operate(Binary::Add, STEPS, i64::from(steps));
            }
            this.request(request, index);
        });
        self.exits.insert((request, index, steps), label);
        label
    }

    fn request(&mut self, request: Request, index: usize) {
        self.out.copy(A, request.at(&self.code.ops()[index]));
        self.out.call(Target::Memory(context!(serve)));
    }

    /// Where to go to leave the operation at hand to the interpreter.
    fn decline(&mut self) -> Label {
        self.exit(Request::Decline, self.index)
    }

    fn leave(&mut self) {
        let decline = self.decline();
        self.out.jump(decline);
    }

    /// Whether the operation at hand has taken its slow path. Its template must then do all that the interpreter does.
    fn has_been_slow(&self) -> bool {
        graph::slow_path(self.code, self.index).is_some_and(|start| self.seen[start].is_reached())
    }

    /// Where to go if this is not the common case or, unless the operation has been slow, not the expected one.
    fn slow_path(&mut self) -> Label {
        if !self.has_been_slow() {
            return self.decline();
        }
        let start = self.code.site(self.index).slow_path as usize;
        let mut state = self.state_before.clone();
        state.forget_cache();
        self.flow_to(start, state);
        self.labels[start]
    }

    /// The index that the operation at hand may jump to.
    fn target(&self) -> usize {
        self.op().target(self.index).unwrap_or(self.index + 1)
    }

    /// Where to jump in order to go on with an operation. [`Translator::flow_to`] is due as well.
    fn label_of(&mut self, index: usize) -> Label {
        if self.seen[index].is_reached() { self.labels[index] } else { self.exit(Request::Decline, index) }
    }

    /// Notes what is known on one more way to an operation.
    fn flow_to(&mut self, index: usize, state: State) {
        match &mut self.incoming[index] {
            Some(known) => known.meet(&state),
            none => *none = Some(state),
        }
    }

    /// Ends a template by going on with an operation.
    fn go_to(&mut self, index: usize) {
        if !self.seen[index].is_reached() {
            let exit = self.label_of(index);
            return self.out.jump(exit);
        }
        if self.graph.is_join(index) {
            self.count_steps();
        }
        self.flow_to(index, self.state.clone());
        self.falls_to = Some(index);
    }
}
