//! Giving the machine something to do. A task can start on top of a paused one, which it leaves as it was.

use std::cell::RefCell;
use std::rc::Rc;

use super::codes::Internal;
use super::dynamic::Shadowed;
use super::frames::VariableAddress;
use super::{
    Failure, FileId, Machine, Native, Next, NoHooks, NoHost, Place, Program, Purpose, Runtime, Settings,
    Stop, Tiering,
};
use crate::compiler::{Tree, VarId};
use crate::source::{Diagnostic, Source};
use crate::value::{Kind, Symbol, Value};

#[derive(Clone)]
pub enum Task {
    /// Runs a source at the top level.
    Run { source: Rc<Source>, purpose: Purpose },
    /// Runs an entry with the variables of the frame at a depth.
    InFrame { source: Rc<Source>, depth: usize },
    /// Runs some forms of a new version of a file, in that file's scope. With `includes_once`,
    /// including a library that has run does nothing.
    Reload { source: Rc<Source>, file: FileId, includes_once: bool },
    /// Runs [`Language::lift_rebindings`](super::Language::lift_rebindings).
    LiftRebindings,
    /// Runs [`Language::restore_rebindings`](super::Language::restore_rebindings).
    RestoreRebindings,
    /// Runs [`Evaluation::clean_up`](super::Evaluation::clean_up), once a task that failed has been left.
    CleanUp,
    /// Gives the expansion of a macro use as text.
    Expand { source: Rc<Source>, fully: bool },
}

#[derive(Clone)]
pub(super) struct Level {
    /// The depth of the task's first frame.
    pub floor: usize,
    pub interrupted: Next,
    /// The depth of the frame whose variables the task works on.
    pub frame: Option<usize>,
    /// An environment with copies of those, or null. In place of an outer one it has a vector with
    /// each name followed by its first value.
    pub locals: Value,
    /// The continuation that was last made or entered, or null.
    pub continuation: Value,
    /// The dynamic bindings that are newer than that frame.
    pub suspended: Vec<Shadowed>,
    /// See [`Task::Reload`].
    pub includes_once: bool,
}

impl Level {
    /// The level of a task that works on no frame's variables.
    pub fn new(floor: usize, interrupted: Next) -> Level {
        Level {
            floor,
            interrupted,
            frame: None,
            locals: Value::NULL,
            continuation: Value::NULL,
            suspended: Vec::new(),
            includes_once: false,
        }
    }
}

static START: Native = Native::internal("load", |runtime, arguments| {
    let Some(task) = runtime.heap.foreign::<Task>(arguments[0]) else {
        return runtime.language.prepare(runtime);
    };
    let program = |source, purpose| Program { source, purpose, scope: Value::NULL, locals: arguments[1] };
    match Task::clone(&task) {
        Task::Run { source, purpose } => runtime.run_program(program(source, purpose)),
        Task::InFrame { source, .. } => runtime.run_program(program(source, Purpose::Entry)),
        Task::Reload { source, file, .. } => {
            let scope = runtime.file(file).map_or(Value::NULL, |file| file.scope);
            runtime.run_source(Program { scope, ..program(source, Purpose::Reload) }, Some(file))
        }
        Task::LiftRebindings => runtime.language.lift_rebindings(runtime),
        Task::RestoreRebindings => runtime.language.restore_rebindings(runtime),
        Task::CleanUp => runtime.language.clean_up(runtime),
        Task::Expand { source, fully } => runtime.language.expand(runtime, &source, fully),
    }
});

impl Runtime {
    /// The depth of the current task's first frame.
    pub(super) fn floor(&self) -> usize {
        self.levels.last().map_or(0, |level| level.floor)
    }

    /// How many tasks have begun and not been left.
    pub fn task_count(&self) -> usize {
        self.levels.len()
    }

    /// The paused frame that the current task works in.
    pub fn task_frame(&self) -> Option<super::FrameView> {
        self.frame(self.levels.last()?.frame?)
    }

    /// A frame's variables, outermost first.
    fn visible_variables(&self, depth: Option<usize>) -> Vec<(Symbol, Place)> {
        let Some(frame) = depth.and_then(|depth| self.frame(depth)) else { return Vec::new() };
        let addresses = VariableAddress::all(&frame.code, frame.scope).into_iter();
        addresses.map(|(name, address)| (name, self.place_of(address, frame.base))).collect()
    }

    /// Declares in a tree the variables of a `Program`'s `locals`, and gives them with their present
    /// values, outermost first: of two with one name the later counts. Hidden and unbound ones are among them.
    pub fn declare_locals(&self, tree: &mut Tree, locals: Value) -> Vec<(Symbol, VarId, Value)> {
        let Some((&names, values)) =
            (locals != Value::NULL).then(|| self.heap.fields(locals)).and_then(<[_]>::split_first)
        else {
            return Vec::new();
        };
        let names = self.heap.fields(names).iter().step_by(2).filter_map(|name| name.as_symbol());
        names.zip(values).map(|(name, &value)| (name, tree.outer_variable(name), value)).collect()
    }
}

impl Machine {
    /// Makes a task the current one. [`Machine::run`] then runs it, and [`Machine::leave`] ends it.
    pub fn begin(&mut self, task: Task) {
        let frame = if let Task::InFrame { depth, .. } = task { Some(depth) } else { None };
        let includes_once = matches!(task, Task::Reload { includes_once: true, .. });
        let task = self.heap.new_foreign(Rc::new(task), 0);
        self.begin_level(task, frame, includes_once);
    }

    fn begin_level(&mut self, task: Value, frame: Option<usize>, includes_once: bool) {
        let variables = self.visible_variables(frame).into_iter();
        let firsts: Vec<_> =
            variables.flat_map(|(name, place)| [name.into(), self.read_place(place)]).collect();
        let mut locals = Value::NULL;
        if !firsts.is_empty() {
            let names = self.heap.new_object(Kind::Vector, 0, &firsts);
            let fields: Vec<_> = [names].into_iter().chain(firsts.into_iter().skip(1).step_by(2)).collect();
            locals = self.heap.new_object(Kind::Environment, 0, &fields);
        }
        let (start, interrupted) = (self.native(&START), self.next.clone());
        let suspended = self.suspend_bindings(frame);
        self.interrupt(Internal::Halt, &[start, task, locals]);
        let level =
            Level { frame, locals, suspended, includes_once, ..Level::new(self.depth(), interrupted) };
        self.levels.push(level);
        self.open_task();
    }

    /// Whether the only task has failed, and [`Task::CleanUp`] has work to do and the memory for it.
    pub fn needs_cleanup(&self) -> bool {
        matches!(&self.next, Next::Ended(stop) if matches!(**stop, Stop::Failed(_)))
            && self.task_count() == 1
            && self.memory() <= self.settings.max_memory
            && self.language.has_cleanup(self)
    }

    /// Puts [`Task::CleanUp`] in the place of a task that [needs it](Machine::needs_cleanup).
    pub fn begin_cleanup(&mut self) {
        self.leave();
        self.begin(Task::CleanUp);
    }

    /// The value of the task that has finished.
    pub fn result(&self) -> Value {
        self.stack[self.frame_at(self.floor()).base() + 2]
    }

    /// Ends the current task, finished or not, and goes back to the one that it interrupted. Gives
    /// whether the task assigned a variable of its frame.
    pub fn leave(&mut self) -> bool {
        let base = self.frame_at(self.floor()).base();
        self.close_sources_of_task();
        let Some(level) = self.levels.pop() else { return false };
        self.unbind(base);
        self.resume_bindings(level.suspended);
        self.frames.truncate(level.floor);
        self.current = self.frames.pop().unwrap_or(self.current);
        self.next = level.interrupted;
        self.soft_error = None;
        let mut has_assigned = false;
        for (index, (_, place)) in self.visible_variables(level.frame).into_iter().enumerate() {
            let first = self.heap.field(self.heap.field(level.locals, 0), 2 * index + 1);
            let last = self.heap.field(level.locals, index + 1);
            if last != first {
                has_assigned = true;
                if !self.is_trial {
                    self.write_place(place, last);
                }
            }
        }
        has_assigned
    }

    /// Runs a task on a budget, shows `read` its result, and puts everything back. The task fails if
    /// it writes to what existed before or uses the host.
    pub fn trial<T>(
        &mut self,
        task: Task,
        budget: u64,
        read: impl FnOnce(&Machine, Result<Value, Diagnostic>) -> T,
    ) -> T {
        self.trial_keeping_code(task, budget, |machine, result| (read(machine, result), false))
    }

    /// As [`Machine::trial`], but if `read` also gives true, what the task has compiled and made stays
    /// until the next collection. No program can reach it.
    pub(super) fn trial_keeping_code<T>(
        &mut self,
        task: Task,
        budget: u64,
        read: impl FnOnce(&Machine, Result<Value, Diagnostic>) -> (T, bool),
    ) -> T {
        let mut saved_state = self.state.clone();
        let code_count = self.codes.len();
        let collect_at = self.collect_at;
        let tracking = std::mem::take(&mut self.tracking);
        let soft_error = self.soft_error.take();
        self.is_trial = true;
        self.heap.begin_trial();
        self.pace_collector();
        self.set_timer(None);
        self.begin(task);
        let stop = self.run(budget, &mut NoHooks);
        let value = self.result();
        let has_written = self.leave()
            || self.heap.was_written()
            || self.state.globals.differs_from(&saved_state.globals)
            || self.state.trail != saved_state.trail;
        let result = match stop {
            Stop::Failed(failure) => Err(failure.diagnostic),
            _ if has_written => Err(Diagnostic::error("this would change the program's state")),
            Stop::Finished => Ok(value),
            Stop::Exited(_) => Err(Diagnostic::error("this would end the program")),
            _ => Err(Diagnostic::error("this takes too long; it may be an endless loop")),
        };
        let (answer, keeps_code) = read(self, result);
        if keeps_code {
            self.heap.undo_trial_writes();
            saved_state.globals.adopt_cells(&self.state.globals);
            saved_state.natives = Rc::clone(&self.state.natives);
        } else {
            self.heap.undo_trial();
            self.codes.truncate(code_count);
        }
        self.state = saved_state;
        self.collect_at = collect_at;
        self.tracking = tracking;
        self.soft_error = soft_error;
        self.is_trial = false;
        self.clear_above_top();
        answer
    }

    /// Lets the language set the machine up, and takes all that it defined as built in.
    pub(super) fn prepare(&mut self) -> Result<(), Failure> {
        let settings = Rc::clone(&self.settings);
        self.settings =
            Rc::new(Settings { probes: settings.probes, tiering: Tiering::Interpret, ..Settings::default() });
        self.pace_old_generation();
        let host = self.replace_host(Rc::new(RefCell::new(NoHost)));
        self.begin_level(Value::NULL, None, false);
        if let Stop::Failed(failure) = self.run(u64::MAX, &mut NoHooks) {
            return Err(failure);
        }
        self.leave();
        self.host = host;
        self.settings = settings;
        self.state.globals.seal();
        self.set_steps(0);
        self.alert_probes();
        self.pace_old_generation();
        Ok(())
    }
}
