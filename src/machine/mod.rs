//! The machine that runs every language.
//!
//! Four properties make the debugger possible, and everything here keeps them:
//!
//! - **It can be saved and restored**, as a [`Snapshot`]. All of a program's state is in [`Machine`]. A language has none of its
//!   own: it keeps what it needs in the heap and in hidden globals.
//! - **It does not recurse.** A built-in that needs a call returns a [`Signal`] that asks for it.
//! - **It runs on a budget** of *fuel*. A call of a closure or a pass of a loop costs one unit,
//!   and built-ins pay more for long work.
//! - **It is deterministic.** Whatever comes from outside comes through the [`Host`].
//!
//! Whoever runs a program holds a [`Machine`]. Languages and their built-ins get only the [`Runtime`] inside it.

mod autoload;
mod bridge;
mod call;
mod chain;
mod changes;
mod codes;
mod collect;
mod condition;
mod continuation;
#[allow(unsafe_code)]
mod cursor;
mod dynamic;
mod execute;
mod fast;
mod files;
mod flow;
mod footprint;
mod forms;
mod frames;
mod globals;
mod hooks;
mod host;
mod io;
mod jit;
mod language;
mod library;
mod native;
mod place;
mod provenance;
mod replacement;
mod run;
mod signal;
mod snapshot;
mod symbols;
mod task;
mod text;
mod top_form;
mod trace;
mod unwind;
mod watch;

use std::cell::RefCell;
use std::ops::{Deref, DerefMut};
use std::path::PathBuf;
use std::rc::Rc;

pub use autoload::Autoload;
pub use files::{FileId, LoadedFile};
pub use flow::ValueFlow;
pub use footprint::{Footprint, Stage};
pub use forms::Forms;
pub use frames::{Binding, FrameView, ScopeKind, ScopeView, Variables};
pub use hooks::{CallDepths, Hooks, Listening, NoHooks, SoftError, ValueFilter};
pub use host::{Answer, Datum, Host, HostError, NoHost, Request, Stream};
pub use io::Written;
#[cfg(test)]
pub use jit::HAS_NATIVE_TIER;
pub use jit::Tiering;
pub use language::{
    Analysis, Definition, Evaluation, FindLibrary, Inspection, Language, NameLog, NameTokens, Occurrence,
    Outline, Profile, Program, Prominence, Purpose, Referent, Reloading, StrandView, Style, TextRules, View,
    ViewPart,
};
pub use library::Search;
pub use native::{Builtin, Native, Section, Topic};
pub use place::{Place, Tracked};
pub use provenance::{Link, Transfer};
pub use replacement::Replacement;
pub use run::Stop;
pub use signal::{Failure, Fault, Outcome, Signal};
pub use snapshot::Snapshot;
pub use task::Task;
pub use text::Append;
pub use top_form::{FormKind, Name, Reading, TopForm};
pub use unwind::Waiting;

use crate::compiler::{Dialect, Op};
use crate::value::{Heap, SymbolSet, Value};

/// How a machine is set up. It stays the same for the machine's life.
#[derive(Clone, Debug)]
pub struct Settings {
    /// Compile with probes, so that the program can be stepped.
    pub probes: bool,
    /// The most bytes that live data and the stack may take together.
    pub max_memory: usize,
    /// The most fuel that a program may use. The caller of `Machine::run` enforces it.
    pub max_steps: Option<u64>,
    /// The most bytes that a debugger's checkpoints and journal may take together.
    pub max_recording: usize,
    pub library_path: Vec<PathBuf>,
    /// The words of the command line that are the program's, without its own name.
    pub arguments: Vec<String>,
    /// Run the collector as often as it can run. This finds values that a built-in failed to keep.
    pub collect_always: bool,
    pub tiering: Tiering,
}

impl Default for Settings {
    fn default() -> Settings {
        Settings {
            probes: false,
            max_memory: 1 << 30,
            max_steps: None,
            max_recording: 256 << 20,
            library_path: Vec::new(),
            arguments: Vec::new(),
            collect_always: false,
            tiering: Tiering::Hot,
        }
    }
}

/// A call under way.
#[derive(Clone, Copy)]
struct Frame {
    /// The next operation. It points into code that the machine holds: the internal code, or that
    /// of the closure in register 0, which keeps it from being collected.
    next: *const Op,
    base: u32,
    /// `CAPTURED`, and in the other bits the low part of the step at which the frame made its call, or 0.
    flags: u32,
}

impl Frame {
    /// It has not run since it went into the task's latest continuation, and neither have those below.
    const CAPTURED: u32 = 1;

    fn is_captured(self) -> bool {
        self.flags & Frame::CAPTURED != 0
    }

    /// The frame as it waits for a call that it makes after this many steps.
    #[inline(always)]
    fn waiting_since(self, steps: u64) -> Frame {
        Frame { flags: ((steps + 1) as u32) << 1, ..self }
    }

    /// The limit on memory keeps `base` within 32 bits.
    #[inline(always)]
    fn new(next: *const Op, base: usize) -> Frame {
        Frame { next, base: base as u32, flags: 0 }
    }

    /// The index of register 0 in the stack.
    #[inline(always)]
    fn base(self) -> usize {
        self.base as usize
    }
}

/// What the machine does next, in the current frame.
#[derive(Clone)]
enum Next {
    /// Runs the next operation.
    Fetch,
    /// As `Fetch`, but the last operation is still the place to show. This is the state while the loop runs.
    Resume,
    /// Passes the rest of the last operation's probes.
    Probes { next: u32, end: u32 },
    /// Makes the last operation's call, whose callee lies at this index of the stack.
    Apply { base: usize, count: usize },
    /// Nothing: the task is over.
    Ended(Rc<Stop>),
}

/// The state outside the heap and the stack that running code can change. A trial saves it whole.
#[derive(Clone, Default)]
struct RunState {
    globals: globals::Globals,
    trail: Vec<dynamic::Shadowed>,
    /// The cells of a start of the trail, for extents with too many bindings to search.
    trail_index: crate::compiler::Names<(), u32>,
    natives: Rc<native::Registry>,
    files: Vec<LoadedFile>,
    recording: footprint::Recording,
    console: io::Console,
    /// The symbols that count against the limit on memory.
    symbols: SymbolSet,
    clock: run::Clock,
    /// The steps passed: the debugger's time.
    steps: u64,
    soft_errors: u64,
    /// See [`Runtime::note_caught_error`] and [`Runtime::jump_cause`].
    caught_error: Option<Rc<str>>,
    jump_cause: Option<(u64, Rc<str>)>,
    strands: hooks::Strands,
}

/// The state of a program, with what a language and its built-ins may do to it: use the heap and the
/// globals, raise faults, reach the host, compile, pay fuel and read frames.
#[derive(Clone)]
pub struct Runtime {
    pub heap: Heap,
    /// The registers of all frames. It reaches at least `codes.margin` past every frame's base.
    stack: Vec<Value>,
    /// The highest base that a frame may have before the stack must grow.
    base_limit: usize,
    /// The frames below the current one.
    frames: Vec<Frame>,
    current: Frame,
    next: Next,
    /// The tasks under way, each on top of the one that it interrupted.
    levels: Vec<task::Level>,
    codes: codes::Codes,
    state: RunState,
    wake: hooks::Wake,
    /// The heap's size at which the collector is due.
    collect_at: usize,
    /// The memory at which it is due for the old generation too.
    collect_all_at: usize,
    /// What was live after the last collection of that kind.
    live_bytes: usize,
    /// See [`Machine::set_replay_end`].
    replay_end: u64,
    /// The built-in that is running or has just faulted.
    running: Option<&'static Native>,
    soft_error: Option<SoftError>,
    tracking: place::Tracking,
    is_trial: bool,
    /// The loop returns in place of calling anything but a closure; see `condition`.
    defers_built_ins: bool,
    language: &'static dyn Language,
    dialect: Dialect,
    settings: Rc<Settings>,
    host: Rc<RefCell<dyn Host>>,
}

/// A [`Runtime`] as its owner holds it. Only this can start, run, end and debug tasks, so no built-in can.
#[derive(Clone)]
pub struct Machine {
    runtime: Runtime,
}

impl Deref for Machine {
    type Target = Runtime;

    #[inline(always)]
    fn deref(&self) -> &Runtime {
        &self.runtime
    }
}

impl DerefMut for Machine {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Runtime {
        &mut self.runtime
    }
}

impl Machine {
    /// A machine with the language's built-ins defined and its own libraries run.
    pub fn new(
        language: &'static dyn Language,
        settings: Settings,
        host: Rc<RefCell<dyn Host>>,
    ) -> Result<Machine, Failure> {
        let codes = codes::Codes::new();
        let runtime = Runtime {
            heap: Heap::default(),
            stack: Vec::new(),
            base_limit: 0,
            frames: Vec::new(),
            current: codes.internal_frame(codes::Internal::Halt, 0),
            next: Next::Ended(Rc::new(Stop::Finished)),
            levels: Vec::new(),
            codes,
            state: RunState::default(),
            wake: hooks::Wake::default(),
            collect_at: 0,
            collect_all_at: 0,
            live_bytes: 0,
            replay_end: 0,
            running: None,
            soft_error: None,
            tracking: place::Tracking::default(),
            is_trial: false,
            defers_built_ins: false,
            language,
            dialect: language.profile().dialect,
            settings: Rc::new(settings),
            host,
        };
        let mut machine = Machine { runtime };
        machine.make_room(0);
        machine.prepare()?;
        Ok(machine)
    }

    /// A small machine that cannot reach the world, for checking a source.
    pub fn sealed(language: &'static dyn Language) -> Result<Machine, Failure> {
        let settings = Settings { max_memory: 128 << 20, ..Settings::default() };
        Machine::new(language, settings, Rc::new(RefCell::new(NoHost)))
    }
}

impl Runtime {
    pub fn language(&self) -> &'static dyn Language {
        self.language
    }

    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// Whether the running code is only being tried, as a watch is; see [`Machine::trial`].
    pub fn is_trial(&self) -> bool {
        self.is_trial
    }

    /// The whole written form of a value, as the REPL shows it.
    pub fn written(&self, value: Value) -> String {
        self.language.print(self, value, Style::Written, self.settings.max_memory / 4)
    }

    /// The whole plain form of a value, as the language's output shows it.
    pub fn plain(&self, value: Value) -> String {
        self.language.print(self, value, Style::Plain, self.settings.max_memory / 4)
    }

    /// The start of a value's written form, for a message.
    pub fn brief(&self, value: Value) -> String {
        self.language.print(self, value, Style::Written, 120)
    }
}
